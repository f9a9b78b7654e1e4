"""Smooth look-up in small printed tables, without the time that SciPy takes to import."""

import numpy as np

from ..model.arrays import Floats, Indices
from .estimator import Values


def look_up(table: Floats, rows: Floats, columns: Floats, row: Values, column: Values) -> Floats:
    """The cubic through the nearest four entries each way. `rows` and `columns` ascend."""
    down, across = _weights(rows, row), _weights(columns, column)
    return np.asarray(sum(u * v * table[i, j] for i, u in down for j, v in across))


def _weights(nodes: Floats, x: Values) -> list[tuple[Indices, Floats]]:
    """Lagrange's weights, each with the index of its node."""
    count = min(4, len(nodes))
    first = np.clip(np.searchsorted(nodes, x) - 2, 0, len(nodes) - count)
    near = [first + k for k in range(count)]
    return [
        (i, np.prod([(x - nodes[j]) / (nodes[i] - nodes[j]) for j in near if j is not i], axis=0))
        for i in near
    ]
