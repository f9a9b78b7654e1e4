"""Long-term loading: a mixture of loading conditions, or of short-term Rayleigh sea states."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import optimize, special

from ..model.arrays import Floats
from ..model.description import Description
from ..model.errors import InputError
from ..model.units import PositiveStress, Stress
from .loading import EXTREME_EXCEEDANCE, ConstantAmplitude, Loading, Spectrum, Weibull
from .origin import Facts, Origin

KEY = "fatigue.sea_states"
_CLASSES, _FEWEST_CLASSES, _MOST_CLASSES = 1024, 256, 16_384
"""For one mean stress, for each of many, and for all of them together."""

Period = Annotated[float, Field(gt=0)]


class SeaState(Description):
    """A short-term sea state, in which stress ranges follow Rayleigh's distribution."""

    share: Annotated[float, Field(ge=0)]
    """The probability of this sea state, or how often it occurs. It is a share of the time, or of
    the cycles if there is no period."""
    rms_stress: Annotated[Stress, Field(ge=0)] | None = None
    """The standard deviation of the stress."""
    significant_range: Annotated[Stress, Field(ge=0)] | None = None
    """In place of `rms_stress`: the significant stress range, which is four times as large."""
    wave_height: Annotated[float, Field(ge=0)] | None = None
    """In place of `rms_stress`: the significant wave height in metres, for `wave_response`."""
    period: Period | None = None
    """The mean zero-crossing period, in seconds."""
    mean_stress: Stress | None = None
    """The mean stress in this sea state."""


