"""Stress at a sharp re-entrant corner that has no crack."""

import numpy as np

from .estimator import Range, Values, between, estimator, require

RIGHT_ANGLE_EXPONENT = 0.455516263217536
"""`williams_exponent(90)`."""
_HALVINGS = 52


@estimator("Williams 1952; Liu 2021, Figure 2-16", may_be_zero=["opening"])
def williams_exponent(opening: Values) -> Values:
    """The p of stress ~ r^-p at a corner whose free faces are `opening` degrees apart.

    It falls from 0.5 for a crack to 0 for a straight edge. 1 - p is the least root of
    sin(k g) + k sin(g) = 0, where g is the angle that the material fills.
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
    """The singular term of `corner_stress` alone."""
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
    """Stress over nominal stress at a distance from a corner whose `corner_size` is `size`.

    With an exponent of 0.5 it is the exact field ahead of a centre crack of half length `size`.
    """
    blend = blend_slope * exponent - blend_offset
    require(blend > 0, "exponent", "the formula needs 3 p - 0.5 > 0", "Keep it above 1/6")
    x = distance / size
    near = 2 ** (0.5 / exponent) * x
    return np.asarray((1 + x) / (near**blend + x ** (blend / exponent)) ** (exponent / blend))
