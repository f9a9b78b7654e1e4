"""Reading tables from CSV or xlsx files, and writing them as CSV."""

import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import compress
from os import PathLike
from typing import Self

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.case import plain_key
from ...model.errors import InputError, InputWarning, suggest
from ...model.results import Cell
from ...model.table import ResultTable
from ...model.units import LENGTH, Dimension
from .header import find_header, split_heading
from .no_data import no_data
from .numerals import decimal_marks, doubtful_mark, tidy, to_number
from .sheet import Raw, Sheet, lines_of, read_sheet
from .summary_rows import data_rows, is_counter
from .text import MAX_FILE_BYTES
from .workbook import UNCALCULATED

_MULTIPLIER = re.compile(r"%|10|\de[-+]?\d|(?i:thousand|million)")
_ROWS_AT_ONCE = 1000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")


class TableFile:
    """The columns of a file, by heading. A heading's unit is kept apart from it.

    Unless it is read `verbatim`, rows of totals are left out and loggers' no-data values are found.
    """

    def __init__(
        self,
        sheet: Sheet,
        *,
        verbatim: bool = False,
        header: Sequence[str] | None = None,
        decimal_mark: str | None = None,
    ) -> None:
        self.name = sheet.name
        self._delimiter, self._known_mark = sheet.delimiter, decimal_mark
        header, start = find_header(sheet) if header is None else (header, 0)
        self.header, self.has_header = header, bool(header)
        """If not, the headings are "column 1", "column 2" and so on."""
        rows = sheet.rows[start:]
        self.lines = sheet.lines[start:]
        """The number in the file of each row."""
        if not rows:
            raise InputError(self.name, "this table has no rows", "Check that it is the right file")
        self.header_line = sheet.lines[max(start - 1, 0)]
        self._verbatim = verbatim or {"status", "a_mm"} <= set(header)  # a sweep's own results
        if hidden := [line for line in self.lines if line in sheet.hidden_lines]:
            _warn(f"{lines_of(self.name, hidden)}: hidden in the workbook, but read like the rest.")
        if not self._verbatim:
            kept = data_rows(self.name, rows, self.lines, "," if self._delimiter == ";" else ".")
            if len(kept) < len(rows):
                rows, self.lines = [rows[i] for i in kept], [self.lines[i] for i in kept]
        self._cells: dict[str, list[Raw]] = {}
        self._parsed: dict[str, list[Raw]] = {}
        self._units: dict[str, str | None] = {}
        self._typed: dict[str, str] = {}
        self._positions: dict[str, int] = {}
        for index in range(max(len(header), *map(len, rows))):
            cells = [row[index] if index < len(row) else "" for row in rows]
            self._add_column(index, header, cells)

    def _add_column(self, index: int, header: Sequence[str], cells: list[Raw]) -> None:
        typed = header[index] if index < len(header) else ""
        if not typed:
            filled = next((row for row, cell in enumerate(cells) if cell != ""), None)
            if filled is None or (header and index == 0):  # a margin, or the index of a DataFrame
                return
            if header:
                raise InputError(
                    f"{self.name}, line {self.lines[filled]}",
                    f"'{cells[filled]}' stands in a column that has no heading",
                    "Name the column; if its comma is a decimal one, separate with semicolons",
                )
            typed = f"column {len(self._cells) + 1}"
        heading, unit = split_heading(typed)
        if heading in self._cells:  # such as "a (mm)" beside "a (in)"
            heading = typed
        if heading in self._cells:
            raise InputError(self.name, f"two columns are headed '{typed}'", "Rename one")
        self._cells[heading], self._units[heading], self._typed[heading] = cells, unit, typed
        self._positions[heading] = index

    @property
    def headings(self) -> list[str]:
        """The names of the columns, without their units."""
        return list(self._cells)

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> str | None:
        """The heading that matches the first of these names to be there, in any letter case."""
        for name in names:
            for spell in (str, plain_key):
                for heading, typed in self._typed.items():
                    if spell(name) in (spell(heading), spell(typed)):
                        return heading
        return None

    def require(self, *names: str) -> str:
        """As `find`, but a missing column is an error."""
        if (heading := self.find(*names)) is None:
            remedy = f"Head one of them '{names[0]}'"
            problem = f"'{names[0]}' is not among the columns {', '.join(self._typed.values())}"
            raise InputError(self.name, problem, remedy)
        return heading

    def position(self, column: str) -> int:
        """The place of a column in the file's rows, from 0."""
        return self._positions[self._heading(column)]

    def unit(self, column: str) -> str | None:
        """The unit in a heading such as "a (mm)", "a [mm]", "a / mm" or "a_mm"."""
        return self._units[self._heading(column)]

    def words(self, column: str) -> list[str]:
        """A column as text."""
        cells = self._calculated(self._heading(column))
        return [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in cells]

    def numbers(
        self, column: str, dimension: Dimension | None = None, *, allow_empty: bool = False
    ) -> Floats:
        """A column as numbers, in mm, N and MPa if its `dimension` is given.

        With `allow_empty`, an empty cell or a logger's no-data value is NaN and not an error.
        """
        heading = self._heading(column)
        factor = 1.0
        unit, where = self._units[heading], f"{self.name}, column '{self._typed[heading]}'"
        if unit and _MULTIPLIER.search(unit) and not (dimension and unit in dimension.units):
            raise InputError(where, f"'{unit}' scales the numbers", "Write them out in full")
        if unit and dimension is not None:
            try:
                factor = dimension.factor(unit)
            except InputError as error:
                raise InputError(where, error.problem, error.remedy) from None
        values, cells = factor * self._bare_numbers(heading), self._read(heading)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if (cell := str(cells[row])) or not allow_empty:
                values[row] = self._with_own_unit(heading, row, cell, dimension)
        # A length or a count of 999 may well be meant.
        is_measured = allow_empty if dimension is None else dimension is not LENGTH
        missing = self._no_data(values / factor, is_measured=is_measured)
        if missing.any() and not allow_empty:
            raise self._no_data_fault(heading, missing)
        if missing.any():
            self._warn_of_no_data(heading, missing)
        return np.where(missing, np.nan, values)

    def without_missing(self, *columns: str) -> Self:
        """A copy without the rows in which these columns hold a no-data value, with a warning."""
        keep = np.ones(len(self), dtype=bool)
        for heading in map(self._heading, columns):
            if (missing := self._no_data(self._bare_numbers(heading), is_measured=True)).any():
                if missing.all():
                    raise self._no_data_fault(heading, missing)
                self._warn_of_no_data(heading, missing)
                keep &= ~missing
        if keep.all():
            return self
        table = copy(self)
        table._parsed = {}
        table.lines = list(compress(self.lines, keep))
        table._cells = {name: list(compress(cells, keep)) for name, cells in self._cells.items()}
        return table

    def with_blanks(self, column: str, pattern: re.Pattern[str]) -> Self:
        """A copy in which the cells of a column that match a pattern, such as NaN, are empty."""
        heading, table = self._heading(column), copy(self)
        cells = [
            "" if isinstance(c, str) and pattern.fullmatch(c) else c for c in self._cells[heading]
        ]
        table._parsed, table._cells = {}, self._cells | {heading: cells}
        return table

    def is_empty(self, column: str) -> bool:
        """Whether a column has a heading and nothing else."""
        return all(cell == "" for cell in self._cells[self._heading(column)])

    def is_counter(self, column: str) -> bool:
        """Whether a column only numbers the rows."""
        heading = self._heading(column)
        starts = self._cells[heading][0] in ("0", "1", 0, 1)
        return starts and not self._units[heading] and is_counter(self._bare_numbers(heading))

    def place(self, row: int, column: str) -> str:
        """The file, line and column of a cell, for a message."""
        return f"{self.name}, line {self.lines[row]}, column '{self._typed[self._heading(column)]}'"

    def warn_of_namesakes(self, column: str, remedy: str) -> None:
        """Warn if other columns differ from this one only in brackets or a number: Y, Y (2)."""
        stems = {
            typed: re.sub(r"[_.]\d+$", "", plain_key(split_heading(typed)[0]))
            for typed in self._typed.values()
        }
        read = self._typed[self._heading(column)]
        if others := [typed for typed in stems if typed != read and stems[typed] == stems[read]]:
            where = f"{self.name}, line {self.header_line}"
            _warn(f"{where}: the column '{read}' is read, and not '{others[0]}'. {remedy}.")

    def values(self, column: str) -> list[Cell]:
        """A column as a case file would hold it: numbers, words, and text such as "12 cm"."""
        heading = self._heading(column)
        unit = self._units[heading]
        cells = self._cells_of(heading)
        if None in cells:
            raise self._fault(heading, cells.index(None), "this cell is empty", "Fill it in")
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
                raise self._fault(
                    heading, row, f"'{cell}' is not a value", "Correct or remove the row"
                )
        self.refuse_no_data(heading)
        return [f"{c!r} {unit}" if unit and isinstance(c, int | float) else c for c in cells]

    def refuse_no_data(self, column: str) -> None:
        """Raise `InputError` if a column of inputs holds a logger's no-data value."""
        heading = self._heading(column)
        if (missing := self._no_data(self._bare_numbers(heading), is_measured=False)).any():
            raise self._no_data_fault(heading, missing)

    def to_table(self) -> ResultTable:
        """Every column under its full heading: the inverse of `csv_lines`."""
        return ResultTable(
            {typed: self._cells_of(heading) for heading, typed in self._typed.items()}
        )

    def _cells_of(self, heading: str) -> list[Cell]:
        """A column as numbers, booleans and text, with None for an empty cell."""
        cells: list[Cell] = []
        for raw, cell in zip(self._cells[heading], self._read(heading), strict=True):
            if isinstance(cell, float):
                whole = raw.lstrip("-").isdecimal() if isinstance(raw, str) else raw.is_integer()
                cells.append(int(cell) if whole else cell)
            elif cell.lower() in ("true", "false"):
                cells.append(cell.lower() == "true")
            else:
                guarded = cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS)
                cells.append(cell[guarded:] or None)
        return cells

    def _heading(self, column: str) -> str:
        if (heading := self.find(column)) is None:
            raise InputError(self.name, f"no column is '{column}'", suggest(column, self._cells))
        return heading

    def _calculated(self, heading: str) -> list[Raw]:
        """The cells of a column, none of which may be a formula without a value."""
        cells = self._cells[heading]
        if UNCALCULATED in cells:
            raise self._fault(
                heading,
                cells.index(UNCALCULATED),
                "this formula has never been calculated, so the workbook holds no value for it",
                "Open the workbook in Excel or LibreOffice, recalculate it and save it",
            )
        return cells

    def _bare_numbers(self, heading: str) -> Floats:
        """A column's numbers as written, with NaN for its other cells."""
        return np.array([c if isinstance(c, float) else np.nan for c in self._read(heading)])

    def _no_data(self, values: Floats, *, is_measured: bool) -> Flags:
        """Where a logger's no-data value stands. A positive one counts only in a measurement."""
        if self._verbatim:
            return np.zeros(values.shape, dtype=bool)
        return no_data(values, is_measured=is_measured)

    def _warn_of_no_data(self, heading: str, missing: Flags) -> None:
        where = lines_of(self.name, list(compress(self.lines, missing)))
        value = self.words(heading)[int(np.argmax(missing))]
        _warn(f"{where}: {value} under '{heading}' is a logger's mark for no data; left out.")

    def _no_data_fault(self, heading: str, missing: Flags) -> InputError:
        row = int(np.argmax(missing))
        problem = f"{self.words(heading)[row]} is a logger's mark for no data"
        return self._fault(heading, row, problem, "Give the value, or remove the row")

    def _read(self, heading: str) -> list[Raw]:
        """The cells of a column, each numeral as its value."""
        if heading not in self._parsed:
            self._parsed[heading] = list(self._parse(heading))
        return self._parsed[heading]

    def _parse(self, heading: str) -> Iterator[Raw]:
        mark = self._decimal_mark(heading)
        for row, cell in enumerate(self._calculated(heading)):
            number = to_number(cell, mark) if isinstance(cell, str) else cell
            if number is not None and not math.isfinite(number):
                raise self._fault(heading, row, f"'{cell}' is too large", "Give a finite number")
            yield cell if number is None else number

    def _decimal_mark(self, heading: str) -> str:
        """What the mark in 1,234 or 1.234 means here, going by the other numbers."""
        if self._known_mark is not None:
            return self._known_mark
        texts = [cell if isinstance(cell, str) else "" for cell in self._cells[heading]]
        if self._delimiter == "," and not any("," in text for text in texts):
            return "."
        row = next((row for row, text in enumerate(texts) if doubtful_mark(text)), None)
        if row is None:
            return "."
        marks = set(filter(None, map(doubtful_mark, texts)))
        if self._delimiter == "," and self._marks_proved == {"."}:
            return "."
        if len(own := decimal_marks(texts)) == 1 and (marks == own or len(marks) == 1):
            grouped = any(len(re.findall("[.,]", text)) > 1 for text in texts)
            if marks == own or grouped:
                return own.pop()
        elif not own and len(marks) == 1:
            usual = "," if self._delimiter == ";" else "."
            if marks == (self._marks_proved or {usual}):
                return marks.pop()
            columns = self._cells.values()
            if marks == {"."} and not any("," in str(cell) for cells in columns for cell in cells):
                message = f"{self.name}: '{texts[row]}' is read with a decimal point, not as 1000s."
                warnings.warn(message, InputWarning, stacklevel=2)
                return "."
        problem = f"in '{texts[row]}' the mark may set off decimals or thousands"
        raise self._fault(heading, row, problem, "Use one decimal mark, and none for thousands")

    @cached_property
    def _marks_proved(self) -> set[str]:
        """The decimal marks that unambiguous numbers anywhere in the file show."""
        columns = (cells[:10_000] for cells in self._cells.values())
        return decimal_marks(cell for cells in columns for cell in cells if isinstance(cell, str))

    def _with_own_unit(
        self, heading: str, row: int, text: str, dimension: Dimension | None
    ) -> float:
        """The value of a cell such as "12 mm", or else an error that names the cell."""
        if text == "":
            raise self._fault(heading, row, "this cell is empty", "Fill it in, or remove the row")
        if dimension is None:
            raise self._fault(
                heading, row, f"'{text}' is not a number", "Correct or remove the row"
            )
        try:
            return float(str(dimension(tidy(text))))
        except InputError as error:
            raise self._fault(heading, row, error.problem, error.remedy) from None

    def _fault(self, heading: str, row: int, problem: str, remedy: str) -> InputError:
        return InputError(self.place(row, heading), problem, remedy)


