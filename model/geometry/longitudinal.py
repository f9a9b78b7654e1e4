"""A longitudinal and its end connection, modelled from frame to frame as class rules do."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ..close_up import CloseUp
from ..conditions import Crack, Load
from ..hot_spot import HotSpot
from ..structure import AppliedLoad, Layout, Line, Pressure, Refinement, Structure, Support, Tip
from .end_connection import EndConnection
from .end_connection_views import close_ups_of
from .polygon import Polygon
from .section import Member, Wall
from .stiffener_crack import CrackLines, StiffenerCrack
from .traits import CrackedStiffener, LoadPath


class Longitudinal(EndConnection):
    """A longitudinal on its strip of plating, with its end connection at a frame in x = 0.

    The model is that of the Common Structural Rules: four spans, one stiffener wide, with both
    ends built in. `tension` is the hull girder's stress. Under `pressure`, `load.stress` is
    p s l^2 / 12 Z at the top of the longitudinal. See [ship details](ship-details.md).
    """

    kind: str = "longitudinal"

    load_kinds: ClassVar[tuple[str, ...]] = ("tension", "pressure")
    crack_options: ClassVar[tuple[str, ...]] = ("flange_length",)

    @property
    def member(self) -> Member:
        """The plating, web and flange, from end to end."""
        section, side, end = self.section, self.plate_width / 2, 2 * self.span
        top = section.web_depth
        walls = [
            Wall("plate", (-side, 0.0), (side, 0.0), self.plate_thickness),
            Wall("web", (0.0, 0.0), (0.0, top), section.web_thickness),
        ]
        if section.flange_width:
            left, right = section.flange_edges
            walls.append(Wall("flange", (left, top), (right, top), section.flange_thickness))
        return Member(walls, -end, end, "z", mouth=section.top)

    def pressure_for(self, stress: float) -> float:
        """The pressure that causes a nominal stress at the frames of a built-in beam.

        Parameters
        ----------
        stress
            At the top of the longitudinal, in MPa.

        Returns
        -------
        float
            12 Z stress / (s l^2), in MPa, with the whole strip of plating in Z.
        """
        return 12 * self.member.section_modulus * stress / (self.plate_width * self.span**2)

    def load_columns(self, load: Load) -> dict[str, float]:
        stresses = [s * part.stress for part, s in load.components() if part.kind == "pressure"]
        return {"pressure_kPa": 1000 * self.pressure_for(stresses[0])} if stresses else {}

    # The crack

    @property
    def _weld_ends(self) -> dict[str, float]:
        """The x at which the welds on top of the longitudinal end."""
        front, back = self.front, self.back
        heel = -back.reach if back else self.scallop_radius
        return {"toe": front.reach if front else 0.0, "heel": heel}

    @property
    def _cracked_section(self) -> StiffenerCrack:
        # In the frame's mid-plane the crack would run along a junction. It starts on the face.
        face = self.frame_thickness / 2 * (1 if self.crack_at == "toe" else -1)
        x, section = self._weld_ends.get(self.crack_at) or face, self.section
        return StiffenerCrack(section.web_depth, section.outstand, section.is_tee, x)

    @property
    def _from_scallop(self) -> Line:
        """The radial line from the scallop's edge to the far edge of the bar."""
        self._check_sizes()  # the longest crack may be asked for before anything is checked
        front, angle = self.front, math.radians(self.scallop_crack_angle)
        assert front is not None
        far = 2 * (front.reach + self.frame_height)
        start, end = (
            front.point(radius * math.cos(angle), radius * math.sin(angle))
            for radius in (self.scallop_radius, far)
        )
        shares = Polygon.of(front.plate(), 1e-9 * far).crossings(np.array(start), np.array(end))
        return _part_of(Line(start, end), min(share for share in shares if share > 1e-7))

    def crack_lines(self, crack: Crack) -> CrackLines:
        if self.crack_at != "scallop":
            return self._cracked_section.lines(crack)
        path = self._from_scallop
        cut = _part_of(path, crack.length / math.dist(*path))
        return (cut,), (Tip("scallop", cut.end),)

    def tips(self, crack: Crack) -> tuple[str, ...]:
        if self.crack_at == "scallop":
            return ("scallop",)
        return self._cracked_section.leading_tips(crack) + self.branch_tips(crack)

    def branch_tips(self, crack: Crack) -> tuple[str, ...]:
        return () if self.crack_at == "scallop" else self._cracked_section.flange_tips(crack)

    def crack_limit(self, crack: Crack) -> float:
        if self.crack_at == "scallop":
            return math.dist(*self._from_scallop)
        return self.section.web_depth + self.plate_width / 2

    def breakpoints(self, crack: Crack) -> tuple[float, ...]:
        if self.crack_at == "scallop":
            return ()
        return self._cracked_section.breakpoints(crack, self.crack_limit(crack))

    def undefined(self, crack: Crack) -> str | None:
        return None if self.crack_at == "scallop" else self._cracked_section.undefined(crack)

    def cracked_stiffener(self) -> CrackedStiffener | None:
        if self.crack_at == "scallop":
            return None
        return CrackedStiffener(self.section.web_depth, self.section.outstand, bending_counts=True)

    # Strength and hot spots

    def load_path(self) -> LoadPath:
        walls = tuple(wall.name for wall in self.member.walls)
        return LoadPath(carried_by=walls, pressure_bends=True)

    def thickness_key(self) -> str | None:
        return "bar_thickness" if self.crack_at == "scallop" else super().thickness_key()

    def cracked_thickness(self) -> float:
        return super().cracked_thickness() or self.section.web_thickness

    def detail_thickness(self) -> float:
        if self.crack_at == "scallop":
            return self.bar_thickness
        return self.section.flange_thickness or self.section.web_thickness

    def hot_spots(self) -> tuple[HotSpot, ...]:
        top, middle = self.section.web_depth, self.span / 2
        plate = "flange" if self.section.flange_width else "web"
        spots = []
        for (name, x), side in zip(self._weld_ends.items(), (1, -1), strict=True):
            line = Line((x, 0.0, top), (side * middle, 0.0, top))
            spots.append(HotSpot(name, plate, line, bending_share=self._bending_share(x, side)))
        if self.front is None and self.slot != "collar":
            end = self.frame.weld_top
            spots.append(HotSpot("slot", "web", Line((0.0, 0.0, end), (middle, 0.0, end))))
        if self.front is not None and self.scallop_radius:
            angle = math.radians(self.scallop_crack_angle)
            across = -math.sin(angle), 0.0, math.cos(angle)
            line = self._from_scallop
            spots.append(HotSpot("scallop", self.front.name, line, across, on_edge=True))
        return tuple(sorted(spots, key=lambda spot: spot.name != self.crack_at))

    def _bending_share(self, x: float, side: int) -> float:
        """The moment of a beam that is built in at the span points, over p s l^2 / 12."""
        span = self.span - self.span_point - self.back_span_point
        start = self.span_point if side > 0 else self.back_span_point
        along = max(side * x - start, 0.0) / span
        return (span / self.span) ** 2 * (1 - 6 * along + 6 * along**2)

    def close_ups(self, crack: Crack | None) -> tuple[CloseUp, ...]:
        return close_ups_of(self)

    # The layout

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        member, frame = self.member, self.frame
        plates = [*member.plates, *frame.plates(), *(each.plate() for each in self.attachments)]
        for x in self._frames[1:]:  # their slots and scallops are too far off to matter
            plates.append(frame.whole(x))
            plates += [replace(each, scallop=0.0).plate(x) for each in self.attachments]
        cuts, tips = self.crack_lines(crack) if crack else ((), ())
        loads: tuple[AppliedLoad, ...] = (
            (Pressure("plate", -self.pressure_for(load.stress)),)
            if load.kind == "pressure"
            else member.end_loads(load)
        )
        # Bending between the frames sets the moment at them, so it must be followed too.
        along = Refinement(Line((member.back, 0.0, 0.0), (member.front, 0.0, 0.0)), self.span / 20)
        body = Structure(tuple(plates), cuts, tips, self._supports(), refinements=(along,))
        return Layout(body, loads)

    @property
    def _frames(self) -> tuple[float, ...]:
        """The x of each frame between the ends, the middle one first."""
        return 0.0, -self.span, self.span

    def _supports(self) -> tuple[Support, ...]:
        member, top = self.member, self.frame.top
        lefts, rights, tops = zip(*map(self.frame.cut_edges, self._frames), strict=True)
        if self.bar_width:
            tops += tuple(Line((x, 0.0, top), (x + self.bar_width, 0.0, top)) for x in self._frames)
        supports = [Support("top of frame", tops, ("uz", "rx", "ry"))]
        for y, edges in ((-self.plate_width / 2, lefts), (self.plate_width / 2, rights)):
            lines = (Line((member.back, y, 0.0), (member.front, y, 0.0)), *edges)
            # Straight, but free to contract: a fixed width would stiffen the plating by
            # 1 / (1 - nu^2), and leave the longitudinal short of the nominal stress.
            supports.append(Support("symmetry", lines, ("uy",), floating=True))
            supports.append(Support("symmetry", lines, ("rx", "rz")))
        for x in (member.back, member.front):
            supports += member.clamp(x)
            supports.append(Support("clamped end", member.end(x), ("uz", "rx")))
            supports.append(Support("clamped end", (member.walls[1].at(x),), ("uy",)))
        return tuple(supports)


def _part_of(line: Line, share: float) -> Line:
    x, y, z = (start + share * (end - start) for start, end in zip(*line, strict=True))
    return Line(line.start, (x, y, z))
