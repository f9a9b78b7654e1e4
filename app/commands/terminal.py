"""What commands print: messages, tables and progress bars. Text is never read as markup."""

import io
import logging
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from ..wording import Rows, TextTable, counted

FELL_SHORT = 1
"""Exit status when a point failed or a check fell short."""
BAD_INPUT = 2
INTERRUPTED = 130
MOST_ROWS = 20
"""The terminal leaves the rest of a longer table of results to its file."""
_WORST_ROWS = 8

Row = Mapping[str, Any]


def tolerate_any_encoding() -> None:
    """Print escapes for the letters that the output's encoding lacks, such as Greek in cp1252."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def warn(message: str) -> None:
    """Print a warning on standard error."""
    typer.echo(typer.style("warning: ", fg="yellow", bold=True) + message, err=True)


def complain(message: str) -> None:
    """Print an error on standard error."""
    typer.echo(typer.style("error: ", fg="red", bold=True) + message, err=True)


@contextmanager
def printing_notes(quiet: bool) -> Iterator[None]:
    """Print the notes that hullcrack logs once a command has succeeded, unless `quiet`."""
    logger, notes = logging.getLogger("hullcrack"), io.StringIO()
    handler, level = logging.StreamHandler(notes), logger.level
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
    for note in notes.getvalue().splitlines():
        typer.echo(typer.style("note: ", bold=True) + note, err=True)


@dataclass(frozen=True)
class Terminal:
    """The output that `--quiet` silences."""

    quiet: bool = False

    def say(self, message: str = "") -> None:
        """Print a line."""
        if not self.quiet:
            typer.echo(message)

    def table(
        self, rows: Rows, *, formats: Mapping[str, str] | None = None, limit: int = 60
    ) -> None:
        """Print at most `limit` rows in aligned columns."""
        if self.quiet or not len(rows):
            return
        table = TextTable(rows, limit, formats)
        for number, line in enumerate(table.lines()):
            typer.secho(line, bold=number == 0)
        if table.left_out:
            typer.echo(f"... and {counted(table.left_out, 'more row')}")

    def excerpt(self, rows: Sequence[Row], limit: int = MOST_ROWS) -> None:
        """Print at most `limit` rows, spread evenly from the first to the last."""
        count = min(len(rows), limit)
        step = (len(rows) - 1) / max(count - 1, 1)
        self.table([rows[round(place * step)] for place in range(count)], limit=limit)
        if count < len(rows):
            self.say(f"These are {count} of the {len(rows):,} rows.")

    def worst(self, rows: Sequence[Row], badness: Callable[[Row], float], whole: Path) -> None:
        """Print a short table in full, and the worst rows of a long one, which is in `whole`."""
        if len(rows) <= MOST_ROWS:
            self.table(rows)
            return
        self.table(sorted(rows, key=badness, reverse=True)[:_WORST_ROWS])
        self.say(f"These are the {_WORST_ROWS} worst of the {len(rows):,} rows in {whole}")

    @contextmanager
    def progress(self, description: str) -> Iterator[Callable[[int, int], None]]:
        """Yield a function to call with the number done and the total, which moves a bar."""
        if self.quiet or not sys.stderr.isatty():
            yield lambda done, total: None
            return
        from rich import progress
        from rich.console import Console

        with progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
        ) as bar:
            task = bar.add_task(description, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