def read_table(
    path: str | PathLike[str], max_bytes: int = MAX_FILE_BYTES, *, verbatim: bool = False
) -> TableFile:
    """Read a CSV or xlsx file. Titles above the header, # remarks and empty rows are left out."""
    return TableFile(read_sheet(path, max_bytes), verbatim=verbatim)


def csv_lines(table: ResultTable) -> Iterator[str]:
    """A table as CSV, with numbers in full and no text that a spreadsheet would run."""
    yield ",".join(map(_csv_cell, table.columns)) + "\n"
    for start in range(0, len(table), _ROWS_AT_ONCE):
        parts = (cells[start : start + _ROWS_AT_ONCE] for cells in table.columns.values())
        for texts in zip(*map(_csv_column, parts), strict=True):
            yield ",".join(texts) + "\n"


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def _csv_column(cells: Sequence[object]) -> Iterable[str]:
    """The same as `_csv_cell` gives for each, but quicker for numbers or for repeated words."""
    kinds = set(map(type, cells))
    if kinds == {float}:
        return ["" if text == "nan" else text for text in map(repr, cells)]
    if kinds <= {str, bool, type(None)}:
        return map({cell: _csv_cell(cell) for cell in set(cells)}.__getitem__, cells)
    return map(_csv_cell, cells)


def _csv_cell(cell: object) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else float.__repr__(cell)
    if isinstance(cell, bool | np.bool_):
        return "true" if cell else "false"
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = "'" + cell if cell.startswith(_FORMULA_STARTS) else cell
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]', text) else text
