import itertools
from collections.abc import Callable, Sequence

from msgspec import structs

from labstair.base import Clock, Text, _
from labstair.campaign import MACHINE, Ended, Entry, Event, Mounted, Noticed, Record
from labstair.campaign.events import Connected, LinkLost
from labstair.control._progress import Progress, progress_of
from labstair.machine import Job
from labstair.plan import is_a_person
from labstair.store import Recorder, StorageError

PROGRAM = "labstair"
FILE_ALARM_SECONDS = 5.0  # another program's read holds the file for less
_OF_THE_LINK = (Connected, LinkLost, Noticed)  # these change nothing that another station's entry rests on
_MOMENT = 1.0  # seconds for which the screen waits for the file


class _Replay:
    """One station's side of a record that grows. Any thread may ask."""

    def __init__(self, record: Record, station: int) -> None:
        self._latest = record.at(station), progress_of(record.at(station))

    def of(self, whole: Record) -> tuple[Record, Progress]:
        record, progress = self._latest
        if len(whole.trail) <= len(record.trail):
            return record, progress
        found = whole.at(record.station), progress.through(whole.trail[len(record.trail) :], record.station)
        self._latest = found
        return found


class Journal:
    """One station's record and stage. Nothing here waits for the disk."""

    def __init__(self, recorder: Recorder, clock: Clock, station: int) -> None:
        self.recorder = recorder
        self.station = station
        self._clock = clock
        self._decided = _Replay(recorder.written, station)
        self._written = _Replay(recorder.written, station)

    @property
    def latest(self) -> tuple[Record, Progress]:
        """The record and the progress with all that has happened, whether the file has it yet or not."""
        return self._decided.of(self.recorder.record)

    @property
    def shown(self) -> tuple[Record, Progress]:
        """The record as the file has it. If that is behind, the progress goes ahead of it, but never past a result."""
        record, progress = self._written.of(self.recorder.written)
        if self.recorder.behind_for < _MOMENT:
            return record, progress
        own = (each for each in self.recorder.record.trail[len(record.trail) :] if each.event.station == self.station)
        ahead = itertools.takewhile(lambda each: not isinstance(each.event, Mounted | Ended), own)
        return record, progress.through(ahead, self.station)

    @property
    def record(self) -> Record:
        return self.latest[0]

    @property
    def progress(self) -> Progress:
        return self.latest[1]

    @property
    def specimen(self) -> int:
        """The number of the last specimen at this station; 0 before the first."""
        return self.record.last.number if self.record.last else 0

    def add(self, who: str, *events: Event) -> None:
        """Add events that have happened. They reach the file together, after all earlier ones."""
        with self.recorder.lock:
            entries = [Entry(self._clock.now(), who, self._placed(event)) for event in events]
            self.progress.through(entries, self.station)  # raises for one that cannot happen now
            self.recorder.add(entries)

    def add_from(self, who: str, make: Callable[[Record], Sequence[Event]]) -> None:
        """Add what `make` makes of the record. That can take long, so it is redone if another station came between."""
        while True:
            record = self.record
            made = make(record)
            with self.recorder.lock:
                since = self.record.trail[len(record.trail) :]
                if all(isinstance(each.event, _OF_THE_LINK) for each in since):
                    if made:
                        self.add(who, *made)
                    return

    def check_writable(self) -> None:
        """Refuse a person's entry or start while earlier ones cannot be written."""
        if self.recorder.failing or self.recorder.behind_for > FILE_ALARM_SECONDS:
            raise StorageError(self.recorder.fault)

    def _placed(self, event: Event) -> Event:
        number, specimens = getattr(event, "specimen", None), self.record.specimens
        known = number and number <= len(specimens)
        return structs.replace(event, station=specimens[(number or 0) - 1].station if known else self.station)

    @property
    def job(self) -> Job | None:
        record, progress = self.latest
        if not (specimen := record.current):
            return None
        load, plan = specimen.load, specimen.fixture.plan
        return Job(
            token=progress.token,
            specimen=specimen.piece,
            done=progress.done,
            preset=end_of_run(record, progress.done) - progress.done,
            runout=specimen.runout,
            stress=plan.in_mpa(load.stress),
            amplitude=load.amplitude,
            mean=load.mean,
            frequency=plan.frequency,
        )


def end_of_run(record: Record, done: int) -> int:
    """The run-out count, or the next hold for a crack reading if that comes first."""
    crack = record.terms.plan.crack
    return min(record.runout, (done // crack.every + 1) * crack.every) if crack else record.runout


def who_text(who: str) -> Text:
    """Who an entry is by, as a reader is shown it."""
    return _("machine") if who == MACHINE else who if is_a_person(who) else _("not named")
