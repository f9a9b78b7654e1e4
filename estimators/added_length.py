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


@estimator("Liu 2021, Eq. 6.2")
def added_length_exponential(
    crack_length: Values, size: Values, *, rate: Values = 6.0, power: Values = 0.4
) -> Values:
    """`ae` by an exponential law.

    The thesis gives no unit for the crack length. Finite elements show it to be metres on the
    step that the law was fitted to, where as = 0.05 m; other corners are scaled to that one.
    """
    metres = 0.05 * crack_length / size
    return np.asarray(-size * np.expm1(-rate * metres**power))


@estimator("Liu 2021, section 6.2.2.2, which draws it without a formula")
def added_length_bilinear(crack_length: Values, size: Values, *, reach: Values = REACH) -> Values:
    """`ae` in proportion to a, until it meets as at a = `reach` times as."""
    return np.minimum(crack_length / reach, size)


@estimator("Liu 2021, Eqs. 2.29 and 6.3")
def added_length_from_y(crack_length: Values, y: Values, plain_y: Values = 1.12) -> Values:
    """`ae` worked back from a known Y, and the Y that the crack would have without the corner."""
    return crack_length * ((y / plain_y) ** 2 - 1)


@estimator("Liu 2021, Eqs. 2.21 and 2.27", may_be_zero=["added_length"])
def added_length_factor(crack_length: Values, added_length: Values) -> Values:
    """The factor on Y. With the `critical_length` for `ae` it is the short-crack correction."""
    return np.sqrt(1 + added_length / crack_length)
