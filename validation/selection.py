"""Finding studies: those in the package by name, and a user's by file."""

import pkgutil
import runpy
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from os import PathLike
from pathlib import Path

from ..model.description import plain_word
from ..model.errors import InputError, suggest
from .study import Study

Wanted = str | PathLike[str] | Study


@cache
def bundled_studies() -> tuple[Study, ...]:
    """Module by module, in the order of their declaration."""
    package = import_module(f"{__package__}.studies")
    names = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    modules = (import_module(f"{package.__name__}.{name}") for name in names)
    return _distinct(study for module in modules for study in _declared(vars(module)))


def select_studies(wanted: Iterable[Wanted] = (), *, full: bool = False) -> tuple[Study, ...]:
    """Studies by name, by Python file or as they are; with none wanted, those of the package.

    Slow ones are left out of the package and of a file unless `full`.
    """
    found: list[Study] = []
    items: list[Wanted | None] = list(wanted)
    for item in items or [None]:
        if isinstance(item, Study):
            found.append(item)
        elif isinstance(item, str) and not item.lower().endswith(".py"):
            found.append(_named(item))
        else:
            group = bundled_studies() if item is None else _from_file(Path(item))
            found += [study for study in group if full or not study.full]
    if not found:
        raise InputError("STUDY", "all of these studies are slow ones", "Add --full")
    return _distinct(found)


def _named(name: str) -> Study:
    known = {study.name: study for study in bundled_studies()}
    if (plain := str(plain_word(name))) not in known:
        raise InputError("STUDY", f"'{name}' is not a study", suggest(name, known))
    return known[plain]


def _from_file(path: Path) -> list[Study]:
    if not path.is_file():
        raise InputError("STUDY", f"there is no file {path}", "Check the path")
    try:
        found = _declared(runpy.run_path(str(path)))
    except Exception as error:
        problem = f"{path} raised {type(error).__name__}: {error}"
        raise InputError("STUDY", problem, "Run it with python to see where") from error
    if not found:
        raise InputError("STUDY", f"{path} declares no study", "Mark a function with @study(...)")
    return found


def _declared(namespace: Mapping[str, object]) -> list[Study]:
    return [value for value in namespace.values() if isinstance(value, Study)]


def _distinct(studies: Iterable[Study]) -> tuple[Study, ...]:
    by_name: dict[str, Study] = {}
    for study in studies:
        if by_name.setdefault(study.name, study) is not study:
            raise InputError("STUDY", f"two studies are called '{study.name}'", "Rename one")
    return tuple(by_name.values())
