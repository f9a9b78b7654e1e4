"""Changing any key changes what a command works on, or is named in a warning, note or refusal."""

import logging
import math
import warnings
from typing import Literal, get_args, get_origin

import pytest
from typer.testing import CliRunner

import hullcrack
from hullcrack import Case, HullcrackError, InputError, InputWarning
from hullcrack.app.cli import app
from hullcrack.app.unused_keys import checked_plan
from hullcrack.calibration.settings import Calibrate
from hullcrack.fem.analysis import analyse
from hullcrack.model.conditions import Analysis, Crack, Load, Material
from hullcrack.model.geometry import KINDS
from hullcrack.sweep import plan_sweep
from hullcrack.sweep.design import SweepSettings

FLAT = {"width": 200, "length": 600, "thickness": 12}
PLATE = Case(
    geometry={"kind": "plate", **FLAT}, crack={"length": 40}, analysis={"accuracy": "draft"}
)
JOINT = {"kind": "fillet-joint", "thickness": 20, "length": 160, "attachment_thickness": 16}
JOINT |= {"attachment_height": 50, "leg": 14, "angle": 45, "toe_radius": 1}
PANEL = {"kind": "panel", **FLAT, "stiffener_height": 80}
TEE = {"web_depth": 250, "web_thickness": 12, "plate_width": 720, "plate_thickness": 15}
BODIES = [
    {"kind": "plate", **FLAT},
    {"kind": "stepped-plate", **FLAT, "step_at": 100, "step_thickness": 20},
    {"kind": "tee", **TEE, "length": 2000},
    {"kind": "connection"},
    {"kind": "connection", "flange_width": 0},
    {"kind": "corner", **FLAT, "attachment_height": 50},
    {"kind": "compact-tension", "width": 50, "thickness": 25},
    JOINT,
    JOINT | {"root_slot": "none", "groove_depth": 0},
    JOINT | {"root_slot": "square"},
    JOINT | {"root_slot": "keyhole", "toe_taper": 2},
    JOINT | {"groove_depth": 1, "groove_radius": 3},
    *(PANEL | {"stiffeners": count} for count in (0, 1, 2)),
    {"kind": "longitudinal"},
    {"kind": "longitudinal", "profile": "flat", "slot": "collar", "bar_width": 0},
    {"kind": "longitudinal", "bracket": "soft", "backing_bracket": "straight", "slot": "open"},
    {"kind": "longitudinal", "scallop_radius": 30, "crack_at": "scallop"},
    {"kind": "hatch-corner"},
    {"kind": "hatch-corner", "insert_thickness": 30},
    *({"kind": "holed-plate", **FLAT, "radius": 20, "cracks": count} for count in (1, 2)),
]
UNSET = {"end_condition": "T1", "aspect": 0.5, "toe_taper": 2, "flange_length": 3, "points": None}
UNSET |= {"stiffener_spacing": 120, "attachment_length": 200, "crack_start": [0, 0], "samples": 4}
UNSET |= {"profile": [[-900, 5], [900, 50]], "parts": {"tension": 7, "crack-face": 3}}
UNSET |= {"force_unit": "kN", "driven_set": "front"}
UNSET |= {"body_force": [1e-3, 0], "temperature_gradient": [0, 0.1]}
LOADS = [
    {"kind": "crack-face"},
    {"kind": "crack-face", "profile": "faulkner", "eta": 1},
    {"kind": "combined", "parts": {"tension": 50}},
    {"kind": "combined", "parts": {"fixed-ends": 1, "crack-face": 9}, "end_displacement": 1},
]


def one_point(name):
    case = hullcrack.example(name)
    first = plan_sweep(case).points[0].problem.to_tables()
    return Case(folder=case.folder, **first)


def other_values(owner, name, value):
    """Values to try in place of a key's own."""
    annotation = owner.model_fields[name].annotation
    if name in ("profile", "parts"):
        return [UNSET[name]]
    parts = [annotation, *get_args(annotation)]
    parts += [inner for part in parts for inner in get_args(part)]
    if choices := [
        word for part in parts if get_origin(part) is Literal for word in get_args(part)
    ]:
        return [word for word in dict.fromkeys(choices) if word != value]
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, tuple):
        return [[entry.model_dump(mode="json", exclude_none=True) for entry in value[1:]]] * bool(
            value
        )
    if isinstance(value, str):
        return [] if name == "kind" else ["m"]
    if value:
        return [value + 1 if isinstance(value, int) else 1.07 * value]
    return [UNSET.get(name, 2)] if UNSET.get(name, 2) else []


