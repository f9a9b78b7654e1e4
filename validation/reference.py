"""The reference tables that come with the package, each with the method that made it."""

import csv
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Reference:
    """Columns of numbers (NaN for an empty cell) or of words."""

    origin: str
    columns: dict[str, NDArray[Any]]

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def where(self, **wanted: object) -> Self:
        """The rows that hold these values, or one of them where a list is given."""
        matches = [np.isin(self[name], np.asarray(value)) for name, value in wanted.items()]
        return self._rows(np.all(matches, axis=0))

    def having(self, column: str) -> Self:
        """The rows in which this column is filled."""
        return self._rows(~np.isnan(self[column]))

    def _rows(self, keep: NDArray[np.bool_]) -> Self:
        if not keep.any():
            raise LookupError("the reference table has no such row")
        return replace(self, columns={name: cells[keep] for name, cells in self.columns.items()})


def read_reference(name: str) -> Reference:
    """Read studies/data/NAME.csv, whose opening lines, marked with #, give its origin."""
    text = (files(f"{__package__}.studies") / "data" / f"{name}.csv").read_text(encoding="utf-8")
    lines = text.splitlines()
    origin = " ".join(line.removeprefix("#").strip() for line in lines if line.startswith("#"))
    header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    cells = zip(*rows, strict=True)
    return Reference(origin, dict(zip(header, map(_column, cells), strict=True)))


def _column(cells: tuple[str, ...]) -> NDArray[Any]:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(cells)
