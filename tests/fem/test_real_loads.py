"""Face stress, combined loads, imposed displacement and materials, from the keys of a case to K."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hullcrack
from hullcrack import InputError, Problem
from hullcrack.fem.analysis import analyse
from hullcrack.fem.shell.analysis import ABRUPT_STRESS_WARNING, PRESTRESS_WARNING, SHUT_WARNING
from hullcrack.validation.reference import read_reference

PLATE = {"kind": "plate", "width": 100, "length": 400, "thickness": 10}
JOINT = {"kind": "fillet-joint", "thickness": 20, "length": 160, "attachment_thickness": 16}
JOINT |= {"attachment_height": 50, "leg": 14, "angle": 45}
CORNERS = [(-200, 0), (200, 0), (200, 100), (-200, 100)]
PLACES = {"front": CORNERS[1:3], "back": CORNERS[::3]}
DRAFT = {"accuracy": "draft"}
STRESSES = st.integers(-200, 200)


def rows(geometry, crack, load=None, analysis=DRAFT, **tables):
    tables |= {"geometry": geometry, "crack": crack, "load": load or {}, "analysis": analysis}
    return [row.values for row in analyse(Problem.from_tables(tables)).readings]


def strip_y(ratio, load="tension"):
    table = read_reference("edge_crack")
    return table.where(length_over_width=4, a_over_width=ratio, load=load)["Y"][0]


def strip(path):
    """The strip in 16 by 4 squares. Its half with y > 50 is the set "soft"."""
    nodes = 1 + np.arange(5 * 17).reshape(5, 17)
    lines = ["*Node", *(f"{n}, {25 * k - 200}, {25 * j}" for (j, k), n in np.ndenumerate(nodes))]
    for name, firsts in (("steel", nodes[:2, :-1]), ("soft", nodes[2:4, :-1])):
        lines.append(f"*Element, type=CPS4, elset={name}")
        lines += [f"{n}, {n}, {n + 1}, {n + 18}, {n + 17}" for n in firsts.ravel()]
    for name, column in (("back", 0), ("crack", 8), ("front", 16)):
        lines += [f"*Nset, nset={name}", ", ".join(map(str, nodes[: 4 + (column != 8), column]))]
    path.write_text("\n".join(lines))
    return path


def listed(supports=(), loads=(), **keys):
    """The strip as listed plates, from supports and loads that name its ends as sets."""

    def placed(entry, key, wrap):
        own = {name: value for name, value in entry.items() if name not in ("set", "line")}
        return own | ({key: wrap(PLACES[entry["set"]])} if "set" in entry else {})

    return {
        "kind": "plates",
        "plates": [{"name": "strip", "corners": CORNERS, "thickness": 10}],
        "crack_paths": [{"tip": "edge", "points": [(0, 0), (0, 100)]}],
        "supports": [placed(entry, "lines", lambda line: [line]) for entry in supports],
        "loads": [placed(entry, "line", list) for entry in loads],
        **({"nominal_stress": 100} if loads else {}),
        **keys,
    }


@pytest.fixture(scope="module")
def mesh(tmp_path_factory):
    file = strip(tmp_path_factory.mktemp("mesh") / "strip.inp")

    def meshed(supports=(), loads=()):
        keys = {"supports": supports, "loads": loads} | ({"nominal_stress": 100} if loads else {})
        return {"kind": "mesh", "file": file, "thickness": 10, **keys}

    return meshed


@pytest.fixture(params=["plates", "mesh"])
def body(request, mesh):
    return listed if request.param == "plates" else mesh


@settings(max_examples=6)
@given(STRESSES, STRESSES, STRESSES, STRESSES, st.sampled_from([0, 25]))
def test_k_of_a_combined_load_is_the_sum_of_its_parts(tension, bending, plate, faces, angle):
    parts = {"tension": tension, "bending": bending, "plate-bending": plate, "crack-face": faces}
    crack = {"length": 30, "angle": angle}
    (whole,) = rows(PLATE, crack, {"kind": "combined", "parts": parts, "keep_parts": True})
    alone = {kind: rows(PLATE, crack, {"kind": kind})[0] for kind in parts}
    for column, share in (("Y", "Y"), ("Y_II", "Y_II"), ("Y_bending_signed", "Y_bending")):
        wanted = {kind: alone[kind].get(column, 0) * parts[kind] / 100 for kind in parts}
        noise = 5e-3 * sum(map(abs, parts.values())) / 100  # the parts alone have other meshes
        assert whole.get(column, 0) == pytest.approx(sum(wanted.values()), abs=noise)
        kept = [whole.get(f"{share}_from_{kind.replace('-', '_')}", 0) for kind in parts]
        assert kept == pytest.approx(list(wanted.values()), abs=noise)
        assert sum(kept) == pytest.approx(whole.get(column, 0), abs=1e-7)


@settings(max_examples=6)
@given(st.lists(STRESSES, min_size=4, max_size=4), st.integers(10, 30), st.integers(10, 30))
def test_a_mirrored_profile_on_a_mirrored_crack_swaps_the_tips(stresses, left, right):
    points = list(zip([-40, -5, -5, 40], stresses, strict=True))
    found = [
        rows(
            PLATE,
            {"kind": "centre", "length": 20, "left_length": one, "right_length": other},
            {"kind": "crack-face", "profile": [(side * at, stress) for at, stress in points]},
        )[::side]
        for side, one, other in ((1, left, right), (-1, right, left))
    ]
    first, second = ([row["Y"] for row in tips] for tips in found)
    assert first == pytest.approx(second, abs=3e-3 * max(map(abs, stresses)) / 100)


@pytest.mark.parametrize(
    "geometry", [PLATE, JOINT, {"kind": "connection"}], ids=lambda g: g["kind"]
)
def test_compression_is_tension_reversed(geometry):
    pushed = rows(geometry, {"length": 5}, {"kind": "combined", "parts": {"tension": -100}})[0]
    assert pushed["Y"] == pytest.approx(-rows(geometry, {"length": 5})[0]["Y"], rel=1e-9)
    assert pushed.keys().isdisjoint({"Mk", "Y_weight_function"})


@pytest.mark.parametrize(
    ("geometry", "crack"),
    [
        (PLATE, {"length": 5}),
        (JOINT, {"length": 5}),
        (JOINT | {"toe_radius": 1}, None),
        ({"kind": "compact-tension", "width": 50, "thickness": 9}, {"length": 20}),
    ],
)
def test_no_formula_for_tension_is_given_under_another_load(geometry, crack):
    load = {"kind": "combined", "parts": {"tension": -100}}
    case = {"geometry": geometry, "crack": crack, "load": load, "analysis": DRAFT}
    assert hullcrack.run(case, jobs=0).sweep.methods == ()


def test_a_stress_that_misses_the_crack_gives_no_k():
    load = {"kind": "crack-face", "profile": "faulkner"}
    (web, _) = rows({"kind": "connection"}, {"length": 20}, load, material={"yield_strength": 300})
    assert web["Y"] == 0
    assert all(map(math.isfinite, web.values()))


def test_the_uncracked_stress_on_the_faces_gives_the_k_of_the_load(body):
    load = {"kind": "crack-face", "profile": [(0, 100), (100, -100)]}
    assert rows(body(), {"length": 30}, load)[0]["Y"] == pytest.approx(
        strip_y(0.3, "bending"), 3e-3
    )


def test_bending_on_the_faces_is_the_bending_of_the_plate(body):
    load = {"kind": "crack-face", "profile": [(0, 0), (100, 0)], "face_bending": 100}
    bent = rows(PLATE, {"length": 30}, {"kind": "plate-bending"})[0]["Y_bending_signed"]
    assert rows(body(), {"length": 30}, load)[0]["Y_bending_signed"] == pytest.approx(bent, 0.01)


def test_parts_of_a_users_body_keep_their_own_k(body):
    pull = [{"set": "front", "edge_pressure": -100}, {"set": "back", "edge_pressure": -100}]
    load = {"kind": "combined", "parts": {"tension": -50, "crack-face": 80}, "keep_parts": True}
    (found,) = rows(body(loads=pull), {"length": 30}, load)
    shares = [found[name] / strip_y(0.3) for name in ("Y_from_tension", "Y_from_crack_face", "Y")]
    assert shares == pytest.approx([-0.5, 0.8, 0.3], rel=3e-3)


def fixed_ends(**keys):
    return rows(PLATE, {"length": 30}, {"kind": "fixed-ends", **keys})[0]["Y"]


def test_moving_the_ends_apart_is_like_cooling_and_is_not_scaled(body):
    held = [{"set": "back", "held": "ux"}, {"set": "front", "held": "ux"}]
    moved = [held[0], held[1] | {"displacement": {"ux": 400 * 1.2e-5 * 40}}]
    wanted = fixed_ends(temperature=-40)
    assert fixed_ends(end_displacement=400 * 1.2e-5 * 40) == pytest.approx(wanted, rel=3e-3)
    halved = rows(body(moved), {"length": 30}, {"stress": 200})[0]["Y"]
    cooled = rows(body(held, [{"temperature": -40}]), {"length": 30})[0]["Y"]
    assert [2 * halved, cooled] == pytest.approx([wanted, wanted], rel=3e-3)
    alone = rows(body(moved), {"length": 30}, {"kind": "crack-face", "stress": 1e-3})[0]["Y"]
    assert alone == pytest.approx(wanted * 100 / (210e3 * 1.2e-5 * 40), rel=3e-3)


def test_turning_the_ends_is_like_a_gradient_of_temperature(body):
    turned = {
        "displacement": {"ux": 0.2},
        "end_displacement": {"ux": -0.2},
        "line": PLACES["front"],
    }
    supports = [{"set": "back", "held": "ux"}, {"set": "front", "held": "ux", **turned}]
    kelvins = 0.2 / 400 / 1.2e-5
    wanted = fixed_ends(temperature=-kelvins, temperature_gradient=(0, kelvins / 50))
    assert rows(body(supports), {"length": 30})[0]["Y"] == pytest.approx(wanted, rel=3e-3)


def test_an_imposed_rotation_is_in_degrees_and_bends_like_a_temperature_through_the_plate(body):
    """With no Poisson's ratio, both give a plate the same uniform bending stress."""
    held = [{"set": end, "held": "ry"} for end in ("back", "front")]
    turned = [held[0], held[1] | {"displacement": {"ry": math.degrees(0.04)}}]
    heat = [{"temperature_bending": -0.04 / 400 * 5 / 1.2e-5}]
    by_angle, by_heat = (
        rows(geometry, {"length": 30}, material={"poissons_ratio": 0})[0]["Y_bending_signed"]
        for geometry in (body(turned), body(held, heat))
    )
    assert by_angle == pytest.approx(by_heat, rel=0.01)
    assert by_angle > 0.5


