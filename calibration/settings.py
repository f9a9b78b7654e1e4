"""The [calibrate] table of a case, and the formula that it asks to have fitted."""

import difflib
import inspect
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import Field, StrictFloat, StrictInt

from ..estimators import catalogue
from ..estimators.expression import Expression
from ..estimators.fitted import NAME_PATTERN, FittedCoefficients
from ..estimators.variables import LOAD_VARIABLES, formula_variables, variables
from ..model.description import Description, Word
from ..model.errors import InputError, InputWarning, suggest
from ..model.problem import Problem
from .objectives import Objective

OWN_METHOD = "formula"
"""What an expression is called if it is given no name."""
MOST_COEFFICIENTS = 60


class Calibrate(Description):
    """What `calibrate` fits, and how."""

    method: str | None = None
    """A simplified method to fit, or a name for the `expression` or for the formula that is
    found."""
    expression: str | None = None
    """A formula of your own, such as "c0 + c1 * (a / width)^2"."""
    coefficients: dict[str, StrictFloat] = Field(default_factory=dict)
    """Starting values by name. An expression needs one for each coefficient."""
    free: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """The coefficients to fit; by default all, or `scale` alone of a built-in method with over ten.
    The others keep their starting values."""
    objective: Annotated[Objective, Word] = "least-squares"
    """`minimax` minimises the worst error; `conservative` does so and stays above the data."""
    quantity: Annotated[str, Field(pattern=NAME_PATTERN)] | None = None
    """The column to fit; by default what the method estimates, or Y."""
    tip: str | None = None
    """The name of the one tip to fit; by default all."""
    in_range_only: bool = False
    """Leave out the points that lie outside the method's published range."""
    terms: Annotated[StrictInt, Field(ge=1, le=MOST_COEFFICIENTS)] | None = None
    """Find a formula of at most this many coefficients. It corrects `method`, if that is one of
    hullcrack's."""
    start: str | None = None
    """What the formula that is found corrects: a method, an expression, or "limits" for those of
    short and deep cracks. By default several starts are tried."""
    groups: dict[Annotated[str, Field(pattern=NAME_PATTERN)], str] = Field(default_factory=dict)
    """The dimensionless groups in which to find a formula, such as { x = "a / width" }; by default
    all."""
    target_error: Annotated[float, Field(gt=0, lt=1)] | None = None
    """Solve more points, where the fit is least sure, until its worst relative error is below this
    fraction."""
    budget: Annotated[StrictInt, Field(ge=1)] | None = None
    """The most points to solve in all, when the fit chooses them; by default five times as many as
    the sweep has."""

    @property
    def chooses_points(self) -> bool:
        """Whether the fit asks for points beyond those of the sweep."""
        return self.target_error is not None or self.budget is not None


def starting_point(
    settings: Calibrate, problem: Problem, function: Callable[..., Any] | None = None
) -> FittedCoefficients:
    """The method with its starting coefficients. `problem` shows which variables there are."""
    if settings.terms is not None:
        return _to_find(settings, problem, function)
    for key in ("start", "groups"):
        if getattr(settings, key):
            raise InputError(
                f"calibrate.{key}", "this is for finding a formula", "Add terms = 6, or remove it"
            )
    if function is not None or settings.expression is not None:
        return _own(settings, problem, function)
    if settings.method is None:
        raise InputError(
            "calibrate.method",
            "there is nothing to fit",
            "Name a method with --method, write an expression under [calibrate], or have a "
            "formula found with --terms",
        )
    usual = _usual_quantity(settings.method, problem)
    given = settings.coefficients
    catalogue.check_coefficients({settings.method: given}, "calibrate.coefficients")
    return FittedCoefficients(settings.method, given, settings.quantity or usual)


