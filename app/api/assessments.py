"""The Python calls behind `hullcrack life` and `hullcrack reliability`."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from typing import Any

from ...assessment.lifetime import lifetime
from ...assessment.points import (
    AssessmentContext,
    LifePoint,
    holds_distribution,
    life_points,
    tidied,
)
from ...assessment.prepared import check_files
from ...assessment.source import FINITE_ELEMENTS
from ...assessment.unused_keys import unused_key_warnings
from ...model.case import Case
from ...model.errors import InputWarning
from ...sweep import BatchSolver, Execution, Progress, Store
from ..files.case_file import CaseSource, as_case
from ..files.coefficients_file import as_coefficients, coefficient_files
from ..files.fatigue_files import read_files
from ..files.folder import ResultFolder, open_folder
from .life_results import Life, Reliability
from .sweeps import GivenCoefficients

Folder = str | PathLike[str] | None


def assess_life(
    case: CaseSource,
    *,
    out: Folder = None,
    jobs: int | None = None,
    scheduler: Any = None,
    coefficients: GivenCoefficients = None,
    report: bool = True,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Life:
    """Grow the crack of a case until it fails, and find its residual strength.

    Lists give a life for each combination, and a distribution stands for its median. A crack that
    is critical already has a life of 0, and one that stops growing an infinite life.

    Parameters
    ----------
    case
        The path of a case file, its tables as a dict, or a `Case`.
    out
        The folder for results and solved cracks. Nothing is written if None.
    jobs
        The number of worker processes: 0 solves in this process, and None chooses.
    scheduler
        A Dask client or the address of a scheduler, to solve on a cluster.
    coefficients
        Calibrated coefficients, or their file, for a simplified method as `k_source`.
    report
        Whether to write report.html too.
    overwrite
        Whether to replace the results of another case in `out`.
    progress
        Called with the work done and its total.

    Returns
    -------
    Life
        The life, its tables and its figures.

    Examples
    --------
    >>> import hullcrack
    >>> plate = {"kind": "plate", "width": 100, "length": 400, "thickness": 10}
    >>> fatigue = {"constants": "iiw", "max_stress": 100, "k_source": "tada"}
    >>> fatigue |= {"initial_crack": 5, "final_crack": 20}
    >>> hullcrack.assess_life({"geometry": plate, "fatigue": fatigue}).stopped_by
    'final_crack'
    """
    read = as_case(case).with_inputs(coefficient_files(coefficients))
    points = life_points(_at_medians(tidied(read)))
    execution = Execution(jobs, scheduler)
    context = _context(read, points, execution, coefficients, progress)
    with _working(out, "life", read, context, execution, overwrite) as (context, folder):
        lives = [lifetime(point, context) for point in points]
        unused = unused_key_warnings(read, lives)
        life = Life(read, lives, unused.of_result)
        _deliver(life, unused.of_input, folder, report)
    return life


def assess_reliability(
    case: CaseSource,
    *,
    out: Folder = None,
    jobs: int | None = None,
    scheduler: Any = None,
    coefficients: GivenCoefficients = None,
    report: bool = True,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Reliability:
    """Find the probability that the crack of a case fails within its required life.

    Any number in the case may be a distribution, and lists give a probability for each
    combination. With an annual target, inspections are planned to hold it.

    Parameters
    ----------
    case
        The path of a case file, its tables as a dict, or a `Case`.
    out
        The folder for results and solved cracks. Nothing is written if None.
    jobs
        The number of worker processes: 0 solves in this process, and None chooses.
    scheduler
        A Dask client or the address of a scheduler, to solve on a cluster.
    coefficients
        Calibrated coefficients, or their file, for a simplified method as `k_source`.
    report
        Whether to write report.html too.
    overwrite
        Whether to replace the results of another case in `out`.
    progress
        Called with the work done and its total.

    Returns
    -------
    Reliability
        The probability, its tables and its figures.

    Examples
    --------
    >>> import hullcrack
    >>> plate = {"kind": "plate", "width": 100, "length": 400, "thickness": 10}
    >>> curve = {"log_a": {"distribution": "normal", "mean": 12.4, "std": 0.2}}
    >>> fatigue = {"stress_range": 100, "sn": curve, "required_cycles": 1e6}
    >>> case = {"geometry": plate, "fatigue": fatigue, "reliability": {"method": "form"}}
    >>> round(hullcrack.assess_reliability(case).index, 2)
    2.0
    """
    from ...assessment.reliability import assess_risk, reliability_plans

    read = as_case(case).with_inputs(coefficient_files(coefficients))
    plans = reliability_plans(read)
    execution = Execution(jobs, scheduler)
    context = _context(read, [plan.point for plan in plans], execution, coefficients, progress)
    with _working(out, "reliability", read, context, execution, overwrite) as (context, folder):
        risks = [assess_risk(plan, context) for plan in plans]
        unused = unused_key_warnings(read, [risk.median for risk in risks], plans[0].settings)
        risks = [replace(one, warnings=(*one.warnings, *unused.of_result)) for one in risks]
        reliability = Reliability(read, risks[0], risks[1:])
        _deliver(reliability, unused.of_input, folder, report)
    return reliability


def _at_medians(case: Case) -> Case:
    if not holds_distribution(case.tables):
        return case
    from ...assessment.uncertain import find_uncertain, with_numbers

    medians = {key: variable.median for key, variable in find_uncertain(case).items()}
    if medians:
        _warn([f"This life is for the median of {', '.join(medians)}. `reliability` samples them."])
    return with_numbers(case, medians)


def _context(
    case: Case,
    points: Sequence[LifePoint],
    execution: Execution,
    coefficients: GivenCoefficients,
    progress: Progress | None,
) -> AssessmentContext:
    analyse = BatchSolver(execution, progress, None).analyse
    read = cache(partial(read_files, case, counted={}))
    context = AssessmentContext(analyse, read, as_coefficients(coefficients), progress)
    for point in points:
        check_files(point, context)
    if context.coefficients and all(map(_by_elements, points)):
        name = next(iter(context.coefficients))
        remedy = f'To use them, set fatigue.k_source = "{name}"'
        _warn([f"The coefficients have no effect: K comes from finite elements. {remedy}."])
    return context


def _by_elements(point: LifePoint) -> bool:
    """Whether a through crack takes its K from finite elements, as it does by default."""
    fatigue, is_through = point.fatigue, not point.problem.has_curved_front
    return is_through and fatigue.has_crack and fatigue.k_source in (None, FINITE_ELEMENTS)


@contextmanager
def _working(
    out: Folder,
    command: str,
    case: Case,
    context: AssessmentContext,
    execution: Execution,
    overwrite: bool,
) -> Iterator[tuple[AssessmentContext, ResultFolder | None]]:
    """In a folder, solved points are kept: another stress or law needs no new solutions."""
    if out is None:
        yield context, None
        return
    options = {"coefficients": context.coefficients} if context.coefficients else None
    with open_folder(out, command, case, overwrite=overwrite, options=options) as folder:
        solver = BatchSolver(execution, context.progress, Store(folder.path))
        yield replace(context, analyse=solver.analyse), folder


def _deliver(
    found: Life | Reliability, notes: list[str], folder: ResultFolder | None, report: bool
) -> None:
    _warn([*found.warnings, *notes])
    if folder is None:
        return
    for name, table in found.tables.items():
        folder.write_table(f"{name}.csv", table)
    folder.write_summary(found.summary() | {"tables": [n for n in found.tables if n != "results"]})
    if report:
        found.write_report(folder.path)


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=4)
