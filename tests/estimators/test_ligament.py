"""The ligament method against published check values and a plain second implementation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from hullcrack import estimators
from hullcrack.estimators.sections import singular_resultant
from hullcrack.validation.reference import read_reference

pytestmark = pytest.mark.filterwarnings("ignore::hullcrack.model.errors.RangeWarning")

DEPTHS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])


def eq_3_5(a, factor=1.12):
    return lambda x: (x + a) / np.sqrt(x**2 + 2 * a * x / factor)


def integral(function, start, end):
    """With x = u^2, which takes the singularity away."""
    return quad(lambda u: 2 * u * function(u * u), np.sqrt(start), np.sqrt(end), epsabs=0)[0]


def by_hand(a, walls, field, bending=False, own_inertia=0.0):
    """P/A + M y/I about the ligament's centroid, from walls (start, end, thickness, depth(s))."""
    left = [(max(start, a), end, t, depth) for start, end, t, depth in walls if end > a]

    def total(parts, weight, shift=0.0):
        return sum(
            t * integral(lambda x, d=d: weight(d(x + shift), x), start - shift, end - shift)
            for start, end, t, d in parts
        )

    def moment(parts, power, about=0.0):
        return total(parts, lambda y, x: (y - about) ** power)

    area = moment(left, 0)
    centre = moment(left, 1) / area
    inertia = moment(left, 2, centre) + own_inertia
    tip = left[0][3](a) - centre
    neutral = moment(walls, 1) / moment(walls, 0)

    def stress(parts, sigma, shift=0.0):
        force = total(parts, sigma, shift)
        turning = total(parts, lambda y, x: sigma(y, x) * (y - centre), shift)
        return force / area + turning * tip / inertia

    applied = stress(walls, lambda y, x: 1 - bending * y / neutral)
    return 1.12 * applied / stress(left, lambda y, x: field(x), a)


def straight(s):
    return s


def test_plate_check_values():
    tension, bending = (estimators.ligament_plate(DEPTHS, 1, bent) for bent in (False, True))
    assert tension == pytest.approx([1.168, 1.667, 2.849, 6.396, 34.735], abs=5e-4)
    assert bending == pytest.approx([0.974, 1.042, 1.425, 2.665, 12.405], abs=5e-4)


@pytest.mark.parametrize("distance", [1e-5, 1e-2, 1, 1e3])
def test_closed_form_integrals(distance):
    field, found = eq_3_5(1.0), singular_resultant(distance, 1.0, 1.12)
    assert found.force == pytest.approx(integral(field, 0, distance), rel=1e-8)
    assert found.moment == pytest.approx(integral(lambda x: x * field(x), 0, distance), rel=1e-8)


def test_a_vanishing_crack_is_that_of_a_half_plane():
    assert estimators.ligament_plate(1e-7, 1) == pytest.approx(1.12, rel=1e-4)


@pytest.mark.parametrize(
    ("position", "ratio", "expected"),
    [
        (0.9, 0.5, 1 - 0.45 * np.exp(-2) + 0.2025),
        (1.1, 0.5, 1 + 0.35 * np.exp(-2)),
        (0.9, 2, 1 + 0.18 * np.exp(-0.75) - 0.081),
        (1.1, 2, 1 - 0.35 * np.exp(-1.25)),
        (0.9, 1, 1),
        (1.1, 1, 1),
    ],
)
def test_each_branch_of_the_step_correction(position, ratio, expected):
    assert estimators.step_correction(position, ratio) == pytest.approx(expected)


@pytest.mark.parametrize("bending", [False, True])
@pytest.mark.parametrize(("a", "beyond"), [(90, 5), (90, 30), (260, 5), (260, 30)])
def test_stepped_plate_by_hand(a, beyond, bending):
    walls = [(0, 200, 12, straight), (200, 500, beyond, straight)]
    expected = by_hand(a, walls, eq_3_5(a), bending)
    expected *= estimators.step_correction(a / 200, beyond / 12)
    found = estimators.ligament_stepped_plate(a, 500, 12, 200, beyond, bending)
    assert found == pytest.approx(expected, rel=1e-7)


def test_stepped_plate_follows_table_3_1():
    """The printed signs of Eq. 4.6 would be 15% off at 200 mm and 6% at 300 mm."""
    table = read_reference("liu_table_3_1").where(step_thickness=[3, 24, 48], a_mm=[100, 200, 300])
    found = estimators.ligament_stepped_plate(table["a_mm"], 500, 12, 250, table["step_thickness"])
    assert found == pytest.approx(table["Y"], rel=0.035)


@pytest.mark.parametrize("a", [30, 200, 245, 300, 450])
def test_tee_by_hand(a):
    walls = [(0, 250, 12, straight), (250, 500, 2 * 9, lambda s: 250)]
    own = 0.8 * (9 / 12) ** 1.2 * 500 * 9**3 / 12
    expected = by_hand(a, walls, eq_3_5(a), own_inertia=own)
    assert estimators.ligament_tee(a, 250, 12, 500, 9) == pytest.approx(expected, rel=1e-7)
    corrected = expected * estimators.step_correction(a / 250, 1.5)
    assert estimators.ligament_tee_corrected(a, 250, 12, 500, 9) == pytest.approx(corrected)
    # By hand the plate's own stiffness is left out of the section modulus.
    bent = by_hand(a, walls, eq_3_5(a), True, own)
    found = estimators.ligament_tee(a, 250, 12, 500, 9, bending=True)
    assert found == pytest.approx(bent, rel=1e-3, abs=1e-6)


