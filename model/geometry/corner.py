"""A crack from a step or an attachment on a plate's edge (Liu 2021, section 2.4.7)."""

import math
from typing import Annotated, ClassVar

from pydantic import Field

from ..conditions import Crack, Load, Model
from ..errors import InputError
from ..hot_spot import HotSpot
from ..structure import Layout, Line, Plate, Structure, Tip, Vector
from ..units import Angle, Length
from .base import Geometry
from .section import Member, Wall, refuse_moment_on_clamp
from .traits import IdealBody


class Corner(Geometry):
    """A plate from y = 0 to `width`, with an attachment in its plane on the edge y = 0.

    The attachment's toe is at x = 0, halfway along the plate, and the crack runs from it straight
    across. Only the plate is loaded, and the nominal stress is that of the plate alone.
    """

    kind: str = "corner"
    width: Length
    """Width of the plate, without the attachment."""
    length: Length
    """Length of the plate, along the load; the corner lies halfway."""
    thickness: Length
    """Thickness of the plate."""
    attachment_height: Length
    """How far the attachment stands out from the edge."""
    attachment_length: Length | None = None
    """From toe to toe. If not given it runs to the end of the plate, and so is a step."""
    attachment_thickness: Length | None = None
    """Thickness of the attachment; the plate's, if not given."""
    angle: Annotated[Angle, Field(ge=5, le=90)] = 90.0
    """Slope of the attachment's ends: 90 is square, and 45 leaves an opening of 135 degrees."""
    sides: Annotated[int, Field(ge=1, le=2)] = 1
    """2 puts a like attachment on the far edge too, making a cruciform with one crack."""

    models: ClassVar[tuple[Model, ...]] = ("shell", "plane-strain")
    coplanar: ClassVar[bool] = True

    @property
    def _run(self) -> float:
        """The length of plate under one sloping end."""
        if self.angle == 90:
            return 0.0
        return self.attachment_height / math.tan(math.radians(self.angle))

    def dimensions_as(self, body: IdealBody) -> dict[str, float] | None:
        if body != "strip with attachment":
            return None
        return self._values_of("width", "length", "thickness", "attachment_height", "angle") | {
            "attachment_length": self.attachment_length or self.length / 2,
            "thickness_ratio": (self.attachment_thickness or self.thickness) / self.thickness,
        }

    def tips(self, crack: Crack) -> tuple[str, ...]:
        return ("edge",)

    def crack_limit(self, crack: Crack) -> float:
        return self.width

    def hot_spots(self) -> tuple[HotSpot, ...]:
        toe = (0.0, 0.0, 0.0)
        return (
            HotSpot("across", "plate", Line(toe, (0.0, self.width, 0.0))),
            HotSpot("along", "plate", Line(toe, (self.length / 2, 0.0, 0.0))),
        )

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        room = self.length / 2
        if self.attachment_length is not None and self.attachment_length >= room:
            raise InputError(
                "geometry.attachment_length",
                "the attachment reaches the end of the plate",
                f"Keep it below half the length, {room:g} mm, or leave it out for a step",
            )
        if self._run >= (room if self.attachment_length is None else self.attachment_length / 2):
            raise InputError(
                "geometry.angle",
                f"a slope of {self.angle:g} degrees does not reach the attachment_height",
                "Make it steeper, or the attachment lower or longer",
            )
        super().check(crack, load, model)
        refuse_moment_on_clamp(load)

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        wall = Wall("plate", (0.0, 0.0), (self.width, 0.0), self.thickness)
        member = Member([wall], -self.length / 2, self.length / 2, "y", mouth=0.0)
        height = self.attachment_height
        attachments = (self._attachment(0.0, -height), self._attachment(self.width, height))
        tips = () if crack is None else (Tip("edge", (0.0, crack.length, 0.0)),)
        structure = Structure(
            member.plates + attachments[: self.sides],
            tuple(Line((0.0, 0.0, 0.0), tip.position) for tip in tips),
            tips,
            member.end_supports(load),
        )
        return Layout(structure, member.end_loads(load))

    def _attachment(self, edge: float, rise: float) -> Plate:
        """The attachment on the edge y = `edge`, standing out by `rise` along y."""
        back = -(self.attachment_length or self.length / 2)
        back_run = 0.0 if self.attachment_length is None else self._run
        corners: tuple[Vector, ...] = (
            (back, edge, 0.0),
            (0.0, edge, 0.0),
            (0.0 - self._run, edge + rise, 0.0),
            (back + back_run, edge + rise, 0.0),
        )
        upward = corners if rise > 0 else corners[::-1]
        return Plate("attachment", upward, self.attachment_thickness or self.thickness)
