"""The paths along which a crack grows through listed plates."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from ..arrays import Floats
from ..contours import plane_axes
from ..description import Description
from ..edges import EdgeCurve, Straight, as_vector
from ..errors import InputError
from ..structure import Line, Vector
from ..turning.piece import CurvePiece
from .curved_path import as_edge, smooth_pieces
from .entries import Name, Point
from .polygon import Polygon, breaks_along, edge_along
from .route import Route, StopHole

_TYPED = 1e-3
"""A path that starts or ends within this share of an arc's radius from it is meant to be on it."""


class CrackPath(Description):
    """The path of one tip. If it starts where another path ends, it waits for that one's tip."""

    tip: Name
    """The tip's name in the results."""
    points: Annotated[tuple[Point, ...], Field(min_length=2, max_length=200)]
    """The points of the path, in mm, joined by straight lines. It may start anywhere in a hole, end
    in one, or run through one."""
    smooth: bool | None = None
    """True joins the points by a smooth curve instead; three of them give a circular arc."""


class _Leg(NamedTuple):
    """A part of a path that lies wholly in plates, or wholly in an opening."""

    line: Line
    edge: EdgeCurve
    is_open: bool


def plan_routes(paths: Sequence[CrackPath], plates: Sequence[Polygon]) -> list[Route]:
    """Check the paths against the plates, and find the crack length at each of their points."""
    tolerance = plates[0].tolerance
    listed = [
        (
            _on_arc_nearby(path.points[0], plates),
            *path.points[1:-1],
            _on_arc_nearby(path.points[-1], plates),
        )
        for path in paths
    ]

    def starting_at(point: Vector) -> int:
        return sum(math.dist(points[0], point) <= tolerance for points in listed)

    routes: list[Route] = []
    for number, (path, points) in enumerate(zip(paths, listed, strict=True)):
        key, first = f"geometry.crack_paths.{number}", points[0]
        if any(route.tip == path.tip for route in routes):
            raise InputError(f"{key}.tip", f"two tips are called '{path.tip}'", "Rename one")
        feeders = [
            route.arrivals[-1]
            for route in routes
            if math.dist(route.points[-1], first) <= tolerance
        ]
        pieces = smooth_pieces(key, points, plates) if path.smooth else []
        if pieces:
            legs = _smooth_legs(key, pieces, plates)
        else:
            legs = [leg for ends in pairwise(points) for leg in _legs(key, Line(*ends), plates)]
            legs = _without_run_out(key, legs, plates, is_fed=bool(feeders))
        first, last = legs[0].line.start, legs[-1].line.end
        on_edge = any(plate.on_edge(np.array(first)) for plate in plates)
        if not (feeders or starting_at(first) > 1 or (on_edge and _opens(first, plates))):
            raise InputError(
                f"{key}.points",
                f"the path starts at {first}, inside the body, which leaves a tip with no name",
                "Start on a free edge or at the end of an earlier path, or start a second path "
                "from the same point",
            )
        steps = (leg.edge.length for leg in legs)
        arrivals = tuple(accumulate(steps, initial=min(feeders, default=0.0)))
        junctions = [
            arrival + share * leg.edge.length
            for arrival, leg in zip(arrivals, legs, strict=False)
            for share in breaks_along(leg.edge, plates)[1:]
            if _count(leg.edge.at(share), plates) > 1
        ]
        holes = _stop_holes(legs, arrivals, plates)
        is_stopped = bool(holes) and holes[-1].leaves == arrivals[-1]
        severs = _count(last, plates) == 1 and any(p.on_edge(np.array(last)) for p in plates)
        dead_end = (is_stopped or not severs) and not starting_at(last)
        is_straight = all(isinstance(leg.edge, Straight) for leg in legs)
        curves = () if is_straight else tuple(leg.edge for leg in legs)
        corners = (first, *(leg.line.end for leg in legs))
        if pieces:  # the joints of its arcs are no corners
            corners, arrivals, curves = (first, last), (arrivals[0], arrivals[-1]), ()
        route = Route(path.tip, corners, arrivals, tuple(junctions), dead_end, holes, curves)
        routes.append(replace(route, pieces=tuple(pieces)))
    return routes


def _on_arc_nearby(point: Vector, plates: Sequence[Polygon]) -> Vector:
    """Few points of an arc can be typed exactly, so one that is very near is moved on to it."""
    if not any(plate.on_edge(np.array(point)) for plate in plates):
        for arc in (edge for plate in plates for edge in plate.edges if edge.is_arc):
            share, miss = arc.locate(point)
            if miss < _TYPED * min(float(arc.radius(share)), arc.length):
                return as_vector(arc.at(share))
    return point


def _is_on_an_arc(point: Vector, plates: Sequence[Polygon]) -> bool:
    arcs = ((edge, plate) for plate in plates for edge in plate.edges if edge.is_arc)
    return any(arc.locate(point)[1] <= plate.tolerance for arc, plate in arcs)


def _is_in_a_hole(point: Vector | Floats, plates: Sequence[Polygon]) -> bool:
    return any(plate.hole_at(np.array(point)) for plate in plates)


