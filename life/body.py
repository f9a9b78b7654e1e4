"""A cracked body as fatigue sees it: Y and the collapse stress against the size of the crack."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..model.arrays import Floats
from ..model.errors import InputError
from .sampled import Sampled, Value


@dataclass(frozen=True, eq=False)
class Body(Sampled, ABC):
    """`sizes` has a column for each sample, and a row for each size that grows on its own.

    The first row is the crack length a in mm, and every K is Y stress sqrt(pi a).
    """

    @property
    @abstractmethod
    def tips(self) -> tuple[str, ...]:
        """One tip for each row of `sizes`, then any that can only fracture."""

    @property
    @abstractmethod
    def largest(self) -> tuple[Value, ...]:
        """The end of what is known, for each row of `sizes`."""

    @property
    def landmarks(self) -> Floats:
        """Ascending crack lengths at which K turns, and which no step may jump."""
        return np.empty(0)

    @abstractmethod
    def y(self, sizes: Floats) -> Floats:
        """Y, with a row for each tip."""

    @abstractmethod
    def collapse_ratio(self, sizes: Floats) -> Floats:
        """The nominal stress at plastic collapse, over the yield strength."""


class Curve:
    """A function of crack length through given points, without overshoot between them.

    It is level beyond its ends, for an integrator's trial steps: callers keep within `span`.
    """

    def __init__(self, lengths: Sequence[float] | Floats, values: Sequence[float] | Floats) -> None:
        self.lengths = np.asarray(lengths, dtype=float)
        self.values = np.asarray(values, dtype=float)
        if self.lengths.size < 2 or np.any(np.diff(self.lengths) <= 0):
            raise InputError("", "a curve needs two or more rising crack lengths", "Sort them")
        self.span = float(self.lengths[0]), float(self.lengths[-1])
        self._spline = PchipInterpolator(self.lengths, self.values)

    def up_to(self, length: float) -> "Curve":
        """The same curve, ending no later than `length`."""
        shorter = copy(self)
        shorter.span = self.span[0], min(self.span[1], length)
        return shorter

    def __call__(self, length: Value) -> Floats:
        return np.asarray(self._spline(np.clip(length, *self.span)))


@dataclass(frozen=True, eq=False)
class CurveBody(Body):
    """A crack with one size, from any curve of Y."""

    curves: dict[str, Curve]
    """Y by tip. The first drives the growth."""
    ligament: Curve | None = None
    """The collapse ratio; without it the body never collapses."""

    @property
    def tips(self) -> tuple[str, ...]:
        return tuple(self.curves)

    @property
    def largest(self) -> tuple[Value, ...]:
        return (self.curves[self.tips[0]].span[1],)

    @cached_property
    def landmarks(self) -> Floats:
        turns = []
        for curve in self.curves.values():
            rising = np.diff(curve.values * np.sqrt(curve.lengths)) > 0
            turns.append(curve.lengths[1:-1][rising[1:] != rising[:-1]])
        return np.unique(np.concatenate(turns))

    def y(self, sizes: Floats) -> Floats:
        return np.array([curve(sizes[0]) for curve in self.curves.values()])

    def collapse_ratio(self, sizes: Floats) -> Floats:
        return np.full_like(sizes[0], np.inf) if self.ligament is None else self.ligament(sizes[0])
