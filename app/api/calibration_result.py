"""What `calibrate` returns, and the files that it writes."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...calibration.calibration import Calibrated
from ...calibration.written import WrittenFormula, write_out
from ...estimators.fitted import FittedCoefficients
from ...model.case import Case
from ...model.errors import InputError
from ...sweep.output import save_file
from ..files.coefficients_file import FILE_NAME, coefficients_text
from ..files.folder import RESULTS, ResultFolder, output_folder
from ..files.formula_files import LATEX_FILE, PYTHON_FILE, WORKBOOK_FILE, latex_text, python_text
from ..files.formula_workbook import workbook_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FilePath = str | PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """The result of `calibrate`. Errors are fractions of the data, positive above them.

    Attributes
    ----------
    case
        The case, with the arguments of `calibrate` written into its [calibrate] table.
    details
        The fit, the data, and the estimate of each point before and after.
    failures
        How many points of the sweep failed, and so are not in the fit.
    """

    case: Case
    details: Calibrated
    failures: int = 0

    @property
    def coefficients(self) -> FittedCoefficients:
        """The values by name. Any call that takes `coefficients` accepts them."""
        return self.details.coefficients

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """95% confidence intervals, about the least-squares values whatever the objective."""
        return self.details.fit.intervals

    @property
    def undetermined(self) -> dict[str, str]:
        """The coefficients that the data cannot determine, each with the reason."""
        return self.details.fit.undetermined

    @property
    def max_error_before(self) -> float:
        """The largest relative error with the starting coefficients."""
        return self.details.max_error("before")

    @property
    def max_error_after(self) -> float:
        """The largest relative error with the fitted coefficients."""
        return self.details.max_error("after")

    @property
    def max_error_held_out(self) -> float:
        """The largest relative error on geometries held out: in cross-validation or a final set."""
        return self.details.max_error("held_out")

    @property
    def max_error_final(self) -> float | None:
        """The largest relative error on the final set; None if no points were kept back."""
        return self.details.final_errors().get("max_error_final")

    @property
    def error_by_terms(self) -> list[dict[str, Any]]:
        """If the formula was found: the best of each length, with its held-out errors."""
        return self.details.search.rows() if self.details.search else []

    @property
    def warnings(self) -> list[str]:
        """What to know before relying on the fit."""
        remarks = (remark for formula in self._written for remark in formula.remarks)
        return [*self.details.warnings(), *(one for one in remarks if "no closed form" in one)]

    @property
    def files(self) -> list[str]:
        """The names of the formula's files. One with no closed form has only formula.tex."""
        closed = any(formula.listing for formula in self._written)
        return [LATEX_FILE, PYTHON_FILE, WORKBOOK_FILE] if closed else [LATEX_FILE]

    @cached_property
    def _written(self) -> list[WrittenFormula]:
        return write_out(self.details)

    def _content(self, name: str) -> bytes:
        verdict = self.details.verdict()
        if name == WORKBOOK_FILE:
            return workbook_bytes(self._written, verdict)
        return (latex_text if name == LATEX_FILE else python_text)(self._written, verdict).encode()

    def summary(self) -> dict[str, Any]:
        """Summarise the fit, as summary.json does.

        Returns
        -------
        dict
            The coefficients, their intervals, the errors and the warnings.
        """
        summary = {"title": self.case.title, **self.details.summary()}
        return summary | {
            "warnings": self.warnings,
            "failed": self.failures,
            "files": [FILE_NAME, *self.files],
        }

    def to_frame(self) -> Any:
        """Convert the points to pandas.

        Returns
        -------
        pandas.DataFrame
            One row for each point, with its estimates and their relative errors.
        """
        return self.details.table().to_frame()

    def plot(self) -> "Figure":
        """Plot the relative error of each point, before and after the fit.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, made without pyplot.
        """
        from ..plots.calibration import draw_errors

        return draw_errors(self.details)

    def save(self, path: FilePath) -> None:
        """Write the coefficients as JSON, for `read_coefficients` and ``--coefficients``.

        Parameters
        ----------
        path
            The file to write. One that `save` did not write, or that has been edited since, is
            moved aside with a warning.
        """
        save_file(path, coefficients_text(self.coefficients).encode(), "coefficients")

    def save_formula(self, path: FilePath) -> None:
        """Write the formula with its range, as LaTeX, as Python or as a workbook.

        Parameters
        ----------
        path
            A file that ends in .tex, .py or .xlsx. It is guarded as in `save`.

        Raises
        ------
        InputError
            For another ending, or if the formula has no closed form to compute.
        """
        name = f"formula{Path(path).suffix.lower()}"
        if name not in (LATEX_FILE, PYTHON_FILE, WORKBOOK_FILE):
            raise InputError(str(path), "the format is unknown", "End it in .tex, .py or .xlsx")
        if name not in self.files:
            raise InputError(str(path), "the fit has no closed form", "Use `save`")
        save_file(path, self._content(name), "formula")

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.5g}" for name, value in self.coefficients.items())
        return f"<Calibration of {self.details.verdict()} {values}>"


def write_calibration(found: Calibration, folder: ResultFolder, report: bool) -> None:
    """Write the points, the coefficients, the formula, the summary and any report."""
    folder.write_table(RESULTS, found.details.table())
    folder.write_text(FILE_NAME, [coefficients_text(found.coefficients)])
    for name in found.files:
        output_folder(folder.path).write(name, [found._content(name)])
    folder.write_summary(found.summary())
    if report:
        from ..reports.calibrate import calibration_report

        calibration_report(found.case, found.details, found._written).write(folder.path)
