"""The warnings of a life: what its reader has to know before trusting it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..life.collapse import collapse_ratio, why_no_collapse
from ..life.constants import HIGH_RATIO, LOW_RATIO_CONSTANTS
from ..life.corrosion import MOST_THINNING
from ..life.growth import Growth
from ..life.history import History
from ..life.laws import Law
from ..life.loading import Loading, Spectrum
from ..life.sampled import Value
from ..model.arrays import Flags, Floats
from .flange import FlangePath
from .loading_checks import law_warnings, origin_warnings
from .model_warnings import model_warnings
from .modes import LARGE_DISPLACEMENT, TIP_RATIO, sampled_values
from .points import LifePoint
from .prepared import PreparedCrack
from .source import FINITE_ELEMENTS
from .static_load import counts_for_collapse, primary_and_secondary
from .two_tips import OtherTipPath, tips_may_differ

_USUAL_RATES = (1e-6, 3e-2)
"""mm/cycle at 20 MPa sqrt(m). Metals lie well inside, and a slip of a thousand falls outside."""
_USUAL_THRESHOLDS = (0.5, 15.0)
"""MPa sqrt(m). Steel's 2 to 8, with a slip of the 31.6 between the usual units, falls outside."""
_FEW_REPEATS = 20
_NOTABLE = 0.05
"""The relative change of K, or share of the damage, that is worth a warning."""


def life_warnings(prepared: PreparedCrack, history: History, last: bool = True) -> tuple[str, ...]:
    """Every warning about the growth of one crack, which may not be the `last` kind of its life."""
    checks = (
        *[_of_the_end] * last,
        _of_the_source,
        _of_the_tips,
        _of_large_displacements,
        _of_the_response,
        _of_the_constants,
        law_warnings,
        _of_closure,
        *[_of_the_loading] * last,
        _of_collapse,
    )
    if prepared.point.fatigue.is_static:
        checks = _of_the_source, _of_large_displacements, _of_the_response, _of_collapse
    return (
        *prepared.source.notes,
        *model_warnings(prepared.model_warnings, prepared.point.crack.length, history.final_crack),
        *(text for check in checks for text in check(prepared, history)),
    )


def stress_warnings(point: LifePoint, loading: Loading) -> Iterator[str]:
    """Warnings about stresses too high for a life by crack growth or by an S-N curve."""
    factor, strength = point.fatigue.stress_factor, point.problem.material.yield_strength
    peak, trough = float(factor * loading.peak), float(factor * loading.trough)
    yield from origin_warnings(point.fatigue, loading, point.problem.material.youngs_modulus)
    if point.fatigue.extreme_stress is not None and point.fatigue.grows:
        extreme = factor * point.fatigue.extreme_stress
        if trough < extreme < peak:
            yield (
                f"fatigue.extreme_stress gives {extreme:.4g} MPa for fracture and collapse, but "
                f"the fatigue loading itself reaches {trough if extreme < 0 else peak:.4g} MPa."
            )
        peak, trough = max(peak, extreme), min(trough, extreme)
    if max(peak, -trough) > 1e4:
        yield "The peak stress is over 10,000 MPa. A stress without a unit is read in MPa."
    if strength is None:
        return
    if -trough > strength:
        yield (
            f"The stress falls to {trough:.4g} MPa, a compression past material.yield_strength "
            f"({strength:g} MPa). The section would yield or buckle, which this life leaves out."
        )
    unchecked = not point.fatigue.has_crack or (
        not point.problem.has_curved_front and why_no_collapse(point.problem)
    )
    if peak > strength and unchecked:
        yield (
            f"The stress rises to {peak:.4g} MPa, past material.yield_strength ({strength:g} MPa). "
            "The section would yield, which this life leaves out."
        )


def mixing_warnings(loading: Spectrum, life: float) -> Iterator[str]:
    """A warning if classes of cycles are taken as well mixed in a life of only a few repeats."""
    repeats = life / loading.cycles.sum()
    if loading.sequence is None and 0 < repeats < _FEW_REPEATS and loading.cycles.size > 1:
        yield (
            f"The life is only {repeats:.2g} times the spectrum, which is taken as well mixed. "
            "If its classes come one after another, give them as blocks."
        )


