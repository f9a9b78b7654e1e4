"""One entry of `plates`, and the plates of a layout that it stands for."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from ..contours import Contour, plane_axes
from ..cylinder import Development
from ..description import Description
from ..edges import as_vector
from ..errors import InputError
from ..structure import Cylinder, Line, Plate, Vector
from ..units import Length
from .entries import MaterialEntry, Name, Point
from .listed_curves import Hole, ListedHole, Loop, hole_contour, loop_contour, sharp_corners
from .polygon import Polygon

_SEAMS = np.radians(np.arange(150, 510, 15))
"""Where the strip that closes a tube may start, from its top; the lowest place comes first."""
_STRIP = math.radians(60)


class ListedPlate(Description):
    """A plate, flat or bent, given by its mid-plane. Plates are joined wherever they touch."""

    name: Name
    """The plate's name, which several plates may share."""
    corners: Loop | None = None
    """The corners in mm, in order round the edge; the normal follows them by the right-hand rule. A
    tube has none."""
    thickness: Length
    """Thickness of this plate."""
    holes: tuple[Hole, ...] = ()
    """Each opening: a list of its corners, or a table such as { centre = [0, 90], radius = 20 }."""
    material: MaterialEntry | None = None
    """This plate's own constants, such as { youngs_modulus = 70000 }; the others are from
    [material]."""
    axis: tuple[Point, Point] | None = None
    """Two points, in mm, of the axis that the plate is bent round. With no corners, they are the
    ends of a whole tube."""
    radius: Length | None = None
    """Distance from the `axis` to the mid-plane. Corners and holes are projected onto it along the
    radius."""
    lapped_on: Name | None = None
    """The name of an earlier plate that this one lies on and is welded to, as a doubler does."""
    weld_thickness: Length | None = None
    """Thickness of the strips that stand for a lap's welds; that of the thinner plate, if not
    given."""

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if (self.axis is None) != (self.radius is None):
            remedy = "Give both; to round a corner, write it as { at = [x, y], radius = r }"
            raise InputError("", "a bent plate needs an axis and a radius", remedy)
        if self.weld_thickness and not self.lapped_on:
            raise InputError("", "only a lapped plate has a weld_thickness", "Give lapped_on too")
        if self.axis is None and self.corners is None:
            raise InputError("", "this plate has no corners", "List them, or give a tube's axis")
        if self.axis is not None and self.axis[0] == self.axis[1]:
            raise InputError("", "the axis has no length", "Give two different points")
        if self.radius is not None and self.radius < 2 * self.thickness:
            problem = f"a radius of {self.radius:g} mm is too tight for a shell this thick"
            raise InputError("", problem, f"Keep it at or above {2 * self.thickness:g} mm")
        return self

    @property
    def cylinder(self) -> Cylinder | None:
        """The surface that it is bent to."""
        return Cylinder(Line(*self.axis), self.radius) if self.axis and self.radius else None

    @property
    def extremes(self) -> list[Vector]:
        """Points that show how large it is."""
        if self.corners is not None:
            return sharp_corners(self.corners)
        reach = self.radius or 0.0
        return [as_vector(np.add(end, side)) for end in self.axis or () for side in (-reach, reach)]


def laid_out(
    key: str, entry: ListedPlate, tolerance: float, paths: Sequence[Sequence[Vector]] = ()
) -> list[Plate]:
    """One plate, or two for a tube, whose seams keep clear of its holes and of the crack `paths`.

    It is refused by key unless its edges are flat and keep clear of each other.
    """
    if (cylinder := entry.cylinder) is None:
        assert entry.corners is not None
        outline = loop_contour(f"{key}.corners", entry.corners, as_vector)
        return [_plate(key, entry, outline, dict(enumerate(entry.holes)), None, tolerance)]
    if entry.corners is None:
        return _tube(key, entry, cylinder, tolerance, paths)
    corners = sharp_corners(entry.corners)
    unroll = Development.of(cylinder, corners)
    outline = loop_contour(f"{key}.corners", entry.corners, _Flatten(unroll))
    around = np.array([point[1] for point in map(_Flatten(unroll), corners)]) / cylinder.radius
    on_axis = (unroll.unrolled(corners)[:, 2] + cylinder.radius).min() <= tolerance
    if on_axis or abs(around - np.roll(around, 1)).max() > math.pi - 1e-6:
        raise InputError(
            f"{key}.corners",
            f"an edge of '{entry.name}' goes half way round the axis or more, or meets it",
            "Add corners along it. For a whole tube, leave the corners out",
        )
    return [_plate(key, entry, outline, dict(enumerate(entry.holes)), unroll, tolerance)]


