"""Check values were worked from the formulae as their sources state them, by other code."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hullcrack.estimators.bowness_lee import mk_bowness_lee
from hullcrack.estimators.catalogue import evaluate
from hullcrack.estimators.surface_crack import newman_raju
from hullcrack.estimators.toe_calibrated import scf_calibrated
from hullcrack.estimators.toe_crack import (
    mk_angle_factor,
    mk_bs7910,
    mk_radius_factor,
    toe_crack_bowness_lee,
    toe_crack_brennan,
)
from hullcrack.estimators.toe_scf import scf_monahan, scf_niu_glinka
from hullcrack.model.errors import InputError, RangeWarning
from hullcrack.model.problem import Problem
from hullcrack.validation.reference import read_reference

LAST_DIGIT = 5.1e-5
JOINT = {
    "kind": "fillet-joint",
    "thickness": 20,
    "length": 150,
    "width": 200,
    "attachment_thickness": 10,
    "attachment_height": 50,
    "leg": 7.5,
    "angle": 45,
}


@pytest.mark.parametrize(
    ("aspect", "depth", "share", "expected"),
    [
        (0.2, 0.2, 0, [1.1221, 0.8554, 0.5590, 0.5186]),
        (0.5, 0.5, 0, [1.0279, 0.3936, 0.8631, 0.6926]),
        (1.0, 0.2, 0, [0.6676, 0.4879, 0.7437, 0.6767]),
        (0.4, 0.8, 0, [1.3150, 0.0995, 1.1012, 0.7629]),
        (2.0, 0.4, 0, [0.4222, 0.1425, 0.6735, 0.5957]),
        (0.5, 0.5, 0.4, [1.0817, 0.4143, 0.9083, 0.7289]),
    ],
)
def test_newman_raju(aspect, depth, share, expected):
    width = 2 * depth / aspect / share if share else None
    y = newman_raju(depth, 1, aspect, width, bending=[0, 1, 0, 1], position=[90, 90, 0, 0])
    assert y == pytest.approx(expected, abs=LAST_DIGIT)


@given(st.floats(0.01, 0.8), st.floats(0, 90))
def test_newman_raju_branches_meet_at_the_semicircle(depth, position):
    below, above = newman_raju(depth, 1, np.array([1, 1 + 1e-9]), position=position)
    assert above == pytest.approx(below, rel=3e-3)


@pytest.mark.parametrize(
    ("depth", "aspect", "span", "three_d", "two_d"),
    [
        (0.005, 0.5, 1.25, [2.3913, 2.4365, 5.0258, 4.9380], [2.7993, 2.3256]),
        (0.01, 0.2, 1.25, [1.9519, 1.9851, 4.8785, 4.8758], [2.2581, 1.8759]),
        (0.02, 0.1, 2.75, [1.6730, 1.7196, 4.6474, 4.7879], [2.0680, 1.5132]),
        (0.05, 0.5, 1.25, [1.2349, 1.2302, 2.5184, 2.6185], [1.3711, 1.2014]),
        (0.1, 1.0, 2.0, [1.0815, 1.0376, 1.9968, 2.0734], [1.3348, 1.0532]),
        (0.3, 0.4, 2.75, [0.8980, 0.7721, 1.6152, 1.6544], [1.0560, 0.8548]),
    ],
)
@pytest.mark.parametrize("floor", [False, True])
def test_mk(depth, aspect, span, three_d, two_d, floor):
    least = 1 if floor else 0
    mk = mk_bowness_lee(depth, 1, aspect, span, 45, [0, 1, 0, 1], [0, 0, 1, 1], floor)
    assert mk == pytest.approx(np.maximum(three_d, least), abs=LAST_DIGIT)
    mk = mk_bs7910(depth, 1, span, bending=[0, 1], floor=floor)
    assert mk == pytest.approx(np.maximum(two_d, least), abs=LAST_DIGIT)


def test_mk_2d_in_bending_on_a_short_footprint():
    # By hand: 0.45 * 0.6^0.21 * 0.01^-0.31, and 0.68 * 0.05^(-0.19 * 0.6^0.21).
    assert mk_bs7910([0.01, 0.05], 1, 0.6, bending=True) == pytest.approx(
        [1.6851, 1.1339], abs=1e-4
    )


def test_the_ends_of_a_surface_crack_take_mk_2d_at_a_fixed_depth():
    assert mk_bs7910(5, 30, 37.5, surface=True) == pytest.approx(2.7993, abs=LAST_DIGIT)


@pytest.mark.parametrize(
    ("angle", "expected"),
    [
        (30, [1.7687, 1.6943, 1.2229, 1.1801]),
        (45 + 1e-9, [1.9285, 1.9631, 1.2348, 1.2302]),
        (60, [2.0033, 2.1237, 1.2333, 1.2331]),
        (75, [1.9691, 2.1816, 1.2163, 1.2317]),
    ],
)
def test_bowness_lee_at_other_angles(angle, expected):
    mk = mk_bowness_lee([0.01, 0.01, 0.05, 0.05], 1, 0.5, 1.25, angle, bending=[0, 1, 0, 1])
    assert mk == pytest.approx(expected, abs=LAST_DIGIT)


def test_bowness_lee_keeps_the_standards_limits():
    assert mk_bowness_lee(0.6, 1, 0.5, 1.25, bending=True, floor=False) == 1
    assert mk_bowness_lee(0.02, 1, 0.1, 9) == pytest.approx(1.6730, abs=LAST_DIGIT)


def test_factors_for_angle_and_radius():
    factors = mk_angle_factor(0.01, 1, [30, 45, 60])
    assert factors == pytest.approx([0.8565, 0.9998, 1.0968], abs=LAST_DIGIT)
    assert mk_angle_factor(0.2, 1, 30) == 1
    # In bending, by hand: 1 - 0.43694 exp(-0.71469).
    factors = mk_radius_factor(0.01, 1, 0.05, bending=[0, 1])
    assert factors == pytest.approx([0.8523, 0.7862], abs=LAST_DIGIT)


def test_published_scf():
    angle, thickness = [30, 45, 45, 60], [20, 20, 50, 50]
    assert scf_monahan(thickness, 1, angle) == pytest.approx([2.190, 2.383, 3.096, 3.331], abs=5e-4)
    bending = scf_niu_glinka(thickness, 1, angle)
    assert bending == pytest.approx([2.441, 2.817, 3.793, 4.293], abs=5e-4)


@pytest.mark.parametrize(
    ("depth", "expected"), [(0.025, 1.37223), (0.1, 0.88002), (0.3, 0.58470), (0.5, 0.36653)]
)
def test_every_branch_of_brennan(depth, expected):
    """Expected: the statements of Louvros's Appendix E, evaluated one by one."""
    assert toe_crack_brennan(depth, 1, 0.4, 1.5, 45, 0.05) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("aspect", [0.1, 0.2, 0.5])
