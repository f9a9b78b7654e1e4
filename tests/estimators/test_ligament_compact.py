"""`ligament_compact`: its pages, its limits, and its use as any other method."""

import json
import math
import re
from importlib.resources import files
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hullcrack
from hullcrack import estimators
from hullcrack.calibration.compact_fit import COUNTS
from hullcrack.calibration.samples import sample
from hullcrack.estimators.catalogue import bind, default_coefficients
from hullcrack.estimators.compact.pages import PAGES
from hullcrack.estimators.estimator import unflagged
from hullcrack.estimators.methods.ligament_compact import FORMULAE
from hullcrack.model.errors import InputError, RangeWarning

DOCS = Path(__file__).parents[2] / "docs" / "reference"
MOST_NUMBERS = {"plate": 8, "stepped-plate": 16, "tee": 30, "connection": 60}
PLATE = {"kind": "plate", "width": 100, "length": 150, "thickness": 10}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.kind)


def text_of(page):
    return (DOCS / f"compact-{page.kind}.md").read_text("utf-8")


def as_python(latex):
    text = re.sub(r"_\{([\w,]+)\}", lambda found: "_" + found[1].replace(",", "_"), latex)
    spellings = {
        r"\\quad \{\}|\\left|\\right|\\dfrac|&": "",
        r"\}\{": ")/(",
        r"\\,|\\cdot": "*",
        r"2\\pi": "2*pi",
        r"\\geq": ">=",
        r"\\ln": "log",
        r"\^": "**",
        r"\{": "(",
        r"\}": ")",
        r"\\": "",
    }
    for pattern, spelling in spellings.items():
        text = re.sub(pattern, spelling, text)
    return " ".join(text.split())


class Reader(dict):
    """Works through a page as its reader would, with nothing but its text and a calculator."""

    def __init__(self, text, given):
        calculator = ("sqrt", "log", "exp", "cos", "pi")
        super().__init__(given, min=min, max=max, **{one: getattr(math, one) for one in calculator})
        self.equations = {}
        for part in text.split("\n### ")[1:]:
            words, mathematics = part.split("$$")[:2]
            words = words.replace("\n", " ")
            if not all(
                eval(as_python(one), {}, self) for one in re.findall(r"if \$(.*?)\$", words)
            ):
                continue
            ranges = dict(re.findall(r"For \$(\w) = (.*?)\$", words))
            body = "\n".join(mathematics.strip().splitlines()[1:-1])
            for equation in re.split(r"\\\\\n(?!&)", body):
                for chosen in product(*(values.split(", ") for values in ranges.values())):
                    line = as_python(equation)
                    for letter, subscript in zip(ranges, chosen, strict=True):
                        line = re.sub(rf"_{letter}(?![a-z])", f"_{subscript}", line)
                    name, right = line.split(" = ")
                    assert self.equations.setdefault(name, right) == right, f"{name} is ambiguous"

    def __missing__(self, name):
        self[name] = eval(self.equations[name], {}, self)
        return self[name]


@pytest.fixture(scope="module")
def bodies():
    """By kind of geometry, the arguments of bodies at every stage of growth."""
    rows = [(one, tip) for kind in COUNTS for one in sample(kind, 6, 5) for tip in one.tips]
    return {rows[batch.rows[0]][0].geometry.kind: batch.arguments for batch in bind(rows, FORMULAE)}


def arguments_of(page, bodies):
    return {name: bodies[page.kind][name] for name in page.sheet.inputs}


@each_page
def test_the_page_alone_gives_the_values_of_the_code(page, bodies):
    text, arguments = text_of(page), arguments_of(page, bodies)
    symbols = {"crack_length": "a", "bending": "beta"} | {
        key: as_python(symbol) for symbol, key in re.findall(r"\| \$(.*)\$ \| `(\w+)` \|", text)
    }
    for row, y in enumerate(unflagged(page.function)(**arguments)):
        reader = Reader(text, {symbols[key]: float(one[row]) for key, one in arguments.items()})
        assert reader["Y"] == pytest.approx(y, rel=1e-8)


