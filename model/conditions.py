"""The crack, load, material and analysis settings of a problem."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from .description import Description, Word, plain_word
from .errors import InputError
from .stress_profile import Profile, StressProfile
from .units import (
    Angle,
    Celsius,
    Coordinate,
    Energy,
    EnergyRelease,
    ForceDensity,
    Length,
    PositiveStress,
    Stress,
    StressIntensity,
    TemperatureChange,
    TemperatureGradient,
)

Accuracy = Literal["screening", "draft", "standard", "fine"]
CommonAccuracy = Literal["draft", "standard", "fine"]
"""Those at which every model has a mesh of its own."""
LoadKind = Literal["tension", "bending", "plate-bending", "shear", "pressure"]
"""The kinds of load that a geometry lays out itself."""
AnyLoadKind = Literal[LoadKind, "crack-face", "fixed-ends", "combined"]
FACE_KEYS = ("profile", "face_bending", "eta")
FIXED_END_KEYS = ("end_displacement", "temperature", "temperature_gradient", "body_force")
TURNING_KEYS = (
    "turning",
    "turning_criterion",
    "starting_length",
    "path_tolerance",
    "growth_exponent",
)
MOST_POISSONS_RATIO = 0.49
"""Above it, every model but a shell locks."""
CharpyCorrelation = Literal["lower-shelf", "master-curve", "upper-shelf"]
Model = Literal["shell", "plane-strain", "solid", "xfem"]
_Capitals = BeforeValidator(lambda word: word.strip().upper() if isinstance(word, str) else word)


class Crack(Description):
    """The size, kind and shape of the crack."""

    length: Length
    """The a in K = Y stress sqrt(pi a): the length of an edge crack, half the length of a centre
    crack, or the depth of a surface crack."""
    kind: Annotated[Literal["edge", "centre", "double-edge", "surface", "embedded"], Word] = "edge"
    """Where the crack lies. A body that takes only one kind has that one by default."""
    angle: Annotated[Angle, Field(gt=-90, lt=90)] = 0.0
    """Slant of the crack from the plane normal to the load."""
    aspect: Annotated[float, Field(gt=0)] | None = None
    """Depth over half length, a/c, of a surface or embedded crack."""
    flange_length: Length | None = None
    """Length of the crack in a connection's flange, if not that of the crack in its web."""
    left_length: Length | None = None
    """Length to the left tip of a plate's centre or double-edge crack, if it is not `length`."""
    right_length: Length | None = None
    """Length to the right tip of such a crack, if it is not `length`. Y is still K over stress
    sqrt(pi `length`)."""
    turning: bool | None = None
    """True lets each tip find its own way beyond the starting crack. `length` is then measured
    along the path."""
    turning_criterion: Annotated[Literal["hoop-stress", "local-symmetry"], Word] | None = None
    """What sets the direction of a turning tip; by default the greatest hoop stress."""
    starting_length: Length | None = None
    """The `length` from which tips turn; by default the end of a listed path, the initial crack
    of a life, or else one thickness."""
    path_tolerance: Annotated[float, Field(ge=1e-4, le=0.02)] | None = None
    """The error allowed in a turning tip's position, as a fraction of `length`; by default 0.005,
    0.002 or 0.0005 for draft, standard or fine accuracy."""
    growth_exponent: Annotated[float, Field(gt=0, le=20)] | None = None
    """Turning tips advance in proportion to K to this power, by default 3. A life uses its own
    growth law instead."""


class LoadParts(Description):
    """The loads that act together, each at its own nominal stress. A negative one is reversed."""

    tension: Stress | None = None
    """Nominal stress of tension; negative for compression."""
    bending: Stress | None = None
    """Nominal stress of in-plane bending, at the crack's mouth."""
    plate_bending: Stress | None = None
    """Nominal stress of out-of-plane bending, at the plate's surface."""
    shear: Stress | None = None
    """Shear stress on the loaded end."""
    pressure: Stress | None = None
    """The bending stress that the pressure causes, not the pressure itself."""
    crack_face: Stress | None = None
    """Uniform stress on the crack faces. A `load.profile` acts as written, and then only this
    number's sign counts."""
    fixed_ends: Stress | None = None
    """What [load] imposes acts as written, and only this number's sign counts."""

    @model_validator(mode="before")
    @classmethod
    def _in_any_spelling(cls, given: object) -> object:
        if not isinstance(given, Mapping):
            return given
        named = {str(plain_word(key)).replace("-", "_"): value for key, value in given.items()}
        if len(named) < len(given):
            raise InputError("", "a kind of load is given twice", "Remove one")
        return named

    def by_kind(self) -> dict[str, float]:
        """List the parts that are given.

        Returns
        -------
        dict
            The nominal stress in MPa for each `load.kind`, such as "plate-bending".
        """
        return {name.replace("_", "-"): stress for name, stress in self if stress is not None}


