"""A flat rectangular plate."""

import math
from typing import ClassVar

from ..conditions import Crack, Load, Model
from ..errors import InputError
from ..structure import DOFS, EdgeLoad, Layout, Line, Structure, Support, Tip, Vector
from ..units import Length
from .base import Geometry
from .section import Member, Wall, refuse_moment_on_clamp
from .traits import IdealBody, ParentPlate

_TIPS = {
    "edge": ("edge",),
    "centre": ("left", "right"),
    "double-edge": ("left", "right"),
    "surface": ("deepest", "surface"),
    "embedded": ("deepest", "surface"),
}


class FlatPlate(Geometry):
    """A plate in z = 0, from y = 0 (left, the mouth of an edge crack) to `width`.

    A slanted crack is turned anticlockwise about its mouth or its centre. Under `shear` one end
    is built in and the other carries a uniform shear stress that opens an edge crack.
    """

    kind: str = "plate"
    width: Length
    """Width of the plate, across the load."""
    length: Length
    """Length of the plate, along the load; the crack lies halfway."""
    thickness: Length
    """Thickness of the plate."""

    crack_kinds: ClassVar[tuple[str, ...]] = tuple(_TIPS)
    load_kinds: ClassVar[tuple[str, ...]] = ("tension", "bending", "plate-bending", "shear")
    models: ClassVar[tuple[Model, ...]] = ("shell", "plane-strain", "solid", "xfem")
    crack_options: ClassVar[tuple[str, ...]] = ("angle", "left_length", "right_length")
    coplanar: ClassVar[bool] = True

    def walls(self) -> list[Wall]:
        """The strips that make up the cross-section.

        Returns
        -------
        list of Wall
            From y = 0 to `width`.
        """
        return [Wall("plate", (0.0, 0.0), (self.width, 0.0), self.thickness)]

    def dimensions_as(self, body: IdealBody) -> dict[str, float] | None:
        # A subclass is written to add a hole or a step, which the strip's formulae do not know.
        if body != "strip" or type(self) is not FlatPlate:
            return None
        return self._values_of("width", "length", "thickness")

    def parent_plate(self) -> ParentPlate:
        bare = self.kind == "plate"
        return ParentPlate(self.length, self.width, self.thickness, self.thickness, bare)

    def tips(self, crack: Crack) -> tuple[str, ...]:
        return _TIPS[crack.kind]

    def crack_limit(self, crack: Crack) -> float:
        if crack.kind in ("surface", "embedded"):
            depth = self.thickness if crack.kind == "surface" else self.thickness / 2
            return min(depth, (crack.aspect or math.inf) * self.width / 2)
        across = self.width if crack.kind == "edge" else self.width / 2
        slant = math.radians(crack.angle)
        along = self.length / 2 / abs(math.sin(slant)) if slant else math.inf
        return min(across / math.cos(slant), along)

    def depths_through_wall(self, crack: Crack) -> tuple[float, float] | None:
        """With an edge crack the plate stands for a section, whose `width` is the thickness."""
        if crack.kind not in ("edge", "surface") or crack.angle:
            return None
        return 0.0, self.width if crack.kind == "edge" else self.thickness

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        super().check(crack, load, model)
        refuse_moment_on_clamp(load)
        if crack is not None:
            self._check_tip_lengths(crack)
        if load.kind == "plate-bending" and model in ("plane-strain", "xfem"):
            raise InputError(
                "analysis.model", f"{model} cannot bend out of its plane", 'Use "shell" or "solid"'
            )

    def _check_tip_lengths(self, crack: Crack) -> None:
        for key in ("left_length", "right_length"):
            if (length := getattr(crack, key)) is None:
                continue
            if self.tips(crack) != ("left", "right"):
                raise InputError(
                    f"crack.{key}", "only centre and double-edge cracks have it", "Remove it"
                )
            if length >= (limit := self.crack_limit(crack)):
                raise InputError(
                    f"crack.{key}",
                    f"a length of {length:g} mm does not fit in this {self.kind}",
                    f"Keep it below {limit:g} mm",
                )

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        member = Member(self.walls(), -self.length / 2, self.length / 2, "y", mouth=0.0)
        curved_front = crack is not None and crack.kind in ("surface", "embedded")
        cuts, tips = ((), ()) if crack is None or curved_front else self.through_crack(crack)
        if load.kind == "shear":
            supports: tuple[Support, ...] = (
                Support("built-in end", member.end(member.back), DOFS),
            )
            shear = (0.0, load.stress, 0.0)
            loads = tuple(EdgeLoad(line, shear, shear) for line in member.end(member.front))
        else:
            supports = member.end_supports(load)
            across_thickness = curved_front and load.kind == "bending"
            loads = member.end_loads(
                load.replace(kind="plate-bending") if across_thickness else load
            )
        symmetric = load.kind != "shear" and not (crack and crack.angle)
        return Layout(Structure(member.plates, cuts, tips, supports, symmetric=symmetric), loads)

    def through_crack(self, crack: Crack) -> tuple[tuple[Line, ...], tuple[Tip, ...]]:
        """The lines of an edge, centre or double-edge crack.

        Parameters
        ----------
        crack
            The crack.

        Returns
        -------
        tuple
            Its cuts, and its tips.
        """
        slant = math.radians(crack.angle)
        left, right = crack.left_length or crack.length, crack.right_length or crack.length

        def point(y: float, run: float) -> Vector:
            return (0.0 - run * math.sin(slant), y + run * math.cos(slant), 0.0)

        if crack.kind == "centre":
            ends = [point(self.width / 2, -left), point(self.width / 2, right)]
            cuts = [Line(*ends)]
        else:
            cuts = [Line(point(0, 0), point(0, left))]
            if crack.kind == "double-edge":
                cuts.append(Line(point(self.width, 0), point(self.width, -right)))
            ends = [cut.end for cut in cuts]
        return tuple(cuts), tuple(map(Tip, self.tips(crack), ends))