@each_page
def test_every_step_of_a_worked_example_follows_from_the_page(page):
    text = text_of(page)
    examples = text.split("\n## Worked example")[1:]
    assert examples
    for example in examples:
        printed = [
            (as_python(a), float(b)) for a, b in re.findall(r"\$(\S+)\$ = (\S+?),? ", example)
        ]
        reader = Reader(text, printed[: len(page.sheet.inputs)])
        assert [reader[name] for name, _ in printed] == pytest.approx(
            [value for _, value in printed], rel=1e-4, abs=1e-12
        )
        assert reader["Y"] == pytest.approx(float(re.search(r"So Y = (\S+)\.", example)[1]), 1e-3)


@each_page
def test_every_printed_number_is_counted_or_comes_from_theory(page):
    printed = "".join(text_of(page).split("$$")[1::2])
    numbers = {float(one) for one in re.findall(r"\d+\.?\d*", re.sub(r"_\{.*?\}", "", printed))}
    fitted = {abs(value) for value in page.sheet.shipped().values()}
    # The edge factor, the weight function at the mouth, 3/2, and a floor outside the range.
    assert numbers - fitted <= {0, 1, 2, 3, 4, 5, 6, 12, 1.12, 0.83, 1.5, 0.001}
    assert fitted <= numbers
    assert len(page.sheet.start) <= MOST_NUMBERS[page.kind]


def test_every_number_was_fitted_and_can_be_refitted():
    stored = json.loads((files("hullcrack.estimators.compact") / "compact.json").read_bytes())
    assert default_coefficients("ligament_compact") == stored["numbers"] | {"scale": 1.0}


