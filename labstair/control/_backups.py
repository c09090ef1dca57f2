import contextlib
import glob
import threading
from pathlib import Path

from labstair.base import LabstairError, _, explanation, sentences
from labstair.campaign import Noticed, Record, stored
from labstair.control._journal import PROGRAM, Journal
from labstair.store import StorageError, backup_folder, first_name, holds, read_record

_KEPT = 3  # each holds everything before it, so more would only fill the disk


class Backups:
    """A copy of the campaign file after each specimen. One is deleted only if a proven later one holds all of it."""

    def __init__(self, journal: Journal, folder: Path | None) -> None:
        path = journal.file.path
        self._journal = journal
        self._folder = folder or backup_folder(path)
        # With its time of creation, so that two campaigns of one name can share a folder.
        self._prefix = f"{first_name(path)}-{journal.record.trail[0].at:%Y%m%d-%H%M%S}-after-"
        self._tried = 0
        self._busy = threading.Lock()

    def keep_up(self) -> None:
        """Make a backup if a specimen has ended since the last. Any station's thread may call it."""
        record = self._journal.record
        ended = len(record.specimens) - len(record.running)
        if ended != self._tried and self._busy.acquire(blocking=False):
            try:
                self._back_up(ended)
            finally:
                self._busy.release()

    def _back_up(self, ended: int) -> None:
        self._tried = ended
        try:
            self._copy(ended)
        except (LabstairError, OSError) as error:
            cause = explanation(error) if isinstance(error, LabstairError) else str(error)
            failed = sentences(cause, _("Free some space, or name another folder for the backups."))
            self._journal.queue(PROGRAM, Noticed(None, stored(failed)))
            return
        copies = sorted(self._folder.glob(f"{glob.escape(self._prefix)}[0-9][0-9][0-9][0-9]*.db"))
        for old in [each for each in copies if self._is_ours(each)][:-_KEPT] if len(copies) > _KEPT else ():
            with contextlib.suppress(OSError):
                old.unlink()

    def _copy(self, ended: int) -> None:
        file, copy = self._journal.file, self._folder / f"{self._prefix}{ended:04}.db"
        while copy.exists():
            if self._is_ours(copy):
                return
            copy = copy.with_stem(f"{copy.stem}+")  # that one is damaged, or of another version of the file
        file.check_untouched()
        before = file.record
        file.copy_to(copy)
        if not self._is_ours(copy, before):
            copy.unlink()
            raise StorageError(_("The backup {copy} does not read back, so the older ones are kept.", copy=copy))

    def _is_ours(self, copy: Path, at_least: Record | None = None) -> bool:
        with contextlib.suppress(LabstairError):
            held, record = read_record(copy), self._journal.record
            return holds(record, held) and (not at_least or holds(held, at_least))
        return False
