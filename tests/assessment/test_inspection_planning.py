"""Annual probabilities, findings, plans and sweeps, where 1 / sqrt(a) falls at a lognormal rate."""

import json
import math

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import hullcrack
from hullcrack import Case, InputError, assess_reliability
from hullcrack.app.cli import app
from hullcrack.life.reliability.distribution import Distribution
from hullcrack.life.reliability.epochs import Epoch
from hullcrack.life.reliability.planning import Target, plan_dates

pytestmark = pytest.mark.filterwarnings("ignore::hullcrack.InputWarning")

RATE = 5e-9 * (30 * math.sqrt(math.pi / 1000)) ** 3 * 1e6 / 2
KEY = "reliability.inspections"


def lognormal(median, log_std):
    return {"distribution": "lognormal", "median": median, "log_std": log_std}


BASE = Case(
    geometry={"kind": "plate", "width": 1e6, "length": 1e7, "thickness": 10},
    crack={"kind": "centre"},
    fatigue={"m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(m)", "k_source": "feddersen"}
    | {"C": lognormal(5e-9, 0.5), "max_stress": 30, "initial_crack": 1, "final_crack": 50}
    | {"cycles_per_year": 1e6, "required_years": 24.5},
    reliability={"method": "importance-sampling", "samples": 6000},
)


def reliability(changes=None, **settings):
    changes = (changes or {}) | {f"reliability.{key}": value for key, value in settings.items()}
    return assess_reliability(BASE.with_values(changes), jobs=0)


def reaching(size, years, initial=1.0):
    """The probability that the crack has reached a size after so many years at the plain stress."""
    rate = (initial**-0.5 - size**-0.5) / np.maximum(years, 1e-9)
    return stats.norm.sf(np.log(rate / RATE) / 0.5)


def covered(table, prefix, exact):
    """Within half as much again as the 95% interval, so that a fair seed does not fail."""
    value, low, high = (table[f"{prefix}probability{end}"] for end in ("", "_low", "_high"))
    return np.all((exact >= value - 1.6 * (value - low)) & (exact <= value + 1.6 * (high - value)))


def test_the_annual_probability_is_the_hazard_down_to_the_rarest_years():
    found = reliability()
    table = found.to_frame("annual")
    assert list(table.years[-2:]) == [24, 24.5] and list(table.from_years[-2:]) == [23, 23.5]
    before, after = reaching(50, table.from_years), reaching(50, table.years)
    exact = (after - before) / (1 - before)
    assert covered(table, "", exact)
    assert (table.probability_high < 1.6 * exact)[exact > 1e-7].all()
    assert table.probability_high[0] < 1e-8
    assert found.summary()["annual"]["probability"] == table.probability.max()


def test_years_of_many_failures_are_as_sure_as_plain_counting_makes_them():
    table = reliability({"fatigue.required_years": 120}, method="all").to_frame("annual")
    before, after = reaching(50, table.from_years), reaching(50, table.years)
    exact = (after - before) / (1 - before)
    binomial = 2 * 1.96 * np.sqrt(exact * (1 - exact) / (6000 * (1 - before)))
    many = 6000 * (after - before) > 45
    assert many.sum() > 20
    assert ((table.probability_high - table.probability_low) < 1.4 * binomial)[many].all()
    assert ((table.probability_low <= exact) & (exact <= table.probability_high))[many].mean() > 0.9


def test_a_log_logistic_curve_of_detection():
    curve = Distribution(distribution="log-logistic", scale=0.4, shape=1.43).variable(0)
    sizes = np.array([0.0, 0.4, 1.0, 30.0])
    assert curve.probability_below(sizes) == pytest.approx(1 - 1 / (1 + (sizes / 0.4) ** 1.43))


