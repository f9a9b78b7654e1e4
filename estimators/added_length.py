"""A sharp corner as an addition to the crack's length: K = Y stress sqrt(pi (a + a_e)).

The corner has a size, a_s in Liu 2021, and the added length a_e rises to it as the crack grows.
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
    """The size a_s of the sharp corner at the toe of an attachment.

    With r the thickness ratio, it is the lesser of (L / 25) r^0.5 and (H / 2) r^0.87.

    Parameters
    ----------
    length
        The length L of the attachment, in mm.
    height
        The height H of the attachment, in mm.
    thickness_ratio
        The attachment's thickness over the plate's, dimensionless.
    length_divisor, height_divisor
        The divisors of L and of H, dimensionless.
    length_power, height_power
        The powers of r in the terms of L and of H, dimensionless.

    Returns
    -------
    numpy.ndarray
        The size a_s, in mm.

    Examples
    --------
    >>> float(corner_size(length=600, height=300))
    24.0
    """
    by_length = length / length_divisor * thickness_ratio**length_power
    by_height = height / height_divisor * thickness_ratio**height_power
    return np.minimum(by_length, by_height)


@estimator("Liu 2021, Eq. 2.28")
def added_length_power(crack_length: Values, size: Values, *, reach: Values = REACH) -> Values:
    """The length that a corner adds to a crack, by a power law.

    It meets a_e = a_s smoothly at a = `reach` times a_s.

    Parameters
    ----------
    crack_length
        The crack length a, in mm.
    size
        The size a_s of the corner, in mm, from `corner_size`.
    reach
        The crack length at which a_e reaches a_s, over a_s; dimensionless.

    Returns
    -------
    numpy.ndarray
        The added length a_e, in mm.
    """
    part = np.minimum(crack_length / (reach * size), 1.0)
    return size * ((1 + reach) * part ** (reach / (1 + reach)) - reach * part)


@estimator("Liu 2021, Eq. 6.2")
def added_length_exponential(
    crack_length: Values, size: Values, *, rate: Values = 6.0, power: Values = 0.4
) -> Values:
    """The length that a corner adds to a crack, by an exponential law.

    The law is a_e = a_s (1 - exp(-rate a^power)). The thesis gives no unit for a. Finite elements
    show it to be metres on the step that the law was fitted to, where a_s = 0.05 m; other corners
    are scaled to that one.

    Parameters
    ----------
    crack_length
        The crack length a, in mm.
    size
        The size a_s of the corner, in mm, from `corner_size`.
    rate
        The factor in the exponent, for a in metres on that step.
    power
        The power of a, dimensionless.

    Returns
    -------
    numpy.ndarray
        The added length a_e, in mm.
    """
    metres = 0.05 * crack_length / size
    return np.asarray(-size * np.expm1(-rate * metres**power))


@estimator("Liu 2021, section 6.2.2.2, which draws it without a formula")
def added_length_bilinear(crack_length: Values, size: Values, *, reach: Values = REACH) -> Values:
    """The length that a corner adds to a crack, by a bilinear law.

    It grows in proportion to a, until it meets a_s at a = `reach` times a_s.

    Parameters
    ----------
    crack_length
        The crack length a, in mm.
    size
        The size a_s of the corner, in mm, from `corner_size`.
    reach
        The crack length at which a_e reaches a_s, over a_s; dimensionless.

    Returns
    -------
    numpy.ndarray
        The added length a_e, in mm.
    """
    return np.minimum(crack_length / reach, size)


@estimator("Liu 2021, Eqs. 2.29 and 6.3")
def added_length_from_y(crack_length: Values, y: Values, plain_y: Values = 1.12) -> Values:
    """The length that a corner adds to a crack, worked back from a known Y.

    Parameters
    ----------
    crack_length
        The crack length a, in mm.
    y
        Y of the crack at the corner, dimensionless.
    plain_y
        Y of the same crack without the corner, dimensionless.

    Returns
    -------
    numpy.ndarray
        The added length a_e, in mm.
    """
    return crack_length * ((y / plain_y) ** 2 - 1)


@estimator("Liu 2021, Eqs. 2.21 and 2.27", may_be_zero=["added_length"])
def added_length_factor(crack_length: Values, added_length: Values) -> Values:
    """The factor sqrt(1 + a_e / a) by which an added length raises Y.

    With the `critical_length` for a_e, it is the short-crack correction.

    Parameters
    ----------
    crack_length
        The crack length a, in mm.
    added_length
        The added length a_e, in mm.

    Returns
    -------
    numpy.ndarray
        The factor on Y, dimensionless.
    """
    return np.sqrt(1 + added_length / crack_length)
