"""The views of a solved mesh, and the faces that are visible in each."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from matplotlib.axes import Axes

from ...model.arrays import Flags, Floats, Indices
from ...model.results import Field
from .surface import free_edges, is_solid, normals, skin, triangles, twins
from .view import OBLIQUE, PLAN, View, as_paper, is_flat

# Solids are solved for x > 0, so it is from behind that the plane of the crack shows.
_FROM_BEHIND = View.towards((-0.7, -0.55, 0.45), (0.55, -0.7, 0))
_TOWARDS_THE_LAMP = (-0.25, 0.5, 0.83)
_EDGE_ON = 0.35
"""The cosine between the line of sight and a plate's normal, below which little of it is seen."""


@dataclass(frozen=True, eq=False)
class Scene:
    """The faces seen in one view, the farthest first. A close-up has a `centre` and a `reach`."""

    view: View
    loops: Indices
    centre: Floats | None = None
    reach: float = 0.0

    @property
    def width(self) -> float:
        return 3 * self.reach

    def light(self, points: Floats) -> Floats:
        """How brightly each face is lit, from 0 to 1 for the brightest."""
        facing: Floats = abs(normals(points[self.loops]) @ self.view.frame.T @ _TOWARDS_THE_LAMP)
        return facing / float(facing.max())

    def shows(self, points: Floats, places: Floats) -> Flags:
        """Whether each of some places has no face between it and the eye."""
        faces = points[triangles(self.loops)]
        flat, nearness = self.view(faces), self.view.nearness(faces)
        low, high, slack = flat.min(axis=1), flat.max(axis=1), 1e-6 * np.ptp(points, axis=0).max()
        seen = []
        for at, own in zip(self.view(places), self.view.nearness(places), strict=True):
            near = ((low < at) & (at < high)).all(axis=1)
            x, y = np.moveaxis(flat[near] - at, 2, 0)
            areas = x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - y[:, [1, 2, 0]] * x[:, [2, 0, 1]]
            over = (areas > 0).all(axis=1) | (areas < 0).all(axis=1)
            heights = (areas * nearness[near])[over].sum(axis=1) / areas[over].sum(axis=1)
            seen.append(not (heights > own + slack).any())
        return np.array(seen, dtype=bool)

    def frame(self, axes: Axes) -> None:
        as_paper(axes)
        if self.centre is None:
            axes.margins(0.02)
            axes.autoscale_view()
            return
        x, y = self.view(self.centre)
        axes.set(
            xlim=(x - self.width / 2, x + self.width / 2), ylim=(y - self.reach, y + self.reach)
        )


def focus(field: Field) -> tuple[int, str]:
    """The node at the centre of a close-up, and its name."""
    if not field.tips:
        peaks = np.flatnonzero(field.von_mises >= 0.97 * field.von_mises.max())
        # Of mirrored peaks, the one by x = 0 is the one that was meshed finely and read.
        return int(peaks[abs(field.points[peaks, 0]).argmin()]), "the highest stress"
    tip, used = field.tips[0], np.unique(field.cells)
    distance = np.linalg.norm(field.points[used] - tip.position, axis=1)
    return int(used[distance.argmin()]), f"the {tip.name} tip"


def whole(field: Field) -> Scene:
    """The view of the whole mesh."""
    if is_solid(field.cell_type):
        view = _FROM_BEHIND
    else:
        view = PLAN if is_flat(field.points) else _showing_the_crack(field)
    return Scene(view, _far_to_near(view, field, field.cells))


def crack_edges(field: Field, loops: Indices) -> Indices:
    """Pairs of nodes along the crack: the edges that coincide, and separate under load."""
    edges = free_edges(loops)
    if not len(edges):
        return edges
    displacements = field.displacement[edges].mean(axis=1)
    opposite = twins(field.points[edges].mean(axis=1))
    gaps = np.linalg.norm(displacements - displacements[opposite], axis=1)
    return np.compress(gaps > 1e-6 * abs(field.displacement).max(), edges, axis=0)


def _showing_the_crack(field: Field) -> View:
    """The usual oblique view, unless one of its mirror images shows more of the crack."""
    loops = skin(field.cell_type, field.cells)
    if not len(edges := crack_edges(field, loops)):
        return OBLIQUE
    lengths = np.linalg.norm(np.diff(field.points[edges], axis=1), axis=(1, 2)).cumsum()
    samples = edges[np.searchsorted(lengths, np.linspace(0.1, 0.9, 5) * lengths[-1])]
    beside = [np.isin(loops, ends).sum(axis=1).argmax() for ends in samples]
    places, facing = field.points[samples].mean(axis=1), normals(field.points[loops[beside]])

    def shown(view: View) -> int:
        seen = Scene(view, loops).shows(field.points, places)
        return int((seen & (abs(view.nearness(facing)) > _EDGE_ON)).sum())

    eyes = [OBLIQUE.frame[2] * (x, y, z) for z, x, y in product((1, -1), repeat=3)]
    return max(OBLIQUE, *(View.towards(e, np.cross((0, 0, 1), e)) for e in eyes[1:]), key=shown)


def close_up(field: Field, node: int, reach: float) -> Scene:
    """The view within `reach` mm of a node: normal to a shell, or of a solid's crack plane."""
    centre = field.points[node]
    corners = field.points[field.cells] - centre
    if is_solid(field.cell_type):
        view, kept = _FROM_BEHIND, corners[:, :, 0].mean(axis=1) > 0
    else:
        own = skin(field.cell_type, field.cells[(field.cells == node).any(axis=1)][:1])
        normal = normals(field.points[own])[0]
        normal *= 1 if normal @ OBLIQUE.frame[2] > 0 else -1
        view = View.towards(normal, (1, 0, 0) if abs(normal[0]) < 0.9 else (0, 1, 0))
        near = ((corners.min(axis=1) < 2.5 * reach) & (corners.max(axis=1) > -2.5 * reach)).all(1)
        kept = near & (abs(corners @ normal).max(axis=1) < 0.02 * np.ptp(corners, axis=1).max(1))
        if kept.sum() < near.sum() / 10:  # a curved shell has no one plane
            kept = near
        facing = abs(normals(field.points[field.cells[:, :3]]) @ normal)
        if not is_flat(field.points) and (near & (facing > 0.99) & (facing < 1 - 1e-9)).sum() > 20:
            middles = corners.mean(axis=1)  # a bent plate, without what lies behind it
            is_in_front = 2 * abs(middles @ normal) < np.linalg.norm(middles, axis=1)
            kept = near & (facing > 0.5) & is_in_front
    cells = field.cells[kept] if kept.any() else field.cells
    return Scene(view, _far_to_near(view, field, cells), centre, reach)


def _far_to_near(view: View, field: Field, cells: Indices) -> Indices:
    loops = skin(field.cell_type, cells)
    corners = field.points[loops]
    if is_solid(field.cell_type):  # faces that look away are hidden, whatever their size
        loops = loops[view.nearness(normals(corners)) > 0]
    return loops[np.argsort(view.nearness(field.points[loops].mean(axis=1)), kind="stable")]
