"""A deck's shell elements: the shell's forms, evaluated on the elements' own strains."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from ...model.arrays import Floats, Indices
from ...model.conditions import Material
from ...model.errors import InputError
from ...model.imported.contents import MeshContents, unsuitable
from ...model.imported.deck_model import DeckMaterial, DeckModel, SectionStiffness
from ..core.batched import strain_operator
from ..core.elasticity import Elasticity
from ..shell import forms
from .general_sections import GeneralSections
from .shell_strains import FACE_MOTION, ShellStrains, linear_strains, quadratic_strains
from .surface import SHAPES, ShellShape, SurfacePoints

MEAN_DRILLING, VARYING_DRILLING = 0.1, 1e-3
"""Over G t: the ties of an element's mean rotation about its normal, and of what varies about it.

The first is stiff, so that facets and beams pass moments on. The second is weak, or it would lock.
"""
_ENTRIES_AT_ONCE = 150_000


@dataclass(frozen=True, eq=False)
class DeckShells:
    """Elements of one shape that all bend, or all do not. Lengths are in mm and forces in N."""

    shape: ShellShape
    bends: bool
    elements: Indices
    """Their places among all the mesh's elements."""
    nodes: Indices
    positions: Floats
    """(element, node, 3)."""
    thickness: Floats
    offsets: Floats
    mass: Floats
    """Per unit of area."""
    material: Indices
    elasticities: tuple[Elasticity, ...]
    stiffnesses: dict[int, SectionStiffness]
    """By `material`, if their sections are general ones."""
    grain: Floats
    """(element, 3): the first axis of such a section, or zero for any."""

    @property
    def dofs(self) -> Indices:
        return (6 * self.nodes[..., None] + np.arange(6)).reshape(len(self.nodes), -1)

    def stiffness(self) -> Floats:
        """(element, DOF, DOF), in global axes."""
        size = 6 * self.shape.nodes
        matrices = np.empty((len(self.nodes), size, size))
        for rows, batch in self._batches():
            strains = batch.outer(batch.rows)
            np.matmul(strains.swapaxes(1, 2), strains, out=matrices[rows])
        return matrices

    @cached_property
    def thermal_loads(self) -> Floats:
        """(element, DOF, node): the loads that stand for one kelvin at each node."""
        return np.concatenate([batch.thermal_loads() for _, batch in self._batches()])

    def stresses(self, displacements: Floats, temperatures: Floats) -> Floats:
        """(2, case, element, 3, 3): the mean membrane and bending stress, in global axes.

        The arguments are (case, DOF) and (case, node). The bending stress is that of the face to
        which the normal points.
        """
        found = [
            batch.stresses(displacements[:, self.dofs[rows]], temperatures[:, self.nodes[rows]])
            for rows, batch in self._batches()
        ]
        return np.concatenate(found, axis=2)

    def stress_across(self, membrane: Floats, temperatures: Floats) -> Floats:
        """(case, element, 3, 3): the stress along the normal that keeps the strain plane."""
        own = [(e.poisson / (1 + e.poisson), e.modulus * e.expansion) for e in self.elasticities]
        poisson, thermal = np.array(own)[self.material].T
        centre = SurfacePoints(self.shape, self.positions, self.shape.centre)
        warmth = temperatures[:, self.nodes] @ centre.values[0]
        size = poisson * np.einsum("ceii->ce", membrane) - (1 - poisson) * thermal * warmth
        return np.asarray(size[..., None, None] * (centre.normals.swapaxes(1, 2) @ centre.normals))

    def take(self, rows: Indices | slice) -> "DeckShells":
        names = (
            "elements",
            "nodes",
            "positions",
            "thickness",
            "offsets",
            "mass",
            "material",
            "grain",
        )
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def _batches(self) -> Iterator[tuple[slice, "_ShellBatch"]]:
        step = _ENTRIES_AT_ONCE // (6 * self.shape.nodes) ** 2
        for start in range(0, len(self.nodes), step):
            rows = slice(start, start + step)
            yield rows, (_GeneralBatch if self.stiffnesses else _ShellBatch)(self.take(rows))


