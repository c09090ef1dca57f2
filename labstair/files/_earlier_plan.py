"""An earlier campaign's plan, as the start of a new one."""

from msgspec.structs import replace

from labstair.base import shipped
from labstair.campaign import Record
from labstair.machine import Profile, load_profile
from labstair.plan import plan_values_of


def plan_to_repeat(record: Record) -> dict[str, object]:
    """The plan as it stood at the end, less who ran it and its seed.

    A campaign keeps no paths. So the earlier series are left out, and so is a machine that is no shipped one.
    """
    first = record.at(record.in_use[0])
    values = plan_values_of(replace(first.plan, target=record.target))
    values = {key: value for key, value in values.items() if key not in ("operator", "seed")}
    alike = [each.name for each in record.stations.values() if not each.retired and each.profile == first.profile]
    if len(alike) > 1:
        values["stations"] = alike
    if _is_shipped(first.profile):
        values["machine"] = first.profile.name
    return values


def _is_shipped(profile: Profile) -> bool:
    """Its name is no proof: a laboratory's own copy may have the name, and another lever."""
    if profile.name not in shipped("machines"):
        return False
    return replace(load_profile(profile.name), simulated=profile.simulated) == profile
