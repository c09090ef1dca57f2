"""Follow the specimen in the machine, reading by reading.

Nothing rests on one reading. A count is verified once the next reading is no lower, and an event is recorded once the
next reading finds it again.
"""

import math
from dataclasses import dataclass, replace

from labstair.base import Clock, significant
from labstair.campaign import (
    MACHINE,
    Cause,
    Doubted,
    Ended,
    Event,
    Interrupted,
    Measurement,
    Noticed,
    Reason,
    Sample,
    SpecimenResult,
    Started,
    StopAsked,
    Stopped,
    Unproven,
    failure_by_criterion,
    stored,
)
from labstair.campaign.events import Prepared
from labstair.control._evidence import Case, Finding, holds_job, judge
from labstair.control._journal import PROGRAM
from labstair.control._progress import Stage
from labstair.control._spindle import Spindle
from labstair.control._telemetry import Telemetry
from labstair.control.counting import Count, Drift, GoodCount, Moment, Pace
from labstair.control.watching import LoadWatch, ToleranceWatch
from labstair.machine import Identity, Job, State, Status

_START_SECONDS = 3.0  # for a machine to show that it has started
_HAND_START_SECONDS = 180.0  # with a dead sensor, a machine that runs looks like one that waits
_SLOWING_SECONDS = 60.0
_EXPLAINING_SECONDS = 4.0
_UNNOTICED_SECONDS = 2.5  # whose cycles can be missing from a count without a doubt
_GAP_SECONDS = 8.0  # between two readings, beyond the profile's own interval
_LONGEST_READING = 30.0  # seconds; in a longer one the PC has slept


@dataclass(frozen=True)
class _Reading:
    at: Moment  # when it was asked for
    until: Moment  # when it had come
    status: Status
    finding: Finding
    motor_goes_on: bool = False  # for other stations

    @property
    def count(self) -> Count | None:
        """The specimen's count by this reading; None if that cannot be believed."""
        return None if self.finding.cycles is None else Count(self.finding.cycles, self.at, self.until)


@dataclass
class _Gaps:
    """What the gaps in one job's readings leave in doubt."""

    had_one: bool = False
    unseen: bool = False  # the machine has not been seen running since the last
    behind: bool = False  # and its count has been lower since than a run through the gap would give
    by_the_clock: int | None = None  # what an unbroken run would have counted, if the count is even a little lower
    last_rise: Count | None = None  # the latest count that rose while it ran, until it is first seen to have ended
    quickest: float = math.inf  # the seconds that a reading takes on a good line

    def seen_running(self) -> None:
        self.unseen = False
        self.behind = False
        self.by_the_clock = None


