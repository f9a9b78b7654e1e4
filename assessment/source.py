"""Sources of K: finite elements, simplified methods and surrogates."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..calibration.surrogate import CRACK_INPUTS, Surrogate
from ..estimators import catalogue
from ..estimators.estimator import unflagged
from ..estimators.formula import Formula
from ..estimators.plate_bending import reissner_bending
from ..life.body import Body
from ..model.arrays import Flags, Floats
from ..model.errors import AnalysisError, InputError
from ..model.problem import Problem
from ..model.results import IN_A_HOLE, AnalysisResult
from ..sweep.adaptive import Sample, Sampler
from .modes import LEAD, Rows, sample_of, tip_y
from .points import AssessmentContext, LifePoint

FINITE_ELEMENTS = "fe"
_QUANTITIES = ("Y", "Y_II", "Y_bending")


@dataclass(frozen=True, eq=False)
class KSource:
    """A body for `hullcrack.life`, with its initial sizes and its description in `words`."""

    body: Body
    initial: tuple[float, ...]
    words: str
    solved: Mapping[float, float] = field(default_factory=dict)
    """Y by crack length, where it was computed or given."""
    follower: Callable[[Floats], Floats] | None = None
    """A surface crack's half length or a flange's crack, where it follows from the length."""
    trusted: Callable[[Floats], Flags] | None = None
    """Whether cracks of these sizes lie in the range of a formula or a surrogate."""
    notes: tuple[str, ...] = ()
    from_file: bool = False
    """Whether it is the user's table or surrogate, which may end anywhere."""
    samples: Mapping[float, Sample] = field(default_factory=dict)
    """All that is known at each length where Y was computed or given: see `modes.sample_of`."""
    large_displacement: Callable[[Floats], Floats] | None = None
    """An estimate of the relative change of K for 1 MPa, where the samples do not hold it."""
    end_notes: tuple[str, ...] = ()
    """Why K is known no further, for a life that gets so far."""
    sequel: "tuple[LifePoint, KSource] | None" = None
    """The kind of crack that `body.sequel` describes, at a stand-in size, and its source."""


@dataclass(frozen=True)
class LengthRange:
    """The crack lengths for which K is wanted."""

    start: float
    end: float = math.inf
    enough: Callable[[Body], bool] = lambda body: False
    """Whether a body that is known only so far will do. Finite elements stop there."""


def driving_y(
    problem: Problem, tip: str | None, values: Mapping[str, float], share: float
) -> float:
    """The equivalent Y of a tip under a positive stress; negative if that only closes it."""
    found = tip_y(problem, tip, values, share)
    return found.driving or found.least_opening


def leading_tips(problem: Problem) -> list[str | None]:
    """The tips that `crack.length` moves."""
    if problem.has_curved_front:
        return ["deepest"]
    branches = problem.geometry.branch_tips(problem.crack) if problem.crack else ()
    stopped = problem.geometry.stopped_tips(problem.crack) if problem.crack else ()
    return [tip for tip in problem.tips if tip not in (*branches, *stopped)]


def rows_of(problem: Problem, result: AnalysisResult) -> Rows:
    """The result values of each tip. Raises `AnalysisError` if a tip has no K."""
    assert problem.crack is not None
    # A tip that is in a hole stays there, while any others grow.
    going = [row for row in result.readings if row.status != IN_A_HOLE] or result.readings
    for row in going:
        if "Y" not in row.values:
            raise AnalysisError(f"no K at a = {problem.crack.length:g} mm: {row.status}")
    return {row.tip: row.values for row in going}


def y_by_tip(problem: Problem, result: AnalysisResult, share: float) -> dict[str | None, float]:
    """The equivalent Y of each tip under a positive stress."""
    rows = rows_of(problem, result)
    return {tip: tip_y(problem, tip, values, share).driving for tip, values in rows.items()}


