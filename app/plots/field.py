"""Pictures of one solved mesh: its elements, and its stresses on the displaced shape."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from ..model.arrays import Floats, Indices
from ..model.outcome import Field
from .style import new_figure, plain, styled
from .surface import free_edges, is_solid, skin, triangles
from .view import OBLIQUE, PLAN, View, as_paper, is_flat

_INK, _MARK = "#374151", "#d0021b"
_TIP_ELEMENTS_SHOWN = 10
"""The close-up of a mesh reaches this many of its smallest elements from its centre."""


@dataclass(frozen=True, eq=False)
class _Scene:
    """Faces as seen in one view, the farthest first, and the part of the paper to show."""

    view: View
    loops: Indices
    centre: Floats | None = None
    reach: float = 0.0

    def frame(self, axes: Axes) -> None:
        as_paper(axes)
        if self.centre is None:
            axes.margins(0.02)
            axes.autoscale_view()
            return
        x, y = self.view(self.centre)
        axes.set(xlim=(x - 1.5 * self.reach, x + 1.5 * self.reach))
        axes.set(ylim=(y - self.reach, y + self.reach))


@styled
def draw_mesh(field: Field) -> Figure:
    """The whole mesh, and a close-up of the first crack tip or else of the highest stress."""
    points = _in_space(field.points)
    node, name = _focus(field)
    touching = points[field.cells[(field.cells == node).any(axis=1)]]
    reach = _TIP_ELEMENTS_SHOWN * float(
        np.linalg.norm(touching - points[node], axis=2).max(1).min()
    )
    reach = min(reach, float(np.ptp(points, axis=0).max()) / 30)
    scenes = _whole(field, points), _close_up(field, points, node, reach)
    figure, panels = _panels(scenes[0], points)
    for axes, scene in zip(panels, scenes, strict=True):
        corners = points[scene.loops]
        light = abs(_normals(corners) @ scene.view.frame.T @ (0.3, 0.5, 0.81))
        faces = PolyCollection(
            list(scene.view(corners)),
            facecolors=np.outer(0.72 + 0.28 * light, (0.9, 0.94, 0.98)),
            edgecolors=_INK,
            linewidths=0.2 if scene.centre is None else 0.4,
            rasterized=len(corners) > 5000,
        )
        axes.add_collection(faces)
        if is_flat(corners.reshape(-1, 3)) or scene.centre is not None:
            _draw_outline(axes, field, scene, points, _INK)
            _draw_crack(axes, field, scene, points)
        axes.plot(*scene.view(points[node]), "o", color=_MARK, markersize=3)
        scene.frame(axes)
    panels[0].set_title(f"{len(field.cells):,} elements")
    panels[1].set_title(f"Close-up of {name}, {_width(reach)}")
    return figure


@styled
def draw_stress(field: Field) -> Figure:
    """Von Mises stress on the displaced body, whole and near the crack or the highest stress."""
    points, displacement = _in_space(field.points), _in_space(field.displacement)[:, :3]
    node, name = _focus(field)
    size = float(np.ptp(points, axis=0).max())
    gap, distance = _opening(points, displacement, node)
    reach = min(1.2 * distance, size / 6) if gap else size / 25
    scenes = _whole(field, points), _close_up(field, points, node, reach)
    moves = [displacement - displacement.mean(axis=0), displacement - displacement[node]]
    shown = np.unique(scenes[1].loops)
    shown = shown[np.linalg.norm(points[shown] - points[node], axis=1) < 2 * reach]
    scales = [
        _magnification(0.03 * size, moves[0]),
        _magnification(0.15 * reach, scenes[1].view(moves[1][shown])),
    ]
    figure, panels = _panels(scenes[0], points)
    top = _colour_limit(field, points, scenes[1])
    for axes, scene, move, scale in zip(panels, scenes, moves, scales, strict=True):
        moved = points + scale * move
        x, y = scene.view(moved).T
        colours = axes.tripcolor(
            Triangulation(x, y, triangles(scene.loops)),
            field.von_mises,
            shading="gouraud",
            cmap="viridis",
            norm=Normalize(0, top),
            rasterized=True,
        )
        if is_flat(points) or scene.centre is not None:
            _draw_outline(axes, field, scene, moved, "black")
        scene.frame(axes)
    panels[0].set_title(f"Displacements \N{MULTIPLICATION SIGN} {scales[0]:g}")
    panels[1].set_title(
        f"Near {name}, {_width(reach)}; displacements \N{MULTIPLICATION SIGN} {scales[1]:g}"
    )
    beyond = "max" if top < field.von_mises.max() else "neither"
    figure.colorbar(colours, ax=panels, label="von Mises stress, MPa", extend=beyond, shrink=0.7)
    return figure


def _in_space(vectors: Floats) -> Floats:
    return np.pad(vectors, ((0, 0), (0, max(3 - vectors.shape[1], 0))))


def _focus(field: Field) -> tuple[int, str]:
    """The node to look at closely, and what to call it."""
    if not field.tips:
        peaks = np.flatnonzero(field.von_mises >= 0.97 * field.von_mises.max())
        # Of mirrored peaks, the one by x = 0 is the one that was meshed finely and read.
        return int(peaks[abs(field.points[peaks, 0]).argmin()]), "the highest stress"
    tip = field.tips[0]
    used = np.unique(field.cells)
    distance = np.linalg.norm(_in_space(field.points)[used] - tip.position, axis=1)
    return int(used[distance.argmin()]), f"the {plain(tip.name)} tip"


def _twins(points: Floats) -> Indices:
    """For each point, the first that lies at the same place."""
    places = np.round(points / np.ptp(points, axis=0).max(), 10) + 0.0
    _, first, twin = np.unique(places, axis=0, return_index=True, return_inverse=True)
    return first[twin.ravel()]


def _opening(points: Floats, displacement: Floats, node: int) -> tuple[float, float]:
    """The widest gap between nodes that began at one place, and how far it is from `node`."""
    gaps = np.linalg.norm(displacement - displacement[_twins(points)], axis=1)
    widest = int(gaps.argmax())
    distance = float(np.linalg.norm(points[widest] - points[node]))
    return (float(gaps[widest]), distance) if distance else (0.0, 0.0)


def _normals(corners: Floats) -> Floats:
    normals = np.cross(corners - corners[:, :1], np.roll(corners, -1, axis=1) - corners[:, :1])
    areas = normals.sum(axis=1)
    unit: Floats = areas / np.maximum(np.linalg.norm(areas, axis=1, keepdims=True), 1e-300)
    return unit


def _far_to_near(view: View, points: Floats, loops: Indices) -> Indices:
    return loops[np.argsort(view.nearness(points[loops].mean(axis=1)), kind="stable")]


def _whole(field: Field, points: Floats) -> _Scene:
    view = PLAN if is_flat(points) else OBLIQUE
    return _Scene(view, _far_to_near(view, points, skin(field.cell_type, field.cells)))


def _close_up(field: Field, points: Floats, node: int, reach: float) -> _Scene:
    """A shell's plate seen square on; a solid cut open along the plane of the crack."""
    centre = points[node]
    corners = points[field.cells] - centre
    within = (corners.min(axis=1) < 2.5 * reach) & (corners.max(axis=1) > -2.5 * reach)
    near = within.all(axis=1)
    if is_solid(field.cell_type):
        side = -1 if (corners[near, :, 0].mean(axis=1) < 0).any() else 1
        kept = near & (side * corners[:, :, 0].mean(axis=1) > 0)
        view = View.towards((-side, -0.45, 0.35), (0, -side, 0))
    else:
        own = skin(field.cell_type, field.cells[(field.cells == node).any(axis=1)][:1])
        normal = _normals(points[own])[0]
        normal *= 1 if normal @ OBLIQUE.frame[2] > 0 else -1
        kept = near & (abs(corners @ normal).max(axis=1) < 0.02 * np.ptp(corners, axis=1).max(1))
        if kept.sum() < near.sum() / 10:  # a curved shell has no one plane
            kept = near
        view = View.towards(normal, (1, 0, 0) if abs(normal[0]) < 0.9 else (0, 1, 0))
    loops = _far_to_near(view, points, skin(field.cell_type, field.cells[kept]))
    return _Scene(view, loops, centre, reach)


