"""What an amendment changes, and what that does to the specimens that are already tested."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec import structs

from labstair.base import Message, Text, _, figure, listed, ngettext
from labstair.campaign._change import Change, values_at
from labstair.campaign._record import Record
from labstair.campaign._wrong_profile import effects_of_the_profile
from labstair.campaign.events import Difference
from labstair.plan import PLAN_FIELDS


def _changed_values(before: Record, after: Record) -> Iterator[tuple[int, Difference]]:
    """Each value of the plan that differs, with the number of the station where it does."""
    for number, station in before.stations.items():
        old, new = values_at(before, station), values_at(after, after.stations[number])
        for key, field in PLAN_FIELDS.items():
            if old.get(key) != new.get(key):
                typed = (field.kind.text(field.read(each[key])) if key in each else "" for each in (old, new))
                yield number, Difference(key, next(typed), next(typed))


def changed_keys(before: Record, after: Record) -> set[str]:
    """The keys of the plan whose values differ at any station."""
    return {difference.what for _number, difference in _changed_values(before, after)}


def differences(before: Record, after: Record) -> tuple[Difference, ...]:
    """All that differs. What changes alike at several stations is said once."""
    of_stations = []
    where: dict[Difference, list[str]] = defaultdict(list)
    for number, difference in _changed_values(before, after):
        where[difference].append(after.stations[number].name)
    for number, now in after.stations.items():
        was = before.stations.get(number)
        if not was or was.retired != now.retired:
            what = "station_retired" if now.retired else "station_added"
            of_stations.append(Difference(what, new=now.profile.name, stations=(now.name,)))
        if was and was.name != now.name:
            of_stations.append(Difference("station_renamed", was.name, now.name))
        if was and was.profile != now.profile:
            what = "profile_edited" if was.profile.name == now.profile.name else "machine"
            where[Difference(what, was.profile.name, now.profile.name)].append(now.name)
    of_values = (
        structs.replace(difference, stations=tuple(names)) if len(names) < len(before.in_use) else difference
        for difference, names in where.items()
    )
    return (*of_stations, *of_values)


def effects_of(before: Record, after: Record, change: Change, changed: set[str]) -> Iterator[Text]:
    """Sentences that the operator reads before a change is recorded."""
    if not before.specimens:
        yield _("No specimen is tested yet.")
        return
    yield _effect_on_stresses(before, after, change.mistake)
    if change.mistake:
        yield from effects_of_the_profile(before, after)
    if change.mistake and after.amended and after.amended.commanded:
        yield _("The specimens so far keep their frequency: labstair set the machine to it.")
    if after.running and not change.mistake:
        yield _(
            "{names} will be finished with the old values.", names=listed(each.mounting.name for each in after.running)
        )
    yield from _effects_of_the_runout_count(after)
    if changed & {"step", "rule"} and after.plan.rule.even and after.valid_in("strength"):
        yield _("Dixon-Mood begins again with the next specimen. The assured strength uses them all.")
    if (to_break := after.phases.get("scatter", 0) - before.phases.get("scatter", 0)) > 0:
        yield ngettext(
            "{count} run-out is then to be broken at a finite-life level.",
            "{count} run-outs are then to be broken at finite-life levels.",
            to_break,
        )
    if after.target.scatter != before.target.scatter and "scatter" not in change.values:
        low, high = (figure(end, 12) for end in after.target.scatter)
        yield _("The assumed standard deviation is kept, which is now {low} to {high} steps.", low=low, high=high)
    if after.complete and not before.complete:
        yield _("The plan is then complete.")


def _effect_on_stresses(before: Record, after: Record, mistake: bool) -> Message:
    pairs = zip(before.specimens, after.specimens, strict=True)
    if moved := [(old.mounting, new.mounting) for old, new in pairs if old.mounting != new.mounting]:
        old, new = (after.plan.text(each.stress) for each in moved[-1])
        return ngettext(
            "The stress of {count} specimen is worked out anew: {old} becomes {new}.",
            "The stresses of {count} specimens are worked out anew: {old} becomes {new}.",
            len(moved),
            old=old,
            new=new,
        )
    if mistake:
        return _("The specimens so far are taken as tested with the new values. No stress changes.")
    return _("The specimens so far keep their stresses and results, and the values that they were tested with.")


def _effects_of_the_runout_count(after: Record) -> Iterator[Message]:
    tests = [each for each in after.valid if each.phase not in ("life", "scatter")]
    if short := [each.mounting.name for each in tests if after.broke(each) is None]:
        yield _(
            "Run-outs short of the new count are left out of the strength, and will be replaced: {names}.",
            names=listed(short),
        )
    if late := [each.mounting.name for each in tests if each.failed and not after.broke(each)]:
        yield _(
            "Failures past the new count survived it, and count as run-outs in the strength: {names}.",
            names=listed(late),
        )
