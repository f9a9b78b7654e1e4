"""Longest-edge bisection of triangles, which keeps their angles bounded (Rivara 1984)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from ...model.arrays import Flags, Floats, Indices
from ...model.errors import AnalysisError

_MOST_TRIANGLES = 1_000_000
_Array = TypeVar("_Array", Floats, Indices)


@dataclass(frozen=True, eq=False)
class Refined:
    """A refined mesh, with each triangle's origin in the user's mesh."""

    points: Floats
    triangles: Indices
    parent: Indices
    """The user's triangle that each lies in."""
    origin: Indices
    """(triangle, 3): the user's edge that each side is part of, or -1."""
    bulges: Floats
    """(triangle, 3, 3): from the middle of each side's chord to the curve that it stands for."""
    is_smooth: bool = False
    """Whether each triangle is a quadratic patch, so that the edges which divide it curve too."""

    @cached_property
    def lengths(self) -> Floats:
        """(triangle, 3): the length of each side."""
        corners = self.points[self.triangles]
        return np.asarray(np.linalg.norm(corners[:, [1, 2, 0]] - corners, axis=2))

    def edge_numbers(self) -> Indices:
        """(triangle, 3): the edge of each side; neighbours share its number."""
        pairs = np.sort([self.triangles, self.triangles[:, [1, 2, 0]]], axis=0).astype(np.int64)
        return np.unique(pairs[0] * len(self.points) + pairs[1], return_inverse=True)[1].reshape(
            -1, 3
        )

    def only(self, kept: Flags) -> "Refined":
        """The mesh with only some of its triangles."""
        return Refined(
            self.points,
            self.triangles[kept],
            self.parent[kept],
            self.origin[kept],
            self.bulges[kept],
            self.is_smooth,
        )


def refine_while(mesh: Refined, too_large: Callable[[Refined], Flags]) -> Refined:
    """Bisect the triangles that are too large until none is."""
    while (marked := too_large(mesh)).any():
        if len(mesh.triangles) > _MOST_TRIANGLES:
            raise AnalysisError(
                f"refining this mesh takes more than {_MOST_TRIANGLES:,} triangles; "
                "lower analysis.accuracy, or repair its thinnest elements"
            )
        mesh = bisect(mesh, marked)
    return mesh


def bisect(mesh: Refined, marked: Flags | None = None) -> Refined:
    """Bisect the marked triangles, and enough neighbours to conform; with None, every edge."""
    # Ties are broken by position in the triangle, not by rounding.
    lengths = mesh.lengths
    longest = np.argmax(lengths > (1 - 1e-9) * lengths.max(axis=1, keepdims=True), axis=1)
    rows, turn = np.arange(len(longest))[:, None], (longest[:, None] + np.arange(3)) % 3
    triangles, origin, bulges, edges = (
        array[rows, turn]
        for array in (mesh.triangles, mesh.origin, mesh.bulges, mesh.edge_numbers())
    )
    split = np.full(edges.max() + 1, marked is None)
    pending = edges[:0, 0] if marked is None else edges[marked, 0]
    while len(pending):
        split[pending] = True
        pending = edges[split[edges].any(axis=1) & ~split[edges[:, 0]], 0]

    chosen = split[edges]
    middles = np.where(chosen, len(mesh.points) + np.cumsum(split)[edges] - 1, -1)
    points = np.vstack([mesh.points, np.empty((split.sum(), 3))])
    ends = points[triangles[chosen]] + points[triangles[:, [1, 2, 0]][chosen]]
    points[middles[chosen]] = ends / 2 + bulges[chosen]

    parent = mesh.parent
    while (halved := middles[:, 0] >= 0).any():
        (a, b, c), m = triangles[halved].T, middles[halved, 0]
        triangles = np.vstack([triangles[~halved], np.array([c, a, m]).T, np.array([b, c, m]).T])
        parent = np.concatenate([parent[~halved], parent[halved], parent[halved]])
        middles = _inherit(middles, halved, np.full_like(m, -1), -1)
        origin = _inherit(origin, halved, origin[halved, 0], -1)
        inner = mesh.is_smooth * np.einsum("k,ckx->cx", [-0.25, 0.5, 0.5], bulges[halved])
        bulges = _inherit(bulges, halved, bulges[halved, 0] / 4, inner)
    return Refined(points, triangles, parent, origin, bulges, mesh.is_smooth)


def _inherit(sides: _Array, halved: Flags, half: _Array, new: int | _Array) -> _Array:
    """Values by side for the triangles (c, a, m) and (b, c, m) into which (a, b, c) is halved."""
    inner = np.broadcast_to(new, half.shape)
    first = np.stack([sides[halved, 2], half, inner], axis=1)
    second = np.stack([sides[halved, 1], inner, half], axis=1)
    return np.concatenate([sides[~halved], first, second])
