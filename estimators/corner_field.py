"""Stress at a sharp re-entrant corner that has no crack."""

import numpy as np

from .estimator import Range, Values, between, estimator, require

RIGHT_ANGLE_EXPONENT = 0.455516263217536
"""`williams_exponent(90)`."""
_HALVINGS = 52


@estimator("Williams 1952; Liu 2021, Figure 2-16", may_be_zero=["opening"])
def williams_exponent(opening: Values) -> Values:
    """The exponent p of the singular stress, r^-p, at a sharp re-entrant corner.

    1 - p is the least root k of sin(k g) + k sin(g) = 0, where g is the angle that the material
    fills.

    Parameters
    ----------
    opening
        The angle between the corner's free faces, in degrees, from 0 to 180.

    Returns
    -------
    numpy.ndarray
        The exponent p, dimensionless: 0.5 for a crack, and 0 for a straight edge.

    Examples
    --------
    >>> williams_exponent([0, 90]).round(4)
    array([0.5   , 0.4555])
    """
    require(opening <= 180, "opening", "such a corner is not singular", "Keep it up to 180 degrees")
    filled = np.radians(360 - opening)
    sine = np.sin(filled)
    root = np.full(np.shape(opening), 0.5)
    for halving in range(2, _HALVINGS):
        trial = root + 0.5**halving
        root = np.where(np.sin(trial * filled) + trial * sine > 0, trial, root)
    return np.asarray(1 - root)


@estimator(
    "Liu 2021, Eq. 2.22",
    Range("up to a tenth of `size` from the corner", lambda distance, size: distance <= size / 10),
)
def corner_stress_near(
    distance: Values, size: Values, exponent: Values = RIGHT_ANGLE_EXPONENT
) -> Values:
    """The stress very near a sharp corner: the singular term of `corner_stress` alone.

    Parameters
    ----------
    distance
        The distance from the corner along the plate's edge, in mm.
    size
        The size a_s of the corner, in mm, from `corner_size`.
    exponent
        The exponent p of the corner, from `williams_exponent`; dimensionless. By default that of a
        right angle.

    Returns
    -------
    numpy.ndarray
        The stress over the nominal stress, dimensionless.
    """
    return np.asarray((size / distance) ** exponent / np.sqrt(2))


@estimator(
    "Liu 2021, Eq. 2.24",
    Range("exponent 0.25 to 0.5", lambda exponent: between(exponent, 0.25, 0.5)),
)
def corner_stress(
    distance: Values,
    size: Values,
    exponent: Values = RIGHT_ANGLE_EXPONENT,
    *,
    blend_slope: Values = 3.0,
    blend_offset: Values = 0.5,
) -> Values:
    """The stress at any distance from a sharp corner that has no crack.

    With an exponent of 0.5 it is the exact field ahead of a centre crack of half length `size`.

    Parameters
    ----------
    distance
        The distance from the corner along the plate's edge, in mm.
    size
        The size a_s of the corner, in mm, from `corner_size`.
    exponent
        The exponent p of the corner, from `williams_exponent`; dimensionless. By default that of a
        right angle.
    blend_slope, blend_offset
        They give the power, blend_slope p - blend_offset, that blends the near field into the far
        one; dimensionless.

    Returns
    -------
    numpy.ndarray
        The stress over the nominal stress, dimensionless.
    """
    blend = blend_slope * exponent - blend_offset
    require(blend > 0, "exponent", "the formula needs 3 p - 0.5 > 0", "Keep it above 1/6")
    x = distance / size
    near = 2 ** (0.5 / exponent) * x
    return np.asarray((1 + x) / (near**blend + x ** (blend / exponent)) ** (exponent / blend))
