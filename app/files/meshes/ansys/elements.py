"""The shells, beams, springs and masses of an ANSYS archive."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from .....model.arrays import Floats
from .....model.errors import InputError
from .....model.imported import links
from .....model.imported.contents import CORNERS, MeshContents
from .....model.imported.deck_model import (
    Beams,
    BeamSection,
    DeckModel,
    DeckSpring,
    DofCombination,
    PointMass,
    ShellSection,
)
from .archive import ArchiveBlocks
from .commands import ApdlCommand, ApdlCommands
from .remote_points import CONTACTS, TARGET, remote_points
from .sections import ArchiveSections

SHELLS, PLANES = (43, 63, 93, 181, 281), (42, 82, 182, 183)
_SOLIDS = (45, 92, 95, 185, 186, 187, 190, 285)
_MESH_ONLY = 200


@dataclass(eq=False)
class ArchiveType:
    """An ET command, with its key options."""

    command: ApdlCommand
    number: int
    options: dict[int, int] = field(default_factory=lambda: defaultdict(int))


class ArchiveElements:
    """Fills `contents` and `deck` with the structure."""

    def __init__(self, commands: ApdlCommands, blocks: ArchiveBlocks) -> None:
        self._blocks, self._sections = blocks, ArchiveSections(commands)
        self.node_rows = {number: row for row, number in enumerate(blocks.node_numbers)}
        self.shell_rows: dict[int, int] = {}
        self.shells: list[tuple[ArchiveType, list[int]]] = []
        """The type and the corners of each."""
        self.edges: dict[int, list[int]] = {}
        self.contents = MeshContents(np.asarray(blocks.points, dtype=float))
        none = np.zeros(0, dtype=np.intp)
        self.deck = DeckModel(np.array(blocks.node_numbers, dtype=np.intp), none, [], none)
        types, source = _element_types(commands), commands.all("EBLO")[0]
        surfaces, lines, ties = defaultdict(list), [], []
        for element in blocks.elements:
            if element[1] not in types or not set(element[10:]) - {0} <= self.node_rows.keys():
                raise source.error(f"has element {element[8]}, whose type or nodes are not there")
            own = types[element[1]]
            if own.number in _SOLIDS:
                raise own.command.error("is of solid elements", "Export shells and beams")
            if own.number in SHELLS + PLANES:
                kind, nodes = _shape(element, source)
                surfaces[kind].append((own, element, [self.node_rows[n] for n in nodes]))
            elif own.number in (TARGET, *CONTACTS):
                ties.append((own, element))
            elif own.number != _MESH_ONLY:
                lines.append((own, element))
        if any(element[5] for element in blocks.elements):
            self.deck.refusals.append(source.error("has killed elements", "Delete them"))
        self._add_shells(surfaces)
        self._add_others(lines)
        with self.refusing():
            self.deck.equations += remote_points(self, ties)
        self.deck.warnings += dict.fromkeys(self._sections.warnings)

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Keep an error for when the deck's own model is solved."""
        try:
            yield
        except InputError as error:
            if all(error.args != known.args for known in self.deck.refusals):
                self.deck.refusals.append(error.with_traceback(None))

    def axes(self, node: int) -> Floats | None:
        """Of a node's DOFs: turned about z, then the new x, then the new y."""
        from scipy.spatial.transform import Rotation

        if not (angles := self._blocks.angles[node]).any():
            return None
        return np.asarray(Rotation.from_euler("ZXY", angles, degrees=True).as_matrix().T)

    def _add_shells(
        self, surfaces: dict[str, list[tuple[ArchiveType, list[int], list[int]]]]
    ) -> None:
        contents, deck, groups = self.contents, self.deck, defaultdict(list)
        for kind, rows in surfaces.items():
            contents.blocks.append((kind, np.array([row[2] for row in rows], dtype=np.intp)))
            for own, element, nodes in rows:
                groups[own, element[0], element[2], element[3]].append(len(self.shells))
                self.shell_rows[element[8]] = len(self.shells)
                self.shells.append((own, nodes[: CORNERS[kind]]))
        deck.element_numbers = np.array(list(self.shell_rows), dtype=np.intp)
        deck.section_of = np.full(len(self.shells), -1, dtype=np.intp)
        thickness, offsets = np.zeros((2, len(self.shells)))
        for (own, material, real_set, number), members in groups.items():
            with self.refusing():
                section, thickness[members], offsets[members] = self._shell_section(
                    own, material, real_set, number
                )
                deck.section_of[members] = len(deck.shell_sections)
                deck.shell_sections.append(section)
                for name in (section.name, section.material.name):
                    contents.sets[name].elements += members
        contents.thickness = thickness if thickness.any() else None
        deck.shell_offsets = offsets if offsets.any() else None
        strained = [own for own, *_ in groups if own.number in PLANES and own.options[3] == 2]
        contents.plane_strain = 0 < len(strained) == len(groups)
        if strained and not contents.plane_strain:
            problem = "is of plane strain, and other elements are not"
            deck.refusals.append(strained[0].command.error(problem, "Use one kind"))

    def _shell_section(
        self, own: ArchiveType, material: int, real_set: int, number: int
    ) -> tuple[ShellSection, float, float]:
        reals, is_plane = self._reals(real_set), own.number in PLANES
        option = own.options[3] if is_plane else own.options[1] * (own.number in (63, 181, 281))
        if option not in ((0, 2, 3) if is_plane else (0, 1)):
            raise own.command.error("has a key option that is not understood", "Use the default")
        if own.number in (181, 281) and self._sections.has(number, "SHELL"):
            section, thickness, offset = self._sections.shell(number, material)
            return replace(section, bends=not option), thickness, offset
        found = self._sections.material(material, own.command)
        section = ShellSection(f"real {real_set}", found, bends=not is_plane and not option)
        if is_plane:
            return section, reals[0] if option == 3 else 1.0, 0.0
        # Past the thicknesses, only an angle and SHELL63's usual ratio of inertia are harmless.
        harmless = {5: reals[5], 6: 1.0} if own.number == 63 else {4: reals[4]}
        if reals[0] <= 0 or any(v not in (0, harmless.get(k)) for k, v in enumerate(reals[4:], 4)):
            problem = f"has real set {real_set}, which is not just a thickness"
            raise own.command.error(problem, "Use SHELL181 with a section")
        corners = [value or reals[0] for value in reals[:4]]
        if min(corners) < 0.99 * max(corners):
            self._sections.warnings.append(f"real set {real_set} takes its mean thickness")
        return section, sum(corners) / 4, 0.0

    def _reals(self, number: int) -> list[float]:
        return [*self._blocks.real_sets.get(number, []), *[0.0] * 8]

    def _add_others(self, elements: list[tuple[ArchiveType, list[int]]]) -> None:
        known: dict[tuple[int, ...], tuple[int, tuple[float, float]]] = {}
        deck, rows = self.deck, []
        for own, element in elements:
            nodes, reals = [self.node_rows[n] for n in element[10:] if n], self._reals(element[2])
            with self.refusing():
                if own.number == 21 and (own.options[3] or len(set(reals[:3])) == 1):
                    if own.options[1]:
                        raise own.command.error("gives volumes", "Give MASS21 its masses")
                    deck.masses.append(PointMass(nodes[0], reals[0]))
                elif own.number == 14 and not own.options[1] and not any(reals[5:]):
                    deck.springs.append(DeckSpring(self._extension(own, nodes), reals[0]))
                elif own.number in (8, 180, 188):
                    if (key := tuple(element[:4])) not in known:
                        section, offset = self._beam_section(own, element)
                        known[key] = len(deck.beam_sections), offset
                        deck.beam_sections.append(section)
                    (index, (y, z)), axes = known[key], self._line_axes(own, nodes)
                    offsets = [y * axes[1] + z * axes[2]] * 2
                    rows.append((element[8], nodes[:2], index, axes[1], offsets))
                    self.edges[element[8]] = nodes[:2]
                    self.contents.sets[deck.beam_sections[index].name].edges.append(nodes[:2])
                else:
                    problem = f"is of element {own.number}, which is not understood as it is given"
                    raise own.command.error(
                        problem, "docs/reference/deck-formats.md lists those that are"
                    )
        if rows:
            numbers, ends, indices, y_axis, arms = (np.array(c) for c in zip(*rows, strict=True))
            unpinned = np.zeros((len(rows), 2, 6), dtype=bool)
            deck.beams = Beams(numbers, ends, indices, y_axis, arms, unpinned)

    def _beam_section(
        self, own: ArchiveType, element: list[int]
    ) -> tuple[BeamSection, tuple[float, float]]:
        material, _, real_set, number = element[:4]
        if own.number == 188 and self._sections.has(number, "BEAM"):
            if own.options[1]:
                self._sections.warnings.append(f"beams are free to warp ({own.command.place})")
            return self._sections.beam(number, material)
        if own.number == 180 and self._sections.has(number, "LINK"):
            return self._sections.link(number, material), (0.0, 0.0)
        area, *others = self._reals(real_set)
        if own.number == 188 or area <= 0 or any(others):
            raise own.command.error("has elements with no section that is understood", "Give one")
        found = self._sections.material(material, own.command)
        return BeamSection(f"real {real_set}", found, area), (0.0, 0.0)

    def _line_axes(self, own: ArchiveType, nodes: list[int]) -> Floats:
        """A third node lies in the plane of x and z. With none, y is level."""
        along, *third = self.contents.points[nodes[1:3]] - self.contents.points[nodes[0]]
        y = np.cross(third[0] if third else [0.0, 0.0, 1.0], along)
        if not third and np.linalg.norm(y) <= 1e-4 * np.linalg.norm(along):
            y = np.array([0.0, 1.0, 0.0])
        if (axes := links.axes_from(along, y)) is None:
            raise own.command.error("has an element with no length, or no orientation")
        return axes

    def _extension(self, own: ArchiveType, nodes: list[int]) -> DofCombination:
        """Of COMBIN14: in one of its nodes' DOFs, or along or about the line between them."""
        if 1 <= own.options[2] <= 6:
            component, axes = own.options[2] - 1, [self.axes(node) for node in nodes[:2]]
        else:
            component, axes = 3 * (own.options[3] == 1), [self._line_axes(own, nodes[:2])] * 2
        return links.combination((nodes[k], component, (-1.0) ** k, axes[k]) for k in (0, 1))


