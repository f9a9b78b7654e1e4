import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hullcrack.life import laws
from hullcrack.life.assembly import growth_law
from hullcrack.life.constants import CONSTANTS
from hullcrack.life.diagram import Diagram, fracture_ratio
from hullcrack.life.fatigue import Fatigue
from hullcrack.life.loading import ConstantAmplitude, Spectrum, Weibull
from hullcrack.life.sn import SnCurve
from hullcrack.model.conditions import Material
from hullcrack.model.errors import InputError

ROOT = math.sqrt(1000)
KSI_ROOT_INCH = 6.894757293168361 * math.sqrt(0.0254)
PLAIN = {"C": 1e-8, "m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(m)", "max_stress": 100}


def law_of(**keys):
    fatigue = Fatigue.from_table({"max_stress": 100, **keys}, "fatigue")
    return growth_law(fatigue, Material(fracture_toughness=60))


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (laws.Paris(1e-8, 3), 8e-5),
        (laws.Paris(1e-8, 3, 21), 0),
        (laws.Walker(1e-8, 3, gamma=0.5), 8e-5 * 2**1.5),
        (laws.KlesnilLukas(1e-8, 3, 10), 7e-5),
        (laws.Forman(1e-8, 3, toughness=60), 8e-6),
        (laws.Forman(1e-8, 3, toughness=39), math.inf),
        (laws.ErdoganRatwani(1e-8, 3, 10, toughness=60, p=0.5), 1e-8 * 2 * 1000 / 20),
    ],
)
def test_rates_worked_by_hand_at_a_range_of_20_and_a_ratio_of_a_half(law, expected):
    assert law.rate(20, 0.5) == pytest.approx(expected, rel=1e-12)


def test_nasgro_gives_the_check_values():
    law = laws.Nasgro(6.35e-10, 2.5, 1.0, toughness=35.16, p=1, q=1)
    rates = law.rate(np.array([5, 10, 10, 20]), np.array([0.1, 0.1, 0.5, -1]))
    assert rates == pytest.approx([1.5405e-8, 1.2068e-7, 3.2556e-7, 1.3258e-7], rel=1e-4)


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [(1, [0.3735, 0.4907, 0.6262, 0.7465]), (3, [0.1848, 0.2624, 0.5053, 0.7000])],
)
def test_newmans_closure_function(constraint, expected):
    law = laws.Nasgro(1, 3, toughness=50, p=0, q=0, constraint=constraint)
    assert law.closure(np.array([-1, 0.1, 0.5, 0.7])) == pytest.approx(expected, abs=6e-5)


def test_nasgros_threshold_falls_with_the_ratio_and_for_short_cracks():
    law = laws.Nasgro(1, 3, 4.0, toughness=50, p=1, q=0, threshold_spread=2.0)
    at_half = 4 / ((1 - 0.5481) / ((1 - 0.3257) * 0.5)) ** 2
    for threshold, ratio, length in [(4, 0, 1e9), (at_half, 0.5, 1e9), (4 / 2**0.5, 0, 0.0381)]:
        assert law.rate(threshold * 0.999, ratio, length) == 0
        assert law.rate(threshold * 1.001, ratio, length) > 0


def test_bs7910_in_two_stages_gives_the_check_values():
    law = law_of(constants="bs7910-air-high-r-design")
    rates = law.rate(np.array([62, 100, 300, 1000]) / ROOT)
    assert rates == pytest.approx([0, 3.3283e-7, 1.7567e-5, 5.6311e-4], rel=1e-4)


def test_every_two_stage_set_has_its_tabulated_knee():
    knees = [law_of(constants=name).knee * ROOT for name in CONSTANTS if "-r-" in name]
    tabulated = [363, 315, 196, 144, 1336, 993, 1098, 748, 462, 434, 323, 290]
    assert knees == pytest.approx(tabulated, abs=0.6)


def test_named_paris_constants():
    found = [law_of(constants=name).C for name in ("IIW", "barsom", "bs7910-air")]
    assert found == pytest.approx([9.5e-9, 6.9e-9, 1.6475e-8], rel=1e-4)


