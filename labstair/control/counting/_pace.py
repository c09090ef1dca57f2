"""The count of one job against the clock: whether it has reached full speed, stands still, or has missed cycles."""

from labstair.base import duration
from labstair.campaign import Cause, StopAsked
from labstair.control.counting._count import Count, Moment
from labstair.machine import Job, Profile, State, Status

_NEARLY = 0.8  # of the planned rate: from here on it counts as full speed
_EXACTLY = 0.99  # a counter is to be good to 1 %
_FEWEST_CYCLES = 5  # that show a rate
_SURELY_SECONDS = 30.0  # so many seconds' cycles cannot come from a spin-up or a hand
_STALL_SECONDS = 4.0
_STANDING_SECONDS = 1.0  # for a shaft that does not turn under a run command, which a closing switch would start
_SPARE_SECONDS = 2.0
_CHANGE_SECONDS = 8.0  # nobody changes a specimen so quickly


class Pace:
    """One job's rate of counting. It is given only counts that the next reading has verified."""

    def __init__(self, job: Job, profile: Profile, speed: float, count: Count) -> None:
        self._job = job
        self._limits = profile.watch
        self._rotating = profile.rotating
        self._planned = job.frequency * speed  # cycles a second
        self._patience = 1 / min(speed, 1)  # a simulator that is slower than life gets longer
        self._measured: float | None = None  # cycles a second, lately
        self._at_speed = False
        self._anchor = count  # from which the next gain in speed is measured
        self._trusted = count  # the last that was read while it counted at full speed
        self._window: Count | None = None  # from which the next rate is measured
        self._began: Moment | None = None  # when it was first seen moving
        self._risen: Count | None = None  # when the count last rose, or else that
        self._step = 0  # the least by which it has risen
        self._spinning = False
        self.stood_still = False  # at the last look, for longer than its steps explain

    def reached_speed(self, count: Count, frequency: float | None = None) -> bool:
        """Whether the job has reached full speed, by this count or before it."""
        if (gained := count.cycles - self._anchor.cycles) >= _FEWEST_CYCLES:
            quick = gained >= _NEARLY * self._planned * self._anchor.until.longest_until(count.at)
            self._at_speed |= quick and (frequency is None or frequency >= _NEARLY * self._job.frequency)
        if gained >= _FEWEST_CYCLES or (not gained and count.cycles == self._job.done):
            self._anchor = count
        return self._at_speed or count.cycles - self._job.done >= _SURELY_SECONDS * self._job.frequency

    def most(self, now: Moment) -> int:
        """The cycles that the specimen has had if the machine never paused."""
        seconds = min(self._trusted.at.longest_until(now), 1e9)
        return self._trusted.cycles + round(max(self._planned, self._measured or 0) * seconds)

    def cycles_in(self, seconds: float) -> int:
        """How many cycles a run at full speed gives in that time."""
        return round(self._planned * seconds)

    def continues(self, old: Count, new: Count, resolution: int) -> bool:
        """Whether only this job explains the new count: there was no time for another, or its count would be lower."""
        seconds = old.at.longest_until(new.until)
        gain = max(self._planned, self._measured or 0) * (1 + self._limits.speed) * seconds
        fits = new.cycles <= old.cycles + gain + self._spare(resolution)
        return fits and (seconds < _CHANGE_SECONDS or gain < new.cycles - self._job.done)

    def lags(self, old: Count, new: Count, resolution: int) -> bool:
        """Whether a machine that was running at both times must have counted more."""
        seconds = old.until.shortest_until(new.at) - (0 if self.reached_speed(old) else self._limits.start_seconds)
        rate = min(self._planned, self._measured or 0) * (1 - self._limits.speed)
        if "count" in self._limits.stop_on:
            rate = max(rate, self._planned * (1 - self._limits.count))
        return old.cycles > self._job.done and new.cycles - old.cycles < rate * seconds - self._spare(resolution)

    def explains(self, old: Count, new: Count, resolution: int) -> bool:
        """Whether the new count is what an unbroken run since the old one gives, so that no cycle can be missing."""
        expected = max(self._planned, self._measured or 0) * old.at.longest_until(new.until)
        return new.cycles - old.cycles >= _EXACTLY * expected - self._spare(resolution)

    def _spare(self, resolution: int) -> float:
        return self._planned * _SPARE_SECONDS + max(resolution, _FEWEST_CYCLES)

    def look(self, count: Count, status: Status) -> StopAsked | None:
        """Follow a machine that is starting or running. Returns a stop if it stands, stalls or does not get going."""
        at_speed = self.reached_speed(count, status.frequency)
        counting = count.cycles > self._job.done
        spinning = self._rotating and (status.frequency or 0) >= _NEARLY * self._job.frequency
        self._began = self._began or count.at
        still = self._seconds_still(count, spinning, counting)
        coarsest_step = max(status.resolution, self._step)
        self.stood_still = counting and still > 0.4 and still * self._planned > 1.5 * max(coarsest_step, 2)

        if counting and self._rotating and status.frequency == 0 and still > _STANDING_SECONDS:
            return StopAsked(Cause.SHAFT_STANDS_STILL.of(), "interrupt")
        if still > self._stall_seconds(counting, coarsest_step):
            return StopAsked(Cause.COUNTED_NOTHING.of(time=duration(still)), "interrupt", miscounted=True)
        since = self._began.shortest_until(count.at)
        if status.state is State.STARTING and since > self._limits.start_seconds * self._patience:
            dead_sensor = spinning and not counting
            return StopAsked(Cause.STILL_STARTING.of(time=duration(since)), "interrupt", miscounted=dead_sensor)
        if not still and not self._has_slowed(at_speed):
            self._trusted = count
        return None

    def _seconds_still(self, count: Count, spinning: bool, counting: bool) -> float:
        """How long the count has not risen. Before the first cycle, that is measured from reaching full speed."""
        just_spun_up = spinning and not self._spinning and not counting
        self._spinning |= spinning
        if self._risen and count.cycles <= self._risen.cycles and not just_spun_up:
            return self._risen.until.shortest_until(count.at)
        if self._risen and (step := count.cycles - self._risen.cycles):
            self._step = min(step, self._step or step)
        self._risen = count
        return count.until.shortest_until(count.at)

    def _stall_seconds(self, counting: bool, coarsest_step: int) -> float:
        """How long the count may stand still: long while the machine gets going, and briefly after that."""
        grace = _STALL_SECONDS if counting or self._spinning else self._limits.start_seconds
        return grace * self._patience + 3 * coarsest_step / self._planned

    def _has_slowed(self, at_speed: bool) -> bool:
        return at_speed and self._measured is not None and self._measured < _NEARLY * self._planned

    def fraction(self, count: Count, resolution: int) -> float | None:
        """The measured rate over the planned one, each time that enough has been counted at full speed to tell."""
        started = self._began and self._began.shortest_until(count.at) > self._limits.start_seconds
        if not self._window or not (started or self.reached_speed(count)):
            self._window = count
        seconds = self._window.at.shortest_until(count.at)
        if seconds * self._planned < 20 * max(resolution, 2) or seconds < self._limits.seconds / 4:
            return None
        self._measured, self._window = (count.cycles - self._window.cycles) / seconds, count
        return self._measured / self._planned

    def interrupted(self) -> None:
        """Note a gap in the readings, across which no rate is measured."""
        self._window = None
