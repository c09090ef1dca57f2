"""Which tests of a series bear on the fatigue strength: its own, or as an earlier series another's."""

from collections import defaultdict
from collections.abc import Sequence

from labstair.analysis import SeriesData, bearing, pieces_of
from labstair.base import LabstairError, printable
from labstair.plan import Target
from labstair.stats.strength import MOST_PIECES, Counted, Earlier, Step, Trials

_A_STAIRCASE = 6  # counted specimens


def trials_of(series: SeriesData, step: Step | None, target: Target) -> Trials:
    tests = bearing(series)
    stress = tuple(each.stress for each in tests if each.stress is not None)
    if len(stress) < len(tests):
        raise LabstairError(
            f"{len(tests) - len(stress)} of the {len(tests)} specimens have no stress, and a fatigue strength "
            "needs it. Fill in the stress column."
        )
    return Trials(
        stress=stress,
        failed=tuple(each.failed for each in tests),
        pieces=pieces_of(tests),
        levels=tuple(each.level for each in tests),
        stations=tuple(each.station for each in tests),
        early=tuple(each.early for each in tests),
        step=step,
        rule=series.rule,
        start=series.start,
        aimed_at=series.aimed_at or target.reliability,
        known=target.known,
    )


def is_finite_life(series: SeriesData, count: Counted) -> bool:
    """Whether it is no staircase, and has lives at two or more levels at which all failed."""
    estimate, tests = count.estimate, bearing(series)
    # Finite-life levels that are tested from the top down look like a staircase that has hardly begun, or begins again.
    begun = estimate and estimate.counted >= min(_A_STAIRCASE, len(tests) - 2)
    highest = max((each.stress or 0 for each in tests if not each.failed), default=0)
    begun = begun and not (count.breaks and sum((each.stress or 0) > highest for each in tests) >= 0.6 * len(tests))
    if series.rule or count.part or (estimate and begun and (count.ordered or estimate.balanced)):
        return False
    lives = defaultdict(list)
    for each in tests:
        lives[each.level or each.stress].append(each.failed and bool(each.cycles))
    return sum(map(all, lives.values())) >= 2 and sum(len(each) for each in lives.values() if all(each)) >= 3


def borrowed(others: Sequence[SeriesData], simulated: bool) -> tuple[Earlier, ...]:
    """As earlier series, for one that is or is not `simulated`."""
    found: list[Earlier] = []
    for series in others:
        name, trials = printable(series.name), trials_of(series, None, Target())
        if series.simulated and not simulated:
            raise LabstairError(f"{name} is SIMULATED, and cannot inform a real test. Leave it out.")
        if not 0 < len(trials.stress) <= MOST_PIECES:
            raise LabstairError(f"{name} has {len(trials.stress):,} tests of strength, not 1 to 2,000. Leave it out.")
        if twin := next(
            (each for each in found if (each.name, each.stress, each.failed) == (name, trials.stress, trials.failed)),
            None,
        ):
            raise LabstairError(f"{twin.name} is named twice. Name each series once.")
        pieces = trials.pieces if trials.retested else ()
        found.append(Earlier(name, trials.stress, trials.failed, pieces, series.unit, series.simulated))
    return tuple(found)
