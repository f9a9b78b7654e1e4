"""`hullcrack inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import NoReport, Overwrite, Quiet
from .terminal import Terminal, warn


def inspect(
    file: Annotated[Path, Argument(metavar="FILE", help="A mesh file, or a solver's input deck.")],
    out: Annotated[
        Path | None,
        Option(
            "--out", "-o", metavar="DIR", help="Folder for the report; inspected/NAME by default."
        ),
    ] = None,
    unit: Annotated[
        str | None, Option("--unit", metavar="UNIT", help="The unit of its lengths, such as m.")
    ] = None,
    force_unit: Annotated[
        str | None,
        Option("--force-unit", metavar="UNIT", help="The unit of its forces, such as kN."),
    ] = None,
    no_solve: Annotated[bool, Option("--no-solve", help="Do not solve its load cases.")] = False,
    no_report: NoReport = False,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Show what a mesh or input deck holds, and its peak stresses.

    It reads Nastran, Abaqus, CalculiX and ANSYS input decks, and mesh files. It ends with a case
    to start from, which puts a crack in that model.
    """
    from ..api.inspect import inspect

    terminal = Terminal(quiet)
    overview = inspect(file, unit=unit, force_unit=force_unit, solve=not no_solve)
    terminal.say(str(overview))
    for message in [*overview.warnings, *overview.refusals] if quiet else ():
        warn(message)
    folder = out or Path("inspected", file.stem)
    overview.save(folder, report=not no_report, overwrite=overwrite)
    terminal.say(f"\n# The whole is in {folder if no_report else folder / 'report.html'}")
