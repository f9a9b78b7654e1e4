"""What makes a closed form an estimator: checked arrays in, and a warning outside its range.

The arguments of an estimator broadcast; its keyword-only parameters are its coefficients.
"""

import inspect
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, ParamSpec

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.errors import InputError, RangeWarning
from ..model.problem import Problem
from .formula import Formula

Values = float | Floats
Condition = bool | np.bool_ | Flags
_P = ParamSpec("_P")


@dataclass(frozen=True, eq=False)
class Range:
    """Where a formula may be trusted: in words, and as a test of the arguments that it names."""

    words: str
    test: Callable[..., Condition]

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.test).parameters)

    def holds(self, arguments: Mapping[str, Any]) -> Flags:
        return np.asarray(self.test(*(arguments[name] for name in self._names)), dtype=bool)


ANYWHERE = Range("any", lambda: True)


@dataclass(frozen=True, eq=False)
class Estimator:
    """The bare closed form behind an estimator, and what is known about it."""

    closed_form: Callable[..., Values]
    signature: inspect.Signature
    source: str
    valid: Range
    may_be_zero: Collection[str]
    signed: Collection[str]

    @cached_property
    def coefficients(self) -> dict[str, float]:
        parameters = self.signature.parameters.values()
        return {one.name: one.default for one in parameters if one.kind is one.KEYWORD_ONLY}

    def arguments(self, *args: object, **kwargs: object) -> dict[str, Any]:
        """The arguments of a call by name, as arrays that are known to be sound."""
        call = self.signature.bind(*args, **kwargs)
        call.apply_defaults()
        arrays = {
            name: self._array(name, value)
            for name, value in call.arguments.items()
            if not (value is None and self.signature.parameters[name].default is None)
        }
        try:
            np.broadcast_shapes(*{array.shape for array in arrays.values()})
        except ValueError:
            shapes = ", ".join(f"{name} {one.shape}" for name, one in arrays.items() if one.ndim)
            raise InputError(
                "",
                f"the shapes do not broadcast: {shapes}",
                "For a grid, add axes as in a[:, None]",
            ) from None
        return call.arguments | arrays

    def _array(self, name: str, value: object) -> Floats:
        if name in self.signed or name in self.coefficients:
            return finite(name, value)
        if name not in self.may_be_zero:
            return positive(name, value)
        array = finite(name, value)
        require(array >= 0, name, "a value is negative", "Keep it at or above 0")
        return array


_DESCRIBED: dict[Callable[..., Floats], Estimator] = {}


def estimator(
    source: str,
    valid: Range = ANYWHERE,
    *,
    may_be_zero: Collection[str] = (),
    signed: Collection[str] = (),
    borrows: Callable[..., Floats] | None = None,
) -> Callable[[Callable[_P, Values]], Callable[_P, Floats]]:
    """Declare an estimator. Arguments must be positive, but for those listed otherwise.

    One that `borrows` from another takes that one's coefficients too, in its `**` parameter.
    """

    def declare(closed_form: Callable[_P, Values]) -> Callable[_P, Floats]:
        signature = _signature(closed_form, borrows)
        described = Estimator(closed_form, signature, source, valid, may_be_zero, signed)

        @wraps(closed_form)
        def checked(*args: _P.args, **kwargs: _P.kwargs) -> Floats:
            arguments = described.arguments(*args, **kwargs)
            values = np.asarray(described.closed_form(**arguments))
            inside = np.broadcast_to(valid.holds(arguments), values.shape)
            if outside := inside.size - np.count_nonzero(inside):
                warnings.warn(
                    f"{closed_form.__name__}: {outside} of {inside.size} values lie outside "
                    f"its range ({valid.words})",
                    RangeWarning,
                    stacklevel=2,
                )
            return values[()]

        checked.__doc__ = (
            f"{inspect.getdoc(closed_form)}\n\nSource: {source}.\nRange: {valid.words}."
        )
        vars(checked)["__signature__"] = signature
        _DESCRIBED[checked] = described
        return checked

    return declare


def _signature(
    closed_form: Callable[..., Values], lender: Callable[..., Floats] | None
) -> inspect.Signature:
    signature = inspect.signature(closed_form)
    if lender is None:
        return signature
    *own, _ = signature.parameters.values()
    lent = describe(lender)
    borrowed = [lent.signature.parameters[name] for name in lent.coefficients]
    return signature.replace(parameters=own + borrowed)


def describe(function: Callable[..., Floats]) -> Estimator:
    """The source, range and coefficients of an estimator."""
    return _DESCRIBED[function]


def unflagged(function: Callable[_P, Floats]) -> Callable[_P, Floats]:
    """An estimator without its warning, for callers that answer for the range themselves."""
    described = describe(function)

    def quiet(*args: _P.args, **kwargs: _P.kwargs) -> Floats:
        return np.asarray(described.closed_form(**described.arguments(*args, **kwargs)))[()]

    return quiet


def require(condition: Condition, key: str, problem: str, remedy: str) -> None:
    """Raise `InputError` unless the condition holds for every element."""
    if not np.all(condition):
        raise InputError(key, problem, remedy)


def finite(name: str, value: object) -> Floats:
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(name, f"{value!r} is not a number", "Give numbers") from None
    require(np.isfinite(array), name, "a value is missing or infinite", "Give finite numbers")
    return array


def positive(name: str, value: object) -> Floats:
    array = finite(name, value)
    require(array > 0, name, "a value is zero or negative", "Keep it above 0")
    return array


def require_fit(crack_length: Values, limit: Values, limit_name: str) -> None:
    require(
        crack_length < limit,
        "crack_length",
        "the crack does not fit",
        f"Keep it below {limit_name}",
    )


def require_switches(**switches: Values) -> None:
    """For arguments that choose a branch of a formula, with nothing in between."""
    for name, value in switches.items():
        require((value == 0) | (value == 1), name, "it is a switch", "Give true or false")


def between(value: Values, low: Values, high: Values) -> Flags:
    """Whether a value lies within limits, which rounding must not put it outside."""
    slack = 1e-9 * np.abs(value)
    return np.asarray((value + slack >= low) & (value - slack <= high))


def as_formula(
    method: str,
    function: Callable[..., Floats],
    arguments: Callable[[Problem, str | None], Mapping[str, float] | None],
    also: Range = ANYWHERE,
    quantity: str = "Y",
) -> Formula:
    """Bind an estimator to problems. `also` narrows its range by arguments that it ignores."""
    described, quiet = describe(function), unflagged(function)

    def own(given: Mapping[str, Any]) -> dict[str, Any]:
        return {name: given[name] for name in described.signature.parameters if name in given}

    def value(**given: Any) -> Floats:
        return quiet(**own(given))

    def in_range(**given: Any) -> Flags:
        return described.valid.holds(described.arguments(**own(given))) & also.holds(given)

    return Formula(
        method, value, arguments, in_range, described.source, described.coefficients, quantity
    )
