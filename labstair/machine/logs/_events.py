"""The event logs of WaveMatrix and MTS 793. They say when a test began and stopped, and never what became of it."""

import math
import re
from dataclasses import dataclass, field
from typing import Literal

from labstair.base import decode, printable

Ending = Literal["completed", "stopped", "limit"]
_MOST_QUOTED, _LONGEST_QUOTE = 3, 120


@dataclass
class LoggedRun:
    """One run of a test, from a count of zero."""

    begun: str  # as the log writes it
    cycles: int | None = None  # when it last came to rest
    at_rest: bool = False
    was_reset: bool = False
    status: Ending | None = None  # how the program says that it stopped
    limit_tripped: bool = False
    quotes: list[str] = field(default_factory=list)  # the log's own words on why it stopped

    @property
    def ending(self) -> Ending | None:
        """A program may call a test done after a limit has tripped."""
        return "limit" if self.limit_tripped and (self.at_rest or self.status) else self.status

    def quote(self, words: str) -> None:
        words = printable(words)[:_LONGEST_QUOTE].rstrip(".")
        if words not in self.quotes:
            self.quotes = [*self.quotes, words][-_MOST_QUOTED:]

    def go_on(self) -> None:
        self.at_rest, self.status, self.limit_tripped, self.quotes = False, None, False, []


class EventLog:
    """A test with no log."""

    def __init__(self) -> None:
        self.runs: list[LoggedRun] = []
        self.serial = ""
        self.hashes: dict[str, str] = {}  # SHA-256 by file name, as the program worked them out
        self.foreign = False  # it has entries in a language that is not known here

    def add(self, lines: bytes) -> None:
        for line in decode(lines)[0].split("\n") if lines else ():
            self._take(line[:2000])

    def _take(self, line: str) -> None:
        raise NotImplementedError


# The names of the project and the test can hold commas, and so can the text.
WAVEMATRIX_LINE = re.compile(r"([\d./ -]{6,14})[,;]([^,;]{4,20})[,;].*?[,;].*?[,;](6[02]\d{3}|880\d{3,4})[,;](.*)")
_LAST_NUMBER = re.compile(r"[,;](\d{1,13})(?:[.,](\d+))?[,;\s]*$")
_STATUSES: dict[str, Ending] = {"60200": "completed", "60201": "stopped", "60205": "stopped"}


class WaveMatrixLog(EventLog):
    """It is read by its codes, whatever its language."""

    def _take(self, line: str) -> None:
        if not (found := WAVEMATRIX_LINE.match(line)):
            return
        date, time, code, text = found.groups()
        values = [each.strip() for each in re.split("[,;]", text) if each.strip()]
        if code == "60110" and len(values) > 1:
            self.serial = printable(values[-1])[:60]
        elif code == "60110":
            self.runs.append(LoggedRun(f"{date} {time}"))
        elif code == "62000" and len(values) > 2:
            self.hashes[re.split(r"[\\/]", ",".join(values[1:-1]))[-1]] = values[-1].replace("-", "").lower()
        elif self.runs:
            _in_a_wavematrix_run(self.runs[-1], code, text, values[-1] if values else code)


def _in_a_wavematrix_run(run: LoggedRun, code: str, text: str, last_words: str) -> None:
    if code == "60113":
        run.go_on()
    elif code in ("60111", "60112"):
        run.at_rest = True
    elif code in _STATUSES:
        run.at_rest, run.status = True, _STATUSES[code]
        run.quote(last_words)
    elif code == "60103" and run.at_rest:  # closed while paused
        run.status = run.status or "stopped"
    elif code == "60121" and (count := _LAST_NUMBER.search(text)):
        # There is a line for each axis. A test of 1,000 cycles ends at 999.5.
        run.cycles = max(run.cycles or 0, math.ceil(float(f"{count[1]}.{count[2] or 0}")))
    elif code.startswith("880") and not (run.at_rest and run.status == "completed"):
        run.limit_tripped |= code == "8800120"
        run.quote(text.strip(",; "))


MTS_ENTRY = re.compile(r'\(([\d./: APM-]{12,26})\) +(\w+) +\[([^\]]{1,60})\] +"(.*)')
_COUNTER = re.compile(r"\s.* - +(\d{1,13}) +(\w+)")
_MTS_EVENTS = {
    "begun": ("procedure beginning", "prozedur beginnt"),  # data
    "resumed": ("exiting stopped", "stopp wird verlassen", "running", "läuft"),  # data
    "reset": ("procedure reset", "prozedur zurücksetzen"),  # data
    "done": ("procedure done", "prozedur fertig"),  # data
    "interlocked": ("procedure interlocked", "prozedurverriegelung"),  # data
    "stopped": ("stopped", "angehalten"),
    "slowing": ("entering", "übergang", "hold", "exiting"),
}


class MtsLog(EventLog):
    """In a language that is not known, only its counters and its limits are understood."""

    def __init__(self) -> None:
        super().__init__()
        self._of_the_runtime = False  # the last entry, which may go on for some lines

    def _take(self, line: str) -> None:
        if entry := MTS_ENTRY.match(line):
            time, severity, source, text = entry.groups()
            self._of_the_runtime = source.lower() == "mpt runtime"  # data
            if self._of_the_runtime:
                self._happened(time, text.rstrip('" '), has_more_lines=not text.rstrip().endswith('"'))
            elif "data limit" in source.lower() and self.runs:  # data
                _limit(self.runs[-1], severity, text.rstrip('" '))
        elif self._of_the_runtime and self.runs and (counter := _COUNTER.match(line)):
            run, per_cycle = self.runs[-1], 2 if counter[2].lower().startswith("segm") else 1
            run.cycles = max(run.cycles or 0, int(counter[1]) // per_cycle)  # there is one for each channel
            run.at_rest, run.status = True, run.status or "stopped"

    def _happened(self, time: str, text: str, has_more_lines: bool) -> None:
        event = next((name for name, words in _MTS_EVENTS.items() if text.lower().startswith(words)), None)
        self.foreign |= event is None and not self.runs
        if event == "begun" or not self.runs or (event == "resumed" and self.runs[-1].was_reset):
            self.runs.append(LoggedRun(time))
        run = self.runs[-1]
        if run.at_rest and (event == "resumed" or (self.foreign and not has_more_lines)):
            run.go_on()
        elif event == "reset":
            run.was_reset, run.at_rest, run.status = True, True, run.status or "stopped"
        elif event == "done":
            run.status = "completed"
            run.quote(text)
        elif event == "interlocked":
            run.limit_tripped = True
            run.quote(text)
        elif event == "stopped" and not has_more_lines:
            run.at_rest, run.status = True, run.status or "stopped"


def _limit(run: LoggedRun, severity: str, text: str) -> None:
    names_a_signal = "'" in text
    run.limit_tripped |= names_a_signal or severity != "Information"  # data
    if names_a_signal or not run.quotes:
        run.quote(text)
