"""Each model takes the features that its table says, and refuses the rest by name."""

import re
from dataclasses import dataclass, fields, replace
from itertools import product
from pathlib import Path
from typing import get_args

import pytest

from hullcrack.fem.analysis import analyse
from hullcrack.model import structure as parts
from hullcrack.model.conditions import Analysis, Crack, Load, LoadKind, Model
from hullcrack.model.contours import elliptical_hole
from hullcrack.model.errors import InputError
from hullcrack.model.features import COLUMNS, FEATURES
from hullcrack.model.geometry.plate import FlatPlate
from hullcrack.model.layout_features import _KNOWN_FIELDS, check_layout
from hullcrack.model.problem import Problem
from hullcrack.model.structure import (
    Arc,
    EdgeLoad,
    Line,
    Plate,
    PointLoad,
    Pressure,
    Refinement,
    Support,
    Tip,
)


def line(x0, y0, x1, y1):
    return Line((x0, y0, 0), (x1, y1, 0))


def plate(*corners, name="plate", **more):
    return Plate(name, tuple((*corner, 0)[:3] for corner in corners), 10, **more)


CORNERS = (-200, 0), (200, 0), (200, 100), (-200, 100)
STRIP = plate(*CORNERS)
WEB = plate((-200, 100, 0), (200, 100, 0), (200, 100, 50), (-200, 100, 50), name="web")
BESIDE = plate((-200, 100), (200, 100), (200, 150), (-200, 150), name="beside")
HOLE = plate((50, 40), (70, 40), (70, 60)).corners
OVAL = elliptical_hole((60, 50, 0), (20, 0, 0), (0, 10, 0))
BILGE = plate(
    *((-200, 100, 0), (200, 100, 0), (200, 150, 50), (-200, 150, 50)),
    cylinder=parts.Cylinder(Line((0, 100, 50), (1, 100, 50)), 50),
)
CUT, FRONT, BACK = line(0, 0, 0, 20), line(200, 0, 200, 100), line(-200, 0, -200, 100)
PULL = (1, 0, 0)


def problem(column, loads=(), load_kind="tension", symmetric=False, shares=(), **changes):
    """A user's own geometry: the strip, with its structure changed and only these loads."""

    class Own(FlatPlate):
        def lay_out(self, crack, load):
            layout = super().lay_out(crack, load)
            body = replace(layout.structure, symmetric=symmetric, **changes)
            return replace(layout, structure=body, loads=tuple(loads), parts=shares)

    crack = Crack(length=20)
    if column == "curved-front":
        column, crack = "solid", Crack(length=2, kind="surface", aspect=1)
    body = Own(width=100, length=400, thickness=10)
    return Problem(body, crack, Load(kind=load_kind), analysis=Analysis(model=column))


def supported(*lines, held=("ux",), floating=False):
    return {"supports": (Support("support", lines, held, floating),)}


def cuts(*more):
    tips = tuple(Tip(str(k), cut.end) for k, cut in enumerate((CUT, *more)))
    return {"cuts": (CUT, *more), "tips": tips}


