"""Quadratic tetrahedra and wedges: scikit-fem's shape functions, for many cells at once."""

from dataclasses import dataclass
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np
from skfem import ElementLineP2, ElementTetP2, ElementTriP2
from skfem.quadrature import get_quadrature

from ...model.arrays import Flags, Floats, Indices
from ...model.conditions import Material
from ...model.errors import AnalysisError

_SHEAR_RELIEF = 0.1


@dataclass(frozen=True, eq=False)
class Rule:
    """Shape functions (point, node) and their gradients (point, axis, node) at weighted points.

    On a facet, `normal` is its outward normal times the ratio of its area to the weights' sum.
    """

    weights: Floats
    values: Floats
    gradients: Floats
    normal: Floats | None = None

    @property
    def nodes(self) -> Flags:
        """Which of the element's nodes take part."""
        return np.asarray(np.abs(self.values).max(axis=0) > 1e-9)


@dataclass(frozen=True, eq=False)
class Element:
    volume: Rule
    facets: tuple[Rule, ...]


@dataclass(frozen=True, eq=False)
class Mapped:
    """A rule in real cells: arrays start with the axes (cell, point).

    `measure` is the volume that a point stands for or, on a facet, the vector of its area.
    """

    gradients: Floats
    measure: Floats


def element_of(cells: Indices) -> Element:
    return _tetrahedron() if cells.shape[1] == 10 else _wedge()


