"""A rosette condensed onto the polynomial modes of its rim.

A membrane's matrices do not depend on its size, and a plate's only on its thickness over its
radius. So a few condensed rosettes serve every tip of a sweep, and a fine one costs no more to use
than a coarse one.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.linalg import block_diag, lstsq

from ...meshing.rosette import Rosette, ring_count, rosette
from ...model.arrays import Floats
from .element import Elasticity, Mapped, bending_stiffness, membrane_stiffness
from .extraction import Gauge, bending_gauge, membrane_gauge
from .polynomials import edge_points, shape_functions
from .sparse import assemble, sparse_solver


@dataclass(frozen=True)
class Pattern:
    """A rosette whose rim has `sides` edges of polynomial `order`, each of `splits` sectors."""

    sides: int
    splits: int
    order: int
    half: bool

    def rosette(self, thickness: float) -> Rosette:
        sectors = self.sides * self.splits
        return rosette(sectors, ring_count(sectors, thickness), self.half, True, self.splits)


@dataclass(frozen=True, eq=False)
class Condensed:
    """For unit radius. Each component has the rim's corners, then the modes of each side."""

    stiffness: Floats
    gauge: Gauge


@lru_cache(maxsize=256)
def condensed(
    pattern: Pattern, order: int, elasticity: Elasticity, thickness: float | None
) -> Condensed:
    """A plate of this thickness over the radius or, with none, a membrane of unit thickness."""
    made = pattern.rosette(thickness or np.inf)
    if order < pattern.order:  # its rim can do nothing that the full one cannot
        full = condensed(pattern, pattern.order, elasticity, thickness)
        high, low = (_rim_modes(made, pattern.splits, p) for p in (pattern.order, order))
        within = block_diag(*[lstsq(high, low)[0]] * len(full.gauge.moduli))
        return Condensed(within.T @ full.stiffness @ within, full.gauge.through(within))
    cells = Mapped.onto(made.patch.points[made.patch.cells])
    if thickness is None:
        matrices, gauge = (
            membrane_stiffness(cells, elasticity),
            membrane_gauge(made.patch, elasticity),
        )
    else:
        matrices = bending_stiffness(cells, elasticity, np.full(len(cells.nodes), thickness))[0]
        gauge = bending_gauge(made.patch, elasticity, thickness)
    return _condense(pattern, made, matrices, gauge)


def _condense(pattern: Pattern, made: Rosette, matrices: Floats, gauge: Gauge) -> Condensed:
    count, components = len(made.patch.points), matrices.shape[1] // 6
    size = count * components
    freedoms = made.patch.cells[:, None] + count * np.arange(components)[:, None]
    freedoms = freedoms.reshape(len(matrices), -1)
    stiffness = assemble([matrices], [freedoms], size)

    free = np.ones((components, count), dtype=bool)
    free[:, made.rim] = False
    if pattern.half:  # the last component, v or by, is the one that opens the crack
        free[-1, made.ligament] = False
    inner = np.flatnonzero(free)
    response = block_diag(*[_rim_modes(made, pattern.splits, pattern.order)] * components)
    equation = np.full(size, size)
    equation[inner] = np.arange(len(inner))
    solve = sparse_solver([matrices], [equation[freedoms]], len(inner))
    response[inner] = -solve((stiffness @ response)[inner])
    reduced = response.T @ (stiffness @ response)
    return Condensed((reduced + reduced.T) / 2, gauge.through(response))


def _rim_modes(made: Rosette, splits: int, order: int) -> Floats:
    """(node, slot): the value of each of the rim's functions at the nodes on the rim."""
    modes = order - 1
    sides = made.rim.reshape(-1, splits, 3)
    values = _side_values(splits, order)
    result = np.zeros((len(made.patch.points), len(sides) * order + 1))
    for side, nodes in enumerate(sides):
        slots = [side, side + 1, *(len(sides) + 1 + side * modes + np.arange(modes))]
        result[nodes.reshape(-1, 1), slots] = values[:, [0, 1, *range(3, 3 + modes)]]
    return result


@cache
def _side_values(splits: int, order: int) -> Floats:
    """The shape functions at the start, end and middle of each piece of a triangle's first side."""
    along = (np.arange(splits)[:, None] + [0, 1, 0.5]).ravel() / splits
    return shape_functions(edge_points(along)[0], order)[0]
