import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize, stats

from benchmarks import lives_samples as samples
from benchmarks.lives_agreement import verdict
from labstair.stats.life import (
    FAMILIES,
    Lognormal,
    NoFit,
    ThreeTests,
    Weibull,
    b_life_intervals,
    choose,
    fit_distribution,
    in_order,
    ks_distance,
    level_numbers,
    median_ranks,
    simulated_tests,
    three_tests,
)
from labstair.stats.life._goodness import critical_r
from labstair.stats.life._life_fit import fit_samples

TRUTHS = {"lognormal": Lognormal(12.0, 0.4), "weibull2": Weibull(2.5, 1e5, 0.0), "weibull3": Weibull(2.0, 1e5, 1e5)}


def drawn(truth, size, seed=0, stopped=1e-12):
    life, stop = truth.quantile(np.random.default_rng(seed).random(size)), truth.quantile(1 - stopped)
    return in_order(np.minimum(life, stop), life <= stop)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_likelihood_is_never_below_scipys(family):
    verdicts = []
    for seed in range(6 if family == "weibull3" else 10):
        life, failed = samples.sample(seed)
        try:
            fit = fit_distribution(life, failed, family)
        except NoFit:
            continue
        with samples.quietly():
            theirs = samples.by_scipy(family, life, failed)
        ours = samples.frozen(fit)
        assert fit.log_likelihood(life, failed) == pytest.approx(samples.log_likelihood(ours, life, failed))
        verdicts.append(verdict(ours, theirs, life, failed))
    assert "lower" not in verdicts
    assert len(verdicts) >= 4
    assert family == "weibull3" or set(verdicts) == {"same"}


@pytest.mark.parametrize("seed", range(24))
def test_the_weibull_location_is_the_best_local_maximum_of_a_fine_search(seed):
    life, failed = samples.sample(seed, size=12)
    first = life[failed].min()
    heights = []
    for location in first * (1 - np.geomspace(1, 1e-6, 150)):
        beyond = life > location
        shifted = life[beyond] - location, failed[beyond]
        heights.append(fit_distribution(*shifted, "weibull2").log_likelihood(*shifted))
    peaks = [b for a, b, c in zip([-np.inf, *heights], heights, heights[1:], strict=False) if a <= b > c]
    if peaks:
        assert fit_distribution(life, failed, "weibull3").log_likelihood(life, failed) >= max(peaks) - 1e-9
    else:
        with pytest.raises(NoFit, match="no maximum"):
            fit_distribution(life, failed, "weibull3")


@pytest.mark.parametrize("method", ["likelihood", "correlation"])
@pytest.mark.parametrize("family", FAMILIES)
def test_known_parameters_are_recovered_with_a_third_censored(family, method):
    fit = fit_distribution(*drawn(TRUTHS[family], 20_000, stopped=0.33), family, method)
    assert vars(fit) == pytest.approx(vars(TRUTHS[family]), rel=0.03)


@pytest.mark.parametrize(
    ("shape", "scale", "location"), [(0.6353, 24938, 137488), (1.0819, 68908, 351846), (3.04, 72727, 0)]
)
def test_the_correlation_method_gives_back_the_scm415_papers_fits_from_seven_lives_on_them(shape, scale, location):
    failed = np.ones(7, dtype=bool)
    life = Weibull(shape, scale, location).quantile(median_ranks(failed))
    fit = fit_distribution(life, failed, "weibull3", "correlation")
    assert (fit.shape, fit.scale, fit.location) == pytest.approx((shape, scale, location), rel=1e-4, abs=0.1)
    assert three_tests(fit, life, failed).r == pytest.approx(1)


@given(seed=st.integers(0, 999), power=st.integers(-12, 8), family=st.sampled_from(FAMILIES))
def test_the_unit_of_life_changes_only_the_unit_of_the_answer(seed, power, family):
    life, failed = samples.sample(seed)
    try:
        fit = fit_distribution(life, failed, family)
    except NoFit:
        with pytest.raises(NoFit):
            fit_distribution(life * 10.0**power, failed, family)
    else:
        scaled = fit_distribution(life * 10.0**power, failed, family)
        assert scaled.quantile([0.1, 0.9]) / 10.0**power == pytest.approx(fit.quantile([0.1, 0.9]), rel=1e-5)


def test_ranks_allow_for_run_outs():
    # Johnson's ranks for F S F S F are 1, 2.25 and 4.125.
    failed = np.array([True, False, True, False, True])
    assert median_ranks(failed)[failed] == pytest.approx((np.array([1, 2.25, 4.125]) - 0.3) / 5.4)


@pytest.mark.parametrize("fit", [*TRUTHS.values(), Weibull(0.6, 5.0, 1.0), Weibull(40.0, 5.0, 0.0)])
def test_variation_and_skewness(fit):
    mean, variance, skewness = samples.frozen(fit).stats("mvs")
    assert (fit.variation, fit.skewness) == pytest.approx((variance**0.5 / mean, skewness))


