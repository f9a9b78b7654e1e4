"""The objects that `run`, `estimate` and `solve` return."""

from collections.abc import Iterator
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Flags, Floats
from ...model.case import Case
from ...model.errors import AnalysisError, InputError, suggest
from ...model.results import Cell, Field
from ...model.weight_function import KMode, StressPart, WeightFunction
from ...sweep import Sweep
from ..digest import typical_row
from ..selection import rows_where
from ..wording import counted
from .charts import SweepCharts
from .weight_functions import weight_function_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(SweepCharts):
    """The table of a sweep, with one row for each point and crack tip, as in results.csv.

    ``results["Y"]`` gives a column as an array, with NaN where no value applies.

    Parameters
    ----------
    sweep
        The table with its case and problems. `run`, `estimate` and `load_results` supply it.

    Examples
    --------
    >>> import hullcrack
    >>> plate = {"kind": "plate", "width": 500, "length": 2000, "thickness": 12}
    >>> results = hullcrack.estimate({"geometry": plate, "crack": {"length": [50, 100]}})
    >>> len(results), results["a_mm"].tolist(), "Y_ligament" in results
    (2, [50.0, 100.0], True)
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep

    @property
    def case(self) -> Case:
        """The case that produced the results."""
        return self.sweep.case

    @property
    def columns(self) -> list[str]:
        """The names of the columns, in order."""
        return list(self.sweep.table.columns)

    @property
    def methods(self) -> tuple[str, ...]:
        """The columns of the simplified methods that apply, such as Y_ligament."""
        return self.sweep.methods

    @property
    def failures(self) -> int:
        """How many points could not be solved."""
        return self.sweep.failures

    def summary(self) -> dict[str, Any]:
        """Summarise the sweep, as summary.json does.

        Returns
        -------
        dict
            Counts of points, rows and failures, the warnings, and each method's largest relative
            difference from finite elements.
        """
        return self.sweep.summary()

    def to_frame(self, table: str = "results") -> Any:
        """Convert a table to pandas.

        Parameters
        ----------
        table
            "results", or the name of a further table such as "front".

        Returns
        -------
        pandas.DataFrame
            A copy of that table.
        """
        tables = {"results": self.sweep.table, **self.sweep.tables}
        if table not in tables:
            raise InputError("table", f"there is no table '{table}'", suggest(table, tables))
        return tables[table].to_frame()

    def plot(self, quantity: str | None = None, *, x: str | None = None, **where: Cell) -> "Figure":
        """Plot one column against another. Points whose rows have a warning are ringed.

        Several swept keys give small multiples, and a sample gives a panel of dots for each key.

        Parameters
        ----------
        quantity
            The column to plot; by default Y, or SCF if there is no crack.
        x
            The column along the horizontal axis; by default the crack length in mm, or else the key
            that has the most values.
        **where
            Column values that select rows, as in ``load="tension", a_mm=100``.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, made without pyplot.
        """
        return self.plot_panels(quantity, x=x, colour=None, line=None, **where)

    def plot_sketch(self, **where: Cell) -> "Figure":
        """Sketch the body of one point to scale, with its crack, boundary conditions and loads.

        Of several selected rows, one from the middle is drawn. An imported mesh is drawn as its
        own elements, with the crack and the region that is remeshed.

        Parameters
        ----------
        **where
            Column values that select rows, as in ``load="tension", a_mm=100``.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, made without pyplot.
        """
        from ..plots.sketch import draw_sketch
        from ..reports.crack_path import on_its_path
        from ..reports.whole_model import whole_model_pictures

        problem = on_its_path(self.sweep, typical_row(self.sweep, self._rows(where)))
        imported = whole_model_pictures(problem, "geometry", "")
        return imported[0].figure if imported else draw_sketch(problem)

    def plot_mesh(self, **where: Cell) -> "Figure":
        """Draw the mesh of one point, with a close-up of its crack tip. The point is solved again.

        Parameters
        ----------
        **where
            Column values that select rows, as in ``load="tension", a_mm=100``.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, made without pyplot.
        """
        from ..plots.field import draw_mesh

        return draw_mesh(self._field(where))

    def plot_stress(self, **where: Cell) -> "Figure":
        """Draw von Mises stress, in MPa, on the deformed body of one point, which is solved again.

        Parameters
        ----------
        **where
            Column values that select rows, as in ``load="tension", a_mm=100``.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, made without pyplot.
        """
        from ..plots.field import draw_stress

        return draw_stress(self._field(where))

    def weight_function(self, **where: Cell) -> WeightFunction:
        """The weight function of one tip, which gives K for any stress on the crack's faces.

        It comes from the table that `analysis.weight_function` asks for. Without that table, the
        point is solved once more.

        Parameters
        ----------
        **where
            Column values that select one point, as in ``a_mm=100``, and its ``tip`` if that is
            not the leading one.

        Returns
        -------
        WeightFunction
            It needs no further solution, however many stresses it is given.
        """
        return weight_function_of(self.sweep, self._rows(where))

    def plot_weight_function(
        self, mode: KMode = "I", part: StressPart = "membrane", **where: Cell
    ) -> "Figure":
        """Plot the weight function of one tip along its crack.

        Parameters
        ----------
        mode
            The K that it gives: "I", "II" or "bending".
        part
            The part of the stress that it multiplies: "membrane" or "bending".
        **where
            Column values that select one point and tip, as for `weight_function`.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, made without pyplot.
        """
        from ..plots.weight_function import draw_weight_function

        return draw_weight_function(self.weight_function(**where), mode, part)

    def write_report(self, out: str | PathLike[str]) -> Path:
        """Write report.html and its figures.

        Parameters
        ----------
        out
            The folder to write in. A user's file of the same name is moved aside, with a warning.

        Returns
        -------
        pathlib.Path
            The path of the report.
        """
        from ..reports.sweep import sweep_report

        return sweep_report(self.sweep).write(Path(out), self.case)

    def __getitem__(self, column: str) -> NDArray[Any]:
        """A column as an array. Numbers have NaN where a value does not apply."""
        cells = self.sweep.table[column]
        if any(isinstance(cell, str) for cell in cells):
            return np.array([cell or "" for cell in cells])
        if any(isinstance(cell, bool) for cell in cells):
            return np.array([bool(cell) for cell in cells])
        return self.sweep.table.numbers(column)

    def __contains__(self, column: object) -> bool:
        return column in self.sweep.table

    def __iter__(self) -> Iterator[str]:
        """The names of the columns, as a DataFrame gives them."""
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.sweep.table)

    def __repr__(self) -> str:
        from ..digest import Digest, first_troubles
        from ..wording import TextTable

        digest = Digest(self.sweep, limit=20, most_methods=1)
        lines = TextTable(digest.rows, len(digest.rows), digest.formats).lines()
        title = self.case.title or type(self).__name__
        remarks = [*digest.footnotes, *(text for _, text in first_troubles(self.sweep, 3)[0])]
        return "\n".join([f"{title}: {counted(len(self), 'row')}", *lines, *remarks])

    def _repr_html_(self) -> str:
        from ..reports.sweep import sweep_overview

        return sweep_overview(self.sweep).as_fragment()

    def _rows(self, where: dict[str, Cell]) -> Flags:
        return rows_where(self.sweep, where)

    def _field(self, where: dict[str, Cell]) -> Field:
        """Solve a typical one of the selected rows again, for its mesh and stresses."""
        from ...fem.analysis import analyse

        problem = self.sweep.problems[typical_row(self.sweep, self._rows(where))]
        result = analyse(problem, with_field=True)
        if result.field is None:
            raise AnalysisError(f"This point has no mesh to draw: {result.readings[0].status}")
        return result.field


class Solution(Results):
    """The results of one point. Its columns are also attributes, for the leading tip.

    So `solution.Y` is one number, and `solution["Y"]` holds one for each tip.

    Attributes
    ----------
    sweep
        The table and the problem, as for `Results`.
    field
        The solved mesh, as arrays: `points` and `displacement` in mm, `cells`, and `von_mises`
        in MPa. None if the point has no answer.

    Examples
    --------
    >>> import hullcrack
    >>> plate = {"kind": "plate", "width": 100, "length": 400, "thickness": 10}
    >>> solution = hullcrack.solve(geometry=plate, crack={"length": 30})
    >>> round(solution.Y, 2)
    1.66
    """

    def __init__(self, sweep: Sweep, field: Field | None) -> None:
        super().__init__(sweep)
        self.field = field

    @property
    def basis(self) -> Any:
        """The scikit-fem vector basis of `field`, in mm and in global axes.

        It has two components for a body that stays in z = 0, and otherwise three. On a shell,
        gradients are those along its surface.
        """
        return self._in_scikit_fem[0]

    @property
    def displacement(self) -> Floats:
        """The displacement in mm, as a vector of `basis`."""
        return self._in_scikit_fem[1]

    @cached_property
    def _in_scikit_fem(self) -> tuple[Any, Floats]:
        from ...fem.basis import basis_of

        return basis_of(self._field({}))

    @property
    def tips(self) -> dict[str, dict[str, Cell]]:
        """The row of each tip, by the tip's name."""
        return {str(row["tip"]): row for row in self.sweep.table.rows() if row["tip"] is not None}

    def __getattr__(self, column: str) -> Any:
        if column.startswith("_"):
            raise AttributeError(column)
        if column not in self:
            raise AttributeError(f"No column is called '{column}'. {suggest(column, self.columns)}")
        return self.sweep.table[column][0]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.columns]

    def _field(self, where: dict[str, Cell]) -> Field:
        return self.field or super()._field(where)
