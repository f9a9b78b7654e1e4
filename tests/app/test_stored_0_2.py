"""A folder of each kind of result that 0.2.0 added, as it wrote them: later versions read them all.

The folders are never written again. To add a kind, list it here and run this file.
"""

import json
import os
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import hullcrack
from hullcrack.app.files.folder import read_record, read_stored_table, read_summary, table_names
from hullcrack.fem import analysis
from hullcrack.sweep import Store
from hullcrack.sweep.output import MANIFEST, OutputFolder

STORED = Path(__file__).resolve().parent / "stored" / "0.2.0"
DRAFT = {"accuracy": "draft"}
STRIP = {"kind": "plate", "width": 500, "length": 2000, "thickness": 12}
STEEL = {"yield_strength": 355, "tensile_strength": 490, "fracture_toughness": 120}
PARIS = {"C": 1e-8, "m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(m)"}
DETECTABLE = {"distribution": "log-logistic", "median": 2, "shape": 2}
KINDS = {
    "deck": (
        "run",
        {
            "geometry": {
                "kind": "mesh",
                "file": "strip.bdf",
                "crack_paths": [{"tip": "edge", "points": [[0, 210, 0], [200, 210, 0]]}],
            },
            "crack": {"length": [60, 100]},
            "analysis": DRAFT,
        },
    ),
    "turning": (
        "run",
        {
            "geometry": STRIP,
            "crack": {
                "kind": "centre",
                "angle": 40,
                "turning": True,
                "starting_length": 30,
                "length": [30, 36],
            },
            "analysis": DRAFT,
        },
    ),
    "weight-function": (
        "run",
        {
            "geometry": STRIP,
            "crack": {"length": 250},
            "load": {"kind": "crack-face", "profile": [[0, 100], [500, -100]]},
            "analysis": DRAFT | {"weight_function": True},
        },
    ),
    "curved-edge": (
        "run",
        {"geometry": STRIP | {"kind": "holed-plate", "radius": 60}, "analysis": DRAFT},
    ),
    "charts": (
        "estimate",
        {
            "geometry": STRIP
            | {"kind": "stepped-plate", "step_at": [200, 300], "step_thickness": [6, 24]},
            "crack": {"length": [50, 100, 150, 180]},
        },
    ),
    "formula": ("calibrate", {"geometry": STRIP, "calibrate": {"terms": 3}}),
    "assessment": (
        "life",
        {
            "geometry": STRIP,
            "crack": {"kind": "surface", "aspect": 0.25},
            "material": STEEL,
            "fatigue": {
                "initial_crack": 3,
                "membrane_stress": 180,
                "bending_stress": 60,
                "static_load": {"kind": "crack-face", "stress": 200},
                "criterion": "diagram",
            },
        },
    ),
    "conditions": (
        "life",
        {
            "geometry": STRIP,
            "analysis": DRAFT,
            "fatigue": PARIS
            | {
                "initial_crack": 20,
                "final_crack": 40,
                "conditions": [
                    {"share": 0.4, "sea_states": [{"share": 1, "rms_stress": 9, "period": 8}]},
                    {"share": 0.6, "sea_states": [{"share": 1, "rms_stress": 14, "period": 9}]},
                ],
            },
        },
    ),
    "record": (
        "life",
        {
            "geometry": STRIP,
            "fatigue": PARIS
            | {
                "k_source": "tada",
                "initial_crack": 20,
                "final_crack": 40,
                "history": np.array([0.0, 80, 20, 60, 10, 100, 0]),
            },
        },
    ),
    "inspection-plan": (
        "reliability",
        {
            "geometry": STRIP,
            "fatigue": PARIS
            | {
                "k_source": "tada",
                "initial_crack": {"distribution": "lognormal", "mean": 1, "cov": 0.5},
                "rate_factor": {"distribution": "lognormal", "median": 1, "log_std": 0.5},
                "final_crack": 100,
                "max_stress": 30,
                "cycles_per_year": 2e6,
                "required_years": 8,
            },
            "reliability": {
                "samples": 4000,
                "annual_target": 1e-2,
                "detectable": DETECTABLE,
                "inspections": [{"years": 2, "detectable": DETECTABLE}],
            },
        },
    ),
    "inspect": ("inspect", None),
}


