"""The equations of a supported mesh of six-node triangles."""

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
        blocks = stiffness_blocks(Basis.on(mesh), elasticity, membrane=membrane, bending=bending)
        super().__init__(mesh.points, blocks, restraints)


def check_size(unknowns: int) -> None:
    if unknowns > MAX_UNKNOWNS:
        raise AnalysisError(
            f"the mesh has {unknowns:,} unknowns and the limit is {MAX_UNKNOWNS:,}; "
            "lower analysis.accuracy or model less of the structure"
        )
