"""Two-sided confidence intervals for B-lives. They belong to the distribution and the data, whichever method fitted it.

Without run-outs the 2-parameter intervals are exact. The rest are likelihood-ratio intervals.
"""

import functools
import math

import numpy as np
from scipy.special import lambertw, nctdtrit, stdtrit

from labstair.stats.life import _weibull
from labstair.stats.life._censored import Flags, Floats, normal_log_likelihood
from labstair.stats.life._distributions import Family, Lognormal, Weibull, exp
from labstair.stats.life._life_fit import fit_distribution

# Beyond this the likelihood ratio is as good as the exact interval, and quicker.
_EXACT_UP_TO = 100
_POINTS = 41


def b_life_intervals(
    life: Floats, failed: Flags, family: Family, probabilities: Floats, confidence: float
) -> tuple[Floats, Floats]:
    """Lower and upper ends; 0 or infinite where the data set no limit."""
    n, r = len(life), int(failed.sum())
    tails = np.array([[1 - confidence], [1 + confidence]]) / 2
    exact = r == n <= _EXACT_UP_TO
    # The allowed fall in log-likelihood, widened so that it is exact for a normal mean; chi-square / 2 in the limit.
    freedom = r - (2 if family == "weibull3" else 1)
    drop = r / 2 * math.log1p(stdtrit(freedom, tails[1, 0]) ** 2 / freedom)
    fit = fit_distribution(life, failed, "lognormal" if family == "lognormal" else "weibull2")
    if isinstance(fit, Lognormal) and exact:
        t = nctdtrit(n - 1, fit.score(probabilities) * math.sqrt(n), tails)
        low, high = exp(fit.mu + t * fit.sigma / math.sqrt(n - 1))
    elif isinstance(fit, Lognormal):
        low, high = exp(_normal_region(np.log(life), failed, fit, fit.score(probabilities), drop))
    elif family == "weibull2" and exact:
        shapes, ln_scales = _standard_fits(n)
        scores = fit.score(probabilities)
        pivots = np.quantile((scores[:, None] - ln_scales) * shapes, tails[:, 0], axis=-1)
        low, high = exp(math.log(fit.scale) + pivots / fit.shape)
    else:
        low, high = _weibull_region(life, failed, family == "weibull3", Weibull.score(probabilities), drop)
    return low, high


@functools.cache
def _standard_fits(n: int) -> tuple[Floats, Floats]:
    lives = np.random.default_rng(0).exponential(size=(max(4000, 100_000 // n), n))
    fits = _weibull.weibull2(lives, np.ones(lives.shape, dtype=bool))
    return fits.shape, np.log(fits.scale)


def _spreads(failures: int, drop: float) -> Floats:
    """Factors on the best scatter that span the likelihood region."""
    reach = math.sqrt(2 * drop / failures)
    return np.exp(np.linspace(-1.3 * reach, min(1.3 * reach + reach**2, 12), _POINTS))


def _normal_region(y: Floats, failed: Flags, fit: Lognormal[float], scores: Floats, drop: float) -> Floats:
    """The quantiles' extremes over a lognormal fit's confidence region, whose edge has two means at each sigma."""
    # Run-outs share a few counts, and the failures enter through their mean and variance alone.
    stops, repeats = np.unique(y[~failed], return_counts=True)
    r, mean, variance = int(failed.sum()), y[failed].mean(), y[failed].var()
    sigma = fit.sigma * _spreads(r, drop)

    def height(mu: Floats, sigma: Floats) -> Floats:
        z = (stops - mu[..., None]) / sigma[..., None]
        lasted = normal_log_likelihood(z[..., None], 1.0, np.zeros((*z.shape, 1), dtype=bool)) @ repeats
        return np.asarray(lasted - r * (np.log(sigma) + (variance + (mean - mu) ** 2) / (2 * sigma**2)))

    floor = height(np.array(fit.mu), np.array(fit.sigma)) - drop
    low, high = mean - 0 * sigma, y.max() + 8 * sigma
    for _ in range(30):
        middle = (low + high) / 2
        rising = height(middle + 1e-6 * sigma, sigma) > height(middle, sigma)
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    inside = height(low, sigma) >= floor
    sigma, near = sigma[inside], np.stack([low[inside]] * 2)
    far = near + np.array([[-1], [1]]) * sigma * math.sqrt(2 * drop / r) * 1.01
    for _ in range(20):
        middle = (near + far) / 2
        within = height(middle, sigma) >= floor
        near, far = np.where(within, middle, near), np.where(within, far, middle)
    edges = near[:, None, :] + scores[:, None] * sigma
    return np.stack([edges[0].min(-1), edges[1].max(-1)])


def _weibull_region(life: Floats, failed: Flags, shifted: bool, scores: Floats, drop: float) -> Floats:
    """The quantiles' extremes over a Weibull fit's confidence region, whose edge has two scales at each shape."""
    first, r = _weibull.first_failure(life, failed), int(failed.sum())
    excess = life - first
    grid = _weibull.gaps(first, excess, failed, _POINTS) if shifted else first[None]
    found = _weibull.profile(excess, failed, grid)
    # Where the shape is below 1, the likelihood's infinite rise at the first failure says nothing about the fit.
    regular = (found.shape >= 1) | (grid == first)
    floor = found.log_likelihood[regular].max() - drop
    if shifted:
        near = np.flatnonzero(found.log_likelihood >= floor)
        grid = np.geomspace(grid[max(near[0] - 1, 0)], grid[min(near[-1] + 1, _POINTS - 1)], _POINTS)
        found = _weibull.profile(excess, failed, grid)
        floor = max(floor, found.log_likelihood[found.shape >= 1].max(initial=-np.inf) - drop)
    ends = np.stack([np.full_like(scores, np.inf), np.zeros_like(scores)])
    inside = found.log_likelihood >= floor
    for gap, best in zip(grid[inside], found.shape[inside], strict=True):
        y, at_risk = _weibull.logs_beyond(excess, gap)
        top, shape = y.max(), best / _spreads(r, drop)
        level = np.log(np.exp(shape[:, None] * (y[at_risk] - top)).sum(-1) / r)
        spare = np.log(shape) - level + (shape - 1) * (y[failed].mean() - top) - top - 1 - floor / r
        shape, level, spare = (each[spare > 0] for each in (shape, level, np.minimum(spare, 600)))
        for side, branch, extreme in ((0, -1, np.minimum), (1, 0, np.maximum)):
            ln_ratio = np.log(-lambertw(-np.exp(-1 - spare), branch).real)
            lives = first - gap + exp(top + (level - ln_ratio + scores[:, None]) / shape)
            ends[side] = extreme.reduce(np.column_stack([lives, ends[side]]), axis=-1)
    return ends
