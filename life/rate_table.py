"""A growth law given as a table of rates against the range of K and the stress ratio."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from ..model.arrays import Flags, Floats, Indices
from ..model.description import Description
from ..model.errors import InputError
from .laws import Law
from .sampled import Value

KEY = "fatigue.rate_table"


class RatePoint(Description):
    """One point of a measured growth curve."""

    k_range: Annotated[float, Field(gt=0)]
    """The full range of K, in `k_unit`."""
    rate: Annotated[float, Field(gt=0)]
    """The growth in a cycle, in `rate_unit`."""
    stress_ratio: Annotated[float, Field(lt=1)] | None = None
    """The stress ratio of this point's curve. A single curve without one applies to every ratio."""


@dataclass(frozen=True, eq=False)
class RateCurves:
    """Growth curves on common rates. Each runs on straight beyond its own ends.

    Attributes
    ----------
    ratios
        The ascending stress ratio of each curve; empty if one curve holds for all.
    log_rates
        Ascending logarithms of da/dN in mm/cycle.
    log_ranges
        The logarithm of the range of K in MPa sqrt(m), by curve and rate.
    ends
        The same at the first and the last point of each curve, as given.
    """

    ratios: Floats
    log_rates: Floats
    log_ranges: Floats
    ends: Floats

    @classmethod
    def of(cls, points: Sequence[RatePoint], k_unit: float = 1.0, rate_unit: float = 1.0) -> Self:
        """Check and join points, whose units are these multiples of MPa sqrt(m) and mm/cycle."""
        named = {point.stress_ratio for point in points}
        if None in named and len(named) > 1:
            raise InputError(KEY, "only some points have a stress ratio", "Give it for all")
        ratios = sorted(ratio for ratio in named if ratio is not None)
        curves = []
        for ratio in ratios or named:
            own = sorted({(p.k_range, p.rate) for p in points if p.stress_ratio == ratio})
            _check_curve(own, "" if ratio is None else f" at R = {ratio:g}")
            curves.append(np.log(np.array(own) * [k_unit, rate_unit]).T)
        log_rates = np.unique(np.concatenate([rates for _, rates in curves]).round(9))
        log_ranges = [_straight(log_rates, rates, ranges) for ranges, rates in curves]
        ends = np.array([ranges[[0, -1]] for ranges, _ in curves])
        return cls(np.array(ratios), log_rates, np.array(log_ranges), ends)

    @property
    def exponent(self) -> float:
        """The slope of the middle third of the curves, which stands for m."""
        rates = np.interp([1, 2], [0, 3], self.log_rates[[0, -1]])
        ranges = np.interp(rates, self.log_rates, self.log_ranges.mean(axis=0))
        return float(np.ptp(rates) / np.ptp(ranges))

    def rate(self, k_range: Floats, ratio: Value) -> Floats:
        """The growth in mm/cycle, by Harter's T-method.

        At each rate, log dK is a straight line in log(1 - R) between two curves. That is Walker's
        law point by point. A ratio beyond the curves takes the nearest.
        """
        x, ratio = np.broadcast_arrays(np.log(k_range), ratio)
        curve, weight = self._between(ratio)
        low, high = np.zeros(x.shape, dtype=int), np.full(x.shape, self.log_rates.size - 1)
        for _ in range((self.log_rates.size - 2).bit_length()):
            middle = (low + high) // 2
            above = (middle == low) | (x >= _blend(self.log_ranges, curve, weight, middle))
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        start, end = (_blend(self.log_ranges, curve, weight, one) for one in (low, high))
        rise = self.log_rates[high] - self.log_rates[low]
        return np.asarray(np.exp(self.log_rates[low] + rise * (x - start) / (end - start)))

    def outside(self, k_range: Floats, ratio: Value) -> dict[str, Flags]:
        """Where a cycle lies beyond the table: "below" or "above" in range, or in its "ratio"."""
        x, ratio = np.broadcast_arrays(np.log(k_range), ratio)
        first, last = (_blend(self.ends, *self._between(ratio), end) for end in (0, 1))
        lowest, highest = self.ratios[[0, -1]] if self.ratios.size else (-np.inf, np.inf)
        beyond = (ratio < lowest - 0.02) | (ratio > highest + 0.02)
        return {"below": x < first - 1e-9, "above": x > last + 1e-9, "ratio": beyond}

    def _between(self, ratio: Floats) -> tuple[Indices, Floats]:
        """The curve below each ratio, and the weight of the next."""
        if self.ratios.size < 2:
            return np.zeros(ratio.shape, dtype=int), np.zeros(ratio.shape)
        place = np.interp(-np.log1p(-ratio), -np.log1p(-self.ratios), range(self.ratios.size))
        curve = np.minimum(place.astype(int), self.ratios.size - 2)
        return curve, place - curve


def _blend(table: Floats, curve: Indices, weight: Floats, column: Indices | int) -> Floats:
    lower, upper = table[curve, column], table[np.minimum(curve + 1, len(table) - 1), column]
    return np.asarray(lower + weight * (upper - lower))


def _straight(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """Straight lines between points, and beyond the first and the last."""
    part = np.clip(np.searchsorted(known_x, x) - 1, 0, known_x.size - 2)
    slopes = np.diff(known_y) / np.diff(known_x)
    return np.asarray(known_y[part] + slopes[part] * (x - known_x[part]))


def _check_curve(points: Sequence[tuple[float, float]], which: str) -> None:
    if len(points) < 2:
        raise InputError(KEY, f"the curve{which} has one point", "Give two or more for each ratio")
    if (flat := np.flatnonzero((np.diff(points, axis=0) <= 0).any(axis=1))).size:
        raise InputError(
            KEY,
            f"the curve{which} does not rise from a range of {points[flat[0]][0]:g} to the next",
            "Give a smooth curve through the measurements, and a stress ratio for each curve",
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Tabulated(Law):
    """da/dN from a table, by straight lines on logarithmic axes.

    Attributes
    ----------
    C, m
        A factor on the table's rates, and their typical slope.
    threshold
        dK_th, the range of K below which nothing grows, in MPa sqrt(m).
    curves
        The table.
    """

    curves: RateCurves

    def table_range(self, k_range: Floats, ratio: Value) -> Floats:
        """The range of K with which a cycle enters the table, in MPa sqrt(m)."""
        return k_range

    def _rate(self, k_range: Floats, ratio: Value, threshold: Value) -> Floats:
        return np.asarray(self.C * self.curves.rate(self.table_range(k_range, ratio), ratio))


@dataclass(frozen=True, eq=False, kw_only=True)
class TabulatedWithCompression(Tabulated):
    """A table with a negative ratio, which so tells what compression does.

    Below its lowest ratio, a cycle counts as one of that ratio with the same highest K.
    """

    models_closure = True

    def table_range(self, k_range: Floats, ratio: Value) -> Floats:
        return np.asarray(k_range * np.minimum((1 - self.curves.ratios[0]) / (1 - ratio), 1.0))


def tabulated_law(curves: RateCurves, factor: Value, threshold: Value) -> Tabulated:
    """The law of a table, with a factor on its rates and a threshold in MPa sqrt(m)."""
    kind = TabulatedWithCompression if (curves.ratios < 0).any() else Tabulated
    return kind(factor, curves.exponent, threshold, curves=curves)
