"""A table of Y against crack length, from the user or from a sweep."""

import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...assessment.modes import LARGE_DISPLACEMENT, TabulatedY
from ...assessment.source import driving_y
from ...life.body import Curve
from ...life.fatigue import Fatigue
from ...model.arrays import Flags, Floats, Indices
from ...model.case import Case
from ...model.description import plain_word
from ...model.errors import InputError, InputWarning
from ...model.large_displacement import first_order, levelled
from ...model.problem import Problem
from ...model.results import OK, stress_intensity
from ...model.units import LENGTH, STRESS_INTENSITY, Dimension
from ...sweep.keys import FILE_KEYS, Keys
from .folder import RECORD, RESULTS, read_record
from .table_file import TableFile, read_table

LENGTH_HEADINGS = ("a", "crack length", "half length", "length", "depth", "crack")
_SYMBOLS = {"thickness": ("t", "B"), "width": ("W",)}


def read_y(path: Path, fatigue: Fatigue, problem: Problem) -> Curve:
    """Y, or K at `load.stress`, against crack length. The results.csv of a sweep will do."""
    table = read_table(path)
    if not table.has_header and len(table.headings) == 2:
        length_column, column = table.headings
    else:
        length_column, column = table.require(*LENGTH_HEADINGS), table.find("Y", "beta") or ""
    if values_column := column or table.find("K"):
        table.warn_of_namesakes(values_column, "Keep the column of this body")
        table = table.without_missing(values_column)
    lengths = crack_lengths(table, length_column)
    if not column:
        if not table.find("K") or "stress" not in problem.load.model_fields_set:
            raise InputError(table.name, "it has no column Y", "Add one, or give K and load.stress")
        k = table.numbers("K", STRESS_INTENSITY)
        unit = np.array([stress_intensity(1.0, problem.load.stress, a) for a in lengths])
        values = {"Y": np.divide(k, unit, out=np.full_like(k, np.nan), where=unit > 0)}
    else:
        values = {"Y": table.numbers(column, allow_empty=bool(table.find("status")))}
    for name in filter(table.find, ("Y_II", "Y_bending")):
        values[name] = np.nan_to_num(table.numbers(name, allow_empty=True))
    if table.find(LARGE_DISPLACEMENT):
        scale = problem.load.stress / _stresses(table, lengths, values["Y"], problem)
        change = scale * first_order(table.numbers(LARGE_DISPLACEMENT, allow_empty=True))
        values[LARGE_DISPLACEMENT] = levelled(change)
    tips = table.words("tip") if table.find("tip") else [None] * len(table)
    found: dict[float, dict[str | None, float]] = {}
    rows: dict[float, dict[str | None, dict[str, float]]] = {}
    chosen = _rows_for(table, problem, length_column) & np.isfinite(values["Y"])
    for row in np.flatnonzero(chosen):
        own = {name: float(column[row]) for name, column in values.items()}
        rows.setdefault(float(lengths[row]), {})[tips[row]] = own
        y = driving_y(problem, tips[row], own, fatigue.bending_share)
        if found.setdefault(float(lengths[row]), {}).setdefault(tips[row], y) != y:
            raise InputError(
                f"{table.name}, line {table.lines[row]}",
                f"a crack of {lengths[row]:g} mm has two values of Y",
                "Keep the rows of one body",
            )
    if len(found) < 2:
        raise InputError(table.name, "it has Y for fewer than two cracks of this case", "Add rows")
    _warn_of_another_body(path, problem)
    if not table.find("tip"):
        _warn_of_two_curves(table, np.flatnonzero(chosen), lengths, values["Y"])
    return TabulatedY(problem, rows, fatigue.bending_share)


def _stresses(table: TableFile, lengths: Floats, y: Floats, problem: Problem) -> Floats:
    """The nominal stress of each row, from its K and Y; this case's where they do not tell."""
    stresses = np.full_like(y, problem.load.stress)
    if table.find("K"):
        k = table.numbers("K", STRESS_INTENSITY, allow_empty=True)
        unit = y * np.array([stress_intensity(1.0, 1.0, a) for a in lengths])
        np.divide(k, unit, out=stresses, where=k * unit > 0)
    return stresses


def _warn_of_another_body(path: Path, problem: Problem) -> None:
    """A sweep's table names only the keys that it swept; its folder knows the rest."""
    if path.name != RESULTS or not (path.parent / RECORD).is_file():
        return
    record, digest = read_record(path.parent), problem.geometry.input_digest()
    theirs, changed = record.case, []
    # A file counts by what it holds, however its path is written.
    if record.options.get("file_sha256", digest) != digest:
        changed.append("geometry.file held another model there")
    for name, only in (("geometry", None), ("crack", "kind"), ("load", "ends")):
        ours = getattr(problem, name)
        for key, value in theirs.table(name).items():
            if key in FILE_KEYS:
                continue
            if ours and only in (None, key) and isinstance(value, str | int | float):
                with suppress(InputError):  # reading it as ours converts any unit
                    if getattr(ours.replace(**{key: value}), key) == getattr(ours, key):
                        continue
                changed.append(f"{name}.{key} is {value} there and {getattr(ours, key, None)} here")
    if changed:
        message = f"{path} holds Y for another body: {'; '.join(changed)}."
        warnings.warn(message, InputWarning, stacklevel=2)


