"""One station's engine on its own thread, so that neither a face nor another station ever waits on its port."""

import contextlib
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from pathlib import Path

from labstair.base import Command, Hint, LabstairError, Text, _, explanation, internal_error, sentences
from labstair.campaign import Cause, Mounted, Said, stored
from labstair.control import Offer
from labstair.control._alerts import Alerts
from labstair.control._autopilot import Autopilot
from labstair.control._engine import Action, Engine
from labstair.control._leaving import leave, record_exit
from labstair.control._view import View


@dataclass(frozen=True)
class Exit:
    machine: Text  # the state that it was left in
    error: Text = ""


class StationRunner:
    """One running station. Every method may be called from any thread, and none blocks."""

    def __init__(
        self, engine: Engine, autopilot: Autopilot | None, notify: str | None, on_entered: Callable[[], None]
    ) -> None:
        self.engine = engine
        self.exit: Future[Exit] = Future()
        self._autopilot = autopilot
        self._on_entered = on_entered
        self._view = engine.view()
        self.alerts = Alerts(self._view, lambda: engine.journal.file.path, notify, engine.remark)
        # SimpleQueue, because a signal handler may put into it.
        self._commands: queue.SimpleQueue[tuple[Callable[[], None], Future[None]] | None] = queue.SimpleQueue()
        self._closing: tuple[Said, bool] | None = None

    def begin(self) -> None:
        threading.Thread(target=self._run, name="labstair station", daemon=True).start()

    @property
    def view(self) -> View:
        """The station's last view, with what the others have recorded since: a dead line must not hold that back."""
        view, (record, progress) = self._view, self.engine.journal.latest
        if record is view.record or (progress is not view.progress and not self.exit.done()):
            return view
        return replace(view, record=record, progress=progress)

    @property
    def never_connected(self) -> LabstairError | None:
        """Why the machine has not been reached since this runner began."""
        return None if self.engine.link.identity else self.engine.link_fault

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
        # The engine's thread may be waiting for the disk, and the stop must not.
        threading.Thread(target=self._send_stop, name="labstair stop", daemon=True).start()
        self._commands.put(None)

    def start(self, mounted: Mounted) -> Future[None]:
        stops = self.engine.link.stops
        return self._submit(lambda: self.engine.start(mounted, stops))

    def resume(self) -> Future[None]:
        stops = self.engine.link.stops
        return self._submit(lambda: self.engine.resume(stops))

    def enter(self, make: Action) -> Future[None]:
        def entering() -> None:
            self.engine.enter(make)
            self._on_entered()

        return self._submit(entering)

    def confirm_files(self, offer: Offer) -> Future[None]:
        return self._submit(lambda: self.engine.files.confirm(offer, self.engine.operator))

    def decline_files(self, offer: Offer) -> Future[None]:
        return self._submit(lambda: self.engine.files.decline(offer))

    def name_files(self, path: Path) -> Future[None]:
        """Have the test at that path offered. A relative one lies in the folder that is followed."""
        return self._submit(lambda: self.engine.files.name(path))

    def close(self, reason: Said, *, stop: bool = False) -> None:
        """End this station's supervision. The first reason given stands."""
        self._closing = self._closing or (reason, stop)
        self._commands.put(None)

    def _submit(self, command: Callable[[], None]) -> Future[None]:
        done: Future[None] = Future()
        done.set_running_or_notify_cancel()  # a face that stops waiting cannot take it back
        self._commands.put((command, done))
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
        self._publish(sentences(error, machine) if error and self._view.name else "")
        self.exit.set_result(Exit(machine, error))
        self._refuse_the_rest()

    def _publish(self, ended: Text = "") -> None:
        view = replace(self.engine.view(), ended=ended) if ended else self.engine.view()
        self.alerts.look(view)
        self._view = view

    def _supervise(self) -> None:
        while not self._closing:
            wait = self.engine.step()
            self._publish()
            if self._autopilot and not self._closing:
                self._autopilot.act(self.engine)
            with contextlib.suppress(queue.Empty):
                if item := self._commands.get(timeout=wait):
                    self._obey(*item)

    def _obey(self, command: Callable[[], None], done: Future[None]) -> None:
        try:
            command()
        except LabstairError as refusal:
            done.set_exception(refusal)
        except Exception:
            done.set_exception(LabstairError(_("An internal error ended the run.")))
            raise
        else:
            self._publish()
            done.set_result(None)

    def _refuse_the_rest(self) -> None:
        with contextlib.suppress(queue.Empty):
            while True:
                if item := self._commands.get_nowait():
                    item[1].set_exception(
                        LabstairError(
                            _("The run has ended."),
                            Hint(_("Start it again."), Command("run", self.engine.journal.file.path)),
                        )
                    )
