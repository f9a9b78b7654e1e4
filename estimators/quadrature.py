"""Integration of functions that are singular at the ends of their interval."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError
from .estimator import Values

Curve = Callable[[Floats], Values]
"""A function of length. Its argument has one more axis, in front, than the lengths asked for."""


@cache
def unit_rule() -> tuple[Floats, Floats]:
    """Points and weights on (0, 1), good for x^-0.5 or weaker at 0 and for (1 - x)^-0.5 at 1."""
    roots, weights = np.polynomial.legendre.leggauss(48)
    t = (roots + 1) / 2
    angle = np.pi / 2 * t**2
    return np.sin(angle) ** 2, weights * np.pi / 2 * t * np.sin(2 * angle)


def weighted_sum(curve: Curve, length: Values, points: Floats, weights: Floats) -> Floats:
    """The sum of the weights times the curve at `points` times `length`, for each length."""
    places = np.multiply.outer(points, length)
    values = np.asarray(curve(places), dtype=float)
    if not np.isfinite(values).all():
        raise InputError("", "the function gave NaN or infinity", "Define it over the whole length")
    return np.tensordot(weights, values * np.ones_like(places), axes=1)
