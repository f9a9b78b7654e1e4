"""Draws the manual's figures from the product: `python3 dev.py docs`.

The gallery draws its own, and so do the benchmarks.
"""

import contextlib
import re
import tempfile
import tomllib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from draw_rosette import draw_rosette
from generate import SKETCHED, sketched_case
from matplotlib.figure import Figure

import hullcrack
from hullcrack.app.plots.formula import draw_terms
from hullcrack.app.plots.sketch import draw_sketch

DOCS = Path(__file__).resolve().parent
Figures = Iterator[tuple[str, Figure]]


def cases_of(tutorial: str) -> dict[str, dict[str, Any]]:
    """The cases that a tutorial prints, by the names under which it saves them."""
    page = (DOCS / "tutorials" / f"{tutorial}.md").read_text("utf-8")
    blocks = re.findall(r"```toml\n# (\w+)\.toml\n(.*?)```", page, re.DOTALL)
    return {name: tomllib.loads(text) for name, text in blocks}


def bodies() -> Figures:
    for kind in SKETCHED:
        yield kind, draw_sketch(hullcrack.Problem.from_tables(sketched_case(kind)), name_keys=True)
    solution = hullcrack.solve(geometry={"kind": "connection"}, crack={"length": 150})
    yield "opened-crack", solution.plot_stress()
    yield "rosette", draw_rosette()


def sweeps() -> Figures:
    sweep = hullcrack.run(cases_of("first-sweep")["step"])
    yield "first-sweep-sketch", sweep.plot_sketch(a_mm=240)
    yield "first-sweep-curve", sweep.plot()
    fit = hullcrack.calibrate(hullcrack.example("formula"))
    yield "formula-errors", fit.plot()
    yield "error-by-terms", draw_terms(fit.details, fit.details.search)


def lives() -> Figures:
    found = hullcrack.assess_life(hullcrack.example("assessment"))
    yield "assessment-diagram", found.plot("diagram")
    yield "tolerable-depth", found.plot("tolerable")
    life = hullcrack.assess_life(hullcrack.example("found-crack"))
    yield "found-crack-growth", life.plot("growth")
    plan = hullcrack.assess_reliability(hullcrack.example("inspection-plan"))
    yield "inspection-plan", plan.plot("annual")


def ship_model() -> Figures:
    cases = cases_of("ship-model")
    hullcrack.init("ship-deck")
    report = hullcrack.inspect("ship-deck.bdf")._report()
    blocks = {
        getattr(block, "name", ""): block for part in report.sections for block in part.blocks
    }
    yield "ship-deck-stress", blocks["stress-1"].figure
    yield "ship-deck-region", hullcrack.run(cases["crack"], jobs=0).plot_sketch()
    yield "ship-deck-y", hullcrack.run(cases["sweep"], jobs=0).plot("Y", tip="port")
    yield "ship-deck-growth", hullcrack.assess_life(cases["growth"], jobs=0).plot("growth")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hullcrack.InputWarning)  # the pages discuss these
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name, figure in (*bodies(), *sweeps(), *lives(), *ship_model()):
            figure.savefig(DOCS / "figures" / f"{name}.png", dpi=110, metadata={"Software": None})
