"""The keys of a longitudinal's end connection, the parts that they describe, and their limits."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ..conditions import Crack, Load, Model
from ..description import Word
from ..errors import InputError
from ..units import Angle, Length, LengthOrZero
from .attachment import Attachment, Bracket, BracketKind
from .base import Geometry
from .profiles import StiffenerProfile, named_profile, standard_name
from .web_frame import SlotKind, WebFrame

_SIZES = ("web_depth", "web_thickness", "flange_width", "flange_thickness")


class EndConnection(Geometry):
    """A longitudinal where it passes through a frame in x = 0."""

    profile: Annotated[str, BeforeValidator(standard_name)] = "tee"
    """The section, such as "HP 300x11", "T 350x12+150x17", "L 250x12+90x16" or "FB 200x15"; or just
    flat, angle or tee. The keys of the web and the flange replace its sizes."""
    web_depth: Length | None = None
    """From the mid-plane of the plating to that of the flange, or to the top of a flat bar."""
    web_thickness: Length | None = None
    """Thickness of the longitudinal's web."""
    flange_width: Length | None = None
    """The whole width of a T; that of an angle or a bulb from the web's mid-plane."""
    flange_thickness: Length | None = None
    """Thickness of the flange."""
    plate_width: Length = 800.0
    """The spacing of the longitudinals."""
    plate_thickness: Length = 18.0
    """Thickness of the plating."""
    span: Length = 3000.0
    """The spacing of the frames."""
    frame_height: Length = 600.0
    """From the top of the longitudinal to where the frame is cut off and supported."""
    frame_thickness: Length = 12.0
    """Thickness of the frame's web, and of a lug or collar."""
    slot: Annotated[SlotKind, Word] = "lug"
    """An `open` slot leaves the web welded on one side, a `lug` joins its other side too, and a
    `collar` closes the slot."""
    slot_clearance: Length = 50.0
    """From the mid-plane and the edges of the flange to the edges of the slot."""
    slot_radius: LengthOrZero = 30.0
    """Radius of the slot's corners."""
    lug_height: Length | None = None
    """Height of the lug; half the web's depth, if not given."""
    bar_width: LengthOrZero = 150.0
    """Width of the flat bar that stiffens the frame and stands on the longitudinal; 0 for none."""
    bar_thickness: Length = 12.0
    """Thickness of the flat bar and the brackets."""
    bracket: Annotated[BracketKind, Word] = "none"
    """The bracket on the bar's side of the frame. A `soft` one has a circular arc for its free
    edge."""
    bracket_length: Length = 250.0
    """From the bar's edge to the bracket's toe."""
    bracket_height: Length | None = None
    """Height of the bracket; its length, if not given."""
    backing_bracket: Annotated[BracketKind, Word] = "none"
    """The bracket on the other side of the frame."""
    backing_length: Length = 250.0
    """From the frame to the backing bracket's toe."""
    backing_height: Length | None = None
    """Height of the backing bracket; its length, if not given."""
    toe_height: LengthOrZero = 15.0
    """Height of the square end of each bracket."""
    toe_angle: Annotated[Angle, Field(ge=5, lt=60)] = 15.0
    """The slope of a soft bracket at its toe."""
    scallop_radius: LengthOrZero = 0.0
    """Radius of a quarter circle that is cut from the heel of the bar and the brackets; 0 for
    none."""
    crack_at: Annotated[Literal["toe", "heel", "scallop"], Word] = "toe"
    """Where the crack starts, and the first hot spot. Behind a backing bracket the `heel` is that
    bracket's toe."""
    scallop_crack_angle: Annotated[Angle, Field(ge=5, le=85)] = 15.0
    """Angle from the flange to a crack that runs radially from the scallop."""
    span_point: LengthOrZero = 0.0
    """For Kb: how far from the frame the effective bending span starts, on the bar's side."""
    back_span_point: LengthOrZero = 0.0
    """For Kb: how far from the frame the effective bending span starts, on the other side."""

    @property
    def section(self) -> StiffenerProfile:
        """The longitudinal's mid-planes."""
        named = named_profile(self.profile, self.plate_thickness)
        sizes = _SIZES if named.flange_width else _SIZES[:2]
        return named._replace(**{key: size for key in sizes if (size := vars(self)[key])})

    @property
    def frame(self) -> WebFrame:
        """The frame at the middle of the model."""
        depth = self.section.web_depth
        return WebFrame(
            self.section,
            self.plate_width,
            depth + self.frame_height,
            self.frame_thickness,
            self.slot,
            self.slot_clearance,
            self.slot_radius,
            self.lug_height or depth / 2,
        )

    @property
    def front(self) -> Attachment | None:
        """The bar and its bracket."""
        bracket = self._bracket("bracket", self.bracket, self.bracket_length, self.bracket_height)
        return self._attachment("bar" if self.bar_width else "bracket", 1, self.bar_width, bracket)

    @property
    def back(self) -> Attachment | None:
        """The backing bracket."""
        sizes = self.backing_length, self.backing_height
        bracket = self._bracket("backing", self.backing_bracket, *sizes)
        return self._attachment("backing bracket", -1, 0.0, bracket)

    @property
    def attachments(self) -> tuple[Attachment, ...]:
        """Those that there are."""
        return tuple(filter(None, (self.front, self.back)))

    def _bracket(
        self, key: str, kind: BracketKind, length: float, height: float | None
    ) -> Bracket | None:
        if kind == "none":
            return None
        angle = self.toe_angle if kind == "soft" else None
        return Bracket(key, length, height or length, self.toe_height, angle)

    def _attachment(
        self, name: str, side: float, bar_width: float, bracket: Bracket | None
    ) -> Attachment | None:
        if not bar_width and bracket is None:
            return None
        place = name, side, self.section.web_depth, self.frame_height
        return Attachment(*place, self.bar_thickness, bar_width, bracket, self.scallop_radius)

    def unused_keys(self, crack: Crack | None, load: Load, model: Model) -> dict[str, str]:
        brackets = {self.bracket, self.backing_bracket}
        in_scallop = self.crack_at == "scallop"
        only_kb = "only Kb uses it, which is that of the uncracked body under pressure"
        has_kb = crack is None and load.kind == "pressure"
        reasons = [
            (not self.section.flange_width, "there is no flange", "flange_width flange_thickness"),
            (self.slot == "collar", "a collar closes the slot", "slot_clearance slot_radius"),
            (self.slot != "lug", "there is no lug", "lug_height"),
            (not self.attachments, "there is no bar or bracket", "bar_thickness"),
            (self.bracket == "none", 'bracket is "none"', "bracket_length bracket_height"),
            (self.back is None, 'backing_bracket is "none"', "backing_length backing_height"),
            (brackets == {"none"}, "there is no bracket", "toe_height"),
            ("soft" not in brackets, "no bracket is soft", "toe_angle"),
            (not in_scallop, 'crack_at is not "scallop"', "scallop_crack_angle"),
            (not has_kb, only_kb, "span_point back_span_point"),
        ]
        unused = {
            f"geometry.{key}": why for holds, why, keys in reasons if holds for key in keys.split()
        }
        if in_scallop or not self.section.flange_width:
            unused["crack.flange_length"] = "no flange is cracked"
        return unused | {"load.ends": "the ends of a longitudinal are always built in"}

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        self._check_sizes()
        super().check(crack, load, model)

    def _check_sizes(self) -> None:
        if (outstand := self.section.outstand) >= self.plate_width / 2:
            raise InputError(
                "geometry.flange_width" if self.flange_width else "geometry.plate_width",
                f"the flange reaches {outstand:g} mm from the web, past its share of plating",
                "Keep that below half the plate_width",
            )
        self.frame.check()
        if self.front is None:
            self._check_bare()
        elif self.crack_at == "scallop" and not self.scallop_radius:
            raise InputError("geometry.crack_at", "there is no scallop", "Give a scallop_radius")
        for attachment in self.attachments:
            self._check_attachment(attachment)
        for key in ("span_point", "back_span_point"):
            if vars(self)[key] >= self.span / 4:
                raise InputError(
                    f"geometry.{key}",
                    "this leaves too little of the span",
                    f"Keep it below a quarter of the span, {self.span / 4:g} mm",
                )

    def _check_bare(self) -> None:
        needs_one = {
            "backing_bracket": self.backing_bracket != "none",
            "scallop_radius": self.scallop_radius > 0,
            "crack_at": self.crack_at == "scallop",
        }
        if key := next(filter(needs_one.get, needs_one), None):
            raise InputError(
                f"geometry.{key}",
                "no bar or bracket stands on the longitudinal ahead of the frame",
                "Remove this key, or give a bar_width or a bracket",
            )

    def _check_attachment(self, attachment: Attachment) -> None:
        bracket = attachment.bracket
        if bracket is not None:
            bracket.check(self.frame_height)
        if attachment.reach >= 0.4 * self.span:
            raise InputError(
                f"geometry.{bracket.key}_length" if bracket else "geometry.bar_width",
                f"the toe is {attachment.reach:g} mm from the frame, too near the next one's",
                f"Keep that below 0.4 of the span, {0.4 * self.span:g} mm",
            )
        if bracket and self.slot != "collar" and attachment.height <= self.slot_clearance:
            raise InputError(
                f"geometry.{bracket.key}_height",
                "the bracket ends inside the slot, and is not welded to the frame",
                f"Make it higher than the slot_clearance, {self.slot_clearance:g} mm",
            )
        if self.scallop_radius >= (depth := attachment.depth_at_heel()):
            raise InputError(
                "geometry.scallop_radius",
                f"a scallop of {self.scallop_radius:g} mm cuts right through the {attachment.name}",
                f"Keep it below {math.floor(10 * depth) / 10:g} mm",
            )