def _warn_of_two_curves(table: TableFile, rows: Indices, lengths: Floats, y: Floats) -> None:
    """Rows of several bodies that no known key tells apart make a zigzag when merged."""
    rows_in_order = rows[np.argsort(lengths[rows], kind="stable")]
    rises = np.diff(y[rows_in_order])
    rises = rises[abs(rises) > 1e-3 * abs(y[rows_in_order][1:])]
    turns = np.count_nonzero(np.diff(np.sign(rises)))
    if turns < 2:
        return
    steps = np.sign(np.diff(lengths[rows]))
    restarts = np.flatnonzero(steps == -steps[0])
    if len(restarts):
        row, sign = rows[restarts[0] + 1], "the crack lengths start again here"
    elif turns >= 0.6 * len(rises) and np.median(abs(rises) / abs(y[rows]).max()) > 0.02:
        row, sign = rows[1], "from here on Y goes up and down from row to row"
    else:
        return
    message = (
        f"{table.name}, line {table.lines[row]}: {sign}, as in a table of several bodies, but all "
        "rows are read as one curve. Keep those of one body, or add a column such as thickness."
    )
    warnings.warn(message, InputWarning, stacklevel=2)


def _rows_for(table: TableFile, problem: Problem, length_column: str) -> Flags:
    """The rows of this load and this body, at the leading tips."""
    keep = np.ones(len(table), dtype=bool)
    if table.find("tip"):
        keep &= [not tip.startswith(("flange", "surface")) for tip in table.words("tip")]
    loads = [plain_word(word) for word in table.words("load")] if table.find("load") else []
    # In a user's table this column may hold forces instead.
    if loads and (table.find("status") or {"tension", "bending"} & set(loads)):
        keep &= [load in (problem.load.kind, problem.load_name) for load in loads]
    if table.find("status"):
        keep &= np.array(table.words("status")) == OK
    keys = Keys(Case(geometry={"kind": problem.geometry.kind}))
    for heading, (key, value) in _body_columns(table, problem, length_column).items():
        same = _equal_to(table, heading, value, keys.dimension(key))
        found = list(dict.fromkeys(table.words(heading)))
        if same.any():
            keep &= same
            continue
        problem_text = f"no row has {key} = {value}, as this case does, only {', '.join(found[:8])}"
        if len(found) > 1 or table.find("status"):
            raise InputError(table.place(0, heading), problem_text, "Add the rows of this body")
        warnings.warn(f"{table.place(0, heading)}: {problem_text}.", InputWarning, stacklevel=2)
    return keep


def _body_columns(
    table: TableFile, problem: Problem, length_column: str
) -> dict[str, tuple[str, object]]:
    """For each column that describes the body: its key, and this problem's value of it."""
    values = {f"geometry.{name}": value for name, value in problem.geometry}
    values["material.poissons_ratio"] = problem.material.poissons_ratio
    values["load.ends"], values["load.case"] = problem.load.ends, problem.load.case
    columns: dict[str, tuple[str, object]] = {}
    for key, value in values.items():
        name = key.partition(".")[2]
        heading = table.find(name, key) if name not in ("kind", "file") else None
        # A letter may mean something else, so it only chooses among rows that it fits.
        symbol = table.find(*_SYMBOLS.get(name, ()))
        if heading is None and symbol and not table.unit(symbol):
            heading = symbol if _equal_to(table, symbol, value, None).any() else None
        if heading not in (None, length_column) and isinstance(value, int | float | str):
            columns[str(heading)] = key, value
    return columns


def _equal_to(table: TableFile, heading: str, value: object, dimension: Dimension | None) -> Flags:
    if isinstance(value, bool | str):
        return np.array([plain_word(word) == str(value).lower() for word in table.words(heading)])
    try:
        numbers = table.numbers(heading, dimension, allow_empty=True)
    except InputError:
        return np.zeros(len(table), dtype=bool)
    # A value that is given once holds for the empty cells below it, as in merged cells.
    filled = np.maximum.accumulate(np.where(np.isnan(numbers), 0, np.arange(len(numbers))))
    return np.asarray(np.isclose(numbers[filled], np.array(value, dtype=float)))


def crack_lengths(table: TableFile, column: str) -> Floats:
    """A column of crack lengths, in mm."""
    lengths = table.numbers(column, LENGTH)
    if lengths.min() < 0:
        where = table.place(int(np.argmin(lengths)), column)
        raise InputError(where, "a crack length is negative", "Correct or remove that row")
    return lengths
