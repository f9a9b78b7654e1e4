"""Y, or an SCF, from a user's mesh, with an error estimate that covers what is remeshed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import cast

import numpy as np

from ...meshing.imported.cracking import PLATE, crack_mesh, lost_curvature
from ...meshing.imported.sites import nearest_crack_edge
from ...meshing.sizing import SECTORS
from ...meshing.triangles import check_whole
from ...model.conditions import Load
from ...model.drawn_curves import with_polygon_warning
from ...model.geometry.user_mesh import UserMesh
from ...model.hot_spot import HotSpot
from ...model.imported.body import ImportedBody
from ...model.imported.mesh_route import MeshRoute
from ...model.problem import Problem
from ...model.results import AnalysisResult, TipResult
from ...model.structure import Line, Refinement
from ...model.turning.track import CrackTrack
from ..core.elasticity import Elasticity
from ..shell.analysis import tip_results, with_parts
from ..shell.discretise import Theory, six_node_error
from ..shell.field import shell_field
from ..shell.free_edge import drawn_corners_in
from ..shell.solution import ShellSolution
from ..shell.space import Action
from ..shell.uncracked import fine_zone, hot_spot_results
from ..shell.weight_function import weight_tables
from .mesh_model import MeshModel, Remeshed
from .region_model import RegionModel
from .symmetry import check_crack_suits

MOST_TRIANGLES_TO_HALVE = {False: 20_000, True: 6_000}
"""By whether the body bends. Halving every edge of more would take minutes."""
_MOST_ARC = 25


def analyse(problem: Problem, *, with_field: bool = False) -> AnalysisResult:
    """A whole mesh is reported with every edge halved, so that no part of it goes untested."""
    body, halve = _body(problem)
    bends = cast(UserMesh, problem.geometry).bends(problem.load)
    check_crack_suits(problem, body, bends=bends or problem.analysis.large_displacement)
    zone: tuple[Refinement, ...] = ()
    spots = []
    if problem.crack is None:
        spot, thickness = _start_of_the_crack(body)
        zone, spots = tuple(fine_zone(spot, thickness)), [spot]
    check, reported = SECTORS[problem.analysis.draft_or_finer]
    coarse, fine = _model(problem, check, zone, False), _model(problem, reported, zone, halve)
    if problem.crack is None:
        found = hot_spot_results(
            problem, spots, coarse.solution, fine.solution, with_field=with_field
        )
    else:
        field = shell_field(fine.solution, problem) if with_field else None
        tolerance = max(fine.solution.mesh.tolerance, body.stray)
        tables = weight_tables(problem, fine.model, tolerance)
        found = AnalysisResult(_rows(problem, coarse, fine), fine.solution.unknowns, tables, field)
    warnings = *fine.warnings(), *_mesh_warnings(problem, body, halve)
    readings = tuple(replace(row, warnings=(*row.warnings, *warnings)) for row in found.readings)
    return replace(found, readings=readings)


def solve_once(problem: Problem) -> ShellSolution:
    """For a step of a turning crack: the mesh is that reported, but has the coarser rosettes."""
    return _model(
        problem, SECTORS[problem.analysis.draft_or_finer][0], (), _body(problem)[1]
    ).solution


def _rows(problem: Problem, coarse: MeshModel, fine: MeshModel) -> tuple[TipResult, ...]:
    least, load = six_node_error(problem.analysis.draft_or_finer), problem.load
    rows = tip_results(problem, coarse.model, coarse.solution, fine.solution, least, coarse.changes)
    kinds = load.kinds if load.kind == "combined" and load.keep_parts else ()
    parts = {kind.replace("-", "_"): partial(fine.loading, only=kind) for kind in kinds}
    rows = coarse.with_surroundings(with_parts(rows, problem, fine.model, parts))
    corners, remedy = (
        drawn_corners_in(coarse.solution.mesh),
        "use quadratic elements on curved edges",
    )
    corners = corners[~coarse.on_border(corners[:, :3])]
    pairs = zip(rows, fine.tips, strict=True)
    return tuple(with_polygon_warning(row, tuple(at), corners, remedy) for row, at in pairs)


def _body(problem: Problem) -> tuple[ImportedBody, bool]:
    """What is remeshed, and whether it is halved. A region is finer than its border already."""
    geometry = cast(UserMesh, problem.geometry)
    split = geometry.split(problem.crack, problem.load, problem.material, problem.analysis)
    body = geometry.bare_body() if split is None else split.body
    most = MOST_TRIANGLES_TO_HALVE[geometry.bends(problem.load)]
    return body, len(body.thickness) <= most and not len(body.border)


def _model(problem: Problem, sectors: int, zone: tuple[Refinement, ...], halve: bool) -> MeshModel:
    geometry, analysis = cast(UserMesh, problem.geometry), problem.analysis
    split = geometry.split(problem.crack, problem.load, problem.material, analysis)
    # Even a flat plate that only bends is stretched by large displacements.
    elasticity = Elasticity.of(problem.material, problem.model == "plane-strain")
    theory = Theory.of(elasticity, Action(True, geometry.bends(problem.load)), analysis)
    length = None if problem.crack is None else problem.crack.length
    if split is None:
        body = geometry.bare_body()
        return MeshModel(
            problem, _remeshed(body, geometry.track, length, theory, sectors, zone, halve)
        )
    RegionModel.check_room(problem, split)
    remeshed = _remeshed(split.body, geometry.track, length, theory, sectors, zone, halve)
    return RegionModel(problem, remeshed, split)


@lru_cache(maxsize=2)
def _remeshed(
    body: ImportedBody,
    track: CrackTrack | None,
    length: float | None,
    theory: Theory,
    sectors: int,
    zone: Sequence[Refinement],
    halve: bool,
) -> Remeshed:
    """Two are kept, for the two meshes of a point serve each of its load cases in turn."""
    cracked = crack_mesh(
        body,
        length,
        sectors,
        halve=halve,
        bending=theory.action.bends,
        quarter_points=theory.analysis.quarter_points,
        refinements=zone,
        track=track,
    )
    check_whole(cracked.mesh)
    return Remeshed(cracked, theory)


def _mesh_warnings(problem: Problem, body: ImportedBody, halved: bool) -> list[str]:
    geometry, warnings = cast(UserMesh, problem.geometry), []
    if not (halved or len(body.border)):
        most = MOST_TRIANGLES_TO_HALVE[geometry.bends(problem.load)]
        warnings.append(
            f"the mesh has more than {most:,} triangles, so it is refined only towards tips and "
            "corners, and the error estimate leaves out the rest of it"
        )
    whole = max(route.arrivals[-1] for route in body.routes)
    on_line = whole if geometry.track is None else geometry.track.start
    if (
        body.surface.was_open
        and not geometry.crack_paths
        and problem.crack
        and min(problem.crack.length, on_line) < 0.999 * whole
    ):
        warnings.append(
            f"the file's crack is open for {whole:.6g} mm from its start; what lies beyond "
            "crack.length has been closed"
        )
    if body.plane_strain and problem.model == "shell" and _imposes_strain(geometry, problem.load):
        warnings.append(
            "the file's elements are of plane strain, but are solved in plane stress, which "
            "changes K under imposed displacement or temperature; set analysis.model = "
            '"plane-strain"'
        )
    if (arc := _widest_arc(body)) > _MOST_ARC:
        warnings.append(
            f"an element on the crack's path spans {arc:.0f} degrees of curved plating, and so is "
            "not quite round: Y may be off by 1% and Y_bending by 20%, which Y_error leaves out; "
            f"use elements of under {_MOST_ARC} degrees"
        )
    if lost_curvature(body):
        warnings.append(
            "curved shell elements, and curved edges of the crack, are taken as flat and straight; "
            "the error estimate leaves that out. With geometry.crack_paths they keep their shape"
        )
    return warnings


def _widest_arc(body: ImportedBody) -> float:
    """In degrees: the greatest that a side spans, in the triangles that a laid crack crosses."""
    routes, surface = (own for own in body.routes if isinstance(own, MeshRoute)), body.surface
    cells = np.array([k for own in routes for one in own.stretches for k in one.cells], np.intp)
    sides = surface.sides[cells]
    sags = abs((surface.bulges[sides] * surface.normals[cells, None]).sum(axis=2))
    chords = np.linalg.norm(np.diff(surface.points[surface.edges[sides]], axis=2), axis=(2, 3))
    return float(np.degrees(4 * np.arctan(2 * sags / chords)).max(initial=0))


def _imposes_strain(geometry: UserMesh, load: Load) -> bool:
    """Whether the stress follows from the stiffness, and not from equilibrium with given forces."""
    heated = any(own.temperature or own.temperature_gradient for own in geometry.loads)
    return heated or any(own.moved for own in geometry.supports) or geometry.uses_deck(load)


def _start_of_the_crack(body: ImportedBody) -> tuple[HotSpot, float]:
    """The hot spot whose line is the first leg of the crack, and the thickness there."""
    surface, route = body.surface, body.routes[0]
    line = Line(*route.points[:2])
    if route.pieces:
        line = route.cuts(route.arrivals[-1])[0]
    start, end = np.array(line)
    if isinstance(route, MeshRoute):
        cell = int(route.stretches[0].cells[0])
    else:
        cell = surface.neighbours[0, nearest_crack_edge(body, start + 1e-4 * (end - start))] // 3
    x, y, z = np.cross(surface.normals[cell], end - start).tolist()
    return HotSpot("crack path", PLATE, line, (x, y, z)), float(body.thickness[cell])
