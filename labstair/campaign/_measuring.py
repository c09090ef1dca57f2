"""From a specimen's readings to its measurement, and to the doubts about its load."""

from collections.abc import Callable, Iterator, Sequence

from labstair.base import figure, significant
from labstair.campaign._causes import Cause, Reason
from labstair.campaign._measurement import Measurement, rounded_pair
from labstair.campaign._record import Record
from labstair.campaign._rows import Sample
from labstair.campaign._specimen import Specimen
from labstair.campaign.events import LoadMeasured, SpecimenResult
from labstair.plan import Criterion
from labstair.stats.load import Demand, Excursions, LoadMeter, Readings

_FEWEST = 3  # readings that show a median or a change
_OFTEN = 5  # readings outside tolerance
_LONG_BEFORE = 0.8  # of a life: stiffness that is lost before then was not lost in the break
_STRETCHES = 25  # of a stored trend
_DIGITS = 6
_LONGER_GAP = 10  # rows may come at 1 to 10, then at 20 to 100, and so on
_DROPS = {"stiffness": Cause.STIFFNESS_DROP, "load": Cause.LOAD_DROP, "frequency": Cause.FREQUENCY_DROP}


def meter_for(specimen: Specimen, samples: Sequence[Sample] = ()) -> LoadMeter:
    load, profile = specimen.load, specimen.fixture.profile
    criterion = specimen.fixture.plan.criterion or Criterion()
    demand = Demand(
        amplitude=load.amplitude,
        mean=load.mean,
        tolerance=profile.watch.load,
        overload=profile.watch.overload,
        settle=profile.failure.settle_cycles,
        last_cycle=specimen.runout,
        watched=criterion.watched,
        drop=criterion.drop,
    )
    meter = LoadMeter(demand)
    meter.add(Readings.of(samples))
    return meter


def failure_by_criterion(specimen: Specimen, meter: LoadMeter) -> SpecimenResult | None:
    """The failure that the latest readings show by the plan's criterion, if enough of them in a row do."""
    met = meter.criterion
    if met.readings < specimen.fixture.profile.failure.readings or met.first >= specimen.runout:
        return None
    drop = _DROPS[meter.demand.watched].of(fraction=meter.demand.drop, percent=figure(100 * meter.demand.drop))
    return SpecimenResult("failure", met.first, drop)


def _lasting_cycles(specimen: Specimen) -> float:
    """For how many cycles a load must be out of tolerance to matter."""
    profile = specimen.fixture.profile
    return max(profile.failure.settle_cycles, profile.watch.seconds * specimen.fixture.plan.frequency, 1)


def wrong_load(specimen: Specimen, meter: LoadMeter) -> Reason | None:
    """The latest load against the one asked for, if it has never been right or has long been wrong."""
    if not (meter.outside.readings and (meter.set_up_wrongly or meter.outside.span >= _lasting_cycles(specimen))):
        return None
    pairs = (meter.last_load.amplitude[0], meter.last_load.mean[0]), (meter.demand.amplitude, meter.demand.mean)
    amplitude, mean, asked, asked_mean = (figure(e, 7) for a, m in pairs for e in rounded_pair(a / 1000, m / 1000))
    return Cause.LOAD_DIFFERS.of(amplitude=amplitude, mean=mean, asked=asked, asked_mean=asked_mean)


def doubts_so_far(specimen: Specimen, meter: LoadMeter) -> list[Reason]:
    """The doubts that no later reading can take away."""
    found = meter.lasting_excursions
    return [*_of_an_overload(meter, found), *_of_a_stretch(specimen, found)]


def _of_an_overload(meter: LoadMeter, found: Excursions) -> Iterator[Reason]:
    if found.overload > meter.demand.overload:
        yield Cause.OVERLOAD.of(fraction=found.overload, cycles=found.overload_at)


def _of_a_stretch(specimen: Specimen, found: Excursions) -> Iterator[Reason]:
    if found.longest >= _lasting_cycles(specimen):
        yield Cause.LOAD_OFF_FOR_LONG.of(first=found.longest_from, last=found.longest_from + found.longest)


def _of_the_load(specimen: Specimen, meter: LoadMeter, found: Excursions) -> Iterator[Reason]:
    demand, amplitude, mean = meter.demand, meter.amplitude.value, meter.mean.value
    if amplitude is None or mean is None:
        return
    amplitude_off, mean_off = amplitude / demand.amplitude - 1, (mean - demand.mean) / demand.amplitude
    usually_off = meter.load_readings >= _FEWEST or not meter.ever_within
    if usually_off and abs(amplitude_off) > demand.tolerance:
        yield Cause.AMPLITUDE_OFF.of(fraction=1 + amplitude_off)
    elif usually_off and abs(mean_off) > demand.tolerance:
        yield Cause.MEAN_OFF.of(fraction=mean_off)
    elif stretch := list(_of_a_stretch(specimen, found)):
        yield from stretch
    elif found.widest > max(meter.short, demand.settle):
        yield Cause.LOAD_OFF_AFTER_GAP.of(cycles=found.widest_at, before=found.widest_at - found.widest)
    elif found.readings >= _OFTEN and found.surely > meter.short:
        yield Cause.LOAD_OFF_OFTEN.of(cycles=found.cycles)
    yield from _of_an_overload(meter, found)


