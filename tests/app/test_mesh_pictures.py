"""The picture of a shell's mesh shows its crack, wherever that lies."""

import math

import numpy as np
import pytest
from matplotlib.collections import LineCollection

from hullcrack.app.plots.field import draw_mesh
from hullcrack.app.plots.scene import whole
from hullcrack.app.plots.view import OBLIQUE
from hullcrack.model.results import Field
from hullcrack.model.structure import Tip

SIDES = 24


def cracked_tube(first, lid=False):
    """A tube along x, with a crack across two facets in its middle. Also the normal there."""
    angles = 2 * math.pi * np.arange(SIDES) / SIDES
    ring = np.column_stack([0 * angles, np.cos(angles), np.sin(angles)])
    points = np.vstack([ring + np.array([x, 0, 0]) for x in (-3, 0, 3)])
    here = np.arange(2 * SIDES)
    onward = here - here % SIDES + (here + 1) % SIDES
    cells = np.vstack(
        [np.c_[here, onward, onward + SIDES], np.c_[here, onward + SIDES, here + SIDES]]
    )
    split, twin = SIDES + (first + 1) % SIDES, len(points)
    cells[(cells == split) & (cells.max(axis=1, keepdims=True) >= 2 * SIDES)] = twin
    points = np.vstack([points, points[split]])
    moved = np.zeros_like(points)
    moved[twin, 0] = 0.01
    if lid:  # a closed box round it all
        box = 9 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
        faces = len(points) + np.array([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])
        points, cells = np.vstack([points, box]), np.vstack([cells, faces])
        moved = np.vstack([moved, 0 * box])
    tips = (Tip("one", tuple(points[SIDES + first])),)
    return Field(points, "triangle", cells, moved, np.ones(len(points)), tips), points[split]


def crack_lines_drawn(field):
    overview = draw_mesh(field).axes[0]
    return sum(
        len(one.get_segments()) for one in overview.collections if isinstance(one, LineCollection)
    )


@pytest.mark.parametrize("first", range(0, SIDES, 2))
def test_the_view_faces_the_crack(first):
    field, outwards = cracked_tube(first)
    view = whole(field).view
    assert view.nearness(outwards) > 0.3
    assert view.frame[1, 2] > 0  # z stays upright


def test_the_usual_view_is_kept_where_it_will_do():
    assert whole(cracked_tube(9)[0]).view is OBLIQUE


def test_the_crack_is_drawn_unless_a_plate_hides_it():
    assert crack_lines_drawn(cracked_tube(14)[0]) > 0
    assert crack_lines_drawn(cracked_tube(14, lid=True)[0]) == 0
