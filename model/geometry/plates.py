"""Any structure of plates, listed in the case file with its crack, supports and loads."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..conditions import Crack, Load, Model
from ..description import Description
from ..errors import InputError, suggest
from ..hot_spot import HotSpot
from ..scaling import scaled
from ..structure import (
    DOFS,
    ZERO,
    AppliedLoad,
    Arc,
    Dof,
    EdgeLoad,
    EdgePressure,
    Layout,
    Line,
    PointLoad,
    Structure,
    Support,
)
from .crack_path import CrackPath, plan_routes
from .entries import LoadAction, LoadEntry, MaterialEntry, Name, Point, SupportEntry
from .listed_plate import ListedPlate
from .plating import Plating, plating_of
from .polygon import Polygon, edge_along, middle_shares
from .route import Route
from .user_defined import UserDefined

MAX_PLATES = 200

_PLACES: dict[LoadAction, tuple[str | None, ...]] = {
    "traction": ("line", "tube_end"),
    "force": ("point",),
    "pressure": ("plate",),
    "edge_pressure": ("line", "hole"),
    "body_force": ("plate", None),
    "temperature": ("plate", None),
}


class ListedSupport(SupportEntry):
    """A support along some lines, at a point, or round the end of a tube."""

    name: Name = "support"
    """The support's label in sketches."""
    lines: tuple[tuple[Point, Point], ...] = ()
    """The two ends, in mm, of each supported line."""
    point: Point | None = None
    """In place of `lines`: the supported point, in mm."""
    tube_end: Point | None = None
    """In place of `lines`, for a support all round the end of a tube or of bent plates: the point
    of the axis there, in mm."""

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if sum(map(bool, (self.lines, self.point, self.tube_end))) != 1:
            remedy = "Give either lines or point, or a tube_end"
            raise InputError("", "a support needs one place", remedy)
        if self.end_displacement and self.tube_end:
            raise InputError("", "a tube_end has no end_displacement", "Give only displacement")
        if self.end_displacement and any(line.start == line.end for line in self.places):
            raise InputError("", "a point has no end_displacement", "Give only displacement")
        return self

    @property
    def places(self) -> tuple[Line, ...]:
        """The lines as they are listed, or the point as a line of no length."""
        ends = self.lines if self.point is None else ((self.point, self.point),)
        return tuple(Line(*pair) for pair in ends)


class ListedLoad(LoadEntry):
    """A traction along a `line`, a force at a `point`, or another load on a `plate` or `hole`."""

    line: tuple[Point, Point] | None = None
    """The two ends, in mm, of a loaded line on the edge of one plate."""
    point: Point | None = None
    """The point, in mm, where a force acts."""
    plate: Name | None = None
    """The name of the plates under a pressure. A body force or temperature with none is on all."""
    hole: Point | None = None
    """For an `edge_pressure` all round a hole: any point within the opening, in mm."""
    tube_end: Point | None = None
    """For a traction all round the end of a tube or of bent plates: the point of the axis there, in
    mm."""

    @model_validator(mode="after")
    def _has_its_place(self) -> Self:
        places = _PLACES[self.action]
        given = [
            key for key in ("line", "point", "plate", "hole", "tube_end") if getattr(self, key)
        ]
        if given[1:] or next(iter(given), None) not in places:
            raise InputError(
                "",
                f"this load needs a {' or a '.join(filter(None, places))}, and no other place",
                "A traction goes with line, a force with point, a pressure with plate, and an "
                "edge_pressure with line or hole",
            )
        if self.end_traction and self.tube_end:
            raise InputError("", "a tube_end has no end_traction", "List its lines one by one")
        return self


class StressLine(Description):
    """A hot spot of the uncracked structure, and the line along which stress is read."""

    name: Name
    """The line's name in the results."""
    plate: Name
    """The name of the plate that is read."""
    line: tuple[Point, Point]
    """The two ends of the line, in mm: first the hot spot, and then a point away from it."""
    direction: Point = (1.0, 0.0, 0.0)
    """The direction of the normal stress that is read."""


