"""A folder of results: its record of what produced them, and how new results replace old ones."""

import json
import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
import tomli_w

from ...fem import analysis
from ...model.case import PROVENANCE, Case
from ...model.errors import InputError, InputWarning
from ...model.named_array import named_arrays
from ...model.table import ResultTable
from ...sweep.output import OutputFolder, alternative_name, stored_file
from ...sweep.store import StorageError
from ..versions import versions
from .case_file import case_of, read_toml
from .inputs import input_files
from .lock import locked
from .table_file import csv_lines, read_table
from .text import read_text

FORMAT_VERSION = 1
RECORD, RESULTS, SUMMARY, REPORT = (
    "resolved_case.toml",
    "results.csv",
    "summary.json",
    "report.html",
)
FIGURES, FIGURE_LIST = "figures", ".figures"
"""In a folder that has no manifest, the list names the figures that hullcrack wrote."""
MAX_STORED_BYTES = 2_000_000_000

Kinship = Literal["covers", "overlaps", "different"]
"""Whether new results include all of the points in a folder, some of them, or none."""

_OPEN_FOLDERS: dict[Path, OutputFolder] = {}


@dataclass(frozen=True)
class Record:
    """What produced the results in a folder."""

    command: str
    case: Case
    options: Mapping[str, Any]
    versions: Mapping[str, str]


def read_record(folder: str | PathLike[str]) -> Record:
    """The case, command and versions that produced a folder."""
    path = stored_file(Path(folder), RECORD)
    if not path.is_file():
        problem = f"it has no {RECORD}" if Path(folder).is_dir() else "there is no such folder"
        raise InputError(str(folder), problem, "Name a folder that hullcrack wrote with --out")
    document = read_toml(path, MAX_STORED_BYTES)
    made = document.get(PROVENANCE)
    if not isinstance(made, dict) or made.get("format_version") != FORMAT_VERSION:
        problem = f"this is not format {FORMAT_VERSION}, which this version of hullcrack reads"
        raise InputError(str(path), problem, "Upgrade hullcrack, or use another folder")
    case = case_of(document, path.parent)
    return Record(str(made.get("command")), case, made.get("options", {}), made.get("versions", {}))


def read_summary(folder: str | PathLike[str]) -> dict[str, Any]:
    """The contents of a folder's summary.json."""
    path = Path(folder) / SUMMARY
    text = read_text(path)
    with suppress(ValueError, RecursionError):
        if isinstance(summary := json.loads(text), dict):
            return summary
    raise InputError(str(path), "this file is damaged", "Run the command that wrote it again")


def table_names(summary: Mapping[str, Any]) -> list[str]:
    """The CSV files of a folder, by its summary."""
    return [RESULTS, *(f"{Path(name).name}.csv" for name in summary.get("tables", ()))]


def read_stored_table(path: Path) -> ResultTable:
    """A table that hullcrack wrote, exactly as it stands."""
    file = stored_file(path.parent, path.name)
    return read_table(file, MAX_STORED_BYTES, verbatim=True).to_table()


class ResultFolder:
    """A locked folder of results. Earlier ones stay until the first new file is complete."""

    def __init__(
        self,
        path: Path,
        record: Record,
        *,
        keep_earlier: bool,
        output: OutputFolder | None = None,
    ) -> None:
        self.path = path
        self._record = record
        self._keep_earlier = keep_earlier
        self._output = output or OutputFolder(path)
        self._earlier = self._output.listed()
        self._claimed = False

    def write_table(self, name: str, table: ResultTable) -> None:
        """Write a table as CSV."""
        self.write_text(name, csv_lines(table))

    def write_summary(self, summary: Mapping[str, Any]) -> None:
        """Write summary.json, in which a number that is not finite is null."""
        document = _plain({"format_version": FORMAT_VERSION, **summary})
        self.write_text(SUMMARY, [json.dumps(document, indent=2, allow_nan=False), "\n"])

    def write_text(self, name: str, pieces: Iterable[str]) -> Path:
        """Write a file whole or not at all. Its path has another name if an input has `name`."""
        try:
            with self._output.writing(name) as temporary:
                with temporary.open("x", encoding="utf-8", newline="") as stream:
                    stream.writelines(pieces)
                if not self._claimed:
                    self._claimed = True
                    self._replace_earlier_results()
        except OSError as error:
            raise StorageError.about(self.path, error) from None
        return stored_file(self.path, name) if self._output.is_input(name) else self.path / name

    def _replace_earlier_results(self) -> None:
        """Delete our earlier files, or move them aside, and write the new record."""
        output = self._output
        ours = [name for name in self._earlier if output.is_ours(name)]
        # With no manifest there is no telling whether the user has edited them, so all are kept.
        unlisted = [] if SUMMARY in self._earlier else _unlisted_results(self.path)
        unlisted = [name for name in unlisted if name not in self._earlier]
        main_files = [name for name in (RECORD, RESULTS, SUMMARY) if name in self._earlier]
        keep = self._keep_earlier or bool(unlisted)
        kept_in = None
        for name in dict.fromkeys([*ours, *unlisted, *main_files * keep]):
            if output.is_input(name) or not (self.path / name).exists():
                continue
            if keep:
                kept_in = output.move_aside(name).parents[name.count("/")]
            elif name != RECORD:
                (self.path / name).unlink()
        output.forget_missing()
        self._write_record()
        if kept_in is not None:
            message = f"The results that were in {self.path} are now in {kept_in}."
            warnings.warn(message, InputWarning, stacklevel=2)

    def _write_record(self) -> None:
        content = tomli_w.dumps(self._document()).encode()
        output, name, other = self._output, RECORD, alternative_name(RECORD)
        # Running a folder's own resolved case again is usual, and calls for no warning.
        if output.is_input(RECORD) and (self.path / RECORD).read_bytes() != content:
            name = other
        elif (self.path / other).exists() and not output.is_input(other):
            output.move_aside_with_warning(other)  # or it would be read as the record
        for array in named_arrays(self._record.case.tables):
            if not output.is_input(array):
                with output.writing(array) as temporary, temporary.open("xb") as stream:
                    np.save(stream, array.values(), allow_pickle=False)
        output.write(name, [content])

    def _document(self) -> dict[str, Any]:
        """The contents of resolved_case.toml."""
        record = self._record
        try:
            files = Path(os.path.relpath(record.case.folder, self.path.resolve()))
        except ValueError:  # on another Windows drive
            files = record.case.folder
        provenance = {
            "format_version": FORMAT_VERSION,
            "command": record.command,
            "folder": files.as_posix(),
            "versions": record.versions,
        }
        options = {"options": record.options} if record.options else {}
        return {**_plain(record.case.to_tables()), PROVENANCE: provenance | options}


