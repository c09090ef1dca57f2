"""Put a campaign together again from all that its files still hold. What is lost is named, and never made up."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import msgspec

from labstair.base import Hint, LabstairError, Setting, Text, _, joined, labelled, listed, ngettext, sentences
from labstair.campaign import (
    Cause,
    Entry,
    Event,
    Mounting,
    Reason,
    Record,
    Specimen,
    SpecimenResult,
    events,
    specimen_row,
    stored,
)
from labstair.control._journal import PROGRAM
from labstair.control._progress import Progress, Stage
from labstair.store import Salvage, check_new, copies_of, salvage, write_whole


@dataclass(frozen=True)
class Recovery:
    record: Record
    sources: list[Path]
    losses: list[Text]


def recover(path: Path, more: Sequence[Path], backups: Path | None, output: Path) -> Recovery:
    """Write a new campaign file from the file, its backups and rescue files, and `more`. None of them is changed."""
    check_new(output)
    losses: list[Text] = []
    found = _salvaged(path, more, backups, losses)
    blank = next((each.blank for each in found if each.blank), None)
    if not blank or not any(each.events for each in found):
        raise _nothing_to_go_on(path, found)
    merged, used = _merged(found, losses)
    gaps = _gaps_in(merged)
    losses += gaps
    rows = {number: row for each in reversed(used) for number, row in each.specimens.items()}
    mending = _Mending(blank, rows, losses)
    for number in sorted(merged):
        mending.add(merged[number])
    mending.finish(bool(gaps))
    files = listed(each.path.name for each in used)
    summary = Cause.RECOVERED.of(files=files).then(*map(stored, losses or [_("No gap was found.")]))
    record = mending.record.after(Entry(datetime.now(UTC), PROGRAM, events.Noticed(None, summary)))
    write_whole(output, record, _telemetry(used, mending.numbers))
    return Recovery(record, [each.path for each in used], losses)


def _salvaged(path: Path, more: Sequence[Path], backups: Path | None, losses: list[Text]) -> list[Salvage]:
    """What each file of the campaign still holds. One that was named must be readable, and a copy need not be."""
    copies = copies_of(path, backups)
    only_copies_are_left = copies and not path.exists()
    named = [salvage(each) for each in (path, *more) if not (each == path and only_copies_are_left)]
    found = list(named)
    for copy in copies:
        if copy not in more:
            with contextlib.suppress(LabstairError):
                found.append(salvage(copy))
    return _of_one_campaign(found, named, losses)


def _nothing_to_go_on(path: Path, found: list[Salvage]) -> LabstairError:
    results = {
        number: entry.event
        for each in found
        for number, entry in each.events.items()
        if isinstance(entry.event, events.RESULTS)
    }
    nothing = sentences(
        _("Neither {path} nor a copy of it holds a campaign's plan and events.", path=path),
        Hint(_("Name more copies after it, or their folder."), Setting("backups")),
    )
    readable = (labelled(_("Still readable"), results[number].line) for number in sorted(results))
    return LabstairError(joined("\n", (nothing, *readable)))


def _gaps_in(merged: dict[int, Entry]) -> list[Text]:
    """A sentence for each run of events that no file holds."""
    gaps: list[Text] = []
    for before, after in pairwise([0, *sorted(merged)]):
        first, last = before + 1, after - 1
        if first <= last:
            gaps.append(
                _("Event {first} is lost.", first=first)
                if first == last
                else _("Events {first} to {last} are lost.", first=first, last=last)
            )
    return gaps


def _telemetry(used: list[Salvage], numbers: dict[int, int]) -> Iterator[list[Any]]:
    """Each reading once and in order, under its specimen's new number."""
    readings = {(row[0], row[1]): row for each in used for row in each.telemetry.values() if row[0] in numbers}
    for specimen, at in sorted(readings):
        yield [numbers[specimen], *readings[specimen, at][1:]]


def _of_one_campaign(found: list[Salvage], named: list[Salvage], losses: list[Text]) -> list[Salvage]:
    """The files of one campaign: that of the first named file which has events, or without any the latest that fits."""
    first = next((each for each in named if each.events), None)
    if not first:
        fitting = [each for each in found if all(_may_be_copies(each, other) for other in named)]
        first = max(fitting or found, key=lambda each: [entry.at for entry in each.events.values()][:1])
    others = [each for each in found if not _may_be_copies(first, each)]
    losses += [_("{path} is of another campaign, and is not used.", path=each.path) for each in others]
    return [each for each in found if each not in others]