class Plates(UserDefined):
    """The user's own plates. Balanced loads need no supports."""

    kind: str = "plates"
    plates: Annotated[tuple[ListedPlate, ...], Field(min_length=1, max_length=MAX_PLATES)]
    """The plates, each with its name, corners and thickness."""
    crack_paths: Annotated[tuple[CrackPath, ...], Field(max_length=20)] = ()
    """One path for each tip, by coordinates in mm; `crack.length` is measured along them."""
    supports: tuple[ListedSupport, ...] = ()
    """The supports, each with its place and the degrees of freedom that it fixes."""
    loads: tuple[ListedLoad, ...] = Field(default_factory=tuple)
    """The loads, each with its place, its size and the `load.kind` that it belongs to."""
    stress_lines: tuple[StressLine, ...] = ()
    """Where to read the uncracked structure; by default along the first crack path."""

    @property
    def plating(self) -> Plating:
        """The plates as a layout holds them, with their shapes."""
        has_tube = any(plate.corners is None for plate in self.plates)
        return plating_of(self.plates, tuple(path.points for path in self.crack_paths if has_tube))

    def _places(self, entry: ListedSupport | ListedLoad) -> tuple[Line, ...]:
        """The lines on which a support or a load acts; a point is a line of no length."""
        if entry.tube_end is not None:
            return tuple(self.plating.tube_end(entry.tube_end))
        if isinstance(entry, ListedSupport):
            return tuple(map(self.plating.line, entry.places))
        ends = entry.line or (entry.point and (entry.point, entry.point))
        return (self.plating.line(ends),) if ends else ()

    def routes(self) -> list[Route]:
        return _routes(self)

    def materials(self) -> list[MaterialEntry | None]:
        return [plate.material for plate in self.plates]

    def drilling_dof(self, support: int) -> Dof | None:
        every = self.plating.shapes
        middles = [edge_along(line, every).at(0.5) for line in self._places(self.supports[support])]
        shapes = [shape for shape in every if any(map(shape.touches, middles))]
        if any(shape.development for shape in shapes):
            return None
        normal = np.abs([shape.normal for shape in shapes]).min(axis=0)
        return DOFS[3 + int(normal.argmax())] if normal.max() > 1 - 1e-9 else None

    def hot_spots(self) -> tuple[HotSpot, ...]:
        return tuple(
            HotSpot(entry.name, entry.plate, self.plating.line(entry.line), entry.direction)
            for entry in self.stress_lines
        )

    def unused_keys(self, crack: Crack | None, load: Load, model: Model) -> dict[str, str]:
        unused = super().unused_keys(crack, load, model)
        if crack is not None:
            unused["geometry.stress_lines"] = "they are read only where there is no crack"
        elif self.stress_lines:
            unused["geometry.crack_paths"] = "there is no crack"
        return unused

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        _check_places(self)
        is_curved = any(plate.arcs for plate in self.plating.plates)
        if not _routes(self) and (crack is not None or not (self.stress_lines or is_curved)):
            raise InputError(
                "geometry.crack_paths",
                "no crack path is listed",
                "Add [[geometry.crack_paths]] with a tip and its points"
                + (", or [[geometry.stress_lines]]" if crack is None else ""),
            )
        super().check(crack, load, model)

    def is_plane(self) -> bool:
        plates = self.plating.plates
        return not any(plate.cylinder or z for plate in plates for _, _, z in plate.corners)

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        cuts, tips = self.crack_lines(crack) if crack else ((), ())
        supports = tuple(
            Support(
                f"{entry.name} {number}",
                self._places(entry),
                entry.held,
                entry.floating,
                *(entry.imposed if self.imposes(load) else ()),
            )
            for number, entry in enumerate(self.supports, 1)
        )
        lines = [line for support in supports for line in support.lines]
        loaded = [line for entry in self.loads for line in self._places(entry)]
        lines += sorted(loaded, key=lambda line: line.start == line.end)
        structure = Structure(
            self.plating.plates,
            cuts,
            tips,
            supports,
            tuple(dict.fromkeys(lines)),
        )
        acting = [entry for entry in self.loads if entry.kind == load.kind]
        written = (each for entry in acting for each in self._as_written(entry))
        return Layout(structure, tuple(scaled(each, self.scale(load)) for each in written))

    def _as_written(self, entry: ListedLoad) -> list[AppliedLoad]:
        lines = self._places(entry)
        if entry.edge_pressure is not None:
            edges: Sequence[Line | Arc] = lines or self.plating.hole_round(entry.hole or ZERO)
            return [EdgePressure(edge, entry.edge_pressure) for edge in edges]
        if entry.point is not None:
            return [PointLoad(lines[0].start, entry.force or ZERO)]
        if lines:
            stresses = entry.traction, entry.end_traction or entry.traction, entry.bending
            return [EdgeLoad(line, *(each or ZERO for each in stresses)) for line in lines]
        return [entry.over_plates(entry.plate)]


