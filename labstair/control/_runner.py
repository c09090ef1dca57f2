"""A running campaign: one file, and a runner for each station that is in use."""

import threading
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from labstair.base import Clock, LabstairError, Text, _, explanation, internal_error, labelled, sentences
from labstair.campaign import Cause, Reason, Record, Said
from labstair.control._autopilot import Autopilot
from labstair.control._engine import Engine
from labstair.control._floor import Floor
from labstair.control._station import Exit, StationRunner
from labstair.control.lines import Ports
from labstair.control.system import keep_awake
from labstair.machine.host import WATCHABLE_SPEED, SharedPort
from labstair.plan import OPERATOR
from labstair.store import CampaignFile


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    port: str | Sequence[str] | None = None  # for the stations in turn, or each as NAME=PORT
    operator: str | None = None
    speed: float = WATCHABLE_SPEED  # of the built-in simulator
    auto_mount_gap: float | None = None  # seconds between specimens; None leaves every start to a person
    backups: Path | None = None
    notify: str | None = None  # a command line
    other_machine: bool = False  # the specimen has been moved to one with another serial number


class Runner:
    """All the stations of a running campaign. Every method may be called from any thread, and none blocks."""

    def __init__(self, file: CampaignFile, options: RunOptions) -> None:
        self.exit: Future[Exit] = Future()
        self._file, self._options = file, options
        self._ports = Ports(file.record, options.port, options.speed)
        operator = OPERATOR.read(options.operator or file.record.plan.operator)
        self._runners: dict[int, StationRunner] = {}
        self._closing: tuple[Said, bool] | None = None
        self._lock = threading.RLock()
        self._awake = False
        # All are found before any begins, so that a station that is refused leaves no other running.
        ports = {number: self._ports.of(file.record.at(number)) for number in file.record.in_use}
        self._floor = Floor(file, operator, Clock(), options.backups)
        self._floor.on_written = self._wake
        self._floor.begin()
        self._floor.look_round()
        for runner in [self._made(number, *found) for number, found in ports.items()]:
            runner.begin()

    @property
    def path(self) -> Path:
        """The campaign's file, which changes if the record has to be rescued."""
        return self._file.path

    @property
    def record(self) -> Record:
        return self._file.record

    @property
    def operator(self) -> str:
        """Who signs what is entered from now on."""
        return self._floor.operator

    @operator.setter
    def operator(self, name: str) -> None:
        self._floor.operator = OPERATOR.read(name)

    @property
    def automatic(self) -> bool:
        return self._options.auto_mount_gap is not None

    @property
    def stations(self) -> list[StationRunner]:
        runners = self._runners
        return [runners[number] for number in self.record.in_use if number in runners] or list(runners.values())

    @property
    def alerts(self) -> int:
        """How often a person has been called. A face rings the bell when this changes."""
        return sum(each.alerts.count for each in self._runners.values())

    @property
    def warning(self) -> Text:
        """What the operator must still know of the file when the run has ended."""
        return self._floor.warning

    def stop(self, reason: Said, stations: Sequence[StationRunner] | None = None) -> None:
        """Stop those stations, or else all. Each is asked before any is sent, so that each records this reason."""
        runners = self._runners.values() if stations is None else stations
        for each in runners:
            each.engine.ask_stop(reason)
        for each in runners:
            each.send_stop()

    def _wake(self) -> None:
        for each in self._runners.values():
            if not each.exit.done():
                each.wake()

    def close(self, reason: Said, *, stop: bool = False) -> Future[Exit]:
        """End every station's supervision. The first reason given stands."""
        self._closing = self._closing or (reason, stop)
        for each in self._runners.values():
            each.close(reason, stop=stop)
        return self.exit

    def _made(self, station: int, port: SharedPort, warning: Reason | None) -> StationRunner:
        clock, options = Clock(), self._options
        engine = Engine(self._floor, station, port, clock, options.other_machine)
        link = engine.link
        if warning:
            self._floor.warn(warning)
        autopilot = None if options.auto_mount_gap is None else Autopilot(clock, options.auto_mount_gap)
        runner = StationRunner(engine, autopilot, options.notify, self._follow_the_plan)
        self._runners = self._runners | {station: runner}
        runner.exit.add_done_callback(lambda __: self._one_ended())
        if not (self._awake or link.profile.simulated or link.profile.by_hand):
            self._awake = True
            keep_awake(self.exit, self._floor.remark)
        return runner

    def _follow_the_plan(self) -> None:
        """Begin or end the runners of stations that have been added, retired, or given another machine."""
        with self._lock:
            record = self.record
            for number, station in record.stations.items():
                runner = self._runners.get(number)
                changed = bool(runner and runner.engine.link.profile != record.at(number).spindle_profile)
                if runner and not runner.exit.done():
                    if station.retired or changed:
                        runner.close((Cause.STATION_RETIRED if station.retired else Cause.MACHINE_CHANGED).of())
                elif not (station.retired or self._closing) and (
                    not runner or changed or not runner.exit.result().error
                ):
                    self._begin_later(record.at(number))

    def _begin_later(self, record: Record) -> None:
        """Begin a station while the others run. If it is refused, they go on."""
        beside = {each.journal.station: each.link.shared_port for each in self._floor.others(record.station)}
        try:
            port, warning = self._ports.of(record, beside)
        except LabstairError as refusal:
            if explanation(refusal) != self._floor.warning:  # each station's thread comes here
                self._floor.warn(explanation(refusal))
            return
        self._made(record.station, port, warning).begin()
        if self._closing:  # meanwhile
            self.close(self._closing[0], stop=self._closing[1])

    def _one_ended(self) -> None:
        with self._lock:
            try:
                self._follow_the_plan()
            finally:
                if not self.exit.done() and all(each.exit.done() for each in self._runners.values()):
                    self.exit.set_result(self._summed_up(self._close_the_floor()))

    def _close_the_floor(self) -> Text:
        try:
            return self._floor.close()
        except Exception as bug:
            return internal_error(bug)

    def _summed_up(self, unsaved: Text) -> Exit:
        exits = {each.view.name: each.exit.result() for each in self.stations}
        machines = _by_station({name: each.machine for name, each in exits.items()})
        errors = _by_station({name: each.error for name, each in exits.items()})
        return Exit(machines, sentences(errors, unsaved) if unsaved else errors)


def _by_station(texts: dict[str, Text]) -> Text:
    """What holds for all the stations is said once, and anything else under each station's name."""
    if len(set(texts.values())) == 1:
        return next(iter(texts.values()))
    return sentences(*(labelled(_("Station {name}", name=name), text) for name, text in texts.items() if text))
