"""Quantities as users write them, converted once to mm, N, MPa and degrees."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, get_args

from pydantic import BeforeValidator, Field
from pydantic.fields import FieldInfo

from .errors import InputError

SQRT_MM_PER_SQRT_M = math.sqrt(1000.0)
_KSI = 6.894757293168361
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


def _plain(unit: str) -> str:
    """A unit in one standard spelling, however it was typed."""
    unit = unit.lower().replace("\N{SQUARE ROOT}", "sqrt").replace("\N{SUPERSCRIPT TWO}", "2")
    unit = unit.replace("\N{MICRO SIGN}", "u").replace("\N{GREEK SMALL LETTER MU}", "u")
    unit = re.sub(r"[\s*^()\N{MIDDLE DOT}]", "", unit)
    return unit.replace("3/2", "1.5").replace("1/2", "0.5")


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity, such as length, with its units' factors. The first is the default."""

    name: str
    units: dict[str, float]

    @property
    def unit(self) -> str:
        """The unit of a bare number."""
        return next(iter(self.units))

    @property
    def _one(self) -> str:
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"

    def factor(self, unit: str) -> float:
        """The value of one `unit` in the default unit."""
        if unit in self.units:  # only their case tells mN from MN
            return self.units[unit]
        for known, factor in self.units.items():
            if _plain(known) == _plain(unit):
                return factor
        raise InputError(
            "", f"'{unit}' is not a unit of {self.name}", f"Use one of {', '.join(self.units)}"
        )

    def __call__(self, value: object) -> object:
        """Convert text such as "210 GPa"; leave numbers as they are."""
        if isinstance(value, bool):
            raise InputError("", f"{str(value).lower()} is not {self._one}", "Give a number")
        if not isinstance(value, str):
            return value
        match = _NUMBER_AND_UNIT.fullmatch(value)
        if match is None or match[2].startswith(","):
            raise InputError(
                "",
                f"'{value}' is not {self._one}",
                f'Write a number with a decimal point, such as 12.5 or "12.5 {self.unit}"',
            )
        return float(match[1]) * self.factor(match[2] or self.unit)


LENGTH = Dimension("length", {"mm": 1, "um": 1e-3, "cm": 10, "m": 1e3, "in": 25.4, "ft": 304.8})
FORCE = Dimension(
    "force", {"N": 1, "kN": 1e3, "MN": 1e6, "lbf": 4.4482216152605, "mN": 1e-3, "kgf": 9.80665}
)
ANGLE = Dimension("angle", {"deg": 1, "degrees": 1, "\N{DEGREE SIGN}": 1, "rad": 180 / math.pi})
STRESS = Dimension(
    "stress",
    {"MPa": 1, "N/mm^2": 1, "Pa": 1e-6, "kPa": 1e-3, "GPa": 1e3, "psi": _KSI / 1e3, "ksi": _KSI},
)
TEMPERATURE = Dimension("change of temperature", {"K": 1, "degC": 1, "\N{DEGREE SIGN}C": 1})
CELSIUS = Dimension("temperature", {"degC": 1, "\N{DEGREE SIGN}C": 1, "C": 1})
ENERGY = Dimension("energy", {"J": 1, "ft*lbf": 1.3558179483314, "ft-lb": 1.3558179483314})
ENERGY_RELEASE = Dimension(
    "energy per area",
    {"N/mm": 1, "kJ/m^2": 1, "kN/m": 1, "J/m^2": 1e-3, "MJ/m^2": 1e3, "lbf/in": _KSI * 0.0254},
)
TEMPERATURE_GRADIENT = Dimension("temperature gradient", {"K/mm": 1, "K/m": 1e-3})
FORCE_DENSITY = Dimension("force per volume", {"N/mm^3": 1, "N/m^3": 1e-9, "kN/m^3": 1e-6})
STRESS_INTENSITY = Dimension(
    "stress intensity",
    {
        "MPa*sqrt(m)": 1,
        "MPa*m^0.5": 1,
        "MN/m^1.5": 1,
        "MPa*sqrt(mm)": 1 / SQRT_MM_PER_SQRT_M,
        "MPa*mm^0.5": 1 / SQRT_MM_PER_SQRT_M,
        "N/mm^1.5": 1 / SQRT_MM_PER_SQRT_M,
        "Pa*sqrt(m)": 1e-6,
        "ksi*sqrt(in)": _KSI * math.sqrt(0.0254),
        "ksi*in^0.5": _KSI * math.sqrt(0.0254),
    },
)


def dimension_of(field: object) -> Dimension | None:
    """The kind of quantity that a field of a table holds; None if it has no unit."""
    if isinstance(reader := getattr(field, "func", None), Dimension):
        return reader
    inner = [field.annotation, *field.metadata] if isinstance(field, FieldInfo) else get_args(field)
    return next(filter(None, map(dimension_of, inner)), None)


def in_space(value: object) -> object:
    """A point or a vector with three components, given with two or three."""
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise InputError("", f"{value!r} is not a point or a vector", "Write [x, y, z] or [x, y]")
    return (*value, 0.0)[:3]


Coordinate = Annotated[float, BeforeValidator(LENGTH)]
Length = Annotated[float, Field(gt=0), BeforeValidator(LENGTH)]
LengthOrZero = Annotated[float, Field(ge=0), BeforeValidator(LENGTH)]
Angle = Annotated[float, BeforeValidator(ANGLE)]
Force = Annotated[float, BeforeValidator(FORCE)]
Stress = Annotated[float, BeforeValidator(STRESS)]
PositiveStress = Annotated[float, Field(gt=0), BeforeValidator(STRESS)]
TemperatureChange = Annotated[float, BeforeValidator(TEMPERATURE)]
Celsius = Annotated[float, Field(gt=-273.15, le=200), BeforeValidator(CELSIUS)]
Energy = Annotated[float, Field(gt=0), BeforeValidator(ENERGY)]
EnergyRelease = Annotated[float, Field(gt=0), BeforeValidator(ENERGY_RELEASE)]
_Slope = Annotated[float, BeforeValidator(TEMPERATURE_GRADIENT)]
TemperatureGradient = Annotated[tuple[_Slope, _Slope, _Slope], BeforeValidator(in_space)]
_Density = Annotated[float, BeforeValidator(FORCE_DENSITY)]
ForceDensity = Annotated[tuple[_Density, _Density, _Density], BeforeValidator(in_space)]
StressIntensity = Annotated[float, Field(ge=0), BeforeValidator(STRESS_INTENSITY)]
