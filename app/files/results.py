"""Writing a sweep into its result folder, and reading it back."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from ...estimators.catalogue import Coefficients
from ...model.case import Case
from ...model.errors import InputError
from ...sweep import (
    Execution,
    Progress,
    Store,
    Sweep,
    SweepPlan,
    estimate_sweep,
    plan_sweep,
    run_sweep,
)
from ...sweep.points import problems_of_rows, with_defaults
from ...sweep.store import file_digest, point_key
from ..unused_keys import Command, checked_plan
from .folder import (
    RESULTS,
    Kinship,
    ResultFolder,
    open_folder,
    read_record,
    read_stored_table,
    read_summary,
)

SWEEP_COMMANDS = ("run", "estimate")


@contextmanager
def sweep_into(
    out: str | PathLike[str],
    case: Case,
    execution: Execution | None,
    *,
    progress: Progress | None = None,
    coefficients: Coefficients | None = None,
    fields: bool = False,
    overwrite: bool = False,
) -> Iterator[Sweep]:
    """Run or resume a sweep and write its tables; with no `execution`, only estimate it.

    The folder is held until the block ends, so that a report can be added to it.
    """
    command: Command = "estimate" if execution is None else "run"
    plan = checked_plan(plan_sweep(case), command)
    options = {"coefficients": coefficients, "file_sha256": file_digest(plan.points[0].problem)}
    with open_folder(
        out,
        command,
        with_defaults(plan),
        overwrite=overwrite,
        options={name: value for name, value in options.items() if value},
        kinship=lambda old: _kinship(old, plan),
    ) as folder:
        if execution is None:
            sweep, work = estimate_sweep(plan, coefficients=coefficients), {}
        else:
            store = Store(folder.path, fields=fields)
            sweep = run_sweep(
                plan, execution, progress=progress, store=store, coefficients=coefficients
            )
            work = {"computed": store.added}
        _write(folder, sweep, work)
        yield sweep


def read_sweep(folder: str | PathLike[str]) -> Sweep:
    """The results that `run` or `estimate` left in a folder."""
    path = Path(folder)
    record = read_record(path)
    if record.command not in SWEEP_COMMANDS:
        problem = f"these are the results of `{record.command}`"
        raise InputError(str(path), problem, "Name a folder that `run` or `estimate` wrote")
    summary = read_summary(path)
    table = read_stored_table(path / RESULTS)
    return Sweep(
        record.case,
        table,
        tuple(summary["swept"]),
        problems_of_rows(record.case, table),
        tuple(summary["methods"]),
        {name: read_stored_table(path / f"{name}.csv") for name in summary["tables"]},
        tuple(summary["warnings"]),
    )


def _write(folder: ResultFolder, sweep: Sweep, work: Mapping[str, int]) -> None:
    folder.write_table(RESULTS, sweep.table)
    for name, table in sweep.tables.items():
        folder.write_table(f"{name}.csv", table)
    folder.write_summary({**sweep.summary(), **work})


def _kinship(old: Case, new: SweepPlan) -> Kinship:
    """Whether a new plan includes all, some or none of the points of an earlier case."""
    try:
        with warnings.catch_warnings(action="ignore"):
            # By their keys, in which a mesh counts by its contents and not by its path.
            before = {point_key(point.problem) for point in plan_sweep(old).points}
    except InputError:
        return "different"
    shared = before.intersection(point_key(point.problem) for point in new.points)
    return "covers" if shared == before else "overlaps" if shared else "different"
