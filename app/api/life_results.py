"""The results of `assess_life` and `assess_reliability`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...assessment import tables
from ...assessment.lifetime import Lifetime
from ...model.case import Case
from ...model.errors import InputError, suggest
from ...model.table import ResultTable
from ..verdicts import verdict_on_life, verdict_on_risk

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...assessment.reliability import Risk
    from ..reports.page import Report


class _Assessment(ABC):
    case: Case

    @cached_property
    def tables(self) -> dict[str, ResultTable]:
        """The result tables by name; each is saved as NAME.csv."""
        return {name: table for name, table in self._tables().items() if table}

    def to_frame(self, table: str = "results") -> Any:
        """One of the tables as a DataFrame.

        Parameters
        ----------
        table
            Its name: a key of `tables`.

        Returns
        -------
        pandas.DataFrame
            With the columns of NAME.csv.
        """
        if table not in self.tables:
            raise InputError("table", f"there is no '{table}'", suggest(table, self.tables))
        return self.tables[table].to_frame()

    def plot(self, name: str | None = None) -> "Figure":
        """One of the report's figures.

        Parameters
        ----------
        name
            Such as "growth" or "diagram" for a life, and "annual" for a probability: the name of
            its file in `figures/`. By default it is the first figure of the results.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure.
        """
        from ..reports.page import Picture

        blocks = (block for section in self._report().sections for block in section.blocks)
        figures = {block.name: block.figure for block in blocks if isinstance(block, Picture)}
        first = min(figures, key=lambda one: one == "sketch", default="")
        if (name := name or first) not in figures:
            raise InputError("name", f"there is no figure '{name}'", suggest(name, figures))
        return figures[name]

    def write_report(self, out: str | PathLike[str]) -> Path:
        """Write report.html and its figures.

        Parameters
        ----------
        out
            The folder to write in.

        Returns
        -------
        pathlib.Path
            The path of the report.
        """
        return self._report().write(Path(out))

    def _repr_html_(self) -> str:
        return self._report().as_fragment()

    @abstractmethod
    def _tables(self) -> dict[str, ResultTable | None]: ...

    @abstractmethod
    def _report(self) -> "Report": ...


class Life(_Assessment):
    """The life of a crack. For a case with lists, the attributes are those of the shortest life.

    Parameters
    ----------
    case
        The case that was assessed.
    lifetimes
        The life of each of its points.
    warnings
        Those about the case as a whole.
    """

    def __init__(
        self, case: Case, lifetimes: Sequence[Lifetime], warnings: Sequence[str] = ()
    ) -> None:
        self.case = case
        self._all = lifetimes
        self._of_case = warnings
        self._shortest = min(lifetimes, key=lambda one: one.severity)

    @property
    def cycles(self) -> float:
        """The life in cycles; infinite if the crack stops growing."""
        return self._shortest.cycles

    @property
    def years(self) -> float | None:
        """The life in years; None if the case does not say how many cycles a year has."""
        return self.cycles / year if (year := self._shortest.year) else None

    @property
    def final_crack_mm(self) -> float | None:
        """The crack length at the end of the life; None for an S-N life."""
        return history.final_crack if (history := self._shortest.last.history) else None

    @property
    def critical_crack_mm(self) -> float | None:
        """The length that cannot carry the peak stress, if K is known that far."""
        return self._shortest.last.critical_crack

    @property
    def stopped_by(self) -> str | None:
        """Why the life ends; None for an S-N life, or an acceptable crack with no growth law.

        It is "fracture", "collapse", "buckling", "final_crack", "geometry" or "threshold".
        """
        return self._shortest.stopped_by

    @property
    def acceptable(self) -> bool | None:
        """Whether the crack as found is safe from fracture and collapse; None if unchecked."""
        found = self._shortest.as_found
        return None if found is None else found.state.acceptable

    @property
    def reserve_on_load(self) -> float | None:
        """The factor on all primary loads at which the crack as found fails, if that is known."""
        found = self._shortest.as_found
        factor = math.nan if found is None else found.state.reserve_on_load
        return None if math.isnan(factor) else factor

    @property
    def verdict(self) -> str:
        """The answer in a sentence or two."""
        return verdict_on_life(self._shortest)

    @property
    def warnings(self) -> list[str]:
        """What has to be known before the life is trusted."""
        of_lives = (note for one in self._all for note in one.warnings)
        return list(dict.fromkeys([*of_lives, *self._of_case]))

    def summary(self) -> dict[str, Any]:
        """The contents of summary.json.

        Returns
        -------
        dict
            An infinite life is `math.inf` here, and null in the file.
        """
        summary: dict[str, Any] = self._shortest.summary()
        if self._shortest.point.fatigue.grows and (found := self._shortest.as_found):
            summary["as_found"] = found.summary()
        if swept := list(self._shortest.point.values):
            summary |= {"swept": swept, "points": list(self._lives().rows())}
        return summary | {"warnings": self.warnings}

    def __repr__(self) -> str:
        return f"<Life: {self.verdict}>"

    def _lives(self) -> ResultTable:
        return tables.lives_table(self._all)

    def _tables(self) -> dict[str, ResultTable | None]:
        makers: dict[str, Callable[[Lifetime], ResultTable | None]] = {
            "results": partial(tables.by_stage, tables.growth_table),
            "strength": partial(tables.by_stage, tables.strength_table),
            "tolerable": tables.tolerable_table,
            "fit": tables.fit_table,
            "crack_path": tables.path_table,
            "front": lambda one: ResultTable.from_rows(one.front_rows),
        }
        found: dict[str, ResultTable | None] = {
            name: ResultTable.from_rows(
                {**one.point.values, **row}
                for one in self._all
                for row in (make(one) or ResultTable()).rows()
            )
            for name, make in makers.items()
        }
        return found | {"lives": self._lives() if len(self._all) > 1 else None}

    def _report(self) -> "Report":
        from ..reports.lifetime import life_report

        return life_report(self.case, self._all, self._shortest, self.warnings)


class Reliability(_Assessment):
    """The probability that a crack fails within its required life.

    For a case with lists, the attributes are those of the point that is likeliest to fail.

    Parameters
    ----------
    case
        The case that was assessed.
    risk
        The results of each method, and the life of the median inputs.
    others
        The same for the further points of a case with lists.
    """

    def __init__(self, case: Case, risk: "Risk", others: Sequence["Risk"] = ()) -> None:
        from ...assessment.risk_tables import severity

        self.case = case
        self._all = [risk, *others]
        self._risk = max(self._all, key=severity)
        self._best = next(iter(self._risk.reliability.estimates.values()))

    @property
    def probability(self) -> float:
        """The probability before any inspection; `summary()["updated"]` holds it after them."""
        return self._best.value

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% confidence interval of a sampled probability."""
        low, high = self._best.low, self._best.high
        return None if low is None or high is None else (low, high)

    @property
    def index(self) -> float:
        """The reliability index: the standard normal score of 1 - `probability`."""
        return self._best.index

    @property
    def inspection_years(self) -> list[float]:
        """The dates of the planned inspections; empty if none is needed, or none is asked for."""
        outlook = self._risk.outlook
        return [visit.survey.time for visit in outlook.planned] if outlook else []

    @property
    def holds_target(self) -> bool | None:
        """Whether the annual target is shown to hold to the end; None if there is no target."""
        outlook = self._risk.outlook
        return outlook.excess is None if outlook and outlook.target else None

    @property
    def verdict(self) -> str:
        """The answer in a sentence or two."""
        return verdict_on_risk(self._risk)

    @property
    def warnings(self) -> list[str]:
        """What has to be known before the probability is trusted."""
        return list(dict.fromkeys(note for one in self._all for note in one.warnings))

    def summary(self) -> dict[str, Any]:
        """The contents of summary.json.

        Returns
        -------
        dict
            The probability and index by each method, the distribution of life, and the warnings.
        """
        from ...assessment.risk_tables import points_table, risk_summary

        summary = risk_summary(self._risk)
        if swept := list(self._risk.plan.point.values):
            summary |= {"swept": swept, "points": list(points_table(self._all).rows())}
        return summary | {"warnings": self.warnings}

    def __repr__(self) -> str:
        return f"<Reliability: {self.verdict}>"

    def _tables(self) -> dict[str, ResultTable | None]:
        from ...assessment.risk_tables import risk_tables

        return risk_tables(self._all)

    def _report(self) -> "Report":
        from ..reports.reliability import reliability_report

        return reliability_report(self.case, self._risk, self._all)