def test_a_sure_inspection_is_planned_just_before_the_target_is_reached():
    found = reliability(annual_target=1e-5, detectable="0.5 cm", samples=20_000)
    years = np.arange(1, 25)
    first = years[reaching(50, years + 1) - reaching(50, years) > 1e-5][0]
    # A crack that is under 5 mm at one date cannot fail until 1.55 times that date.
    assert (first, found.inspection_years, found.holds_target) == (8, [8, 12, 18], True)
    table = found.to_frame("inspections")
    assert table.probability_of_finding[0] == pytest.approx(reaching(5, 8), rel=0.15)
    assert found.to_frame("annual").planned_probability_high.max() <= 1e-5


def test_an_earlier_inspection_is_added_where_the_latest_is_not_enough():
    lives = np.repeat([3.5, 99.0], [300, 99_700])
    epoch = Epoch(0.0, lives, np.zeros(lives.size))
    halves = Target(1e-3, lambda sizes: 0.5 * (sizes > 1))
    assert list(plan_dates(epoch, halves, 9, lambda time: 7 / lives)) == [2, 3]
    hopeless = Target(1e-4, halves.detection)
    assert plan_dates(epoch, hopeless, 9, lambda time: 7 / lives) == {}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "after year 8."),
        ({"detectable": 60}, "cannot meet it"),
        ({"method": "monte-carlo", "detectable": 5}, "raise reliability.samples"),
    ],
)
def test_a_target_that_is_not_held_is_never_said_to_be(settings, words):
    found = reliability(annual_target=1e-5, **settings)
    assert found.holds_target is False and words in found.verdict


def test_a_precise_measurement_settles_the_life_and_ends_the_planning():
    seen = {"years": 10, "measured": 3, "sizing_std": 0.003}
    found = reliability(inspections=[seen], annual_target=1e-4, detectable=2, step_months=1)
    rate = (1 - 3**-0.5) / 10
    assert found.to_frame("inputs").updated_median[0] == pytest.approx(5e-9 * rate / RATE, 1e-3)
    life, plan = (1 - 50**-0.5) / rate, found.summary()["plan"]
    assert life - 0.15 < plan["held_until_years"] < life
    assert plan["inspection_years"] == [] and "known to be there" in " ".join(found.warnings)


def test_a_crack_that_is_found_and_repaired_tells_of_the_next_one():
    seen = {"years": 10, "detectable": 2, "repaired": True, "crack_after_repair": 0.5}
    found = reliability(inspections=[seen])
    standing = reaching(2, 10) - reaching(50, 10)
    exact = (reaching(50, 14.5, initial=0.5) - reaching(50, 10)).clip(0) / standing
    assert exact == 0 == found.summary()["updated"]["probability"]
    found = reliability(inspections=[seen | {"crack_after_repair": 1.5}])
    exact = (reaching(50, 14.5, initial=1.5) - reaching(50, 10)) / standing
    assert covered(found.summary()["updated"], "", exact)


CALM_THEN_STORM = [{"max_stress": 15, "cycles": 1.2e7}, {"max_stress": 45, "cycles": 1e8}]


@pytest.mark.parametrize(
    ("changes", "years_at_plain_stress"),
    [
        ({"fatigue.max_stress": None, "fatigue.blocks": CALM_THEN_STORM}, 2 / 8 + 12.5 * 1.5**3),
        ({"fatigue.corrosion_rate": 0.2}, (0.51**-2 - 0.8**-2) / 0.04),
    ],
)
def test_a_repair_does_not_turn_back_the_loading_or_the_corrosion(changes, years_at_plain_stress):
    seen = {"years": 10, "repaired": True}
    found = reliability(changes, inspections=[seen], method="monte-carlo", samples=3000)
    assert covered(found.summary()["updated"], "", reaching(50, years_at_plain_stress))


def test_a_finding_that_the_inputs_hardly_allow_is_named_or_refused():
    seen = {"years": 4, "measured": 3, "sizing_std": 0.1}
    assert "far tails" in " ".join(reliability(inspections=[seen], samples=1000).warnings)
    with pytest.raises(InputError, match="the inputs cannot give"):
        reliability(inspections=[seen | {"measured": 0.4}], samples=1000)


