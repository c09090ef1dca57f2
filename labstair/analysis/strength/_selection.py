"""Which tests of a series bear on the fatigue strength: its own, or as an earlier series another's."""

from collections import defaultdict
from collections.abc import Sequence

from labstair.analysis import Observation, SeriesData, bearing, pieces_of
from labstair.base import LabstairError, _, printable
from labstair.plan import Target
from labstair.stats.strength import MOST_PIECES, Counted, Earlier, LifeScatter, Step, TimedTest, Trials, lives_among

_A_STAIRCASE = 6  # counted specimens


def trials_of(series: SeriesData, step: Step | None, target: Target) -> Trials:
    tests = bearing(series)
    stress = tuple(each.stress for each in tests if each.stress is not None)
    if len(stress) < len(tests):
        raise LabstairError(
            _(
                "{lacking} of the {count} specimens have no stress, and a fatigue strength needs it. Fill in the "
                "stress column.",
                lacking=len(tests) - len(stress),
                count=len(tests),
            )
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


def lives_in(series: SeriesData, count: Counted) -> LifeScatter | None:
    """What a series' finite lives, and the run-outs that were tested again, show of the scatter."""
    by_phase: dict[str, list[TimedTest]] = defaultdict(list)
    for each in (*series.observations, *series.broken_runouts):
        if each.stress:
            by_phase[each.phase].append(TimedTest(each.stress, each.cycles, each.failed))
    staircase = count.estimate and not is_finite_life(series, count)
    return lives_among(by_phase, series.step or (count.step if staircase else None))


def is_finite_life(series: SeriesData, count: Counted) -> bool:
    """Whether a series is no staircase, and has lives at two or more levels at which all specimens failed."""
    tests = bearing(series)
    if series.rule or count.part or _shows_a_staircase(tests, count):
        return False
    levels = defaultdict(list)
    for each in tests:
        levels[each.level or each.stress].append(each.failed and bool(each.cycles))
    all_failed = [level for level in levels.values() if all(level)]
    return len(all_failed) >= 2 and sum(map(len, all_failed)) >= 3


def _shows_a_staircase(tests: Sequence[Observation], count: Counted) -> bool:
    # Finite-life levels that are tested from the top down look like a staircase that has hardly begun, or begins again.
    if not count.estimate or count.estimate.counted < min(_A_STAIRCASE, len(tests) - 2):
        return False
    highest_runout = max((each.stress or 0 for each in tests if not each.failed), default=0)
    mostly_above = sum((each.stress or 0) > highest_runout for each in tests) >= 0.6 * len(tests)
    if count.breaks and mostly_above:
        return False
    return count.ordered or count.estimate.balanced


def borrowed(others: Sequence[SeriesData], simulated: bool) -> tuple[Earlier, ...]:
    """Other series as earlier ones, to inform the scatter of a series that is or is not `simulated`."""
    found: list[Earlier] = []
    for series in others:
        name, trials = printable(series.name), trials_of(series, None, Target())
        if series.simulated and not simulated:
            raise LabstairError(_("{name} is SIMULATED, and cannot inform a real test. Leave it out.", name=name))
        if not 0 < len(trials.stress) <= MOST_PIECES:
            raise LabstairError(
                _(
                    "{name} has {count:,} tests of strength, not 1 to 2,000. Leave it out.",
                    name=name,
                    count=len(trials.stress),
                )
            )
        if twin := next(
            (each for each in found if (each.name, each.stress, each.failed) == (name, trials.stress, trials.failed)),
            None,
        ):
            raise LabstairError(_("{name} is named twice. Name each series once.", name=twin.name))
        pieces = trials.pieces if trials.retested else ()
        loaded = series.loading, series.stress_ratio, series.mean_stress
        found.append(Earlier(name, trials.stress, trials.failed, pieces, series.unit, series.simulated, *loaded))
    return tuple(found)
