"""The way that one tip of a crack takes as the crack grows."""

from dataclasses import dataclass
from itertools import pairwise

from ..structure import Line, Vector
from .section import coincide


@dataclass(frozen=True)
class Route:
    """Straight legs, with the crack lengths at which things happen to the tip."""

    tip: str
    points: tuple[Vector, ...]
    arrivals: tuple[float, ...]
    """At each of the points."""
    junctions: tuple[float, ...]
    """Where it meets another plate."""
    dead_end: bool
    """Whether it ends inside the body with no route to go on by, so that the tip stays there."""

    def has_tip(self, length: float) -> bool:
        first, last = self.arrivals[0], self.arrivals[-1]
        if length > last or coincide(length, last):
            return self.dead_end or self.is_at_junction(length)
        return length > first and not coincide(length, first)

    def is_at_junction(self, length: float) -> bool:
        return any(coincide(length, junction) for junction in self.junctions)

    def cuts(self, length: float) -> list[Line]:
        """What is cracked so far; the last cut ends at the tip."""
        cuts = []
        legs = zip(pairwise(self.points), pairwise(self.arrivals), strict=True)
        for (start, end), (near, far) in legs:
            if length > far or coincide(length, far):
                cuts.append(Line(start, end))
            elif length > near and not coincide(length, near):
                share = (length - near) / (far - near)
                x, y, z = (a + share * (b - a) for a, b in zip(start, end, strict=True))
                cuts.append(Line(start, (x, y, z)))
        return cuts