class WaveResponse(Description):
    """The stress that waves cause, in proportion to their height."""

    rms_stress: Annotated[tuple[PositiveStress, ...], Field(min_length=1)]
    """The standard deviation of the stress, in MPa, for a significant wave height of one metre, at
    each of the `periods`."""
    periods: tuple[Period, ...] = ()
    """Ascending zero-crossing periods in seconds, joined by straight lines; none for one value."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if max(len(self.periods), 1) != len(self.rms_stress) or any(np.diff(self.periods) <= 0):
            problem = "each rms_stress needs its period, in ascending order"
            raise InputError("", problem, "Give two lists of one length, or a list of one stress")
        return self

    def at(self, period: float | None) -> float:
        """The standard deviation in MPa for each metre of wave height, at a period in seconds."""
        if not self.periods:
            return self.rms_stress[0]
        if period is None or not self.periods[0] <= period <= self.periods[-1]:
            raise InputError(
                "fatigue.wave_response.periods",
                f"a sea state has {'no period' if period is None else f'a period of {period:g} s'}",
                "Give each sea state a period, and the response over all of them",
            )
        return float(np.interp(period, self.periods, self.rms_stress))


def scatter_spectrum(
    states: Sequence[SeaState],
    response: WaveResponse | None,
    stress_ratio: float | None,
    mean_stress: float | None,
) -> Spectrum:
    """The long-term distribution of stress ranges: the sum of those of the sea states.

    A narrow-banded Gaussian stress with the standard deviation s has ranges that exceed S with
    probability exp(-S^2 / 8 s^2) (Longuet-Higgins 1952). Each state counts by its cycles.

    Parameters
    ----------
    states
        The sea states. Their shares need not add up to 1.
    response
        The stress for those that give a wave height.
    stress_ratio, mean_stress
        Of the cycles of a state without a mean stress, which is in MPa. R is 0 if both are None.

    Returns
    -------
    Spectrum
        Well-mixed classes whose cycles add up to 1, up to the range exceeded once in 10^8.
    """
    states = [state for state in states if state.share]
    deviations = np.array([_deviation(state, response) for state in states])
    if not deviations.any():
        raise InputError(KEY, "the stress never changes", "Give some state a share and a stress")
    if response is not None and all(state.wave_height is None for state in states):
        raise InputError("fatigue.wave_response", "no sea state has a wave_height", "Remove it")
    if len({state.period is None for state in states}) > 1:
        raise InputError(KEY, "only some states have a period", "Give it for all, or for none")
    if all(state.mean_stress is not None for state in states):
        for key, value in (("stress_ratio", stress_ratio), ("mean_stress", mean_stress)):
            if value is not None:
                raise InputError(f"fatigue.{key}", "every sea state has its mean", "Remove it")
    total = sum(state.share for state in states)
    rates = np.array([state.share / total / (state.period or 1.0) for state in states])
    shares = rates / rates.sum()
    means = [mean_stress if state.mean_stress is None else state.mean_stress for state in states]
    count = min(_CLASSES, max(_MOST_CLASSES // len(set(means)), _FEWEST_CLASSES))
    parts = []
    for mean in dict.fromkeys(means):
        own = np.array([other == mean for other in means])
        ranges, cycles = _classes(2.0, math.sqrt(8) * deviations[own], shares[own], count)
        parts.append(_blocks(ranges, cycles, stress_ratio or 0.0, mean))
    period = 1 / float(rates.sum()) if states[0].period else None
    facts = {"sea states": len(states), "sum of their shares": total, "mean period (s)": period}
    damages = shares * deviations**3
    rows: list[Facts] = [
        {
            "Hs (m)": states[k].wave_height,
            "Tz (s)": states[k].period,
            "s (MPa)": deviations[k],
            "mean (MPa)": means[k],
            "share of the cycles": shares[k],
            "share of Σ ΔS³": damages[k] / damages.sum(),
        }
        for k in np.argsort(-damages, kind="stable")
    ]
    tops, bottoms, cycles = np.hstack(parts)
    return Spectrum(tops, bottoms, cycles, origin=Origin(period, True, facts=facts, rows=rows))


def _deviation(state: SeaState, response: WaveResponse | None) -> float:
    sizes = state.rms_stress, state.significant_range, state.wave_height
    if sum(size is not None for size in sizes) != 1:
        remedy = "Give one of rms_stress, significant_range and wave_height"
        raise InputError(KEY, "the stress of a sea state must be given once", remedy)
    if state.wave_height is None:
        return state.rms_stress or (state.significant_range or 0.0) / 4
    if response is None:
        remedy = "Give the stress for a wave height of 1 m, as in { rms_stress = [2.5] }"
        raise InputError("fatigue.wave_response", "this key is missing", remedy)
    return state.wave_height * response.at(state.period)


def mixture(names: Sequence[str], shares: Sequence[float], parts: Sequence[Loading]) -> Spectrum:
    """Several loadings, well mixed. Each keeps its own extreme stresses.

    Parameters
    ----------
    names, shares
        The name of each, and its share of the cycles.
    parts
        The loadings.

    Returns
    -------
    Spectrum
        Classes whose cycles add up to 1.
    """
    weights = np.array(shares) / sum(shares)
    blocks = [_as_blocks(part) for part in parts]
    cubes = np.array([(high - low) ** 3 @ cycles for high, low, cycles in blocks])
    if not cubes.any():
        raise InputError("fatigue.conditions", "the stress never changes", "Give some a range")
    rows: list[Facts] = [
        {
            "condition": name,
            "share of the cycles": weight,
            "highest S (MPa)": own[0].max() + 0.0,  # never -0
            "lowest S (MPa)": own[1].min() + 0.0,
            "equivalent ΔS (MPa)": cube ** (1 / 3),
            "share of Σ ΔS³": weight * cube / (weights @ cubes),
        }
        for name, weight, own, cube in zip(names, weights, blocks, cubes, strict=True)
    ]
    origins = [one.origin if isinstance(one, Spectrum) else Origin() for one in parts]
    periods = [one.period for one in origins if one.period is not None]
    origin = Origin(
        float(weights @ periods) if len(periods) == len(parts) else None,
        any(one.binned for one in origins) or any(isinstance(one, Weibull) for one in parts),
        any(one.from_strain for one in origins),
        rows=rows,
        warnings=list(dict.fromkeys(text for one in origins for text in one.warnings)),
        parts=parts,
    )
    weighted = [own * [[1], [1], [weight]] for own, weight in zip(blocks, weights, strict=True)]
    tops, bottoms, cycles = np.hstack(weighted)
    return Spectrum(tops, bottoms, cycles, origin=origin)


def shifted(spectrum: Spectrum, offset: float) -> Spectrum:
    """A spectrum with a steady stress in MPa added to all its cycles."""
    history, pace = spectrum.history, spectrum.pace
    return replace(
        spectrum,
        max_stress=spectrum.max_stress + offset,
        min_stress=spectrum.min_stress + offset,
        history=None if history is None else history + np.array([[offset], [offset], [0]]),
        pace=pace and replace(pace, tensile=pace.whole),
    )


def _as_blocks(loading: Loading) -> Floats:
    """Rows of highest stress, lowest stress and share of the cycles."""
    if isinstance(loading, ConstantAmplitude):
        return np.array([[loading.max_stress], [loading.min_stress], [1.0]], dtype=float)
    if isinstance(loading, Weibull):
        scales, mean = np.array([loading.scale]), loading.mean_stress
        ranges, shares = _classes(float(loading.shape), scales, np.ones(1), _CLASSES)
        return _blocks(ranges, shares, float(loading.stress_ratio), mean)
    assert isinstance(loading, Spectrum)
    shares = loading.cycles / loading.cycles.sum()
    return np.array([loading.max_stress, loading.min_stress, shares])


def _blocks(ranges: Floats, shares: Floats, ratio: float, mean: float | Floats | None) -> Floats:
    tops = ranges / (1 - ratio) if mean is None else mean + ranges / 2
    return np.array([tops, tops - ranges, shares])


def _classes(shape: float, scales: Floats, shares: Floats, count: int) -> tuple[Floats, Floats]:
    """The range and the share of each class, for a sum of Weibull distributions of one shape.

    Each class has the exact sum of range cubed. The last is at the range that is exceeded once in
    10^8 cycles, and makes up for all that lies beyond.
    """
    calm, scales, shares = shares[scales == 0].sum(), scales[scales > 0], shares[scales > 0]
    if shares.sum() <= EXTREME_EXCEEDANCE:
        return np.zeros(1), np.array([calm + shares.sum()])

    def excess(span: float) -> float:
        return float(shares @ np.exp(-((span / scales) ** shape))) - EXTREME_EXCEEDANCE

    largest = optimize.brentq(excess, 0, scales.max() * 20 ** (1 / shape), xtol=1e-13)
    edges = largest * np.linspace(0, 1, count) ** 2
    levels, order = (edges[:, None] / scales) ** shape, 1 + 3 / shape
    beyond = special.gammaincc(order, levels) @ (shares * scales**3) * special.gamma(order)
    ranges = np.append((edges[1:] + edges[:-1]) / 2, largest)
    cycles = -np.diff(np.exp(-levels) @ shares, append=0.0)
    cubes = -np.diff(beyond, append=0.0)
    telling = (cubes > 1e-9 * beyond[0]) & (cycles > 0)  # the others are lost in rounding
    ranges[telling] = np.cbrt(cubes[telling] / cycles[telling])
    ranges[-1], cycles[-1] = largest, cubes[-1] / largest**3
    cycles[0] += calm
    return ranges[cycles > 0], cycles[cycles > 0]
