"""A change that the operator asks for, and the stations as it would leave them."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from msgspec import structs

from labstair.base import FieldError, Hint, LabstairError, Message, Setting, _, nearest_name, sentences
from labstair.campaign._next_level import next_level
from labstair.campaign._record import Record
from labstair.campaign.events import Station
from labstair.machine import Profile
from labstair.plan import MOST_STATIONS, STATION_NAME, STATIONS, plan_values_of, target_values
from labstair.stats.strength import Earlier


@dataclass(frozen=True, kw_only=True)
class StationChange:
    """Which station a change is for, and what becomes of the station itself."""

    name: str = ""  # empty for all stations
    add: bool = False  # it is new, or comes back
    retire: bool = False
    new_name: str = ""
    port: str = ""


@dataclass(frozen=True, kw_only=True)
class Change:
    values: Mapping[str, object] = field(default_factory=dict)  # by the keys of the plan
    profile: Profile | None = None
    like: tuple[Earlier, ...] | None = None
    station: StationChange = StationChange()  # that the profile, the frequency, the loading and the arm are for
    mistake: bool = False  # the specimens so far were tested under the new values too
    reason: str = ""


def station_named(record: Record, name: str) -> int:
    """The number of the station of that name, whatever its case."""
    numbers = {each.name.casefold(): number for number, each in record.stations.items()}
    if name.casefold() not in numbers:
        raise FieldError(
            "station", sentences(_("There is no station '{name}'.", name=name[:40]), nearest_name(name, numbers))
        )
    return numbers[name.casefold()]


def values_at(record: Record, station: Station) -> dict[str, object]:
    """The plan's values as they hold at a station now, with the specimens that were added since."""
    plan = structs.replace(station.running(record.plan), target=record.target)
    if plan.specimens:
        plan = structs.replace(plan, specimens=plan.specimens + record.added)
    values = plan_values_of(plan)
    if plan.life and not plan.specimens:
        values["life_specimens"] = plan.life.each + math.ceil(record.added / len(plan.life.levels))
    if record.target.like:
        values["batch_difference"] = target_values(record.target)["batch_difference"]
    return values


class Stations:
    """A campaign's stations while a change adds, renames and retires them."""

    def __init__(self, record: Record, change: Change) -> None:
        self._record = record
        self.by_number = dict(record.stations)
        self.chosen = record.in_use  # the stations that the change is for
        asked = self._asked = change.station
        if asked.name:
            number = self._add(asked.name) if asked.add else station_named(record, asked.name)
            self._rename_or_retire(number, asked)
            self.chosen = [number]
        elif asked.new_name or (asked.port and len(self.chosen) > 1):
            raise FieldError(
                "station", _("A name or a port belongs to one station."), Hint(_("Say which."), Setting("station"))
            )
        if "stations" in change.values:
            self._bring_to(STATIONS.of(change.values))
        if not 0 < len(self.in_use) <= MOST_STATIONS:
            raise LabstairError(
                _("A campaign has 1 to {most} stations in use. Add or retire one first.", most=MOST_STATIONS)
            )

    @property
    def in_use(self) -> dict[int, Station]:
        return {number: each for number, each in self.by_number.items() if not each.retired}

    def give_spindles(self) -> None:
        """A station that stays on its multi-spindle rig keeps its spindle. One that comes to it gets the first free."""
        before, taken = self._record.stations, set()
        staying = [
            number
            for number, each in self.in_use.items()
            if number in self._record.in_use and _rig_kind(each) == _rig_kind(before[number])
        ]
        for number in (*staying, *(each for each in self.in_use if each not in staying)):
            station, spindle = self.by_number[number], 0
            if station.profile.spindles:
                own = [before[number].spindle] if number in before and before[number].spindle else []
                candidates = itertools.chain(own, itertools.count(1))
                spindle = next(each for each in candidates if (station.profile.name, each) not in taken)
            taken.add((station.profile.name, spindle))
            self.by_number[number] = structs.replace(station, spindle=spindle)
            if number in self.chosen and number not in staying:
                self._check_has_a_rig(number, staying)

    def _check_has_a_rig(self, number: int, staying: list[int]) -> None:
        """One station that is added to a rig whose spindles are all taken must be on a second rig."""
        station, others = self.by_number[number], [self.by_number[each] for each in staying]
        begins_a_rig = station.rig and not any(
            (e.profile.name, e.rig) == (station.profile.name, station.rig) for e in others
        )
        if begins_a_rig and self._asked.name and not (self._asked.port or self._record.simulated):
            raise FieldError(
                "port",
                _("Each spindle of {name} has a station.", name=station.profile.name),
                Hint(_("Retire one first, or give the port of a second rig."), Setting("port")),
            )

    def _number_of(self, name: str) -> int | None:
        return next(
            (number for number, each in self.by_number.items() if each.name.casefold() == name.casefold()), None
        )

    def _add(self, name: str) -> int:
        """Add a station like the first one, or bring a retired one back. Returns its number."""
        record = self._record
        known = self._number_of(name)
        if known in self.in_use:
            raise FieldError("add_station", _name_taken(name))
        if known:
            model = self.by_number[known]
        else:
            model = self.by_number[record.in_use[0]]
            model = structs.replace(model, profile=with_port(model.profile, ""))
        number = known or len(self.by_number) + 1
        name = STATION_NAME.read(name)
        self.by_number[number] = structs.replace(model, name=name, start=self._level_reached(), retired=False)
        return number

    def _level_reached(self) -> float | None:
        """Where the staircase has got to, for a station that joins it."""
        tested = self._record.valid_in("strength")
        if not tested or self._record.phase != "strength":
            return None
        return next_level(self._record.at(tested[-1].station)).stress

    def _rename_or_retire(self, number: int, asked: StationChange) -> None:
        station = self.by_number[number]
        if asked.new_name and self._number_of(asked.new_name) not in (None, number):
            raise FieldError("rename", _name_taken(asked.new_name))
        name = STATION_NAME.read(asked.new_name or station.name)
        self.by_number[number] = structs.replace(station, name=name, retired=station.retired or asked.retire)

    def _bring_to(self, names: tuple[str, ...]) -> None:
        """Retire the last stations, or add more, until there are as many as these names."""
        for number in self._record.in_use[len(names) :]:
            self.by_number[number] = structs.replace(self.by_number[number], retired=True)
        used = {each.name.casefold() for each in self.in_use.values()}
        free = [name for name in dict.fromkeys((*names, *STATIONS.read(MOST_STATIONS))) if name.casefold() not in used]
        lacking = max(0, len(names) - len(used))
        self.chosen = [*self.chosen, *map(self._add, free[:lacking])]


def _rig_kind(station: Station) -> tuple[str, int]:
    return station.profile.name, len(station.profile.spindles)


def with_port(profile: Profile, port: str) -> Profile:
    return structs.replace(profile, line=structs.replace(profile.line, port=port))


def _name_taken(name: str) -> Message:
    return _("There is a station {name} already. Choose another name.", name=name)
