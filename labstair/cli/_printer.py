"""What a headless run prints: each event as a line, alarms, and a line of progress."""

import shutil
import sys
import time

import click

from labstair import present
from labstair.analysis import series_of, strength
from labstair.base import Numerals, Text, _, joined, labelled, sentences
from labstair.campaign import events, pair_text
from labstair.cli._output import words
from labstair.cli._typed import HOW_TO_DECIDE
from labstair.control import Runner, StationRunner, View

_LOGGED_PROGRESS_SECONDS = 60.0
_DRAWN_PROGRESS_SECONDS = 0.25
_QUIET = (events.Opened, events.Confirmed, events.Prepared, events.Started)


class Printer:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._told = len(runner.record.trail)  # how many events have been printed
        self._alarms: dict[int, Text] = {}  # the last one of each station
        self._hand_starts: set[str] = set()  # the jobs for which the operator has been asked
        self._advice: list[Text] = []  # as last given, so that it is not repeated
        self._rung = 0
        self._line_open = False
        self._progress_at = 0.0

    def say(self, text: Text) -> None:
        self._clear_line()
        click.echo(self._marked(text))

    def prompt(self, question: Text, default: str) -> None:
        """Print a question, and leave its line open for the answer."""
        self._clear_line()
        click.echo(words(question) + (f" [{words(default)}]: " if default else ": "), nl=False)

    @property
    def has_news(self) -> bool:
        """Whether there is an event or an alarm that has not been printed."""
        views = (each.view for each in self._runner.stations)
        alarms = any(each.alarm and each.alarm != self._alarms.get(each.record.station) for each in views)
        return alarms or self._told != len(self._runner.record.trail)

    def catch_up(self) -> None:
        """Print whatever has happened since the last call."""
        self._tell_events()
        if self._rung != (rung := self._runner.alerts) and sys.stdout.isatty():
            self._rung = rung
            click.echo("\a", nl=False)
        for station in self._runner.stations:
            self._tell_alarm(station)
            self._ask_for_a_hand(station.view)
        self._tell_progress()

    def _tell_events(self) -> None:
        record = self._runner.record
        news, self._told = record.trail[self._told :], len(record.trail)
        for entry in news:
            if not isinstance(entry.event, _QUIET):
                self.say(
                    joined("  ", (Numerals(f"{entry.at.astimezone():%Y-%m-%d %H:%M:%S}"), record.line(entry.event)))
                )
        ended = record.plan.specimens and any(isinstance(entry.event, events.Ended) for entry in news)
        if ended:
            self._tell_result(strength.analyse_strength(series_of(record)))

    def _tell_result(self, analysis: "strength.StrengthAnalysis") -> None:
        advised, self._advice = self._advice, present.advice_lines(analysis)
        for line in (present.result_line(analysis), *(each for each in self._advice if each not in advised)):
            if line:
                self.say(f"  {words(line)}")

    def _tell_alarm(self, station: StationRunner) -> None:
        view = station.view
        is_new = view.alarm and view.alarm != self._alarms.get(view.record.station)
        # If the only station has never connected, the run ends with that error instead.
        if is_new and (view.name or not station.never_connected):
            self.say(at_station(view, view.alarm))
            if view.undecided:
                self.say(HOW_TO_DECIDE)
            elif view.swapped_with:
                self.say(_("Type /swap to do that now."))
            elif view.alarm == view.still_loaded:
                self.say(_("Type /unload to have the frame do that."))
        self._alarms[view.record.station] = view.alarm

    def _ask_for_a_hand(self, view: View) -> None:
        if view.awaits_hand_start and not view.follows_files and view.progress.token not in self._hand_starts:
            self._hand_starts.add(view.progress.token)
            self.say(at_station(view, _("Press the machine's own start button now.")))

    def _tell_progress(self) -> None:
        views = [each.view for each in self._runner.stations]
        counting = [each for each in views if each.stage.live and not each.manual and each.record.current]
        now, terminal = time.monotonic(), sys.stdout.isatty()
        if not counting or now - self._progress_at < (
            _DRAWN_PROGRESS_SECONDS if terminal else _LOGGED_PROGRESS_SECONDS
        ):
            return
        self._progress_at = now
        if counting[0].name:
            text = labelled(_("Stations"), ", ".join(f"{each.name} {each.fraction:.0%}" for each in counting))
        else:
            text = _progress_alone(counting[0])
        if terminal:
            width = shutil.get_terminal_size().columns - 1
            click.echo("\r" + self._marked(text)[:width].ljust(width), nl=False)
            self._line_open = True
        else:
            self.say(text)

    def _clear_line(self) -> None:
        if self._line_open:
            click.echo("\r" + " " * (shutil.get_terminal_size().columns - 1) + "\r", nl=False)
            self._line_open = False

    def _marked(self, text: Text) -> str:
        return words(sentences(_("[SIMULATED]"), text) if self._runner.record.simulated else text)


def at_station(view: View, text: Text) -> Text:
    """A text under its station's name, where there are several."""
    return sentences(f"[{view.name}]", text) if view.name else text


def _progress_alone(view: View) -> Text:
    record = view.record
    assert record.current
    count = _(
        "{name} ({number} of {planned}) {cycles:,} cycles, {fraction:.0%}",
        name=record.current.mounting.name,
        number=len(record.valid) + 1,
        planned=record.planned,
        cycles=view.cycles,
        fraction=view.fraction,
    )
    left = _("at most {time} left", time=view.time_left) if view.time_left else None
    load = view.load
    measured = pair_text(load.amplitude / 1000, (load.mean or 0) / 1000, "kN") if load and load.amplitude else None
    return sentences(view.headline, joined(", ", (count, left, measured if view.follows_files else None)))
