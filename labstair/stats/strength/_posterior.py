"""What a normal strength's mean and scatter may be, given the tests. Everything is in steps from the start."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy  # which loads scipy.special on first use, and so only for a rule that needs it

from labstair.stats.strength._brackets import Brackets, Floats, relative

# Both priors are Student's t: the start and the step are believed, until the results say otherwise.
_MEAN_SPREAD, _MEAN_TAIL = 2.5, 2.0
_LOG_SIGMA_SPREAD, _LOG_SIGMA_TAIL = 0.48, 5.0
SIGMAS = np.geomspace(0.125, 16, 57)  # a prior for the scatter is a log density at each of these
_REACH = 4.5  # of the grid about its pivot, in standard deviations
PIVOT_GRAIN = 0.25


@dataclass(frozen=True, eq=False)
class PosteriorGrid:
    """Means are measured from a pivot among the results, so the grid is fine where they are, however far off."""

    mean: Floats
    sigma: Floats
    log_prior: Floats  # of the scatter, with the size of the cell
    care: Floats  # an error counts for less where the scatter is wide

    def quantile(self, reliability: float) -> Floats:
        return self.mean - float(scipy.special.ndtri(reliability)) * self.sigma


def fineness(pieces: int) -> int:
    """More pieces make a narrower posterior, which needs a finer grid."""
    return 1 + (pieces > 32) + (pieces > 150)


@cache
def grid(fineness: int) -> PosteriorGrid:
    sigmas = np.geomspace(SIGMAS[0], SIGMAS[-1], 14 * fineness + 1)
    deviations = np.linspace(-_REACH, _REACH, 24 * fineness + 1)
    sigma = np.repeat(sigmas, len(deviations))
    log_prior = log_t(np.log(sigma) / _LOG_SIGMA_SPREAD, _LOG_SIGMA_TAIL) + np.log(sigma)
    care = 1 / np.maximum(sigma, 0.7)
    return PosteriorGrid(np.outer(sigmas, deviations).ravel(), sigma, log_prior, care.astype(np.float32))


def log_t(x: Floats, freedom: float) -> Floats:
    return np.asarray(-(freedom + 1) / 2 * np.log1p(x**2 / freedom))


@dataclass(frozen=True)
class Posterior:
    grid: PosteriorGrid
    pivot: Floats
    weights: Floats  # a row for each campaign; not normalised

    def quantile(self, reliability: float) -> Floats:
        """The best estimate of the stress survived with that reliability."""
        care = self.grid.care
        moment = (care * self.grid.quantile(reliability)).astype(np.float32)
        return np.asarray(self.pivot + (self.weights @ moment) / (self.weights @ care))

    def below(self, figures: Floats, probability: float | Floats) -> Floats:
        """For each campaign, the value that a figure of the grid's cells lies below with that probability.

        One campaign may be given a column of probabilities.
        """
        order = np.argsort(figures, kind="stable")
        totals = np.cumsum(self.weights[:, order], axis=1, dtype=float)
        return np.asarray(figures[order][np.argmax(totals >= probability * totals[:, -1:], axis=1)])

    def chance_of_failure(self, level: float, survived: float = -np.inf) -> float:
        """The probability of a failure in the first campaign, for a piece that may have survived a lower level."""
        mean, sigma = self.pivot[0] + self.grid.mean, self.grid.sigma
        # The weights already hold the piece's survival so far.
        holds = scipy.special.ndtr((mean - max(level, survived)) / sigma) / np.maximum(
            scipy.special.ndtr((mean - survived) / sigma), 1e-300
        )
        return float(1 - np.average(holds, weights=self.weights[0]))


def posterior(data: Brackets, prior: Floats | None = None, *, for_limits: bool = False) -> Posterior:
    """The posterior of mean and scatter. One `for_limits` is finer, and doubts the start.

    `prior` is the scatter's: one for all campaigns, or a row for each.
    """
    cells = grid(fineness(data.pieces) + (2 if for_limits else prior is not None))
    log_weights: Floats = np.zeros((data.campaigns, len(cells.mean)), np.float32)
    pivot: Floats = np.zeros(data.campaigns)
    if data.pieces:
        below, above = data.divide()
        # The small shift keeps a midpoint that is a tie from falling either way with the unit of stress.
        pivot = np.floor((below + above) / 2 / PIVOT_GRAIN + 0.5001) * PIVOT_GRAIN
        pivot[np.isinf(pivot)] = 0  # where no piece has a result yet
        tally = data.less(pivot).tally()
        log_weights = tally.counts @ tally.log_chances(cells.mean, cells.sigma)
    of_scatter = cells.log_prior if prior is None else prior_at(prior, cells.sigma) + np.log(cells.sigma)
    pivots, at = np.unique(pivot, return_inverse=True)
    of_mean = log_t((pivots[:, None] + cells.mean) / _MEAN_SPREAD, _MEAN_TAIL) * (not for_limits)
    if of_scatter.ndim == 1:
        log_weights += (of_scatter + of_mean).astype(np.float32)[at]
    else:
        log_weights += of_scatter + of_mean[at]
    return Posterior(cells, pivot, relative(log_weights))


def prior_at(prior: Floats, sigmas: Floats) -> Floats:
    """A prior of the scatter, or a row of them, at other standard deviations than the SIGMAS."""
    place = np.interp(np.log(sigmas), np.log(SIGMAS), np.arange(len(SIGMAS)))
    below = np.minimum(place.astype(int), len(SIGMAS) - 2)
    return np.asarray(prior[..., below] * (below + 1 - place) + prior[..., below + 1] * (place - below))


def prior_within(low: float, high: float) -> Floats:
    """Even in log sigma, with soft ends, so that a narrow range falls between no two points of a grid."""
    low, high = np.clip((low, high), SIGMAS[0], SIGMAS[-1])
    outside = np.maximum(0, np.maximum(np.log(low / SIGMAS), np.log(SIGMAS / high)))
    return np.asarray(np.maximum(-((outside / 0.1) ** 2) / 2, -200))