def write(command, case, out):
    """The inputs lie beside `out`."""
    how = {"out": out, "report": False}
    if command == "inspect":
        return hullcrack.inspect("strip.bdf", **how)
    if command == "estimate":
        results = hullcrack.estimate(case, **how)
        results.sensitivity("Y_ligament").write(out)
        results.beta_table("Y_ligament", step_at=300, step_thickness=6).write(out)
        chart = results.design_chart(
            "a/width", "step_thickness/thickness", quantity="Y_ligament", step_at=300
        )
        return chart.write(out)
    if command == "calibrate":
        return hullcrack.calibrate(case, data="edge-crack.csv", **how)
    calls = {"life": hullcrack.assess_life, "reliability": hullcrack.assess_reliability}
    return calls.get(command, hullcrack.run)(case, jobs=0, **how)


def columns(path):
    if path.suffix == ".json":
        return set(json.loads(path.read_text("utf-8")))
    return set(read_stored_table(path).columns)


@pytest.mark.parametrize("kind", KINDS)
def test_a_folder_opens_whole(kind):
    folder = STORED / kind
    record, summary = read_record(folder), read_summary(folder)
    assert (record.command, record.versions["hullcrack"]) == (KINDS[kind][0], "0.2.0")
    files = [path.name for path in folder.iterdir() if path.is_file() and path.name != MANIFEST]
    assert [name for name in files if not OutputFolder(folder).is_ours(name)] == []
    for name in table_names(summary):
        rows = len((folder / name).read_bytes().splitlines()) - 1
        assert len(read_stored_table(folder / name)) == rows, name
    points = [
        line for path in folder.glob("points-v1/*") for line in path.read_bytes().splitlines()
    ]
    assert len(Store(folder)) == len(points)
    if record.command in ("run", "estimate"):
        results = hullcrack.load_results(folder)
        assert len(results) == summary["rows"]
        assert all(len(results.to_frame(name)) for name in ("results", *summary["tables"]))


@pytest.mark.filterwarnings("ignore::hullcrack.InputWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_a_moved_folder_resumes_from_its_points_and_is_written_alike(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "moved"))
    old, new, record = STORED / kind, Path(kind), read_record(kind)
    monkeypatch.setattr(analysis, "SOLVER_VERSION", int(record.versions["solver"]))
    write(record.command, record.case, new)
    assert len(Store(new)) == len(Store(old))
    assert {path.name for path in old.iterdir()} <= {path.name for path in new.iterdir()}
    for path in (*old.glob("*.csv"), *old.glob("*.json")):
        assert columns(path) <= columns(new / path.name), path.name
    if kind != "formula":  # a better search may find another
        # Other libraries draw other samples, and these probabilities have intervals of 25%.
        tolerance = 0.25 if record.command == "reliability" else 1e-3
        assert hullcrack.compare(old, new, tolerance=tolerance).failures == []


def test_a_stored_weight_function_gives_k_with_no_solution(monkeypatch):
    monkeypatch.delattr(analysis, "analyse")
    weight = hullcrack.load_results(STORED / "weight-function").weight_function()
    tension = 2.8246 * 100 * np.sqrt(np.pi * 0.25)  # converged, a/W = 0.5
    assert weight.stress_intensity(100) == pytest.approx(tension, rel=0.01)


def test_a_stored_formula_is_a_method_and_a_python_file():
    folder = STORED / "formula"
    case = hullcrack.Case(geometry=STRIP, crack={"length": 250})
    (as_method,) = hullcrack.estimate(case, coefficients=folder)["Y_formula"]
    formula = runpy.run_path(str(folder / "formula.py"))["formula"]
    assert as_method == pytest.approx(formula(a=250, width=500), rel=1e-9)
    assert as_method == pytest.approx(2.8246, rel=0.02)


if __name__ == "__main__":
    os.chdir(STORED)
    for kind, (command, case) in KINDS.items():
        if not Path(kind).exists():
            write(command, case, Path(kind))
            Path(kind, ".hullcrack.lock").unlink(missing_ok=True)
