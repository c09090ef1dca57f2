"""Which port each station is on, and which stations share one."""

import itertools
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from labstair.base import Command, Hint, LabstairError, Setting, _, sentences, shipped
from labstair.campaign import Cause, Reason, Record, station_named
from labstair.machine.host import (
    SCHEME,
    NoPortError,
    SharedPort,
    at_speed,
    built_in_simulator,
    make_driver,
    real_name,
    simulator_port,
    why_not_on_one_line,
)

# Where the simulator puts the strength of a material that it has no profile for, as a multiple of the plan's start.
_UNKNOWN_STRENGTH = 1.04


class Ports:
    def __init__(self, record: Record, given: str | Sequence[str] | None, speed: float) -> None:
        """`speed` is that of the built-in simulator."""
        self._given = ports_given(record, given)
        self._speed = speed
        self._found: dict[int, SharedPort] = {}

    def of(self, record: Record, beside: Mapping[int, SharedPort] | None = None) -> tuple[SharedPort, Reason | None]:
        """The port of the station that the record is seen from, with a warning if it leads to another simulator.

        `beside` has the other stations' ports, once they are running.
        """
        others = self._found if beside is None else beside
        on_its_rig = next((others[each] for each in record.on_this_rig if each in others), None)
        given = self._given.pop(record.station, None)
        port, warning = (on_its_rig, None) if on_its_rig and not given else self._named(record, given)
        if on_its_rig and _is_same(port, on_its_rig):
            port = on_its_rig
        elif on_its_rig:
            raise LabstairError(
                _("The spindles of one rig are on one line."), Hint(_("Give one port for all."), Setting("port"))
            )
        if _is_a_line(record, port):
            port = _shared_with_any(record, port, others)
        elif record.profile.spindles and not port.simulator:
            port.simulator = built_in_simulator(record.profile, port.name)
        make_driver(record.spindle_profile, port.name)  # which refuses a wrong profile or port before anything begins
        self._found[record.station] = port
        return port, warning

    def _named(self, record: Record, given: str | None) -> tuple[SharedPort, Reason | None]:
        last = record.connection
        name = given or (last.port if last else record.profile.line.port)
        adapter, warning = "", None
        if record.simulated and not given:
            name, warning = _simulator_port(record, name, self._speed)
        elif last and not given:
            adapter = last.adapter
        if not name:
            _check_needs_none(record)
        elif record.profile.follows_files and not name.startswith(SCHEME):
            name = str(Path(name).absolute())  # the next run may begin in another folder
        return SharedPort(name, adapter), warning


def ports_given(record: Record, given: str | Sequence[str] | None) -> dict[int, str]:
    """The given ports by station. Those without a station's name go to the rigs that have a line, in turn."""
    names = {record.stations[number].name.casefold(): number for number in record.in_use}
    found, plain = {}, []
    for text in [given] if isinstance(given, str) else given or ():
        name, named, port = text.partition("=")
        if named and (name.casefold() in names or not re.search(r"[:/\\]", name)):
            found[station_named(record, name)] = port
        else:
            plain.append(text)
    found = {each: port for number, port in found.items() for each in record.at(number).on_this_rig} | found
    free = [number for number in record.in_use if number not in found]
    free = [number for number in free if not record.stations[number].profile.by_hand] or free
    return found | (_in_turn(record, free, plain) if plain else {})