class _Flatten:
    """Takes a listed point along the radius to its place on the unrolled plate."""

    def __init__(self, development: Development) -> None:
        self._development = development

    def __call__(self, point: Vector) -> Vector:
        return as_vector(self._development.unrolled(point) * [1, 1, 0])


def _plate(
    key: str,
    entry: ListedPlate,
    outline: Contour,
    holes: dict[int, "Loop | ListedHole"],
    unroll: Development | None,
    tolerance: float,
) -> Plate:
    """`outline` is that of the unrolled plate, if it is bent. `holes` are by their numbers."""
    _check_outline(key, entry.name, [outline], tolerance)
    normal = Polygon((outline.corners,), tolerance, outline.arcs).normal
    flatten = as_vector if unroll is None else _Flatten(unroll)
    contours = {
        number: hole_contour(f"{key}.holes.{number}", hole, flatten, plane_axes(normal))
        for number, hole in holes.items()
    }
    polygons = [hole for hole in contours.values() if not hole.arcs]
    if polygons:
        _check_outline(key, entry.name, [outline, *polygons], tolerance)
    _check_curves(key, entry.name, outline, contours, tolerance)
    plate = Plate(
        entry.name,
        outline.corners,
        entry.thickness,
        tuple(hole.corners for hole in contours.values()),
        tuple(arc for contour in (outline, *contours.values()) for arc in contour.arcs),
        entry.material.constants if entry.material else None,
    )
    if unroll is None:
        return plate
    if any(abs(arc.centre[1]) >= math.pi * unroll.radius for arc in plate.arcs):
        problem = f"the centre of an arc of '{entry.name}' lies over half way round its axis"
        raise InputError(f"{key}.corners", problem, "Give it a smaller radius")
    rolled = {
        at: as_vector(unroll.rolled(at)) for loop in (plate.corners, *plate.holes) for at in loop
    }
    return replace(
        plate,
        corners=tuple(rolled[at] for at in plate.corners),
        holes=tuple(tuple(rolled[at] for at in hole) for hole in plate.holes),
        arcs=tuple(
            replace(unroll.rolled_arc(arc), start=rolled[arc.start], end=rolled[arc.end])
            for arc in plate.arcs
        ),
        cylinder=entry.cylinder,
    )


def _shape(contours: Sequence[Contour], tolerance: float) -> Polygon:
    arcs = [arc for contour in contours for arc in contour.arcs]
    return Polygon([contour.corners for contour in contours], tolerance, arcs)


def _check_outline(key: str, name: str, contours: Sequence[Contour], tolerance: float) -> None:
    """Refuse an outline, with any polygonal holes, that is not flat or that crosses itself."""
    shape, outline = _shape(contours, tolerance), _shape(contours[:1], tolerance)
    points = np.vstack([shape.starts, shape.trace()])
    if np.linalg.norm(shape.ends - shape.starts, axis=1).min() <= tolerance:
        fault, remedy = "has the same corner twice", "List each once; the outline closes itself"
    elif shape.area and (warp := abs(shape.height(points)).max()) > tolerance:
        fault, remedy = f"is {warp:.2g} mm out of flat", "Give more digits, or split it in two"
    elif not shape.area or shape.crosses_itself() or outline.touching_arc():
        fault, remedy = "has edges that cross", "List the corners in order round the edge"
    elif not all(outline.inside(np.array(hole.corners[0])) for hole in contours[1:]):
        fault, remedy = "has a hole outside it", "Move the hole inside"
    else:
        return
    raise InputError(f"{key}.corners", f"'{name}' {fault}", remedy)


