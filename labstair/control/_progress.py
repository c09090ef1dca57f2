"""The state machine. Its state is replayed from the audit trail, so a restart finds it exactly as it was."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum, auto

from labstair.campaign import Entry, Event, Record, Said, events


class Stage(Enum):
    WAITING = auto()  # no specimen is in the machine
    MOUNTED = auto()
    PREPARING = auto()  # the start is confirmed; the machine may still show the last specimen's result
    STARTING = auto()
    RUNNING = auto()
    STOPPING = auto()
    PAUSED = auto()
    INTERRUPTED = auto()  # a person must decide

    @property
    def live(self) -> bool:
        """Whether the machine may be moving on labstair's word."""
        return self in (Stage.STARTING, Stage.RUNNING, Stage.STOPPING)

    @property
    def resumable(self) -> bool:
        return self in (Stage.PAUSED, Stage.INTERRUPTED)


_S = Stage
_LIVE: dict[type[Event], Stage] = {
    events.StopAsked: _S.STOPPING,
    events.Stopped: _S.PAUSED,  # unasked, it is a hold for a crack reading
    events.Interrupted: _S.INTERRUPTED,
    events.Ended: _S.WAITING,
}
TRANSITIONS: dict[Stage, dict[type[Event], Stage]] = {
    _S.WAITING: {events.Mounted: _S.MOUNTED, events.StopAsked: _S.WAITING},
    _S.MOUNTED: {events.Confirmed: _S.PREPARING, events.Readied: _S.PAUSED},
    _S.PREPARING: {
        events.Prepared: _S.STARTING,
        events.Readied: _S.PAUSED,  # another station on its motor could not be set up
        events.StopAsked: _S.PREPARING,
        events.Interrupted: _S.INTERRUPTED,
        events.Ended: _S.WAITING,
    },
    _S.STARTING: {events.Started: _S.RUNNING, events.WentOn: _S.RUNNING, **_LIVE},
    _S.RUNNING: _LIVE,
    _S.STOPPING: {events.WentOn: _S.RUNNING, **_LIVE},
    _S.PAUSED: {
        events.WentOn: _S.RUNNING,
        events.Confirmed: _S.PREPARING,
        events.Readied: _S.PAUSED,
        events.StopAsked: _S.PAUSED,
        events.Interrupted: _S.INTERRUPTED,
        events.Ended: _S.WAITING,
    },
    _S.INTERRUPTED: {
        events.WentOn: _S.RUNNING,
        events.Confirmed: _S.PREPARING,
        events.Readied: _S.PAUSED,
        events.StopAsked: _S.INTERRUPTED,
        events.Ended: _S.WAITING,
    },
}
# Any other event (a note, a correction, a lost link) can happen in every stage and changes none.
_STAGED = {kind for row in TRANSITIONS.values() for kind in row}


@dataclass(frozen=True)
class Followed:
    """Which tests in a maker's program are the specimen's."""

    newest_file: float | None = None  # when it was mounted
    links: tuple[events.FilesLinked, ...] = ()
    offset: int = 0  # the specimen's count, less that of the last of those tests

    def after(self, event: Event, cycles: int) -> "Followed":
        """`cycles` is the specimen's count before the event."""
        match event:
            case events.Prepared() if self.newest_file is None:
                return replace(self, newest_file=event.newest_file)
            case events.FilesLinked():
                return replace(self, links=(*self.links, event), offset=event.offset)
            case events.Recounted():
                return replace(self, offset=self.offset + event.cycles - cycles)
        return self


@dataclass(frozen=True)
class Progress:
    stage: Stage = Stage.WAITING
    token: str = ""  # of the last job that was prepared
    done: int = 0  # the specimen's cycles before that job
    cycles: int = 0  # its cycles at the last event that gave them
    counted_at: datetime | None = None  # when that job was confirmed
    since: datetime | None = None  # when this stage began
    reason: Said = ""  # of the interruption
    verdict: events.StopAsked | None = None  # a stop that is to end in more than a pause
    marked: bool = False  # the device keeps that job's mark
    unproven: Said = ""  # why the machine may hold another specimen by now
    shown: events.SpecimenResult | None = None  # the ending that a person is to confirm
    count_unsure: bool = False
    readied: bool = False  # a person has said that it may run when its shared motor is next started
    followed: Followed = Followed()
    before_the_end: "Progress | None" = None  # for a specimen that is restored

    def through(self, entries: Iterable[Entry], station: int) -> "Progress":
        return functools.reduce(Progress.after, (each for each in entries if each.event.station == station), self)

    def after(self, entry: Entry) -> "Progress":
        followed = self.followed.after(entry.event, self.cycles)
        return (self if followed is self.followed else replace(self, followed=followed))._moved_by(entry)

    def _moved_by(self, entry: Entry) -> "Progress":
        event = entry.event
        if isinstance(event, events.Unproven):
            return replace(self, unproven=event.reason)
        if isinstance(event, events.Recounted):
            return replace(self, cycles=event.cycles, shown=None, count_unsure=False)
        if isinstance(event, events.Restored) and self.before_the_end:
            return replace(self.before_the_end, readied=False)
        if type(event) not in _STAGED:
            return self
        stage = TRANSITIONS[self.stage].get(type(event))
        if stage is None:
            raise RuntimeError(f"{event.kind} cannot happen while {self.stage.name}")
        moved = self if stage is self.stage else replace(self, stage=stage, since=entry.at, reason="")
        match event:
            case events.Mounted():
                return Progress(stage, since=entry.at)
            case events.Confirmed():
                return Progress(stage, event.token, event.done, event.done, entry.at, entry.at, followed=self.followed)
            case events.WentOn():
                return Progress(
                    stage, self.token, event.cycles, event.cycles, entry.at, entry.at, followed=self.followed
                )
            case events.Readied():
                return Progress(stage, done=self.cycles, cycles=self.cycles, since=entry.at, readied=True)
            case events.Prepared():
                return replace(moved, marked=event.marked)
            case events.StopAsked() if event.then != "pause" and not self.verdict:
                return replace(moved, verdict=event)
            case events.Stopped() if event.cycles is not None:
                return replace(moved, cycles=event.cycles)
            case events.Interrupted():
                moved = replace(moved, shown=event.shown, count_unsure=event.count_unsure, readied=False)
                return replace(moved, cycles=event.cycles, reason=event.reason)
            case events.Ended():
                moved = replace(moved, shown=None, count_unsure=False, readied=False, before_the_end=self)
                return replace(moved, cycles=event.result.cycles or 0)
        return moved


def progress_of(record: Record) -> Progress:
    """The progress of the station that the record is seen from."""
    return Progress().through(record.trail, record.station)
