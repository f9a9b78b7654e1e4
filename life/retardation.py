"""Retardation after overloads, by the yield-zone models of Wheeler and of Willenborg.

Each cycle leaves a plastic zone ahead of the tip. A cycle is retarded while its own zone ends
short of the farthest that any earlier one reached.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..model.arrays import Floats
from ..model.description import Description, Word
from ..model.errors import InputError
from .laws import Law
from .sampled import Value

_ZONES = {"plane-stress": 1 / (2 * np.pi), "plane-strain": 1 / (6 * np.pi)}
_OWN_KEYS = {"wheeler": "exponent", "willenborg": "shut_off"}


class Retardation(Description):
    """The slowing of growth after an overload. Its constant has to be fitted to tests."""

    model: Annotated[Literal["wheeler", "willenborg"], Word]
    """Wheeler's scales the rate; Willenborg's, as generalised by Gallagher, lowers K."""
    exponent: Annotated[float, Field(ge=0, le=20)] | None = None
    """For Wheeler's model: the shaping exponent; 0 for no retardation."""
    shut_off: Annotated[float, Field(gt=1)] | None = None
    """For Willenborg's model: the ratio of an overload to the following peaks that stops their
    growth."""
    zone: Annotated[Literal["plane-stress", "plane-strain"], Word] = "plane-stress"
    """The plastic zone is (Kmax / yield strength)^2 over 2 pi, or over 6 pi."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for model, key in _OWN_KEYS.items():
            if model == self.model and getattr(self, key) is None:
                remedy = "Give the value that fits tests of this steel under a like loading"
                raise InputError(f"fatigue.retardation.{key}", "this key is missing", remedy)
            if model != self.model and getattr(self, key) is not None:
                problem = f"the {self.model} model has none"
                raise InputError(f"fatigue.retardation.{key}", problem, "Remove it")
        return self

    def check_loading(self, keys: Sequence[str]) -> None:
        """Refuse the keys of loadings whose cycles have no order."""
        for key in set(keys) - {"blocks", "history"}:
            raise InputError(
                "fatigue.retardation",
                f"it depends on the order of the cycles, which fatigue.{key} does not give",
                "Give blocks or a history, or remove it, which errs on the safe side",
            )

    def zone_per_k_squared(self, yield_strength: float) -> float:
        """The plastic zone in mm for a K of 1 MPa sqrt(m), at a yield strength in MPa."""
        return 1000 * _ZONES[self.zone] / yield_strength**2

    def applied_to(self, law: Law, k_needed: Floats) -> Law:
        """A law under retardation.

        Parameters
        ----------
        law
            The law without it.
        k_needed
            The highest K, in MPa sqrt(m), whose zone would just reach the end of the overload's.

        Returns
        -------
        Law
            The same as `law` for a cycle that reaches `k_needed`.
        """
        kind = _RetardedWithClosure if law.models_closure else _Retarded
        return kind(law.C, law.m, plain=law, retardation=self, k_needed=k_needed)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Retarded(Law):
    plain: Law
    retardation: Retardation
    k_needed: Floats

    def rate(self, k_range: Value, ratio: Value = 0.0, length: Value = np.inf) -> Floats:
        k_max = np.asarray(k_range / (1 - ratio))
        slowed = (k_max > 0) & (self.k_needed > k_max)
        k_max = np.where(slowed, k_max, 1.0)
        if (exponent := self.retardation.exponent) is not None:
            # Wheeler 1972: the ratio of the two zones, to a power.
            factor = (k_max / np.maximum(self.k_needed, k_max)) ** (2 * exponent)
            return self.plain.rate(k_range, ratio, length) * np.where(slowed, factor, 1.0)
        # Willenborg, Engle and Wood 1971; Gallagher 1974. Both ends of the cycle fall alike.
        assert self.retardation.shut_off is not None
        with np.errstate(divide="ignore", invalid="ignore"):
            above = np.fmax(1 - self.plain._threshold(ratio, length) / k_range, 0.0)
        top = k_max - above / (self.retardation.shut_off - 1) * (self.k_needed - k_max)
        opens = top > 0
        span = np.where(opens, k_range if self.models_closure else np.minimum(k_range, top), 0.0)
        lowered = 1 - span / np.where(opens, top, 1.0)
        return self.plain.rate(
            np.where(slowed, span, k_range), np.where(slowed, lowered, ratio), length
        )

    def _rate(self, k_range: Floats, ratio: Value, threshold: Value) -> Floats:
        return self.rate(k_range, ratio)


@dataclass(frozen=True, eq=False, kw_only=True)
class _RetardedWithClosure(_Retarded):
    models_closure = True
