"""Every public name has a NumPy-style docstring, and every example in the package runs."""

import ast
import doctest
import inspect
import re
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pytest
from pydantic import BaseModel

import hullcrack

ROOT = Path(__file__).parents[1]
LIFE = ("body", "curves", "growth", "history", "laws", "loading")
PUBLIC_MODULES = ["validation.findings", *(f"life.{name}" for name in LIFE)]


def is_ours(thing):
    is_code = inspect.isclass(thing) or inspect.isfunction(thing)
    return is_code and thing.__module__.startswith("hullcrack")


def offered():
    """What docs/reference/python.md calls public, and whatever an example in the manual imports."""
    for module in (hullcrack, hullcrack.estimators):
        yield from (getattr(module, name) for name in module.__all__)
    for path in PUBLIC_MODULES:
        module = import_module(f"hullcrack.{path}")
        for name, thing in vars(module).items():
            if not name.startswith("_") and is_ours(thing) and thing.__module__ == module.__name__:
                yield thing
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))):
        imports = re.findall(
            r"^from (hullcrack\S*) import ([\w, ]+)$", page.read_text("utf-8"), re.M
        )
        for path, names in imports:
            yield from (getattr(import_module(path), name.split()[0]) for name in names.split(","))


def members(cls):
    """The public methods and properties of a class, with those that it inherits from ours."""
    for name in dir(cls):
        member = inspect.getattr_static(cls, name, None)
        if name.startswith("_") and name != "__call__":
            continue
        if isinstance(member, property | cached_property):
            function = member.fget if isinstance(member, property) else member.func
        else:
            function = getattr(member, "__func__", member)
        if inspect.isfunction(function) and is_ours(function) and name != "model_post_init":
            yield function, isinstance(member, property | cached_property)


def public():
    """By full name: each function, class or method, and whether it is a property."""
    found = []
    for thing in filter(is_ours, offered()):
        found += [(thing, False), *(members(thing) if inspect.isclass(thing) else ())]
    return {
        f"{thing.__module__.removeprefix('hullcrack.')}.{thing.__qualname__}": (thing, is_property)
        for thing, is_property in found
    }


def sections(docstring):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}$", docstring, flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(section):
    """The names of a section's entries, each of which needs an indented description."""
    headings = re.findall(r"^(\S.*)\n +\S", section, re.M)
    return {name.strip(" *\\") for line in headings for name in line.split(":")[0].split(",")}


def faults(thing, is_property=False):
    """What a docstring lacks."""
    own = vars(thing).get("__doc__") if inspect.isclass(thing) else inspect.getdoc(thing)
    if not own or own.startswith(f"{thing.__name__}("):  # a dataclass makes one up
        return ["a docstring"]
    if is_property or (inspect.isclass(thing) and issubclass(thing, BaseModel)):
        return []  # the keys of a case are described under their fields, which feed the manual
    found = sections(inspect.cleandoc(own))
    headings = ["Parameters", "Other Parameters"]
    if inspect.isclass(thing):
        headings.append("Attributes")
        constructor = thing.__init__ if is_ours(thing.__init__) else lambda: None
        signature = inspect.signature(thing if hasattr(thing, "_fields") else constructor)
    else:
        signature = inspect.signature(thing)
    named = described("\n".join(found.get(heading, "") for heading in headings))
    wanted = [name for name in signature.parameters if name not in ("self", "cls")]
    lacks = [f"the argument {name}" for name in wanted if name not in named and name[0] != "_"]
    if not inspect.isclass(thing):
        returns = signature.return_annotation not in (None, "None")
        if returns and not found.keys() & {"Returns", "Yields"}:
            lacks.append("Returns")
    return lacks


def modules_with_examples():
    folders = [path.parent for path in ROOT.glob("*/__init__.py")]
    for path in sorted([ROOT / "__init__.py", *(p for one in folders for p in one.rglob("*.py"))]):
        if ">>> " in path.read_text("utf-8"):
            parts = path.relative_to(ROOT).with_suffix("").parts
            yield ".".join(["hullcrack", *parts]).removesuffix(".__init__")


PUBLIC = public()


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_describes_its_arguments_and_what_it_returns(name):
    assert faults(*PUBLIC[name]) == []


@pytest.mark.parametrize("name", hullcrack.estimators.__all__)
def test_an_estimator_gives_its_source_and_range(name):
    notes = sections(inspect.getdoc(getattr(hullcrack.estimators, name)))["Notes"]
    assert re.search(r"Source: \w.*Range: \w", notes, re.S)


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = import_module(name)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, attempted = doctest.testmod(module, optionflags=flags, verbose=False)
    assert failed == 0
    # Doctest passes over what it cannot reach, such as a nested function's docstring.
    strings = (
        node.value
        for node in ast.walk(ast.parse(inspect.getsource(module)))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    assert attempted >= sum(len(re.findall(r"^ *>>> [^#]", text, re.M)) for text in strings)


def test_a_docstring_that_leaves_something_out_is_noticed():
    def area(width, height, depth) -> float:
        """The area, from `depth` too.

        Parameters
        ----------
        width
            In mm.
        height
        """

    assert faults(area) == ["the argument height", "the argument depth", "Returns"]
