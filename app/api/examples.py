"""The example cases that come with the package."""

import re
import tomllib
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ...model.errors import InputError, suggest

if TYPE_CHECKING:
    from ...model.case import Case

_FOLDER = Path(__file__).parents[1] / "examples"
_TASKS = {
    "K in plates and stiffened plating": "plate stepped-plate holed-plate tee panel",
    "K in ship details": "connection longitudinal hatch-corner doubler",
    "Welds and surface cracks": "fillet-joint toe-crack surface-crack",
    "Your own plates, mesh or ship model": "plates openings stop-hole tube bilge mesh ship-deck",
    "Further loads, large displacements, contact and turning cracks": (
        "residual-stress two-metals straightening bulging contact turning"
    ),
    "Choosing the points of a sweep": "adaptive sample points",
    "Fitting a method or finding a formula": (
        "calibration fillet-calibration formula formula-ka formula-straightening"
    ),
    "Crack growth and remaining life": (
        "life found-crack sea-states weld-life welded-panel embedded-flaw free-front turning-life"
    ),
    "Fracture and collapse": "assessment",
    "Reliability and inspection": "reliability assessment-reliability inspection-plan",
}
"""The names of the examples for each task, the simplest first."""


def list_examples() -> list[dict[str, str]]:
    """List the example cases that come with the package.

    Returns
    -------
    list of dict
        The `name` and `title` of each, the `command` that it is meant for, and the `task` under
        which `hullcrack init` lists it.
    """
    listing = []
    for task, names in _TASKS.items():
        for name in names.split():
            text = (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
            command = re.search(r"hullcrack (\w+)", text)
            title = tomllib.loads(text)["title"]
            row = {"name": name, "command": command[1] if command else "", "title": title}
            listing.append(row | {"task": task})
    return listing


def example(name: str) -> "Case":
    """Read an example case.

    Parameters
    ----------
    name
        One of the names from `list_examples`.

    Returns
    -------
    Case
        Ready to run, or to change with `with_values`.

    Examples
    --------
    >>> example("tee").table("geometry")["kind"]
    'tee'
    """
    from ..files.case_file import read_case

    return read_case(_find(name))


def init(name: str, *, out: str | PathLike[str] = ".", overwrite: bool = False) -> Path:
    """Copy an example case, and the files that it names, into a folder.

    Parameters
    ----------
    name
        One of the names from `list_examples`.
    out
        The folder to write in.
    overwrite
        Whether to go ahead where a different file has the same name. That file is moved into
        earlier/, with a warning.

    Returns
    -------
    pathlib.Path
        The path of the new case file.
    """
    from ...sweep.output import OutputFolder, write_whole

    case = _find(name)
    text = case.read_text(encoding="utf-8")
    named = [path for path in _FOLDER.iterdir() if path.suffix != ".toml" and path.name in text]
    copies = {Path(out) / source.name: source.read_bytes() for source in (case, *named)}
    for target, content in copies.items():
        if not overwrite and target.exists() and target.read_bytes() != content:
            raise InputError(
                str(target),
                "this file exists, and differs from the example",
                "Move it, choose another folder with --out, or add --overwrite",
            )
    folder = OutputFolder(Path(out))
    for target, content in copies.items():
        if target.exists() and target.read_bytes() != content:
            folder.move_aside_with_warning(target.name)
        write_whole(target, content)
    return Path(out) / case.name


def _find(name: str) -> Path:
    known = {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}
    stem = name.lower().removesuffix(".toml").replace("_", "-")
    if stem not in known:
        raise InputError("", f"there is no example called '{name}'", suggest(stem, known))
    return known[stem]