@lru_cache(maxsize=64)
def _routes(body: Plates) -> list[Route]:
    paths = [
        path.model_copy(update={"points": tuple(map(body.plating.place, path.points))})
        for path in body.crack_paths
    ]
    return plan_routes(paths, body.plating.shapes)


@lru_cache(maxsize=64)
def _check_places(body: Plates) -> None:
    """Refuse a support, load or stress line that misses the plates."""
    plating, shapes = body.plating, body.plating.shapes

    def named(key: str, name: str) -> list[Polygon]:
        names = [plate.name for plate in plating.plates]
        if name not in names:
            remedy = suggest(name, dict.fromkeys(names))
            raise InputError(f"{key}.plate", f"no plate is called '{name}'", remedy)
        return [shape for shape, own in zip(shapes, names, strict=True) if own == name]

    def require_places(key: str, entry: ListedSupport | ListedLoad, *, one_edge: bool) -> None:
        if entry.tube_end is not None and not body._places(entry):
            problem = f"no bent plate ends round {entry.tube_end}"
            raise InputError(f"{key}.tube_end", problem, "Give the point of its axis at the end")
        for line in body._places(entry):
            _require_on(key, line, shapes, one_edge=one_edge)

    for number, support in enumerate(body.supports):
        require_places(f"geometry.supports.{number}", support, one_edge=False)
    for number, entry in enumerate(body.loads):
        key = f"geometry.loads.{number}"
        require_places(key, entry, one_edge=entry.point is None)
        if entry.plate is not None:
            named(key, entry.plate)
        elif entry.hole is not None and not plating.hole_round(entry.hole):
            raise InputError(f"{key}.hole", f"{entry.hole} is in no hole", "Give the hole's middle")
    for number, spot in enumerate(body.hot_spots()):
        key = f"geometry.stress_lines.{number}"
        hosts = named(key, spot.plate)
        if math.dist(*spot.line) <= hosts[0].tolerance:
            raise InputError(f"{key}.line", "the line has no length", "Give two different ends")
        _require_on(key, spot.line, hosts)
        size, start = math.hypot(*spot.direction), np.array(spot.line.start)
        host = next(shape for shape in hosts if shape.touches(start))
        if not size or abs(host.normal_at(start) @ spot.direction) > 1e-3 * size:
            raise InputError(
                f"{key}.direction",
                f"{spot.direction} is not a direction in the plane of '{spot.plate}'",
                "Give that of the stress to read",
            )


def _require_on(key: str, line: Line, shapes: list[Polygon], *, one_edge: bool = False) -> None:
    """Refuse a line or point that is off the plates or, with `one_edge`, off a free edge."""
    edge = edge_along(line, shapes)
    if line.start == line.end and one_edge:
        raise InputError(key, "the line has no length", "Give two different ends")
    for point in edge.at([0.0] if line.start == line.end else middle_shares(edge, shapes)):
        hosts = [shape for shape in shapes if shape.touches(point)]
        near = tuple(point.round(3).tolist())
        if not hosts:
            raise InputError(key, f"{near} is not on the plate", "Keep to the plates' mid-planes")
        if one_edge and not (len(hosts) == 1 and hosts[0].on_edge(point)):
            raise InputError(
                key,
                f"near {near} the line is not the edge of just one plate",
                "A traction is a stress on a free edge; use a force or a pressure elsewhere",
            )
