"""The main columns and messages of a sweep, as the terminal and the reports show them."""

import numpy as np

from ..model.arrays import Flags
from ..model.results import AS_WRITTEN, OK, Cell
from ..sweep import FAILED, Sweep
from ..sweep.results import IN_RANGE, OTHER_K, RATIO
from .wording import counted, readable

QUANTITIES = ("Y", "Y_bending", "Y_II", "SCF", "SCF_edge", "SCF_reference_radius", "Mk")
SHARE = "Y_from_"
"""Starts the column of one part of a combined load."""
LARGE_DISPLACEMENT = "analysis.large_displacement"
"""Named in the warning of each row that is outside the range of linear theory."""
_NEGLIGIBLE = 0.02
"""A mode below this share of the largest one is left to results.csv."""


def quantity_of(column: str) -> str:
    """What a method's column estimates, such as Y for Y_ligament."""
    known = [name for name in QUANTITIES if column.startswith(f"{name}_")]
    return max(known, key=len, default=column.partition("_")[0])


def methods_for(sweep: Sweep, quantity: str, rows: Flags | slice = slice(None)) -> list[str]:
    """The columns that estimate a quantity: the ligament method, then those most often in range."""
    flags = {
        column: sweep.table.numbers(column + IN_RANGE)[rows]
        for column in sweep.methods
        if quantity_of(column) == quantity
    }
    applying = [column for column in flags if np.isfinite(flags[column]).any()]
    return sorted(applying, key=lambda name: (name != "Y_ligament", -np.nansum(flags[name])))


def notable_quantities(sweep: Sweep, rows: Flags | slice = slice(None)) -> list[str]:
    """The quantities that are not negligible in these rows, or else those that are estimated."""
    shares = [name for name in sweep.table.columns if name.startswith(SHARE)]
    sizes = {
        name: np.nanmax(abs(values))
        for name in (*QUANTITIES, *shares)
        if name in sweep.table and np.isfinite(values := sweep.table.numbers(name)[rows]).any()
    }
    if not sizes:
        estimated = dict.fromkeys((*QUANTITIES, *map(quantity_of, sweep.methods)))
        return [name for name in estimated if methods_for(sweep, name, rows)]
    largest = max((size for name, size in sizes.items() if name.startswith("Y")), default=0.0)
    return [
        name
        for name, size in sizes.items()
        if size >= _NEGLIGIBLE * largest or not name.startswith("Y")
    ]


def typical_row(sweep: Sweep, rows: Flags | slice = slice(None)) -> int:
    """A row to draw: the first load, and a body and a crack from the middle of the sweep."""
    table = sweep.table
    chosen: list[int] = np.arange(len(table))[rows].tolist()
    chosen = [row for row in chosen if table["status"][row] == OK] or chosen
    chosen = [row for row in chosen if table["load"][row] == table["load"][chosen[0]]]
    bodies = list(dict.fromkeys(sweep.problems[row].geometry for row in chosen))
    # Past the middle, since the very middle of a sweep is often its plain case, with no step.
    body = bodies[len(bodies) * 2 // 3]
    chosen = [row for row in chosen if sweep.problems[row].geometry == body]
    return chosen[len(chosen) // 2]


def describe_row(sweep: Sweep, row: int, *, with_load: bool = True) -> str:
    """The inputs of a row in words, such as "step_thickness = 6, load = tension, a_mm = 50"."""
    names = [name for name in (*sweep.swept, "load", "a_mm") if with_load or name != "load"]
    cells = {name: sweep.table[name][row] for name in names}
    return ", ".join(
        f"{name} = {readable(cell)}" for name, cell in cells.items() if cell is not None
    )


def warned_rows(sweep: Sweep) -> dict[str, list[int]]:
    """The rows that have each warning, the commonest first. One cell may hold several."""
    known = sorted(sweep.warnings, key=len, reverse=True)
    rows: dict[str, list[int]] = {}
    for row, cell in enumerate(sweep.table.columns.get("warnings", ())):
        rest = str(cell or "")
        for text in known if rest else ():
            if text in rest:
                rows.setdefault(text, []).append(row)
                rest = rest.replace(text, "")
        if rest.strip(". "):  # a full stop parts one warning from the next
            rows.setdefault(rest.strip(), []).append(row)
    return dict(sorted(rows.items(), key=lambda item: -len(item[1])))


def troubles(sweep: Sweep) -> list[tuple[bool, str]]:
    """Each failure, warning and other status with its rows, and whether it is a failure.

    Warnings are numbered as in the column `warning` of a `Digest`.
    """
    statuses: dict[str, list[int]] = {}
    for row, status in enumerate(sweep.table["status"]):
        if status and status != OK:
            statuses.setdefault(str(status), []).append(row)
    found = [
        (False, f"[{number}] {_locate(sweep, rows)}: {text}")
        for number, (text, rows) in enumerate(warned_rows(sweep).items(), 1)
    ]
    found += [
        (status.startswith(FAILED), f"{_locate(sweep, rows)}: {status.removeprefix(FAILED)}")
        for status, rows in statuses.items()
    ]
    return sorted(found, key=lambda item: not item[0])


def _locate(sweep: Sweep, rows: list[int]) -> str:
    """Such as "At a_mm = 50 and 3 more rows (rows 2-4, 9)", counting from the first of data."""
    first = f"At {describe_row(sweep, rows[0])}"
    if not rows[1:]:
        return first
    runs = np.split(np.add(rows, 1), np.flatnonzero(np.diff(rows) > 1) + 1)
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:8]]
    listed = ", ".join(spans + ["..."] * (len(runs) > 8))
    return f"{first} and {counted(len(rows) - 1, 'more row')} (rows {listed})"