def _may_be_copies(one: Salvage, other: Salvage) -> bool:
    """Whether two files can be of one campaign, by the best evidence that both still hold."""
    if 1 in one.events and 1 in other.events:
        return one.events[1] == other.events[1]
    if one.blank and other.blank and one.blank != other.blank:
        return False
    if shared := one.events.keys() & other.events.keys():
        return any(one.events[number] == other.events[number] for number in shared)
    # Two campaigns can have one name and one plan, but their specimens were not mounted at the same moments.
    shared = one.specimens.keys() & other.specimens.keys()
    return not shared or any(one.specimens[n]["mounted_at"] == other.specimens[n]["mounted_at"] for n in shared)


def _merged(found: list[Salvage], losses: list[Text]) -> tuple[dict[int, Entry], list[Salvage]]:
    """The version that got furthest, with its gaps filled from those that agree with it."""

    def reach(each: Salvage) -> tuple[int, int]:
        ended = [e.event.specimen for e in each.events.values() if isinstance(e.event, events.Ended | events.Imported)]
        return max(ended, default=0), max(each.events, default=0)

    merged: dict[int, Entry] = {}
    used = []
    for each in sorted(found, key=reach, reverse=True):
        fork = min(
            (number for number, entry in each.events.items() if merged.get(number, entry) != entry), default=None
        )
        merged |= {number: entry for number, entry in each.events.items() if fork is None or number < fork}
        used += [each] if each.events and fork is None else []
        others = [entry.event for number, entry in each.events.items() if fork and number >= fork]
        if results := sum(isinstance(event, events.Ended | events.Corrected) for event in others):
            losses.append(
                ngettext(
                    "{path} went on differently from event {fork}, with {count} result that the new file lacks.",
                    "{path} went on differently from event {fork}, with {count} results that the new file lacks.",
                    results,
                    path=each.path,
                    fork=fork,
                )
            )
    return merged, used


