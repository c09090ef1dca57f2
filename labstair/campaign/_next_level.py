"""Which level comes next, in every phase and under every rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from labstair.base import Hint, Setting, Text, _, labelled, sentences, significant
from labstair.campaign._breaking import ROOM, breaking_level
from labstair.campaign._causes import as_sentence
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.campaign.events import SpecimenResult
from labstair.plan import PHASE_NAMES, Phase
from labstair.stats import strength
from labstair.stats.strength import Step, Trials

_NEAR_ENOUGH = 0.02  # steps


@dataclass(frozen=True)
class NextLevel:
    stress: float | None
    reason: Text  # why it is that level, or why there is none


def next_level(record: Record) -> NextLevel:
    """The level of the next specimen to be mounted at this station, from the results so far."""
    ended = [each for each in record.specimens if each.result and each.station == record.station]
    invalid = [each for each in takewhile(lambda each: not each.valid, reversed(ended)) if each.phase == record.phase]
    # An override outlives an invalid specimen, whose level is repeated.
    override = record.override or next((each.override for each in invalid if each.override), None)
    if override and override.level:
        level = NextLevel(override.level, labelled(_("Set by the operator"), as_sentence(override.reason)))
    else:
        by_phase = {"life": _in_life, "scatter": _in_scatter, "verification": _in_verification}
        level = by_phase.get(record.phase, next_strength_level)(record)
    if invalid and not record.override and level.stress == invalid[0].level and record.phase != "scatter":
        return NextLevel(
            level.stress, _("The same level again, because {name} was invalid.", name=invalid[0].mounting.name)
        )
    return level


def either_way(record: Record) -> list[Record]:
    """The record if the specimen in the machine failed, and if it ran out. For looking ahead, never for keeping."""
    outcomes = (SpecimenResult("failure", None), SpecimenResult("runout", None))
    return [
        replace(record, specimens=tuple(replace(e, result=end) if e is record.current else e for e in record.specimens))
        for end in outcomes
    ]


def piece_to_retest(record: Record) -> Specimen | None:
    """The last test of the piece that is to go in next, if that is not a new one."""
    if record.override and record.override.retest_of:
        return record.specimens[record.override.retest_of - 1]
    if record.phase == "scatter":
        return next(iter(record.runouts_to_break), None)
    return record.unbroken_piece(record.station) if record.phase == "strength" else None


def _in_life(record: Record) -> NextLevel:
    """The next finite-life level. They take turns, so that a drift of machine or batch does not fall on one."""
    assert record.plan.life
    nearest = [record.plan.life.nearest(each.level) for each in (*record.valid_in("life"), *_elsewhere(record, "life"))]
    level = min(record.plan.life.levels, key=nearest.count)
    return NextLevel(level, _("This is specimen {number} at this finite-life level.", number=nearest.count(level) + 1))


def _elsewhere(record: Record, phase: Phase) -> list[Specimen]:
    return [each for each in record.running if each.phase == phase and each.station != record.station]


def next_strength_level(record: Record) -> NextLevel:
    """The level that the strength phase's rule asks for next. An even rule keeps a staircase at each station."""
    plan, trials = record.plan, _trials(record)
    if not plan.rule.even and (trials.stress or trials.pending):
        return _by_the_adaptive_rule(record, trials)
    if own := [each for each in record.valid_in("strength") if each.station == record.station]:
        return _on_the_staircase(record, trials, own)
    if joined_at := record.stations[record.station].start:
        return NextLevel(joined_at, _("This is where the other stations had got to."))
    if plan.life:
        return NextLevel(plan.start, _("This is the strength phase's first level."))
    return NextLevel(plan.start, _("This is the plan's first level."))


def _by_the_adaptive_rule(record: Record, trials: Trials) -> NextLevel:
    plan = record.plan
    least, most = record.fixture.stress_range
    lowest, highest = min(least * ROOM, plan.start), max(most / ROOM, plan.start)
    stress = strength.level_after(trials, plan.start, lowest, highest) or plan.start
    # It may as well be a load that the machine can be set to.
    settable = record.fixture.load_for(stress, plan.section).stress
    near_enough = abs(plan.step.between(stress, settable)) < _NEAR_ENOUGH
    return NextLevel(significant(stress, 5) if near_enough else settable, plan.rule.reason("", False))


def _on_the_staircase(record: Record, trials: Trials, own: Sequence[Specimen]) -> NextLevel:
    """The level that follows this station's `own` tests."""
    plan, last = record.plan, own[-1]
    name, failed = last.mounting.name, bool(record.broke(last))
    if plan.rule.retests and not failed and not piece_to_retest(record):
        first = next(each for each in record.specimens if each.piece == last.piece)
        return NextLevel(first.level, _("A new piece, where {name} began.", name=first.mounting.name))
    if back := _back_to_the_ladder(plan.step, [each for each in own if not record.by_earlier_rule(each)], failed):
        return NextLevel(back, _("Back to the staircase's own levels, after {name}.", name=name))
    following = strength.level_after(replace(trials, stress=(last.mounting.stress,), failed=(failed,)), last.level)
    if following is None:
        no_level = _("{name} failed, and a step down would reach zero.", name=name)
        return NextLevel(None, sentences(no_level, Hint(_("Set the next level by hand."), Setting("level"))))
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


def _in_scatter(record: Record) -> NextLevel:
    """The level at which to break the next run-out."""
    if record.complete:  # and so what would come next is a new piece
        return next_strength_level(record)
    if not (piece := piece_to_retest(record)):
        return NextLevel(None, _("No run-out waits to be broken at this station."))
    name = piece.mounting.name
    if level := breaking_level(record, _trials(record), piece):
        return NextLevel(level, _("{name} ran out, and is broken here so that its life shows the scatter.", name=name))
    no_room = _("The machine or the material leaves no room for two finite-life levels above {name}.", name=name)
    by_hand = Hint(_("Set the next level by hand."), Setting("level"))
    return NextLevel(
        None, sentences(no_room, by_hand, Hint(_("Or assume a range instead."), Setting("scatter", "5-10%")))
    )


def _in_verification(record: Record) -> NextLevel:
    if done := [*record.valid_in("verification"), *_elsewhere(record, "verification")]:
        return NextLevel(done[-1].level, _("A verification, at the level of {name}.", name=done[-1].mounting.name))
    trials, target = _trials(record), record.target
    method = strength.EVALUATIONS[target.evaluation or record.plan.rule.evaluation]
    stress = method.stress(trials, strength.count_specimens(trials), target.reliability, target.confidence)
    if not stress:
        no_level = labelled(method.title, _("There is no design strength to verify."))
        return NextLevel(
            None, sentences(no_level, Hint(_("Extend the plan, or set a level by hand."), Setting("level")))
        )
    return NextLevel(
        significant(stress, 4), labelled(method.title, _("This is the design strength, which is to be verified."))
    )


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
        lives=strength.lives_among({phase: _timed(record.valid_in(phase)) for phase in PHASE_NAMES}, plan.step),
    )


def _timed(tests: Sequence[Specimen]) -> list["strength.TimedTest"]:
    return [strength.TimedTest(each.mounting.stress, each.cycles, each.failed) for each in tests]
