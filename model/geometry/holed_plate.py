"""A plate with a round or elliptical hole, and one or two cracks from it."""

from dataclasses import replace
from typing import ClassVar, Literal

from ..close_up import CloseUp, Measure
from ..conditions import Crack, Load, Model
from ..contours import elliptical_hole
from ..errors import InputError
from ..hot_spot import HotSpot
from ..structure import Layout, Line, Structure, Tip, Vector
from ..units import Length
from .base import Geometry
from .section import Member, Wall, refuse_moment_on_clamp

_SIDES = {"left": -1.0, "right": 1.0}


class HoledPlate(Geometry):
    """A plate in z = 0, from y = 0 (left) to `width`, with a hole halfway along it.

    Cracks run across the load, and `crack.length` is measured from the hole's edge. A single one
    heads for the left edge. The nominal stress is that of the plate without its hole.
    """

    kind: str = "holed-plate"
    width: Length
    """Width of the plate, across the load."""
    length: Length
    """Length of the plate, along the load."""
    thickness: Length
    """Thickness of the plate."""
    radius: Length
    """Radius of the hole; for an ellipse, the semi-axis across the load."""
    radius_along: Length | None = None
    """The semi-axis along the load, for an elliptical hole."""
    hole_at: Length | None = None
    """From the left edge to the hole's centre; half the width, if not given."""
    cracks: Literal[1, 2] = 1
    """1 for a crack to the left of the hole, or 2 for one on each side."""

    load_kinds: ClassVar[tuple[str, ...]] = ("tension", "bending", "plate-bending")
    models: ClassVar[tuple[Model, ...]] = ("shell", "plane-strain")
    crack_options: ClassVar[tuple[str, ...]] = ("left_length", "right_length")
    coplanar: ClassVar[bool] = True

    @property
    def _centre(self) -> float:
        return self.hole_at or self.width / 2

    def _beside_hole(self, tip: str, distance: float) -> Vector:
        return 0.0, self._centre + _SIDES[tip] * (self.radius + distance), 0.0

    def _ligament(self, tip: str) -> float:
        return (self._centre if tip == "left" else self.width - self._centre) - self.radius

    def tips(self, crack: Crack) -> tuple[str, ...]:
        return tuple(_SIDES)[: self.cracks]

    def crack_limit(self, crack: Crack) -> float:
        tips = self.tips(crack)
        following = [tip for tip in tips if getattr(crack, f"{tip}_length") is None]
        return min(map(self._ligament, following or tips))

    def hot_spots(self) -> tuple[HotSpot, ...]:
        line = Line(*(self._beside_hole("left", at) for at in (0.0, self._ligament("left"))))
        return (HotSpot("hole", "plate", line, on_edge=True),)

    def close_ups(self, crack: Crack | None) -> tuple[CloseUp, ...]:
        y, along = self._centre, self.radius_along or self.radius
        reach = 1.4 * (self.radius + (crack.length if crack else self.radius))
        half = min(max(reach, 2 * along), self.length / 2)
        measures = [Measure("radius", Line((along, y, 0), (along, y + self.radius, 0)), (1, 0, 0))]
        if self.radius_along:
            axis = Line((-along, y, 0), (0, y, 0))
            measures.append(Measure("radius_along", axis, (0, 1, 0), 0.0))
        if crack is not None:
            measures.append(Measure("a", self.crack_lines(crack)[0][0], (-1, 0, 0)))
        box = (-half, max(y - reach, 0.0), 0.0), (half, min(y + reach, self.width), 0.0)
        return (CloseUp("The hole", (0, 0, 1), (1, 0, 0), *box, tuple(measures), ((0, y, 0),)),)

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        if self._centre >= self.width:
            raise InputError(
                "geometry.hole_at",
                "the hole's centre is outside the plate",
                f"Keep it below the width, {self.width:g} mm",
            )
        across = min(self._centre, self.width - self._centre)
        along_key = "radius_along" if self.radius_along else "radius"
        for key, room in (("radius", across), (along_key, self.length / 2)):
            if vars(self)[key] >= room:
                raise InputError(
                    f"geometry.{key}",
                    "the hole reaches the edge of the plate",
                    f"Keep it below {room:g} mm",
                )
        super().check(crack, load, model)
        refuse_moment_on_clamp(load)
        for tip in _SIDES if crack else ():
            if (length := getattr(crack, key := f"{tip}_length")) is None:
                continue
            if self.cracks == 1:
                raise InputError(f"crack.{key}", "there is only one crack", "Remove it")
            if length >= self._ligament(tip):
                raise InputError(
                    f"crack.{key}",
                    f"a length of {length:g} mm does not fit beside this hole",
                    f"Keep it below {self._ligament(tip):g} mm",
                )

    def crack_lines(self, crack: Crack) -> tuple[tuple[Line, ...], tuple[Tip, ...]]:
        lengths = {"left": crack.left_length, "right": crack.right_length}
        tips = tuple(
            Tip(tip, self._beside_hole(tip, lengths[tip] or crack.length))
            for tip in self.tips(crack)
        )
        return tuple(Line(self._beside_hole(tip.name, 0.0), tip.position) for tip in tips), tips

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        wall = Wall("plate", (0.0, 0.0), (self.width, 0.0), self.thickness)
        member = Member([wall], -self.length / 2, self.length / 2, "y", mouth=0.0)
        axes = (self.radius_along or self.radius, 0.0, 0.0), (0.0, self.radius, 0.0)
        hole = elliptical_hole((0.0, self._centre, 0.0), *axes)
        plate = replace(member.plates[0], holes=(hole.corners,), arcs=hole.arcs)
        cuts, tips = self.crack_lines(crack) if crack else ((), ())
        structure = Structure((plate,), cuts, tips, member.end_supports(load))
        return Layout(structure, member.end_loads(load))
