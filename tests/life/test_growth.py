import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from hullcrack.life import laws, surface
from hullcrack.life.body import Curve, CurveBody
from hullcrack.life.collapse import collapse_ratio
from hullcrack.life.fitting import Specimen, fit_paris
from hullcrack.life.growth import PLASTIC_ZONES, Corrosion, Growth
from hullcrack.life.history import grow
from hullcrack.life.loading import ConstantAmplitude, Drive, Spectrum, Weibull
from hullcrack.life.marching import SAMPLING, march
from hullcrack.life.strength import critical_crack, static_strength, strength_for_life
from hullcrack.model.problem import Problem

WIDE = CurveBody({"tip": Curve([1e-3, 1e4], [1.0, 1.0])})
PARIS = laws.Paris(1e-8, 3.0)
BASE = Growth(WIDE, PARIS, ConstantAmplitude(100.0), final_crack=50.0)


def k(stress, a):
    return stress * np.sqrt(np.pi * a / 1000)


def paris_life(first, last, stress=100.0, m=3.0, coefficient=1e-8):
    span = (
        math.log(last / first)
        if m == 2
        else (first ** (1 - m / 2) - last ** (1 - m / 2)) / (m / 2 - 1)
    )
    return span / (coefficient * k(stress, 1) ** m)


@given(st.sampled_from([1, 2, 2.94, 4, 8.16]), st.floats(0.01, 20), st.floats(1.001, 300))
def test_paris_lives_in_closed_form(m, first, ratio):
    history = grow(replace(BASE, law=laws.Paris(1e-8, m), final_crack=first * ratio), first)
    assert history.life == pytest.approx(paris_life(first, first * ratio, m=m), rel=1e-8)
    assert (history.stopped_by, history.final_crack) == ("final_crack", first * ratio)


def test_every_point_of_a_thinned_history_lies_on_the_closed_form():
    history = grow(BASE, 1.0).thinned(101)
    expected = [paris_life(1.0, a) for a in history.sizes[0, 1:]]
    assert history.cycles[1:] == pytest.approx(expected, rel=1e-5)


def test_fracture_ends_the_life_where_k_reaches_the_toughness():
    history = grow(replace(BASE, toughness=30.0), 2.0)
    critical = 1000 / math.pi * 0.3**2
    assert (history.stopped_by, history.final_crack) == ("fracture", pytest.approx(critical, 1e-9))
    assert history.life == pytest.approx(paris_life(2, critical), rel=1e-8)


@pytest.mark.parametrize(
    "law",
    [
        laws.TwoStage(1e-10, 5.0, C2=1e-8, m2=3.0),
        laws.Forman(1e-6, 3.0, toughness=35.0),
        laws.KlesnilLukas(1e-8, 3.0, 6.3),
        laws.ErdoganRatwani(1e-6, 2.0, 3.0, toughness=35.0, p=1.0),
        laws.Nasgro(1e-8, 3.0, 3.0, toughness=35.0, p=0.5, q=0.5),
    ],
)
def test_other_laws_against_plain_quadrature(law):
    growth = Growth(WIDE, law, ConstantAmplitude(100.0, 20.0), toughness=35.0)
    last = 1000 / math.pi * 0.35**2
    expected = integrate.quad(lambda a: 1 / law.rate(k(80, a), 0.2), 2, last, limit=200)[0]
    assert grow(growth, 2.0).life == pytest.approx(expected, rel=1e-6)


def test_a_critical_crack_and_a_resting_one_are_plain_answers():
    critical = grow(replace(BASE, toughness=5.0), 2.0)
    assert (critical.life, critical.stopped_by, critical.final_crack) == (0, "fracture", 2)
    resting = grow(replace(BASE, law=laws.Paris(1e-8, 3, 9.0)), 2.0)
    assert (resting.life, resting.stopped_by, resting.final_crack) == (math.inf, "threshold", 2)


