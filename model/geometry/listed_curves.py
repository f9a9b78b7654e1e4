"""Rounded corners, curved edges and holes as users list them, and the arcs that they stand for."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from ..arrays import Floats
from ..contours import Contour, Rounding, arcs_through, elliptical_hole, rounded, setbacks
from ..description import Description
from ..errors import InputError
from ..structure import Arc, Vector
from ..units import Angle, Coordinate, Length, LengthOrZero
from .entries import Point
from .polygon import Polygon

Flatten = Callable[[Vector], Vector]
"""Takes a listed point to the plane in which its plate's arcs are drawn."""


def _table_or(table: type[Description], plain: Any) -> BeforeValidator:
    """Choose between the two by the form of the value, so that errors are about the one meant."""
    adapter = cache(lambda: TypeAdapter(plain, config={"allow_inf_nan": False}))

    def read(value: object) -> object:
        is_table = isinstance(value, Mapping | table)
        return table.model_validate(value) if is_table else adapter().validate_python(value)

    return BeforeValidator(read)


class ListedCorner(Description):
    """A corner that is rounded, or from which a curved edge runs to the next corner."""

    at: Point
    """The point, in mm, where the sharp corner would be."""
    radius: LengthOrZero | None = None
    """Radius of an arc that is tangent to both edges."""
    length_before: Length | None = None
    """For an elliptical corner, how much it takes of the edge from the corner before."""
    length_after: Length | None = None
    """For an elliptical corner, how much it takes of the edge to the next corner. At a right angle,
    the two lengths are its semi-axes."""
    edge_radius: Coordinate | None = None
    """Radius of the edge to the next corner: positive bulges out of the outline, and negative into
    it."""
    edge_through: Point | None = None
    """In place of `edge_radius`: any point of that arc, in mm. The arc may then exceed a half
    circle."""

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if (self.length_before is None) != (self.length_after is None):
            problem = "an elliptical corner needs both length_before and length_after"
            raise InputError("", problem, "Give both, or a radius")
        shapes = (self.radius, self.length_before, self.edge_radius, self.edge_through)
        if sum(shape is not None for shape in shapes) > 1:
            raise InputError(
                "",
                "a corner takes one of radius, length_before with length_after, edge_radius and "
                "edge_through",
                "Keep one of them",
            )
        return self

    @property
    def rounding(self) -> Rounding:
        """As `rounded` takes it."""
        if self.length_before and self.length_after:
            return self.length_before, self.length_after
        return self.radius or 0.0

    @property
    def key(self) -> str:
        """The key that gives it its shape."""
        return next((key for key, value in self if key != "at" and value is not None), "at")


Corner = Annotated[Point | ListedCorner, _table_or(ListedCorner, Point)]
Loop = Annotated[tuple[Corner, ...], Field(min_length=3, max_length=200)]


class ListedHole(Description):
    """A round or elliptical hole about a `centre`, or one with `corners` of one radius."""

    centre: Point | None = None
    """The centre of a round or elliptical hole, in mm."""
    radius: LengthOrZero | None = None
    """Radius of a round hole; with `corners`, of each corner that is a plain point."""
    radius_along: Length | None = None
    """The semi-axis of an ellipse in the direction of `angle`."""
    radius_across: Length | None = None
    """The other semi-axis of an ellipse."""
    angle: Angle | None = None
    """Direction of `radius_along`: from x, about the normal; from y in a plate square to x, and
    from the axis in a bent one."""
    corners: Loop | None = None
    """In place of a `centre`: the corners of the hole, in mm."""

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        given = {key for key, value in self if value is not None}
        ellipse = {"centre", "radius_along", "radius_across"}
        shapes = [{"centre", "radius"}, ellipse, {*ellipse, "angle"}, {"corners", "radius"}]
        if given not in [*shapes, {"corners"}]:
            raise InputError(
                "",
                f"a hole cannot be made of {' and '.join(sorted(given)) or 'no keys'}",
                "Give centre and radius; or centre, radius_along, radius_across and any angle; "
                "or corners and any radius",
            )
        if self.centre is not None and self.radius == 0:
            raise InputError("", "a round hole needs a radius above zero", "Give one, or remove it")
        return self


Hole = Annotated[ListedHole | Loop, _table_or(ListedHole, Loop)]


def sharp_corners(loop: Sequence[Vector | ListedCorner]) -> list[Vector]:
    """The points of a listed loop, before any is rounded."""
    return [corner.at if isinstance(corner, ListedCorner) else corner for corner in loop]


