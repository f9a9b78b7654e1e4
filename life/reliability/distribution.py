"""A distribution as a case file gives it, in place of a number."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import optimize, special, stats

from ...model.description import Description, Word
from ...model.errors import InputError
from .variables import Variable

Family = Literal[
    "normal", "lognormal", "weibull", "gumbel", "gamma", "exponential", "uniform", "log-logistic"
]
IN_UNITS = ("mean", "median", "std", "scale", "low", "high")
"""The parameters that have the unit of the value itself."""
_BY_MOMENTS = ({"mean", "std"}, {"mean", "cov"})
_PARAMETERS: dict[str, tuple[set[str], ...]] = {
    "normal": _BY_MOMENTS,
    "lognormal": (*_BY_MOMENTS, {"median", "log_std"}, {"median", "cov"}),
    "weibull": (*_BY_MOMENTS, {"shape", "scale"}),
    "gumbel": _BY_MOMENTS,
    "gamma": (*_BY_MOMENTS, {"shape", "scale"}),
    "exponential": ({"mean"},),
    "uniform": (set(),),
    "log-logistic": ({"median", "shape"}, {"scale", "shape"}),
}
Positive = Annotated[float, Field(gt=0)] | None


class Distribution(Description):
    """An uncertain value, such as { distribution = "lognormal", mean = 10, cov = 0.2 }."""

    distribution: Annotated[Family, Word]
    """The family. A Gumbel is that of maxima."""
    mean: float | None = None
    """The mean of the value itself, for a lognormal too. Like the other values, it is in the key's
    unit."""
    std: Positive = None
    """Standard deviation of the value itself."""
    cov: Positive = None
    """The coefficient of variation: standard deviation over mean."""
    median: Positive = None
    """The median of a lognormal or a log-logistic."""
    log_std: Positive = None
    """For a lognormal: the standard deviation of the natural logarithm."""
    shape: Positive = None
    """The shape parameter of a Weibull, a gamma or a log-logistic."""
    scale: Positive = None
    """The scale parameter of a Weibull or a gamma. That of a log-logistic is its median."""
    low: float | None = None
    """The lower end of a uniform. Any other family is cut off here."""
    high: float | None = None
    """The upper end."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        family, choices = self.distribution, _PARAMETERS[self.distribution]
        given = self.model_fields_set - {"distribution", "low", "high"}
        if given not in choices or (family == "uniform" and None in (self.low, self.high)):
            ways = ", or ".join(" and ".join(sorted(one)) or "low and high" for one in choices)
            raise InputError("", f"these are not the parameters of a {family}", f"Give {ways}")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise InputError("", "low is not below high", "Swap them")
        if self.mean is not None and self.mean <= 0 and family not in ("normal", "gumbel"):
            raise InputError("", f"a {family} is positive", "Give a positive mean")
        if self.mean == 0 and self.cov:
            raise InputError("", "a mean of zero has no cov", "Give std")
        if family == "weibull" and self.mean and not 1e-3 < self._std / self.mean < 100:
            raise InputError("", "no Weibull has this scatter", "Keep cov from 0.001 to 100")
        return self

    def variable(self, low: float = -math.inf, high: float = math.inf) -> Variable:
        """The random variable that this table describes.

        Parameters
        ----------
        low, high
            The limits of the quantity itself, at which it is truncated as at its own ends.

        Returns
        -------
        Variable
            In the unit of the table's parameters.
        """
        low = low if self.low is None else max(low, self.low)
        return Variable(self._frozen(), low, high if self.high is None else min(high, self.high))

    @property
    def _std(self) -> float:
        return self.std or abs(self.mean or 0.0) * (self.cov or 0.0)

    def _frozen(self) -> Any:
        mean, std = self.mean or 0.0, self._std
        match self.distribution:
            case "normal":
                return stats.norm(mean, std)
            case "lognormal":
                spread = self.log_std or math.sqrt(math.log1p((self.cov or std / mean) ** 2))
                return stats.lognorm(spread, scale=self.median or mean / math.exp(spread**2 / 2))
            case "weibull":
                shape = self.shape or _weibull_shape(std / mean)
                return stats.weibull_min(
                    shape, scale=self.scale or mean / math.gamma(1 + 1 / shape)
                )
            case "gumbel":
                scale = std * math.sqrt(6) / math.pi
                return stats.gumbel_r(mean - np.euler_gamma * scale, scale)
            case "gamma":
                return stats.gamma(
                    self.shape or (mean / std) ** 2, scale=self.scale or std**2 / mean
                )
            case "exponential":
                return stats.expon(scale=mean)
            case "log-logistic":
                return stats.fisk(self.shape, scale=self.median or self.scale)
        assert self.low is not None and self.high is not None
        return stats.uniform(self.low, self.high - self.low)


def _weibull_shape(cov: float) -> float:
    def excess(shape: float) -> float:
        moments = special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape)
        return float(moments) - math.log1p(cov**2)

    return float(optimize.brentq(excess, 0.05, 1e4, xtol=1e-13))