class _ShellBatch:
    """The strains of so few elements that their tables stay in the processor's cache."""

    def __init__(self, shells: DeckShells) -> None:
        self.shells, shape = shells, shells.shape
        nodes = shells.positions - shells.positions[:, :1]
        self.arms = _arms(shells, nodes)
        nodes = nodes + self.arms
        self.at = SurfacePoints(shape, nodes, shape.points)
        self.axes = SurfacePoints(shape, nodes, shape.centre).axes[:, 0]
        measure = self.at.determinant * shape.weights
        self.share = measure / measure.sum(axis=1, keepdims=True)
        self.root = np.sqrt(measure * shells.thickness[:, None])[..., None, None]
        self.strains = self._strains(nodes)
        self.rows = self._weighted_rows()
        """(element, strain and point, DOF): the stiffness is the sum of their squares."""
        outer, inner = np.split(self.rows, [6 * shape.nodes], axis=2)
        across = inner.swapaxes(1, 2)
        self.response = -np.linalg.solve(across @ inner, across @ outer)
        """How the DOFs inside an element follow those of its nodes."""

    def _strains(self, nodes: Floats) -> ShellStrains:
        shells = self.shells
        if shells.shape.nodes > shells.shape.corners:
            return quadratic_strains(shells.shape, nodes, self.at, shells.bends)
        length = shells.thickness[:, None] * self._shear_lengths(nodes) if shells.bends else None
        return linear_strains(shells.shape, nodes, self.at, length)

    def _shear_lengths(self, nodes: Floats) -> Floats:
        """(element, side), for a unit thickness."""
        return np.sqrt(2 / (1 - self._constants("poisson")) / forms.SHEAR_FACTOR)[:, None]

    def _operator(self, form: Any) -> Floats:
        """(element, strain, field, component, value or direction), for a unit thickness."""
        present, which = np.unique(self.shells.material, return_inverse=True)
        return np.array(
            [strain_operator(form, self.shells.elasticities[k], 3, 2) for k in present]
        )[which]

    def _elastic_rows(self) -> list[Floats]:
        strains = self.strains
        rows = [_apply(self._operator(forms.membrane)[:, :, 0, :2, 1:], strains.membrane)]
        if strains.rotation_gradient is not None:
            assert strains.shear is not None
            thickness = self.shells.thickness[:, None, None, None]
            bending = thickness * self._operator(forms.bending)[:, :, 0, :2, 1:]
            rows += [
                _apply(bending, strains.rotation_gradient),
                _apply(self._operator(forms.transverse_shear)[:, :, 0, 2, 1:], strains.shear),
            ]
        return rows

    def _weighted_rows(self) -> Floats:
        strains, rows = self.strains, self._elastic_rows()
        if strains.drilling is not None:
            tie = self._operator(forms.drilling) / np.sqrt(forms.DRILLING_FACTOR)
            slip = _apply(tie[:, :, 0, :2, 1:], strains.gradient)
            slip += _apply(tie[:, :, 1, 2, 0], strains.drilling)
            mean = self._mean(slip)[:, None]
            rows.append(np.sqrt(MEAN_DRILLING) * mean + np.sqrt(VARYING_DRILLING) * (slip - mean))
        whole = self.root * np.concatenate(rows, axis=2)
        return np.asarray(whole.reshape(len(whole), -1, whole.shape[-1]))

    def _mean(self, table: Floats) -> Floats:
        return np.asarray(np.einsum("ep,ep...->e...", self.share, table))

    def outer(self, rows: Floats) -> Floats:
        """(element, row, DOF) on the nodes' own DOFs: the inner ones follow, and arms are rigid."""
        size = self.response.shape[2]
        rows = rows[..., :size] + rows[..., size:] @ self.response
        if self.arms.any():
            by_node = rows.reshape(*rows.shape[:2], -1, 6)
            by_node[..., 3:] += np.cross(self.arms[:, None], by_node[..., :3])
        return rows

    def _constants(self, name: str) -> Floats:
        return np.array([getattr(e, name) for e in self.shells.elasticities])[self.shells.material]

    def thermal_loads(self) -> Floats:
        table = self.strains.membrane
        swelling = self.outer(self.root[..., 0] ** 2 * (table[:, :, 0, 0] + table[:, :, 1, 1]))
        loads = swelling.swapaxes(1, 2) @ self.at.values
        return np.asarray(self._constants("thermal")[:, None, None] * loads)

    def stresses(self, displacements: Floats, temperatures: Floats) -> Floats:
        def mean(table: Floats) -> Floats:
            rows = self.outer(self._mean(table).reshape(len(table), 4, -1))
            return np.asarray((rows @ displacements[..., None]).reshape(-1, len(table), 2, 2))

        gradients = np.zeros((2, *displacements.shape[:2], 2, 2))
        gradients[0] = mean(self.strains.membrane)
        warmth = np.einsum("cen,en->ce", temperatures, self.share @ self.at.values)
        gradients[0] -= (self._constants("expansion") * warmth)[..., None, None] * np.eye(2)
        if self.strains.rotation_gradient is not None:
            turned = FACE_MOTION @ mean(self.strains.rotation_gradient)
            gradients[1] = self.shells.thickness[:, None, None] / 2 * turned
        for k in np.unique(self.shells.material):
            own = self.shells.material == k
            gradients[:, :, own] = self.shells.elasticities[k].stress(gradients[:, :, own])
        return np.asarray(self.axes.swapaxes(1, 2) @ gradients @ self.axes)


