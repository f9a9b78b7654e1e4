"""Boundary conditions and loads on the named sets of a user's mesh."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from ...meshing.imported.cracked_mesh import CrackedMesh
from ...model.conditions import Load
from ...model.face_stress import face_loads
from ...model.geometry.user_mesh import MeshLoad, UserMesh
from ...model.imported.listed_cases import along_line
from ...model.imported.sets import NamedSet
from ...model.problem import Problem
from ...model.scaling import scaled
from ..shell.layout_loads import add_on_cells, face_tractions
from ..shell.loads import MeshLoads, SideTractions
from ..shell.supports import BoundaryCondition


def set_conditions(geometry: UserMesh, cracked: CrackedMesh, load: Load) -> list[BoundaryCondition]:
    """The supports, with any displacement that they impose under this load."""
    found = []
    for entry, named in zip(geometry.supports, geometry.bare_body().supports, strict=True):
        nodes, values = cracked.nodes(named), None
        if entry.moved and geometry.imposes(load):
            start, end = np.array(entry.imposed)
            values = start + along_line(entry.line, cracked.mesh.points[nodes]) * (end - start)
        found.append(BoundaryCondition(nodes, entry.held, entry.floating, values))
    return found


def set_loads(problem: Problem, cracked: CrackedMesh, only: str | None = None) -> MeshLoads:
    """All the loads that act, or `only` those of one kind."""
    geometry = cast(UserMesh, problem.geometry)
    found = MeshLoads(face_stress(problem, cracked, only))
    mesh, normals = cracked.mesh, cracked.mesh.axes[:, 2]
    for load, sign in problem.load.components():
        if only not in (None, load.kind):
            continue
        scale = sign * geometry.scale(load)
        for _, entry, named in _acting(geometry, load):
            if _is_spread(entry):
                cells = np.isin(cracked.parent, named.cells)
                add_on_cells(found, mesh, scaled(entry.over_plates(None), scale), cells, normals)
            elif len(named.sides):
                found.tractions.append(_on_sides(cracked, entry, named, scale))
            else:
                force = scale * np.array(entry.force) / len(named.nodes)
                found.forces += [(nodes, force / len(nodes)) for nodes in cracked.copies(named)]
    return found


def face_stress(problem: Problem, cracked: CrackedMesh, only: str | None) -> list[SideTractions]:
    """Any stress on the crack's faces, unless `only` another kind of load is wanted."""
    mesh, found = cracked.mesh, []
    tolerance = max(mesh.tolerance, cracked.body.stray)
    for load, sign in problem.load.components():
        if load.kind == "crack-face" and only in (None, load.kind):
            assert problem.crack is not None
            for each in face_loads(problem.geometry, problem.crack, load, problem.material):
                found += face_tractions(mesh, scaled(each, sign), mesh.axes[:, 2], tolerance)
    return found


def _is_spread(entry: MeshLoad) -> bool:
    return not entry.on_edge and entry.force is None


def set_warnings(geometry: UserMesh, cracked: CrackedMesh, load: Load) -> list[str]:
    """Those of the file, and any load or support that cannot act as its set suggests."""
    body = geometry.bare_body()
    found = list(body.warnings)
    for number, named in enumerate(body.supports):
        if any(len(nodes) > 1 for nodes in cracked.copies(named)):
            found.append(
                f"geometry.supports.{number} is at a node that both crack faces share in "
                "the file, so it fixes both; move it off the crack, or open the crack in the mesher"
            )
    for number, entry, named in _acting(geometry, load):
        if _is_spread(entry):
            continue
        key = f"geometry.loads.{number}"
        if entry.force is not None and len(named.sides) and len(named.nodes):
            found.append(
                f"{key} is spread along the edges of its set, and {len(named.nodes)} of the set's "
                "nodes lie on none of them and carry nothing; list those in a load of their own"
            )
        if not len(named.sides) and any(len(nodes) > 1 for nodes in cracked.copies(named)):
            found.append(
                f"{key} is at a node that both crack faces share in the file, so each face "
                "takes half; open the crack in the mesher to load one face"
            )
        if cracked.is_on_closed_lip(named):
            effect = "acts only on the cracked part" if entry.on_edge else "acts on the whole plate"
            found.append(
                f"{key} lies on a crack face beyond crack.length, where there is no crack, "
                f"so it {effect}"
            )
    return found


def _acting(geometry: UserMesh, load: Load) -> Iterator[tuple[int, MeshLoad, NamedSet]]:
    for number, (entry, named) in enumerate(
        zip(geometry.loads, geometry.bare_body().loads, strict=True)
    ):
        if entry.kind in load.kinds:
            yield number, entry, named


def _on_sides(cracked: CrackedMesh, load: MeshLoad, named: NamedSet, scale: float) -> SideTractions:
    mesh = cracked.mesh
    cell, side = cracked.sides(named)
    if load.on_edge:  # a traction needs a free surface, and the uncracked part has none
        free = cracked.is_free[cell, side]
        cell, side = cell[free], side[free]
    found = SideTractions(cell, side, stress := np.zeros((len(cell), 3, 6)))
    nodes, part = found.nodes(mesh), mesh.part[cell]
    if load.force is not None:
        share = 1 / np.bincount(nodes[:, 2])[nodes[:, 2:]]  # an inner edge has two sides
        area = (found.areas(mesh) * share).sum()
        stress[..., :3] = share[..., None] * np.array(load.force) / area
    if load.traction is not None:
        stress[..., :3] = load.traction
        rise = np.subtract(load.end_traction or load.traction, load.traction)
        stress[..., :3] += along_line(load.line, mesh.points[nodes]) * rise
    if load.bending is not None:
        couple = np.cross(mesh.axes[part, 2], load.bending) * mesh.thickness[part, None] / 6
        stress[..., 3:] = couple[:, None]
    return replace(found, stress=scale * stress, pressure=scale * (load.edge_pressure or 0.0))
