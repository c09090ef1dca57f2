"""What earlier series of like material say of a new batch's scatter. In the new campaign's steps.

Each series has its own mean. Its coefficient of variation is the family's, times a factor for its batch.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from labstair.stats.strength._brackets import Brackets, Floats
from labstair.stats.strength._known import Earlier
from labstair.stats.strength._posterior import SIGMAS, log_t

# How far a series' first level lies from its mean. It is learnt: to take good starts for blind ones inflates sigma.
_START_ERRORS = np.array([0.8, 1.2, 1.8, 3, 5, 10])
# Even in log sigma from half a step to three and a half. Below that, a staircase cannot tell one scatter from another.
_FAMILY = np.minimum(1, np.minimum((SIGMAS / 0.5) ** 2, (3.5 / SIGMAS) ** 5))
_BATCH_TAIL = 8.0
_UNLIKE = 0.8  # the difference between series that are no family
_ODDS = 1.5  # log evidence that they are none, for a warning


@dataclass(frozen=True, eq=False)
class Family:
    prior: Floats  # of the new batch's scatter
    own: tuple[float | None, ...]  # each series' scatter by itself; None if it has only one outcome
    odd: tuple[int, ...]  # the series with the least and the most scatter, if they disagree


@lru_cache(maxsize=32)
def family(like: tuple[Earlier, ...], difference: float, per_step: float) -> Family:
    """What earlier series show of the scatter. `per_step` is the new campaign's step as a fraction of its mean."""
    support = np.array([_support(each, per_step) for each in like])  # by series, start error and sigma
    batch = _spread(difference)
    logs = np.log(support @ batch + 1e-300)
    weights = _weights(logs.sum(axis=0))
    alone = np.einsum("ies,e->is", support, weights.sum(axis=1)) * _FAMILY
    own = [float(np.exp(row @ np.log(SIGMAS) / row.sum())) for row in alone]

    together = _evidence(logs.sum(axis=0))
    apart = [_evidence(np.log(support @ _spread(_UNLIKE) + 1e-300).sum(axis=0))]
    for index, each in enumerate(support):
        stranger = np.log(each @ _FAMILY / _FAMILY.sum() + 1e-300)[:, None]
        apart.append(_evidence(logs.sum(axis=0) - logs[index] + stranger) - math.log(len(like)))
    telling = sorted((index for index, each in enumerate(like) if each.informs), key=own.__getitem__)
    odd = (telling[0], telling[-1]) if len(telling) > 1 and max(apart) - together > _ODDS else ()
    prior = np.log(batch @ weights.sum(axis=0) + 1e-80)
    return Family(prior, tuple(own[index] if each.informs else None for index, each in enumerate(like)), odd)


def _support(series: Earlier, per_step: float) -> Floats:
    """An earlier series' likelihood for each start error and sigma, averaged over its mean."""
    if not series.informs:
        return np.ones((len(_START_ERRORS), len(SIGMAS)))
    centre = np.mean(Brackets.of(series.stress, series.failed, series.pieces).divide())
    levels = (np.array(series.stress) / centre - 1) / per_step
    data = Brackets.of(levels.round(7).tolist(), series.failed, series.pieces)
    points, tally = 41 + 40 * (data.pieces // 100), data.tally()
    reach = 4 * SIGMAS + abs(data.divide()[1][0])
    means, spacing = np.outer(reach, np.linspace(-1, 1, points)), 2 * reach / (points - 1)
    logs = (tally.counts @ tally.log_chances(means.ravel(), np.repeat(SIGMAS, points))).astype(float)
    spread = np.hypot(_START_ERRORS[:, None], spacing / 2)[..., None]
    start = np.exp(log_t((means - levels[0]) / spread, 10)) / spread
    found = (np.exp(logs - logs.max()).reshape(means.shape) * start).sum(axis=2) * spacing
    return np.asarray(found / found.max())


def _spread(difference: float) -> Floats:
    """The chance of a batch's sigma (rows) in a family (columns)."""
    chances = np.exp(log_t(np.log(SIGMAS[:, None] / SIGMAS) / max(difference, 1e-3), _BATCH_TAIL))
    return np.asarray(chances / chances.sum(axis=0))


def _weights(logs: Floats) -> Floats:
    weights = np.exp(logs - logs.max()) * _FAMILY
    return np.asarray(weights / weights.sum())


def _evidence(logs: Floats) -> float:
    return float(logs.max() + np.log((np.exp(logs - logs.max()) * _FAMILY).sum()))