def has_a_criterion(specimen: Specimen) -> bool:
    """Whether anybody has said how much stiffness the specimen may lose. A crack that is measured is meant to grow."""
    plan, failure = specimen.fixture.plan, specimen.fixture.profile.failure
    return bool(plan.criterion or plan.crack or failure.displacement_growth)


def _of_the_specimen(specimen: Specimen, meter: LoadMeter, result: SpecimenResult) -> Iterator[Reason]:
    """That it may have failed earlier than its result says."""
    life = result.cycles if result.outcome == "failure" and result.cycles else None
    if meter.criterion.readings > 1 and (life is None or meter.criterion.first < life - meter.short):
        yield Cause.CRITERION_MET.of(cycles=meter.criterion.first)
    softened = meter.softened
    if softened.readings > 1 and not has_a_criterion(specimen):
        change = meter.change("stiffness", min(softened.readings, _FEWEST)) or 0
        if life is None or softened.first < min(_LONG_BEFORE * life, life - meter.short):
            yield Cause.STIFFNESS_LOST.of(fraction=-change, cycles=softened.first)


def rows_end_early(specimen: Specimen, meter: LoadMeter) -> bool:
    """Whether a program's last row lies further before the run-out count than the spacing of its rows explains."""
    return specimen.runout - meter.last_load_at > max(_LONGER_GAP * meter.last_gap, meter.short)


def _earlier_failure(specimen: Specimen, meter: LoadMeter, result: SpecimenResult) -> int | None:
    end = min(result.cycles or specimen.runout, specimen.runout)
    signs = [meter.criterion] if meter.criterion.readings else [meter.softened, meter.gone]
    first = min((each.first for each in signs if each.readings and each.before), default=end)
    return first if first < end else None


def measurement_of(
    specimen: Specimen, meter: LoadMeter, result: SpecimenResult, from_files: bool = False
) -> Measurement | None:
    """What the readings say of a specimen with that result; None if they say nothing.

    Readings `from_files` should last to the end. Those from a line stop whenever labstair is closed.
    """
    found = meter.excursions((result.cycles or 0) if result.outcome != "runout" else None)
    changes = meter.change("stiffness"), meter.change("frequency")
    if not meter.load_readings and changes == (None, None):
        return None
    loaded = bool(meter.load_readings)
    doubts = [*_of_the_load(specimen, meter, found), *_of_the_specimen(specimen, meter, result)]
    if from_files and loaded and result.outcome == "runout" and rows_end_early(specimen, meter):
        doubts.append(Cause.NO_LOAD_AFTER.of(cycles=meter.last_load_at))
    trend = meter.trend.thinned(_STRETCHES).rows(_DIGITS) if loaded or changes[0] is not None else []
    return Measurement(
        amplitude=_stored(meter.amplitude.value),
        mean=_stored(meter.mean.value),
        overload=round(found.overload, 4) if loaded else None,
        outside=found.cycles if loaded else None,
        counted=loaded and meter.longest_gap <= 2 and meter.load_readings >= 0.99 * (result.cycles or 0) - 2,
        readings=meter.load_readings,
        longest_gap=max(meter.longest_gap, min(result.cycles or 0, specimen.runout) - meter.last_load_at) * loaded,
        tolerance=meter.demand.tolerance,
        stiffness_change=_stored(changes[0]),
        frequency_change=_stored(changes[1]),
        doubts=tuple(doubts),
        failed_at=_earlier_failure(specimen, meter, result) if doubts else None,
        trend=tuple(trend),
    )


def _stored(value: float | None) -> float | None:
    return None if value is None else significant(value, _DIGITS)


def measurements_lacking(record: Record, samples_of: Callable[[int], Sequence[Sample]]) -> list[LoadMeasured]:
    """The measurements of ended specimens that have none, from their stored readings. Older releases made none."""
    made = []
    for each in record.specimens:
        lacks_one = each.result and not (each.measured or each.imported or each.fixture.profile.by_hand)
        samples = samples_of(each.number) if lacks_one else ()
        if each.result and samples and (found := measurement_of(each, meter_for(each, samples), each.result)):
            made.append(LoadMeasured(each.number, found, station=each.station))
    return made
