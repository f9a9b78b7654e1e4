"""Use an installed hullcrack as a user would, in the current folder, and check its answers.

It runs a sweep, an input deck, a fit and a life, with their reports. Without Gmsh, it checks that
formulae still work and that meshing stops with advice.
"""

import csv
import json
import math
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

PROGRAM = shutil.which("hullcrack", path=Path(sys.executable).parent)
STRIP = 'geometry = { kind = "plate", width = 100, length = 400, thickness = 10 }\n'
SWEEP = STRIP + "crack.length = { from = 5, to = 60, count = 12 }\n"
FIT = SWEEP + "calibrate.terms = 4\n"
LIFE = """
geometry = { kind = "plate", width = 1000, length = 3000, thickness = 10 }
crack.kind = "centre"
[fatigue]
C = 1e-8
m = 3
rate_unit = "mm/cycle"
k_unit = "MPa*sqrt(m)"
max_stress = 100
initial_crack = 10
final_crack = 20
"""
EDGE_CRACK_Y = 2.8246
"""Of a long strip in tension that is cracked half through."""
PARIS_CYCLES = 2 * (0.01**-0.5 - 0.02**-0.5) / (1e-11 * (100 * math.sqrt(math.pi)) ** 3)
"""In an infinite plate."""


def hullcrack(*arguments: str, status: int = 0) -> str:
    print("hullcrack", *arguments, flush=True)
    done = subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, errors="replace")
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr


def results(command: str, name: str, case: str = "") -> tuple[list[dict[str, str]], dict]:
    """Run the case NAME.toml, which is written first if it is given: its rows and its summary."""
    if case:
        Path(f"{name}.toml").write_text(case, encoding="utf-8")
    hullcrack(command, f"{name}.toml", "--out", name)
    assert "data:image/" in Path(name, "report.html").read_text("utf-8")
    rows = csv.DictReader(Path(name, "results.csv").read_text("utf-8").splitlines())
    return list(rows), json.loads(Path(name, "summary.json").read_text("utf-8"))


def check(name: str, found: str | float, expected: float, tolerance: float) -> None:
    assert math.isclose(float(found), expected, rel_tol=tolerance), (name, found, expected)


def try_formulae() -> None:
    rows, _ = results("estimate", "estimate", SWEEP)
    check("estimated Y", rows[9]["Y_tada"], EDGE_CRACK_Y, 0.005)
    _, summary = results("life", "formula-life", LIFE + 'k_source = "feddersen"')
    check("life by a formula", summary["cycles"], PARIS_CYCLES, 0.005)


def try_finite_elements() -> None:
    rows, _ = results("run", "sweep", SWEEP)
    check("Y", rows[9]["Y"], EDGE_CRACK_Y, 0.001)

    hullcrack("init", "ship-deck")
    rows, _ = results("run", "ship-deck")
    port, starboard = rows[:2]
    check("Y at the two tips of a symmetric crack", port["Y"], float(starboard["Y"]), 0.01)
    assert float(port["Y"]) > 0, port

    results("calibrate", "fit", FIT)
    formula = {}
    exec(Path("fit", "formula.py").read_text("utf-8"), formula)
    check("fitted Y", formula["formula"](a=50, width=100), EDGE_CRACK_Y, 0.01)

    _, summary = results("life", "life", LIFE + 'k_source = "fe"')
    check("life", summary["cycles"], PARIS_CYCLES, 0.005)


if __name__ == "__main__":
    package = Path(find_spec("hullcrack").origin).resolve()
    assert package.is_relative_to(Path(sys.prefix).resolve()), f"{package} is not installed here"
    try_formulae()
    if find_spec("gmsh"):
        try_finite_elements()
    else:
        assert "python3-gmsh" in hullcrack("run", "estimate.toml", "--out", "sweep", status=2)
