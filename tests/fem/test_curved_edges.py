"""K beside true arcs, the peak stress along them, and cracks that end in holes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import kv

import hullcrack
from hullcrack.fem.analysis import analyse
from hullcrack.fem.shell.discretise import HIGH_ORDER
from hullcrack.meshing.folded_plates import mesh_far_field, mesh_structure
from hullcrack.meshing.triangles import corner_areas
from hullcrack.model.errors import InputError
from hullcrack.model.problem import Problem
from hullcrack.model.results import IN_A_HOLE
from hullcrack.model.structure import Line
from hullcrack.validation.random_curves import curved_problems

ROUND = {"centre": [0, 0], "radius": 10}


def plate(holes=(ROUND,), paths=(), half=1000, loads=None, place=lambda point: point, **more):
    corners = [place([x * half, y * half]) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    pull = np.subtract(place([100, 0]), place([0, 0]))
    ends = ((corners[1:3], 1), (corners[::3], -1))
    return {
        "kind": "plates",
        "nominal_stress": 100,
        "plates": [{"name": "deck", "corners": corners, "thickness": 10, "holes": list(holes)}],
        "crack_paths": [{"tip": f"tip {k}", "points": own} for k, own in enumerate(paths)],
        "loads": loads
        or [{"line": end, more.get("key", "traction"): list(k * pull)} for end, k in ends],
    }


def solved(geometry, length=None, load=None, **analysis):
    tables = {"geometry": geometry, "analysis": {"accuracy": "draft", **analysis}}
    tables |= {"crack": {"length": length}} if length else {}
    return analyse(Problem.from_tables(tables | {"load": load or {}}))


def values(*given, **analysis):
    return solved(*given, **analysis).readings[0].values


def test_the_peak_is_kirschs_and_lies_across_the_load():
    found = values(plate())
    assert found["SCF_edge"] == pytest.approx(3, rel=min(3e-3, found["SCF_edge_error"]))
    assert (found["edge_x_mm"], abs(found["edge_y_mm"])) == pytest.approx((0, 10), abs=0.3)


def test_where_a_crack_would_start_on_an_arc_the_scf_is_its_peak():
    (row,) = solved(plate(paths=[[[0, 0], [0, 99]]])).readings
    assert row.values["SCF"] == pytest.approx(3, rel=3e-3)
    assert not row.warnings


def test_a_hole_in_a_plate_that_bends_has_reissners_peak():
    ratio = kv(0, math.sqrt(10)) / kv(2, math.sqrt(10))
    exact = 1.5 + 0.5 * (1.5 * 1.3 - ratio) / (0.5 * 1.3 + ratio)
    assert values(plate(half=400, key="bending"))["SCF_edge"] == pytest.approx(exact, rel=5e-3)


@pytest.mark.parametrize("model", ["shell", "plane-strain"])
def test_pressure_in_an_ellipse_gives_the_exact_stress_at_its_ends(model):
    oval = {"centre": [0, 0], "radius_along": 20, "radius_across": 10}
    found = values(plate([oval], loads=[{"hole": [0, 0], "edge_pressure": 100}]), model=model)
    assert found["SCF_edge"] == pytest.approx(2 * 20 / 10 - 1, rel=5e-3)


def test_compression_is_negative_and_free_expansion_is_nothing():
    pushed = plate()
    for load in pushed["loads"]:
        load["traction"] = [-x for x in load["traction"]]
    pushed["loads"].append({"temperature": 300, "temperature_gradient": [0.1, 0.2]})
    assert values(pushed)["SCF_edge"] == pytest.approx(-3, rel=5e-3)


def test_each_edge_has_its_row_and_the_worst_comes_first():
    oval = {"centre": [300, 300], "radius_along": 5, "radius_across": 10}
    result = solved(plate([ROUND, oval]))
    assert [row["SCF_edge"] for row in result.tables["edges"]] == pytest.approx([5, 3], rel=5e-3)
    assert result.readings[0].values["edge_x_mm"] == pytest.approx(300, abs=1)


def test_stress_that_rises_to_a_force_is_read_short_of_it_with_a_warning():
    forces = [{"point": [0, 10], "force": [9e3, 0]}, {"point": [300, 10], "force": [-9e3, 0]}]
    (row,) = solved(plate(half=300, loads=forces)).readings
    assert any("no limit" in text for text in row.warnings)
    angle = math.atan2(abs(row.values["edge_x_mm"]), row.values["edge_y_mm"])
    assert 10 * angle == pytest.approx(10 / 2, rel=0.01)  # half the thickness


def test_an_imported_mesh_of_quadratic_elements_has_its_peak_too(tmp_path):
    structure = Problem.from_tables({"geometry": plate(half=500)}).lay_out().structure
    path = Line((0.0, 10.0, 0.0), (0.0, 200.0, 0.0))
    mesh = mesh_structure(replace(structure, lines=(path,)), 6)
    x = mesh.points[:, 0]
    sets = {"crack": mesh.on_line(path), "back": x < -499.99, "front": x > 499.99}
    lines = ["*NODE", *(f"{k}, {x:.5f}, {y:.5f}, 0" for k, (x, y, _) in enumerate(mesh.points, 1))]
    lines += ["*ELEMENT, TYPE=S6, ELSET=deck"]
    lines += [", ".join(map(str, [k, *cell])) for k, cell in enumerate(mesh.cells + 1, 1)]
    for name, nodes in sets.items():
        lines += [f"*NSET, NSET={name}", *map(str, np.flatnonzero(nodes) + 1)]
    (file := tmp_path / "hole.inp").write_text("\n".join(lines))
    loads = [{"set": name, "traction": [x, 0]} for name, x in (("back", -100), ("front", 100))]
    body = {
        "kind": "mesh",
        "file": str(file),
        "thickness": 10,
        "nominal_stress": 100,
        "loads": loads,
    }
    result = solved(body)
    assert len(result.tables["edges"]) == 1
    assert result.readings[0].values["SCF_edge"] == pytest.approx(3, rel=0.01)
    assert not any("polygon" in text for text in solved(body, 1).readings[0].warnings)


@pytest.mark.parametrize(
    ("sides", "length", "is_warned"), [(16, 1, True), (16, 90, False), (4, 1, False)]
)
def test_a_tip_near_a_drawn_curve_is_flagged(sides, length, is_warned):
    angles = 2 * np.pi * np.arange(sides) / sides
    polygon = (10 * np.c_[np.sin(angles), np.cos(angles)]).tolist()
    (row,) = solved(plate([polygon], [[[0, 10], [0, 200]]]), length).readings
    assert any("drawn curve" in text for text in row.warnings) == is_warned


def test_k_at_an_ellipse_is_the_same_in_any_plane_and_size():
    def at_an_ellipse(place, size):
        def scaled(point):
            return place([size * x for x in point])

        oval = {"centre": scaled([0, 0]), "radius_along": 20 * size, "radius_across": 8 * size}
        body = plate([oval], [[scaled([0, 0]), scaled([20, 60])]], 100, place=scaled)
        body["nominal_stress"] *= size
        return values(body, 4 * size, {"stress": 100})

    flat = at_an_ellipse(lambda point: point, 1)
    leaning = at_an_ellipse(lambda point: [point[0] + 7, -0.6 * point[1], 0.8 * point[1] + 9], 3)
    assert leaning["Y"] == pytest.approx(flat["Y"], rel=flat["Y_error"])


def test_a_very_short_crack_feels_the_peak_stress_of_its_edge():
    oval = {"centre": [0, 0], "radius_along": 10, "radius_across": 20}
    found = values(plate([oval], [[[0, 0], [0, 99]]]), 0.002)
    assert found["Y"] == pytest.approx(1.1215 * 5, rel=5e-3)


def test_a_thin_ligament_beside_a_hole_is_resolved():
    hole = {"centre": [0, 89.95], "radius": 10}
    draft, fine = (
        values(plate([hole], [[[0, 89.95], [0, 0]]], 100), 5, accuracy=level)
        for level in ("draft", "fine")
    )
    assert draft["Y"] == pytest.approx(fine["Y"], rel=min(draft["Y_error"], 5e-3))


def test_a_thin_taper_under_a_slight_arc_is_meshed():
    structure = curved_problems("web", 12)[-1].lay_out().structure
    mesh = mesh_far_field(structure, HIGH_ORDER["draft"].density, use_symmetry=False).mesh
    assert corner_areas(mesh.points, mesh.cells).min() > 0.1


def test_a_stiffener_may_run_across_a_hole():
    body = plate(paths=[[[0, 0], [0, 90]]], half=100)
    bare = values(body, 5)["Y"]
    web = [[-100, -4, -10], [100, -4, -10], [100, -4, 10], [-100, -4, 10]]
    body["plates"].append({"name": "web", "corners": web, "thickness": 1e-3 * 10})
    assert values(body, 5)["Y"] == pytest.approx(bare, rel=5e-3)


STOPPED = plate(
    [{"centre": [0, y], "radius": 0.5} for y in (-49.5, 49.5)],
    [[[0, 0], [0, y]] for y in (-99, 99)],
    2000,
)


def test_a_stop_hole_has_the_stress_of_a_blunt_crack():
    rows = solved(STOPPED, 49.5).readings
    assert [(row.tip, row.status) for row in rows] == [("tip 0", IN_A_HOLE), ("tip 1", IN_A_HOLE)]
    # Inglis's ellipse of the same length and end radius is known to be a few per cent lower.
    for row, side in zip(rows, (-1, 1), strict=True):
        assert 1 < row.values["SCF_edge"] / (1 + 2 * math.sqrt(50 / 0.5)) < 1.06
        assert row.values["edge_y_mm"] == pytest.approx(50 * side, abs=1e-3)


def test_well_beyond_a_stop_hole_k_forgets_it():
    assert values(STOPPED, 60)["Y"] == pytest.approx(1, rel=3e-3)


def test_one_tip_may_be_in_a_hole_while_the_other_grows():
    body = plate([{"centre": [0, 49], "radius": 1}], [[[0, 0], [0, y]] for y in (99, -99)])
    going, stopped = solved(body, 49).readings
    assert (going.tip, stopped.tip) == ("tip 1", "tip 0")
    assert going.values["Y"] == pytest.approx(math.sqrt(49.5 / 49), rel=0.01)
    assert "Y" not in stopped.values
    assert stopped.values["SCF_edge"] > 10


def test_stress_on_the_faces_is_measured_on_across_a_hole():
    def y(profile):
        return values(STOPPED, 60, {"kind": "crack-face", "profile": profile})["Y"]

    beyond = y([[0, 0], [55, 0], [55, 100], [99, 100]])
    assert beyond == pytest.approx(1 - 2 / math.pi * math.asin(55 / 60), rel=5e-3)


def test_a_sweep_to_a_tolerance_spends_one_row_in_the_hole():
    lengths = {"from": 49.2, "to": 51, "tolerance": 0.5}
    case = {"geometry": STOPPED, "crack": {"length": lengths}, "analysis": {"accuracy": "draft"}}
    assert hullcrack.run(case, jobs=0).to_frame()["SCF_edge"].count() == len(STOPPED["crack_paths"])


def life(initial):
    case = hullcrack.example("stop-hole").to_tables()
    case["geometry"]["plates"][0]["holes"][0]["radius"] = 12
    fatigue = {"initial_crack": initial, "max_stress": 100, "constants": "bs7910-air"}
    tables = {"geometry": case["geometry"], "fatigue": fatigue, "analysis": {"accuracy": "draft"}}
    return hullcrack.assess_life(tables, jobs=0)


@pytest.mark.filterwarnings("ignore")
def test_a_life_ends_before_a_stop_hole_and_says_so():
    found = life(30)
    assert 66 < found.final_crack_mm < 68
    assert any("runs into a hole at 68 mm" in text for text in found.warnings)
    with pytest.raises(InputError, match="above 92 mm"):
        life(80)


@pytest.mark.parametrize(("width", "radius"), [(400, 129), (500, 31), (500, 108)])
def test_of_equal_peaks_of_both_signs_a_draft_mesh_gives_the_tension(width, radius):
    strip = {"kind": "holed-plate", "width": width, "length": 2000, "thickness": 10}
    assert values(strip | {"radius": radius}, None, {"kind": "bending"})["SCF_edge"] > 0
