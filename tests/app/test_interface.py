"""The names that scripts rely on: calls, attributes, commands, flags and case keys.

Each line of pinned/interface.txt is a promise. Running this file adds new ones, and removes none.
"""

import inspect
import re
from importlib import import_module
from pathlib import Path

import typer.main

import hullcrack
from hullcrack import estimators
from hullcrack.app.api.schema import TABLES, describe_tables
from hullcrack.app.cli import app
from hullcrack.model.geometry import KINDS, geometry_class

PINNED = Path(__file__).parent / "pinned" / "interface.txt"


def promises_of_call(name, function):
    for place, (key, parameter) in enumerate(inspect.signature(function).parameters.items()):
        position = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}: "
        optional = "" if parameter.default is parameter.empty else "="
        if key != "self":
            yield f"{name}({position}{key}{optional})"


def promises_of_name(full, thing):
    yield full
    if inspect.isfunction(thing):
        yield from promises_of_call(full, thing)
    elif inspect.isclass(thing):
        ours = [base for base in thing.__mro__ if base.__module__.startswith("hullcrack")]
        members = {key for base in ours for key in (*vars(base), *inspect.get_annotations(base))}
        for key in members - {key for key in members if key.startswith("_")}:
            yield f"{full}.{key}"
            if inspect.isfunction(method := getattr(thing, key, None)):
                yield from promises_of_call(f"{full}.{key}", method)


def promises_of_module(module):
    for name in module.__all__:
        yield from promises_of_name(f"{module.__name__}.{name}", getattr(module, name))


def promises_of_commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"hullcrack {name}"
        for parameter in command.params:
            yield from (f"hullcrack {name} {flag}" for flag in parameter.opts)


def promises_of_case_files():
    definitions = describe_tables()
    owners = {f"geometry {kind}": geometry_class(kind) for kind in KINDS} | dict(TABLES)
    for table, owner in owners.items():
        for key, schema in definitions[owner.__name__]["properties"].items():
            default = schema.get("default")
            yield f"[{table}] {key}" + ("" if default is None else f" = {default}")
            yield from (f"[{table}] {key} may be {word}" for word in schema.get("enum", ()))


def promises():
    return {
        *promises_of_module(hullcrack),
        *promises_of_module(estimators),
        *promises_of_commands(),
        *promises_of_case_files(),
    }


def pinned():
    return set(PINNED.read_text("utf-8").splitlines())


def test_every_promise_is_kept():
    assert sorted(pinned() - promises()) == []


def test_the_life_modules_and_the_parts_of_an_extension_keep_their_signatures():
    promised = set(PINNED.with_name("signatures.txt").read_text("utf-8").splitlines())
    calls = {line.partition("(")[0] for line in promised if "(" in line}
    kept = set()
    for full in promised:
        path, _, name = full.rpartition(".")
        if "(" not in full and path not in promised:  # a module's own name, and not a member
            thing = getattr(import_module(path), name)
            kept.update(promises_of_name(full, thing))
            if full in calls:  # a constructor too
                kept.update(promises_of_call(full, thing))
    required = {line for line in kept if re.search(r"\w\)$", line) and line.split("(")[0] in calls}
    assert sorted(promised - kept) == []
    assert sorted(required - promised) == [], "An old call lacks these arguments"


def test_every_public_name_is_promised():
    names = {f"hullcrack.{name}" for name in hullcrack.__all__}
    assert names <= pinned(), f"Run: python {__file__}"


def test_the_package_offers_what_it_lists_and_no_more():
    assert dir(hullcrack) == sorted([*hullcrack.__all__, "__version__"])
    assert not any(inspect.ismodule(getattr(hullcrack, name)) for name in hullcrack.__all__)
    assert not hasattr(hullcrack, "rnu")


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(pinned() | promises())) + "\n", encoding="utf-8")
