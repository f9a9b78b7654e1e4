"""Fitted coefficients, which remember what they were fitted on."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Flags, Floats
from ..model.problem import Problem
from .formula import Formula
from .variables import situation, variables

NAME_PATTERN = r"^[A-Za-z][A-Za-z0-9_]{0,59}$"
"""What a user may call a method: the name becomes part of columns and file names."""

_FAMILIAR = "like_the_fitted_points"
"""A further argument of a fitted formula: 1 where the problem is like those of the fit."""
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class FittedCoefficients(Mapping[str, float]):
    """A method's coefficients by name, good wherever a plain mapping of them is.

    With a `function` they are a method of the user's own, which covers the `situations` of the
    fit alone. Either way an estimate is out of range beyond what the fit saw.
    """

    method: str
    coefficients: Mapping[str, float]
    quantity: str = "Y"
    function: Callable[..., ArrayLike] | None = None
    """The user's formula. It takes `inputs` and the coefficients by keyword."""
    inputs: tuple[str, ...] = ()
    situations: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The kinds of geometry, crack, load and tip that the fit saw."""
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The least and greatest value of each variable that the fit saw."""

    def __getitem__(self, name: str) -> float:
        return self.coefficients[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.coefficients)

    def __len__(self) -> int:
        return len(self.coefficients)

    def formulae(self, published: tuple[Formula, ...]) -> tuple[Formula, ...]:
        """The user's formula or else the method's `published` ones, with these coefficients."""
        chosen = published if self.function is None else (self._own(self.function),)
        return tuple(map(self._bounded, chosen))

    def _own(self, function: Callable[..., ArrayLike]) -> Formula:
        def arguments(problem: Problem, tip: str | None) -> Mapping[str, float] | None:
            known = variables(problem) if self._has_seen(problem, tip) else None
            if known is None or any(name not in known for name in self.inputs):
                return None
            return {name: known[name] for name in self.inputs}

        return Formula(
            self.method,
            lambda **values: np.asarray(function(**values), dtype=float),
            arguments,
            lambda **_: np.asarray(True),
            "The user's own formula",
            self.coefficients,
            self.quantity,
        )

    def _bounded(self, formula: Formula) -> Formula:
        def arguments(problem: Problem, tip: str | None) -> Mapping[str, float] | None:
            given = formula.arguments(problem, tip)
            if given is None:
                return None
            familiar = self._has_seen(problem, tip) and self._is_inside(variables(problem))
            return {**given, _FAMILIAR: float(familiar)}

        def function(**values: Floats) -> Floats:
            del values[_FAMILIAR]
            return formula.function(**values)

        def in_range(**values: Floats) -> Flags:
            familiar = np.asarray(values.pop(_FAMILIAR)) > 0
            return familiar & formula.in_range(**values)

        return replace(
            formula,
            function=function,
            arguments=arguments,
            in_range=in_range,
            coefficients={name: self.get(name, old) for name, old in formula.coefficients.items()},
        )

    def _has_seen(self, problem: Problem, tip: str | None) -> bool:
        words = situation(problem, tip)
        return all(words[key] in seen for key, seen in self.situations.items() if key in words)

    def _is_inside(self, known: Mapping[str, float]) -> bool:
        return all(
            low - _ROUNDING * abs(low) <= known[name] <= high + _ROUNDING * abs(high)
            for name, (low, high) in self.ranges.items()
            if name in known
        )
