"""The signed K of each face of a crack, under its static load and at each level of stress."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..life.growth import Growth
from ..life.loading import ConstantAmplitude
from ..life.response import Response, StressLevels
from ..model.arrays import Floats
from ..model.errors import AnalysisError, InputError
from ..model.problem import Problem
from ..model.results import AnalysisResult
from .modes import Rows, bending_y
from .points import AssessmentContext, LifePoint
from .source import rows_of
from .static_load import loaded_problem, parts_of, primary_and_secondary, static_problem

_SHARES = (0.01, 0.06, 0.2, 0.5)
"""Of an extreme stress: the further levels for cycles of many sizes."""
_OVERLOADS = (1.5, 2.25, 3.5)
"""Of the largest stress: the levels for residual strength."""

Groups = Sequence[Sequence[str | None]]
"""Tips, in groups that each keep one length."""


class Buckles(AnalysisError):
    """The body with a crack of `length` mm buckles under the loading."""

    def __init__(self, length: float) -> None:
        super().__init__(f"the body buckles with a crack of {length:g} mm")
        self.length = length


def is_nonlinear(point: LifePoint, growth: Growth) -> bool:
    """Whether K from finite elements would not be a sum of parts that follow their loads."""
    analysis, static = point.problem.analysis, point.fatigue.static_load
    changes_contact = analysis.contact and (growth.reverses or static is not None)
    return analysis.large_displacement or changes_contact


def takes_negative_load(problem: Problem) -> bool:
    """Whether the model can be solved with its load reversed."""
    try:
        loaded_problem(problem, -problem.load.stress, None, 0.0)
    except InputError:
        return False
    return True


@dataclass(frozen=True, eq=False)
class Responder:
    """Solves a crack under all the loads that its life needs.

    Each crack gives a table of K over sqrt(pi a). Its rows are the secant at each level, the static
    primary part and the static secondary part; its other axes are mode, face and group of tips.
    """

    point: LifePoint
    growth: Growth
    context: AssessmentContext
    nonlinear: bool
    cyclic: bool = True
    """False if the cyclic K comes from elsewhere, with any static stress of its kind."""
    overloads: bool = True
    rows: dict[float, Rows] = field(default_factory=dict)
    """By crack length: the result values under the cyclic load, if the analysis is linear."""
    limits: dict[float, float] = field(default_factory=dict)
    """By crack length: the largest magnitude of stress, in MPa, at which K was found."""

    @cached_property
    def cyclic_extremes(self) -> list[float]:
        """The stresses in MPa between which the loading stays."""
        growth, loading = self.growth, self.growth.loading
        lowest = loading.min_stress if isinstance(loading, ConstantAmplitude) else loading.trough
        ends = np.array([lowest, loading.peak]) * growth.stress_factor + growth.residual_stress
        return [float(end) for end in ends]

    @cached_property
    def extremes(self) -> list[float]:
        """The same, widened to take in the extreme stress."""
        growth, ends = self.growth, self.cyclic_extremes
        if growth.extreme_stress is None:
            return ends
        extreme = float(growth.extreme_stress * growth.stress_factor + growth.residual_stress)
        return [min(ends[0], extreme), max(ends[1], extreme)]

    @cached_property
    def follows_stress(self) -> bool:
        """Whether Y depends on the size of the stress, and not only on its sign."""
        has_static = self.point.fatigue.static_load is not None
        return self.nonlinear and (self.point.problem.analysis.large_displacement or has_static)

    @cached_property
    def levels(self) -> StressLevels:
        """The stresses at which each crack is solved."""
        stress = self.point.problem.load.stress
        if not self.follows_stress:
            return StressLevels((-stress, stress) if self.nonlinear else (stress,))
        low, high = self.extremes
        found = {low, high}
        varies = not isinstance(self.growth.loading, ConstantAmplitude)
        if varies or self.growth.toughness is not None or self.growth.residual_stress:
            for end in (min(low, 0.0), max(high, 0.0)):
                found |= {share * end for share in (_SHARES if varies else _SHARES[1::2])}
        if self.overloads and self.growth.toughness is not None:
            strength = self.growth.yield_strength or math.inf
            for end in {max(high, 0.0), max(low, high, key=abs)}:
                below = (1.0, *_OVERLOADS)
                pairs = zip(below, _OVERLOADS, strict=False)
                found |= {share * end for last, share in pairs if last * abs(end) < strength}
        # Levels that nearly coincide would magnify the solver's tolerance.
        kept = {low, high}
        for group in (self.cyclic_extremes, found):
            kept |= {s for s in group if all(abs(s - end) > 0.1 * abs(end) for end in kept)}
        return StressLevels(tuple(sorted(kept - {0.0})))

    @cached_property
    def static_stress(self) -> float:
        """The static stress of the cyclic load's own kind, in MPa."""
        primary = primary_and_secondary(self.point.fatigue.static_load)[0]
        return primary.get(self.point.problem.load.kind, 0.0)

    def problems(self, problem: Problem) -> dict[float | str, Problem]:
        """What is solved for one crack, by stress level or by the part of the static load."""
        static, factor = self.point.fatigue.static_load, self.point.fatigue.static_factor
        primary, secondary = primary_and_secondary(static)
        primary.pop(problem.load.kind, None)
        found: dict[float | str, Problem] = {}
        if self.nonlinear:
            for level in (*self.levels.stresses, *[0.0] * (static is not None)):
                found[level] = loaded_problem(problem, level, static, factor)
            primary = {}
            if self.growth.toughness is None or self.growth.yield_strength is None:
                secondary = {}  # only the assessment diagram tells the parts apart
        elif self.cyclic:
            found[problem.load.stress] = problem
        for name, parts in (("primary", primary), ("secondary", secondary)):
            if static is not None and parts:
                found[name] = static_problem(problem, static, parts)
        return found

    def tables(self, problems: Sequence[Problem], groups: Sequence[Groups]) -> list[Floats]:
        """Solve some cracks. Raises `Buckles` for the first that cannot carry the loading."""
        asked = [self.problems(problem) for problem in problems]
        solved = iter(list(self.context.analyse([p for one in asked for p in one.values()])))
        return [
            self._table(problem, {key: (one, next(solved)) for key, one in own.items()}, tips)
            for problem, own, tips in zip(problems, asked, groups, strict=True)
        ]

    def response(self, problem: Problem, groups: Groups) -> Response:
        """The response of one crack on a draft mesh, in units of sqrt(pi a)."""
        draft = replace(problem, analysis=problem.analysis.replace(accuracy="draft"))
        (table,) = self.tables([draft], [groups])
        return response_of(self.levels, table[..., None])

    def _table(
        self,
        problem: Problem,
        solved: Mapping[float | str, tuple[Problem, AnalysisResult]],
        groups: Groups,
    ) -> Floats:
        assert problem.crack is not None
        length, fatigue = problem.crack.length, self.point.fatigue
        low, high = min(self.extremes[0], 0.0), max(self.extremes[1], 0.0)
        k: dict[float | str, Floats] = {}
        for key, (one, result) in solved.items():
            in_service = isinstance(key, str) or low <= key <= high or not self.follows_stress
            if in_service and any("buckles" in row.status for row in result.readings):
                raise Buckles(length)
            if in_service or all("Y" in row.values for row in result.readings):
                rows = rows_of(one, result)
                k[key] = one.load.stress * self._faces(one, rows, groups)
                if one is problem:
                    self.rows[length] = rows
        shape = 2, self._face_count(groups), len(groups)
        at_rest, primary, secondary = (
            k.get(key, np.zeros(shape)) for key in (0.0, "primary", "secondary")
        )
        levels = self.levels.stresses
        known = [level for level in levels if level in k]
        if lost := [abs(level) for level in levels if level not in k and known]:
            self.limits[length] = max(
                abs(s) for s in known if abs(s) < min(lost) or low <= s <= high
            )
        nearest = [min(known, key=lambda s: abs(s - level)) for level in levels if known]
        secants = [(k[level] - at_rest) / level for level in nearest] or [at_rest]
        if self.nonlinear:  # `Growth` applies the static factor, which the solution holds already
            primary = at_rest / (fatigue.static_factor or 1.0) - secondary
        else:
            primary = primary + self.static_stress * secants[0]
        return np.array([*secants, primary, secondary])

    def _face_count(self, groups: Groups) -> int:
        return (2 if self.nonlinear else 4) * max(map(len, groups))

    def _faces(self, problem: Problem, rows: Rows, groups: Groups) -> Floats:
        """Signed Y by mode, face and group. A group with fewer tips than another repeats them."""
        share, shape = self.point.fatigue.bending_share, (self._face_count(groups), 2)
        by_group = [
            [_of_tip(problem, tip, rows[tip], share, self.nonlinear) for tip in tips]
            for tips in groups
        ]
        return np.transpose([np.resize(faces, shape) for faces in by_group])


