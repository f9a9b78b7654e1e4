"""Which model takes which feature. What a model does not take, it refuses.

A field or a class of load that is not listed here is refused by every model, until it is built
and added to the table. docs/reference/features.md prints the table, and a test keeps the two alike.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, get_args

from .conditions import Analysis, Load, LoadKind, Model
from .errors import UnsupportedError

ModelColumn = Literal["shell", "plane-strain", "xfem", "solid", "curved-front"]
"""The values of `analysis.model`. A solid with a surface or embedded crack has its own column."""
COLUMNS: tuple[ModelColumn, ...] = get_args(ModelColumn)


@dataclass(frozen=True)
class Feature:
    """A row of the table."""

    description: str
    taken_by: tuple[ModelColumn, ...]
    key: str = "analysis.model"
    """The key to name when it is refused."""

    def require(self, column: ModelColumn, offered: Collection[Model] = get_args(Model)) -> None:
        """Raise `UnsupportedError` unless this model takes the feature.

        The remedy names those of the `offered` models that do.
        """
        if column in self.taken_by:
            return
        if not self.taken_by:
            problem = f"no model of this version takes {self.description}"
            raise UnsupportedError(self.key, problem, "Remove it")
        models = map(_model, self.taken_by)
        others = dict.fromkeys(f'"{model}"' for model in models if model in offered)
        others.pop(f'"{_model(column)}"', None)
        remedy = f"Remove it, or use analysis.model = {' or '.join(others)}"
        if not others:
            remedy = "Remove it"
        if column == "curved-front":
            name, remedy = "a solid with a curved front", "Remove it, or use a through crack"
        else:
            name = f"the {column} model"
        if self.taken_by == ("curved-front",) and not others:
            remedy = "Remove it, or use a surface or embedded crack"
        raise UnsupportedError(self.key, f"{name} does not take {self.description}", remedy)


def _model(column: ModelColumn) -> Model:
    return "solid" if column == "curved-front" else column


_MESHED: tuple[ModelColumn, ...] = ("shell", "plane-strain")
_PLANE: tuple[ModelColumn, ...] = (*_MESHED, "xfem")
_SOLID: tuple[ModelColumn, ...] = ("solid", "curved-front")
_NOT_XFEM: tuple[ModelColumn, ...] = (*_MESHED, "solid")

FEATURES = {
    # What the keys ask for. These are checked when a `Problem` is made.
    "no crack": Feature("a body with no crack", _MESHED),
    "curved front": Feature("a surface or embedded crack", ("curved-front",)),
    "end condition": Feature("load.end_condition", ("curved-front",), "load.end_condition"),
    "contact": Feature("contact of the crack's faces", (*_MESHED, *_SOLID), "analysis.contact"),
    "forms": Feature('assembly = "forms"', _MESHED, "analysis.assembly"),
    "large displacement": Feature("large displacements", _MESHED, "analysis.large_displacement"),
    "weight function": Feature("a weight function", _MESHED, "analysis.weight_function"),
    "turning": Feature("a crack that turns", _MESHED, "crack.turning"),
    "crack-face": Feature('load.kind = "crack-face"', (*_MESHED, *_SOLID), "load.kind"),
    "fixed-ends": Feature('load.kind = "fixed-ends"', _MESHED, "load.kind"),
    "combined": Feature('load.kind = "combined"', (*_MESHED, *_SOLID), "load.kind"),
    # What a geometry lays out. These are checked before it is meshed.
    "own body": Feature("a body other than the built-in plate or fillet joint", (*_PLANE, "solid")),
    "several plates": Feature("several plates", _NOT_XFEM),
    "folds": Feature("plates outside the plane z = 0", ("shell", "solid")),
    "inclined plates": Feature("plates that are not parallel to y = 0 or z = 0", ("shell",)),
    "offset plate": Feature("a flat body outside the planes y = 0 and z = 0", ("shell",)),
    "holes": Feature("holes", _PLANE),
    "arcs": Feature("curved edges", _PLANE),
    "ellipses": Feature("elliptical edges", _MESHED),
    "bent plates": Feature("plates that are bent to a cylinder", ("shell",)),
    "bent crossings": Feature("a bent plate that passes through another plate", (), "geometry"),
    "bent face stress": Feature("face stress on a crack in a bent plate", (), "load.kind"),
    "notches": Feature("plates that are not convex", _PLANE),
    "partial joints": Feature("plates of one plane that share only part of an edge", _MESHED),
    "mesh hints": Feature("`refinements` and `lines`, which guide a mesh", (*_PLANE, "solid")),
    "several cuts": Feature("several cuts", (*_PLANE, "solid")),
    "joined cuts": Feature("cuts that meet, or that have no tip", _NOT_XFEM),
    "kinked cuts": Feature("kinked cuts", _MESHED),
    "parallel cuts": Feature("separate cuts in several planes, or along x", _PLANE),
    "slanted cuts in folds": Feature("slanted cuts in plates of several planes", ("shell",)),
    "own materials": Feature("a plate with its own `material`", _MESHED),
    "imposed displacement": Feature("a support's `displacement`", _MESHED),
    "coupled supports": Feature("a `floating` support", (*_PLANE, "solid")),
    "coupled lines": Feature("a `floating` support on several lines", _NOT_XFEM),
    "partial supports": Feature("a support on part of an edge", _PLANE),
    "inner supports": Feature("a support at a point, or off the outline of a plate", _MESHED),
    "rotation supports": Feature("an edge fixed in rotation but free to move outwards", _PLANE),
    "end loads": Feature("one traction on each whole edge at an end in x", (*_PLANE, "solid")),
    "edge loads": Feature("other tractions on the outline", _PLANE),
    "inner loads": Feature("a traction off the outline of a plate", _MESHED),
    "face loads": Feature("a traction on the crack's faces", _MESHED),
    "face stress": Feature("a `FaceLoad`: normal stress on both faces", _NOT_XFEM),
    "edge pressure": Feature("pressure on an edge or in a hole", _MESHED),
    "body force": Feature("a body force", _MESHED),
    "temperature": Feature("a change of temperature", _MESHED),
    "parts": Feature("K for each of several parts of the load", _MESHED),
    "point loads": Feature("a force at a point", _MESHED),
    "bending loads": Feature("loads out of a flat body's plane", ("shell", "solid")),
    "unnamed bending": Feature("bending of a flat body, except as `plate-bending`", ("shell",)),
    "mixed bending": Feature("a net axial force under a bending `load.kind`", _PLANE),
    "pressure": Feature("pressure", ("shell", "solid")),
    "partial pressure": Feature("pressure on one of several plates in a plane", ("shell",)),
}

_KNOWN_ANALYSIS_KEYS = {
    *("accuracy", "model", "quarter_points", "high_order"),
    *("contact", "assembly", "large_displacement", "weight_function"),
}


def refuse_unknown(description: str, key: str = "geometry") -> None:
    """Raise `UnsupportedError` for something that the table does not list."""
    Feature(description, (), key).require("shell")


def check_load_kind(load: Load, column: ModelColumn) -> None:
    """Raise `UnsupportedError` for a kind of load that this model does not take."""
    for kind in (load.kind, *load.kinds):
        if kind in FEATURES and kind not in get_args(LoadKind):
            FEATURES[kind].require(column)


@lru_cache(maxsize=256)
def check_analysis(analysis: Analysis, column: ModelColumn) -> None:
    """Raise `UnsupportedError` for a key of [analysis] that this model does not take."""
    asked = {
        "contact": analysis.contact,
        "forms": analysis.assembly == "forms",
        "large displacement": analysis.large_displacement,
        "weight function": analysis.weight_function,
    }
    for name in filter(asked.get, asked):
        FEATURES[name].require(column)
    if asked["forms"] and column in _MESHED and (analysis.contact or analysis.large_displacement):
        problem = "scikit-fem's solver takes neither contact nor large displacements"
        raise UnsupportedError("analysis.assembly", problem, 'Use "batched"')
    if analysis.weight_function and (analysis.contact or analysis.large_displacement):
        other = "analysis.contact" if analysis.contact else "analysis.large_displacement"
        problem = f"with {other}, K is not linear in the stress, so it has no weight function"
        raise UnsupportedError("analysis.weight_function", problem, "Remove one of the two")
    for key, field in type(analysis).model_fields.items():
        if key not in _KNOWN_ANALYSIS_KEYS and getattr(analysis, key) != field.default:
            refuse_unknown(f"analysis.{key}", f"analysis.{key}")
