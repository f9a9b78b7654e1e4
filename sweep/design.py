"""Which values a case sweeps: lists, ranges, samples and tables of points."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..model.arrays import Floats
from ..model.case import Case, plain_key
from ..model.description import Description, Word
from ..model.errors import InputError, suggest
from .keys import LENGTH, PARTS, PROFILE, RELATIVE_LENGTH, Keys

MAX_POINTS = 1_000_000
# Rows of results follow this order, the last table varying fastest.
_ORDER = ("geometry", "material", "analysis", "load", "crack")


class SweepSettings(Description):
    """How the points of a sweep are chosen, beyond every combination of the lists."""

    sampling: Annotated[Literal["latin-hypercube", "sobol"], Word] | None = None
    """How to sample the ranges that have no `count` or `step`."""
    samples: Annotated[int, Field(ge=1, le=MAX_POINTS)] | None = None
    """How many samples to draw."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same samples."""
    points: str | list[dict[str, Any]] | None = None
    """A CSV or xlsx file with a column for each key and a row for each point, or a list of those
    rows."""
    skip_invalid: bool = False
    """Leave out combinations that cannot exist, such as a crack longer than the plate is wide."""


class SweptRange(Description):
    """Values between two ends, both included."""

    start: float | str = Field(alias="from")
    """The first value, in the unit of the key that is swept."""
    end: float | str = Field(alias="to")
    """The last value."""
    count: Annotated[int, Field(ge=1, le=MAX_POINTS)] | None = None
    """How many values there are."""
    step: float | str | None = None
    """The distance between values."""
    tolerance: Annotated[float, Field(ge=1e-4, le=0.5)] | None = None
    """Choose crack lengths until straight lines between them give Y to this relative error."""
    spacing: Annotated[Literal["linear", "log"], Word] = "linear"
    """Whether the values are evenly spaced, or their logarithms are."""


@dataclass(frozen=True)
class Span:
    """The ends of a `SweptRange` as numbers in mm, MPa or degrees."""

    start: float
    end: float
    log: bool

    def at(self, fractions: Floats) -> list[float]:
        """The values at these fractions of the way from `start` to `end`."""
        if self.log:
            values = self.start * (self.end / self.start) ** fractions
        else:
            values = self.start + (self.end - self.start) * fractions
        # Rounded, so that 0.3 is one stored point whichever range it came from.
        size = max(abs(self.start), abs(self.end)) or 1.0
        digits = 12 - math.ceil(math.log10(size))
        rounded = (float(f"{v:.12g}") if self.log else round(v, digits) for v in values.tolist())
        return [int(value) if value.is_integer() else value for value in rounded]


@dataclass(frozen=True)
class SweepAxis:
    """Keys that vary together. A sweep is every combination of one row from each axis."""

    keys: tuple[str, ...]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Design:
    """What stays fixed and what varies.

    With a `tolerance`, the last axis holds the two ends between which lengths are to be chosen.
    """

    fixed: Mapping[str, object]
    axes: tuple[SweepAxis, ...]
    skip_invalid: bool
    tolerance: float | None

    @property
    def swept(self) -> list[str]:
        """The dotted names of the keys that vary."""
        return [key for axis in self.axes for key in axis.keys]

    @property
    def size(self) -> int:
        """The number of points."""
        return math.prod(len(axis.rows) for axis in self.axes)


