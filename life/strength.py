"""Residual strength by fracture, by collapse and by remaining life; the critical crack."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..model.arrays import Flags, Floats
from .growth import FAILURES, Growth
from .history import History, grow
from .laws import Paris
from .loading import ConstantAmplitude, Spectrum
from .marching import SAMPLING, march

_STRESSES = (1e-3, 1e7)


def static_strength(growth: Growth, sizes: Floats) -> dict[str, Floats]:
    """The nominal stress at fracture and at collapse, for those that the material allows."""

    def strength(row: int) -> Floats:
        def holds(stress: Floats) -> Flags:
            at = growth.intensity(sizes, stress)
            return np.asarray(growth.strength_margins(sizes, stress, at)[row] > 0)

        return _highest(holds, np.full(sizes.shape[1], _STRESSES[0]), _STRESSES[1], 50)

    known = {"fracture": growth.toughness, "collapse": growth.yield_strength}
    return {name: strength(row) for row, name in enumerate(known) if known[name] is not None}


def strength_for_life(growth: Growth, sizes: Floats, cycles: float) -> Floats:
    """The peak stress at which cracks of these sizes last `cycles`, all stresses scaled alike."""
    peak, zero = float(growth.loading.peak), np.zeros(sizes.shape[1])

    if isinstance(growth.loading, Spectrum):
        growth = replace(growth, loading=growth.loading.condensed(float(growth.law.m)))

    def lasts(stress: Floats) -> Flags:
        scaled = replace(growth, stress_factor=stress / peak)
        return march(scaled, sizes, zero, SAMPLING).cycles >= cycles

    return _highest(lasts, zero + 0.1, 1e4, 17)


def crack_path(growth: Growth, initial: Sequence[float], stress_share: float = 1.0) -> History:
    """The sizes that a crack passes until it fails under a share of the peak stress.

    Neither a threshold nor a final crack stops it, and its cycles mean nothing.
    """
    peak = float(growth.loading.peak)
    unhindered = replace(
        growth,
        law=Paris(1e-12, growth.law.m),
        loading=ConstantAmplitude(100.0),
        tensile_only=False,
        peak=stress_share * peak,
        final_crack=math.inf,
        corrosion=None,
    )
    return grow(unhindered, initial)


def critical_crack(growth: Growth, initial: Sequence[float]) -> float | None:
    """The first length from `initial` on that cannot carry the peak stress, if there is one."""
    path = crack_path(growth, initial)
    return path.final_crack if path.stopped_by in FAILURES else None


def _highest(holds: Callable[[Floats], Flags], low: Floats, top: float, halvings: int) -> Floats:
    """The stress up to which something holds: 0 if it never does, and infinite if always."""
    bottom, high = low, np.full_like(low, top)
    for _ in range(halvings):
        middle = np.sqrt(low * high)
        held = holds(middle)
        low, high = np.where(held, middle, low), np.where(held, high, middle)
    return np.where(high == top, np.inf, np.where(low == bottom, 0.0, np.sqrt(low * high)))
