"""The element matrices and load vectors of a deck, or of a part of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...model.arrays import Flags, Floats, Indices
from ...model.imported.contents import MeshContents, unsuitable
from ...model.imported.deck_model import (
    Beams,
    DeckCase,
    DeckModel,
    DeckSpring,
    SideLoad,
    SurfaceLoad,
)
from .beams import BeamElements
from .limits import check_room_for_shells, check_size
from .shells import DeckShells, shell_elements
from .stiff_springs import with_stiff_springs_rigid
from .surface import SurfacePoints, tabulate


@dataclass(frozen=True, eq=False)
class ElementGroup:
    """Elements with the same number of DOFs."""

    dofs: Indices
    matrices: Floats
    corners: Indices
    """(element, up to 4): the nodes by which it has neighbours."""
    in_plane: Flags
    """Whether each is a membrane or a rod, which has no stiffness across itself."""
    springs: bool = False


def multiply(groups: Iterable[ElementGroup], displacements: Floats) -> Floats:
    """The stiffness times displacements (DOF, column)."""
    forces = np.zeros(displacements.shape[::-1])
    for group in groups:
        each = group.matrices @ displacements[group.dofs]
        for k, column in enumerate(forces):
            column += np.bincount(group.dofs.ravel(), each[..., k].ravel(), len(column))
    return forces.T


def checked_deck(contents: MeshContents) -> DeckModel:
    """The deck of a mesh file, unless it has none, is too large or holds what is not understood."""
    deck = contents.deck
    if deck is None:
        raise unsuitable(
            "it holds a mesh, but no properties, supports or loads",
            "Give those in the case file, or use a solver's input deck",
        )
    if deck.refusals:
        raise deck.refusals[0]
    check_size(len(contents.points), len(deck.section_of))
    return deck


class DeckPart:
    """Some shells and beams of a deck, in mm and N; by default all of them.

    With `connectors` it has the deck's springs and point masses too.
    """

    def __init__(
        self,
        contents: MeshContents,
        elements: Indices | None = None,
        beams: Indices | None = None,
        connectors: bool = True,
    ) -> None:
        deck = checked_deck(contents)
        self.deck = with_stiff_springs_rigid(contents, deck) if connectors else deck
        self.points, self._connectors = contents.points, connectors
        self.shells = shell_elements(
            contents, deck, np.arange(len(deck.section_of)) if elements is None else elements
        )
        self._all_beams = 0 if deck.beams is None else len(deck.beams.nodes)
        self._beam_rows = np.arange(self._all_beams) if beams is None else beams
        self.beams: BeamElements | None = None
        if deck.beams is not None and len(self._beam_rows):
            own = Beams(*(getattr(deck.beams, f.name)[self._beam_rows] for f in fields(Beams)))
            self.beams = BeamElements(self.points, own, deck.beam_sections)

    @cached_property
    def nodes(self) -> Flags:
        """Which nodes its shells and beams use."""
        used = np.zeros(len(self.points), bool)
        for shells in self.shells:
            used[shells.nodes] = True
        if self.beams is not None:
            used[self.beams.dofs // 6] = True
        return used

    @cached_property
    def groups(self) -> list[ElementGroup]:
        bending = [len(np.unique(shells.nodes)) for shells in self.shells if shells.bends]
        check_room_for_shells(max(bending, default=0))
        groups = [
            ElementGroup(
                shells.dofs,
                shells.stiffness(),
                shells.nodes[:, : shells.shape.corners],
                np.full(len(shells.nodes), not shells.bends),
            )
            for shells in self.shells
        ]
        if (beams := self.beams) is not None:
            ends = beams.dofs[:, ::6] // 6
            groups.append(ElementGroup(beams.dofs, beams.stiffness, ends, ~beams.bends))
        return groups + (_spring_groups(self.deck.springs) if self._connectors else [])

    def distributed_loads(self, case: DeckCase) -> Floats:
        """(node, 6): what stands for a case's pressures, line loads, weights and temperatures."""
        loads, gravity = np.zeros((len(self.points), 6)), np.array(case.gravity, float)
        for shells in self.shells:
            row = np.full(len(self.deck.section_of), -1)
            row[shells.elements] = np.arange(len(shells.elements))
            for surface in case.surface_loads:
                _add_surface_load(loads, shells, row[surface.elements], surface)
            for side in case.side_loads:
                _add_side_load(loads, shells, row[side.elements], side)
            if gravity.any():
                _add_weight(loads, shells, gravity)
            if case.temperatures is not None:
                each = shells.thermal_loads @ case.temperatures[shells.nodes][..., None]
                np.add.at(loads.reshape(-1), shells.dofs, each[..., 0])
        if self.beams is not None:
            intensity = np.zeros((self._all_beams, 2, 3))
            for along in case.beam_loads:
                np.add.at(intensity, along.beams, along.intensity)
            intensity = intensity[self._beam_rows] + self.beams.mass[:, None, None] * gravity
            ends = self.beams.dofs[:, ::6] // 6
            warmth = None if case.temperatures is None else case.temperatures[ends]
            np.add.at(loads.reshape(-1), self.beams.dofs, self.beams.loads(intensity, warmth))
        if self._connectors and gravity.any():
            for mass in self.deck.masses:
                loads[mass.node] += mass.mass * np.append(gravity, np.cross(mass.offset, gravity))
        return loads

    def loads(self, case: DeckCase) -> Floats:
        """(node, 6): those, with the case's forces and moments."""
        return self.distributed_loads(case) + nodal_forces(case, len(self.points))