class Load(Description):
    """The kind and size of the load, and the boundary conditions at the loaded ends."""

    kind: Annotated[AnyLoadKind, Word] = "tension"
    """`bending` opens the crack at its mouth; `plate-bending` acts out of a plate's plane.
    `crack-face` is a stress on the crack faces, `fixed-ends` moves, heats or weighs a body that is
    fixed at both ends, and `combined` is all of `parts` at once."""
    stress: PositiveStress = 100.0
    """Nominal stress in the uncracked section, at the crack's mouth for bending. Under an input
    deck's own load case it only normalises Y."""
    ends: Annotated[Literal["free", "clamped"], Word] = "free"
    """Whether the loaded ends may rotate."""
    end_condition: Annotated[Literal["T1", "T2", "B1", "T1-T2"], _Capitals] | None = None
    """Tanaka's grips on a solid with a curved front: T1 is rigid and cannot rotate, T2 is a uniform
    stress, B1 is rigid and free to rotate, and T1-T2 has one at each end."""
    profile: Profile = None
    """For `crack-face`, in place of a uniform `stress`: [[distance, stress], ...] in mm and MPa,
    where a third number is a bending stress; or the path of such a table; or the welding stress
    "faulkner" or "bs7910"."""
    face_bending: Stress = 0.0
    """For `crack-face`: a uniform bending stress that is added. It has this value at the surface
    that a plate's normal points to, and the opposite at the other."""
    eta: Annotated[float, Field(gt=0)] = 4.5
    """For the profile "faulkner": the width of the tension zone on each side of a weld, in plate
    thicknesses."""
    parts: LoadParts | None = None
    """For `combined`: each kind's nominal stress, as in { tension = 100, bending = -40 }."""
    keep_parts: bool = False
    """For `combined`: give each part's share of Y too, in columns such as Y_from_tension."""
    end_displacement: Coordinate | None = None
    """For `fixed-ends`: how far the ends are moved apart."""
    temperature: TemperatureChange | None = None
    """For `fixed-ends`: the change of temperature, at the origin if there is a gradient."""
    temperature_gradient: TemperatureGradient | None = None
    """For `fixed-ends`: the gradient [x, y, z] of the change of temperature, in K/mm."""
    body_force: ForceDensity | None = None
    """For `fixed-ends`: the force per volume [x, y, z], in N/mm^3. The weight of steel is
    7.7e-5."""
    case: int | str | None = None
    """A load case (subcase or step) of an input deck, by number or name. Its loads act as they are
    written. By default every load case is run."""

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        if self.kind == "combined" and not (self.parts and self.parts.by_kind()):
            raise InputError(
                "load.parts",
                "a combined load has no parts",
                "List them, as in parts = { tension = 100, bending = -40 }",
            )
        if "fixed-ends" in self.kinds and all(getattr(self, key) is None for key in FIXED_END_KEYS):
            raise InputError(
                "load.kind",
                "nothing acts between the fixed ends",
                f"Give {' or '.join(FIXED_END_KEYS)}",
            )
        return self

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of load that act: those of `parts` under `combined`, or else just `kind`."""
        if self.kind == "combined" and self.parts:
            return tuple(self.parts.by_kind())
        return (self.kind,)

    @property
    def bends_faces(self) -> bool:
        """Whether a stress acts on the crack's faces that varies through the thickness."""
        points = self.profile.points if isinstance(self.profile, StressProfile) else ()
        has_bending = self.face_bending or any(bending for _, _, bending in points)
        return "crack-face" in self.kinds and bool(has_bending)

    @property
    def in_words(self) -> str:
        """For a legend or a caption, such as "tension, 100 MPa"."""
        has_case = self.case is not None and self.kind != "crack-face"
        parts = [f"load case {self.case}"] * has_case
        for load, sign in self.components():
            if has_case and load.kind != "crack-face":
                continue
            if load.kind == "fixed-ends" or (
                load.kind == "crack-face" and load.profile is not None
            ):
                named = load.kind == "crack-face" and isinstance(load.profile, str)
                size = str(load.profile) if named else "as written"
                parts += [f"{load.kind}, {size}{', reversed' * (sign < 0)}"] * bool(sign)
            else:
                parts.append(f"{load.kind}, {sign * load.stress:g} MPa")
        return "; ".join(parts)

    def acts_with(self, kind: str) -> bool:
        """Whether one of `components` shares its structure with a load of some kind.

        Parameters
        ----------
        kind
            Such as "pressure".

        Returns
        -------
        bool
            True if it is of that kind itself, or was combined with it.
        """
        return kind == self.kind or (self.parts is not None and kind in self.parts.by_kind())

    def components(self) -> list[tuple[Self, float]]:
        """Split the load into loads of one kind each.

        Returns
        -------
        list of tuple
            Each load, with the factor on it: 1, -1 or 0. Those of a combined load keep its
            `parts`, so that a geometry can give them all one structure. No other has any.
        """
        if self.kind != "combined" or self.parts is None:
            return [(self.model_copy(update={"parts": None}) if self.parts else self, 1.0)]
        return [
            (
                self.model_copy(update={"kind": kind, "stress": abs(stress) or self.stress}),
                float((stress > 0) - (stress < 0)),
            )
            for kind, stress in self.parts.by_kind().items()
        ]


