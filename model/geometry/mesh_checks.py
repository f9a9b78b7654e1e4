"""What a mesh with a deck or a region refuses, and which keys it has no use for."""

from typing import TYPE_CHECKING

from ..conditions import Analysis, Crack, Load, Material
from ..errors import InputError, UnsupportedError
from ..imported.whole_model import find_case
from . import mesh_models

if TYPE_CHECKING:
    from .user_mesh import UserMesh

_CONSTANTS = ("youngs_modulus", "poissons_ratio", "thermal_expansion")


def check_deck(mesh: "UserMesh", unscaled: "UserMesh", load: Load) -> None:
    """Raise what the reader could not understand of the deck, or of the case that acts."""
    deck = mesh_models.contents_of(mesh.snapshot()).deck
    assert deck is not None
    cases = mesh.written_cases(load)
    case = cases[find_case(cases, load.case)]
    for refusal in (*deck.refusals, *case.refusals):
        raise InputError(refusal.key, refusal.problem, refusal.remedy)
    whole = mesh_models.whole_of(unscaled, None)
    is_driven = mesh.displacements or any(entry.moved for entry in mesh.supports)
    if not (deck.cases or is_driven or "crack-face" in load.kinds):
        raise InputError(
            "geometry.loads",
            "nothing acts on this body: no load is listed, and the file has no subcase or step",
            'Add one to the file, list loads and a thickness, or use load.kind = "crack-face"',
        )
    if load.bends_faces and not whole.can_bend:
        raise InputError(
            "load.face_bending",
            "the input deck's plane elements cannot bend",
            "Leave the bending stress out, or use shell elements",
        )


def check_solver(mesh: "UserMesh", crack: Crack | None, load: Load, analysis: Analysis) -> None:
    """Large displacements and scikit-fem's solver need a model that is remeshed whole."""
    split = mesh.split(crack, load, Material(), analysis)
    if split is None or (split.region.is_alone and split.region.offsets is None):
        return
    for key, is_asked, remedy in (
        ("large_displacement", analysis.large_displacement, "Remove it"),
        ("assembly", analysis.assembly == "forms", 'Use "batched"'),
    ):
        if is_asked:
            problem = (
                "this takes a model of joined shells alone, and here there are beams, springs, "
                "equations, point masses, shell offsets or other shells too"
            )
            raise UnsupportedError(f"analysis.{key}", problem, remedy)


def keys_without_effect(mesh: "UserMesh", unscaled: "UserMesh", load: Load) -> dict[str, str]:
    """The reason for each such key that bears on a deck, a region or a table."""
    unused = {}
    if not mesh.displacements:
        unused["geometry.driven_set"] = "there is no table of displacements"
    if not mesh.written_cases(load):
        unused["geometry.load_factor"] = "no load case of an input deck or of a table acts"
    elif not mesh.imposes(load):
        unused["geometry.load_factor"] = "face stress acts alone"
    if mesh.uses_deck(load):
        split = mesh_models.split_of(unscaled, None, "usual")
        unused |= {f"material.{name}": "the file has its own materials" for name in _CONSTANTS}
        if split.whole.deck.beams is None:
            unused["geometry.crossed_beams"] = "the input deck has no beams"
        thickness = split.whole.contents.thickness
    else:
        is_bare = "only the file's mesh is used, with what the case file lists"
        unused |= dict.fromkeys(("geometry.force_unit", "geometry.crossed_beams"), is_bare)
        if not mesh.displacements and (why := mesh_models.why_not_condensed(unscaled)):
            unused["geometry.region_size"] = why
        thickness = mesh_models.bare_body(unscaled).thickness
    if mesh.plates and thickness is not None and mesh.thickness not in thickness:
        unused["geometry.thickness"] = "geometry.plates gives every element its thickness"
    return unused
