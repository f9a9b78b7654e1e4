"""Cracks that find their own way: properties of the path, and what meets it."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hullcrack.fem.analysis import analyse
from hullcrack.fem.turning.criteria import TipDrive, hoop_stress_angle
from hullcrack.fem.turning.rows import BENDING_WARNING, CLOSED_WARNING, track_here
from hullcrack.meshing.session import gmsh_model
from hullcrack.meshing.triangles import without_flat_triangles
from hullcrack.model.errors import InputError
from hullcrack.model.problem import Problem
from hullcrack.model.turning.chords import chords
from hullcrack.model.turning.piece import CurvePiece

DRAFT = {"accuracy": "draft"}
PLATE = {"kind": "plate", "width": 100, "length": 300, "thickness": 5}
CORNERS = [(-100, 0, 0), (100, 0, 0), (100, 60, 0), (-100, 60, 0)]
NOTCH = [(0, 0, 0), (6, 8, 0)]
TOLERANCE = 0.01


def strip(move=np.eye(3), length=25, holes=(), **crack):  # noqa: B008
    """A slanted edge crack in tension. `move` maps the body, and may scale it."""
    scale = float(np.linalg.norm(move[0]))
    corners, notch = ((np.array(points) @ move.T).tolist() for points in (CORNERS, NOTCH))
    pull = move[:, 0] * 100 / scale
    geometry = {
        "kind": "plates",
        "nominal_stress": 100,
        "plates": [{"name": "strip", "corners": corners, "thickness": scale, "holes": holes}],
        "crack_paths": [{"tip": "edge", "points": notch}],
        "loads": [
            {"line": corners[1:3], "traction": pull.tolist()},
            {"line": corners[::3], "traction": (-pull).tolist()},
        ],
    }
    crack = {"length": length * scale, "turning": True, "path_tolerance": TOLERANCE} | crack
    return Problem.from_tables({"geometry": geometry, "crack": crack, "analysis": DRAFT})


def built_in(geometry, tables=None, **crack):
    crack = {"turning": True, "path_tolerance": TOLERANCE} | crack
    tables = {"geometry": geometry, "crack": crack, "analysis": DRAFT} | (tables or {})
    return Problem.from_tables(tables)


def rows(problem):
    return {row.tip: row.values for row in analyse(problem).readings}


def place(values):
    return np.array([values[f"tip_{axis}_mm"] for axis in "xyz"])


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.floats(0, 10), st.floats(-10, 10).filter(lambda k: abs(k) > 1e-3))
def test_the_kink_is_where_the_hoop_stress_is_greatest(opening, sliding):
    angles = np.linspace(-math.pi, math.pi, 20001)
    hoop = np.cos(angles / 2) * (opening * np.cos(angles / 2) ** 2 - 1.5 * sliding * np.sin(angles))
    assert hoop_stress_angle(opening, sliding) == pytest.approx(angles[hoop.argmax()], abs=1e-3)


def test_a_closed_tip_is_steered_by_the_reversed_load_if_there_is_one():
    closed = {"Y": -1.0, "Y_II": 1e-5, "T_MPa": 0.0}
    assert TipDrive.of(closed, 1.0).angle == 0
    slides = closed | {"Y_II": 1.0}
    assert math.degrees(TipDrive.of(slides, 1.0, (1.0, -1.0)).angle) == pytest.approx(53.13, 1e-3)


@pytest.mark.parametrize("opening", [-0.01, 0.0, 0.001])
@pytest.mark.parametrize("bending", [1e-9, -0.01, 0.01])
def test_a_little_bending_does_not_stop_a_sliding_tip_from_kinking(opening, bending):
    values = {"Y": opening, "Y_II": -1.0, "T_MPa": 0.0, "Y_bending_signed": bending}
    drive = TipDrive.of(values, 1.0)
    assert drive.angle == pytest.approx(math.acos(1 / 3), rel=0.01)
    assert drive.size == pytest.approx(1, rel=0.01)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(0.05, 3.0), st.sampled_from([-1, 1]))
def test_cuts_end_along_the_tangent_and_enclose_the_area_of_an_arc(turn, side):
    arc = CurvePiece((0, 0, 0), (1, 0, 0), (0, 0, 1), 10 * turn, (side * turn, 0))
    cuts = np.array(chords([arc], [arc.end], 1e-3, 1e-5))
    assert cuts[-1, 1] == pytest.approx([10 * math.sin(turn), side * 10 * (1 - math.cos(turn)), 0])
    last = cuts[-1, 1] - cuts[-1, 0]
    assert math.atan2(last[1], last[0]) == pytest.approx(side * turn, abs=1e-9)
    area = np.cross(cuts[:, 0], cuts[:, 1])[:, 2].sum() / 2
    assert side * area == pytest.approx(50 * (turn - math.sin(turn)), abs=1e-4 * arc.length**2)


def test_a_flat_triangle_is_flipped_away():
    points = np.array([[0, 0, 0], [1, 0, 0], [2, 0, 0], [1, 1, 0.0]])
    triangles = without_flat_triangles(points, np.array([[0, 1, 2], [0, 2, 3]]))
    assert sorted(map(sorted, triangles.tolist())) == [[0, 1, 3], [1, 2, 3]]


def test_a_slanted_crack_turns_to_cross_the_load_and_no_longer_slides():
    (start,), (end,) = rows(strip(length=10)).values(), rows(strip()).values()
    assert start["kink_angle_deg"] > 25
    assert abs(end["Y_II"]) < 0.02 * end["Y"]
    assert place(end) == pytest.approx([6, 23, 0], abs=1.0)
    assert end["tip_advance_mm"] == pytest.approx(15)


COS, SIN = math.cos(0.7), math.sin(0.7)


@pytest.mark.parametrize(
    "move",
    [
        np.diag([-1.0, 1, 1]),
        np.array([[COS, -SIN, 0], [SIN, COS, 0], [0, 0, 1]]),
        np.array([[COS, -SIN, 0], [0, 0, -1], [SIN, COS, 0]]),
        25.4 * np.eye(3),
    ],
    ids=["mirrored", "turned", "stood up", "in inches"],
)
def test_the_path_moves_with_its_body(move):
    plain, moved = rows(strip())["edge"], rows(strip(move))["edge"]
    assert np.linalg.solve(move, place(moved)) == pytest.approx(place(plain), abs=0.03)
    assert moved["Y"] == pytest.approx(plain["Y"], rel=0.005)


def test_both_criteria_lead_the_same_way_and_the_error_estimates_cover_a_finer_path():
    coarse = rows(strip())["edge"]
    fine = rows(strip(turning_criterion="local-symmetry", path_tolerance=0.001))["edge"]
    assert 0 < math.dist(place(coarse), place(fine)) < coarse["path_error_mm"] < 1
    assert abs(coarse["Y"] / fine["Y"] - 1) < coarse["Y_error"]


def test_a_symmetric_crack_stays_straight_with_the_k_of_one_that_cannot_turn():
    turning = rows(built_in(PLATE, length=50))["edge"]
    straight = rows(Problem.from_tables({"geometry": PLATE, "crack": {"length": 50}}))["edge"]
    assert place(turning) == pytest.approx([0, 50, 0], abs=1e-9)
    assert turning["Y"] == pytest.approx(straight["Y"], rel=2e-3)
    assert turning["path_error_mm"] == 0


def test_a_tip_stops_on_the_edge_of_a_hole():
    (row,) = analyse(strip(length=40, holes=[{"centre": [9, 22], "radius": 5}])).readings
    assert "reaches an edge or a hole" in row.status
    assert "Y" not in row.values
    assert math.dist(place(row.values), (9, 22, 0)) == pytest.approx(5, abs=1e-8)


def test_a_crack_that_finds_its_stop_hole_has_the_edge_stress_of_one_that_is_listed():
    found = strip(length=40, holes=[{"centre": [0, 20], "radius": 4}])

    def along(end, **crack):
        paths = [{"tip": "edge", "points": [[0, 0], [0, end]]}]
        tables = {
            "geometry": found.geometry.model_dump(exclude_unset=True) | {"crack_paths": paths}
        }
        return rows(Problem.from_tables(tables | {"crack": crack, "analysis": DRAFT}))["edge"]

    listed, turned = along(20, length=18), along(10, length=40, turning=True)
    assert listed["SCF_edge"] > 1 + 2 * math.sqrt(24 / 4)  # that of a notch in a wide plate
    assert turned["SCF_edge"] == pytest.approx(listed["SCF_edge"], rel=listed["SCF_edge_error"])
    assert place(turned) == pytest.approx([0, 16, 0], abs=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_path_that_turned_while_the_load_closed_it_says_so(sign):
    pulled = strip(length=11)
    load = {"kind": "combined", "parts": {"tension": sign * 100}}
    paths = [{"tip": "edge", "points": [[0, 0], [1, 10]]}]
    tables = {"geometry": pulled.geometry.model_dump(exclude_unset=True) | {"crack_paths": paths}}
    tables |= {"crack": {"length": 11, "turning": True}, "load": load, "analysis": DRAFT}
    (row,) = analyse(Problem.from_tables(tables)).readings
    assert (CLOSED_WARNING in row.warnings) == (sign < 0)


def test_tips_advance_by_their_own_rates_and_one_goes_on_when_the_other_is_through():
    def unequal(length, **keys):
        crack = {"kind": "centre", "starting_length": 10, "left_length": 35, "length": length}
        return rows(built_in(PLATE, **crack, **keys))

    first, later = unequal(10), unequal(10.5, growth_exponent=4)
    ratio = later["right"]["tip_advance_mm"] / later["left"]["tip_advance_mm"]
    assert ratio == pytest.approx((first["right"]["Y"] / first["left"]["Y"]) ** 4, rel=0.02)
    assert list(unequal(30)) == ["right"]


TEE = {"kind": "tee", "web_depth": 100, "web_thickness": 10, "plate_width": 300}
TEE |= {"plate_thickness": 10, "length": 1000}


def test_a_tip_passes_into_both_sides_of_the_plate_that_it_meets():
    turning = rows(built_in(TEE, starting_length=85, length=120))
    listed = rows(Problem.from_tables({"geometry": TEE, "crack": {"length": 120}}))
    assert turning.keys() == listed.keys() == {"plate-left", "plate-right"}
    assert place(turning["plate-left"]) == pytest.approx([0, -20, 0], abs=1e-9)
    for name in ("Y", "Y_bending"):
        assert turning["plate-left"][name] == pytest.approx(listed["plate-left"][name], rel=0.01)
    (row,) = analyse(built_in(TEE, starting_length=85, length=100)).readings
    assert (row.tip, "undefined" in row.status) == ("web", True)


def test_bending_turns_a_tip_towards_the_line_across_its_stress_and_says_so():
    crack = {"kind": "centre", "angle": 40, "starting_length": 10, "length": 10.1}
    result = analyse(built_in(PLATE, {"load": {"kind": "plate-bending"}}, **crack))
    for row in result.readings:
        x = abs(row.values["tip_x_mm"]) - 10 * math.sin(math.radians(40))
        assert abs(x) < 0.02
        assert BENDING_WARNING in row.warnings
    start = rows(built_in(PLATE, {"load": {"kind": "plate-bending"}}, **crack | {"length": 10}))
    assert start["left"]["kink_angle_deg"] == pytest.approx(-40, abs=6)


def meshed(path, polygons, lines, holes=(), **options):
    """A user's mesh of some plates, with named lines."""
    settings = {"Mesh.MeshSizeMax": 30} | {f"Mesh.{key}": value for key, value in options.items()}
    with gmsh_model(settings) as gmsh:
        occ = gmsh.model.occ

        def line(start, end):
            return occ.addLine(occ.addPoint(*start), occ.addPoint(*end))

        loops = ([line(own[k - 1], own[k]) for k in range(len(own))] for own in polygons)
        faces = [(2, occ.addPlaneSurface([occ.addCurveLoop(loop)])) for loop in loops]
        for x, y, radius in holes:
            faces = occ.cut(faces, [(2, occ.addDisk(x, y, 0, radius, radius))])[0]
        named = [(name, (1, line(*ends))) for name, own in lines.items() for ends in own]
        pieces = occ.fragment(faces, [curve for _, curve in named])[1]
        occ.synchronize()
        names = ["body"] * len(faces) + [name for name, _ in named]
        for name in dict.fromkeys(names):
            own = [
                e for other, some in zip(names, pieces, strict=True) if other == name for e in some
            ]
            gmsh.model.addPhysicalGroup(own[0][0], [tag for _, tag in own], name=name)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(path))
    loads = [{"set": "front", "traction": [100, 0]}, {"set": "back", "traction": [-100, 0]}]
    return {"kind": "mesh", "file": path, "nominal_stress": 100, "loads": loads}


