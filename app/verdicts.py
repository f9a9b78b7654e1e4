"""A life and a probability of failure in plain words, alike in the terminal and in reports."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .wording import readable

if TYPE_CHECKING:
    from ..assessment.lifetime import Lifetime
    from ..assessment.reliability import Risk
    from ..life.reliability.outlook import Outlook
    from ..life.reliability.sampling import Probability

METHODS = {
    "monte-carlo": "Monte Carlo",
    "importance-sampling": "importance sampling",
    "form": "FORM",
    "sorm": "SORM",
}
_SIZES = {"surface": "surface crack {} mm deep", "embedded": "embedded crack of half height {} mm"}
_ENDINGS = {
    "fracture": "where it fractures",
    "collapse": "where the section collapses",
    "buckling": "where the body buckles",
    "final_crack": "its final length",
    "geometry": "as far as it can be followed",
}


def verdict_on_life(life: "Lifetime") -> str:
    """A life in a sentence or two."""
    if life.point.fatigue.is_static:
        return verdict_on_fitness(life)
    sentences = [] if life.history is None else _on_stages(life)
    if life.sn_cycles is not None:
        sentences.append(f"The S-N life is {_span(life, life.sn_cycles)}.")
    if life.required is not None:
        answer = "lasts" if life.cycles >= life.required else "does not last"
        if life.cycles < life.required and life.stopped_by == "geometry":
            answer = "is not shown to last"
        subject = "detail" if life.history is None else "crack"
        sentences.append(f"The {subject} {answer} the required {_span(life, life.required)}.")
    return " ".join(sentences)


def verdict_on_fitness(life: "Lifetime") -> str:
    """A crack as found in a sentence or two."""
    found = life.as_found
    assert found is not None
    state, answer = found.state, "acceptable" if found.state.acceptable else "not acceptable"
    size = _SIZES.get(life.kind, "crack of {} mm").format(f"{life.point.crack.length:.4g}")
    sentences = [f"The {size} is {answer}."]
    if state.limited_by is not None:
        load = f"{state.reserve_on_load:.3g} times the load"
        sentences.append(f"It fails by {state.limited_by} at {load}.")
    if found.critical is not None:
        alike = " of its proportions" * (life.kind != "through")
        sentences.append(f"The critical crack{alike} is {found.critical:.4g} mm.")
    return " ".join(sentences)


def verdict_on_risk(risk: "Risk") -> str:
    """A probability of failure in a sentence or two."""
    found, plan = risk.reliability, risk.plan
    method, best = next(iter(found.estimates.items()))
    when = f"within {readable(plan.required)} {plan.unit}"
    when = "under the given load" if plan.point.fatigue.is_static else when
    verdict = f"The probability of failure {when} is {_chance(best)}, by {METHODS[method]}."
    sentences = [verdict, *_on_inspections(risk)]
    if risk.outlook is not None:
        sentences += _on_years(risk.outlook)
    return " ".join(sentences)


def _on_inspections(risk: "Risk") -> Iterator[str]:
    if not risk.plan.surveys:
        return
    plain = all(survey.is_plain for survey in risk.plan.surveys)
    if (updated := risk.updated[-1]) is None:
        seen = "passes the inspections unfound" if plain else "agrees with the inspections"
        yield f"No sample {seen}, so it cannot be updated."
    elif plain:
        yield f"If the inspections find nothing it is {_chance(updated)}."
    else:
        yield f"From the last inspection on record, with no further one, it is {_chance(updated)}."


def _on_years(outlook: "Outlook") -> Iterator[str]:
    if outlook.planned:
        *others, last = (f"{visit.survey.time:.4g}" for visit in outlook.planned)
        yield f"Inspect after {', '.join(others)}{' and ' * bool(others)}{last} years."
    if (worst := outlook.worst_year()) is not None:
        lead = "If no crack is found, the" if outlook.planned else "The"
        yield f"{lead} annual probability is highest in year {worst[0]:.4g}: {_chance(worst[1])}."
    if (target := outlook.target) is None:
        return
    if (excess := outlook.excess) is None:
        without = "" if outlook.planned else " without further inspection"
        yield f"The annual target of {target.annual:g} holds{without}."
        return
    verb = "is exceeded" if excess.is_certain else "is not shown to hold"
    when = f"after year {excess.since:.4g}" if excess.since else "from the start"
    yield f"The annual target of {target.annual:g} {verb} {when}."
    exceeded = worst is not None and (worst[1].low or 0.0) > target.annual
    if worst is not None and exceeded and not excess.is_certain:
        yield f"By year {worst[0]:.4g} it is exceeded."
    in_doubt = excess.probability is not None and excess.probability.value <= excess.allowed
    if in_doubt and (outlook.is_planned or not exceeded):
        yield "The estimate is below it, but its interval is not: raise reliability.samples."
    elif outlook.is_planned:
        yield "These inspections cannot meet it: try a better method, or a smaller step_months."


def _on_stages(life: "Lifetime") -> list[str]:
    if not life.later:
        return [_on_growth(life)]
    sentences = []
    for before, stage in zip(life.stages, life.later, strict=False):
        assert before.history is not None and stage.history is not None
        collapses = before.history.stopped_by != "geometry"
        cause = "loses its ligament by collapse" if collapses else "breaks through"
        size = "{:.4g} mm deep" if stage.kind == "surface" else "of half length {:.4g} mm"
        when = f"After {_span(life, before.history.life)}" if before.history.life else "At once"
        sentences.append(
            f"{when} the {before.kind} crack {cause}, and becomes a {stage.kind} crack "
            f"{size.format(stage.point.crack.length)}."
        )
    history = life.last.history
    assert history is not None
    if (end := history.stopped_by) == "threshold":
        return [*sentences, f"It stops growing at {history.final_crack:.4g} mm."]
    if history.cycles.size == 1 and end in ("fracture", "collapse"):
        return [*sentences, f"That is critical already: the peak stress causes {end}."]
    if history.cycles.size == 1 and end == "final_crack":
        return [
            *sentences,
            f"That is past the final length of {life.point.fatigue.final_crack:g} mm.",
        ]
    ending = f"{history.final_crack:.4g} mm, {_ENDINGS[end]}"
    return [*sentences, f"After {_span(life, history.life)} in all it reaches {ending}."]


def _on_growth(life: "Lifetime") -> str:
    assert life.history is not None
    history, first = life.history, life.point.crack.length
    end, last = history.stopped_by, history.final_crack
    if end == "threshold":
        if history.cycles[-1] == 0:
            assert life.setting is not None
            growth = life.setting.growth
            at = growth.intensity_in_service(history.sizes, history.cycles)
            opens = growth.highest_k(history.cycles, at).any() or not growth.tensile_only
            why = (
                "it is below the threshold" if opens and growth.law.threshold else "it never opens"
            )
            return f"The crack of {first:.4g} mm does not grow: {why}."
        assert life.setting is not None
        shut = life.point.fatigue.static_load is not None and not life.setting.growth.law.threshold
        where = "where the static load keeps it shut" if shut else "at the threshold"
        return f"The crack grows from {first:.4g} to {last:.4g} mm, and stops {where}."
    if history.life == 0 and end == "buckling":
        return f"With the crack of {first:.4g} mm the body buckles under this loading."
    if history.life == 0 and end != "geometry":
        return f"The crack of {first:.4g} mm is critical already: the peak stress causes {end}."
    span = _span(life, history.life)
    return f"In {span} the crack grows from {first:.4g} to {last:.4g} mm, {_ENDINGS[end]}."


def _span(life: "Lifetime", cycles: float) -> str:
    years = f" ({cycles / life.year:.3g} years)" if life.year else ""
    return f"{readable(cycles)} cycles{years}"


def _chance(probability: "Probability") -> str:
    if probability.value == 0 and probability.high is not None:
        return f"below {probability.high:.2g} (no sample fails)"
    if probability.value == 1 and probability.low is not None:
        return f"above {probability.low:.6g} (every sample fails)"
    interval = ""
    if probability.low is not None:
        interval = f"95% interval {probability.low:.3g} to {probability.high:.3g}; "
    return f"{probability.value:.3g} ({interval}index {probability.index:.3g})"