def _in_turn(record: Record, stations: list[int], ports: list[str]) -> dict[int, str]:
    rigs = list(dict.fromkeys(record.at(number).on_this_rig for number in stations))
    if len(ports) == len(stations):
        return dict(zip(stations, ports, strict=True))
    if len(ports) == len(rigs):
        return {number: port for rig, port in zip(rigs, ports, strict=True) for number in rig}
    profiles = [record.at(number).spindle_profile for number in stations]
    can_share = not any(why_not_on_one_line(*pair) for pair in itertools.combinations(profiles, 2))
    # With sim://, each rig gets a simulator of its own.
    if len(ports) == 1 and (ports[0].startswith(SCHEME) or (len(profiles) > 1 and can_share)):
        return dict.fromkeys(stations, ports[0])
    if len(rigs) < len(stations):
        raise LabstairError(
            _("The number of rigs is {rigs}, and that of ports {ports}.", rigs=len(rigs), ports=len(ports)),
            Hint(_("Give one port for all the spindles of each rig."), Setting("port")),
        )
    raise LabstairError(
        _("The number of stations is {stations}, and that of ports {ports}.", stations=len(stations), ports=len(ports)),
        Hint(
            _("Give a port for each, or name its station."),
            Setting("port", f"{record.stations[record.in_use[-1]].name}=COM3"),
        ),
    )


def _is_a_line(record: Record, port: SharedPort) -> bool:
    return not (record.profile.by_hand or record.profile.follows_files or port.name.startswith(SCHEME))


def _is_same(one: SharedPort, other: SharedPort) -> bool:
    """An adapter that is followed by its serial number may turn up under any name."""
    if one.adapter and other.adapter and one.adapter != other.adapter:
        return False
    return real_name(one.name) == real_name(other.name)


def _shared_with_any(record: Record, port: SharedPort, others: Mapping[int, SharedPort]) -> SharedPort:
    """The port that other stations already have under that name, if this one can join them; or else its own."""
    for number, theirs in others.items():
        if not (_is_a_line(record.at(number), theirs) and _is_same(port, theirs)):
            continue
        why = why_not_on_one_line(record.at(number).spindle_profile, record.spindle_profile)
        if why and port.adapter == theirs.adapter:
            first, second = record.name_of(number), record.name_of(record.station)
            both = _("Stations {first} and {second} are both on {port}.", first=first, second=second, port=theirs.name)
            raise LabstairError(sentences(both, why), Hint(_("Give each its own."), Setting("port", f"{second}=PORT")))
        port = port if why else theirs
    return port


def _check_needs_none(record: Record) -> None:
    """Refuse a station without a port, unless it is worked by hand. The only station's driver says so itself."""
    name = record.name_of(record.station)
    if record.profile.follows_files:
        raise NoPortError(
            _("No folder is named in which {program} keeps its tests.", program=record.profile.program_name),
            Hint(_("Give it as the port."), Setting("port", f"{name}=FOLDER" if name else "FOLDER")),
        )
    if name and not record.profile.by_hand:
        raise NoPortError(
            _("Station {name} needs a port.", name=name),
            Hint(_("Give one."), Setting("port", "PORT" if record.profile.spindles else f"{name}=PORT")),
            Hint(_("This lists the ports."), Command("ports")),
        )


def _simulator_port(record: Record, last_port: str, speed: float) -> tuple[str, Reason | None]:
    """Where a simulated campaign goes on when no port is given, with a warning if that is another simulator."""
    if not record.connection:
        return _new_simulator(record, speed), None
    if last_port.startswith(SCHEME):
        return at_speed(last_port, speed), None
    # One that was served on a pseudo-terminal is waited for only while a specimen is still in it.
    gone = os.name == "posix" and "://" not in last_port and not os.path.exists(last_port)  # noqa: PTH110
    if gone and not record.current:
        return _new_simulator(record, speed), Cause.SIMULATOR_GONE.of(port=last_port)
    return last_port, None


def _new_simulator(record: Record, speed: float) -> str:
    plan = record.first_plan
    if plan.material.lower() in shipped("materials") and plan.level_of == "stress" and not plan.mean_stress:
        return simulator_port(material=plan.material.lower(), seed=plan.seed, speed=round(speed, 3))
    return simulator_port(
        strength=round(_UNKNOWN_STRENGTH * plan.in_mpa(plan.start), 3), seed=plan.seed, speed=round(speed, 3)
    )
