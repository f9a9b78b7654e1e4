"""Loads as forces and moments at the nodes."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from scipy.special import roots_sh_legendre

from ...meshing.mesh import EDGES, ShellMesh
from ...model.arrays import Floats
from ...model.errors import AnalysisError
from ...model.structure import AppliedLoad, EdgeLoad, Line, PointLoad, Pressure
from .basis import Basis
from .element import Mapped
from .polynomials import edge_points, shape_functions

_ALONG, _WEIGHTS = roots_sh_legendre(5)


def nodal_forces(mesh: ShellMesh, loads: Iterable[AppliedLoad]) -> Floats:
    """(node, 6): forces in N, then moments in N mm."""
    return load_vector(Basis.on(mesh), loads)


def load_vector(basis: Basis, loads: Iterable[AppliedLoad]) -> Floats:
    """(slot, 6). Above order 2 the loads must all be on edges."""
    mesh = basis.mesh
    forces = np.zeros((len(basis.nodes), 6))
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
            _add_traction(forces, basis, load, share)
        else:
            _add_force(forces, mesh, load, share)
    return forces


@cache
def _side_shapes(order: int) -> tuple[Floats, Floats]:
    """(side, point, function) at the Gauss points of each side, and the slopes along it."""
    values, slopes = shape_functions(edge_points(_ALONG).reshape(-1, 2), order)
    runs = np.diff(edge_points(np.array([0.0, 1.0])), axis=1)[:, :, None]
    along = runs @ slopes[..., : 3 * order].reshape(3, len(_ALONG), 2, -1)
    return values[:, : 3 * order].reshape(3, len(_ALONG), -1), along[:, :, 0]


def _add_traction(forces: Floats, basis: Basis, load: EdgeLoad, share: float) -> None:
    mesh, (start, end) = basis.mesh, np.array(load.line)
    cell, side = np.nonzero(mesh.on_line(load.line)[mesh.cells[:, EDGES]].all(axis=2))
    if not len(cell):
        raise AnalysisError(f"no plate has an edge from {start} to {end} to take the load")
    values, slopes = _side_shapes(2)
    along = (mesh.points[mesh.cells[cell], None] - start) @ (end - start)
    length = np.linalg.norm(end - start)
    fraction = values[side] @ along / length**2
    thickness = mesh.thickness[mesh.part[cell]]
    stress = np.zeros((len(cell), len(_ALONG), 6))
    stress[..., :3] = fraction * load.end_traction + (1 - fraction) * load.start_traction
    if any(load.bending):
        couple = np.cross(mesh.axes[mesh.part[cell], 2], load.bending) * thickness[:, None] / 6
        stress[..., 3:] = couple[:, None]
    middles = mesh.cells[cell, 3 + side]
    sharers = np.bincount(middles)[middles]  # a line inside a plate has cells on both sides
    areas = np.abs(slopes[side] @ along) / length * _WEIGHTS[:, None]
    areas *= (share * thickness / sharers)[:, None, None]
    shares = _side_shapes(basis.order)[0][side].swapaxes(1, 2) @ (stress * areas)
    np.add.at(forces, basis.slots[cell], shares * basis.signs[cell, :, None])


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
