"""The bound against campaigns that its calibration never saw."""

import numpy as np
import pytest
from scipy.special import ndtri

import labstair
from labstair.analysis import Observation, SeriesData
from labstair.analysis.strength import analyse_strength
from labstair.stats.strength import IACS, RULES, Claim, Step, calibrate, customary, lower_bounds, posterior
from tests.stats.thresholds import simulated

CAMPAIGNS = 3000


def campaigns(rule, n, sigma, reliability=0.9, off=0, count=CAMPAIGNS):
    random = np.random.default_rng(20)
    mean = off + random.uniform(-2, 2, count)
    strengths = mean[:, None] + sigma * random.standard_normal((count, n))
    return strengths, RULES[rule].simulate(strengths, reliability), mean - ndtri(reliability) * sigma


@pytest.mark.parametrize(
    ("rule", "n", "claim", "off"),
    [
        ("staircase", 15, Claim(), 0),
        ("staircase", 15, Claim(), -7),
        ("adaptive", 15, Claim(), 0),
        ("adaptive", 15, Claim(), 8),
        ("iacs", 5, Claim(), 2),
        ("adaptive", 9, Claim(0.99, 0.8, (1, 4)), 0),
    ],
)
def test_at_the_widest_scatter_the_bound_holds_as_often_as_it_says_and_little_more(rule, n, claim, off):
    _, data, truth = campaigns(rule, n, claim.scatter[1], claim.reliability, off)
    misses = np.mean(lower_bounds(data, claim, calibrate(RULES[rule], n, claim, claim.reliability)) > truth)
    assert 0.5 < misses / (1 - claim.confidence) < 1.2


@pytest.mark.parametrize(("rule", "most"), [("staircase", 2.6), ("adaptive", 1.9)])
def test_the_bound_is_not_needlessly_low(rule, most):
    _, data, truth = campaigns(rule, 15, 1)
    assert np.median(truth - lower_bounds(data, Claim(), calibrate(RULES[rule], 15, Claim(), 0.9))) < most


def test_the_bound_holds_where_many_pieces_make_the_likelihood_sharper_than_its_grid():
    _, data, truth = campaigns("staircase", 1500, 0.8, count=200)
    assert np.mean(lower_bounds(data, Claim(scatter=(0.5, 8)), None) > truth) < 0.05


def test_the_bound_for_any_rule_survives_stopping_at_its_best():
    _, data, truth = campaigns("staircase", 20, 2, count=1000)
    highest = np.fmax.reduce([lower_bounds(data.first(n), Claim(), None) for n in range(1, 21)])
    assert 0 < np.mean(highest > truth) < 0.05


def test_the_adaptive_rule_needs_fewer_specimens_than_dixon_mood():
    _, adaptive, truth = campaigns("adaptive", 15, 1.4)
    usual = customary(RULES["staircase"], campaigns("staircase", 22, 1.4)[1])
    assert np.mean((posterior(adaptive).quantile(0.9) - truth) ** 2) < np.mean(
        (usual.mean - 1.28 * usual.std - truth) ** 2
    )


@pytest.mark.parametrize(("sigma", "off", "most"), [(1, 40, 0.6), (1, -40, 0.6), (8, 0, 0.6), (0.2, 0, 1)])
def test_the_adaptive_rule_recovers_from_bad_guesses(sigma, off, most):
    _, data, truth = campaigns("adaptive", 30, sigma, off=off, count=200)
    assert np.median(np.abs(posterior(data).quantile(0.9) - truth)) < most * sigma


@pytest.mark.parametrize(("rule", "n"), [("staircase", 15), ("adaptive", 15), ("adaptive", 36)])
def test_simulated_campaigns_take_the_levels_that_suggest_gives(rule, n):
    strengths, data, _ = campaigns(rule, n, 1.5, count=8)
    for row, pieces in enumerate(strengths):
        stress, failed = [], []
        for strength in 70 + 0.3 * pieces:
            stress.append(labstair.suggest(stress, failed, method=rule, start=70, step=0.3))
            failed.append(strength <= stress[-1])
        assert stress == pytest.approx(70 + 0.3 * np.where(failed, data.high[row], data.low[row]))


@pytest.mark.parametrize(
    ("rule", "n", "claim"), [("staircase", 12, Claim()), ("iacs", 5, Claim(0.95)), ("adaptive", 15, Claim())]
)
def test_the_stored_thresholds_are_what_the_simulation_gives(rule, n, claim):
    stored = calibrate(RULES[rule], n, claim, 0.9).enough
    assert np.mean(np.abs(stored - simulated(RULES[rule], n, claim))) < 0.02  # rounding differs between processors


@pytest.mark.parametrize("rule", ["staircase", "iacs"])
def test_dixon_mood_of_many_is_dixon_mood_of_each(rule):
    data = campaigns(rule, 7, 1.5, count=40)[1]
    usual = customary(RULES[rule], data)
    for row in range(data.campaigns):
        ends = [(end, failed, piece) for piece in range(7) for end, failed in ((data.low, False), (data.high, True))]
        tests = [Observation(100 + float(e[row, p]), f, piece=p) for e, f, p in ends if np.isfinite(e[row, p])]
        each = analyse_strength(SeriesData(observations=tuple(tests), step=Step(1))).dixon_mood
        assert (usual.mean[row] + 100, usual.std[row]) == pytest.approx(
            (each.mean, each.std) if each else (np.nan, np.nan), nan_ok=True
        )


def test_the_tests_of_an_iacs_campaign_are_counted():
    # 0 O, 1 O, 2 X; then 0 X; then -2 O, -1 X.
    assert IACS.runouts(IACS.simulate(np.array([[1.5, -0.5, -1.5]]), 0.9)) == 3