def ends_of(*polygons):
    return {"front": [own[1:3] for own in polygons], "back": [own[::3] for own in polygons]}


def test_a_crack_leaves_the_edges_of_an_imported_mesh_for_the_path_of_listed_plates(tmp_path):
    lines = {"crack": [NOTCH], **ends_of(CORNERS)}
    mesh = meshed(tmp_path / "strip.msh", [CORNERS], lines) | {"thickness": 1}
    imported, listed = rows(built_in(mesh, length=25))["edge"], rows(strip())["edge"]
    assert place(imported) == pytest.approx(place(listed), abs=0.05)
    assert imported["Y"] == pytest.approx(listed["Y"], rel=0.01)


@pytest.mark.slow
def test_in_an_imported_mesh_a_crack_may_leave_its_line_early_and_end_in_a_hole(tmp_path):
    lines = {"crack": [((0, 0, 0), (0, 40, 0))], **ends_of(CORNERS)}
    curved = {"ElementOrder": 2, "MeshSizeFromCurvature": 12}
    mesh = meshed(tmp_path / "hole.msh", [CORNERS], lines, [(7, 25, 5)], **curved)
    (row,) = analyse(built_in(mesh | {"thickness": 1}, starting_length=10, length=40)).readings
    assert math.dist(place(row.values), (7, 25, 0)) == pytest.approx(5, abs=0.01)


