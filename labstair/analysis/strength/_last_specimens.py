"""Before the last specimens are spent: whether the chosen evaluation will be valid, and what to test if not."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from labstair.analysis.strength._answer import Design, staircase_fault, too_few
from labstair.analysis.strength._basis import Basis
from labstair.analysis.strength._forecast import materials_that_fit, specimens_left
from labstair.base import (
    Code,
    Hint,
    Notice,
    Setting,
    _,
    chance_text,
    labelled,
    level_text,
    ngettext,
    significant,
)
from labstair.campaign import Record, next_strength_level
from labstair.plan import MAX_SPECIMENS, STEP
from labstair.stats import strength as stats

_LAST = 4  # specimens that are still to be mounted
_FEWEST_DONE = 4
_LIKELY = 0.7
_MATERIALS = 60
_ADDED = (2, 4, 6, 9, 12, 16)
_FEWEST_ANEW = 8  # specimens with another step, since Dixon-Mood then begins again
_NEARLY_SURE = 0.85  # the chance of the outcome that a level is chosen for
_MOST_STEPS = 12


@dataclass(frozen=True)
class _Way:
    """A way to go on: with so many specimens in all, and a step."""

    specimens: int
    step: stats.Step


def last_specimens_notice(basis: Basis, design: Design) -> Notice | None:
    """What the operator should know while the last specimens of a campaign can still be tested otherwise."""
    record, trials, scaled, left = basis.series.record, basis.trials, basis.scaled, specimens_left(basis)
    if not (record and record.plan.specimens and scaled) or record.closed or len(trials.stress) < _FEWEST_DONE:
        return None
    if left - len(record.running) > _LAST or record.valid_in("verification"):
        return None
    if design.evaluation is stats.CALIBRATED:
        return _lacking_outcome(basis, scaled) if left else None
    if design.valid or not trials.course.even or not scaled.data.mixed[0]:
        return None
    calibrated = bool(basis.bound.stress and basis.bound.outside != "above" and not too_few(trials, stats.CALIBRATED))
    return _not_valid_yet(record, trials, design.evaluation, left, calibrated)


def _lacking_outcome(basis: Basis, scaled: stats.Scaled) -> Notice | None:
    """Where the bound has too few of one outcome: the nearest level that will very likely give it."""
    failures = sum(basis.trials.failed)
    lacks_failures = failures < stats.FEWEST_FAILURES
    if basis.trials.retested or not (lacks_failures or len(basis.trials.failed) - failures < stats.FEWEST_FAILURES):
        return None
    middle, side = float(scaled.belief.quantile(0.5)[0]), 1 if lacks_failures else -1
    tried = (round(4 * middle) / 4 + side * quarter / 4 for quarter in range(4 * _MOST_STEPS))
    sure = (at for at in tried if abs(scaled.belief.chance_of_failure(at) - (not lacks_failures)) >= _NEARLY_SURE)
    level = scaled.above_zero(next(sure, float("nan")))
    assert basis.series.record
    least, most = basis.series.record.fixture.stress_range
    if not level or not least <= (level := significant(level, 3)) <= most:
        return None
    at = level_text(level, basis.series.unit)
    if lacks_failures:
        lack = _(
            "Fewer than two specimens have failed. With so few, the assured strength is needlessly low, or missing."
        )
        way = _("Test the next one at {level}, where it will very likely fail.", level=at)
    else:
        lack = _("Fewer than two specimens have run out. With so few, there is no assured strength.")
        way = _("Test the next one at {level}, where it will very likely run out.", level=at)
    return Notice(Code.MAY_END_INVALID, lack, Hint(way, Setting("level")))


def _not_valid_yet(
    record: Record, trials: stats.Trials, method: stats.Evaluation, left: int, calibrated: bool
) -> Notice | None:
    """The chance that a staircase ends valid, and the ways to a better one. The `calibrated` bound may be valid."""
    step, levels = record.plan.step, tuple(_coming_levels(record))
    if not levels:
        return None

    def chance(way: _Way) -> float:
        return _chance_of_validity(trials, method, levels, way)

    as_planned = chance(_Way(left, step)) if left else 0.0
    if as_planned >= _LIKELY:
        return None
    if left:
        said = ngettext(
            "It is not valid so far. The chance that the {count} specimen left changes that is {chance}.",
            "It is not valid so far. The chance that the {count} specimens left change that is {chance}.",
            left,
            chance=_rough(as_planned),
        )
    else:
        said = _("It is not valid, and the plan has no specimen left.")
    ways = [way for way in _other_ways(step, left) if record.planned - left + way.specimens <= MAX_SPECIMENS]
    best = next((way for way in ways if chance(way) >= _LIKELY), None) or max(ways, key=chance, default=None)
    hints = [_hint(record, best, left, chance(best))] if best and chance(best) > as_planned else []
    instead = _("The calibrated bound needs no more specimens, if the customer accepts it.")
    if calibrated:
        hints.append(Hint(instead, Setting("evaluation", stats.CALIBRATED.name)))
    return Notice(Code.MAY_END_INVALID, labelled(method.title, said), *hints)


def _coming_levels(record: Record) -> Iterator[tuple[str, float]]:
    """Each station's name, and the level that its staircase is at."""
    for there in map(record.at, record.in_use):
        if there.current and there.current.phase == "strength":
            yield record.name_of(there.station), there.current.level
        elif level := next_strength_level(there).stress:
            yield record.name_of(there.station), level


