"""The [reliability] table of a case file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...model.description import Description, Word
from ...model.errors import InputError
from ...model.units import Length

MAX_SAMPLES = 10**9
SWEPT_SETTINGS = ("annual_target", "detectable", "step_months")
"""The keys of which a list is swept."""
Method = Literal["all", "monte-carlo", "importance-sampling", "form", "sorm"]
Time = Annotated[float, Field(gt=0)] | None


class Inspection(Description):
    """An inspection on record: what it could find, what it found, and what was done."""

    years: Time = None
    """The time of the inspection in years, if the required life is in years."""
    cycles: Time = None
    """The time of the inspection in cycles, if the required life is in cycles."""
    detectable: Length | None = None
    """The smallest crack that would be found. As a distribution, its probability of detection."""
    found: bool | None = None
    """Whether a crack was found. By default it was, if it was measured or repaired."""
    measured: Length | None = None
    """The crack as measured, in the sense of fatigue.initial_crack."""
    sizing_std: Length | None = None
    """The standard deviation of the error of that measurement."""
    repaired: bool = False
    """Whether the detail was then repaired, so that it starts again with a new initial crack."""
    crack_after_repair: Length | None = None
    """The initial crack after a repair, which may be a distribution; by default like
    fatigue.initial_crack."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.years is None) == (self.cycles is None):
            raise InputError("", "an inspection has one time", "Give either years or cycles")
        key = "reliability.inspections"
        if self.measured is not None and self.found is False:
            raise InputError(f"{key}.found", "a crack was measured", "Remove one of the two")
        if self.measured is not None and self.sizing_std is None:
            remedy = "Give the standard deviation of the measurement"
            raise InputError(f"{key}.sizing_std", "this key is missing", remedy)
        if self.sizing_std is not None and self.measured is None:
            raise InputError(f"{key}.sizing_std", "nothing was measured", "Add measured")
        if self.crack_after_repair is not None and not self.repaired:
            remedy = "Add repaired = true"
            raise InputError(f"{key}.crack_after_repair", "there was no repair", remedy)
        optional = self.measured is not None or (self.repaired and self.found is None)
        if self.detectable is None and not optional:
            remedy = "Give the smallest crack that would be found"
            raise InputError(f"{key}.detectable", "this key is missing", remedy)
        return self

    @property
    def found_a_crack(self) -> bool:
        """`found`, or else what the other keys imply."""
        return (self.measured is not None or self.repaired) if self.found is None else self.found


class ReliabilitySettings(Description):
    """How the probability of failure within the required life is estimated."""

    method: Annotated[Method, Word] = "all"
    """How the probability is found. With "all", the sampling method with the narrower interval
    gives the result."""
    samples: Annotated[int, Field(ge=100, le=MAX_SAMPLES)] = 100_000
    """How many samples Monte Carlo takes. Beside it, importance sampling takes a fifth as many."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same result."""
    correlations: tuple[tuple[str, str, Annotated[float, Field(gt=-1, lt=1)]], ...] = ()
    """Pairs of uncertain inputs with their correlation coefficient, such as [["C", "m", -0.9]]."""
    correlation_of: Annotated[Literal["values", "normal-scores"], Word] = "values"
    """What the `correlations` are between. The normal score of a lognormal is its logarithm."""
    inspections: Annotated[tuple[Inspection, ...], Field(max_length=100)] = ()
    """Inspections and repairs on record, by which the probability is updated."""
    annual_target: Annotated[float, Field(ge=1e-7, lt=1)] | None = None
    """The highest probability of failure in a year, such as 1e-4."""
    detectable: Length | None = None
    """The smallest crack that a planned inspection would find; it may be a distribution. With it,
    inspections are planned to meet `annual_target`."""
    step_months: Annotated[int, Field(ge=1, le=120)] = 12
    """Planned inspections fall on multiples of this many months."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("detectable", "step_months"):
            given = getattr(self, key) != type(self).model_fields[key].default
            if given and self.annual_target is None:
                problem = "it serves a plan of inspections, which needs a target"
                raise InputError(f"reliability.{key}", problem, "Add annual_target, such as 1e-4")
        return self