def _to_find(
    settings: Calibrate, problem: Problem, function: Callable[..., Any] | None
) -> FittedCoefficients:
    """The name, quantity and base of a formula that is still to be found."""
    for key in ("expression", "coefficients", "free"):
        if getattr(settings, key) or function is not None:
            raise InputError(
                "calibrate.terms",
                f"a formula is to be found, and {'a function' if function else key} is given too",
                "Remove one. To correct an expression, write it as calibrate.start",
            )
    ours, name, start = catalogue.method_names(), settings.method or OWN_METHOD, settings.start
    if name in ours:
        if start not in (None, name):
            raise InputError(
                "calibrate.start", f"the method '{name}' is the start already", "Remove one"
            )
        name, start = OWN_METHOD, name
    elif start is None and (close := difflib.get_close_matches(name, ours, 1, cutoff=0.85)):
        message = f"calibrate.method: '{name}' only names the formula. Did you mean '{close[0]}'?"
        warnings.warn(message, InputWarning, stacklevel=2)
    _check_name(name)
    if start in ours:
        quantity = settings.quantity or _usual_quantity(start, problem)
        return FittedCoefficients(name, {}, quantity, base=start)
    if start and start.isidentifier() and start not in ("limits", *formula_variables(problem)):
        remedy = suggest(start, [*ours, "limits"])
        raise InputError("calibrate.start", f"'{start}' is not a method", remedy)
    return FittedCoefficients(name, {}, settings.quantity or ("Y" if problem.crack else "SCF"))


def _usual_quantity(method: str, problem: Problem) -> str:
    formulae = catalogue.formulae_of(method, "calibrate.method")
    fitting = [one for one in formulae if any(one.arguments(problem, t) for t in problem.tips)]
    return (fitting or formulae)[0].quantity


def _check_name(name: str) -> None:
    if name in catalogue.method_names() or not re.fullmatch(NAME_PATTERN, name):
        raise InputError(
            "calibrate.method",
            f"'{name}' cannot name a formula of your own",
            "Use letters, digits and _, and not the name of one of hullcrack's methods",
        )


def _own(
    settings: Calibrate, problem: Problem, function: Callable[..., Any] | None
) -> FittedCoefficients:
    known = variables(problem)
    if function is None:
        function = Expression(settings.expression or "", "calibrate.expression")
        key, names, start = "calibrate.expression", function.names, settings.coefficients
    else:
        key, (names, defaults) = "method", _parameters(function)
        start = {name: value for name, value in defaults.items() if name not in known}
        start |= settings.coefficients
    _check_names(key, names, start, known)
    name = settings.method or getattr(function, "__name__", OWN_METHOD)
    name = OWN_METHOD if name == "<lambda>" else name
    _check_name(name)
    inputs = tuple(one for one in names if one not in start)
    quantity = settings.quantity or ("Y" if problem.crack else "SCF")
    return FittedCoefficients(name, start, quantity, function, inputs)


def _parameters(function: Callable[..., Any]) -> tuple[tuple[str, ...], dict[str, float]]:
    """The names of a function's parameters, and those of their defaults that are numbers."""
    parameters = inspect.signature(function).parameters.values()
    if any(one.kind not in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY) for one in parameters):
        raise InputError(
            "method",
            "the function's parameters cannot all be passed by name",
            "Name each variable and coefficient, as in f(a, width, c0=1.0)",
        )
    return tuple(one.name for one in parameters), {
        one.name: float(one.default) for one in parameters if isinstance(one.default, int | float)
    }


def _check_names(
    key: str, names: tuple[str, ...], start: Mapping[str, float], known: Mapping[str, float]
) -> None:
    for name in names:
        if name not in (*start, *known, *LOAD_VARIABLES):
            raise InputError(
                key,
                f"'{name}' is neither a variable nor a coefficient",
                f"If it is a coefficient, give it a starting value in calibrate.coefficients. "
                f"{suggest(name, [*known, *start])}",
            )
    for name in start:
        if name in known:
            raise InputError(
                f"calibrate.coefficients.{name}", "this is a variable of the case", "Rename it"
            )
        if name not in names:
            raise InputError(
                f"calibrate.coefficients.{name}", "the formula does not use it", "Remove it"
            )
