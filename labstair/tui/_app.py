"""The app that runs a campaign."""

import asyncio
import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Self

from textual.driver import Driver
from textual.events import Key
from textual.message import Message

from labstair.base import LabstairError, Text, _, explanation, labelled, listed, spoken_code, what_went_wrong
from labstair.campaign import Cause
from labstair.control import Runner, RunOptions, running
from labstair.report import write_report
from labstair.tui._base_app import BaseApp
from labstair.tui._campaign_screen import CampaignScreen
from labstair.tui._dialog import Dialog
from labstair.tui._footer import STOP_KEY
from labstair.tui._language import stop_key_warning
from labstair.tui._new_form import NewForm

_STOP_REASON = Cause.STOP_KEY.of()


class LabstairApp(BaseApp[None]):
    """The campaign's screens. Use it in a `with` block, which closes the campaign however the app ends."""

    def __init__(self, path: Path, options: RunOptions, form: Mapping[str, object] | None = None) -> None:
        """With `form`, the campaign is first created from the form, which starts with those values."""
        super().__init__()
        self.runner: Runner | None = None
        self.refusal: Text = ""  # why the new campaign could not be run
        self._path = path
        self._options = options
        self._form = None if form is None else NewForm(path, form)
        self._undo = contextlib.ExitStack()
        self._reporting = False
        self._stops_sent: list[None] = []  # one for each press that has been acted on before its binding

    def get_driver_class(self) -> type[Driver]:
        """The stop key is acted on in the thread that reads the keyboard, so that it does not wait for a redraw."""
        app = self

        class Keyboard(super().get_driver_class()):  # type: ignore[misc]
            def process_message(self, message: Message) -> None:
                if isinstance(message, Key) and message.key == STOP_KEY and app.runner:
                    app._stops_sent.append(None)
                    app.runner.stop(_STOP_REASON)
                super().process_message(message)

        return Keyboard

    def __enter__(self) -> Self:
        if not self._form:
            self._open()
        return self

    def _open(self) -> Runner:
        self.runner = self._undo.enter_context(running(self._path, self._options))
        # An adaptive rule imports scipy for this, which must not happen once the screen has the stop key.
        __ = [each.view.next_line for each in self.runner.stations]
        return self.runner

    def __exit__(self, *problem: object) -> None:
        if self.runner and self.return_code:
            self.runner.close(Cause.SCREEN_FAILED.of())
        self._undo.__exit__(*problem)  # type: ignore[arg-type]

    def on_mount(self) -> None:
        if self._form:
            self.push_screen(self._form, self._created)
        elif self.runner:
            self._show(self.runner)

    def _created(self, values: object) -> None:
        try:
            if values:
                self._show(self._open())
                return
        except LabstairError as refusal:
            self.refusal = explanation(refusal)
        self.exit()

    def _show(self, runner: Runner) -> None:
        self.simulated = runner.record.simulated
        self.push_screen(CampaignScreen(runner))
        if spoken_code() == "ko" and (warning := stop_key_warning()):
            self.tell(warning, severity="warning", seconds=15)
        self.set_interval(0.25, lambda: self.exit() if runner.exit.done() else None)

    def action_stop(self) -> None:
        if not self.runner:
            super().action_stop()
            return
        if self._stops_sent:
            self._stops_sent.pop()
        else:
            self.runner.stop(_STOP_REASON)
        views = [each.view for each in self.runner.stations]
        for view in views:
            if view.follows_files:
                where = _("Station {name}", name=view.name) if view.name else None
                self.tell(labelled(where, view.where_to_stop), severity="error", seconds=15)
        if not (views := [each for each in views if not each.follows_files]):
            return
        deaf = [each.name for each in views if each.manual or not each.connected]
        if not deaf:
            self.tell(_("Stop asked. The top line shows when the machine is at rest."), severity="warning", seconds=4)
        elif deaf[0]:
            said = _("There is no line to station {names}. Use its own stop button.", names=listed(deaf))
            self.tell(said, severity="error", seconds=10)
        else:
            self.tell(_("There is no line to the machine. Use its own stop button."), severity="error", seconds=10)

    def action_report(self) -> None:
        if self.runner and not self._reporting:
            self._reporting = True
            self.tell(_("Writing the report."), seconds=2)
            self.run_worker(self._report(self.runner))

    async def _report(self, runner: Runner) -> None:
        fault = _("No report was written.")
        try:
            language = runner.record.report_language or spoken_code()
            written, issue = await asyncio.to_thread(write_report, runner.path, runner.record.simulated, language)
            fault = _("The report {file} is written, but is not recorded as issued.", file=written)
            if issue:
                await asyncio.wrap_future(runner.stations[0].enter(lambda __: issue))
        except Exception as error:  # whatever it is, it must not end the supervision of a test
            self.tell(fault, what_went_wrong(error), severity="error", seconds=15)
        else:
            self.tell(_("The report is written. Open it in a browser: {file}", file=written), seconds=15)
        finally:
            self._reporting = False

    async def action_quit(self) -> None:
        if isinstance(self.screen, CampaignScreen):
            self.screen.action_do("quit")
        elif self.runner:
            self.tell(_("Close this dialog with Esc first."))
        elif isinstance(self.screen, Dialog):
            self.screen.action_cancel()

    def action_help_quit(self) -> None:
        """Answer Ctrl+C, which people press to stop a thing."""
        self.tell(_("F9 stops every machine. q quits."))