EXAMPLES = {
    "own body": {},
    "several plates": {"plates": (STRIP, BESIDE)},
    "folds": {"plates": (STRIP, WEB)},
    "inclined plates": {"plates": (STRIP, plate(*WEB.corners[:2], (200, 150, 50)))},
    "offset plate": {"plates": (plate(*((*corner, 5) for corner in CORNERS)),)},
    "holes": {"plates": (plate(*CORNERS, holes=(HOLE,)),)},
    "arcs": {"plates": (plate(*CORNERS, arcs=(Arc(*FRONT, (0, 50, 0)),)),)},
    "ellipses": {"plates": (plate(*CORNERS, holes=(OVAL.corners,), arcs=OVAL.arcs),)},
    "bent plates": {"plates": (STRIP, BILGE)},
    "bent crossings": {"plates": (BILGE, plate((0, 90, -9), (0, 190, -9), (0, 190, 90)))},
    "bent face stress": {
        "plates": (STRIP, BILGE),
        "loads": [parts.FaceLoad(Line((0, 130, 10), (9, 130, 10)), (0, 9), (1, 1))],
    },
    "notches": {"plates": (plate(*CORNERS, (-100, 50)),)},
    "partial joints": {"plates": (STRIP, plate((0, 100), (50, 100), (50, 150)))},
    "mesh hints": {"refinements": (Refinement(CUT, 1),), "lines": (FRONT,)},
    "several cuts": cuts(line(0, 100, 0, 80)),
    "joined cuts": cuts(line(0, 20, 0, 30)),
    "kinked cuts": cuts(line(0, 20, 10, 30)),
    "parallel cuts": cuts(line(50, 0, 50, 20)),
    "slanted cuts in folds": {"plates": (STRIP, WEB), "cuts": (line(0, 0, 5, 20),)},
    "coupled supports": supported(FRONT, floating=True),
    "coupled lines": supported(FRONT, BACK, held=("uy",), floating=True),
    "partial supports": supported(line(200, 0, 200, 50)),
    "inner supports": supported(line(200, 0, 200, 0)),
    "rotation supports": supported(FRONT, held=("uz", "ry")),
    "end loads": {"loads": [EdgeLoad(FRONT, PULL, PULL)]},
    "edge loads": {"loads": [EdgeLoad(line(200, 0, 200, 50), PULL, PULL)]},
    "inner loads": {"loads": [EdgeLoad(line(90, 0, 90, 100), PULL, PULL)]},
    "face loads": {"loads": [EdgeLoad(line(0, 0, 0, 10), PULL, PULL)]},
    "own materials": {"plates": (plate(*CORNERS, material=parts.PlateMaterial(7e4)),)},
    "imposed displacement": {"supports": (Support("end", (FRONT,), ("ux",), False, (1,)),)},
    "face stress": {"loads": [parts.FaceLoad(CUT, (0, 20), (1, 1))]},
    "edge pressure": {"loads": [parts.EdgePressure(FRONT, 1)]},
    "body force": {"loads": [parts.BodyForce(None, PULL)]},
    "temperature": {"loads": [parts.Temperature(None, 1)]},
    "parts": {"shares": (("none", ()),)},
    "point loads": {"loads": [PointLoad(FRONT.end, PULL)]},
    "bending loads": {"loads": [EdgeLoad(FRONT, bending=PULL)], "load_kind": "plate-bending"},
    "unnamed bending": {"loads": [EdgeLoad(FRONT, (0, 0, 1), (0, 0, 1))]},
    "mixed bending": {"loads": [EdgeLoad(FRONT, PULL, PULL)], "load_kind": "bending"},
    "pressure": {"plates": (STRIP, WEB), "loads": [Pressure("plate", 1)]},
    "partial pressure": {"plates": (STRIP, BESIDE, WEB), "loads": [Pressure("plate", 1)]},
}
KEYS = {
    "no crack": {"crack": None},
    "curved front": {"crack": {"length": 2, "kind": "surface", "aspect": 1}},
    "end condition": {"load": {"end_condition": "T1"}},
    "contact": {"analysis": {"contact": True}},
    "forms": {"analysis": {"assembly": "forms"}},
    "large displacement": {"analysis": {"large_displacement": True}},
    "weight function": {"analysis": {"weight_function": True}},
    "turning": {"crack": {"length": 2, "turning": True}},
    "crack-face": {"load": {"kind": "crack-face"}},
    "fixed-ends": {"load": {"kind": "fixed-ends", "end_displacement": 1}},
    "combined": {"load": {"kind": "combined", "parts": {"tension": 1}}},
}


def takers(check, columns):
    taken = set()
    for column in columns:
        try:
            check(column)
        except InputError:
            continue
        taken.add(column)
    return taken


def test_every_row_has_an_example():
    assert EXAMPLES.keys() | KEYS.keys() == FEATURES.keys()


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_layout_passes_only_the_models_of_its_row(name):
    taken = takers(lambda column: check_layout(problem(column, **EXAMPLES[name])), COLUMNS)
    assert taken == set(FEATURES[name].taken_by)


@pytest.mark.parametrize("name", KEYS)
def test_a_key_passes_only_the_models_of_its_row(name):
    made = set()

    def make(column):
        tables = problem(column).to_tables() | KEYS[name]
        tables["analysis"] = tables["analysis"] | {"model": problem(column).model}
        made.add(Problem.from_tables(tables).model_column)

    takers(make, COLUMNS)
    assert made == set(FEATURES[name].taken_by)


@pytest.mark.parametrize(
    ("column", "words"), [("solid", "does not take holes"), ("curved-front", "built-in plate")]
)
def test_a_solid_is_not_solved_without_its_hole(column, words):
    with pytest.raises(InputError, match=words):
        analyse(problem(column, **EXAMPLES["holes"]))


def test_the_remedy_names_no_model_that_the_geometry_lacks(monkeypatch):
    holed = problem("solid", **EXAMPLES["holes"])
    monkeypatch.setattr(type(holed.geometry), "models", ("shell", "solid"))
    with pytest.raises(InputError) as refusal:
        check_layout(holed)
    assert refusal.value.remedy == 'Remove it, or use analysis.model = "shell"'


def test_a_solid_is_not_solved_with_its_bar_loose():
    tables = {"crack": {"length": 30}, "analysis": {"model": "solid"}}
    body = {"kind": "connection", "flange_width": 0}
    with pytest.raises(InputError, match="share only part of an edge"):
        analyse(Problem.from_tables(tables | {"geometry": body}))