class Follower:
    def __init__(self, spindle: Spindle, clock: Clock) -> None:
        self._spindle = spindle
        self._journal = journal = spindle.journal
        self._link = spindle.link
        self._clock = clock
        self._last: _Reading | None = None
        self._read_at = Moment.now(clock)
        self._launched_at = clock.monotonic()
        self._slowing_since: float | None = None
        self._at_rest_since: float | None = None
        self._gaps = _Gaps(unseen=True)  # nobody was watching before this program began
        self._pace: Pace | None = None
        self._drift: Drift | None = None
        self._pace_stop_asked = False
        self._found_altered = False
        self._load: LoadWatch | None = None
        self.telemetry = Telemetry(journal, clock)
        self._watch = ToleranceWatch(journal.record.profile, journal.specimen, self.telemetry.earliest)
        self._verified = self._count_on_record()

    def _count_on_record(self) -> Count:
        """The last count that the file holds: that of an event, or of a running specimen's last sample."""
        progress = self._journal.progress
        cycles, at = progress.cycles, progress.counted_at or self._clock.now()
        if progress.stage.live and (sampled := self._journal.recorder.last_count(self._journal.specimen)):
            sampled_at, sampled_cycles = sampled
            cycles, at = max((cycles, at), (sampled_cycles, sampled_at))
        return Count(cycles, Moment(at), Moment(at))

    @property
    def cycles(self) -> int:
        """The highest count that two readings have borne out."""
        return self._verified.cycles

    @property
    def status(self) -> Status | None:
        return self._last.status if self._last else None

    @property
    def trend(self) -> tuple[Sample, ...]:
        return self.telemetry.trend

    @property
    def load_now(self) -> Measurement | None:
        return self._load.now if self._load and self._journal.record.current else None

    def _load_watch(self) -> LoadWatch:
        specimen = self._journal.record.current
        assert specimen
        if not (self._load and self._load.is_for(specimen)):
            self._load = LoadWatch(specimen, self._journal.recorder.samples(specimen.number))
        return self._load

    def measured(self, result: SpecimenResult) -> list[Event]:
        """What goes into the record with the result of the specimen in the machine."""
        return self._load_watch().measured(result)

    def ended(self) -> None:
        """Note that a person has given the result. A line leaves nothing more to keep."""

    def prepared(self, marked: bool) -> Prepared:
        return Prepared(self._journal.specimen, not self._link.manual, marked)

    @property
    def awaits_confirmation(self) -> bool:
        """Whether the last reading found an event or a sign of one, which the next has to find too."""
        if not (last := self._last):
            return False
        sign = last.status.break_switch or last.status.state is State.STOPPED
        return bool(last.finding.event) or (sign and self._spindle.stage is Stage.RUNNING)

    def forget(self) -> None:
        """Note a gap in the readings, so that none before it verifies one after it."""
        self._last, self._spindle.saw_rest = None, False
        self._gaps.unseen = True
        self._watch.forget()
        if self._pace and self._drift:
            self._pace.interrupted()
            self._drift.interrupted()

    def begin(self, specimen: int) -> None:
        """Turn to a specimen that has just been mounted."""
        self.telemetry.follow(specimen)
        self._watch = ToleranceWatch(self._journal.record.profile, specimen)

    def launched(self, cycles: int) -> None:
        """Turn to a new job, which is about to start from so many cycles."""
        self.forget()
        now = Moment.now(self._clock)
        self._verified = Count(cycles, now, now)
        self._gaps = _Gaps()
        self._pace = None
        self._pace_stop_asked = False
        self._found_altered = False

    def started_now(self) -> None:
        """Note that the start has been sent. That can take seconds, which are no gap in the watching."""
        self._launched_at = self._clock.monotonic()
        self._read_at = Moment.now(self._clock)
        self._verified = replace(self._verified, until=self._read_at)

    def read(self, identity: Identity) -> None:
        """Read the machine once, and act on what this reading and the one before it show together."""
        job, before = self._journal.job, self._last
        self._last = reading = self._take_reading(job)
        stage = self._journal.progress.stage
        if job and stage.live:
            if self._link.profile.motor.shared:
                self._last = reading = self._as_one_spindle(before, reading)
            if not self._pace:
                self._pace = Pace(job, self._journal.record.profile, identity.speed, self._verified)
                self._drift = Drift(job, self._journal.record.profile, identity.speed)
            if before and reading.status.altered and reading.status.altered == before.status.altered:
                self._settings_altered(reading.status)
            self._last = reading = replace(reading, finding=self._judge(job, identity, self._pace, reading))
            self._act(job, self._pace, before, reading)
        elif job and before and stage is Stage.PAUSED:
            self._check_pause(job, before.status, reading.status)

    def _as_one_spindle(self, before: _Reading | None, reading: _Reading) -> _Reading:
        """A reading of a shared motor, in which a spindle that has broken is at rest though the motor goes on."""
        status = reading.status
        if status.state in (State.BROKEN, State.REACHED):
            self._spindle.ask_for_rest()  # which tells the others why the motor stands
        count_stands = bool(before and before.status.break_switch and before.status.cycles == status.cycles)
        ends_alone = self._spindle.runs_for_others and not self._link.profile.motor.stop_at_break
        if not (status.state is State.RUNNING and status.break_switch and count_stands):
            return reading
        if ends_alone:
            return replace(reading, status=replace(status, state=State.BROKEN), motor_goes_on=True)
        if self._spindle.stage is not Stage.STOPPING:
            self._report(StopAsked(Cause.BREAK_SWITCH_OPEN.of()))
        return reading

    def _settings_altered(self, status: Status) -> None:
        """Somebody has changed the load at the machine's own panel."""
        if self._found_altered:
            return
        self._found_altered, reason = True, stored(status.altered)
        self._report(Doubted(self._journal.specimen, reason, of_load=True))
        progress = self._journal.progress
        if status.state is State.RUNNING and not (progress.unproven or progress.verdict):
            self._report(StopAsked(reason, "interrupt"))

    def _take_reading(self, job: Job | None) -> _Reading:
        asked_at = Moment.now(self._clock)
        status = self._not_slowing_for_ever(self._link.status(job))
        asked_at = asked_at.after(self._link.waited)
        self._spindle.saw_rest = not status.state.moving
        if status.state.moving:
            self._at_rest_since = None
        elif self._at_rest_since is None:
            self._at_rest_since = self._clock.monotonic()
        reading = _Reading(asked_at, Moment.now(self._clock), status, Finding())
        overdue = self._read_at.longest_until(asked_at) - self._journal.record.profile.line.poll
        slept_meanwhile = asked_at.longest_until(reading.until) > _LONGEST_READING
        if overdue > _GAP_SECONDS or slept_meanwhile:
            self._gaps.unseen = True
        self._read_at = reading.until
        return reading

    def _not_slowing_for_ever(self, status: Status) -> Status:
        """The status, in which a machine that has been slowing down for too long is running."""
        if status.state is not State.STOPPING:
            self._slowing_since = None
        elif self._slowing_since is None:
            self._slowing_since = self._clock.monotonic()
        elif self._clock.monotonic() - self._slowing_since > _SLOWING_SECONDS:
            return replace(status, state=State.RUNNING)
        return status

    def _check_pause(self, job: Job, *readings: Status) -> None:
        """Interrupt a paused specimen if its machine has been given another job, or has been run."""
        journal, progress = self._journal, self._journal.progress
        if job.token and all(holds_job(job, progress.marked, each) is False for each in readings):
            reason = Cause.FOREIGN_JOB.of().then(Cause.CHECK_THE_SPECIMEN.of())
            journal.add(PROGRAM, Interrupted(journal.specimen, progress.cycles, reason))
        elif all(each.state.moving for each in readings):
            reason = Cause.RAN_WHILE_PAUSED.of()
            interrupted = Interrupted(journal.specimen, progress.cycles, reason, count_unsure=True)
            journal.add(PROGRAM, interrupted, Doubted(journal.specimen, reason))

    def _judge(self, job: Job, identity: Identity, pace: Pace, reading: _Reading) -> Finding:
        progress, status, gaps = self._journal.progress, reading.status, self._gaps
        read = self._verified.next(job, identity, status, reading.until)
        count = Count(read.cycles, reading.at, reading.until) if isinstance(read, GoodCount) else None
        if gaps.unseen:
            gaps.had_one = True
            if count and pace.lags(self._verified, count, status.resolution):
                gaps.behind = True
            if count and not gaps.by_the_clock and not pace.explains(self._verified, count, status.resolution):
                gaps.by_the_clock = max(count.cycles, min(pace.most(reading.until), job.done + job.preset))
        if count:
            self._mind_a_late_reading(pace, count, status)
        case = Case(
            stage=progress.stage,
            specimen=self._journal.specimen,
            job=job,
            verified=self.cycles,
            verdict=progress.verdict,
            trust_break=self._journal.record.profile.failure.break_switch,
            may_yet_start=self._may_yet_start(identity, status),
            may_yet_be_explained=self._another_spindle_may_explain(),
            had_a_gap=gaps.had_one,
            unseen=gaps.unseen,
            behind=gaps.behind,
            by_the_clock=gaps.by_the_clock,
            stood_still=pace.stood_still,
            marked=progress.marked,
            unproven=progress.unproven or (self._doubt_of_whose(pace, count, status) if count else None),
            at_speed=not count or status.state.moving or pace.reached_speed(count),
        )
        return judge(case, status, read)

    def _mind_a_late_reading(self, pace: Pace, count: Count, status: Status) -> None:
        """A run that ended while the line was slow may have gone on uncounted until then, though the link held."""
        gaps, stopped_at = self._gaps, self._link.stopped_at
        gaps.quickest = min(gaps.quickest, count.at.shortest_until(count.until))
        last = gaps.last_rise
        if status.state is State.RUNNING and not status.break_switch:
            if count.cycles > (last or self._verified).cycles:
                gaps.last_rise = count
            return
        gaps.last_rise = None
        if not last or gaps.unseen:
            return
        seconds = last.at.shortest_until(count.until)
        if stopped_at and last.at.monotonic and stopped_at > last.at.monotonic:
            seconds = min(seconds, stopped_at - last.at.monotonic)
        usual = self._link.profile.line.poll + self._link.waited + 2 * gaps.quickest + 1
        if pace.cycles_in(seconds - max(_UNNOTICED_SECONDS, usual)) > count.cycles - last.cycles + status.resolution:
            gaps.by_the_clock = last.cycles + pace.cycles_in(seconds)

    def _may_yet_start(self, identity: Identity, status: Status) -> bool:
        waits_for_a_hand = identity.hand_started and status.state is State.READY
        allowed = _HAND_START_SECONDS if waits_for_a_hand else _START_SECONDS
        return self._journal.progress.stage is Stage.STARTING and self._clock.monotonic() - self._launched_at < allowed

    def _another_spindle_may_explain(self) -> bool:
        """Whether the motor has only just stopped, so that a station whose counter did that may yet say so."""
        at_rest_for = self._clock.monotonic() - (self._at_rest_since or 0)
        return self._spindle.runs_for_others and at_rest_for < _EXPLAINING_SECONDS

    def _doubt_of_whose(self, pace: Pace, count: Count, status: Status) -> Reason | None:
        """Why a count that follows a gap in the readings may be another specimen's."""
        if not self._gaps.unseen:
            return None
        if change := self._journal.record.machine_change:
            return change
        return None if pace.continues(self._verified, count, status.resolution) else Cause.GAP_IN_READINGS.of()

    def _act(self, job: Job, pace: Pace, before: _Reading | None, reading: _Reading) -> None:
        """Take the count before as verified if this reading bears it out, and act on a finding that has repeated."""
        verified = self._verify(job, pace, before, reading) if before else None
        finding = reading.finding
        repeated = finding.event == (before.finding.event if before else None)
        if finding.halt and (repeated or finding.event is None):
            if reading.status.state.moving or reading.motor_goes_on:
                self._spindle.ask_for_rest()
            self._link.stop()
        elif self._may_start_by_itself(job, before, reading):
            self._link.stop()
        # A start needs no second reading, since it settles nothing about the specimen.
        if finding.event and (repeated or isinstance(finding.event, Started)):
            self._record(finding.event, finding.missed_cycles, pace.most(reading.until))
            self._last = replace(reading, finding=Finding(cycles=finding.cycles))
            # A machine that has stopped itself may still hold a run command, which closing a switch would revive.
            if isinstance(finding.event, Ended | Stopped):
                self._link.stop_due |= not (reading.motor_goes_on and self._spindle.runs_for_others)
        if before and verified and before.status.state is State.RUNNING and self._journal.progress.stage.live:
            self._take_sample(job, pace, verified, before)

    def _may_start_by_itself(self, job: Job, before: _Reading | None, reading: _Reading) -> bool:
        """Whether it stands for no known reason, and may still hold its run command, as behind an open guard.

        The interruption itself has to wait until the shaft has stopped coasting.
        """
        progress, stopped_at = self._journal.progress, self._link.stopped_at
        stands = before and all(each.status.state is State.STOPPED for each in (before, reading))
        withdrawn = stopped_at is not None and stopped_at >= (self._at_rest_since or 0)
        is_ours = holds_job(job, progress.marked, reading.status) is not False
        return bool(stands and is_ours and progress.stage is Stage.RUNNING and not withdrawn)

    def _verify(self, job: Job, pace: Pace, before: _Reading, reading: _Reading) -> Count | None:
        """The count of the reading `before`, if the later one is no lower."""
        earlier, later = before.count, reading.count
        if not (earlier and later and earlier.cycles <= later.cycles):
            return None
        if before.status.state.moving:
            self._follow_motion(job, pace, earlier, later, before.status, reading.status)
        self._verified = earlier
        return earlier

    def _follow_motion(
        self, job: Job, pace: Pace, earlier: Count, later: Count, status: Status, next_status: Status
    ) -> None:
        """Check a moving machine's count against the clock. `earlier` is verified, and was read with `status`."""
        progress = self._journal.progress
        kept_running = status.state is State.RUNNING and next_status.state is State.RUNNING
        slowing = status.state is State.STOPPING
        stop = None
        if not (slowing or progress.verdict or self._pace_stop_asked):
            if kept_running and all(pace.lags(self._verified, each, status.resolution) for each in (earlier, later)):
                stop = StopAsked(Cause.COUNT_BEHIND_CLOCK.of(), "interrupt", miscounted=True)
            elif not status.break_switch and progress.stage is not Stage.STOPPING:
                stop = pace.look(earlier, status) or (self._drifted(earlier, status) if kept_running else None)
            self._pace_stop_asked = stop is not None
        if not (progress.unproven or holds_job(job, progress.marked, status)):
            doubt = self._doubt_of_whose(pace, earlier, status)
            self._report(Unproven(self._journal.specimen, doubt) if doubt else None)
        self._report(stop)
        # A machine that is slowing, or whose break switch is open, has ended already, and that was not seen either.
        seen_before_its_end = (kept_running or status.state is State.STARTING) and not status.break_switch
        counting = later.cycles > earlier.cycles or not self._gaps.by_the_clock
        if seen_before_its_end and counting:
            self._report(self._doubt_without_a_first_count(job))
            self._gaps.seen_running()

    def _doubt_without_a_first_count(self, job: Job) -> Doubted | None:
        """A gap that began before any count was kept has no rate to be held against, so a low count is in doubt."""
        had_started = self._journal.progress.stage is Stage.RUNNING
        if not (had_started and self._gaps.by_the_clock and self._verified.cycles == job.done):
            return None
        return Doubted(
            self._journal.specimen, Cause.CYCLES_MISSED.of(cycles=job.done).then(Cause.COUNT_BEHIND_CLOCK.of())
        )

    def _drifted(self, count: Count, status: Status) -> StopAsked | None:
        """Put the specimen in doubt if its count parts from the machine's frequency, and perhaps ask for a stop."""
        if not (self._drift and (found := self._drift.look(count, status))):
            return None
        reason, too_high = found
        stops = "count" in self._journal.record.profile.watch.stop_on
        if too_high or not stops:
            doubt = Cause.COUNT_TOO_HIGH if too_high else Cause.CYCLES_MISSED
            self._report(Doubted(self._journal.specimen, doubt.of(cycles=count.cycles).then(reason)))
        if not stops:
            return None
        return StopAsked(reason, "interrupt", miscounted=not too_high, overcounted=too_high)

    def _take_sample(self, job: Job, pace: Pace, count: Count, reading: _Reading) -> None:
        """Hold a verified reading of a running machine against its tolerances, and keep it for the trend."""
        status = reading.status
        peaks = status.load_max, status.load_min, status.displacement_max, status.displacement_min
        sample = Sample(count.cycles, status.frequency, *peaks)
        rate = pace.fraction(count, status.resolution)
        load, urgent = self._load_watch(), False
        kept = Sample(sample.cycles, sample.frequency)
        ramping_down = self._journal.progress.stage is Stage.STOPPING or status.break_switch
        if not ramping_down:
            settling = bool(job.done) and count.cycles - job.done < self._journal.record.profile.failure.settle_cycles
            kept, urgent = load.take(sample, settling)
        if self._journal.progress.stage is Stage.RUNNING:
            found = self._watch.look(job, rate, reading.at.monotonic or 0, sample, status.break_switch)
            self._judge_load(load, found)
        self.telemetry.add(reading.at.wall, kept, urgent)

    def _judge_load(self, load: LoadWatch, found: StopAsked | Noticed | None) -> None:
        """Report what the tolerance watch has `found`, unless the specimen has failed by the plan's criterion."""
        specimen = self._journal.record.current
        assert specimen
        if failure := failure_by_criterion(specimen, load.meter):
            found = StopAsked(failure.reason, "failure", failure.cycles)
        reason = found and (found.reason if isinstance(found, StopAsked) else found.text)
        off_load = isinstance(reason, Reason) and reason.is_of(Cause.LOAD_OFF) and not load.meter.breaking
        for event in load.news():
            self._report(event)
        if reason and off_load:
            self._report(Doubted(specimen.number, reason, of_load=True))
        self._report(found)

    def _report(self, event: Event | None) -> None:
        """Record what a watch has found."""
        if event:
            self._journal.add(PROGRAM, event)
        if isinstance(event, StopAsked):
            self._link.stop_due = True

    def _record(self, event: Event, missed_cycles: bool, by_the_clock: int) -> None:
        """Record a confirmed finding. `by_the_clock` is the count that an unbroken run would have reached."""
        self.telemetry.flush()
        made = [*self.measured(event.result), event] if isinstance(event, Ended) else [event]
        if missed_cycles and isinstance(event, Interrupted):
            doubt = Cause.CYCLES_MISSED.of(cycles=event.cycles)
            earlier = self._journal.record.specimens[event.specimen - 1].doubts[-1:]
            # The clock knows nothing of cycles that were missed in an earlier run, and not put right.
            missed_before = any(isinstance(each, Reason) and each.is_of(Cause.CYCLES_MISSED) for each in earlier)
            if by_the_clock > event.cycles and not missed_before:
                doubt = doubt.then(Cause.CYCLES_BY_CLOCK.of(cycles=round(significant(by_the_clock, 3))))
            made.append(Doubted(event.specimen, doubt))
        self._journal.add(MACHINE if isinstance(event, Ended) else PROGRAM, *made)
        if isinstance(event, Ended) and self._link.log:
            self._link.log.keep()
