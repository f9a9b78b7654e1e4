"""`hullcrack reliability`."""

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


def reliability(
    case: CaseFile,
    out: Out = DEFAULT_OUT,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    coefficients: Coefficients = None,
    no_report: NoReport = False,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Find the probability that a crack fails within its required life.

    Any number in the case may be a distribution.
    """
    from ..api.assessments import assess_reliability

    terminal = Terminal(quiet)
    with terminal.progress("Working") as progress:
        found = assess_reliability(
            case,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            coefficients=coefficients,
            report=not no_report,
            overwrite=overwrite,
            progress=progress,
        )
    terminal.table(list(found.tables["inputs"].rows()))
    terminal.say(found.verdict)
    terminal.say(f"Wrote {out if no_report else out / 'report.html'}")
