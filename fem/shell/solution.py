"""Solving a layout, and the stresses that follow."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ...meshing.folded_plates import mesh_structure
from ...meshing.mesh import ShellMesh
from ...meshing.sizing import SECTORS
from ...model.arrays import Flags, Floats
from ...model.conditions import Analysis, Material
from ...model.errors import AnalysisError
from ...model.structure import EdgeLoad, Layout, PointLoad, Structure
from .element import Elasticity, Mapped, Rule, bending_stiffness, local_rows
from .equations import BALANCED
from .loads import nodal_forces
from .polynomials import NODES
from .restraints import MIRRORED, Restraints
from .system import System


@dataclass(frozen=True, eq=False)
class Solution:
    mesh: ShellMesh
    elasticity: Elasticity
    motion: Floats
    """(node, 6): displacements, then rotations, in global axes."""
    unknowns: int
    bends: bool
    """False if only the membrane was solved."""

    @classmethod
    def of(cls, system: System, forces: Floats, imbalance: float = BALANCED) -> "Solution":
        return cls(
            system.mesh,
            system.elasticity,
            system.solve(forces, imbalance=imbalance),
            system.unknowns,
            system.bending,
        )

    @cached_property
    def stresses(self) -> Floats:
        """(cell, node, membrane or bending, 2, 2) in the axes of each plate, not averaged.

        Bending stress is that of the face which the normal points to.
        """
        mesh = self.mesh
        nodes, thickness = mesh.local_points(), mesh.thickness[mesh.part]
        # A quarter-point cell has no stress at the tip itself, so read it a little way out.
        at_tip = np.isin(mesh.cells[:, 0], [tip.nodes[tip.patch.ahead[0]] for tip in mesh.tips])
        own = self.motion[mesh.cells] @ local_rows(mesh.axes)[mesh.part].swapaxes(1, 2)
        rotations = np.zeros((len(nodes), 7, 2))
        if self.bends:
            recovery = bending_stiffness(Mapped.onto(nodes), self.elasticity, thickness)[1]
            whole = recovery @ own[..., 2:5].swapaxes(1, 2).reshape(-1, 18, 1)
            rotations = whole[:, 6:].reshape(-1, 2, 7).swapaxes(1, 2) * thickness[:, None, None] / 2
        gradients = np.empty((len(nodes), 6, 2, 2, 2))
        for chosen, points in ((~at_tip, NODES), (at_tip, np.vstack([[0.15, 0.15], NODES[1:]]))):
            if chosen.any():
                cells = Mapped.onto(nodes[chosen], Rule.at(points))
                gradients[chosen, :, 0] = cells.gradient(own[chosen, :, :2])
                gradients[chosen, :, 1] = cells.gradient(rotations[chosen])
        return self.elasticity.stress(gradients)

    def at_nodes(self, values: Floats, cells: Flags | None = None) -> Floats:
        """The mean at each node of values (cell, node, ...), over some cells; 0 away from them."""
        chosen = slice(None) if cells is None else cells
        total = np.zeros((len(self.mesh.points), *values.shape[2:]))
        np.add.at(total, self.mesh.cells[chosen], values[chosen])
        count = np.bincount(self.mesh.cells[chosen].ravel(), minlength=len(total))
        return (total.T / np.maximum(count, 1)).T

    def whole(self) -> "Solution":
        """A half model with its mirror image; any other as it is."""
        mesh = self.mesh
        if mesh.mirror is None:
            return self
        copied = np.setdiff1d(np.arange(len(mesh.points)), mesh.mirror)
        image = np.arange(len(mesh.points))
        image[copied] = len(image) + np.arange(len(copied))
        motion = self.motion[copied]
        motion[:, MIRRORED] *= -1
        axes = mesh.axes * [-1, 1, 1] * [[-1], [1], [1]]  # mirrored, and right-handed again
        both = replace(
            mesh,
            points=np.vstack([mesh.points, mesh.points[copied] * [-1, 1, 1]]),
            cells=np.vstack([mesh.cells, image[mesh.cells[:, [0, 2, 1, 5, 4, 3]]]]),
            part=np.concatenate([mesh.part, mesh.part + len(mesh.names)]),
            names=mesh.names * 2,
            thickness=np.tile(mesh.thickness, 2),
            axes=np.vstack([mesh.axes, axes]),
            mirror=None,
        )
        return replace(self, mesh=both, motion=np.vstack([self.motion, motion]))


def solve(
    layout: Layout,
    material: Material,
    analysis: Analysis,
    *,
    plane_strain: bool = False,
    sectors: int | None = None,
    use_symmetry: bool = False,
) -> Solution:
    """Mesh and solve a layout, at the analysis's accuracy unless `sectors` sets the density."""
    system = _system(
        layout.structure,
        Elasticity.of(material, plane_strain),
        sectors or SECTORS[analysis.accuracy][1],
        actions(layout, plane_strain),
        analysis.quarter_points,
        use_symmetry,
    )
    return Solution.of(system, nodal_forces(system.mesh, layout.loads))


def actions(layout: Layout, plane_strain: bool = False) -> tuple[bool, bool]:
    """Whether a layout stretches, and whether it bends. Only a body in z = 0 can do just one."""
    folded = any(corner[2] for plate in layout.structure.plates for corner in plate.corners)
    stretches = bends = folded
    for load in layout.loads:
        if isinstance(load, EdgeLoad):
            forces = [load.start_traction, load.end_traction]
            bends |= any(load.bending)
        else:
            forces = [load.force if isinstance(load, PointLoad) else (0.0, 0.0, load.value)]
        stretches |= any(force[0] or force[1] for force in forces)
        bends |= any(force[2] for force in forces)
    if plane_strain and bends:
        raise AnalysisError("plane strain needs a flat body that is loaded in its plane")
    return stretches or not bends, bends


@lru_cache(maxsize=2)
def _system(
    structure: Structure,
    elasticity: Elasticity,
    sectors: int,
    acting: tuple[bool, bool],
    quarter_points: bool,
    use_symmetry: bool,
) -> System:
    """Two are kept, for the two meshes of a point serve each of its loads in turn."""
    membrane, bending = acting
    mesh = mesh_structure(
        structure,
        sectors,
        bending=bending,
        quarter_points=quarter_points,
        use_symmetry=use_symmetry,
    )
    restraints = Restraints.of(mesh, structure.supports)
    return System(mesh, elasticity, restraints, membrane=membrane, bending=bending)