def by_elements(context: AssessmentContext, share: float, other: str | None = None) -> Sampler:
    """Finite elements as a source. The tip `other` grows on its own, and is sampled apart."""

    def sample(problems: Sequence[Problem]) -> Iterable[Sample]:
        for problem, result in zip(problems, context.analyse(problems), strict=True):
            rows = rows_of(problem, result)
            yield sample_of(
                problem, {tip: rows[tip] for tip in leading_tips(problem)}, share, other
            )

    return sample


class _LoadTerm(NamedTuple):
    """One load of a problem, its share of the nominal stress, and whether it stands for bending."""

    problem: Problem
    weight: float
    as_bending: bool

    def scaled(self, values: Mapping[str, float]) -> dict[str, float]:
        if not self.as_bending:
            return {name: self.weight * y for name, y in values.items()}
        problem, plate = self.problem, self.problem.geometry.parent_plate()
        assert problem.crack is not None and plate is not None
        arguments = problem.crack.length, plate.thickness, problem.material.poissons_ratio
        factor = unflagged(reissner_bending)(*arguments).item()
        return {"Y_bending": self.weight * factor * values["Y"]}


def _is_bent_centre_crack(problem: Problem) -> bool:
    plate, crack = problem.geometry.parent_plate(), problem.crack
    is_plain = plate is not None and plate.bare and crack is not None and crack.kind == "centre"
    return is_plain and "plate-bending" in problem.load.kinds


class MethodSource:
    """Y from a simplified method. That of a combined load is the sum over its parts.

    A method that has a centre crack in tension alone gives it in `plate-bending` too, as its own Y
    times Reissner's for an infinite plate.
    """

    def __init__(
        self, name: str, context: AssessmentContext, problem: Problem, share: float
    ) -> None:
        self.name, self._share = name, share
        everything = catalogue.formulae_with(context.coefficients)
        try:
            chosen = catalogue.formulae_with(context.coefficients, [name], "fatigue.k_source")
        except InputError as error:
            remedy = f"A formula that you fitted needs --coefficients. {error.remedy}"
            raise InputError(error.key, error.problem, remedy) from None
        self.formulae = [one for one in chosen if one.quantity in _QUANTITIES]
        self.borrows_bending = False
        if not self._covers(problem, self.formulae):
            self.borrows_bending = _is_bent_centre_crack(problem)
        if not self._covers(problem, self.formulae):
            fitting = {
                f.method for f in everything if f.quantity == "Y" and self._covers(problem, [f])
            }
            raise InputError(
                "fatigue.k_source",
                f"the {name} method gives no Y for this crack, body and load",
                f"Use {' or '.join([*sorted(fitting), FINITE_ELEMENTS])}",
            )

    def __call__(self, problems: Sequence[Problem]) -> Iterable[Sample]:
        for problem, tips in zip(problems, self._sums(problems), strict=True):
            yield sample_of(problem, tips, self._share) if tips else {}

    def trusted(self, problems: Sequence[Problem]) -> Flags:
        """Whether each crack lies within the method's range."""
        inside = np.ones(len(problems), dtype=bool)
        for parts in zip(*map(self._parts, problems), strict=True):
            rows = [(part.problem, leading_tips(part.problem)[0]) for part in parts]
            for batch in catalogue.bind(rows, self.formulae):
                inside[batch.rows] &= batch.in_range()
        return inside

    def _parts(self, problem: Problem) -> list[_LoadTerm]:
        parts = []
        for load, sign in problem.load.components():
            borrowed = self.borrows_bending and load.kind == "plate-bending"
            own = load.model_copy(
                update={"parts": None, "kind": "tension" if borrowed else load.kind}
            )
            alone = problem if own.kind == problem.load.kind else replace(problem, load=own)
            parts += [_LoadTerm(alone, sign * load.stress / problem.load.stress, borrowed)] * bool(
                sign
            )
        return parts

    def _covers(self, problem: Problem, formulae: Sequence[Formula]) -> bool:
        def has_y(part: Problem) -> bool:
            needed = {"Y", "Y_bending" if part.load.kind == "plate-bending" else "Y"}
            return any(row.keys() & needed for row in self._rows([part], formulae)[0].values())

        parts = self._parts(problem)
        return bool(parts) and all(has_y(part.problem) for part in parts)

    def _sums(self, problems: Sequence[Problem]) -> list[Rows]:
        sums: list[dict[str | None, dict[str, float]]] = [{} for _ in problems]
        lacking: set[int] = set()
        for parts in zip(*map(self._parts, problems), strict=True):
            found = self._rows([part.problem for part in parts], self.formulae)
            lacking |= {k for k, tips in enumerate(found) if not tips}
            for total, part, tips in zip(sums, parts, found, strict=True):
                for tip, values in tips.items():
                    row = total.setdefault(tip, {})
                    for name, y in part.scaled(values).items():
                        row[name] = row.get(name, 0.0) + y
        return [{} if k in lacking else total for k, total in enumerate(sums)]

    @staticmethod
    def _rows(
        problems: Sequence[Problem], formulae: Sequence[Formula]
    ) -> list[dict[str | None, dict[str, float]]]:
        places = [(k, tip) for k, problem in enumerate(problems) for tip in leading_tips(problem)]
        found: list[dict[str | None, dict[str, float]]] = [{} for _ in problems]
        for batch in catalogue.bind([(problems[k], tip) for k, tip in places], formulae):
            for row, value in zip(batch.rows, batch.values().tolist(), strict=True):
                if math.isfinite(value):
                    k, tip = places[row]
                    found[k].setdefault(tip, {})[batch.formula.quantity] = value
        return found


