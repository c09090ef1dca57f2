"""Compare what a running machine achieves with what was asked, and look for a failure that stops nothing by itself."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from labstair.base import figure
from labstair.campaign import Noticed, Sample, StopAsked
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
    """For one specimen. It is given only readings that the next reading has vouched for."""

    def __init__(self, profile: Profile, specimen: int, earlier: Iterable[Sample] = ()) -> None:
        self._limits, self._failure = profile.watch, profile.failure
        self._specimen = specimen
        # From the specimen's first cycles, also after a pause or a restart, or a crack would become the new normal.
        self._strokes: list[float] = []
        for sample in earlier:
            self._learn(sample)
        self.forget()

    def forget(self) -> None:
        """The run of readings is broken."""
        self._streaks: dict[str, _Streak] = {}
        self._last_cycles: int | None = None

    def look(
        self, job: Job, counted: float | None, now: float, sample: Sample, break_switch: bool
    ) -> StopAsked | Noticed | None:
        """`counted` is the rate of counting over the planned one, where that has just been measured."""
        counting, self._last_cycles = sample.cycles != self._last_cycles, sample.cycles
        self._now, self._cycles = now, sample.cycles
        if self._lasting("break", break_switch, self._failure.readings, _BREAK_SECONDS):
            if counting:
                return StopAsked("the break switch has opened, but the machine went on cycling", "interrupt")
            return StopAsked("the break switch has opened")
        found = None
        if counted is not None:
            text = f"the count rose at {counted:.0%} of the planned rate; check the speed and the sensor"
            found = self._deviation("count", abs(counted - 1) > self._limits.count, text)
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
        for name, met, fraction in (
            ("load drop", dropped, rule.load_drop),
            ("displacement growth", grown, rule.displacement_growth),
        ):
            if (streak := self._lasting(name, met, rule.readings, 0)) and streak.first_cycles < job.runout:
                return StopAsked(f"{name} of {fraction or 0:.0%} or more", "failure", streak.first_cycles)
        return None

    def _off_load(self, job: Job, sample: Sample) -> StopAsked | Noticed | None:
        if sample.load_max is None or sample.load_min is None:
            return None
        asked = (job.mean - job.amplitude, job.mean + job.amplitude)
        error = max(abs(sample.load_min - asked[0]), abs(sample.load_max - asked[1])) / max(map(abs, asked))
        peaks, wanted = (
            " to ".join(figure(n / 1000, 4) for n in each) for each in ((sample.load_min, sample.load_max), asked)
        )
        return self._deviation("load", error > self._limits.load, f"the load ran from {peaks} kN, not {wanted} kN")

    def _off_speed(self, job: Job, sample: Sample) -> StopAsked | Noticed | None:
        if sample.frequency is None:
            return None
        text = f"the machine ran at {figure(sample.frequency, 3)} Hz, not {figure(job.frequency)} Hz"
        return self._deviation("speed", abs(sample.frequency / job.frequency - 1) > self._limits.speed, text)

    def _deviation(self, name: Deviation, off: bool, text: str) -> StopAsked | Noticed | None:
        streak = self._lasting(name, off, 3, self._limits.seconds)
        if not streak or streak.told:
            return None
        streak.told = True
        if name in self._limits.stop_on:
            return StopAsked(text, "interrupt", miscounted=name == "count")
        return Noticed(self._specimen, text)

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
