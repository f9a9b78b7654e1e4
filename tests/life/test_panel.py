import math

import pytest

import hullcrack
from hullcrack.estimators.murthy import murthy_factor

pytestmark = pytest.mark.filterwarnings("ignore::hullcrack.InputWarning")

PANEL = {"kind": "panel", "width": 600, "length": 1800, "thickness": 5, "stiffener_height": 40}


def tips(length=100, load="tension", angle=0, **keys):
    crack = {"kind": "centre", "length": length, "angle": angle}
    draft = {"accuracy": "draft"}
    return hullcrack.solve(
        geometry=PANEL | keys, crack=crack, load={"kind": load}, analysis=draft
    ).tips


def test_without_stiffeners_it_is_isidas_strip_and_a_plate_in_bending():
    assert tips(150, stiffeners=0)["left"]["Y"] == pytest.approx(1.1866, rel=5e-3)
    bent = tips(10, "plate-bending", stiffeners=0)["left"]
    assert bent["Y_bending"] == pytest.approx(0.6997, rel=0.01)  # Reissner, a/h = 2


def test_a_concentric_stiffener_acts_as_a_thick_strip_of_its_area():
    strip = {"stiffener_spacing": 300, "eccentric": False}
    tall, squat = (
        tips(**strip, stiffener_height=h, stiffener_thickness=200 / h)["left"] for h in (40, 10)
    )
    assert tall["Y"] == pytest.approx(squat["Y"], rel=5e-3)
    assert tall["Y"] < tips(stiffeners=0)["left"]["Y"] - 0.02
    assert tall["Y_bending"] == pytest.approx(0, abs=1e-6)


def test_an_intact_stiffener_over_the_crack_shields_it_and_a_broken_one_loads_it():
    bare = tips(stiffeners=0)["left"]["Y"]
    intact, broken = (tips(stiffeners=1, broken=n)["right"] for n in (0, 1))
    assert intact["Y"] < 0.9 * bare < 1.1 * bare < broken["Y"]
    assert broken["Y_bending"] > intact["Y_bending"]


def test_a_short_slanted_crack_has_the_exact_mixed_modes():
    found = tips(10, angle=30)["right"]
    expected = (0.75, math.sqrt(3) / 4)
    assert (found["Y_vcct"], abs(found["Y_II_vcct"])) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"broken": 1}, "geometry.broken"),
        ({"stiffeners": 3, "stiffener_spacing": 400}, "geometry.stiffener_spacing"),
        ({"stiffener_spacing": 150}, "crack.length"),
        ({"stiffeners": 3, "angle": 10}, "crack.angle"),
    ],
)
def test_a_panel_that_cannot_exist_is_refused(keys, key):
    with pytest.raises(hullcrack.InputError) as caught:
        tips(**keys)
    assert caught.value.key == key


@pytest.mark.parametrize(
    ("distance", "eccentric", "moment", "expected"),
    [
        (25, False, False, 0.471814 / 0.6352),
        (37.5, False, False, (0.471814 + 0.4935291) / 2 / 0.6352),
        (200, True, False, 0.649487 / 0.634),
        (100, False, True, 0.258217 / 0.3230),
        (100, True, True, 1.15958163 / 2.1393),
    ],
)
def test_murthys_polynomials_worked_by_hand_at_a_share_of_a_tenth(
    distance, eccentric, moment, expected
):
    assert murthy_factor(0.1, distance, eccentric, moment) == pytest.approx(expected, rel=1e-5)
