"""A campaign as its file shows it to someone who is not running it."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from labstair.base import LabstairError, Text, _, count_text, duration, explanation, printable, sentences
from labstair.campaign import Entry, Record, events
from labstair.control._progress import Stage, progress_of
from labstair.control._view import View
from labstair.store import read_quickly

STATUS_HEADINGS = (_("Campaign"), _("State"), _("Done"), _("Level"), _("Cycles"), _("At most"))
_OF_THE_LINK = (events.Connected, events.LinkLost, events.ProgramEnded)
_SILENT_SECONDS = 90  # a runner writes a count far more often
_LastCount = tuple[datetime, int]


@dataclass(frozen=True, kw_only=True)
class FileStatus:
    """The state of one station of a campaign."""

    name: Text
    state: Text
    remark: Text
    needs_a_person: bool
    done: str = ""
    level: str = ""
    cycles: str = ""
    time_left: str = ""
    record: Record | None = None  # as its station sees it; None if the file cannot be read

    @property
    def cells(self) -> tuple[Text, ...]:
        """A row under the STATUS_HEADINGS."""
        return self.name, self.state, self.done, self.level, self.cycles, self.time_left


class Watched:
    """A campaign file that is read again only when it has changed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._stamp: tuple[int, int] | None = None
        self._read: tuple[Record, dict[int, _LastCount]] | None = None

    def statuses(self, now: datetime) -> list[FileStatus]:
        """A status for each station in use."""
        name = printable(self.path.name)
        try:
            stat = self.path.stat() if self.path.exists() else None
            stamp = (stat.st_mtime_ns, stat.st_size) if stat else None
            if not self._read or stamp != self._stamp:
                self._read, self._stamp = read_quickly(self.path), stamp
        except (LabstairError, OSError) as error:
            why = explanation(error) if isinstance(error, LabstairError) else printable(str(error))
            return [FileStatus(name=name, state=_("UNREADABLE"), remark=why, needs_a_person=True)]
        record, counts = self._read
        stations = [record.at(number) for number in record.in_use]
        return [_status(name, each, counts.get(each.last.number) if each.last else None, now) for each in stations]


def _status(name: str, record: Record, counted: _LastCount | None, now: datetime) -> FileStatus:
    progress, current = progress_of(record), record.current
    cycles = max(progress.cycles, counted[1]) if counted and progress.stage.live else progress.cycles
    view = View(record=record, progress=progress, cycles=cycles, connected=True)
    trail = [each for each in record.trail if each.event.station == record.station] or [record.trail[0]]
    status = FileStatus(
        name=sentences(_("SIMULATED") if record.simulated else None, name, view.name),
        state=view.headline,
        remark=view.alarm or trail[-1].event.line,
        needs_a_person=bool(current or record.coming) and not view.stage.live,
        done=f"{len(record.valid)}/{record.planned}",
        level=record.plan.text(current.mounting.stress) if current else "",
        cycles=count_text(cycles) if current and (cycles or not record.profile.by_hand) else "",
        record=record,
    )
    if not progress.stage.live:
        return status
    return _by_hand(status, view, now) if record.profile.by_hand else _on_a_line(status, view, trail, counted, now)


def _by_hand(status: FileStatus, view: View, now: datetime) -> FileStatus:
    """The status of a machine that a person has started, whose time left follows from the clock."""
    if view.stage is not Stage.RUNNING or not view.progress.since:
        return status
    whole_run = (view.record.runout - view.cycles) / view.record.terms.plan.frequency
    seconds_left = whole_run - (now - view.progress.since).total_seconds()
    return replace(status, time_left=duration(max(0, seconds_left)), needs_a_person=seconds_left <= 0)


def _on_a_line(
    status: FileStatus, view: View, trail: list[Entry], counted: _LastCount | None, now: datetime
) -> FileStatus:
    """The status of a machine that labstair has started, and may or may not still be watching."""
    link = next((each.event for each in reversed(trail) if isinstance(each.event, _OF_THE_LINK)), None)
    if link and not isinstance(link, events.Connected):
        state = _("NO LINK") if isinstance(link, events.LinkLost) else _("UNATTENDED")
        return replace(status, state=state, remark=link.line, needs_a_person=True)
    last_news = max(trail[-1].at, counted[0]) if counted else trail[-1].at
    quiet = (now - last_news).total_seconds()
    if quiet > _SILENT_SECONDS and view.stage is not Stage.STARTING:
        remark = _("Nothing has been recorded for {time}. Is labstair still running it?", time=duration(quiet))
        return replace(status, state=_("NO NEWS"), remark=remark, needs_a_person=True)
    return replace(status, time_left=_simulator_s_time_left(view, counted) if view.record.simulated else view.time_left)


def _simulator_s_time_left(view: View, counted: _LastCount | None) -> str:
    """The file does not say how fast a simulator runs, but its count shows it."""
    since, gained = view.progress.since, view.cycles - view.progress.cycles
    if not (counted and since and counted[0] > since and gained > 0):
        return ""
    seconds_a_cycle = (counted[0] - since).total_seconds() / gained
    return duration(max(0, view.record.runout - view.cycles) * seconds_a_cycle)
