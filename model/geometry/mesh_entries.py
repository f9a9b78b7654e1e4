"""The plates, supports and loads of a mesh, each on a set that is named or picked."""

from typing import Self

from pydantic import model_validator

from ..description import Description
from ..errors import InputError
from ..imported.selection import SetName
from ..units import Length
from .entries import LoadEntry, MaterialEntry, Point, SupportEntry


class MeshPlate(Description):
    """A part of the mesh with its own thickness or material."""

    set: SetName
    """A set of elements."""
    thickness: Length | None = None
    """Thickness of those elements."""
    material: MaterialEntry | None = None
    """The elements' own constants, such as { youngs_modulus = 70000 }; the others are from
    [material]."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.thickness is None and self.material is None:
            raise InputError("", "this set is given nothing", "Add its thickness or its material")
        return self


class MeshSupport(SupportEntry):
    """A support on a named set."""

    set: SetName
    """The supported set of nodes, edges or elements."""
    line: tuple[Point, Point] | None = None
    """With `end_displacement`: the points, in mm, at which the two displacements apply."""

    @model_validator(mode="after")
    def _varies_along_a_line(self) -> Self:
        has_line = self.line is not None and self.line[0] != self.line[1]
        if has_line != (self.end_displacement is not None):
            raise InputError(
                "",
                "a displacement that varies needs an end_displacement and a line of two points",
                "Give both or neither",
            )
        return self


class MeshLoad(LoadEntry):
    """A load on a named set. A `force` is the total, spread over its edges or else its nodes."""

    set: SetName | None = None
    """Free edges or a crack face for a traction or an edge pressure, edges or nodes for a force,
    and otherwise elements. A body force or temperature with none is on the whole mesh."""
    line: tuple[Point, Point] | None = None
    """With `end_traction`: the points, in mm, at which the two tractions apply."""

    @model_validator(mode="after")
    def _has_its_place(self) -> Self:
        if self.set is None and self.action not in ("body_force", "temperature"):
            raise InputError("", "this load needs a set", "Add the name of one, as set = ...")
        has_line = self.line is not None and self.line[0] != self.line[1]
        if has_line != (self.end_traction is not None):
            raise InputError(
                "",
                "a traction that varies needs an end_traction and a line of two different points",
                "Give both or neither",
            )
        return self
