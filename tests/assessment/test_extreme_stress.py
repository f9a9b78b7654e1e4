"""An extreme stress decides fracture and collapse, and leaves the growth alone."""

import math

import numpy as np
import pytest
from scipy import stats

from hullcrack import assess_life, assess_reliability

pytestmark = pytest.mark.filterwarnings("ignore::hullcrack.InputWarning")
PLATE = {"kind": "plate", "width": 1000, "length": 4000, "thickness": 10}
LAW = {"C": 1e-8, "m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(m)", "initial_crack": 5}


@pytest.fixture
def case(tmp_path):
    def make(y=1, material=None, **keys):
        (tmp_path / "y.csv").write_text(f"a,Y\n1,{y}\n900,{y}\n")
        fatigue = LAW | {"k_source": str(tmp_path / "y.csv"), "max_stress": 60} | keys
        material = material or {"fracture_toughness": 80}
        return {"geometry": PLATE, "material": material, "fatigue": fatigue}

    return make


def paris_life(first, last, stress=60):
    return 2 * (first**-0.5 - last**-0.5) / (1e-8 * (stress * math.sqrt(math.pi / 1000)) ** 3)


def critical(stress):
    return 1000 / math.pi * (80 / stress) ** 2


@pytest.mark.parametrize("factor", [1, 1.2])
def test_the_crack_grows_by_the_cycles_and_fractures_under_the_extreme(case, factor):
    life = assess_life(case(extreme_stress="0.2 GPa", stress_factor=factor))
    last = critical(200 * factor)
    assert life.summary()["critical_crack_mm"] == pytest.approx(last)
    assert life.cycles == pytest.approx(paris_life(5, last, 60 * factor))
    row = life.to_frame().iloc[-1]
    assert row["K_extreme_MPa_sqrt_m"] == pytest.approx(80)
    assert row["K_max_MPa_sqrt_m"] == pytest.approx(80 * 60 / 200)


def test_the_net_section_collapses_under_the_extreme(case):
    life = assess_life(case(material={"yield_strength": 300}, extreme_stress=240))
    assert (life.stopped_by, life.summary()["final_crack_mm"]) == ("collapse", pytest.approx(200))


def test_a_negative_extreme_breaks_a_crack_that_compression_opens(case):
    life = assess_life(case(y=-1, max_stress=0, min_stress=-60, extreme_stress=-200))
    assert life.cycles == pytest.approx(paris_life(5, critical(200)))


def test_each_stress_has_its_own_plastic_zone(case):
    steel = {"fracture_toughness": 80, "yield_strength": 400}
    life = assess_life(case(material=steel, extreme_stress=200, plastic_zone="plane-stress"))
    last = critical(200) - 1000 / (2 * math.pi) * (80 / 400) ** 2
    longer = 1 / (1 - (60 / 400) ** 2 / 2)  # Irwin's crack over the real one, in service
    assert life.summary()["final_crack_mm"] == pytest.approx(last)
    assert life.cycles == pytest.approx(paris_life(5, last) / longer**1.5)


def test_blocks_keep_their_order_and_an_extreme_below_them_is_named(case):
    blocks = [{"max_stress": 150, "cycles": 1e4}, {"max_stress": 60, "cycles": 1e9}]
    life = assess_life(case(max_stress=None, blocks=blocks, extreme_stress=100))
    rest = paris_life(5, critical(100)) - 1e4 * (150 / 60) ** 3
    assert life.cycles == pytest.approx(1e4 + rest)
    assert any("itself reaches 150" in note for note in life.warnings)


def test_an_uncertain_extreme_gives_the_chance_that_it_exceeds_the_strength(case):
    scatter = {"distribution": "normal", "mean": 180, "std": 20}
    tables = case(extreme_stress=scatter, required_cycles=paris_life(5, critical(220)))
    found = assess_reliability(tables | {"reliability": {"method": "form"}})
    assert np.isclose(stats.norm.sf(found.index), stats.norm.sf(2), rtol=1e-3)


@pytest.mark.parametrize(
    ("keys", "counts"),
    [
        ({}, False),
        ({"mean_stress": -50}, False),
        ({"stress_range": None, "weibull": {"shape": 1, "stress_range": 250}}, False),
        ({"extreme_stress": None}, True),
        ({"extreme_stress": -200}, True),
        ({"tensile_only": True, "mean_stress": 10}, True),
        ({"stress_range": None, "max_stress": 60}, True),
        ({"y": -1, "mean_stress": -50}, True),
    ],
    ids=str,
)
def test_a_mean_stress_is_named_just_where_it_changes_nothing(case, keys, counts):
    welded = {"max_stress": None, "stress_range": 60, "tensile_only": False}
    keys = welded | {"extreme_stress": 200, "mean_stress": 40} | keys
    life, other = (assess_life(case(**keys | more)) for more in ({}, {"mean_stress": -5}))
    assert (life.cycles != pytest.approx(other.cycles, rel=1e-6)) == counts
    assert any("fatigue.mean_stress has no effect" in text for text in life.warnings) != counts


def test_the_mean_stresses_of_conditions_are_named_too(case):
    conditions = [{"share": 0.5, "stress_range": 60, "mean_stress": mean} for mean in (40, -20)]
    keys = {"max_stress": None, "tensile_only": False, "conditions": conditions}
    life = assess_life(case(extreme_stress=200, **keys))
    assert life.cycles == pytest.approx(paris_life(5, critical(200)))
    assert any("fatigue.conditions.mean_stress has no effect" in text for text in life.warnings)
