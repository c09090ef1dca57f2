"""Compare what a running machine achieves with what was asked, and look for a failure that stops nothing by itself."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from labstair.base import figure
from labstair.campaign import Cause, Noticed, Reason, Sample, StopAsked
from labstair.machine import Job, Profile

_REFERENCE_READINGS = 5
_BREAK_SECONDS = 2.0
Deviation = Literal["load", "speed", "count"]


@dataclass
class _Streak:
    since: float
    first_cycles: int
    readings: int = 0
    told: bool = False


class ToleranceWatch:
    """Watches one specimen's load, speed and stroke. It is given only readings that the next has verified."""

    def __init__(self, profile: Profile, specimen: int, earlier: Iterable[Sample] = ()) -> None:
        self._limits, self._failure = profile.watch, profile.failure
        self._specimen = specimen
        # From the specimen's first cycles, also after a pause or a restart, or a crack would become the new normal.
        self._strokes: list[float] = []
        for sample in earlier:
            self._learn(sample)
        self.forget()

    def forget(self) -> None:
        """Note a gap in the readings, across which no streak lasts."""
        self._streaks: dict[str, _Streak] = {}
        self._last_cycles: int | None = None

    def look(
        self, job: Job, counted: float | None, now: float, sample: Sample, break_switch: bool
    ) -> StopAsked | Noticed | None:
        """Take a reading. `counted` is the rate of counting over the planned one, where that has just been measured."""
        counting, self._last_cycles = sample.cycles != self._last_cycles, sample.cycles
        self._now, self._cycles = now, sample.cycles
        if self._lasting("break", break_switch, self._failure.readings, _BREAK_SECONDS):
            if counting:
                return StopAsked(Cause.CYCLING_AFTER_BREAK.of(), "interrupt")
            return StopAsked(Cause.BREAK_SWITCH_OPEN.of())
        found = None
        if counted is not None:
            off = abs(counted - 1) > self._limits.count
            found = self._deviation("count", off, Cause.COUNT_RATE_OFF.of(fraction=counted))
        if sample.cycles - job.done >= self._failure.settle_cycles:
            self._learn(sample)
            found = self._failed(job, sample) or found or self._off_load(job, sample) or self._off_speed(job, sample)
        return found

    def _learn(self, sample: Sample) -> None:
        settled = sample.cycles >= self._failure.settle_cycles
        if settled and len(self._strokes) < _REFERENCE_READINGS and (stroke := _stroke(sample)):
            self._strokes.append(stroke)

    def _failed(self, job: Job, sample: Sample) -> StopAsked | None:
        rule, amplitude, stroke = self._failure, _amplitude(sample), _stroke(sample)
        reference = statistics.median(self._strokes) if len(self._strokes) == _REFERENCE_READINGS else None
        growth = stroke / reference - 1 if stroke is not None and reference else None
        drop = 1 - amplitude / job.amplitude if amplitude is not None else None
        dropped = bool(rule.load_drop and drop is not None and drop >= rule.load_drop)
        # If the stroke fell with the load, the specimen is as stiff as ever, and it is the machine that is failing.
        if dropped and drop and stroke is not None and (growth is None or growth <= -drop / 2):
            dropped = False
        grown = bool(rule.displacement_growth and growth is not None and growth >= rule.displacement_growth)
        for cause, met, fraction in (
            (Cause.LOAD_DROP, dropped, rule.load_drop),
            (Cause.DISPLACEMENT_GROWTH, grown, rule.displacement_growth),
        ):
            if (streak := self._lasting(cause.name, met, rule.readings, 0)) and streak.first_cycles < job.runout:
                return StopAsked(cause.of(fraction=fraction), "failure", streak.first_cycles)
        return None

    def _off_load(self, job: Job, sample: Sample) -> StopAsked | Noticed | None:
        if sample.load_max is None or sample.load_min is None:
            return None
        asked = (job.mean - job.amplitude, job.mean + job.amplitude)
        amplitude, mean = (sample.load_max - sample.load_min) / 2, (sample.load_max + sample.load_min) / 2
        error = max(abs(amplitude - job.amplitude), abs(mean - job.mean)) / job.amplitude
        low, high, asked_low, asked_high = (figure(n / 1000, 4) for n in (sample.load_min, sample.load_max, *asked))
        reason = Cause.LOAD_OFF.of(low=low, high=high, asked_low=asked_low, asked_high=asked_high)
        return self._deviation("load", error > self._limits.load, reason)

    def _off_speed(self, job: Job, sample: Sample) -> StopAsked | Noticed | None:
        if sample.frequency is None:
            return None
        reason = Cause.SPEED_OFF.of(frequency=figure(sample.frequency, 3), asked=figure(job.frequency))
        return self._deviation("speed", abs(sample.frequency / job.frequency - 1) > self._limits.speed, reason)

    def _deviation(self, name: Deviation, off: bool, reason: Reason) -> StopAsked | Noticed | None:
        streak = self._lasting(name, off, 3, self._limits.seconds)
        if not streak or streak.told:
            return None
        streak.told = True
        if name in self._limits.stop_on:
            return StopAsked(reason, "interrupt", miscounted=name == "count")
        return Noticed(self._specimen, reason)

    def _lasting(self, name: str, met: bool, readings: int, seconds: float) -> _Streak | None:
        if not met:
            self._streaks.pop(name, None)
            return None
        streak = self._streaks.setdefault(name, _Streak(self._now, self._cycles))
        streak.readings += 1
        return streak if streak.readings >= readings and self._now - streak.since >= seconds else None


def _amplitude(sample: Sample) -> float | None:
    return None if sample.load_max is None or sample.load_min is None else (sample.load_max - sample.load_min) / 2


def _stroke(sample: Sample) -> float | None:
    high, low = sample.displacement_max, sample.displacement_min
    return None if high is None or low is None else high - low
