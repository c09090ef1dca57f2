"""Follow the specimen in the machine, reading by reading."""

import contextlib
from dataclasses import dataclass, replace

from labstair.base import Clock, significant
from labstair.campaign import Doubted, Ended, Event, Interrupted, Sample, Started, StopAsked, Stopped, Unproven
from labstair.control._count import Count, Moment
from labstair.control._evidence import FOREIGN, Case, Finding, holds_job, judge
from labstair.control._journal import MACHINE, PROGRAM, Journal
from labstair.control._link import Link
from labstair.control._pace import Pace
from labstair.control._progress import Stage
from labstair.control._telemetry import Telemetry
from labstair.control._watch import ToleranceWatch
from labstair.machine import Identity, Job, State, Status
from labstair.store import StorageError

_START_SECONDS = 3.0  # for a machine to show that it has started
_HAND_START_SECONDS = 180.0  # with a dead sensor, a machine that runs looks like one that waits
_SLOWING_SECONDS = 60.0
_AWAY_SECONDS = 8.0
_LONGEST_READING = 30.0  # seconds; in a longer one the PC has slept


@dataclass(frozen=True)
class _Reading:
    at: Moment
    until: Moment
    status: Status
    finding: Finding

    @property
    def count(self) -> Count | None:
        return None if self.finding.cycles is None else Count(self.finding.cycles, self.at, self.until)


