"""Write a whole campaign file, or events into one."""

import contextlib
import os
import secrets
import sqlite3
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path

import msgspec
from sqlite_utils import Database, Migrations

from labstair import __version__
from labstair.base import LabstairError, _, cause_of
from labstair.campaign import Created, Entry, Event, Record, Sample, specimen_row, timestamp
from labstair.machine import Profile
from labstair.plan import Plan
from labstair.store._reading import SAMPLE_COLUMNS, checksum, connect, last_release
from labstair.store._schema import FORMATS

ADD_SAMPLE = f"INSERT INTO telemetry (specimen, at, {SAMPLE_COLUMNS}) VALUES (?, ?{', ?' * len(Sample._fields)})"


class StorageError(LabstairError):
    """Nothing of this write was kept, and all earlier ones are safe."""


def check_new(path: Path) -> None:
    if os.path.lexists(path):
        raise LabstairError(
            _("{path} already exists, and labstair never overwrites a file. Choose another name.", path=path)
        )
    if not os.path.isdir(path.parent):  # noqa: PTH112 - pathlib raises on a name that is too long
        raise LabstairError(_("There is no folder {parent}. Create it, or choose another.", parent=path.parent))


def create(path: Path, plan: Plan, profile: Profile, *first: Event) -> None:
    entries = (Entry(datetime.now(UTC), plan.operator, event) for event in (Created(__version__), *first))
    write_whole(path, Record(plan, profile).after(*entries))


def write_whole(path: Path, record: Record, telemetry: Iterable[Sequence[object]] = ()) -> None:
    """Write a new file, which appears whole or not at all. A row of `telemetry` is as ADD_SAMPLE takes it."""
    check_new(path)
    draft = path.with_name(f".labstair-{secrets.token_hex(4)}.new")
    try:
        with contextlib.closing(database(connect(draft))) as db:
            migrate(db)
            texts = [
                msgspec.json.encode(part, enc_hook=str).decode() for part in (record.first_plan, record.first_profile)
            ]
            db.execute("INSERT INTO campaign VALUES (1, ?, ?, ?, ?)", [record.simulated, *texts, checksum(*texts)])
            write_events(db, Record(record.first_plan, record.first_profile), record.trail)
            with db.atomic():
                for row in telemetry:
                    with contextlib.suppress(sqlite3.IntegrityError):  # it may come from a damaged file
                        db.execute(ADD_SAMPLE, row)
        check_new(path)
        draft.rename(path)
    except (sqlite3.Error, OSError) as error:
        cause = cause_of(error)
        raise LabstairError(
            _(
                "Cannot create {path}: {cause}. Choose a name and a folder that you can write to.",
                path=path,
                cause=cause,
            )
        ) from None
    finally:
        draft.unlink(missing_ok=True)


def database(connection: sqlite3.Connection) -> Database:
    db = Database(connection, execute_plugins=False)
    # With a rollback journal, a commit survives a power cut only if the journal's removal is synced too.
    db.execute("PRAGMA synchronous = EXTRA")
    db.execute("PRAGMA foreign_keys = ON")
    return db


def migrate(db: Database) -> None:
    migrations = Migrations("labstair")
    for version, statements in enumerate(FORMATS, 1):

        @migrations(name=str(version))
        def step(db: Database, script: tuple[str, ...] = (*statements, f"PRAGMA user_version = {version}")) -> None:
            for statement in script:
                db.execute(statement)

    if migrations.pending(db):
        migrations.apply(db)


def write_events(db: Database, before: Record, entries: Sequence[Entry]) -> Record:
    record = before.after(*entries)
    with db.atomic():
        if entries and last_release(db.conn) != __version__:
            db.execute("INSERT OR REPLACE INTO releases VALUES (?, ?)", [len(before.trail) + 1, __version__])
        for number, entry in enumerate(entries, len(before.trail) + 1):
            event = entry.event
            at, data = timestamp(entry.at), msgspec.json.encode(event, enc_hook=str).decode()
            sealed = checksum(number, at, entry.who, event.kind, data)
            db.execute(
                "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                [number, at, entry.who, event.kind, getattr(event, "specimen", None), str(event), data, sealed],
            )
        for index, specimen in enumerate(record.specimens):
            renamed = record.amended is not before.amended
            if renamed or index >= len(before.specimens) or specimen is not before.specimens[index]:
                row = specimen_row(record, specimen)
                db.execute(
                    f"INSERT INTO specimens ({', '.join(row)}) VALUES ({', '.join(':' + key for key in row)}) "
                    f"ON CONFLICT (number) DO UPDATE SET {', '.join(f'{key} = :{key}' for key in row)}",
                    row,
                )
    return record