def _other_ways(step: stats.Step, left: int) -> Iterator[_Way]:
    """The ways to go on, the cheapest first. Half the step suits a narrow material, and twice the step a wide one."""
    others = [stats.Step(significant(step.unscaled(step.width * times), 4), step.ratio) for times in (0.5, 2)]
    for added in _ADDED:
        yield _Way(left + added, step)
        if left + added >= _FEWEST_ANEW:
            yield from (_Way(left + added, other) for other in others)


def _hint(record: Record, way: _Way, left: int, chance: float) -> Hint:
    added = way.specimens - left
    total = Setting("specimens", str(record.plan.specimens + record.added + added))
    if way.step == record.plan.step:
        more = ngettext(
            "With {count} specimen more than planned, it ends valid with a chance of {chance}.",
            "With {count} specimens more than planned, it ends valid with a chance of {chance}.",
            added,
            chance=_rough(chance),
        )
        return Hint(more, total)
    anew = ngettext(
        "With a step of {step} from now on, and {count} specimen more than planned, it ends valid with a chance of "
        "{chance}.",
        "With a step of {step} from now on, and {count} specimens more than planned, it ends valid with a chance of "
        "{chance}.",
        added,
        step=str(way.step) if way.step.ratio else record.plan.text(way.step.size),
        chance=_rough(chance),
    )
    return Hint(anew, Setting("step", STEP.kind.text(way.step)), total, together=True)


def _rough(chance: float) -> str:
    """A chance from a few simulated campaigns, to the nearest tenth."""
    return chance_text(min(round(chance, 1), 0.9), 0.1)


@lru_cache(maxsize=64)
def _chance_of_validity(
    trials: stats.Trials, method: stats.Evaluation, levels: tuple[tuple[str, float], ...], way: _Way
) -> float:
    """How often the evaluation ends valid, on materials that fit the results so far."""
    assert trials.step
    scaled = trials.scaled(trials.step)
    if way.step != trials.step:
        trials = replace(trials, step=way.step, early=(True,) * len(trials.stress))
    valid = 0
    for strengths in materials_that_fit(scaled, _MATERIALS, way.specimens):
        then = _tested_on(trials, dict(levels), [scaled.stress(float(each)) for each in strengths])
        valid += not (too_few(then, method) or staircase_fault(stats.count_specimens(then), method))
    return valid / _MATERIALS


def _tested_on(trials: stats.Trials, levels: dict[str, float], strengths: list[float]) -> stats.Trials:
    """The trials after pieces of those strengths, which take turns at the stations."""
    assert trials.step
    rule, stations, tests = trials.course, list(levels), []
    for number, strength in enumerate(strengths):
        station, piece = stations[number % len(stations)], max(trials.pieces) + 1 + number
        for __ in range(_MOST_STEPS if rule.retests else 1):
            level = levels[station]
            tests.append((level, failed := strength <= level, piece, station))
            levels[station] = max(trials.step.moved(level, rule.steps_after(failed)), 0) or level
            if failed:
                break
    stress, outcomes, pieces, at = zip(*tests, strict=True)
    return replace(
        trials,
        stress=trials.stress + stress,
        failed=trials.failed + outcomes,
        pieces=trials.pieces + pieces,
        levels=trials.levels + stress,
        stations=trials.stations + at,
        early=trials.early + (False,) * len(tests),
    )