def test_tee_check_values():
    table = read_reference("tee").where(a_mm=[50, 100, 200])
    found = estimators.ligament_tee(table["a_mm"], 250, 12, 500, table["plate_thickness"])
    ratios = found / table["Y_shell"]
    assert (ratios.min(), ratios.max()) == pytest.approx((0.89, 0.97), abs=0.006)


def test_connection_check_values():
    table = read_reference("connection").where(
        stiffeners=1, tip="web", a_mm=[10, 60, 150, 200, 240]
    )
    ratios = estimators.ligament_connection(table["a_mm"]) / table["Y"]
    assert ratios == pytest.approx([1.07, 0.86, 1.00, 1.01, 1.28], abs=0.005)


def test_three_stiffeners_in_web_and_plate():
    table = read_reference("connection").where(stiffeners=3, a_mm=[150, 200, 220, 300])
    found = estimators.ligament_connection(table["a_mm"], stiffeners=3)
    assert found == pytest.approx(table["Y"], rel=0.051)


def test_force_shed_to_neighbours():
    one, two, three, five = estimators.ligament_connection(300, stiffeners=[1, 2, 3, 5])
    left, whole = 620 * 12, (720 + 250 + 90) * 12
    assert three / one == pytest.approx(0.85 * left / (left + 0.1 * whole))
    assert five == three < two < one


def test_connection_without_flange_is_a_tee_with_a_corner():
    a = np.array([60, 200, 300])
    for bending in (False, True):
        tee = estimators.ligament_tee(a, 250, 12, 720, 12, bending)
        found = estimators.ligament_connection(a, flange_width=0, bending=bending)
        assert found == pytest.approx(tee * np.sqrt(1 + 24 / a))


@pytest.mark.parametrize(
    ("method", "field"),
    [
        ("ligament_near_tip_field", lambda x, a: 1.12 * np.sqrt(a / (2 * x))),
        ("ligament_floored_field", lambda x, a: max(1.12 * np.sqrt(a / (2 * x)), 1)),
        ("ligament_scaled_field", lambda x, a: 1.12 * eq_3_5(a, 1)(x)),
    ],
)
@pytest.mark.parametrize("a", [0.2, 0.8])
def test_other_singular_fields(method, field, a):
    expected = by_hand(a, [(0, 1, 1, straight)], lambda x: field(x, a))
    assert getattr(estimators, method)(a, 1) == pytest.approx(expected, rel=1e-6)


@given(st.floats(0.001, 0.99), st.floats(1e-3, 1e3), st.floats(0, 1))
def test_y_has_no_scale_and_loads_add(share, scale, bending):
    def all_four(k, bent):
        return np.array(
            [
                estimators.ligament_plate(500 * share * k, 500 * k, bent),
                estimators.ligament_stepped_plate(
                    *k * np.array([500 * share, 500, 12, 201, 5]), bent
                ),
                estimators.ligament_tee(*k * np.array([500 * share, 251, 12, 500, 9]), bent),
                estimators.ligament_connection(
                    *k * np.array([600 * share, 251, 12, 91, 14, 720, 10]),
                    3,
                    *k * np.array([600, 300, 8, 1000]),
                    bending=bent,
                    hinge_length=80 * k,
                ),
            ]
        )

    mixed = (1 - bending) * all_four(1, 0) + bending * all_four(1, 1)
    assert all_four(scale, bending) == pytest.approx(mixed, rel=1e-7, abs=1e-12)


@given(st.floats(1, 490), st.floats(10, 490))
def test_no_step_is_a_plain_plate(a, step_at):
    stepped = estimators.ligament_stepped_plate(a, 500, 12, step_at, 12)
    assert stepped == pytest.approx(estimators.ligament_plate(a, 500))


@pytest.mark.parametrize(
    ("a", "beyond", "factor"),
    [
        (200, 3, 1 + (4**0.67 - 1) * np.exp(3 * (0.8**3 - 1))),
        (200, 48, 1 + (0.25**0.67 - 1) * np.exp(3 * (0.8 - 1))),
        (300, 3, 1 + (4**0.95 - 1) * np.exp(-0.35 * (1.2**0.4 - 1))),
        (300, 12, 1),
    ],
)
def test_each_branch_of_method_2(a, beyond, factor):
    plain = estimators.ligament_plate(a, 500)
    assert estimators.step_factor(a, 500, 12, 250, beyond) == pytest.approx(factor * plain)


def test_method_1_gives_the_worked_examples_of_appendix_c():
    """The thesis reads 0.5529 and 0.8221 from finite elements, and calls its fit poor."""
    found = estimators.equivalent_length_ratio([1.2, 1.6], 4)
    assert found == pytest.approx([0.5529, 0.8221], abs=0.03)


@pytest.mark.parametrize(("beyond", "q"), [(3, 0.22), (6, 0.25), (12, 0), (24, -1.26), (48, -4.45)])
def test_each_branch_of_method_1(beyond, q):
    stretch = 1 + q * 12 / beyond * np.exp(-0.5 * (0.3 / 0.4) ** 2) / np.sqrt(2 * np.pi)
    expected = estimators.ligament_plate(200 * stretch, 500) * np.sqrt(stretch)
    assert estimators.step_equivalent_crack(200, 500, 12, 250, beyond) == pytest.approx(expected)