@pytest.mark.slow
def test_a_crack_passes_a_junction_of_an_imported_shell_as_it_does_that_of_listed_plates(tmp_path):
    web = [(-300, 0, 0), (300, 0, 0), (300, 0, 60), (-300, 0, 60)]
    plate = [(-300, -50, 0), (300, -50, 0), (300, 70, 0), (-300, 70, 0)]
    notch, ends = [(0, 0, 60), (5, 0, 25)], ends_of(web, plate)
    mesh = meshed(tmp_path / "tee.msh", [web, plate], {"crack": [notch], **ends})
    pulls = [(line, 100) for line in ends["front"]] + [(line, -100) for line in ends["back"]]
    plates = {
        "kind": "plates",
        "nominal_stress": 100,
        "plates": [{"name": "plate", "corners": own, "thickness": 6} for own in (web, plate)],
        "crack_paths": [{"tip": "edge", "points": notch}],
        "loads": [{"line": line, "traction": [stress, 0, 0]} for line, stress in pulls],
    }
    imported, listed = (rows(built_in(one, length=70)) for one in (mesh | {"thickness": 6}, plates))
    for side in ("left", "right"):
        ours, theirs = imported[f"branch-{side}"], listed[f"plate-{side}"]
        assert place(ours) == pytest.approx(place(theirs), abs=0.1)
        assert ours["Y"] == pytest.approx(theirs["Y"], rel=0.01)


