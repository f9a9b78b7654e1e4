"""A file and its case's keys as one deck: every element, support and load case, in mm and N."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..conditions import Material
from ..errors import InputError, suggest
from ..structure import DOFS
from ..units import LENGTH
from .contents import MeshContents
from .deck_model import DeckCase, DeckMaterial, DeckModel, DofCombination, ShellSection
from .displacement_table import KEY, DisplacementTable
from .element_table import ElementTable
from .listed_cases import ListedSets
from .mirrors import support_planes
from .selection import SAME_POINT

if TYPE_CHECKING:
    from ..geometry.user_mesh import UserMesh

CaseName = int | str
_ACROSS = (2, 3, 4)
_MOST_MODULUS = 1.3e6
_STEEL_IN_GPA = (180, 225)


@dataclass(frozen=True, eq=False)
class WholeModel:
    """Its cases are those that act as written, and then one for each kind of listed load."""

    contents: MeshContents
    table: ElementTable
    kinds: dict[str, int] = field(default_factory=dict)
    """The place among the cases of each `load.kind`."""
    driven: tuple[int, ...] = ()
    """The DOFs that a table of displacements drives."""
    warnings: tuple[str, ...] = ()

    @property
    def deck(self) -> DeckModel:
        """With the case file's thicknesses, materials and supports put in."""
        assert self.contents.deck is not None
        return self.contents.deck

    @cached_property
    def is_plane(self) -> bool:
        """Whether all of its shells have one z."""
        corners = self.table.corners.reshape(-1, 3)
        return bool(
            len(corners) and np.ptp(corners[:, 2]) <= SAME_POINT * np.ptp(corners, axis=0).max()
        )

    @cached_property
    def can_bend(self) -> bool:
        """False for a flat model of plane elements or membranes."""
        used = (self.deck.shell_sections[k] for k in np.unique(self.deck.section_of) if k >= 0)
        return not self.is_plane or any(section.bends for section in used)

    @cached_property
    def bent_by(self) -> list[bool]:
        """For each case, whether it needs the DOFs of bending."""
        deck = self.deck
        if not self.can_bend:
            return [False] * len(deck.cases)
        offset = deck.shell_offsets is not None and bool(deck.shell_offsets.any())
        stiffnesses = (own.stiffness for own in deck.shell_sections if own.stiffness)
        offset = offset or any(
            own.moduli[:3, 3:].any() or own.thermal[3:].any() for own in stiffnesses
        )
        sums = [*(own.terms for own in deck.equations), *(own.extension for own in deck.springs)]
        always = not self.is_plane or offset or deck.beams is not None or any(map(_couples, sums))
        return [bool(always) or _leaves_the_plane(case) for case in deck.cases]


def _couples(terms: DofCombination) -> bool:
    return len({dof % 6 in _ACROSS for dof in terms.dofs}) > 1


def _leaves_the_plane(case: DeckCase) -> bool:
    nodal = (*case.fixed.items(), *case.forces.items())
    return bool(
        any(value and dof % 6 in _ACROSS for dof, value in nodal)
        or any(load.direction is None or load.direction[2] for load in case.surface_loads)
        or any(load.intensity[:, 2].any() for load in case.side_loads)
        or any(
            _couples(own.terms) or (own.value and own.terms.dofs[0] % 6 in _ACROSS)
            for own in case.equations
        )
        or case.gravity[2]
    )


def written_cases(deck: DeckModel | None, table: DisplacementTable | None) -> list[DeckCase]:
    """A deck's cases or, if a table of displacements has more, one of them for each of those."""
    own = deck.cases if deck and deck.cases else [DeckCase(1)]
    if table is None or len(own) > 1 or len(names := table.case_names) == 1:
        return own
    numbers = [int(name) if name.isdecimal() else k for k, name in enumerate(names, 1)]
    pairs = zip(numbers, names, strict=True)
    return [replace(own[0], number=number, name=name) for number, name in pairs]


def case_names(cases: list[DeckCase]) -> tuple[CaseName, ...]:
    """Their names if those tell them apart, and else their numbers."""
    names = [case.name for case in cases]
    distinct = {name.casefold() for name in names if any(map(str.isalpha, name))}
    return tuple(names if len(distinct) == len(cases) else (case.number for case in cases))


def find_case(cases: list[DeckCase], wanted: CaseName | None, key: str = "load.case") -> int:
    """The place of a case in the list, by its number or name; with None, the first."""
    text = str(wanted).strip().casefold()
    by_number = [k for k, case in enumerate(cases) if wanted is None or str(case.number) == text]
    found = by_number[:1] or [k for k, case in enumerate(cases) if case.name.casefold() == text]
    if len(found) == 1:
        return found[0]
    known = ", ".join(f"{c.number} ('{c.name}')" if c.name else str(c.number) for c in cases[:20])
    guess = suggest(str(wanted), [case.name for case in cases])
    raise InputError(
        key,
        f"there {'are several load cases' if found else 'is no load case'} '{wanted}'",
        guess if guess.startswith("Did") and not found else f"Use the number of one of {known}",
    )


