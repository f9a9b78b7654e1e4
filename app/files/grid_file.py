"""A grid of numbers whose first row and first column hold the values of two axes."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError, InputWarning
from .numerals import decimal_marks, doubtful_mark, to_number
from .sheet import Raw, Sheet
from .summary_rows import is_summary_label
from .table_file import TableFile

_NUMBER = r"[-+\u2212]?\d*[.,]?\d+(?:[eE][-+]?\d+)?"
_CLASS = re.compile(
    rf"[(\[]\s*({_NUMBER})\s*(?:, |;)\s*({_NUMBER})\s*[)\]]"
    rf"|({_NUMBER})\s*(?:-|\u2013|to|\.\.)\s*({_NUMBER})"
)
_NAMED = re.compile(r"(?i:R|T[z0]2?)\s*=\s*")
_NO_VALUE = "'{}' is not a number or a class such as 10-20"
_BLANK = re.compile(r"-?")


@dataclass(frozen=True)
class CrossTable:
    """A table of two axes. A class such as 10-20 or (10, 20] stands for its middle."""

    name: str
    corner: str
    """The text above the first column."""
    rows: Floats
    columns: Floats
    cells: Floats
    """By row and column; NaN where empty."""
    lines: list[int]
    notes: str = ""
    """All the text above the grid."""


def grid_of(sheet: Sheet) -> CrossTable | None:
    """The grid in a sheet; None unless its first full row is a name or a blank, then numbers."""
    if not sheet.rows:
        return None
    texts = [_NAMED.sub("", cell) for row in sheet.rows for cell in row if isinstance(cell, str)]
    proved = min(marks) if len(marks := decimal_marks(texts)) == 1 else None
    mark = proved or ("," if sheet.delimiter == ";" else ".")
    margin = min(next(k for k, cell in enumerate(row) if cell != "") for row in sheet.rows)
    rows = [sheet.remark, *(row[margin:] for row in sheet.rows)]
    lines, width = [sheet.lines[0] - 1, *sheet.lines], max(map(len, rows[1:]))
    for index, row in enumerate(rows[:-1]):
        kept = [k for k in range(1, len(row)) if not _is_total(row[k])]
        faulty = [row[k] for k in kept if _value(row[k], mark) is None]
        is_heading = len(kept) > 1 and 2 * len(faulty) <= len(kept)
        if index and _value(row[0], mark) is not None:
            return None
        if len(row) < width or not (index or is_heading):
            continue  # a note above the grid
        if not is_heading:
            return None
        where = f"{sheet.name}, line {lines[index]}"
        if faulty:
            raise InputError(where, _NO_VALUE.format(faulty[0]), "Correct or remove the column")
        if len(marks) > 1 and (doubtful := next(filter(doubtful_mark, texts), None)):
            problem = f"both decimal marks occur, so '{doubtful}' may be in thousands or not"
            raise InputError(sheet.name, problem, "Use one decimal mark, and none for thousands")
        if len(kept) < len(row) - 1:
            _warn(f"{where}: a column of totals is left out.")
        body = replace(sheet, rows=rows[index + 1 :], lines=lines[index + 1 :])
        notes = " ".join(str(cell) for above in rows[:index] for cell in above)
        return replace(_grid(body, row, kept, mark, proved), notes=notes)
    return None


def _grid(
    body: Sheet, header: Sequence[Raw], kept: list[int], mark: str, proved: str | None
) -> CrossTable:
    rows, lines, values = [], [], []
    for row, line in zip(body.rows, body.lines, strict=True):
        if _is_total(row[0]):
            _warn(f"{body.name}, line {line}: totals of the other rows, and not data; left out.")
        elif (value := _value(row[0], mark)) is None:
            problem = _NO_VALUE.format(row[0])
            raise InputError(f"{body.name}, line {line}", problem, "Correct or remove the row")
        else:
            rows.append(row)
            lines.append(line)
            values.append(value)
    names = [f"no. {k + 1}" for k in range(len(header))]
    body = replace(body, rows=rows, lines=lines)
    table = TableFile(body, verbatim=True, header=names, decimal_mark=proved)
    cells = [table.with_blanks(names[k], _BLANK).numbers(names[k], allow_empty=True) for k in kept]
    columns = np.array([_value(header[k], mark) for k in kept], dtype=float)
    for axis, which in ((np.array(values), "rows"), (columns, "columns")):
        if np.unique(axis).size < axis.size:
            raise InputError(body.name, f"two {which} have the same value", "Join or correct them")
    return CrossTable(
        body.name, str(header[0]), np.array(values), columns, np.transpose(cells), lines
    )


def counts_in(grid: CrossTable) -> Floats:
    """The cells of a grid of counts, with 0 for the empty ones."""
    counts = np.nan_to_num(grid.cells)
    if (negative := np.flatnonzero((counts < 0).any(axis=1))).size:
        where = f"{grid.name}, line {grid.lines[negative[0]]}"
        raise InputError(where, "a count is negative", "Give the count, or leave the cell empty")
    return counts


def _is_total(cell: Raw) -> bool:
    return isinstance(cell, str) and cell != "" and is_summary_label(cell)


def _value(cell: Raw, mark: str) -> float | None:
    if not isinstance(cell, str):
        return cell
    text = _NAMED.sub("", cell, 1)
    if (number := to_number(text, mark)) is not None or not (match := _CLASS.fullmatch(text)):
        return number
    low, high = (to_number(end, mark) for end in match.groups() if end)
    return None if low is None or high is None else (low + high) / 2


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
