"""The reliability of a case: its distributions, and the life for each of their samples."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from ..life.body import CurveBody
from ..life.marching import Precision
from ..life.reliability.inspections import Survey
from ..life.reliability.outlook import Outlook, Year, look_ahead
from ..life.reliability.planning import Target
from ..life.reliability.sampling import Lives, Probability, weighted_share
from ..life.reliability.service import Model, ReliabilityEstimates, Service, estimate
from ..life.reliability.settings import ReliabilitySettings
from ..life.reliability.variables import KEY, Joint, Variable
from ..life.two_stress import PairedBody
from ..model.case import Case
from ..model.errors import AnalysisError, InputError, suggest
from .dimensions import reshaping, varied_body
from .hot_spot_stress import sn_factor
from .inspections import MOST_YEARS, check_measurements, outlook_warnings, read_programme
from .lifetime import Lifetime, lifetime_of
from .loading_checks import check_sampled_loading
from .models import GrowthModel, SnModel
from .path import SLIVER
from .points import AssessmentContext, LifePoint, life_points, tidied
from .prepared import PreparedCrack, loading_of, prepare
from .risk_points import check_count, single_distributions
from .source import LengthRange
from .static_load import SECONDARY
from .surface import grows_freely_in_solid
from .uncertain import find_uncertain, with_numbers

_STRESS_KEYS = tuple(
    f"fatigue.{start}"
    for start in (
        "max_",
        "min_",
        "mean_",
        "stress_f",
        "stress_r",
        "extreme",
        "weibull",
        "residual",
        "static",
        "membrane",
    )
)
_FOR_MEDIAN = Precision(1e-6, 0.2)
"""The life of the median inputs only gives warnings, and a sentence of the report."""
_FAR_SCORE = 5.5
_SHORTEST = 1e-4
"""Of the crack's limit: shorter cracks take the Y of this one."""
_MANY_FAILURES = 20
"""In one year, for a plain count of them to be used."""


@dataclass(frozen=True, eq=False)
class ReliabilityPlan:
    """A checked reliability case: its crack, uncertain inputs, settings and inspections."""

    case: Case
    """With every distribution at its median."""
    point: LifePoint
    variables: Mapping[str, Variable]
    settings: ReliabilitySettings
    surveys: Sequence[Survey]
    target: Target | None = None
    place: tuple[int, int] = (0, 1)
    """The number of `point` among those of `case`, and their count."""

    @property
    def unit(self) -> str:
        if self.point.fatigue.is_static:
            return "load_factor"
        return "cycles" if self.point.fatigue.required_years is None else "years"

    @property
    def outcome(self) -> str:
        """The key of summary.json that holds the distribution of the life, or of the reserve."""
        return "reserve_on_load" if self.point.fatigue.is_static else f"life_{self.unit}"

    @property
    def required(self) -> float:
        """The required life; with no growth law, the load itself."""
        return self.point.fatigue.required_years or self.point.fatigue.required_cycles or 1.0


@dataclass(frozen=True, eq=False)
class Risk:
    """The reliability of a case, beside the life of its median inputs."""

    plan: ReliabilityPlan
    median: Lifetime
    reliability: ReliabilityEstimates
    warnings: Sequence[str]
    outlook: Outlook | None = None

    @property
    def updated(self) -> Sequence[Probability | None]:
        """By each time of the service and by the required life, given the inspections on record."""
        if self.outlook is None or all(survey.is_plain for survey in self.plan.surveys):
            return self.reliability.best(updated=True)
        return self.outlook.updated


def plan_reliability(case: Case) -> ReliabilityPlan:
    """Check a case without lists, and read its distributions and inspections."""
    plan, *others = reliability_plans(case)
    if others:
        raise InputError(", ".join(plan.point.values), "this is for one crack", "Give one value")
    return plan


