"""Lower bounds where earlier series or finite lives give a prior of the scatter. Everything is in steps."""

import math

import numpy as np
from scipy.special import ndtri

from labstair.stats.strength._brackets import Brackets, Floats, relative
from labstair.stats.strength._posterior import SIGMAS, posterior, prior_at, prior_within

_ANOTHER = 10  # points of SIGMAS: a scatter 2.4 times as large or small
_ABOVE, _BELOW = 1.3, 1.9  # too much scatter is the danger, so less evidence of it is enough
# Both were found by simulation, for the bound from lives. docs/benchmarks/strength.md has what it then holds.
_LEAST_VARIATION = 0.03
_TAIL = 0.57
_VALUES = 400
_NEGLIGIBLE = 9.0  # a fall in the log of a prior


def informed_bounds(data: Brackets, prior: Floats, reliability: float, confidence: float) -> Floats:
    """A lower bound for each campaign; nan for one that has only one outcome."""
    belief = posterior(data, prior, for_limits=True)
    found = belief.pivot + belief.below(belief.grid.quantile(reliability), 1 - confidence)
    return np.where(data.mixed, found, np.nan)


def bounds_from_lives(
    data: Brackets, prior: Floats, per_step: float | Floats, reliability: float, confidence: float
) -> Floats:
    """A lower bound for each campaign, where lives alone give the prior. `per_step` is a step over the mean strength.

    A few lives hardly rule out a very wide scatter, and a mean that may lie anywhere favours one. So wide scatters
    are given less weight, and a smaller tail of the posterior makes up for that.
    """
    variations = np.multiply.outer(per_step, SIGMAS)
    leaning = prior - np.log(np.maximum(variations, _LEAST_VARIATION))
    return informed_bounds(data, leaning, reliability, 1 - _TAIL * (1 - confidence))


def informed_bounds_for_any_stopping(data: Brackets, prior: Floats, reliability: float, confidence: float) -> Floats:
    """A lower bound for each campaign that holds whenever it is stopped; nan where no value is rejected.

    The evidence against a value is the likelihood averaged over higher values, over that of the value itself. Both
    are averaged over the prior, so Ville's inequality limits how often the true value is ever rejected.
    """
    z, likely = float(ndtri(reliability)), prior > prior.max() - _NEGLIGIBLE
    sigmas, chances = SIGMAS[likely], np.exp(prior[likely] - prior.max(), dtype=np.float32)
    usual, middle = typical_sigma(prior), data.divide()[0]
    reach = (abs(z) + 4) * min(sigmas[-1], 4 * usual)
    values, spacing = np.linspace(middle.min() - reach, middle.max() + reach, _VALUES, retstep=True)
    tally = data.tally()
    table = tally.log_chances((values + z * sigmas[:, None]).ravel(), np.repeat(sigmas, _VALUES))
    likelihood = (chances @ relative(tally.counts @ table).reshape(data.campaigns, len(sigmas), -1)).astype(float)
    # Higher values share the weight in a falling geometric series.
    fall = spacing / (usual * (1 + abs(z)))
    above = np.arange(_VALUES)[:, None] - np.arange(_VALUES)
    weights = np.where(above >= 0, -math.expm1(-fall) * np.exp(-fall * np.abs(above)), 0)
    stands = np.argmax(likelihood @ weights * (1 - confidence) < likelihood, axis=1)
    return np.where((stands > 0) & np.isfinite(data.low).any(axis=1), values[stands - 1], np.nan)


def typical_sigma(prior: Floats) -> float:
    """The geometric mean of the standard deviation under a prior."""
    return float(np.exp(np.average(np.log(SIGMAS), weights=np.exp(prior - prior.max()))))


def prior_leaning(data: Brackets, prior: Floats) -> Floats:
    """For each campaign: 1 if its own scatter seems above what the prior expects, -1 if below, and otherwise 0."""
    belief = posterior(data, prior_within(SIGMAS[0], SIGMAS[-1]), for_limits=True)
    # Over sigma to the half, since a mean that may lie anywhere favours a wide scatter.
    weights, sigma = belief.weights / np.sqrt(belief.grid.sigma), belief.grid.sigma
    stride = (SIGMAS[1] / SIGMAS[0]) ** _ANOTHER
    shifted = (np.exp(prior_at(prior, sigma / stride**side)) for side in (-1, 0, 1))
    below, same, above = (np.log((weights * each).sum(axis=1) / each.sum(axis=-1)) for each in shifted)
    return np.where(data.mixed, np.where(above - same > _ABOVE, 1, np.where(below - same > _BELOW, -1, 0)), 0)
