"""A load or a support on one lip of a crack in a user's mesh stays on that lip."""

import math

import numpy as np
import pytest

from hullcrack.fem.analysis import analyse
from hullcrack.fem.imported.loads import set_loads
from hullcrack.fem.shell.space import ShellSpace
from hullcrack.meshing.imported.cracking import crack_mesh
from hullcrack.model.errors import InputError
from hullcrack.model.problem import Problem

COLUMNS, ROWS, MIDDLE = 10, 16, 8
DRAFT = {"accuracy": "draft"}


def node(column, row):
    return 1 + row * (COLUMNS + 1) + column


def strip(path, is_open=True):
    """100 by 400, with a crack line along y = 0 from x = 0 to 30."""
    twin = {node(k, MIDDLE): 1000 + k for k in range(3)} if is_open else {}
    lines = ["*Node"]
    for row in range(ROWS + 1):
        lines += [f"{node(k, row)}, {10 * k}, {25 * (row - MIDDLE)}" for k in range(COLUMNS + 1)]
    lines += [f"{number}, {10 * (number - 1000)}, 0" for number in twin.values()]
    lines.append("*Element, type=CPS4")
    for row in range(ROWS):
        for k in range(COLUMNS):
            nodes = node(k, row), node(k + 1, row), node(k + 1, row + 1), node(k, row + 1)
            nodes = [twin.get(n, n) if row == MIDDLE else n for n in nodes]
            lines.append(", ".join(map(str, [1 + row * COLUMNS + k, *nodes])))
    lower = [node(k, MIDDLE) for k in range(4)]
    upper = [twin.get(n, n) for n in lower]
    sets = {
        "crack": lower,
        "lower": lower,
        "upper": upper,
        "outer upper": upper[:3],
        "lower mouth": lower[:1],
        "upper mouth": upper[:1],
        "top": [node(k, ROWS) for k in range(COLUMNS + 1)],
        "bottom": [node(k, 0) for k in range(COLUMNS + 1)],
        "below mouth": [node(0, row) for row in range(MIDDLE + 1)],
        "left": [node(0, row) for row in range(ROWS + 1)],
    }
    lines += [f'*Nset, nset="{name}"\n' + ", ".join(map(str, row)) for name, row in sets.items()]
    lines.append("*Surface, name=faces")
    lines += [f"{1 + MIDDLE * COLUMNS + k}, S1" for k in range(3)]
    lines.append("*Element, type=T2D2, elset=lines")
    lines += [f"{500 + k}, {upper[k]}, {upper[k + 1]}" for k in range(3)]
    path.write_text("\n".join(lines))
    return path


def problem(file, loads, length=30, supports=()):
    geometry = {"kind": "mesh", "file": file, "thickness": 1, "nominal_stress": 100}
    geometry |= {"loads": loads, "supports": supports}
    return Problem.from_tables(
        {"geometry": geometry, "crack": {"length": length}, "analysis": DRAFT}
    )


def reading(*arguments, **keys):
    return analyse(problem(*arguments, **keys)).readings[0]


def y_as_plates(**keys):
    """The same strip as a listed plate, whose loads and supports keep clear of the mouth."""
    corners = [[0, -200], [100, -200], [100, 200], [0, 200]]
    listed = {
        "kind": "plates",
        "nominal_stress": 100,
        "plates": [{"name": "strip", "corners": corners, "thickness": 1}],
        "crack_paths": [{"tip": "edge", "points": [[0, 0], [50, 0]]}],
    }
    posed = Problem.from_tables({"geometry": listed | keys, "crack": {"length": 30}})
    return analyse(posed).readings[0].values["Y"]


def test_forces_at_the_mouth_open_the_crack(tmp_path):
    loads = [{"set": "upper mouth", "force": [0, 3e3]}, {"set": "lower mouth", "force": [0, -3e3]}]
    # Tada's weight function for a strip, at the mouth, is a fit that is good to a few percent.
    x = 0.3
    g = 0.46 + 3.06 * x + 0.84 * (1 - x) ** 5 + 0.66 * x**2
    handbook = 2 * 3e3 * g / (1 - x) ** 1.5 / (100 * math.pi * 30)
    beside = [{"point": [0, 0.05 * sign], "force": [0, 3e3 * sign]} for sign in (1, -1)]
    found = reading(strip(tmp_path / "a.inp"), loads)
    assert found.values["Y"] == pytest.approx(handbook, rel=0.03)
    assert found.values["Y"] == pytest.approx(y_as_plates(loads=beside), rel=2e-3)
    assert not found.warnings


@pytest.mark.parametrize("is_open", [True, False])
def test_a_support_that_ends_at_the_mouth_leaves_the_other_lip_free(tmp_path, is_open):
    expected = y_as_plates(
        supports=[{"lines": [[[0, -200], [0, -0.05]]], "held": "all"}],
        loads=[{"line": [[0, 200], [100, 200]], "traction": [0, 100]}],
    )
    found = reading(
        strip(tmp_path / "a.inp", is_open),
        [{"set": "top", "traction": [0, 100]}],
        supports=[{"set": "below mouth", "held": "all"}],
    )
    assert found.values["Y"] == pytest.approx(expected, rel=0.02)


