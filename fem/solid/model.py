"""A solid's mesh with its supports and nodal loads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import null_space, qr

from ...meshing.solid.mesh import SolidMesh
from ...model.arrays import Flags, Floats, Indices
from ...model.conditions import Material
from ...model.errors import AnalysisError
from .elements import element_of, mapped

End = Literal["surface", "mirror", "antimirror"]
"""Where a front ends: at a free surface, or on a plane in which the motion mirrors or reverses."""


@dataclass(frozen=True, eq=False)
class Tie:
    """Freedoms, numbered 3 x node + axis, that move only as sums of the columns of `motions`."""

    freedoms: Indices
    motions: Floats

    @classmethod
    def floating(cls, nodes: Flags, axis: int) -> "Tie":
        freedoms = 3 * np.flatnonzero(nodes) + axis
        return cls(freedoms, np.ones((len(freedoms), 1)))

    @classmethod
    def rigid(cls, nodes: Flags, points: Floats) -> "Tie":
        return cls(np.flatnonzero(np.repeat(nodes, 3)), rigid_motions(points[nodes]))


@dataclass(frozen=True, eq=False)
class Model:
    """All that a solver needs. `held` and `loads` are indexed by node and axis; loads are in N.

    `held` includes a pin for each rigid-body motion that the supports leave. `ends` describes the
    start and the end of each of the mesh's fronts.
    """

    mesh: SolidMesh
    material: Material
    held: Flags
    ties: tuple[Tie, ...]
    loads: Floats
    ends: tuple[tuple[End, End], ...]
    contact: bool = False


def rigid_motions(points: Floats) -> Floats:
    """Three translations and three rotations, of like size, as columns."""
    arms = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
    moves = [np.broadcast_to(axis, arms.shape) for axis in np.eye(3)]
    turns = [np.cross(axis, arms) for axis in np.eye(3)]
    return np.stack([*moves, *turns], axis=-1).reshape(-1, 6)


def restrained(
    mesh: SolidMesh, held: Flags, ties: Sequence[Tie], loads: Floats
) -> tuple[Flags, tuple[Tie, ...]]:
    """Add the crack plane's symmetry and the pins, and leave ties only what is not held."""
    held = held.copy()
    if mesh.is_halved:
        ligament = mesh.on_plane(0, 0.0)
        ligament[mesh.faces[0]] = False
        held[ligament, 0] = True
    fixed = held.reshape(-1)
    ties = [_free_part(tie, fixed[tie.freedoms]) for tie in ties if len(tie.freedoms)]

    rigid = rigid_motions(mesh.points)
    strains = [rigid[fixed]]
    candidates = ~fixed
    candidates[(3 * mesh.faces[..., None] + np.arange(3)).ravel()] = False
    for tie in ties:
        own = rigid[tie.freedoms]
        strains.append(own - tie.motions @ np.linalg.lstsq(tie.motions, own, rcond=None)[0])
        candidates[tie.freedoms] = False
    free = rigid @ _unstrained(np.vstack(strains))
    if free.size:
        if np.abs(loads.ravel() @ free).max() > 1e-6 * np.abs(loads).sum():
            raise AnalysisError("the loads on the solid do not balance, and nothing holds it")
        choices = np.flatnonzero(candidates)
        fixed[choices[qr(free[choices].T, mode="r", pivoting=True)[1][: free.shape[1]]]] = True
    return held, tuple(ties)


def _free_part(tie: Tie, is_held: Flags) -> Tie:
    return Tie(tie.freedoms[~is_held], tie.motions[~is_held] @ _unstrained(tie.motions[is_held]))


def _unstrained(strains: Floats) -> Floats:
    """The sums of columns, each of size near 1, that come to nothing."""
    # The padding makes the tolerance absolute, and the triangle keeps the work small.
    count = strains.shape[1]
    padded = np.zeros((count + 1, count + 1))
    triangle = np.linalg.qr(strains, mode="r") if len(strains) else strains
    padded[: len(triangle), :count], padded[count, count] = triangle, 1.0
    return np.asarray(null_space(padded, rcond=1e-9)[:count])


def face_loads(mesh: SolidMesh, on_face: Flags, traction: Callable[[Floats], Floats]) -> Floats:
    """Nodal forces on a face from a `traction`, which takes points (facet, point, axis)."""
    loads = np.zeros_like(mesh.points)
    for rule in element_of(mesh.cells).facets:
        cells = mesh.cells[on_face[mesh.cells[:, rule.nodes]].all(axis=1)]
        if len(cells):
            nodes = mesh.points[cells]
            areas = np.linalg.norm(mapped(rule, nodes).measure, axis=-1, keepdims=True)
            np.add.at(loads, cells, rule.values.T @ (areas * traction(rule.values @ nodes)))
    return loads
