"""Corners, weight functions and critical distances, against exact solutions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import beta

from hullcrack import estimators
from hullcrack.estimators.corner_field import RIGHT_ANGLE_EXPONENT
from hullcrack.model.errors import InputError


def test_williams_exponents():
    found = estimators.williams_exponent([0, 45, 60, 90, 120, 135, 150, 180])
    assert found == pytest.approx([0.5, 0.495, 0.4878, 0.4555, 0.3843, 0.3264, 0.248, 0], abs=6e-5)
    assert found[3] == pytest.approx(RIGHT_ANGLE_EXPONENT, rel=1e-12)


@given(st.floats(0, 179))
def test_the_exponent_is_a_root_and_falls_as_the_corner_opens(opening):
    p, wider = estimators.williams_exponent([opening, opening + 1])
    filled = np.radians(360 - opening)
    assert np.sin((1 - p) * filled) + (1 - p) * np.sin(filled) == pytest.approx(0, abs=1e-12)
    assert wider < p


def test_corner_stress_and_its_limits():
    x = np.array([0.1, 3, 50])
    assert estimators.corner_stress(x, 7, 0.5) == pytest.approx((x + 7) / np.sqrt(x**2 + 14 * x))
    for p in (0.25, 0.326, 0.4555):
        near = estimators.corner_stress_near(1e-9, 7, p)
        assert estimators.corner_stress(1e-9, 7, p) == pytest.approx(near, rel=1e-6)
        assert estimators.corner_stress(1e12, 7, p) == pytest.approx(1, rel=1e-6)
    assert estimators.corner_stress(1, 1, 0.25) == pytest.approx(2 / (1 + np.sqrt(2)))


def test_each_branch_of_the_corner_size():
    assert estimators.corner_size(600, [300, 20]) == pytest.approx([24, 10])
    assert estimators.corner_size(600, 300, 0.5) == pytest.approx(17, abs=0.05)  # section 6.2.2.2
    assert estimators.corner_size(600, 20, 2) == pytest.approx(10 * 2**0.87)


def test_power_law_meets_its_plateau_at_a_tangent():
    assert estimators.added_length_power(6, 24) == pytest.approx(1.5 * (48 * 36) ** (1 / 3) - 6)
    assert estimators.added_length_power([47.99, 48, 500], 24) == pytest.approx(24, rel=1e-7)


def test_exponential_and_bilinear_laws():
    expected = 50 * (1 - np.exp(-6 * 0.01**0.4))
    assert estimators.added_length_exponential(10, 50) == pytest.approx(expected)
    assert estimators.added_length_exponential(1, 5) == pytest.approx(expected / 10)
    assert estimators.added_length_bilinear([12, 48, 99], 24) == pytest.approx([6, 24, 24])


@given(st.floats(0.01, 100), st.floats(0.01, 100))
def test_added_length_is_worked_back(a, added):
    y = 1.3 * estimators.added_length_factor(a, added)
    assert estimators.added_length_from_y(a, y, 1.3) == pytest.approx(added)


def test_weight_functions_against_exact_solutions():
    y, a = estimators.weight_function_y, np.array([2.0, 30.0])
    assert y(np.ones_like, a, "centre") == pytest.approx([1, 1])
    assert y(lambda x: x / a, a, "centre") == pytest.approx([0.5, 0.5])
    assert y(np.ones_like, a, "edge") == pytest.approx(1.1215, rel=1e-3)
    assert y(lambda x: x / a, a, "edge") == pytest.approx(0.6829, rel=5e-3)  # Tada's handbook
    singular = np.sqrt(2) / np.pi * beta(1 - 0.4555, 0.5) * a**-0.4555
    assert y(lambda x: x**-0.4555, a, "semi-infinite") == pytest.approx(singular, rel=1e-6)


def test_weight_function_refusals():
    with pytest.raises(InputError, match="Did you mean 'centre'"):
        estimators.weight_function_y(np.ones_like, 1, "center")
    with pytest.raises(InputError, match="NaN"):
        estimators.weight_function_y(lambda x: np.where(x < 0.5, 1, np.nan), 1)
    with pytest.raises(InputError, match="not on the crack"):
        estimators.edge_weight(2, 1)


def test_critical_length_is_in_mm():
    assert estimators.critical_length(6, 300) == pytest.approx(1000 * (6 / 300) ** 2 / np.pi)


def test_all_four_critical_distance_methods_agree_on_a_long_crack():
    length, k = np.array([0.1, 2.0]), 40.0
    expected = k / np.sqrt(np.pi * length)
    for method in (estimators.point_method, estimators.line_method):
        assert method(lambda r: k / np.sqrt(2 * np.pi * r), length) == pytest.approx(expected)
    for method in (estimators.imaginary_crack_method, estimators.finite_fracture_method):
        assert method(lambda a: k / np.sqrt(np.pi * a), length) == pytest.approx(expected)


def test_critical_distances_at_a_hole_and_on_a_plain_surface():
    def kirsch(r):
        return 1 + 0.5 / (1 + r) ** 2 + 1.5 / (1 + r) ** 4

    assert estimators.point_method(kirsch, 2) == pytest.approx(1 + 1 / 8 + 3 / 32)
    assert estimators.line_method(kirsch, 0.5) == pytest.approx(1 + 1 / 4 + 7 / 16)
    assert estimators.finite_fracture_method(lambda a: 1.12, 0.3) == pytest.approx(1.12)


def test_scf_from_growth_gives_the_published_fit():
    sizes = np.array([5, 10, 24, 50])
    fit = 0.55 * sizes**0.48 + 0.9
    assert estimators.scf_cruciform(sizes) == pytest.approx(fit)
    assert estimators.scf_from_growth(sizes) == pytest.approx(fit, rel=0.02)


def test_scf_from_growth_against_adaptive_quadrature():
    def life(stress):
        def slowness(a):
            return (estimators.corner_weight_y(stress, a) * np.sqrt(a)) ** -4

        return quad(slowness, 0.05, 40, points=[0.5, 5])[0]

    ratio = life(np.ones_like) / life(lambda x: estimators.corner_stress(x, 9, 0.33))
    assert estimators.scf_from_growth(9, 0.33, 0.05, 40, 4) == pytest.approx(ratio**0.25, rel=1e-5)


def test_connection_scf_is_a_fifth_above_table_9_2():
    sizes = estimators.corner_size([600, 240, 540, 900], 300, 0.5)
    ratios = estimators.scf_connection(sizes) / [1.62, 1.341, 1.603, 1.891]
    assert np.all((ratios > 1.185) & (ratios < 1.26))