@pytest.mark.parametrize("law", [laws.Paris(1e-8, 3, 5.0), laws.KlesnilLukas(1e-8, 3, 5.0)])
def test_a_crack_stops_where_a_falling_k_meets_the_threshold(law):
    body = CurveBody({"tip": Curve([1, 21], [1.0, 0.0])})
    history = grow(replace(BASE, body=body, law=law), 2.0)
    arrest = optimize.brentq(lambda a: k(100, a) * (21 - a) / 20 - 5, 7, 21)
    assert (history.stopped_by, history.final_crack) == ("threshold", pytest.approx(arrest, 1e-5))


def test_even_long_steps_do_not_jump_a_narrow_peak_of_k():
    body = CurveBody({"tip": Curve([1, 19.99, 20, 20.01, 99], [1, 1, 3, 1, 1])})
    growth = replace(BASE, body=body, toughness=60.0)
    arrival = march(growth, np.array([[2.0, 7, 19]]), np.zeros(3), SAMPLING)
    assert arrival.sizes[0] == pytest.approx(19.995, abs=0.005)


def test_only_the_tensile_part_counts_unless_residual_stress_opens_the_crack():
    reversed_ = replace(BASE, loading=ConstantAmplitude(100.0, -100.0))
    lives = [
        grow(replace(reversed_, **changes), 2.0).life
        for changes in (
            {},
            {"residual_stress": 50.0},
            {"residual_stress": 300.0},
            {"tensile_only": False},
        )
    ]
    assert lives == pytest.approx([paris_life(2, 50, s) for s in (100, 150, 200, 200)], rel=1e-8)
    assert grow(replace(reversed_, residual_stress=-100.0), 2.0).stopped_by == "threshold"


@pytest.mark.parametrize(("zone", "divisor"), [("plane-stress", 2), ("plane-strain", 6)])
def test_irwins_correction_in_a_wide_plate(zone, divisor):
    growth = replace(BASE, yield_strength=150.0, plastic_zone=PLASTIC_ZONES[zone])
    effective = 100 / math.sqrt(1 - (100 / 150) ** 2 / divisor)
    assert grow(growth, 2.0).life == pytest.approx(paris_life(2, 50, effective), rel=1e-7)


def test_thinning_against_its_closed_form():
    loss, start = 2e-6, 5e4

    def damage(cycles):
        return start + ((1 - loss * (cycles - start)) ** -2 - 1) / (2 * loss)

    expected = optimize.brentq(lambda n: damage(n) - paris_life(2, 50), start, 5e5)
    history = grow(replace(BASE, corrosion=Corrosion(loss, start)), 2.0)
    assert history.life == pytest.approx(expected, rel=1e-7)


def test_thinning_wakes_a_resting_crack():
    law, loss = laws.Paris(1e-4, 3, 2 * k(100, 2)), 1e-9
    history = grow(replace(BASE, law=law, corrosion=Corrosion(loss)), 2.0)
    assert history.life == pytest.approx(0.5 / loss, rel=1e-5)


@pytest.mark.parametrize("scale", [1e5, 300.0])
def test_blocks_in_order_against_a_running_sum_of_damage(scale):
    tops, counts = np.array([60.0, 120, 90]), scale * np.array([3.0, 0.5, 1])
    history = grow(replace(BASE, loading=Spectrum(tops, 0 * tops, counts, in_order=True)), 2.0)
    cycles = np.tile(counts, 2000)
    damage = np.cumsum(cycles / np.tile([paris_life(2, 50, top) for top in tops], 2000))
    assert history.life == pytest.approx(np.interp(1, damage, cycles.cumsum()), rel=1e-7)


def test_a_block_below_the_threshold_still_takes_its_time():
    blocks = Spectrum(np.array([10.0, 100]), np.zeros(2), np.array([1e6, 1e7]), in_order=True)
    history = grow(replace(BASE, law=laws.Paris(1e-8, 3, 5.0), loading=blocks), 2.0)
    assert history.life == pytest.approx(1e6 + paris_life(2, 50), rel=1e-7)


