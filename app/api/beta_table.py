"""What `Results.beta_table` returns."""

import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError
from ...model.table import ResultTable
from ...model.units import LENGTH
from ..digest import quantity_of
from ..files.chart_files import ChartFiles
from ..selection import RowSelection, stretch_of
from ..wording import TextTable, counted, readable

_COARSE = 0.01
"""An error of straight lines between the rows that calls for more of them."""
_NOTABLE = 0.05
"""The share of Y from which another mode is too large to leave out in silence."""


class BetaTable:
    """Y against crack length for one body, load and tip. Crack-growth programs call it beta.

    K is `beta` times the nominal stress times sqrt(pi a), with a measured as `crack.length` is.

    Parameters
    ----------
    selection
        The rows and the quantity. `Results.beta_table` supplies it.

    Attributes
    ----------
    quantity
        The column of results that it holds.
    a
        The crack lengths in mm, ascending.
    beta
        Y at each.
    reference_length
        In mm: the length at which the crack would leave the body. Easigrow's table is in a over it.
    warnings
        What a program that reads the table will not know.
    """

    def __init__(self, selection: RowSelection) -> None:
        _check(selection)
        self.quantity = selection.quantity
        known = selection.take(np.isfinite(selection.values))
        self.a: Floats
        self.a, order = np.unique(known.numbers("a_mm"), return_index=True)
        if len(self.a) < 2:
            raise InputError("crack.length", "Y is known at only one length", "Sweep it")
        self._rows = known.take(order)
        self.beta: Floats = self._rows.values
        problem = self._rows.problems[0]
        assert problem.crack is not None
        limit = problem.geometry.crack_limit(problem.crack)
        self.reference_length: float = limit if math.isfinite(limit) else float(self.a[-1])
        self.warnings: list[str] = [*self._gaps(), *self._omissions()]
        if lost := len(selection.rows) - len(known.rows):
            self.warnings.append(f"Left out: {counted(lost, 'crack length')} with no Y.")
        self.warnings += [f"Check the values: {text}." for text in self._rows.warnings()]

    def to_frame(self, unit: str = "mm") -> Any:
        """Convert the table to pandas.

        Parameters
        ----------
        unit
            Of the crack length: "mm", "m", "in" and so on.

        Returns
        -------
        pandas.DataFrame
            Two columns, such as a_mm and beta.
        """
        return self._table(unit).to_frame()

    def write(self, out: str | PathLike[str], unit: str = "mm") -> list[Path]:
        """Write beta.csv, and beta_easigrow.txt for Easigrow's `file-1d`.

        Parameters
        ----------
        out
            The folder to write in. A user's file of the same name is moved aside, with a warning.
        unit
            Of the crack length in beta.csv: "mm", "m", "in" and so on.

        Returns
        -------
        list of pathlib.Path
            The files.
        """
        table = self._table(unit)
        files = ChartFiles(out, self._rows.sweep.case)
        files.table("beta.csv", table)
        files.file("beta_easigrow.txt", self._for_easigrow().encode())
        return files.written

    def __repr__(self) -> str:
        return "\n".join([*TextTable(list(self._table("mm").rows()), 60).lines(), *self.warnings])

    def _table(self, unit: str) -> ResultTable:
        try:
            lengths = self.a / LENGTH.factor(unit)
        except InputError as error:
            raise InputError("unit", error.problem, error.remedy) from None
        return ResultTable({f"a_{unit.lower()}": lengths.tolist(), "beta": self.beta.tolist()})

    def _for_easigrow(self) -> str:
        """Lines of c/b and beta. Its reader skips comments, but not blank lines or headings."""
        rows, problem = self._rows, self._rows.problems[0]
        keys = (name for name in rows.sweep.swept if len(set(rows.cells(name))) == 1)
        body = "".join(f", {name} = {readable(rows.cells(name)[0])}" for name in keys)
        tips = ", then ".join(dict.fromkeys(rows.cells("tip")))
        comments = [
            f"{rows.quantity} from hullcrack: {problem.geometry.kind}{body}",
            f"Under {problem.load.in_words}; tip: {tips}",
            f"Use as the beta file-1d:FILE, with sideways = {self.reference_length / 1000:.10g} m",
            *self.warnings,
            "c/b beta",
        ]
        lines = [f"# {' '.join(comment.split())}" for comment in comments]
        pairs = zip(self.a / self.reference_length, self.beta, strict=True)
        return "\n".join([*lines, *(f"{ratio:.10g} {beta:.10g}" for ratio, beta in pairs), ""])

    def _gaps(self) -> list[str]:
        """Where a program would interpolate across a breakpoint, or between too few rows."""
        a, y = self.a, self.beta
        tracks = self._rows.sweep.tracks
        stretches = np.array([stretch_of(one, tracks.get(one)) for one in self._rows.problems])
        found = [
            f"Y jumps or turns between a = {a[at]:g} and {a[at + 1]:g} mm, at a step, junction or "
            "kink, and a program will interpolate across that."
            for at in np.flatnonzero(np.diff(stretches))
        ]
        # A chord of length h misses a curve by h^2 y'' / 8.
        steps = np.diff(a)
        half_curvatures = np.diff(np.diff(y) / steps) / (a[2:] - a[:-2])
        errors = abs(half_curvatures) * np.maximum(steps[1:], steps[:-1]) ** 2 / 4
        errors *= (stretches[2:] == stretches[:-2]) / np.maximum(abs(y[1:-1]), 0.05)
        remedy = "Give crack.length a tolerance."
        if len(a) == 2:
            found.append(f"Two rows cannot show how Y bends between them. {remedy}")
        elif errors.max() > _COARSE:
            found.append(
                f"Straight lines between the rows miss Y by about {errors.max():.1%} near "
                f"a = {a[errors.argmax() + 1]:g} mm. {remedy}"
            )
        return found

    def _omissions(self) -> list[str]:
        found, problem = [], self._rows.problems[0]
        for mode in ("Y_II", "Y_bending"):
            sizes = np.nan_to_num(abs(self._rows.numbers(mode)))
            if (share := (sizes / np.maximum(abs(self.beta), 0.05)).max()) > _NOTABLE:
                found.append(f"{mode} reaches {share:.0%} of Y, and is not in the table.")
        if (self.beta < 0).any():
            found.append("Y is negative where this load closes the crack.")
        if problem.has_curved_front:
            found.append("The crack keeps its shape in this table, whereas a real one changes it.")
        if problem.analysis.large_displacement or problem.analysis.contact:
            found.append(f"This Y is not linear, and holds only under {problem.load.in_words}.")
        return found


def _check(selection: RowSelection) -> None:
    """Refuse rows that are not one curve of Y."""
    name = selection.quantity
    is_method = name in selection.sweep.methods and quantity_of(name) == "Y"
    if any(problem.crack is None for problem in selection.problems):
        raise InputError("crack", "this body has no crack", "Sweep crack.length")
    if not is_method and name not in ("Y", "Y_displacement", "Y_vcct", "Y_integral"):
        choices = ", ".join(["Y", *(m for m in selection.sweep.methods if quantity_of(m) == "Y")])
        raise InputError("quantity", f"{name} is not a Y of opening", f"Use one of {choices}")
    if varied := selection.varied:
        example = ", ".join(f"{key}={readable(selection.cells(key)[0])}" for key in varied)
        problem = f"these rows are several curves, which differ in {', '.join(varied)}"
        raise InputError("where", problem, f"Choose one, such as {example}")
