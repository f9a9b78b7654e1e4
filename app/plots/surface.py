"""The visible skin of a solved mesh, of any kind of cell, as loops of nodes and as triangles."""

import numpy as np

from ..model.arrays import Indices

# The nodes round each face, in meshio's numbering. Quadratic loops start at a corner.
_FACES: dict[str, tuple[tuple[int, ...], ...]] = {
    "triangle": ((0, 1, 2),),
    "triangle6": ((0, 3, 1, 4, 2, 5),),
    "quad": ((0, 1, 2, 3),),
    "quad8": ((0, 4, 1, 5, 2, 6, 3, 7),),
    "quad9": ((0, 4, 1, 5, 2, 6, 3, 7),),
    "tetra": ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)),
    "tetra10": ((0, 6, 2, 5, 1, 4), (0, 4, 1, 8, 3, 7), (1, 5, 2, 9, 3, 8), (2, 6, 0, 7, 3, 9)),
    "hexahedron20": (
        (0, 11, 3, 10, 2, 9, 1, 8),
        (4, 12, 5, 13, 6, 14, 7, 15),
        (0, 8, 1, 17, 5, 12, 4, 16),
        (1, 9, 2, 18, 6, 13, 5, 17),
        (2, 10, 3, 19, 7, 14, 6, 18),
        (3, 11, 0, 16, 4, 15, 7, 19),
    ),
}
# How a loop of so many nodes is split into triangles.
_TRIANGLES = {
    3: ((0, 1, 2),),
    4: ((0, 1, 2), (0, 2, 3)),
    6: ((0, 1, 5), (1, 2, 3), (3, 4, 5), (1, 3, 5)),
    8: ((0, 1, 7), (1, 2, 3), (3, 4, 5), (5, 6, 7), (1, 3, 5), (1, 5, 7)),
}


def is_solid(cell_type: str) -> bool:
    return len(_FACES[cell_type]) > 1


def skin(cell_type: str, cells: Indices) -> Indices:
    """A loop of nodes for each face that no other cell covers."""
    faces = np.array(_FACES[cell_type])
    loops = cells[:, faces].reshape(-1, faces.shape[1])
    if not is_solid(cell_type):
        return loops
    _, first, count = np.unique(
        np.sort(loops, axis=1), axis=0, return_index=True, return_counts=True
    )
    return np.take(loops, first[count == 1], axis=0)


def triangles(loops: Indices) -> Indices:
    """Straight-sided triangles that cover the loops, in their order."""
    return loops[:, np.array(_TRIANGLES[loops.shape[1]])].reshape(-1, 3)


def free_edges(loops: Indices) -> Indices:
    """Pairs of nodes along the outline: edges that do not lie between exactly two faces."""
    pairs = np.sort(np.stack([loops, np.roll(loops, -1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
    edges, count = np.unique(pairs, axis=0, return_counts=True)
    return np.compress(count != 2, edges, axis=0)