def nodal_forces(posed):
    space = ShellSpace(posed[1].mesh)
    return set_loads(*posed).vector(space)[space.node_functions]


@pytest.mark.parametrize("length", [30, 17])
def test_pressure_on_the_faces_gives_the_k_of_remote_tension(tmp_path, length):
    file = strip(tmp_path / "a.inp")
    faces = [{"set": "upper", "traction": [0, 100]}, {"set": "lower", "traction": [0, -100]}]
    plate = {"kind": "plate", "width": 100, "length": 400, "thickness": 1}
    remote = analyse(Problem.from_tables({"geometry": plate, "crack": {"length": length}}))
    values = reading(file, faces, length).values
    for method in ("Y", "Y_vcct", "Y_displacement"):
        assert values[method] == pytest.approx(remote.readings[0].values["Y"], rel=0.003)


def cracked_with_load(file, load, length):
    posed = problem(file, [load], length)
    options = {"halve": True, "bending": False, "quarter_points": True}
    return posed, crack_mesh(posed.geometry.body(), length, 12, **options)


@pytest.mark.parametrize(
    ("name", "is_open", "length", "reach", "sign"),
    [
        ("upper", True, 30, 30, 1),
        ("lower", True, 30, 30, -1),
        ("lines", True, 30, 30, 1),
        ("faces", True, 30, 30, 1),
        ("faces", False, 30, 30, 1),
        ("upper", True, 17, 17, 1),
        ("lower", True, 20, 20, -1),
        ("outer upper", True, 21, 20, 1),
    ],
)
def test_a_traction_covers_its_own_lip_as_far_as_the_tip(
    tmp_path, name, is_open, length, reach, sign
):
    load = {"set": name, "traction": [0, 100]}
    posed = cracked_with_load(strip(tmp_path / "a.inp", is_open), load, length)
    mesh, (found,), forces = posed[1].mesh, set_loads(*posed).tractions, nodal_forces(posed)
    assert posed[1].is_crack_face[found.cell, found.side].all()
    assert (sign * mesh.points[mesh.cells[found.cell, :3], 1].mean(axis=1) > 0).all()
    assert forces[:, 1].sum() == pytest.approx(100 * reach)
    assert forces[:, 1] @ mesh.points[:, 0] == pytest.approx(50 * reach**2, rel=1e-4)


@pytest.mark.parametrize(
    ("load", "total"),
    [
        ({"set": "upper", "force": [0, 70]}, [0, 70]),
        ({"set": "left", "traction": [2, 0]}, [800, 0]),  # with one of the two nodes at the mouth
    ],
)
def test_a_load_along_or_past_the_crack_keeps_its_total(tmp_path, load, total):
    forces = nodal_forces(cracked_with_load(strip(tmp_path / "a.inp"), load, 30))
    assert forces[:, :2].sum(axis=0) == pytest.approx(np.array(total))


def test_what_cannot_stay_on_one_lip_is_named(tmp_path):
    opened, closed = strip(tmp_path / "open.inp"), strip(tmp_path / "closed.inp", is_open=False)
    pressure = [{"set": "upper", "traction": [0, 100]}, {"set": "lower", "traction": [0, -100]}]
    assert "only on the cracked part" in reading(opened, pressure, 17).warnings[0]
    assert not reading(opened, pressure).warnings
    with pytest.raises(InputError, match="open the crack in the mesher"):
        problem(closed, pressure)
    fixed = [{"set": "bottom", "held": "all"}]
    found = reading(closed, [{"set": "upper mouth", "force": [0, 1]}], supports=fixed)
    assert "each face takes half" in found.warnings[0]
    pinned = [*fixed, {"set": "lower mouth", "held": "uy"}]
    found = reading(closed, [{"set": "top", "force": [0, 1]}], supports=pinned)
    assert "fixes both" in found.warnings[0]


@pytest.mark.parametrize("length", [20, 13])
def test_a_lip_of_a_centre_crack_in_an_upright_shell_is_loaded_between_both_tips(tmp_path, length):
    file = strip(tmp_path / "a.inp", is_open=False)
    nodes, elements = file.read_text().split("*Element, type=CPS4")
    rows = (row.rsplit(",", 1) for row in nodes.splitlines()[1:])
    nodes = "\n".join(f"{first}, 0, {height}" for first, height in rows)
    lip = "\n".join(f"{1 + MIDDLE * COLUMNS + k}, E1" for k in range(3, 7))
    elements = elements.replace("S1", "E1").replace('"crack"', "unused")
    file.write_text(f"*Node\n{nodes}\n*Element, type=S4{elements}\n*Surface, name=crack\n{lip}")
    posed = cracked_with_load(file, {"set": "crack", "traction": [0, 0, 100]}, length)
    mesh, (found,) = posed[1].mesh, set_loads(*posed).tractions
    assert (mesh.points[mesh.cells[found.cell, :3], 2].mean(axis=1) > 0).all()
    assert nodal_forces(posed)[:, 2].sum() == pytest.approx(200 * length)
