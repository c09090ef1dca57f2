"""One-sided lower confidence limits of B-lives.

The conditional limit is exact for the 2-parameter laws without run-outs. With run-outs it is too high for a B-life
beyond their count, and the likelihood-ratio limit is too high for a short B-life, so the lower of the two is taken.
"""

import math

import numpy as np
from scipy.special import log_ndtr, logsumexp

from labstair.stats.life._b_life import b_life_intervals
from labstair.stats.life._censored import Flags, Floats
from labstair.stats.life._distributions import Distribution, Family, Lognormal, exp
from labstair.stats.life._life_fit import fit_distribution

_SPREADS = 161
_CENTRES = 121
_DEVIATIONS = 7.0  # how far the grids reach
_FALL = 16.0  # the same for a tail that falls exponentially, in the log of the weight
_MOST_STOPS = 40
_LEAST_CONFIDENCE = 0.1  # of a likelihood region, which shrinks to a point at 0


def b_life_limits(life: Floats, failed: Flags, family: Family, probabilities: Floats, confidence: float) -> Floats:
    """The lower limit of the B-life at each probability of failure."""
    limits = []
    if family != "weibull3":
        limits.append(_conditional(life, failed, fit_distribution(life, failed, family), probabilities, confidence))
    if family == "weibull3" or not failed.all():
        two_sided = max(2 * confidence - 1, _LEAST_CONFIDENCE)
        limits.append(b_life_intervals(life, failed, family, probabilities, two_sided)[0])
    return np.asarray(np.min(limits, axis=0))


def _conditional(life: Floats, failed: Flags, fit: Distribution, probabilities: Floats, confidence: float) -> Floats:
    """A quantile of the B-lives of every centre and spread of log life, each weighted by likelihood over spread."""
    y, r = np.log(life), int(failed.sum())
    reach = _DEVIATIONS / math.sqrt(r)
    # With few failures, spreads far above the best one keep some weight.
    factors = np.exp(np.linspace(-min(reach, 3), reach + _FALL / (r - 1), _SPREADS))[:, None]
    if isinstance(fit, Lognormal):
        spread = fit.sigma * factors
        centre, ln_weight = _normal_centres(y, failed, spread)
    else:
        spread = factors / fit.shape
        centre, ln_weight = _weibull_centres(y, failed, spread)
    weight = np.exp(ln_weight - ln_weight.max())
    weight /= weight.sum()
    # Each spread's weight below each of its centres, which is interpolated so that the grid leaves no steps.
    below = np.cumsum(weight, axis=1) - weight / 2
    return exp([_quantile(centre + score * spread, below, 1 - confidence) for score in fit.score(probabilities)])


def _normal_centres(y: Floats, failed: Flags, spread: Floats) -> tuple[Floats, Floats]:
    """Evenly spaced means, a row for each standard deviation, and the logs of their weights."""
    r, mean, variance = int(failed.sum()), y[failed].mean(), y[failed].var()
    stops, repeats = np.unique(y[~failed], return_counts=True)
    if len(stops) > _MOST_STOPS:  # neighbouring counts are taken together, to save time
        groups = np.array_split(np.sort(y[~failed]), _MOST_STOPS)
        stops, repeats = np.array([each.mean() for each in groups]), np.array([len(each) for each in groups])

    def height(u: Floats) -> Floats:
        """The log likelihood of the mean that lies u standard deviations above that of the failures."""
        lasted = sum(n * log_ndtr(u + (mean - stop) / spread) for stop, n in zip(stops, repeats, strict=True))
        return np.asarray(lasted - r * u**2 / 2)

    low, high = np.zeros_like(spread), (y.max() - mean) / spread + 8
    for __ in range(20):
        middle = (low + high) / 2
        rising = height(middle + 1e-4) > height(middle)
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    u = low + np.linspace(-_DEVIATIONS, _DEVIATIONS, _CENTRES) / math.sqrt(r)
    return mean + u * spread, height(u) - (r - 1) * np.log(spread) - r * variance / (2 * spread**2)


def _weibull_centres(y: Floats, failed: Flags, spread: Floats) -> tuple[Floats, Floats]:
    """Evenly spaced logs of the scale, a row for each inverse shape, and the logs of their weights."""
    r = int(failed.sum())
    best = spread * (logsumexp(y / spread, axis=1, keepdims=True) - math.log(r))
    reach = _DEVIATIONS / math.sqrt(r)
    u = np.linspace(-min(reach, 3), reach + _FALL / r, _CENTRES)
    return best + u * spread, r * ((y[failed].mean() - best) / spread - u - np.exp(-u)) - (r - 1) * np.log(spread)


def _quantile(values: Floats, below: Floats, probability: float) -> float:
    """Where the rows' summed weight below reaches that probability. Each row of values rises evenly."""
    rows, first, step = np.arange(len(values)), values[:, 0], values[:, 1] - values[:, 0]
    low, high = values.min(), values.max()
    for __ in range(50):
        middle = (low + high) / 2
        place = np.clip((middle - first) / step, 0, _CENTRES - 1)
        index = np.minimum(place.astype(int), _CENTRES - 2)
        reached = below[rows, index] + (place - index) * (below[rows, index + 1] - below[rows, index])
        low, high = (middle, high) if reached.sum() < probability else (low, middle)
    return float(low)
