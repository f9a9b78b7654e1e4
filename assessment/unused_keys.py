"""Warnings for the keys of a case that have no effect on its life or its reliability."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..life.assembly import sn_thickness
from ..life.assessment_keys import WALL_STRESSES
from ..life.collapse import why_no_collapse
from ..life.fatigue import YEAR_KEYS, Fatigue
from ..life.loading import Spectrum
from ..life.loading_keys import LoadingKeys
from ..life.reliability.settings import ReliabilitySettings
from ..life.segments import sequence_of
from ..life.sn_curves import REFERENCE_THICKNESS
from ..life.toughness import correlation_of
from ..model.case import Case, plain_key
from ..model.conditions import TURNING_KEYS, Analysis, Crack, Load, Material
from ..model.problem import Problem
from .flange import has_flange_tip
from .lifetime import Lifetime
from .modes import BENDING
from .points import SHAPING_LAWS, LifePoint, holds_distribution, tidied
from .source import FINITE_ELEMENTS
from .static_load import SECONDARY, primary_and_secondary
from .surface import source_name

_FOR_SN_LIFE = {
    *(*LoadingKeys.model_fields, "conditions", "stress_factor", *YEAR_KEYS),
    *("required_cycles", "required_years", "sn", *WALL_STRESSES),
}
_CHANGE_THE_THEORY = ("contact", "large_displacement")


class UnusedKey(NamedTuple):
    """A key without effect. A `harmless` one could not mislead the reader of the result."""

    key: str
    reason: str
    harmless: bool = False
    shown: bool = False
    """Whether it still shapes a figure of the report, so that only a distribution is named."""


class KeyWarnings(NamedTuple):
    """Warnings that belong to the result, and those that only the person who runs it needs."""

    of_result: list[str]
    of_input: list[str]


def unused_key_warnings(
    case: Case, lives: Sequence[Lifetime], settings: ReliabilitySettings | None = None
) -> KeyWarnings:
    """Name each key that is given and that none of the lives uses.

    `settings` is None for `hullcrack life`.
    """
    by_life = [{one.key: one for one in _of_life(case, life)} for life in lives]
    unused = [one for key, one in by_life[0].items() if all(key in other for other in by_life)]
    unused += _of_command(case, lives, settings)
    tables = {**case.tables, "fatigue": tidied(case).table("fatigue")}
    keys: dict[tuple[str, bool], list[str]] = {}
    for key, reason, harmless, shown in unused:
        table, _, name = key.partition(".")
        given = tables.get(table, {}).get(name.partition(".")[0])
        sampled = settings is not None and holds_distribution(given) and table != "calibrate"
        if given is not None and (sampled or not (shown or _is_default(table, name, lives))):
            keys.setdefault((reason, harmless and not sampled), []).append(key)
    found = KeyWarnings([], [])
    for (reason, harmless), names in keys.items():
        verb = "has" if len(names) == 1 else "have"
        found[harmless].append(f"{', '.join(names)} {verb} no effect: {reason}.")
    return found


def _is_default(table: str, name: str, lives: Sequence[Lifetime]) -> bool:
    """Whether a key only repeats its default. The loading and the crack's length have none."""
    for life in lives:
        owner = (
            life.point.fatigue if table == "fatigue" else getattr(life.point.problem, table, None)
        )
        field = getattr(type(owner), "model_fields", {}).get(name)
        if field is None or name == "stress" or getattr(owner, name) != field.default:
            return False
    return True


def _of_command(
    case: Case, lives: Sequence[Lifetime], settings: ReliabilitySettings | None
) -> Iterator[UnusedKey]:
    for name in case.table("calibrate"):
        yield UnusedKey(f"calibrate.{name}", "only `hullcrack calibrate` reads that table", True)
    sweep = case.table("sweep")
    if "seed" in sweep and "sampling" not in sweep:
        yield UnusedKey("sweep.seed", "no range is sampled", True)
    if not any(life.point.values for life in lives):
        yield UnusedKey("sweep.skip_invalid", "the case has a single point", True)
    if settings is None:
        if all(life.history and life.last.kind != "through" for life in lives):
            for name in ("breakthrough", "through_k_source"):
                yield UnusedKey(f"fatigue.{name}", "the life ends before a through crack", True)
        for name in case.table("reliability"):
            reason = "only `hullcrack reliability` reads that table"
            yield UnusedKey(f"reliability.{name}", reason, True)
        return
    fatigue = lives[0].point.fatigue
    if settings.method in ("form", "sorm"):
        for name in ("samples", "seed"):
            yield UnusedKey(f"reliability.{name}", "this method draws no samples", True)
    if not settings.correlations:
        yield UnusedKey("reliability.correlation_of", "no correlations are given", True)
    if fatigue.grows and fatigue.sn is not None:
        for name in sorted(fatigue.sn.model_fields_set):
            yield UnusedKey(f"fatigue.sn.{name}", "the probability is that of crack growth")
    if fatigue.required_years is None and not fatigue.corrosion_rate:
        for name in YEAR_KEYS:
            yield UnusedKey(f"fatigue.{name}", "the required life is in cycles", True)


