"""A long sweep in a dozen lines: its few curves, its largest values and each kind of trouble."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ..model.arrays import Flags
from ..model.errors import InputError
from ..model.results import OK, Cell
from ..sweep import FAILED, Sweep
from .digest import (
    agreement_notes,
    describe_row,
    normalising_notes,
    notable_quantities,
    troubles,
    warned_rows,
)
from .selection import LENGTHS, RowSelection, best_method, evenly
from .wording import TextTable, counted, readable

_MOST_CURVES = 10
_MOST_COLUMNS = 9
_WIDTH = 100
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?")


def synopsis(sweep: Sweep) -> list[str]:
    """The lines that stand for the table of a sweep that is too long to print."""
    loads = np.array([str(load) for load in sweep.table["load"]])
    chosen = (_main_quantity(sweep, loads == load) for load in dict.fromkeys(loads))
    selections = [selection for selection in chosen if selection is not None]
    if not selections:
        return []
    along = _abscissa(selections[0])
    curves = _curves(selections, along) if along else []
    few = len(curves) <= _MOST_CURVES
    lines = _grid(curves, along) if along and few else _spread(selections)
    if any("*" in line for line in lines):
        lines.append("* Outside the range of the method.")
    remarks = [*_other_tips(selections), *_other_quantities(selections)]
    lines += [" ".join(remarks), *normalising_notes(sweep), " ".join(_accuracy(sweep))]
    return [line for line in lines if line]


def _main_quantity(sweep: Sweep, rows: Flags) -> RowSelection | None:
    """The first quantity that matters in these rows, at the leading tip of each point."""
    for quantity in notable_quantities(sweep, rows):
        with suppress(InputError):  # no leading tip has a value
            return RowSelection.of(sweep, quantity, rows)
    return None


def _abscissa(selection: RowSelection) -> str | None:
    """The crack length if it is swept, or else the key with the most values."""
    lengths = [name for name in selection.sweep.swept if name in LENGTHS]
    varied = [name for name in lengths if len(set(selection.cells(name))) > 1] or selection.varied
    return max(varied, key=lambda name: len(set(selection.cells(name))), default=None)


def _curves(selections: Sequence[RowSelection], along: str) -> list[tuple[str, RowSelection]]:
    """The selections split by every other swept key, each part with its name."""
    curves = []
    for selection in selections:
        keys = [key for key in selection.varied if key != along]
        for values, part in selection.split(*keys).items():
            named = [f"{key} = {readable(value)}" for key, value in zip(keys, values, strict=True)]
            curves.append((", ".join([_name(selection), *named]), part))
    return curves


def _name(selection: RowSelection) -> str:
    """The quantity, with its load if the sweep has several."""
    if len(set(selection.sweep.table["load"])) == 1:
        return selection.quantity
    return f"{selection.quantity}, {selection.cells('load')[0]}"


def _grid(curves: Sequence[tuple[str, RowSelection]], along: str) -> list[str]:
    """A line for each curve, and a column for as many values of `along` as the width allows."""
    places = list(dict.fromkeys(place for _, curve in curves for place in curve.cells(along)))
    if all(isinstance(place, int | float) for place in places):
        places.sort()
    texts = [dict(zip(curve.cells(along), _texts(curve), strict=True)) for _, curve in curves]
    names = [along, *(name for name, _ in curves)]
    for count in range(_MOST_COLUMNS, 2, -1):
        shown = [places[index] for index in evenly(len(places), count)]
        columns = [[readable(place), *(text.get(place, "") for text in texts)] for place in shown]
        lines = [name.ljust(max(map(len, names))) for name in names]
        for column in columns:
            width = max(map(len, column)) + 2
            lines = [line + cell.rjust(width) for line, cell in zip(lines, column, strict=True)]
        if len(lines[0]) <= _WIDTH:
            break
    if len(shown) < len(places):
        lines.append(f"These are {len(shown)} of the {len(places):,} values of {along}.")
        lines += _hidden_peaks(curves, along, shown)
    return lines


def _hidden_peaks(
    curves: Sequence[tuple[str, RowSelection]], along: str, shown: Sequence[Cell]
) -> Iterator[str]:
    """The value of greatest size of each curve, where the columns that are shown miss it."""
    for name, curve in curves:
        places, sizes = curve.cells(along), np.nan_to_num(abs(curve.values))
        seen = max(sizes[[place in shown for place in places]], default=0.0)
        if sizes[at := int(sizes.argmax())] > 1.01 * seen:
            yield f"Not shown: {_texts(curve)[at]} at {along} = {readable(places[at])}, for {name}."


def _texts(curve: RowSelection) -> list[str]:
    """Each value as text: starred outside its method's range, and a word where it failed."""
    cells = zip(curve.values, curve.outside_range, curve.cells("status"), strict=True)
    return [
        f"{'*' * bool(outside)}{value:#.4g}"
        if np.isfinite(value)
        else ("failed" if str(status).startswith(FAILED) else "-")
        for value, outside, status in cells
    ]


