"""`hullcrack init`."""

import re
import shlex
from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, style

from .options import Quiet
from .terminal import Terminal


def _names() -> list[str]:
    from ..api.examples import list_examples

    return [row["name"] for row in list_examples()]


def _list_by_task(terminal: Terminal, examples: list[dict[str, str]]) -> None:
    width = max(len(row["name"]) for row in examples)
    for (task, command), rows in groupby(examples, lambda row: (row["task"], row["command"])):
        terminal.say(f"{style(task, bold=True)} (hullcrack {command})")
        terminal.say("".join(f"  {row['name']:{width}}  {row['title']}\n" for row in rows))
    terminal.say("Write one to edit with: hullcrack init NAME")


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
        _list_by_task(terminal, examples.list_examples())
        return
    path = examples.init(name, out=out, overwrite=overwrite)
    terminal.say(f"Wrote {path}")
    if advice := re.search(r"Run with: (.*)", path.read_text(encoding="utf-8")):
        terminal.say(f"Edit it, then: {advice[1].replace(path.name, shlex.quote(str(path)), 1)}")
