"""What all the stations of a running campaign have in common: the record, its backups, and knowledge of each other."""

from collections import deque
from collections.abc import Callable
from pathlib import Path

import msgspec

from labstair import __version__
from labstair.base import Chore, Clock, Command, Hint, LabstairError, Text, _, explanation, sentences
from labstair.campaign import Cause, Entry, Noticed, Record, events, measurements_lacking, stored
from labstair.control._journal import PROGRAM, Journal
from labstair.control._spindle import Motor, Spindle
from labstair.control.commissioning import saved_records
from labstair.control.lines import Link
from labstair.machine.host import LineLog, SharedPort, motor_of
from labstair.store import Backups, CampaignFile, Recorder, later_copy, lines_folder

_PATIENCE = 2.0  # seconds for a disk, at the beginning and at the end


class Floor:
    """Until `begin`, all that waits for a disk is done at once by whoever asks."""

    def __init__(self, file: CampaignFile, operator: str, clock: Clock, backups: Path | None = None) -> None:
        self.operator = operator
        self.spindles: dict[int, Spindle] = {}

        self.on_written: Callable[[], None] = lambda: None
        self.commissionings = saved_records()
        self._file, self._clock = file, clock
        self._rescues = 0
        self._warning: Text = ""
        self._backups_hang = False
        self._remarks: deque[Text] = deque()  # from any thread
        self._logs: dict[int, LineLog] = {}
        opening = [Entry(clock.now(), operator, events.Opened(__version__, station=file.record.in_use[0]))]
        for each in measurements_lacking(file.record, file.samples):
            placed = msgspec.structs.replace(each, station=file.record.specimens[each.specimen - 1].station)
            opening.append(Entry(clock.now(), PROGRAM, placed))
        file.append(opening)
        self.recorder = Recorder(file, clock, self._written)
        self._backups = Backups(file, backups, self._remarks.append)
        self._looking_for_copies = Chore(lambda: self._look_for_a_later_copy(backups))
        self._opened_with = file.record

    def begin(self) -> None:
        """From now on, no station waits for a disk."""
        self.recorder.begin()
        self._backups.begin()
        self._looking_for_copies.begin("labstair copies")

    def look_round(self) -> None:
        """Warn if this file is an old copy, and make a backup that is due. A folder that hangs is not waited for."""
        self._looking_for_copies.finish(_PATIENCE)
        self._backups.copying.ask()

    def add_station(self, record: Record, port: SharedPort, clock: Clock) -> Spindle:
        """Make the link of the station that the record is seen from. It replaces any that the station had."""
        profile, log = record.spindle_profile, None
        if not (profile.by_hand or profile.follows_files):
            log = LineLog(lines_folder(self._file.path) / f"station-{record.station}.jsonl", profile)
            if self.recorder.writing.in_background:
                log.writing.begin("labstair line log")
            self._logs[record.station] = log
        if old := self.spindles.get(record.station):
            old.motor.spindles = {number: each for number, each in old.motor.spindles.items() if each is not old}
        address = motor_of(profile) if profile.motor.shared else None
        on_the_port = (each.motor for each in self.spindles.values() if each.link.shared_port is port)
        motor = next((each for each in on_the_port if address is not None and each.address == address), Motor(address))
        link = Link(profile, port, clock, log, record.connection)
        spindle = Spindle(Journal(self.recorder, clock, record.station), link, motor)
        # Replaced and not changed, since other threads may be going through them.
        motor.spindles = motor.spindles | {record.station: spindle}
        self.spindles = self.spindles | {record.station: spindle}
        return spindle

    def others(self, station: int) -> list[Spindle]:
        in_use = self.recorder.record.in_use
        return [each for number, each in self.spindles.items() if number != station and number in in_use]

    def swap_ports(self, one: int, other: int) -> None:
        """Exchange two stations' ports, together with those of the stations that share them."""
        first, second = (self.spindles[number].link.shared_port for number in (one, other))
        moved = {number: each for number, each in self.spindles.items() if each.link.shared_port in (first, second)}
        for each in moved.values():
            each.swapped_with = frozenset(moved)
            each.link.move_to(second if each.link.shared_port is first else first)

    @property
    def warning(self) -> Text:
        """What stays on the screen until the run ends; or else that the backups' folder hangs, while it does."""
        return self._warning or (self._backups.unanswered if self._backups_hang else "")

    def remark(self, text: Text) -> None:
        """Put something in the log, from any thread."""
        self._remarks.append(text)

    def warn(self, text: Text) -> None:
        """Put something in the log, and keep it on the screen."""
        self._warning = text
        self.remark(text)

    def keep_up(self) -> None:
        """Have all that has happened written. Any station's thread may call it."""
        self._mind_the_backups(self._backups.hangs)
        self._take_remarks()
        self.recorder.keep_up()

    def _mind_the_backups(self, hang: bool) -> None:
        hung, self._backups_hang = self._backups_hang, hang
        if hang and not hung:
            self.remark(self._backups.unanswered)

    def close(self) -> Text:
        """Write what is left, once no station is watched any more. Returns what could not be kept."""
        self.keep_up()
        if self.recorder.wait(_PATIENCE):
            self._mind_the_backups(hang=not self._backups.close())
        self._take_remarks()
        for log in self._logs.values():
            log.writing.finish(_PATIENCE / len(self._logs))
        try:
            self.recorder.close()
        except LabstairError as error:
            return sentences(_("THE LATEST ENTRIES ARE NOT SAVED."), explanation(error))
        self._take_remarks()  # for the warning of a rescue
        return ""

    def _written(self) -> None:
        self._backups.copying.ask()
        self.on_written()

    def _take_remarks(self) -> None:
        with self.recorder.lock:
            for rescue in self._file.rescues[self._rescues :]:
                self._rescues += 1
                self.warn(rescue)
            while self._remarks:
                remark = Noticed(None, stored(self._remarks.popleft()), station=self.recorder.record.in_use[0])
                self.recorder.add([Entry(self._clock.now(), PROGRAM, remark)])

    def _look_for_a_later_copy(self, backups: Path | None) -> None:
        if later := later_copy(self._file.path, self._opened_with, backups):
            recover = Hint(_("Quit, and put the copies together."), Command("recover", self._file.path))
            self.warn(sentences(Cause.OLD_COPY.of(path=later), recover))