def _spread(selections: Sequence[RowSelection]) -> list[str]:
    """For more curves than can be read: the least, median and largest values."""
    rows: list[dict[str, Cell]] = []
    for selection in selections[:_MOST_CURVES]:
        values = selection.values
        least, median, largest = np.nanquantile(values, [0, 0.5, 1]).tolist()
        row = int(selection.rows[np.nanargmax(values)])
        rows.append(
            {"": _name(selection), "least": least, "median": median, "largest": largest}
            | {"the largest is at": describe_row(selection.sweep, row, with_load=False)}
        )
    formats = dict.fromkeys(("least", "median", "largest"), "#.4g")
    lines = TextTable(rows, len(rows), formats).lines()
    if left_out := len(selections) - len(rows):
        lines.append(f"... and {counted(left_out, 'more line')} like these")
    return lines


def _other_tips(selections: Sequence[RowSelection]) -> list[str]:
    """Say that the values are the leading tip's, and whether another tip has a larger one."""
    sweep = selections[0].sweep
    if len(set(map(id, sweep.problems))) == len(sweep.table):
        return []
    name, largest = selections[0].quantity, dict[int, float]()
    values = sweep.table.numbers(name)
    for problem, value in zip(sweep.problems, values.tolist(), strict=True):
        largest[id(problem)] = np.fmax(largest.get(id(problem), value), value)
    rows = [row for one in selections if one.quantity == name for row in one.rows.tolist()]
    overtaken = sum(
        largest[id(sweep.problems[r])] - values[r] > 0.01 * abs(values[r]) for r in rows
    )
    other = f"; another tip has a larger {name} at {counted(overtaken, 'point')}"
    return [f"Values are at the leading tip{other if overtaken else ''}."]


def _other_quantities(selections: Sequence[RowSelection]) -> list[str]:
    """The value of greatest size of each further quantity that matters."""
    sweep, shown = selections[0].sweep, {selection.quantity for selection in selections}
    peaks = []
    for name in notable_quantities(sweep):
        if name in sweep.table and {name} != shown:
            values = sweep.table.numbers(name)
            peaks.append(f"{name} reaches {values[np.nanargmax(abs(values))]:#.3g}")
    return [f"{', '.join(peaks)}."] if peaks else []


def _accuracy(sweep: Sweep) -> list[str]:
    """The largest error estimate, and how the method that is most often in range compares."""
    said = []
    for name in ("Y_error", "SCF_error"):
        if name in sweep.table and np.isfinite(errors := sweep.table.numbers(name)).any():
            said.append(f"The error estimate is at most {100 * np.nanmax(errors):.2g}%.")
            break
    every = np.ones(len(sweep.table), dtype=bool)
    quantity = next(iter(notable_quantities(sweep)), "Y")
    # A linear method is no measure of an analysis with contact or large displacements.
    if not agreement_notes(sweep) and (method := best_method(sweep, quantity, every)):
        found = sweep.summary()["methods"][method]
        text = f"{method} is in range on {found['rows_in_range']:,} of {len(every):,} rows"
        worst = found.get("max_error_in_range")
        said.append(f"{text}." if worst is None else f"{text}, and within {worst:.1%} there.")
    return said


def kind_of(message: str) -> str:
    """A message without its numbers, so that it matches the same one from another row."""
    return _NUMBER.sub("#", message)


def kinds_of_trouble(sweep: Sweep) -> list[tuple[bool, str]]:
    """Each kind of failure, other status and warning once, and whether it is a failure.

    A kind is told in the words of its first row, with how many more rows have it.
    """
    statuses: dict[str, list[int]] = {}
    for row, status in enumerate(sweep.table["status"]):
        if status and status != OK:
            statuses.setdefault(str(status), []).append(row)
    kinds: dict[str, list[tuple[int, str]]] = {}
    for text, rows in (*statuses.items(), *warned_rows(sweep).items()):
        kinds.setdefault(kind_of(text), []).extend((row, text) for row in rows)
    found = []
    for members in kinds.values():
        row, text = min(members)
        troubled = {row for row, _ in members}
        where, more = describe_row(sweep, row), len(troubled) - 1
        tips = {r for r, problem in enumerate(sweep.problems) if problem is sweep.problems[row]}
        if tips - troubled:  # it may not be the tip whose values are shown
            where += f", tip = {sweep.table['tip'][row]}"
        where += f" (and {counted(more, 'more row')})" * (more > 0)
        found.append((text.startswith(FAILED), f"At {where}: {text.removeprefix(FAILED)}"))
    return sorted(found, key=lambda item: not item[0])


def numbered_troubles(sweep: Sweep, limit: int) -> list[tuple[bool, str]]:
    """The first `limit` of the `troubles`, then only new kinds, then how many are left out."""
    found, seen = troubles(sweep), set[str]()
    shown: list[tuple[bool, str]] = []
    for failed, text in found:
        kind = kind_of(text.partition(": ")[2])
        if len(shown) < limit or kind not in seen:
            shown.append((failed, text))
        seen.add(kind)
    if more := len(found) - len(shown):
        shown.append((False, f"{more:,} more like these are in the status and warnings columns"))
    return shown
