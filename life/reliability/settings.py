"""The [reliability] table of a case file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...model.description import Description, Word
from ...model.errors import InputError
from ...model.units import Length

MAX_SAMPLES = 10**9
Method = Literal["all", "monte-carlo", "importance-sampling", "form", "sorm"]
Time = Annotated[float, Field(gt=0)] | None


class Inspection(Description):
    """An inspection that found nothing."""

    years: Time = None
    """When, if the required life is in years."""
    cycles: Time = None
    """When, if it is in cycles."""
    detectable: Length
    """The smallest crack that would be found. As a distribution, its probability of detection."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.years is None) == (self.cycles is None):
            raise InputError("", "an inspection has one time", "Give either years or cycles")
        return self


class ReliabilitySettings(Description):
    """How the probability of failure within the required life is estimated."""

    method: Annotated[Method, Word] = "all"
    """With "all", the sampling method with the narrower interval gives the result."""
    samples: Annotated[int, Field(ge=100, le=MAX_SAMPLES)] = 100_000
    """For Monte Carlo. Beside it, importance sampling takes a fifth as many."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same result."""
    correlations: tuple[tuple[str, str, Annotated[float, Field(gt=-1, lt=1)]], ...] = ()
    """Such as [["C", "m", -0.9]]."""
    correlation_of: Annotated[Literal["values", "normal-scores"], Word] = "values"
    """The normal score of a lognormal is its logarithm."""
    inspections: Annotated[tuple[Inspection, ...], Field(max_length=100)] = ()
    """Inspections that found nothing, by which the probability is updated."""
