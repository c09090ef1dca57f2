"""The adaptive rule: test where the result is expected to tell most about the wanted quantile. In steps."""

from functools import lru_cache

import numpy as np
import scipy  # which loads scipy.special on first use, and so only for a rule that needs it

from labstair.stats.strength._brackets import Brackets, Floats
from labstair.stats.strength._posterior import PosteriorGrid, posterior

_COARSE = np.r_[np.arange(0.25, 3, 0.25), np.arange(3, 6, 0.5), 6, 7, 8, 10, 12, 15, 19, 24]
_FINE = np.array([0.125, 0.375])  # only for a scatter far below the step
_FINE_BELOW = 0.45
_OFFSETS = np.sort(np.r_[0, _COARSE, -_COARSE, _FINE, -_FINE])
_IS_FINE = np.isin(np.abs(_OFFSETS), _FINE)
_FIRST_STRIDE = 2.0


def adaptive_levels(
    data: Brackets,
    reliability: float,
    prior: Floats | None = None,
    pending: Floats | None = None,
    limits: tuple[float, float] = (-np.inf, np.inf),
) -> Floats:
    """The next level of each campaign. It depends on the results, and not on their order.

    `pending` has a column for each specimen that is still running, and the level is the best over their outcomes.
    A campaign that has fewer fills its row with minus infinity.
    """
    lowest, highest = limits
    running = [] if pending is None else list(pending.T)
    if not data.pieces and not running:
        return np.clip(np.zeros(data.campaigns), lowest, highest)
    belief = posterior(data, prior)
    cells, weights = belief.grid, belief.weights[None]
    for level in running:
        fails = scipy.special.ndtr(((level - belief.pivot)[:, None] - cells.mean) / cells.sigma).astype(np.float32)
        weights = np.maximum(np.concatenate([weights * fails, weights * (1 - fails)]), 1e-22)
    moments = weights @ _table(cells, reliability)
    total, first, log_sigma = (moments[..., [column]].astype(float) for column in range(3))
    chance, shifted = np.split(moments[..., 3:] / total, 2, axis=2)
    # The variance, over the two outcomes, of the estimate that would follow; the error falls by as much.
    gain = (shifted - chance * first / total) ** 2 / (chance * (1 - chance) + 1e-5)
    gain = (gain * total).sum(axis=0) / total.sum(axis=0)
    levels, narrow = belief.pivot[:, None] + _OFFSETS, log_sigma.sum(axis=0) / total.sum(axis=0) <= np.log(_FINE_BELOW)
    gain[(levels < lowest) | (levels > highest) | (_IS_FINE & ~narrow)] = -1
    # Of levels that are as good as each other take the lowest, so that rounding errors do not decide.
    best = np.argmax(gain >= gain.max(axis=1, keepdims=True) * 0.999 - 1e-12, axis=1)
    chosen = np.where(gain.max(axis=1) < 0, belief.pivot, belief.pivot + _OFFSETS[best])
    alone = ~(data.mixed | np.isfinite(running).any(axis=0))
    return np.clip(np.where(alone, _stride(data, lowest), chosen) if data.pieces else chosen, lowest, highest)


def _stride(data: Brackets, lowest: float) -> Floats:
    """Until both outcomes are seen, move in strides that grow with the distance from the start."""
    top, bottom = data.low.max(axis=1), data.high.min(axis=1)
    ran_out = np.isfinite(top)
    edge = np.where(ran_out, top, np.where(np.isfinite(bottom), bottom, _FIRST_STRIDE))
    stride = np.maximum(_FIRST_STRIDE, np.rint(np.abs(edge) * 0.7))
    # At most half way to the lowest level, which may be no stress at all.
    return np.asarray(np.where(ran_out, edge + stride, np.maximum(edge - stride, (edge + lowest) / 2)))


@lru_cache(maxsize=16)
def _table(cells: PosteriorGrid, reliability: float) -> Floats:
    quantile = cells.quantile(reliability)[:, None]
    fails = scipy.special.ndtr((_OFFSETS - cells.mean[:, None]) / cells.sigma[:, None]).round(12)
    columns = np.hstack([np.ones_like(quantile), quantile, np.log(cells.sigma)[:, None], fails, fails * quantile])
    return np.asarray(columns * cells.care[:, None], np.float32)
