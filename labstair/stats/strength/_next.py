"""The level that a series' own rule asks for next."""

import math
from functools import lru_cache

import numpy as np

from labstair.stats.strength._adaptive import adaptive_levels
from labstair.stats.strength._trials import Trials

_LEAST_FRACTION = 0.01  # of the start: the lowest level that the adaptive rule asks for


def level_after(trials: Trials, planned: float, lowest: float = 0.0, highest: float = math.inf) -> float | None:
    """The next level, where the last test was `planned` for that level. None if no level is left above zero.

    Only the adaptive rule keeps between `lowest` and `highest`.
    """
    assert trials.step
    if not trials.course.even:
        return _adaptive_level(trials, lowest, highest)
    # A wrong load can put a specimen on another level, and the staircase goes on from where it really was.
    off = round(trials.step.between(planned, trials.stress[-1]))
    following = trials.step.moved(planned, off + trials.course.steps_after(trials.failed[-1]))
    return following if following > 1e-9 * planned else None


@lru_cache(maxsize=64)
def _adaptive_level(trials: Trials, lowest: float, highest: float) -> float:
    assert trials.step
    scaled = trials.scaled(trials.step)
    limits = scaled.steps(max(lowest, _LEAST_FRACTION * scaled.start)), scaled.steps(highest)
    pending = np.array([[scaled.steps(each) for each in trials.pending]])
    return scaled.stress(float(adaptive_levels(scaled.data, trials.aimed_at, scaled.prior, pending, limits)[0]))
