"""Polynomials of a few terms in many variables."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats

Term = tuple[str, ...]
"""The variables that are multiplied, sorted; a square names one twice, the constant none."""


def products(terms: Iterable[Term], variables: Mapping[str, Floats]) -> Iterable[Floats]:
    """The value of each term."""
    for term in terms:
        product = np.ones(())
        for name in term:
            product = product * variables[name]
        yield product


def polynomial(coefficients: Mapping[Term, ArrayLike], variables: Mapping[str, Floats]) -> Floats:
    """The sum of each term times its coefficient, by Horner's rule in one variable after another.

    Sorted first are multiplied last, so name the variables with the largest arrays earliest.
    """
    total = np.asarray(coefficients.get((), 0.0), dtype=float)
    cofactors: dict[str, dict[Term, ArrayLike]] = {}
    for term, coefficient in coefficients.items():
        if term:
            cofactors.setdefault(term[0], {})[term[1:]] = coefficient
    for name, cofactor in cofactors.items():
        total = total + variables[name] * polynomial(cofactor, variables)
    return total