class _Mending:
    """Replays events across gaps. Specimens are numbered anew only if one is wholly lost."""

    def __init__(self, blank: Record, rows: dict[int, dict[str, Any]], losses: list[Text]) -> None:
        self.numbers: dict[int, int] = {}  # old to new
        self._entries: list[Entry] = []
        self._state = blank  # without its trail, which would be copied for each event
        self._progress: dict[int, Progress] = defaultdict(Progress)
        self._rows, self._losses = rows, losses
        self._reached = 0
        self._at = datetime.now(UTC)

    @property
    def record(self) -> Record:
        return Record(self._state.first_plan, self._state.first_profile).after(*self._entries)

    def add(self, entry: Entry) -> None:
        event, self._at = entry.event, entry.at
        self._have(event.station)
        if (old := getattr(event, "specimen", None)) and old > self._reached:
            begins = isinstance(event, events.Mounted | events.Imported)
            self._reach(old - begins)
            if begins:
                self._close(event.station)
                self._reached, self.numbers[old] = old, len(self._state.specimens) + 1
        if old and old not in self.numbers:
            event = events.Noticed(None, Cause.OF_A_LOST_SPECIMEN.of().then(stored(event.line)))
        elif old:
            known = self._state.specimens[self.numbers[old] - 1 :]
            station = known[0].station if known else event.station
            event = msgspec.structs.replace(event, specimen=self.numbers[old], station=station)
            if isinstance(event, events.Mounted | events.Imported) and event.retest_of:
                event = msgspec.structs.replace(event, retest_of=self.numbers.get(event.retest_of))
        if isinstance(event, events.Overridden) and event.retest_of:
            event = msgspec.structs.replace(event, retest_of=self.numbers.get(event.retest_of))
        if not isinstance(event, events.Confirmed | events.Mounted | events.Readied):
            self._confirm(event.station)
        try:
            self._append(Entry(entry.at, entry.who, event))
        except RuntimeError:  # what led to it is lost
            self._append(Entry(entry.at, entry.who, events.Noticed(None, stored(event.line))))

    def finish(self, has_gaps: bool) -> None:
        last = max(self._rows, default=0)
        self._reach(min(last, self._reached + len(self._rows)))
        for specimen in self._state.running:
            self._confirm(specimen.station)
            if self._row(specimen).get("outcome"):
                self._close(specimen.station)
        for old, new in self.numbers.items() if has_gaps else ():
            row, held = self._rows.get(old), specimen_row(self._state, self._state.specimens[new - 1])
            if row and row["outcome"] and any(row[key] != held[key] for key in ("stress", "outcome", "cycles")):
                said = f"{row['stress']} {self._state.plan.level_unit}, {row['outcome']}, {row['cycles']}"
                self._doubt(Cause.CORRECTION_MAY_BE_LOST.of(row=said), new)

    def _reach(self, old: int) -> None:
        """Make up for the specimens up to that one whose mounting is lost."""
        while self._reached < old:
            self._reached += 1
            try:
                row, plan = self._rows[self._reached], self._state.plan
                station = next((n for n, each in self._state.stations.items() if each.name == row.get("station")), 1)
                self._close(station)
                section = msgspec.structs.replace(plan.section, **{k: row[k] for k in plan.section.sizes if row.get(k)})
                setting = row["setting"] or self._state.fixture.exact_setting(row["stress"], section)
                made = events.Mounted(
                    len(self._state.specimens) + 1,
                    row["planned_level"],
                    Mounting(row["name"], section, setting, row["stress"], plan.level_unit),
                    row["phase"],
                    self.numbers.get(row["piece"]),
                    station=station,
                )
                self._say(_checked(made))
            except (KeyError, TypeError, msgspec.MsgspecError):
                self._losses.append(
                    _("Specimen {number} is lost, and later ones are numbered anew.", number=self._reached)
                )
                continue
            self.numbers[self._reached] = made.specimen
            self._doubt(Cause.RECOVERED_UNCHECKED.of(), made.specimen)

    def _have(self, station: int) -> None:
        """See to it that the record has this station, whose adding may be lost."""
        if lost := range(len(self._state.stations) + 1, station + 1):
            more = [msgspec.structs.replace(self._state.stations[1], name=f"lost {n}") for n in lost]  # data
            added = tuple(events.Difference("station_added", new=e.profile.name, stations=(e.name,)) for e in more)
            stations = (*self._state.stations.values(), *more)
            self._say(events.Amended(self._state.plan, stations, added, Cause.EVENT_LOST.of()))
            self._losses.append(_("A change of plan that added a station is lost. Check the plan and that station."))

    def _row(self, specimen: Specimen) -> dict[str, Any]:
        return next((self._rows.get(old, {}) for old, new in self.numbers.items() if new == specimen.number), {})

    def _confirm(self, station: int) -> None:
        if self._progress[station].stage is Stage.MOUNTED and (specimen := self._state.at(station).current):
            self._say(events.Confirmed(specimen.number, "00000000", 0, station=station))
            reason = Cause.START_LOST.of()
            self._say(events.Interrupted(specimen.number, 0, reason, count_unsure=True, station=station))

    def _close(self, station: int) -> None:
        """End the specimen in that machine, whose own ending is lost."""
        if not (specimen := self._state.at(station).current):
            return
        self._confirm(station)
        try:
            row = self._row(specimen)
            result = SpecimenResult(row["outcome"], row["cycles"], row["reason"])
            self._say(_checked(events.Ended(specimen.number, result, station=station)))
        except (KeyError, msgspec.MsgspecError):
            result = SpecimenResult("invalid", None, Cause.RESULT_LOST.of())
            self._say(events.Ended(specimen.number, result, station=station))
            self._losses.append(
                _("The result of {name} is lost, so it is invalid until corrected.", name=specimen.mounting.name)
            )
        else:
            if (unchecked := Cause.RECOVERED_UNCHECKED.of()) not in specimen.doubts:
                self._doubt(unchecked, specimen.number)

    def _doubt(self, reason: Reason, number: int) -> None:
        specimen = self._state.specimens[number - 1]
        self._say(events.Doubted(specimen.number, reason))
        self._losses.append(labelled(_("Check {name}", name=specimen.mounting.name), reason))

    def _say(self, event: Event) -> None:
        self._append(Entry(self._at, f"{PROGRAM} recover", event))  # data

    def _append(self, entry: Entry) -> None:
        self._progress[entry.event.station] = self._progress[entry.event.station].after(entry)
        self._state = replace(self._state.after(entry), trail=())
        self._entries.append(entry)


def _checked(event: Event) -> Event:
    """The event, once its fields, which came from a damaged row, are known to have the right types."""
    return msgspec.json.decode(msgspec.json.encode(event, enc_hook=str), type=type(event))
