"""A station as the others see it, and the motor that it may share with some of them."""

import threading
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Protocol

from labstair.base import LabstairError
from labstair.campaign import Noticed, StopAsked
from labstair.campaign.events import Prepared
from labstair.control._journal import Journal
from labstair.control._progress import Stage
from labstair.control.lines import Link
from labstair.machine import Job

_NO_JOB = Job(token="", specimen=0, done=0, preset=1, runout=1, stress=1, amplitude=1, mean=0, frequency=1)


class Launchable(Protocol):
    """What a start tells the follower of each station that it starts."""

    def begin(self, specimen: int) -> None: ...
    def launched(self, cycles: int) -> None: ...
    def prepared(self, marked: bool) -> Prepared: ...
    def started_now(self) -> None: ...


@dataclass(eq=False)
class Spindle:
    journal: Journal
    link: Link
    motor: "Motor"
    follower: Launchable = field(init=False)
    link_fault: LabstairError | None = None
    stops_asked: deque[tuple[str, StopAsked]] = field(default_factory=deque)  # from any thread, each with who asked
    busy: threading.RLock = field(default_factory=threading.RLock)  # while it is read, or set up for a start
    wants_rest: bool = False  # the motor is to stop for this station, or has stopped for it
    swapped_with: frozenset[int] = frozenset()  # the stations whose cables a person has just had it take over
    saw_rest: bool = False  # in its last reading
    confirmed_stops: int = 0  # link.stops when a start was last confirmed

    def record_stops(self) -> None:
        """Record the stops that have been asked for, which makes one due on the line."""
        while self.stops_asked:
            who, stop = self.stops_asked.popleft()
            self.link.stop_due = True
            # No files could show that a test has stopped, if it has not been found yet.
            unconfirmed = self.link.profile.follows_files and self.stage is Stage.STARTING
            self.journal.add(who, Noticed(None, stop.reason) if unconfirmed else stop)

    def ask_for_rest(self) -> None:
        """Have the other stations on the motor pause. If it is stopping for another already, that stays the reason."""
        self.wants_rest |= not self.held_back_by

    @property
    def name(self) -> str:
        return self.journal.record.name_of(self.journal.station)

    @property
    def stage(self) -> Stage:
        return self.journal.progress.stage

    @property
    def mates(self) -> list["Spindle"]:
        """The other stations that its motor turns."""
        in_use = self.journal.record.in_use
        return [each for number, each in self.motor.spindles.items() if each is not self and number in in_use]

    @property
    def runs_for_others(self) -> bool:
        """Whether the motor may be turning for another station's specimen."""
        return any(each.stage.live for each in self.mates)

    @property
    def held_back_by(self) -> "Spindle | None":
        """The station for which the motor must stop. It may run only while every specimen on it is running."""
        wishing = (each for each in self.mates if each.wants_rest)
        halted = (each for each in self.mates if each.stage is Stage.STOPPING or each.stage.resumable)
        return next(wishing, None) or next(halted, None)

    @property
    def last_job(self) -> Job | None:
        """The job that its machine was last given. After a result, only the token of it is right."""
        token = self.journal.progress.token
        return (self.journal.job or replace(_NO_JOB, token=token)) if token else None


@dataclass(eq=False)
class Motor:
    """Most turn one station."""

    address: int | None = None  # of its drive, if it is shared
    spindles: dict[int, Spindle] = field(default_factory=dict)
    starting: threading.Lock = field(default_factory=threading.Lock)