class Material(Description):
    """A linear elastic, isotropic material; steel unless told otherwise."""

    youngs_modulus: PositiveStress = 210_000.0
    """Young's modulus."""
    poissons_ratio: Annotated[float, Field(gt=-1, le=0.5)] = 0.3
    """Poisson's ratio."""
    fracture_toughness: Annotated[StressIntensity, Field(gt=0)] | None = None
    """The critical K; a bare number is in MPa sqrt(m)."""
    yield_strength: PositiveStress | None = None
    """Yield or 0.2% proof stress."""
    tensile_strength: PositiveStress | None = None
    """Ultimate tensile strength."""
    thermal_expansion: Annotated[float, Field(gt=-1e-3, lt=1e-3)] = 1.2e-5
    """Coefficient of thermal expansion, in 1/K."""
    critical_ctod: Length | None = None
    """In place of `fracture_toughness`: the crack tip opening displacement at fracture."""
    critical_j: EnergyRelease | None = None
    """In place of `fracture_toughness`: the J integral at fracture. 1 N/mm is 1 kJ/m^2."""
    charpy_energy: Energy | None = None
    """In place of `fracture_toughness`, for ferritic steel: the Charpy V-notch energy of a
    full-size specimen."""
    charpy_correlation: Annotated[CharpyCorrelation, Word] | None = None
    """How toughness follows from `charpy_energy`; by default "master-curve" if there is a
    `charpy_temperature`, or else "lower-shelf"."""
    charpy_temperature: Celsius | None = None
    """For the master curve: the temperature of the Charpy test."""
    service_temperature: Celsius | None = None
    """For the master curve: the lowest temperature in service."""
    toughness_thickness: Length | None = None
    """The thickness in a Charpy correlation; by default that of the plate where a crack starts."""

    @property
    def shear_modulus(self) -> float:
        """G = E / (2 (1 + nu)), in MPa."""
        return self.youngs_modulus / (2 * (1 + self.poissons_ratio))


class Analysis(Description):
    """How the finite element model is made."""

    accuracy: Annotated[Accuracy, Word] = "standard"
    """The error in Y that the mesh aims at in plates: draft 1%, standard 0.1%, fine 0.02%.
    `screening` solves a cracked shell of flat plates in half the time of a draft, mostly within 1%;
    for other models it is the same as draft."""
    model: Annotated[Model, Word] | None = None
    """How the body is idealised; by default the simplest model that suits the geometry and the
    crack."""
    quarter_points: bool = True
    """False leaves the tip elements regular, to study what quarter points are worth."""
    high_order: bool = True
    """False uses six-node triangles throughout a plate or shell: slower, and a second opinion."""
    assembly: Annotated[Literal["batched", "forms"], Word] = "batched"
    """`forms` solves a plate or shell by scikit-fem's own assembly and solver: a slower check."""
    large_displacement: bool = False
    """Geometric nonlinearity: the membrane forces of a plate or shell act on its deflected
    shape."""
    contact: bool = False
    """Keep the crack faces from passing through each other."""
    weight_function: bool = False
    """Tabulate each tip's weight function, which gives K for any stress on the crack faces."""

    @property
    def draft_or_finer(self) -> CommonAccuracy:
        """The accuracy of every model but a cracked shell, which alone has a `screening` mesh."""
        return "draft" if self.accuracy == "screening" else self.accuracy
