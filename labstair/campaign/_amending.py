"""A change of plan or of stations, turned into events. A mistake also corrects the specimens that are tested."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from msgspec import structs

from labstair.base import Code, LabstairError, Notice, Text, _, significant
from labstair.campaign import events
from labstair.campaign._amendment_checks import check_amendment
from labstair.campaign._amendment_effects import changed_keys, differences, effects_of
from labstair.campaign._change import Change, Stations, values_at, with_port
from labstair.campaign._record import Record
from labstair.campaign._wrong_profile import doubts_after, factors_between, factors_of, true_result
from labstair.campaign.events import Station
from labstair.machine.host import sets_frequency
from labstair.plan import SCATTER_ENDS, Plan, Target, make_plan, overridden

_OWN_TO_A_STATION = ("frequency", "loading", "arm")
_OF_THE_ASSUMPTION = (Code.NARROW_RANGE, Code.UNLIKE_CONDITIONS, Code.NO_LIVES)
_SAME_FACTOR = 1.0005  # factors that differ by less come from one and the same mistake


@dataclass(frozen=True)
class Amendment:
    events: list[events.Event]
    effects: list[Text]  # on the specimens that are already tested
    notices: list[Notice]


def amend(record: Record, change: Change, counts: Mapping[int, int] | None = None) -> Amendment:
    """The events that make a change, checked against the record. The caller sees to it that no machine is moving.

    `counts` has, by station, the count of each paused specimen.
    """
    stations = Stations(record, change)
    plans, notices = [], []
    for number, station in stations.in_use.items():
        stations.by_number[number], plan, said = _replanned(record, station, change, number in stations.chosen)
        plans.append(plan)
        notices += said
    stations.give_spindles()
    # The target has an event of its own, so that the adaptive rule keeps its first aim.
    target = plans[0].target
    plan = structs.replace(plans[0], target=record.plan.target, seed=record.plan.seed)
    amended = events.Amended(plan, tuple(stations.by_number.values()), (), change.reason, change.mistake)

    changed = changed_keys(record, record.supposing(amended))
    check_amendment(record, record.supposing(amended), change, changed)
    if change.mistake:
        commanded = _commanded_stations(record) if "frequency" in changed else ()
        amended = _rescaled(record, structs.replace(amended, commanded=commanded), change.values)
    elif "step" in changed and "scatter" not in change.values and (record.specimens or target.known.stated):
        target = _same_scatter(target, record.plan, plan)

    after = record.supposing(amended)
    made: list[events.Event] = []
    if found := differences(record, after):
        made.append(structs.replace(amended, changes=found))
    if target != record.target:
        made.append(events.TargetChanged(target, change.reason))
    if not made:
        raise LabstairError(_("Nothing is changed. Give a value that differs from the plan's."))
    if change.mistake:
        made += _corrections(record, after, change.reason)
        made += doubts_after(record, after, counts or {})
    effects = list(effects_of(record, record.supposing(*made), change, changed))
    return Amendment(made, effects, list(dict.fromkeys(notices)))


def _replanned(record: Record, station: Station, change: Change, chosen: bool) -> tuple[Station, Plan, list[Notice]]:
    """A station and its plan after the change. One that is not `chosen` gets only what all stations share."""
    given = {key: value for key, value in change.values.items() if key != "stations"}
    profile = station.profile
    if chosen:
        profile = change.profile or profile
        profile = with_port(profile, change.station.port) if change.station.port else profile
    else:
        given = {key: value for key, value in given.items() if key not in _OWN_TO_A_STATION}
    like = record.target.like if change.like is None else change.like
    values, dropped = overridden(values_at(record, station), given, profile)
    plan, notices = make_plan(values | {"like": [each.name for each in like] or None}, profile, like)
    station = structs.replace(
        station, profile=profile, frequency=plan.frequency, loading=plan.loading_name, arm=plan.arm
    )
    return station, plan, [each for each in dropped + notices if _is_news(each, record, change, chosen)]


def _is_news(notice: Notice, record: Record, change: Change, chosen: bool) -> bool:
    """Whether a notice of the new plan bears on the change. The others were given when their values were chosen."""
    if notice.code is Code.NO_EFFECT:
        return True
    if notice.code is Code.NO_LIVES and any(each.retest_of and each.failed for each in record.valid):
        return False  # there are lives, whatever the plan says now
    if notice.code in _OF_THE_ASSUMPTION:
        return change.like is not None or bool(change.values.keys() & {"scatter", "break_runouts"})
    return chosen and bool(change.profile or change.values.keys() & {*_OWN_TO_A_STATION, "step", "start"})


def _commanded_stations(record: Record) -> tuple[int, ...]:
    """The stations at which a specimen ran at a frequency that labstair had sent."""
    profiles = {each.station: each.fixture.profile for each in record.specimens if not each.imported}
    return tuple(number for number, profile in profiles.items() if sets_frequency(profile))


def _rescaled(record: Record, amended: events.Amended, given: Mapping[str, object]) -> events.Amended:
    """The amendment with its levels scaled, if every stress was wrong by one factor. The staircase then stays even."""
    scale = _common_factor(record, record.supposing(amended))
    if scale is None:
        return amended

    def scaled(level: float) -> float:
        return significant(level * scale, 12)

    plan = amended.plan
    if "start" not in given:
        plan = structs.replace(plan, start=scaled(plan.start))
    if not plan.step_is_ratio:
        plan = structs.replace(plan, step_size=scaled(plan.step_size))
    if plan.life and "life_levels" not in given:
        plan = structs.replace(plan, life=structs.replace(plan.life, levels=tuple(map(scaled, plan.life.levels))))
    return structs.replace(amended, plan=plan, scale=scale)


def _common_factor(before: Record, after: Record) -> float | None:
    """By how much the same loads now give higher stresses; None unless that is one factor for every specimen."""
    if not before.specimens or any(each.imported for each in before.specimens):
        return None
    section, factors = before.plan.section, set()
    for number in {each.station for each in before.specimens}:
        old, new = before.at(number).fixture, after.at(number).fixture
        got = factors_between(old.profile, new.profile)
        for level in (before.plan.start, 2 * before.plan.start):
            same_load = new.load_at(old.exact_setting(level, section) * got.amplitude, section)
            factors.add(significant(same_load.stress / level, 7))
    if max(factors) > _SAME_FACTOR * min(factors):
        return None
    return significant(sum(factors) / len(factors), 4)


def _same_scatter(target: Target, before: Plan, after: Plan) -> Target:
    """The target with its range of the standard deviation kept in MPa, though the step changes.

    A range in steps would otherwise shrink with the step, and raise the assured strength for no reason.
    """
    if target.scatter_in_percent or not target.assumes_a_range:
        return target
    factor = before.step.fraction(before.start) / after.step.fraction(before.start)
    low, high = (
        min(max(significant(end * factor, 3), SCATTER_ENDS.least), SCATTER_ENDS.most) for end in target.scatter
    )
    return structs.replace(target, scatter=(low, high))


def _corrections(before: Record, after: Record, reason: str) -> Iterator[events.Corrected]:
    """A correction for each specimen whose stress, mean or count is another under the right values."""
    for old, new in zip(before.specimens, after.specimens, strict=True):
        mounting, got = old.mounting, factors_of(old, new)
        same_mean = old.fixture.plan.mean_at(1) == new.fixture.plan.mean_at(1)
        mean = old.load.mean_setting if got.amplitude != 1 else mounting.mean if same_mean else None
        load = new.fixture.load_at(significant(mounting.setting * got.amplitude, 12), mounting.section, mean)
        right = structs.replace(mounting, setting=load.setting, stress=load.stress, mean=load.mean_setting)
        result = true_result(before, old, got.cycles)
        differs = (load.stress, load.mean_setting, result) != (mounting.stress, old.load.mean_setting, old.result)
        if differs and not old.imported:
            yield events.Corrected(old.number, right, result, events.Before(mounting, old.result), reason)
