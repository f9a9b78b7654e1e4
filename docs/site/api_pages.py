"""Writes the API reference from the docstrings, and links the manual's public names to it.

Each `##` section of reference/python.md gets a page. It documents the names and modules in the
first column of that section's tables, so the overview and the reference cannot drift apart.
"""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from pydantic import BaseModel
from sphinx.application import Sphinx

import hullcrack

OVERVIEW = "reference/python"
FIRST_CELL = re.compile(r"^\| (`.*?) \|", re.MULTILINE)
CALL = re.compile(r"(?<!\[)`(?P<text>(?P<name>[\w.]+)(?:\([^`]*\))?)`")
LINK = re.compile(r"\[`(?P<text>(?P<name>[\w.]+)[^`]*)`\]\((?:\.\./reference/)?python\.md\)")


def sections(overview: str) -> Iterator[tuple[str, list[str]]]:
    """The title of each section that lists public names, and those names in full."""
    _, *parts = re.split(r"^## (.*)", overview, flags=re.MULTILINE)
    for title, text in zip(parts[::2], parts[1::2], strict=True):
        written = [
            call["name"] for cell in FIRST_CELL.findall(text) for call in CALL.finditer(cell)
        ]
        names = [
            name if name.startswith("hullcrack.") else f"hullcrack.{name}"
            for name in dict.fromkeys(written)
            if name in hullcrack.__all__ or name.startswith("hullcrack.")
        ]
        if names:
            yield title, names


def directive(full_name: str) -> str:
    """The lines that document a public function, class or module."""
    name = full_name.removeprefix("hullcrack.")
    if name not in hullcrack.__all__:
        imported = "   :imported-members:\n" * hasattr(import_module(full_name), "__all__")
        heading = f"{full_name}\n{'-' * len(full_name)}\n\n"
        return f"{heading}.. automodule:: {full_name}\n   :members:\n{imported}"
    thing = getattr(hullcrack, name)
    if not inspect.isclass(thing):
        return f".. autofunction:: {full_name}\n"
    if issubclass(thing, BaseException):
        return f".. autoexception:: {full_name}\n   :show-inheritance:\n"
    options = [":members:", *[":special-members: __call__"] * ("__call__" in vars(thing))]
    if any(base.__name__ in hullcrack.__all__ for base in thing.__bases__):
        options.append(":show-inheritance:")  # what it inherits is described there
    elif not issubclass(thing, BaseModel):
        options.append(":inherited-members:")
    return "\n   ".join([f".. autoclass:: {full_name}", *options]) + "\n"


def page_name(title: str) -> str:
    return "api-" + "-".join(re.findall(r"\w+", title.lower()))


def write_pages(app: Sphinx) -> None:
    overview = Path(app.srcdir, f"{OVERVIEW}.md")
    for title, names in sections(overview.read_text("utf-8")):
        text = "\n".join([title, "=" * len(title), "", *map(directive, names)])
        overview.with_name(f"{page_name(title)}.rst").write_text(text, encoding="utf-8")


def as_reference(found: re.Match[str]) -> str:
    name = found["name"].removeprefix("hullcrack.")
    if name.partition(".")[0] not in hullcrack.__all__ and name == found["name"]:
        return found[0]
    return f"{{py:obj}}`{found['text']} <hullcrack.{name}>`"


def link_names(app: Sphinx, name: str, source: list[str]) -> None:
    text = source[0]
    if name == OVERVIEW:
        pages = [page_name(title) for title, _ in sections(text)]
        text = FIRST_CELL.sub(lambda cell: CALL.sub(as_reference, cell[0]), text)
        text += "\n".join(["\n```{toctree}", ":hidden:", *pages, "```\n"])
    source[0] = LINK.sub(as_reference, text)


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", write_pages)
    app.connect("source-read", link_names)
