"""A running campaign: one file, and a runner for each station that is in use."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from labstair.base import Clock, Text, _, labelled, sentences
from labstair.campaign import Cause, Reason, Record, Said
from labstair.control._autopilot import Autopilot
from labstair.control._engine import Engine
from labstair.control._link import Link
from labstair.control._station import Exit, StationRunner
from labstair.control.system import keep_awake
from labstair.machine.host import WATCHABLE_SPEED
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

    def __init__(
        self, file: CampaignFile, options: RunOptions, link_for: Callable[[Record], tuple[Link, Reason | None]]
    ) -> None:
        """`link_for` gives a station's link, and perhaps a warning."""
        self.exit: Future[Exit] = Future()
        self._file, self._options, self._link_for = file, options, link_for
        self._operator = OPERATOR.read(options.operator or file.record.plan.operator)
        self._runners: dict[int, StationRunner] = {}
        self._closing: tuple[Said, bool] | None = None
        self._lock = threading.RLock()
        self._awake = False
        # All are made before any begins, so that a station that is refused leaves no other running.
        links = [link_for(file.record.at(number)) for number in file.record.in_use]
        for runner in [self._made(*each) for each in links]:
            runner.begin()

    @property
    def path(self) -> Path:
        """The campaign's file, which changes if the record has to be rescued."""
        return self._file.path

    @property
    def record(self) -> Record:
        return self._file.record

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

    def stop(self, reason: Said) -> None:
        for each in self._runners.values():
            each.stop(reason)

    def close(self, reason: Said, *, stop: bool = False) -> Future[Exit]:
        """End every station's supervision. The first reason given stands."""
        self._closing = self._closing or (reason, stop)
        for each in self._runners.values():
            each.close(reason, stop=stop)
        return self.exit

    def _made(self, link: Link, warning: Reason | None) -> StationRunner:
        clock, options, first = Clock(), self._options, next(iter(self._runners.values()), None)
        engine = Engine(self._file, link, self._operator, clock, options.backups, first.engine if first else None)
        if warning:
            engine.warn(warning)
        autopilot = None if options.auto_mount_gap is None else Autopilot(clock, options.auto_mount_gap)
        runner = StationRunner(engine, autopilot, options.notify, self._follow_the_plan)
        self._runners = self._runners | {link.station: runner}
        runner.exit.add_done_callback(lambda __: self._one_ended())
        if not (self._awake or link.profile.simulated or link.profile.by_hand):
            self._awake = True
            keep_awake(self.exit, engine.remark)
        return runner

    def _follow_the_plan(self) -> None:
        """Begin or end the runners of stations that have been added, retired, or given another machine."""
        with self._lock:
            record = self.record
            for number, station in record.stations.items():
                runner = self._runners.get(number)
                changed = bool(runner and runner.engine.link.profile != station.profile)
                if runner and not runner.exit.done():
                    if station.retired or changed:
                        runner.close((Cause.STATION_RETIRED if station.retired else Cause.MACHINE_CHANGED).of())
                elif not (station.retired or self._closing) and (
                    not runner or changed or not runner.exit.result().error
                ):
                    self._made(*self._link_for(record.at(number))).begin()
                    if self._closing:  # meanwhile
                        self.close(self._closing[0], stop=self._closing[1])

    def _one_ended(self) -> None:
        with self._lock:
            try:
                self._follow_the_plan()
            finally:
                if not self.exit.done() and all(each.exit.done() for each in self._runners.values()):
                    self.exit.set_result(self._summed_up())

    def _summed_up(self) -> Exit:
        exits = {each.view.name: each.exit.result() for each in self.stations}
        machines = _by_station({name: each.machine for name, each in exits.items()})
        return Exit(machines, _by_station({name: each.error for name, each in exits.items()}))


def _by_station(texts: dict[str, Text]) -> Text:
    """What holds for all the stations is said once, and anything else under each station's name."""
    if len(set(texts.values())) == 1:
        return next(iter(texts.values()))
    return sentences(*(labelled(_("Station {name}", name=name), text) for name, text in texts.items() if text))
