"""Drivers and simulators, loaded by entry point only when a profile names them."""

from collections.abc import Iterable
from importlib.metadata import entry_points
from typing import Any, Literal

from labstair.base import LabstairError, _, nearest_name, sentences
from labstair.machine import Device, Driver, Profile, Simulation


def make_driver(profile: Profile, port: str) -> Driver:
    driver: Driver = _load("driver", profile)(profile, port)
    return driver


def check_driver(profile: Profile, needs: Iterable[str] = ()) -> None:
    """Let the driver refuse its profile now, before a copy of it is sealed into a campaign file.

    `needs` are what the plan has it set: any of force, mean and torque.
    """
    driver = make_driver(profile, "unopened")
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


def sets_frequency(profile: Profile) -> bool:
    """Whether labstair itself sends the frequency to that machine."""
    if profile.by_hand or profile.follows_files:
        return False
    return bool(getattr(make_driver(profile, "unopened"), "sets_frequency", lambda: True)())


def scales_of(profile: Profile) -> dict[str, tuple[str, float]]:
    """Each option that scales what a specimen gets: which of its amplitude, cycles or load, and by how much."""
    return dict(getattr(make_driver(profile, "unopened"), "scales", dict)())


def make_device(profile: Profile, simulation: Simulation) -> Device:
    device: Device = _load("simulator", profile)(profile, simulation)
    return device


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
