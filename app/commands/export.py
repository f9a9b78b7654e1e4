"""`hullcrack export`."""

from typing import Annotated

from typer import Option

from ..wording import counted
from .options import DEFAULT_OUT, CaseFile, Out, Overwrite, Quiet
from .terminal import Terminal


def export(
    case: CaseFile,
    out: Out = DEFAULT_OUT,
    solver: Annotated[
        str, Option(metavar="NAME", help="The solver: calculix or abaqus.")
    ] = "calculix",
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Write an input deck for CalculiX or Abaqus for each point."""
    from ..api.export import export

    terminal = Terminal(quiet)
    with terminal.progress("Meshing") as progress:
        decks = export(case, out=out, solver=solver.lower(), overwrite=overwrite, progress=progress)
    terminal.say(
        f"Wrote {counted(len(decks), 'input deck')}; {out / 'results.csv'} lists every point."
    )
