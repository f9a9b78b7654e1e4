"""Decks, read back by meshio and, where it is installed, solved by CalculiX."""

import csv
import math
import shutil
import subprocess

import meshio
import numpy as np
import pytest
from typer.testing import CliRunner

import hullcrack
from hullcrack.app.cli import app
from hullcrack.app.files.solver_deck import shell_mesh
from hullcrack.fem.core.elasticity import Elasticity
from hullcrack.fem.shell.extraction import extract
from hullcrack.fem.solid import analysis as solid
from hullcrack.model.problem import Problem

PLATE = {"kind": "plate", "width": 100, "length": 400, "thickness": 10}
STEPPED = {**PLATE, "kind": "stepped-plate", "step_at": 50, "step_thickness": 5}
needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")


def solved_by_calculix(tables, folder, count):
    (deck,) = hullcrack.export(tables, out=folder)
    subprocess.run(["ccx", deck.stem], cwd=folder, check=True, capture_output=True)
    printed = np.loadtxt(deck.with_suffix(".dat"), skiprows=3, usecols=range(4))
    moved = np.zeros((count, 3))
    moved[printed[:, 0].astype(int) - 1] = printed[:, 1:]
    return moved


def test_each_point_has_a_deck_or_a_reason(tmp_path):
    case = {"geometry": STEPPED, "crack": {"length": [20, 50, 70]}}
    with pytest.warns(hullcrack.InputWarning, match="1 point got no input deck"):
        decks = hullcrack.export(case, out=tmp_path, solver="abaqus")
    with (tmp_path / "results.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["deck"] for row in rows] == [decks[0].name, "", decks[1].name]
    assert "undefined" in rows[1]["status"]
    assert "TYPE=CPS6" in decks[0].read_text()


def test_meshio_reads_the_mesh_of_a_shell_deck(tmp_path):
    tables = {
        "geometry": {"kind": "connection"},
        "crack": {"length": 60},
        "analysis": {"accuracy": "draft"},
    }
    (deck,) = hullcrack.export(tables, out=tmp_path, solver="abaqus")
    read, mesh = meshio.read(deck), shell_mesh(Problem.from_tables(tables))
    assert read.points == pytest.approx(mesh.points)
    assert read.points[read.point_sets["TIP_FLANGE"]] == pytest.approx(np.array([[0, 60, 250]]))


def test_a_title_stays_a_comment(tmp_path):
    case = {"title": "Br\u00fccke\n*STEP\r*END STEP", "geometry": PLATE, "crack": {"length": 20}}
    lines = hullcrack.export(case, out=tmp_path)[0].read_text("ascii").splitlines()
    assert lines[0].startswith("** Br")
    assert lines.count("*STEP") == lines.count("*END STEP") == 1


def test_an_unknown_solver_is_refused_by_its_flag(tmp_path):
    case = hullcrack.init("plate", out=tmp_path)
    done = CliRunner().invoke(app, ["export", str(case), "--solver", "abacus"])
    assert done.exit_code == 2
    assert "--solver" in done.output
    assert "'abaqus'" in done.output


@needs_calculix
@pytest.mark.parametrize(
    ("geometry", "crack", "load", "within"),
    [
        (STEPPED, {"length": 70}, {"kind": "bending"}, 1e-3),
        (PLATE, {"length": 40, "angle": 30}, {"ends": "clamped"}, 1e-3),
        ({"kind": "connection"}, {"length": 100}, {}, 1e-2),
    ],
)
def test_calculix_finds_our_k_in_plates_and_shells(tmp_path, geometry, crack, load, within):
    tables = {"geometry": geometry, "crack": crack, "load": load}
    problem = Problem.from_tables(tables)
    mesh = shell_mesh(problem)
    motion = np.pad(solved_by_calculix(tables, tmp_path, len(mesh.points)), ((0, 0), (0, 3)))
    k = extract(mesh.tips[0], motion, Elasticity.of(problem.material), bends=False).integral[0]
    theirs = k / (100 * math.sqrt(math.pi * crack["length"]))
    assert theirs == pytest.approx(hullcrack.solve(**tables).Y, rel=within)


@needs_calculix
@pytest.mark.parametrize("ends", ["free", "clamped"])
def test_calculix_finds_our_k_in_a_solid(tmp_path, ends):
    crack = {"kind": "surface", "length": 5, "aspect": 0.5}
    body = {**PLATE, "width": 40, "length": 60}
    tables = {
        "geometry": body,
        "crack": crack,
        "load": {"ends": ends},
        "analysis": {"accuracy": "draft"},
    }
    problem = Problem.from_tables(tables)
    model = solid.build(problem)
    theirs = solid.extract(
        problem, model, solved_by_calculix(tables, tmp_path, len(model.mesh.points))
    )
    assert theirs["deepest"]["Y"] == pytest.approx(hullcrack.solve(**tables).Y, rel=2e-3)


@pytest.mark.parametrize(
    "names",
    [("左", "右"), ("왼쪽", "오른쪽"), ("a b", "A-B"), ("x\n*STEP", "x" * 70), ("é", "U00E9")],
)
def test_each_tip_has_its_own_sets_whatever_it_is_called(tmp_path, names):
    corners = [[-300, 0], [300, 0], [300, 200], [-300, 200]]
    geometry = {
        "kind": "plates",
        "nominal_stress": 100,
        "plates": [{"name": "甲板", "corners": corners, "thickness": 12}],
        "crack_paths": [
            {"tip": name, "points": [[0, 80], [0, end]]}
            for name, end in zip(names, (0, 200), strict=True)
        ],
        "supports": [{"lines": [corners[::3]], "held": "ux"}],
        "loads": [{"line": corners[1:3], "traction": [100, 0]}],
    }
    case = {"geometry": geometry, "crack": {"length": 20}, "analysis": {"accuracy": "draft"}}
    (deck,) = hullcrack.export(case, out=tmp_path, solver="abaqus")
    lines = deck.read_text("ascii").splitlines()
    rows = {
        line: lines[k + 1] for k, line in enumerate(lines) if line.startswith("*NSET, NSET=TIP")
    }
    first_node = lines.index("*NODE, NSET=ALL_NODES")
    places = [float(lines[first_node + int(row)].split(",")[2]) for row in rows.values()]
    assert places == pytest.approx([60, 100])
    assert lines.count("*STEP") == 1