def _of_life(case: Case, life: Lifetime) -> Iterator[UnusedKey]:
    yield from _of_loading(case, life)
    curve = life.point.fatigue.sn
    if curve is not None and not curve.has_thickness_rule and curve.thickness is not None:
        yield UnusedKey("fatigue.sn.thickness", "this curve has no thickness_exponent")
    if curve is not None and curve.thickness_exponent is not None and _is_thin(life):
        yield UnusedKey("fatigue.sn.thickness_exponent", "the plate is not over 25 mm thick", True)
    if curve is not None and curve.mean_stress_rule.startswith("dnv") and not life.loading.trough:
        yield UnusedKey("fatigue.sn.mean_stress_rule", "no stress is negative", True)
    if life.point.fatigue.grows:
        yield from _of_crack(case, life)
        yield from _of_law(life)
        yield from _of_mean_stress(life)
        yield from _of_source(life)
        yield from _of_strength(life)
        yield from _of_static_load(life)
    elif life.point.fatigue.is_static:
        yield from _of_crack(case, life)
        yield from _of_source(life)
        yield from _of_strength(life)
        yield from _of_static_load(life)
        yield from _of_assessment(life)
    else:
        yield from _of_sn_life(life)


def _is_thin(life: Lifetime) -> bool:
    thickness = sn_thickness(life.point.fatigue, life.point.problem)
    return thickness is not None and thickness <= REFERENCE_THICKNESS


def _of_loading(case: Case, life: Lifetime) -> Iterator[UnusedKey]:
    problem, loading, ratio = life.point.problem, life.loading, life.point.fatigue.stress_ratio
    for name in Load.model_fields:
        if name not in {"stress", "ends", "end_condition", "case", *_keys_in_use(problem.load)}:
            reason = f"a life under {problem.load.kind} does not use it"
            if name == "profile":
                reason += ". A residual stress belongs in fatigue.static_load"
            yield UnusedKey(f"load.{name}", reason)
    as_written = _acts_as_written(problem)
    if (
        not as_written
        and "stress" in tidied(case).table("load")
        and (problem.load.stress != loading.peak or holds_distribution(case.table("load")))
    ):
        reason = "[fatigue] gives the stresses of this life"
        if life.setting is not None and life.setting.source.from_file:
            reason += ", and it only turns a table's column of K into Y"
        # A user's own structure has to name it, and so may a table.
        needed = problem.geometry.lists_loads or reason.endswith("Y")
        yield UnusedKey("load.stress", reason, needed)
    if life.point.fatigue.time_at_sea is None:
        yield UnusedKey("fatigue.history_sample_rate", "there is no time_at_sea", True)
    if ratio is not None and isinstance(loading, Spectrum) and not loading.has_ratio(ratio):
        yield UnusedKey("fatigue.stress_ratio", "every block has two stresses of its own")


def _acts_as_written(problem: Problem) -> bool:
    """Whether `load.stress` is the stress at which the load has the size that is written."""
    has_cases = bool(problem.geometry.load_cases(problem.load))
    return has_cases or problem.load.kind in (*SECONDARY, "combined")