class Follower:
    def __init__(self, journal: Journal, link: Link, clock: Clock) -> None:
        self._journal = journal
        self._link = link
        self._clock = clock
        self._last: _Reading | None = None
        self._launched_at = clock.monotonic()
        self._slowing_since: float | None = None
        self._unwatched = self._told = False
        self._absent = True  # it has not been seen running since a gap in the readings
        self._behind = False  # and its count has been lower since then than a run through the gap would give
        self._read_at = Moment.now(clock)
        self._pace: Pace | None = None
        self.telemetry = Telemetry(journal, clock)
        self._watch = ToleranceWatch(journal.record.profile, journal.specimen, self.telemetry.earliest)
        progress, sampled = journal.progress, journal.file.last_count(journal.specimen)
        known = [(progress.cycles, progress.counted_at or clock.now()), *([sampled[::-1]] if sampled else [])]
        cycles, at = max(known) if progress.stage.live else known[0]
        self._count = Count(cycles, Moment(at), Moment(at))

    @property
    def cycles(self) -> int:
        return self._count.cycles

    @property
    def status(self) -> Status | None:
        return self._last.status if self._last else None

    @property
    def doubtful(self) -> bool:
        """A reading awaits the one that confirms it."""
        return bool(self._last and self._last.finding.event)

    def forget(self) -> None:
        """Earlier readings no longer vouch for later ones: the link was lost."""
        self._last, self._absent = None, True
        self._watch.forget()
        if self._pace:
            self._pace.interrupted()

    def begin(self, specimen: int) -> None:
        self.telemetry.follow(specimen)
        self._watch = ToleranceWatch(self._journal.record.profile, specimen)

    def launched(self, cycles: int) -> None:
        """A new job is about to start, from so many cycles."""
        self.forget()
        now = Moment.now(self._clock)
        self._count, self._pace = Count(cycles, now, now), None
        self._unwatched = self._absent = self._behind = self._told = False

    def started_now(self) -> None:
        # Starting can take seconds, in which the machine was attended to.
        self._launched_at, self._read_at = self._clock.monotonic(), Moment.now(self._clock)
        self._count = replace(self._count, until=self._read_at)

    def read(self, identity: Identity) -> None:
        journal, job, asked_at = self._journal, self._journal.job, Moment.now(self._clock)
        before, status = self._last, self._bounded(self._link.status(job))
        self._last = reading = _Reading(asked_at, Moment.now(self._clock), status, Finding())
        between = self._read_at.longest_until(asked_at) - journal.record.profile.line.poll
        self._absent |= between > _AWAY_SECONDS or asked_at.longest_until(reading.until) > _LONGEST_READING
        self._read_at = reading.until
        if job and journal.progress.stage.live:
            pace = self._pace = self._pace or Pace(job, journal.record.profile, identity.speed, self._count)
            self._last = reading = replace(reading, finding=self._judged(job, identity, pace, reading))
            self._weigh(job, pace, before, reading)
        elif job and before and journal.progress.stage is Stage.PAUSED:
            number, both, cycles = journal.specimen, (before.status, status), journal.progress.cycles
            if all(holds_job(job, journal.progress.marked, each) is False for each in both):
                journal.commit(PROGRAM, Interrupted(number, cycles, f"{FOREIGN}, so check which specimen is in it"))
            elif all(each.state.moving for each in both):
                reason = "the machine ran while this specimen was paused, and those cycles are not counted"
                journal.commit(PROGRAM, Interrupted(number, cycles, reason, count_unsure=True), Doubted(number, reason))

    def _bounded(self, status: Status) -> Status:
        """A machine that is slowing down for too long is running."""
        now = self._clock.monotonic()
        if status.state is not State.STOPPING or self._slowing_since is None:
            self._slowing_since = now if status.state is State.STOPPING else None
            return status
        return replace(status, state=State.RUNNING) if now - self._slowing_since > _SLOWING_SECONDS else status

    def _judged(self, job: Job, identity: Identity, pace: Pace, reading: _Reading) -> Finding:
        record, progress, status = self._journal.record, self._journal.progress, reading.status
        waiting = identity.hand_started and status.state is State.READY
        waited = self._clock.monotonic() - self._launched_at
        self._unwatched |= self._absent
        total = self._count.next(job, identity, status, reading.until)
        count = None if isinstance(total, str) else Count(total, reading.at, reading.until)
        self._behind |= bool(self._absent and count and pace.lags(self._count, count, status.resolution))
        case = Case(
            stage=progress.stage,
            specimen=self._journal.specimen,
            job=job,
            seen=self.cycles,
            verdict=progress.verdict,
            trust_break=record.profile.failure.break_switch,
            may_yet_start=progress.stage is Stage.STARTING
            and waited < (_HAND_START_SECONDS if waiting else _START_SECONDS),
            unwatched=self._unwatched,
            absent=self._absent,
            behind=self._behind,
            stood_still=pace.stood_still,
            marked=progress.marked,
            unproven=progress.unproven or (self._unproven(pace, count, status) if count else ""),
            at_speed=not count or status.state.moving or pace.reached_speed(count),
        )
        return judge(case, status, total)

    def _unproven(self, pace: Pace, count: Count, status: Status) -> str:
        """Why a count that follows a gap in the readings may be another specimen's."""
        if not self._absent:
            return ""
        if change := self._journal.record.machine_change:
            return change
        if pace.continues(self._count, count, status.resolution):
            return ""
        return "labstair was not watching it for a time, and it may have held another specimen"

    def _weigh(self, job: Job, pace: Pace, before: _Reading | None, reading: _Reading) -> None:
        """Nothing rests on one reading: a count stands once the next is no lower, and an event once it repeats."""
        finding, last = reading.finding, before.finding if before else Finding()
        vouched, latest = before and before.count, reading.count
        sample = None
        if before and vouched and latest and vouched.cycles <= latest.cycles:
            if before.status.state.moving:
                self._follow(job, pace, vouched, latest, before.status)
            self._count = vouched
            sample = _sample(vouched.cycles, before.status) if before.status.state is State.RUNNING else None
        agreed = finding.event == last.event
        if finding.halt and (agreed or finding.event is None):
            self._link.stop()
        if finding.event and (agreed or isinstance(finding.event, Started)):
            self._record(finding, pace.most(reading.until))
            self._last = replace(reading, finding=Finding(cycles=finding.cycles))
        if before and vouched and sample and self._journal.progress.stage.live:
            counted = pace.fraction(vouched, before.status.resolution)
            if self._journal.progress.stage is Stage.RUNNING and not self._journal.behind:
                self._raise(
                    self._watch.look(job, counted, before.at.monotonic or 0, sample, before.status.break_switch)
                )
            self.telemetry.add(before.at.wall, sample)

    def _follow(self, job: Job, pace: Pace, vouched: Count, latest: Count, status: Status) -> None:
        progress, stop = self._journal.progress, None
        both = bool(self.status and self.status.state is status.state is State.RUNNING)
        if status.state is not State.STOPPING and not (progress.verdict or self._told):
            if both and all(pace.lags(self._count, each, status.resolution) for each in (vouched, latest)):
                reason = "the count is behind the clock: the counter has missed cycles, or the machine has paused"
                stop = StopAsked(reason, "interrupt", miscounted=True)
            elif not status.break_switch and progress.stage is not Stage.STOPPING:
                stop = pace.look(vouched, status)
            self._told = bool(stop)
        unproven = "" if holds_job(job, progress.marked, status) else self._unproven(pace, vouched, status)
        if unproven and not progress.unproven:
            self._journal.owe(PROGRAM, Unproven(self._journal.specimen, unproven))
        self._raise(stop)
        # A slowing machine has ended already, and so that was not seen either.
        self._absent &= status.break_switch or not (both or status.state is State.STARTING)
        self._behind &= self._absent

    def _raise(self, event: Event | None) -> None:
        if event:
            self._journal.owe(PROGRAM, event)
            self._link.stop_owed |= isinstance(event, StopAsked)

    def _record(self, finding: Finding, most: int) -> None:
        with contextlib.suppress(StorageError):  # the event matters more, and reports the same trouble
            self.telemetry.flush()
        event, doubts = finding.event, []
        assert event
        if finding.doubt and isinstance(event, Interrupted):
            clock = f"; by the clock, up to about {significant(most, 3):,.0f}" if most > event.cycles else ""
            doubts.append(Doubted(event.specimen, f"cycles may have been missed after {event.cycles:,}{clock}"))
        self._journal.commit(MACHINE if isinstance(event, Ended) else PROGRAM, event, *doubts)
        # A machine that has stopped itself may still hold a run command, which closing its break switch would revive.
        self._link.stop_owed |= isinstance(event, Ended | Stopped)


def _sample(cycles: int, status: Status) -> Sample:
    peaks = status.load_max, status.load_min, status.displacement_max, status.displacement_min
    return Sample(cycles, status.frequency, *peaks)
