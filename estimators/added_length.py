"""A sharp corner as an addition to the crack's length: K = Y stress sqrt(pi (a + ae)).

The corner has a size, `as` in Liu 2021, and the added length `ae` rises to it as the crack grows.
"""

import numpy as np

from .estimator import Range, Values, between, estimator

REACH = 2.0


@estimator(
    "Liu 2021, Eqs. 2.25 and 2.26 (thickness ratio inverted)",
    Range("thickness ratio 0.25 to 4", lambda thickness_ratio: between(thickness_ratio, 0.25, 4)),
)
def corner_size(
    length: Values,
    height: Values,
    thickness_ratio: Values = 1.0,
    *,
    length_divisor: Values = 25.0,
    height_divisor: Values = 2.0,
    length_power: Values = 0.5,
    height_power: Values = 0.87,
) -> Values:
    """`as` at the toe of an attachment, whose thickness is `thickness_ratio` times the plate's."""
    by_length = length / length_divisor * thickness_ratio**length_power
    by_height = height / height_divisor * thickness_ratio**height_power
    return np.minimum(by_length, by_height)


@estimator("Liu 2021, Eq. 2.28")
def added_length_power(crack_length: Values, size: Values, *, reach: Values = REACH) -> Values:
    """`ae` by a power law in a, which meets ae = as smoothly at a = `reach` times as."""
    part = np.minimum(crack_length / (reach * size), 1.0)
    return size * ((1 + reach) * part ** (reach / (1 + reach)) - reach * part)