def test_brennan_agrees_with_bowness_and_lee_on_a_shallow_crack(aspect):
    depths = np.array([0.01, 0.03, 0.1])
    other = toe_crack_bowness_lee(depths, 1, aspect, 1.5, bending=True)
    assert toe_crack_brennan(depths, 1, aspect, 1.5, 45, 0.02) == pytest.approx(other, rel=0.05)


@given(st.floats(0.01, 0.7), st.floats(0.1, 1), st.floats(1e-2, 1e3), st.booleans())
def test_y_does_not_depend_on_scale(depth, aspect, scale, surface):
    small = toe_crack_bowness_lee(depth, 1, aspect, 1.5, 45, 40, surface=surface)
    large = toe_crack_bowness_lee(
        depth * scale, scale, aspect, 1.5 * scale, 45, 40 * scale, surface=surface
    )
    assert large == pytest.approx(small, rel=1e-9)


@pytest.mark.parametrize(
    "call",
    [
        lambda: newman_raju(0.9, 1, 0.5),
        lambda: newman_raju(0.5, 1, 0.5, width=3),
        lambda: mk_bs7910(0.1, 1, 0.3),
        lambda: mk_bowness_lee(0.1, 1, 0.5, 1.25, angle=30, surface=True),
        lambda: mk_angle_factor(0.01, 1, 70),
        lambda: mk_radius_factor(0.01, 1, 0.2),
        lambda: toe_crack_brennan(0.1, 1, 0.4, 1.5, 45, 0.2),
        lambda: scf_monahan(20, 0.1, 45),
        lambda: scf_calibrated(20, 1, 45, 2, 10),
        lambda: scf_niu_glinka(20, 1, 70),
    ],
)
def test_use_outside_the_range_is_flagged(call):
    with pytest.warns(RangeWarning):
        assert math.isfinite(call())


@pytest.mark.parametrize(
    ("key", "call"),
    [
        ("crack_length", lambda: newman_raju(2, 1, 0.5)),
        ("width", lambda: newman_raju(0.5, 1, 0.1, width=5)),
        ("bending", lambda: mk_bs7910(0.1, 1, 1, bending=0.5)),
        ("toe_radius", lambda: scf_monahan(20, 0, 45)),
        ("aspect", lambda: toe_crack_brennan(0.1, 1, 1.2, 1.5, 45, 0.05)),
    ],
)
def test_arguments_without_an_answer_are_refused(key, call):
    with pytest.raises(InputError) as refusal:
        call()
    assert refusal.value.key == key


@pytest.mark.parametrize("load", ["tension", "bending"])
def test_our_scf_formula_against_another_codes_elements(load):
    table = read_reference("fillet_scf")
    scf = scf_calibrated(
        20, table["toe_radius"], table["angle"], table["leg"], 10, load == "bending"
    )
    assert scf == pytest.approx(table[f"SCF_{load}"], rel=0.012)


def estimates(geometry, **tables):
    problem = Problem.from_tables({"geometry": geometry, **tables})
    return evaluate([(problem, tip) for tip in problem.tips])


def test_a_surface_crack_gets_each_formula_at_each_tip():
    crack = {"kind": "surface", "length": 1, "aspect": 0.5}
    found = estimates(JOINT, crack=crack, load={"kind": "bending"})
    assert found["Mk_bowness_lee"].value == pytest.approx([1.2302, 2.6185], abs=LAST_DIGIT)
    plate = {"kind": "plate", "width": 200, "length": 400, "thickness": 20}
    plain = estimates(plate, crack=crack, load={"kind": "bending"})["Y_newman_raju"]
    assert found["Y_bowness_lee"].value == pytest.approx(plain.value * [1.2302, 2.6185], rel=1e-4)
    assert found["Y_bs7910"].value[0] == pytest.approx(plain.value[0] * 1.2014, rel=1e-4)
    assert found["Y_bowness_lee"].in_range.all()


@pytest.mark.parametrize("change", [{"cruciform": True}, {"toe_radius": 1}, {"angle": 30}])
def test_a_joint_unlike_the_standards_is_out_of_range(change):
    assert estimates(JOINT, crack={"length": 1})["Mk_bs7910"].in_range.all()
    assert not estimates(JOINT | change, crack={"length": 1})["Mk_bs7910"].in_range.any()


def test_a_sharp_or_ground_toe_has_no_scf_formula():
    assert estimates(JOINT | {"toe_radius": 1})["SCF_monahan"].value == pytest.approx(2.383, 1e-3)
    assert not estimates(JOINT)
    assert not estimates(JOINT | {"groove_depth": 1, "groove_radius": 3})
