"""The structured tube of quarter-point elements that encloses a front."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...model.arrays import Floats, Indices
from .cells import with_midpoints
from .resolution import Resolution


@dataclass(frozen=True, eq=False)
class HalfRosette:
    """The tube's section on one side of the crack: unit radius, six-node triangles.

    `ring` counts rings from the front, in halves for midside nodes. `ahead` and `behind` list
    the nodes of the ligament and of the crack's face, outwards; `rim` the corners of the wall,
    from the ligament round to the face.
    """

    points: Floats
    triangles: Indices
    ring: Floats
    ahead: Indices
    behind: Indices
    rim: Indices

    @property
    def first_node(self) -> float:
        """How far along the first ring's spokes their middle nodes lie: a quarter, or a half."""
        return float(self.points[self.ahead[1], 0] / self.points[self.ahead[2], 0])

    def placed(self, centres: Floats, forward: Floats, sideways: Floats) -> Floats:
        """A section about each centre, spanned by the radii `forward` and `sideways`."""
        along, across = self.points.T[:, :, None]
        offsets: Floats = along * forward[..., None, :] + across * sideways[..., None, :]
        return centres[:, None] + offsets


@cache
def half_rosette(resolution: Resolution, quarter_points: bool) -> HalfRosette:
    sectors, rings = resolution.sectors, resolution.rings
    angles = np.linspace(0, np.pi, sectors + 1)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    rim[-1, 1] = 0.0
    radii = resolution.ring_ratio ** np.arange(1.0 - rings, 1)
    corners = np.vstack([[0.0, 0.0], *(radius * rim for radius in radii)])
    grid = 1 + np.arange(rings * (sectors + 1)).reshape(rings, -1)

    triangles = [(0, grid[0, j], grid[0, j + 1]) for j in range(sectors)]
    for i in range(rings - 1):
        for j in range(sectors):
            a, b, c, d = grid[i, j], grid[i + 1, j], grid[i + 1, j + 1], grid[i, j + 1]
            triangles += [(a, b, c), (a, c, d)] if j % 2 else [(a, b, d), (b, c, d)]
    points, cells, ends = with_midpoints(corners, np.array(triangles))
    if quarter_points:
        points[len(corners) :][ends[:, 0] == 0] /= 2

    ring = np.concatenate([[0.0], np.repeat(np.arange(1.0, rings + 1), sectors + 1)])
    in_plane = np.flatnonzero(points[:, 1] == 0)
    in_plane = in_plane[np.argsort(points[in_plane, 0])]
    return HalfRosette(
        points,
        cells,
        np.concatenate([ring, ring[ends].mean(axis=1)]),
        ahead=in_plane[2 * rings :],
        behind=in_plane[2 * rings :: -1],
        rim=grid[-1],
    )
