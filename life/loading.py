"""Cyclic nominal stress, and the mean growth per cycle that it causes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from ..model.arrays import Floats, Indices
from ..model.errors import InputError
from .laws import Law
from .sampled import Sampled, Value

EXTREME_EXCEEDANCE = 1e-8
"""A long-term spectrum's peak is exceeded once in 10^8 cycles, about the life of a ship."""
_CELLS = 2**17


class Drive(NamedTuple):
    """What turns a stress cycle into a cycle of K at a tip."""

    k_per_stress: Floats
    residual_k: Value = 0.0
    length: Value = np.inf
    tensile_only: bool = True

    def rate(self, law: Law, high: Value, low: Value) -> Floats:
        """Growth in one cycle between two nominal stresses."""
        k_max = self.k_per_stress * high + self.residual_k
        k_min = self.k_per_stress * low + self.residual_k
        if self.tensile_only and not law.models_closure:
            k_min = np.maximum(k_min, 0.0)
        if law.stages():
            return law.rate(k_max - k_min)
        opens = (k_max > 0) & (k_max > k_min)
        ratio = np.where(opens, k_min, 0.0) / np.where(opens, k_max, 1.0)
        return law.rate(np.where(opens, k_max - k_min, 0.0), ratio, self.length)


@dataclass(frozen=True, eq=False)
class Loading(Sampled, ABC):
    """Stress cycles. No cycle delays or hastens the growth in another."""

    @property
    @abstractmethod
    def peak(self) -> Value:
        """The highest stress, which the cracked section has to carry."""

    @abstractmethod
    def mean_rate(self, law: Law, drive: Drive) -> Floats:
        """Growth per cycle, averaged over the cycles."""


@dataclass(frozen=True, eq=False)
class ConstantAmplitude(Loading):
    """One cycle, repeated."""

    max_stress: Value
    min_stress: Value = 0.0

    @property
    def peak(self) -> Value:
        return self.max_stress

    def mean_rate(self, law: Law, drive: Drive) -> Floats:
        return drive.rate(law, self.max_stress, self.min_stress)


@dataclass(frozen=True, eq=False)
class Spectrum(Loading):
    """Classes of cycles, repeated for ever: well mixed, or with `in_order` block after block."""

    max_stress: Floats
    min_stress: Floats
    cycles: Floats
    in_order: bool = False

    @classmethod
    def from_history(cls, stresses: Sequence[float] | Floats) -> Self:
        """Count a history that repeats by rainflow (ASTM E1049), so that every cycle closes."""
        import rainflow

        series = np.asarray(stresses, dtype=float)
        if series.size < 2 or np.ptp(series) == 0:
            raise InputError("fatigue.history", "the stress never changes", "Give a varying stress")
        top = int(series.argmax())
        closed = np.concatenate([series[top:], series[: top + 1]]).tolist()
        counted = np.array([cycle[:3] for cycle in rainflow.extract_cycles(closed)])
        classes, members = np.unique(counted[:, :2], axis=0, return_inverse=True)
        ranges, means = classes.T
        counts = np.bincount(members.ravel(), counted[:, 2]).astype(float)
        return cls(means + ranges / 2, means - ranges / 2, counts)

    @property
    def peak(self) -> float:
        return float(self.max_stress.max())

    def take(self, samples: Indices) -> Self:
        return self

    def mean_rate(self, law: Law, drive: Drive) -> Floats:
        return _average(
            lambda part: drive.rate(law, self.max_stress[part], self.min_stress[part]),
            self.cycles / self.cycles.sum(),
            drive,
        )

    def condensed(self, m: float, ranges: int = 32, means: int = 4) -> "Spectrum":
        """At most `ranges` by `means` classes with the same sum of range^m, and the same peak."""
        if self.cycles.size <= ranges * means:
            return Spectrum(self.max_stress, self.min_stress, self.cycles)
        span, mean = self.max_stress - self.min_stress, (self.max_stress + self.min_stress) / 2
        cell = _class_of(span, ranges) * means + _class_of(mean, means)
        cell[self.max_stress.argmax()] = -1
        members = np.unique(cell, return_inverse=True)[1]
        cycles, damage = np.bincount(members, self.cycles), self.cycles * span**m
        half = (np.bincount(members, damage) / cycles) ** (1 / m) / 2
        middle = np.bincount(members, damage * mean) / np.bincount(members, damage)
        high = np.minimum(middle + half, self.peak)
        return Spectrum(high, high - 2 * half, cycles.astype(float))


def _average(rates: Callable[[Indices], Floats], shares: Floats, drive: Drive) -> Floats:
    """The weighted sum of the rates of classes of cycles, a few classes at a time."""
    total = np.zeros_like(drive.k_per_stress)
    classes = np.arange(shares.size).reshape(-1, *[1] * total.ndim)
    for part in np.array_split(classes, min(shares.size, 1 + classes.size * total.size // _CELLS)):
        total = total + (shares[part] * rates(part)).sum(axis=0)
    return total


def _class_of(values: Floats, count: int) -> Indices:
    return np.digitize(values, np.linspace(values.min(), values.max(), count + 1)[1:-1])


@dataclass(frozen=True, eq=False)
class Weibull(Loading):
    """Stress ranges that exceed S with probability exp(-(S / scale)^shape).

    All cycles have the same `stress_ratio` or, if one is given, the same `mean_stress`.
    """

    shape: Value
    scale: Value
    stress_ratio: Value = 0.0
    mean_stress: Value | None = None

    @property
    def peak(self) -> Value:
        return self._top(self._range(-np.log(EXTREME_EXCEEDANCE)))

    def mean_rate(self, law: Law, drive: Drive) -> Floats:
        always_open = self.mean_stress is None and np.all(
            (np.asarray(self.stress_ratio) >= 0) & (np.asarray(drive.residual_k) >= 0)
        )
        if law.stages() and (always_open or not drive.tensile_only):
            return self._exact_rate(law, drive.k_per_stress)
        # Classes of equal width in log range; the last takes all that lies beyond the peak.
        edges = np.geomspace(1e-3, -np.log(EXTREME_EXCEEDANCE), 257)
        middles = np.sqrt(edges[1:] * edges[:-1])
        shares = np.exp(-middles) * middles * np.log(edges[1] / edges[0])
        levels, shares = np.append(middles, edges[-1]), np.append(shares, EXTREME_EXCEEDANCE)

        def rates(part: Indices) -> Floats:
            span = self._range(levels[part])
            top = self._top(span)
            return drive.rate(law, top, top - span)

        return _average(rates, shares, drive)

    def _exact_rate(self, law: Law, k_per_stress: Floats) -> Floats:
        """Each stage's share of the Weibull moment, by the incomplete gamma function."""
        k_scale = np.maximum(k_per_stress * self.scale, 1e-30)
        total = np.zeros_like(k_scale)
        for stage in law.stages():
            order = 1 + stage.m / self.shape
            share: Value = 1.0
            if np.any(stage.start):
                share = special.gammaincc(order, (stage.start / k_scale) ** self.shape)
            if np.isfinite(stage.end).any():
                share = share - special.gammaincc(order, (stage.end / k_scale) ** self.shape)
            total = total + stage.C * k_scale**stage.m * special.gamma(order) * share
        return total

    def _range(self, level: Value) -> Value:
        """The range that is exceeded with probability exp(-level)."""
        span: Value = self.scale * level ** (1 / self.shape)
        return span

    def _top(self, span: Value) -> Value:
        if self.mean_stress is None:
            return span / (1 - self.stress_ratio)
        return self.mean_stress + span / 2