@contextmanager
def open_folder(
    out: str | PathLike[str],
    command: str,
    case: Case | None = None,
    *,
    overwrite: bool = False,
    options: Mapping[str, Any] | None = None,
    kinship: Callable[[Case], Kinship] | None = None,
) -> Iterator[ResultFolder]:
    """Lock a folder for the results of `command`, waiting for any other run to leave it.

    A different case is refused. If the case is the same but the command, its `options` or the
    versions are not, what the folder held moves to earlier/. `kinship` judges a case that is not
    identical. Even with `overwrite`, only hullcrack's own unedited files are ever deleted.
    """
    path = Path(out)
    if path.exists() and not path.is_dir():
        raise InputError("--out", f"{path} is a file", "Name a folder")
    made_with = versions() | {"solver": str(analysis.SOLVER_VERSION)}
    record = Record(command, case or Case(), _plain(options or {}), made_with)
    with locked(path):
        output = OutputFolder(path, input_files(record.case))
        for name in filter(output.is_input, (RESULTS, SUMMARY)):
            problem = f"{path / name} is an input, and the new results would replace it"
            raise InputError("--out", problem, "Choose another folder")
        keep = not overwrite and _must_keep(output, record, kinship)
        _OPEN_FOLDERS[path.resolve()] = output
        try:
            yield ResultFolder(path, record, keep_earlier=keep, output=output)
        finally:
            _OPEN_FOLDERS.pop(path.resolve(), None)


def output_folder(path: Path, case: Case | None = None) -> OutputFolder:
    """The writer for a folder: that of the run which has it open, or else a new one."""
    return _OPEN_FOLDERS.get(path.resolve()) or OutputFolder(path, input_files(case or Case()))


def _must_keep(
    output: OutputFolder, new: Record, kinship: Callable[[Case], Kinship] | None
) -> bool:
    """Whether the folder's results would be lost by replacing them. Another case is refused."""
    path = output.path
    if not any((path / name).exists() for name in (RESULTS, SUMMARY)):
        return False
    remedy = "Choose another folder, or replace them with --overwrite"
    record_file = stored_file(path, RECORD)
    if not record_file.exists():
        raise InputError("--out", f"{path} holds results that hullcrack did not write", remedy)
    old = read_record(path)
    same = _plain(old.case.tables) == _plain(new.case.tables)
    found = "covers" if same else kinship(old.case) if kinship else "different"
    if found == "different":
        changed = _first_change(old.case, new.case)
        raise InputError("--out", f"{path} holds the results of another case ({changed})", remedy)
    # A record that has been edited no longer says what the results beside it are.
    made_alike = replace(old, case=new.case) == new and output.is_ours(record_file.name)
    return found == "overlaps" or not made_alike


def _first_change(old: Case, new: Case) -> str:
    """A key in which two cases differ, in words."""
    changed, added = [], []
    for name in {**new.tables, **old.tables}:
        before, after = old.table(name), new.table(name)
        for key in after | before:
            if key not in before:  # perhaps only a default that the earlier version did not have
                added.append(f"{name}.{key} was not given")
            elif before[key] != after.get(key):
                changed.append(f"{name}.{key} was {str(before[key])[:60]}")
    return next(iter(changed + added), "its tables differ")


def _unlisted_results(path: Path) -> list[str]:
    """The names of the results in a folder that was written without a manifest."""
    record = path / RECORD
    if not record.is_file() or f"[{PROVENANCE}]".encode() not in record.read_bytes():
        return []
    names = [RECORD, RESULTS, SUMMARY]
    with suppress(OSError):
        if b"hullcrack" in (path / REPORT).read_bytes():
            names.append(REPORT)
    with suppress(InputError, TypeError):
        summary = read_summary(path)
        names += table_names(summary)
        names += [Path(name).name for name in summary.get("files", [])]
    with suppress(OSError, ValueError):
        listed = (path / FIGURE_LIST).read_text(encoding="utf-8").splitlines()
        names += [f"{FIGURES}/{Path(name).name}" for name in listed]
    return [name for name in dict.fromkeys(names) if (path / name).is_file()]


def _plain(value: Any) -> Any:
    """A value as the dicts, lists and scalars that JSON and TOML can hold."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, str | int | float | None):
        return value
    return getattr(value, "__name__", str(value))  # a function or a path