def test_the_three_tests_choose_as_the_12cr_paper_does():
    assert critical_r(6) == pytest.approx(0.9633, abs=5e-5)
    # Tables 3 to 5: r, skewness, d1 and d2, and the tests that the paper marks as failed.
    at_600 = {
        "lognormal": ThreeTests(0.9946, 0.9636, 0.0527, 0.0146, 0.0032),
        "weibull2": ThreeTests(0.9977, 0.9636, -0.5005, -0.0088, 0.0193),
        "weibull3": ThreeTests(0.9990, 0.9636, 0.0416, 0.0003, 0.0065),
    }
    assert [each.fails for each in at_600.values()] == [("safe_tail",), ("physics",), ()]
    assert choose(at_600) == "weibull3"
    assert ThreeTests(0.9626, 0.9636, 0.1331, 0.0051, 0.0962).fails == ("total_fit",)
    at_600["weibull3"] = ThreeTests(0.97, 0.9636, 0.0416, 0.0003, 0.0065)
    assert choose(at_600) == "weibull3"


def test_the_tail_errors_are_rank_less_fit():
    life, failed = drawn(TRUTHS["lognormal"], 6)
    tests = three_tests(TRUTHS["lognormal"], life, failed)
    expected = np.array([0.7, 1.7]) / 6.4 - samples.frozen(TRUTHS["lognormal"]).cdf(life[:2])
    assert (tests.d1, tests.d2) == pytest.approx(expected)


def test_the_simulated_p_value_is_stricter_than_the_table_that_the_ss41_paper_uses():
    assert stats.ksone.isf(0.1, 18) == pytest.approx(0.2436, abs=5e-5)
    life, failed = drawn(Weibull(0.7, 1e5, 0.0), 18, seed=3)
    fit = fit_distribution(life, failed, "lognormal")
    table = stats.kstest(life, samples.frozen(fit).cdf)
    assert ks_distance(fit, life, failed) == pytest.approx(table.statistic)
    simulated = stats.goodness_of_fit(
        stats.norm, np.log(life), statistic="ks", n_mc_samples=3000, random_state=1
    ).pvalue
    p_value = simulated_tests(fit, life, failed, "lognormal", "likelihood").ks_p_value
    assert p_value == pytest.approx(simulated, abs=0.05)
    assert p_value < table.pvalue - 0.2


@pytest.mark.parametrize("size", [120, 1500])
def test_kolmogorov_smirnov_tells_a_wrong_law_from_the_right_one(size):
    life, failed = drawn(Weibull(1.3, 1e5, 2e5), size, stopped=0.1)
    wrong, right = (
        simulated_tests(fit_distribution(life, failed, each), life, failed, each, "likelihood").ks_p_value
        for each in ("weibull2", "weibull3")
    )
    assert wrong < 0.02 < right


@pytest.mark.parametrize("method", ["likelihood", "correlation"])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_simulation_fits_as_the_single_fit_does(family, method):
    life, failed = map(np.array, zip(*(drawn(TRUTHS[family], 50, seed, 0.2) for seed in range(8)), strict=True))
    fits, exists = fit_samples(life, failed, family, method)
    single = [
        float(ks_distance(fit_distribution(*each, family, method), *each)) for each in zip(life, failed, strict=True)
    ]
    assert exists.all()
    assert ks_distance(fits, life, failed) == pytest.approx(single, abs=0.004)


@pytest.mark.parametrize(
    ("family", "size", "stopped"), [(each, 6, 1e-12) for each in FAMILIES[:2]] + [(each, 25, 0.3) for each in FAMILIES]
)
def test_an_interval_holds_the_true_b10_about_as_often_as_it_says(family, size, stopped):
    truth, held = TRUTHS[family], []
    for seed in range(250):
        (low,), (high,) = b_life_intervals(*drawn(truth, size, seed, stopped), family, np.array([0.1]), 0.8)
        held.append(low <= truth.quantile(0.1) <= high)
    assert np.mean(held) == pytest.approx(0.8, abs=0.07)


@pytest.mark.parametrize("family", FAMILIES[:2])
def test_the_ends_of_a_censored_interval_lie_on_the_profile_likelihood(family):
    life, failed = drawn(TRUTHS[family], 30, stopped=0.5)
    fit, r = fit_distribution(life, failed, family), failed.sum()

    def cost(spread, end):
        centre = np.log(end) - spread * fit.score(0.1)
        other = Lognormal(centre, spread) if family == "lognormal" else Weibull(1 / spread, np.exp(centre), 0.0)
        return fit.log_likelihood(life, failed) - other.log_likelihood(life, failed)

    for (end,) in b_life_intervals(life, failed, family, np.array([0.1]), 0.95):
        fall = optimize.minimize_scalar(cost, bounds=(0.05, 3), args=(end,)).fun
        assert fall == pytest.approx(r / 2 * np.log1p(stats.t.ppf(0.975, r - 1) ** 2 / (r - 1)), rel=0.02)


@pytest.mark.parametrize(
    ("stress", "levels"),
    [
        ([283.1, 282.8, 303.2, 302.9, 303.2], [0, 0, 1, 1, 1]),
        ([283, 303, 283, 323, 600, 900], [0, 1, 0, 2, 3, 4]),
        ([1000, 1005, 1000, 1005], [0, 1, 0, 1]),
        ([300.1, 299.8, 300], [0, 0, 0]),
        ([176.4, 163.4, 130.7, 104.6, 85, 65.4, 45.8, 19.6], [7, 6, 5, 4, 3, 2, 1, 0]),
        ([], []),
    ],
)
def test_stresses_are_grouped_only_where_the_levels_are_plain(stress, levels):
    assert level_numbers(np.array(stress, dtype=float)).tolist() == levels
