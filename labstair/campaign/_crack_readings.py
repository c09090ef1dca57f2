"""A campaign's crack readings, and a table's as events for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from labstair.base import LabstairError, _, figure, joined, printable, sentences
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.campaign.events import CrackMeasured

MAX_READINGS = 20_000


@dataclass(frozen=True)
class CrackCurve:
    """One specimen's readings, in order of cycles."""

    name: str
    cycles: tuple[float, ...]
    lengths: tuple[float, ...]  # mm, as measured
    stress: float | None = None  # MPa: the amplitude in a campaign, the stress column in a table


def cracks_of(record: Record) -> tuple[CrackCurve, ...]:
    """The crack readings of each specimen that has any. Invalid specimens are left out."""
    curves = []
    for specimen in record.specimens:
        points = sorted(point for point in record.crack_readings(specimen.number).items() if point[1])
        if points and (specimen.valid or not specimen.result):
            cycles, lengths = zip(*points, strict=True)
            curves.append(CrackCurve(specimen.mounting.name, cycles, lengths, _in_mpa(specimen)))
    return tuple(curves)


def _in_mpa(specimen: Specimen) -> float | None:
    plan = specimen.fixture.plan
    return plan.in_mpa(specimen.mounting.stress) if plan.of_stress and plan.mean_stress is None else None


def readings_to_add(record: Record, curves: Sequence[CrackCurve], factor: float) -> list[CrackMeasured]:
    """The readings that are not yet recorded, each length times `factor`. One that cannot be right refuses them all."""
    if (count := sum(len(curve.cycles) for curve in curves)) > MAX_READINGS:
        raise LabstairError(
            _(
                "There are {count:,} readings, and the limit is {max_readings:,}. Thin them out.",
                count=count,
                max_readings=MAX_READINGS,
            )
        )
    known = {each.number: dict(record.crack_readings(each.number)) for each in record.specimens}
    found = []
    for curve in curves:
        specimen = _specimen(record, curve.name)
        for cycles, length in zip(curve.cycles, curve.lengths, strict=True):
            reading = CrackMeasured(specimen.number, round(cycles), length * factor)
            earlier = known[specimen.number].get(reading.cycles)
            _check(specimen, reading, earlier)
            if not earlier:
                known[specimen.number][reading.cycles] = reading.length
                found.append(reading)
    return found


def _specimen(record: Record, name: str) -> Specimen:
    named = [each for each in record.specimens if each.mounting.name.casefold() == name.casefold()]
    named = named or [each for each in record.specimens if str(each.number) == name]
    if len(named) == 1:
        return named[0]
    name = printable(name)[:40]
    fault = (
        _("The campaign has several specimens named '{name}'.", name=name)
        if named
        else _("The campaign has no specimen named '{name}'.", name=name)
    )
    raise LabstairError(
        sentences(fault, _("Write each specimen's name or its number in the table. Nothing was added."))
    )


def _check(specimen: Specimen, reading: CrackMeasured, earlier: float | None) -> None:
    section, ended = specimen.mounting.section, specimen.result.cycles if specimen.result else specimen.runout
    if ended is not None and reading.cycles > ended:
        fault = _("Its test ends at {ended:,} cycles.", ended=ended)
    elif section.width and reading.length > section.in_mm(section.width):
        fault = _("It is only {width} {unit} wide.", width=figure(section.width), unit=section.unit)
    elif earlier and abs(earlier - reading.length) > 1e-9:
        fault = _("The campaign already has {earlier} mm there.", earlier=figure(earlier))
    else:
        return
    raise LabstairError(
        sentences(joined(". ", (reading.line, fault)), _("Check the table and its units. Nothing was added."))
    )