def _panels(whole: _Scene, points: Floats) -> tuple[Figure, list[Axes]]:
    width, height = np.ptp(whole.view(points), axis=0)
    heights = [float(np.clip(5.6 * height / width, 0.9, 3.2)), 3.0]
    figure = new_figure(height=sum(heights) + 0.6)
    return figure, list(figure.subplots(2, height_ratios=heights))


def _draw_outline(axes: Axes, field: Field, scene: _Scene, points: Floats, colour: str) -> None:
    if not is_solid(field.cell_type):
        lines = list(scene.view(points[free_edges(scene.loops)]))
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.9))


def _draw_crack(axes: Axes, field: Field, scene: _Scene, points: Floats) -> None:
    """The free edges that lie on top of each other."""
    if not is_solid(field.cell_type):
        edges = points[free_edges(scene.loops)]
        twins = _twins(edges.mean(axis=1))
        doubled = list(scene.view(edges[twins != np.arange(len(twins))]))
        axes.add_collection(LineCollection(doubled, colors=_MARK, linewidths=1.3))


def _colour_limit(field: Field, points: Floats, scene: _Scene) -> float:
    """The peak, unless a tip makes it singular: then what 98% of the close-up lies below."""
    if not field.tips:
        return float(field.von_mises.max())
    nodes = triangles(scene.loops)
    a, b, c = points[nodes].transpose(1, 0, 2)
    inside = np.linalg.norm((a + b + c) / 3 - scene.centre, axis=1) < 1.5 * scene.reach
    stresses = field.von_mises[nodes].mean(axis=1)
    order = np.argsort(stresses)
    covered = np.cumsum((np.linalg.norm(np.cross(b - a, c - a), axis=1) * inside)[order])
    return float(stresses[order][np.searchsorted(covered, 0.98 * covered[-1])])


def _width(reach: float) -> str:
    return f"{float(f'{3 * reach:.3g}'):g} mm wide"


def _magnification(wanted: float, moves: Floats) -> float:
    """The factor, to one significant figure, that brings the largest move to about `wanted`."""
    largest = np.linalg.norm(moves, axis=1).max(initial=0)
    return float(f"{wanted / largest:.1g}") if largest > 1e-9 * wanted else 1.0
