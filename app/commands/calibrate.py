"""`hullcrack calibrate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ..wording import counted
from .options import (
    DEFAULT_OUT,
    CaseFile,
    Jobs,
    NoReport,
    Out,
    Overwrite,
    Quiet,
    Scheduler,
    TimeLimit,
)
from .terminal import FELL_SHORT, Terminal, complain, warn


def calibrate(
    case: CaseFile,
    method: Annotated[
        str | None, Option(metavar="NAME", help="The method to fit, such as ligament.")
    ] = None,
    data: Annotated[
        Path | None,
        Option(metavar="FILE", help="Fit to this table or result folder; solve nothing."),
    ] = None,
    objective: Annotated[
        str | None, Option(metavar="NAME", help="least-squares (default), minimax or conservative.")
    ] = None,
    free: Annotated[
        str | None, Option(metavar="NAME,...", help="Fit only these coefficients.")
    ] = None,
    quantity: Annotated[
        str | None, Option(metavar="COLUMN", help="The column to fit, such as SCF or Ka.")
    ] = None,
    terms: Annotated[
        int | None, Option(metavar="N", help="Find a formula of at most this many coefficients.")
    ] = None,
    out: Out = DEFAULT_OUT,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    time_limit: TimeLimit = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
    overwrite: Overwrite = False,
) -> None:
    """Fit a simplified method's coefficients, or find a formula.

    The fit is to finite elements, or to --data. The options override the case's [calibrate] table,
    which may hold an expression of your own. The other commands take the coefficients.json that
    this writes. The formula is written as formula.tex, formula.py and formula.xlsx.
    """
    from ...sweep.output import stored_file
    from ..api import calibration
    from ..files.coefficients_file import FILE_NAME

    terminal = Terminal(quiet)
    with terminal.progress("Solving") as progress:
        found = calibration.calibrate(
            case,
            method,
            data=data,
            free=None if free is None else free.replace(",", " ").split(),
            objective=objective,
            quantity=quantity,
            terms=terms,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            time_limit=time_limit,
            report=not no_report,
            overwrite=overwrite,
            progress=progress,
        )
    details = found.details
    if details.rounds:
        terminal.table(details.rounds, formats={"held_out": ".2%", "new_points": ".2%"})
        terminal.say()
    if search := details.search:
        terminal.table(search.rows(), formats={"rms_error": ".2%", "max_error": ".2%"})
        terminal.say(f"\n{details.data.quantity} = {search.chosen.row()['formula']}")
        for group in search.groups_in(search.trials):
            if group.name != group.text:
                terminal.say(f"  {group.name} = {group.text}")
        terminal.say()
    terminal.table(details.coefficient_rows(), formats={"after": ".10g"} if search else None)
    terminal.say(f"\n{details.verdict()}")
    for warning in found.warnings:
        warn(warning)
    terminal.say(f"Coefficients: {stored_file(out, FILE_NAME)}")
    terminal.say(f"Formula: {', '.join(str(stored_file(out, name)) for name in found.files)}")
    if not no_report:
        terminal.say(f"Report: {out / 'report.html'}")
    if found.failures:
        complain(f"{counted(found.failures, 'point')} failed. `hullcrack run` gives the reasons.")
    if found.failures or not details.fit.converged or details.misses_target:
        raise typer.Exit(FELL_SHORT)