def changes(part, table):
    for name, value in part:
        for other in other_values(type(part), name, value):
            yield f"{table}.{name}", other


def heard(work, caplog):
    """What `work` returns, and all that it says."""
    caplog.clear()
    with warnings.catch_warnings(record=True) as caught, caplog.at_level(logging.INFO, "hullcrack"):
        warnings.simplefilter("always")
        result = work()
    return result, " ".join([*(str(one.message) for one in caught), *caplog.messages])


def walk(case, changed_keys, work, caplog):
    """The keys that are ignored in silence, and those wrongly said to have no effect."""
    before, _ = heard(lambda: work(case), caplog)
    wrong = []
    for key, value in changed_keys:
        try:
            after, said = heard(lambda: work(case.with_values({key: value})), caplog)  # noqa: B023
        except HullcrackError:
            continue
        if after == before and key not in said:
            wrong.append(f"{key} = {value} is ignored in silence")
        if after != before and f"{key} has no effect" in said:
            wrong.append(f"{key} = {value} has an effect")
    return wrong


def planned(case, command="run"):
    return checked_plan(plan_sweep(case), command).points[0].problem


def what_is_meshed(case):
    problem = planned(case)
    try:
        return problem.lay_out(), problem.load.stress  # by which Y is divided
    except InputError:  # a mesh of the user's
        mesh, load = problem.geometry, problem.load
        body, scale = mesh.body(), (load.stress, mesh.scale(load) if mesh.loads else None)
        if split := mesh.split(problem.crack, load, problem.material, problem.analysis):
            deck, elements = split.region.deck, split.region.elements.tolist()
            beams = deck.beams and (mesh.crossed_beams or "severed")
            scale += elements, mesh.case_factors(split, load), beams, deck.shell_sections
        arrays = body.surface.points, body.thickness, body.crack, body.seams
        scale += ([str(mirror) for mirror in body.mirrors], body.plating is None)
        lists = problem.geometry.loads, problem.geometry.supports, repr(body.routes)
        crack = problem.known_crack
        return [array.tolist() for array in arrays], lists, scale, crack, problem.load.kind


def test_every_kind_of_geometry_is_walked():
    assert {body["kind"] for body in BODIES} | {"plates", "mesh"} == set(KINDS)


@pytest.mark.parametrize("body", [*BODIES, "plates", "mesh", "ship-deck"], ids=str)
def test_each_key_of_the_body_crack_and_load_changes_the_layout_or_is_named(body, caplog):
    case = one_point(body) if isinstance(body, str) else Case(geometry=body, crack={"length": 8})
    problem = plan_sweep(case).points[0].problem
    keys = [one for t in ("geometry", "crack", "load") for one in changes(getattr(problem, t), t)]
    assert {key for key, _ in keys} >= {f"crack.{name}" for name in Crack.model_fields}
    assert {key for key, _ in keys} >= {f"load.{name}" for name in Load.model_fields}
    assert walk(case, keys, what_is_meshed, caplog) == []


def arch(folder):
    """A strip of a cylinder in flat facets that meet at 10 degrees, cracked along its crown."""
    angles = [math.radians(degrees) for degrees in range(-35, 36, 10)]
    nodes = [(x, 300 * math.sin(a), 300 * math.cos(a)) for x in range(0, 401, 50) for a in angles]
    firsts = [8 * along + around + 1 for along in range(8) for around in range(7)]
    lines = ["*NODE", *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in enumerate(nodes, 1))]
    lines += ["*ELEMENT, TYPE=S4", *(f"{n}, {n}, {n + 8}, {n + 9}, {n + 1}" for n in firsts)]
    (folder / "arch.inp").write_text("\n".join(lines))
    path = {"tip": "edge", "points": [[0, 0, 299], [200, 0, 299]]}
    geometry = {"kind": "mesh", "file": "arch.inp", "thickness": 8, "crack_paths": [path]}
    return Case(folder=folder, geometry=geometry, crack={"length": 60}, load={"kind": "crack-face"})