def hole_contour(key: str, hole: "Loop | ListedHole", flatten: Flatten, axes: Floats) -> Contour:
    """The corners and arcs of a hole. `axes` are those of its plate."""
    if not isinstance(hole, ListedHole):
        return loop_contour(key, hole, flatten)
    if hole.centre is None:
        assert hole.corners is not None
        return loop_contour(f"{key}.corners", hole.corners, flatten, hole.radius or 0.0)
    turn = math.radians(hole.angle or 0.0)
    along, across = [[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]] @ axes[:2]
    first, second = (hole.radius_along or hole.radius), (hole.radius_across or hole.radius)
    return elliptical_hole(flatten(hole.centre), first * along, second * across)


def loop_contour(
    key: str, loop: Sequence[Vector | ListedCorner], flatten: Flatten, radius: float = 0.0
) -> Contour:
    """The corners and arcs of a listed loop, in which plain points take a `radius`."""
    points = list(map(flatten, sharp_corners(loop)))
    tables = {k: corner for k, corner in enumerate(loop) if isinstance(corner, ListedCorner)}
    if not (tables or radius):
        return Contour(tuple(points))
    keys = [f"{key}.{k}.{tables[k].key}" if k in tables else "" for k in range(len(loop))]
    keys = [own or f"{key.removesuffix('.corners')}.radius" for own in keys]
    following = points[1:] + points[:1]
    for k, point in enumerate(points):
        if math.dist(point, following[k]) <= 1e-9 * np.ptp(points, axis=0).max():
            remedy = "List each once; the outline closes itself"
            raise InputError(f"{key}.{k}", "the next corner is the same point", remedy)

    normal = Polygon((points,), 0.0).normal
    curved = {
        k: _curved_edge(keys[k], corner, points[k], following[k], normal, flatten)
        for k, corner in tables.items()
        if corner.key.startswith("edge")
    }
    radii = [tables[k].rounding if k in tables else radius for k in range(len(loop))]
    taken = setbacks(points, radii)
    for k, point in enumerate(points):
        if radii[k] and (k - 1) % len(loop) in curved:
            problem = f"the corner at {point} ends a curved edge, and cannot be rounded"
            raise InputError(keys[k], problem, "Draw the fillet as an edge, with edge_radius")
        if radii[k] and k in tables and not taken[k].any():
            raise InputError(keys[k], f"the edges at {point} are in line", "Remove it")
        if taken[k - 1, 1] + taken[k, 0] > math.dist(points[k - 1], point) * (1 + 1e-9):
            larger = k if taken[k, 0] >= taken[k - 1, 1] else k - 1
            length, needed = math.dist(points[k - 1], point), taken[k - 1, 1] + taken[k, 0]
            most = "" if isinstance(size := radii[larger], tuple) else f"{size * length / needed:g}"
            raise InputError(
                keys[larger],
                f"the rounded corners need {needed:.6g} mm of an edge that is {length:.6g} mm long",
                f"Make them smaller{most and f', such as a radius of {most} mm'}",
            )
    corners, arcs = rounded(points, radii)
    within = {pieces[0].start: [arc.start for arc in pieces[1:]] for pieces in curved.values()}
    return Contour(
        tuple(point for corner in corners for point in (corner, *within.get(corner, ()))),
        (*arcs, *(arc for pieces in curved.values() for arc in pieces)),
    )


def _curved_edge(
    key: str, corner: ListedCorner, start: Vector, end: Vector, normal: Floats, flatten: Flatten
) -> tuple[Arc, ...]:
    if corner.edge_through is not None:
        middle = np.array(flatten(corner.edge_through))
    else:
        radius, half = corner.edge_radius or 0.0, math.dist(start, end) / 2
        if abs(radius) < half * (1 - 1e-9):
            problem = f"an arc of radius {abs(radius):g} mm cannot span {2 * half:.6g} mm"
            raise InputError(key, problem, f"Give at least {half:.10g} mm")
        rest = math.sqrt(radius**2 - half**2) if abs(radius) > half * (1 + 1e-9) else 0.0
        rise = math.copysign(half**2 / (max(abs(radius), half) + rest), radius)
        outwards = np.cross(np.subtract(end, start), normal) / (2 * half)
        middle = np.mean([start, end], axis=0) + rise * outwards
    try:
        return arcs_through(start, middle, end)
    except InputError:
        remedy = "Remove it for a straight edge, or curve it more"
        raise InputError(key, "this arc is as good as straight", remedy) from None