def first_troubles(sweep: Sweep, limit: int) -> tuple[list[tuple[bool, str]], int]:
    """At most `limit` failures and as many other `troubles`, and how many are left out."""
    found = troubles(sweep)
    failures = [item for item in found if item[0]]
    shown = failures[:limit] + found[len(failures) :][:limit]
    return shown, len(found) - len(shown)


def agreement(sweep: Sweep) -> list[dict[str, Cell]]:
    """For each method, the rows that it covers and its largest difference from finite elements."""
    names = {
        "rows": "rows",
        "rows_in_range": "in range",
        "max_error_in_range": "worst in range",
        "max_error": "worst of all",
    }
    return [
        {"method": method} | {name: found[key] for key, name in names.items() if key in found}
        for method, found in sweep.summary()["methods"].items()
    ]


def agreement_notes(sweep: Sweep) -> list[str]:
    """Why the methods may be far from finite elements even inside their ranges."""
    analyses = (problem.analysis for problem in sweep.problems)
    if "Y" not in sweep.table or not any(one.large_displacement or one.contact for one in analyses):
        return []
    return [
        "The published methods assume linear theory and open faces, so these differences "
        "include the effect of large displacements or contact."
    ]


def normalising_notes(sweep: Sweep) -> list[str]:
    """What Y is relative to, where the loads are a model's own and may be of any size."""
    if AS_WRITTEN not in sweep.table["load"] or "Y" not in sweep.table:
        return []
    stresses = {problem.load.stress for problem in sweep.problems}
    of = f", {stresses.pop():g} MPa" if len(stresses) == 1 else ""
    return [f"Y is normalised by load.stress{of}; K does not depend on it."]


AGREEMENT_FORMATS = {"worst in range": ".2%", "worst of all": ".2%"}


class Digest:
    """The main columns of the first rows. A value outside its method's range is starred."""

    def __init__(self, sweep: Sweep, limit: int, most_methods: int) -> None:
        table = sweep.table
        quantities = notable_quantities(sweep)
        methods = [column for name in quantities for column in methods_for(sweep, name)]
        estimates = [name for column in methods[:most_methods] for name in (column, column + RATIO)]
        wanted = [*sweep.swept, "load", "a_mm", "tip", *quantities, "Y_error", "SCF_error"]
        wanted += ["K_MPa_sqrt_m"] * ("Y" in quantities)
        wanted += [column for name, column in OTHER_K.items() if name in quantities]
        warned = warned_rows(sweep)
        if any(LARGE_DISPLACEMENT in text for text in warned):
            wanted.append("large_displacement_change")
        if set(table["status"]) != {OK}:
            estimates.append("status")
        columns = [
            name
            for name in dict.fromkeys([*wanted, *estimates])
            if name in table and any(cell is not None for cell in table[name])
        ]
        self.rows = [
            {name: self._cell(sweep, name, row) for name in columns}
            for row in range(min(len(table), limit))
        ]
        marks = [(f"[{number}]", set(rows)) for number, rows in enumerate(warned.values(), 1)]
        for row, cells in enumerate(self.rows if warned else ()):
            cells["warning"] = "".join(mark for mark, rows in marks if row in rows)
        self.formats = {name: ".4f" for name in columns if name.endswith(RATIO)}
        self.formats |= dict.fromkeys([*quantities, *methods], ".4f")
        self.formats |= {
            "Y_error": ".3%",
            "SCF_error": ".3%",
            "K_MPa_sqrt_m": ".2f",
            "large_displacement_change": "+.1%",
        }
        self.footnotes = normalising_notes(sweep)
        if self.footnotes:
            # A deck's loads may be of any size, such as a unit force.
            sized = [*quantities, "K_MPa_sqrt_m", *OTHER_K.values()]
            self.formats |= dict.fromkeys(sized, "#.4g")
        if len(table) > limit:
            self.footnotes.append(f"Not shown: {counted(len(table) - limit, 'more row')}.")
        if any(isinstance(cell, _Starred) for row in self.rows for cell in row.values()):
            self.footnotes.append("* Outside the range of the method.")

    @staticmethod
    def _cell(sweep: Sweep, name: str, row: int) -> Cell:
        cell = sweep.table[name][row]
        if name == "status":
            return cell if cell == OK else "failed" if str(cell).startswith(FAILED) else "undefined"
        if name in sweep.methods and cell is not None and not sweep.table[name + IN_RANGE][row]:
            return _Starred(cell)
        return cell


class _Starred(float):
    """A number that is printed with a star before it."""

    def __format__(self, specification: str) -> str:
        return f"*{float(self):{specification}}"