def reliability_plans(case: Case) -> list[ReliabilityPlan]:
    """A checked plan for each combination of a case's lists."""
    plans: list[ReliabilityPlan] = []
    for single, cells in single_distributions(case):
        single = tidied(single)
        variables = find_uncertain(single)
        median = with_numbers(single, {key: one.median for key, one in variables.items()})
        points = life_points(median)
        check_count(len(plans) + len(points))
        for number, point in enumerate(points):
            plan = _plan(median, replace(point, values={**point.values, **cells}), variables)
            plans.append(replace(plan, place=(number, len(points))))
    return plans


def _plan(median: Case, point: LifePoint, variables: Mapping[str, Variable]) -> ReliabilityPlan:
    fatigue = point.fatigue
    if not variables and not fatigue.growth_data:
        example = '{ distribution = "lognormal", mean = 10, cov = 0.2 }'
        raise InputError("fatigue", "nothing is uncertain", f"Replace a number by {example}")
    if not (fatigue.given("required_cycles", "required_years") or fatigue.is_static):
        raise InputError(
            "fatigue.required_cycles", "this key is missing", "Add it or required_years"
        )
    if "load.stress" in variables:
        raise InputError("load.stress", "[fatigue] sets the stress", "Put the distribution there")
    if fatigue.grows and grows_freely_in_solid(point):
        remedy = 'Use a formula such as "newman_raju", or give an aspect_law'
        raise InputError("fatigue.k_source", "a free front is too slow to sample", remedy)
    _check_loads(point, variables)
    initial = variables.get("fatigue.initial_crack")
    settings, surveys, target = read_programme(median.table("reliability"), point, initial)
    _pairs(settings, [*variables, *["fatigue.C", "fatigue.m"] * bool(fatigue.growth_data)])
    return ReliabilityPlan(median, point, variables, settings, surveys, target)


def assess_risk(plan: ReliabilityPlan, context: AssessmentContext) -> Risk:
    """Find K, grow the median crack, and estimate the probability of failure."""
    point, variables = plan.point, dict(plan.variables)
    files = context.read(point.fatigue, point.problem)
    check_sampled_loading(point.fatigue, loading_of(point, files), variables)
    prepared, notes = None, _cut_off(variables)
    fitted: dict[tuple[str, str], float] = {}
    if point.fatigue.has_crack:
        reach = _reach(plan)
        prepared = prepare(point, files, context, reach)
        point = prepared.point
        static = point.fatigue.static_load
        if static and isinstance(static.profile, str) and "material.yield_strength" in variables:
            notes.append(
                f"The residual stress '{static.profile}' is that of the median yield strength. "
                "Give fatigue.static_factor a distribution, and correlate the two."
            )
        if prepared.fit is not None:
            variables, fitted = _with_fitted_scatter(variables, prepared)
    given = _pairs(plan.settings, list(variables))
    of_values = plan.settings.correlation_of == "values"
    joint = Joint(variables, given if of_values else {}, fitted | ({} if of_values else given))
    median = lifetime_of(point, files, context, prepared, _FOR_MEDIAN)
    model: Model
    if prepared is None:
        model = SnModel(point, loading_of(point, files), sn_factor(point, context))
        if fixed := [key for key in variables if key.startswith(("geometry.", "material."))]:
            raise InputError(fixed[0], "an S-N life does not use it", "Vary fatigue.sn.scf instead")
    else:
        body_for, interpolation_notes = varied_body(
            plan.case, prepared, variables, files, context, reach, plan.place
        )
        model = GrowthModel(prepared, body_for)
        notes += interpolation_notes + _beyond_source(plan, prepared, reach)
    over = model.over if isinstance(model, GrowthModel) else None
    service = Service(joint, model, plan.required, plan.surveys, over)
    settings = plan.settings
    found = estimate(service, settings.method, settings.samples, settings.seed, context.progress)
    outlook = _outlook(plan, found)
    notes += found.notes
    if outlook is not None:
        check_measurements(outlook, plan.unit)
        notes += outlook_warnings(outlook, plan.unit)
    return Risk(plan, median, found, (*median.warnings, *notes), outlook)


