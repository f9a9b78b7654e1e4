"""`hullcrack validate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ...model.errors import InputError
from .options import DEFAULT_OUT, Jobs, NoReport, Out, Overwrite, Quiet, Scheduler
from .terminal import FELL_SHORT, Terminal, complain

_MARK = "<!-- hullcrack validate -->\n"
_MOST_REASONS = 5


def validate(
    studies: Annotated[
        list[str] | None,
        Argument(metavar="[STUDY]...", help="Names from --list, or Python files of your own."),
    ] = None,
    out: Out = DEFAULT_OUT,
    list_only: Annotated[bool, Option("--list", help="List the studies, and run none.")] = False,
    full: Annotated[bool, Option("--full", help="Add the slow studies.")] = False,
    baseline: Annotated[
        Path | None, Option(metavar="FILE", help="Use this baseline, not the package's.")
    ] = None,
    no_baseline: Annotated[
        bool, Option("--no-baseline", help="Judge by the references alone, not by drift.")
    ] = False,
    save_baseline: Annotated[
        Path | None, Option(metavar="FILE", help="Store the passing studies as a baseline.")
    ] = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write JUnit XML for CI.")] = None,
    markdown: Annotated[
        Path | None, Option(metavar="FILE", help="Write or renew a table of the verdicts.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
    overwrite: Overwrite = False,
) -> None:
    """Regenerate the published comparisons, and check for drift.

    A study passes if it agrees with its references and with the stored baseline; one with no
    reference is unchecked. What the papers printed, and whether their claims hold, is shown but
    never fails a study.
    """
    if list_only:
        from ...validation.selection import select_studies

        listed = [
            {"study": study.name, "set": "full" if study.full else "quick", "title": study.title}
            for study in select_studies(studies or (), full=True)
        ]
        Terminal().table(listed, limit=len(listed))
        return
    if (baseline is not None) + no_baseline + (save_baseline is not None) > 1:
        raise InputError(
            "--baseline", "this, --no-baseline and --save-baseline exclude each other", "Give one"
        )
    from ...sweep.output import write_whole
    from ...validation.baseline import BUNDLED
    from ...validation.overview import tally
    from ..api import validate as api

    if markdown:
        _around_table(markdown)  # refuses now; read again later, as it may be edited meanwhile
    terminal = Terminal(quiet)
    with terminal.progress("Studies") as progress:
        found = api.validate(
            studies or (),
            full=full,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            baseline=None if no_baseline else baseline or BUNDLED,
            save_baseline=save_baseline,
            junit=junit,
            report=not no_report,
            overwrite=overwrite,
            progress=progress,
        )
    if markdown:
        table = f"{_MARK}\n{found.markdown()}\n{_MARK}"
        write_whole(markdown, table.join(_around_table(markdown)).encode())
    terminal.table(found.overview(), limit=len(found.verdicts))
    for verdict in found.verdicts:
        reasons = verdict.failures
        more = len(reasons) - _MOST_REASONS
        for reason in reasons[:_MOST_REASONS] + [f"and {more} more, in summary.json"] * (more > 0):
            complain(f"{verdict.study.name}: {reason}")
    if found.unchecked:
        terminal.say("\nAn unchecked study ran, but has no reference to show that it is right.")
    written = out / ("summary.json" if no_report else "report.html")
    terminal.say(f"\n{tally(found)}. See {written}")
    if not found.passed:
        raise typer.Exit(FELL_SHORT)


def _around_table(page: Path) -> tuple[str, str]:
    """The text before and after the table that an earlier run put in this page."""
    if not page.exists():
        return "", ""
    parts = page.read_text(encoding="utf-8").split(_MARK)
    if len(parts) != 3:
        raise InputError(
            "--markdown",
            f"{page} has no place marked for the table",
            f"Put two lines that read {_MARK.strip()} where it belongs, or name a new file",
        )
    return parts[0], parts[2]
