"""A flat membrane in scikit-fem's own forms: the plain statement of what `element.py` does fast."""

from typing import Any

import numpy as np
import skfem
from skfem.helpers import ddot, eye, sym_grad, trace

from ...meshing.mesh import ShellMesh
from ...model.arrays import Floats
from .assembly import stiff_freedoms
from .element import Elasticity
from .restraints import Restraints
from .solution import Solution


def solve_by_forms(
    mesh: ShellMesh, elasticity: Elasticity, restraints: Restraints, forces: Floats
) -> Solution:
    """For a mesh in z = 0 with no ties."""

    def membrane(u: Any, v: Any, w: Any) -> Any:
        strain = sym_grad(u)
        stress = 2 * elasticity.shear * strain + elasticity.lame * eye(trace(strain), 2)
        return w.thickness * ddot(stress, sym_grad(v))

    grid = skfem.MeshTri2(mesh.points[:, :2].T.copy(), mesh.cells.T.copy())
    basis = skfem.Basis(grid, skfem.ElementVector(skfem.ElementTriP2()))
    thickness = np.broadcast_to(mesh.thickness[mesh.part, None], basis.dx.shape).copy()
    stiffness = skfem.BilinearForm(membrane).assemble(basis, thickness=thickness)

    numbers = np.empty((len(mesh.points), 2), dtype=np.intp)
    numbers[mesh.cells] = basis.element_dofs.T.reshape(-1, 6, 2)
    load = basis.zeros()
    load[numbers] = forces[:, :2]
    stiff = stiff_freedoms(mesh, membrane=True, bending=False).ravel()
    held = restraints.determinate(mesh.points, stiff)[0].reshape(-1, 6)[:, :2] < 0
    motion = np.zeros_like(forces)
    motion[:, :2] = skfem.solve(*skfem.condense(stiffness, load, D=numbers[held]))[numbers]
    return Solution(mesh, elasticity, motion, int((~held).sum()), bends=False)
