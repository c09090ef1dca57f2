"""Which specimens Dixon-Mood counts, and at which levels."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from labstair.stats.strength._dixon_mood import DixonMood, dixon_mood, lead_in
from labstair.stats.strength._finding import FEWEST_FOUND, move_after, possible_staircases
from labstair.stats.strength._ladder import INFERRED_TOLERANCE, Ladder, find_ladder, ladder_of_most
from labstair.stats.strength._step import Step
from labstair.stats.strength._trials import Trials

_MOST_BREAKS = 1 / 3  # of the moves; rows with more are not in test order
_MOST_SEARCHED = 200


@dataclass(frozen=True)
class OffLevel:
    test: int  # its index
    level: float
    counts: bool  # at that level, because it failed below it or survived above it


@dataclass(frozen=True, kw_only=True)
class Counted:
    step: Step | None
    failed: tuple[bool, ...] = ()  # the outcomes that could count, with the lead-in
    estimate: DixonMood | None = None
    lead_in: int = 0  # specimens before counting starts
    ladder: Ladder | None = None  # of the counted specimens
    ordered: bool = False  # the rows are classic staircases in test order
    breaks: int = 0  # moves of those that the rule did not make
    following: tuple[int, ...] = ()  # the rung that each would come to next
    last_level: float | None = None
    off_level: tuple[OffLevel, ...] = ()
    part: tuple[int, ...] = ()  # the tests of the staircase, where it was found among others


def count_specimens(trials: Trials, count_all: bool = False) -> Counted:
    whole = _count_all_tests(trials, count_all)
    clean = whole.estimate and whole.estimate.balanced and not (whole.breaks or whole.off_level)
    if clean or trials.rule or trials.retested or not FEWEST_FOUND + 2 <= len(trials.stress) <= _MOST_SEARCHED:
        return whole
    for part, in_order in possible_staircases(trials, whole_is_one=bool(whole.estimate and whole.ordered)):
        found = _count_chains(trials, part, [part], count_all) if in_order else _count(trials, part, [])
        if (
            found.estimate
            and found.estimate.balanced
            and (in_order or not found.off_level)
            and found.estimate.counted >= FEWEST_FOUND - 1
        ):
            return replace(found, part=tuple(part))
    return whole


def _count_all_tests(trials: Trials, count_all: bool) -> Counted:
    tests = [index for index in range(len(trials.stress)) if not (trials.early and trials.early[index])]
    if not trials.course.even or not tests:
        return Counted(step=trials.step)
    if len({trials.pieces[index] for index in tests if trials.pieces}) not in (0, len(tests)):
        return _count(trials, sorted(set(_ends_of_broken_pieces(trials)) & set(tests)) or tests, [])
    by_station = defaultdict(list)
    for index in tests:
        by_station[trials.stations[index] if trials.stations else ""].append(index)
    return _count_chains(trials, tests, list(by_station.values()), count_all)


def _count_chains(trials: Trials, tests: list[int], chains: list[list[int]], count_all: bool) -> Counted:
    # The lead-in may stride towards the strength in jumps of any size, as after a start that was far off.
    counted = [index for chain in chains for index in chain[lead_in([trials.failed[each] for each in chain]) :]]
    found = _count(trials, sorted(counted), chains)
    if found.lead_in and (count_all or not found.ordered):
        return _count(trials, tests, chains)
    return found


def _ends_of_broken_pieces(trials: Trials) -> list[int]:
    """For each piece that broke, its failure and the highest run-out below that."""
    found = []
    for piece in dict.fromkeys(trials.pieces):
        tests = sorted((trials.stress[i], not trials.failed[i], i) for i, of in enumerate(trials.pieces) if of == piece)
        if (broke := next((place for place, test in enumerate(tests) if not test[1]), None)) is not None:
            found += [test[2] for test in tests[max(0, broke - 1) : broke + 1]]
    return sorted(found)


def _count(trials: Trials, tests: Sequence[int], chains: Sequence[Sequence[int]]) -> Counted:
    """Dixon-Mood on those tests. Each of the `chains` is one station's tests in order, with its lead-in."""
    moves = [move for chain in chains for move in pairwise(chain)]
    with_lead_in = [index for chain in chains for index in chain] if chains else tests
    ladder, rungs = _ladder_under(trials, tests, moves)
    found = Counted(
        step=trials.step or (ladder.step if ladder else None),
        failed=tuple(trials.failed[index] for index in with_lead_in),
        lead_in=len(with_lead_in) - len(tests),
    )
    if not ladder:
        return replace(found, ordered=bool(chains) and _mostly(_breaks(trials, moves, {}), moves))
    off_level = _place_the_rest(trials, ladder, tests, moves, rungs)
    left_out = {each.test for each in off_level if not each.counts}
    counted = [index for index in tests if index not in left_out]
    breaks = _breaks(trials, moves, rungs)
    found = replace(
        found,
        ladder=replace(ladder, rungs=tuple(rungs[index] for index in counted)),
        ordered=bool(chains) and _mostly(breaks, moves),
        breaks=breaks,
        following=tuple(rungs[chain[-1]] + move_after(trials.failed[chain[-1]]) for chain in chains),
        last_level=ladder.level(rungs[tests[-1]]),
        off_level=tuple(off_level),
    )
    return replace(found, estimate=_estimate(trials, found, [trials.failed[index] for index in counted]))


