"""`hullcrack sensitivity`, `chart` and `beta`, which read the folder of a finished sweep."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ...model.errors import InputError
from .options import Quiet
from .terminal import FELL_SHORT, Terminal, complain, warn

Folder = Annotated[
    Path, Argument(metavar="FOLDER", help="A folder that `run` or `estimate` wrote.")
]
Beside = Annotated[
    Path | None, Option("--out", "-o", metavar="DIR", help="Where to write; by default in FOLDER.")
]
Quantity = Annotated[
    str | None, Option(metavar="COLUMN", help="The column of results; by default Y.")
]
Where = Annotated[
    list[str] | None,
    Option(metavar="KEY=VALUE", help="Take only rows such as load=tension; may be repeated."),
]


def sensitivity(
    folder: Folder,
    quantity: Quantity = None,
    where: Where = None,
    out: Beside = None,
    quiet: Quiet = False,
) -> None:
    """Show which keys of a sweep matter, at each crack length.

    A key's index is its share of the variance of Y over the values that were swept (Sobol).
    """
    from ..api.sweeps import load_results

    found = load_results(folder).sensitivity(quantity, **_selection(where))
    terminal, written = Terminal(quiet), found.write(out or folder)
    terminal.say(f"Each key's share of the variance of {found.quantity}, with its interactions\n")
    terminal.excerpt(found.overview())
    _finish(terminal, found.warnings, written)
    if not found.loads:
        complain("this sweep gives no indices")
        raise typer.Exit(FELL_SHORT)


def chart(
    folder: Folder,
    x: Annotated[
        str, Option("--x", metavar="RATIO", help="The ratio along the axis, such as a/width.")
    ],
    curves: Annotated[
        str, Option(metavar="RATIO", help="The ratio that has one curve for each of its values.")
    ],
    at: Annotated[
        str | None, Option(metavar="VALUES", help="The values of x, such as 0.1,0.2,0.3.")
    ] = None,
    tolerance: Annotated[
        float,
        Option(metavar="FRACTION", help="Warn if bodies of equal ratios differ in Y by more."),
    ] = 0.01,
    quantity: Quantity = None,
    where: Where = None,
    out: Beside = None,
    quiet: Quiet = False,
) -> None:
    """Write a design chart of Y over two ratios, as PDF and CSV.

    A ratio is made of the case's keys and the crack length a, as in step_thickness/thickness.
    """
    from ..api.sweeps import load_results

    try:
        places = None if at is None else [float(word) for word in at.replace(",", " ").split()]
    except ValueError:
        raise InputError("at", f"'{at}' is not a list of numbers", "Write 0.1,0.2,0.3") from None
    found = load_results(folder).design_chart(
        x, curves, quantity=quantity, at=places, tolerance=tolerance, **_selection(where)
    )
    terminal, written = Terminal(quiet), found.write(out or folder)
    for load in found.loads:
        terminal.say(f"\n{found.quantity} under {load}, with a column for each {found.curves}")
        rows = found.overview(load)
        terminal.excerpt([dict(list(row.items())[:11]) for row in rows], limit=12)
        if len(rows[0]) > 11:
            terminal.say(f"... and {len(rows[0]) - 11:,} more columns")
    _finish(terminal, found.warnings, written)


def beta(
    folder: Folder,
    unit: Annotated[
        str, Option("--unit", metavar="UNIT", help="Of the crack length: mm, m or in.")
    ] = "mm",
    quantity: Quantity = None,
    where: Where = None,
    out: Beside = None,
    quiet: Quiet = False,
) -> None:
    """Write Y(a) of one body for a crack-growth program.

    Such programs call the geometry factor beta. If the sweep has several bodies or loads, choose
    one with --where.
    """
    from ..api.sweeps import load_results

    found = load_results(folder).beta_table(quantity, **_selection(where))
    terminal, written = Terminal(quiet), found.write(out or folder, unit)
    terminal.say(f"Beta is {found.quantity}\n")
    terminal.excerpt(found.to_frame(unit).to_dict("records"))
    _finish(terminal, found.warnings, written)


def _selection(where: list[str] | None) -> dict[str, Any]:
    """Options such as "thickness=12, load=tension" as keywords."""
    chosen: dict[str, Any] = {}
    for pair in (pair for option in where or () for pair in option.split(",")):
        key, equals, word = (part.strip() for part in pair.partition("="))
        if not (key and equals and word):
            raise InputError("where", f"'{pair}' is not KEY=VALUE", "Write such as load=tension")
        if key in chosen or key in ("quantity", "x", "curves", "at", "tolerance", "self"):
            raise InputError("where", f"{key} cannot be given here", "Name each column once")
        try:
            chosen[key] = float(word)
        except ValueError:
            truths = {"true": True, "yes": True, "false": False, "no": False}
            chosen[key] = truths.get(word.lower(), word)
    return chosen


def _finish(terminal: Terminal, warnings: Iterable[str], written: Iterable[Path]) -> None:
    terminal.say()
    for text in warnings:
        warn(text)
    for path in written:
        terminal.say(f"Wrote {path}")
