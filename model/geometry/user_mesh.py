"""A plane or shell mesh from a file, with its crack, supports and loads."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, field_validator, model_validator

from ..arrays import Indices
from ..conditions import Analysis, Crack, Load, Material, Model
from ..description import Word
from ..errors import InputError
from ..imported import reader
from ..imported.body import ImportedBody as ImportedBody
from ..imported.contents import MeshContents
from ..imported.deck_model import DeckCase
from ..imported.displacement_table import DisplacementTable
from ..imported.mirrors import SymmetryPlane
from ..imported.selection import SetName
from ..imported.snapshot import MeshSnapshot, take_snapshot
from ..imported.split_model import Extent, SplitModel
from ..imported.surface import DEFAULT_CRACK_SET
from ..imported.whole_model import case_names, find_case, written_cases
from ..structure import Layout
from ..units import FORCE, LENGTH, Angle, Length
from . import mesh_models
from .crack_path import CrackPath
from .entries import MaterialEntry, Point
from .mesh_checks import check_deck, check_solver, keys_without_effect
from .mesh_entries import MeshLoad as MeshLoad
from .mesh_entries import MeshPlate, MeshSupport
from .route import Route
from .traits import Representation
from .user_defined import UserDefined

_Path = Annotated[str, BeforeValidator(lambda path: str(path) if isinstance(path, Path) else path)]


def _as_list(planes: object) -> object:
    return [planes] if isinstance(planes, dict) else planes


class UserMesh(UserDefined):
    """The user's own mesh. It is refined round a crack that may lie anywhere in it."""

    kind: str = "mesh"
    file: _Path
    """A Nastran, Abaqus, CalculiX or ANSYS input deck, or a mesh file, relative to the case
    file."""
    unit: str = "mm"
    """The unit of the lengths in the file, such as "m". Lengths in the case file stay in mm."""
    force_unit: str | None = None
    """The unit of the forces in an input deck, if not N. Its stresses are in this over the square
    of `unit`."""
    thickness: Length | None = None
    """Thickness of all elements that `plates` does not list; by default that of an input deck's
    sections."""
    plates: tuple[MeshPlate, ...] = ()
    """Sets of elements, each with its thickness or material."""
    crack_paths: Annotated[tuple[CrackPath, ...], Field(max_length=50)] | None = None
    """One path for each tip, by coordinates in mm. It need not follow the element edges."""
    crack_set: SetName = DEFAULT_CRACK_SET
    """Without `crack_paths`: the set of element edges that the crack follows. An open seam or a
    slit needs no set."""
    crack_start: Point | None = None
    """The point, in mm, from which `crack.length` is measured, if not the line's one mouth or its
    middle."""
    fold_angle: Annotated[Angle, Field(ge=0, le=60)] | None = None
    """Elements that meet at up to this angle are facets of smooth plating, and at more than this a
    fold. By default 40 with `crack_paths`."""
    symmetry: Annotated[tuple[SymmetryPlane, ...], BeforeValidator(_as_list)] | None = None
    """The planes of symmetry at which a half or quarter model is cut, such as { y = 0 }. Their
    boundary conditions are added."""
    supports: tuple[MeshSupport, ...] = ()
    """The supports, each with its set and the degrees of freedom that it fixes."""
    loads: tuple[MeshLoad, ...] = Field(default_factory=tuple)
    """The loads, each with its set, size and `load.kind`. With none, an input deck's own model is
    solved."""
    load_factor: float | None = None
    """Multiplies an input deck's load case, or a table of `displacements`. A negative factor
    reverses it."""
    crossed_beams: Annotated[Literal["severed", "intact"], Word] | None = None
    """What becomes of an input deck's beam element when the crack passes it; by default it is
    severed."""
    region_size: Length | None = None
    """How far from the crack's path the model is remeshed; by default four elements."""
    displacements: _Path | None = None
    """The file of a table of displacements from a global analysis, which drive the border of this
    local model (a submodel)."""
    driven_set: SetName | None = None
    """The set of nodes that `displacements` drive, if they are not just those that the table
    lists."""

    has_layout: ClassVar[bool] = False
    representation: ClassVar[Representation] = "mesh"
    _snapshot: tuple[str, MeshSnapshot] | None = PrivateAttr(None)
    """The path that was read, and what it held."""
    _displacements: tuple[str, DisplacementTable] | None = PrivateAttr(None)

    @field_validator("unit")
    @classmethod
    def _is_a_length(cls, unit: str) -> str:
        LENGTH.factor(unit)
        return unit

    @field_validator("force_unit")
    @classmethod
    def _is_a_force(cls, unit: str | None) -> str | None:
        FORCE.factor(unit or "N")
        return unit

    @model_validator(mode="after")
    def _has_one_crack(self) -> Self:
        if self.crack_paths and (self.crack_set != DEFAULT_CRACK_SET or self.crack_start):
            key = "crack_start" if self.crack_start else "crack_set"
            raise InputError(f"geometry.{key}", "crack_paths gives the crack already", "Keep one")
        return self

    def model_post_init(self, context: Any, /) -> None:
        with suppress(InputError, OSError):  # raised again when the mesh is first needed
            self.snapshot()
            self.displacement_table()

    def snapshot(self) -> MeshSnapshot:
        """The file as it was when this geometry was made. Copies and pickles keep it."""
        if self._snapshot is None or self._snapshot[0] != self.file:
            self._snapshot = self.file, take_snapshot(Path(self.file))
        return self._snapshot[1]

    def displacement_table(self) -> DisplacementTable | None:
        """That of `displacements`, as it was when this geometry was made."""
        if (path := self.displacements) is None:
            return None
        if self._displacements is None or self._displacements[0] != path:
            self._displacements = path, reader.read_displacements(Path(path))
        return self._displacements[1]

    def replace(self, **changes: object) -> Self:
        changed = super().replace(**changes)
        if "file" not in changes:
            changed._snapshot = self._snapshot
        if "displacements" not in changes:
            changed._displacements = self._displacements
        return changed

    def input_files(self) -> tuple[Path, ...]:
        return (*self.snapshot().files, *map(Path, filter(None, [self.displacements])))

    def input_digest(self) -> str:
        table = self.displacement_table()
        return self.snapshot().digest + (table.digest if table else "")

    def body(self) -> ImportedBody:
        """The checked mesh with its crack; of a deck, only the region round the crack."""
        if self._is_always_a_deck():
            return mesh_models.split_of(self._unscaled(), None, "usual").body
        return self.bare_body()

    def bare_body(self) -> ImportedBody:
        """All of the file's mesh, with the thickness, supports and loads of the case file."""
        return mesh_models.bare_body(self._unscaled())

    def _unscaled(self) -> Self:
        """Without the keys on which neither the region nor the condensed rest depends."""
        return self.as_given().model_copy(update={"load_factor": None, "crossed_beams": None})

    def uses_deck(self, load: Load) -> bool:
        """Whether the file's own properties, supports and loads are solved, not just its mesh."""
        deck = mesh_models.contents_of(self.snapshot()).deck
        if self.loads or deck is None or not (deck.shell_sections or deck.beams):
            return False
        if self.displacements or not mesh_models.gives_every_thickness(self._unscaled()):
            return True
        # The case file describes the body, and perhaps also all that acts on it.
        moves = any(entry.displacement or entry.end_displacement for entry in self.supports)
        return not moves and (load.case is not None or set(load.kinds) != {"crack-face"})

    def _is_always_a_deck(self) -> bool:
        deck = mesh_models.contents_of(self.snapshot()).deck
        return self.uses_deck(Load() if deck and deck.beams else Load(kind="crack-face"))

    def written_cases(self, load: Load) -> list[DeckCase]:
        """The cases that could act as they are written: the deck's, or those of `displacements`."""
        if not ((uses_deck := self.uses_deck(load)) or self.displacements):
            return []
        deck = mesh_models.contents_of(self.snapshot()).deck if uses_deck else None
        return written_cases(deck, self.displacement_table())

    def load_cases(self, load: Load) -> tuple[int | str, ...]:
        return case_names(self.written_cases(load))

    def split(
        self, crack: Crack | None, load: Load, material: Material, analysis: Analysis
    ) -> SplitModel | None:
        """The region and the rest; None for a bare mesh that is solved whole."""
        given, turns = self._unscaled(), bool(crack and crack.turning)
        is_whole = analysis.large_displacement or analysis.assembly == "forms"
        extent: Extent = "whole" if is_whole else "wide" if turns else "usual"
        if self.uses_deck(load):
            return mesh_models.split_of(given, None, extent)
        if not self.displacements and (
            is_whole or (turns and not self.region_size) or mesh_models.why_not_condensed(given)
        ):
            return None
        return mesh_models.split_of(given, material, extent)

    def case_factors(
        self, split: SplitModel, load: Load, only: str | None = None
    ) -> dict[int, float]:
        """The factor on each of the model's cases that acts, or on those of `only` one kind."""
        cases = self.written_cases(load)
        written = 1.0 if self.load_factor is None or not cases else self.load_factor
        chosen = find_case(cases, load.case) if cases else 0
        found = {chosen: written * (self.imposes(load) and only is None)}
        for part, sign in load.components():
            if part.kind in split.whole.kinds and only in (None, part.kind):
                found[split.whole.kinds[part.kind]] = sign * self.scale(part)
        return found

    def whole_model(self) -> MeshContents:
        """The file's contents, in mm and N."""
        return mesh_models.sets_of(self.snapshot(), self.unit, self.force_unit).contents

    def region_elements(self, crack: Crack | None, load: Load, analysis: Analysis) -> Indices:
        """The shell elements that are remeshed, numbered through the file's blocks."""
        if (split := self.split(crack, load, Material(), analysis)) is not None:
            return split.region.elements
        return np.arange(sum(len(nodes) for _, nodes in self.whole_model().blocks))

    def default_model(self) -> Model:
        is_strain = mesh_models.contents_of(self.snapshot()).plane_strain
        return "plane-strain" if is_strain and self._is_always_a_deck() else "shell"

    def bends(self, load: Load) -> bool:
        if not (cases := self.written_cases(load)):
            return super().bends(load)
        uses_deck = self.uses_deck(load)
        whole = mesh_models.whole_of(self._unscaled(), None if uses_deck else Material())
        bent = whole.bent_by[find_case(cases, load.case)] or load.bends_faces
        return bent or (not uses_deck and super().bends(load))

    def is_heated(self, load: Load) -> bool:
        if not self.uses_deck(load):
            return super().is_heated(load)
        cases = self.written_cases(load)
        return cases[find_case(cases, load.case)].temperatures is not None

    def with_displacements_scaled(self, factor: float) -> Self:
        if factor == 1 or not self.written_cases(Load()):
            return super().with_displacements_scaled(factor)
        before = 1.0 if self.load_factor is None else self.load_factor
        return self.model_copy(update={"load_factor": factor * before + 0.0})

    def cracked_thickness(self) -> float | None:
        if not self._is_always_a_deck():
            return super().cracked_thickness()
        return mesh_models.split_of(self._unscaled(), None, "usual").thickness_at_start

    def detail_thickness(self) -> float | None:
        if not self._is_always_a_deck():
            return super().detail_thickness()
        return mesh_models.split_of(self._unscaled(), None, "usual").thickest_on_path

    def routes(self) -> list[Route]:
        return self.body().routes

    def materials(self) -> list[MaterialEntry | None]:
        return [plate.material for plate in self.plates]

    def _what_meets(self) -> str:
        deck = mesh_models.contents_of(self.snapshot()).deck
        has_beams = deck and deck.beams and self._is_always_a_deck()
        return "plates, materials or beams" if has_beams else super()._what_meets()

    def is_plane(self) -> bool:
        if self._is_always_a_deck():
            return mesh_models.whole_of(self._unscaled(), None).is_plane
        return self.body().surface.is_plane

    def unused_keys(self, crack: Crack | None, load: Load, model: Model) -> dict[str, str]:
        unused = super().unused_keys(crack, load, model)
        unused["analysis.high_order"] = "a mesh of your own has six-node triangles"
        unused |= keys_without_effect(self, self._unscaled(), load)
        if self.fold_angle is not None and self.is_plane():
            unused["geometry.fold_angle"] = "the mesh is flat"
        return unused

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        if self.uses_deck(load):
            check_deck(self, self._unscaled(), load)
        self.body()
        super().check(crack, load, model)

    def _check_without_loads(self, load: Load) -> None:
        if not self.written_cases(load):
            super()._check_without_loads(load)
        elif load.parts is not None or load.kind != "tension":
            raise InputError(
                "load.kind",
                f"a load case acts as it is written, so '{load.kind}' means nothing here",
                "Leave it out and choose with load.case, which acts beside crack-face in a "
                "combined load too",
            )

    def check_analysis(self, crack: Crack | None, load: Load, analysis: Analysis) -> None:
        if crack and crack.turning and any(one.holds_crack for one in self.body().mirrors):
            raise InputError(
                "crack.turning",
                "a crack in a plane of symmetry cannot turn out of it",
                "Mesh the whole body, or leave this key out",
            )
        if self.written_cases(load):
            check_solver(self, crack, load, analysis)

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        raise InputError("geometry.kind", "a mesh has no plates to sketch", "Plot its mesh instead")
