"""Drivers and simulators, loaded by entry point only when a profile names them."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any, Literal

from labstair.base import LabstairError, Text, _, labelled, nearest_name, sentences
from labstair.machine import Device, Driver, Profile, Simulation


def make_driver(profile: Profile, port: str) -> Driver:
    """A machine's driver; for a rig with several spindles, that of the first."""
    driver: Driver = _load("driver", profile)(profile.at_spindle(1 if profile.spindles else 0), port)
    return driver


def check_driver(profile: Profile, needs: Iterable[str] = ()) -> None:
    """Let the driver refuse its profile now, before a copy of it is sealed into a campaign file.

    `needs` are what the plan has it set: any of force, mean and torque.
    """
    driver = make_driver(profile, "unopened")
    check_spindles(profile)
    if profile.program and not profile.follows_files:
        raise LabstairError(_("{name} follows no program's files. Take `program` out of it.", name=profile.name))
    if check := getattr(driver, "check", None):
        check()
    can_set = getattr(driver, "quantities", lambda: ("force", "mean"))()
    lacking = sorted(set(needs) - set(can_set))
    if lacking and profile.load.set_by == "machine":
        name = profile.name
        cannot = {
            "force": _("The driver of {name} cannot set a force, which this plan needs.", name=name),
            "mean": _("The driver of {name} cannot set a mean load, which this plan needs.", name=name),
            "torque": _("The driver of {name} cannot set a torque, which this plan needs.", name=name),
        }
        by_hand = _('Use another machine, or set the load by hand with `load.set_by` = "operator".')
        raise LabstairError(sentences(cannot[lacking[0]], by_hand))
    if profile.simulated and not profile.by_hand:
        _load("simulator", profile)


def spindles_of(profile: Profile) -> dict[int, Profile]:
    """Each spindle's own profile by its number. A machine that lists none is its own, with the number 0."""
    return {number: profile.at_spindle(number) for number in range(1, len(profile.spindles) + 1) or [0]}


def check_spindles(profile: Profile) -> None:
    """Refuse a profile whose spindles cannot be on one line, or whose driver cannot share a motor."""
    spindles = spindles_of(profile)
    if profile.motor.shared and None in map(motor_of, spindles.values()):
        raise LabstairError(
            _("The driver of {name} cannot run a shared motor. Take `motor.shared` out of it.", name=profile.name)
        )
    for (first, one), (second, other) in itertools.combinations(spindles.items(), 2):
        if why := why_not_on_one_line(one, other):
            pair = _("Profile {name}, spindles {first} and {second}", name=profile.name, first=first, second=second)
            raise LabstairError(labelled(pair, why))


def motor_of(profile: Profile) -> int | None:
    """The address on the line of the drive that turns this machine; None if it has none."""
    address: int | None = getattr(make_driver(profile, "unopened"), "motor_address", lambda: None)()
    return address


def why_not_on_one_line(one: Profile, other: Profile) -> Text:
    """Why those two machines cannot share a port; empty if they can."""
    drivers = [make_driver(each, "unopened") for each in (one, other)]
    ours, theirs = (set(getattr(each, "addresses", tuple)()) for each in drivers)
    if not (ours and theirs):
        return _("Only devices that each have an address can share a port.")
    first, second = ((each.driver, str(each.line), each.options.get("framing")) for each in (one, other))
    if first != second:
        return _("Devices on one port need the same driver, baud rate and framing.")
    common, motor = ours & theirs, motor_of(one)
    if motor is not None and motor == motor_of(other):
        if not (one.motor.shared and other.motor.shared) and common == {motor}:
            return _(
                "Both name the drive {address}. If one motor turns both, set `motor.shared` = true.", address=motor
            )
        common.discard(motor)
    return _("Both use the address {address}.", address=min(common)) if common else ""


def endings_of(profile: Profile) -> set[str]:
    """Which of the preset and the break that machine ends a run at, by its profile."""
    endings = set(getattr(make_driver(profile, "unopened"), "ends_at", lambda: ("preset", "break"))())
    return endings if profile.failure.break_switch else endings - {"break"}


def sets_frequency(profile: Profile) -> bool:
    """Whether labstair itself sends the frequency to that machine."""
    if profile.by_hand or profile.follows_files:
        return False
    return bool(getattr(make_driver(profile, "unopened"), "sets_frequency", lambda: True)())


def scales_of(profile: Profile) -> dict[str, tuple[str, float]]:
    """Each option that scales what a specimen gets: which of its amplitude, cycles or load, and by how much."""
    return dict(getattr(make_driver(profile, "unopened"), "scales", dict)())


def make_device(profile: Profile, simulation: Simulation) -> Device:
    """The simulator of a machine, with all its spindles."""
    make = _load("simulator", profile)
    if profile.spindles and not profile.motor.shared:
        return _OneLine([make(each, simulation) for each in spindles_of(profile).values()])
    device: Device = make(profile, simulation)
    return device


@dataclass
class _OneLine:
    """Devices that all hear each request."""

    spindles: list[Device]

    def exchange(self, received: bytes) -> bytes:
        return b"".join(each.exchange(received) for each in self.spindles)


def _load(role: Literal["driver", "simulator"], profile: Profile) -> Any:
    installed = entry_points(group=f"labstair.{role}s")
    name, driver = profile.name, profile.driver
    if driver not in installed.names:
        if role == "driver":
            absent = _(
                "Profile {name} has `driver` = '{driver}', and no driver of that name is installed.",
                name=name,
                driver=driver,
            )
        else:
            absent = _(
                "Profile {name} has `driver` = '{driver}', and no simulator of that name is installed.",
                name=name,
                driver=driver,
            )
        raise LabstairError(sentences(absent, nearest_name(driver, installed.names)))
    try:
        return installed[driver].load()
    except Exception as error:  # a plug-in can fail to import in any way
        raise LabstairError(
            _("The plug-in '{driver}' does not load: {error}. Install it again.", driver=driver, error=str(error))
        ) from error
