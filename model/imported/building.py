"""From the contents of a mesh file and the keys of a case to a checked body with its crack."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..errors import InputError
from ..geometry.crack_path import CrackPath
from ..geometry.mesh_entries import MeshLoad, MeshPlate, MeshSupport
from ..structure import DOFS, PlateMaterial, Vector
from .body import ImportedBody
from .contents import MeshContents, SetMembers, SetUse
from .mirrors import SymmetryPlane, find_mirrors
from .placing import CrackSetting, along_edges, by_paths
from .selection import Selection, members_of
from .sets import NamedSet, crack_edges, free_sides, locate
from .surface import DEFAULT_CRACK_SET, SurfaceMesh, place, tidy


class BodyKeys(Protocol):
    """The keys of a mesh geometry that make its body."""

    thickness: float | None
    plates: tuple[MeshPlate, ...]
    crack_set: str | Selection
    crack_start: Vector | None
    crack_paths: tuple[CrackPath, ...] | None
    fold_angle: float | None
    symmetry: tuple[SymmetryPlane, ...] | None
    supports: tuple[MeshSupport, ...]
    loads: tuple[MeshLoad, ...]


def _no_edges() -> Indices:
    return np.empty((0, 2), dtype=np.intp)


@dataclass(frozen=True, eq=False)
class DeckFeatures:
    """What a solver's deck adds to a mesh. Nodes are the file's, and edges are pairs of them."""

    thickness: Floats | None = None
    """Of each element, in mm."""
    materials: Sequence[PlateMaterial | None] = ()
    """Of each element."""
    beam_edges: Indices = field(default_factory=_no_edges)
    """They are seams: a crack may cross one, and has no K with its tip on it."""
    kept_edges: Indices = field(default_factory=_no_edges)
    """They stay where they are, and rosettes keep clear of them."""
    kept_nodes: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    border: Indices = field(default_factory=_no_edges)
    """Where the rest of the model joins: kept too, and no free edge."""
    fixed: Flags | None = None
    """(node, 6): the DOFs that are held at zero, which show planes of symmetry."""
    offsets: Floats | None = None
    """(element, 3): from the nodes to the mid-plane."""


def tidied(keys: BodyKeys, contents: MeshContents, scale: float) -> SurfaceMesh:
    """The checked triangles, in mm, with any crack of the file closed."""
    return tidy(contents, scale, None if keys.crack_paths else keys.crack_set)


def build_body(
    keys: BodyKeys,
    contents: MeshContents,
    scale: float,
    deck: DeckFeatures | None = None,
    surface: SurfaceMesh | None = None,
) -> ImportedBody:
    """`scale` takes the file's coordinates to mm, and `surface` saves `tidied` if it is known."""
    deck, surface = deck or DeckFeatures(), surface or tidied(keys, contents, scale)
    lips = crack_edges(surface, surface.lips)
    sets = _SetFinder(contents, scale, surface, lips[:0] if keys.crack_paths else lips)
    thickness = _thickness(keys, sets, deck.thickness)
    materials, material_of = _materials(keys, sets, deck.materials)
    one, other = surface.neighbours // 3
    steps = (thickness[one] != thickness[other]) | (material_of[one] != material_of[other])
    steps[_edges(surface, deck.beam_edges)] = True
    offsets = None if deck.offsets is None else deck.offsets[surface.element_of]
    if offsets is not None:
        sizes = np.linalg.norm(offsets, axis=1)
        steps |= ~np.isclose(sizes[one], sizes[other]) | (
            (offsets[one] * offsets[other]).sum(1) < 0
        )
    border, free = _edges(surface, deck.border), surface.sharers == 1
    free[border] = False
    supports = [
        sets.find(f"geometry.supports.{k}.set", entry.set, "nodes")
        for k, entry in enumerate(keys.supports)
    ]
    mirrors = find_mirrors(
        surface, keys.symmetry or (), _fixed(keys, supports, surface, deck), free
    )
    steps &= surface.sharers > 1
    setting = CrackSetting(surface, thickness, steps, free, mirrors, keys.fold_angle)
    notes = list(surface.notes)
    if keys.crack_paths:
        placed = by_paths(setting, keys.crack_paths)
        if len(lips):
            where = place(surface.points[surface.edges[lips[0], 0]])
            notes.append(f"the open seam at {where} has been closed; the crack is crack_paths")
    else:
        placed = along_edges(setting, _crack_line(keys, sets, setting), keys.crack_start)
    sets = _SetFinder(contents, scale, placed.surface, placed.edges)
    kept = surface.node_of[deck.kept_nodes]
    return ImportedBody(
        placed.surface,
        thickness,
        placed.seams,
        placed.edges,
        placed.routes,
        supports,
        [
            _loaded(f"geometry.loads.{k}.set", entry, sets, placed.folds)
            for k, entry in enumerate(keys.loads)
        ],
        [entry.on_edge for entry in keys.loads],
        (
            *contents.warnings,
            *_thickness_warnings(contents, surface, thickness),
            *notes,
            *placed.notes,
        ),
        tuple(materials[k] for k in material_of.tolist()) if materials[1:] else (),
        contents.plane_strain,
        placed.plating,
        placed.mirrors,
        np.unique(
            np.r_[border, _edges(surface, deck.kept_edges), _edges(surface, deck.beam_edges)]
        ),
        kept[kept >= 0],
        border,
        offsets,
    )


