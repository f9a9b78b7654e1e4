"""`hullcrack run`."""

from .options import (
    DEFAULT_OUT,
    AllRows,
    CaseFile,
    Coefficients,
    Fields,
    Jobs,
    NoReport,
    Out,
    Overwrite,
    Quiet,
    Scheduler,
    TimeLimit,
)
from .sweep_output import show_sweep
from .terminal import Terminal


def run(
    case: CaseFile,
    out: Out = DEFAULT_OUT,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    time_limit: TimeLimit = None,
    coefficients: Coefficients = None,
    fields: Fields = False,
    no_report: NoReport = False,
    overwrite: Overwrite = False,
    all_rows: AllRows = False,
    quiet: Quiet = False,
) -> None:
    """Sweep a case by finite elements and simplified methods.

    Points that the folder holds already are not solved again, so the same command carries on
    a sweep that was stopped.
    """
    from ..api import sweeps

    terminal = Terminal(quiet)
    with terminal.progress("Solving") as progress:
        results = sweeps.run(
            case,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            time_limit=time_limit,
            coefficients=coefficients,
            fields=fields,
            report=not no_report,
            overwrite=overwrite,
            progress=progress,
        )
    show_sweep(terminal, results.sweep, out, reported=not no_report, all_rows=all_rows)
