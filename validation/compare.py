"""Drift between two sets of results."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..model.errors import InputError
from ..model.results import Cell
from ..model.table import ResultTable

DEFAULT_TOLERANCE = 1e-3
_NOT_RESULTS = frozenset({"seconds", "unknowns", "computed", "warnings", "field"})
ROW_KEYS = ("load", "a_mm", "tip")
_NIL_Y = 1e-3
_NIL_LENGTH = 1e-6


@dataclass(frozen=True)
class Drift:
    """How one column has changed, and where it has changed most."""

    name: str
    compared: int
    drifted: int
    """How many cells changed by more than the tolerance."""
    worst: float
    """The largest relative change: infinite where a word changed or a number went missing."""
    at: str = ""
    old: Cell = None
    new: Cell = None

    def __str__(self) -> str:
        change = f" ({self.worst:.3%})" if math.isfinite(self.worst) else ""
        old, new = ("nothing" if cell is None else _show(cell) for cell in (self.old, self.new))
        where = f" at {self.at}" if self.at else ""
        count = f"{self.drifted} of {self.compared} changed"
        return f"{self.name}: {count}, most of all from {old} to {new}{change}{where}"


@dataclass(frozen=True)
class TableDrift:
    """The drift between two tables. Lost or changed values fail it; new ones do not."""

    tolerance: float
    columns: tuple[Drift, ...]
    matched_rows: int
    lost_rows: tuple[str, ...] = ()
    new_rows: int = 0

    @property
    def drifted(self) -> tuple[Drift, ...]:
        return tuple(column for column in self.columns if column.drifted)

    @property
    def passed(self) -> bool:
        return not self.drifted and not self.lost_rows


def compare_tables(
    old: ResultTable,
    new: ResultTable,
    tolerance: float = DEFAULT_TOLERANCE,
    keys: Sequence[str] = ROW_KEYS,
) -> TableDrift:
    """Pair rows by those of the `keys` that both tables have, and rows that tie by their order."""
    if not 0 <= tolerance < math.inf:
        raise InputError("--tolerance", f"{tolerance} is not allowed", "Give a fraction, as 0.001")
    keys = [key for key in dict.fromkeys(keys) if key in old and key in new]
    before, after = _name_rows(old, keys), _name_rows(new, keys)
    pairs = [(name, row, after[name]) for name, row in before.items() if name in after]
    columns = tuple(
        _drift(column, old, new, pairs, tolerance)
        for column in old.columns
        if column not in keys and _is_result(column)
    )
    return TableDrift(
        tolerance,
        tuple(column for column in columns if column.compared),
        len(pairs),
        tuple(name for name in before if name not in after),
        len(after) - len(pairs),
    )


def as_one_row(summary: Mapping[str, object]) -> ResultTable:
    """A nested summary as a table, with columns such as coefficients.k."""
    return ResultTable.from_rows([dict(_leaves(summary, ""))])


def _leaves(value: object, path: str) -> Iterator[tuple[str, Cell]]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            if _is_result(key):
                yield from _leaves(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            name = item.get("name", index) if isinstance(item, Mapping) else index
            yield from _leaves(item, f"{path}.{name}")
    elif isinstance(value, int | float | str | None):
        yield path, value


def _is_result(name: str) -> bool:
    """Whether a column is compared. Times, sizes and error estimates are not."""
    return name not in _NOT_RESULTS and not re.fullmatch(r"(Y|SCF|Mk)\w*_error", name)


def _name_rows(table: ResultTable, keys: Sequence[str]) -> dict[str, int]:
    seen: Counter[str] = Counter()
    names = {}
    for row in range(len(table)):
        cells = ((key, table[key][row]) for key in keys)
        name = ", ".join(f"{key} = {_show(cell)}" for key, cell in cells if cell is not None)
        seen[name] += 1
        if not name and len(table) > 1:
            name = f"row {seen[name]}"
        elif seen[name] > 1:
            name = f"{name} (row {seen[name]} of these)"
        names[name] = row
    return names


def _show(cell: Cell) -> str:
    return f"{cell:.9g}" if _is_number(cell) else str(cell)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _drift(
    column: str,
    old: ResultTable,
    new: ResultTable,
    pairs: Sequence[tuple[str, int, int]],
    tolerance: float,
) -> Drift:
    before = old[column]
    after = new[column] if column in new else [None] * len(new)
    compared = drifted = 0
    worst = Drift(column, 0, 0, 0.0)
    for name, old_row, new_row in pairs:
        was, now = before[old_row], after[new_row]
        if was is None:
            continue
        change = _change(was, now, _least_scale(column, old, old_row))
        compared += 1
        drifted += change > tolerance
        if change > worst.worst:
            worst = Drift(column, 0, 0, change, name, was, now)
    return Drift(column, compared, drifted, worst.worst, worst.at, worst.old, worst.new)


def _least_scale(column: str, table: ResultTable, row: int) -> float:
    """The least value that a change is divided by, where the old value may be only noise."""
    if "error" in column or column == "difference":
        return 1.0  # these are fractions already
    if column.startswith(("Y_II", "Y_bending", "Y_twisting", "Y_shear")) and "Y" in table:
        return max(abs(float(table["Y"][row] or 0)), _NIL_Y)
    if column.endswith("_mm"):
        return _NIL_LENGTH
    return _NIL_Y if column.partition("_")[0] in ("Y", "K", "SCF") else 0.0


def _change(was: Cell, now: Cell, scale: float) -> float:
    if was == now:
        return 0.0
    if not (_is_number(was) and _is_number(now)):
        return math.inf
    old, new = float(was or 0), float(now or 0)
    size = max(abs(old), scale)
    return abs(new - old) / size if size and not math.isnan(new - old) else math.inf
