"""Loads as forces and moments at the nodes."""

from collections.abc import Iterable

import numpy as np
from scipy.special import roots_sh_legendre

from ...meshing.mesh import EDGES, ShellMesh
from ...model.arrays import Floats
from ...model.errors import AnalysisError
from ...model.structure import AppliedLoad, EdgeLoad, Line, PointLoad, Pressure
from .element import Mapped

_ALONG, _WEIGHTS = roots_sh_legendre(3)
_SHAPES = np.stack(
    [(1 - _ALONG) * (1 - 2 * _ALONG), _ALONG * (2 * _ALONG - 1), 4 * _ALONG * (1 - _ALONG)], 1
)
_SLOPES = np.stack([4 * _ALONG - 3, 4 * _ALONG - 1, 4 - 8 * _ALONG], 1)


def nodal_forces(mesh: ShellMesh, loads: Iterable[AppliedLoad]) -> Floats:
    """(node, 6): forces in N, then moments in N mm."""
    forces = np.zeros((len(mesh.points), 6))
    for load in loads:
        if isinstance(load, Pressure):
            _add_pressure(forces, mesh, load)
            continue
        line = load.line if isinstance(load, EdgeLoad) else Line(load.position, load.position)
        reach = max(line.start[0], line.end[0])
        if mesh.mirror is not None and reach <= 0 and min(line.start[0], line.end[0]) < 0:
            continue
        # Two halves share a load that lies in the plane between them.
        share = 0.5 if mesh.mirror is not None and reach == 0 else 1.0
        if isinstance(load, EdgeLoad):
            _add_traction(forces, mesh, load, share)
        else:
            _add_force(forces, mesh, load, share)
    return forces


def _add_traction(forces: Floats, mesh: ShellMesh, load: EdgeLoad, share: float) -> None:
    cell, side = np.nonzero(mesh.on_line(load.line)[mesh.cells[:, EDGES]].all(axis=2))
    if not len(cell):
        raise AnalysisError(
            f"no plate has an edge from {load.line.start} to {load.line.end} to load"
        )
    edges = mesh.cells[cell[:, None], EDGES[side]]
    nodes = mesh.points[edges]
    start, end = np.array(load.line)
    along = (_SHAPES @ nodes - start) @ (end - start) / ((end - start) @ (end - start))
    traction = load.start_traction + along[..., None] * np.subtract(
        load.end_traction, load.start_traction
    )
    thickness = mesh.thickness[mesh.part[cell]]
    couple = np.cross(mesh.axes[mesh.part[cell], 2], load.bending) * thickness[:, None] / 6
    couples = np.broadcast_to(couple[:, None], traction.shape)
    sharers = np.bincount(edges[:, 2])[edges[:, 2]]  # a line inside a plate has cells on both sides
    areas = (
        np.linalg.norm(_SLOPES @ nodes, axis=2) * _WEIGHTS * (share * thickness / sharers)[:, None]
    )
    np.add.at(
        forces, edges, _SHAPES.T @ (np.concatenate([traction, couples], 2) * areas[..., None])
    )


def _add_force(forces: Floats, mesh: ShellMesh, load: PointLoad, share: float) -> None:
    nodes = np.flatnonzero(mesh.on_line(Line(load.position, load.position)))
    if len(nodes) != 1:
        where = "is on both faces of a crack" if len(nodes) else "is not at a node of a plate"
        raise AnalysisError(f"the force at {load.position} {where}")
    forces[nodes[0], :3] += share * np.array(load.force)


def _add_pressure(forces: Floats, mesh: ShellMesh, load: Pressure) -> None:
    loaded = mesh.cells_of(load.plate)
    if not loaded.any():
        if mesh.mirror is None:
            raise AnalysisError(f"there is no plate '{load.plate}' to take the pressure")
        return
    cells = Mapped.onto(mesh.local_points()[loaded])
    shares = load.value * cells.areas @ cells.rule.values[:, :6]
    normals = mesh.axes[mesh.part[loaded], 2]
    np.add.at(forces[:, :3], mesh.cells[loaded], shares[..., None] * normals[:, None])
