"""`hullcrack estimate`."""

from .options import DEFAULT_OUT, AllRows, CaseFile, Coefficients, NoReport, Out, Overwrite, Quiet
from .sweep_output import show_sweep
from .terminal import Terminal


def estimate(
    case: CaseFile,
    out: Out = DEFAULT_OUT,
    coefficients: Coefficients = None,
    no_report: NoReport = False,
    overwrite: Overwrite = False,
    all_rows: AllRows = False,
    quiet: Quiet = False,
) -> None:
    """Sweep a case by the simplified methods alone.

    It takes the same case as `run`, and solves no finite elements. A value outside its method's
    range is marked.
    """
    from ..api import sweeps

    results = sweeps.estimate(
        case, out=out, coefficients=coefficients, report=not no_report, overwrite=overwrite
    )
    show_sweep(Terminal(quiet), results.sweep, out, reported=not no_report, all_rows=all_rows)