class _GeneralBatch(_ShellBatch):
    """The same elements, with the energy of a general section."""

    @cached_property
    def _sections(self) -> GeneralSections:
        shells = self.shells
        present, which = np.unique(shells.material, return_inverse=True)
        grain = np.where(shells.grain.any(axis=1, keepdims=True), shells.grain, self.axes[:, 0])
        stiffnesses = [shells.stiffnesses[k] for k in present.tolist()]
        return GeneralSections(stiffnesses, which, grain, shells.bends)

    @property
    def _listed(self) -> Floats:
        return self._sections.strains(self.at, self.strains, self.shells.thickness)

    def _shear_lengths(self, nodes: Floats) -> Floats:
        return self._sections.shear_lengths(self.at, nodes)

    def _elastic_rows(self) -> list[Floats]:
        return self._sections.rows(self.at, self.strains, self.shells.thickness)

    def thermal_loads(self) -> Floats:
        work = np.einsum("es,epsd->epd", self._sections.thermal, self._listed)
        return np.asarray(self.outer(self.root[..., 0] ** 2 * work).swapaxes(1, 2) @ self.at.values)

    def stresses(self, displacements: Floats, temperatures: Floats) -> Floats:
        strains = (self.outer(self._mean(self._listed)) @ displacements[..., None])[..., 0]
        warmth = np.einsum("cen,en->ce", temperatures, self.share @ self.at.values)
        shape = self.shells.shape
        centre = SurfacePoints(shape, self.shells.positions, shape.centre)
        return self._sections.stresses(centre, strains, warmth)


def _apply(operator: Floats, table: Floats) -> Floats:
    weights = operator.reshape(len(table), 1, operator.shape[1], -1)
    return np.asarray(weights @ table.reshape(*table.shape[:2], -1, table.shape[-1]))


def _arms(shells: DeckShells, nodes: Floats) -> Floats:
    """(element, node, 3): from each node to the mid-surface, which for four nodes is made flat."""
    shape = shells.shape
    normal = SurfacePoints(shape, nodes, shape.centre).normals
    if shape.nodes > shape.corners:
        # The normal at a quarter-point element's corner is undefined, so stay just inside.
        inside = shape.centre + (1 - 1e-4) * (shape.element.doflocs.T - shape.centre)
        normal = SurfacePoints(shape, nodes, inside).normals
    heights = np.broadcast_to(shells.offsets[:, None], nodes.shape[:2])
    if shape.nodes == 4 and shells.bends:
        heights = heights - ((nodes - nodes.mean(axis=1, keepdims=True)) * normal).sum(axis=2)
    return np.asarray(heights[..., None] * normal)


