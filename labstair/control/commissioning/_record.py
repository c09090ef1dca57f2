"""What a commissioning found, kept on the PC for every campaign that is run on that rig."""

import contextlib
import hashlib
import itertools
import re
from datetime import datetime
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct

from labstair.base import LabstairError, Message, _, cause_of, own_folder, printable
from labstair.campaign import Said, events, stored
from labstair.machine import Identity, Profile
from labstair.machine.host import SCHEME, SharedPort

Check = Literal["settings", "count", "stop", "preset", "cable", "unloading", "break"]
CHECK_TITLES: dict[Check, Message] = {
    "settings": _("Settings"),
    "count": _("Count"),
    "stop": _("Stop"),
    "preset": _("Preset"),
    "cable": _("Pulled cable"),
    "unloading": _("Unloading"),
    "break": _("Break switch"),
}


class CheckResult(Struct, frozen=True):
    check: Check
    verdict: Literal["passed", "failed", "untried", "absent"]
    text: Said


class RigIdentity(Struct, frozen=True):
    """What tells one rig from another."""

    settings: str  # a hash of those parts of the profile that say how it is spoken to
    serial: str
    port: str  # the USB adapter's serial number, or else the port's name
    simulated: bool

    @classmethod
    def of(cls, profile: Profile, identity: Identity, port: SharedPort) -> "RigIdentity":
        settings = msgspec.json.encode((profile.driver, profile.options, profile.motor), order="sorted")
        where = SCHEME if port.name.startswith(SCHEME) else port.adapter or port.name
        return cls(hashlib.sha256(settings).hexdigest()[:16], printable(identity.serial), where, identity.simulated)

    def is_same(self, other: "RigIdentity") -> bool:
        alike = (self.settings, self.serial, self.simulated) == (other.settings, other.serial, other.simulated)
        return alike and (bool(self.serial) or self.port.casefold() == other.port.casefold())


class CommissioningRecord(Struct, frozen=True, kw_only=True):
    name: str
    at: datetime
    operator: str
    release: str
    profile: Profile
    model: str
    rig: RigIdentity
    findings: tuple[CheckResult, ...]

    @property
    def failed(self) -> list[Check]:
        """The checks that were not passed, though the rig has the part."""
        return [each.check for each in self.findings if each.verdict in ("failed", "untried")]

    @property
    def event(self) -> events.Commissioned:
        failed = tuple(stored(CHECK_TITLES[each]) for each in self.failed)
        return events.Commissioned(self.name, self.at, self.operator, failed)


def record_path(name: str) -> Path:
    return own_folder() / "commissioning" / f"{name}.json"


def line_log_of(record: Path) -> Path:
    return record.with_suffix(".jsonl")


def new_record_path(title: str, at: datetime) -> Path:
    """A path that no record has, in a folder that is known to take one before anything moves."""
    stem = f"{re.sub(r'[^A-Za-z0-9_-]+', '-', title)[:60]}-{at.astimezone():%Y-%m-%d}"
    paths = (record_path(f"{stem}-{number}") for number in itertools.count(1))
    path = next(each for each in paths if not (each.exists() or line_log_of(each).exists()))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        line_log_of(path).touch()
    except OSError as error:
        raise _unwritten(path, error) from None
    return path


def save(record: CommissioningRecord) -> Path:
    path = record_path(record.name)
    try:
        path.write_bytes(msgspec.json.format(msgspec.json.encode(record, enc_hook=str)))
    except OSError as error:
        raise _unwritten(path, error) from None
    return path


def saved_records() -> list[CommissioningRecord]:
    """Those that can be read, the latest first."""
    found = []
    for path in record_path("any").parent.glob("*.json"):
        with contextlib.suppress(OSError, msgspec.MsgspecError):
            found.append(msgspec.json.decode(path.read_bytes(), type=CommissioningRecord))
    return sorted(found, key=lambda each: each.at.timestamp(), reverse=True)


def _unwritten(path: Path, error: OSError) -> LabstairError:
    return LabstairError(_("Cannot write {path}: {cause}. Check that folder.", path=path, cause=cause_of(error)))
