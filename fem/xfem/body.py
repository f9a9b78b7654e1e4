"""A flat structure as the fixed grid sees it, and where that grid needs finer levels."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...meshing.outline import outline, sides
from ...model.arrays import Floats
from ...model.errors import AnalysisError
from ...model.structure import Line, Structure, Vector
from .polygons import Loops, Points, area, distance_to_segment

_SHARP = 0.15
"""The least turn, in radians, that counts as a corner."""


def flat(point: Vector) -> complex:
    return complex(point[0], point[1])


class CrackTip(NamedTuple):
    name: str
    position: complex
    ahead: complex
    """The unit vector in which the crack would grow."""
    clearance: float
    """The distance to the nearest boundary, other crack, or other end of its own."""
    cut: int


class Detail(NamedTuple):
    """Cells along a segment have `size`, and grow by one part in `reach` of their distance."""

    start: complex
    end: complex
    size: float
    reach: float


@dataclass(frozen=True)
class Body:
    """One plate in z = 0, with straight cracks."""

    structure: Structure

    def __post_init__(self) -> None:
        if len(self.structure.plates) != 1:
            raise AnalysisError("the xfem model takes one flat plate")

    @cached_property
    def _pieces(self) -> Points:
        """(piece, start or end) of the boundary, with arcs drawn as many chords."""
        return np.asarray(outline(self.structure.plates[0]).pieces[..., :2] @ [1, 1j])

    @cached_property
    def loops(self) -> Loops:
        start, end = self._pieces.T
        loops = [
            part.tolist() for part in np.split(start, np.flatnonzero(start[1:] != end[:-1]) + 1)
        ]
        return [
            loop if (area([loop]) > 0) == (number == 0) else loop[::-1]
            for number, loop in enumerate(loops)
        ]

    @cached_property
    def bounds(self) -> tuple[complex, complex]:
        x, y = self._pieces.real, self._pieces.imag
        return complex(x.min(), y.min()), complex(x.max(), y.max())

    @cached_property
    def cuts(self) -> list[tuple[complex, complex]]:
        return [(flat(start), flat(end)) for start, end in self.structure.cuts]

    @cached_property
    def tips(self) -> list[CrackTip]:
        tips = []
        for tip in self.structure.tips:
            position = flat(tip.position)
            own = next(number for number, cut in enumerate(self.cuts) if position in cut)
            run = 2 * position - sum(self.cuts[own])
            others = np.vstack([self._pieces, np.delete(self.cuts, own, axis=0)])
            clearance = distance_to_segment(np.array(position), *others.T).min(initial=abs(run))
            tips.append(CrackTip(tip.name, position, run / abs(run), float(clearance), own))
        return tips

    def base_size(self, density: int) -> float:
        """The cell of the lowest level: a share of the body's depth at its left end."""
        low, high = self.bounds
        length = (high - low).real
        depth = np.ptp(self._pieces[self._pieces.real - low.real < 1e-9 * length].imag)
        across = np.clip(30 * density * min(depth, length) / max(depth, length), 4, density)
        return float(min(depth, length) / round(across))

    def details(self, density: int) -> list[Detail]:
        """Tips need finer levels; so do notches, the more the nearer a tip, and narrow gaps."""
        largest = self.base_size(density) / 4
        details = [
            Detail(tip.position, tip.position, min(tip.clearance / density, largest), density)
            for tip in self.tips
        ]
        positions = np.array([tip.position for tip in self.tips])

        def as_corner(point: complex) -> float:
            return float(np.abs(positions - point).min()) / (8 * density)

        for loop in self.loops:
            runs = np.roll(loop, -1) - np.array(loop)
            for corner in np.array(loop)[np.angle(runs / np.roll(runs, 1)) < -_SHARP].tolist():
                details.append(Detail(corner, corner, as_corner(corner), density / 2))
        for arc in self.structure.plates[0].arcs:
            start, end, radius = (
                flat(arc.start),
                flat(arc.end),
                abs(flat(arc.start) - flat(arc.centre)),
            )
            size = max(radius / density, min(as_corner(start), as_corner(end), radius / 3))
            details.append(Detail(start, end, size, density / 2))
        plate = self.structure.plates[0]
        curved = {frozenset((arc.start, arc.end)) for arc in plate.arcs}
        for side in (side for loop in (plate.corners, *plate.holes) for side in sides(loop)):
            if frozenset(side) not in curved and np.isfinite(gap := self._gap_across(side)):
                details.append(Detail(flat(side.start), flat(side.end), gap / 4, 3))
        return details

    def _gap_across(self, side: Line) -> float:
        """The open distance from the middle of a side to the boundary that faces it.

        No function of the grid may reach across it, or it would weld the gap shut.
        """
        start, end = flat(side.start), flat(side.end)
        is_forward = any(
            (loop[k - 1], loop[k]) == (start, end) for loop in self.loops for k in range(len(loop))
        )
        outwards = (-1j if is_forward else 1j) * (end - start) / abs(end - start)
        first, last = ((self._pieces - (start + end) / 2) / outwards).T
        crosses = (first.imag > 0) != (last.imag > 0)
        first, last = first[crosses], last[crosses]
        gaps: Floats = (first + first.imag / (first - last).imag * (last - first)).real
        return float(gaps[gaps > 1e-9 * abs(end - start)].min(initial=np.inf))
