"""What a study can find. Three kinds of comparison are kept apart.

`Check` sets us against a converged reference, and alone decides pass or fail. `Printed` sets us
beside a paper's numbers, and explains the difference. `Claim` and `Statement` ask whether what a
paper says of its own method is true. The rest are for the reader of the report.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats
from ..model.problem import Problem

MESH_DRIFT = 2e-3
"""Another release of Gmsh makes another mesh: allow twice the error of a standard one."""
FORMULA_DRIFT = 1e-6
"""A closed form moves by rounding alone."""

Columns = Mapping[str, ArrayLike]
"""Named columns of numbers or words. A single value stands for a whole column."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """Our numbers beside someone else's, row by row."""

    title: str
    """What is compared; unique within its study."""
    _: KW_ONLY
    at: Columns
    """What tells the rows apart, such as {"a/W": ratios, "load": "tension"}."""
    ours: ArrayLike
    origin: str
    """Where the other numbers come from."""
    absolute: bool = False
    """Measure differences as they are, not as fractions: for values that may be zero."""
    drift: float | None = MESH_DRIFT
    """How far `ours` may move from the stored baseline; None does not hold it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Check(Comparison):
    """Agreement with a converged or exact reference."""

    reference: ArrayLike
    tolerance: ArrayLike
    """The largest difference that passes; one value, or one for each row."""
    reason: str
    """Why the tolerance is what it is."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Printed(Comparison):
    """Agreement with what a paper printed: shown and explained, never failed."""

    printed: ArrayLike
    explanation: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Claim(Comparison):
    """Whether a simplified method's `estimate` is as close to `ours` as its paper says."""

    estimate: ArrayLike
    within: float
    comment: str = ""
    estimate_drift: float | None = FORMULA_DRIFT
    """As `drift`, for the estimate; loosen it if finite elements feed the method."""


@dataclass(frozen=True)
class Statement:
    """A paper's claim that is true or false as a whole, such as a ranking or a trend."""

    title: str
    _: KW_ONLY
    holds: bool
    origin: str
    evidence: str


@dataclass(frozen=True, eq=False)
class Series:
    """One curve or set of points in a figure."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "points", "line-points"] = "line"
    group: str | None = None
    """Series of one group share a colour."""


@dataclass(frozen=True, eq=False)
class Figure:
    """A chart. `x` may hold words, for one slot each."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    _: KW_ONLY
    log_x: bool = False
    log_y: bool = False
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Sketch:
    """Drawings of the plates and cracks of some problems, by name."""

    title: str
    problems: Mapping[str, Problem]
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers that are shown, but compared with nothing. NaN is shown as an empty cell."""

    title: str
    columns: Columns
    caption: str = ""
    _: KW_ONLY
    drift: float | None = None
    """If given, how far its real numbers may move from the stored baseline, as a fraction."""


Finding = Check | Printed | Claim | Statement | Figure | Sketch | Table


def difference(value: ArrayLike, base: ArrayLike, *, absolute: bool) -> Floats:
    """How far `value` lies from `base`, signed: as it is, or as a fraction of `base`."""
    gap: Floats = np.asarray(value, dtype=float) - np.asarray(base, dtype=float)
    if absolute:
        return gap
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(gap == 0, 0.0, gap / np.asarray(base, dtype=float))