def _of_crack(case: Case, life: Lifetime) -> Iterator[UnusedKey]:
    fatigue, crack = life.point.fatigue, case.table("crack")
    if "initial_crack" in map(plain_key, case.table("fatigue")):
        for name in ("length", "relative_length"):
            if name != "length" or crack.get(name) != fatigue.initial_crack:
                yield UnusedKey(f"crack.{name}", "the life starts from fatigue.initial_crack")
    if life.point.problem.geometry.track is None:
        for name in TURNING_KEYS[1:]:
            yield UnusedKey(f"crack.{name}", "crack.turning is not set")
    else:
        yield UnusedKey("crack.growth_exponent", "in a life the growth law sets each tip's rate")
    if fatigue.aspect_law in SHAPING_LAWS:
        yield UnusedKey("crack.aspect", f"the {fatigue.aspect_law} law sets the first shape too")
    if fatigue.aspect_law != "bell-vosikovsky":
        reason = (
            'it serves aspect_law = "bell-vosikovsky" alone. To raise the stress, use '
            "stress_factor, or scf in [fatigue.sn]"
        )
        yield UnusedKey("fatigue.scf", reason)
    if not life.point.problem.has_curved_front:
        for name in ("breakthrough", "through_k_source"):
            yield UnusedKey(f"fatigue.{name}", "this crack is through the thickness already")
    elif fatigue.breakthrough == "stop":
        yield UnusedKey("fatigue.through_k_source", 'it serves breakthrough = "continue"')
    if not has_flange_tip(life.point.problem):
        yield UnusedKey("fatigue.flange_tip", "this crack has no tip in a flange")


def _of_assessment(life: Lifetime) -> Iterator[UnusedKey]:
    fatigue, problem = life.point.fatigue, life.point.problem
    reason = "with no growth law only the extreme stresses count"
    for name in YEAR_KEYS:
        yield UnusedKey(f"fatigue.{name}", reason, True)
    if fatigue.criterion == "diagram" or problem.material.fracture_toughness is None:
        yield UnusedKey("fatigue.plastic_zone", "it serves a check of fracture alone")
    if life.loading.trough < 0:
        return
    if fatigue.max_stress is not None:
        for name in ("min_stress", "stress_range", "stress_ratio", "mean_stress"):
            yield UnusedKey(f"fatigue.{name}", reason, True)
    if fatigue.membrane_stress is not None and not life.point.split:
        yield UnusedKey("fatigue.membrane_range", reason, True)
    if fatigue.extreme_stress is not None and fatigue.extreme_stress >= 0:
        reason = "fatigue.extreme_stress stands for the loading"
        for name in (*LoadingKeys.model_fields, "conditions"):
            yield UnusedKey(f"fatigue.{name}", reason)
        if not _acts_as_written(problem):
            yield UnusedKey("load.stress", reason, problem.geometry.lists_loads)


def _of_law(life: Lifetime) -> Iterator[UnusedKey]:
    assert life.setting is not None
    fatigue, growth = life.point.fatigue, life.setting.growth
    if not fatigue.corrosion_rate:
        for name in ("coating_life", "corroding_thickness"):
            yield UnusedKey(f"fatigue.{name}", "there is no corrosion_rate")
    if fatigue.law == "klesnil-lukas" and not fatigue.threshold:
        yield UnusedKey("fatigue.law", "without a threshold this law is that of Paris")
    if (blocks := sequence_of(growth.loading)) is None or not np.ptp(blocks.max_stress):
        yield UnusedKey("fatigue.retardation", "no cycle has a higher peak than another")
    if growth.law.models_closure:
        yield UnusedKey("fatigue.tensile_only", "this law allows for crack closure itself")
        if not growth.reverses:
            yield UnusedKey("fatigue.threshold_spread_negative", "no stress is negative", True)
        if not fatigue.threshold:
            yield UnusedKey("fatigue.threshold_spread", "there is no threshold")
            yield UnusedKey("fatigue.threshold_spread_negative", "there is no threshold")
            yield UnusedKey("fatigue.p", "there is no threshold", True)
    elif not growth.reverses and fatigue.constants is None:
        yield UnusedKey("fatigue.tensile_only", "no stress is negative", True)
    always_open = not (fatigue.tensile_only and growth.reverses) and growth.loading.trough == 0
    by_range_alone = growth.law.stages() and (always_open or not fatigue.tensile_only)
    if (
        by_range_alone
        and growth.toughness is None
        and not (growth.plastic_zone or growth.retardation)
    ):
        reason = "this law takes the range of K alone, and there is no fracture_toughness"
        yield UnusedKey("fatigue.residual_stress", reason, True)
        if growth.body.response is None or not fatigue.tensile_only:
            secondary_only = not primary_and_secondary(fatigue.static_load)[0]
            linear = not life.point.problem.analysis.large_displacement
            if linear and (secondary_only or growth.yield_strength is None):
                yield UnusedKey("fatigue.static_load", reason)