def _edges(surface: SurfaceMesh, pairs: Indices) -> Indices:
    found = surface.find_edges(surface.node_of[pairs])
    return np.asarray(found[found >= 0])


def _fixed(
    keys: BodyKeys, supports: Sequence[NamedSet], surface: SurfaceMesh, deck: DeckFeatures
) -> Flags:
    """(node, 6): the DOFs that supports hold at zero."""
    fixed = np.zeros((len(surface.points) + 1, 6), dtype=bool)  # the last row takes unused nodes
    if deck.fixed is not None:
        np.logical_or.at(fixed, surface.node_of[: len(deck.fixed)], deck.fixed)
    for entry, named in zip(keys.supports, supports, strict=True):
        own = named.nodes, surface.file_sides[named.sides], surface.file_triangles[named.cells]
        dofs = [DOFS.index(d) for d in entry.held if d not in entry.moved and not entry.floating]
        fixed[np.ix_(surface.node_of[np.concatenate(own, axis=None)], np.array(dofs, np.intp))] = (
            True
        )
    return fixed[:-1]


@dataclass(frozen=True, eq=False)
class _SetFinder:
    """Finds sets on one mesh."""

    contents: MeshContents
    scale: float
    surface: SurfaceMesh
    crack: Indices

    def members(self, key: str, name: str | Selection, use: SetUse) -> SetMembers:
        return members_of(self.contents, self.scale, key, name, use)

    def find(self, key: str, name: str | Selection, use: SetUse) -> NamedSet:
        found = locate(self.surface, self.members(key, name, use), self.crack)
        if found is None:
            raise InputError(
                key,
                f"'{name}' does not lie on the corners and edges of the elements",
                "Make the mesh follow it; in Gmsh, embed the point or curve in its surface",
            )
        return found

    def elements(self, key: str, name: str | Selection) -> Indices:
        if not len(cells := self.find(key, name, "thickness").cells):
            raise InputError(key, f"'{name}' holds no elements", "Name a set of elements")
        return cells


def _crack_line(keys: BodyKeys, sets: _SetFinder, setting: CrackSetting) -> Indices:
    """With no set, seam or slit, it is what supports leave open of a plane of symmetry."""
    if sets.surface.lips or keys.crack_set != DEFAULT_CRACK_SET:
        return sets.crack
    for mirror in setting.mirrors:
        if (loose := mirror.edges & setting.free & ~mirror.held).any():
            return np.flatnonzero(loose)
    try:
        sets.members("geometry.crack_set", keys.crack_set, "nodes")
    except InputError as error:
        raise InputError(
            error.key,
            f"{error.problem}, and no open seam or thin slit",
            f"Give the crack in geometry.crack_paths, or name its set. {error.remedy}",
        ) from None
    return sets.crack


def _materials(
    mesh: BodyKeys, sets: _SetFinder, of_elements: Sequence[PlateMaterial | None]
) -> tuple[list[PlateMaterial | None], Indices]:
    """The different materials, with None for that of the case first, and each triangle's."""
    materials: list[PlateMaterial | None] = [None]
    chosen = np.zeros(len(sets.surface.triangles), dtype=int)
    for number, plate in enumerate(mesh.plates):
        if not (own := plate.material and plate.material.constants):
            continue
        materials += [own] * (own not in materials)
        cells = sets.elements(key := f"geometry.plates.{number}.set", plate.set)
        if not np.isin(chosen[cells], (0, materials.index(own))).all():
            raise InputError(key, f"part of '{plate.set}' already has a material", "Keep one")
        chosen[cells] = materials.index(own)
    if of_elements:
        materials += [own for own in dict.fromkeys(of_elements) if own not in materials]
        numbers = np.array([materials.index(own) for own in of_elements])
        chosen = np.where(chosen > 0, chosen, numbers[sets.surface.element_of])
    return materials, chosen


