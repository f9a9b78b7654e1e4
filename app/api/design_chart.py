"""What `Results.design_chart` returns."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...model.errors import InputError, suggest
from ...model.results import Cell
from ...model.table import ResultTable
from ..files.chart_files import ChartFiles
from ..ratios import MARKS, UNDETERMINED, ChartCell, NamedNumbers, chart_cells, other_keys
from ..selection import RowSelection, evenly
from ..wording import TextTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PRINTED_CURVES, _MOST_PRINTED_ROWS = 32, 120


class DesignChart:
    """Y, or another quantity, over two dimensionless ratios: a table and its curves for each load.

    Parameters
    ----------
    selection
        The rows and the quantity. `Results.design_chart` supplies it.
    x, curves, at, tolerance
        As in `Results.design_chart`.

    Attributes
    ----------
    quantity
        The column that is charted.
    x, curves
        The two ratios, such as "a/width".
    """

    def __init__(
        self,
        selection: RowSelection,
        x: str,
        curves: str,
        at: Sequence[float] | None = None,
        tolerance: float = 0.01,
    ) -> None:
        if not 0 < tolerance < 1:
            raise InputError("tolerance", f"{tolerance} is not allowed", "Keep it between 0 and 1")
        if at is not None and not (len(at) and all(map(math.isfinite, at))):
            raise InputError("at", "these are not finite numbers", "List values of the ratio x")
        self.quantity, self._case = selection.quantity, selection.sweep.case
        self._cells: dict[str, list[ChartCell]] = {}
        self._conditions: dict[str, str] = {}
        self._others: dict[str, list[str]] = {}
        for (kind,), part in selection.split("load").items():
            numbers, load = NamedNumbers(part), str(kind)
            along, across = numbers.ratio("x", x), numbers.ratio("curves", curves)
            self.x, self.curves = along.label, across.label
            if cells := chart_cells(part, along, across, at, tolerance):
                self._cells[load] = cells
                self._conditions[load] = _conditions(numbers)
                self._others[load] = other_keys(part, along, across)
        reached = {cell.x for cells in self._cells.values() for cell in cells}
        wanted = () if at is None else at
        if missed := [place for place in wanted if float(f"{place:.9g}") not in reached]:
            problem = f"no curve has a value at {self.x} = {missed[0]:g}"
            raise InputError("at", problem, "Keep within the sweep, and clear of steps")
        if not reached:
            raise InputError("x", "no curve spans a round value", "Choose its values with `at`")

    @property
    def loads(self) -> list[str]:
        """The loads, each of which has a chart of its own."""
        return list(self._cells)

    @property
    def warnings(self) -> list[str]:
        """Which values are in doubt and why; above all, where the ratios do not determine them."""
        return [f"Under {load}, {text}" for load in self.loads for text in self._doubts(load)]

    def to_frame(self) -> Any:
        """Convert the table to pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each load and pair of ratios: the mean, least and greatest value of the
            `bodies` that have those ratios, any `interpolation_error`, and the `status`.
        """
        return self._table().to_frame()

    def overview(self, load: str | None = None) -> list[dict[str, Cell]]:
        """Lay out the table as it is printed, with marks beside doubtful values.

        Parameters
        ----------
        load
            One of `loads`; by default the first.

        Returns
        -------
        list of dict
            A row for each value of `x` and a column for each of `curves`, as text.
        """
        cells = self._cells[self._load(load)]
        places = sorted({cell.x for cell in cells})
        names = _names(sorted({cell.curve for cell in cells}))
        rows: dict[float, dict[str, Cell]] = {
            place: {self.x: name, **dict.fromkeys(names.values())}
            for place, name in _names(places).items()
        }
        for cell in cells:
            rows[cell.x][names[cell.curve]] = cell.text
        return list(rows.values())

    def plot(self, load: str | None = None) -> "Figure":
        """Draw the chart of one load. Red bars show where the ratios do not determine the value.

        Parameters
        ----------
        load
            One of `loads`; by default the first.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, made without pyplot.
        """
        from ..plots.design_chart import draw_design_chart

        load = self._load(load)
        remarks = [self._conditions[load]]
        if doubts := self._doubts(load):
            remarks += ["Hollow points have a warning. In the table:", *doubts]
        return draw_design_chart(
            self._cells[load], self.quantity, self.x, self.curves, self._title(load), remarks
        )

    def write(self, out: str | PathLike[str]) -> list[Path]:
        """Write design_chart.csv, and design_chart.pdf with the chart and table of each load.

        Parameters
        ----------
        out
            The folder to write in. A user's file of the same name is moved aside, with a warning.

        Returns
        -------
        list of pathlib.Path
            The files.
        """
        from ..plots.design_chart import as_pdf, draw_table_pages

        pages = []
        for load in self.loads:
            rows, heading = self.overview(load), f"{self.quantity} by {self.curves}"
            remarks = self._doubts(load)
            names = list(rows[0])[1:]
            if len(rows) > _MOST_PRINTED_ROWS or len(names) > _MOST_PRINTED_CURVES:
                kept = [self.x, *(names[at] for at in evenly(len(names), _MOST_PRINTED_CURVES))]
                rows = [rows[at] for at in evenly(len(rows), _MOST_PRINTED_ROWS)]
                rows = [{name: row[name] for name in kept} for row in rows]
                remarks.append("This is a selection; design_chart.csv holds every value.")
            pages += [self.plot(load), *draw_table_pages(rows, self._title(load), heading, remarks)]
        files = ChartFiles(out, self._case)
        files.table("design_chart.csv", self._table())
        files.file("design_chart.pdf", as_pdf(pages))
        return files.written

    def __repr__(self) -> str:
        lines = []
        for load in self.loads:
            lines.append(f"{self.quantity} under {load}, by {self.x} and {self.curves}")
            lines += TextTable(self.overview(load), 60).lines()
        return "\n".join([*lines, *self.warnings])

    def _load(self, load: str | None) -> str:
        if load is not None and load not in self._cells:
            raise InputError("load", f"there is no chart for '{load}'", suggest(load, self._cells))
        return load or self.loads[0]

    def _title(self, load: str) -> str:
        return f"{self._case.title}: {load}" if self._case.title else load.capitalize()

    def _table(self) -> ResultTable:
        return ResultTable.from_rows(
            {
                "load": load,
                self.curves: cell.curve,
                self.x: cell.x,
                self.quantity: cell.value,
                f"{self.quantity}_min": cell.least,
                f"{self.quantity}_max": cell.greatest,
                "bodies": cell.bodies,
                "interpolation_error": cell.interpolation_error,
                "status": cell.status,
            }
            for load, cells in self._cells.items()
            for cell in cells
        )

    def _doubts(self, load: str) -> list[str]:
        cells, others, found = self._cells[load], self._others[load], []
        for doubt, mark in MARKS.items():
            if marked := [cell for cell in cells if doubt in cell.doubts]:
                text = f"{len(marked):,} of {len(cells):,} values are marked {mark}: {doubt}"
                if doubt == UNDETERMINED:
                    worst = max(
                        (cell.greatest - cell.least) / max(abs(cell.greatest), abs(cell.least))
                        for cell in marked
                    )
                    text += f". Bodies differ by up to {worst:.1%}, and their mean is given"
                if others and mark in "!?":
                    text += f". Also swept: {', '.join(others)}"
                found.append(f"{text}.")
        return found


def _names(values: list[float]) -> dict[float, str]:
    """Each value as text, with as few figures as tell them apart."""
    texts = ([f"{value:.{figures}g}" for value in values] for figures in range(4, 10))
    return dict(zip(values, next(one for one in texts if len({*one}) == len(one)), strict=True))


def _conditions(numbers: NamedNumbers) -> str:
    """What the chart holds for."""
    problems = numbers.selection.problems
    kinds = dict.fromkeys(
        f"{one.geometry.kind}, {one.crack.kind if one.crack else 'no'} crack, {one.load.ends} ends"
        for one in problems
    )
    tips = ", ".join(map(str, filter(None, dict.fromkeys(numbers.selection.cells("tip")))))
    fixed = ", ".join(numbers.fixed())
    parts = ["; ".join(kinds).capitalize(), tips and f"Tip: {tips}", fixed and f"Fixed: {fixed}"]
    return ". ".join(filter(None, parts)) + "."
