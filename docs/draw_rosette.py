"""The manual's picture of a rosette, drawn from the mesher's own."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from hullcrack.meshing.mesh import TipPatch
from hullcrack.meshing.rosette import ring_count, rosette

SECTORS = 12
CRACK, MESH = "#c0392b", "0.35"


def draw_rings(axes: Axes, patch: TipPatch) -> None:
    """The whole rosette, shaded by the weight of the interaction integral."""
    x, y = patch.points.T
    triangles = Triangulation(x, y, patch.cells[:, :3])
    shades = axes.tripcolor(
        triangles, patch.weight, shading="gouraud", cmap="Blues", vmin=0, vmax=2
    )
    axes.triplot(triangles, color=MESH, linewidth=0.5)
    axes.plot([-1, 0], [0, 0], color=CRACK, linewidth=2.5)
    for end, name in (((1.2, 0), "$x_1$"), ((0, 1.2), "$x_2$")):
        axes.annotate(
            name, (0, 0), end, arrowprops={"arrowstyle": "<-"}, ha="center", va="center", size=12
        )
    axes.text(-1.04, 0, "crack", color=CRACK, ha="right", va="center")
    bar = axes.figure.colorbar(shades, ax=axes, shrink=0.6, ticks=[0, 1], label="weight $q$")
    bar.ax.set_ylim(0, 1)
    axes.set(xlim=(-1.4, 1.3), ylim=(-1.1, 1.3), title="A rosette of 12 sectors")


def draw_fan(axes: Axes, patch: TipPatch) -> None:
    """The quarter-point elements, with the nodes that crack closure reads."""
    points = patch.points / -patch.points[patch.upper[1], 0]
    fan = patch.cells[patch.cells[:, 0] == patch.ahead[0]]
    axes.triplot(*points.T, fan[:, :3], color=MESH, linewidth=0.7)
    axes.plot([-1, 0], [0, 0], color=CRACK, linewidth=2.5)
    axes.plot(*points[fan.ravel()].T, "o", color=MESH, markersize=3.5)
    named = {"$F_0$": (0, 0.2), "$F_1$": (0.25, 0.6), "$d_1$": (-0.25, -0.4), "$d_2$": (-1, -1.1)}
    for name, (node, label) in named.items():
        axes.plot(node, 0, "o", color="C0", markersize=7)
        line = {"arrowstyle": "-", "color": "C0"}
        axes.annotate(name, (node, 0), (label, 1.15), arrowprops=line, color="C0", size=12)
    axes.annotate("", (0, -1.12), (1, -1.12), arrowprops={"arrowstyle": "<->"})
    axes.text(0.5, -1.16, r"$\Delta$", ha="center", va="top", size=12)
    axes.set(xlim=(-1.25, 1.25), ylim=(-1.35, 1.4), title="Its tip elements, enlarged")


def draw_rosette() -> Figure:
    figure = Figure(figsize=(8, 3.7), layout="constrained")
    made = rosette(SECTORS, ring_count(SECTORS, math.inf), False, True)
    panels = figure.subplots(1, 2, width_ratios=[1.15, 1])
    for panel, draw in zip(panels, (draw_rings, draw_fan), strict=True):
        draw(panel, made.patch)
        panel.set_aspect("equal")
        panel.set_axis_off()
    return figure
