"""formula: worst error 0.00% and rms 0.00% on a final set of 1 point; worst 0.53% over all 7
points.

Written by hullcrack. The arguments may be arrays.
"""

import warnings

import numpy as np


def formula(a, width=500.0):
    """Y, for geometry.kind plate; crack.kind edge; load.kind tension; load.ends free; tip edge.

    a: crack length, mm
    width: width, mm
    """
    a = np.asarray(a, dtype=float)
    width = np.asarray(width, dtype=float)
    if not np.all(in_range(a, width)):
        warnings.warn("The formula is used outside its range.", stacklevel=2)
    c1 = -0.82
    c2 = 1.073
    with np.errstate(all="ignore"):  # np.where works out both of its branches
        x = a / width
        return c1 * x * (1.0 - x) + c2 * (1.0 - x) ** (-1.5)


def in_range(a, width=500.0, length=None, poissons_ratio=None, bending=None, crack_angle=None):
    """Whether the formula may be trusted. Dimensions that are left out are not tested.

    a / width: 0.1 to 0.7
    length / width: 4
    poissons_ratio: 0.3
    bending: 0
    crack_angle: 0 deg
    """
    a = np.asarray(a, dtype=float)
    width = np.asarray(width, dtype=float)
    inside = np.True_
    inside = inside & _between(a / width, 0.1, 0.7)
    if length is not None:
        length = np.asarray(length, dtype=float)
        inside = inside & _between(length / width, 4.0, 4.0)
    if poissons_ratio is not None:
        poissons_ratio = np.asarray(poissons_ratio, dtype=float)
        inside = inside & _between(poissons_ratio, 0.3, 0.3)
    if bending is not None:
        bending = np.asarray(bending, dtype=float)
        inside = inside & _between(bending, 0.0, 0.0)
    if crack_angle is not None:
        crack_angle = np.asarray(crack_angle, dtype=float)
        inside = inside & _between(crack_angle, 0.0, 0.0)
    return inside


def _between(value, low, high):
    """Within the limits, allowing for rounding."""
    slack = 1e-09 * np.abs(value)
    return (value + slack >= low) & (value - slack <= high)