@pytest.mark.parametrize(
    ("body", "key", "value", "has_effect"),
    [
        ("mesh", "symmetry", {"y": -150}, True),
        ("mesh", "fold_angle", 5, False),
        ("arch", "symmetry", {"x": 400}, True),
        ("arch", "fold_angle", 5, True),
        ("arch", "crack_paths", [{"tip": "edge", "points": [[0, 9, 299], [200, 9, 299]]}], True),
        ("plates", "crack_paths", [{"tip": "web", "points": [[9, 0, 250], [9, 0, 90]]}], True),
    ],
    ids=str,
)
def test_keys_that_take_a_place_change_the_mesh_or_are_named(
    body, key, value, has_effect, caplog, tmp_path
):
    """The walk above has no value for these that is not refused."""
    case = arch(tmp_path) if body == "arch" else one_point(body)
    before, _ = heard(lambda: what_is_meshed(case), caplog)
    changed = case.with_values({f"geometry.{key}": value})
    after, said = heard(lambda: what_is_meshed(changed), caplog)
    assert (after != before, f"geometry.{key} has no effect" not in said) == (has_effect,) * 2


@pytest.mark.parametrize("load", LOADS, ids=str)
def test_each_key_of_the_load_changes_a_load_of_another_kind_or_is_named(load, caplog):
    case = Case(geometry=PANEL, crack={"length": 8}, load=load, material={"yield_strength": 300})
    keys = [*changes(plan_sweep(case).points[0].problem.load, "load")]
    assert walk(case, [*keys, ("material.yield_strength", 200)], what_is_meshed, caplog) == []


def test_a_part_that_seems_to_scale_a_profile_draws_a_warning():
    load = {"kind": "combined", "parts": {"crack-face": 50}, "profile": UNSET["profile"]}
    with pytest.warns(InputWarning, match="scales nothing"):
        planned(PLATE.with_values({"load": load}))


def solved(case):
    result = analyse(planned(case), with_field=True)
    rows = [(row.model, row.values | {"seconds": 0}) for row in result.readings]
    return rows, list(result.tables), result.field and result.field.displacement.max()


