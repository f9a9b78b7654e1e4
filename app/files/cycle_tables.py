"""Counted cycles and sea states in tables: a rainflow matrix, and a scatter table."""

import re
import warnings

import numpy as np

from ...life.cycles import Block
from ...life.long_term import SeaState
from ...model.case import plain_key
from ...model.errors import InputError, InputWarning
from ...model.units import LENGTH, STRESS, Dimension
from .case_file import REMARKS
from .grid_file import CrossTable, counts_in, grid_of
from .history_file import warn_unless_stress
from .recording import warn_unless_stress_like
from .sheet import Sheet
from .table_file import TableFile

_AXIS = re.compile(r"(?<![a-z])(range|amplitude|mean|from|to)s?(?![a-z])")
_AXES = ("range-mean", "mean-range", "amplitude-mean", "mean-amplitude", "from-to", "to-from")
_BRACKETED = re.compile(r"[(\[]([^)\]]*)[)\]]")
_LOAD_UNIT = re.compile(
    r"(?i)(?<![a-z])(?:[kmg]?pa|[kp]si|bar|[km]nm?|kips?|mv|(?:micro|milli|[u\N{MICRO SIGN}])strain"
    r"|[u\N{MICRO SIGN}](?:[e\N{GREEK SMALL LETTER EPSILON}]|m/m)|mm/m"
    r"|(?:[km]?n|kgf?|kp|tf?|lbf?) ?/ ?(?:[cm]?m|in)\^?[2\N{SUPERSCRIPT TWO}]|kgf|lbf)(?![a-z])"
)
_OTHER_HEIGHT_UNIT = re.compile(r"(?i)(?<![a-z])(?:ft|feet|foot|cm|dm)(?![a-z])")
_HEIGHT = re.compile(r"(?<![a-z])(?:h_?s|hm0|h1/3|height)(?![a-z])")
_PERIOD = re.compile(r"(?<![a-z])(?:t_?z|tm?02|t2|zero.\w*crossing)(?![a-z])")
_METRES = Dimension("length", {"m": 1.0} | {unit: f / 1000 for unit, f in LENGTH.units.items()})
_SECONDS = Dimension("time", {"s": 1.0, "sec": 1.0, "seconds": 1.0})
_SHARES = Dimension("share", dict.fromkeys(("1", "%", "h", "hours", "days", "ppm", "‰"), 1.0))
_STATE_COLUMNS = {
    "share": ("share", "probability", "occurrences", "occurrence", "count", "hours", "p"),
    "rms_stress": ("rms stress", "stress rms", "rms", "standard deviation", "std", "sigma"),
    "significant_range": ("significant range", "significant stress range"),
    "wave_height": ("wave height", "significant wave height", "Hs", "Hm0"),
    "period": ("period", "zero crossing period", "Tz", "T02", "Tm02", "Tz s", "period s"),
    "mean_stress": ("mean stress", "mean"),
}
_NOT_STRESSES = {"share": _SHARES, "wave_height": _METRES, "period": _SECONDS}


def matrix_blocks(grid: CrossTable, axes: str | None) -> list[Block]:
    """The cells of a rainflow matrix, each a number of whole cycles."""
    in_corner = "-".join(_AXIS.findall(grid.corner.lower())).replace("to-from", "from-to")
    if in_corner in _AXES and axes not in (None, in_corner):
        problem = f"the corner of {grid.name} says '{grid.corner}'"
        raise InputError("fatigue.matrix_axes", problem, "Remove this key, or correct the file")
    if (axes := axes or in_corner) not in _AXES:
        raise InputError(
            grid.name,
            "its corner cell does not say what the rows and the columns are",
            'Write "range \\ mean" or "from \\ to" there, or give fatigue.matrix_axes',
        )
    units = _stress_units(grid)
    try:
        factors = set(map(STRESS.factor, units)) or {1.0}
    except InputError as error:
        remedy = f"{error.remedy}; or write MPa, and give the MPa in one unit as stress_factor"
        raise InputError(grid.name, error.problem, remedy) from None
    if len(factors) > 1:
        raise InputError(grid.name, "its axes have different units", "Give both in one")
    counts = counts_in(grid)
    filled, factor = np.nonzero(counts), factors.pop()
    values = grid.rows[filled[0]] * factor, grid.columns[filled[1]] * factor
    by_axis = dict(zip(axes.split("-"), values, strict=True))
    if axes == "from-to":
        spans, means = np.abs(values[0] - values[1]), (values[0] + values[1]) / 2
    else:
        spans = by_axis["range"] if "range" in by_axis else 2 * by_axis["amplitude"]
        means = by_axis["mean"]
    if (spans < 0).any():
        remedy = "Check the order of the axes: the rows are named first"
        raise InputError(grid.name, f"read as {axes}, it has a negative range", remedy)
    warn_unless_stress_like(grid.name, grid.corner, bool(units), grid.name, spans.max(initial=0))
    return [
        Block.model_construct(cycles=count, stress_range=span, mean_stress=mean)
        for count, span, mean in np.transpose([counts[filled], spans, means]).tolist()
    ]