@pytest.mark.slow
def test_a_slanted_crack_in_a_tube_turns_to_run_round_it():
    tube = {
        "kind": "plates",
        "nominal_stress": 100,
        "plates": [
            {"name": "tube", "axis": [[-400, 0, 0], [400, 0, 0]], "radius": 100, "thickness": 4}
        ],
        "loads": [{"tube_end": [400 * s, 0, 0], "traction": [100 * s, 0, 0]} for s in (1, -1)],
        "crack_paths": [
            {"tip": tip, "points": [[0, 0, 100], [7 * s, 7 * s, 99.75]]}
            for tip, s in (("a", 1), ("b", -1))
        ],
    }
    one, other = (np.array(tip.position) for tip in track_here(built_in(tube, length=25)).tips(25))
    assert math.hypot(*one[1:]) == pytest.approx(100)
    assert one[0] == pytest.approx(6.5, abs=1)
    assert other == pytest.approx(one * [-1, -1, 1], abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("key", ["contact", "large_displacement"])
def test_a_nonlinear_analysis_that_changes_little_leads_the_same_way(key):
    problem = strip(length=15)
    tables = problem.to_tables() | {"load": {"stress": 10}}
    tables["analysis"][key] = True
    found = rows(Problem.from_tables(tables))["edge"]
    assert place(found) == pytest.approx(place(rows(problem)["edge"]), abs=0.05)


@pytest.mark.parametrize(
    ("make", "key"),
    [
        (lambda: built_in(PLATE, {"analysis": {"model": "solid"}}, length=20), "crack.turning"),
        (lambda: built_in(PLATE, {"analysis": {"model": "xfem"}}, length=20), "crack.turning"),
        (lambda: built_in(PLATE, length=20, starting_length=150), "crack.starting_length"),
        (lambda: built_in(TEE, length=120, starting_length=100), "crack.starting_length"),
        (lambda: analyse(built_in(PLATE, length=20, angle=30)), "crack.starting_length"),
        (lambda: strip(starting_length=12), "crack.starting_length"),
    ],
)
def test_a_crack_that_cannot_turn_is_refused_by_key(make, key):
    with pytest.raises(InputError) as refusal:
        make()
    assert refusal.value.key == key


def smooth(points, length=10):
    tables = strip().to_tables() | {"crack": {"length": length}}
    tables["geometry"]["crack_paths"] = [{"tip": "edge", "points": points, "smooth": True}]
    return Problem.from_tables(tables)


def test_points_of_a_circle_give_that_circle_however_many_they_are():
    for angles in ([0, 0.3, 1.2], [0, 0.2, 0.5, 0.6, 1.2]):
        points = [(20 - 20 * math.cos(at), 20 * math.sin(at)) for at in angles]
        (tip,) = smooth(points).lay_out().structure.tips
        assert tip.position == pytest.approx((20 - 20 * math.cos(0.5), 20 * math.sin(0.5), 0))


@pytest.mark.parametrize(
    "points", [[(0, 0), (5, 20)], [(0, 0), (5, 20), (5, 20)], [(0, 0), (30, 70), (60, 50)]]
)
def test_a_smooth_path_that_cannot_be_drawn_is_refused(points):
    with pytest.raises(InputError, match=r"crack_paths\.0\.points"):
        smooth(points)


def test_a_listed_path_that_leaves_the_body_has_no_tip_to_turn():
    tables = strip().to_tables()
    tables["geometry"]["crack_paths"] = [{"tip": "edge", "points": [(0, 0), (0, 60)]}]
    with pytest.raises(InputError, match=r"crack\.turning.*starting_length below 60"):
        Problem.from_tables(tables)
