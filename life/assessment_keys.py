"""The keys of [fatigue] for membrane and bending stress, and for a crack that changes its kind."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..model.description import Description, Word
from ..model.errors import InputError
from ..model.units import Length, Stress
from .loading import ConstantAmplitude
from .sampled import Value
from .two_stress import StressSplit, WallStress

WALL_STRESSES = ("membrane_stress", "bending_stress", "membrane_range", "bending_range")
"""The keys that give a cycle of two stresses, in place of any other loading."""
STRENGTH_KEYS = (
    *(*WALL_STRESSES, "degree_of_bending", "stress_factor", "residual_stress"),
    *("static_load", "static_factor", "initial_crack", "initial_ligament", "flange_tip"),
    *("k_source", "k_route", "k_factor", "bending_share", "plastic_zone"),
    *("criterion", "yield_plateau", "collapse"),
)
"""With those of the loading, the keys that an assessment with no growth law takes."""


def cycle_between(one: Value, other: Value) -> ConstantAmplitude:
    """The cycle between two stresses in MPa, in either order."""
    high, low = np.maximum(one, other), np.minimum(one, other)
    return ConstantAmplitude(*(end if np.ndim(end) else float(end) for end in (high, low)))


class AssessmentKeys(Description):
    """The stress through the wall, and what happens when a crack reaches a face of it."""

    membrane_stress: Stress | None = None
    """Pm, the mean stress over the thickness, at the top of the cycle."""
    bending_stress: Stress | None = None
    """Pb, the bending stress at the top of the cycle. It is positive if it pulls on the face where
    the crack lies."""
    membrane_range: Annotated[Stress, Field(ge=0)] | None = None
    """The range of Pm. With no ranges, both stresses rise from zero."""
    bending_range: Stress | None = None
    """The range of Pb; negative if Pb falls while Pm rises."""
    degree_of_bending: Annotated[float, Field(ge=0, le=1)] | None = None
    """For any other fatigue loading: Pb / (Pm + Pb). The nominal stress is then that at the plate's
    face."""
    initial_ligament: Length | None = None
    """Distance from an embedded flaw, as found, to the nearer face; by default the flaw is in the
    middle."""
    breakthrough: Annotated[Literal["stop", "continue"], Word] = "stop"
    """Whether a surface crack's life ends at the far face, or goes on as a through crack."""
    through_k_source: str = "tada"
    """The source of K after `breakthrough`: a simplified method's name, or "fe" for finite
    elements."""

    @property
    def wall_keys(self) -> list[str]:
        """Those of the keys for Pm, Pb and their ranges that are given."""
        return [key for key in WALL_STRESSES if getattr(self, key) is not None]

    def stress_split(self) -> StressSplit | None:
        """How the nominal stress is made of membrane and bending stress.

        Returns
        -------
        StressSplit or None
            None if these keys do not say, and leave it to `load.kind`.
        """
        if self.degree_of_bending is not None:
            return StressSplit(WallStress(1 - self.degree_of_bending, self.degree_of_bending))
        return StressSplit.of_cycle(*self._top_and_ranges())[0] if self._bends else None

    @property
    def _bends(self) -> bool:
        return self.bending_stress is not None or self.bending_range is not None

    @property
    def _opposes(self) -> bool:
        return self._bends and bool(self._top_and_ranges()[1].pushes)

    def _wall_cycle(self) -> ConstantAmplitude:
        top, ranges = self._top_and_ranges()
        if self._bends:
            return cycle_between(*StressSplit.of_cycle(top, ranges)[1:])
        return cycle_between(top.membrane, top.membrane - ranges.membrane)

    def _top_and_ranges(self) -> tuple[WallStress, WallStress]:
        def first(*values: float | None) -> float:
            return next((value for value in values if value is not None), 0.0)

        pairs = (
            (self.membrane_stress, self.membrane_range),
            (self.bending_stress, self.bending_range),
        )
        return (
            WallStress(*(first(stress, span) for stress, span in pairs)),
            WallStress(*(first(span, stress) for stress, span in pairs)),
        )

    def _check_wall_stresses(self, other_stresses: list[str]) -> None:
        """`other_stresses` are the given keys that would also set the cycle or its extreme."""
        if not (given := self.wall_keys):
            return
        for key in other_stresses:
            raise InputError(
                f"fatigue.{key}",
                f"{given[0]} is given too",
                "Keep one. Any loading can be split by degree_of_bending, in place of "
                f"{', '.join(given)}",
            )
        if self.degree_of_bending is not None:
            raise InputError("fatigue.degree_of_bending", f"{given[0]} settles it", "Remove it")
        for name in ("membrane", "bending"):
            ranged = any(key.endswith("range") for key in given)
            if ranged and getattr(self, f"{name}_stress") and f"{name}_range" not in given:
                raise InputError(
                    f"fatigue.{name}_range",
                    "the other stress has a range, and this one has none",
                    f"Add it: 0 if the {name} stress stays",
                )
        if not self._top_and_ranges()[1]:
            raise InputError(f"fatigue.{given[-1]}", "no stress changes", "Give one above zero")