def _stress_units(grid: CrossTable) -> set[str]:
    """Those in the corner. One in a note above the grid may belong to anything, so is not used."""
    units = {*_BRACKETED.findall(grid.corner), *_LOAD_UNIT.findall(grid.corner)}
    for unit in () if units else _LOAD_UNIT.findall(grid.notes):
        if not re.fullmatch(r"(?i)[mg]pa|n ?/ ?mm.+", unit):
            raise InputError(
                grid.name,
                f"a note above the matrix names '{unit}', but its corner cell has no unit",
                'Give the unit of the stresses there, as in "range \\ mean (MPa)"',
            )
    return units


def sea_states_in(sheet: Sheet) -> list[SeaState]:
    """A row for each sea state; or a scatter diagram of wave height against period."""
    if (grid := grid_of(sheet)) is not None:
        return _scatter_diagram(grid)
    table = TableFile(sheet)
    table.require(*_STATE_COLUMNS["share"])
    headings = {key: table.find(*names) for key, names in _STATE_COLUMNS.items()}
    if not headings["period"] and (peak := table.find("Tp", "Tp s", "peak period")):
        raise InputError(
            table.name,
            f"'{peak}' is the period of the spectrum's peak, which does not count the cycles",
            "Give the zero-crossing period as 'Tz'",
        )
    stress = headings["rms_stress"] or headings["significant_range"]
    if not stress and not headings["wave_height"]:
        table.require("rms stress")
    columns = {
        key: table.numbers(heading, _NOT_STRESSES.get(key, STRESS)).tolist()
        for key, heading in headings.items()
        if heading and not (stress and key == "wave_height")
    }
    if stress:
        warn_unless_stress(table, stress, table.numbers(stress, STRESS))
    labels = (*REMARKS, "state", "sea_state", "heading", "tp")
    others = [
        h for h in table.headings if h not in headings.values() and plain_key(h) not in labels
    ]
    if unused := [heading for heading in others if not table.is_counter(heading)]:
        message = f"{table.name}: a sea state has no use for {', '.join(unused)}; passed over."
        warnings.warn(message, InputWarning, stacklevel=2)
    return [
        SeaState.from_table(
            dict(zip(columns, row, strict=True)), f"{table.name}, line {line}: state"
        )
        for line, *row in zip(table.lines, *columns.values(), strict=True)
    ]


def _scatter_diagram(grid: CrossTable) -> list[SeaState]:
    height, period = (form.search(grid.corner.lower()) for form in (_HEIGHT, _PERIOD))
    units = {unit.lower() for unit in _BRACKETED.findall(grid.corner)}
    units |= set(_OTHER_HEIGHT_UNIT.findall(grid.corner + f" {grid.notes}" * ("m" not in units)))
    if height is None or period is None or units - {"m", "s", "%"}:
        raise InputError(
            grid.name,
            f"its corner cell, '{grid.corner}', does not name its axes as Hs in m and Tz in s",
            'Give them in those units, under "Hs (m) \\ Tz (s)" or the reverse. The period is '
            "that of zero crossing, not Tp",
        )
    counts, heights, periods = counts_in(grid), grid.rows, grid.columns
    if period.start() < height.start():
        counts, heights, periods = counts.T, periods, heights
    return [
        SeaState.from_table(
            {"share": counts[i, j], "wave_height": heights[i], "period": periods[j]}, grid.name
        )
        for i, j in np.argwhere(counts)
    ]
