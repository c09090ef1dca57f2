import numpy as np
import pytest
from scipy import integrate, optimize, stats

from benchmarks.lives_speed import laminate
from labstair.stats.life import (
    VARIABLES,
    LifeModel,
    NoFit,
    QuantileLines,
    Weibull,
    basquin,
    deviates,
    lack_of_fit,
    level_numbers,
    pooled_weibull,
    random_limit,
    semilog,
)
from labstair.stats.life._random_limit import RandomLimit, _terms
from tests.published import E739, PROPELLERS


def test_the_e739_example():
    strain, life = np.array(E739)
    failed, levels = np.ones(9, dtype=bool), level_numbers(strain)
    line = basquin(strain, life, failed).line
    assert (round(line.intercept, 5), round(line.slope, 5), round(line.sigma**2, 6)) == (-0.24474, -1.45144, 0.011195)
    test = lack_of_fit(np.log10(strain), life, failed, levels)
    assert (round(test.f, 2), round(test.critical, 2)) == (3.62, 5.79)
    x = np.log10(strain)
    half = np.sqrt(2 * stats.f.ppf(0.95, 2, 7) * 0.011195 * (1 / 9 + (x.mean() + 2) ** 2 / (9 * x.var())))
    assert np.diff(line.band(np.array(-2.0), 0.95))[0] == pytest.approx(2 * half, rel=1e-4)


@pytest.mark.parametrize("name", PROPELLERS)
def test_the_propeller_lines(name):
    stress, life, printed = PROPELLERS[name]
    line = semilog(np.array(stress), np.array(life), np.ones(len(life), dtype=bool)).line
    assert (line.intercept, line.slope) == pytest.approx(printed, abs=0.01)


def test_a_censored_line_has_the_greatest_likelihood():
    stress, life, failed = laminate(8)
    line, x, y = basquin(stress, life, failed).line, np.log10(stress / 300), np.log10(life)

    def cost(theta):
        law = stats.norm(theta[0] + theta[1] * x, np.exp(theta[2]))
        return -np.where(failed, law.logpdf(y), law.logsf(y)).sum()

    at_300, slope, ln_sigma = optimize.minimize(cost, [6, -10, 0]).x
    r = failed.sum()
    assert r < len(life)
    expected = at_300, slope, np.exp(ln_sigma) * np.sqrt(r / (r - 2))
    assert (line.intercept + line.slope * np.log10(300), line.slope, line.sigma) == pytest.approx(expected, rel=1e-4)


def test_lack_of_fit_with_run_outs_rejects_a_bent_curve_and_seldom_a_straight_one():
    stress, life, failed = laminate(25)
    levels, rejected = level_numbers(stress), 0
    assert lack_of_fit(np.log10(stress), life, failed, levels).p_value < 0.01
    for seed in range(100):
        life = np.random.default_rng(seed).lognormal(np.log(2e7) - 16 * np.log(stress / 270), 0.5)
        rejected += lack_of_fit(np.log10(stress), np.minimum(life, 2e7), life < 2e7, levels).p_value < 0.05
    assert 1 <= rejected <= 11


def test_the_pooled_weibull_curve_recovers_a_known_one():
    stress, shape, scale = np.repeat([600.0, 580, 560, 540], 3000), 2.2, 0.3
    scatter = Weibull(shape, scale, -scale * np.log(2) ** (1 / shape))
    life = (stress / 1200) ** (1 / -0.06) * 10 ** scatter.quantile(np.random.default_rng(0).random(len(stress)))
    failed = life < 8e5
    curve = pooled_weibull(stress, np.minimum(life, 8e5), failed, level_numbers(stress))
    assert not failed.all()
    assert vars(curve.scatter) == pytest.approx(vars(scatter), rel=0.04)
    assert curve.life(np.array([560.0]), 0.1) == pytest.approx(
        (560 / 1200) ** (1 / -0.06) * 10 ** scatter.quantile(0.1), rel=0.01
    )
    assert curve.stress(curve.life(stress[:1], 0.1), 0.1) == pytest.approx(600)


def test_the_pooled_shape_is_kept_above_one():
    stress = np.repeat([600.0, 540], 40)
    life = (stress / 1200) ** -16 * 10 ** (0.2 * np.random.default_rng(0).weibull(0.6, 80))
    assert 1 < pooled_weibull(stress, life, life > 0, level_numbers(stress)).scatter.shape < 1.01


