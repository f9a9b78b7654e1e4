"""Pictures of one solved mesh: its elements, and its stresses on the displaced shape."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection, TriMesh
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from ...model.arrays import Floats
from ...model.results import Field
from .scene import Scene, close_up, crack_edges, focus, whole
from .style import new_figure, plain, styled
from .surface import free_edges, is_solid, triangles, twins
from .view import is_flat

_INK, _MARK = "#374151", "#d0021b"
_TIP_ELEMENTS_SHOWN = 10
"""The close-up of a mesh reaches this many of its smallest elements from its centre."""


@styled
def draw_mesh(field: Field) -> Figure:
    """The whole mesh, and a close-up of the first crack tip or else of the highest stress."""
    points = field.points
    node, name = focus(field)
    touching = points[field.cells[(field.cells == node).any(axis=1)]]
    smallest = float(np.linalg.norm(touching - points[node], axis=2).max(axis=1).min())
    reach = min(_TIP_ELEMENTS_SHOWN * smallest, _size(field) / 30)
    scenes = whole(field), close_up(field, node, reach)
    figure, panels = _panels(scenes[0], points)
    for axes, scene in zip(panels, scenes, strict=True):
        faces = PolyCollection(
            list(scene.view(points[scene.loops])),
            facecolors=np.outer(0.72 + 0.28 * scene.light(points), (0.9, 0.94, 0.98)),
            edgecolors=_INK,
            linewidths=0.2 if scene.centre is None else 0.4,
            rasterized=len(scene.loops) > 5000,
        )
        axes.add_collection(faces)
        if _is_square_on(field, scene):
            _draw_outline(axes, field, scene, points)
        if not is_solid(field.cell_type):
            _draw_crack(axes, field, scene)
        axes.plot(*scene.view(points[node]), "o", color=_MARK, markersize=3)
        scene.frame(axes)
    solved_part = " in the part that was solved" * is_solid(field.cell_type)
    panels[0].set_title(f"{len(field.cells):,} cells{solved_part}")
    panels[1].set_title(f"Close-up of {plain(name)}, {_width(scenes[1])}")
    return figure


@styled
def draw_stress(field: Field) -> Figure:
    """Von Mises stress on the displaced body, whole and near the crack or the highest stress."""
    points, displacement = field.points, field.displacement
    node, name = focus(field)
    size, reach = _size(field), _stress_reach(field, node)
    scenes = whole(field), close_up(field, node, reach)
    displacements = [displacement - displacement.mean(axis=0), displacement - displacement[node]]
    shown = np.unique(scenes[1].loops)
    shown = shown[np.linalg.norm(points[shown] - points[node], axis=1) < 2 * reach]
    scales = [
        _magnification(0.03 * size, displacements[0]),
        _magnification(0.15 * reach, scenes[1].view(displacements[1][shown])),
    ]
    figure, panels = _panels(scenes[0], points)
    top = _colour_limit(field, scenes[1])
    colours = ScalarMappable(Normalize(0, top), "viridis")
    for axes, scene, move, scale in zip(panels, scenes, displacements, scales, strict=True):
        moved = points + scale * move
        _paint(axes, field, scene, moved, colours)
        if _is_square_on(field, scene):
            _draw_outline(axes, field, scene, moved)
        scene.frame(axes)
    times = [f"\N{MULTIPLICATION SIGN} {scale:g}" for scale in scales]
    panels[0].set_title(f"Displacements {times[0]}")
    panels[1].set_title(f"Near {plain(name)}, {_width(scenes[1])}; displacements {times[1]}")
    beyond = "max" if top < field.von_mises.max() else "neither"
    figure.colorbar(colours, ax=panels, label="von Mises stress, MPa", extend=beyond, shrink=0.7)
    for axes in panels:
        axes.set_anchor("C")  # the colour bar has pulled them towards itself
    return figure


class StressView(NamedTuple):
    """How `draw_stress` shows a body, for another picture that should look the same."""

    node: int
    name: str
    reach: float
    colour_limit: float
    displacement: Floats
    magnification: float
    frame: Floats


def stress_view(field: Field) -> StressView:
    """The centre and reach of the close-up, the top of the colours, and the view of the whole."""
    node, name = focus(field)
    reach = _stress_reach(field, node)
    top = _colour_limit(field, close_up(field, node, reach))
    displacement = field.displacement - field.displacement.mean(axis=0)
    scale = _magnification(0.03 * _size(field), displacement)
    return StressView(node, name, reach, top, displacement, scale, whole(field).view.frame)


def _stress_reach(field: Field, node: int) -> float:
    size = _size(field)
    return min(1.2 * _distance_to_widest_gap(field, node), size / 6) or size / 25


def _size(field: Field) -> float:
    return float(np.ptp(field.points, axis=0).max())


def _is_square_on(field: Field, scene: Scene) -> bool:
    """Whether nothing in the scene hides anything else, so that lines may be drawn over it."""
    return not is_solid(field.cell_type) and (is_flat(field.points) or scene.centre is not None)


def _distance_to_widest_gap(field: Field, node: int) -> float:
    """The distance from `node` to the largest crack opening displacement; 0 if there is none."""
    gaps = np.linalg.norm(field.displacement - field.displacement[twins(field.points)], axis=1)
    return float(np.linalg.norm(field.points[gaps.argmax()] - field.points[node]) * gaps.any())


def _panels(scene: Scene, points: Floats) -> tuple[Figure, list[Axes]]:
    width, height = np.ptp(scene.view(points), axis=0)
    heights = [float(np.clip(5.6 * height / width, 0.9, 3.2)), 3.0]
    figure = new_figure(height=sum(heights) + 0.6)
    return figure, list(figure.subplots(2, height_ratios=heights))


def _paint(axes: Axes, field: Field, scene: Scene, points: Floats, scale: ScalarMappable) -> None:
    """Smooth colours, shaded a little so that the faces of a body stand apart."""
    nodes = triangles(scene.loops).ravel()
    colours = scale.to_rgba(field.von_mises[nodes])
    light = np.repeat(scene.light(field.points), len(nodes) // len(scene.loops))
    colours[:, :3] *= 0.65 + 0.35 * light[:, None]
    places = scene.view(points[nodes])
    apart = Triangulation(places[:, 0], places[:, 1], np.arange(len(nodes)).reshape(-1, 3))
    axes.add_collection(TriMesh(apart, facecolors=colours, rasterized=True), autolim=False)
    axes.update_datalim(places)


def _draw_outline(axes: Axes, field: Field, scene: Scene, points: Floats) -> None:
    if field.cells.size != len(points):  # X-FEM's triangles share no nodes, so all edges are free
        lines = list(scene.view(points[free_edges(scene.loops)]))
        axes.add_collection(LineCollection(lines, colors="black", linewidths=0.9))


def _draw_crack(axes: Axes, field: Field, scene: Scene) -> None:
    """Draw as much of the crack as no other plate hides."""
    parting = field.points[crack_edges(field, scene.loops)]
    if not _is_square_on(field, scene):
        parting = parting[scene.shows(field.points, parting.mean(axis=1))]
    axes.add_collection(LineCollection(list(scene.view(parting)), colors=_MARK, linewidths=1.3))


def _colour_limit(field: Field, scene: Scene) -> float:
    """The top of the colour scale: the peak stress or, if that is singular, a percentile nearby."""
    nodes = triangles(scene.loops)
    a, b, c = field.points[nodes].transpose(1, 0, 2)
    inside = np.linalg.norm((a + b + c) / 3 - scene.centre, axis=1) < scene.width / 2
    stresses = field.von_mises[nodes].mean(axis=1)
    order = np.argsort(stresses)
    covered = np.cumsum((np.linalg.norm(np.cross(b - a, c - a), axis=1) * inside)[order])
    share = 0.98 if field.tips else 0.9999
    percentile = float(stresses[order][np.searchsorted(covered, share * covered[-1])])
    peak = float(field.von_mises.max())
    # The spike at a sharp corner is too small to see, and would leave all the rest one colour.
    return percentile if field.tips or peak > 2 * percentile > 0 else peak


def _width(scene: Scene) -> str:
    return f"{float(f'{scene.width:.3g}'):g} mm wide"


def _magnification(wanted: float, displacements: Floats) -> float:
    """The factor, to one figure, that scales the largest displacement to about `wanted`."""
    largest = np.linalg.norm(displacements, axis=1).max(initial=0)
    return float(f"{wanted / largest:.1g}") if largest > 1e-9 * wanted else 1.0
