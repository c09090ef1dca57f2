"""Pascual and Meeker's random-fatigue-limit model: ln N = b0 + b1 ln(S - limit) + sigma e, with ln limit normal.

The likelihood integrates over the limit. Either scatter can be far the narrower, so each specimen gets its own Gauss
points, laid between the quantiles of both. They are laid in u = ln(limit / (S - limit)), in which both are smooth.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr

from labstair.base import Hint, Setting, _
from labstair.stats.life._censored import LN_ROOT_TWO_PI, Flags, Floats, NoFit, distinct, normal_log_likelihood
from labstair.stats.life._distributions import exp
from labstair.stats.life._sn_lines import LN10, basquin

_QUANTILES = np.array([-9, -6, -3.8, -1.8, 0, 1.8, 3.8, 6, 9])
_FIXED = np.array([-30, -8, -3, 0, 3, 6, 10, 16.0])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_EDGE = 30
# Below these a scatter is as good as absent.
LEAST_SIGMA, LEAST_LIMIT_SIGMA = 0.005, 0.0005
# The gain in log-likelihood over a straight line below which the data show no limit at all.
_NO_GAIN = 0.05
_CLEARLY_WORSE = 2.0
MAX_SPECIMENS = 5000
_PART = 140


@dataclass(frozen=True)
class RandomLimit:
    b0: float
    b1: float
    sigma: float
    limit_mu: float
    limit_sigma: float
    log_likelihood: float = math.nan  # of ln N, and so the same in any unit of life
    gain: float = math.nan  # over Basquin's line
    limit_mu_error: float = math.nan

    def failing(self, stress: Floats, life: Floats) -> Floats:
        """The fraction that has failed by this life."""
        if not len(stress):
            return stress
        return -np.expm1(_terms(self, np.log(stress), np.log(life), np.zeros(len(stress), dtype=bool))[0])

    def life(self, stress: Floats, probability: float) -> Floats:
        """Infinite where fewer than this fraction ever fail."""
        low, high = np.full(len(stress), -50.0), np.full(len(stress), 250.0)
        for __ in range(36):
            middle = (low + high) / 2
            past = self.failing(stress, np.exp(middle)) > probability
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        ever = ndtr((np.log(stress) - self.limit_mu) / self.limit_sigma) > probability
        return np.where(ever & (high < 250), np.exp(high), np.inf)

    def stress(self, life: Floats, probability: float) -> Floats:
        low, high = np.full(len(life), self.limit_mu - 20), np.full(len(life), self.limit_mu + 20)
        for __ in range(34):
            middle = (low + high) / 2
            past = self.failing(np.exp(middle), life) > probability
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        return np.where(high < self.limit_mu + 20, np.exp(high), np.inf)


def random_limit(stress: Floats, life: Floats, failed: Flags) -> RandomLimit:
    if failed.sum() < 6 or distinct(stress[failed]) < 3:
        raise NoFit(_("Its five constants need 6 failures or more, spread over three levels or more."))
    if len(life) > MAX_SPECIMENS:
        raise NoFit(_("It takes at most {max_specimens:,} specimens.", max_specimens=MAX_SPECIMENS))
    line, r = basquin(stress, life, failed).line, int(failed.sum())
    if not line.sigma:
        raise NoFit(_("The failures lie exactly on a straight line, which has no fatigue limit."))
    x, y = np.log(stress), np.log(life)
    sigma = line.sigma * LN10 * math.sqrt((r - 2) / r)
    straight = float(normal_log_likelihood((y - line.intercept * LN10 - line.slope * x) / sigma, sigma, failed))
    (x, y, flags), repeats = np.unique(np.stack([x, y, failed]), axis=1, return_counts=True)
    outcomes, failed, top = failed, flags > 0, float(x.max())

    # The search moves the life at the top stress, not b0, which is far from any data.
    def model(theta: Floats) -> RandomLimit:
        at_top, b1, ln_sigma, mu, ln_limit_sigma = theta.tolist()
        return RandomLimit(at_top - b1 * _margin(top, mu), b1, math.exp(ln_sigma), mu, math.exp(ln_limit_sigma))

    def cost(theta: Floats) -> tuple[float, Floats]:
        terms, slopes = _terms(model(theta), x, y, failed)
        gradient = slopes @ repeats
        gradient[1] -= gradient[0] * _margin(top, theta[3])
        gradient[3] += gradient[0] * theta[1] / math.expm1(top - theta[3])
        return -float(terms @ repeats) / r, -gradient / r

    lowest = float(x[failed].min())
    bounds = np.array(
        [
            (y.min() - 50, y.max() + 50),
            (-100, -1e-3),
            (math.log(LEAST_SIGMA), 3),
            (lowest - 5, top - 1e-3),
            (math.log(LEAST_LIMIT_SIGMA), 0),
        ]
    )
    options = {"maxiter": 400, "ftol": 1e-13, "gtol": 1e-7, "maxcor": 20}
    starts = _start_from_a_part(stress, life, outcomes, top) or _starts(x[failed], y[failed], top)
    searches = [
        minimize(cost, np.clip(start, *bounds.T), jac=True, method="L-BFGS-B", bounds=bounds, options=options)  # type: ignore[call-overload]
        for start in starts
    ]
    searches.sort(key=lambda search: search.fun)
    # A search that ends against a bound has found no maximum. One that did stands, unless it is clearly worse.
    near = (each for each in searches if (each.fun - searches[0].fun) * r < _CLEARLY_WORSE)
    best = next((each for each in near if _settled(each.x, each.jac, bounds)), searches[0])
    theta, gain, free = best.x, -best.fun * r - straight, best.x > bounds[:, 0] + 1e-6
    if gain < _NO_GAIN or theta[3] < bounds[3, 0] + 1:
        raise NoFit(
            _("The data show no fatigue limit: a straight line fits them as well."),
            Hint(_("Use the straight line."), Setting("model", "basquin")),
        )
    if not _settled(theta, best.jac, bounds):
        raise NoFit(_("The data do not fix its five constants."), Hint(_("Add failures at higher levels.")))
    # The curvature in the constants that are not held at a bound, with the limit's mean first.
    nudges = 1e-4 * np.eye(5)[[index for index in (3, 0, 1, 2, 4) if free[index]]]
    information = r * np.array([nudges @ (cost(theta + each)[1] - cost(theta - each)[1]) for each in nudges]) / 2e-8
    variance = np.linalg.pinv((information + information.T) / 2)[0, 0]
    found = model(theta)
    return RandomLimit(
        *(found.b0, found.b1, found.sigma, found.limit_mu, found.limit_sigma),
        log_likelihood=straight + gain,
        gain=gain,
        limit_mu_error=math.sqrt(variance) if variance > 0 else math.nan,
    )


def _settled(theta: Floats, gradient: Floats, bounds: Floats) -> bool:
    """Whether the search is at a maximum, where only the two scatters may rest on their floors."""
    free = theta > bounds[:, 0] + 1e-6
    return bool(free[[0, 1, 3]].all() and (theta < bounds[:, 1] - 1e-6).all() and np.abs(gradient[free]).max() < 1e-2)


def _margin(ln_stress: float, ln_limit: float) -> float:
    return ln_stress + math.log(-math.expm1(ln_limit - ln_stress))


def _start_from_a_part(stress: Floats, life: Floats, failed: Flags, top: float) -> list[list[float]]:
    """Many specimens need only one search, from the fit to a part of them."""
    if len(life) <= 2 * _PART:
        return []
    part = np.random.default_rng(0).choice(len(life), _PART, replace=False)
    try:
        fit = random_limit(stress[part], life[part], failed[part])
    except NoFit:
        return []
    # A search cannot leave a scatter's floor, where the likelihood is flat.
    ln_sigma, ln_limit_sigma = math.log(max(fit.sigma, 0.1)), math.log(max(fit.limit_sigma, 0.01))
    return [[fit.b0 + fit.b1 * _margin(top, fit.limit_mu), fit.b1, ln_sigma, fit.limit_mu, ln_limit_sigma]]


def _starts(x: Floats, y: Floats, top: float) -> list[list[float]]:
    """Lines through the failures, for a limit just below them and for two further down."""
    found = []
    for below, limit_sigma in ((0.02, 0.05), (0.15, 0.03), (0.7, 0.05)):
        mu = x.min() - below
        margins = x + np.log(-np.expm1(mu - x)) - _margin(top, mu)
        slope, at_top = np.polyfit(margins, y, 1)
        scatter = max(float(np.std(y - at_top - slope * margins)), 0.05)
        found.append([at_top, min(slope, -0.1), math.log(0.8 * scatter), mu, math.log(limit_sigma)])
    return found


def _logit(ln_share: Floats) -> Floats:
    ln_share = np.minimum(ln_share, -math.exp(-_EDGE))
    return np.maximum(ln_share - np.log(-np.expm1(ln_share)), -_EDGE)


def _terms(fit: RandomLimit, x: Floats, y: Floats, failed: Flags) -> tuple[Floats, Floats]:
    """Each specimen's log-likelihood, and its slopes in b0, b1, ln sigma, limit_mu and ln limit_sigma."""
    x, y = x[:, None], y[:, None]
    by_limit = _logit(fit.limit_mu + fit.limit_sigma * _QUANTILES - x)
    by_life = -_logit((y - fit.b0 - fit.sigma * _QUANTILES) / fit.b1 - x)
    knots = np.sort(np.concatenate([by_limit, by_life, np.broadcast_to(_FIXED, (len(x), len(_FIXED)))], axis=1))
    halves = np.diff(knots)[..., None] / 2
    u = (knots[:, :-1, None] + halves * (1 + _NODES)).reshape(len(x), -1)
    soft = np.log1p(np.exp(u))
    margin, v = x - soft, (x + u - soft - fit.limit_mu) / fit.limit_sigma
    z = (y - fit.b0 - fit.b1 * margin) / fit.sigma
    given, pull = -z * z / 2 - LN_ROOT_TWO_PI, z.copy()
    lasting = log_ndtr(-z[~failed])
    pull[~failed] = np.exp(np.minimum(given[~failed] - lasting, 50))
    given -= math.log(fit.sigma)
    given[~failed] = lasting
    ln_weight = np.log(np.maximum((halves * _WEIGHTS).reshape(len(x), -1), 1e-300))
    logs = given - v * v / 2 - soft + ln_weight - (LN_ROOT_TWO_PI + math.log(fit.limit_sigma))
    # A specimen whose limit lies past the last knot is sure to last.
    edge = (x[:, 0] - np.log1p(np.exp(-knots[:, -1])) - fit.limit_mu) / fit.limit_sigma
    tail = np.where(failed, -np.inf, log_ndtr(-edge))
    peak = np.maximum(logs.max(1), tail)
    weight = np.exp(np.maximum(logs - peak[:, None], -200))
    total = weight.sum(1) + np.exp(tail - peak)
    weight /= total[:, None]
    terms = peak + np.log(total)
    at_edge = np.where(failed, 0, exp(np.minimum(-edge * edge / 2 - LN_ROOT_TWO_PI - terms, 50)))
    pull *= weight
    slopes = [
        pull.sum(1) / fit.sigma,
        np.vecdot(pull, margin) / fit.sigma,
        np.vecdot(pull, z) - failed,
        (np.vecdot(weight, v) + at_edge) / fit.limit_sigma,
        np.vecdot(weight, v * v - 1) + at_edge * edge,
    ]
    return terms, np.array(slopes)
