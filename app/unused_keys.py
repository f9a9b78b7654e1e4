"""The keys that a case sets and that have no effect in a command. None is ignored in silence.

A key that another command would use draws a note, since one case file may serve them all. Any
other draws a warning, and so does any that is swept, because its rows would be all alike.
"""

import logging
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from pydantic.fields import FieldInfo

from ..estimators.large_displacement import second_order_change
from ..life.toughness import CHARPY_KEYS, MEASURES
from ..model.case import Case, plain_key
from ..model.conditions import FACE_KEYS, FIXED_END_KEYS, TURNING_KEYS, Load
from ..model.description import plain_word
from ..model.errors import InputWarning
from ..model.face_stress import ignores_negative_distances
from ..model.problem import TABLES, Problem
from ..sweep import SweepPlan
from ..sweep.keys import Keys

Command = Literal["run", "solve", "estimate", "calibrate", "export"]
NOTES = logging.getLogger("hullcrack")
"""Notes are logged here at the level INFO, and the command line prints them."""

_STRENGTHS = (*MEASURES, *CHARPY_KEYS, "yield_strength", "tensile_strength")
_MESH_SETTINGS = ("accuracy", "model", "quarter_points", "high_order", "assembly")
_SOLVER_SETTINGS = ("high_order", "assembly")
_ONE_SIDED = (
    "load.profile has no effect at negative distances: this crack has no left branch, and "
    "distance is measured from where it starts, as crack.length is."
)


@dataclass(frozen=True)
class _Reason:
    """Why a key has no effect, and whether the case may need it all the same."""

    text: str
    legitimate: bool = False


def report_unused_keys(
    case: Case, problems: Sequence[Problem], command: Command, *, solved: bool = True
) -> tuple[str, ...]:
    """Warn of, or note, each key that has no effect on any of `problems`; return the warnings.

    `solved` is false where no finite elements are made, as in `estimate`.
    """
    in_case = _in_problems(case, problems, command, solved) | dict(_in_sweep(case))
    messages: dict[str, list[str]] = {}
    notes = [f"[{name}]" for name in _other_tables(command) if name in case.tables]
    for key, reason in in_case.items():
        if reason.legitimate and len({_value(problem, key) for problem in problems}) == 1:
            notes.append(key)
        else:
            messages.setdefault(reason.text, []).append(key)
    if notes:
        NOTES.info("`%s` does not use %s.", command, ", ".join(notes))
    if solved and _screens_as_draft(problems, command):
        NOTES.info('analysis.accuracy = "screening" is the same as "draft" here.')
    texts = tuple(
        f"{', '.join(keys)} {'have' if keys[1:] else 'has'} no effect: {reason}."
        for reason, keys in messages.items()
    )
    texts += tuple(_unscaled_parts(problems))
    if all(p.crack and ignores_negative_distances(p.geometry, p.crack, p.load) for p in problems):
        texts += (_ONE_SIDED,)
    if command == "export" and any(problem.model == "xfem" for problem in problems):
        texts += ("analysis.model: X-FEM is not exported, so plane strain is written.",)
    for text in texts:
        warnings.warn(text, InputWarning, stacklevel=3)
    return texts


def checked_plan(plan: SweepPlan, command: Command) -> SweepPlan:
    """The plan, with the warnings about its unused keys given and added to its own."""
    problems = [point.problem for point in plan.points]
    found = report_unused_keys(plan.case, problems, command, solved=command != "estimate")
    return replace(plan, warnings=(*plan.warnings, *found))


def report_unused_with_data(case: Case, problem: Problem) -> None:
    """Note what a calibration to data does not use. `problem` is that of the first row."""
    reasons = _unused(problem, "calibrate", solved=False, has_life=True)
    keys = [key for key, _ in reasons if key.split(".")[1] in case.table(key.split(".")[0])]
    tables = [f"[{name}]" for name in (*_other_tables("calibrate"), "sweep") if name in case.tables]
    if unused := tables + [key for key in dict.fromkeys(keys) if _is_set(problem, key)]:
        NOTES.info("`calibrate` with data does not use %s.", ", ".join(unused))


