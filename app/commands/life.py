"""`hullcrack life`."""

import math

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
from .terminal import Row, Terminal

_DETAIL = (
    *("cycles", "final_crack_mm", "stopped_by", "initial_crack_mm", "K_MPa_sqrt_m"),
    *("toughness_MPa_sqrt_m", "toughness_from", "reference_stress_MPa", "reserve_on_size"),
)
"""The columns that the terminal leaves to lives.csv where no crack grows."""


def _shortfall(row: Row) -> float:
    """Greater for a shorter life or, where no crack grows, a smaller reserve. Empty is endless."""
    margin = row.get("cycles" if "cycles" in row else "reserve_on_load")
    return -math.inf if margin is None else -float(margin)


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
    """Grow a crack: its remaining life and residual strength.

    With no growth law the crack is assessed as it is, for fracture and collapse.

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
        rows = found.tables["lives"].rows()
        hidden = _DETAIL if "acceptable" in found.tables["lives"] else ()
        shown = [{key: row[key] for key in row if key not in hidden} for row in rows]
        terminal.worst(shown, _shortfall, out / "lives.csv")
        terminal.say(
            "The least reserve:" if "acceptable" in found.tables["lives"] else "The shortest life:"
        )
    terminal.say(found.verdict)
    terminal.say(f"Wrote the tables in {out}" if no_report else f"Wrote {out / 'report.html'}")
