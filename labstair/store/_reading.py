"""Open a campaign file, prove that it is one and that it is whole, and replay it."""

import contextlib
import sqlite3
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import msgspec

from labstair import __version__
from labstair.base import Command, Hint, LabstairError, Text, _, read_start, sentences
from labstair.campaign import Entry, Event, Record, Sample, measurements_lacking, timestamp
from labstair.machine import Profile
from labstair.plan import Plan
from labstair.store._schema import APPLICATION_ID, FORMAT_VERSION

SAMPLE_COLUMNS: str = ", ".join(Sample._fields)
_SQLITE = b"SQLite format 3\0"
_BUSY_SECONDS = 5.0
# Those that say nothing against the file itself.
PASSING_ERRORS = (
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_FULL,
)
_KINDS = {str(kind.__struct_config__.tag): kind for kind in Event.__subclasses__()}


class Damage(Exception):
    """The file is a campaign's, and does not hold what it should."""

    def __init__(self, finding: Text) -> None:
        super().__init__(finding)
        self.finding = finding


def checksum(*parts: object) -> int:
    """The CRC-32 of a row. SQLite checks only its own structure, and a changed digit is a changed result."""
    return zlib.crc32("\n".join(map(str, parts)).encode())


def error_code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def holds(whole: Record, part: Record) -> bool:
    """Whether `whole` has all the events of `part`. Times are compared as the file keeps them."""
    first, second = (
        [(timestamp(e.at), e.who, e.event) for e in each.trail[: len(part.trail)]] for each in (whole, part)
    )
    return first == second


def is_database(path: Path) -> bool:
    return read_start(path, 100).startswith(_SQLITE)


def read_record(path: Path) -> Record:
    """Read and check a campaign's whole record. It is safe while the campaign is running."""
    check_header(path)
    with explained(path), contextlib.closing(connect(path)) as connection:
        return replay(connection, path)


def read_measured(path: Path) -> Record:
    """The record, in which specimens that an older release ran have the measurements that their readings give."""
    record = read_record(path)
    with explained(path), contextlib.closing(connect(path)) as connection:
        lacking = measurements_lacking(record, lambda specimen: samples_of(connection, specimen))
    return replace(record, specimens=record.supposing(*lacking).specimens) if lacking else record


def samples_of(connection: sqlite3.Connection, specimen: int) -> list[Sample]:
    query = f"SELECT {SAMPLE_COLUMNS} FROM telemetry WHERE specimen = ? ORDER BY id"
    return [Sample(*row) for row in connection.execute(query, [specimen])]


def read_quickly(path: Path) -> tuple[Record, dict[int, tuple[datetime, int]]]:
    """The record and each running specimen's last count. For reading again and again: it skips the whole check."""
    check_header(path)
    with explained(path), contextlib.closing(connect(path)) as connection:
        record = replay(connection, path, thorough=False)
        return record, {each.number: at for each in record.running if (at := last_count(connection, each.number))}


def last_count(connection: sqlite3.Connection, specimen: int) -> tuple[datetime, int] | None:
    query = "SELECT at, cycles FROM telemetry WHERE specimen = ? ORDER BY id DESC LIMIT 1"
    rows = connection.execute(query, [specimen]).fetchall()
    return (datetime.fromisoformat(rows[0][0]), rows[0][1]) if rows else None


def check_header(path: Path) -> None:
    """Refuse another program's file before SQLite sees it, since merely opening a database can change it."""
    header = read_start(path, 100)
    if not header.startswith(_SQLITE) or int.from_bytes(header[68:72]) != APPLICATION_ID:
        raise LabstairError(
            _("{path} is not a labstair campaign file, or its beginning is damaged. It was left untouched.", path=path),
            Hint(
                _("Check the name, create a campaign, or try to recover this one."),
                Command("new", "FILE"),
                Command("recover", path),
            ),
        )
    if int.from_bytes(header[60:64]) > FORMAT_VERSION:
        raise _newer(path)


