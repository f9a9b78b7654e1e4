"""The Python call behind `hullcrack inspect`."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...model.case import Case
from ...model.errors import InputError
from ...model.imported.snapshot import take_snapshot
from ...model.table import ResultTable
from ...model.units import FORCE, LENGTH
from ..files.folder import RESULTS, Kinship, open_folder
from ..survey.starter import starter_case
from ..survey.survey import FileSurvey, survey_file
from ..survey.tables import FORMATS, survey_facts, survey_tables
from ..wording import TextTable, counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..reports.page import Report

_MOST_ROWS = 8
_HEADINGS = {
    "plating": "Plating",
    "beams": "Beams",
    "seams": "Open seams",
    "cases": "Load cases, with the sums of their loads",
    "peaks": "Highest stress, at the centres of elements",
}
_ONLY_IN_THE_REPORT = ("density_kg_m3", "bends", "fixed_dofs", "von_mises_MPa", "J_mm4")


class ModelOverview:
    """What a mesh or an input deck holds, in mm and N. Printing it gives a short summary.

    Parameters
    ----------
    survey
        What `inspect` found.

    Attributes
    ----------
    unit, force_unit
        The file's units, as given or as they seem to be.
    tables
        Lists of rows, under "sets", "plating", "beams", "seams", "cases" and "peaks".
    refusals
        What stops the deck's own model, or one of its cases, from being solved.
    warnings
        What is taken in a simpler form than the deck's.
    passed_over
        How often each card occurs that does not change the answer.
    case_text
        A case file to start from, with a crack at the highest tension.
    """

    def __init__(self, survey: FileSurvey) -> None:
        deck = survey.contents.deck
        self._survey = survey
        self.unit, self.force_unit = survey.units.length, survey.units.force
        self.tables = survey_tables(survey)
        self.refusals, self.warnings = survey.refusals, survey.warnings
        self.passed_over = deck.passed_over if deck else {}
        self.case_text = starter_case(survey, survey.file.as_posix())

    def summary(self) -> dict[str, Any]:
        """Give the contents of summary.json.

        Returns
        -------
        dict
            The model's size, its units, and what is refused, simplified and passed over.
        """
        survey, deck = self._survey, self._survey.contents.deck
        return {
            "nodes": len(survey.contents.points),
            "shells": len(survey.table.nodes),
            "beams": len(deck.beams.nodes) if deck and deck.beams else 0,
            "unit": self.unit,
            "force_unit": self.force_unit,
            "units_are_a_guess": not survey.units.is_sure,
            "extent_mm": survey.bounds.T.tolist(),
            "refusals": self.refusals,
            "warnings": self.warnings,
            "passed_over": self.passed_over,
            "tables": [name for name, rows in self.tables.items() if rows and name != "peaks"],
        }

    def plot(self) -> "Figure":
        """Draw the whole model, with its thicknesses, beams, seams and supports.

        Returns
        -------
        matplotlib.figure.Figure
            To scale.
        """
        from ..reports.survey import model_picture

        return model_picture(self._survey).figure

    def save(
        self, out: str | PathLike[str], *, report: bool = True, overwrite: bool = False
    ) -> None:
        """Write the tables and the report. The highest stresses are results.csv.

        Parameters
        ----------
        out
            The folder. What it held about another file moves to earlier/.
        report
            Whether to write report.html and the figures.
        overwrite
            Whether to replace other results that the folder holds.
        """
        case = Case(geometry={"kind": "mesh", "file": self._survey.file.as_posix()})
        options = {"unit": self.unit, "force_unit": self.force_unit}
        how: dict[str, Any] = {"overwrite": overwrite, "options": options, "kinship": _kinship}
        with open_folder(out, "inspect", case, **how) as folder:
            summary = self.summary()
            peaks = ResultTable.from_rows(self.tables["peaks"])
            folder.write_table(RESULTS, peaks if len(peaks) else ResultTable({"case": []}))
            for name in summary["tables"]:
                folder.write_table(f"{name}.csv", ResultTable.from_rows(self.tables[name]))
            folder.write_summary(summary)
            if report:
                self._report().write(folder.path, case)

    def _report(self) -> "Report":
        from ..reports.survey import survey_report

        return survey_report(self._survey, self.tables, self.case_text)

    def _repr_html_(self) -> str:
        return self._report().as_fragment()

    def __repr__(self) -> str:
        facts = survey_facts(self._survey)
        if names := list(dict.fromkeys(str(row["name"]) for row in self.tables["sets"])):
            more = f", and {len(names) - 12:,} more" * (len(names) > 12)
            facts["Sets"] = ", ".join(names[:12]) + more
        parts = ["\n".join(f"{name}: {value}" for name, value in facts.items())]
        for name, heading in _HEADINGS.items():
            if rows := self._short(name):
                table = TextTable(rows, _MOST_ROWS, FORMATS)
                parts.append(_paragraph(heading, table.lines(), table.left_out))
        for heading, lines in (("Simplified", self.warnings), ("Refused", self.refusals)):
            if lines:
                parts.append(_paragraph(heading, lines[:_MOST_ROWS], len(lines) - _MOST_ROWS))
        return "\n\n".join([*parts, f"# A case to start from\n{self.case_text}".rstrip()])

    def _short(self, name: str) -> list[dict[str, Any]]:
        """A table without its empty and lesser columns, and with a few places for each case."""
        rows = self.tables[name]
        if name == "peaks":
            each = max(_MOST_ROWS // 2 // (len(self._survey.hottest) or 1), 1)
            rows = [
                r for k, r in enumerate(rows) if k < each or rows[k - each]["case"] != r["case"]
            ]
        filled = {column for row in rows for column, cell in row.items() if cell}
        kept = (filled | {"tips", "x_mm", "y_mm", "z_mm"}).difference(_ONLY_IN_THE_REPORT)
        return [{column: cell for column, cell in row.items() if column in kept} for row in rows]


def _paragraph(heading: str, lines: list[str], left_out: int) -> str:
    more = [f"... and {counted(left_out, 'more line')} in the report"] * (left_out > 0)
    return "\n  ".join([heading, *lines, *more])


def _kinship(earlier: Case) -> Kinship:
    return "overlaps" if set(earlier.tables) == {"geometry"} else "different"


def inspect(
    file: str | PathLike[str],
    *,
    unit: str | None = None,
    force_unit: str | None = None,
    solve: bool = True,
    out: str | PathLike[str] | None = None,
    report: bool = True,
    overwrite: bool = False,
) -> ModelOverview:
    """Find what a mesh or an input deck holds, and where its load cases stress it most.

    Parameters
    ----------
    file
        Of any format that a geometry of kind "mesh" takes.
    unit, force_unit
        The file's units of length and force, such as "m" and "kN". By default they are judged
        from its modulus, density, thickness and size.
    solve
        Whether to solve the deck's load cases as they are.
    out
        A folder for the tables and the report; by default nothing is written.
    report
        Whether that folder gets report.html and the figures.
    overwrite
        Whether to replace other results that the folder holds.

    Returns
    -------
    ModelOverview
        Also for a deck that cannot be solved, whose `refusals` say why.

    Examples
    --------
    >>> import hullcrack, pathlib
    >>> mesh = pathlib.Path(hullcrack.__file__).parent / "app/examples/mesh-opening.msh"
    >>> [row["name"] for row in hullcrack.inspect(mesh).tables["sets"] if row["edges"]]
    ['crack', 'front', 'back']
    """
    for key, dimension, given in (("unit", LENGTH, unit), ("force_unit", FORCE, force_unit)):
        try:
            dimension.factor(given or dimension.unit)
        except InputError as error:
            raise InputError(key, error.problem, error.remedy) from None
    path = Path(file)
    try:
        if not path.is_file():
            raise InputError("", f"there is no file {path}", "Name a mesh or an input deck")
        survey = survey_file(path, take_snapshot(path).contents(), unit, force_unit, solve)
    except InputError as error:
        raise InputError("", error.problem, error.remedy) from None
    overview = ModelOverview(survey)
    if out is not None:
        overview.save(out, report=report, overwrite=overwrite)
    return overview
