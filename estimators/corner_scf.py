"""The SCF of a sharp corner: the factor on stress that gives a plain plate the same fatigue life.

`size` is the corner's `corner_size`, in mm.
"""

import numpy as np

from .corner_field import RIGHT_ANGLE_EXPONENT, corner_stress
from .estimator import Range, Values, between, estimator, require, unflagged
from .weight_functions import corner_weight_y

_FITTED = Range("as from 2 to 50 mm", lambda size: between(size, 2, 50))
_STEPS = 12


@estimator(
    "Liu 2021, section 2.4.9, after Xu, Lou and Barltrop 2013",
    Range("exponent 0.25 to 0.5", lambda exponent: between(exponent, 0.25, 0.5)),
)
def scf_from_growth(
    size: Values,
    exponent: Values = RIGHT_ANGLE_EXPONENT,
    initial_crack: Values = 0.15,
    final_crack: Values = 25.0,
    paris_exponent: Values = 3.0,
    *,
    edge_share: Values = 0.5,
) -> Values:
    """The SCF of a sharp corner, as the factor on stress that gives a plain plate the same life.

    Paris's law is integrated for a crack in the `corner_stress` and for one in uniform stress. Both
    use `corner_weight_y`.

    Parameters
    ----------
    size
        The size a_s of the corner, in mm, from `corner_size`.
    exponent
        The exponent p of the corner, from `williams_exponent`; dimensionless. By default that of a
        right angle.
    initial_crack
        The crack length at the start of the life, in mm.
    final_crack
        The crack length at its end, in mm.
    paris_exponent
        The exponent m of Paris's law, dimensionless.
    edge_share
        The weight of the edge crack's weight function in the mean, from 0 to 1; dimensionless.

    Returns
    -------
    numpy.ndarray
        The stress concentration factor, dimensionless.
    """
    require(final_crack > initial_crack, "final_crack", "no growth", "Keep it above initial_crack")
    span = np.log(final_crack / initial_crack)
    shape = np.broadcast(size, exponent, span, paris_exponent, edge_share).shape
    uniform = corner_weight_y(np.ones_like, np.ones(shape), edge_share)
    plain_life = corner_life = np.zeros(shape)
    for root, weight in zip(*np.polynomial.legendre.leggauss(_STEPS), strict=True):
        crack = initial_crack * np.exp(span * (root + 1) / 2) * np.ones(shape)
        y = corner_weight_y(
            lambda x: unflagged(corner_stress)(x, size, exponent), crack, edge_share
        )
        cycles = weight * crack ** (1 - paris_exponent / 2)
        plain_life = plain_life + cycles / uniform**paris_exponent
        corner_life = corner_life + cycles / y**paris_exponent
    return np.asarray((plain_life / corner_life) ** (1 / paris_exponent))


@estimator("Liu 2021, Eqs. 2.30 and 9.3", _FITTED)
def scf_cruciform(
    size: Values, *, scale: Values = 0.55, power: Values = 0.48, offset: Values = 0.9
) -> Values:
    """The SCF at an attachment in the plane of a plate: a fit to `scf_from_growth`.

    Parameters
    ----------
    size
        The size a_s of the corner, in mm, from `corner_size`.
    scale, power, offset
        The coefficients of SCF = scale a_s^power + offset, for a_s in mm.

    Returns
    -------
    numpy.ndarray
        The stress concentration factor, dimensionless.
    """
    return np.asarray(scale * size**power + offset)


@estimator("Liu 2021, Eqs. 2.31 and 9.4", _FITTED)
def scf_connection(
    size: Values,
    *,
    stress_factor: Values = 1.4,
    size_factor: Values = 25 / 190,
    scale: Values = 0.55,
    power: Values = 0.48,
    offset: Values = 0.9,
) -> Values:
    """The SCF at a flat bar on the heel of an angle stiffener.

    Web and flange count as one plate.

    Parameters
    ----------
    size
        The size a_s of the corner, in mm, from `corner_size`.
    stress_factor
        A factor on the term in a_s, dimensionless.
    size_factor
        A factor on a_s itself, dimensionless.
    scale, power, offset
        The coefficients of `scf_cruciform`, for a_s in mm.

    Returns
    -------
    numpy.ndarray
        The stress concentration factor, dimensionless.
    """
    return np.asarray(stress_factor * scale * (size_factor * size) ** power + offset)