def _without_run_out(
    key: str, legs: list[_Leg], plates: Sequence[Polygon], *, is_fed: bool
) -> list[_Leg]:
    """The legs from where the path first meets a plate to where it leaves the body.

    It may be off the plates only in a hole, or in a notch that it meets by curved edges.
    """
    runs = [list(run) for _, run in groupby(legs, lambda leg: leg.is_open)]
    kept = []
    for k, run in enumerate(runs):
        is_first, is_last = k == 0, k == len(runs) - 1
        in_hole = run[0].is_open and all(_is_in_a_hole(leg.edge.at(0.5), plates) for leg in run)
        rims = [run[0].line.start] * (not is_first) + [run[-1].line.end] * (not is_last)
        is_known = in_hole or all(_is_on_an_arc(rim, plates) for rim in rims)
        if run[0].is_open and not (rims and is_known):
            raise _stray(key, run[0].edge.at(0.5), "is on no plate")
        if not run[0].is_open or not ((is_first and not is_fed) or (is_last and not in_hole)):
            kept += run
    return kept


def _stop_holes(
    legs: Sequence[_Leg], arrivals: Sequence[float], plates: Sequence[Polygon]
) -> tuple[StopHole, ...]:
    holes = []
    for is_open, run in groupby(range(len(legs)), lambda k: legs[k].is_open):
        if is_open:
            first, *_, last = 2 * list(run)
            rim = legs[first].line.start if first else legs[last].line.end
            holes.append(StopHole(arrivals[first], arrivals[last + 1], rim))
    end = legs[-1].line.end
    if not legs[-1].is_open and _is_on_an_arc(end, plates) and _is_in_a_hole(end, plates):
        holes += [StopHole(arrivals[-1], arrivals[-1], end)] * (_count(end, plates) == 1)
    return tuple(holes)


def _count(point: Vector | Floats, plates: Sequence[Polygon]) -> int:
    """How many plates a point lies on."""
    return sum(plate.touches(np.array(point)) for plate in plates)


def _opens(point: Vector, plates: Sequence[Polygon]) -> bool:
    """Whether a point on a plate's edge can be a crack's mouth, unlike one on a butt joint."""
    at = np.array(point)
    around = [plate for plate in plates if plate.touches(at)]
    normal = around[0].normal_at(at)
    along, across, _ = 100 * around[0].tolerance * plane_axes(normal)
    turns = np.arange(0.1, 6.3, 0.1)[:, None]
    ring = at + np.cos(turns) * along + np.sin(turns) * across
    coplanar = all(abs(plate.normal_at(at) @ normal) > 1 - 1e-9 for plate in around)
    return not coplanar or not np.any([plate.holds(ring) for plate in around], axis=0).all()


def _legs(key: str, line: Line, plates: Sequence[Polygon]) -> list[_Leg]:
    """A listed line, divided where it enters or leaves an opening."""
    if math.dist(*line) <= plates[0].tolerance:
        raise InputError(f"{key}.points", f"the point {line.start} is listed twice", "Remove one")
    edge, pieces = edge_along(line, plates), []
    for near, far in pairwise(breaks_along(edge, plates)):
        count = _count(middle := edge.at((near + far) / 2), plates)
        if count > 1:
            raise _along_junction(key, middle)
        if count and not any(plate.inside(middle) for plate in plates):
            raise _stray(key, middle, "runs along an edge")
        pieces.append((near, far, not count))
    legs = []
    for is_open, run in groupby(pieces, lambda piece: piece[2]):
        (near, _, _), *_, (_, far, _) = 2 * list(run)
        start = as_vector(edge.at(near)) if near else line.start
        own = Line(start, line.end if far == 1 else as_vector(edge.at(far)))
        legs.append(_Leg(own, edge if own == line else edge.part(near, far), is_open))
    return legs


def _smooth_legs(key: str, pieces: Sequence[CurvePiece], plates: Sequence[Polygon]) -> list[_Leg]:
    """The arcs of a smooth path, which must keep to the plates."""
    legs = [_Leg(Line(piece.start, piece.end), as_edge(piece), False) for piece in pieces]
    for leg in legs:
        for near, far in pairwise(breaks_along(leg.edge, plates)):
            middle = leg.edge.at((near + far) / 2)
            if _count(middle, plates) > 1:
                raise _along_junction(key, middle)
            if not any(plate.inside(middle) for plate in plates):
                raise _stray(key, middle, "is on no plate")
    return legs


def _along_junction(key: str, point: Floats) -> InputError:
    return InputError(
        f"{key}.points",
        f"near {tuple(point.round(3).tolist())} the path runs along an edge or a junction that "
        "plates share, where a shell has no K: stress varies as 1/sqrt(r) only if one plate lies "
        "all round the tip, and the real front is inside the weld",
        "Move the path to the weld's toe, parallel to the junction; for a crack that is not "
        'through the plate, use a geometry of kind "fillet-joint"',
    )


def _stray(key: str, point: Floats, what: str) -> InputError:
    return InputError(
        f"{key}.points",
        f"near {tuple(point.round(3).tolist())} the path {what}",
        "Keep it inside the plates' mid-planes",
    )
