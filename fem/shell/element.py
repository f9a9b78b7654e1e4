"""The flat shell triangle: a quadratic membrane, and MITC7 for Reissner-Mindlin bending.

scikit-fem gives the shape functions; the matrices of all cells are then formed at once, which is
several times faster than its forms. `forms.py` states the same physics plainly.

In a cell's plane the fibre at height z moves by (u, v) + z (bx, by), and w is the deflection.
MITC7 (Brezzi, Bathe and Fortin 1989) adds a bubble to the rotations b and projects the shear
strain grad w + b onto a Nedelec space, so that thin plates do not lock.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import roots_sh_jacobi, roots_sh_legendre
from skfem.element import ElementTriP2

from ...model.arrays import Floats
from ...model.conditions import Material
from ...model.errors import AnalysisError

SHEAR_FACTOR = 5 / 6
DRILLING_FACTOR = 1e-4
"""Stiffness against rotation about the normal, over G t: enough to fix it, too weak to matter."""
NODES: Floats = ElementTriP2.doflocs


@dataclass(frozen=True)
class Elasticity:
    """Plane stress, or plane strain as plane stress with changed constants."""

    modulus: float
    poisson: float

    @classmethod
    def of(cls, material: Material, plane_strain: bool = False) -> "Elasticity":
        modulus, poisson = material.youngs_modulus, material.poissons_ratio
        if plane_strain:
            return cls(modulus / (1 - poisson**2), poisson / (1 - poisson))
        return cls(modulus, poisson)

    @property
    def shear(self) -> float:
        return self.modulus / (2 * (1 + self.poisson))

    @property
    def lame(self) -> float:
        return self.modulus * self.poisson / (1 - self.poisson**2)

    def stress(self, gradient: Floats) -> Floats:
        """Stress from the displacement gradient, both (..., 2, 2)."""
        trace = gradient[..., :1, :1] + gradient[..., 1:, 1:]
        return self.shear * (gradient + gradient.swapaxes(-1, -2)) + self.lame * trace * np.eye(2)


@dataclass(frozen=True, eq=False)
class Rule:
    """Points of the reference triangle, with the six shape functions and the bubble there."""

    points: Floats
    weights: Floats
    values: Floats
    """(point, function)"""
    slopes: Floats
    """(point, direction, function)"""

    @classmethod
    def at(cls, points: Floats, weights: Floats | None = None) -> "Rule":
        x, y = points.T
        bubble = 27 * x * y * (1 - x - y), 27 * np.array([y * (1 - 2 * x - y), x * (1 - x - 2 * y)])
        functions = [*(ElementTriP2().lbasis(points.T, k) for k in range(6)), bubble]
        values = np.array([value for value, _ in functions]).T
        slopes = np.ascontiguousarray(np.array([slope for _, slope in functions]).T)
        return cls(points, np.ones(len(points)) if weights is None else weights, values, slopes)


@cache
def quadrature(order: int = 3) -> Rule:
    """Gauss points of a square collapsed onto node 0, so exact on quarter-point cells too."""
    (out, out_weights), (round_, round_weights) = (
        roots_sh_jacobi(order, 2, 2),
        roots_sh_legendre(order),
    )
    points = np.stack([np.outer(out, 1 - round_), np.outer(out, round_)], axis=2).reshape(-1, 2)
    return Rule.at(points, np.outer(out_weights, round_weights).ravel())


@dataclass(frozen=True, eq=False)
class Mapped:
    """A rule carried onto cells. Arrays start (cell, point)."""

    rule: Rule
    inverse: Floats
    """Takes derivatives in the reference triangle to derivatives in the plane."""
    gradients: Floats
    """(cell, point, direction, function)"""
    areas: Floats

    @classmethod
    def onto(cls, nodes: Floats, rule: Rule | None = None) -> "Mapped":
        """`nodes` is (cell, node, 2)."""
        rule = rule or quadrature()
        jacobian = _jacobian(nodes, rule)
        (a, b), (c, d) = jacobian.transpose(2, 3, 0, 1)
        determinant = a * d - b * c
        if not (determinant > 0).all():
            count = (~(determinant > 0)).any(axis=1).sum()
            raise AnalysisError(f"{count} elements of the mesh are flat or inside out")
        inverse = np.stack([d, -b, -c, a], axis=2) / determinant[..., None]
        inverse = inverse.reshape(jacobian.shape)
        return cls(rule, inverse, inverse @ rule.slopes, determinant * rule.weights)

    def gradient(self, values: Floats) -> Floats:
        """(cell, point, component, direction), of values given as (cell, function, component)."""
        return (self.gradients[..., : values.shape[1]] @ values[:, None]).swapaxes(2, 3)


def _jacobian(nodes: Floats, rule: Rule) -> Floats:
    """(cell, point, reference direction, direction in the plane)"""
    return (rule.slopes[..., :6].reshape(-1, 6) @ nodes).reshape(len(nodes), -1, 2, 2)


def membrane_stiffness(cells: Mapped, elasticity: Elasticity, functions: int = 6) -> Floats:
    """For unit thickness, with the unknowns ordered (u of each function, then v of each)."""
    rows = cells.gradients[..., :functions].reshape(*cells.areas.shape, -1)
    products = (rows * cells.areas[..., None]).swapaxes(1, 2) @ rows
    x, y = slice(functions), slice(functions, None)
    shear, lame = elasticity.shear, elasticity.lame
    stiffness = np.empty_like(products)
    for one, other in ((x, y), (y, x)):
        stiffness[:, one, one] = (lame + 2 * shear) * products[:, one, one] + shear * products[
            :, other, other
        ]
        stiffness[:, one, other] = lame * products[:, one, other] + shear * products[:, other, one]
    return stiffness


def drilling_stiffness(cells: Mapped, elasticity: Elasticity) -> Floats:
    """Ties rotation about the normal to that of the membrane (Hughes and Brezzi 1989).

    For unit thickness, with the unknowns (u, v, rotation).
    """
    d_dx, d_dy = cells.gradients[..., 0, :6], cells.gradients[..., 1, :6]
    values = np.broadcast_to(cells.rule.values[:, :6], d_dx.shape)
    rows = np.concatenate([d_dy / 2, -d_dx / 2, values], axis=2)
    weights = DRILLING_FACTOR * elasticity.shear * cells.areas
    return (rows * weights[..., None]).swapaxes(1, 2) @ rows


@cache
def _shear_tying(rule: Rule) -> tuple[Rule, Floats]:
    """Where rotations are sampled, and the map from there to their projection at `rule`.

    The projection keeps the linear moments of the tangential part on each edge, and the mean.
    """
    inner = quadrature()
    along, weights = roots_sh_legendre(3)
    starts, runs = NODES[:3], np.roll(NODES[:3], -1, axis=0) - NODES[:3]
    on_edges = starts[:, None] + along[:, None] * runs[:, None]
    samples = np.vstack([on_edges.reshape(-1, 2), inner.points])
    moments = np.zeros((8, len(samples), 2))
    for edge, run in enumerate(runs):
        for power in (0, 1):
            moments[2 * edge + power, 3 * edge : 3 * edge + 3] = np.outer(
                weights * along**power, run
            )
    moments[6, 9:, 0] = moments[7, 9:, 1] = inner.weights

    def nedelec(points: Floats) -> Floats:
        x, y = points.T
        one, zero = np.ones_like(x), np.zeros_like(x)
        first = [one, x, y, zero, zero, zero, x * y, y * y]
        second = [zero, zero, zero, one, x, y, -x * x, -x * y]
        return np.array([first, second]).transpose(2, 0, 1).reshape(-1, 8)

    kept = moments.reshape(8, -1)
    projection = nedelec(rule.points) @ np.linalg.solve(kept @ nedelec(samples), kept)
    return Rule.at(samples), projection


def shear_strain_rows(nodes: Floats, cells: Mapped) -> Floats:
    """(cell, point, direction, unknown), for six w, then seven bx and seven by."""
    samples, projection = _shear_tying(cells.rule)
    # The rotation along a reference direction is b . dx/d(xi), which is linear in the nodes.
    tangents = samples.slopes[..., :6, None] * samples.values[:, None, None, :]
    weights = (projection @ tangents.reshape(-1, 42)).reshape(-1, 6, 7)
    rotations = np.tensordot(nodes, weights, axes=(1, 1)).transpose(0, 2, 1, 3)
    rotations = cells.inverse @ rotations.reshape(len(nodes), -1, 2, 14)
    return np.concatenate([cells.gradients[..., :6], rotations], axis=3)


_KEPT, _BUBBLES = np.r_[0:12, 13:19], np.array([12, 19])


def bending_stiffness(
    nodes: Floats, cells: Mapped, elasticity: Elasticity, thickness: Floats
) -> tuple[Floats, Floats]:
    """For the unknowns (w, bx, by), and the map from those to the two condensed bubbles."""
    rows = shear_strain_rows(nodes, cells).reshape(len(nodes), -1, 20)
    weights = np.repeat(
        SHEAR_FACTOR * elasticity.shear * thickness[:, None] * cells.areas, 2, axis=1
    )
    whole = (rows * weights[..., None]).swapaxes(1, 2) @ rows
    whole[:, 6:, 6:] += (
        membrane_stiffness(cells, elasticity, 7) * (thickness**3 / 12)[:, None, None]
    )
    coupling = whole[:, _BUBBLES[:, None], _KEPT]
    bubbles = -np.linalg.solve(whole[:, _BUBBLES[:, None], _BUBBLES], coupling)
    return whole[:, _KEPT[:, None], _KEPT] + coupling.swapaxes(1, 2) @ bubbles, bubbles


def with_bubbles(motion: Floats, bubbles: Floats) -> Floats:
    """All twenty bending unknowns of each cell, from its eighteen nodal ones."""
    whole = np.empty((len(motion), 20))
    whole[:, _KEPT] = motion
    whole[:, _BUBBLES] = (bubbles @ motion[..., None])[..., 0]
    return whole


def local_rows(axes: Floats) -> Floats:
    """(..., 6, 6): takes (ux, uy, uz, rx, ry, rz) to (u, v, w, bx, by, drilling) of a plate."""
    rows = np.zeros((*axes.shape[:-2], 6, 6))
    rows[..., :3, :3] = axes
    rows[..., 3:, 3:] = axes[..., [1, 0, 2], :] * np.array([[1], [-1], [1]])
    return rows