def _span(lengths: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{a:.3g}" for a in (lengths.min(), lengths.max())))


def _of_the_end(prepared: PreparedCrack, history: History) -> Iterator[str]:
    point, growth, final = prepared.point, prepared.growth, history.final_crack
    geometry, crack = point.problem.geometry, point.crack
    if history.stopped_by == "geometry":
        yield from prepared.source.end_notes
        unchecked = growth.toughness is None and growth.yield_strength is None
        corrosion = growth.corrosion
        wasted = corrosion and corrosion.loss(history.cycles[-1:]) > 0.99 * MOST_THINNING
        if wasted:
            yield "Corrosion has taken nearly all of the thickness."
        elif unchecked:
            yield (
                "Neither material.fracture_toughness nor yield_strength is given, so the crack "
                "grows as far as K is known. The body may fail sooner."
            )
        # A surface crack may end early by reaching the plate's edges.
        by_source = prepared.source.from_file or not point.problem.has_curved_front
        if by_source and not wasted and final < 0.85 * geometry.crack_limit(crack):
            yield (
                f"K from {prepared.source.words} ends at {final:.4g} mm and is not extrapolated: "
                "the life is that to this length."
            )
    stiffener = geometry.cracked_stiffener()
    junctions = set(geometry.breakpoints(crack)) - {stiffener.outstand if stiffener else None}
    at_breakpoint = any(abs(final - junction) < 0.02 * junction for junction in junctions)
    if at_breakpoint and history.stopped_by in ("threshold", "fracture") and history.cycles[-1] > 0:
        edges = geometry.track.breakthroughs if geometry.track else ()
        at_edge = min(junctions, key=lambda at: abs(final - at)) in edges
        place = (
            "where one tip breaks through, and" if at_edge else "next to a step or junction, where"
        )
        yield (
            f"The life ends at {final:.4g} mm, {place} K tends to zero "
            "or to infinity and says little about a real crack. Assess one just beyond it too."
        )


def _of_the_source(prepared: PreparedCrack, history: History) -> Iterator[str]:
    source, point = prepared.source, prepared.point
    if source.trusted is not None and not (inside := source.trusted(history.sizes)).all():
        span = _span(history.sizes[0, ~inside])
        yield f"K from {source.words} is used outside its range at a = {span} mm."
    flange = source.follower
    if (
        isinstance(flange, FlangePath)
        and flange.fractures
        and flange.parts_at < history.final_crack
    ):
        yield (
            f"The flange's ligament fractures when the web's crack is {flange.parts_at:.4g} mm "
            "long. The life goes on from there with the flange severed, as if that crack stops."
        )
    stiffener = point.problem.geometry.cracked_stiffener()
    in_plate = stiffener is not None and history.final_crack > stiffener.web_depth
    if in_plate and (point.fatigue.k_source or FINITE_ELEMENTS) != FINITE_ELEMENTS:
        yield (
            "The crack enters the plate, where bending K can be many times the membrane K. "
            f'Check that {source.words} includes it, or use k_source = "fe".'
        )
    elif in_plate and point.fatigue.bending_share == 1:
        yield (
            "In the plate the whole bending K of the worse face counts. That errs on the safe "
            "side, for the crack's faces touch, which a shell leaves out: see bending_share."
        )
    if (point.crack.angle or point.problem.load.kind == "shear") and not point.crack.turning:
        cause = "crack.angle" if point.crack.angle else "load.kind"
        yield (
            f"The crack slides as it opens ({cause}). It is grown in its own plane, though it "
            "would turn: see crack.turning."
        )


def _of_the_tips(prepared: PreparedCrack, history: History) -> Iterator[str]:
    source, point, growth = prepared.source, prepared.point, prepared.growth
    if history.final_crack <= point.crack.length or isinstance(source.follower, OtherTipPath):
        return
    if point.crack.turning:  # each tip has gone at its own rate
        return
    problem, last = point.problem, point.crack.replace(length=history.final_crack)
    if problem.geometry.cracked_stiffener() is None and problem.geometry.branch_tips(last):
        yield (
            "The cracks in the stiffeners' webs follow the length of that in the plate. They are "
            "neither grown by their own K nor checked for fracture."
        )
    lengths = history.sizes[0]
    unequal: Flags = sampled_values(source.samples, TIP_RATIO, lengths) < 1 - _NOTABLE
    remedy = ""
    if tips_may_differ(point.problem, point.fatigue.static_load):
        by_elements = point.fatigue.k_source in (None, FINITE_ELEMENTS)
        if (by_elements and point.fatigue.k_route == "integral") or math.isclose(
            growth.loading.peak, -growth.loading.trough
        ):
            return
        unequal = np.ones_like(unequal)
        remedy = ' With k_source = "fe" and k_route = "integral" each grows by its own K.'
    if unequal.any():
        yield (
            f"The crack's tips differ in K at a = {_span(lengths[unequal])} mm, but are kept at "
            "one length and grown by the worse K. That need not be on the safe side: the worse "
            f"tip alone may grow faster.{remedy}"
        )


def _of_large_displacements(prepared: PreparedCrack, history: History) -> Iterator[str]:
    source, growth, problem = prepared.source, prepared.growth, prepared.point.problem
    lengths, cycles = history.sizes[0], history.cycles
    if problem.analysis.large_displacement and source.solved and not source.from_file:
        return
    if source.large_displacement is None:
        per_stress = sampled_values(source.samples, LARGE_DISPLACEMENT, lengths)
    else:
        per_stress = source.large_displacement(lengths)
    stress = np.maximum(growth.peak_stress(cycles), -growth.trough_stress(cycles))
    change = np.abs(per_stress) * stress
    if (over := change > _NOTABLE).any():
        yield (
            f"Linear theory is out of its range from a = {lengths[over][0]:.3g} mm: at the largest "
            f"stress, {np.max(stress):.4g} MPa, large displacements would change K by over "
            f"{_NOTABLE:.0%} (see analysis.large_displacement). This life takes the linear K."
        )


def _of_the_response(prepared: PreparedCrack, history: History) -> Iterator[str]:
    point, growth = prepared.point, prepared.growth
    problem, static = point.problem, point.fatigue.static_load
    by_elements = bool(prepared.source.solved) and not prepared.source.from_file
    if problem.analysis.contact and by_elements and growth.reverses and not growth.body.response:
        yield (
            f"With analysis.contact the {problem.model} model is solved under a positive stress "
            "alone. Its K under a negative stress is taken from that, as in a linear analysis."
        )
    if static is None:
        return
    primary, secondary = primary_and_secondary(static)
    left_out = [kind for kind in primary if not counts_for_collapse(problem, static, kind)]
    left_out += ["body force"] * bool("fixed-ends" in secondary and static.body_force)
    if left_out and growth.yield_strength is not None:
        yield f"The static {' and '.join(left_out)} counts in K, but not for plastic collapse."
    if point.fatigue.is_static:
        return
    k = growth.intensity_in_service(history.sizes, history.cycles).elastic_response
    closes = k is not None and bool((k.static_opening[0] < 0).any())
    if closes and not growth.tensile_only and growth.law.stages():
        yield (
            "The static load presses the crack shut, but the whole range of K counts, so it does "
            "not slow the growth. Set fatigue.tensile_only = true to let it."
        )
    if history.stopped_by == "threshold" and closes and secondary:
        yield (
            f"The crack stops at {history.final_crack:.4g} mm in compressive residual stress, "
            "which overloads may relax. Try a lower fatigue.static_factor before relying on it."
        )


@dataclass(frozen=True, eq=False)
class _AboveRatio(Law):
    """The Paris law for the cycles whose stress ratio is at least `least`, and no other growth."""

    least: float = -math.inf

    def _rate(self, k_range: Floats, ratio: Value, threshold: Value) -> Floats:
        return np.asarray(k_range**self.m * (ratio >= self.least - 1e-9))


def _initial_rate(growth: Growth, history: History) -> float:
    sizes, cycles = history.sizes[:, :1], history.cycles[:1]
    return float(growth.rates(sizes, cycles, growth.intensity_in_service(sizes, cycles)).sum())


def _of_the_constants(prepared: PreparedCrack, history: History) -> Iterator[str]:
    growth, fatigue = prepared.growth, prepared.point.fatigue
    law = growth.law
    rates = [stage.C * 20.0**stage.m for stage in law.stages()]
    rate = float(rates[-1] if rates else replace(law, threshold=0.0).rate(20.0))
    if math.isfinite(rate) and not _USUAL_RATES[0] < rate < _USUAL_RATES[1]:
        yield (
            f"These constants give {rate:.2g} mm/cycle at 20 MPa sqrt(m), where steel gives "
            f"about 1e-4. Check {'rate_table' if fatigue.rate_table else 'C'} against rate_unit "
            "and k_unit."
        )
    if law.threshold and not _USUAL_THRESHOLDS[0] <= law.threshold <= _USUAL_THRESHOLDS[1]:
        yield (
            f"fatigue.threshold is {law.threshold:.3g} MPa sqrt(m), where steel has 2 to 8. A bare "
            f'number is read in {fatigue.k_unit}: give its unit, as in "2 MPa*sqrt(m)" or the '
            'equal "63 N/mm^1.5".'
        )
    if fatigue.constants in LOW_RATIO_CONSTANTS:
        high, whole = (
            _initial_rate(replace(growth, law=_AboveRatio(1.0, 3.0, least=least)), history)
            for least in (HIGH_RATIO, -math.inf)
        )
        if high > _NOTABLE * whole:
            yield (
                f"fatigue.constants: '{fatigue.constants}' holds for a stress ratio R below "
                f"{HIGH_RATIO}, but cycles above that, with any residual stress, do "
                f"{high / whole:.0%} of the damage. The life may be far too long: use a high-r set."
            )


def _of_closure(prepared: PreparedCrack, history: History) -> Iterator[str]:
    growth, fatigue = prepared.growth, prepared.point.fatigue
    modes = growth.body.modes(history.sizes)
    closed = (modes.reverse[0] > 1e-3) & (modes.opening[0] < 1e-3 * modes.reverse[0])
    closed &= modes.sliding[0] < 1e-3
    other_tip_opens = isinstance(prepared.source.follower, OtherTipPath)
    if closed.any() and growth.loading.peak > 0 and not other_tip_opens:
        yield (
            f"Y is negative at a = {_span(history.sizes[0, closed])} mm: a positive stress closes "
            f"the crack there, and only a negative one opens it. Check the sign of K from "
            f"{prepared.source.words}."
        )
    if not growth.reverses or fatigue.static_load is not None:
        return
    paris = replace(growth, law=_AboveRatio(1.0, 3.0))
    tensile, whole = (
        _initial_rate(replace(paris, tensile_only=choice), history) for choice in (True, False)
    )
    if whole and not tensile and history.life == math.inf and not closed.any():
        remedy = "Give it as residual_stress" + (
            ", or set tensile_only = false."
            if fatigue.tensile_only and growth.law.stages()
            else "."
        )
        yield (
            "The loading never opens the crack. Near a weld, residual stress does, and the crack "
            f"grows in compression too. {remedy}"
        )
    elif (
        fatigue.constants == "iiw"
        and not fatigue.model_fields_set & {"tensile_only", "residual_stress"}
        and tensile < (1 - _NOTABLE) * whole
    ):
        yield (
            "Only the tensile part of each cycle counts here. In an as-welded joint the whole "
            "range does: set fatigue.tensile_only to false for one, or else to true."
        )


def _of_the_loading(prepared: PreparedCrack, history: History) -> Iterator[str]:
    fatigue, loading = prepared.point.fatigue, prepared.growth.loading
    if isinstance(loading, Spectrum):
        yield from mixing_warnings(loading, history.life)
    if fatigue.sn and fatigue.corrosion_rate:
        yield "The S-N life leaves out the thinning by corrosion."


def _of_collapse(prepared: PreparedCrack, history: History) -> Iterator[str]:
    point, growth = prepared.point, prepared.growth
    problem = point.problem
    if growth.yield_strength is None or problem.has_curved_front or why_no_collapse(problem):
        return
    if point.fatigue.collapse == "hinge" or problem.load.kind != "tension":
        return
    load = float(np.max(growth.peak_stress(history.cycles[-1:])))
    if point.split is not None:
        load = float(point.split.at(load).membrane)
    load /= float(growth.yield_strength)
    last = problem.with_crack(length=history.final_crack)
    if isinstance(other := prepared.source.follower, OtherTipPath):
        last = other.shape(problem, history.final_crack)
    if collapse_ratio(last, hinge=True) < 0.98 * min(load, collapse_ratio(last)):
        when = (
            "the end of this life" if point.fatigue.grows else f"a = {history.final_crack:.4g} mm"
        )
        yield (
            "Collapse is judged on the net section, as if the ligament were kept straight. With "
            f"ends that are free to turn it yields in bending before {when}: see "
            'collapse = "hinge".'
        )
