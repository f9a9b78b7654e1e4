"""A crack in a body under a loading: how fast it grows, and how near it is to its end."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats
from .body import Body
from .diagram import Diagram, fracture_ratio
from .laws import Law
from .loading import Drive, Loading
from .sampled import Sampled, Value

FAILURES = ("fracture", "collapse")
ENDS = (*FAILURES, "final_crack", "geometry", "time", "threshold")
"""What can stop the growth. All but the last are the rows of `Growth.margins`."""
PLASTIC_ZONES = {"none": 0.0, "plane-stress": 1 / (2 * math.pi), "plane-strain": 1 / (6 * math.pi)}
"""Irwin's r_y over (K / yield strength)^2."""
MOST_THINNING = 0.9
_FASTEST = 1e30
"""Stands for the infinite rate of an unstable crack."""


@dataclass(frozen=True, eq=False)
class Corrosion(Sampled):
    """Even thinning, which raises the stress and leaves Y as it is."""

    loss_per_cycle: Value
    """As a fraction of the thickness."""
    start: Value = 0.0
    """The cycle at which the coating fails."""
    exponent: float = 1.0
    """1 where stress goes as 1 / t, and 2 for bending across the thickness."""

    def loss(self, cycles: Floats) -> Floats:
        return self.loss_per_cycle * np.maximum(cycles - self.start, 0.0)

    def stress_factor(self, cycles: Floats) -> Floats:
        return np.maximum(1 - self.loss(cycles), (1 - MOST_THINNING) / 2) ** -self.exponent


class Intensity(NamedTuple):
    """K per MPa of nominal stress at each tip, with and without the plastic zone."""

    k: Floats
    elastic: Floats
    sizes: Floats
    """With the plastic zone."""


@dataclass(frozen=True, eq=False)
class Growth(Sampled):
    """Everything that a life depends on, but the crack's first size."""

    body: Body
    law: Law
    loading: Loading
    final_crack: Value = math.inf
    toughness: Value | None = None
    yield_strength: Value | None = None
    diagram: Diagram | None = None
    """If given, it decides on fracture and collapse together."""
    residual_stress: Value = 0.0
    stress_factor: Value = 1.0
    k_factor: Value = 1.0
    tensile_only: bool = True
    plastic_zone: float = 0.0
    corrosion: Corrosion | None = None
    peak: Value | None = None
    """The stress that the body must carry, if not the highest of `loading`."""
    until: Value = math.inf
    """A number of cycles at which to pause."""

    def stress_scale(self, cycles: Floats) -> Value:
        """What multiplies the loading's stresses after so many cycles."""
        if self.corrosion is None:
            return self.stress_factor
        return self.stress_factor * self.corrosion.stress_factor(cycles)

    def peak_stress(self, cycles: Floats) -> Value:
        return self.stress_scale(cycles) * (self.loading.peak if self.peak is None else self.peak)

    def elastic_k(self, sizes: Floats) -> Floats:
        """K in MPa sqrt(m) per MPa at each tip; zero at a tip that the load closes."""
        root: Floats = np.sqrt(np.pi / 1000 * sizes[0]) * self.k_factor
        return np.maximum(self.body.y(sizes), 0.0) * root

    def intensity(self, sizes: Floats, stress: Value) -> Intensity:
        """K with the crack lengthened by Irwin's plastic zone at this applied stress."""
        k = elastic = self.elastic_k(sizes)
        effective = sizes
        if self.plastic_zone and self.yield_strength is not None:
            opening = np.maximum(stress + self.residual_stress, 0.0) / self.yield_strength
            # A zone that outgrows the body has no solution: the margin on the geometry sees that.
            cap = 2 * np.array([np.broadcast_to(end, k[0].shape) for end in self.body.largest])
            for _ in range(100):
                zone = 1000 * self.plastic_zone * (k[: len(sizes)] * opening) ** 2
                previous, effective = effective, np.minimum(sizes + zone, cap)
                k = self.elastic_k(effective)
                if np.all(np.abs(effective - previous) <= 1e-10 * previous):
                    break
        return Intensity(k, elastic, effective)

    def rates(self, sizes: Floats, cycles: Floats, at: Intensity) -> Floats:
        """Growth per cycle of each size."""
        k = at.k[: len(sizes)]
        drive = Drive(
            k * self.stress_scale(cycles), k * self.residual_stress, sizes[0], self.tensile_only
        )
        return np.minimum(self.loading.mean_rate(self.law, drive), _FASTEST)

    def strength_margins(self, sizes: Floats, stress: Value, at: Intensity) -> list[Value]:
        """What is left before fracture and before collapse, at this applied stress."""
        if self.diagram is not None:
            lr, kr = self.assessment_point(sizes, stress, at)
            cut_off = self.diagram.cut_off
            return [self.diagram.line(np.minimum(lr, cut_off)) - kr, 1 - lr / cut_off]
        margins: list[Value] = [1.0, 1.0]
        if self.toughness is not None:
            margins[0] = 1 - at.k.max(axis=0) * (stress + self.residual_stress) / self.toughness
        if self.yield_strength is not None:
            left = self.body.collapse_ratio(sizes) - stress / self.yield_strength
            margins[1] = np.minimum(left, 1.0)
        return margins

    def assessment_point(
        self, sizes: Floats, stress: Value, at: Intensity
    ) -> tuple[Floats, Floats]:
        """Lr and Kr. The diagram allows for plasticity itself, so K is the elastic one."""
        assert self.yield_strength is not None and self.toughness is not None
        k, stress = at.elastic.max(axis=0), np.maximum(stress, 0.0)
        lr = stress / (self.yield_strength * np.maximum(self.body.collapse_ratio(sizes), 1e-12))
        return lr, fracture_ratio(k * stress, k * self.residual_stress, lr, self.toughness)

    def margins(self, sizes: Floats, cycles: Floats, at: Intensity) -> Floats:
        """A row for each of `ENDS`, which falls through zero there."""
        room = np.min(
            [1 - size / end for size, end in zip(at.sizes, self.body.largest, strict=True)], axis=0
        )
        if self.corrosion is not None:
            room = np.minimum(room, MOST_THINNING - self.corrosion.loss(cycles))
        rows = self.strength_margins(sizes, self.peak_stress(cycles), at)
        rows += [1 - sizes[0] / self.final_crack, room, 1 - cycles / self.until]
        return np.array(np.broadcast_arrays(*rows))

    def front_rates(self, k: Floats, depth: float) -> Floats:
        """Growth per cycle at points of a free front, from their K per MPa."""
        k = np.maximum(k, 0.0) * self.k_factor
        drive = Drive(k * self.stress_factor, k * self.residual_stress, depth, self.tensile_only)
        return np.minimum(self.loading.mean_rate(self.law, drive), _FASTEST)

    def front_end(self, k: Floats, depth: float, half_length: float) -> str | None:
        """What stops a free front with this K per MPa, if anything does."""
        sizes, k = np.array([[depth], [half_length]]), np.maximum(k, 0.0)[:, None] * self.k_factor
        margins = self.margins(sizes, np.zeros(1), Intensity(k, k, sizes))[:, 0]
        return ENDS[int(np.argmax(margins <= 1e-9))] if margins.min() <= 1e-9 else None