def _other_tables(command: Command) -> tuple[str, ...]:
    return ("fatigue", "reliability") + ("calibrate",) * (command != "calibrate")


def _screens_as_draft(problems: Sequence[Problem], command: Command) -> bool:
    """Whether screening is asked for, and only of models that have no mesh coarser than a draft."""
    screened = (p for p in problems if p.analysis.accuracy == "screening")
    sound = (p for p in screened if not (p.crack and p.geometry.undefined(p.crack)))
    bodies = {(id(p.geometry), id(p.load), id(p.analysis)): p for p in sound}
    if not bodies or command == "export":
        return bool(bodies)
    from ..fem.shell.discretise import has_screening_mesh

    return not any(map(has_screening_mesh, bodies.values()))


def _in_problems(
    case: Case, problems: Sequence[Problem], command: Command, solved: bool
) -> dict[str, _Reason]:
    """The keys that are unused in every problem, and that some problem sets."""

    def reasons(problem: Problem) -> dict[str, _Reason]:
        return dict(_unused(problem, command, solved, has_life="fatigue" in case.tables))

    unused = reasons(problems[0])
    parts = {id(getattr(problem, table)): problem for problem in problems for table in TABLES}
    unused = {k: why for k, why in unused.items() if any(_is_set(p, k) for p in parts.values())}
    # Crack lengths make most of a sweep's points, and do not decide what is used.
    bodies = {(id(p.geometry), id(p.load), id(p.analysis), p.model): p for p in problems}
    for problem in bodies.values():
        if not unused:
            break
        also = reasons(problem)
        unused = {key: why for key, why in unused.items() if key in also}
    return unused


def _unused(
    problem: Problem, command: Command, solved: bool, *, has_life: bool
) -> Iterator[tuple[str, _Reason]]:
    """The keys that would have no effect on one problem, whether or not it sets them."""
    load = problem.load
    has_pattern = "crack-face" in load.kinds and isinstance(load.profile, str)
    for name in _STRENGTHS:
        if not (has_pattern and name == "yield_strength"):
            reason = "only `life`, `reliability` and a named load.profile use strength"
            yield f"material.{name}", _Reason(reason, has_life)
    yield from _unused_in_load(load)
    for name in TURNING_KEYS[1:] if problem.crack else ():
        if not problem.needs_path:
            yield f"crack.{name}", _Reason("crack.turning is not set")
        elif not solved:
            yield f"crack.{name}", _Reason("only finite elements trace a path", legitimate=True)
    if not solved or not problem.is_heated:
        yield "material.thermal_expansion", _Reason("no change of temperature is solved")
    own = problem.geometry.unused_keys(problem.crack, problem.load, problem.model)
    for key, text in own.items():
        # A list of loads, paths or stress lines serves other loads and cracks of the same body.
        # A displacement is not marked with a kind of load, so it is expected to act under all.
        is_list = isinstance(_value(problem, key), tuple) and not key.endswith("displacement")
        field = _field(problem, key)
        yield key, _Reason(text, is_list or bool(field and field.is_required()))
    if not solved:
        no_model = "nothing is solved by finite elements here"
        yield "analysis.contact", _Reason(no_model)
        yield "analysis.large_displacement", _Reason(no_model)
        yield "analysis.weight_function", _Reason(no_model)
        yield "load.keep_parts", _Reason(no_model)
        for name in _MESH_SETTINGS:
            yield f"analysis.{name}", _Reason(no_model, legitimate=True)
        if command != "estimate" or not second_order_change(problem):
            yield "material.youngs_modulus", _Reason(no_model, legitimate=True)
            yield "load.stress", _Reason("Y and SCF do not depend on it", legitimate=True)
        return
    if command == "export":
        for name in (*_SOLVER_SETTINGS, "weight_function"):
            yield f"analysis.{name}", _Reason("it does not change an input deck", legitimate=True)
    elif problem.model in ("xfem", "solid"):
        for name in _SOLVER_SETTINGS + ("quarter_points",) * (problem.model == "xfem"):
            yield f"analysis.{name}", _Reason(f"the {problem.model} model has no such choice")
    if problem.crack is None:
        yield "analysis.quarter_points", _Reason("there is no crack")
        yield "analysis.contact", _Reason("there is no crack")
        yield "analysis.weight_function", _Reason("there is no crack")
        yield "load.keep_parts", _Reason("there is no crack")
        yield "analysis.high_order", _Reason("a body with no crack has six-node triangles")
    elif not problem.analysis.quarter_points:
        yield "analysis.high_order", _Reason("without quarter points all triangles have six nodes")