PLATE = {"kind": "plate", "width": 100.3, "length": 400.7, "thickness": 10.1}
JOINT = {
    "kind": "fillet-joint",
    "thickness": 20,
    "length": 400,
    "width": 100,
    "leg": 8,
    "angle": 45,
}
JOINT |= {"attachment_thickness": 12, "attachment_height": 60}
TEE = {"kind": "tee", "web_depth": 50, "web_thickness": 9, "plate_width": 300, "length": 900}
BUILT_IN = [
    PLATE,
    PLATE | {"kind": "stepped-plate", "step_at": 33.3, "step_thickness": 7},
    PLATE | {"kind": "corner", "attachment_height": 30, "angle": 45},
    PLATE | {"kind": "panel", "stiffeners": 3, "broken": 1, "stiffener_height": 20},
    PLATE | {"kind": "panel", "stiffener_height": 20, "eccentric": False},
    TEE | {"plate_thickness": 7},
    {"kind": "compact-tension", "width": 100, "thickness": 10},
    {"kind": "connection", "web_depth": 50},
    {"kind": "connection", "far_end": "continuous", "flange_kind": "tee", "stiffeners": 2},
    {"kind": "connection", "bracket_length": 200, "back_bracket_length": 100},
    JOINT,
    JOINT | {"toe_radius": 1, "root_slot": "keyhole", "cruciform": True},
]


@pytest.mark.parametrize("geometry", BUILT_IN)
def test_a_built_in_geometry_lays_out_only_what_its_models_take(geometry):
    cracks = [{"kind": "surface", "length": 2, "aspect": 1}, {"length": 70}]
    cracks += [
        {"kind": kind, "length": 7, "angle": angle}
        for kind, angle in product(("edge", "centre", "double-edge"), (0, 25))
    ]
    checked = 0
    for model, crack, kind, ends in product(
        get_args(Model), [None, *cracks], get_args(LoadKind), ("free", "clamped")
    ):
        tables = {"geometry": geometry, "crack": crack, "load": {"kind": kind, "ends": ends}}
        try:
            posed = Problem.from_tables(tables | {"analysis": {"model": model}})
        except InputError:
            continue
        check_layout(posed)
        checked += 1
    assert checked >= 4


@dataclass(frozen=True)
class Gravity:
    density: float


@dataclass(frozen=True)
class WarmPlate(Plate):
    temperature: float = 0.0


@pytest.mark.parametrize("column", COLUMNS)
def test_what_the_table_does_not_know_is_refused_everywhere(column):
    with pytest.raises(InputError, match="takes a Gravity"):
        check_layout(problem(column, loads=[Gravity(1.0)]))
    with pytest.raises(InputError, match=r"takes WarmPlate\.temperature"):
        check_layout(problem(column, plates=(WarmPlate(**vars(STRIP), temperature=50),)))

    class Dynamic(Analysis):
        modes: int = 0

    posed = problem(column)
    replace(posed, analysis=Dynamic(model=posed.model))
    with pytest.raises(InputError, match=r"takes analysis\.modes"):
        replace(posed, analysis=Dynamic(model=posed.model, modes=3))


def test_a_new_field_that_is_left_at_its_default_does_no_harm():
    check_layout(problem("solid", plates=(WarmPlate(**vars(STRIP)),)))


def test_the_table_knows_every_part_of_a_layout():
    classes = [kind for kind in vars(parts).values() if hasattr(kind, "__dataclass_fields__")]
    assert {kind: tuple(f.name for f in fields(kind)) for kind in classes} == _KNOWN_FIELDS


@pytest.mark.parametrize(
    ("changes", "part"),
    [
        (EXAMPLES["holes"], "plates"),
        (cuts(line(50, 0, 50, 20)), "cuts"),
        (supported(BACK), "supports"),
        ({"loads": [EdgeLoad(FRONT, PULL, PULL), EdgeLoad(BACK, PULL, PULL)]}, "loads"),
        ({"loads": [EdgeLoad(FRONT, bending=PULL), EdgeLoad(BACK, bending=PULL)]}, "loads"),
        ({"loads": [PointLoad((0, 100, 0), PULL)]}, "loads"),
    ],
)
def test_a_false_promise_of_symmetry_is_refused(changes, part):
    with pytest.raises(InputError, match=f"its {part} do not mirror"):
        analyse(problem("shell", symmetric=True, **changes))


def test_a_true_promise_of_symmetry_holds_however_it_is_written():
    loads = [
        EdgeLoad(FRONT, PULL, (2, 0, 0), (3, 0, 0)),
        EdgeLoad(Line(*BACK[::-1]), (-2, 0, 0), (-1, 0, 0), (3, 0, 0)),
        EdgeLoad(CUT, PULL, PULL),
        Pressure("right", 1),
        Pressure("left", -1),
    ]
    right = plate((0, 0), (200, 0), (200, 100), (0, 100), name="right")
    left = plate((0, 0), (-200, 0), (-200, 100), (0, 100), name="left")  # its normal is -z
    check_layout(problem("shell", loads, symmetric=True, plates=(left, right)))


def test_the_manual_prints_the_table():
    page = (Path(__file__).parents[2] / "docs/reference/features.md").read_text(encoding="utf-8")
    rows = [re.split(r"\s*\|\s*", row)[1:-1] for row in page.splitlines() if row[:1] == "|"]
    assert rows[2:] == [
        [feature.description, *("yes" if column in feature.taken_by else "" for column in COLUMNS)]
        for feature in FEATURES.values()
    ]