def test_the_scm415_papers_table_does_not_give_its_printed_lines():
    # Table 4, the nitro-carburised steel's lives to fracture; eq. 5 prints S = 1536.455 - 198.872 log N at 50 %.
    lines = QuantileLines((580, 630), (Weibull(3.0437, 72727.0, 0.0), Weibull(2.6408, 19464.0, 18648.0)))
    medians = 72727 * np.log(2) ** (1 / 3.0437), 18648 + 19464 * np.log(2) ** (1 / 2.6408)
    assert lines.life(np.array([580, 630]), 0.5) == pytest.approx(medians)
    assert lines.line(0.5) == pytest.approx((1511.8, -193.7), abs=0.1)


@pytest.mark.parametrize(("sigma", "limit_sigma"), [(0.29, 0.031), (0.01, 0.1), (1.0, 0.001)])
@pytest.mark.parametrize("stress", [205, 220, 270, 380])
def test_the_random_limit_likelihood_is_the_integral_that_it_stands_for(sigma, limit_sigma, stress):
    model, x = RandomLimit(37.18, -5.1, sigma, 5.366, limit_sigma), np.log(stress)
    y = 37.18 - 5.1 * np.log(max(stress - 214, 5)) + 0.2
    v = np.linspace(5.366 - 10 * limit_sigma, min(x - 1e-9, 5.366 + 10 * limit_sigma), 40_001)
    v = v if v[0] < v[-1] else np.full(3, x - 1)
    given, weight = stats.norm(37.18 - 5.1 * np.log(stress - np.exp(v)), sigma), stats.norm.pdf(v, 5.366, limit_sigma)
    density, failing = (integrate.trapezoid(each * weight, v) for each in (given.pdf(y), given.cdf(y)))
    terms, _ = _terms(model, np.array([x, x]), np.array([y, y]), np.array([True, False]))
    assert np.exp(terms) == pytest.approx([density, 1 - failing], rel=2e-4, abs=1e-9)


def test_the_random_limit_is_recovered_and_its_quantiles_hold():
    fit = random_limit(*laminate(60))
    assert abs(fit.limit_mu - 5.366) < 2.5 * fit.limit_mu_error < 0.2
    assert (fit.sigma, fit.limit_sigma) == pytest.approx((0.2895, 0.0314), rel=0.3)
    stress, life, _ = laminate(4000)
    b10 = fit.life(np.array([300.0]), 0.1)
    assert np.mean(life[stress == 300] < b10) == pytest.approx(0.1, abs=0.03)
    assert fit.stress(b10, 0.1) == pytest.approx(300)
    assert fit.life(np.array([150.0]), 0.1) == np.inf


def test_a_curve_that_bends_the_other_way_shows_no_limit():
    stress = np.repeat([400.0, 300, 200, 100], 8)
    life = np.random.default_rng(0).lognormal(18 - stress**2 / 20_000, 0.2)
    with pytest.raises(NoFit, match="no fatigue limit"):
        random_limit(stress, life, life > 0)


def hbsc1(stress):
    means = {"stress": stress, "damage": 1, "uncertainty": 1, "intercept": 316.12}
    return LifeModel(-42.12, means, dict.fromkeys(VARIABLES, 0.1))


def test_the_monte_carlo_life_of_hbsc1():
    model = hbsc1(120)
    assert (round(model.mean, 3), round(model.variance**0.5, 3)) == (4.656, 0.975)
    logs = model.log_lives(deviates(400_000, 1))
    assert (logs.mean(), logs.std()) == pytest.approx((4.656, 0.975), abs=0.004)


def test_the_propeller_papers_findings():
    def widening(stress, variable):
        drawn, model = deviates(10_000, 0), hbsc1(stress)
        return model.with_cov(variable, 0.3).log_lives(drawn).std() / model.log_lives(drawn).std()

    assert min(widening(120, "intercept"), widening(30, "intercept")) > 2
    for variable in ("stress", "uncertainty"):
        assert widening(30, variable) < 1.03
        assert widening(120, variable) > 1.25
    assert max(VARIABLES, key=hbsc1(120).variance_fraction) == "intercept"
