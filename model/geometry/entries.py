"""The supports, loads and materials that users list, without their places."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..conditions import LoadKind
from ..description import Description, Word
from ..errors import InputError
from ..structure import DOFS, ZERO, BodyForce, Dof, PlateMaterial, Pressure, Temperature
from ..units import (
    Angle,
    Coordinate,
    Force,
    ForceDensity,
    PositiveStress,
    Stress,
    TemperatureChange,
    TemperatureGradient,
    in_space,
)

LoadAction = Literal["traction", "force", "pressure", "edge_pressure", "body_force", "temperature"]
_KEYS_OF_ACTIONS: dict[LoadAction, tuple[str, ...]] = {
    "traction": ("traction", "bending"),
    "force": ("force",),
    "pressure": ("pressure",),
    "edge_pressure": ("edge_pressure",),
    "body_force": ("body_force",),
    "temperature": ("temperature", "temperature_gradient", "temperature_bending"),
}


def _as_dofs(value: object) -> object:
    return DOFS if value == "all" else (value,) if isinstance(value, str) else value


Point = Annotated[tuple[Coordinate, Coordinate, Coordinate], BeforeValidator(in_space)]
Traction = Annotated[tuple[Stress, Stress, Stress], BeforeValidator(in_space)]
ForceVector = Annotated[tuple[Force, Force, Force], BeforeValidator(in_space)]
Name = Annotated[str, Field(min_length=1, max_length=80)]


class MaterialEntry(Description):
    """The constants in which a part differs from [material]."""

    youngs_modulus: PositiveStress | None = None
    """Young's modulus."""
    poissons_ratio: Annotated[float, Field(gt=-1, le=0.5)] | None = None
    """Poisson's ratio."""
    thermal_expansion: Annotated[float, Field(gt=-1e-3, lt=1e-3)] | None = None
    """Coefficient of thermal expansion, in 1/K."""

    @property
    def constants(self) -> PlateMaterial | None:
        """As a layout holds them; None if none is given."""
        found = PlateMaterial(self.youngs_modulus, self.poissons_ratio, self.thermal_expansion)
        return None if found == PlateMaterial() else found


class Displacement(Description):
    """Imposed displacements and rotations, in global axes."""

    ux: Coordinate | None = None
    """Displacement along x."""
    uy: Coordinate | None = None
    """Displacement along y."""
    uz: Coordinate | None = None
    """Displacement along z."""
    rx: Angle | None = None
    """Rotation about x. Like every bare angle it is in degrees; write "0.01 rad" for radians."""
    ry: Angle | None = None
    """Rotation about y."""
    rz: Angle | None = None
    """Rotation about z."""

    @property
    def by_dof(self) -> dict[str, float]:
        """Those that are given, in mm and radians."""
        given = {dof: value for dof, value in self if value is not None}
        return {dof: math.radians(x) if dof[0] == "r" else x for dof, x in given.items()}


class SupportEntry(Description):
    """A boundary condition, without its place."""

    held: Annotated[tuple[Dof, ...], Field(min_length=1), BeforeValidator(_as_dofs)]
    """The fixed degrees of freedom: some of ux, uy, uz, rx, ry and rz, or "all"."""
    floating: bool = False
    """True couples each degree of freedom in `held` to one unknown value along the support, instead
    of fixing it at zero."""
    displacement: Displacement | None = None
    """Values in place of zero for some of `held`, such as { ux = 0.1 }. They are never scaled."""
    end_displacement: Displacement | None = None
    """The values at the end of a line that differ from `displacement` at its start. They are linear
    between."""

    @property
    def imposed(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The value of each of `held` at a line's start and at its end; empty if all are zero."""
        start = self.displacement.by_dof if self.displacement else {}
        end = start | (self.end_displacement.by_dof if self.end_displacement else {})
        if not any([*start.values(), *end.values()]):
            return (), ()
        first, last = (tuple(given.get(dof, 0.0) for dof in self.held) for given in (start, end))
        return first, last

    def scaled(self, factor: float) -> Self:
        """This support with its imposed displacements and rotations times a factor."""
        changes = {
            key: given.model_copy(update={dof: factor * x for dof, x in given if x})
            for key in ("displacement", "end_displacement")
            if (given := getattr(self, key)) is not None
        }
        return self.model_copy(update=changes)

    @property
    def moved(self) -> set[Dof]:
        """The degrees of freedom that are given a value other than zero."""
        values = zip(self.held, *self.imposed, strict=False)
        return {dof for dof, start, end in values if start or end}


class LoadEntry(Description):
    """A load, without its place: a traction, force, pressure, body force or temperature."""

    kind: Annotated[LoadKind, Word] = "tension"
    """The `load.kind` under which it acts."""
    traction: Traction | None = None
    """Stress [x, y, z] on the edge of a plate, in MPa and global axes."""
    end_traction: Traction | None = None
    """The traction at the end of `line`, in MPa. `traction` is then that at its start, and it is
    linear between them."""
    bending: Traction | None = None
    """A further traction, in MPa, at the face that the plate's normal points to, reversed at the
    other."""
    force: ForceVector | None = None
    """The force [x, y, z], in N."""
    pressure: Stress | None = None
    """Pressure on a plate, positive along its normal."""
    edge_pressure: Stress | None = None
    """Pressure on an edge or in a hole, in the plate's plane. Positive pushes on the material."""
    body_force: ForceDensity | None = None
    """The force per volume [x, y, z], in N/mm^3. The weight of steel is 7.7e-5."""
    temperature: TemperatureChange | None = None
    """The change of temperature, at the origin if there is a gradient."""
    temperature_gradient: TemperatureGradient | None = None
    """The gradient [x, y, z] of the change of temperature, in K/mm and global axes."""
    temperature_bending: TemperatureChange | None = None
    """A further change at the face that the plate's normal points to, reversed at the other."""

    def _actions(self) -> list[LoadAction]:
        return [
            action
            for action, keys in _KEYS_OF_ACTIONS.items()
            if any(getattr(self, key) is not None for key in keys)
        ]

    @property
    def action(self) -> LoadAction:
        """What sort of load it is."""
        return self._actions()[0]

    @property
    def on_edge(self) -> bool:
        """Whether it is a stress on an edge: a traction, a bending stress or a pressure."""
        return self.action in ("traction", "edge_pressure")

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        if len(self._actions()) != 1:
            raise InputError(
                "",
                "a load is one of a traction, a force and a pressure, or an edge_pressure, a "
                "body_force or a temperature",
                "Give just one of them, and list another load for the next",
            )
        if self.end_traction is not None and self.traction is None:
            raise InputError("", "an end_traction needs a traction to start from", "Add one")
        return self

    @property
    def in_plane(self) -> bool:
        """Whether it causes no bending of a body in the plane z = 0."""
        vectors = filter(None, (self.traction, self.end_traction, self.force, self.body_force))
        across = (*(self.bending or ()), self.pressure, self.temperature_bending)
        return not (any(z for _, _, z in vectors) or any(across))

    def over_plates(self, name: str | None) -> Pressure | BodyForce | Temperature:
        """A load that is spread over plates, at the size that is written.

        Parameters
        ----------
        name
            That of the plates, or None for all of them.

        Returns
        -------
        Pressure, BodyForce or Temperature
            As a layout holds it.
        """
        if self.pressure is not None:
            return Pressure(name or "", self.pressure)
        if self.body_force is not None:
            return BodyForce(name, self.body_force)
        gradient, bending = self.temperature_gradient or ZERO, self.temperature_bending or 0.0
        return Temperature(name, self.temperature or 0.0, gradient, bending)
