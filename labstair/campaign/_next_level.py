"""Which level comes next, in every phase and under every rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from labstair.base import significant
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.campaign.events import SpecimenResult
from labstair.plan import Phase
from labstair.stats import strength
from labstair.stats.strength import Step, Trials

# A specimen 1 % over or under its drawing needs 3 % more or less load in bending.
_ROOM = 1.03
_NEAR_ENOUGH = 0.02  # steps


@dataclass(frozen=True)
class NextLevel:
    stress: float | None
    reason: str


def next_level(record: Record) -> NextLevel:
    """For the next specimen to be mounted at this station, from the results so far."""
    ended = [each for each in record.specimens if each.result and each.station == record.station]
    invalid = [each for each in takewhile(lambda each: not each.valid, reversed(ended)) if each.phase == record.phase]
    # An override outlives an invalid specimen, whose level is repeated.
    override = record.override or next((each.override for each in invalid if each.override), None)
    if override and override.level:
        level = NextLevel(override.level, f"set by the operator: {override.reason}")
    else:
        level = {"life": _in_life, "verification": _in_verification}.get(record.phase, _in_strength)(record)
    if invalid and not record.override and level.stress == invalid[0].level:
        return NextLevel(level.stress, f"the same level again, because {invalid[0].mounting.name} was invalid")
    return level


def either_way(record: Record) -> list[Record]:
    """As it would be if the specimen in the machine failed, and if it ran out. For looking ahead, never for keeping."""
    outcomes = (SpecimenResult("failure", None), SpecimenResult("runout", None))
    return [
        replace(record, specimens=tuple(replace(e, result=end) if e is record.current else e for e in record.specimens))
        for end in outcomes
    ]


def piece_to_retest(record: Record) -> Specimen | None:
    """The last test of the piece that is to go in next, if that is not a new one."""
    if record.override and record.override.retest_of:
        return record.specimens[record.override.retest_of - 1]
    return record.unbroken_piece(record.station) if record.phase == "strength" else None


def _in_life(record: Record) -> NextLevel:
    """The levels take turns, so that a drift of the machine or the batch does not fall on one of them."""
    assert record.plan.life
    nearest = [record.plan.life.nearest(each.level) for each in (*record.valid_in("life"), *_elsewhere(record, "life"))]
    level = min(record.plan.life.levels, key=nearest.count)
    return NextLevel(level, f"finite life, specimen {nearest.count(level) + 1} at this level")


def _elsewhere(record: Record, phase: Phase) -> list[Specimen]:
    return [each for each in record.running if each.phase == phase and each.station != record.station]


def _in_strength(record: Record) -> NextLevel:
    """An even rule keeps a staircase at each station."""
    plan, fixture, trials = record.plan, record.fixture, _trials(record)
    own = [each for each in record.valid_in("strength") if each.station == record.station or not plan.rule.even]
    least, most = fixture.stress_range
    limits = min(least * _ROOM, plan.start), max(most / _ROOM, plan.start)
    if not plan.rule.even and (own or trials.pending):
        stress = plan.rule.next_level(trials, plan.start, *limits) or plan.start
        # It may as well be a load that the machine can be set to.
        settable = fixture.load_for(stress, plan.section).stress
        stress = significant(stress, 5) if abs(plan.step.between(stress, settable)) < _NEAR_ENOUGH else settable
        return NextLevel(stress, plan.rule.reason("", False))
    if not own and (joined := record.stations[record.station].start):
        return NextLevel(joined, "where the other stations had got to")
    if not own:
        return NextLevel(plan.start, "the strength phase's first level" if plan.life else "the plan's first level")
    last, name, failed = own[-1], own[-1].mounting.name, bool(record.broke(own[-1]))
    if plan.rule.retests and not failed and not piece_to_retest(record):
        first = next(each for each in record.specimens if each.piece == last.piece)
        return NextLevel(first.level, f"a new piece, where {first.mounting.name} began")
    if back := _back_to_the_ladder(plan.step, [each for each in own if not record.by_earlier_rule(each)], failed):
        return NextLevel(back, f"back to the staircase's own levels, after {name}")
    following = plan.rule.next_level(replace(trials, stress=(last.mounting.stress,), failed=(failed,)), last.level)
    if following is None:
        return NextLevel(None, f"{name} failed, and a step down would reach zero. Set the next level by hand")
    return NextLevel(following, plan.rule.reason(name, failed))


def _back_to_the_ladder(step: Step, tests: Sequence[Specimen], failed: bool) -> float | None:
    """After a level that was set between two of an established staircase, the nearest in the rule's direction."""
    own = [each.level for each in tests if not each.override]
    if len(own) < 2 or not tests[-1].override:
        return None
    place = step.between(own[-1], tests[-1].level)
    if step.near(step.moved(own[-1], round(place)), tests[-1].level):
        return None
    return max(0, step.moved(own[-1], math.floor(place) if failed else math.ceil(place))) or None


def _in_verification(record: Record) -> NextLevel:
    if done := [*record.valid_in("verification"), *_elsewhere(record, "verification")]:
        return NextLevel(done[-1].level, f"verification, as {done[-1].mounting.name}")
    trials, target = _trials(record), record.target
    method = strength.EVALUATIONS[target.evaluation or record.plan.rule.evaluation]
    stress = method.stress(trials, strength.count_specimens(trials), target.reliability, target.confidence)
    if not stress:
        reason = f"{method.title} gives no design strength to verify. Extend the plan, or set a level by hand"
        return NextLevel(None, reason)
    return NextLevel(significant(stress, 4), f"to verify the design strength by {method.title}")


def _trials(record: Record) -> Trials:
    plan, valid = record.plan, record.valid_in("strength")
    return Trials(
        stress=tuple(each.mounting.stress for each in valid),
        failed=tuple(bool(record.broke(each)) for each in valid),
        pieces=tuple(each.piece for each in valid),
        step=plan.step,
        rule=plan.rule,
        start=plan.start,
        aimed_at=plan.target.reliability,
        levels=tuple(each.level for each in valid),
        stations=tuple(record.name_of(each.station) for each in valid),
        early=tuple(map(record.by_earlier_rule, valid)),
        pending=tuple(each.mounting.stress for each in _elsewhere(record, "strength")),
        known=record.target.known,
    )
