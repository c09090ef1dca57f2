"""What the maintainers need to repeat a fault, gathered into one pack."""

import contextlib
import io
import platform
import re
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import msgspec

from labstair import __version__
from labstair.base import Text, _, error_log, read_bytes
from labstair.campaign import Record, events, timestamp
from labstair.control.commissioning._record import CommissioningRecord, line_log_of, record_path
from labstair.store import lines_folder, read_record

_LAST_ERRORS = 100_000  # bytes
_LARGEST_RECORD = 1_000_000


@dataclass(frozen=True)
class Packed:
    name: str
    about: Text
    data: bytes


@dataclass(frozen=True)
class SupportPack:
    parts: list[Packed]
    caution: Text

    def zipped(self) -> bytes:
        contents = "".join(f"{each.name}: {each.about!s}\n" for each in self.parts) + f"\n{self.caution!s}\n"
        with io.BytesIO() as data:
            with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as pack:
                pack.writestr("contents.txt", contents)
                for each in self.parts:
                    pack.writestr(each.name, each.data)
            return data.getvalue()


def support_pack(path: Path) -> SupportPack:
    """The pack for a campaign file, or for a commissioning record."""
    of_this_pc = [Packed("versions.txt", _("the versions of labstair, its libraries and the system"), _versions())]
    for log in _if_there(error_log(), "errors.log", _("the last internal errors on this PC, of any campaign")):
        of_this_pc.append(Packed(log.name, log.about, log.data[-_LAST_ERRORS:]))
    if _is_a_commissioning_record(path):
        caution = _("It names the operator, the port and this PC's folders. Read it before you send it.")
        return SupportPack([*_commissioning(path), *of_this_pc], caution)
    caution = _("It has your results, notes, names and folders, and no photographs. Read it before you send it.")
    return SupportPack([*_campaign(read_record(path), path), *of_this_pc], caution)


def _is_a_commissioning_record(path: Path) -> bool:
    with contextlib.suppress(msgspec.MsgspecError):
        return path.suffix == ".json" and bool(
            msgspec.json.decode(read_bytes(path, _LARGEST_RECORD), type=CommissioningRecord)
        )
    return False


def _campaign(record: Record, path: Path) -> Iterator[Packed]:
    yield Packed("plan.json", _("the plan as it is now"), _json(record.plan))
    yield Packed("stations.json", _("each station with its machine's profile"), _json(list(record.stations.values())))
    lines = (f"{timestamp(each.at)}  {each.who}  {record.line(each.event)!s}\n" for each in record.trail)
    yield Packed("events.txt", _("the campaign's whole log"), "".join(lines).encode(errors="replace"))
    entries = (msgspec.json.encode(_without_a_picture(each)) + b"\n" for each in record.trail)
    yield Packed("events.jsonl", _("the same, for a program"), b"".join(entries))
    for log in sorted(lines_folder(path).glob("station-*.jsonl")):
        yield from _if_there(log, f"lines/{log.name}", _("the bytes on that line round each start, stop and fault"))
    cited = {each.event.name for each in record.trail if isinstance(each.event, events.Commissioned)}
    # The name comes from the file, which may be anybody's.
    for name in sorted(each for each in cited if re.fullmatch(r"[\w-]+", each)):
        yield from _commissioning(record_path(name))


def _commissioning(path: Path) -> Iterator[Packed]:
    yield from _if_there(path, f"commissioning/{path.name}", _("a commissioning record, with the machine's profile"))
    log = line_log_of(path)
    yield from _if_there(log, f"commissioning/{log.name}", _("the bytes on the line during that commissioning"))


def _if_there(path: Path, name: str, about: Text) -> list[Packed]:
    with contextlib.suppress(OSError):
        return [Packed(name, about, path.read_bytes())]
    return []


def _without_a_picture(entry: events.Entry) -> events.Entry:
    if isinstance(entry.event, events.Pictured):
        return events.Entry(entry.at, entry.who, msgspec.structs.replace(entry.event, data=b""))
    return entry


def _json(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value))


def _versions() -> bytes:
    wanted = {re.split(r"[^\w.-]", each)[0] for each in metadata.requires("labstair") or () if "extra ==" not in each}
    wanted |= {each.dist.name for each in metadata.entry_points(group="labstair.drivers") if each.dist} - {"labstair"}
    lines = [f"labstair {__version__}", f"Python {sys.version}", platform.platform()]  # data
    for name in sorted(wanted):
        with contextlib.suppress(metadata.PackageNotFoundError):
            lines.append(f"{name} {metadata.version(name)}")
    return "".join(f"{line}\n" for line in lines).encode()
