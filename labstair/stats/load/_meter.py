"""One specimen's readings, held against the load that it was to get and against its own first cycles."""

import math
import statistics
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labstair.stats.load._readings import Median, Readings, Trend, Values

Flags = NDArray[np.bool_]

_AGREEING, _AGREEMENT = 5, 0.01  # so many readings within this fraction are the stable reference
_MOST_TRIED = 100  # readings; if none agree, their median is the reference
_STEADY_CYCLES, _STEADY = 20, 0.005  # a load that changes less than this over so many cycles has finished rising
# Fractions of the reference, below which:
_CRACKED = 0.95  # the stiffness explains why a machine no longer reaches its peak
_SOFTENED = 0.8  # the stiffness is that of a damaged specimen
_FALLEN = 0.75  # the amplitude is no longer the test's
_GONE = 0.25  # the amplitude is no load at all


@dataclass(frozen=True, kw_only=True)
class Demand:
    """What a specimen's load is to be. Every tolerance is a fraction of the amplitude."""

    amplitude: float
    mean: float
    tolerance: float
    overload: float  # one peak that far beyond its own is too much
    settle: int  # cycles that a machine may take to reach its load
    last_cycle: int  # later readings are not part of the test
    watched: str = ""  # "stiffness", "load" or "frequency", if a drop of that is a failure
    drop: float = 1.0

    def outside(self, readings: Readings) -> Flags:
        """Which readings have their amplitude or their mean out of tolerance."""
        return self.error(readings) > self.tolerance

    def error(self, readings: Readings) -> Values:
        """That of each reading's amplitude or of its mean, whichever is greater."""
        errors = np.abs(readings.amplitude - self.amplitude), np.abs(readings.mean - self.mean)
        return np.maximum(*errors) / self.amplitude

    def beyond(self, readings: Readings) -> Values:
        """How far each reading's worse peak lies beyond the one asked for. A load that only sags has no such peak."""
        either_end = np.maximum(readings.load_max - self.mean, self.mean - readings.load_min)
        larger_end = np.maximum(readings.load_max, -readings.load_min) - abs(self.mean)
        return np.where(readings.amplitude > self.amplitude, either_end, larger_end) / self.amplitude - 1


@dataclass(frozen=True)
class Excursions:
    """What lay outside tolerance."""

    cycles: int = 0  # each reading stands for the cycles since the one before it
    readings: int = 0
    surely: int = 0  # cycles that were read, or lay between two such readings
    longest: int = 0  # cycles from the first to the last reading of one unbroken stretch
    longest_from: int = 0
    overload: float = 0.0
    overload_at: int = 0
    widest: int = 0  # the most cycles that one reading stands for which is further off than an overload is
    widest_at: int = 0


class Streak:
    """The latest readings, for as long as they have all met some condition."""

    def __init__(self) -> None:
        self.readings = 0
        self.first = self.last = 0  # their cycles
        self.before = 0  # those of the last reading that did not meet it

    @property
    def span(self) -> int:
        return self.last - self.first if self.readings else 0

    def follow(self, met: Flags, cycles: Values) -> None:
        if not len(met):
            return
        trailing = _trailing(met)
        carried = self.readings if trailing == len(met) else 0
        if trailing and not carried:
            self.first = int(cycles[-trailing])
        if trailing < len(met):
            self.before = int(cycles[-trailing - 1])
        self.readings, self.last = carried + trailing, int(cycles[-1])


def _trailing(met: Flags) -> int:
    """How many of the last are true."""
    if not met[-1]:
        return 0
    return len(met) if met.all() else int(met[::-1].argmin())


@dataclass(frozen=True)
class _Reference:
    """The sound specimen. What was not measured is NaN."""

    amplitude: float = math.nan
    stiffness: float = math.nan
    frequency: float = math.nan


