"""The supports of a half model: they hold its plane of symmetry as far as the crack leaves it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...meshing.imported.cracked_mesh import CrackedMesh
from ...meshing.mesh import EDGES
from ...model.arrays import Indices
from ...model.errors import InputError
from ...model.imported.body import ImportedBody
from ...model.imported.mirrors import Mirror, odd_dofs
from ...model.problem import Problem
from ...model.structure import DOFS
from ..shell.supports import BoundaryCondition


def check_crack_suits(problem: Problem, body: ImportedBody, *, bends: bool) -> None:
    """Refuse what a crack in a plane of symmetry, or one in curved plating, cannot be given."""
    for mirror in (one for one in body.mirrors if one.holds_crack and problem.crack):
        if problem.analysis.contact:
            raise InputError(
                "analysis.contact",
                "a crack in a plane of symmetry has only one face in the mesh",
                "Mesh the whole body",
            )
        if bends and mirror.is_hinged:
            raise InputError(
                "geometry.supports",
                f"the body bends, and is free to turn at {mirror}, so that is no plane of symmetry",
                "Fix its rotation too, or name the plane in geometry.symmetry",
            )
    if problem.analysis.assembly == "forms" and body.plating and body.plating.is_uneven.any():
        raise InputError(
            "analysis.assembly", "the forms are those of flat plates", 'Use "batched" on this mesh'
        )
    wants_faces = "crack-face" in problem.load.kinds
    if (
        problem.crack
        and body.has_curved_crack
        and (wants_faces or problem.analysis.weight_function)
    ):
        raise InputError(
            "load.kind" if wants_faces else "analysis.weight_function",
            "stress on the faces needs straight cuts, and this crack runs round curved plating",
            "Apply the stress by its own load",
        )


def with_symmetry(
    conditions: Sequence[BoundaryCondition], cracked: CrackedMesh
) -> list[BoundaryCondition]:
    """The supports, less those on a crack's face in a plane of symmetry, and with that plane's."""
    found, own = list(conditions), []
    for mirror in (one for one in cracked.body.mirrors if one.is_named or one.holds_crack):
        nodes = cracked.nodes(mirror.joined(cracked.body.surface))
        if mirror.holds_crack:
            face = np.intersect1d(nodes, cracked.faces)
            found = [part for one in found for part in _released(one, face, mirror, cracked)]
            nodes = np.setdiff1d(nodes, face)
        own.append(BoundaryCondition(nodes, [DOFS[k] for k in odd_dofs(mirror.axis)]))
    return found + own


def _released(
    condition: BoundaryCondition, face: Indices, mirror: Mirror, cracked: CrackedMesh
) -> Iterator[BoundaryCondition]:
    """A support that runs up to the face from off the plane keeps its last node."""
    mesh = cracked.mesh
    sides = mesh.cells[:, EDGES].reshape(-1, 3)
    sides = sides[np.isin(sides[:, 2], condition.nodes)]
    runs = mesh.points[sides[:, 1]] - mesh.points[sides[:, 0]]
    leave = abs(runs[:, mirror.axis]) > 0.1 * np.linalg.norm(runs, axis=1)
    kept = ~np.isin(condition.nodes, np.setdiff1d(face, sides[leave]))
    is_odd = np.isin([DOFS.index(dof) for dof in condition.dofs], odd_dofs(mirror.axis))
    for dofs, rows in ((is_odd, kept), (~is_odd, kept | True)):
        if dofs.any() and rows.any():
            yield replace(
                condition,
                nodes=condition.nodes[rows],
                dofs=[dof for dof, chosen in zip(condition.dofs, dofs, strict=True) if chosen],
                values=None if condition.values is None else condition.values[rows][:, dofs],
            )
