"""What a report says the same every time: the laboratory, its logo and its machines. This PC keeps them."""

import contextlib
from collections.abc import Mapping
from pathlib import Path

import msgspec
from msgspec import Struct, structs

from labstair.base import FieldError, LabstairError, _, listed, own_folder, read_bytes
from labstair.campaign import LABORATORY_DETAILS, MACHINE_DETAILS, Event, Pictured, Record, events
from labstair.files._output import write_output

_LARGEST = 5_000_000


class Laboratory(Struct, frozen=True, omit_defaults=True):
    details: dict[str, str] = {}
    machines: dict[str, dict[str, str]] = {}  # the details of each, by the name of its profile
    logo_name: str = ""
    logo: bytes = b""

    def with_details(self, given: Mapping[str, str], machine: str | None) -> "Laboratory":
        """The laboratory with these details, of which one with no text is taken out. A machine's are for `machine`."""
        if unknown := [label for label in given if label not in (*LABORATORY_DETAILS, *MACHINE_DETAILS)]:
            known = listed((*LABORATORY_DETAILS, *MACHINE_DETAILS))
            raise FieldError(
                "detail",
                _("{label} belongs to one campaign. These are kept for all: {known}.", label=unknown[0], known=known),
            )

        def changed(old: Mapping[str, str], labels: tuple[str, ...]) -> dict[str, str]:
            return {label: text for label in labels if (text := given.get(label, old.get(label)))}

        machines = dict(self.machines)
        if given.keys() & set(MACHINE_DETAILS):
            if not machine:
                raise FieldError("machine", _("Name the profile of the machine that these details are for."))
            machines[machine] = changed(machines.get(machine, {}), MACHINE_DETAILS)
        kept = {name: each for name, each in machines.items() if each}
        return structs.replace(self, details=changed(self.details, LABORATORY_DETAILS), machines=kept)

    def with_logo(self, logo: Pictured) -> "Laboratory":
        return structs.replace(self, logo_name=logo.name if logo.data else "", logo=logo.data)

    def for_campaign(self, record: Record) -> list[Event]:
        """The events that give a campaign each of these that it has never had, so that its file stays whole."""
        trail = [each.event for each in record.trail]
        had = {label for each in trail if isinstance(each, events.Described) for label, __ in each.details}
        details = tuple(each for each in (self.details | self._of_machines(record)).items() if each[0] not in had)
        had_a_logo = any(isinstance(each, Pictured) and each.specimen is None for each in trail)
        logo = [Pictured(None, self.logo_name, self.logo)] if self.logo and not had_a_logo else []
        return [*([events.Described(details)] if details else []), *logo]

    def _of_machines(self, record: Record) -> dict[str, str]:
        """The details of a campaign's machines, as far as all of them have one."""
        own = [self.machines.get(name, {}) for name in dict.fromkeys(e.profile.name for e in record.stations.values())]
        known = (label for label in MACHINE_DETAILS if all(label in each for each in own))
        return {label: "; ".join(each[label] for each in own) for label in known}


def _path() -> Path:
    return own_folder() / "laboratory.json"


def read_laboratory() -> Laboratory:
    if not _path().exists():
        return Laboratory()
    try:
        return msgspec.json.decode(read_bytes(_path(), _LARGEST), type=Laboratory)
    except msgspec.DecodeError:
        raise LabstairError(
            _("{path} is damaged. Delete it, and give the laboratory's details again.", path=_path())
        ) from None


def save_laboratory(laboratory: Laboratory) -> None:
    with contextlib.suppress(OSError):  # writing says what is wrong
        own_folder().mkdir(parents=True, exist_ok=True)
    write_output(_path(), msgspec.json.encode(laboratory))
