"""Rows of the campaign file's `specimens` and `telemetry` tables, and of exports."""

from datetime import datetime
from typing import NamedTuple

from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.campaign.events import SpecimenObserved

Cell = str | int | float | None


def timestamp(at: datetime) -> str:
    return at.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def specimen_row(record: Record, specimen: Specimen) -> dict[str, Cell]:
    mounting, result, seen = specimen.mounting, specimen.result, specimen.observed or SpecimenObserved(specimen.number)
    amplitude, mean = specimen.measured_levels or (None, None)
    observed: dict[str, Cell] = {
        "setting": mounting.setting,
        "setting_unit": specimen.fixture.profile.load.unit,
        "diameter": mounting.section.diameter,
        "width": mounting.section.width,
        "thickness": mounting.section.thickness,
        "bore": mounting.section.bore,
        "mounted_at": timestamp(specimen.mounted_at),
        "ended_at": timestamp(specimen.ended_at) if specimen.ended_at else None,
    }
    return {
        "number": specimen.number,
        "name": mounting.name,
        "stress": mounting.stress,
        "outcome": result.outcome if result else None,
        "cycles": result.cycles if result else None,
        "reason": str(result.reason) if result else "",
        "planned_level": specimen.level,
        **(dict.fromkeys(observed) if specimen.imported else observed),
        "imported": int(specimen.imported),
        "corrected": int(specimen.corrected),
        "simulated": int(record.simulated),
        "phase": specimen.phase,
        "piece": specimen.piece,
        "doubt": str(specimen.doubt),
        "station": record.stations[specimen.station].name,
        "origin": seen.origin,
        "temperature": seen.temperature,
        "remark": seen.remark,
        "measured_amplitude": amplitude,
        "measured_mean": mean,
        "cycles_out_of_tolerance": specimen.measured.outside if specimen.measured else None,
    }


class Sample(NamedTuple):
    """One reading of a running specimen: Hz, N and mm, each None where the machine does not measure it."""

    cycles: int
    frequency: float | None = None
    load_max: float | None = None
    load_min: float | None = None
    displacement_max: float | None = None
    displacement_min: float | None = None