def batches(cells: Indices) -> list[Indices]:
    """Cells in lots that are small enough for the arrays at their points to stay in the cache."""
    return np.array_split(cells, 1 + cells.size // 4000)


def jacobians(rule: Rule, nodes: Floats) -> tuple[Floats, Floats]:
    """Cofactors and determinants of the maps of cells whose `nodes` are (cell, node, axis)."""
    rows = (rule.gradients.reshape(-1, nodes.shape[1]) @ (nodes - nodes[:, :1])).reshape(-1, 9)
    a, b, c, d, e, f, g, h, i = np.ascontiguousarray(rows.T)
    first = e * i - f * h, f * g - d * i, d * h - e * g
    second = c * h - b * i, a * i - c * g, b * g - a * h
    third = b * f - c * e, c * d - a * f, a * e - b * d
    cofactors = np.array([first, second, third]).T.reshape(len(nodes), -1, 3, 3)
    determinants = (a * first[0] + b * first[1] + c * first[2]).reshape(len(nodes), -1)
    return np.ascontiguousarray(cofactors), determinants


def mapped(rule: Rule, nodes: Floats) -> Mapped:
    cofactors, determinants = jacobians(rule, nodes)
    if rule.normal is None and determinants.min() <= 0:
        x, y, z = nodes[determinants.min(axis=1).argmin()].mean(axis=0)
        raise AnalysisError(
            f"the element at ({x:.4g}, {y:.4g}, {z:.4g}) mm is tangled; try another accuracy"
        )
    gradients = (cofactors / determinants[..., None, None]) @ rule.gradients
    if rule.normal is None:
        return Mapped(gradients, determinants * rule.weights)
    return Mapped(gradients, (cofactors @ rule.normal) * rule.weights[:, None])


def lame(material: Material) -> tuple[float, float]:
    nu, shear = material.poissons_ratio, material.shear_modulus
    return 2 * shear * nu / (1 - 2 * nu), shear


def stress(gradient: Floats, material: Material) -> Floats:
    """Hooke's law, from displacement gradients in the last two axes."""
    first, shear = lame(material)
    dilatation = np.einsum("...ii", gradient)[..., None, None]
    return np.asarray(
        shear * (gradient + gradient.swapaxes(-1, -2)) + first * dilatation * np.eye(3)
    )


def stiffness(rule: Rule, nodes: Floats, material: Material) -> Floats:
    """Element matrices. Freedoms are ordered by axis, and within an axis by node."""
    first, shear = lame(material)
    count, size, _ = nodes.shape
    at = mapped(rule, nodes)
    gradients = at.gradients.reshape(count, -1, 3 * size)
    products = (gradients * at.measure[..., None]).swapaxes(1, 2) @ gradients
    products = products.reshape(count, 3, size, 3, size)
    matrices = first * products
    products *= shear
    matrices += products.swapaxes(1, 3)
    laplacian = products[:, 0, :, 0] + products[:, 1, :, 1] + products[:, 2, :, 2]
    for axis in range(3):
        matrices[:, axis, :, axis] += laplacian
    return np.asarray(matrices.reshape(count, 3 * size, 3 * size))


def shear_relief(nodes: Floats, thickness: Floats, material: Material) -> Floats:
    """What to take from the matrices of wedges that lie flat in plates of this `thickness`.

    Wedges much wider than their plate is thick would lock in bending. So the part of transverse
    shear that varies across a wedge's width h keeps only t^2 / (t^2 + c h^2) of its stiffness,
    after Lyly, Stenberg and Vihinen (1993). Narrow wedges are left as they are.
    """
    at = mapped(_wedge().volume, nodes)
    normal = nodes[:, 12] - nodes[:, 0]
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    across = np.eye(3) - normal[:, :, None] * normal[:, None]
    slopes = normal[:, None, None] @ at.gradients
    rows = across[:, None, :, :, None] * slopes[:, :, None]
    rows += normal[:, None, None, :, None] * (across[:, None] @ at.gradients)[:, :, :, None]

    rows, volumes = (
        rows.reshape(len(nodes), 3, -1, 3, 54),
        at.measure.reshape(len(nodes), 3, -1, 1, 1),
    )
    rows -= np.sum(rows * volumes, axis=2, keepdims=True) / volumes.sum(axis=2, keepdims=True)
    varying = (rows * np.sqrt(volumes)).reshape(len(nodes), -1, 54)
    widths = np.linalg.norm(nodes[:, :3] - nodes[:, [1, 2, 0]], axis=-1).max(axis=1)
    lost = 1 - 1 / (1 + _SHEAR_RELIEF * (widths / thickness) ** 2)
    return np.asarray(
        material.shear_modulus * lost[:, None, None] * varying.swapaxes(1, 2) @ varying
    )


def _basis(element: Any, points: Floats, order: list[int]) -> tuple[Floats, Floats]:
    values, gradients = zip(*(element.lbasis(points, k) for k in order), strict=True)
    return np.array(values).T, np.array(gradients).T


def _inner_points() -> tuple[Floats, Floats]:
    """Walkington's rule of degree 5. That of scikit-fem has points on the edges, so on a front."""
    a, b, c = 0.3108859192633006, 0.0927352503108912, 0.0455037041256496
    orbits = {
        (a, a, a, 1 - 3 * a): 0.0187813209530026,
        (b, b, b, 1 - 3 * b): 0.0122488405193937,
        (c, c, 0.5 - c, 0.5 - c): 0.0070910034628469,
    }
    weights = {point: orbits[orbit] for orbit in orbits for point in permutations(orbit)}
    return np.array(list(weights)).T[:3], np.array(list(weights.values()))


@cache
def _tetrahedron() -> Element:
    def rule(points: Floats, weights: Floats, normal: Floats | None = None) -> Rule:
        return Rule(weights, *_basis(ElementTetP2(), points, list(range(10))), normal)

    (u, v), weights = get_quadrature(ElementTriP2(), 4)
    facets = [rule(np.insert([u, v], k, 0, axis=0), weights, -np.eye(3)[k]) for k in range(3)]
    facets.append(rule(np.array([u, v, 1 - u - v]), weights, np.ones(3)))
    return Element(rule(*_inner_points()), tuple(facets))


@cache
def _wedge() -> Element:
    Points = tuple[Floats, Floats]

    def rule(across: Points, along: Points, normal: tuple[int, ...] | None = None) -> Rule:
        flat, flat_slopes = _basis(ElementTriP2(), across[0], list(range(6)))
        tall, tall_slopes = _basis(ElementLineP2(), along[0], [0, 2, 1])
        slopes = [np.kron(tall, flat_slopes[:, k]) for k in (0, 1)]
        slopes.append(np.kron(tall_slopes[:, 0], flat))
        return Rule(
            np.outer(along[1], across[1]).ravel(),
            np.asarray(np.kron(tall, flat), float),
            np.stack(slopes, axis=1),
            None if normal is None else np.array(normal, float),
        )

    triangle, line = get_quadrature(ElementTriP2(), 4), get_quadrature(ElementLineP2(), 5)
    (u,), weights = line
    edges = {(0, -1, 0): [u, 0 * u], (-1, 0, 0): [0 * u, u], (1, 1, 0): [u, 1 - u]}
    ends = [rule(triangle, (np.full((1, 1), k), np.ones(1)), (0, 0, 2 * k - 1)) for k in (0, 1)]
    sides = [rule((np.array(edge), weights), line, normal) for normal, edge in edges.items()]
    return Element(rule(triangle, line), (*ends, *sides))
