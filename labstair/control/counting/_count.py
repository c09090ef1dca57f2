"""The specimen's count, and whether a new reading of it can be true."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from labstair.base import Clock
from labstair.campaign import Cause, Reason
from labstair.machine import Identity, Job, State, Status

# A count may run ahead of the planned rate by this factor, and then by these seconds and cycles, before it is a jump.
_FAST, _SPARE_SECONDS, _SPARE_CYCLES = 1.5, 3.0, 1100


@dataclass(frozen=True)
class Moment:
    wall: datetime
    monotonic: float | None = None  # None for a moment before this process began

    @classmethod
    def now(cls, clock: Clock) -> "Moment":
        return cls(clock.now(), clock.monotonic())

    def after(self, seconds: float) -> "Moment":
        return Moment(self.wall + timedelta(seconds=seconds), self.monotonic and self.monotonic + seconds)

    def longest_until(self, later: "Moment") -> float:
        """The most seconds that can have passed. One clock can be set back, and the other stands still in sleep."""
        by_wall = (later.wall - self.wall).total_seconds()
        if self.monotonic is None or later.monotonic is None:
            return by_wall if by_wall >= 0 else math.inf
        return max(by_wall, later.monotonic - self.monotonic)

    def shortest_until(self, later: "Moment") -> float:
        if self.monotonic is None or later.monotonic is None:
            return (later.wall - self.wall).total_seconds()
        return later.monotonic - self.monotonic


@dataclass(frozen=True)
class GoodCount:
    """A reading that can be true."""

    cycles: int  # of the specimen, over all its jobs


@dataclass(frozen=True)
class BadCount:
    """A reading that cannot be believed."""

    reason: Reason


@dataclass(frozen=True)
class Count:
    """A count of the specimen's cycles, and the moments between which it was read."""

    cycles: int
    at: Moment
    until: Moment

    def next(self, job: Job, identity: Identity, status: Status, now: Moment) -> GoodCount | BadCount:
        """What a later reading says of the specimen's cycles, given that this count is right."""
        fastest = _FAST * job.frequency * identity.speed
        most_gained = fastest * (self.at.longest_until(now) + _SPARE_SECONDS) + _SPARE_CYCLES
        cycles = job.done + status.cycles
        if wrap := identity.count_wraps_at:
            if status.state is State.REACHED and status.cycles == job.preset % wrap:
                return GoodCount(job.done + job.preset)
            if most_gained >= wrap:
                return BadCount(Cause.COUNT_MAY_HAVE_WRAPPED.of())
            # Zero at rest is far more often a restart than a count that has just come round.
            if status.cycles or status.state.moving:
                cycles = self.cycles + (cycles - self.cycles) % wrap
        if cycles < self.cycles:
            return BadCount(Cause.COUNT_WENT_BACK.of())
        if cycles > self.cycles + most_gained:
            return BadCount(Cause.COUNT_JUMPED.of())
        return GoodCount(cycles)
