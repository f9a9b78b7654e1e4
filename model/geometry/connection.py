"""The connection of longitudinal stiffeners to a frame's flat bars (Liu 2021, chapters 6, 7)."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ..conditions import Crack, Load, Model
from ..description import Word
from ..errors import InputError
from ..hot_spot import HotSpot
from ..structure import AppliedLoad, Layout, Line, Plate, Pressure, Structure, Support, Vector
from ..units import Length, LengthOrZero
from .section import Member, Wall
from .stiffened import Stiffened
from .stiffener_crack import StiffenerCrack
from .traits import IdealBody


class Connection(Stiffened):
    """Stiffened plating with a flat bar standing on each web, cracked at one bar's toe.

    The bars run from x = -`connection_length` to the crack at x = 0, and their top edges are fixed
    vertically and sideways. The long edges of the plating are planes of symmetry. Of several
    stiffeners the middle one is cracked; of an even number, the one to the right of the middle.

    Under `pressure` both arms are `arm_length` long and end alike, as between equally spaced
    frames. The bar then does not turn, which the nominal stress of beam theory assumes.
    """

    kind: str = "connection"
    web_depth: Length = 250.0
    """From the mid-plane of the flange to that of the plate."""
    web_thickness: Length = 12.0
    """Thickness of the web."""
    flange_width: LengthOrZero = 90.0
    """The whole width of the flange; 0 for no flange."""
    flange_thickness: Length | None = None
    """Thickness of the flange; the web's, if not given."""
    flange_kind: Annotated[Literal["angle", "tee"], Word] = "angle"
    """An angle lies to the right of the web, a T to both sides."""
    plate_width: Length = 720.0
    """Width of plating for each stiffener."""
    plate_thickness: Length = 12.0
    """Thickness of the plating."""
    stiffeners: Annotated[int, Field(ge=1, le=15)] = 1
    """How many stiffeners lie side by side."""
    connection_length: Length = 600.0
    """Length over which the bar, with any brackets, stands on the web."""
    bar_height: Length = 300.0
    """Height of the flat bar above the top of the web."""
    bar_thickness: Length | None = None
    """Thickness of the flat bar; the web's, if not given."""
    bracket_length: LengthOrZero = 0.0
    """Part of the connection length over which the bar slopes down to its toe at the crack."""
    back_bracket_length: LengthOrZero = 0.0
    """Part of the connection length over which the bar slopes down at its other end."""
    arm_length: Length = 1000.0
    """From the crack to the loaded end beyond it."""
    back_length: Length = 1000.0
    """From the back of the bar to the other loaded end; under `pressure`, the `arm_length`."""
    frame: bool = False
    """Whether a transverse frame, as thick as the bar, fills the section at the bar's back."""
    far_end: Annotated[Literal["free", "continuous"], Word] = "free"
    """`continuous` fixes the rotation and deflection of the arm's end, as the next frame would."""

    load_kinds: ClassVar[tuple[str, ...]] = (*Stiffened.load_kinds, "pressure")
    crack_options: ClassVar[tuple[str, ...]] = ("flange_length",)

    @property
    def outstand(self) -> float:
        """How far the flange reaches from the web, in mm."""
        return self.flange_width / 2 if self.flange_kind == "tee" else self.flange_width

    @property
    def web_positions(self) -> list[float]:
        """The y of each web, in mm; the cracked one is at 0."""
        return [(k - self.stiffeners // 2) * self.plate_width for k in range(self.stiffeners)]

    @property
    def long_edges(self) -> tuple[float, float]:
        """The y of the two edges of the plating, in mm."""
        webs = self.web_positions
        return webs[0] - self.plate_width / 2, webs[-1] + self.plate_width / 2

    @property
    def _cracked_section(self) -> StiffenerCrack:
        return StiffenerCrack(self.web_depth, self.outstand, self.flange_kind == "tee")

    def detail_thickness(self) -> float:
        return (self.flange_width and self.flange_thickness) or self.web_thickness

    def dimensions_as(self, body: IdealBody) -> dict[str, float] | None:
        if body != "connection":
            return None
        return {
            "web_depth": self.web_depth,
            "web_thickness": self.web_thickness,
            "flange_width": self.flange_width,
            "flange_thickness": self.flange_thickness or self.web_thickness,
            "tee_flange": float(self.flange_kind == "tee"),
            "plate_width": self.plate_width,
            "plate_thickness": self.plate_thickness,
            "stiffeners": self.stiffeners,
            "connection_length": self.connection_length,
            "bar_height": self.bar_height,
            "bar_thickness": self.bar_thickness or self.web_thickness,
            "bracket_length": self.bracket_length,
            "back_bracket_length": self.back_bracket_length,
            "arm_length": self.arm_length,
            "back_length": self.back_length,
            "frame": float(self.frame),
            "continuous": float(self.far_end == "continuous"),
        }

    def crack_limit(self, crack: Crack) -> float:
        return self.web_depth + min(self.plate_width, self.long_edges[1])

    def hot_spots(self) -> tuple[HotSpot, ...]:
        toe = (0.0, 0.0, self.web_depth)
        along = min(self.web_depth, self.arm_length)
        spots = [
            HotSpot("web", "web", Line(toe, (0.0, 0.0, 0.0))),
            HotSpot("top", "web", Line(toe, (along, 0.0, self.web_depth))),
        ]
        if self.flange_width:
            spots.append(HotSpot("flange", "flange", Line(toe, (0.0, self.outstand, toe[2]))))
        return tuple(spots)

    def unused_keys(self, crack: Crack | None, load: Load, model: Model) -> dict[str, str]:
        unused: dict[str, str] = {}
        if not self.flange_width:
            keys = "geometry.flange_thickness", "geometry.flange_kind", "crack.flange_length"
            unused |= dict.fromkeys(keys, "there is no flange")
        if "pressure" in load.kinds:
            unused["geometry.back_length"] = "under pressure both arms have the arm_length"
        return unused

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        room = self.plate_width / 2
        if self.outstand >= room:
            raise InputError(
                "geometry.flange_width",
                f"the flange reaches {self.outstand:g} mm from the web, past its share of plate",
                f"Keep that below half the plate_width, {room:g} mm",
            )
        if self.bracket_length + self.back_bracket_length >= self.connection_length:
            raise InputError(
                "geometry.bracket_length",
                "the brackets leave no top edge at which to fix the bar",
                f"Keep their sum below the connection_length, {self.connection_length:g} mm",
            )
        if self.far_end == "continuous" and load.kind in ("bending", "plate-bending"):
            raise InputError(
                "geometry.far_end",
                "a moment on a continuous end goes into its support",
                'Bend a continuous stiffener with load.kind = "pressure"',
            )
        if self.frame and model == "solid":
            raise InputError(
                "geometry.frame",
                "the frame has no solid model",
                'Remove it, or use model = "shell"',
            )
        super().check(crack, load, model)

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        back = -self.connection_length - self._back_arm(load)
        member = Member(self._walls(), back, self.arm_length, "z", mouth=self.web_depth)
        bars = tuple(self._bar(y) for y in self.web_positions)
        fixed_tops = [Line(*bar.corners[2:]) for bar in bars]
        mirrors = [Line((back, y, 0.0), (self.arm_length, y, 0.0)) for y in self.long_edges]
        plates = member.plates + bars
        if self.frame:
            plates += (frame := self._frame(),)
            low_left, low_right, top_right, top_left = frame.corners
            fixed_tops.append(Line(top_left, top_right))
            mirrors += [Line(low_left, top_left), Line(low_right, top_right)]
        supports = (
            Support("held edge", tuple(fixed_tops), ("uy", "uz")),
            Support("symmetry", tuple(mirrors), ("uy", "rx", "rz")),
            *self._end_supports(member, load),
        )
        cuts, tips = self._cracked_section.lines(crack)
        loads: tuple[AppliedLoad, ...] = (
            (Pressure("plate", -self._pressure(member, load)),)
            if load.kind == "pressure"
            else member.end_loads(load)
        )
        return Layout(Structure(plates, cuts, tips, supports), loads)

    def _back_arm(self, load: Load) -> float:
        return self.arm_length if load.acts_with("pressure") else self.back_length

    def _walls(self) -> list[Wall]:
        left, right = self.long_edges
        top = self.web_depth
        walls = [Wall("plate", (left, 0.0), (right, 0.0), self.plate_thickness)]
        for y in self.web_positions:
            walls.append(Wall("web", (y, 0.0), (y, top), self.web_thickness))
            if self.flange_width:
                edge = y + self.outstand
                thickness = self.flange_thickness or self.web_thickness
                walls.append(
                    Wall("flange", (edge - self.flange_width, top), (edge, top), thickness)
                )
        return walls

    def _bar(self, y: float) -> Plate:
        foot, top = self.web_depth, self.web_depth + self.bar_height
        corners: tuple[Vector, ...] = (
            (-self.connection_length, y, foot),
            (0.0, y, foot),
            (0.0 - self.bracket_length, y, top),
            (self.back_bracket_length - self.connection_length, y, top),
        )
        return Plate("bar", corners, self.bar_thickness or self.web_thickness)

    def _frame(self) -> Plate:
        x, top = self.back_bracket_length - self.connection_length, self.web_depth + self.bar_height
        left, right = self.long_edges
        corners = ((x, left, 0.0), (x, right, 0.0), (x, right, top), (x, left, top))
        return Plate("frame", corners, self.bar_thickness or self.web_thickness)

    def _end_supports(self, member: Member, load: Load) -> tuple[Support, ...]:
        if self.far_end == "free":
            return member.end_supports(load)
        ends = (member.back, member.front) if load.acts_with("pressure") else (member.front,)
        webs = tuple(wall.at(x) for x in ends for wall in member.walls if wall.name == "web")
        clamps = member.end_supports(load) or [each for x in ends for each in member.clamp(x)]
        return (*clamps, Support("next frame", webs, ("uz",)))

    def _pressure(self, member: Member, load: Load) -> float:
        """The pressure for which beam theory gives the nominal stress at the root of the arm."""
        # The root moment is w L^2 over this, for a built-in, a guided and a free end.
        divisor = 12 if self.far_end == "continuous" else 3 if load.ends == "clamped" else 2
        line_load = divisor * load.stress * member.section_modulus / self.arm_length**2
        return line_load / (self.stiffeners * self.plate_width)
