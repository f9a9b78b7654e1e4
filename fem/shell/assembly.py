"""The stiffness matrix of a shell mesh. Freedom k of node n is number 6 n + k."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...meshing.mesh import ShellMesh
from ...model.arrays import Floats, Indices
from .element import (
    Elasticity,
    Mapped,
    bending_stiffness,
    drilling_stiffness,
    local_rows,
    membrane_stiffness,
)

MEMBRANE, BENDING = [0, 1], [2, 3, 4]
"""Which of a plate's own freedoms (u, v, w, bx, by, drilling) each action moves."""


@dataclass(frozen=True, eq=False)
class Block:
    """Dense matrices (cell, k, k), and the freedoms (cell, k) that they act on."""

    matrices: Floats
    freedoms: Indices


def stiffness_blocks(
    mesh: ShellMesh, elasticity: Elasticity, *, membrane: bool = True, bending: bool = True
) -> Iterator[Block]:
    """Element matrices in global axes.

    Where every plate lies along the axes, each of its freedoms is one global freedom. Membrane and
    bending then stay apart except at junctions, which makes the factors far smaller, and rotation
    about a normal can be left out instead of being held by a weak spring.
    """
    nodes, thickness = mesh.local_points(), mesh.thickness[mesh.part]
    cells = Mapped.onto(nodes)
    rows = local_rows(mesh.axes)[mesh.part]
    matrices = []
    if membrane:
        matrices.append(
            (MEMBRANE, membrane_stiffness(cells, elasticity) * thickness[:, None, None])
        )
    if bending:
        matrices.append((BENDING, bending_stiffness(nodes, cells, elasticity, thickness)[0]))

    if np.isin(mesh.axes.round(14), (-1, 0, 1)).all():
        for own, local in matrices:
            signs = np.repeat(rows[:, own].sum(axis=2), 6, axis=1)
            freedoms = 6 * mesh.cells[:, None] + np.abs(rows[:, own]).argmax(axis=2)[..., None]
            yield Block(local * signs[:, None] * signs[..., None], freedoms.reshape(len(local), -1))
        return

    matrices.append(([0, 1, 5], drilling_stiffness(cells, elasticity) * thickness[:, None, None]))
    whole = np.zeros((len(nodes), 36, 36))
    for own, local in matrices:
        places = (6 * np.array(own)[:, None] + np.arange(6)).ravel()
        whole[:, places[:, None], places] += local
    turn = np.einsum("cij,kl->cikjl", rows, np.eye(6)).reshape(whole.shape)
    freedoms = 6 * mesh.cells[:, None] + np.arange(6)[:, None]
    yield Block(turn.swapaxes(1, 2) @ whole @ turn, freedoms.reshape(len(nodes), -1))