class LoadMeter:
    def __init__(self, demand: Demand) -> None:
        self.demand = demand
        self.cycles = 0  # of the last reading
        self.load_readings = 0
        self.longest_gap = 0  # cycles between two readings of the load
        self.last_gap = 0
        self.last_load_at = 0
        self.ever_within = False
        self.ever_loaded = False
        self.amplitude, self.mean = Median(), Median()
        self.trend = Trend()
        self.latest = self.last_load = Readings.of()
        self.outside, self.fallen, self.gone = Streak(), Streak(), Streak()
        self.softened, self.criterion = Streak(), Streak()
        self._reference: _Reference | None = None
        self._tried = Readings.of()
        # A specimen that breaks takes its load out of tolerance, so that part of the test is kept apart.
        self._weak, self._breaking = Streak(), Streak()
        self._all = self._before_weak = self._before_breaking = Excursions()

    def add(self, readings: Readings) -> None:
        """Take later readings. Any that do not advance the count, or that hold only a count, are passed over."""
        readings = readings[~np.isnan(readings.table[:, 1:]).all(1) & (readings.cycles <= self.demand.last_cycle)]
        readings = readings[readings.cycles > np.maximum.accumulate(np.append(self.cycles, readings.cycles))[:-1]]
        if not len(readings):
            return
        self.cycles = int(readings.cycles[-1])
        self.latest = (self.latest + readings[-_STEADY_CYCLES:])[-_STEADY_CYCLES:]
        self.trend.add(readings)
        if not self._reference:
            self._seek_reference(readings)
        if self._reference:
            self._follow_the_specimen(readings, self._reference)
        if len(loaded := readings[~np.isnan(readings.amplitude)]):
            self._follow_the_load(loaded)

    def _seek_reference(self, readings: Readings) -> None:
        within = ~self.demand.outside(readings) & ~np.isnan(readings.amplitude)
        self._tried = (self._tried + readings[within | (readings.cycles >= self.demand.settle)])[:_MOST_TRIED]
        if len(tried := self._tried) < _AGREEING:
            return
        figures = np.column_stack([tried.amplitude, self._stiffness(tried), tried.frequency])
        windows = np.lib.stride_tricks.sliding_window_view(figures, _AGREEING, axis=0)
        stable = ~(np.ptp(windows, axis=2) > _AGREEMENT * windows.mean(2)).any(1)
        if stable.any() or len(tried) == _MOST_TRIED:
            amplitude, stiffness, frequency = map(_median, windows[stable.argmax()] if stable.any() else figures.T)
            # A test that began too high and was put right has lost no load.
            self._reference = _Reference(min(amplitude, self.demand.amplitude), stiffness, frequency or math.nan)

    def _stiffness(self, readings: Readings) -> Values:
        """N/mm. It is NaN where neither the load nor the stroke is large enough to show it."""
        amplitude = np.where(np.isnan(readings.amplitude), self.demand.amplitude, readings.amplitude)
        usual = self._reference.stiffness if self._reference else math.nan
        shown = (amplitude > _GONE * self.demand.amplitude) | (readings.stroke * usual > self.demand.amplitude)
        stiffness: Values = 2 * amplitude / np.where(shown & (readings.stroke > 0), readings.stroke, np.nan)
        return stiffness

    def _follow_the_specimen(self, readings: Readings, reference: _Reference) -> None:
        stiffness = self._stiffness(readings) / reference.stiffness
        known = ~np.isnan(stiffness)
        self.softened.follow(stiffness[known] < _SOFTENED, readings.cycles[known])
        if not self.demand.watched:
            return
        left = self._left_of(self.demand.watched, readings, reference)
        met = left <= 1 - self.demand.drop
        if self.demand.watched == "load" and not math.isnan(reference.stiffness):
            # If the stroke fell with the load, the specimen is as stiff as ever, and it is the machine that is failing.
            met &= stiffness < (1 + left) / 2
        self.criterion.follow(met[~np.isnan(left)], readings.cycles[~np.isnan(left)])

    def _left_of(self, quantity: str, readings: Readings, reference: _Reference) -> Values:
        """Each reading as a fraction of the reference."""
        if quantity == "stiffness":
            return self._stiffness(readings) / reference.stiffness
        if quantity == "load":
            return readings.amplitude / (reference.amplitude or math.nan)
        return readings.frequency / reference.frequency

    def _follow_the_load(self, readings: Readings) -> None:
        demand, reference, cycles = self.demand, self._reference or _Reference(), readings.cycles
        gaps = np.diff(cycles, prepend=self.last_load_at)
        self.load_readings += len(readings)
        self.last_load = readings[-1:]
        self.last_load_at, self.last_gap = int(cycles[-1]), int(gaps[-1])
        self.longest_gap = max(self.longest_gap, int(gaps.max()))

        outside, gone = demand.outside(readings), readings.amplitude < _GONE * demand.amplitude
        self.ever_within |= not outside.all()
        self.ever_loaded |= not gone.all()
        self.gone.follow(gone, cycles)
        self.fallen.follow(readings.amplitude < _FALLEN * np.fmin(reference.amplitude, demand.amplitude), cycles)
        # One odd reading, such as that of the break, must not stand for a long gap before it.
        odd = outside & ~np.append(bool(self.outside.readings), outside[:-1])
        weights = np.where(odd | gone, 1.0, gaps)
        self.amplitude.add(readings.amplitude, weights)
        self.mean.add(readings.mean, weights)

        stiffness = self._stiffness(readings) / reference.stiffness
        weak = self._peak_is_weak(readings, stiffness)
        self._count_excursions(readings, outside, gaps, weak, breaking=weak & (gone | (stiffness < _CRACKED)))

    def _peak_is_weak(self, readings: Readings, stiffness: Values) -> Flags:
        """Which readings look like those of a failing specimen: the peak that opens the crack is not reached."""
        demand = self.demand
        in_tension = demand.mean + demand.amplitude > 0
        peak = (readings.load_max - demand.mean if in_tension else demand.mean - readings.load_min) / demand.amplitude
        return (peak < 1 - demand.tolerance) | ((stiffness < _FALLEN) & (peak < 1 + demand.overload))

    def _count_excursions(self, readings: Readings, outside: Flags, gaps: Values, weak: Flags, breaking: Flags) -> None:
        weak_from, breaking_from = len(weak) - _trailing(weak), len(weak) - _trailing(breaking)
        self._add_excursions(readings[:weak_from], outside[:weak_from], gaps[:weak_from])
        if weak_from:
            self._before_weak = self._all
        between = slice(weak_from, breaking_from)
        self._add_excursions(readings[between], outside[between], gaps[between])
        if breaking_from:
            self._before_breaking = self._all
        self._add_excursions(readings[breaking_from:], outside[breaking_from:], gaps[breaking_from:])
        self._weak.follow(weak, readings.cycles)
        self._breaking.follow(breaking, readings.cycles)

    def _add_excursions(self, readings: Readings, outside: Flags, gaps: Values) -> None:
        if not len(readings):
            return
        found, cycles, beyond = self._all, readings.cycles, self.demand.beyond(readings)
        if beyond.max() > found.overload:
            found = replace(found, overload=float(beyond.max()), overload_at=int(cycles[beyond.argmax()]))
        if outside.any():
            far_off = np.where(self.demand.error(readings) > self.demand.overload, gaps, 0)
            if far_off.max() > found.widest:
                found = replace(found, widest=int(far_off.max()), widest_at=int(cycles[far_off.argmax()]))
            edges = np.flatnonzero(np.diff(outside, prepend=False, append=False))
            firsts, lasts = cycles[edges[::2]], cycles[edges[1::2] - 1]
            surely = int((lasts - firsts + 1).sum())
            if outside[0] and self.outside.readings:
                firsts[0], surely = self.outside.first, surely + int(gaps[0]) - 1
            longest = (lasts - firsts).argmax()
            if (span := int(lasts[longest] - firsts[longest])) > found.longest:
                found = replace(found, longest=span, longest_from=int(firsts[longest]))
            found = replace(found, cycles=found.cycles + int(gaps[outside].sum()), surely=found.surely + surely)
            found = replace(found, readings=found.readings + int(outside.sum()))
        self._all = found
        self.outside.follow(outside, cycles)

    @property
    def lasting_excursions(self) -> Excursions:
        """Those that cannot turn out to be the specimen's failure."""
        return self._before_weak

    @property
    def excursions_until_now(self) -> Excursions:
        return self._all

    def excursions(self, failed_at: int | None) -> Excursions:
        """Those of a finished test, less the failure itself."""
        if failed_at is None or not self.ever_loaded:
            return self._all
        weak_span = min(self._weak.last, failed_at or self._weak.last) - self._weak.first
        is_the_break = self._weak.readings < self.load_readings and weak_span <= self.short
        return self._before_weak if is_the_break else self._before_breaking

    @property
    def short(self) -> int:
        """The most cycles that a start, a taper or a break takes."""
        return max(min(self.demand.settle, self.cycles // 5), self.cycles // 100)

    @property
    def turned_down(self) -> bool:
        """Whether the load has fallen with the stroke, as in a taper, which leaves the specimen as stiff as ever."""
        fallen = self.latest[(self.latest.cycles >= self.fallen.first) & (self.latest.stroke > 0)]
        stiffness = 2 * fallen.amplitude / fallen.stroke / (self._reference or _Reference()).stiffness
        return bool(
            self.fallen.readings and not self.softened.readings and (np.abs(stiffness - 1) < 1 - _SOFTENED).any()
        )

    @property
    def breaking(self) -> bool:
        """Whether the load is low because the specimen is giving way."""
        return bool(self._breaking.readings and self.ever_loaded)

    @property
    def set_up_wrongly(self) -> bool:
        """Whether the load has never been within tolerance, and is no longer on its way there."""
        latest = self.latest[~np.isnan(self.latest.amplitude)]
        if self.ever_within or len(latest) < 3:
            return False
        if latest.cycles[-1] >= self.demand.settle:
            return True
        half = len(latest) // 2
        rise = abs(_median(latest.amplitude[half:]) - _median(latest.amplitude[:half])) / self.demand.amplitude
        return bool(np.ptp(latest.cycles) >= _STEADY_CYCLES - 1 and rise <= _STEADY)

    def measures(self, quantity: str) -> bool | None:
        """Whether the readings show the stiffness, the load or the frequency; None while there is no reference."""
        if not self._reference:
            return None
        return not np.isnan(self._left_of(quantity, self._tried, self._reference)).all()

    def change(self, quantity: str, readings: int = 3) -> float | None:
        """The change of the stiffness, the load or the frequency, from the reference to so many last readings."""
        left = self._left_of(quantity, self.latest, self._reference or _Reference())
        left = left[~np.isnan(left)][-readings:]
        return statistics.median(left.tolist()) - 1 if len(left) else None


def _median(values: Values) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else math.nan
