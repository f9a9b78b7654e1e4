"""K at a tip, three ways, from the motion of the patch around it.

Everything here is in the tip's frame, in units of the patch's radius. K_I is positive when the
faces part, and K_II when the face at positive y slides towards the tip. Bending is a plane
problem in the rotations: t/2 times them is the displacement of a face of the plate, so the same
integral gives the bending and twisting K there, once shear force is counted as a body force.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...meshing.mesh import MeshedTip, Patch
from ...model.arrays import Flags, Floats
from .element import (
    SHEAR_FACTOR,
    Elasticity,
    Mapped,
    bending_stiffness,
    local_rows,
    membrane_stiffness,
    quadrature,
    shear_strain_rows,
    with_bubbles,
)

_QUARTER_POINT_CLOSURE = np.array([[6 * math.pi - 20, 6 - 1.5 * math.pi], [1.0, 0.5]])
"""Raju (1987): rows for the tip and the node ahead, columns for the two nodes behind."""
_REGULAR_CLOSURE = np.array([[0.0, 1.0], [1.0, 0.0]])
_SYMMETRIC = np.array([0.0, 1.0, 0.0, 0.0, 1.0])
"""Which of (u, v, w, bx, by) open a crack between mirror images."""


@dataclass(frozen=True)
class Flexure:
    """Bending and twisting K at the face that the normal points to, in MPa sqrt(mm)."""

    integral: Floats
    vcct: Floats
    """With a third entry: the K of transverse shear, at the mid-plane."""
    shear_weight: float
    """The bending K that releases as much energy as a unit K of transverse shear."""


@dataclass(frozen=True)
class Factors:
    """Stress intensity factors in MPa sqrt(mm). Pairs are (opening, sliding)."""

    displacement: Floats
    vcct: Floats
    integral: Floats
    flexure: Flexure | None = None


def extract(tip: MeshedTip, motion: Floats, elasticity: Elasticity, bends: bool) -> Factors:
    """The factors at a tip, from the motion (node, 6) of its mesh."""
    patch, root = tip.patch, math.sqrt(tip.radius)
    own = motion[tip.nodes] @ local_rows(tip.axes)[:5].T
    own[:, :3] -= own[patch.ahead[0], :3]  # large rigid motion would cost digits
    stretch = own[:, :2] / root
    membrane = (
        extrapolated(patch, stretch, elasticity),
        membrane_closure(patch, stretch, elasticity),
        interaction_integral(patch, stretch, elasticity),
    )
    if not bends:
        return Factors(*membrane)
    flexure = own[:, 2:] * [1 / root, root, root]
    return Factors(*membrane, _bending(patch, flexure, elasticity, tip.thickness / tip.radius))


def gaps(patch: Patch, values: Floats, symmetric: Floats = _SYMMETRIC[:2]) -> Floats:
    """The jump across the crack at each pair of face nodes, outwards."""
    if patch.lower is None:
        return 2 * symmetric * values[patch.upper]
    return values[patch.upper] - values[patch.lower]


def extrapolated(patch: Patch, displacement: Floats, elasticity: Elasticity) -> Floats:
    """K = E gap sqrt(2 pi / r) / 8 along the faces, carried to r = 0 (Chan, Tuba, Wilson 1970)."""
    apparent = gaps(patch, displacement) * elasticity.modulus * math.sqrt(2 * math.pi) / 8
    return (_extrapolation_weights(patch) @ apparent)[::-1]


@lru_cache(maxsize=64)
def _extrapolation_weights(patch: Patch) -> Floats:
    """A parabola in r, fitted beyond the tip element, whose own nodes are the least accurate."""
    distance = np.hypot(*patch.points[patch.upper[2:]].T)
    fit = np.linalg.pinv(np.vander(distance, 3 if len(distance) > 4 else 2, increasing=True))
    return np.concatenate([[0.0, 0.0], fit[0] / np.sqrt(distance)])


def membrane_closure(patch: Patch, displacement: Floats, elasticity: Elasticity) -> Floats:
    """The virtual crack closure technique, for opening and sliding."""
    forces = _closing_force_rows(patch, elasticity) @ displacement.T.ravel()
    return _signed_root(patch, forces, gaps(patch, displacement), elasticity.modulus)[::-1]


@lru_cache(maxsize=64)
def _closing_force_rows(patch: Patch, elasticity: Elasticity) -> Floats:
    """(node ahead, component, unknown of the patch): the pull of the lower half on the upper."""
    cells = patch.cells[_above_ligament(patch)]
    stiffness = membrane_stiffness(Mapped.onto(patch.points[cells]), elasticity)
    rows = np.zeros((2, 2, 2, len(patch.points)))
    for nodes, matrix in zip(cells, stiffness.reshape(-1, 2, 6, 2, 6), strict=True):
        rows[..., nodes] -= np.einsum("an,injm->aijm", patch.ahead[:, None] == nodes, matrix)
    return rows.reshape(2, 2, -1)


def _above_ligament(patch: Patch) -> Flags:
    at_tip = (patch.cells == patch.ahead[0]).any(axis=1)
    return at_tip & (patch.points[patch.cells, 1].mean(axis=1) > 0)


def _signed_root(patch: Patch, forces: Floats, opening: Floats, moduli: Floats | float) -> Floats:
    """K = sqrt(modulus G) for each component, with the sign of its gap."""
    middle, length = np.hypot(*patch.points[patch.upper[:2]].T)
    weights = _QUARTER_POINT_CLOSURE if middle < 0.375 * length else _REGULAR_CLOSURE
    release = (forces * (weights @ opening[:2])).sum(axis=0) / (2 * length)
    # Only a mode too small for the mesh to resolve can come out with negative work.
    signed: Floats = np.sign(opening[0]) * np.sqrt(moduli * np.maximum(release, 0.0))
    return signed


def interaction_integral(patch: Patch, displacement: Floats, elasticity: Elasticity) -> Floats:
    """The domain form of the interaction integral (Yau, Wang and Corten 1980; Shih, Asaro 1988)."""
    weights = _integral_weights(patch, elasticity)[0][:, :, :6]
    return np.tensordot(weights, displacement[patch.cells], axes=3)


def williams_gradients(points: Floats, elasticity: Elasticity) -> Floats:
    """(mode, ..., component, direction): displacement gradients for unit K_I and unit K_II."""
    z = points[..., 0] + 1j * points[..., 1]
    kappa = (3 - elasticity.poisson) / (1 + elasticity.poisson)
    root = np.sqrt(z)
    modes = []
    # Kolosov's potentials are phi = a sqrt(z) and psi = (conj(a) - a / 2) sqrt(z).
    for a in np.array([1, -1j]) / math.sqrt(2 * math.pi):
        slope, curvature = a / (2 * root), -a / (4 * root * z)
        by_z = kappa * slope - slope.conj()
        by_conjugate = -z * curvature.conj() - ((a.conjugate() - a / 2) / (2 * root)).conj()
        along = np.stack([by_z + by_conjugate, 1j * (by_z - by_conjugate)], axis=-1)
        modes.append(np.stack([along.real, along.imag], axis=-2) / (2 * elasticity.shear))
    return np.array(modes)


@lru_cache(maxsize=64)
def _integral_weights(patch: Patch, elasticity: Elasticity) -> tuple[Floats, Floats, Mapped]:
    """K is linear in the field, so the integral is a weighted sum.

    Gives the weights of displacement (mode, cell, function, component), those of body force
    (mode, cell, point, component), and the points.
    """
    nodes = patch.points[patch.cells]
    cells = Mapped.onto(nodes, quadrature(4))
    shapes = cells.rule.values[:, :6]
    gradient = williams_gradients(shapes @ nodes, elasticity)
    stress, advance = elasticity.stress(gradient), gradient[..., 0]
    q = patch.weight[patch.cells]
    dq = cells.gradient(q[..., None])[:, :, 0]
    # The three terms of the integrand, each as a factor of the real displacement gradient.
    factor = elasticity.stress(advance[..., None] * dq[..., None, :]) - stress * dq[..., :1, None]
    factor[..., 0] += (stress @ dq[..., None])[..., 0]
    scale = elasticity.modulus / 2 * np.array([1.0, 1.0] if patch.lower is not None else [2.0, 0.0])
    areas = scale[:, None, None] * cells.areas
    by_displacement = np.einsum("mcp,mcpij,cpjf->mcfi", areas, factor, cells.gradients)
    return by_displacement, -(areas * (q @ shapes.T))[..., None] * advance, cells


def _bending(patch: Patch, flexure: Floats, elasticity: Elasticity, thickness: float) -> Flexure:
    """By the integral and by crack closure, from (w, bx, by) at the nodes."""
    nodes = patch.points[patch.cells]
    stiffness, bubbles = bending_stiffness(
        nodes, Mapped.onto(nodes), elasticity, np.full(len(nodes), thickness)
    )
    nodal = flexure[patch.cells].swapaxes(1, 2).reshape(-1, 18)
    whole = with_bubbles(nodal, bubbles)

    by_displacement, by_force, cells = _integral_weights(patch, elasticity)
    face = whole[:, 6:].reshape(-1, 2, 7).swapaxes(1, 2) * thickness / 2
    shear_strain = np.einsum("cpdk,ck->cpd", shear_strain_rows(nodes, cells), whole)
    body_force = -6 * SHEAR_FACTOR * elasticity.shear * shear_strain / thickness
    integral = np.tensordot(by_displacement, face, 3) + np.tensordot(by_force, body_force, 3)

    above = _above_ligament(patch)
    internal = (stiffness[above] @ nodal[above, :, None]).reshape(-1, 3, 6)
    forces = -np.einsum("acn,cin->ai", patch.ahead[:, None, None] == patch.cells[above], internal)
    # Per thickness, G = K^2 / 3E in bending and twisting, and 4 K^2 / 15 mu in parabolic shear.
    moduli = np.array([15 / 4 * elasticity.shear, 3 * elasticity.modulus, 3 * elasticity.modulus])
    opening = gaps(patch, flexure, _SYMMETRIC[2:])
    closure = _signed_root(patch, forces / thickness, opening, moduli)[::-1]
    return Flexure(integral, closure, math.sqrt(moduli[2] / moduli[0]))
