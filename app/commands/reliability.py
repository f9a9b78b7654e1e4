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

_DETAIL = ("_probability_low", "_probability_high")
"""Of the intervals, only that of the main probability fits a terminal."""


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
    """Find the probability of failure, and plan inspections.

    It is the probability that a crack fails within its required life. Any number in the case may
    be a distribution. With reliability.annual_target, inspections are planned to meet it.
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
    if "points" in found.tables:
        rows = found.tables["points"].rows()
        shown = [{key: row[key] for key in row if not key.endswith(_DETAIL)} for row in rows]
        terminal.worst(shown, lambda row: row["probability"], out / "points.csv")
        terminal.say("The point that is likeliest to fail:")
    else:
        for name in ("inputs", "inspections"):
            if name in found.tables:
                terminal.table(list(found.tables[name].rows()))
    terminal.say(found.verdict)
    terminal.say(f"Wrote the tables in {out}" if no_report else f"Wrote {out / 'report.html'}")
