"""The one door to the finite elements."""

from dataclasses import replace
from importlib import import_module

from ..model.conditions import Analysis, Model
from ..model.drawn_curves import drawn_corners_of, with_polygon_warning
from ..model.errors import HullcrackError, NoEquilibrium
from ..model.large_displacement import CHANGE, with_change
from ..model.layout_features import check_layout
from ..model.problem import Problem
from ..model.results import IN_A_HOLE, AnalysisResult, TipResult

SOLVER_VERSION = 8
"""Raised with every change that moves results, so that stored points are computed again."""
_TWINS: dict[Model, Model] = {"solid": "shell", "xfem": "plane-strain"}


def analyse(problem: Problem, *, with_field: bool = False) -> AnalysisResult:
    """Mesh a problem, solve it, and extract K or a stress concentration factor.

    The result depends on the problem alone. Meshes and factorisations are cached, so problems
    that differ in load alone, and then in crack length alone, are best given one after another.

    Parameters
    ----------
    problem
        Geometry, crack, load, material and kind of analysis, in mm and MPa.
    with_field
        Whether to keep the solved mesh too.

    Returns
    -------
    AnalysisResult
        Its `readings` hold one row for each tip.

    Raises
    ------
    AnalysisError
        If the body cannot be meshed or solved.
    """
    if problem.needs_path:
        from .turning.rows import placed_here

        placed = placed_here(problem)
        if placed.problem is None:
            return placed.unsolved()
        return placed.finished(analyse(placed.problem, with_field=with_field))
    reason = problem.crack and problem.geometry.undefined(problem.crack)
    if reason and reason != IN_A_HOLE:
        return AnalysisResult(tuple(TipResult(tip, status=reason) for tip in problem.tips))
    check_layout(problem)
    solver = import_module(f"{__package__}.{_solver_name(problem)}")
    try:
        result: AnalysisResult = solver.analyse(problem, with_field=with_field)
    except NoEquilibrium as error:
        return AnalysisResult(tuple(TipResult(tip, status=str(error)) for tip in problem.tips))
    if problem.crack is not None and problem.geometry.representation == "plates":
        result = _with_polygon_warnings(problem, result)
    if problem.model in _TWINS and not problem.has_curved_front:
        return _with_large_displacement_changes(problem, result)
    return result


def _with_polygon_warnings(problem: Problem, result: AnalysisResult) -> AnalysisResult:
    structure = problem.lay_out().structure
    corners, tips = drawn_corners_of(structure.plates), {t.name: t.position for t in structure.tips}
    remedy = "draw it with true arcs, such as a hole's centre and radius"
    rows = (
        with_polygon_warning(row, tips[row.tip], corners, remedy) if row.tip in tips else row
        for row in result.readings
    )
    return replace(result, readings=tuple(rows))


def _with_large_displacement_changes(problem: Problem, result: AnalysisResult) -> AnalysisResult:
    """A solid or X-FEM takes the estimate from the same body as a plate or shell."""
    from .shell import analysis

    try:
        twin = replace(problem, analysis=Analysis(accuracy="draft", model=_TWINS[problem.model]))
        found = {row.tip: row.values[CHANGE] for row in analysis.analyse(twin).readings}
    except HullcrackError as error:
        warning = f"the effect of analysis.large_displacement could not be estimated: {error}"
        rows = [replace(row, warnings=(*row.warnings, warning)) for row in result.readings]
    else:
        rows = [with_change(r, found[r.tip]) if r.values else r for r in result.readings]
    return replace(result, readings=tuple(rows))


def _solver_name(problem: Problem) -> str:
    if problem.model == "solid":
        return "solid.analysis"
    if problem.geometry.track is not None and problem.geometry.track.is_trial:
        return "turning.trial"
    if problem.geometry.representation == "weld section":
        return "weld.analysis"
    if problem.geometry.representation == "mesh":
        return "imported.analysis"
    if problem.model == "xfem":
        return "xfem.analysis"
    if problem.crack is None:
        return "shell.uncracked"
    return "shell.stop_holes" if problem.geometry.stopped_tips(problem.crack) else "shell.analysis"