def _thickness(mesh: BodyKeys, sets: _SetFinder, own: Floats | None) -> Floats:
    """The thickness of each triangle, in mm. Any that the case file gives comes before `own`."""
    surface = sets.surface
    thickness = np.zeros(len(surface.triangles))
    for number, plate in enumerate(mesh.plates):
        if plate.thickness is None:
            continue
        cells = sets.elements(key := f"geometry.plates.{number}.set", plate.set)
        if not np.isin(thickness[cells], (0, plate.thickness)).all():
            raise InputError(key, f"part of '{plate.set}' already has a thickness", "Keep one")
        thickness[cells] = plate.thickness
    if mesh.thickness is None and own is not None:
        thickness = np.where(thickness > 0, thickness, own[sets.surface.element_of])
    if mesh.thickness is None and not thickness.all():
        where = place(surface.points[surface.triangles[np.argmin(thickness)]].mean(axis=0))
        raise InputError(
            "geometry.thickness",
            f"the element at {where} has no thickness, for that in a file is not read",
            "Give one here, or by set in [[geometry.plates]]",
        )
    size = float(np.ptp(surface.points, axis=0).max())
    thickness = np.where(thickness > 0, thickness, mesh.thickness or 0.0)
    if not surface.is_plane and thickness.min() > size / 2:
        raise InputError(
            "geometry.unit",
            f"the mesh is {size:.4g} mm across and {thickness.min():g} mm thick",
            'If the file is in metres, set unit = "m"',
        )
    return thickness


def _thickness_warnings(contents: MeshContents, surface: SurfaceMesh, used: Floats) -> list[str]:
    """A warning if the case file gives one thickness to elements that differ in the file."""
    if contents.thickness is None:
        return []
    elements, cells = surface.element_cells
    given = contents.thickness[elements] > 0
    own, taken = contents.thickness[elements[given]], used[cells[given]]
    for value in np.unique(taken):
        if (merged := own[taken == value]).max() > 1.001 * merged.min():
            return [
                f"elements that are {merged.min():g} and {merged.max():g} thick in the file are "
                f"all {value:g} mm thick here; list their sets in [[geometry.plates]]"
            ]
    return []


def _loaded(key: str, load: MeshLoad, sets: _SetFinder, folds: Flags) -> NamedSet:
    """The set of a load, after checking that the normals agree if the load follows them."""
    surface = sets.surface
    if load.set is None:
        every = np.arange(len(surface.triangles))
        found = NamedSet(every[:0], every[:0], every)
    else:
        found = _set_of(key, load, load.set, sets)
    if load.pressure or load.temperature_bending or any(load.bending or ()):
        one, other = surface.neighbours // 3
        turned = ~folds & ((surface.normals[one] * surface.normals[other]).sum(axis=1) < 0)
        if (turned := turned & (surface.sharers == 2)).any():
            where = place(surface.points[surface.edges[turned][0]].mean(axis=0))
            raise InputError(
                key,
                f"this load follows the elements' normals, which flip over at {where}",
                "Give each plate one normal in the mesher",
            )
    return found


def _set_of(key: str, load: MeshLoad, name: str | Selection, sets: _SetFinder) -> NamedSet:
    """The set that a load names, after checking that it can carry that kind of load."""
    surface = sets.surface
    use: SetUse = "traction" if load.on_edge else "pressure" if load.force is None else "nodes"
    found = sets.find(key, name, use)
    if load.on_edge:
        # The nodes of a free edge may have an inner edge between them too, which carries nothing.
        free = free_sides(surface, found.sides, sets.crack)
        of_nodes = sets.members(key, name, use).nodes
        if not free.any() or not (of_nodes or free.all()):
            raise InputError(
                key,
                f"'{name}' is not a free edge",
                "A traction needs one. For a crack face, open the crack in the mesher, or "
                "name the sides of that face's elements in a *SURFACE",
            )
        found = NamedSet(found.nodes[:0], found.sides[free], found.cells[:0])
    elif load.force is None and not len(found.cells):
        raise InputError(key, f"'{name}' holds no elements", f"A {load.action} needs them")
    elif load.force is not None and not (len(found.sides) or len(found.nodes)):
        raise InputError(key, f"'{name}' holds only elements", "A force needs edges or nodes")
    return found
