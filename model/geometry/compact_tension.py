"""The compact tension specimen of ASTM E399 and E647."""

import math
from typing import ClassVar

from ..conditions import Crack, Load, Model
from ..errors import InputError
from ..structure import Arc, Layout, Line, Plate, PointLoad, Structure, Tip, Vector
from ..units import Length
from .base import Geometry
from .traits import IdealBody, LoadPath

# The standard's proportions, as fractions of the width.
_HALF_HEIGHT, _OVERHANG, _PIN_OFFSET, _HOLE_RADIUS = 0.6, 0.25, 0.275, 0.125
_HOLE_ANGLES = [math.pi * k / 2 for k in range(4)]


class CompactTension(Geometry):
    """A standard specimen in z = 0, pulled along x by two pins on the load line y = 0.

    `crack.length` runs from the load line, and the notch is taken as part of the crack. The
    nominal stress is the force on a pin over `width` times `thickness`. Each pin bears at one
    point, as a loose one does; a snug pin would raise K by 4% at a/W = 0.2 and 1% at 0.3.
    """

    kind: str = "compact-tension"
    width: Length
    """W, from the load line to the back face."""
    thickness: Length
    """B, the thickness of the specimen."""

    load_kinds: ClassVar[tuple[str, ...]] = ("tension",)
    models: ClassVar[tuple[Model, ...]] = ("shell", "plane-strain")
    coplanar: ClassVar[bool] = True

    def dimensions_as(self, body: IdealBody) -> dict[str, float] | None:
        return self._values_of("width") if body == "compact specimen" else None

    def load_path(self) -> LoadPath:
        return LoadPath(pin_area=self.width * self.thickness)

    def tips(self, crack: Crack) -> tuple[str, ...]:
        return ("edge",)

    def crack_limit(self, crack: Crack) -> float:
        return self.width

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        if crack is None:
            raise InputError(
                "crack", "this specimen has no use without a crack", "Add [crack] with its length"
            )
        if load.ends == "clamped":
            raise InputError("load.ends", "the specimen turns freely on its pins", "Remove it")
        super().check(crack, load, model)

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        half, front = _HALF_HEIGHT * self.width, -_OVERHANG * self.width
        outline = (
            (-half, front, 0.0),
            (half, front, 0.0),
            (half, self.width, 0.0),
            (-half, self.width, 0.0),
        )
        holes = [tuple(self._on_hole(side, angle) for angle in _HOLE_ANGLES) for side in (-1, 1)]
        arcs = tuple(
            Arc(hole[k - 1], hole[k], (side * _PIN_OFFSET * self.width, 0.0, 0.0))
            for side, hole in zip((-1, 1), holes, strict=True)
            for k in range(len(hole))
        )
        plate = Plate("specimen", outline, self.thickness, tuple(holes), arcs)
        tips = () if crack is None else (Tip("edge", (0.0, crack.length, 0.0)),)
        cuts = tuple(Line((0.0, front, 0.0), tip.position) for tip in tips)
        force = load.stress * self.width * self.thickness
        pins = [PointLoad(self._on_hole(side, 0.0), (side * force, 0.0, 0.0)) for side in (-1, 1)]
        return Layout(Structure((plate,), cuts, tips), tuple(pins))

    def _on_hole(self, side: int, angle: float) -> Vector:
        x, y = _PIN_OFFSET + _HOLE_RADIUS * math.cos(angle), _HOLE_RADIUS * math.sin(angle)
        return side * x * self.width, y * self.width, 0.0
