"""Find the evenly spaced levels behind the stresses that were really applied."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labstair.base import significant
from labstair.stats.strength._step import STATED_TOLERANCE, Step

# In steps. A step that is inferred needs closer agreement than one that was stated.
INFERRED_TOLERANCE = 0.05
# Loads are held to about this fraction, so stresses further apart were not meant as one level.
_ONE_LEVEL = 0.02
_AS_MEASURED = 0.0075
_MOST_OFF = 0.25  # of the stresses
_MOST_TRIED = 200


@dataclass(frozen=True)
class Ladder:
    step: Step
    lowest: float
    rungs: tuple[int, ...]  # each stress's level, counted from the lowest
    misfit: float  # the furthest that a stress lies from its level, in steps

    def level(self, rung: int) -> float:
        return self.step.moved(self.lowest, rung)


def find_ladder(stress: NDArray[np.float64], step: Step | None) -> Ladder | None:
    """The levels, or None if they are uneven. Without a step there must be two levels or more, and none skipped."""
    if step:
        stated = _with_step(stress, step)
        return stated if stated.misfit <= STATED_TOLERANCE else None
    found = [ladder for ratio in (False, True) if (ladder := _inferred(stress, ratio))]
    # Rounded, so that a difference wins where both fit exactly.
    return min(found, key=lambda ladder: round(ladder.misfit, 6), default=None)


def ladder_of_most(
    stress: NDArray[np.float64], step: Step | None, strides: Sequence[tuple[float, float]]
) -> tuple[Ladder | None, list[int]]:
    """The levels that all but a few stresses keep to, and the indexes of those that do.

    Without a step, it is looked for in the `strides` from one stress to the next.
    """
    guesses = [step] if step else []
    if strides and not step:
        ends = np.sort(strides, axis=1)
        guesses = [Step(float(np.median(np.diff(ends)))), Step(float(np.median(ends[:, 1] / ends[:, 0])), True)]
    best: tuple[Ladder | None, list[int]] = None, []
    for guess in guesses:
        position = (np.log(stress) if guess.ratio else stress) / guess.width
        apart = np.abs((position - np.unique(position)[:_MOST_TRIED, None] + 0.5) % 1 - 0.5)
        near = apart <= (STATED_TOLERANCE if step else 2 * INFERRED_TOLERANCE)
        kept = np.flatnonzero(near[np.argmin(np.where(near, apart, 1).sum(axis=1))])
        enough = len(kept) >= max(3, (1 - _MOST_OFF) * len(stress)) and len(kept) > len(best[1])
        if enough and (ladder := find_ladder(stress[kept], step)):
            best = ladder, kept.tolist()
    return best


def _with_step(stress: NDArray[np.float64], step: Step) -> Ladder:
    position = (np.log(stress) if step.ratio else stress) / step.width
    rungs = np.rint(position - position.min())
    # The levels go where the stresses are on average, so a load that was always low lowers the result.
    origin = float(np.mean(position - rungs))
    misfit = float(np.max(np.abs(position - rungs - origin)))
    return Ladder(step, significant(step.unscaled(origin * step.width), 12), tuple(map(int, rungs)), misfit)


def _inferred(stress: NDArray[np.float64], ratio: bool) -> Ladder | None:
    distinct, where = np.unique(stress, return_inverse=True)
    scaled = np.log(distinct) if ratio else distinct
    gaps = np.diff(scaled)
    if not gaps.size or gaps.max() <= 0:
        return None
    rises = gaps > gaps.max() / 2
    first = np.flatnonzero(np.r_[True, rises])
    if np.any(np.maximum.reduceat(distinct, first) > distinct[first] * (1 + _ONE_LEVEL)):
        return None
    rungs = np.r_[0, np.cumsum(rises)][where]
    width = float(np.polyfit(rungs, scaled[where], 1)[0])
    size = significant(float(np.exp(width)) if ratio else width, 10)
    if ratio and size <= 1:
        return None
    ladder = _with_step(stress, Step(size, ratio))
    tolerance = INFERRED_TOLERANCE
    if ratio and np.all(distinct == np.rint(distinct)):
        # Ratio levels are often rounded to whole numbers.
        tolerance = max(tolerance, min(0.12, 0.5 / (distinct[0] * width)))
    if len(stress) >= 2 * (rungs.max() + 1) > 4:
        # Measured stresses scatter about levels that are tested again and again.
        tolerance = max(tolerance, min(STATED_TOLERANCE, _AS_MEASURED / ladder.step.fraction(float(distinct[0]))))
    return ladder if ladder.misfit <= tolerance and ladder.rungs == tuple(rungs) else None