def _of_mean_stress(life: Lifetime) -> Iterator[UnusedKey]:
    """The keys that only set the level of the cycles, if neither growth nor failure feels it."""
    assert life.setting is not None
    fatigue, growth, analysis = life.point.fatigue, life.setting.growth, life.point.problem.analysis
    by_range_alone = growth.law.stages() and not fatigue.tensile_only
    if (
        not by_range_alone
        or not fatigue.given("stress_range", "weibull", "sea_states", "history", "conditions")
        or (growth.plastic_zone or growth.retardation)
        or (analysis.large_displacement or analysis.contact)
        or life.point.problem.geometry.track is not None
        or (fatigue.sn is not None and fatigue.sn.mean_stress_rule != "none")
    ):
        return
    reason = "this law takes the range of K alone, and "
    unlimited = growth.toughness is None and growth.yield_strength is None
    if unlimited:
        reason += "[material] has neither fracture_toughness nor yield_strength"
    elif (fatigue.extreme_stress or 0) > 0 and not _fails_at_trough(life.last):
        reason += "fatigue.extreme_stress is the whole stress at failure, with no mean added"
    else:
        return
    names = [] if fatigue.conditions else ["mean_stress", "stress_ratio"]
    if fatigue.weibull is not None and fatigue.weibull.mean_stress is not None:
        names.append("weibull.mean_stress")
    if fatigue.conditions and all(
        one.given("stress_range", "weibull", "sea_states", "history") for one in fatigue.conditions
    ):
        names += ["conditions.mean_stress"] * any(one.mean_stress for one in fatigue.conditions)
    for name in names:
        yield UnusedKey(f"fatigue.{name}", reason, unlimited)


def _fails_at_trough(life: Lifetime) -> bool:
    """Whether the lowest stress may have ended the life: a positive extreme stress leaves it."""
    if life.loading.trough >= 0 and not life.point.split:
        return False
    if life.setting is None or life.history is None or life.fronts or life.point.split:
        return True
    growth = life.setting.growth
    sizes, cycles = life.history.sizes[:, -1:], life.history.cycles[-1:]
    with_it, without = (
        one.margins(sizes, cycles, one.intensity_in_service(sizes, cycles)).min()
        for one in (growth, replace(growth, trough=0.0))
    )
    return bool(with_it < without)


def _of_static_load(life: Lifetime) -> Iterator[UnusedKey]:
    static = life.point.fatigue.static_load
    if static is None:
        yield UnusedKey("fatigue.static_factor", "there is no static_load")
        return
    for name in sorted(static.model_fields_set - _keys_in_use(static)):
        if name not in ("ends", "end_condition"):
            yield UnusedKey(f"fatigue.static_load.{name}", "this static load does not use it")
        elif getattr(static, name) != getattr(life.point.problem.load, name):
            yield UnusedKey(f"fatigue.static_load.{name}", "the ends are those of [load]")


def _keys_in_use(load: Load) -> set[str]:
    """The keys that give the kind and the size of a load."""
    used = {"kind", *(key for kind in load.kinds for key in SECONDARY.get(kind, ()))}
    used.add("case")
    if load.kind == "combined":
        used.add("parts")
    elif load.case is not None and load.kind != "crack-face":
        return used
    elif load.kind != "fixed-ends" and not (load.kind == "crack-face" and load.profile):
        used.add("stress")
    return used if load.profile == "faulkner" else used - {"eta"}


def _of_source(life: Lifetime) -> Iterator[UnusedKey]:
    assert life.setting is not None
    point, source = life.point, life.setting.source
    problem = point.problem
    name = source_name(point) if problem.has_curved_front else point.fatigue.k_source
    bends = any(sample.get(BENDING, 0.0) > 1e-6 for sample in source.samples.values())
    through = problem.has_curved_front and point.fatigue.breakthrough == "continue"
    alone = point.split is None and point.fatigue.static_load is None
    one_stress = alone and problem.load.kind == "tension"
    bends = (bends and not problem.has_curved_front) or (through and not one_stress)
    if not bends and (problem.has_curved_front or source.samples):
        yield UnusedKey("fatigue.bending_share", "this crack has no bending K that counts")
    if problem.has_curved_front and (life.fronts or point.section_model is not None):
        yield UnusedKey("fatigue.k_route", "the opening is read for through cracks only")
    if point.section_model is not None:
        yield UnusedKey("load.end_condition", "only a solid model has it")
    yield UnusedKey("analysis.weight_function", "only `hullcrack run` tabulates it", True)
    if name in (None, FINITE_ELEMENTS):
        return
    reason = f"K comes from {source.words}, and not from finite elements"
    for key in ("fatigue.k_route", "load.end_condition"):
        yield UnusedKey(key, reason)
    static = point.fatigue.static_load
    solves = static is not None and not problem.has_curved_front
    solves = solves and "static K from finite elements" in source.words
    solves |= through and point.fatigue.through_k_source == FINITE_ELEMENTS
    for key in _CHANGE_THE_THEORY if solves else Analysis.model_fields:
        yield UnusedKey(f"analysis.{key}", reason, key not in _CHANGE_THE_THEORY)
    if has_flange_tip(problem):
        yield UnusedKey("fatigue.flange_tip", reason, True)
    if not (bends or _converts_energy(problem.material)):
        yield UnusedKey("material.poissons_ratio", reason, True)
    if source.from_file and source.solved and point.fatigue.collapse != "hinge":
        yield UnusedKey("load.ends", reason, True)


