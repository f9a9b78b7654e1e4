"""hullcrack compare"""

from pathlib import Path
from typing import Annotated

import typer

from .options import Quiet
from .terminal import FELL_SHORT, Terminal, complain


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The folder of reference results.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The folder of results to check.")],
    tolerance: Annotated[
        float, typer.Option(metavar="FRACTION", help="The relative change allowed.")
    ] = 0.001,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the verdicts as JUnit XML.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Compare two result folders, and exit 1 if they differ.

    A value has drifted if it changes by more than --tolerance. A changed status, a missing row and
    a missing value are drift too. New rows and columns are not.
    """
    from ..api.compare import compare as compare_folders
    from ..wording import counted

    found = compare_folders(old, new, tolerance=tolerance)
    if junit is not None:
        found.write_junit(junit)
    terminal = Terminal(quiet)
    for name, comparison in found.files.items():
        extra = f", {comparison.new_rows:,} new" if comparison.new_rows else ""
        terminal.say(f"{name}: {counted(comparison.matched_rows, 'row')} in both{extra}")
        rows = [
            {
                "column": column.name,
                "values": column.compared,
                "drifted": column.drifted,
                "largest change": column.worst if column.worst < float("inf") else None,
            }
            for column in sorted(comparison.columns, key=lambda column: -column.worst)
            if column.worst
        ]
        terminal.table(rows, formats={"largest change": ".2e"}, limit=20)
    for failure in found.failures:
        complain(failure)
    if not found.passed:
        raise typer.Exit(FELL_SHORT)
    terminal.say(f"No drift past {tolerance:g}.")
