"""The domain form of the interaction integral along a plane crack's front.

The weight q is a hat along the front times a plateau across the tube, and the auxiliary fields
are those of a straight front, carried round the curved one. They then miss equilibrium and
compatibility by terms in the curvature, which are kept (Gosz, Dolbow and Moran 1998).
"""

import math
from dataclasses import dataclass

import numpy as np

from ...meshing.solid.mesh import Front, SolidMesh
from ...model.arrays import Floats, Indices
from ...model.conditions import Material
from ..shell.element import Elasticity
from ..shell.extraction import williams_gradients
from .elements import Rule, batches, element_of, mapped, stress


@dataclass(frozen=True, eq=False)
class HalfTube:
    """One side of a front's tube: nodes by (station, node of the rosette), and cells on them."""

    front: Front
    side: int
    points: Floats
    displacement: Floats
    cells: Indices

    @classmethod
    def of(cls, mesh: SolidMesh, front: Front, which: int, displacement: Floats) -> "HalfTube":
        nodes = front.nodes[which].ravel()
        local = np.full(len(mesh.points), -1)
        local[nodes] = np.arange(len(nodes))
        cells = local[mesh.cells]
        own = displacement[nodes] - displacement[front.nodes[0, 0, 0]]
        return cls(
            front, front.sides[which], mesh.points[nodes], own, cells[cells.min(axis=1) >= 0]
        )

    @property
    def width(self) -> int:
        return len(self.front.rosette.points)


def nodal_release(tube: HalfTube, material: Material, modes: int) -> Floats:
    """What each node adds per unit of q: to the integrals of the first `modes`, and last to J."""
    release = np.zeros((modes + 1, len(tube.points)))
    rule = element_of(tube.cells).volume
    for cells in batches(tube.cells):
        at = _Points(tube, cells, rule, material, modes)
        # The weight's direction turns with the front, which with the misfit gives a source term.
        source = at.curvature * (at.misfit() - at.eshelby_along_front())
        flux = -(at.eshelby() * at.measure[..., None])
        nodal = np.einsum("mcpj,cpjn->mcn", flux, at.gradients, optimize=True)
        _add(release, cells, nodal + (source * at.measure) @ rule.values)
    return release


def surface_release(tube: HalfTube, material: Material, modes: int, station: int) -> Floats:
    """The same from the free surface in which the tube ends, where q does not vanish."""
    release = np.zeros((modes + 1, len(tube.points)))
    for rule in element_of(tube.cells).facets:
        cells = tube.cells[(tube.cells[:, rule.nodes] // tube.width == station).all(axis=1)]
        if len(cells):
            at = _Points(tube, cells, rule, material, modes)
            area = (at.axes @ at.measure[..., None])[..., 0]
            _add(
                release, cells, np.sum(at.eshelby(traction_free=True) * area, axis=-1) @ rule.values
            )
    return release


def face_release(tube: HalfTube, material: Material, modes: int, pressing: Floats) -> Floats:
    """The same from contact forces, given by station and node of the face, outwards."""
    front, behind = tube.front, tube.front.rosette.behind
    points = tube.points.reshape(-1, tube.width, 3)
    distance = np.linalg.norm(points[:, behind[1:]] - points[:, :1], axis=-1)
    auxiliary = unit_gradients(-distance, tube.side * 1e-12 * distance, material, modes)
    # The front's own node takes no force, so the quarter point stands for its share of 1/sqrt(r).
    weights = np.ones(len(behind) - 1)
    weights[0] = 1.25 if front.rosette.first_node < 0.3 else 1.0
    release = np.zeros((modes + 1, *points.shape[:2]))
    release[:modes, :, behind[1:]] = -tube.side * weights * pressing * auxiliary[..., 1, 0]
    return release.reshape(modes + 1, -1)


def unit_gradients(ahead: Floats, above: Floats, material: Material, modes: int) -> Floats:
    """(mode, ..., component, direction): plane-strain displacement gradients for a unit K."""
    plane_strain = Elasticity.of(material, plane_strain=True)
    gradients = np.zeros((modes, *ahead.shape, 3, 3))
    in_plane = williams_gradients(np.stack([ahead, above], axis=-1), plane_strain)
    gradients[:2, ..., :2, :2] = in_plane[:modes]
    if modes == 3:
        slope = 1 / (material.shear_modulus * np.sqrt(2 * math.pi * (ahead + 1j * above)))
        gradients[2, ..., 2, 0], gradients[2, ..., 2, 1] = slope.imag, slope.real
    return gradients


class _Points:
    """The real and the auxiliary fields at a rule's points, in the front's axes there.

    The real field is also the last auxiliary one, halved, which makes the last integral J.
    """

    def __init__(
        self, tube: HalfTube, cells: Indices, rule: Rule, material: Material, modes: int
    ) -> None:
        curve, nodes = tube.front.curve, tube.points[cells]
        at, points = mapped(rule, nodes), rule.values @ nodes
        s = curve.nearest(points, tube.front.stations[cells // tube.width] @ rule.values.T)
        self.axes, self.measure = curve.axes(s), at.measure
        ahead, above, _ = np.moveaxis(
            (self.axes @ (points - curve.at(s))[..., None])[..., 0], -1, 0
        )
        # Beyond its ends the front is taken to run straight on.
        curvature = curve.curvature(s) * ((s > 0) & (s < curve.length))
        self.curvature = curvature / (1 + curvature * ahead)

        self.gradients = self.axes @ at.gradients
        self.real = self.axes @ (self.gradients @ tube.displacement[cells][:, None]).swapaxes(
            -1, -2
        )
        self.auxiliary = np.concatenate(
            [unit_gradients(ahead, above, material, modes), [self.real / 2]]
        )
        self.real_stress = stress(self.real, material)
        self.auxiliary_stress = stress(self.auxiliary, material)
        self.energy = np.einsum("cpij,mcpij->mcp", self.real_stress, self.auxiliary)

    def _work(self, direction: int, traction_free: bool = False) -> Floats:
        """Each field's stress times the other's slope in `direction`."""
        work = np.einsum("mcpij,cpi->mcpj", self.auxiliary_stress, self.real[..., direction])
        if traction_free:
            work[-1] = 0.0
            return np.asarray(work)
        slope = self.auxiliary[..., direction]
        return np.asarray(work + np.einsum("cpij,mcpi->mcpj", self.real_stress, slope))

    def eshelby(self, traction_free: bool = False) -> Floats:
        """The first row of the mutual energy-momentum tensor."""
        row = -self._work(0, traction_free)
        row[..., 0] += self.energy
        return row

    def eshelby_along_front(self) -> Floats:
        """Its last diagonal term."""
        return np.asarray(self.energy - self._work(2)[..., 2])

    def misfit(self) -> Floats:
        """Minus the divergence of that first row, over the curvature."""
        real, other, slope = self.real_stress, self.auxiliary_stress, self.auxiliary[..., 0]
        misfit = real[..., 2, 2] * slope[..., 0] - real[..., 0, 2] * slope[..., 2]
        misfit += (other[..., 0, 0] - other[..., 2, 2]) * self.real[..., 0, 0]
        misfit += (
            other[..., 1, 0] * self.real[..., 1, 0] + 2 * other[..., 0, 2] * self.real[..., 2, 0]
        )
        misfit[-1] = 0.0
        return np.asarray(misfit)


def _add(release: Floats, cells: Indices, nodal: Floats) -> None:
    for total, shares in zip(release, nodal, strict=True):
        total += np.bincount(cells.ravel(), shares.ravel(), len(total))
