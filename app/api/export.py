"""The Python call behind `hullcrack export`."""

import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ...model.errors import AnalysisError, InputError, InputWarning, suggest
from ...model.problem import Problem
from ...model.results import OK, Cell
from ...model.table import ResultTable
from ...sweep import Progress, expand
from ..files.case_file import CaseSource, as_case
from ..files.folder import RESULTS, open_folder
from ..unused_keys import report_unused_keys
from ..wording import counted


def export(
    case: CaseSource,
    *,
    out: str | PathLike[str],
    solver: str = "calculix",
    overwrite: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Write an input deck for each point of a case, to be solved by CalculiX or Abaqus.

    Parameters
    ----------
    case
        A case file's path, a `Case`, or a dictionary of its tables.
    out
        The folder for the decks. Its results.csv tells which point each one is, and why a point
        has none; a warning counts those.
    solver
        "calculix" or "abaqus", which differ in their element types.
    overwrite
        Whether to replace the results of another case that the folder holds.
    progress
        Called after each point with the number done and the total.

    Returns
    -------
    list of Path
        The decks, in mm, N and MPa.

    Examples
    --------
    >>> import tempfile, hullcrack
    >>> plate = {"kind": "plate", "width": 500, "length": 2000, "thickness": 12}
    >>> case = {"geometry": plate, "crack": {"length": 100}, "analysis": {"accuracy": "draft"}}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [deck.name for deck in hullcrack.export(case, out=folder)]
    ['point-1.inp']
    """
    from ...model.layout_features import check_layout
    from ..files.solver_deck import SOLVERS, problem_deck

    if solver not in SOLVERS:
        raise InputError("solver", f"'{solver}' is not a solver", suggest(solver, SOLVERS))
    read = as_case(case)
    points = expand(read)
    if not all(point.problem.geometry.has_layout for point in points):
        raise InputError("geometry.kind", "a mesh of your own is not exported", "Use its own file")
    report_unused_keys(read, [point.problem for point in points], "export")
    rows: list[dict[str, Cell]] = []
    with open_folder(
        out, "export", read, overwrite=overwrite, options={"solver": solver}
    ) as folder:
        for number, point in enumerate(points, 1):
            crack = point.problem.crack
            row = {
                **point.values,
                "load": point.problem.load.kind,
                "a_mm": crack.length if crack else None,
            }
            try:
                problem = _on_its_path(point.problem)
                check_layout(problem)
                deck = problem_deck(problem, solver)
            except AnalysisError as error:
                rows.append({**row, "status": str(error), "deck": None})
            else:
                about = ", ".join(f"{key} = {value}" for key, value in row.items() if value)
                notes = [read.title, about, "Written by hullcrack, in mm, N and MPa.", *deck.notes]
                name = f"point-{number:0{len(str(len(points)))}}.inp"
                written = folder.write_text(
                    name, (f"{line}\n" for line in replace(deck, notes=notes).lines())
                )
                rows.append({**row, "status": OK, "deck": written.name})
            if progress:
                progress(number, len(points))
        names = [str(row["deck"]) for row in rows if row["deck"]]
        folder.write_table(RESULTS, ResultTable.from_rows(rows))
        folder.write_summary({"points": len(points), "solver": solver, "files": names})
        if missing := len(points) - len(names):
            message = f"{counted(missing, 'point')} got no input deck; results.csv says why."
            warnings.warn(message, InputWarning, stacklevel=2)
        return [folder.path / name for name in names]


def _on_its_path(problem: Problem) -> Problem:
    """A deck has a turning crack as it is at its length, so its path is traced first."""
    if not problem.needs_path or problem.crack is None:
        return problem
    from ...fem.turning.paths import on_track
    from ...fem.turning.rows import in_holes, track_here

    track, length = track_here(problem), problem.crack.length
    if not track.reaches(length) and not track.is_at_junction(length):
        if (stopped := in_holes(problem, track)) is None:
            raise AnalysisError(track.ending)
        return stopped
    return on_track(problem, track.up_to(length), length)
