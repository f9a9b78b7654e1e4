"""S-N curves and Miner's sum."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..model.arrays import Floats
from ..model.description import Description, Word
from ..model.errors import InputError
from ..model.units import Length
from .drive import Drive
from .laws import Law, Paris, TwoStage
from .loading import Loading
from .mean_stress import RULES, MeanStressDamage, RuleName
from .sampled import Value
from .segments import Segment, segments_of, sequence_of
from .sn_curves import PUBLISHED, REFERENCE_THICKNESS, PublishedCurve, published_curve

_MOST_SEGMENTS = 200

CURVES = {
    name: (one.log_a, one.log_a2, one.thickness_exponent)
    for name, one in PUBLISHED.items()
    if one.m == 3
}
"""The published curves of slope 3: log a, log a beyond any knee, and the thickness exponent."""


class SnCurve(Description):
    """log10 N = log_a - m log10 S, with S the whole stress range in MPa."""

    curve: Annotated[str, Word] | None = None
    """A published curve, such as "dnv-d" or "iiw-fat90", in place of log_a and m."""
    log_a: float | None = None
    """The intercept of your own curve."""
    m: Annotated[float, Field(gt=0, le=30)] = 3.0
    """The inverse slope of your own curve."""
    m2: Annotated[float, Field(gt=0, le=30)] | None = None
    """The inverse slope beyond the knee, if the curve has one."""
    knee_cycles: Annotated[float, Field(gt=0)] = 1e7
    """The number of cycles at which the slope changes."""
    stress: Annotated[Literal["nominal", "hot-spot"], Word] = "nominal"
    """The kind of stress to which the curve applies."""
    scf: Annotated[float, Field(gt=0)] | None = None
    """The curve's stress over the nominal one; for a hot spot, by finite elements if not given."""
    thickness: Length | None = None
    """The thickness for the curve's thickness rule; by default that of the plate in which a crack
    starts."""
    thickness_exponent: Annotated[float, Field(ge=0, le=1)] | None = None
    """k in the factor (t / 25 mm)^k on the stress; by default the named curve's, or else 0."""
    mean_stress_rule: Annotated[RuleName, Word] = "none"
    """Reduces the range of cycles with a low mean, where there is little residual stress."""
    damage_limit: Annotated[float, Field(gt=0)] = 1.0
    """Miner's sum at failure."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        own = sorted(self.model_fields_set & {"log_a", "m", "m2", "knee_cycles"})
        if self.curve is None and self.log_a is None:
            raise InputError("fatigue.sn.curve", "no curve is given", "Name one, or give log_a")
        published, rule = self.published, RULES.get(self.mean_stress_rule)
        if published and rule and rule.standard != published.standard:
            raise InputError(
                "fatigue.sn.mean_stress_rule",
                f"it belongs to {rule.standard}, and the curve to {published.standard}",
                "Take both from one standard, or remove it",
            )
        if self.curve is not None and own:
            raise InputError(f"fatigue.sn.{own[0]}", "the named curve settles it", "Remove it")
        if self.m2 is None and "knee_cycles" in own:
            raise InputError("fatigue.sn.m2", "a knee needs the slope beyond it", "Add it")
        if self.m2 is not None and self.m2 <= self.m:
            raise InputError("fatigue.sn.m2", "the curve must flatten at its knee", "Raise it")
        return self

    @property
    def published(self) -> PublishedCurve | None:
        """The constants of the named curve; None for a user's own."""
        return None if self.curve is None else published_curve(self.curve)

    @property
    def has_thickness_rule(self) -> bool:
        """Whether the curve is named, or is given an exponent."""
        return self.curve is not None or self.thickness_exponent is not None

    def damage_law(self) -> Law:
        """The curve as damage per cycle against stress range, which has the form of a growth law.

        It is without the factor for mean stress.

        Returns
        -------
        Law
            Takes a stress range in MPa in place of a range of K.
        """
        if (named := self.published) is not None:
            if named.log_a2 is None:
                return Paris(10**-named.log_a, float(named.m))
            return TwoStage(10**-named.log_a2, 5.0, C2=10**-named.log_a, m2=float(named.m))
        assert self.log_a is not None
        if self.m2 is None:
            return Paris(10**-self.log_a, self.m)
        knee = (10**self.log_a / self.knee_cycles) ** (1 / self.m)
        return TwoStage(knee**-self.m2 / self.knee_cycles, self.m2, C2=10**-self.log_a, m2=self.m)

    def thickness_factor(self, thickness: Value) -> Value:
        """The correction for plates over 25 mm thick: (t / 25 mm)^k.

        Parameters
        ----------
        thickness
            Of the plate in which a crack would start, in mm.

        Returns
        -------
        float or numpy.ndarray
            The factor on the stress; 1 for a user's own curve without `thickness_exponent`.
        """
        exponent = self.thickness_exponent
        if exponent is None:
            exponent = named.thickness_exponent if (named := self.published) else 0.0
        factor: Value = np.maximum(1.0, thickness / REFERENCE_THICKNESS) ** exponent
        return factor

    def life(self, loading: Loading, factor: Value = 1.0) -> Floats:
        """The cycles until Miner's sum reaches `damage_limit`.

        Parameters
        ----------
        loading
            The stress cycles. Blocks and histories are taken in their order.
        factor
            Multiplies every stress.

        Returns
        -------
        numpy.ndarray
            The life for each value of `factor`.

        Examples
        --------
        >>> from hullcrack.life.loading import ConstantAmplitude
        >>> SnCurve(log_a=12).life(ConstantAmplitude(100)).round().tolist()
        [1000000.0]
        """
        segments, damages = self._by_segment(loading, factor)
        per_repeat = damages.sum(axis=0)
        if not segments:
            return np.asarray(self.damage_limit / per_repeat)
        repeats = np.ceil(self.damage_limit / per_repeat) - 1
        left = self.damage_limit - repeats * per_repeat
        cycles = repeats * sum(one.cycles for one in segments)
        for one, damage in zip(segments, damages, strict=True):
            share = np.clip(left / np.maximum(damage, 1e-300), 0.0, 1.0)
            cycles, left = cycles + one.elapsed(share * one.cycles), left - damage
        return np.asarray(cycles)

    def damage(self, loading: Loading, cycles: float, factor: Value = 1.0) -> Floats:
        """Miner's sum after some cycles.

        Parameters
        ----------
        loading
            The stress cycles. Blocks and histories are taken in their order.
        cycles
            How many cycles have passed.
        factor
            Multiplies every stress.

        Returns
        -------
        numpy.ndarray
            The damage for each value of `factor`.
        """
        segments, damages = self._by_segment(loading, factor)
        if not segments:
            return np.asarray(cycles * damages[0])
        repeats, left = divmod(cycles, sum(one.cycles for one in segments))
        total = repeats * damages.sum(axis=0)
        for one, damage in zip(segments, damages, strict=True):
            share = one.equivalent(np.clip(left, 0.0, one.cycles)) / one.cycles
            total, left = total + share * damage, left - one.cycles
        return np.asarray(total)

    def _by_segment(self, loading: Loading, factor: Value) -> tuple[list[Segment], Floats]:
        """The segments in order with the damage of each; or none, with the damage per cycle."""
        drive = Drive(np.atleast_1d(np.asarray(factor, dtype=float)), tensile_only=False)
        law, blocks = self.damage_law(), sequence_of(loading)
        if rule := RULES.get(self.mean_stress_rule):
            law = MeanStressDamage(law.C, law.m, curve=law, factor=rule.factor)
        if blocks is None:
            return [], loading.mean_rate(law, drive)[None]
        segments = segments_of(blocks, _MOST_SEGMENTS, float(np.median(self.m)), -np.inf)
        return segments, np.array([s.cycles * s.loading.mean_rate(law, drive) for s in segments])
