"""A campaign as its file shows it to someone who is not running it."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from labstair.base import LabstairError, duration, printable
from labstair.campaign import Record, events
from labstair.control._progress import Stage, progress_of
from labstair.control._view import View
from labstair.store import read_quickly

STATUS_HEADINGS = ("Campaign", "State", "Done", "Level", "Cycles", "At most")
_OF_THE_LINK = (events.Connected, events.LinkLost, events.ProgramEnded)
_SILENT_SECONDS = 90  # a runner writes a count far more often


@dataclass(frozen=True)
class FileStatus:
    cells: tuple[str, ...]  # under STATUS_HEADINGS
    remark: str
    needs_a_person: bool
    record: Record | None = None  # as its station sees it


class Watched:
    """Reads the file again only when it has changed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._stamp: tuple[int, int] | None = None
        self._read: tuple[Record, dict[int, tuple[datetime, int]]] | None = None

    def statuses(self, now: datetime) -> list[FileStatus]:
        """One for each station."""
        name = printable(self.path.name)
        try:
            stat = self.path.stat() if self.path.exists() else None
            stamp = (stat.st_mtime_ns, stat.st_size) if stat else None
            if not self._read or stamp != self._stamp:
                self._read, self._stamp = read_quickly(self.path), stamp
        except (LabstairError, OSError) as error:
            return [FileStatus((name, "UNREADABLE", "", "", "", ""), printable(str(error)), True)]
        record, counts = self._read
        stations = [record.at(number) for number in record.in_use]
        return [_status(name, each, counts.get(each.last.number) if each.last else None, now) for each in stations]


def _status(name: str, record: Record, counted: tuple[datetime, int] | None, now: datetime) -> FileStatus:
    progress, manual = progress_of(record), record.profile.driver == "manual"
    cycles = max(progress.cycles, counted[1]) if counted and progress.stage.live else progress.cycles
    view = View(record=record, progress=progress, cycles=cycles, connected=True)
    trail = [each for each in record.trail if each.event.station == record.station] or record.trail[:1]
    state, remark, left = view.headline, view.alarm or str(trail[-1].event), ""
    calm = view.stage.live or not (record.current or record.coming)
    if manual and record.current and progress.stage is Stage.RUNNING and progress.since:
        rest = (record.runout - cycles) / record.terms.plan.frequency - (now - progress.since).total_seconds()
        left, calm = duration(max(0, rest)), rest > 0
    if progress.stage.live and not manual:
        quiet = (now - max(trail[-1].at, counted[0] if counted else trail[0].at)).total_seconds()
        link = [each.event for each in trail if isinstance(each.event, _OF_THE_LINK)]
        if link and not isinstance(link[-1], events.Connected):
            state, remark = "NO LINK" if isinstance(link[-1], events.LinkLost) else "UNATTENDED", str(link[-1])
            calm = False
        elif quiet > _SILENT_SECONDS and progress.stage is not Stage.STARTING:
            state, remark = "NO NEWS", f"Nothing has been recorded for {duration(quiet)}. Is labstair still running it?"
            calm = False
        elif not record.simulated:
            left = view.time_left
        elif counted and progress.since and counted[0] > progress.since and cycles > progress.cycles:
            # The file does not say how fast a simulator runs, but its count shows it.
            taken = (counted[0] - progress.since).total_seconds()
            left = duration(max(0, record.runout - cycles) * taken / (cycles - progress.cycles))
    current = record.current
    cells = (
        ("SIMULATED " if record.simulated else "") + " ".join(filter(None, (name, view.name))),
        state,
        f"{len(record.valid)}/{record.planned}",
        record.plan.text(current.mounting.stress) if current else "",
        f"{cycles:,}" if current and (cycles or not manual) else "",
        left,
    )
    return FileStatus(cells, remark, not calm, record)
