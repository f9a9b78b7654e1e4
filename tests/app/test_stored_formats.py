"""Folders that format 1 wrote: their cases still run, and give the same files, columns and keys.

None of them meshes anything, so their numbers do not move with the solver.
"""

import json
from functools import partial
from pathlib import Path

import pytest

import hullcrack
from hullcrack.validation.findings import Check

STORED = Path(__file__).parent / "stored"


@hullcrack.study("stored", "A short edge crack", source="A half plane")
def short_crack(bench):
    """The ligament method against the exact Y of an edge crack in a half plane."""
    yield Check(
        "Y",
        at={"a/W": [1e-4]},
        ours=[hullcrack.estimators.ligament_plate(0.05, 500)],
        reference=[1.1215],
        origin="Koiter's solution",
        tolerance=0.01,
        reason="The method is an approximation",
    )


CALLS = {
    "estimate": hullcrack.estimate,
    "life": hullcrack.assess_life,
    "reliability": hullcrack.assess_reliability,
    "calibrate": partial(hullcrack.calibrate, data=STORED / "edge-crack.csv"),
    "validate": lambda case, **options: hullcrack.validate(short_crack, baseline=None, **options),
}


def headings(path):
    if path.suffix == ".json":
        return set(json.loads(path.read_text("utf-8")))
    return set(path.read_text("utf-8").partition("\n")[0].split(","))


@pytest.mark.parametrize("command", CALLS)
def test_a_stored_folder_is_written_again_alike(command, tmp_path):
    stored = STORED / f"{command}-format-1"
    CALLS[command](stored / "resolved_case.toml", out=tmp_path, report=False)
    for path in (*stored.glob("*.csv"), *stored.glob("*.json")):
        assert headings(path) <= headings(tmp_path / path.name), path.name
    assert hullcrack.compare(stored, tmp_path, tolerance=1e-3).failures == []


def test_stored_coefficients_still_apply():
    stored = STORED / "calibrate-format-1"
    case = hullcrack.read_case(stored / "resolved_case.toml").with_values({"crack.length": 250})
    plain, fitted = (hullcrack.estimate(case, coefficients=one) for one in (None, stored))
    assert fitted["Y_ligament"] != pytest.approx(plain["Y_ligament"], rel=1e-4)
    assert fitted["Y_ligament"] == pytest.approx(2.8246, rel=0.02)  # converged, a/W = 0.5
