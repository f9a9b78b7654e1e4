"""The flat shell triangle: a membrane, and Reissner-Mindlin bending that does not lock.

The matrices of all cells are formed at once, which is several times faster than scikit-fem's
forms; `forms.py` states the membrane in those, and the tests hold the two together.

In a cell's plane the fibre at height z moves by (u, v) + z (bx, by), and w is the deflection.
Bending is the MITC family of Brezzi, Bathe and Fortin (1989), whose member of order 2 is MITC7:
the rotations b get bubbles of one degree more, and the shear strain grad w + b is projected onto
a Nedelec space.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import roots_sh_jacobi, roots_sh_legendre

from ...model.arrays import Floats, Indices
from ...model.conditions import Material
from ...model.errors import AnalysisError
from .polynomials import nedelec_projection, shape_functions

SHEAR_FACTOR = 5 / 6
DRILLING_FACTOR = 1e-4
"""Stiffness against rotation about the normal, over G t: enough to fix it, too weak to matter."""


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
    """Points of the reference triangle, with the shape functions of one order there."""

    order: int
    points: Floats
    weights: Floats
    values: Floats
    """(point, function)"""
    slopes: Floats
    """(point, direction, function)"""
    mapping: Floats
    """The slopes of the six nodal functions, which give a cell its shape at every order."""

    @classmethod
    def at(cls, points: Floats, weights: Floats | None = None, order: int = 2) -> "Rule":
        values, slopes = shape_functions(points, order)
        mapping = (slopes if order == 2 else shape_functions(points, 2)[1])[..., :6]
        weights = np.ones(len(points)) if weights is None else weights
        return cls(order, points, weights, values, slopes, np.ascontiguousarray(mapping))

    @property
    def complete(self) -> int:
        """How many of the functions make up the polynomials of this order."""
        return (self.order + 1) * (self.order + 2) // 2


@cache
def quadrature(count: int = 3, order: int = 2) -> Rule:
    """`count` squared Gauss points, collapsed onto node 0 so as to suit quarter-point cells."""
    out, out_weights = roots_sh_jacobi(count, 2, 2)
    across, across_weights = roots_sh_legendre(count)
    points = np.stack([np.outer(out, 1 - across), np.outer(out, across)], axis=2).reshape(-1, 2)
    return Rule.at(points, np.outer(out_weights, across_weights).ravel(), order)


@dataclass(frozen=True, eq=False)
class Mapped:
    """A rule carried onto cells. Arrays start (cell, point)."""

    rule: Rule
    nodes: Floats
    """(cell, node, 2)"""
    inverse: Floats
    """Takes derivatives in the reference triangle to derivatives in the plane."""
    gradients: Floats
    """(cell, point, direction, function)"""
    areas: Floats

    @classmethod
    def onto(cls, nodes: Floats, rule: Rule | None = None) -> "Mapped":
        rule = rule or quadrature()
        jacobian = (rule.mapping.reshape(-1, 6) @ nodes).reshape(len(nodes), -1, 2, 2)
        (a, b), (c, d) = jacobian.transpose(2, 3, 0, 1)
        determinant = a * d - b * c
        if not (determinant > 0).all():
            count = (~(determinant > 0)).any(axis=1).sum()
            raise AnalysisError(f"{count} elements of the mesh are flat or inside out")
        inverse = np.stack([d, -b, -c, a], axis=2) / determinant[..., None]
        inverse = inverse.reshape(jacobian.shape)
        return cls(rule, nodes, inverse, inverse @ rule.slopes, determinant * rule.weights)

    def gradient(self, values: Floats) -> Floats:
        """(cell, point, component, direction), of values given as (cell, function, component)."""
        return (self.gradients[..., : values.shape[1]] @ values[:, None]).swapaxes(2, 3)


def membrane_stiffness(cells: Mapped, elasticity: Elasticity) -> Floats:
    """For unit thickness, with the unknowns u, then v, of the corners and edges."""
    rule = cells.rule
    whole = _plane_stiffness(cells, elasticity, rule.complete)
    return _condense(whole, rule.order, (rule.complete, rule.complete))[0]


def _plane_stiffness(cells: Mapped, elasticity: Elasticity, functions: int) -> Floats:
    rows = cells.gradients[..., :functions].reshape(*cells.areas.shape, -1)
    products = (rows * cells.areas[..., None]).swapaxes(1, 2) @ rows
    x, y = slice(functions), slice(functions, None)
    shear, lame = elasticity.shear, elasticity.lame
    stiffness = np.empty_like(products)
    for i, j in ((x, y), (y, x)):
        stiffness[:, i, i] = (lame + 2 * shear) * products[:, i, i] + shear * products[:, j, j]
        stiffness[:, i, j] = lame * products[:, i, j] + shear * products[:, j, i]
    return stiffness


def drilling_stiffness(cells: Mapped, elasticity: Elasticity) -> Floats:
    """Ties rotation about the normal to that of the membrane (Hughes and Brezzi 1989).

    For unit thickness, with the unknowns (u, v, rotation).
    """
    d_dx, d_dy = cells.gradients[..., 0, :6], cells.gradients[..., 1, :6]
    values = np.broadcast_to(cells.rule.values[:, :6], d_dx.shape)
    rows = np.concatenate([d_dy / 2, -d_dx / 2, values], axis=2)
    weights = DRILLING_FACTOR * elasticity.shear * cells.areas
    return np.asarray((rows * weights[..., None]).swapaxes(1, 2) @ rows, dtype=float)


@cache
def _projected_rotations(rule: Rule) -> Floats:
    """(point and direction, node, function): b . dx/d(xi), projected, is linear in the nodes."""
    inner = quadrature(rule.order + 1)
    points, projection = nedelec_projection(rule.order, inner.points, inner.weights, rule.points)
    samples = Rule.at(points, order=rule.order)
    tangents = samples.mapping[..., None] * samples.values[:, None, None, :]
    return np.tensordot(projection, tangents.reshape(-1, *tangents.shape[2:]), axes=1)


def shear_strain_rows(cells: Mapped) -> Floats:
    """(cell, point, direction, unknown), for w, then bx and by with all their bubbles."""
    rotations = np.tensordot(cells.nodes, _projected_rotations(cells.rule), axes=(1, 1))
    rotations = cells.inverse @ rotations.swapaxes(1, 2).reshape(*cells.areas.shape, 2, -1)
    return np.concatenate([cells.gradients[..., : cells.rule.complete], rotations], axis=3)


def bending_stiffness(
    cells: Mapped, elasticity: Elasticity, thickness: Floats
) -> tuple[Floats, Floats]:
    """For w, bx and by of the corners and edges; and the map from those to all the unknowns."""
    rule, enriched = cells.rule, cells.rule.values.shape[1]
    rows = shear_strain_rows(cells)
    weights = SHEAR_FACTOR * elasticity.shear * thickness[:, None] * cells.areas
    shape = (len(rows), -1, rows.shape[3])
    whole = (rows * weights[..., None, None]).reshape(shape).swapaxes(1, 2) @ rows.reshape(shape)
    flexure = _plane_stiffness(cells, elasticity, enriched) * (thickness**3 / 12)[:, None, None]
    whole[:, rule.complete :, rule.complete :] += flexure
    return _condense(whole, rule.order, (rule.complete, enriched, enriched))


def _condense(whole: Floats, order: int, counts: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Eliminate the bubbles of fields that have these numbers of functions."""
    outer = np.concatenate([np.arange(count) < 3 * order for count in counts])
    kept: Indices = np.flatnonzero(outer)
    recovery = np.zeros((len(whole), len(outer), len(kept)))
    recovery[:, kept, np.arange(len(kept))] = 1
    if outer.all():
        return whole, recovery
    inner = whole[:, ~outer]
    # Inverting such small matrices is quicker than solving for their many right-hand sides.
    recovery[:, ~outer] = -np.linalg.inv(inner[..., ~outer]) @ inner[..., kept]
    # In this form the inverse's rounding counts only to second order, which thin plates need.
    return recovery.swapaxes(1, 2) @ whole @ recovery, recovery


def local_rows(axes: Floats) -> Floats:
    """(..., 6, 6): takes (ux, uy, uz, rx, ry, rz) to (u, v, w, bx, by, drilling) of a plate."""
    rows = np.zeros((*axes.shape[:-2], 6, 6))
    rows[..., :3, :3] = axes
    rows[..., 3:, 3:] = axes[..., [1, 0, 2], :] * np.array([[1], [-1], [1]])
    return rows
