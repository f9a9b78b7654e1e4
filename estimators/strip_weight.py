"""The weight function of an edge crack in a strip, made from two of its known solutions."""

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats
from .estimator import positive, require_fit
from .quadrature import Curve, unit_rule, weighted_sum


def strip_weight_y(
    stress: Curve,
    crack_length: ArrayLike,
    width: ArrayLike,
    y_tension: ArrayLike,
    y_bending: ArrayLike,
) -> Floats:
    """Y of an edge crack whose line carries `stress(x)`, over nominal, when uncracked.

    With s = 1 - x/a, the weight function is sqrt(2 / (pi a s)) (1 + M1 s^0.5 + 3 s + M3 s^1.5)
    (Shen and Glinka 1991). The 3 makes it straight at the mouth, and M1 and M3 make it give the
    strip's own `y_tension` and `y_bending`. For a shallow crack those two differ little, so they
    must come from one exact source; handbook fits will not do.
    """
    crack_length, width = positive("crack_length", crack_length), positive("width", width)
    require_fit(crack_length, width, "the width")
    uniform = positive("y_tension", y_tension)
    # Y for the stress s, which is 1 at the mouth and 0 at the tip.
    triangular = uniform - (uniform - np.asarray(y_bending)) * width / (2 * crack_length)
    # Under the stress s^n, the weight function's term in s^p gives sqrt(2) / pi / (n + p + 1/2).
    first = uniform * np.pi / np.sqrt(2) - 4
    second = triangular * np.pi / np.sqrt(2) - 28 / 15
    m1, m3 = 4 * first - 6 * second, 12 * second - 6 * first

    points, weights = unit_rule()
    root = np.sqrt(1 - points)
    singular, constant, linear = (
        weighted_sum(stress, crack_length, points, weights * term)
        for term in (1 / root + 3 * root, 1.0, root**2)
    )
    return np.asarray(np.sqrt(2) / np.pi * (singular + m1 * constant + m3 * linear))[()]
