"""The stiffness matrix of a shell mesh. Freedom k of slot n is number 6 n + k."""

from dataclasses import dataclass

import numpy as np

from ...meshing.mesh import ShellMesh
from ...model.arrays import Flags, Floats, Indices
from ...model.errors import AnalysisError
from .basis import Basis
from .element import (
    Elasticity,
    Mapped,
    bending_stiffness,
    drilling_stiffness,
    local_rows,
    membrane_stiffness,
    quadrature,
)

MEMBRANE, BENDING = [0, 1], [2, 3, 4]
"""Which of a plate's own freedoms (u, v, w, bx, by, drilling) each action moves."""
_MOST_SLENDER = 100_000


@dataclass(frozen=True, eq=False)
class Block:
    """Dense matrices (cell, k, k), and the freedoms (cell, k) that they act on."""

    matrices: Floats
    freedoms: Indices


def along_axes(axes: Floats) -> bool:
    """Whether every one of these frames is the global one, but for order and sign."""
    return bool((np.abs(axes - axes.round()) < 1e-14).all())


def stiff_freedoms(mesh: ShellMesh, *, membrane: bool, bending: bool) -> Flags:
    """(node, 6): the freedoms that `stiffness_blocks` reaches."""
    if not along_axes(mesh.axes):
        return np.ones((len(mesh.points), 6), dtype=bool)
    rows = local_rows(mesh.axes)[:, MEMBRANE * membrane + BENDING * bending]
    stiff = np.zeros((len(mesh.points), 6), dtype=bool)
    np.logical_or.at(stiff, mesh.cells, np.abs(rows).max(axis=1)[mesh.part, None] > 0.5)
    return stiff


def aligned_block(matrices: Floats, rows: Floats, slots: Indices, signs: Floats) -> Block:
    """Matrices of a plate that lies along the axes; `rows` picks its freedoms from the global."""
    flips = (rows.sum(axis=2)[..., None] * signs[:, None]).reshape(len(slots), -1)
    freedoms = 6 * slots[:, None] + np.abs(rows).argmax(axis=2)[..., None]
    return Block(matrices * flips[:, None] * flips[..., None], freedoms.reshape(len(slots), -1))


def stiffness_blocks(
    basis: Basis, elasticity: Elasticity, *, membrane: bool = True, bending: bool = True
) -> list[Block]:
    """Element matrices in global axes.

    Where every plate lies along the axes, each of its freedoms is one global freedom. Membrane and
    bending then stay apart except at junctions, which makes the factors far smaller, and rotation
    about a normal can be left out instead of being held by a weak spring.
    """
    mesh, order = basis.mesh, basis.order
    thickness = mesh.thickness[mesh.part]
    cells = Mapped.onto(mesh.local_points(), quadrature(order + 1, order))
    rows = local_rows(mesh.axes)[mesh.part]
    matrices = []
    if membrane:
        matrices.append(
            (MEMBRANE, membrane_stiffness(cells, elasticity) * thickness[:, None, None])
        )
    if bending:
        if (np.abs(cells.nodes).max(axis=(1, 2)) > _MOST_SLENDER * thickness).any():
            raise AnalysisError(
                f"a plate is over {_MOST_SLENDER:,} times as wide as it is thick, and rounding "
                "would swamp its bending; check the units, or model less of the structure"
            )
        matrices.append((BENDING, bending_stiffness(cells, elasticity, thickness)[0]))
    if along_axes(mesh.axes):
        return [
            aligned_block(local, rows[:, own], basis.slots, basis.signs) for own, local in matrices
        ]

    assert order == 2
    matrices.append(([0, 1, 5], drilling_stiffness(cells, elasticity) * thickness[:, None, None]))
    whole = np.zeros((len(rows), 36, 36))
    for own, local in matrices:
        places = (6 * np.array(own)[:, None] + np.arange(6)).ravel()
        whole[:, places[:, None], places] += local
    turn = np.einsum("cij,kl->cikjl", rows, np.eye(6)).reshape(whole.shape)
    freedoms = 6 * mesh.cells[:, None] + np.arange(6)[:, None]
    return [Block(turn.swapaxes(1, 2) @ whole @ turn, freedoms.reshape(len(rows), -1))]