def shell_elements(contents: MeshContents, deck: DeckModel, chosen: Indices) -> list[DeckShells]:
    """The `chosen` elements of a mesh, by shape. Those that cannot be analysed are refused."""
    if not len(chosen):
        return []
    count = len(deck.section_of)
    thickness = np.zeros(count) if contents.thickness is None else contents.thickness
    for lacking, what in ((deck.section_of < 0, "property"), (~(thickness > 0), "thickness")):
        if lacking[chosen].any():
            number = deck.element_numbers[chosen[lacking[chosen].argmax()]]
            raise unsuitable(f"element {number} has no {what}", "Give it one in the input deck")

    sections = deck.shell_sections
    kinds: dict[tuple[DeckMaterial, bool, SectionStiffness | None], int] = {}
    keys = [
        (own.material, contents.plane_strain and not own.bends, own.stiffness) for own in sections
    ]
    material = np.array([kinds.setdefault(key, len(kinds)) for key in keys])[deck.section_of]
    for k, (own, *_) in enumerate(kinds):
        if (material[chosen] == k).any():
            check_material(own, shell=True)
    used = np.unique(material[chosen]).tolist()
    present = [key for key, k in kinds.items() if k in used]
    elasticities = tuple(_elasticity(own, plane_strain) for own, plane_strain, _ in present)
    stiffnesses = {k: own for k, (*_, own) in enumerate(present) if own is not None}
    grain = np.zeros((count, 3)) if deck.material_axes is None else deck.material_axes
    density, added, bends = np.array(
        [(own.material.density, own.added_mass, own.bends) for own in sections], float
    )[deck.section_of].T
    offsets = np.zeros(count) if deck.shell_offsets is None else deck.shell_offsets

    names = np.repeat([name for name, _ in contents.blocks], [len(b) for _, b in contents.blocks])
    found = []
    for name in np.unique(names[chosen]).tolist():
        cells = np.vstack([block for kind, block in contents.blocks if kind == name])
        row = np.cumsum(names == name) - 1
        of_shape = chosen[names[chosen] == name]
        for general, bending in product((False, True), (True, False)):
            alike = (bends[of_shape] == bending) & (deck.is_general[of_shape] == general)
            own_elements = of_shape[alike]
            if len(own_elements):
                nodes = cells[row[own_elements]].astype(np.intp)
                shells = DeckShells(
                    SHAPES[name],
                    bending,
                    own_elements,
                    nodes,
                    contents.points[nodes],
                    thickness[own_elements],
                    offsets[own_elements],
                    (density * thickness + added)[own_elements],
                    np.searchsorted(used, material[own_elements]),
                    elasticities,
                    stiffnesses if general else {},
                    grain[own_elements],
                )
                _check_shapes(shells, deck)
                found.append(shells)
    return found


def check_material(material: DeckMaterial, shell: bool) -> None:
    """Refuse constants that store no energy. A beam's ratio stands only for its shear modulus."""
    ratio = material.poissons_ratio
    if not (0 < material.youngs_modulus < np.inf and -1 < ratio < (1.0 if shell else np.inf)):
        raise InputError(
            "geometry.file",
            f"material {material.name} has a modulus of {material.youngs_modulus:g} MPa "
            f"and a Poisson's ratio of {ratio:g}",
            "Give it a positive modulus, and a ratio between -1 and 0.5",
        )


def _elasticity(material: DeckMaterial, plane_strain: bool) -> Elasticity:
    if plane_strain and material.poissons_ratio >= 0.5:
        raise unsuitable(
            f"material {material.name} is incompressible, which plane strain does not take",
            "Give it a Poisson's ratio below 0.5",
        )
    constants = Material.model_construct(
        youngs_modulus=material.youngs_modulus,
        poissons_ratio=material.poissons_ratio,
        thermal_expansion=material.thermal_expansion,
    )
    return Elasticity.of(constants, plane_strain)


def _check_shapes(shells: DeckShells, deck: DeckModel) -> None:
    shape, nodes = shells.shape, shells.positions
    area = SurfacePoints(shape, nodes, shape.points).area
    along = (area * SurfacePoints(shape, nodes, shape.centre).normals).sum(axis=2)
    bad = ~(along.min(axis=1) > 1e-12 * (np.ptp(nodes, axis=1) ** 2).sum(axis=1))
    if bad.any():
        number = deck.element_numbers[shells.elements[bad.argmax()]]
        others = f", as are {bad.sum() - 1} more" if bad.sum() > 1 else ""
        raise unsuitable(
            f"element {number} is flat or folded over itself{others}",
            "Check the order and the places of its nodes",
        )
