"""Arrays that are slow to compute, kept on disk so that workers and later runs share them.

Each entry is one NumPy archive, named by a digest of all that it depends on. Nothing in it is
pickled. Only files with such names are ever read, replaced or removed.
"""

import hashlib
import os
import re
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...model.errors import InputError, InputWarning
from ...model.locks import try_a_lock

FOLDER_VARIABLE = "HULLCRACK_CACHE"
SIZE_VARIABLE = "HULLCRACK_CACHE_GB"
_DEFAULT_GB = 2.0
_OURS = re.compile(r"hullcrack-[0-9a-f]{64}\.(npz|lock|[0-9a-f]{32}\.part)")
_DIGEST = "hullcrack_digest"
_ABANDONED_AFTER = 86_400
"""Seconds after which a lock or a half-written file is that of a run that was killed."""


def cache_folder() -> Path:
    """The folder that `HULLCRACK_CACHE` names, or else the system's own for a user's caches."""
    from platformdirs import user_cache_path

    if given := os.environ.get(FOLDER_VARIABLE):
        return Path(given).expanduser()
    return user_cache_path("hullcrack", appauthor=False)


def stored_arrays(key: str, compute: Callable[[], Mapping[str, Any]]) -> dict[str, Any]:
    """What `compute` gives, which only the first of the processes that ask for `key` calls.

    The key must stand for all the input; the solver's version is added to it here. If the folder
    cannot be used, or its file is damaged, a warning says so and the arrays are computed.
    """
    from ..analysis import SOLVER_VERSION

    if not (limit := _size_limit()):
        return dict(compute())
    digest = content_digest(key, SOLVER_VERSION, _source_digest())
    path = cache_folder() / f"hullcrack-{digest}.npz"
    with suppress(_Unreadable):
        return _read(path, digest)
    with _locked(path.with_suffix(".lock")):
        try:
            return _read(path, digest)
        except _Unreadable:
            if os.access(path, os.F_OK):
                _warn(f"{path} is damaged, so the model is condensed again")
        arrays = dict(compute())
        try:
            _write(path, {**arrays, _DIGEST: np.array(_seal(digest, arrays))})
            _make_room(path, limit)
        except OSError as error:
            _warn(
                f"the condensed model cannot be kept in {path.parent} ({error.strerror}), so each "
                f"worker and run repeats it; set {FOLDER_VARIABLE} to another folder"
            )
        return arrays


def content_digest(*values: object) -> str:
    """SHA-256 of numbers, text and arrays, and of dataclasses and containers that hold them."""
    digest = hashlib.sha256()

    def add(value: object) -> None:
        if isinstance(value, np.ndarray):
            digest.update(f"array {value.dtype.str} {value.shape}".encode())
            digest.update(value.tobytes())
        elif isinstance(value, np.generic):
            add(value.item())
        elif is_dataclass(value):
            add([type(value).__name__, *(getattr(value, own.name) for own in fields(value))])
        elif isinstance(value, Mapping):
            add([list(value), list(value.values())])
        elif isinstance(value, list | tuple):
            digest.update(f"[{len(value)}".encode())
            if set(map(type, value)) <= {int, float}:
                digest.update(repr(list(value)).encode())
            else:
                for each in value:
                    add(each)
        elif isinstance(value, str | int | float | Exception | None):
            digest.update(f"{value!r},".encode())
        else:
            raise TypeError(f"a {type(value).__name__} has no digest")

    add(values)
    return digest.hexdigest()


class _Unreadable(Exception):
    """An entry is missing, or is not what its name says."""


def _seal(digest: str, arrays: Mapping[str, Any]) -> str:
    """Tells an entry from one that was renamed, or whose list of arrays is damaged."""
    return content_digest(digest, sorted(arrays))


def _read(path: Path, digest: str) -> dict[str, Any]:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)  # the archive checks each array against its CRC
    except MemoryError:
        raise
    except Exception:  # noqa: BLE001 (damage shows as almost any error of zipfile or NumPy)
        raise _Unreadable from None
    if str(arrays.pop(_DIGEST, "")) != _seal(digest, arrays):
        raise _Unreadable
    with suppress(OSError):
        os.utime(path)
    return arrays


def _write(path: Path, arrays: dict[str, Any]) -> None:
    part = path.with_suffix(f".{uuid.uuid4().hex}.part")
    try:
        with part.open("xb") as file:
            np.savez(file, **arrays)
        part.replace(path)
    finally:
        with suppress(OSError):
            part.unlink()


def _make_room(newest: Path, limit: float) -> None:
    """Remove the entries that were used longest ago, until the others fit in `limit` bytes."""
    entries = []
    for path in newest.parent.iterdir():
        if _OURS.fullmatch(path.name) and path != newest:
            with suppress(OSError):
                found = path.stat()
                if path.suffix == ".npz":
                    entries.append((found.st_mtime, found.st_size, path))
                elif time.time() - found.st_mtime > _ABANDONED_AFTER:
                    path.unlink()
    used = newest.stat().st_size
    for _, size, path in sorted(entries, reverse=True):
        if (used := used + size) > limit:
            with suppress(OSError):
                path.unlink()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Where there are no locks the work is only repeated, as whole files are written at once."""
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            from filelock import FileLock

            path.parent.mkdir(parents=True, exist_ok=True)
            try_a_lock(path.parent)
            held.enter_context(FileLock(path))
        yield


def _size_limit() -> float:
    given = os.environ.get(SIZE_VARIABLE) or _DEFAULT_GB
    with suppress(ValueError):
        if float(given) >= 0:
            return 1e9 * float(given)
    raise InputError(
        SIZE_VARIABLE, f"'{given}' is not a size", "Give a number of GB, or 0 to keep nothing"
    )


@cache
def _source_digest() -> str:
    """Of the code that reads and solves decks, which may change between the solver's versions."""
    root = Path(__file__).parents[2]
    folders = "fem/decks", "fem/imported", "model/imported", "meshing/imported", "app/files/meshes"
    files = [path for folder in folders for path in sorted((root / folder).rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
