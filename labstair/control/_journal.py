from collections import deque

from msgspec import structs

from labstair.base import Clock, Text, _, explanation
from labstair.campaign import MACHINE, Entry, Event, Record
from labstair.control._progress import Progress, progress_of
from labstair.machine import Job
from labstair.store import CampaignFile, StorageError

PROGRAM = "labstair"
_HEALED_SECONDS = 3.0


class Journal:
    """One station's record and stage, which change only by a commit to the file."""

    def __init__(self, file: CampaignFile, clock: Clock, station: int = 1) -> None:
        self.file = file
        self.station = station
        self.fault: Text = ""  # why the file cannot be written
        self._fault_since = self._failed_at = 0.0
        self._queued: deque[Entry] = deque()
        self._clock = clock
        self._latest = file.record.at(station), progress_of(file.record.at(station))

    @property
    def latest(self) -> tuple[Record, Progress]:
        """The record and the progress, with what other stations have written. Any thread may ask."""
        (record, progress), whole = self._latest, self.file.record
        if len(whole.trail) > len(record.trail):
            self._latest = found = (
                whole.at(self.station),
                progress.through(whole.trail[len(record.trail) :], self.station),
            )
            return found
        return record, progress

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

    @property
    def behind(self) -> bool:
        return bool(self._queued)

    @property
    def faulty_for(self) -> float:
        return self._clock.monotonic() - self._fault_since if self.fault else 0.0

    def commit(self, who: str, *events: Event) -> None:
        """Write events now, or raise StorageError. It is for what may happen only once it is written."""
        if self._queued:  # it was decided in a stage that the queued events will change
            raise StorageError(self.fault or _("The file is still being written. Try again."))
        self._write([Entry(self._clock.now(), who, self._placed(event)) for event in events])

    def queue(self, who: str, event: Event) -> None:
        """Keep an event that has happened whether it can be written or not. `catch_up` writes it, in order."""
        self._queued.append(Entry(self._clock.now(), who, self._placed(event)))

    def _placed(self, event: Event) -> Event:
        number, specimens = getattr(event, "specimen", None), self.record.specimens
        known = number and number <= len(specimens)
        return structs.replace(event, station=specimens[(number or 0) - 1].station if known else self.station)

    def catch_up(self) -> None:
        try:
            while self._queued:
                self._write([self._queued[0]])
                self._queued.popleft()
            # A small write can succeed where the one that matters does not, so that one must have stopped failing too.
            if self.fault and self._clock.monotonic() - self._failed_at > _HEALED_SECONDS:
                self.file.check_writable()
                self.fault = ""
        except StorageError as error:
            self.note_fault(error)

    def note_fault(self, error: StorageError) -> None:
        if not self.fault:
            self._fault_since = self._clock.monotonic()
        self.fault = explanation(error)
        self._failed_at = self._clock.monotonic()

    def _write(self, entries: list[Entry]) -> None:
        with self.file.lock:
            self.progress.through(entries, self.station)  # raises for one that cannot happen now
            self.file.append(entries)
        self.fault = ""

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
    """Who an entry is by, as a reader is shown it. Only the machine has a name that is a word."""
    return _("machine") if who == MACHINE else who