def _unused_in_load(load: Load) -> Iterator[tuple[str, _Reason]]:
    """The keys of [load] that belong to kinds of load that do not act."""
    owners = {
        "crack-face": FACE_KEYS,
        "fixed-ends": FIXED_END_KEYS,
        "combined": ("parts", "keep_parts"),
    }
    for kind, names in owners.items():
        if kind != load.kind and kind not in load.kinds:
            where = "load.parts" if load.kind == "combined" else "load.kind"
            for name in names:
                yield f"load.{name}", _Reason(f"{where} does not name '{kind}'")
    if "fixed-ends" in load.kinds:
        yield "load.ends", _Reason("the ends are fixed")
    if "crack-face" in load.kinds and load.profile != "faulkner":
        yield "load.eta", _Reason('load.profile is not "faulkner"')


def _unscaled_parts(problems: Sequence[Problem]) -> Iterator[str]:
    """A warning for each part whose number looks like a size, though only its sign counts."""
    found = {}
    for load in {id(problem.load): problem.load for problem in problems}.values():
        parts = load.parts.by_kind() if load.kind == "combined" and load.parts else {}
        for kind, stress in parts.items():
            as_written = kind == "fixed-ends" or (kind == "crack-face" and load.profile is not None)
            if as_written and abs(stress) not in (0, 1, load.stress):
                found[kind] = stress
    for kind, stress in found.items():
        yield (
            f"load.parts.{kind} = {stress:g} scales nothing, for that load acts as it is written. "
            "Write 1, or -1 to reverse it."
        )


def _in_sweep(case: Case) -> Iterator[tuple[str, _Reason]]:
    """The unused keys among those that choose the points."""
    settings = case.table("sweep")
    if settings.get("seed") and "samples" not in settings:
        yield "sweep.seed", _Reason("nothing is sampled")
    for name, value in case.table("crack").items():
        bounds = {plain_key(k): v for k, v in value.items()} if isinstance(value, Mapping) else {}
        if "tolerance" in bounds and plain_word(bounds.get("spacing")) == "log":
            yield f"crack.{name}.spacing", _Reason("the tolerance chooses the lengths")
    if points := settings.get("points"):
        replaced = [
            key
            for key in map(Keys(case).named_by, points[0])
            if key.partition(".")[2] in case.table(key.partition(".")[0]) and key != "geometry.kind"
        ]
        if replaced:
            NOTES.info("The table of points replaces the case's %s.", ", ".join(replaced))


def _value(problem: Problem, key: str) -> object:
    table, name = key.split(".")[:2]
    return getattr(getattr(problem, table, None), name, None)


def _field(problem: Problem, key: str) -> FieldInfo | None:
    table, name = key.split(".")[:2]
    part = getattr(problem, table, None)
    return None if part is None else type(part).model_fields.get(name)


def _is_set(problem: Problem, key: str) -> bool:
    """Whether a key differs from its default. A resolved case writes every default out."""
    field = _field(problem, key)
    return field is not None and _value(problem, key) != field.default
