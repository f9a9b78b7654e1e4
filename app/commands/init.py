"""`hullcrack init`."""

import re
import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import Quiet
from .terminal import Terminal


def _names() -> list[str]:
    from ..api.examples import list_examples

    return [row["name"] for row in list_examples()]


def init(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="The example to write.", autocompletion=_names)
    ] = None,
    out: Annotated[
        Path, Option("--out", "-o", metavar="DIR", help="Folder to write it in.")
    ] = Path(),
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file of that name.")] = False,
    quiet: Quiet = False,
) -> None:
    """List the example cases, or write one to edit."""
    from ..api import examples

    terminal = Terminal(quiet)
    if name is None:
        terminal.table(examples.list_examples())
        terminal.say("\nWrite one with: hullcrack init NAME")
        return
    path = examples.init(name, out=out, overwrite=overwrite)
    terminal.say(f"Wrote {path}")
    if advice := re.search(r"Run with: (.*)", path.read_text(encoding="utf-8")):
        terminal.say(f"Edit it, then: {advice[1].replace(path.name, shlex.quote(str(path)), 1)}")
