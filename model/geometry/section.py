"""Prismatic members: a cross-section of walls, drawn out along x and loaded at its ends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..conditions import Load
from ..errors import InputError
from ..structure import EdgeLoad, Line, Plate, Support

_AXES = {"y": 0, "z": 1}


@dataclass(frozen=True)
class Wall:
    """A straight piece of a cross-section, between two points (y, z) of its mid-plane."""

    name: str
    start: tuple[float, float]
    end: tuple[float, float]
    thickness: float

    @property
    def width(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def normal(self) -> tuple[float, float]:
        return (self.start[1] - self.end[1]) / self.width, (
            self.end[0] - self.start[0]
        ) / self.width

    def at(self, x: float) -> Line:
        return Line((x, *self.start), (x, *self.end))

    def plate(self, back: float, front: float) -> Plate:
        corners = (back, *self.start), *self.at(front), (back, *self.end)
        return Plate(self.name, corners, self.thickness)


@dataclass(frozen=True)
class Member:
    """Walls that run from x = `back` to `front`; the crack's mouth is where `axis` = `mouth`."""

    walls: Sequence[Wall]
    back: float
    front: float
    axis: Literal["y", "z"]
    mouth: float

    @property
    def plates(self) -> tuple[Plate, ...]:
        return tuple(wall.plate(self.back, self.front) for wall in self.walls)

    @property
    def centroid(self) -> float:
        k = _AXES[self.axis]
        areas = [wall.width * wall.thickness for wall in self.walls]
        middles = [(wall.start[k] + wall.end[k]) / 2 for wall in self.walls]
        return math.fsum(a * m for a, m in zip(areas, middles, strict=True)) / math.fsum(areas)

    @property
    def section_modulus(self) -> float:
        """Bending moment for unit stress at the mouth."""
        k, centroid = _AXES[self.axis], self.centroid
        inertia = 0.0
        for wall in self.walls:
            low, high = wall.start[k] - centroid, wall.end[k] - centroid
            own = (wall.thickness * wall.normal[k]) ** 2 / 12
            inertia += wall.width * wall.thickness * ((low**2 + low * high + high**2) / 3 + own)
        return inertia / abs(self.mouth - centroid)

    def end(self, x: float) -> tuple[Line, ...]:
        return tuple(wall.at(x) for wall in self.walls)

    def clamp(self, x: float) -> tuple[Support, ...]:
        """Keeps the end at `x` plane and parallel to itself, but lets it move."""
        return (
            Support("clamped end", self.end(x), ("ux",), floating=True),
            Support("clamped end", self.end(x), ("ry", "rz")),
        )

    def end_supports(self, load: Load) -> tuple[Support, ...]:
        return self.clamp(self.back) + self.clamp(self.front) if load.ends == "clamped" else ()

    def end_loads(self, load: Load) -> tuple[EdgeLoad, ...]:
        """The stresses of beam theory on both ends, for tension or either kind of bending."""
        loads = []
        for wall in self.walls:
            start, end, surface = self._stresses(wall, load)
            for x, out in ((self.back, -load.stress), (self.front, load.stress)):
                tractions = [(out * stress, 0.0, 0.0) for stress in (start, end, surface)]
                loads.append(EdgeLoad(wall.at(x), *tractions))
        return tuple(loads)

    def _stresses(self, wall: Wall, load: Load) -> tuple[float, float, float]:
        """For unit nominal stress: membrane stress at a wall's two edges, and bending stress."""
        if load.kind == "tension":
            return 1.0, 1.0, 0.0
        if load.kind == "plate-bending":
            # Walls in z = 0 share one curvature, and the first of them has the nominal stress.
            flat = [other for other in self.walls if other.start[1] == other.end[1] == 0]
            return 0.0, 0.0, wall.thickness / flat[0].thickness if wall in flat else 0.0
        k, centroid = _AXES[self.axis], self.centroid
        slope = 1 / (self.mouth - centroid)
        return (
            slope * (wall.start[k] - centroid),
            slope * (wall.end[k] - centroid),
            slope * wall.normal[k] * wall.thickness / 2,
        )


def refuse_moment_on_clamp(load: Load) -> None:
    if load.ends == "clamped" and load.kind in ("bending", "plate-bending", "shear"):
        raise InputError(
            "load.ends",
            f"{load.kind} needs ends that can rotate, or the clamps carry the moment",
            'Use ends = "free", or run the clamped ends under tension in a case of their own',
        )


def coincide(first: float, second: float) -> bool:
    """Whether two lengths are the same, as far as a mesh can tell."""
    return math.isclose(first, second, rel_tol=1e-6)