def test_rainflow_closes_the_cycles_of_the_astm_history():
    spectrum = Spectrum.from_history([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    found = zip(spectrum.min_stress, spectrum.max_stress, spectrum.cycles, strict=True)
    assert sorted(found) == [(-4, 5, 1), (-3, 4, 1), (-2, 1, 1), (-1, 3, 1)]


def test_a_condensed_history_keeps_its_peak_and_nearly_its_rate():
    full = Spectrum.from_history(np.random.default_rng(0).normal(20, 30, 20_000))
    few, drive = full.condensed(3.0), Drive(np.array([0.1]))
    assert few.cycles.size <= 129 and few.peak == pytest.approx(full.peak)
    assert few.mean_rate(PARIS, drive) == pytest.approx(full.mean_rate(PARIS, drive), rel=0.02)


def test_a_weibull_spectrum_acts_as_its_equivalent_range():
    equivalent = 12 * math.gamma(1 + 3 / 0.8) ** (1 / 3)
    life = grow(replace(BASE, loading=Weibull(0.8, 12.0)), 2.0).life
    assert life == pytest.approx(paris_life(2, 50, equivalent), rel=1e-8)


@pytest.mark.parametrize(
    ("loading", "tolerance"),
    [(Weibull(1.1, 20.0), 1e-6), (Weibull(1.1, 20.0, mean_stress=15), 2e-3)],
)
def test_a_weibull_rate_against_quadrature(loading, tolerance):
    law = laws.TwoStage(1e-10, 5.0, 2.0, C2=1e-8, m2=3.0)

    def weighted(span):
        opened = span if loading.mean_stress is None else min(span, 15 + span / 2)
        return law.rate(0.2 * opened) * stats.weibull_min.pdf(span, 1.1, scale=20)

    expected = integrate.quad(weighted, 10, 600, points=[30, 50, 70])[0]
    assert loading.mean_rate(law, Drive(np.array([0.2]))) == pytest.approx(expected, tolerance)


def test_many_samples_at_once_give_their_own_closed_forms():
    random = np.random.default_rng(1)
    first, m, toughness = random.uniform([0.1, 2.2, 20], [9, 4, 60], (200, 3)).T
    growth = replace(BASE, law=laws.Paris(1e-8, m), toughness=toughness)
    last = np.minimum(50, 1000 / np.pi * (toughness / 100) ** 2)
    expected = [paris_life(a, b, m=n) for a, b, n in zip(first, last, m, strict=True)]
    assert march(growth, first[None], np.zeros(200), SAMPLING).cycles == pytest.approx(
        expected, 1e-3
    )


def surface_growth(bending, **changes):
    wall = surface.Wall(20.0, 1e6, bending)
    return replace(BASE, body=surface.SurfaceBody(wall, wall.plain_y, 19.6), **changes)


@pytest.mark.parametrize(("bending", "threshold"), [(False, 0.0), (True, 0.0), (True, 6.8)])
def test_a_surface_crack_against_small_steps_in_cycles(bending, threshold):
    growth = surface_growth(bending, final_crack=12.0, law=laws.Paris(1e-8, 3.0, threshold))
    sizes, cycles = np.array([[3.0], [6.0]]), 0.0
    while sizes[0, 0] < 12:
        rates = growth.law.rate(growth.body.y(sizes) * k(100, sizes[0]))
        step = 3e-3 / (rates / sizes).max()
        sizes, cycles = sizes + step * rates, cycles + step
    history = grow(growth, (3.0, 6.0))
    assert (history.life, history.sizes[1, -1]) == pytest.approx((cycles, sizes[1, 0]), rel=0.02)


@pytest.mark.parametrize(
    ("bending", "first", "expected", "by_law"),
    [
        (False, 1.0, [1.003, 0.979, 0.939], [0.968, 0.956, 0.944]),
        (True, 0.2, [0.623, 0.604, 0.400], [0.850, 0.650, 0.450]),
    ],
)
def test_aspect_laws_give_the_check_values(bending, first, expected, by_law):
    depths, wall = np.array([4.0, 8, 12]), surface.Wall(20.0, 1e6, bending)
    assert surface.wu(depths, wall, (1.0, first), 3.0) == pytest.approx(expected, abs=1.5e-3)
    assert surface.kawahara_kurihara(depths, 20.0, bending) == pytest.approx(by_law)
    assert surface.bell_vosikovsky(5.0, 300.0) == pytest.approx(math.exp(-5 * 0.12618), rel=1e-4)


def test_residual_strength_by_each_criterion():
    body = replace(WIDE, ligament=Curve([0, 100], [1.0, 0.0]))
    growth = replace(BASE, body=body, toughness=50.0, yield_strength=300.0)
    a = np.array([5.0, 40])
    strength = static_strength(growth, a[None])
    assert strength["fracture"] == pytest.approx(50 / k(1, a))
    assert strength["collapse"] == pytest.approx(300 * (1 - a / 100))
    assert critical_crack(growth, [5.0]) == pytest.approx(200 / 3)
    expected = [100 * (paris_life(first, 50) / 1e5) ** (1 / 3) for first in a]
    assert strength_for_life(BASE, a[None], 1e5) == pytest.approx(expected, rel=2e-4)


PLATE = {"kind": "plate", "width": 100, "length": 400, "thickness": 10}
TEE = {"kind": "tee", "web_depth": 100, "web_thickness": 10, "plate_width": 200}
TEE |= {"plate_thickness": 10, "length": 900}
CONTINUOUS = {"kind": "connection", "far_end": "continuous"}


@pytest.mark.parametrize(
    ("geometry", "crack", "load", "hinge", "expected"),
    [
        (PLATE, {"length": 30}, "tension", False, 0.7),
        (PLATE, {"length": 30}, "tension", True, math.hypot(0.3, 0.7) - 0.3),
        (PLATE, {"length": 30}, "bending", False, 1.5 * 0.7**2),
        (PLATE, {"length": 30}, "plate-bending", False, 1.5 * 0.7),
        (PLATE, {"length": 30, "kind": "centre"}, "tension", True, 0.4),
        (PLATE, {"length": 30, "angle": 60}, "tension", False, 0.85),
        (TEE, {"length": 150}, "tension", False, 1 / 3),
        ({"kind": "connection"}, {"length": 50}, "tension", False, 1 - 100 / 1060),
        (CONTINUOUS, {"length": 50}, "tension", True, 1 - 100 / 1060),
        (
            {"kind": "compact-tension", "width": 50, "thickness": 9},
            {"length": 25},
            "tension",
            False,
            2.5**0.5 - 1.5,
        ),
    ],
)
def test_collapse_against_limit_analysis(geometry, crack, load, hinge, expected):
    problem = Problem.from_tables({"geometry": geometry, "crack": crack, "load": {"kind": load}})
    assert collapse_ratio(problem, hinge) == pytest.approx(expected, rel=3e-4)


def test_the_free_arm_of_a_connection_hinges_unless_it_is_clamped():
    # A web of 250 with 50 left, a severed flange of 90 and plating of 720, all 12 mm thick.
    centroid, axis = (250 * 125 + 90 * 250) / 1060, np.linspace(-6, 0, 601)
    resistance = 720 * (6**2 + axis**2) + 12 * 50 * (25 - axis)
    hinged = np.min(resistance / (12 * 1060 * (centroid - axis)))
    for ends, expected in (("free", hinged), ("clamped", 770 / 1060)):
        problem = Problem.from_tables(
            {"geometry": {"kind": "connection"}, "crack": {"length": 200}, "load": {"ends": ends}}
        )
        assert collapse_ratio(problem, hinge=True) == pytest.approx(expected, rel=0.01)


def test_a_fit_recovers_the_constants_that_made_the_records():
    lengths, constants = np.linspace(5, 40, 12), [(1e-8, 3.0), (4e-9, 3.4)]
    specimens = [
        Specimen(str(m), lengths, 777 + np.array([paris_life(5, a, 100, m, c) for a in lengths]))
        for c, m in constants
    ]
    fit = fit_paris(specimens, lambda a: k(100, a))
    assert np.array(fit.each)[:, :2] == pytest.approx(np.array(constants), rel=1e-5)
    pooled = paris_life(5, 40, 100, fit.pooled.m, fit.pooled.C)
    assert pooled == pytest.approx(np.mean([one.life for one in specimens]), rel=2e-3)
