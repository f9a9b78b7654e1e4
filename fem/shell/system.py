"""The equations of a supported mesh of six-node triangles."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ...meshing.mesh import ShellMesh
from ...model.errors import AnalysisError
from .assembly import stiffness_blocks
from .basis import Basis
from .element import Elasticity
from .equations import Equations
from .restraints import Restraints

MAX_UNKNOWNS = 2_000_000


class System(Equations):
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
        check_size(len(mesh.points) * (2 * membrane + 3 * bending))
        check_whole(mesh)
        blocks = stiffness_blocks(Basis.on(mesh), elasticity, membrane=membrane, bending=bending)
        super().__init__(mesh.points, blocks, restraints)


def check_size(unknowns: int) -> None:
    if unknowns > MAX_UNKNOWNS:
        raise AnalysisError(
            f"the mesh has {unknowns:,} unknowns and the limit is {MAX_UNKNOWNS:,}; "
            "lower analysis.accuracy or model less of the structure"
        )


def check_whole(mesh: ShellMesh) -> None:
    # A graph of the nodes and then the cells, in which each cell points to its nodes.
    count = len(mesh.points) + len(mesh.cells)
    starts = 6 * np.maximum(np.arange(count + 1, dtype=np.int32) - len(mesh.points), 0)
    links = (np.ones(mesh.cells.size), mesh.cells.ravel().astype(np.int32), starts)
    if (
        pieces := connected_components(csr_array(links, shape=(count, count)), directed=False)[0]
    ) > 1:
        raise AnalysisError(
            f"the structure falls into {pieces} pieces; check that its plates touch along lines "
            "and that the crack leaves a ligament"
        )