@given(st.floats(1.5, 6))
@pytest.mark.parametrize(
    ("extra", "fewer"),
    [
        ({"law": "paris"}, 0),
        ({"law": "klesnil-lukas"}, 0),
        ({"law": "walker", "gamma": 0.6}, 0),
        ({"law": "nasgro", "p": 0.5, "q": 0.5}, 0),
        ({"law": "forman"}, 1),
        ({"law": "erdogan-ratwani", "p": 1}, 1),
    ],
)
def test_a_law_is_the_same_in_any_units(extra, fewer, m):
    ours = law_of(**PLAIN | extra | {"m": m, "threshold": 3}).rate(15, 0.2)
    for rate_unit, length, k_unit, k in [
        ("m/cycle", 1000, "N/mm^1.5", 1 / ROOT),
        ("in/cycle", 25.4, "ksi*sqrt(in)", KSI_ROOT_INCH),
    ]:
        keys = {"C": 1e-8 * k ** (m - fewer) / length, "rate_unit": rate_unit, "k_unit": k_unit}
        for threshold in (3 / k, "3 MPa*sqrt(m)"):
            other = law_of(**keys, **extra, m=m, threshold=threshold)
            assert other.rate(15, 0.2) == pytest.approx(ours, rel=1e-11)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"rate_unit": None}, "rate_unit"),
        ({"k_unit": None}, "k_unit"),
        ({"rate_unit": "mm"}, "rate_unit"),
        ({"k_unit": "MPa"}, "k_unit"),
        ({"law": "walker"}, "gamma"),
        ({"gamma": 0.5}, "gamma"),
        ({"constants": "iiw"}, "rate_unit"),
        ({"stress_ratio": 1}, "stress_ratio"),
        ({"min_stress": 120}, "max_stress"),
        ({"max_stress": None}, "max_stress"),
        ({"max_stres": 1}, "max_stres"),
        ({"history": "a.csv"}, "max_stress"),
        ({"required_years": 5}, "required_years"),
        ({"threshold": "3 MPa"}, "threshold"),
        ({"sn": {"curve": "dnv-z"}}, "sn.curve"),
    ],
)
def test_a_bad_table_is_refused_by_key(changes, key):
    table = {name: value for name, value in (PLAIN | changes).items() if value is not None}
    with pytest.raises(InputError) as caught:
        Fatigue.from_table(table, "fatigue")
    assert caught.value.key == f"fatigue.{key}"


@pytest.mark.parametrize(
    "cycle",
    [
        {"max_stress": 100, "stress_ratio": 0.2},
        {"max_stress": 100, "min_stress": 20},
        {"stress_range": 80, "stress_ratio": 0.2},
        {"stress_range": 80, "min_stress": "0.02 GPa"},
        {"max_stress": 100, "min_stress": 20, "stress_ratio": 0.2},
    ],
)
def test_any_two_values_describe_a_cycle(cycle):
    loading = Fatigue.from_table({"constants": "iiw", **cycle}, "fatigue").loading()
    assert (loading.max_stress, loading.min_stress) == pytest.approx((100, 20))


def test_the_assessment_diagram_gives_the_check_values():
    smooth, plateau = (Diagram(355, 510, 207_000, flag) for flag in (False, True))
    assert smooth.cut_off == pytest.approx(1.2183, abs=1e-4)
    expected = [0.9606, 0.7840, 0.5640, 0.3507, 0.2273]
    assert smooth.line(np.array([0.4, 0.8, 1, 1.1, 1.2])) == pytest.approx(expected, abs=1e-4)
    expected = [1.32**-0.5, 0.2570, 0.1598]
    assert plateau.line(np.array([0.8, 1, 1.1])) == pytest.approx(expected, abs=1e-4)


def test_residual_stress_adds_rho_to_the_fracture_ratio():
    lr = np.array([0.5, 1.0, 1.1])
    assert fracture_ratio(np.array([10.0, 20, 22]), 20, lr, 100) == pytest.approx(
        [0.3 + 0.09303, 0.4 + 0.2 * 0.09303, 0.42]
    )


@pytest.mark.parametrize(
    ("curve", "stress", "cycles"),
    [
        ("dnv-d", 52.63, 1e7),
        ("dnv-e", 46.78, 1e7),
        ("dnv-f", 41.52, 1e7),
        ("dnv-f1", 36.84, 1e7),
        ("dnv-f3", 32.75, 1e7),
        ("dnv-d", 52.63 / 2, 32e7),
        ("bs7608-d", 91.2, 2e6),
        ("bs7608-e", 80.3, 2e6),
        ("bs7608-f", 68.1, 2e6),
        ("bs7608-f2", 35.1, 1e7),
    ],
)
def test_sn_curves_pass_through_their_tabulated_points(curve, stress, cycles):
    life = SnCurve(curve=curve).life(ConstantAmplitude(stress / 2, -stress / 2))
    assert life == pytest.approx(cycles, rel=5e-3)


def test_miners_sum_over_blocks_and_over_a_weibull_spectrum():
    curve = SnCurve(log_a=12, m2=5, knee_cycles=1e6, damage_limit=0.5)
    blocks = Spectrum(np.array([200.0, 50]), np.zeros(2), np.array([1.0, 9]))
    assert curve.life(blocks) == pytest.approx(0.5 / (0.1 / 125_000 + 0.9 / 32e6))
    assert SnCurve(log_a=12).life(Weibull(1.0, 10.0), 2.0) == pytest.approx(1e12 / (20**3 * 6))
