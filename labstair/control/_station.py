"""One station's engine on its own thread, so that neither a face nor another station ever waits on its port."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from labstair.base import Command, Hint, LabstairError, Text, _, explanation, internal_error, sentences
from labstair.campaign import Cause, Mounted, Said, stored
from labstair.control import Offer
from labstair.control._alerts import Alerts
from labstair.control._autopilot import Autopilot
from labstair.control._engine import Action, Engine
from labstair.control._leaving import leave, record_exit
from labstair.control._motor_view import MotorView
from labstair.control._view import View

_LAST_WRITE_SECONDS = 1.0
_A_MOMENT = 0.5


@dataclass(frozen=True)
class Exit:
    machine: Text  # the state that it was left in
    error: Text = ""


class _Command(NamedTuple):
    work: Callable[[], None]
    done: Future[None]


class _Nudge(Enum):
    STEP = auto()
    PUBLISH = auto()


class StationRunner:
    """One running station. Every method may be called from any thread, and none blocks."""

    def __init__(
        self, engine: Engine, autopilot: Autopilot | None, notify: str | None, on_amended: Callable[[], None]
    ) -> None:
        self.engine = engine
        self.exit: Future[Exit] = Future()
        self._autopilot = autopilot
        self._on_amended = on_amended
        self._amended = engine.journal.recorder.written.amended
        self._view = engine.view()
        self.alerts = Alerts(self._view, lambda: engine.journal.recorder.file.path, notify, engine.floor.remark)
        # SimpleQueue, because a signal handler may put into it.
        self._commands: queue.SimpleQueue[_Command | _Nudge] = queue.SimpleQueue()
        self._closing: tuple[Said, bool] | None = None

    def begin(self) -> None:
        threading.Thread(target=self._run, name="labstair station", daemon=True).start()

    @property
    def view(self) -> View:
        """The station's last view, with what the others have recorded since: a dead line must not hold that back."""
        view, (record, progress) = self._view, self.engine.journal.shown
        if view.motor:
            view = replace(view, motor=MotorView.of(self.engine.spindle, self.engine.clock.now()))
        if record is view.record or (progress != view.progress and not self.exit.done()):
            return view
        return replace(view, record=record, progress=progress)

    @property
    def is_behind(self) -> bool:
        """Whether the file has been keeping something waiting for more than a moment."""
        return self.engine.journal.recorder.behind_for > _A_MOMENT

    @property
    def never_connected(self) -> LabstairError | None:
        """Why the machine has not been reached since this runner began."""
        return None if self.engine.link.identity else self.engine.spindle.link_fault

    @property
    def needs_an_operator(self) -> bool:
        """Whether only a person can go on here: there is no autopilot, it was stopped, or it has given up."""
        return not self._autopilot or self._autopilot.stopped or bool(self._autopilot.obstacle)

    @property
    def autopilot_obstacle(self) -> Text:
        """Why the autopilot has given up; empty if it has not."""
        return self._autopilot.obstacle if self._autopilot else ""

    def stop(self, reason: Said) -> None:
        self.engine.ask_stop(reason)
        self.send_stop()

    def send_stop(self) -> None:
        """Send the stop that the engine has been asked for, whatever its thread is busy with."""
        threading.Thread(target=self._send_stop, name="labstair stop", daemon=True).start()
        self._commands.put(_Nudge.STEP)

    def wake(self) -> None:
        """Have the view made anew, since the file holds more."""
        self._commands.put(_Nudge.PUBLISH)

    def start(self, mounted: Mounted, wait: bool = False) -> Future[None]:
        """With `wait`, the specimen is only readied for its shared motor."""
        stops = self.engine.link.stops
        return self._submit(lambda: self.engine.start(mounted, stops, wait))

    def resume(self, wait: bool = False) -> Future[None]:
        stops = self.engine.link.stops
        return self._submit(lambda: self.engine.resume(stops, wait))

    def unload(self) -> Future[None]:
        stops = self.engine.link.stops
        return self._submit(lambda: self.engine.unload(stops))

    def swap_ports(self) -> Future[None]:
        """Exchange this station's port with that of the station whose machine has answered on it."""

        def swap() -> None:
            if (owner := self.engine.view().swapped_with) is None:
                raise LabstairError(_("No other station's machine is on this port, so there is nothing to swap."))
            self.engine.floor.swap_ports(self.engine.journal.station, owner)

        return self._submit(swap)

    def enter(self, make: Action) -> Future[None]:
        return self._submit(lambda: self.engine.enter(make))

    def confirm_files(self, offer: Offer) -> Future[None]:
        return self._submit(lambda: self.engine.confirm_files(offer))

    def decline_files(self, offer: Offer) -> Future[None]:
        return self._submit(lambda: self.engine.files.decline(offer))

    def name_files(self, path: Path) -> Future[None]:
        """Have the test at that path offered. A relative one lies in the folder that is followed."""
        return self._submit(lambda: self.engine.files.name(path))

    def close(self, reason: Said, *, stop: bool = False) -> None:
        """End this station's supervision. The first reason given stands."""
        self._closing = self._closing or (reason, stop)
        self._commands.put(_Nudge.STEP)

    def _submit(self, command: Callable[[], None]) -> Future[None]:
        done: Future[None] = Future()
        done.set_running_or_notify_cancel()  # a face that stops waiting cannot take it back
        self._commands.put(_Command(command, done))
        if self.exit.done():
            self._refuse_the_rest()
        return done

    def _send_stop(self) -> None:
        with contextlib.suppress(Exception):  # the engine sends it again, and reports what goes wrong
            self.engine.link.stop()

    def _run(self) -> None:
        error: Text = ""
        try:
            self._supervise()
        except LabstairError as refusal:
            error = explanation(refusal)
        except Exception as bug:  # in labstair or in a driver; the machine must not be left to it
            error = sentences(internal_error(bug), _("It ended the run; what was recorded is safe."))
        reason, stop = self._closing if self._closing and not error else (stored(error), True)
        try:
            machine = leave(self.engine, reason, stop)
        except Exception as bug:
            self._send_stop()
            machine = Cause.STATE_UNKNOWN.of()
            error = sentences(error, internal_error(bug))
            with contextlib.suppress(Exception):
                record_exit(self.engine, stored(error), machine)
        with contextlib.suppress(Exception):  # closing the run reports it
            self.engine.journal.recorder.wait(_LAST_WRITE_SECONDS)
        self._publish(sentences(error, machine) if error and self._view.name else "")
        self.exit.set_result(Exit(machine, error))
        self._refuse_the_rest()

    def _publish(self, ended: Text = "") -> None:
        view = replace(self.engine.view(), ended=ended) if ended else self.engine.view()
        self.alerts.look(view)
        self._view = view

    def _supervise(self) -> None:
        while not self._closing:
            next_step = self.engine.step() + time.monotonic()
            item: _Command | _Nudge = _Nudge.PUBLISH
            while item is _Nudge.PUBLISH and not self._closing:
                self._follow_the_record()
                if self._autopilot:
                    self._autopilot.act(self.engine)
                item = self._next_item(next_step - time.monotonic())
            if isinstance(item, _Command):
                self._obey(*item)

    def _next_item(self, seconds: float) -> _Command | _Nudge:
        """What is to be done next. Making views never holds up a step that is due."""
        with contextlib.suppress(queue.Empty):
            while True:
                item = self._commands.get(timeout=max(0, seconds))
                if item is not _Nudge.PUBLISH or seconds > 0:
                    return item
        return _Nudge.STEP

    def _follow_the_record(self) -> None:
        if (amended := self.engine.journal.recorder.written.amended) is not self._amended:
            self._amended = amended
            self._on_amended()
        self._publish()

    def _obey(self, command: Callable[[], None], done: Future[None]) -> None:
        try:
            command()
        except LabstairError as refusal:
            done.set_exception(refusal)
        except Exception:
            done.set_exception(LabstairError(_("An internal error ended the run.")))
            raise
        else:
            self._follow_the_record()
            done.set_result(None)

    def _refuse_the_rest(self) -> None:
        with contextlib.suppress(queue.Empty):
            while True:
                if isinstance(item := self._commands.get_nowait(), _Command):
                    item.done.set_exception(
                        LabstairError(
                            _("The run has ended."),
                            Hint(_("Start it again."), Command("run", self.engine.journal.recorder.file.path)),
                        )
                    )
