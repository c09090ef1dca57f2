"""Call a person: to the end of a specimen, a trip, a lost link or a full disk."""

import os
import subprocess
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from labstair.base import Text, _, labelled, sentences
from labstair.campaign import MACHINE, Cause, Reason, events
from labstair.control._journal import PROGRAM
from labstair.control._progress import Stage
from labstair.control._view import View

_COMMAND_SECONDS = 60


class Alerts:
    def __init__(
        self, view: View, path: Callable[[], Path], command: str | None, on_failure: Callable[[Reason], None]
    ) -> None:
        self.count = 0  # a face rings the bell when this grows
        self._view = view
        self._path = path
        self._command = command
        self._on_failure = on_failure

    def look(self, view: View) -> None:
        before, self._view = self._view, view
        news, station = view.record.trail[len(before.record.trail) :], view.record.station
        found = [_alert(entry, view) for entry in news if entry.event.station == station]
        if view.ended and not before.ended:
            found.append(("trip", _("This machine is no longer watched. Look at the screen.")))
        if view.file_fault and not before.file_fault:
            found.append(("disk", _("The campaign file cannot be written.")))
        if view.warning and view.warning != before.warning:
            found.append(("disk", _("The campaign file needs attention. Look at the screen.")))
        if view.stop_overdue and not before.stop_overdue:
            found.append(("stop", _("The machine has not confirmed a stop.")))
        found += _of_the_files(before, view)
        for kind, message in filter(None, found):
            self.count += 1
            if self._command:
                where = _("Station {station}", station=station) if view.name else None
                said = str(labelled(_("SIMULATED") if view.record.simulated else None, where, message))
                # Not a daemon: the last specimen's notice must go out though labstair then ends.
                threading.Thread(target=self._notify, args=(self._command, kind, said), daemon=False).start()

    def _notify(self, command: str, kind: str, message: str) -> None:
        # The command line is the user's own, and nothing is put into it.
        told = {"LABSTAIR_EVENT": kind, "LABSTAIR_MESSAGE": message, "LABSTAIR_FILE": str(self._path().resolve())}
        told["LABSTAIR_STATION"] = self._view.record.stations[self._view.record.station].name
        try:
            subprocess.run(
                command,
                shell=True,
                input=f"{message}\n".encode(),
                env=os.environ | told,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=_COMMAND_SECONDS,
                check=True,
            )
        except (OSError, subprocess.SubprocessError) as error:
            code = getattr(error, "returncode", None)
            self._on_failure(Cause.NOTIFY_FAILED.of(code=code) if code else Cause.NOTIFY_UNFINISHED.of())


def _of_the_files(before: View, view: View) -> Iterator[tuple[str, Text]]:
    offer, last = view.offer, before.offer
    if offer and not (last and last.link == offer.link):
        yield "files", _("A new test's files are there. Confirm that they are this specimen's.")
    if offer and offer.wrong_load and not (last and last.wrong_load):
        yield "deviation", _("The new test runs at another load than this specimen's.")


def _alert(entry: events.Entry, view: View) -> tuple[str, Text] | None:
    """An event's kind of alert and its message. That holds no user's text, since a script may hand it to a shell."""
    match event := entry.event:
        case events.Ended() if entry.who == MACHINE:
            if event.result.outcome == "failure":
                ended = _(
                    "Specimen {specimen}: failure at {cycles} cycles.",
                    specimen=event.specimen,
                    cycles=event.result.cycles,
                )
            else:
                ended = _(
                    "Specimen {specimen}: run-out at {cycles} cycles.",
                    specimen=event.specimen,
                    cycles=event.result.cycles,
                )
            doubt = _("Its load is in doubt.") if view.record.specimens[event.specimen - 1].undecided else None
            loaded = _("It is still under its mean load.") if view.still_loaded else None
            return "end", sentences(ended, doubt, loaded, _("The plan is complete.") if view.record.complete else None)
        case events.StopAsked() if view.follows_files and entry.who == PROGRAM:
            return "stop", _("The test must be stopped in the machine's own program.")
        case events.Doubted(of_load=True) if view.stage is Stage.RUNNING:
            return "deviation", _("Specimen {specimen} is running out of tolerance.", specimen=event.specimen)
        case events.Interrupted():
            return "trip", _(
                "Specimen {specimen} is interrupted at {cycles} cycles, and needs a decision.",
                specimen=event.specimen,
                cycles=event.cycles,
            )
        case events.Stopped() if view.crack_due:
            return "hold", _("Specimen {specimen} is held for a crack reading.", specimen=event.specimen)
        case events.LinkLost() if view.stage.live:
            return "link", _("The link to the machine is lost.")
        case events.Noticed() if event.specimen:
            return "deviation", _("Specimen {specimen} is running out of tolerance.", specimen=event.specimen)
    return None
