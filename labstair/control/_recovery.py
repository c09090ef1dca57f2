"""Put a campaign together again from all that its files still hold. What is lost is named, and never made up."""

import contextlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import msgspec

from labstair.base import LabstairError, counted, listed
from labstair.campaign import Entry, Event, Mounting, Record, Specimen, SpecimenResult, events, specimen_row
from labstair.control._journal import PROGRAM
from labstair.control._progress import Progress, Stage
from labstair.store import Salvage, check_new, copies_of, salvage, write_whole

_UNCHECKED = "it was recovered from a table that has no checksum"


@dataclass(frozen=True)
class Recovery:
    record: Record
    sources: list[Path]
    losses: list[str]


def recover(path: Path, more: Sequence[Path], backups: Path | None, output: Path) -> Recovery:
    """From the file, its backups and rescue files, and `more`. None of them is changed."""
    check_new(output)
    named = [salvage(each) for each in (path, *more) if each != path or each.exists() or not copies_of(path, backups)]
    found = list(named)
    losses: list[str] = []
    for copy in copies_of(path, backups):
        with contextlib.suppress(LabstairError):
            found += [] if copy in more else [salvage(copy)]
    found = _of_one_campaign(found, named, losses)
    blank = next((each.blank for each in found if each.blank), None)
    if not blank or not any(each.events for each in found):
        kept = {n: e.event for each in found for n, e in each.events.items() if isinstance(e.event, events.RESULTS)}
        raise LabstairError(
            f"Neither {path} nor a copy of it holds a campaign's plan and events. "
            "Name more copies after it, or their folder with ⟦backups⟧."
            + "".join(f"\nStill readable: {kept[number]}" for number in sorted(kept))
        )
    merged, used = _merged(found, losses)
    missing = [number for number in range(1, max(merged)) if number not in merged]
    for _, run in groupby(enumerate(missing), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in run)
        losses.append(f"Events {first} to {rest[-1]} are lost." if rest else f"Event {first} is lost.")
    rows = {number: row for each in reversed(used) for number, row in each.specimens.items()}
    mending = _Mending(blank, rows, losses)
    for number in sorted(merged):
        mending.add(merged[number])
    mending.finish(bool(missing))
    text = f"Recovered from {listed(each.path.name for each in used)}. {' '.join(losses) or 'No gap was found.'}"
    record = mending.record.after(Entry(datetime.now(UTC), PROGRAM, events.Noticed(None, text)))
    readings = {(row[0], row[1]): row for each in used for row in each.telemetry.values() if row[0] in mending.numbers}
    write_whole(output, record, ([mending.numbers[key[0]], *readings[key][1:]] for key in sorted(readings)))
    return Recovery(record, [each.path for each in used], losses)


def _of_one_campaign(found: list[Salvage], named: list[Salvage], losses: list[str]) -> list[Salvage]:
    """That of the first file which has events; without any, the latest."""
    first = next((each for each in named if each.events), None)
    first = first or max(found, key=lambda each: [entry.at for entry in each.events.values()][:1])

    def is_same(other: Salvage) -> bool:
        if 1 in other.events and 1 in first.events:
            return other.events[1] == first.events[1]
        shared = other.events.keys() & first.events.keys()
        if other.blank and first.blank and other.blank != first.blank:
            return False
        return not shared or any(other.events[number] == first.events[number] for number in shared)

    losses += [f"{each.path} is of another campaign, and is not used." for each in found if not is_same(each)]
    return [each for each in found if is_same(each)]


def _merged(found: list[Salvage], losses: list[str]) -> tuple[dict[int, Entry], list[Salvage]]:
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
            lacking = counted(results, "result")
            losses.append(f"{each.path} went on differently from event {fork}, with {lacking} that the new file lacks.")
    return merged, used


class _Mending:
    """Replays events across gaps. Specimens are numbered anew only if one is wholly lost."""

    def __init__(self, blank: Record, rows: dict[int, dict[str, Any]], losses: list[str]) -> None:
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
            event = events.Noticed(None, f"Of a specimen that is lost: {event}")
        elif old:
            known = self._state.specimens[self.numbers[old] - 1 :]
            station = known[0].station if known else event.station
            event = msgspec.structs.replace(event, specimen=self.numbers[old], station=station)
            if isinstance(event, events.Mounted | events.Imported) and event.retest_of:
                event = msgspec.structs.replace(event, retest_of=self.numbers.get(event.retest_of))
        if isinstance(event, events.Overridden) and event.retest_of:
            event = msgspec.structs.replace(event, retest_of=self.numbers.get(event.retest_of))
        if not isinstance(event, events.Confirmed | events.Mounted):
            self._confirm(event.station)
        try:
            self._append(Entry(entry.at, entry.who, event))
        except RuntimeError:  # what led to it is lost
            self._append(Entry(entry.at, entry.who, events.Noticed(None, str(event))))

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
                said = f"{row['stress']} {self._state.plan.level_unit}, {row['outcome']} at {row['cycles']} cycles"
                self._doubt(f"a correction may be lost, since the file's table of specimens has {said}", new)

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
                self._losses.append(f"Specimen {self._reached} is lost, and later ones are numbered anew.")
                continue
            self.numbers[self._reached] = made.specimen
            self._doubt(_UNCHECKED, made.specimen)

    def _have(self, station: int) -> None:
        """Its adding may be lost."""
        if lost := range(len(self._state.stations) + 1, station + 1):
            more = (msgspec.structs.replace(self._state.stations[1], name=f"lost {number}") for number in lost)
            stations = (*self._state.stations.values(), *more)
            self._say(events.Amended(self._state.plan, stations, "stations added", "the event itself is lost"))
            self._losses.append("A change of plan that added a station is lost. Check the plan and that station.")

    def _row(self, specimen: Specimen) -> dict[str, Any]:
        return next((self._rows.get(old, {}) for old, new in self.numbers.items() if new == specimen.number), {})

    def _confirm(self, station: int) -> None:
        if self._progress[station].stage is Stage.MOUNTED and (specimen := self._state.at(station).current):
            self._say(events.Confirmed(specimen.number, "00000000", 0, station=station))
            reason = "its start is lost from the record"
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
            result = SpecimenResult("invalid", None, "its result is lost; correct it if known")
            self._say(events.Ended(specimen.number, result, station=station))
            self._losses.append(f"The result of {specimen.mounting.name} is lost, so it is invalid until corrected.")
        else:
            if not specimen.doubt.endswith(_UNCHECKED):
                self._doubt(_UNCHECKED, specimen.number)

    def _doubt(self, text: str, number: int) -> None:
        specimen = self._state.specimens[number - 1]
        self._say(events.Doubted(specimen.number, text))
        self._losses.append(f"Check {specimen.mounting.name}: {text}.")

    def _say(self, event: Event) -> None:
        self._append(Entry(self._at, f"{PROGRAM} recover", event))

    def _append(self, entry: Entry) -> None:
        self._progress[entry.event.station] = self._progress[entry.event.station].after(entry)
        self._state = replace(self._state.after(entry), trail=())
        self._entries.append(entry)


def _checked(event: Event) -> Event:
    """Raises if a field, which came from a damaged row, has the wrong type."""
    return msgspec.json.decode(msgspec.json.encode(event), type=type(event))
