"""The [fatigue] table of a case file: growth law, stress cycles, and the end of the life."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from ..model.conditions import Load
from ..model.description import Word, plain_word
from ..model.errors import InputError, suggest
from ..model.units import LENGTH, STRESS_INTENSITY, Length, LengthOrZero, Stress
from .assessment_keys import STRENGTH_KEYS, AssessmentKeys, cycle_between
from .constants import CONSTANTS
from .laws import LAWS
from .loading import Loading, Spectrum
from .loading_keys import (
    REPEATED_LOADINGS,
    LoadingCondition,
    LoadingKeys,
    LoadingReader,
    check_conditions,
    mixed_conditions,
)
from .loading_keys import VARIABLE_LOADINGS as VARIABLE_LOADINGS
from .rate_table import RatePoint
from .retardation import Retardation
from .sn import SnCurve

RATE_UNITS = ("mm/cycle", "m/cycle", "um/cycle", "in/cycle")
LAW_KEYS = (
    *("C2", "m2", "gamma", "p", "q", "constraint", "stress_to_flow"),
    *("threshold_spread", "threshold_spread_negative"),
)
LISTED_KEYS = (*VARIABLE_LOADINGS, "rate_table")
"""Those whose list is one value, and no sweep."""
YEAR_KEYS = ("cycles_per_year", "repeats_per_year", "time_at_sea")
SECONDS_IN_A_YEAR = 365.25 * 86_400
_STRESS_KEYS = (*LoadingKeys.model_fields, "conditions", "extreme_stress")
_OVERRIDABLE = ("threshold", "tensile_only")
"""The keys that named constants set only by default."""


def rate_factor_of(unit: str) -> float:
    """The mm/cycle in one unit of growth rate."""
    length, _, per = unit.lower().replace(" per ", "/").partition("/")
    if per.strip() not in ("cycle", "cycles", "cyc"):
        raise InputError("", f"'{unit}' is not a growth rate", suggest(unit, RATE_UNITS))
    return LENGTH.factor(length)


Positive = Annotated[float, Field(gt=0)]
RateUnit = Annotated[str, AfterValidator(lambda unit: rate_factor_of(unit) and unit)]
KUnit = Annotated[str, AfterValidator(lambda unit: STRESS_INTENSITY.factor(unit) and unit)]
LawName = Literal[
    "paris", "two-stage", "forman", "walker", "klesnil-lukas", "erdogan-ratwani", "nasgro"
]
AspectLaw = Literal["free", "constant", "bell-vosikovsky", "kawahara-kurihara", "wu"]


class Fatigue(AssessmentKeys, LoadingKeys):
    """How a crack grows, under which stresses, and when its life is over."""

    law: Annotated[LawName, Word] = "paris"
    """The growth law."""
    constants: Annotated[str, Word] | None = None
    """A published set, such as "iiw" or "bs7910-air", in place of law, C, m and their units."""
    C: Positive | None = None
    """The coefficient of the growth law, in `rate_unit` and `k_unit`."""
    m: Annotated[float, Field(gt=0, le=20)] | None = None
    """The exponent of the growth law."""
    rate_unit: RateUnit | None = None
    """The unit of da/dN for which C holds, such as "mm/cycle". There is no default."""
    k_unit: KUnit | None = None
    """The unit of K for which C holds, such as "MPa*sqrt(m)". There is no default."""
    threshold: Annotated[float, Field(ge=0)] = 0.0
    """The range of K below which nothing grows; a bare number is in `k_unit`."""
    C2: Positive | None = None
    """For the two-stage law: the coefficient above the knee, in the units of `C`."""
    m2: Annotated[float, Field(gt=0, le=20)] | None = None
    """For the two-stage law: the exponent above the knee."""
    gamma: Annotated[float, Field(ge=0, le=1)] | None = None
    """For Walker's law: the exponent that weighs the stress ratio; 1 for no effect."""
    p: Annotated[float, Field(ge=0)] | None = None
    """For NASGRO: the exponent of the threshold term. For Erdogan-Ratwani: that of the mean stress
    term."""
    q: Annotated[float, Field(ge=0)] | None = None
    """For NASGRO: the exponent of the instability term."""
    constraint: Annotated[float, Field(ge=1, le=3)] | None = None
    """For NASGRO: the constraint factor, 1 in plane stress and 3 in plane strain; 2 if not
    given."""
    stress_to_flow: Annotated[float, Field(ge=0, lt=1)] | None = None
    """For NASGRO: the highest stress over the flow stress; 0.3 if not given."""
    threshold_spread: float | None = None
    """For NASGRO: C_th, which makes the threshold vary with stress ratio and crack length."""
    threshold_spread_negative: float | None = None
    """For NASGRO: C_th for negative stress ratios; `threshold_spread` if not given."""
    rate_table: Annotated[tuple[RatePoint, ...], Field(min_length=1)] | str | None = None
    """Growth rates against range of K and stress ratio, or their file, in place of a law."""
    retardation: Retardation | None = None
    """Lets overloads in blocks or a history slow the cycles after them."""
    rate_factor: Positive = 1.0
    """Multiplies the growth rate: a safety factor, or the scatter about published constants."""
    growth_data: str | None = None
    """A table of measured crack length against cycles, to which C and m are fitted."""

    conditions: Annotated[tuple[LoadingCondition, ...], Field(min_length=1)] | None = None
    """Several fatigue loadings that alternate often, each with its `share` of the cycles."""
    cycles_per_year: Positive | None = None
    """The cycles in a year, which gives the life in years."""
    repeats_per_year: Positive | None = None
    """In place of `cycles_per_year`: how many times a year the blocks, spectrum or history are
    repeated."""
    time_at_sea: Annotated[float, Field(gt=0, le=1)] | None = None
    """In place of `cycles_per_year`: the fraction of a year that is spent under a history with
    times, or in sea states with periods."""
    stress_factor: Positive = 1.0
    """Multiplies every applied stress."""
    extreme_stress: Stress | None = None
    """The nominal stress for fracture and collapse, if not the peak of the fatigue loading. It
    grows no crack."""
    residual_stress: Stress = 0.0
    """A steady stress, distributed like the applied one."""
    static_load: Load | None = None
    """A steady load beside the cyclic one, such as welding stress. It has the keys of [load]."""
    static_factor: Annotated[float, Field(ge=0)] = 1.0
    """Multiplies the static load."""
    tensile_only: bool = True
    """Count mode I only while K is positive. Constants for as-welded joints make it false."""
    corrosion_rate: LengthOrZero | None = None
    """Thickness lost in a year, from both faces together."""
    coating_life: Annotated[float, Field(ge=0)] = 0.0
    """Years before corrosion starts."""
    corroding_thickness: Length | None = None
    """The thickness that carries the stress; by default the web's, or else the plate's."""

    initial_crack: Length | None = None
    """The length or depth of the crack as found; `crack.length` if not given."""
    final_crack: Length | None = None
    """A crack length at which the life ends, if nothing ends it sooner."""
    k_source: str | None = None
    """Where K comes from: "fe" for finite elements, a simplified method's name, or the path of a
    table of Y or of a surrogate."""
    k_route: Annotated[Literal["integral", "opening"], Word] = "integral"
    """For "fe": the reported Y, or Biot's extrapolated crack opening fitted by a quartic."""
    k_factor: Positive = 1.0
    """Multiplies K: a safety factor, or the uncertainty of its source."""
    bending_share: Annotated[float, Field(ge=0, le=1)] = 1.0
    """The part of a shell's bending K, taken at the surface, that adds to its membrane K."""
    plastic_zone: Annotated[Literal["none", "plane-stress", "plane-strain"], Word] = "none"
    """Irwin's correction of the crack length for the plastic zone."""
    aspect_law: Annotated[AspectLaw, Word] | None = None
    """How the shape of a surface crack changes. "free" grows depth and length, each by its own
    K."""
    flange_tip: Annotated[Literal["free", "follows"], Word] = "free"
    """Whether a connection's flange crack grows by its own K, or is as long as the web's."""
    scf: Positive | None = None
    """Peak stress at the weld toe over nominal stress, for the Bell-Vosikovsky law."""

    criterion: Annotated[Literal["separate", "diagram"], Word] = "separate"
    """Fracture and collapse each alone, or together on the failure assessment diagram."""
    yield_plateau: bool = False
    """Use the failure assessment diagram for steel that yields discontinuously."""
    collapse: Annotated[Literal["net-section", "hinge"], Word] = "net-section"
    """Whether a ligament under tension is kept straight ("net-section"), or may bend ("hinge")."""
    required_cycles: Positive | None = None
    """The life that is required, in cycles."""
    required_years: Positive | None = None
    """The life that is required, in years."""
    sn: SnCurve | None = None
    """An S-N curve, for the life by Miner's sum."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, table: Any) -> Any:
        """Spell out named constants, and bring a threshold with its own unit into `k_unit`."""
        if not isinstance(table, Mapping):
            return table
        table = dict(table)
        if (name := table.get("constants")) is not None:
            table = _with_constants(table, str(plain_word(name)))
        if table.get("static_load") is not None:
            table["static_load"] = _static_load(table["static_load"])
        if isinstance(table.get("threshold"), str):
            unit = str(table.get("k_unit", STRESS_INTENSITY.unit))
            key = "threshold"
            try:
                threshold: Any = STRESS_INTENSITY(table["threshold"])
                key = "k_unit"
                table["threshold"] = threshold / STRESS_INTENSITY.factor(unit)
            except InputError as error:
                raise InputError(f"fatigue.{key}", error.problem, error.remedy) from None
        return table

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.grows:
            self._check_law()
        elif self.corrosion_rate:
            raise InputError(
                "fatigue.corrosion_rate",
                "an S-N life does not allow for thinning",
                "Remove it and raise stress_factor, or give a growth law",
            )
        others = self.given(*_STRESS_KEYS)
        if self.grows and not self._opposes:  # an extreme stress at the face then has one meaning
            others = [key for key in others if key != "extreme_stress"]
        self._check_wall_stresses(others)
        self._check_loading()
        for keys in (("required_cycles", "required_years"), YEAR_KEYS):
            for one, other in pairwise(self.given(*keys)):
                raise InputError(f"fatigue.{other}", f"{one} is given too", "Keep one of them")
        for key in self.given("required_years", "corrosion_rate"):
            if not self.given(*YEAR_KEYS):
                timed = self.given("sea_states", "history")
                remedy = "Add cycles_per_year" + " or time_at_sea" * bool(timed)
                raise InputError(f"fatigue.{key}", "a year has no length in cycles", remedy)
        return self

    def _check_law(self) -> None:
        if self.rate_table is not None:
            needed = []
            others = self.given("constants", "C", "m", "growth_data", *LAW_KEYS)
            for key in others + ["law"] * (self.law != "paris"):
                raise InputError(f"fatigue.{key}", "rate_table is the growth law", "Keep one")
        elif self.growth_data is None:
            needed = ["C", "m"]
        elif self.law != "paris" or self.given("C", "m"):
            raise InputError(
                "fatigue.growth_data",
                "it stands for C and m of the Paris law",
                "Remove C, m, law and constants, or remove growth_data",
            )
        else:
            needed = []
        own = {field.name: field for field in fields(LAWS[self.law]) if field.name in LAW_KEYS}
        needed += [name for name, field in own.items() if field.default is MISSING]
        unitless = f"{'The table' if self.rate_table else 'C'} means nothing without it: add"
        if self.growth_data is not None:
            unitless = "The fitted C is stated in this unit: add"
        hints = {
            "rate_unit": f'{unitless} rate_unit = "mm/cycle" or "m/cycle"',
            "k_unit": f'{unitless} k_unit = "MPa*sqrt(m)" or "N/mm^1.5"',
            "C": 'Give C and m, or name published ones, such as constants = "bs7910-air". For '
            f"fracture and collapse alone, remove {', '.join(self.growth_keys)}",
        }
        for key in [*needed, "rate_unit", "k_unit"]:
            if getattr(self, key) is None:
                hint = hints.get(key, f"The {self.law} law needs it")
                raise InputError(f"fatigue.{key}", "this key is missing", hint)
        for key in self.given(*LAW_KEYS):
            if key not in own:
                raise InputError(f"fatigue.{key}", f"the {self.law} law has none", "Remove it")
        if self.threshold_spread_negative is not None and self.threshold_spread is None:
            remedy = "Add that for positive ratios too"
            raise InputError("fatigue.threshold_spread", "this key is missing", remedy)
        if self.m2 is not None and self.m2 == self.m:
            raise InputError("fatigue.m2", "parallel stages have no knee", "Make it differ from m")

    def _check_loading(self) -> None:
        self._check_cycles()
        if self.conditions is not None:
            check_conditions(self.conditions, self)
        if self.repeats_per_year and not self.given(*REPEATED_LOADINGS):
            raise InputError(
                "fatigue.repeats_per_year", "this loading has no length", "Use cycles_per_year"
            )
        if not self.given(*VARIABLE_LOADINGS):
            self.loading()
        if self.retardation is not None and self.grows:
            self.retardation.check_loading(self.given(*VARIABLE_LOADINGS))

    @property
    def grows(self) -> bool:
        """False for a table that asks for an S-N life alone, or for fracture and collapse."""
        if self.sn is None:
            return not self.is_static
        return bool(self.given("C", "m", "growth_data", "rate_table"))

    @property
    def growth_keys(self) -> list[str]:
        """The keys that are given and that ask for a life: all but those of stress and strength."""
        others = {*STRENGTH_KEYS, *_STRESS_KEYS, *YEAR_KEYS}
        return self.given(*sorted(self.model_fields_set - others))

    @property
    def is_static(self) -> bool:
        """Whether the table asks for fracture and collapse alone, with no life."""
        return not self.growth_keys

    @property
    def has_crack(self) -> bool:
        """False for a table that asks for an S-N life alone."""
        return self.grows or self.is_static

    def unit_of_c(self, m: float) -> float:
        """The factor that converts a coefficient C from the table's units to ours.

        Parameters
        ----------
        m
            The power of K that C multiplies.

        Returns
        -------
        float
            C times this is for mm/cycle and MPa sqrt(m).
        """
        assert self.rate_unit is not None and self.k_unit is not None
        unit: float = rate_factor_of(self.rate_unit) / STRESS_INTENSITY.factor(self.k_unit) ** m
        return unit

    def loading(self, reader: LoadingReader | None = None) -> Loading:
        """The stress cycles.

        Parameters
        ----------
        reader
            Reads the files that the table names. Without it they are refused.

        Returns
        -------
        Loading
            In MPa.
        """
        if self.wall_keys:
            return self._wall_cycle()
        if self.is_static and self.given(*_STRESS_KEYS) == ["extreme_stress"]:
            assert self.extreme_stress is not None
            return cycle_between(self.extreme_stress, 0.0)
        if self.conditions is not None:
            return mixed_conditions(self.conditions, self, reader)
        return self._cycles(reader)

    def cycles_in_a_year(self, loading: Loading) -> float | None:
        """The length of a year in cycles.

        Parameters
        ----------
        loading
            Gives the cycles of one repeat, for `repeats_per_year`.

        Returns
        -------
        float or None
            None if the table does not say.
        """
        if self.time_at_sea is not None:
            period = loading.origin.period if isinstance(loading, Spectrum) else None
            if period is None:
                raise InputError(
                    "fatigue.time_at_sea",
                    "it is not known how long a cycle lasts",
                    "Give sea states their periods, and a history its times with their unit or "
                    "history_sample_rate; or use cycles_per_year",
                )
            return self.time_at_sea * SECONDS_IN_A_YEAR / period
        if self.repeats_per_year is None:
            return self.cycles_per_year
        return self.repeats_per_year * float(np.sum(getattr(loading, "cycles", math.nan)))

    def required_life(self, loading: Loading) -> float | None:
        """The life that the crack is required to have.

        Parameters
        ----------
        loading
            Gives the cycles of one repeat, for `repeats_per_year`.

        Returns
        -------
        float or None
            In cycles; None if none is required.
        """
        year = self.cycles_in_a_year(loading)
        if self.required_years is None or year is None:
            return self.required_cycles
        return self.required_years * year


def _static_load(table: object) -> Load:
    """Read it here, so that an error names its own keys and not those of [load]."""
    if isinstance(table, Mapping) and "kind" not in table:
        kinds = {"parts": "combined", "profile": "crack-face"}
        table = {"kind": next((kinds[key] for key in kinds if key in table), "tension"), **table}
    if isinstance(table, Mapping) and str(table.get("stress")).strip().startswith("-"):
        kind = plain_word(table["kind"])
        if kind not in ("combined", "fixed-ends") and "profile" not in table:
            others = {key: value for key, value in table.items() if key != "stress"}
            table = others | {"kind": "combined", "parts": {str(kind): table["stress"]}}
    try:
        load = Load.from_table(table, "load")
    except InputError as error:
        key, remedy = f"fatigue.static_{error.key}", error.remedy
        raise InputError(
            key, error.problem, remedy.replace("[load", "[fatigue.static_load")
        ) from None
    sized = load.kind in ("combined", "fixed-ends") or (load.kind == "crack-face" and load.profile)
    if not sized and load.case is None and "stress" not in load.model_fields_set:
        raise InputError(
            "fatigue.static_load.stress", "this key is missing", "Give the load's size"
        )
    return load


def _with_constants(table: dict[str, Any], name: str) -> dict[str, Any]:
    if name not in CONSTANTS:
        raise InputError("fatigue.constants", f"'{name}' is not known", suggest(name, CONSTANTS))
    published = CONSTANTS[name]
    for key, value in published.items():
        if (
            key not in _OVERRIDABLE
            and key in table
            and table[key] not in (value, str(value).title())
        ):
            raise InputError(f"fatigue.{key}", f"the '{name}' constants settle it", "Remove it")
    return published | table
