"""A plate with a fillet-welded attachment, seen in section."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ..conditions import Crack, Load, Model
from ..description import Word
from ..errors import InputError
from ..structure import Arc, EdgeLoad, Layout, Line, Plate, Structure, Support, Tip, Vector
from ..units import Angle, Length, LengthOrZero
from . import weld_profile as profile
from .base import Geometry
from .section import refuse_moment_on_clamp
from .traits import IdealBody, ParentPlate, Representation
from .weld_profile import Path, Toe

MOST_TAPER = 1000.0
TAPER_POWERS = (0.25, 16.0)
LEAST_FEATURE = 1e-4
"""The smallest radius, depth or remaining flat, as a fraction of the plate's thickness."""


class FilletJoint(Geometry):
    """A T or cruciform joint, with the weld centred on the plate's length.

    x runs along the plate and y up the attachment. The plate's welded face is y = 0. The toe
    under study has the weld to its left, and a crack runs down from it along x = 0: from the
    corner of a sharp toe, the foot of a rounded one, or the bottom of a groove or undercut.
    """

    kind: str = "fillet-joint"
    thickness: Length
    """Thickness of the loaded plate."""
    length: Length
    """Length of the loaded plate."""
    width: Length | None = None
    """Length of the weld, across the plate; needed for solids only."""
    attachment_thickness: Length
    """Thickness of the attached plate."""
    attachment_height: Length
    """Height of the attached plate above the loaded one."""
    leg: Length
    """Leg of the weld along the plate, to the unrounded toe."""
    angle: Annotated[Angle, Field(ge=5, le=85)]
    """Angle between the weld's face and the plate."""
    toe_radius: LengthOrZero = 0.0
    """Radius of the toe on the plate; 0 is sharp."""
    attachment_radius: LengthOrZero = 0.0
    """Radius of the toe on the attachment."""
    sides: Annotated[int, Field(ge=1, le=2)] = 2
    """How many fillets each attachment has."""
    cruciform: bool = False
    """Whether the plate has the same attachment on its other face."""
    undercut: LengthOrZero = 0.0
    """How far the toe's radius dips below the plate's surface, as when ground to blend."""
    toe_taper: Annotated[float, Field(ge=1, le=MOST_TAPER)] = 1.0
    """The toe's radius at the plate over its radius at the weld's face, which it meets where an arc
    of `toe_radius` would."""
    toe_taper_power: Annotated[float, Field(ge=TAPER_POWERS[0], le=TAPER_POWERS[1])] = 1.0
    """Above 1, more of the taper is spent near the plate."""
    groove_depth: LengthOrZero = 0.0
    """Depth of a groove ground straight down on the toe."""
    groove_radius: Length | None = None
    """Radius of that groove, which is a U if deeper than this and part-circular if not."""
    root_slot: Annotated[Literal["none", "square", "rounded", "keyhole"], Word] = "none"
    """The ends of the gap that lack of penetration leaves under the attachment."""
    slot_length: Length | None = None
    """Whole length of the slot; by default the attachment's thickness."""
    slot_height: Length | None = None
    """Gap between attachment and plate; by default a twentieth of the plate's thickness."""
    keyhole_radius: Length | None = None
    """Radius of the slot's keyholes; by default the slot's height."""

    crack_kinds: ClassVar[tuple[str, ...]] = ("edge", "surface")
    models: ClassVar[tuple[Model, ...]] = ("plane-strain", "shell", "xfem", "solid")
    representation: ClassVar[Representation] = "weld section"

    @property
    def footprint(self) -> float:
        """Length of the attachment and its fillets on the plate, between unrounded toes."""
        return self.attachment_thickness + self.sides * self.leg

    @property
    def weld_height(self) -> float:
        """The leg of the weld along the attachment, in mm."""
        return self.leg * math.tan(math.radians(self.angle))

    @property
    def toe_depth(self) -> float:
        """How far the lowest point of the toe lies below the plate's surface."""
        return self.groove_depth or self.undercut

    @property
    def is_sharp(self) -> bool:
        """Whether the toe has no radius, so that its stress is singular."""
        return not (self.toe_radius or self.groove_depth)

    @property
    def net_thickness(self) -> float:
        """The thickness of the plate under the toe, less any groove or undercut, in mm."""
        return self.thickness - self.toe_depth * (2 if self.cruciform else 1)

    @property
    def corner(self) -> float:
        """The x of the unrounded toe."""
        return -self._toe().mouth.real

    @property
    def ends(self) -> tuple[float, float]:
        """The x of the plate's left and right ends."""
        middle = self.corner - self.footprint / 2
        return middle - self.length / 2, middle + self.length / 2

    def toe(self) -> Toe:
        """The toe that is analysed, in the joint's coordinates."""
        path, mouth = self._toe()
        return Toe(profile.moved(path, self.corner), mouth + self.corner)

    def outline(self) -> Path:
        """The boundary of the section, anticlockwise."""
        left, right = self.ends
        top = self._welded_face()
        if self.cruciform:
            return profile.closed(top + profile.flipped(top, -self.thickness / 2))
        under = [complex(x, -self.thickness) for x in (left, 0.0, right)]
        return profile.closed(top + profile.through(*under))

    def slots(self) -> tuple[Path, ...]:
        """The boundaries of the root slots that are holes. With one fillet the slot is open."""
        if self.root_slot == "none" or self.sides == 1:
            return ()
        end = self.slot_end()
        slot = profile.closed(end + profile.mirrored(end, self._centreline))
        return (slot, profile.flipped(slot, -self.thickness / 2)) if self.cruciform else (slot,)

    def slot_end(self) -> Path:
        """The end of the root slot that is nearer to the toe under study."""
        return profile.moved(profile.slot_end(self._gap, self._slot_radius), self._slot_span[1])

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        """The section, 1 mm thick. A surface crack leaves it uncut."""
        outline, slots = self.outline(), self.slots()
        section = Plate(
            "section",
            _corners(outline),
            thickness=1.0,
            holes=tuple(_corners(slot) for slot in slots),
            arcs=tuple(
                Arc(_vector(start), _vector(end), _vector(centre))
                for loop in (outline, *slots)
                for start, end, centre in loop
                if centre is not None
            ),
        )
        cuts: tuple[Line, ...] = ()
        tips: tuple[Tip, ...] = ()
        if crack is not None and crack.kind == "edge":
            tip = Tip("edge", (0.0, -self.toe_depth - crack.length, 0.0))
            cuts, tips = (Line((0.0, -self.toe_depth, 0.0), tip.position),), (tip,)
        ends = [Line((x, 0.0, 0.0), (x, -self.thickness, 0.0)) for x in self.ends]
        supports = tuple(
            Support(name, (end,), ("ux",), floating=True)
            for name, end in zip(("left end", "right end"), ends, strict=True)
            if load.ends == "clamped"
        )
        back = -load.stress if load.kind == "bending" else load.stress
        loads = tuple(
            EdgeLoad(end, (outward * load.stress, 0.0, 0.0), (outward * back, 0.0, 0.0))
            for outward, end in zip((-1, 1), ends, strict=True)
        )
        return Layout(Structure((section,), cuts, tips, supports), loads)

    def dimensions_as(self, body: IdealBody) -> dict[str, float] | None:
        if body != "fillet joint" or self.toe_depth or self.toe_taper > 1:
            return None  # no formula has a ground toe, or one of varying radius
        sizes = self._values_of(
            "thickness", "attachment_thickness", "leg", "angle", "toe_radius", "sides"
        )
        return sizes | {
            "footprint": self.footprint,
            "plain": float(not self.cruciform and self.root_slot == "none"),
            "upper_radius": self.attachment_radius / self.thickness,
            "tallness": self.attachment_height / self.footprint,
            "clearance": (self.length - self.footprint) / 2 / self.thickness,
        }

    def parent_plate(self) -> ParentPlate:
        return ParentPlate(self.length, self.width, self.thickness, self.net_thickness)

    def tips(self, crack: Crack) -> tuple[str, ...]:
        return ("deepest", "surface") if crack.kind == "surface" else ("edge",)

    def crack_limit(self, crack: Crack) -> float:
        if crack.kind == "surface" and crack.aspect and self.width:
            return min(self.net_thickness, crack.aspect * self.width / 2)
        return self.net_thickness

    def depths_through_wall(self, crack: Crack) -> tuple[float, float] | None:
        return self.toe_depth, self.thickness

    def unused_keys(self, crack: Crack | None, load: Load, model: Model) -> dict[str, str]:
        unused = {}
        if self.root_slot != "keyhole":
            unused["geometry.keyhole_radius"] = "the root slot is not a keyhole"
        if self.root_slot == "none":
            keys = "geometry.slot_length", "geometry.slot_height"
            unused |= dict.fromkeys(keys, "there is no root slot")
        if not self.groove_depth:
            unused["geometry.groove_radius"] = "the groove has no depth"
        else:
            unused["geometry.toe_radius"] = "the groove removes the toe"
        if self.toe_taper == 1:
            unused["geometry.toe_taper_power"] = "the toe has no taper"
        if model != "solid":
            unused["geometry.width"] = "only a solid has a width"
        return unused

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        super().check(crack, load, model)
        refuse_moment_on_clamp(load)
        if model == "solid" and self.width is None:
            raise InputError("geometry.width", "a solid needs it", "Give the length of the weld")
        if model == "solid" and crack is not None and crack.kind != "surface":
            raise InputError(
                "crack.kind",
                "a solid fillet joint takes a surface crack",
                'Use "surface", or analysis.model = "plane-strain" for a straight front',
            )

    def _toe(self) -> Toe:
        """The toe that is analysed, with the origin at its unrounded corner."""
        angle = math.radians(self.angle)
        if self.groove_depth and self.groove_radius:
            return profile.ground_toe(angle, self.groove_radius, self.groove_depth)
        if self.toe_taper > 1:
            return profile.tapered_toe(angle, self.toe_radius, self.toe_taper, self.toe_taper_power)
        return profile.circular_toe(angle, self.toe_radius, self.undercut)

    @property
    def _centreline(self) -> float:
        return self.corner - self.leg - self.attachment_thickness / 2

    @property
    def _upper_setback(self) -> float:
        """How far the attachment's radius reaches along the weld's face, and up the attachment."""
        return self.attachment_radius * math.tan(math.radians(90 - self.angle) / 2)

    def _welded_face(self) -> Path:
        """From the plate's right end, over the attachment, to its left end."""
        left, right = self.ends
        angle = math.radians(self.angle)
        upper_toe = complex(self.corner - self.leg, self.weld_height)
        leaves = upper_toe + self._upper_setback * complex(math.cos(angle), -math.sin(angle))
        joins = upper_toe + 1j * self._upper_setback
        top = complex(upper_toe.real, self.attachment_height)
        toe = self.toe()
        near = (
            *profile.through(complex(right), toe.foot),
            *toe.path,
            profile.Edge(leaves, joins, joins + self.attachment_radius),
            *profile.through(joins, top),
        )
        if self.sides == 2:
            return near + profile.mirrored(near, self._centreline)
        back = upper_toe.real - self.attachment_thickness
        if self.root_slot == "none":
            return near + profile.through(complex(back, top.imag), complex(back), complex(left))
        end = self.slot_end()
        roof = profile.through(complex(back, top.imag), complex(back, self._gap), end[0].start)
        return near + roof + end + profile.through(end[-1].end, complex(left))

    @property
    def _gap(self) -> float:
        return self.slot_height or self.thickness / 20

    @property
    def _slot_radius(self) -> float:
        radii = {"rounded": self._gap / 2, "keyhole": self.keyhole_radius or self._gap}
        return radii.get(self.root_slot, 0.0)

    @property
    def _slot_span(self) -> tuple[float, float]:
        """The slot is centred under the attachment or, with one fillet, starts at its back."""
        length = self.slot_length or self.attachment_thickness
        start = self._centreline - (length if self.sides == 2 else self.attachment_thickness) / 2
        return start, start + length

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        least = LEAST_FEATURE * self.thickness
        for key in ("toe_radius", "attachment_radius", "undercut", "groove_depth"):
            if 0 < getattr(self, key) < least:
                raise _refuse(key, "it is too small to mesh", f"Use 0, or at least {least:g} mm")
        self._check_treatment()
        self._check_fit(least)
        if self.root_slot != "none":
            self._check_slot(least)
        elif "root_slot" not in self.model_fields_set and (
            self.slot_length or self.slot_height or self.keyhole_radius
        ):
            raise _refuse("root_slot", "the slot has a size but no kind", "Name its ends")
        return self

    def _check_treatment(self) -> None:
        """Grinding, undercut and taper are three ways to shape a toe, and exclude each other."""
        used = {
            "groove_depth": self.groove_depth > 0,
            "undercut": self.undercut > 0,
            "toe_taper": self.toe_taper > 1,
        }
        chosen = [key for key, is_used in used.items() if is_used]
        if len(chosen) > 1:
            raise _refuse(chosen[1], f"it cannot be combined with {chosen[0]}", "Remove one")
        if self.groove_depth and self.groove_radius is None:
            raise _refuse("groove_radius", "the groove has no radius", "Give that of the burr")
        if self.groove_radius and "groove_depth" not in self.model_fields_set:
            raise _refuse("groove_depth", "the groove has no depth", "Give one, or 0 for none")
        if chosen and self.is_sharp:
            raise _refuse("toe_radius", f"a sharp toe has no {chosen[0]}", "Give a radius")
        if self.net_thickness < LEAST_FEATURE * self.thickness:
            most = self.thickness / (2 if self.cruciform else 1)
            raise _refuse(chosen[0], "it goes through the plate", f"Keep it below {most:g} mm")
        rounded = self.toe_radius * math.tan(math.radians(self.angle) / 2)
        if self.groove_depth and rounded > self._toe().foot.real:
            raise _refuse(
                "groove_depth",
                "the groove is too narrow to remove the rounded toe",
                "Grind deeper or wider, or give a smaller toe_radius",
            )

    def _check_fit(self, least: float) -> None:
        toe = self._toe()
        slope = math.cos(math.radians(self.angle))
        face = (self.leg + toe.head.real) / slope
        if face < least:
            key = "groove_radius" if self.groove_depth else "toe_radius"
            raise _refuse(
                key,
                f"{getattr(self, key):g} mm is too large for a leg of {self.leg:g} mm",
                f"It covers {-toe.head.real:.3g} mm of the leg: reduce it or lengthen the leg",
            )
        if face - self._upper_setback < least:
            raise _refuse(
                "attachment_radius",
                f"{self.attachment_radius:g} mm is too large for the weld's face",
                "Reduce it or lengthen the leg",
            )
        if (height := self.weld_height + self._upper_setback) > self.attachment_height - least:
            raise _refuse(
                "attachment_height",
                f"the weld is {height:.4g} mm high and overtops the attachment",
                "Raise it, or reduce the leg or the angle",
            )
        if (covered := self.footprint + 2 * toe.foot.real) > self.length - 2 * least:
            raise _refuse(
                "length",
                f"the weld covers {covered:.4g} mm and overhangs the plate",
                "Lengthen it, by some thicknesses on each side",
            )

    def _check_slot(self, least: float) -> None:
        start, end = self._slot_span
        if self.root_slot == "keyhole" and self._slot_radius < self._gap / 2 + least:
            raise _refuse(
                "keyhole_radius",
                "the keyhole is no wider than its slot",
                f"Make it more than {self._gap / 2:g} mm",
            )
        if (shortest := self.sides * (end - self.slot_end()[0].start.real)) > end - start - least:
            raise _refuse(
                "slot_length", "the slot is shorter than its ends", f"Exceed {shortest:.4g} mm"
            )
        key = "keyhole_radius" if self.root_slot == "keyhole" else "slot_height"
        reach = max(self._slot_radius, self._gap / 2)
        if reach - self._gap / 2 > self.thickness / 2 - least:
            raise _refuse(key, "the keyhole goes through half of the plate", "Reduce it")
        roof = self._gap / 2 + reach
        if roof > self.weld_height - least:
            raise _refuse(key, "the slot is higher than the weld", "Reduce it")
        face = self.corner - roof / math.tan(math.radians(self.angle))
        if end > min(face, self.toe().head.real) - least:
            raise _refuse(
                "slot_length", "the slot cuts through the weld", f"Shorten it, or reduce {key}"
            )


def _refuse(key: str, problem: str, remedy: str) -> InputError:
    return InputError(f"geometry.{key}", problem, remedy)


def _vector(point: complex) -> Vector:
    return (point.real, point.imag, 0.0)


def _corners(loop: Path) -> tuple[Vector, ...]:
    return tuple(_vector(edge.start) for edge in loop)
