"""The numbering of shape functions on a mesh. Each has a slot, and each slot six freedoms."""

from dataclasses import dataclass

import numpy as np

from ...meshing.mesh import EDGES, ShellMesh
from ...model.arrays import Floats, Indices
from .restraints import Restraints


@dataclass(frozen=True, eq=False)
class Basis:
    """At order 2 the slots are the nodes. Above it they are the corners, then mode by mode the
    edges, so that the slots of a lower order come first.
    """

    mesh: ShellMesh
    order: int
    corners: int
    """How many of the first slots are values at their nodes."""
    nodes: Indices
    """The node of each slot; for a mode, the middle of its edge."""
    slots: Indices
    """(cell, function)"""
    signs: Floats
    """(cell, function): an odd mode changes sign with the direction of its edge."""

    @classmethod
    def on(cls, mesh: ShellMesh, order: int = 2) -> "Basis":
        count = len(mesh.points)
        if order == 2:
            return cls(mesh, 2, count, np.arange(count), mesh.cells, np.ones(mesh.cells.shape))
        corners = int(mesh.cells[:, :3].max()) + 1
        nodes = np.concatenate([np.arange(corners), *[np.arange(corners, count)] * (order - 1)])
        slots, signs = edge_modes(mesh.cells[:, EDGES], order, count - corners)
        slots, signs = slots.reshape(len(slots), -1), signs.reshape(len(slots), -1)
        signs = np.hstack([np.ones((len(slots), 3)), signs])
        return cls(mesh, order, corners, nodes, np.hstack([mesh.cells[:, :3], slots]), signs)

    @property
    def edge_count(self) -> int:
        return len(self.mesh.points) - self.corners

    def restrain(self, restraints: Restraints) -> Restraints:
        """The restraints of the nodes, carried to the slots: a tied edge has no modes."""
        held = restraints.held.copy()
        for tie in restraints.ties:
            held.ravel()[tie[tie >= 6 * self.corners]] = True
        ties = tuple(tie[tie < 6 * self.corners] for tie in restraints.ties)
        return Restraints(held[self.nodes], ties)


def edge_modes(edges: Indices, order: int, edge_count: int) -> tuple[Indices, Floats]:
    """The slots and signs (..., mode) of edges given as (..., start or end or middle)."""
    modes = np.arange(order - 1)
    direction = np.where(edges[..., :1] < edges[..., 1:2], 1.0, -1.0)
    return edges[..., 2:] + edge_count * modes, direction**modes
