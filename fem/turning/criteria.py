"""Which way a tip turns, and how fast it goes beside the others."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

_SHUT = 1e-3
"""A closed tip that slides by less than this share of its closing K has nothing to steer it."""


def hoop_stress_angle(opening: float, sliding: float) -> float:
    """The direction of the greatest hoop stress at a tip (Erdogan and Sih 1963).

    Parameters
    ----------
    opening, sliding
        K_I and K_II, in any one unit. A negative K_I counts as zero, for the faces touch.

    Returns
    -------
    float
        In radians from straight ahead, anticlockwise.

    Examples
    --------
    >>> round(math.degrees(hoop_stress_angle(1.0, 1.0)), 2)
    -53.13
    """
    opening = max(opening, 0.0)
    return 2 * math.atan2(-2 * sliding, opening + math.sqrt(opening**2 + 8 * sliding**2)) + 0.0


class TipDrive(NamedTuple):
    """What steers one tip. K is in MPa sqrt(mm) and T in MPa."""

    opening: float
    sliding: float
    t_stress: float
    overlaps: bool = False
    """Whether the faces pass through each other by more than they slide."""

    @classmethod
    def of(
        cls, values: Mapping[str, float], nominal: float, factors: Sequence[float] = (1.0,)
    ) -> "TipDrive":
        """From a row of results, whose Y is K over `nominal`.

        Of several `factors` on the load, the one that opens the tip most steers it. In a plate
        that bends, K varies through the thickness, and each layer has a say by the energy that it
        releases: the product of opening and sliding is the mean of theirs.
        """
        factor = max(factors, key=lambda each: each * values["Y"])
        y, y_ii = factor * values["Y"], factor * values["Y_II"]
        bending, twisting, t_bending = (
            factor * values.get(name, 0.0) / math.sqrt(3)
            for name in ("Y_bending_signed", "Y_twisting_signed", "T_bending_MPa")
        )
        opening, sliding = math.hypot(max(y, 0.0), bending), y_ii
        t_stress = factor * values["T_MPa"]
        if opening > _SHUT * abs(y):
            # The mean of the products is for small angles. A tip that mostly slides does so in
            # every layer, however little they open.
            counted = max(max(y, 0.0) / opening * abs(y_ii), abs(y_ii) - opening)
            sliding = math.copysign(counted, y_ii) + bending * twisting / opening
            t_stress = (max(y, 0.0) * t_stress + bending * t_bending) / opening
        if math.hypot(opening, sliding) <= _SHUT * abs(y):
            opening = sliding = 0.0
        overlaps = -y > math.hypot(opening, sliding)
        return cls(nominal * opening, nominal * sliding, t_stress, overlaps)

    @property
    def angle(self) -> float:
        """The direction of the greatest hoop stress, in radians from straight ahead."""
        return hoop_stress_angle(self.opening, self.sliding)

    @property
    def size(self) -> float:
        """The K that releases as much energy in pure opening."""
        return math.hypot(self.opening, self.sliding)

    def correction(self, advance: float, *, straight: bool) -> float:
        """By how much the end of the last step must turn for the tip not to slide, in radians.

        Turning a step by d(r), at the distance r behind the tip, changes K_II by
        K_I d(0) / 2 - T sqrt(2 / pi) times the integral of d / sqrt(r) (Cotterell and Rice 1980).
        A `straight` step turns as a whole, and any other in proportion along its length.
        """
        if not self.size:
            return 0.0
        lever = (4 if straight else 8 / 3) * math.sqrt(2 * advance / math.pi)
        return self.angle / min(max(1 - lever * self.t_stress / self.size, 0.5), 4.0)
