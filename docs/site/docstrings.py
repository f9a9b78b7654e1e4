"""Makes the API reference read as the docstrings do, with short types and nothing of Python's own.

Left to itself, autodoc spells out every alias, so that `ArrayLike` takes three lines, and it
repeats a description for each of the names that share it.
"""

import inspect
import re
from collections.abc import Mapping
from typing import Any, get_origin, get_type_hints

from numpy.typing import ArrayLike
from sphinx.application import Sphinx
from sphinx.util.typing import stringify_annotation

from hullcrack.model.arrays import Floats

LONGEST_TYPE = 60
"""Past so many characters, a type says less than the description under it."""
COLON = "\N{RATIO}"
"""Stands in for a colon while napoleon reads, which takes what precedes one for a type."""
UNPRINTABLE = re.compile(r"\w*Path\('[^']*'\)|<function [^>]*>|<factory>|Origin\(.*\)(?=\)$)")
"""Defaults that say nothing, or that name a folder of the machine that builds the site."""


def spelled(annotation: object) -> str:
    return re.sub(r"~?(?:\w+\.)+", "", stringify_annotation(annotation, "smart"))


SHORT_NAMES = {
    spelled(ArrayLike): "array_like",
    spelled(Floats): "ndarray",
    "ndarray[tuple[Any, ...], dtype[int64]]": "ndarray",
    "str | PathLike[str]": "path",
    "Mapping[str, Any]": "dict",
}


def short_type(annotation: object) -> str:
    """An annotation as a reader would write it; empty if it would not help."""
    text = spelled(annotation)
    for long, short in SHORT_NAMES.items():
        text = text.replace(long, short)
    return "" if text == "Any" or len(text) > LONGEST_TYPE else text


def annotations_of(thing: object) -> Mapping[str, Any]:
    """By name, those of a function's arguments, or of a class's fields and its constructor."""
    found: dict[str, Any] = {}
    for part in (vars(thing).get("__init__"), thing) if inspect.isclass(thing) else (thing,):
        try:
            found |= get_type_hints(part)
        except (NameError, TypeError):  # it has none, or they are imported for mypy alone
            continue
    return found


def add_types(thing: object, lines: list[str]) -> None:
    """Write the type after each name under Parameters and Attributes, as NumPy's style does."""
    annotations, section = annotations_of(thing), ""
    for index, line in enumerate(lines):
        if line.startswith("---"):
            section = lines[index - 1]
        elif section in ("Parameters", "Attributes") and re.fullmatch(r"[\w, ]+", line):
            types = {short_type(annotations.get(name, Any)) for name in line.split(", ")}
            if len(types) == 1 and all(types):
                lines[index] = f"{line} : {types.pop()}"


def before_napoleon(
    app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    if what in ("attribute", "data", "property"):
        lines[:1] = [line.replace(":", COLON) for line in lines[:1]]
    else:
        add_types(thing, lines)


def after_napoleon(
    app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    lines[:] = [line.replace(COLON, ":") for line in lines]


def tidy_signature(
    app: Sphinx, what: str, name: str, thing: object, options: object, signature: str, result: str
) -> tuple[str, str] | None:
    return (UNPRINTABLE.sub("...", signature), result) if signature else None


def skip_borrowed(
    app: Sphinx, what: str, name: str, member: object, skip: bool, options: object
) -> bool | None:
    """Skip aliases of types, the fields of a named tuple, and the methods of a mapping."""
    is_field = type(member).__name__ == "_tuplegetter"
    is_method = inspect.isfunction(member) and member is getattr(Mapping, name, None)
    return get_origin(member) is not None or is_field or is_method or None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", before_napoleon, priority=400)
    app.connect("autodoc-process-docstring", after_napoleon, priority=600)
    app.connect("autodoc-process-signature", tidy_signature)
    app.connect("autodoc-skip-member", skip_borrowed)
