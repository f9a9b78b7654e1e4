"""Placing the crack on a mesh: by its paths, or along the edges of a set, a seam or a slit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..errors import InputError
from ..geometry.crack_path import CrackPath
from ..geometry.route import Route
from ..structure import Vector
from .crack_line import straightened, trace_routes
from .mirrors import Mirror, with_crack
from .paths import PathPlanner
from .plating import SmoothSurface
from .smoothing import COPLANAR, has_curved_elements, smoothed
from .surface import SurfaceMesh, place

FOLD_ANGLE = 40.0
"""The default of `geometry.fold_angle`, in degrees."""
_SLIGHT = 0.02
"""Radians: facets that meet at less do not bend for it."""


@dataclass(frozen=True, eq=False)
class CrackSetting:
    """The mesh on which a crack is placed. Flags are for each edge."""

    surface: SurfaceMesh
    thickness: Floats
    steps: Flags
    """Seams other than folds and junctions: beams, and changes of thickness or material."""
    free: Flags
    mirrors: Sequence[Mirror]
    fold_angle: float | None


@dataclass(frozen=True, eq=False)
class CrackOnMesh:
    """The fields of `ImportedBody` that depend on the crack."""

    surface: SurfaceMesh
    seams: Flags
    folds: Flags
    edges: Indices
    routes: list[Route]
    mirrors: tuple[Mirror, ...]
    notes: list[str]
    plating: SmoothSurface | None = None


def by_paths(setting: CrackSetting, paths: Sequence[CrackPath], key: str = "") -> CrackOnMesh:
    """Through the elements, on smooth plating. `key` is blamed if the paths were not listed."""
    angle = FOLD_ANGLE if setting.fold_angle is None else setting.fold_angle
    surface, folds, sag = smoothed(setting.surface, math.radians(angle))
    for mirror in setting.mirrors:
        surface.bulges[mirror.edges, mirror.axis] = 0
    folds |= surface.sharers > 2
    plating = SmoothSurface(surface, folds | setting.steps)
    mirrors = [_with_paths(mirror, paths, plating) for mirror in setting.mirrors]
    mirrored = _mirrored(mirrors, surface)
    planner = PathPlanner(plating, setting.thickness, folds, setting.free & ~mirrored, mirrored)
    keys = [key or f"geometry.crack_paths.{number}" for number in range(len(paths))]
    routes: list[Route] = list(planner.routes(paths, keys))
    notes = [
        f"facets that meet at up to {angle:g} degrees are taken as smooth plating, up to "
        f"{sag:.2g} mm from them, and Y_error leaves that shape out; geometry.fold_angle = 0 "
        "keeps them flat"
    ] * bool(sag > 0.002 * setting.thickness.min())
    kept, more = _met_mirrors(mirrors, routes, surface)
    none = np.empty(0, dtype=np.intp)
    return CrackOnMesh(surface, plating.seams, folds, none, routes, kept, notes + more, plating)


def along_edges(setting: CrackSetting, edges: Indices, start: Vector | None) -> CrackOnMesh:
    """Along a line of edges. On curved plating that line only gives the paths."""
    surface, key = setting.surface, "geometry.crack_set"
    if not len(edges) or (edges < 0).any():
        raise InputError(
            key,
            "this set is not a line of element edges",
            "Name a line that the mesh follows, or give the crack by coordinates in crack_paths",
        )
    mirrors = [with_crack(m, edges) if m.edges[edges].any() else m for m in setting.mirrors]
    mirrored = _mirrored(mirrors, surface)
    one, other = surface.normals[surface.neighbours // 3]
    sines = np.linalg.norm(np.cross(one, other), axis=1)
    folds = (sines > COPLANAR) | (surface.sharers > 2)
    facets = folds & (sines < math.sin(math.radians(FOLD_ANGLE + 1))) & (surface.sharers == 2)
    if _needs_smoothing(setting, edges, facets, mirrors):
        angle = FOLD_ANGLE if setting.fold_angle is None else setting.fold_angle
        seams = smoothed(surface, math.radians(angle))[1] | setting.steps | (surface.sharers > 2)
        routes = trace_routes(surface, edges, seams, setting.free & ~mirrored, mirrored, start)
        paths = [CrackPath.model_construct(tip=one.tip, points=one.points) for one in routes]
        return by_paths(replace(setting, mirrors=mirrors), paths, key)
    seams = folds | setting.steps
    routes = trace_routes(surface, edges, seams, setting.free & ~mirrored, mirrored, start)
    notes = [
        "the mesh's facets are solved as flat plates, which bend as smooth plating does not; if "
        f"they stand for a curve, set geometry.fold_angle = {FOLD_ANGLE:g}"
    ] * bool(setting.fold_angle is None and (sines[facets] > _SLIGHT).any())
    kept, more = _met_mirrors(mirrors, routes, surface)
    surface = straightened(surface, edges, routes)
    return CrackOnMesh(surface, seams, folds, edges, routes, kept, notes + more)


def _needs_smoothing(
    setting: CrackSetting, edges: Indices, facets: Flags, mirrors: Sequence[Mirror]
) -> bool:
    """A crack along edges keeps the facets as they are, unless it could not be solved on them."""
    surface = setting.surface
    if setting.fold_angle is not None:
        return setting.fold_angle > 0 and not surface.is_plane
    beside = surface.neighbours[:, edges] // 3
    one, other = surface.normals[beside]
    is_folded = np.linalg.norm(np.cross(one, other), axis=1) > COPLANAR
    is_curved = has_curved_elements(surface)[beside].any(axis=0)
    leans = (abs(one[m.edges[edges], m.axis]).max() > COPLANAR for m in mirrors if m.holds_crack)
    return bool((facets[edges] | (is_folded & is_curved)).any() or any(leans))


def _mirrored(mirrors: Sequence[Mirror], surface: SurfaceMesh) -> Flags:
    """The edges of the boundary along which the crack may run."""
    own = [mirror.edges for mirror in mirrors if mirror.holds_crack]
    return np.asarray(np.any([surface.sharers < 0, *own], axis=0) & (surface.sharers == 1))


def _with_paths(mirror: Mirror, paths: Sequence[CrackPath], plating: SmoothSurface) -> Mirror:
    """The mirror, marked if a leg lies in it. Its whole edge is then joined beyond the tips."""
    for points in (np.array(path.points) for path in paths):
        legs = np.linalg.norm(np.diff(points, axis=0), axis=1)
        gaps = abs(points[:, mirror.axis] - mirror.at)
        if (np.maximum(gaps[1:], gaps[:-1]) <= 1e-4 * legs + plating.surface.rounding).any():
            return with_crack(mirror, np.flatnonzero(mirror.edges))
    return mirror


def _met_mirrors(
    mirrors: Sequence[Mirror], routes: Sequence[Route], surface: SurfaceMesh
) -> tuple[tuple[Mirror, ...], list[str]]:
    """Those that matter to the crack or are named, and what a row says of each."""
    kept, notes, near = [], [], 10 * surface.rounding
    for mirror in mirrors:
        starts = np.array([route.points[0] for route in routes if not route.arrivals[0]])
        is_crossed = mirror.contains(starts, near).any()
        if not (mirror.holds_crack or is_crossed or mirror.is_named):
            continue
        source = "geometry.symmetry" if mirror.is_named else "its supports"
        if mirror.holds_crack:
            _check_ligaments(mirror, routes, surface)
            what = "the crack lies in that plane, which is joined beyond its tips"
        elif is_crossed:
            what = "the crack crosses that plane, so the whole of it is twice crack.length"
        else:
            what = "the other half has a crack too"
        kept.append(mirror)
        notes.append(f"by {source}, the body and its loads are mirrored in {mirror}: {what}")
    return tuple(kept), notes


def _check_ligaments(mirror: Mirror, routes: Sequence[Route], surface: SurfaceMesh) -> None:
    """Refuse a crack whose end has an open edge beyond it, and so is no tip."""
    loose = surface.points[surface.edges[mirror.edges & ~mirror.held & (surface.sharers == 1)]]
    for end in (np.array(route.points[-1]) for route in routes if route.dead_end):
        if np.linalg.norm(loose - end, axis=2).min(initial=np.inf) <= 10 * surface.rounding:
            raise InputError(
                "geometry.supports",
                f"nothing supports the plane {mirror} beyond the end of the crack, at {place(end)}",
                "Support all of its ligament, or name the plane in geometry.symmetry",
            )
