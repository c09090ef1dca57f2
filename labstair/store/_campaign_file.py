"""A campaign file, held by its one runner."""

import contextlib
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, Self

import filelock

from labstair.base import Hint, LabstairError, Text, _, explanation, sentences
from labstair.campaign import Cause, Entry, Reason, Sample, timestamp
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
    last_count,
    replay,
    samples_of,
)
from labstair.store._schema import APPLICATION_ID, FORMAT_VERSION
from labstair.store._writing import (
    ADD_SAMPLE,
    StorageError,
    database,
    migrate,
    write_events,
    write_whole,
)


class CampaignFile:
    """A campaign file, locked for one writer. The operating system drops the lock when that writer dies.

    If another program changes the file, the whole record goes to a rescue file, and `path` becomes that. The stations'
    threads share it, and one that decides on the record holds `lock` until that is written. An older format is
    converted only by the first event that is written.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lock = threading.RLock()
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
        # Brief, since the runner must be back to poll before a drive's stop on bus loss.
        self._db.execute("PRAGMA busy_timeout = 1500")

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

    def add_sample(self, specimen: int, at: datetime, sample: Sample) -> None:
        with self._writing():
            self._db.execute(ADD_SAMPLE, [specimen, timestamp(at), *sample])

    def check_writable(self) -> None:
        """Write and change nothing."""
        with self._writing():
            self._db.execute(f"PRAGMA application_id = {APPLICATION_ID}")

    def check_untouched(self) -> None:
        """Rescue the record if another program has changed the file. It is cheap while nothing has changed."""
        if _stamp(self.path) != self._stamp:
            with self._writing():
                pass

    def samples(self, specimen: int) -> list[Sample]:
        with self.lock, explained(self.path):
            return samples_of(self._db.conn, specimen)

    def last_count(self, specimen: int) -> tuple[datetime, int] | None:
        with self.lock, explained(self.path):
            return last_count(self._db.conn, specimen)

    def copy_to(self, path: Path) -> None:
        """Write a consistent copy, which appears whole or not at all."""
        draft = path.with_suffix(".part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.unlink(missing_ok=True)
            with self.lock:
                self._db.execute("VACUUM INTO ?", [str(draft)])
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            draft.replace(path)
        except (sqlite3.Error, OSError) as error:
            with contextlib.suppress(OSError):
                draft.unlink(missing_ok=True)
            raise StorageError(
                _("Cannot write the backup {path}: {cause}.", path=path, cause=str(getattr(error, "strerror", error)))
            ) from None

    def close(self) -> None:
        self._undo.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *__: object) -> None:
        self.close()

    def rescue(self, cause: Cause) -> None:
        """Leave the file as it is, and go on in a new one. `cause` is what happened to it."""
        what_happened = cause.of(name=self.path.name)
        failure: Text = ""
        for path in rescue_names(self.path):
            try:
                if path.parent != self.path.parent:
                    path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, self.record, self._telemetry())
                self._undo.enter_context(_runner_lock(path))
                old, connection = self._db, self._undo.enter_context(contextlib.closing(connect(path)))
                self._use(connection)
            except (LabstairError, OSError, sqlite3.Error) as error:
                failure = failure or (explanation(error) if isinstance(error, LabstairError) else str(error))
                continue
            old.close()
            self.rescues.append(what_happened.then(Cause.RESCUED.of(path=path)))
            self.path, self._stamp = path, _stamp(path)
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
                    fresh.execute("PRAGMA busy_timeout = 1500")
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
            if self._db.execute("SELECT at FROM events WHERE id = 1").fetchall() == [
                (timestamp(self.record.trail[0].at),)
            ]:
                rows += self._db.execute(f"SELECT specimen, at, {SAMPLE_COLUMNS} FROM telemetry ORDER BY id")
        return rows

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        self.lock.acquire()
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
            self.lock.release()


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
            _("Cannot lock {path}: {cause}. Move it to a folder you can write to.", path=path, cause=error.strerror)
        ) from None
    try:
        yield
    finally:
        lock.release()
