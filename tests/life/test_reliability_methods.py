import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from hullcrack.life.reliability.distribution import Distribution
from hullcrack.life.reliability.form import form, sorm
from hullcrack.life.reliability.sampling import Lives, Tally, draws
from hullcrack.life.reliability.variables import Joint, Variable
from hullcrack.model.errors import InputError


@given(st.floats(60, 400), st.floats(-0.9, 0.9))
def test_form_is_exact_on_a_linear_limit_state(resistance, correlation):
    variables = {"R": Variable(stats.norm(resistance, 20)), "S": Variable(stats.norm(150, 30))}
    joint = Joint(variables, {("R", "S"): correlation})

    def margin(points):
        values = joint.values(points)
        return values["R"] - values["S"]

    design = form(margin, 2)
    exact = (resistance - 150) / math.sqrt(20**2 + 30**2 - 2 * correlation * 20 * 30)
    assert design.index == pytest.approx(exact, abs=1e-9)
    assert sorm(margin, design) == pytest.approx(stats.norm.sf(exact), rel=1e-7)


@pytest.mark.parametrize("curvature", [0.2, -0.1])
@pytest.mark.parametrize("side", [1, -1])
def test_sorm_is_close_on_a_parabola_where_form_is_not(curvature, side):
    def margin(u):
        along, across = (u[0] + u[1]) / 2**0.5, (u[0] - u[1]) / 2**0.5
        return side * (3 - along + curvature / 2 * across**2 + 0 * u[2])

    tail = integrate.quad(
        lambda v: stats.norm.pdf(v) * stats.norm.sf(3 + curvature / 2 * v**2), -9, 9
    )[0]
    design = form(margin, 3)
    second = sorm(margin, design)
    assert design.index == pytest.approx(3 * side, abs=1e-4)
    assert min(second, 1 - second) == pytest.approx(tail, rel=0.015)
    assert abs(stats.norm.sf(3) / tail - 1) > 0.15


def estimate(index, samples, seed, centres=None):
    tally = Tally(1)
    for points, weights in draws(2, samples, seed, centres):
        tally.add(points[:1] > index, weights)
    return tally.shares()[0]


@pytest.mark.parametrize(("index", "centres"), [(1.5, None), (5.0, np.array([[5.0, 0]]))])
def test_the_interval_covers_the_truth_95_times_in_100(index, centres):
    found = [estimate(index, 2000, seed, centres) for seed in range(300)]
    covered = np.mean([one.low < stats.norm.sf(index) < one.high for one in found])
    assert 0.92 < covered < 0.985
    assert found[0] == estimate(index, 2000, 0, centres)
    assert len(set(found)) > 30


def test_no_failure_in_many_samples_gives_the_exact_upper_limit():
    found = estimate(9.0, 10_000, 0)
    assert (found.value, found.low, found.high) == (0, 0, pytest.approx(1 - 0.025**1e-4))


def test_lives_in_classes_give_the_moments_and_quantiles_of_the_sample():
    sample, lives = (
        np.append(np.random.default_rng(0).lognormal(12, 0.5, 50_000), [0.0] * 500),
        Lives(),
    )
    for part in np.array_split(sample, 7):
        lives.add(part)
    assert (lives.mean, lives.std) == pytest.approx((sample.mean(), sample.std(ddof=1)))
    shares = [0.005, 0.05, 0.5, 0.95]
    assert list(map(lives.quantile, shares)) == pytest.approx(np.quantile(sample, shares), 1e-3)


@pytest.mark.parametrize("family", ["normal", "lognormal", "weibull", "gumbel", "gamma"])
def test_a_distribution_has_the_moments_it_was_given(family):
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    values = Distribution(distribution=family, mean=8, cov=0.3).variable().values(nodes)
    mean = np.average(values, weights=weights)
    std = math.sqrt(np.average((values - mean) ** 2, weights=weights))
    assert (mean, std) == pytest.approx((8, 2.4), rel=1e-6)


def test_a_cut_off_normal_is_the_truncated_one():
    variable = Distribution(distribution="normal", mean=1, std=1, high=3).variable(low=0)
    scores = np.array([-4.0, 0, 2])
    expected = stats.truncnorm(-1, 2, loc=1).ppf(stats.norm.cdf(scores))
    assert variable.values(scores) == pytest.approx(expected)
    assert variable.probability_below(expected) == pytest.approx(stats.norm.cdf(scores))


def test_correlated_lognormals_take_the_known_correlation_of_their_logarithms():
    variables = {"x": Variable(stats.lognorm(0.5)), "y": Variable(stats.lognorm(0.8, scale=1e-12))}
    spread = math.sqrt(math.expm1(0.25) * math.expm1(0.64))
    factor = Joint(variables, {("x", "y"): 0.6}).factor
    assert factor[1, 0] == pytest.approx(math.log1p(0.6 * spread) / 0.4)
    with pytest.raises(InputError, match="can correlate only from"):
        Joint(variables, {("x", "y"): -0.9})


def test_correlations_that_contradict_each_other_are_refused():
    variables = dict.fromkeys("xyz", Variable(stats.norm()))
    with pytest.raises(InputError, match="contradict"):
        Joint(variables, of_scores={("x", "y"): 0.9, ("y", "z"): 0.9, ("x", "z"): -0.9})
