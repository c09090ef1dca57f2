"""Find the staircase in a table that has other tests too."""

import math
import statistics
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from labstair.base import significant
from labstair.stats.strength._step import Step
from labstair.stats.strength._trials import Trials

FEWEST_FOUND = 6
_ON_STEP = 0.3  # of the difference of two measured stresses
_SAME_LEVEL = 1.01
_MOST_SKIPPED = 40  # tests between two of a staircase

# The points of a chain of tests. One departure from the rule costs less than the few tests after it gain.
_BY_THE_RULE, _NEAR_THE_RULE, _DOUBLE_STEP, _OTHER_MOVE = 1.0, 0.3, -0.5, -1.2
_SKIPPED_LIFE, _SKIPPED_LIVES, _SKIPPED_TEST = -0.25, -1.25, -1.5
_ENOUGH, _CLEAR = 4.5, 7.0


class _Chain(NamedTuple):
    points: float
    tests: tuple[int, ...]


def possible_staircases(trials: Trials, whole_is_one: bool) -> Iterator[tuple[list[int], bool]]:
    """Tests that may be a staircase among others, each with whether they are in test order.

    First comes the chain that keeps best to the rule; then, in any order, the levels near the run-outs.
    `whole_is_one` says that all the tests together pass for a staircase, if a broken one.
    """
    stress, everyone = trials.stress, range(len(trials.stress))
    highest_runout = max((stress[each] for each in everyone if not trials.failed[each]), default=math.inf)
    chains = (_best_chain(trials, step, highest_runout) for step in _likely_steps(trials))
    chain = max(chains, key=lambda each: each.points, default=None)
    if chain and _stands_apart(trials, chain, highest_runout, whole_is_one):
        yield list(chain.tests), True
    if above := [each for each in stress if each > _SAME_LEVEL * highest_runout]:
        near = [each for each in everyone if stress[each] <= _SAME_LEVEL * min(above)]
        if len(near) <= len(stress) - 2:
            yield near, False


def move_after(failed: bool) -> int:
    """The steps by which the staircase rule moves."""
    return -1 if failed else 1


def _likely_steps(trials: Trials) -> list[Step]:
    """The given step; or else the commonest differences and ratios of the moves that go the rule's way."""
    if trials.step:
        return [trials.step]
    guesses: Counter[Step] = Counter()
    for (before, after), failed in zip(pairwise(trials.stress), trials.failed, strict=False):
        if (after - before) * move_after(failed) > 0:
            low, high = sorted((before, after))
            guesses.update([Step(significant(high - low, 3)), Step(round(high / low, 3), True)])
    # Measured stresses seldom differ twice by the same.
    middle = [Step(statistics.median(sizes))] if (sizes := [e.size for e in guesses.elements() if not e.ratio]) else []
    # A difference of 0 and a ratio of 1 are no steps.
    return [step for step, _count in guesses.most_common(6) if step.size != (1 if step.ratio else 0)] + middle


def _best_chain(trials: Trials, step: Step, highest_runout: float) -> _Chain:
    """The tests, in their order, that gain the most points."""
    place = [step.scaled(each) / step.width for each in trials.stress]
    # No staircase rises two steps above its highest run-out.
    lives_from = step.scaled(highest_runout) / step.width + 1.5
    lives_before = [
        0,
        *accumulate(int(broke and at > lives_from) for at, broke in zip(place, trials.failed, strict=True)),
    ]
    ending_at: list[_Chain] = []
    for test in range(len(place)):
        best = _Chain(0, ())
        for last in range(max(0, test - _MOST_SKIPPED - 1), test):
            lives = lives_before[test] - lives_before[last + 1]
            skipped = max(_SKIPPED_LIFE * lives, _SKIPPED_LIVES) + _SKIPPED_TEST * (test - last - 1 - lives)
            moved = _points_of((place[test] - place[last]) * move_after(trials.failed[last]))
            if (points := ending_at[last].points + skipped + moved) > best.points:
                best = _Chain(points, ending_at[last].tests)
        ending_at.append(_Chain(best.points, (*best.tests, test)))
    return max(ending_at, key=lambda chain: chain.points)


def _points_of(steps: float) -> float:
    """The points of a move of so many steps in the rule's direction."""
    if abs(steps - 1) < _ON_STEP:
        return _BY_THE_RULE
    if abs(steps - 1) < 0.5:
        return _NEAR_THE_RULE
    if abs(steps - 2) < _ON_STEP:
        return _DOUBLE_STEP
    return _OTHER_MOVE if abs(steps) < 2.5 else -math.inf


def _stands_apart(trials: Trials, chain: _Chain, highest_runout: float, whole_is_one: bool) -> bool:
    """Whether a chain is good enough, and the other tests are not just more of the same staircase."""
    others = [stress for test, stress in enumerate(trials.stress) if test not in chain.tests]
    if len(chain.tests) < FEWEST_FOUND or chain.points < _ENOUGH or not others:
        return False
    among_the_runouts = sum(stress <= highest_runout for stress in others)
    top = max(trials.stress[test] for test in chain.tests)
    if whole_is_one and sum(stress > top for stress in others) <= 2:
        return len(others) > 1 and not among_the_runouts
    return among_the_runouts <= len(chain.tests) / 3 or chain.points >= _CLEAR