class SurrogateSource:
    """Y from a surrogate, which must be of the same body apart from the inputs that it varies."""

    def __init__(self, surrogate: Surrogate, problem: Problem) -> None:
        self._surrogate = surrogate
        if surrogate.quantity != "Y" or surrogate.tip not in (None, *leading_tips(problem)):
            raise InputError(
                "fatigue.k_source", "this surrogate is not of Y at the leading tip", "Fit another"
            )
        varied = {CRACK_INPUTS.get(name, name) for name in surrogate.inputs}
        ours, theirs = problem.to_tables(), surrogate.problem.to_tables()
        for table, free in (("geometry", ""), ("crack", "length"), ("load", "stress")):
            for key in (ours[table].keys() | theirs[table].keys()) - varied - {free}:
                if ours[table].get(key) != theirs[table].get(key):
                    raise InputError(
                        f"{table}.{key}",
                        f"the surrogate was fitted with {theirs[table].get(key)!r} here",
                        "Give that value, or fit a surrogate that varies it",
                    )
        assert problem.crack is not None
        surrogate(problem.crack.length, extrapolate=False, **self._inputs([problem]))

    def __call__(self, problems: Sequence[Problem]) -> Iterable[Sample]:
        values = self._surrogate(_lengths(problems), extrapolate=True, **self._inputs(problems))
        return [{LEAD: y} for y in values.tolist()] if problems else []

    def trusted(self, problems: Sequence[Problem]) -> Flags:
        """Whether each crack lies within the surrogate's range."""
        return self._surrogate.in_range(_lengths(problems), **self._inputs(problems))

    def _inputs(self, problems: Sequence[Problem]) -> dict[str, list[float]]:
        def value(problem: Problem, name: str) -> float:
            owners = (problem.geometry, problem.material, problem.load)
            if name in CRACK_INPUTS:
                return float(getattr(problem.crack, CRACK_INPUTS[name]))
            return float(next(getattr(owner, name) for owner in owners if hasattr(owner, name)))

        return {name: [value(one, name) for one in problems] for name in self._surrogate.inputs}


def _lengths(problems: Sequence[Problem]) -> list[float]:
    return [problem.crack.length for problem in problems if problem.crack]