def test_each_point_of_a_sweep_is_its_own_case():
    plate = {"kind": "plate", "width": lognormal(300, 0.05), "length": 2000, "thickness": 10}
    fixed = {"geometry": plate, "reliability.method": "form"}
    lists = {"fatigue.max_stress": [30, 40], "fatigue.C": lognormal([5e-9, 3e-9], 0.5)}
    found = reliability(fixed | lists)
    points = found.to_frame("points")
    assert found.summary()["swept"] == ["max_stress", "C.median"] and len(points) == 4
    alone = reliability(fixed | {"fatigue.max_stress": 40, "fatigue.C": lognormal(3e-9, 0.5)})
    assert points.probability[3] == alone.probability
    assert found.probability == points.probability[1] == points.probability.max()
    assert set(found.to_frame().max_stress) == {30, 40}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"reliability.detectable": 3}, "reliability.detectable"),
        ({"reliability.annual_target": 0}, "reliability.annual_target"),
        ({"reliability.annual_target": []}, "reliability.annual_target"),
        ({"reliability.annual_target": 1e-4, "reliability.method": "form"}, "reliability.method"),
        (
            {"reliability.annual_target": 1e-4}
            | {"fatigue.required_years": None, "fatigue.required_cycles": 1e7},
            "reliability.annual_target",
        ),
        ({KEY: [{"years": 5}]}, f"{KEY}.detectable"),
        ({KEY: [{"years": 5, "measured": 3}]}, f"{KEY}.sizing_std"),
        ({KEY: [{"years": 5, "measured": lognormal(3, 0.1)}]}, f"{KEY}.measured"),
        ({KEY: [{"years": 5, "measured": 3, "sizing_std": 1, "found": False}]}, f"{KEY}.found"),
        (
            {KEY: [{"years": 5, "detectable": 3, "crack_after_repair": 1}]},
            f"{KEY}.crack_after_repair",
        ),
        (
            {KEY: [{"years": 5, "repaired": True, "crack_after_repair": 60}]},
            f"{KEY}.crack_after_repair",
        ),
        ({"fatigue.max_stress": list(range(20, 230))}, "reliability"),
    ],
)
def test_bad_input_is_refused_by_key(changes, key):
    with pytest.raises(InputError) as caught:
        reliability(changes)
    assert caught.value.key == key


def test_the_command_on_the_example_plans_for_each_of_two_targets(tmp_path):
    case = hullcrack.init("inspection-plan", out=tmp_path)
    lists = "annual_target = [1e-3, 1e-4]\nsamples = 8000"
    case.write_text(case.read_text().replace("annual_target = 1e-4", lists))
    done = CliRunner().invoke(app, ["reliability", str(case), "--out", str(tmp_path / "out")])
    assert done.exit_code == 0, done.output
    lax, strict = json.loads((tmp_path / "out/summary.json").read_text())["points"]
    assert 0 < lax["inspections"] < strict["inspections"] and strict["holds_target"]
    names = {path.name for path in (tmp_path / "out").rglob("*")}
    assert {"annual.csv", "inspections.csv", "points.csv", "annual.png", "points.png"} <= names
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert all(words in page for words in ("Assumptions", "log-logistic", "Bayes"))


def test_a_target_that_is_exceeded_later_is_not_blamed_on_the_samples():
    scatter = {"distribution": "lognormal", "median": 1, "cov": 0.3}
    fatigue = {
        "weibull": {"shape": 1, "stress_range": 200},
        "cycles_per_year": 5e6,
        "required_years": 20,
        "sn": {"curve": "FAT 80", "damage_limit": scatter},
    }
    plate = {"kind": "plate", "width": 800, "length": 3000, "thickness": 25}
    settings = {"samples": 2000, "annual_target": 1e-3}
    found = assess_reliability({"geometry": plate, "fatigue": fatigue, "reliability": settings})
    assert "By year 20 it is exceeded" in found.verdict and "samples" not in found.verdict
