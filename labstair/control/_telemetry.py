"""Thin the readings of a running specimen, for the file and for the trend plot."""

from datetime import datetime

from labstair.base import Clock
from labstair.campaign import Sample
from labstair.control._journal import Journal

_EVERY_SECONDS = 20.0
_PER_RUNOUT = 400  # so that a short or an accelerated test has a trend too
_TREND_POINTS = 400


class Telemetry:
    def __init__(self, journal: Journal, clock: Clock) -> None:
        self._journal = journal
        self._clock = clock
        self.follow(journal.specimen)

    def follow(self, specimen: int) -> None:
        samples = self._journal.recorder.samples(specimen)
        self._specimen = specimen
        self.cycles = samples[-1].cycles if samples else 0  # the last count that was kept
        self.earliest = samples[:_TREND_POINTS]
        self._stride = 1 + len(samples) // _TREND_POINTS
        self._kept = len(samples)
        self.trend = tuple(samples[:: self._stride])
        self._kept_at = -_EVERY_SECONDS
        self._unsaved: tuple[datetime, Sample] | None = None

    def add(self, at: datetime, sample: Sample, urgent: bool = False) -> None:
        """An `urgent` sample is kept at once, and so is the one before it: they are the edge of an excursion."""
        if urgent:
            self.flush()
        self._unsaved = at, sample
        due = urgent or self._clock.monotonic() - self._kept_at >= _EVERY_SECONDS
        if due or sample.cycles - self.cycles >= self._journal.record.runout / _PER_RUNOUT:
            self.flush()

    def flush(self) -> None:
        """Keep the latest reading. The one just before a break shows the most."""
        if not self._unsaved:
            return
        (at, sample), self._unsaved = self._unsaved, None
        self._kept_at, self.cycles = self._clock.monotonic(), sample.cycles
        if self._kept % self._stride == 0:
            self.trend = (*self.trend, sample)
        if len(self.trend) > 2 * _TREND_POINTS:
            self.trend, self._stride = self.trend[::2], 2 * self._stride
        self._kept += 1
        self._journal.recorder.add_sample(self._specimen, at, sample)