def test_a_hanging_strip_carries_the_weight_below_the_crack(body):
    hung = body([{"set": "back", "held": "ux"}], [{"body_force": [100 / 200, 0]}])
    assert rows(hung, {"length": 30})[0]["Y"] == pytest.approx(strip_y(0.3), rel=5e-3)


def test_pressure_in_a_hole_and_its_crack_is_like_tension_all_round():
    hole = [(-10, 0), (0, -10), (10, 0), (0, 10)]
    corners = [(-90, -90), (90, -90), (90, 90), (-90, 90)]
    keys = {
        "plates": [{"name": "plate", "corners": corners, "thickness": 5, "holes": [hole]}],
        "crack_paths": [{"tip": "tip", "points": [(0, 10), (0, 90)]}],
        "nominal_stress": 100,
    }
    outside = [{"line": (corners[k - 1], corners[k]), "edge_pressure": -100} for k in range(4)]
    inside = [{"hole": (0, 0), "edge_pressure": 100}]
    both = {"kind": "combined", "parts": {"tension": 100, "crack-face": 100}}
    pulled = rows(listed(**keys) | {"loads": outside}, {"length": 8})[0]["Y"]
    pressed = rows(listed(**keys) | {"loads": inside}, {"length": 8}, both)[0]["Y"]
    assert pressed == pytest.approx(pulled, rel=2e-3)


