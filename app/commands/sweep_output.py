"""What `run` and `estimate` print."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from ..wording import counted
from .terminal import FELL_SHORT, MOST_ROWS, Terminal, complain, warn

if TYPE_CHECKING:
    from ...sweep import Sweep

_MOST_MESSAGES = 5


def show_sweep(
    terminal: Terminal, sweep: "Sweep", out: Path, *, reported: bool, all_rows: bool = False
) -> None:
    """Print the table or its synopsis, and what went wrong. Exit if a point failed."""
    from ..synopsis import kinds_of_trouble, numbered_troubles

    tabulated = all_rows or len(sweep.table) <= MOST_ROWS
    if not terminal.quiet:
        if sweep.case.title:
            terminal.say(f"{sweep.case.title}\n")
        (_show_table if tabulated else _show_synopsis)(terminal, sweep)
    messages = numbered_troubles(sweep, _MOST_MESSAGES) if tabulated else kinds_of_trouble(sweep)
    for failed, text in messages:
        (complain if failed else warn)(text)
    terminal.say(f"Wrote {counted(len(sweep.table), 'row')} to {out / 'results.csv'}")
    if reported:
        terminal.say(f"Open {out / 'report.html'}")
    if sweep.failures:
        complain(f"{counted(sweep.failures, 'point')} failed")
        raise typer.Exit(FELL_SHORT)


def _show_table(terminal: Terminal, sweep: "Sweep") -> None:
    from ..digest import AGREEMENT_FORMATS, Digest, agreement, agreement_notes

    digest = Digest(sweep, len(sweep.table), most_methods=1 if "Y" in sweep.table else 4)
    terminal.table(digest.rows, formats=digest.formats, limit=len(digest.rows))
    terminal.say("".join(f"{note}\n" for note in digest.footnotes))
    if sweep.methods:
        terminal.table(agreement(sweep), formats=AGREEMENT_FORMATS)
        terminal.say("".join(f"{note}\n" for note in agreement_notes(sweep)))


def _show_synopsis(terminal: Terminal, sweep: "Sweep") -> None:
    from ..synopsis import synopsis

    terminal.say("".join(f"{line}\n" for line in synopsis(sweep)))
