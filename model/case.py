"""A case: the tables of a case file as they were written, before anything is swept."""

import math
from collections.abc import Iterable, Mapping
from copy import copy
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Self

from .description import Description
from .errors import InputError, nearest, suggest
from .named_array import NamedArray, is_array
from .problem import TABLES
from .unknown_keys import advice_to_move

CASE_TABLES = (*TABLES, "sweep", "fatigue", "reliability", "calibrate")
PROVENANCE = "provenance"
"""The table in which a resolved case says what produced it. It is passed over on reading."""
MAX_DEPTH = 32
_SMALL_LETTER_TABLES = (*TABLES, "sweep")


class FrameRows(list[Any]):
    """The rows of a DataFrame, with its index as `labels`, until they are screened for totals."""

    def __init__(self, rows: Iterable[Any], labels: Iterable[Any]) -> None:
        super().__init__(rows)
        self.labels = list(labels)


class Case:
    """What to analyse: the tables of a case file, before anything is swept.

    The names of the tables are checked at once. Their keys are checked by the command that uses
    them.

    Parameters
    ----------
    title
        Heads the report.
    folder
        Where the files that the case names are looked for.
    **tables
        Such as `geometry`, `crack` and `load`, each a dict of keys. Bare numbers are in mm, MPa and
        degrees.

    Attributes
    ----------
    tables
        The keys of each table, by the table's name.
    files
        The files that the case was read from, which no command overwrites.
    point_lines
        The file and line of each row of `sweep.points`, if they came from a file.

    Examples
    --------
    >>> plate = {"kind": "plate", "width": 500, "length": 2000, "thickness": 12}
    >>> case = Case(geometry=plate, crack={"length": [50, 100]})
    >>> case.with_values({"crack.length": 75}).table("crack")
    {'length': 75}
    """

    def __init__(
        self, *, title: str = "", folder: str | PathLike[str] = ".", **tables: object
    ) -> None:
        if not isinstance(title, str):
            raise InputError("title", f"{title!r} is not text", "Put it in quotes")
        self.title = title
        self.folder = Path(folder).absolute()
        self.files: tuple[Path, ...] = ()
        self.point_lines: tuple[str, ...] = ()
        self.tables: Mapping[str, Mapping[str, Any]] = {
            name: _read_table(name, table) for name, table in tables.items() if table is not None
        }

    @classmethod
    def from_tables(cls, document: Mapping[str, Any], folder: str | PathLike[str] = ".") -> Self:
        """Make the case that a whole case file describes.

        Parameters
        ----------
        document
            The parsed file: its tables, and any `title`.
        folder
            Where the files that the case names are looked for.

        Returns
        -------
        Case
            A new case.
        """
        tables = _in_small_letters(document, "")
        tables.pop(PROVENANCE, None)
        title = tables.pop("title", "")
        for name, table in tables.items():
            _check_name(name, table)
        return cls(title=title, folder=folder, **tables)

    def to_tables(self) -> dict[str, Any]:
        """Convert the case to plain data, the inverse of `from_tables`.

        Returns
        -------
        dict
            The title and the tables, ready to write as TOML or JSON.
        """
        return {"title": self.title, **{name: self.table(name) for name in self.tables}}

    def table(self, name: str) -> dict[str, Any]:
        """Get the keys of one table.

        Parameters
        ----------
        name
            Such as "geometry".

        Returns
        -------
        dict
            A copy, which is empty if the case has no such table.
        """
        return dict(self.tables.get(name, {}))

    def path(self, name: str | PathLike[str]) -> Path:
        """Locate a file that the case names.

        Parameters
        ----------
        name
            A path, absolute or from `folder`, with either kind of slash.

        Returns
        -------
        pathlib.Path
            The absolute path.
        """
        return self.folder / Path(fspath(name).replace("\\", "/")).expanduser()

    def with_values(self, changes: Mapping[str, object]) -> Self:
        """Make a copy with some keys changed.

        Parameters
        ----------
        changes
            New values by dotted key, such as ``{"geometry.width": 600}``, or whole tables by name.
            None removes a key or a table.

        Returns
        -------
        Case
            The changed copy.
        """
        document = self.to_tables()
        for dotted, value in changes.items():
            name, _, key = dotted.partition(".")
            if key:
                if value is not None or document.get(name) is not None:
                    document[name] = {**(document.get(name) or {}), key: value}
            elif value is None:
                document.pop(name, None)
            else:
                document[name] = value
        changed = self.from_tables(document, self.folder)
        changed.files = self.files
        if not changes.keys() & {"sweep", "sweep.points"}:
            changed.point_lines = self.point_lines
        return changed

    def with_inputs(self, files: Iterable[str | PathLike[str]]) -> Self:
        """Make a copy with more `files`, which a command that writes results leaves untouched.

        Parameters
        ----------
        files
            Paths, absolute or from the working folder.

        Returns
        -------
        Case
            The copy.
        """
        changed = copy(self)
        changed.files = (*self.files, *(Path(file).absolute() for file in files))
        return changed

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self.to_tables() == other.to_tables()

    def __repr__(self) -> str:
        return f"Case({', '.join(f'{key}={value!r}' for key, value in self.to_tables().items())})"


def plain_key(key: object) -> str:
    """A key in lower case with underscores: "Step thickness" becomes "step_thickness"."""
    return "_".join(str(key).lower().replace("-", " ").split())


def _in_small_letters(table: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for key, value in table.items():
        if (name := plain_key(key)) in plain:
            raise InputError(prefix + name, "this key is given twice", "Remove one")
        plain[name] = value
    return plain


def _check_name(name: str, table: object) -> None:
    if name in CASE_TABLES:
        return
    if isinstance(table, Mapping) or nearest(name, ["title"], 1):
        raise InputError(name, "unknown table", suggest(name, ["title", *CASE_TABLES]))
    remedy = advice_to_move(name) or "Move it under a heading such as [geometry]"
    raise InputError(name, "this key stands outside any table", remedy)


def _read_table(name: str, table: object) -> dict[str, Any]:
    plain = _plain_data(table, name, 0)
    _check_name(name, plain)
    if not isinstance(plain, dict):
        raise InputError(name, "this should be a table", f"Write its keys under [{name}]")
    return _in_small_letters(plain, f"{name}.") if name in _SMALL_LETTER_TABLES else plain


def _plain_data(value: Any, key: str, depth: int) -> Any:
    """A private copy made of dicts, lists and scalars, whatever containers it came in."""
    if depth > MAX_DEPTH:
        raise InputError(key, f"this is nested more than {MAX_DEPTH} deep", "Flatten it")
    if key.startswith("fatigue.") and key.lower().endswith(".history") and is_array(value):
        return NamedArray.of(value, key)
    if isinstance(value, Description):
        value = value.model_dump(mode="json", exclude_none=True)
    elif hasattr(value, "columns") and hasattr(value, "to_dict"):  # a pandas DataFrame
        value = FrameRows(value.to_dict("records"), value.index)
    elif hasattr(value, "tolist"):  # NumPy arrays and scalars
        value = value.tolist()
    if isinstance(value, Mapping):
        return {
            str(name): _plain_data(item, f"{key}.{name}", depth + 1)
            for name, item in value.items()
            if item is not None
        }
    if isinstance(value, list | tuple | range):
        items = [_plain_data(item, key, depth + 1) for item in value]
        return FrameRows(items, value.labels) if isinstance(value, FrameRows) else items
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(key, f"{value} is not allowed", "Give a finite number")
    return fspath(value) if isinstance(value, PathLike) else value
