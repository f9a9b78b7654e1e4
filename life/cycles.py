"""Stress cycles as a case file gives them."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from ..model.description import Description
from ..model.errors import InputError
from ..model.units import PositiveStress, Stress
from .loading import EXTREME_EXCEEDANCE, Spectrum, Weibull
from .sampled import Value

_STRESSES = ("max_stress", "min_stress", "stress_range", "mean_stress", "stress_ratio")


class Block(Description):
    """A number of equal cycles. Any two of the stresses and the ratio describe them."""

    cycles: Annotated[float, Field(ge=0)]
    """The number of cycles."""
    max_stress: Stress | None = None
    """The highest stress of the cycle."""
    min_stress: Stress | None = None
    """The lowest stress."""
    stress_range: Annotated[Stress, Field(ge=0)] | None = None
    """Highest less lowest stress. A range of zero takes time and does no damage."""
    mean_stress: Stress | None = None
    """The mean stress."""
    stress_ratio: Annotated[float, Field(lt=1)] | None = None
    """Lowest over highest stress."""

    @property
    def lacks_mean(self) -> bool:
        """Whether it gives only the size of its cycles: one stress, and neither mean nor ratio."""
        given = [name for name in _STRESSES if getattr(self, name) is not None]
        return len(given) == 1 and given[0] in _STRESSES[:3]

    def extremes(self, key: str, usual_ratio: float | None = None) -> tuple[Value, Value]:
        """The highest and the lowest stress of the cycle.

        Parameters
        ----------
        key
            The case-file key to name in an error.
        usual_ratio
            The stress ratio that goes with a single stress; 0 if None.

        Returns
        -------
        tuple
            Both stresses, in MPa.
        """
        given = {name: value for name in _STRESSES if (value := getattr(self, name)) is not None}
        if not given.keys() - {"stress_ratio"}:
            raise InputError(f"{key}.max_stress", "no stress is given", "Add it, or stress_range")
        if len(given) == 1:
            given["stress_ratio"] = 0.0 if usual_ratio is None else usual_ratio
        # Each value is one linear equation, a top + b bottom = c; the first two are solved.
        (a, b, c), (d, e, f), *others = (_equation(*item) for item in given.items())
        determinant = a * e - b * d
        if np.any(determinant == 0):
            raise InputError(key, f"{' and '.join(given)} leave the range open", "Give max_stress")
        top, bottom = (c * e - b * f) / determinant, (a * f - c * d) / determinant
        for p, q, r in others:
            if np.any(np.abs(p * top + q * bottom - r) > 1e-3 * np.abs(top - bottom)):
                raise InputError(key, f"{', '.join(given)} disagree", "Keep two of them")
        if np.ndim(top + bottom) == 0 and top < bottom:
            raise InputError(
                f"{key}.{next(iter(given))}",
                f"the cycle would run from {bottom:g} up to {top:g} MPa",
                "Make its top lie above its bottom",
            )
        return top, bottom


def _equation(name: str, value: Any) -> tuple[Any, Any, Any]:
    if name == "stress_ratio":
        return value, -1.0, 0.0
    top, bottom = {
        "max_stress": (1.0, 0.0),
        "min_stress": (0.0, 1.0),
        "stress_range": (1.0, -1.0),
        "mean_stress": (0.5, 0.5),
    }[name]
    return top, bottom, value


def spectrum_of(blocks: Sequence[Block], usual_ratio: float | None, key: str) -> Spectrum:
    """The loading that a list of blocks describes.

    Parameters
    ----------
    blocks
        The blocks.
    usual_ratio
        The stress ratio of a block that has a single stress; 0 if None.
    key
        Their case-file key. Those of fatigue.blocks keep their order.

    Returns
    -------
    Spectrum
        Without the blocks that have no cycles.
    """
    rows = [(*block.extremes(key, usual_ratio), block.cycles) for block in blocks if block.cycles]
    if not rows:
        raise InputError(key, "there are no cycles", "Give some block a count above zero")
    top, bottom, cycles = np.array(rows, dtype=float).T
    if np.array_equal(top, bottom):
        raise InputError(key, "the stress never changes", "Give some block a range above zero")
    return Spectrum(top, bottom, cycles, in_order=key.endswith("blocks"))


class LongTermSpectrum(Description):
    """A Weibull distribution of stress ranges, by its scale or by one range that is exceeded."""

    shape: Annotated[float, Field(ge=0.2, le=10)]
    """Weibull's shape parameter; near 1 for ships."""
    scale: PositiveStress | None = None
    """Weibull's scale parameter: the stress range that 37% of the cycles exceed."""
    stress_range: PositiveStress | None = None
    """The range that is exceeded with the probability `exceedance`."""
    exceedance: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The probability that a cycle exceeds `stress_range`; by default 1e-8, or once in 10^8
    cycles."""
    mean_stress: Stress | None = None
    """A steady mean, such as the still-water stress, in place of a stress ratio."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.scale is None) == (self.stress_range is None) or (self.scale and self.exceedance):
            raise InputError(
                "fatigue.weibull.scale",
                "the size of the ranges must be given once",
                "Give either scale, or stress_range with its exceedance",
            )
        return self

    def loading(self, stress_ratio: float | None) -> Weibull:
        """The loading that this table describes.

        Parameters
        ----------
        stress_ratio
            Of every cycle, unless there is a mean stress; 0 if None.

        Returns
        -------
        Weibull
            With its scale in MPa.
        """
        if self.mean_stress is not None and stress_ratio is not None:
            raise InputError("fatigue.stress_ratio", "the mean stress is given too", "Keep one")
        scale = self.scale
        if scale is None:
            exceedance = EXTREME_EXCEEDANCE if self.exceedance is None else self.exceedance
            scale = self.stress_range / (-np.log(exceedance)) ** (1 / self.shape)
        ratio = 0.0 if stress_ratio is None else stress_ratio
        return Weibull(self.shape, scale, ratio, self.mean_stress)
