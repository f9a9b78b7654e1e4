"""Dimension lines, as on an engineering drawing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..model.arrays import Floats
from .style import GREY, plain
from .view import View

FONT_SIZE = 8
_LETTER_WIDTH = 0.66 * FONT_SIZE / 72
_GAP = 0.2
"""Inches from the body to a dimension line, and from one such line to the next."""


@dataclass(frozen=True, eq=False)
class Draughtsman:
    """Dimensions one view. `inch` is the length in mm that takes up an inch of paper."""

    axes: Axes
    view: View
    inch: float
    names: Mapping[float, str] = field(default_factory=dict)

    def chain(
        self, corner: Floats, axis: int, stations: Iterable[float], side: ArrayLike, row: float = 1
    ) -> None:
        """Dimension the line through `corner` along `axis`, at those stations that leave room."""
        marks = sorted(set(np.round(list(stations), 9)))
        per_mm = float(np.linalg.norm(self.view(np.eye(3)[axis]))) / self.inch

        def fits(start: float, end: float) -> bool:
            return (end - start) * per_mm > _LETTER_WIDTH * len(self._label(end - start))

        kept = marks[:1]
        for mark in marks[1:-1]:
            if fits(kept[-1], mark) and fits(mark, marks[-1]):
                kept.append(mark)
        points = np.tile(corner, (len(kept) + 1, 1))
        points[:, axis] = [*kept, marks[-1]]
        for start, end in pairwise(points):
            self.measure(start, end, side, row)

    def measure(
        self, start: ArrayLike, end: ArrayLike, side: ArrayLike, row: float = 1, name: str = ""
    ) -> None:
        """Dimension the distance between two points, `row` gaps away in the direction `side`."""
        ends = self.view(np.array([start, end]))
        length = float(np.linalg.norm(np.subtract(end, start)))
        if not length:
            return
        away = self.view(side) / np.linalg.norm(self.view(side))
        run = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
        normal = np.array([-run[1], run[0]])
        line = ends + away * row * _GAP * self.inch / abs(normal @ away)
        for foot, head in zip(ends, line, strict=True):
            self.axes.plot(*np.transpose([foot, head]), color=GREY, linewidth=0.4)
        self.axes.plot(*line.T, color=GREY, linewidth=0.6, marker="o", markersize=2)
        middle = line.mean(axis=0) + np.sign(normal @ away) * normal * 0.085 * self.inch
        self.axes.text(
            middle[0],
            middle[1],
            plain(f"{name} = {length:.4g}" if name else self._label(length)),
            rotation=90 - (90 - np.degrees(np.arctan2(run[1], run[0]))) % 180,
            rotation_mode="anchor",
            ha="center",
            va="center",
            fontsize=FONT_SIZE,
        )
        self.axes.update_datalim([middle + 0.08 * self.inch, middle - 0.08 * self.inch])

    def _label(self, length: float) -> str:
        return self.names.get(round(length, 6), f"{length:.5g}")
