"""`ligament_calibrated` against other codes' results, and the laws that it must keep."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hullcrack import estimators
from hullcrack.estimators import (
    ligament_calibrated_connection,
    ligament_calibrated_plate,
    ligament_calibrated_stepped_plate,
    ligament_calibrated_tee,
)
from hullcrack.estimators.calibrated.line_spring import LineSpring
from hullcrack.estimators.catalogue import evaluate, formulae_of
from hullcrack.estimators.estimator import unflagged
from hullcrack.model.errors import InputError, RangeWarning
from hullcrack.model.problem import Problem
from hullcrack.validation.reference import read_reference

pytestmark = pytest.mark.filterwarnings("error")
connection = unflagged(ligament_calibrated_connection)
SIZES = {
    "web_depth": (150, 500),
    "web_thickness": (8, 20),
    "flange_width": (0, 200),
    "plate_width": (500, 1000),
    "plate_thickness": (10, 30),
    "connection_length": (200, 900),
    "bar_height": (200, 400),
    "arm_length": (500, 2000),
    "back_length": (1000, 1000),
}
sizes = st.fixed_dictionaries({name: st.floats(*limits) for name, limits in SIZES.items()})


def estimate(geometry=(), length=100, tip=None, **tables):
    problem = Problem.from_tables(
        {"geometry": {"kind": "connection", **dict(geometry)}, "crack": {"length": length}} | tables
    )
    found = evaluate([(problem, tip or problem.tips[0])], ["ligament_calibrated"])
    return found.get("Y_ligament_calibrated")


@pytest.mark.parametrize("aspect", [1, 4])
def test_plates_are_within_a_third_of_one_per_cent_of_the_reference(aspect):
    table = read_reference("edge_crack").where(length_over_width=aspect)
    y = ligament_calibrated_plate(table["a_over_width"], 1, aspect, table["load"] == "bending")
    assert y == pytest.approx(table["Y"], rel=0.003)


def test_steps_are_within_one_and_a_half_per_cent_of_the_reference():
    table = read_reference("stepped_plate")
    y = ligament_calibrated_stepped_plate(
        table["a_mm"], 500, 2000, 12, 250, table["step_thickness"]
    )
    assert y == pytest.approx(table["Y"], rel=0.015)


def test_tees_are_within_two_per_cent_of_the_reference():
    table = read_reference("tee")
    y = unflagged(ligament_calibrated_tee)(
        table["a_mm"], 250, 12, 500, table["plate_thickness"], 2000
    )
    assert y == pytest.approx(table["Y_shell"], rel=0.02)


def test_connections_are_within_five_per_cent_of_the_reference():
    table = read_reference("connection")
    y = connection(
        table["a_mm"], stiffeners=table["stiffeners"], in_flange=table["tip"] == "flange"
    )
    assert y == pytest.approx(table["Y"], rel=0.05)


def test_a_line_spring_integrates_the_energy_released():
    # With K^2 = pi / (1 - a)^3, as for a deep crack in bending, the integral is exact.
    a = np.array([0.2, 0.5, 0.98])
    spring = LineSpring.integrate(
        lambda a: {"moment": a**-0.5 * (1 - a) ** -1.5}, a, np.ones(3), np.full(3, 12.0)
    )
    exact = 12 * np.pi * ((1 - a) ** -2 - 1)
    assert spring.compliance["moment", "moment"] == pytest.approx(exact, rel=1e-6)
    halved = spring.restrained("moment", 1 / spring.compliance["moment", "moment"])
    assert halved.y["moment"] == pytest.approx(spring.y["moment"] / 2)


@given(st.floats(0.01, 0.9), st.floats(0.2, 0.8), st.floats(1, 8), st.booleans())
def test_the_step_vanishes_with_the_difference_in_thickness(a, step, length, bending):
    plain = ligament_calibrated_plate(a, 1, length, bending)
    stepped = unflagged(ligament_calibrated_stepped_plate)
    assert stepped(a, 1, length, 1, step, 1, bending) == pytest.approx(plain, rel=1e-9)
    assert stepped(a, 1, length, 1, step, 1.001, bending) == pytest.approx(plain, rel=3e-3)


@pytest.mark.parametrize("bending", [0, 1])
def test_a_short_crack_is_an_edge_crack_in_a_half_plane(bending):
    assert [
        ligament_calibrated_plate(1e-3, 500, 500, bending),
        ligament_calibrated_stepped_plate(1e-3, 500, 900, 12, 100, 3, bending),
        ligament_calibrated_tee(1e-3, 150, 8, 1000, 30, 1000, bending),
    ] == pytest.approx([1.1215] * 3, rel=1e-3)


@given(sizes, st.sampled_from([1, 3]), st.floats(1e-3, 1e3))
def test_y_is_finite_has_no_scale_and_adds_over_loads(size, stiffeners, factor):
    a = np.linspace(0.003, 0.997, 40) * (size["web_depth"] + size["plate_width"] / 2)
    pulled, bent, mixed = connection(a, **size, stiffeners=stiffeners, bending=[[0], [1], [0.3]])
    scaled = {name: factor * value for name, value in size.items()}
    assert (pulled > 0).all()
    assert connection(factor * a, **scaled, stiffeners=stiffeners) == pytest.approx(pulled)
    assert mixed == pytest.approx(0.7 * pulled + 0.3 * bent)


@given(sizes, st.booleans())
def test_neighbours_relieve_a_deep_crack(size, bending):
    a = 0.8 * size["web_depth"]
    size = size | {"flange_width": min(size["flange_width"], 0.7 * a)}
    alone, among = connection(a, **size, stiffeners=[1, 3], bending=bending)
    assert among < 1.01 * alone


def test_arrays_give_what_single_values_do():
    a, flange = np.array([20.0, 60, 120, 240, 300]), np.array([[0.0], [90]])
    one_by_one = [[connection(x, flange_width=row[0], stiffeners=3) for x in a] for row in flange]
    assert connection(a, flange_width=flange, stiffeners=3) == pytest.approx(np.array(one_by_one))


@pytest.mark.parametrize(
    "change",
    [
        {"length": 0.5},
        {"length": 89.5},
        {"length": 245},
        {"length": 5, "geometry": {"flange_width": 10}},
        {"length": 170, "geometry": {"flange_width": 200, "web_depth": 150}},
        {"length": 580},
        {"length": 300, "load": {"kind": "bending"}},
        {"geometry": {"web_depth": 600}},
        {"geometry": {"plate_thickness": 6}},
        {"geometry": {"stiffeners": 5}},
        {"geometry": {"frame": True}},
        {"geometry": {"bar_thickness": 20}},
        {"geometry": {"back_length": 200}},
        {"material": {"poissons_ratio": 0.1}},
    ],
    ids=str,
)
def test_what_the_fit_never_saw_is_flagged(change):
    assert estimate().in_range[0]
    found = estimate(**change)
    assert np.isfinite(found.value[0])
    assert not found.in_range[0]


@pytest.mark.parametrize(
    "geometry",
    [{"flange_kind": "tee"}, {"flange_thickness": 20}, {"bracket_length": 200}, {"stiffeners": 2}],
    ids=str,
)
def test_what_the_method_cannot_see_gets_no_value(geometry):
    assert estimate(geometry) is None


def test_a_scale_model_is_in_range():
    halved = {name: sum(limits) / 4 for name, limits in SIZES.items()}
    assert estimate(halved, length=100).in_range[0]


def test_the_functions_warn_and_refuse():
    with pytest.warns(RangeWarning):
        ligament_calibrated_plate(50, 100, 60)
    with pytest.raises(InputError, match="severed"):
        ligament_calibrated_connection(100, in_flange=True)
    with pytest.raises(InputError, match="does not fit"):
        ligament_calibrated_connection(700)


def test_the_count_of_fitted_numbers_is_stated_wherever_the_method_is_described():
    root = Path(__file__).parents[2]
    stages = json.loads((root / "estimators/calibrated/coefficients.json").read_bytes())["stages"]
    fits = [fit for stage in stages.values() for fit in stage.values()]
    constants, terms = (sum(len(fit[part]) for fit in fits) for part in ("constants", "terms"))
    manual = " ".join((root / "docs/theory/fitted-methods.md").read_text("utf-8").split())
    assert f"{constants} constants in its mechanics and {terms:,} polynomial" in manual
    texts = [manual, (root / "docs/reference/methods.md").read_text("utf-8")]
    texts += [formula.source for formula in formulae_of("ligament_calibrated")]
    texts.append(estimators.ligament_calibrated_connection.__doc__.partition("Parameters")[0])
    about = f"about {round(constants + terms, -2):,} "
    assert [text for text in texts if about not in " ".join(text.split())] == []
