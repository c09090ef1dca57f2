"""A running campaign's record in memory, and the queue in which it waits for the file."""

import itertools
import math
import threading
from array import array
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

from labstair.base import Chore, Clock, Text, _, explanation
from labstair.campaign import Cause, Entry, Mounted, Record, Sample, events
from labstair.store._campaign_file import CampaignFile
from labstair.store._writing import StorageError

_RETRY_SECONDS = 0.5
_CLOSING_SECONDS = 4.0


@dataclass(frozen=True)
class _Write:
    """Events that are written together, or one reading."""

    queued_at: float
    entries: Sequence[Entry] = ()
    reading: tuple[int, datetime, Sample] | None = None


class _Readings:
    """One specimen's samples, packed: a month has over a hundred thousand."""

    def __init__(self) -> None:
        self.last_count: tuple[datetime, int] | None = None
        self._values = array("d")

    def add(self, sample: Sample) -> None:
        self._values.extend([math.nan if value is None else value for value in sample])

    def samples(self) -> list[Sample]:
        values, width = [None if math.isnan(value) else value for value in self._values], len(Sample._fields)
        return [Sample(int(values[n] or 0), *values[n + 1 : n + width]) for n in range(0, len(values), width)]


class Recorder:
    """Takes events and readings at once, whatever the disk is doing, and writes them in order when it can.

    The stations decide by `record`. What is shown, and what may move a machine, must first be in `written`.
    """

    def __init__(self, file: CampaignFile, clock: Clock, on_written: Callable[[], None]) -> None:
        self.file = file
        self.record = file.record
        self.lock = threading.RLock()  # never held while anything is read, written or worked out
        self.writing = Chore(self._write_all)
        self._clock = clock
        self._on_written = on_written
        self._queue: deque[_Write] = deque()
        self._error: Text = ""
        self._progress = threading.Condition()
        self._readings: dict[int, _Readings] = {}  # of the last specimen at each station
        for number in file.record.stations:
            if last := file.record.at(number).last:
                readings = self._readings[last.number] = _Readings()
                readings.last_count = file.last_count(last.number)
                for sample in file.samples(last.number):
                    readings.add(sample)

    def begin(self) -> None:
        """Write on a thread from now on."""
        self.writing.begin("labstair record", _RETRY_SECONDS)

    @property
    def written(self) -> Record:
        return self.file.record

    @property
    def behind_for(self) -> float:
        """For how many seconds the oldest write has been waiting."""
        with self.lock:
            return self._clock.monotonic() - self._queue[0].queued_at if self._queue else 0.0

    @property
    def failing(self) -> bool:
        """Whether the last try to write went wrong."""
        return bool(self._error)

    @property
    def fault(self) -> Text:
        """Why a write is waiting."""
        return self._error or _(
            "The disk that holds {name} does not answer. Check it, or the network.", name=self.file.path.name
        )

    def add(self, entries: Sequence[Entry]) -> None:
        with self.lock:
            for event in (each.event for each in entries):
                if isinstance(event, Mounted) and (before := self.record.at(event.station).last):
                    self._readings.pop(before.number, None)
            self.record = self.record.after(*entries)
            self._queue.append(_Write(self._clock.monotonic(), entries))

    def add_sample(self, specimen: int, at: datetime, sample: Sample) -> None:
        with self.lock:
            readings = self._readings.setdefault(specimen, _Readings())
            readings.add(sample)
            if not readings.last_count or readings.last_count[1] != sample.cycles:
                readings.last_count = at, sample.cycles
            self._queue.append(_Write(self._clock.monotonic(), reading=(specimen, at, sample)))

    def samples(self, specimen: int) -> list[Sample]:
        """Those of a specimen that is the last at its station."""
        return self._readings.get(specimen, _Readings()).samples()

    def last_count(self, specimen: int) -> tuple[datetime, int] | None:
        return self._readings.get(specimen, _Readings()).last_count

    def keep_up(self) -> None:
        """Have the queue written. After a failure the thread keeps its own pace."""
        if not self.writing.in_background or (self._queue and not self._error):
            self.writing.ask()

    def wait(self, seconds: float, length: int | None = None) -> bool:
        """Wait at most so long until the file holds that many events, or else all. Returns whether it does."""
        wanted = len(self.record.trail) if length is None else length
        self.keep_up()
        with self._progress:
            written = self._progress.wait_for(
                lambda: len(self.written.trail) >= wanted, seconds if self.writing.in_background else 0
            )
        if not (written or self.writing.in_background):
            self._clock.sleep(seconds)
        return written

    def close(self) -> None:
        """Write what is left. If the file will not take it, and it matters, the whole record goes to a rescue file."""
        self.writing.finish(_CLOSING_SECONDS)
        unwritten = self.record.trail[len(self.written.trail) :]
        if not all(isinstance(each.event, events.ROUTINE) for each in unwritten):
            self.file.leave_for_a_rescue(self.record, Cause.FILE_STAYED_UNWRITABLE)

    def _write_all(self) -> None:
        try:
            self.file.check_untouched()
            while self._queue:
                self._write_next()
            self._error = ""
        except StorageError as error:
            self._error = explanation(error)

    def _write_next(self) -> None:
        with self.lock:
            first = self._queue[0]
            # In one commit, or a fast simulator's readings would come quicker than the disk takes them.
            leading = itertools.takewhile(lambda each: each.reading, self._queue)
            readings = [each.reading for each in leading if each.reading]
        if readings:
            self.file.add_samples(readings)
        else:
            self.file.append(first.entries)
        with self.lock:
            for __ in range(len(readings) or 1):
                self._queue.popleft()
        if first.entries:
            with self._progress:
                self._progress.notify_all()
            self._on_written()
