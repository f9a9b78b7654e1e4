"""The verdicts of a run of studies, summed up for people and for scripts."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from ..model.errors import InputError, suggest
from ..model.table import ResultTable
from .findings import REFERENCE_KINDS
from .harness import Verdict


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """The verdicts of a run of studies, as `validate` returns them.

    Index it by the name of a study to get that study's verdict. This has `status` ("pass",
    "unchecked" or "fail"), `passed` (true unless it failed), `failures` and `claims`.

    Attributes
    ----------
    verdicts
        One verdict for each study, in the order in which they ran.

    Examples
    --------
    >>> import hullcrack
    >>> found = hullcrack.validate("formulae", baseline=None)
    >>> found.passed, found["formulae"].status
    (True, 'unchecked')
    """

    verdicts: tuple[Verdict, ...]

    @property
    def passed(self) -> bool:
        """Whether no study failed. Some may be `unchecked`."""
        return all(verdict.passed for verdict in self.verdicts)

    @property
    def unchecked(self) -> list[str]:
        """The names of the studies that did not fail, but have no reference to agree with."""
        return [verdict.study.name for verdict in self.verdicts if verdict.status == "unchecked"]

    @property
    def table(self) -> ResultTable:
        """Every number compared, as in results.csv."""
        return ResultTable.from_rows(row for verdict in self.verdicts for row in verdict.rows())

    def to_frame(self) -> Any:
        """Every number compared, as in results.csv.

        Returns
        -------
        pandas.DataFrame
            One row for each number, with `ours`, `theirs`, `difference` and `reference_kind`.
        """
        return self.table.to_frame()

    def summary(self) -> dict[str, Any]:
        """The verdicts, as in summary.json.

        Returns
        -------
        dict
            `passed`, the names of the `unchecked` studies, and the details of all the `studies`.
        """
        studies = [
            {
                "name": verdict.study.name,
                "title": verdict.study.title,
                "verdict": verdict.status,
                "passed": verdict.passed,
                "failures": verdict.failures,
                "references": [
                    {
                        "comparison": check.finding.title,
                        "kind": check.reference_kind,
                        "origin": check.finding.origin,
                    }
                    for check in verdict.of_kind("reference")
                ],
                "claims": verdict.claims,
                "values_not_in_baseline": verdict.unheld,
                "seconds": round(verdict.seconds, 2),
            }
            for verdict in self.verdicts
        ]
        return {"passed": self.passed, "unchecked": self.unchecked, "studies": studies}

    def overview(self) -> list[dict[str, str]]:
        """The table of verdicts that the command prints.

        Returns
        -------
        list of dict
            One row of text for each study.
        """
        return [
            {
                "study": verdict.study.name,
                "verdict": verdict.status if verdict.passed else "FAIL",
                "reference (allowed)": _nearest_miss(verdict),
                "kind of reference": _reference_kinds(verdict),
                "baseline": _drift(verdict),
                "printed, up to": _furthest_printed(verdict),
                "claims that hold": _claims(verdict),
            }
            for verdict in self.verdicts
        ]

    def claims(self) -> list[dict[str, str]]:
        """The errors that papers claim for simplified methods, beside the largest that we find.

        Returns
        -------
        list of dict
            One row of text for each claim.
        """
        return [
            {
                "study": verdict.study.name,
                "claim": claim.finding.title,
                "claimed": claim.amount(claim.allowed[claim.worst]),
                "largest error": claim.amount(claim.differences[claim.worst]),
                "holds": "yes" if claim.agrees.all() else "no",
            }
            for verdict in self.verdicts
            for claim in verdict.of_kind("claim")
        ]

    def markdown(self) -> str:
        """The overview and the claims as tables for a manual, without the column of drift.

        Returns
        -------
        str
            Markdown text.
        """
        rows = [
            {"study": row["study"], "verdict": row["verdict"], "subject": each.study.title}
            | {name: cell for name, cell in row.items() if name != "baseline"}
            for each, row in zip(self.verdicts, self.overview(), strict=True)
        ]
        tables = [_markdown_table(rows)] if rows else []
        if claims := self.claims():
            tables.append(f"### Claims that were tested\n\n{_markdown_table(claims)}")
        return "\n".join(tables)

    def __getitem__(self, name: str) -> Verdict:
        by_name = {verdict.study.name: verdict for verdict in self.verdicts}
        if name not in by_name:
            raise InputError("study", f"'{name}' was not run", suggest(name, by_name))
        return by_name[name]

    def __repr__(self) -> str:
        return f"<Validation: {tally(self)}>"


def tally(validation: Validation) -> str:
    """The count of each verdict in words, such as "5 of 6 studies passed, 1 unchecked"."""
    counts = Counter(verdict.status for verdict in validation.verdicts)
    others = {"unchecked": counts["unchecked"], "failed": counts["fail"]}
    passed = f"{counts['pass']} of {counts.total()} studies passed"
    return ", ".join([passed, *(f"{count} {word}" for word, count in others.items() if count)])


def _markdown_table(rows: list[dict[str, str]]) -> str:
    lines = [list(rows[0]), ["---"] * len(rows[0])]
    for name, *cells in (list(row.values()) for row in rows):
        lines.append([f"`{name}`", *(cell.replace("|", "\\|") for cell in cells)])
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _nearest_miss(verdict: Verdict) -> str:
    """The difference that uses most of its tolerance."""
    checks = verdict.of_kind("reference")
    if verdict.error or not checks:
        return "stopped" if verdict.error else ""
    check = max(checks, key=lambda each: each.usage.max())
    gap, allowed = abs(check.differences[check.worst]), check.allowed[check.worst]
    return f"{check.amount(gap)} ({check.amount(allowed)})"


def _reference_kinds(verdict: Verdict) -> str:
    found = {check.reference_kind for check in verdict.of_kind("reference")}
    return ", ".join(kind for kind in (*REFERENCE_KINDS, "not stated") if kind in found)


def _drift(verdict: Verdict) -> str:
    if verdict.error or not verdict.baseline:
        return ""
    if verdict.drift:
        return f"{len(verdict.drift)} drifted"
    return f"no drift, {verdict.unheld} new" if verdict.unheld else "no drift"


def _furthest_printed(verdict: Verdict) -> str:
    relative = [each for each in verdict.of_kind("printed") if not each.finding.absolute]
    if not relative:
        return ""
    furthest = max(relative, key=lambda each: each.usage.max())
    return furthest.amount(abs(furthest.differences[furthest.worst]))


def _claims(verdict: Verdict) -> str:
    claims = verdict.claims
    return f"{sum(claims.values())} of {len(claims)}" if claims else ""