def _ladder_under(
    trials: Trials, tests: Sequence[int], moves: Sequence[tuple[int, int]]
) -> tuple[Ladder | None, dict[int, int]]:
    """The even levels that all or most of the tests lie on, and the rung of each test that does."""
    stress = trials.stress
    applied = np.array([stress[index] for index in tests])
    ladder, on_it = find_ladder(applied, trials.step), list(tests)
    if not ladder and (trials.step or _mostly(_breaks(trials, moves, {}), moves)):
        strides = [(stress[a], stress[b]) for a, b in moves if stress[a] != stress[b]]
        ladder, kept = ladder_of_most(applied, trials.step, strides)
        on_it = [tests[each] for each in kept]
    return ladder, dict(zip(on_it, ladder.rungs, strict=True)) if ladder else {}


def _place_the_rest(
    trials: Trials, ladder: Ladder, tests: Sequence[int], moves: Sequence[tuple[int, int]], rungs: dict[int, int]
) -> list[OffLevel]:
    """The tests that lie off the ladder. The rung that each was meant for is added to `rungs`."""
    before = {later: earlier for earlier, later in moves}
    found = []
    for index in tests:
        if index not in rungs:
            rungs[index] = _meant_rung(trials, ladder, index, rungs.get(before.get(index, -1)), before.get(index))
            level, stress = ladder.level(rungs[index]), trials.stress[index]
            if abs(ladder.step.between(level, stress)) > 2 * INFERRED_TOLERANCE:
                found.append(OffLevel(index, level, (stress < level) == trials.failed[index]))
    return found


def _estimate(trials: Trials, count: Counted, outcomes: list[bool]) -> DixonMood | None:
    if not count.ladder or len(set(count.ladder.rungs)) < 2 or len(set(outcomes)) < 2:
        return None
    # Each staircase, each test off its level and each break may leave one outcome without its partner.
    unpaired = (len(set(trials.stations)) or 1) + len(count.off_level) + (count.breaks if count.ordered else 0)
    estimate = dixon_mood(count.ladder, outcomes, unpaired)
    return estimate if estimate.mean > 0 else None


def _meant_rung(trials: Trials, ladder: Ladder, test: int, rung_before: int | None, before: int | None) -> int:
    """The rung that a test was meant for: as planned, or where the rule led if that is near, or the nearest."""
    place, planned = ladder.step.between(ladder.lowest, trials.stress[test]), trials.levels and trials.levels[test]
    if planned and ladder.step.near(ladder.level(rung := round(ladder.step.between(ladder.lowest, planned))), planned):
        return rung
    if rung_before is not None and before is not None:
        rung = rung_before + move_after(trials.failed[before])
        return rung if abs(place - rung) < 1 else round(place)
    return round(place)


def _breaks(trials: Trials, moves: Sequence[tuple[int, int]], rungs: dict[int, int]) -> int:
    """How many moves the rule did not make. Where a rung is not known, only the direction counts."""
    stress = trials.stress
    made = (rungs[b] - rungs[a] if a in rungs and b in rungs else np.sign(stress[b] - stress[a]) for a, b in moves)
    return sum(bool(each != move_after(trials.failed[a])) for each, (a, _) in zip(made, moves, strict=True))


def _mostly(breaks: int, moves: Sequence[object]) -> bool:
    return breaks <= _MOST_BREAKS * len(moves) + 1e-9