@each_page
@settings(max_examples=10, derandomize=True, deadline=None)
@given(size=st.floats(1e-3, 1e3), share=st.floats(-2, 3))
def test_size_does_not_matter_and_loads_add(page, bodies, size, share):
    y, arguments = unflagged(page.function), arguments_of(page, bodies)
    del arguments["bending"]
    scaled = {key: one * (1 if key == "stiffeners" else size) for key, one in arguments.items()}
    added = (1 - share) * y(**arguments, bending=0) + share * y(**arguments, bending=1)
    assert y(**scaled, bending=share) == pytest.approx(added, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("bending", [0, 1])
def test_a_short_crack_is_one_in_a_half_plane(bending):
    found = [
        estimators.ligament_compact_plate(1e-3, 500, 500, bending),
        estimators.ligament_compact_stepped_plate(1e-3, 500, 500, 10, 200, 40, bending),
        estimators.ligament_compact_tee(1e-3, 250, 12, 720, 12, 2000, bending),
    ]
    assert found == pytest.approx([1.1215] * 3, rel=3e-3)


@pytest.mark.parametrize("bending", [0, 1])
def test_a_long_plate_agrees_with_another_code_with_or_without_a_level_step(bending):
    with (files("hullcrack.validation.studies") / "data" / "edge_crack.csv").open() as table:
        rows = [line.strip().split(",") for line in table if line.startswith("4,")]
    load = "bending" if bending else "tension"
    a, y = np.array([(row[1], row[3]) for row in rows if row[2] == load], dtype=float).T
    assert estimators.ligament_compact_plate(a, 1, 4, bending) == pytest.approx(y, rel=0.005)
    level = estimators.ligament_compact_stepped_plate(a, 1, 4, 10, 0.5, 10, bending)  # one is on it
    assert level == pytest.approx(y, rel=0.03)


def test_a_very_long_tee_agrees_with_finite_elements():
    size = {"web_depth": 200, "web_thickness": 15, "plate_width": 900, "plate_thickness": 10}
    results = hullcrack.run(
        {
            "geometry": {"kind": "tee", **size, "length": 16000},
            "crack": {"length": [150, 560]},
            "load": {"kind": ["tension", "bending"]},
            "analysis": {"accuracy": "draft"},
        },
        jobs=0,
    )
    assert all(results["Y_ligament_compact_in_range"])
    assert results["Y_ligament_compact"] == pytest.approx(results["Y"], rel=0.05)


def test_values_stay_sound_across_the_bands_that_are_out_of_range():
    """A life integrates through them, and a wild value there would pass for a fracture."""
    near = np.geomspace(1e-6, 12, 30)
    both = np.r_[-near, near]
    for y, edge in (
        (lambda a: unflagged(estimators.ligament_compact_tee)(a, 250, 12, 720, 12, 2000), 250),
        (lambda a: unflagged(estimators.ligament_compact_connection)(a, stiffeners=3), 90),
        (
            lambda a: unflagged(estimators.ligament_compact_stepped_plate)(a, 500, 900, 8, 250, 24),
            250,
        ),
    ):
        ratio = y(edge + both) / y(edge + 12 * np.sign(both))
        assert ratio.min() > 0.3
        assert ratio.max() < 3


def test_an_argument_that_a_stage_does_not_need_still_broadcasts():
    assert estimators.ligament_compact_tee(100, 250, 12, 720, 12, [1500, 3000]).shape == (2,)


def test_rows_are_flagged_or_left_empty_beyond_the_range():
    results = hullcrack.estimate(
        {
            "geometry": {"kind": "connection", "plate_thickness": [12, 60]},
            "crack": {"length": [60, 245, 300]},
        }
    )
    columns = (
        "plate_thickness",
        "a_mm",
        "tip",
        "Y_ligament_compact",
        "Y_ligament_compact_in_range",
    )
    for plate, a, tip, y, inside in zip(*(results[name] for name in columns), strict=True):
        assert np.isfinite(y) == (tip == "web")
        if tip == "web":
            assert bool(inside) == ((plate, a) == (12, 60))
    with pytest.warns(RangeWarning):
        estimators.ligament_compact_plate(50, 100, 60)


@pytest.mark.parametrize(
    ("arguments", "key"),
    [({"crack_length": 250}, "crack_length"), ({"stiffeners": 2}, "stiffeners")],
)
def test_a_connection_that_it_does_not_describe_is_refused(arguments, key):
    with pytest.raises(InputError, match=key):
        estimators.ligament_compact_connection(**{"crack_length": 50} | arguments)


def test_calibrate_finds_numbers_that_were_changed():
    a = np.linspace(5, 90, 12)
    y = estimators.ligament_compact_plate(a, 100, 150, p2=0.3, scale=1.1)
    case = {"geometry": PLATE, "crack": {"length": 10}, "calibrate": {"free": ["p2", "scale"]}}
    fit = hullcrack.calibrate(case, "ligament_compact", data={"a_mm": a, "Y": y})
    assert [fit.coefficients["p2"], fit.coefficients["scale"]] == pytest.approx([0.3, 1.1], 1e-5)


@pytest.mark.parametrize(
    ("geometry", "tolerance"), [(PLATE, 0.015), ({"kind": "connection"}, 0.15)]
)
def test_a_life_is_near_that_of_the_calibrated_method(geometry, tolerance):
    fatigue = {"stress_range": 50, "initial_crack": 5, "final_crack": 60, "constants": "bs7910-air"}
    ours, theirs = (
        hullcrack.assess_life({"geometry": geometry, "fatigue": fatigue | {"k_source": one}}).cycles
        for one in ("ligament_compact", "ligament_calibrated")
    )
    assert ours != theirs
    assert ours == pytest.approx(theirs, rel=tolerance)


def test_a_connection_is_only_scaled_unless_more_is_asked_for():
    a = np.array([20, 60, 120, 200])
    data = {"a_mm": a, "Y": 1.2 * estimators.ligament_compact_connection(a), "tip": ["web"] * 4}
    case = {"geometry": {"kind": "connection"}, "crack": {"length": 10}}
    fitted = dict(hullcrack.calibrate(case, "ligament_compact", data=data).coefficients)
    assert fitted.pop("scale") == pytest.approx(1.2)
    assert fitted.items() <= default_coefficients("ligament_compact").items()
