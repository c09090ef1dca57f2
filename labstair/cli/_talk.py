"""The conversation of a headless run: who has a question, whose turn it is, and the wait for an answer."""

import sys
import time
from collections.abc import Callable, Iterable
from concurrent import futures
from concurrent.futures import Future

import click

from labstair.base import Hint, LabstairError, Setting, Text, _, listed, sentences
from labstair.campaign import Cause, station_named
from labstair.cli._printer import Printer, at_station
from labstair.cli._typed import HELP, Typed, is_order, split_order
from labstair.control import Runner, Stage, StationRunner, View

TICK = 0.05
FIRST_LINK_PATIENCE = 5.0


class ClosedError(Exception):
    """The runner ended while a question was open."""


class OvertakenError(Exception):
    """An order was typed in place of an answer, so the question may no longer be the right one."""


class Talk:
    def __init__(self, runner: Runner) -> None:
        self.runner = runner
        self.printer = Printer(runner)
        self.typed = Typed()
        self.began = time.monotonic()
        self.picked: StationRunner | None = None  # by /station. Orders are for it, until a question is answered
        self.asked_for: StationRunner | None = None  # likewise; it may ask one question that would otherwise wait
        self.motors_kept_on: set[int] = set()  # the empty stations that have asked whether to stop their motor
        self._station = runner.stations[0]  # that the last question was about

    @property
    def addressed(self) -> StationRunner:
        """The station that an order is for."""
        return self.picked or self._station

    def say(self, text: Text) -> None:
        self.printer.say(text)

    def has_something_to_watch(self, station: StationRunner) -> bool:
        """Whether a station may yet bring news with nobody to answer: its machine moves, or may yet be heard from."""
        view = station.view
        if view.ended:
            return False
        awaited = not view.link_fault or time.monotonic() - self.began <= 2 * FIRST_LINK_PATIENCE
        may_move = view.stage.live or view.stage is Stage.PREPARING
        return (not view.identity and awaited) or view.stray_motion or (may_move and not view.manual)

    def has_question(self, station: StationRunner) -> bool:
        view = station.view
        if view.ended or not view.connected:
            return False
        if view.offer and station.needs_an_operator:
            return True
        if not station.needs_an_operator:
            return view.can_mount and view.record.held
        asked_for = station is self.asked_for
        if view.can_mount:
            return asked_for or not self._is_set_aside(view)
        if view.manual and view.stage.live:
            # A machine worked by hand runs for days, in which the others must not wait.
            return asked_for or not view.name or view.stage is Stage.STOPPING
        return view.stage.resumable and (asked_for or not view.waits_for_the_others) and not view.turns_for_others

    def _is_set_aside(self, view: View) -> bool:
        """Whether an empty station waits until somebody turns to it, or until its motor has stopped."""
        if view.turns_for_others:
            stopping = bool(view.motor and view.motor.stopping)
            return stopping or view.record.held or view.record.station in self.motors_kept_on
        self.motors_kept_on.discard(view.record.station)
        return bool(view.name and view.record.held and not self.runner.automatic)

    def others_need_watching(self) -> bool:
        """Whether a station that asks nothing may yet bring news, so that one which does must not end the run."""
        return any(self.has_something_to_watch(each) and not self.has_question(each) for each in self.runner.stations)

    def turn_to(self, name: str) -> None:
        number = station_named(self.runner.record, name.strip())
        found = next((each for each in self.runner.stations if each.view.record.station == number), None)
        if not found:
            raise LabstairError(_("Station {name} is retired.", name=name.strip()))
        self.picked = self.asked_for = found

    def stop(self, which: str) -> None:
        """Stop the station that is named, or all. Any other words are passed over, since a stop must not be refused."""
        stations, name = self.runner.stations, which.strip().casefold()
        named = [each for each in stations if name and each.view.name.casefold() == name]
        if name == "all" and not named:
            self.runner.stop(Cause.PAUSED_BY_OPERATOR.of())
            return
        station = named[0] if named else self.addressed
        view = station.view
        station.stop(Cause.PAUSED_BY_OPERATOR.of())
        with_it = view.motor.running if view.motor else ()
        if view.motor and with_it:
            self.printer.say(at_station(view, view.motor.on_stopping))
        going_on = [each.view.name for each in stations if each is not station and each.view.stage.live]
        if going_on := [each for each in going_on if each not in with_it]:
            only = _("The stop is for station {name}. Still running: {names}.", name=view.name, names=listed(going_on))
            self.printer.say(sentences(only, _("/stop all stops every one.")))

    def ask(
        self,
        station: StationRunner,
        question: Text,
        default: str = "",
        free_text: bool = False,
        while_true: Callable[[View], bool] | None = None,
    ) -> str:
        """The next line that is typed, or the default for an empty one. The other stations go on meanwhile.

        The question is withdrawn once `while_true` no longer holds for its station.
        """
        self._station = station
        answer = self._await_line(at_station(station.view, question), default, while_true)
        if is_order(answer, free_text):
            if not sys.stdin.isatty():
                click.echo()
            if not is_order(answer, free_text=True):
                self.typed.take()
                self.say_all(HELP)
            raise OvertakenError
        if not answer:
            click.echo()
            if self.others_need_watching():
                raise OvertakenError
            self.leave_for_want_of_input()
        self.picked = None  # whoever answers has turned to this station
        return self.typed.take().strip() or default

    def _await_line(self, question: Text, default: str, while_true: Callable[[View], bool] | None) -> str:
        """Ask, and ask again below any news, until there is a line or the input has ended."""
        asked = False
        while True:
            if while_true and not while_true(self._station.view):
                click.echo()
                raise OvertakenError
            if not asked or self.printer.has_news:
                if asked:
                    click.echo()
                asked = True
                self.printer.catch_up()
                self.printer.prompt(question, default)
            if (line := self.typed.peek()) is not None:
                return line
            if self.runner.exit.done():
                raise ClosedError
            time.sleep(TICK)

    def wait(self, done: Future[None]) -> None:
        while not futures.wait([done], TICK).done:
            # A script's next line waits its turn. A person's stop does not, nor any while the file is held up.
            line = self.typed.peek()
            urgent = sys.stdin.isatty() or self._station.is_behind
            if urgent and line and is_order(line) and (word := split_order(line)[0]) in ("stop", "station"):
                rest = split_order(self.typed.take())[1]
                if word == "stop":
                    self.stop(rest)
                else:
                    self.turn_to(rest)
        done.result()
        self.printer.catch_up()

    def say_all(self, lines: Iterable[Text]) -> None:
        for line in lines:
            self.printer.say(line)

    def leave_for_want_of_input(self) -> None:
        instead = Hint(_("A simulator can run without one."), Setting("auto_mount"))
        cause = _("A person must answer here, and the input has ended.")
        self.printer.say(sentences(cause, None if self.runner.automatic else instead))
        self.leave(Cause.INPUT_ENDED)

    def leave(self, cause: Cause) -> None:
        self.runner.close(cause.of())
        raise ClosedError