def read_design(case: Case) -> Design:
    """Sort the keys of a case into fixed and swept, or raise `InputError`."""
    keys = Keys(case)
    settings = SweepSettings.from_table(case.table("sweep"), "sweep")
    try:
        listed = _listed_points(settings, keys)
    except InputError as error:
        file = case.point_lines[0].rpartition(", line ")[0] if case.point_lines else ""
        problem = f"in {file}, {error.problem}" if file else error.problem
        raise InputError(error.key, problem, error.remedy) from None
    given = _given_values(case, keys, overridden=[key for axis in listed for key in axis.keys])
    fixed: dict[str, object] = {}
    axes: list[SweepAxis] = []
    sampled: dict[str, Span] = {}
    tolerance = None
    for key, value in given.items():
        if key == PARTS and isinstance(value, list):
            axes.append(_parts_axis(value, keys))
        elif not keys.is_swept(key, value):
            fixed[key] = value
        elif isinstance(value, list):
            axes.append(_list_axis(key, value))
        else:
            assert isinstance(value, Mapping)
            bounds, span = _read_range(key, value, keys)
            if bounds.tolerance is not None:
                tolerance = bounds.tolerance
                axes.append(SweepAxis((key,), [(span.start,), (span.end,)]))
            elif (fractions := _fractions(key, bounds, span, keys)) is not None:
                axes.append(SweepAxis((key,), [(value,) for value in span.at(fractions)]))
            else:
                sampled[key] = span
    axes = [*listed, *_samples(sampled, settings), *axes]
    design = Design(fixed, tuple(axes), settings.skip_invalid, tolerance)
    if design.size > MAX_POINTS:
        counts = " x ".join(f"{len(axis.rows):,} ({', '.join(axis.keys)})" for axis in axes)
        raise InputError(
            "sweep",
            f"{counts} makes {design.size:,} points, and the limit is {MAX_POINTS:,}",
            'Sweep fewer values, or sample the ranges with sweep.sampling = "sobol"',
        )
    return design


def _given_values(case: Case, keys: Keys, overridden: Sequence[str]) -> dict[str, object]:
    """The case's values by dotted key, without those that the table of points replaces."""
    given = {f"{name}.{key}": value for name in _ORDER for key, value in case.table(name).items()}
    if isinstance(parts := given.get(PARTS), Mapping):
        del given[PARTS]
        given = _by_part(parts) | given
    for key, value in list(given.items()):
        keys.check(key)
        given |= keys.swept_inside(key, value)
    for key in overridden:
        if keys.is_swept(key, given.pop(key, None)):
            raise InputError(key, "this is swept here and in sweep.points too", "Remove one")
    if {LENGTH, RELATIVE_LENGTH} <= {*given, *overridden}:
        raise InputError(RELATIVE_LENGTH, f"{LENGTH} is given as well", "Remove one")
    return {key: given[key] for key in sorted(given, key=_sweep_order)}


def _by_part(parts: Mapping[str, object]) -> dict[str, object]:
    """The values of `load.parts` by dotted key, so that each can be swept."""
    named = {f"{PARTS}.{plain_key(kind)}": stress for kind, stress in parts.items()}
    if len(named) < len(parts):
        raise InputError(PARTS, "a kind of load is given twice", "Remove one")
    return named


def _parts_axis(combinations: list[object], keys: Keys) -> SweepAxis:
    """The axis of a list of load combinations. A part that one of them leaves out is zero."""
    rows = [_by_part(each) for each in combinations if isinstance(each, Mapping)]
    if not rows or len(rows) < len(combinations):
        raise InputError(
            PARTS, "this is not a table or a list of them", "Write { tension = 100, bending = -40 }"
        )
    named = tuple(dict.fromkeys(key for row in rows for key in row))
    for key in named:
        keys.check(key)
    return SweepAxis(named, [[row.get(key, 0.0) for key in named] for row in rows])


def _sweep_order(key: str) -> tuple[int, bool]:
    """Orders the keys from the one that varies slowest to the one that varies fastest."""
    return _ORDER.index(key.partition(".")[0]), key in (LENGTH, RELATIVE_LENGTH)


def _list_axis(key: str, values: list[object]) -> SweepAxis:
    if not values:
        raise InputError(key, "this list is empty", "Give at least one value")
    if key != PROFILE and any(isinstance(value, list | Mapping) for value in values):
        raise InputError(key, "this list holds a list or a table", "List plain values")
    return SweepAxis((key,), [(value,) for value in values])


