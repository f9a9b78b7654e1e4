"""A crack in a body under a loading: its growth rate, and its margins against failure."""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ..model.arrays import Floats
from .body import Body, Modes
from .corrosion import MOST_THINNING, Corrosion
from .criteria import StrengthChecks
from .diagram import Diagram
from .drive import Drive, LinearK
from .intensity import Intensity
from .laws import Law
from .loading import ConstantAmplitude, Loading
from .response import LoadFactors, Response
from .retardation import Retardation
from .sampled import Sampled, Value

FAILURES = ("fracture", "collapse", "buckling")
ENDS = (*FAILURES, "final_crack", "geometry", "time", "threshold")
"""What can stop the growth. All but the last are the rows of `Growth.margins`."""
PLASTIC_ZONES = {"none": 0.0, "plane-stress": 1 / (2 * math.pi), "plane-strain": 1 / (6 * math.pi)}
"""Irwin's r_y over (K / yield strength)^2."""
_FASTEST = 1e30
"""Stands for the infinite rate of an unstable crack."""


@dataclass(frozen=True, eq=False)
class Growth(Sampled, StrengthChecks):
    """Body, growth law, loading and limits: all that a life depends on but the initial crack.

    Any number may be an array with an entry for each sample.

    Attributes
    ----------
    body
        Gives Y and the collapse stress.
    law
        The growth law.
    loading
        The cycles of nominal stress.
    final_crack
        The length at which the life ends, in mm.
    toughness
        Fracture toughness in MPa sqrt(m); None for no check of fracture.
    yield_strength
        In MPa; None for no check of collapse.
    diagram
        A failure assessment diagram, which then decides on fracture and collapse together.
    residual_stress
        A steady stress in MPa, distributed like the applied one.
    stress_factor, k_factor
        Multiply every applied stress, and K.
    tensile_only
        Whether mode I counts only while K is positive.
    plastic_zone
        Irwin's r_y over (K / yield strength)^2: a value of `PLASTIC_ZONES`.
    corrosion
        Thinning with time, if there is any.
    peak, trough
        The highest and the most negative stress in service, in MPa, if they are not those of
        `loading`.
    until
        A number of cycles at which to pause.
    static_factor
        Multiplies the static load of the body's `response`.
    extreme_stress
        The stress for fracture and collapse in MPa, in place of the peak or, if it is negative, of
        the trough. It does not act on the growth.
    retardation
        Lets overloads slow the cycles after them, in `grow` alone. It needs `yield_strength`.
    """

    body: Body
    law: Law
    loading: Loading
    final_crack: Value = math.inf
    toughness: Value | None = None
    yield_strength: Value | None = None
    diagram: Diagram | None = None
    residual_stress: Value = 0.0
    stress_factor: Value = 1.0
    k_factor: Value = 1.0
    tensile_only: bool = True
    plastic_zone: float = 0.0
    corrosion: Corrosion | None = None
    peak: Value | None = None
    until: Value = math.inf
    trough: Value | None = None
    static_factor: Value = 1.0
    extreme_stress: Value | None = None
    retardation: Retardation | None = None

    @cached_property
    def service_stresses(self) -> tuple[Value, Value]:
        """The highest and the most negative stress of the cycles in MPa, before any factor."""
        trough = self.loading.trough
        if self.body.has_steady_stress and isinstance(self.loading, ConstantAmplitude):
            trough = self.loading.min_stress  # the steady part alone, at zero, never acts
        return (
            self.loading.peak if self.peak is None else self.peak,
            trough if self.trough is None else self.trough,
        )

    @cached_property
    def limit_stresses(self) -> tuple[Value, Value]:
        """The stresses for fracture and collapse in MPa: `service_stresses`, or `extreme_stress`.

        `extreme_stress` replaces the one that has its sign.
        """
        (peak, trough), extreme = self.service_stresses, self.extreme_stress
        if extreme is None:
            return peak, trough
        negative = np.asarray(extreme) < 0
        return np.where(negative, peak, extreme)[()], np.where(negative, extreme, trough)[()]

    @cached_property
    def reverses(self) -> bool:
        """Whether a stress is ever negative, or a static load may close the crack."""
        if self.body.response is not None:
            return True
        lowest = np.minimum(self.loading.trough, self.limit_stresses[1])
        return bool(np.any(np.minimum(lowest, self.residual_stress) < 0))

    def stress_scale(self, cycles: Floats) -> Value:
        """The factor on the loading's stresses, with any thinning.

        Parameters
        ----------
        cycles
            Cycles so far.

        Returns
        -------
        float or numpy.ndarray
            `stress_factor`, raised by corrosion.
        """
        if self.corrosion is None:
            return self.stress_factor
        return self.stress_factor * self.corrosion.stress_factor(cycles)

    def peak_stress(self, cycles: Floats) -> Value:
        """The highest applied stress that the body must carry.

        Parameters
        ----------
        cycles
            Cycles so far, which decide the thinning.

        Returns
        -------
        float or numpy.ndarray
            Nominal stress, in MPa.
        """
        return self.stress_scale(cycles) * self.limit_stresses[0]

    def trough_stress(self, cycles: Floats) -> Value:
        """The most negative applied stress that the body must carry.

        Parameters
        ----------
        cycles
            Cycles so far, which decide the thinning.

        Returns
        -------
        float or numpy.ndarray
            Nominal stress in MPa; zero if no stress is negative.
        """
        return self.stress_scale(cycles) * self.limit_stresses[1]

    def governing_stress(self, sizes: Floats, cycles: Floats) -> Floats:
        """The peak or the trough of the loading, whichever gives the higher K.

        Parameters
        ----------
        sizes
            Crack sizes, in mm.
        cycles
            Cycles so far.

        Returns
        -------
        numpy.ndarray
            Signed applied stress in MPa, for each sample.
        """
        at = self._elastic(sizes)
        peak, trough = self.peak_stress(cycles), self.trough_stress(cycles)
        high, low = (at.at(end + self.residual_stress).max(axis=0) for end in (peak, trough))
        return np.where((low > high * (1 + 1e-6)) & (np.asarray(trough) != 0), trough, peak)

    def elastic_k(self, sizes: Floats) -> Floats:
        """K for a positive nominal stress of 1 MPa, without the plastic zone.

        Parameters
        ----------
        sizes
            Crack sizes, in mm.

        Returns
        -------
        numpy.ndarray
            K in MPa sqrt(m) at each tip; zero at a tip that this stress closes.
        """
        return np.maximum(self.body.y(sizes), 0.0) * self._k_per_y(sizes)

    def intensity(
        self, sizes: Floats, stress: Value, trough: Value | None = None, thinning: Value = 1.0
    ) -> Intensity:
        """K per MPa, with the crack lengthened by Irwin's plastic zone.

        Parameters
        ----------
        sizes
            Crack sizes, in mm.
        stress
            The applied stress that sets the plastic zone, in MPa.
        trough
            A second applied stress, in MPa. The larger of the two zones is taken.
        thinning
            The factor by which corrosion has raised the stress of static forces.

        Returns
        -------
        Intensity
            K for 1 MPa at each tip.
        """
        at = elastic = self._elastic(sizes, thinning)
        if not self.plastic_zone or self.yield_strength is None:
            return elastic
        ends = [end + self.residual_stress for end in (stress, trough) if end is not None]
        # A zone that outgrows the body has no solution: the margin on the geometry sees that.
        cap = 2 * np.array([np.broadcast_to(end, sizes[0].shape) for end in self.body.largest])
        for _ in range(100):
            k = np.max([at.at(end)[: len(sizes)] for end in ends], axis=0)
            zone = 1000 * self.plastic_zone * (k / self.yield_strength) ** 2
            previous, at = at.sizes, self._elastic(np.minimum(sizes + zone, cap), thinning)
            if np.all(np.abs(at.sizes - previous) <= 1e-10 * previous):
                break
        return at._replace(
            elastic=elastic.k, elastic_modes=elastic.modes, elastic_response=elastic.response
        )

    def intensity_in_service(self, sizes: Floats, cycles: Floats) -> Intensity:
        """K per MPa, with the plastic zone of the loading's own extremes.

        Parameters
        ----------
        sizes
            Crack sizes, in mm.
        cycles
            Cycles so far.

        Returns
        -------
        Intensity
            K for 1 MPa at each tip.
        """
        return self._intensity_under(sizes, cycles, self.service_stresses)

    def rates(self, sizes: Floats, cycles: Floats, at: Intensity) -> Floats:
        """The growth rate of each size, averaged over the loading.

        Parameters
        ----------
        sizes
            Crack sizes, in mm.
        cycles
            Cycles so far.
        at
            K per MPa at those sizes.

        Returns
        -------
        numpy.ndarray
            mm/cycle, in the shape of `sizes`.
        """
        count, scale = len(sizes), self.stress_scale(cycles)
        if at.response is not None:
            return self._response_rates(at.response.of_tips(count), scale, sizes[0])
        if at.modes is None:
            return self._rates(at.k[:count], None, scale, sizes[0])
        modes = Modes(*(part[:count] for part in at.modes))
        return self._rates(modes.opening, modes, scale, sizes[0])

    def highest_k(self, cycles: Floats, at: Intensity) -> Floats:
        """The highest K of any tip at either extreme of the loading.

        Parameters
        ----------
        cycles
            Cycles so far.
        at
            K per MPa.

        Returns
        -------
        numpy.ndarray
            K in MPa sqrt(m), with that of the residual stress.
        """
        return self._highest_k(self._extremes(cycles, self.service_stresses), at)

    def extreme_k(self, sizes: Floats, cycles: Floats) -> Floats:
        """The highest K of any tip under the stresses for fracture.

        Parameters
        ----------
        sizes
            Crack sizes, in mm.
        cycles
            Cycles so far.

        Returns
        -------
        numpy.ndarray
            K in MPa sqrt(m), with that of the residual stress.
        """
        at = self._intensity_under(sizes, cycles, self.limit_stresses)
        return self._highest_k(self._extremes(cycles, self.limit_stresses), at)

    def margins(self, sizes: Floats, cycles: Floats, at: Intensity) -> Floats:
        """The margin against each end of the growth.

        Parameters
        ----------
        sizes
            Crack sizes, in mm.
        cycles
            Cycles so far.
        at
            K per MPa at those sizes.

        Returns
        -------
        numpy.ndarray
            A row for each of `ENDS` but the last, which falls through zero at that end.
        """
        if self.extreme_stress is not None and self.plastic_zone:
            at = self._intensity_under(sizes, cycles, self.limit_stresses)
        room = np.min(
            [1 - size / end for size, end in zip(at.sizes, self.body.largest, strict=True)], axis=0
        )
        if self.corrosion is not None:
            room = np.minimum(room, MOST_THINNING - self.corrosion.loss(cycles))
        ends = self._extremes(cycles, self.limit_stresses)
        by_end = [self.strength_margins(sizes, end, at) for end in ends]
        rows = [reduce(np.minimum, pair) for pair in zip(*by_end, strict=True)]
        response = self.body.response
        rows.append(1.0 if response is None else 1 - at.sizes[0] / response.buckles_at)
        rows += [1 - sizes[0] / self.final_crack, room, 1 - cycles / self.until]
        return np.array(np.broadcast_arrays(*rows))

    def front_rates(self, k: Floats | Modes | Response, depth: float) -> Floats:
        """The growth rate at points whose K does not come from `body`, as on a free front.

        Parameters
        ----------
        k
            Signed mode I K, or all modes, in MPa sqrt(m) for 1 MPa of nominal stress; or
            the response of one crack, in MPa sqrt(m).
        depth
            The crack's depth, in mm.

        Returns
        -------
        numpy.ndarray
            mm/cycle at each point.
        """
        if isinstance(k, Response):
            scaled = k.scaled(self.k_factor, self.static_factor, self.static_factor)
            return self._response_rates(scaled, self.stress_factor, depth)[:, 0]
        modes = k if isinstance(k, Modes) else Modes.of_opening(k)
        modes = Modes(*(part * self.k_factor for part in modes))
        return self._rates(modes.opening, modes, self.stress_factor, depth)

    def front_end(self, k: Floats, depth: float, half_length: float) -> str | None:
        """What stops a free front, if anything does.

        Parameters
        ----------
        k
            Signed K along the front, in MPa sqrt(m) for 1 MPa of nominal stress.
        depth, half_length
            The crack's size, in mm.

        Returns
        -------
        str or None
            One of `ENDS`.
        """
        sizes = np.array([[depth], [half_length]])
        modes = Modes.of_opening(k[:, None] * self.k_factor)
        at = Intensity(modes.opening, modes.opening, sizes, modes, modes)
        margins = self.margins(sizes, np.zeros(1), at)[:, 0]
        return ENDS[int(np.argmax(margins <= 1e-9))] if margins.min() <= 1e-9 else None

    def _extremes(self, cycles: Floats, ends: tuple[Value, Value]) -> list[Value]:
        return [self.stress_scale(cycles) * end for end in ends[: 1 + self.reverses]]

    def _highest_k(self, stresses: list[Value], at: Intensity) -> Floats:
        ends = [at.at(stress + self.residual_stress) for stress in stresses]
        return np.asarray(np.max(ends, axis=(0, 1)))

    def _intensity_under(
        self, sizes: Floats, cycles: Floats, ends: tuple[Value, Value]
    ) -> Intensity:
        peak, *trough = self._extremes(cycles, ends)
        return self.intensity(sizes, peak, trough[0] if trough else None, self._thinning(cycles))

    def _k_per_y(self, sizes: Floats) -> Floats:
        return np.asarray(np.sqrt(np.pi / 1000 * sizes[0]) * self.k_factor)

    def _thinning(self, cycles: Floats) -> Value:
        return 1.0 if self.corrosion is None else self.corrosion.stress_factor(cycles)

    def _elastic(self, sizes: Floats, thinning: Value = 1.0) -> Intensity:
        if not (self.reverses or self.body.opens_more_in_reverse):
            k = self.elastic_k(sizes)
            return Intensity(k, k, sizes)
        root = self._k_per_y(sizes)
        modes = Modes(*(part * root for part in self.body.modes(sizes)))
        k = modes.equivalent(1.0)
        factors = LoadFactors(root, self.stress_factor, self.static_factor, thinning)
        response = self.body.scaled_response(sizes, factors)
        return Intensity(k, k, sizes, modes, modes, response, response)

    def _response_rates(self, response: Response, scale: Value, length: Value) -> Floats:
        drive = Drive(response.secants[0, 0, 0], length=length, tensile_only=self.tensile_only)
        drive = drive._replace(response=response, offset=self.residual_stress, scale=scale)
        return np.minimum(self.loading.mean_rate(self.law, drive), _FASTEST)

    def _rates(self, k: Floats, modes: Modes | None, scale: Value, length: Value) -> Floats:
        def linear(part: Floats) -> LinearK:
            return LinearK(part * scale, part * self.residual_stress)

        drive = Drive(*linear(k), length, self.tensile_only)
        if modes is not None and (modes.reverse.any() or modes.sliding.any()):
            drive = drive._replace(reverse=linear(-modes.reverse))
        if modes is not None and modes.sliding.any():
            drive = drive._replace(sliding=linear(modes.sliding))
        return np.minimum(self.loading.mean_rate(self.law, drive), _FASTEST)