def test_a_set_of_another_material_is_like_a_step_and_has_no_k_on_its_interface(tmp_path):
    file = strip(tmp_path / "strip.inp")
    soft = [{"set": "soft", "material": {"youngs_modulus": "70 GPa"}}]
    body = {"kind": "mesh", "file": file, "thickness": 12, "plates": soft}
    step = {**PLATE, "kind": "stepped-plate", "thickness": 12, "step_at": 50, "step_thickness": 4}
    faces = {"kind": "crack-face"}
    wanted = rows(step, {"length": 40}, faces)[0]["Y"]
    assert rows(body, {"length": 40}, faces)[0]["Y"] == pytest.approx(wanted, rel=3e-3)
    on_it = Problem.from_tables({"geometry": body, "crack": {"length": 50}, "load": faces})
    assert "materials meet" in analyse(on_it).readings[0].status
    assert on_it.geometry.breakpoints(on_it.crack) == (50,)


@pytest.mark.parametrize(
    ("support", "key", "words"),
    [
        ({"held": "ux", "displacement": {"uy": 1}}, "displacement.uy", "does not fix uy"),
        ({"held": "all", "displacement": {"rz": 1}}, "displacement.rz", "end_displacement"),
        ({"held": "ux", "floating": True, "displacement": {"ux": 1}}, "displacement", "coupled"),
        ({"held": "ux", "displacement": {"x": 1}}, "displacement.x", "unknown key"),
    ],
)
def test_a_displacement_that_cannot_be_imposed_is_refused_by_key(body, support, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        rows(body([{"set": "front", **support}]), {"length": 30})
    assert refusal.value.key == f"geometry.supports.0.{key}"


def test_displacements_and_materials_are_swept_and_stored(tmp_path):
    moved = {"set": "front", "held": "ux", "displacement": {"ux": [0.1, 0.2]}}
    geometry = listed([{"set": "back", "held": "ux"}, moved])
    geometry["plates"][0]["material"] = {"youngs_modulus": [70e3, 210e3]}
    case = {"geometry": geometry, "crack": {"length": 30}, "analysis": DRAFT}
    hullcrack.run(case, jobs=0, out=tmp_path, report=False)
    table = hullcrack.load_results(tmp_path).sweep.table
    strain = table.numbers("supports.1.displacement.ux") / 400
    stress = table.numbers("plates.0.material.youngs_modulus") * strain
    assert len(set(stress)) == 4
    assert table.numbers("Y") / stress == pytest.approx([table["Y"][0] / stress[0]] * 4)


def test_a_toe_in_compression_has_the_scf_of_tension_reversed():
    joint, pushed = JOINT | {"toe_radius": 1}, {"kind": "combined", "parts": {"tension": -100}}
    assert rows(joint, None, pushed)[0]["SCF"] == pytest.approx(-rows(joint, None)[0]["SCF"])


def test_results_open_without_their_table_which_no_run_overwrites(tmp_path):
    table = tmp_path / "results.csv"
    table.write_text(text := "distance,stress\n0,100\n100,-100\n")
    load = {"kind": "crack-face", "profile": table.name}
    case = hullcrack.Case(geometry=PLATE, crack={"length": 30}, load=load, folder=tmp_path)
    with pytest.raises(hullcrack.HullcrackError):
        hullcrack.run(case, jobs=0, out=tmp_path, report=False)
    assert table.read_text() == text
    hullcrack.run(case, jobs=0, out=tmp_path / "out", report=False)
    table.unlink()
    stored = hullcrack.load_results(tmp_path / "out").sweep.table
    assert stored["Y"] == pytest.approx([strip_y(0.3, "bending")], rel=1e-3)


@pytest.mark.parametrize("length", [16, 130])
def test_the_error_estimate_covers_the_singular_corners_of_a_clamped_end(length):
    plate = {"kind": "plate", "width": 200, "length": 150, "thickness": 10}
    load = {"kind": "fixed-ends", "temperature": -20, "body_force": [0, 0.1, 0]}
    (draft,), (standard,), (fine,) = (
        rows(plate, {"length": length}, load, {"accuracy": accuracy})
        for accuracy in ("draft", "standard", "fine")
    )
    for row in (draft, standard):
        assert abs(row["Y"] / fine["Y"] - 1) < row["Y_error"]
    assert standard["Y"] == pytest.approx(fine["Y"], rel=3e-4)


@pytest.mark.parametrize("angle", [0, 30, -60])
def test_xfem_gives_the_t_stress_of_a_slanted_crack(angle):
    wide = PLATE | {"width": 400}
    crack = {"kind": "centre", "length": 5, "angle": angle}
    for row in rows(wide, crack, analysis=DRAFT | {"model": "xfem"}):
        assert row["T_MPa"] == pytest.approx(-100 * math.cos(math.radians(2 * angle)), abs=1)
        assert row["biaxiality"] == pytest.approx(row["T_MPa"] / (100 * row["Y"]))


def warnings_of(load, **analysis):
    tables = {"geometry": PLATE, "crack": {"length": 30}, "load": load}
    (row,) = analyse(Problem.from_tables(tables | {"analysis": DRAFT | analysis})).readings
    return row.warnings


def test_a_tip_that_is_pressed_shut_is_not_said_to_deflect_too_much():
    load = {"kind": "fixed-ends", "end_displacement": -0.01}
    assert warnings_of(load, contact=True) == (SHUT_WARNING,)


def test_face_stress_with_large_displacements_says_what_it_leaves_out():
    faces = {"kind": "combined", "parts": {"tension": 50, "crack-face": 50}}
    assert warnings_of(faces, large_displacement=True) == (PRESTRESS_WARNING,)
    assert warnings_of(faces) == warnings_of({}, large_displacement=True) == ()


def test_a_displacement_that_face_stress_leaves_out_draws_a_warning(body):
    moved = {"set": "front", "held": "ux", "displacement": {"ux": 0.1}}
    case = {"geometry": body([{"set": "back", "held": "ux"}, moved]), "crack": {"length": 30}}
    with pytest.warns(hullcrack.InputWarning, match="supports.1.displacement has no effect"):
        hullcrack.run(case | {"load": {"kind": "crack-face"}, "analysis": DRAFT}, jobs=0)


LIFE = {"law": "walker", "gamma": 0.5, "C": 1e-8, "m": 3, "rate_unit": "mm/cycle"}
LIFE |= {"k_unit": "MPa*sqrt(m)", "initial_crack": 20, "final_crack": 24, "max_stress": 50}


def cycles(geometry, analysis=(), **fatigue):
    case = {"geometry": geometry, "fatigue": LIFE | fatigue, "analysis": DRAFT | dict(analysis)}
    return hullcrack.assess_life(case, jobs=0).cycles


def test_a_mesh_has_the_life_of_listed_plates_under_a_static_profile(mesh):
    parts = [{"set": "back", "held": "ux"}], [{"set": "front", "traction": [100, 0]}]
    static = {"profile": [[0, 200], [22, 200], [22, 0], [60, 0]]}
    meshed, plates = (cycles(body(*parts), static_load=static) for body in (mesh, listed))
    assert meshed == pytest.approx(plates, rel=0.01)


def moved(body, loads=()):
    front = {"set": "front", "held": "ux", "displacement": {"ux": 0.1}}
    return body([{"set": "back", "held": "ux"}, front], loads)


@pytest.mark.parametrize("loads", [(), [{"temperature": -10}]])
@pytest.mark.parametrize(
    "fatigue",
    [
        {},
        {"stress_ratio": -1},
        {"stress_ratio": 0.3, "static_load": {"profile": [[0, 40], [60, 40]]}},
    ],
)
def test_an_imposed_displacement_cycles_alike_with_and_without_large_displacements(loads, fatigue):
    flat = {"model": "plane-strain"}
    linear, large = (
        cycles(moved(listed, loads), flat | {"large_displacement": is_large}, **fatigue)
        for is_large in (False, True)
    )
    assert large == pytest.approx(linear, rel=0.01)


def test_a_static_load_does_not_count_an_imposed_displacement_again(body):
    closing = {"profile": [[0, -10], [60, -10]]}, {"kind": "crack-face", "stress": -10}
    by_profile, by_stress = (cycles(moved(body), static_load=static) for static in closing)
    assert by_stress == pytest.approx(by_profile, rel=1e-3)


@pytest.mark.parametrize(("jump", "warns"), [(15.0, False), (29.95, True)])
def test_a_jump_of_stress_just_behind_the_tip_is_flagged(jump, warns):
    profile = [[0, 300], [jump, 300], [jump, -300], [100, -300]]
    tables = {"geometry": PLATE, "crack": {"length": 30}}
    load = {"kind": "crack-face", "profile": profile}
    (row,) = analyse(Problem.from_tables(tables | {"load": load})).readings
    assert (ABRUPT_STRESS_WARNING in row.warnings) == warns
