"""A deck with a hatch, whose corners are round or elliptical and may have insert plates."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field

from ..close_up import CloseUp, Measure
from ..conditions import Crack, Load, Model
from ..contours import rounded
from ..errors import InputError
from ..hot_spot import HotSpot
from ..structure import EdgeLoad, Layout, Line, Plate, Structure, Tip, Vector
from ..units import Angle, Length
from .base import Geometry
from .section import Member, Wall, coincide, refuse_moment_on_clamp

_QUADRANTS = ((1, -1), (1, 1), (-1, 1), (-1, -1))
"""The signs of x and y at each corner, anticlockwise from the cracked one."""


class HatchCorner(Geometry):
    """A deck in z = 0, from y = 0 to `width`, with a hatch in its middle and one corner cracked.

    That is the corner towards positive x and y = 0, and the crack runs square to its edge. The
    nominal stress is that of the whole width. `shear` acts on all four edges of the deck, and
    opens the crack.
    """

    kind: str = "hatch-corner"
    width: Length = 32000.0
    """Width of the ship's deck."""
    length: Length = 80000.0
    """Length of the ship's deck, along the load."""
    thickness: Length = 25.0
    """Thickness of the deck plating."""
    hatch_width: Length = 16000.0
    """Width of the hatch, across the load."""
    hatch_length: Length = 20000.0
    """Length of the hatch, along the load."""
    radius: Length = 900.0
    """Radius of the corners; for an ellipse, the semi-axis across the load."""
    radius_along: Length | None = None
    """The semi-axis along the load, for elliptical corners."""
    insert_thickness: Length | None = None
    """Thickness of an insert plate at each corner, on the mid-plane of the deck plating. There is
    none unless this is given."""
    insert_width: Length | None = None
    """How far an insert reaches from the hatch's straight edges; the `radius`, if not given."""
    insert_overlap: Length | None = None
    """How far an insert runs on past each end of the curve; half the `radius`, if not given."""
    crack_angle: Annotated[Angle, Field(ge=0, le=90)] = 15.0
    """Where on the corner the crack starts: the angle through which the edge has turned from the
    hatch's long side."""

    load_kinds: ClassVar[tuple[str, ...]] = ("tension", "bending", "shear")
    models: ClassVar[tuple[Model, ...]] = ("shell", "plane-strain")
    coplanar: ClassVar[bool] = True

    @property
    def _semi_axes(self) -> tuple[float, float]:
        return self.radius_along or self.radius, self.radius

    @property
    def _insert_sizes(self) -> tuple[float, float]:
        """Its width and its overlap."""
        return self.insert_width or self.radius, self.insert_overlap or self.radius / 2

    def _at(self, x: float, y: float, quadrant: tuple[int, int] = _QUADRANTS[0]) -> Vector:
        """The point that is x and y outwards from where a corner's straight edges would meet."""
        along, across = quadrant
        return (
            along * (self.hatch_length / 2 + x),
            self.width / 2 + across * (self.hatch_width / 2 + y),
            0.0,
        )

    def _on_path(self, distance: float) -> tuple[float, float]:
        """Outwards from the corner, as `_at` takes it."""
        (a, b), angle = self._semi_axes, math.radians(self.crack_angle)
        sine, cosine = math.sin(angle), math.cos(angle)
        support = math.hypot(a * sine, b * cosine)
        return (
            (a * a / support + distance) * sine - a,
            (b * b / support + distance) * cosine - b,
        )

    def _distance_to(self, x: float, y: float) -> float:
        """Along the crack's path, to the first of two lines that lie outwards from the corner."""
        start, ahead = self._on_path(0.0), self._on_path(1.0)
        runs = zip((x, y), start, ahead, strict=True)
        return min((end - first) / (then - first) for end, first, then in runs if then > first)

    def tips(self, crack: Crack) -> tuple[str, ...]:
        return ("corner",)

    def crack_limit(self, crack: Crack) -> float:
        return self._distance_to(*self._room)

    @property
    def _room(self) -> tuple[float, float]:
        """From the hatch to the end of the deck, and to its side."""
        return (self.length - self.hatch_length) / 2, (self.width - self.hatch_width) / 2

    def breakpoints(self, crack: Crack) -> tuple[float, ...]:
        reach = self._insert_sizes[0]
        return (self._distance_to(reach, reach),) if self.insert_thickness else ()

    def undefined(self, crack: Crack) -> str | None:
        if any(coincide(crack.length, edge) for edge in self.breakpoints(crack)):
            return (
                "K is undefined with the tip on the edge of the insert, where stress does not "
                "vary as 1/sqrt(r); use lengths on either side"
            )
        return None

    def crack_lines(self, crack: Crack) -> tuple[tuple[Line, ...], tuple[Tip, ...]]:
        cut = self._path(crack.length)
        return (cut,), (Tip("corner", cut.end),)

    def _path(self, length: float) -> Line:
        return Line(self._at(*self._on_path(0.0)), self._at(*self._on_path(length)))

    def thickness_key(self) -> str:
        return "insert_thickness" if self.insert_thickness else "thickness"

    def detail_thickness(self) -> float:
        return self.insert_thickness or self.thickness

    def hot_spots(self) -> tuple[HotSpot, ...]:
        probe, angle = Crack(length=1.0), math.radians(self.crack_angle)
        line = self._path(min(self.crack_limit(probe), *self.breakpoints(probe), 4 * self.radius))
        plate = "insert" if self.insert_thickness else "deck"
        along = math.cos(angle), math.sin(angle), 0.0
        corner = HotSpot("corner", plate, line, along, on_edge=True)
        if self.insert_thickness is None:
            return (corner,)
        butt = -self._semi_axes[0] - self._insert_sizes[1]
        edge = Line(self._at(butt, 0.0), self._at(-self.hatch_length / 2, 0.0))
        return corner, HotSpot("insert end", "deck", edge)

    def close_ups(self, crack: Crack | None) -> tuple[CloseUp, ...]:
        (a, b), (reach, overlap), at = self._semi_axes, self._insert_sizes, self._at
        measures = [Measure("radius", Line(at(-a, -b), at(-a, 0)), (-1, 0, 0), 0.3)]
        if self.radius_along:
            measures.append(Measure("radius_along", Line(at(-a, -b), at(0, -b)), (0, 1, 0), 0.3))
        if self.insert_thickness:
            end = -b - overlap
            measures += [
                Measure("insert_width", Line(at(0, end), at(reach, end)), (0, 1, 0), 0.5),
                Measure("insert_overlap", Line(at(reach, -b), at(reach, end)), (1, 0, 0), 0.5),
            ]
        if crack is not None:
            measures.append(Measure("a", self._path(crack.length), (1, 0, 0), 0.5))
        margin = 0.6 * b
        low = at(-a - overlap - margin, min(reach + margin, self._room[1]))
        high = at(min(reach + margin, self._room[0]), -b - overlap - margin)
        hatch = tuple(at(0, 0, quadrant) for quadrant in _QUADRANTS)
        return (CloseUp("The corner", (0, 0, 1), (1, 0, 0), low, high, tuple(measures), hatch),)

    def unused_keys(self, crack: Crack | None, load: Load, model: Model) -> dict[str, str]:
        keys = () if self.insert_thickness else ("insert_width", "insert_overlap")
        return {f"geometry.{key}": "there is no insert_thickness" for key in keys}

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        (a, b), (reach, overlap) = self._semi_axes, self._insert_sizes
        ends, sides = self.hatch_length / 2, self.hatch_width / 2
        too_round = "this radius is too large for the corners of the hatch"
        limits = [
            ("hatch_width", self.hatch_width, self.width, "the hatch is as wide as the deck"),
            ("hatch_length", self.hatch_length, self.length, "the hatch is as long as the deck"),
            ("radius", b, sides, too_round),
            ("radius_along" if self.radius_along else "radius", a, ends, too_round),
        ]
        if self.insert_thickness:
            limits += [
                ("insert_width", reach, min(self._room), "the insert reaches the deck's edge"),
                ("insert_overlap", overlap, min(ends - a, sides - b), "the inserts would meet"),
            ]
        for key, size, limit, problem in limits:
            if size >= limit:
                raise InputError(f"geometry.{key}", problem, f"Keep it below {limit:g} mm")
        super().check(crack, load, model)
        refuse_moment_on_clamp(load)

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        wall = Wall("deck", (0.0, 0.0), (self.width, 0.0), self.thickness)
        member = Member([wall], -self.length / 2, self.length / 2, "y", mouth=0.0)
        deck = member.plates[0]
        cuts, tips = self.crack_lines(crack) if crack else ((), ())
        structure = Structure(self._plates(deck), cuts, tips, member.end_supports(load))
        if load.kind != "shear":
            return Layout(structure, member.end_loads(load))
        edges = map(Line, deck.corners, deck.corners[1:] + deck.corners[:1])
        shear = load.stress
        tractions = (-shear, 0.0, 0.0), (0.0, shear, 0.0), (shear, 0.0, 0.0), (0.0, -shear, 0.0)
        return Layout(structure, tuple(map(EdgeLoad, edges, tractions, tractions)))

    def _plates(self, deck: Plate) -> tuple[Plate, ...]:
        (a, b), (reach, overlap) = self._semi_axes, self._insert_sizes
        if self.insert_thickness is None:
            corners = [self._at(0, 0, quadrant) for quadrant in _QUADRANTS]
            hatch = rounded(corners, [(a, b), (b, a)] * 2)
            return (replace(deck, holes=(hatch.corners,), arcs=hatch.arcs),)
        back, end = -a - overlap, -b - overlap
        seam = [(back, 0.0), (back, reach), (reach, reach), (reach, end), (0.0, end)]
        opening: list[Vector] = []
        inserts = []
        for quadrant in _QUADRANTS:
            turn = -quadrant[0] * quadrant[1]  # a mirror image runs the other way round
            opening += (welded := [self._at(*place, quadrant) for place in seam][::turn])
            radii = (b, a) if turn > 0 else (a, b)
            outline = rounded([*welded, self._at(0, 0, quadrant)], [0.0] * len(seam) + [radii])
            inserts.append(
                Plate("insert", outline.corners, self.insert_thickness, (), outline.arcs)
            )
        return (replace(deck, holes=(tuple(opening),)), *inserts)