def _of_strength(life: Lifetime) -> Iterator[UnusedKey]:
    problem = life.point.problem
    if not _takes_modulus(life.point) and not problem.geometry.lists_loads:
        yield UnusedKey("material.thermal_expansion", "no temperature changes", True)
    limits = problem.material.fracture_toughness, problem.material.yield_strength
    if limits == (None, None):
        reason = "[material] has neither fracture_toughness nor yield_strength"
        yield UnusedKey("fatigue.extreme_stress", reason)
    if life.point.fatigue.criterion != "diagram":
        reason = 'only criterion = "diagram" lets the assessment diagram end the life'
        yield UnusedKey("fatigue.yield_plateau", reason)
        drawn = None not in limits and life.point.fatigue.grows
        if problem.material.critical_ctod is None:
            yield UnusedKey("material.tensile_strength", reason, True, drawn)
        converts = _from_strain(life) or _converts_energy(problem.material)
        if not (_takes_modulus(life.point) or converts):
            yield UnusedKey(
                "material.youngs_modulus", "a linear K does not depend on it", True, drawn
            )
    if problem.material.yield_strength is None:
        yield UnusedKey("fatigue.collapse", "there is no material.yield_strength")
    elif problem.has_curved_front:
        yield UnusedKey("fatigue.collapse", "a surface crack has its own solution for collapse")
    elif reason_not := why_no_collapse(problem):
        yield UnusedKey("fatigue.collapse", reason_not)
    elif problem.load.kind != "tension":
        yield UnusedKey("fatigue.collapse", "under a moment the ligament always bends", True)


def _from_strain(life: Lifetime) -> bool:
    return isinstance(life.loading, Spectrum) and life.loading.origin.from_strain


def _converts_energy(material: Material) -> bool:
    """Whether the toughness comes from a J, by way of the elastic constants."""
    return correlation_of(material) in ("ctod", "j", "upper-shelf")


def _takes_modulus(point: LifePoint) -> bool:
    static = point.fatigue.static_load
    kinds = (*point.problem.load.kinds, *(static.kinds if static else ()))
    return point.problem.analysis.large_displacement or "fixed-ends" in kinds


def _of_sn_life(life: Lifetime) -> Iterator[UnusedKey]:
    curve = life.point.fatigue.sn
    assert curve is not None
    reason = "without a growth law there is only the S-N life"
    for name in Fatigue.model_fields:
        if name not in _FOR_SN_LIFE:
            yield UnusedKey(f"fatigue.{name}", reason)
    for name in [*Crack.model_fields, "relative_length"]:
        yield UnusedKey(f"crack.{name}", reason)
    if (weibull := life.point.fatigue.weibull) is not None and curve.mean_stress_rule == "none":
        own = "stress_ratio" if weibull.mean_stress is None else "weibull.mean_stress"
        for name in (own, "mean_stress"):
            yield UnusedKey(f"fatigue.{name}", "an S-N curve takes the stress range alone", True)
    by_elements = curve.stress == "hot-spot" and curve.scf is None
    for name in Material.model_fields:
        if not {"poissons_ratio": by_elements, "youngs_modulus": _from_strain(life)}.get(name):
            yield UnusedKey(f"material.{name}", reason, True)
    if not by_elements:
        for key in ("load.kind", "load.ends", *(f"analysis.{n}" for n in Analysis.model_fields)):
            yield UnusedKey(key, "this S-N life needs no finite elements", True)