def _outlook(plan: ReliabilityPlan, found: ReliabilityEstimates) -> Outlook | None:
    """The years and the plan. Where only the years are given, a fifth of the samples will do."""
    settings = plan.settings
    asked = plan.target is not None or not all(survey.is_plain for survey in plan.surveys)
    yearly = plan.unit == "years" and plan.required <= MOST_YEARS
    if settings.method in ("form", "sorm") or not (asked or yearly):
        return None
    samples = settings.samples
    if settings.method == "all":
        samples = max(samples // (2 if asked else 5), 100)
    centres = [design.point for design in list(found.designs.values())[::3]]
    try:
        outlook = look_ahead(
            found.service,
            plan.target,
            samples=samples,
            seed=settings.seed,
            yearly=yearly,
            centres=None if settings.method == "monte-carlo" else centres,
        )
    except AnalysisError as error:
        problem = f"Far out in the tails of the inputs, {error}. Cut them off with low and high"
        if asked:
            raise AnalysisError(problem) from None
        found.notes.append(f"There is no annual probability. {problem}.")
        return None
    if asked or plan.surveys or found.lives is None or settings.method != "all":
        return outlook
    return replace(outlook, years=[_narrower(year, found.lives) for year in outlook.years])


def _narrower(year: Year, lives: Lives) -> Year:
    """The year by Monte Carlo's lives, where they tell more than the outlook's own samples.

    Those are aimed at early failures, so few of them last into the years in which many fail.
    """
    below = lives.spent + np.append(0, lives.counts.cumsum())
    before, after = np.interp([year.since, year.until], lives.edges, below).tolist()
    before *= year.since > 0  # the first year has the lives of zero
    failed, standing = after - before, len(lives) - before
    if failed < _MANY_FAILURES:
        return year
    plain = weighted_share(failed, failed, standing, standing)
    own = year.prior
    return year if own is not None and own.spread <= plain.spread else replace(year, prior=plain)


def _check_loads(point: LifePoint, variables: Mapping[str, Variable]) -> None:
    """Refuse the distributions that K, which is found once, could not follow."""
    analysis, fatigue, static = point.problem.analysis, point.fatigue, point.fatigue.static_load
    loads = [point.problem.load, *[static] * (static is not None)]
    by_elements = fatigue.has_crack and fatigue.k_source in (None, "fe")
    nonlinear = by_elements and (analysis.large_displacement or (analysis.contact and static))
    elastic = "material.youngs_modulus", "material.thermal_expansion"
    for key in variables:
        if key.startswith("fatigue.static_load."):
            remedy = "Give fatigue.static_factor the distribution"
            raise InputError(key, "the static load is solved once", remedy)
        if key.startswith("load.") and point.problem.load.kind in ("combined", *SECONDARY):
            remedy = "Give fatigue.stress_factor the distribution"
            raise InputError(key, "the load is solved once", remedy)
        if key in elastic and any(one and "fixed-ends" in one.kinds for one in loads):
            remedy = "Give fatigue.stress_factor or fatigue.static_factor the distribution"
            raise InputError(key, "the stress between fixed ends is solved once", remedy)
        if nonlinear and (reshaping(key) or key.startswith((*_STRESS_KEYS, elastic[0]))):
            raise InputError(
                key,
                "a nonlinear K is found for one body and one loading, so this cannot be uncertain",
                "Give a number and make fatigue.k_factor uncertain, or use a linear analysis",
            )


def _pairs(settings: ReliabilitySettings, keys: Sequence[str]) -> dict[tuple[str, str], float]:
    def key_of(name: str) -> str:
        matches = [key for key in keys if f".{key}".endswith(f".{name}")]
        if len(matches) != 1:
            raise InputError(KEY, f"'{name}' is not one uncertain input", suggest(name, keys))
        return matches[0]

    pairs: dict[tuple[str, str], float] = {}
    for *names, correlation in settings.correlations:
        first, second = sorted(map(key_of, names))
        if first == second or (first, second) in pairs:
            raise InputError(KEY, f"{first} and {second} are paired twice", "Remove one pair")
        pairs[first, second] = correlation
    return pairs


def _reach(plan: ReliabilityPlan) -> LengthRange:
    """The crack lengths for which any sample may need K."""
    point, variables = plan.point, plan.variables
    start, end = point.crack.length, point.fatigue.final_crack or math.inf
    floor = _SHORTEST * point.problem.geometry.crack_limit(point.crack)
    for crack in _first_cracks(plan):
        shortest = max(crack.quantile(-_FAR_SCORE), floor) if isinstance(crack, Variable) else crack
        start = min(start, shortest)
    if final := variables.get("fatigue.final_crack"):
        end = final.quantile(_FAR_SCORE)
    if point.fatigue.plastic_zone != "none":
        end = math.inf
    return LengthRange(start / 2) if any(map(reshaping, variables)) else LengthRange(start, end)


def _first_cracks(plan: ReliabilityPlan) -> list[Variable | float]:
    """The initial crack, and that which each repair leaves."""
    initial = plan.variables.get("fatigue.initial_crack", plan.point.crack.length)
    return [initial, *(survey.repair for survey in plan.surveys if survey.repair is not None)]


def _with_fitted_scatter(
    variables: Mapping[str, Variable], prepared: PreparedCrack
) -> tuple[dict[str, Variable], dict[tuple[str, str], float]]:
    """Log C and m as jointly normal, with the moments of the specimens' own constants."""
    assert prepared.fit is not None
    if len(prepared.fit.each) < 3:
        if variables:
            return dict(variables), {}
        raise InputError(
            "fatigue.growth_data", "it shows no scatter", "Give three specimens or more"
        )
    unit = prepared.point.fatigue.unit_of_c
    log_c, m = np.array([(math.log(one.C / unit(one.m)), one.m) for one in prepared.fit.each]).T
    fitted = {
        "fatigue.C": Variable(
            stats.lognorm(log_c.std(ddof=1) + 1e-12, scale=math.exp(log_c.mean()))
        ),
        "fatigue.m": Variable(stats.norm(m.mean(), m.std(ddof=1) + 1e-12), low=0.0),
    }
    correlation = np.cov(log_c, m)[0, 1] / (log_c.std(ddof=1) + 1e-12) / (m.std(ddof=1) + 1e-12)
    return {**variables, **fitted}, {("fatigue.C", "fatigue.m"): float(correlation)}


def _cut_off(variables: Mapping[str, Variable]) -> list[str]:
    return [
        f"{key}: {sum(one.tails):.2g} of this distribution lies outside {one.low:g} to "
        f"{one.high:g}, and is cut off."
        for key, one in variables.items()
        if sum(one.tails) > 1e-4
    ]


def _beyond_source(plan: ReliabilityPlan, prepared: PreparedCrack, reach: LengthRange) -> list[str]:
    shortest, body = reach.start, prepared.growth.body
    body = body.membrane if isinstance(body, PairedBody) else body
    if isinstance(body, CurveBody):
        shortest = body.curves[body.tips[0]].span[0]
    if prepared.point.crack.turning:  # K is found from just beyond the first kink
        shortest *= 1 - 2 * SLIVER
    share = max(
        float(crack.probability_below(np.array(shortest)))
        if isinstance(crack, Variable)
        else float(crack < shortest * (1 - 1e-6))
        for crack in _first_cracks(plan)
    )
    note = (
        f"{share:.2g} of the initial cracks are shorter than {shortest:.3g} mm, where K from "
        f"{prepared.source.words} begins. They take the Y of that length."
    )
    return [note] * (share > 1e-4)
