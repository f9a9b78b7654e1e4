"""A stiffened panel with a centre crack (Murthy, Palani and Iyer)."""

import math
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from ..conditions import Crack, Load, Model
from ..errors import InputError
from ..structure import Layout, Line, Refinement, Structure, Tip
from ..units import Length
from .base import Geometry
from .section import Member, Wall, coincide, refuse_moment_on_clamp
from .traits import IdealBody, LoadPath

_JUNCTION_ELEMENTS = 40
"""Elements to a thickness where a cut ends on a junction, at which stress has no limit."""


class Panel(Geometry):
    """A plate in z = 0 with flat bars along the load, all centred on y = 0, as is the crack.

    Plate and stiffeners carry the same stress in tension. Under `plate-bending` they bend as one
    beam, and the nominal stress is that at the plate's face away from the stiffeners.

    The tips are `left` and `right`. A crack that climbs webs has `web-left-1`, `web-right-1` and
    so on from the middle outwards, and `web-middle`; in concentric stiffeners each name ends in
    `-top` or `-bottom`. A web has no tip once it is severed.
    """

    kind: str = "panel"
    width: Length
    """Across the load."""
    length: Length
    """Along the load; the crack lies halfway."""
    thickness: Length
    """Thickness of the plate."""
    stiffeners: Annotated[int, Field(ge=0, le=15)] = 2
    """How many stiffeners there are. With an even number the crack lies between two; with an odd
    number, under one."""
    stiffener_spacing: Length | None = None
    """Distance between stiffeners. If not given, the outer ones stand on the plate's edges."""
    stiffener_height: Length
    """The whole height of a stiffener; that of an eccentric one runs from the plate's mid-plane."""
    stiffener_thickness: Length | None = None
    """Thickness of a stiffener; the plate's, if not given."""
    eccentric: bool = True
    """Whether the stiffeners stand on one face, or are concentric: half on each."""
    broken: Annotated[int, Field(ge=0)] = 0
    """How many stiffeners, from the middle outwards, are severed in the plane of the crack."""
    pass_stiffeners: bool = False
    """Whether the crack may pass intact stiffeners and climb their webs. If not, it ends there."""
    web_growth: Annotated[float, Field(ge=0, le=100)] = 1.0
    """How many mm the crack climbs a web for each mm that it runs on in the plate; 0 leaves webs
    intact."""

    crack_kinds: ClassVar[tuple[str, ...]] = ("centre",)
    load_kinds: ClassVar[tuple[str, ...]] = ("tension", "plate-bending")
    crack_options: ClassVar[tuple[str, ...]] = ("angle",)

    @property
    def positions(self) -> list[float]:
        """The y of each stiffener, from the middle outwards."""
        places = (self._spacing * (k - (self.stiffeners - 1) / 2) for k in range(self.stiffeners))
        edge = self.width / 2
        snapped = (math.copysign(edge, y) if coincide(abs(y), edge) else y for y in places)
        return sorted(snapped, key=abs)

    @property
    def stiffener_area(self) -> float:
        """The cross-sectional area of one stiffener, in mm^2."""
        return self.stiffener_height * self._stiffener_thickness

    @property
    def _spacing(self) -> float:
        if self.stiffeners < 2:
            return self.width
        return self.stiffener_spacing or self.width / (self.stiffeners - 1)

    @property
    def _web_height(self) -> float:
        return self.stiffener_height if self.eccentric else self.stiffener_height / 2

    @property
    def _stiffener_thickness(self) -> float:
        return self.stiffener_thickness or self.thickness

    def dimensions_as(self, body: IdealBody) -> dict[str, float] | None:
        if body != "stiffened panel":
            return None
        return self._values_of("width", "thickness", "stiffeners", "broken", "stiffener_height") | {
            "stiffener_area": self.stiffener_area,
            "stiffener_spacing": self._spacing,
            "eccentric": float(self.eccentric),
        }

    def load_path(self) -> LoadPath:
        return LoadPath(stiffeners_bend=True)

    def tips(self, crack: Crack) -> tuple[str, ...]:
        return ("left", "right", *self.branch_tips(crack))

    def branch_tips(self, crack: Crack) -> tuple[str, ...]:
        if not self.pass_stiffeners:
            return ()
        return tuple(tip.name for tip in self._web_cracks(crack)[1])

    def crack_limit(self, crack: Crack) -> float:
        """Unless it may pass them, the crack stays between the nearest intact stiffeners."""
        barriers = [] if self.pass_stiffeners else self.positions[self.broken :]
        across = next((abs(y) for y in barriers if y), self.width / 2)
        slant = math.radians(crack.angle)
        along = self.length / 2 / abs(math.sin(slant)) if slant else math.inf
        return min(across / math.cos(slant), along)

    def breakpoints(self, crack: Crack) -> tuple[float, ...]:
        lengths = self._crossings()
        if self.pass_stiffeners and self.web_growth:
            intact = (y for y in self.positions[self.broken :] if y >= 0)
            for severs in (y + self._web_height / self.web_growth for y in intact):
                if severs < self.width / 2 and not any(coincide(severs, y) for y in lengths):
                    lengths.append(severs)
        return tuple(sorted(lengths))

    def _crossings(self) -> list[float]:
        """The crack lengths at which the tips in the plate pass under a stiffener."""
        passed = self.positions if self.pass_stiffeners else self.positions[: self.broken]
        return [y for y in passed if 0 < y < self.width / 2]

    def undefined(self, crack: Crack) -> str | None:
        if any(coincide(crack.length, y) for y in self._crossings()):
            return "K is undefined with the tip on a stiffener; use lengths on either side"
        return None

    def unused_keys(self, crack: Crack | None, load: Load, model: Model) -> dict[str, str]:
        unused = {}
        if not self.pass_stiffeners:
            unused["geometry.web_growth"] = "geometry.pass_stiffeners is not set"
        if all(abs(y) == self.width / 2 for y in self.positions[self.broken :]):
            keys = "geometry.pass_stiffeners", "geometry.web_growth"
            unused |= dict.fromkeys(keys, "no intact stiffener stands in the crack's way")
        if crack is not None and crack.turning and crack.starting_length is None:
            keys = "geometry.pass_stiffeners", "geometry.web_growth"
            unused |= dict.fromkeys(keys, "a turning crack passes stiffeners at its own rates")
        if not self.stiffeners:
            names = "stiffener_spacing", "stiffener_height", "stiffener_thickness", "eccentric"
            unused |= {f"geometry.{name}": "there are no stiffeners" for name in names}
        if self.stiffeners == 1:
            unused["geometry.stiffener_spacing"] = "there is one stiffener"
        return unused

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        super().check(crack, load, model)
        refuse_moment_on_clamp(load)
        if crack is not None and crack.angle and self.pass_stiffeners:
            raise InputError(
                "crack.angle",
                "a slanted crack does not pass stiffeners",
                "Remove it, or geometry.pass_stiffeners",
            )
        if crack is not None and crack.angle and (self.broken or self.stiffeners % 2):
            raise InputError(
                "crack.angle",
                "a slanted crack lies between intact stiffeners",
                "Use an even number of them with none broken, or remove it",
            )

    def member(self) -> Member:
        """The panel as a prismatic member.

        Returns
        -------
        Member
            The plate's wall comes first, and then those of the stiffeners from the middle out.
        """
        half, height = self.width / 2, self.stiffener_height
        tops = (height,) if self.eccentric else (height / 2, -height / 2)
        walls = [Wall("plate", (-half, 0.0), (half, 0.0), self.thickness)]
        walls += [
            Wall("stiffener", (y, 0.0), (y, z), self._stiffener_thickness)
            for y in self.positions
            for z in tops
        ]
        return Member(walls, -self.length / 2, self.length / 2, "z", mouth=-self.thickness / 2)

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        member = self.member()
        cuts: list[Line] = []
        tips: tuple[Tip, ...] = ()
        junctions = []
        if crack is not None:
            slant = math.radians(crack.angle)
            run, reach = crack.length * math.sin(slant), crack.length * math.cos(slant)
            cuts = [Line((run, -reach, 0.0), (0.0 - run, reach, 0.0))]
            tips = tuple(map(Tip, ("left", "right"), cuts[0]))
            cuts += [
                wall.at(0.0) for wall in member.walls[1:][: self.broken * (2 - self.eccentric)]
            ]
            web_cuts, web_tips = self._web_cracks(crack)
            cuts, tips = cuts + web_cuts, tips + web_tips
            junctions = [
                (0.0, y, 0.0)
                for number, y in enumerate(self.positions)
                if (number < self.broken or self._climbed(y, crack) > 0) != (abs(y) < crack.length)
            ]
        least = min(self.thickness, self._stiffener_thickness, self.stiffener_height)
        size = least / _JUNCTION_ELEMENTS
        structure = Structure(
            member.plates,
            tuple(cuts),
            tips,
            member.end_supports(load),
            refinements=tuple(Refinement(Line(point, point), size) for point in junctions),
            symmetric=not (crack and crack.angle),
        )
        as_beam = load if load.kind == "tension" else load.replace(kind="bending")
        return Layout(structure, member.end_loads(as_beam))

    def _climbed(self, y: float, crack: Crack) -> float:
        """How far the crack has climbed the intact web at `y`, in mm, were the web high enough."""
        if not self.pass_stiffeners or coincide(crack.length, abs(y)):
            return 0.0
        return self.web_growth * max(crack.length - abs(y), 0.0)

    def _web_cracks(self, crack: Crack) -> tuple[list[Line], tuple[Tip, ...]]:
        """The cuts in the webs that the crack has passed, and the tips in those not yet severed."""
        cuts, tips, height = [], [], self._web_height
        sides = {"": 1} if self.eccentric else {"-top": 1, "-bottom": -1}
        for number, y in list(enumerate(self.positions))[self.broken :]:
            if not (climbed := self._climbed(y, crack)):
                continue
            severed = climbed > height or coincide(crack.length, abs(y) + height / self.web_growth)
            rank = (number + 2 - self.stiffeners % 2) // 2
            name = f"web-{'left' if y < 0 else 'right'}-{rank}" if y else "web-middle"
            for side, sign in sides.items():
                end = (0.0, y, sign * (height if severed else climbed))
                cuts.append(Line((0.0, y, 0.0), end))
                tips += [] if severed else [Tip(name + side, end)]
        return cuts, tuple(tips)

    @model_validator(mode="after")
    def _check_stiffeners(self) -> Self:
        if self.positions and abs(self.positions[-1]) > self.width / 2:
            raise InputError(
                "geometry.stiffener_spacing",
                "the outer stiffeners stand beside the plate",
                f"Keep it at or below {self.width / (self.stiffeners - 1):g} mm",
            )
        choices = sorted({0, *range(self.stiffeners % 2, self.stiffeners + 1, 2)})
        if self.broken not in choices:
            raise InputError(
                "geometry.broken",
                f"{self.broken} of {self.stiffeners} cannot be broken alike on both sides",
                f"Use {' or '.join(map(str, choices))}",
            )
        return self
