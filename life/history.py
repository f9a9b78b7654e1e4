"""The life of one crack, with its size along the way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..model.arrays import Floats
from .growth import ENDS, Growth
from .loading import ConstantAmplitude, Spectrum
from .marching import EXACT, Arrival, Precision, march

_BLOCKS_ONE_BY_ONE = 200
_TWO_SIZES = Precision(1e-7, 0.2)
_PER_BLOCK = Precision(1e-9, 0.1)


@dataclass(frozen=True, eq=False)
class History:
    """Sizes in mm, a row for each, against cycles."""

    sizes: Floats
    cycles: Floats
    stopped_by: str

    @property
    def life(self) -> float:
        """Cycles to the end; infinite for a crack that stops growing."""
        return math.inf if self.stopped_by == "threshold" else float(self.cycles[-1])

    @property
    def final_crack(self) -> float:
        return float(self.sizes[0, -1])

    def thinned(self, count: int) -> "History":
        """So many points, spread evenly along the curve of size against cycles."""
        logs = np.log(self.sizes).sum(axis=0)
        arc = (logs - logs[0]) / (np.ptp(logs) or 1.0) + self.cycles / (self.cycles[-1] or 1.0)
        ahead = np.append(arc[:-1] < np.minimum.accumulate(arc[:0:-1])[::-1], True)
        if ahead.sum() < 2:
            return History(self.sizes[:, -1:], self.cycles[-1:], self.stopped_by)
        known = np.vstack([self.sizes, self.cycles])[:, ahead]
        points = PchipInterpolator(arc[ahead], known, axis=1)(np.linspace(0, arc[-1], count))
        points[:, [0, -1]] = known[:, [0, -1]]
        return History(points[:-1], points[-1], self.stopped_by)


def grow(growth: Growth, initial: float | Sequence[float]) -> History:
    """Grow a crack from its first length, or from its first depth and half length."""
    start = np.atleast_1d(np.asarray(initial, dtype=float))[:, None]
    track: list[Floats] = []
    precision = EXACT if len(start) == 1 else _TWO_SIZES
    arrival = march(growth, start, np.zeros(1), precision, track)
    loading = growth.loading
    if isinstance(loading, Spectrum) and loading.in_order and 0 < arrival.cycles[0] < math.inf:
        track.clear()
        arrival = _block_by_block(growth, loading, start, float(arrival.cycles[0]), track)
    points = np.hstack([*track, np.vstack([arrival.sizes, arrival.cycles])])
    if not track:
        points = np.vstack([start, [0.0]])
    points = points[:, np.isfinite(points[-1])]
    points[:-1, 0] = start[:, 0]
    stopped_by = ENDS[arrival.end[0]]
    if stopped_by == "final_crack" and track:
        points[0, -1] = growth.final_crack
    return History(points[:-1], points[-1], stopped_by)


def _block_by_block(
    growth: Growth, blocks: Spectrum, start: Floats, mixed_life: float, track: list[Floats]
) -> Arrival:
    """Whole repeats at their mean rate while they hardly move the crack, then block by block.

    The crack has to carry the highest stress of all the blocks at every moment.
    """
    period = float(blocks.cycles.sum())
    repeats = math.floor(mixed_life / period) - _BLOCKS_ONE_BY_ONE // blocks.cycles.size
    now = Arrival(start, np.zeros(1), np.array([ENDS.index("time")]))
    if repeats > 0:
        now = march(replace(growth, until=repeats * period), start, now.cycles, track=track)
    while ENDS[now.end[0]] == "time":
        before = now.sizes
        for top, bottom, count in zip(
            blocks.max_stress, blocks.min_stress, blocks.cycles, strict=True
        ):
            # Each block counts from zero, so that a few cycles are not lost in a long life.
            loading, elapsed = ConstantAmplitude(top, bottom), now.cycles
            block = replace(growth, loading=loading, peak=blocks.peak, until=count)
            if (corrosion := growth.corrosion) is not None:
                block = replace(
                    block, corrosion=replace(corrosion, start=corrosion.start - elapsed)
                )
            points: list[Floats] = []
            now = march(block, now.sizes, np.zeros(1), _PER_BLOCK, points)
            track += [np.vstack([point[:-1], point[-1] + elapsed]) for point in points]
            if ENDS[now.end[0]] == "threshold":
                track.append(np.vstack([now.sizes, elapsed + count]))
                now = Arrival(now.sizes, np.array([count]), np.array([ENDS.index("time")]))
            now = now._replace(cycles=now.cycles + elapsed)
            if ENDS[now.end[0]] != "time":
                return now
        if np.array_equal(before, now.sizes) and growth.corrosion is None:
            return Arrival(now.sizes, np.array([math.inf]), np.array([ENDS.index("threshold")]))
    return now