def whole_model(mesh: "UserMesh", sets: ListedSets, material: Material | None) -> WholeModel:
    """With a `material`, only the file's mesh is used. It is in mm and N."""
    contents, table, count = sets.contents, sets.table, len(sets.table.nodes)
    deck, warnings = contents.deck, []
    if material is None:
        assert deck is not None
        warnings += [*deck.warnings, *_unit_warnings(deck)]
    else:
        warnings += contents.warnings
        constants = material.youngs_modulus, material.poissons_ratio, 0, material.thermal_expansion
        section = ShellSection("mesh", DeckMaterial("material", *constants))
        numbers = np.arange(len(table.points)) + 1 if deck is None else deck.node_numbers
        deck = DeckModel(numbers, np.arange(count) + 1, [section], np.zeros(count, np.intp))
    thickness = _thickness(mesh, sets, warnings)
    deck = _with_materials(mesh, sets, deck)

    fixed, equations = sets.supports(mesh.supports)
    cases, driven = [], {}
    for case in written_cases(deck, mesh.displacement_table()):
        driven = _driven(mesh, sets, case, warnings)
        own = case.fixed | fixed | driven
        cases.append(replace(case, fixed=own, equations=[*case.equations, *equations]))
    kinds: dict[str, int] = {}
    for number, load in enumerate(mesh.loads):
        if kinds.setdefault(load.kind, len(cases)) == len(cases):
            at_rest = dict.fromkeys(cases[0].fixed, 0.0)
            cases.append(DeckCase(len(cases) + 1, load.kind, at_rest, equations))
        sets.add_load(cases[kinds[load.kind]], f"geometry.loads.{number}.set", load, thickness)
    whole = replace(contents, thickness=thickness, deck=replace(deck, cases=cases))
    support_planes(whole, mesh.symmetry or ())
    return WholeModel(whole, table, kinds, tuple(driven), tuple(dict.fromkeys(warnings)))


def _unit_warnings(deck: DeckModel) -> list[str]:
    plain = (section for section in deck.shell_sections if section.stiffness is None)
    for modulus in (section.material.youngs_modulus for section in plain):
        if modulus > _MOST_MODULUS or _STEEL_IN_GPA[0] < modulus < _STEEL_IN_GPA[1]:
            return [
                f"the file's Young's modulus comes to {modulus:g} MPa; check geometry.unit and "
                "geometry.force_unit"
            ]
    return []


def _thickness(mesh: "UserMesh", sets: ListedSets, warnings: list[str]) -> Floats:
    """Of each element: that of its set in `plates`, or `thickness`, or else the file's."""
    count, own = len(sets.table.nodes), sets.contents.thickness
    given = np.zeros(count)
    for number, plate in enumerate(mesh.plates):
        if plate.thickness is not None:
            chosen = sets.elements(key := f"geometry.plates.{number}.set", plate.set, "thickness")
            if not np.isin(given[chosen], (0, plate.thickness)).all():
                raise InputError(key, f"part of '{plate.set}' already has a thickness", "Keep one")
            given[chosen] = plate.thickness
    own = np.zeros(count) if own is None else own
    replaced = own[(given == 0) & (own > 0)]
    if mesh.thickness and len(replaced) and replaced.max() > 1.001 * replaced.min():
        warnings.append(
            f"elements that are {replaced.min():g} and {replaced.max():g} mm thick in the file are "
            f"all {mesh.thickness:g} mm thick here; remove geometry.thickness to keep the file's"
        )
    return np.where(given > 0, given, mesh.thickness or own)


def _with_materials(mesh: "UserMesh", sets: ListedSets, deck: DeckModel) -> DeckModel:
    """With a further section for each that a set of `plates` gives other constants."""
    sections, section_of = list(deck.shell_sections), deck.section_of.copy()
    for number, plate in enumerate(mesh.plates):
        if plate.material is None:
            continue
        chosen = sets.elements(f"geometry.plates.{number}.set", plate.set, "thickness")
        for old in np.unique(section_of[chosen][section_of[chosen] >= 0]).tolist():
            if sections[old].stiffness is not None:
                raise InputError(
                    f"geometry.plates.{number}.material",
                    f"{sections[old].name} is a general section, which no one material describes",
                    "Change its materials in the input deck",
                )
            constants = plate.material.model_dump(exclude_none=True)
            section_of[chosen[section_of[chosen] == old]] = len(sections)
            sections.append(
                replace(sections[old], material=replace(sections[old].material, **constants))
            )
    return replace(deck, shell_sections=sections, section_of=section_of)


def _driven(
    mesh: "UserMesh", sets: ListedSets, case: DeckCase, warnings: list[str]
) -> dict[int, float]:
    """What the table of displacements imposes in one case."""
    if (given := mesh.displacement_table()) is None:
        return {}
    names, table, deck = given.case_names, sets.table, sets.contents.deck
    own = [name for name in names if name.casefold() in (str(case.number), case.name.casefold())]
    if not own and names[1:]:
        problem = f"{given.name} has no rows for load case {case.number} of the input deck"
        raise InputError(KEY, problem, "Give each its number or name in the column 'case'")
    nodes = None
    if mesh.driven_set is not None:
        nodes = np.flatnonzero(sets.find("geometry.driven_set", mesh.driven_set, "nodes")[0])
    numbers = None if deck is None else deck.node_numbers
    found = given.at_nodes(
        (own or names)[0], table.points, numbers, nodes, LENGTH.factor(mesh.unit)
    )
    at = np.isin(np.arange(len(table.points)), [dof // 6 for dof in found])
    if table.spanned_by(at)[1].mean() > 0.5:
        raise InputError(
            "geometry.driven_set",
            f"{given.name} would fix most of the local model, and keep the crack shut",
            "Name the set of nodes on its cut border",
        )
    is_bent = np.ptp(table.points[:, 2]) or np.nan_to_num(given.values[:, 5:8]).any()
    lacking = [dof for dof, value in zip(DOFS, given.values[0, 3:], strict=True) if np.isnan(value)]
    if is_bent and lacking:
        warnings.append(f"{given.name} has no {', '.join(lacking)}, so the border is free in that")
    # A flat plate has no stiffness against turning about its normal.
    turns = abs(table.normals) < 1 - 1e-9
    resisted = np.column_stack([table.nodes_of(about) for about in turns.T])
    return {dof: u for dof, u in found.items() if dof % 6 < 3 or resisted[dof // 6, dof % 6 - 3]}
