"""The load that the specimen in the machine is getting, whether a line or a program's files report it."""

from collections.abc import Iterator, Sequence

from labstair.campaign import (
    Cause,
    Doubted,
    Event,
    LoadMeasured,
    Measurement,
    Noticed,
    Reason,
    Sample,
    Specimen,
    SpecimenResult,
    doubts_so_far,
    has_a_criterion,
    measurement_of,
    meter_for,
)
from labstair.stats.load import Readings

_MOST_URGENT = 300  # samples that are written at once for one specimen, since each waits for the disk


class LoadWatch:
    def __init__(self, specimen: Specimen, earlier: Sequence[Sample]) -> None:
        """`earlier` are the samples that the file holds of it."""
        self.meter = meter_for(specimen, earlier)
        self._specimen = specimen
        self._told = {each.code for each in specimen.load_remarks if isinstance(each, Reason)}
        self._odd: Readings | None = None  # the last reading, if it was outside tolerance
        self._urgent = 0

    def is_for(self, specimen: Specimen) -> bool:
        """Whether it is this specimen's, with the load that the record now gives it."""
        own = self._specimen
        return specimen is own or (own.number, own.load, own.fixture) == (
            specimen.number,
            specimen.load,
            specimen.fixture,
        )

    def take(self, sample: Sample, settling: bool) -> tuple[Sample, bool]:
        """Take a reading from a line. Returns what is to be stored of it, and whether that must be done at once.

        A line can garble a number, so a load outside tolerance counts only if the next reading's is outside too.
        """
        reading, demand, meter = Readings.of([sample]), self.meter.demand, self.meter
        outside = bool(demand.outside(reading)[0])
        was_outside, greatest = bool(meter.outside.readings), meter.excursions_until_now.overload
        ramping = outside and settling and demand.beyond(reading)[0] < 0
        odd, self._odd = self._odd, reading if outside and not ramping else None
        if outside and (ramping or not odd):
            return Sample(sample.cycles, sample.frequency), False
        meter.add(odd + reading if odd and outside else reading)
        crossed = was_outside != bool(meter.outside.readings)
        urgent = crossed or meter.excursions_until_now.overload > max(greatest, demand.tolerance) + 0.005
        self._urgent += urgent
        return sample, urgent and self._urgent <= _MOST_URGENT

    def news(self) -> Iterator[Event]:
        """What the record is to hold at once, and holds nothing of yet."""
        specimen, meter = self._specimen, self.meter
        for doubt in doubts_so_far(specimen, meter):
            if self._is_new(doubt):
                yield Doubted(specimen.number, doubt, of_load=True)
        watched = meter.demand.watched
        if watched and meter.measures(watched) is False and self._is_new(unseen := Cause.CRITERION_UNSEEN.of()):
            yield Noticed(specimen.number, unseen)
        softened = meter.softened.readings >= specimen.fixture.profile.failure.readings and not meter.gone.readings
        if softened and not has_a_criterion(specimen):
            falling = Cause.STIFFNESS_FALLING.of(fraction=-(meter.change("stiffness") or 0))
            if self._is_new(falling):
                yield Noticed(specimen.number, falling)

    def _is_new(self, reason: Reason) -> bool:
        new = reason.code not in self._told
        self._told.add(reason.code)
        return new

    @property
    def now(self) -> Measurement | None:
        """The latest load, with the excursions so far. It is for the screen, and is not kept."""
        meter, found = self.meter, self.meter.excursions_until_now
        if not meter.load_readings:
            return None
        return Measurement(
            amplitude=float(meter.last_load.amplitude[0]),
            mean=float(meter.last_load.mean[0]),
            overload=found.overload,
            outside=found.cycles,
            counted=meter.longest_gap <= 2,
            tolerance=meter.demand.tolerance,
            stiffness_change=meter.change("stiffness", 1),
        )

    def measured(self, result: SpecimenResult) -> list[Event]:
        """What goes into the record beside that result."""
        found = measurement_of(self._specimen, self.meter, result, self._specimen.fixture.profile.follows_files)
        return [LoadMeasured(self._specimen.number, found)] if found else []
