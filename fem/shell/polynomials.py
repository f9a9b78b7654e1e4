"""Polynomials on the reference triangle: shape functions of any order, and MITC's projection.

Functions come in one order: the 3 corners, the p - 1 modes of each edge, the bubbles up to degree
p, and last the p - 1 bubbles of degree p + 1 that only rotations have.
"""

import numpy as np
from numpy.polynomial.legendre import legder, legval
from scipy.special import eval_legendre, roots_sh_legendre
from skfem.element import ElementTriP2

from ...model.arrays import Floats

NODES: Floats = ElementTriP2.doflocs


def shape_functions(points: Floats, order: int) -> tuple[Floats, Floats]:
    """Values (point, function) and slopes (point, direction, function).

    Order 2 is scikit-fem's nodal basis. Higher ones are hierarchic (Szabo and Babuska 1991).
    """
    values = _hierarchic(points, order)
    # A complex step differentiates a polynomial exactly.
    slopes = np.stack([_hierarchic(points + 1e-30j * step, order).imag for step in np.eye(2)], 1)
    slopes *= 1e30
    if order == 2:
        for k in range(6):
            values[:, k], slopes[..., k].T[:] = ElementTriP2().lbasis(points.T, k)
    return values, slopes


def _hierarchic(points: Floats, order: int) -> Floats:
    x, y = points.T
    corners = [1 - x - y, x, y]
    slopes = legder(np.eye(order))
    edges = [
        4 * start * end * legval(end - start, slopes[:, degree]) / degree
        for start, end in zip(corners, [x, y, 1 - x - y], strict=True)
        for degree in range(1, order)
    ]
    bubbles = [
        27 * x * y * corners[0] * eval_legendre(k, x - corners[0]) * (3 * y - 1) ** (degree - k)
        for degree in range(order - 1)
        for k in range(degree + 1)
    ]
    return np.stack([*corners, *edges, *bubbles], axis=1)


def edge_points(along: Floats) -> Floats:
    """(side, point, 2): points at these fractions of each side."""
    return NODES[:3, None] + along[:, None] * (NODES[[1, 2, 0]] - NODES[:3])[:, None]


def nedelec_projection(
    order: int, inner: Floats, inner_weights: Floats, targets: Floats
) -> tuple[Floats, Floats]:
    """Where to sample a vector field, and the map from there to its projection at `targets`.

    The projection keeps the moments of the tangential part on each edge to degree p - 1, and those
    over the triangle, by the quadrature `inner`, to degree p - 2 (Nedelec 1980).
    """
    along, weights = roots_sh_legendre(order + 1)
    samples = np.vstack([edge_points(along).reshape(-1, 2), inner])
    moments = []
    for side, run in enumerate(NODES[[1, 2, 0]] - NODES[:3]):
        for degree in range(order):
            moment = np.zeros(samples.shape)
            test = weights * eval_legendre(degree, 2 * along - 1)
            moment[side * len(along) : (side + 1) * len(along)] = np.outer(test, run)
            moments.append(moment.ravel())
    tests = np.zeros((len(samples), order * (order - 1) // 2))
    tests[-len(inner) :] = inner_weights[:, None] * _monomials(inner, order - 2)
    kept = np.vstack([moments, np.kron(tests.T, np.eye(2))])

    def basis(points: Floats) -> Floats:
        plain = _monomials(points, order - 1)
        turned = (points - 1 / 3)[:, ::-1, None] * [[1], [-1]] * plain[:, None, -order:]
        return np.hstack([np.kron(plain, np.eye(2)), turned.reshape(-1, order)])

    return samples, basis(targets) @ np.linalg.solve(kept @ basis(samples), kept)


def _monomials(points: Floats, degree: int) -> Floats:
    x, y = 3 * points.T - 1
    return np.stack([x ** (n - k) * y**k for n in range(degree + 1) for k in range(n + 1)], axis=1)
