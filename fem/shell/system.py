"""The factorised equations of a supported mesh, ready for any number of loads."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ...meshing.mesh import ShellMesh
from ...model.arrays import Floats
from ...model.errors import AnalysisError
from .assembly import stiffness_blocks
from .element import Elasticity
from .restraints import Restraints, free_motions, pinned

MAX_UNKNOWNS = 2_000_000


class System:
    """A flat body under one kind of action need not solve for the other: switch that one off."""

    def __init__(
        self,
        mesh: ShellMesh,
        elasticity: Elasticity,
        restraints: Restraints,
        *,
        membrane: bool = True,
        bending: bool = True,
    ) -> None:
        self.mesh, self.elasticity, self.bending = mesh, elasticity, bending
        _check_size(len(mesh.points) * (2 * membrane + 3 * bending))
        _check_whole(mesh)
        blocks = list(stiffness_blocks(mesh, elasticity, membrane=membrane, bending=bending))
        stiff = np.zeros(6 * len(mesh.points), dtype=bool)
        for block in blocks:
            stiff[block.freedoms] = True
        self._unresisted = ~stiff & ~restraints.held.ravel()
        labels = restraints.equations(stiff)
        self._motions = free_motions(mesh.points, stiff, labels)
        labels = pinned(labels, self._motions)

        # Whatever is held goes to one last equation, which is then dropped.
        used = labels == np.arange(len(labels))
        self.unknowns = int(used.sum())
        self._equation = np.where(labels < 0, self.unknowns, np.cumsum(used)[labels] - 1).astype(
            np.int32
        )
        equations = [self._equation[block.freedoms] for block in blocks]
        rows = np.concatenate([np.repeat(own, own.shape[1]) for own in equations])
        columns = np.concatenate([np.tile(own, own.shape[1]).ravel() for own in equations])
        entries = np.concatenate([block.matrices.ravel() for block in blocks])
        matrix = coo_array((entries, (rows, columns)), shape=(self.unknowns + 1,) * 2).tocsc()
        try:
            self._factors = splu(
                matrix[:-1, :-1],
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                options={"SymmetricMode": True},
            )
        except RuntimeError as error:
            raise AnalysisError(f"the structure is a mechanism ({error}); add supports") from None

    def solve(self, forces: Floats) -> Floats:
        """Displacements and rotations (node, 6) under forces and moments (node, 6)."""
        load = forces.ravel()
        total = np.abs(forces[:, :3]).sum() + np.abs(forces[:, 3:]).sum() / self.mesh.size
        if (np.abs(load @ self._motions) > 1e-8 * total).any():
            raise AnalysisError(
                "the loads do not balance and the supports let the body move; "
                "add a support or the opposing load"
            )
        if np.abs(load[self._unresisted]).max(initial=0) > 1e-9 * np.abs(load).max():
            raise AnalysisError("a load acts in a direction in which this model has no stiffness")
        right = np.bincount(self._equation, load, self.unknowns + 1)[:-1]
        solved = self._factors.solve(right)
        if not np.isfinite(solved).all():
            raise AnalysisError("the equations have no finite solution; check the supports")
        return np.append(solved, 0.0)[self._equation].reshape(-1, 6)


def _check_size(unknowns: int) -> None:
    if unknowns > MAX_UNKNOWNS:
        raise AnalysisError(
            f"the mesh has {unknowns:,} unknowns and the limit is {MAX_UNKNOWNS:,}; "
            "lower analysis.accuracy or model less of the structure"
        )


def _check_whole(mesh: ShellMesh) -> None:
    links = (np.repeat(mesh.cells[:, 0], 5), mesh.cells[:, 1:].ravel())
    graph = coo_array((np.ones(len(links[0])), links), shape=(len(mesh.points),) * 2)
    if (pieces := connected_components(graph, directed=False)[0]) > 1:
        raise AnalysisError(
            f"the structure falls into {pieces} pieces; check that its plates touch along lines "
            "and that the crack leaves a ligament"
        )
