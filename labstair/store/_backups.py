"""Copies of a campaign file, made whenever a result or a person's entry has been added to it."""

import contextlib
import glob
from collections.abc import Callable
from pathlib import Path

from labstair.base import Chore, LabstairError, Text, _, explanation, own_folder, sentences
from labstair.campaign import Record, events
from labstair.store._campaign_file import CampaignFile
from labstair.store._copies import backup_folder, first_name
from labstair.store._reading import holds, read_record
from labstair.store._writing import StorageError

_KEPT = 3  # each holds everything before it, so more would only fill the disk
_PATIENCE = 15.0  # seconds for one copy


class Backups:
    """A copy for each number of ended specimens. One is replaced or deleted only if a proven later one holds it."""

    def __init__(self, file: CampaignFile, folder: Path | None, on_failure: Callable[[Text], None]) -> None:
        self.copying = Chore(self._keep_up)
        self._file = file
        self._named = folder
        self._folder = folder or backup_folder(file.path)
        self._on_failure = on_failure
        self._prefix = f"{_name_of(file)}-after-"
        self._tried: int | None = None  # how much there was to keep

    def begin(self) -> None:
        """Copy on a thread from now on."""
        self.copying.begin("labstair backup")

    def close(self) -> bool:
        """Make the last copy. Returns false if the folder hangs."""
        return self.copying.finish(max(0, _PATIENCE - self.copying.busy_for))

    @property
    def hangs(self) -> bool:
        return self.copying.busy_for > _PATIENCE

    @property
    def unanswered(self) -> Text:
        return _("The folder {folder} does not answer, so the last backup may be missing.", folder=self._folder)

    def _keep_up(self) -> None:
        record = self._file.record
        if self._tried is None:
            _remember(self._file, self._named)
        tried, self._tried = self._tried, _worth_keeping(record)
        ended = len(record.specimens) - len(record.running)
        if not ended or tried == self._tried:
            return
        try:
            self._copy(record, ended)
        except (LabstairError, OSError) as error:
            cause = explanation(error) if isinstance(error, LabstairError) else str(error)
            self._on_failure(sentences(cause, _("Free some space, or name another folder for the backups.")))
            return
        copies = sorted(self._folder.glob(f"{glob.escape(self._prefix)}[0-9][0-9][0-9][0-9]*.db"))
        for old in [each for each in copies if self._read_if_ours(each)][:-_KEPT] if len(copies) > _KEPT else ():
            with contextlib.suppress(OSError):
                old.unlink()

    def _copy(self, record: Record, ended: int) -> None:
        copy = self._folder / f"{self._prefix}{ended:04}.db"
        while copy.exists():
            if held := self._read_if_ours(copy):
                if _worth_keeping(held) >= _worth_keeping(record):
                    return
                break
            copy = copy.with_stem(f"{copy.stem}+")  # that one is damaged, or of another version of the file
        unproven = copy.with_suffix(".new")
        self._file.check_untouched()
        self._file.copy_to(unproven)
        if not ((held := self._read_if_ours(unproven)) and holds(held, record)):
            unproven.unlink()
            raise StorageError(_("The backup {copy} does not read back, so the older ones are kept.", copy=copy))
        unproven.replace(copy)

    def _read_if_ours(self, copy: Path) -> Record | None:
        """A copy's record, if the campaign holds all of it."""
        with contextlib.suppress(LabstairError):
            held = read_record(copy)
            return held if holds(self._file.record, held) else None
        return None


def back_up(path: Path) -> list[Text]:
    """Bring the backups of a campaign that is not running up to date, where its last run kept them.

    Returns what went wrong.
    """
    failures: list[Text] = []
    with CampaignFile(path) as file:
        backups = Backups(file, _remembered(file), failures.append)
        backups.begin()
        return failures if backups.close() else [backups.unanswered]


def _worth_keeping(record: Record) -> int:
    """How many events a backup should not lack. A doubt is not counted, since its specimen's result will follow."""
    return sum(not isinstance(each.event, (*events.ROUTINE, events.Doubted)) for each in record.trail)


def _name_of(file: CampaignFile) -> str:
    """With its time of creation, so that two campaigns of one name can share a folder."""
    return f"{first_name(file.path)}-{file.record.trail[0].at:%Y%m%d-%H%M%S}"


def _note_of(file: CampaignFile) -> Path:
    """It is not kept in the campaign, so that someone else's file cannot choose where labstair writes."""
    return own_folder() / "backup-folders" / f"{_name_of(file)}.txt"


def _remember(file: CampaignFile, folder: Path | None) -> None:
    note = _note_of(file)
    with contextlib.suppress(OSError):  # later copies then go beside the campaign
        if folder:
            note.parent.mkdir(parents=True, exist_ok=True)
            note.write_text(str(folder.absolute()), encoding="utf-8", errors="surrogateescape")
        else:
            note.unlink(missing_ok=True)


def _remembered(file: CampaignFile) -> Path | None:
    with contextlib.suppress(OSError):
        return Path(_note_of(file).read_text(encoding="utf-8", errors="surrogateescape"))
    return None