def _element_types(commands: ApdlCommands) -> dict[int, ArchiveType]:
    types: dict[int, ArchiveType] = {}
    for command in commands.all("ET", "ETBL", "KEYO"):
        if command.word(0)[:1].isalpha():
            continue  # a parameter; an element of that type is refused as having none
        if command.name.startswith("KEYO"):
            if command.integer(0) in types:
                types[command.integer(0)].options[command.integer(1)] = command.integer(2)
            continue
        for row in [command] if command.name == "ET" else command.rows():
            own = types[row.integer(0)] = ArchiveType(row, int(re.sub(r"\D", "", row.word(1)) or 0))
            own.options.update((k - 1, row.integer(k)) for k in range(2, len(row.fields)))
    return types


def _shape(element: list[int], source: ApdlCommand) -> tuple[str, list[int]]:
    """ANSYS writes a triangle as a quadrilateral that repeats its third corner."""
    nodes = element[10:]
    count = 3 if len(nodes) in (3, 6) else 4
    corners, middles = nodes[:count], nodes[count:]
    if count == 4 and corners[2:3] == corners[3:4]:
        corners, middles = corners[:3], middles[:2] + middles[3:]
    kind = "triangle" if len(corners) == 3 else "quad"
    if len(corners) < 3 or not all(corners) or (any(middles) and not all(middles)):
        raise source.error(f"has element {element[8]}, which lacks some of its nodes")
    return (f"{kind}{2 * len(corners)}", corners + middles) if any(middles) else (kind, corners)