def response_of(
    levels: StressLevels, table: Floats, ligament_stress: Floats | None = None
) -> Response:
    """A table of `Responder`, with the samples as a last axis."""
    if ligament_stress is None:
        ligament_stress = np.zeros((2, table.shape[-1]))
    return Response(levels, table[:-2], table[-2], table[-1], ligament_stress)


def _of_tip(
    problem: Problem, tip: str | None, values: Mapping[str, float], share: float, nonlinear: bool
) -> list[tuple[float, float]]:
    """Opening and sliding at each surface.

    Twisting is known by its size alone, so each surface is listed with it in either sense. To take
    the sense of Y_II would make sliding jump at a length where that passes through zero. A
    nonlinear analysis has to, for its twisting must reverse from one level of stress to another.
    """
    y, y_ii = values.get("Y", 0.0), values.get("Y_II", 0.0)
    whole = bending_y(problem, tip, values)
    parts = parts_of(problem.load)
    sense = parts.get("plate-bending", sum(parts.values()))  # a solid gives the magnitude alone
    signed = values.get("Y_bending_signed", math.copysign(whole, sense)) if whole else 0.0
    twisting = share * math.sqrt(max(whole**2 - signed**2, 0.0))
    slidings = [y_ii + twisting, y_ii - twisting]
    if nonlinear:
        slidings = slidings[1:] if y_ii < -1e-3 * twisting else slidings[:1]
    noise = 1e-3 * (abs(y) + whole)
    return [
        (y + side * share * signed, sliding if abs(sliding) > noise else 0.0)
        for sliding in slidings
        for side in (1, -1)
    ]
