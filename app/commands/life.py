"""`hullcrack life`."""

from .options import (
    DEFAULT_OUT,
    CaseFile,
    Coefficients,
    Jobs,
    NoReport,
    Out,
    Overwrite,
    Quiet,
    Scheduler,
)
from .terminal import Terminal


def life(
    case: CaseFile,
    out: Out = DEFAULT_OUT,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    coefficients: Coefficients = None,
    no_report: NoReport = False,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Grow a crack: remaining life and residual strength.

    A crack that is critical already, or below the threshold, is an answer and not an error.
    """
    from ..api.assessments import assess_life

    terminal = Terminal(quiet)
    with terminal.progress("Solving") as progress:
        found = assess_life(
            case,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            coefficients=coefficients,
            report=not no_report,
            overwrite=overwrite,
            progress=progress,
        )
    if "lives" in found.tables:
        terminal.table(list(found.tables["lives"].rows()))
        terminal.say("The shortest life:")
    terminal.say(found.verdict)
    terminal.say(f"Wrote {out if no_report else out / 'report.html'}")