def last_release(connection: sqlite3.Connection) -> str | None:
    """The release of labstair that wrote the file's last event. Formats 1 and 2 have no such table."""
    rows = connection.execute("SELECT release FROM releases ORDER BY first_event DESC LIMIT 1").fetchall()
    return str(rows[0][0]) if rows else None


def connect(path: Path) -> sqlite3.Connection:
    # Never read-only, even to read: after a crash, SQLite must be able to undo the half-written commit.
    connection = sqlite3.connect(path, timeout=_BUSY_SECONDS, check_same_thread=False)
    connection.text_factory = lambda data: data.decode(errors="replace")
    return connection


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, Damage, ValueError, msgspec.MsgspecError) as error:
        code = error_code(error)
        if code == sqlite3.SQLITE_BUSY:
            raise LabstairError(
                _("Another program has {path} locked. Close it there and try again.", path=path)
            ) from None
        if code in PASSING_ERRORS:
            raise LabstairError(
                _(
                    "Cannot use {path}: {error}. Check the disk and your right to write there.",
                    path=path,
                    error=str(error),
                )
            ) from None
        finding = error.finding if isinstance(error, Damage) else f"({error})"
        raise LabstairError(
            sentences(_("{path} is damaged.", path=path), finding, _("It was left untouched.")),
            Hint(_("Save what it and its backups hold."), Command("recover", path)),
        ) from None


def replay(connection: sqlite3.Connection, path: Path, thorough: bool = True) -> Record:
    # One transaction, so that a runner's commit cannot fall between the queries.
    connection.execute("BEGIN")
    try:
        verdict = connection.execute("PRAGMA integrity_check(1)").fetchone()[0] if thorough else "ok"
        if verdict != "ok":
            raise Damage(f"({verdict.splitlines()[-1]})")
        campaign = connection.execute("SELECT plan, profile, checksum FROM campaign").fetchone()
        rows = connection.execute("SELECT id, at, who, kind, data, checksum FROM events ORDER BY id").fetchall()
        listed = connection.execute("SELECT count(*), count(outcome) FROM specimens").fetchone()
        connection.execute(f"SELECT specimen, at, {SAMPLE_COLUMNS} FROM telemetry LIMIT 0")
    finally:
        connection.rollback()
    if not campaign or checksum(*campaign[:2]) != campaign[2]:
        raise Damage(_("The plan does not match its checksum."))
    try:
        record = Record(msgspec.json.decode(campaign[0], type=Plan), msgspec.json.decode(campaign[1], type=Profile))
    except msgspec.ValidationError:
        raise _newer(path) from None
    entries = []
    for number, (stored_number, at, who, kind, data, stored_checksum) in enumerate(rows, 1):
        if stored_number != number or checksum(number, at, who, kind, data) != stored_checksum:
            raise Damage(_("Event {number} is missing or does not match its checksum.", number=number))
        if kind not in _KINDS:
            raise _newer(path)
        entries.append(entry_of(at, who, kind, data))
    record = record.after(*entries)
    ended = sum(specimen.result is not None for specimen in record.specimens)
    if not rows or listed[0] > len(record.specimens) or listed[1] > ended:
        raise Damage(_("The last events are missing."))
    return record


def entry_of(at: str, who: str, kind: str, data: str) -> Entry:
    return Entry(datetime.fromisoformat(at), who, msgspec.json.decode(data, type=_KINDS[kind]))


def _newer(path: Path) -> LabstairError:
    release = None
    # As an immutable file, so that SQLite neither locks nor mends what this release does not understand.
    uri = f"{path.resolve().as_uri()}?immutable=1"
    with contextlib.suppress(sqlite3.Error), contextlib.closing(sqlite3.connect(uri, uri=True)) as connection:
        release = last_release(connection)
    if release in (None, __version__):
        newer = _("{path} was written by a newer labstair.", path=path)
    else:
        newer = _(
            "{path} was written by the newer labstair {release}, and this is {version}.",
            path=path,
            release=str(release)[:20],
            version=__version__,
        )
    return LabstairError(sentences(newer, _("It was left untouched. Update labstair to open it.")))