def _check_curves(
    key: str, name: str, outline: Contour, holes: dict[int, Contour], tolerance: float
) -> None:
    """Refuse a hole with arcs that is off its plate, or that meets another edge."""
    if not any(contour.arcs for contour in (outline, *holes.values())):
        return
    plate, shapes = _shape([outline], tolerance), {}
    for number, hole in holes.items():
        shapes[number] = shape = _shape([hole], tolerance)
        both, place = _shape([outline, hole], tolerance), f"{key}.holes.{number}"
        if (height := abs(plate.height(shape.trace())).max()) > tolerance:
            problem = f"this hole is {height:.3g} mm out of the plane of '{name}'"
            raise InputError(place, problem, "Give all three coordinates, in the mid-plane")
        if shape.touching_arc() or shape.crosses_itself():
            raise InputError(place, "this hole's edges cross", "List its corners in order round it")
        if both.touching_arc() or both.crosses_itself():
            remedy = "Move it or make it smaller. Draw a notch in the outline, with edge_radius"
            raise InputError(place, f"this hole cuts or touches the edge of '{name}'", remedy)
        if not plate.inside(shape.starts[0]):
            raise InputError(place, f"this hole lies outside '{name}'", "Move it inside")
        for earlier, other in list(shapes.items())[:-1]:
            gap = max(*(shape.box[0] - other.box[1]), *(other.box[0] - shape.box[1]))
            if gap <= tolerance and (
                (pair := _shape([holes[earlier], hole], tolerance)).touching_arc()
                or pair.crosses_itself()
                or shape.touches(other.starts[0])
                or other.touches(shape.starts[0])
            ):
                problem = f"this hole overlaps or touches holes.{earlier}"
                raise InputError(place, problem, "Move them apart, or draw the two as one")


def _tube(
    key: str,
    entry: ListedPlate,
    cylinder: Cylinder,
    tolerance: float,
    paths: Sequence[Sequence[Vector]],
) -> list[Plate]:
    """A plate cannot close on itself, so a narrow strip closes the tube."""
    top, radius = Development.of(cylinder), cylinder.radius
    spans = []
    for number, hole in enumerate(entry.holes):
        listed = hole.corners if isinstance(hole, ListedHole) else hole
        about = top.about(sharp_corners(listed) if listed else [getattr(hole, "centre")])  # noqa: B009
        contour = hole_contour(f"{key}.holes.{number}", hole, _Flatten(about), np.eye(3))
        edge = about.rolled(_shape([contour], tolerance).trace())
        spans.append(np.unwrap(top.unrolled(edge)[:, 1] / radius))
    legs = [np.unwrap(top.unrolled(path)[:, 1] / radius) for path in paths]

    def clearance(ranges: Sequence[np.ndarray]) -> np.ndarray:
        """For each place of the strip, the least angle from its seams to some ranges of angles."""
        least = np.full(len(_SEAMS), math.pi)
        for angles, seams in ((a, s) for a in ranges for s in (_SEAMS, _SEAMS + _STRIP)):
            off = abs((seams - (angles.min() + angles.max()) / 2 + math.pi) % math.tau - math.pi)
            least = np.minimum(least, np.maximum(off - np.ptp(angles) / 2, 0))
        return least

    needed = clearance([*spans, *(point for leg in legs for point in leg[:, None])])
    best = int(np.argmax((needed > 1e-3) * (clearance(spans + legs) + needed / 1000).round(9)))
    if needed[best] <= 1e-3:
        problem = f"the holes leave no two clear lines along '{entry.name}' for its seams"
        raise InputError(f"{key}.holes", problem, "List the tube as several bent plates")

    plates, length = [], math.dist(*cylinder.axis)
    for start, count in ((_SEAMS[best] + _STRIP, 5), (_SEAMS[best], 1)):
        middle = start + count * _STRIP / 2
        unroll = top.about([as_vector(top.rolled([0, radius * middle, 0]))])
        around = (radius * _STRIP * (np.arange(count + 1) - count / 2)).tolist()
        corners = [(length, y, 0.0) for y in around] + [(0.0, y, 0.0) for y in reversed(around)]
        holes = {
            number: hole
            for number, (hole, span) in enumerate(zip(entry.holes, spans, strict=True))
            if (span[0] - start) % math.tau < count * _STRIP
        }
        plates.append(_plate(key, entry, Contour(tuple(corners)), holes, unroll, tolerance))
    return plates