@pytest.mark.parametrize(
    "changed",
    [
        {},
        {"analysis.quarter_points": False},
        {"analysis.model": "xfem"},
        {"crack": None},
        pytest.param({"analysis.model": "solid"}, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_each_key_of_material_and_analysis_changes_the_solution_or_is_named(changed, caplog):
    case = PLATE.with_values(changed)
    problem = plan_sweep(case).points[0].problem
    keys = [*changes(problem.material, "material"), *changes(problem.analysis, "analysis")]
    # Going back to a default asks for nothing, and fine meshes and solids only take longer.
    keys = [one for one in keys if one[0] not in changed and one[1] not in ("fine", "solid")]
    keys = [one for one in keys if one != ("analysis.model", "shell")]
    assert walk(case, keys, solved, caplog) == []


SETTINGS = [
    *changes(Material(), "material"),
    *(one for one in changes(Analysis(), "analysis") if one[1] not in ("shell", "solid", "fine")),
    *changes(SweepSettings(), "sweep"),
    ("load.stress", 50),
    ("fatigue", {"m": 3}),
    ("reliability", {"samples": 10}),
    ("calibrate", {"method": "ligament"}),
]


def test_each_setting_changes_an_estimate_or_is_named(caplog):
    def estimated(case):
        lengths = [50, 150] + [500] * case.table("sweep").get("skip_invalid", False)
        results = hullcrack.estimate(case.with_values({"crack.length": lengths}))
        return results.sweep.table, "left out" in str(results.sweep.warnings)

    case = PLATE.with_values(
        {"analysis": None, "load.kind": "plate-bending", "crack.kind": "centre"}
    )
    case = case.with_values({"geometry.width": 600})
    assert walk(case, SETTINGS, estimated, caplog) == []


def test_each_setting_changes_a_deck_or_is_named(caplog, tmp_path):
    def deck(case):
        return hullcrack.export(case, out=tmp_path, overwrite=True)[0].read_text()

    settings = [one for one in SETTINGS if one[0] != "sweep.skip_invalid" and one[1] != "draft"]
    assert walk(PLATE, settings, deck, caplog) == []


def test_each_key_of_calibrate_changes_the_fit_or_is_named(caplog):
    data = {"a": [10, 30, 50, 70, 90], "Y": [1.14, 1.27, 1.5, 1.86, 2.42]}
    formula = {"expression": "c + d * a", "coefficients": {"c": 1.0, "d": 0.0}, "free": ["d"]}
    keys = {"method": "mine", "expression": "c + d * a^2", "coefficients": {"c": 1.1, "d": 0.0}}
    keys |= {"free": ["c"], "objective": "minimax", "quantity": "SCF", "tip": "left"}
    keys |= {"in_range_only": True, "terms": 2, "start": "limits", "groups": {"x": "a / width"}}
    keys |= {"target_error": 0.01, "budget": 50}
    assert set(keys) == set(Calibrate.model_fields)

    def fitted(case):
        found = hullcrack.calibrate(case, data=data).coefficients
        return found.method, dict(found)

    changed = [(f"calibrate.{name}", value) for name, value in keys.items()]
    unseen = ("calibrate", "material.poissons_ratio")  # a variable that this formula leaves out
    changed += [one for one in SETTINGS if one[0] not in unseen and one[1] != "standard"]
    changed = [("sweep", {k[6:]: v}) if k.startswith("sweep.") else (k, v) for k, v in changed]
    case = PLATE.with_values({"calibrate": formula, "analysis": None})
    assert walk(case, changed, fitted, caplog) == []


@pytest.mark.filterwarnings("error")
def test_a_key_that_some_point_uses_draws_no_warning():
    geometry = {"kind": "connection", "flange_width": [0, 90], "flange_thickness": 15}
    planned(Case(geometry=geometry, crack={"length": 20}))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("row", hullcrack.list_examples(), ids=lambda row: row["name"])
def test_no_example_draws_a_warning(row):
    if row["command"] in ("run", "estimate", "calibrate"):
        planned(hullcrack.example(row["name"]), row["command"])


def test_sweeping_a_key_with_no_effect_draws_a_warning_that_is_kept():
    with pytest.warns(InputWarning, match=r"analysis\.accuracy has no effect"):
        results = hullcrack.estimate(PLATE.with_values({"analysis.accuracy": ["draft", "fine"]}))
    assert "analysis.accuracy" in results.summary()["warnings"][0]


def test_the_table_of_another_command_is_only_noted(tmp_path):
    case = hullcrack.init("plate", out=tmp_path)
    linear = case.read_text("utf-8").replace("stress = 100", "stress = 1")
    case.write_text(linear + "\n[fatigue]\nm = 3\n", "utf-8")
    arguments = ["estimate", str(case), "--no-report", "--out", str(tmp_path)]
    output = CliRunner().invoke(app, arguments).output
    assert "note: `estimate` does not use [fatigue]" in output
    assert "warning" not in output
    assert CliRunner().invoke(app, [*arguments, "-q"]).output == ""


@pytest.mark.parametrize(
    ("geometry", "crack", "is_unused"),
    [
        (BODIES[0], {"length": 40}, True),
        (BODIES[0], {"length": 40, "kind": "centre"}, False),
        ({"kind": "connection"}, {"length": 300}, True),
        ({"kind": "compact-tension", "width": 50, "thickness": 25}, {"length": 25}, False),
    ],
)
def test_negative_distances_that_no_branch_takes_draw_a_warning(geometry, crack, is_unused):
    load = {"kind": "crack-face", "profile": [[-400, -100], [400, 100]]}
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        plan = checked_plan(plan_sweep(Case(geometry=geometry, crack=crack, load=load)), "run")
    assert any("negative distances" in text for text in plan.warnings) == is_unused


def test_screening_is_said_to_be_a_draft_only_where_it_is(caplog):
    screened = PLATE.with_values({"analysis.accuracy": "screening"})
    bent = screened.with_values({"load.kind": "plate-bending"})
    assert 'the same as "draft"' in heard(lambda: planned(screened), caplog)[1]
    assert "screening" not in heard(lambda: planned(bent), caplog)[1]