def _read_range(key: str, table: Mapping[str, object], keys: Keys) -> tuple[SweptRange, Span]:
    table = {plain_key(name): value for name, value in table.items()}
    if "distribution" in table:
        raise InputError(
            key, "a distribution is for `hullcrack reliability`", "Give a value, a list or a range"
        )
    known = [field.alias or name for name, field in SweptRange.model_fields.items()]
    if unknown := [name for name in table if name not in known]:
        raise InputError(f"{key}.{unknown[0]}", "unknown key", suggest(unknown[0], known))
    bounds = SweptRange.from_table(table, key)
    chosen = [name for name in ("count", "step", "tolerance") if name in table]
    if len(chosen) > 1:
        raise InputError(key, f"this range has both {' and '.join(chosen[:2])}", "Keep one")
    start, end = (_number(key, value, keys) for value in (bounds.start, bounds.end))
    if bounds.spacing == "log" and (min(start, end) <= 0 or bounds.step is not None):
        raise InputError(key, "log spacing needs ends above zero, and no step", "Use count")
    if bounds.tolerance is not None and key not in (LENGTH, RELATIVE_LENGTH):
        raise InputError(key, "only crack lengths are chosen to a tolerance", "Use count")
    if bounds.tolerance is not None and start >= end:
        raise InputError(key, "this range does not rise", "Make `to` larger than `from`")
    return bounds, Span(start, end, bounds.spacing == "log")


def _number(key: str, value: float | str, keys: Keys) -> float:
    dimension = keys.dimension(key)
    try:
        number = float(str(dimension(value) if dimension else value))
    except InputError as error:
        raise InputError(key, error.problem, error.remedy) from None
    except ValueError:
        number = math.nan
    if not abs(number) < 1e100:
        raise InputError(key, f"{value!r} cannot be part of a range", "Give a finite number")
    return number


def _fractions(key: str, bounds: SweptRange, span: Span, keys: Keys) -> Floats | None:
    """How far along the range each of its values lies; None if they are left to sampling."""
    if bounds.count == 1 and span.start != span.end:
        raise InputError(key, "one value cannot reach both ends of a range", "Raise count")
    if bounds.count is not None:
        return np.linspace(0, 1, bounds.count)
    if bounds.step is None:
        return None
    step = abs(_number(key, bounds.step, keys))
    steps = abs(span.end - span.start) / step if step else math.inf
    if steps >= MAX_POINTS:
        raise InputError(key, f"this step gives over {MAX_POINTS:,} values", "Take a longer one")
    return np.arange(math.floor(steps + 1e-9) + 1, dtype=float) / (steps or 1)


def _listed_points(settings: SweepSettings, keys: Keys) -> list[SweepAxis]:
    """The axis that `sweep.points` makes, if there is one."""
    rows = settings.points
    if rows is None:
        return []
    if isinstance(rows, str):
        raise InputError("sweep.points", "the file has not been read", "Use hullcrack.read_case")
    if not rows or not rows[0]:
        raise InputError("sweep.points", "there are no points", "Give at least one")
    headings = list(rows[0])
    named = tuple(keys.named_by(heading) for heading in headings)
    if len(set(named)) < len(named):
        twice = max(named, key=named.count)
        raise InputError("sweep.points", f"two columns stand for {twice}", "Remove one")
    for number, row in enumerate(rows, 1):
        if odd := sorted(row.keys() ^ rows[0].keys()):
            raise InputError(
                "sweep.points",
                f"points 1 and {number} do not both have '{odd[0]}'",
                "Give every point the same keys",
            )
    return [SweepAxis(named, [[row[heading] for heading in headings] for row in rows])]


def _samples(spans: Mapping[str, Span], settings: SweepSettings) -> list[SweepAxis]:
    """The axis of quasi-random samples of these ranges, if there are any."""
    if not spans:
        if settings.sampling or settings.samples:
            raise InputError(
                "sweep.sampling",
                "there is nothing to sample",
                "Give some keys a range with no count, such as { from = 8, to = 20 }",
            )
        return []
    if settings.samples is None:
        raise InputError(
            "sweep.samples" if settings.sampling else next(iter(spans)),
            "the number of values is missing",
            "Add count to each range, or sample them with samples = 64 under [sweep]",
        )
    from scipy.stats import qmc

    names = sorted(spans)  # so that the order of the lines in the file does not matter
    engine = qmc.Sobol if settings.sampling == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # any count is legitimate
        cube = engine(len(names), seed=settings.seed).random(settings.samples)
    columns = [spans[key].at(cube[:, names.index(key)]) for key in spans]
    return [SweepAxis(tuple(spans), list(zip(*columns, strict=True)))]