def nodal_forces(case: DeckCase, nodes: int) -> Floats:
    """(node, 6): a case's forces and moments."""
    forces = np.zeros(6 * nodes)
    forces[list(case.forces)] = list(case.forces.values())
    return forces.reshape(nodes, 6)


def _spring_groups(springs: Sequence[DeckSpring]) -> list[ElementGroup]:
    by_size: dict[int, list[DeckSpring]] = {}
    for spring in springs:
        if spring.stiffness and spring.extension.dofs:
            by_size.setdefault(len(spring.extension.dofs), []).append(spring)
    groups = []
    for alike in by_size.values():
        dofs = np.array([spring.extension.dofs for spring in alike], np.intp)
        weights = np.array([spring.extension.weights for spring in alike], float)
        stiffness = np.array([spring.stiffness for spring in alike])[:, None, None]
        matrices = stiffness * weights[:, :, None] * weights[:, None]
        groups.append(
            ElementGroup(dofs, matrices, dofs[:, :1] // 6, np.zeros(len(dofs), bool), springs=True)
        )
    return groups


def _add_surface_load(loads: Floats, shells: DeckShells, rows: Indices, load: SurfaceLoad) -> None:
    if not (own := rows >= 0).any():
        return
    shape, rows = shells.shape, rows[own]
    at = SurfacePoints(shape, shells.positions[rows], shape.points)
    intensity = load.intensity[own, : shape.corners] @ tabulate(shape.linear, shape.points)[0].T
    area = at.area if load.direction is None else at.determinant[..., None] * load.direction
    forces = at.values.T @ ((intensity * shape.weights)[..., None] * area)
    np.add.at(loads[:, :3], shells.nodes[rows], forces)


def _add_side_load(loads: Floats, shells: DeckShells, rows: Indices, load: SideLoad) -> None:
    corners, (along, weights) = shells.shape.linear.doflocs, np.polynomial.legendre.leggauss(3)
    for side, start in enumerate(corners):
        if not (own := (rows >= 0) & (load.sides == side)).any():
            continue
        step = corners[(side + 1) % len(corners)] - start
        points = start[:, None] + step[:, None] * (1 + along) / 2
        at = SurfacePoints(shells.shape, shells.positions[rows[own]], points)
        shares = (np.linalg.norm(step @ at.tangents, axis=2) * weights / 2) @ at.values
        forces = shares[..., None] * load.intensity[own, None]
        np.add.at(loads[:, :3], shells.nodes[rows[own]], forces)


def _add_weight(loads: Floats, shells: DeckShells, gravity: Floats) -> None:
    at = SurfacePoints(shells.shape, shells.positions, shells.shape.points)
    mass = shells.mass[:, None] * at.determinant * shells.shape.weights
    moments = np.cross(shells.offsets[:, None, None] * at.normals, gravity)
    each = np.concatenate([np.broadcast_to(gravity, moments.shape), moments], axis=2)
    np.add.at(loads, shells.nodes, at.values.T @ (mass[..., None] * each))
