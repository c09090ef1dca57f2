"""A campaign file, held by its one runner."""

import contextlib
import errno
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, Self

import filelock

from labstair.base import Hint, LabstairError, Text, _, cause_of, explanation, sentences
from labstair.campaign import Cause, Entry, Reason, Record, Sample, timestamp
from labstair.store._copies import backup_folder, rescue_names
from labstair.store._reading import (
    PASSING_ERRORS,
    SAMPLE_COLUMNS,
    Damage,
    check_header,
    connect,
    error_code,
    explained,
    holds,
    replay,
    samples_of,
)
from labstair.store._schema import FORMAT_VERSION
from labstair.store._writing import (
    ADD_SAMPLE,
    StorageError,
    database,
    migrate,
    write_events,
    write_whole,
)

# While a write waits for a reader to finish, no other program can begin to read.
_BUSY_SECONDS = 1.5
_BRIEF_WAIT = f"PRAGMA busy_timeout = {1000 * _BUSY_SECONDS:.0f}"


class CampaignFile:
    """A campaign file, locked for one writer. The operating system drops the lock when that writer dies.

    If another program changes the file, the whole record goes to a rescue file, and `path` becomes that. Any method
    may wait for the disk, so a run goes through a Recorder. An older format is converted only by the first event that
    is written.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.RLock()
        self.rescues: list[Reason] = []  # for each, what happened
        check_header(path)
        with contextlib.ExitStack() as undo, explained(path):
            connection = connect(path)
            undo.callback(connection.close)
            # Once before the lock, so that a refused file gets nothing put beside it; once under it, to be current.
            replay(connection, path)
            undo.enter_context(_runner_lock(path))
            self._use(connection)

            self.record = replay(connection, path)
            self._stamp = _stamp(path)
            self._undo = undo.pop_all()

    def _use(self, connection: sqlite3.Connection) -> None:
        self._db = database(connection)
        self._db.execute(_BRIEF_WAIT)

    def append(self, entries: Sequence[Entry]) -> None:
        """Write all the entries or none. They are on the disk when this returns."""
        with self._writing():
            self._convert()
            self.record = write_events(self._db, self.record, entries)

    def _convert(self) -> None:
        """Bring an older format up to date, and keep a copy that the older release can still open."""
        version = self._db.execute("PRAGMA user_version").fetchone()[0]
        if version < FORMAT_VERSION:
            with contextlib.suppress(StorageError):  # a machine may be running, and the change is all or nothing
                self.copy_to(backup_folder(self.path) / f"{self.path.stem}-format-{version}.db")
            migrate(self._db)

    def add_samples(self, readings: Sequence[tuple[int, datetime, Sample]]) -> None:
        """Write readings, each with its specimen's number and its time."""
        with self._writing(), self._db.atomic():
            for specimen, at, sample in readings:
                self._db.execute(ADD_SAMPLE, [specimen, timestamp(at), *sample])

    def check_untouched(self) -> None:
        """Rescue the record if another program has changed the file. It is cheap while nothing has changed."""
        if _stamp(self.path) != self._stamp:
            with self._writing():
                pass

    def samples(self, specimen: int) -> list[Sample]:
        with self._lock, explained(self.path):
            return samples_of(self._db.conn, specimen)

    def last_count(self, specimen: int) -> tuple[datetime, int] | None:
        """The count of a specimen's last reading, and when it was first read. It may have stood still since."""
        query = (
            "SELECT at, cycles FROM telemetry WHERE specimen = :number AND cycles = "
            "(SELECT cycles FROM telemetry WHERE specimen = :number ORDER BY id DESC LIMIT 1) ORDER BY id LIMIT 1"
        )
        with self._lock, explained(self.path):
            rows = self._db.conn.execute(query, {"number": specimen}).fetchall()
        return (datetime.fromisoformat(rows[0][0]), rows[0][1]) if rows else None

    def copy_to(self, path: Path) -> None:
        """Write a consistent copy, which appears whole or not at all."""
        draft = path.with_suffix(".part")
        try:
            # By way of memory, so that a folder which hangs does not keep this file from being written.
            with contextlib.closing(sqlite3.connect(":memory:")) as snapshot:
                with self._lock:
                    self._db.conn.backup(snapshot, progress=_give_up_if_locked)
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.unlink(missing_ok=True)
                snapshot.execute("VACUUM INTO ?", [str(draft)])
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            draft.replace(path)
        except (sqlite3.Error, OSError) as error:
            with contextlib.suppress(OSError):
                draft.unlink(missing_ok=True)
            raise StorageError(
                _("Cannot write the backup {path}: {cause}.", path=path, cause=cause_of(error))
            ) from None

    def leave_for_a_rescue(self, record: Record, cause: Cause) -> None:
        """Put a record that is ahead of this file into a rescue file, at the end of a run."""
        if self._lock.acquire(timeout=_BUSY_SECONDS + 1):
            try:
                self.rescue(cause, record)
            finally:
                self._lock.release()
            return
        # A write still hangs, so neither this file nor its folder may be touched.
        path = next(rescue_names(self.path, beside=False))
        with contextlib.suppress(OSError):  # writing says what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, record)
        self.rescues.append(cause.of(name=self.path.name).then(Cause.RESCUED.of(path=path)))

    def close(self) -> None:
        self._undo.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *__: object) -> None:
        self.close()

    def rescue(self, cause: Cause, record: Record | None = None) -> None:
        """Leave the file as it is, and go on in a new one. `cause` is what happened to it."""
        record = record or self.record
        what_happened = cause.of(name=self.path.name)
        failure: Text = ""
        for path in rescue_names(self.path):
            try:
                if path.parent != self.path.parent:
                    path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, record, self._telemetry())
                self._undo.enter_context(_runner_lock(path))
                old, connection = self._db, self._undo.enter_context(contextlib.closing(connect(path)))
                self._use(connection)
            except (LabstairError, OSError, sqlite3.Error) as error:
                failure = failure or (explanation(error) if isinstance(error, LabstairError) else str(error))
                continue
            old.close()
            self.rescues.append(what_happened.then(Cause.RESCUED.of(path=path)))
            self.path, self._stamp, self.record = path, _stamp(path), record
            return
        raise StorageError(sentences(what_happened, _("No rescue file can be written."), failure))

    def _outside_change(self) -> Cause | None:
        """What another program has done to the file, or None if it still holds this record."""
        if not (stamp := _stamp(self.path)):
            return Cause.FILE_GONE
        if not self._stamp or stamp.inode != self._stamp.inode:
            return Cause.FILE_REPLACED
        try:
            count, last = len(self.record.trail), timestamp(self.record.trail[-1].at)
            same = self._db.execute("SELECT count(*), max(id), at FROM events").fetchall() == [(count, count, last)]
            if same and stamp != self._stamp:
                # On a connection of its own, because SQLite's cache can outlast a copy that is written over the file.
                with contextlib.closing(connect(self.path)) as fresh:
                    fresh.execute(_BRIEF_WAIT)
                    same = holds(replay(fresh, self.path), self.record)
        except sqlite3.Error as error:
            if error_code(error) in PASSING_ERRORS:
                raise
            return Cause.FILE_DAMAGED
        except (Damage, LabstairError, ValueError):
            return Cause.FILE_DAMAGED
        return None if same else Cause.FILE_OVERWRITTEN

    def _telemetry(self) -> list[Sequence[object]]:
        """As many readings as the old file still has, if it is still this campaign's."""
        rows: list[Sequence[object]] = []
        with contextlib.suppress(sqlite3.Error):
            self._db.execute("PRAGMA shrink_memory")  # or its cache could vouch for another file's readings
            if self._db.execute("SELECT at FROM events WHERE id = 1").fetchall() == [
                (timestamp(self.record.trail[0].at),)
            ]:
                rows += self._db.execute(f"SELECT specimen, at, {SAMPLE_COLUMNS} FROM telemetry ORDER BY id")
        return rows

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        self._lock.acquire()
        try:
            if cause := self._outside_change():
                self.rescue(cause)
            yield
            # The file that was checked, and not one that has taken its name since.
            if (stamp := _stamp(self.path)) and self._stamp and stamp.inode == self._stamp.inode:
                self._stamp = stamp
        except sqlite3.Error as error:
            with contextlib.suppress(sqlite3.Error):
                self._db.rollback()
            if error_code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                self.rescue(Cause.FILE_DAMAGED)
            busy = error_code(error) == sqlite3.SQLITE_BUSY
            advice = (
                _("Close the program that has it open.")
                if busy
                else _("Free some disk space, or make the file writable.")
            )
            raise StorageError(
                _("Cannot write to {name}: {error}.", name=self.path.name, error=str(error)), Hint(advice)
            ) from None
        finally:
            self._lock.release()


def _give_up_if_locked(status: int, _remaining: int, _total: int) -> None:
    """Python would try a backup again for ever."""
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))


class _Stamp(NamedTuple):
    inode: int  # which file has the name
    size: int
    changed_at: int


def _stamp(path: Path) -> _Stamp | None:
    try:
        stat = path.stat()
    except OSError:
        return None
    return _Stamp(stat.st_ino, stat.st_size, stat.st_mtime_ns)


@contextlib.contextmanager
def _runner_lock(path: Path) -> Iterator[None]:
    # Resolved, so that a link to the file meets the same lock.
    lock = filelock.FileLock(f"{path.resolve()}.lock", thread_local=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise LabstairError(
            _("Another labstair is already running {path}. Use that one, or close it first.", path=path)
        ) from None
    except OSError as error:
        raise LabstairError(
            _("Cannot lock {path}: {cause}. Move it to a folder you can write to.", path=path, cause=cause_of(error))
        ) from None
    try:
        yield
    finally:
        lock.release()
