"""A campaign without the screen: it prints what happens, asks its questions on standard input, and takes orders."""

import sys
import time
from pathlib import Path

from labstair import present
from labstair.base import LabstairError, _, explanation, sentences
from labstair.campaign import Cause
from labstair.cli._printer import at_station
from labstair.cli._questions import Questions
from labstair.cli._talk import FIRST_LINK_PATIENCE, TICK, ClosedError, OvertakenError, Talk
from labstair.cli._typed import HELP, is_order, order_from, split_order
from labstair.control import Runner, RunOptions, StationRunner, running
from labstair.machine import LinkError


def run_headless(path: Path, options: RunOptions) -> Runner:
    """Run a campaign until it is complete or is left. Returns its runner, closed."""
    with running(path, options) as runner:
        try:
            _Console(runner).follow()
        except ClosedError:
            pass
        except KeyboardInterrupt:
            # The operator of a followed machine would be told to stop a sound test.
            runner.stop(Cause.CTRL_C.of(), [each for each in runner.stations if not each.view.follows_files])
            runner.close(Cause.CTRL_C.of(), stop=True)
        except OSError:
            runner.close(Cause.OUTPUT_CLOSED.of())
    return runner


class _Console:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._talk = Talk(runner)
        self._left_waiting: set[StationRunner] = set()  # with a question, after the input has ended

    def follow(self) -> None:
        runner = self._runner
        if all(each.view.follows_files for each in runner.stations):
            keys = _("labstair only reads files, and cannot stop the machine. Ctrl+C quits; /help lists more.")
        elif len(runner.stations) > 1:
            keys = _("Ctrl+C stops every machine and quits; /help lists more.")
        else:
            keys = _("Ctrl+C stops the machine and quits; /help lists more.")
        self._talk.say(sentences(f"{runner.record.plan.material}, {runner.path.name}.", keys))
        while not runner.exit.done():
            self._talk.printer.catch_up()
            if runner.record.complete and not is_order(self._talk.typed.peek(), free_text=True):
                self._talk.printer.catch_up()
                self._offer_to_unload()
                runner.close(Cause.PLAN_COMPLETE.of())
                return
            self._check_first_link()
            if self._none_can_go_on():
                runner.close(Cause.NO_STATION_CAN_GO_ON.of())
            try:
                self._converse()
            except LabstairError as refusal:
                self._talk.say(explanation(refusal))
            except OvertakenError:
                pass
            time.sleep(TICK)

    def _offer_to_unload(self) -> None:
        """Before the run ends, and only where a person is there: a script has no answer for it."""
        for station in self._runner.stations:
            if station.view.still_loaded and sys.stdin.isatty() and not self._runner.automatic:
                try:
                    Questions(self._talk, station).unload()
                except LabstairError as refusal:
                    self._talk.say(explanation(refusal))
                except OvertakenError:
                    pass

    def _check_first_link(self) -> None:
        """End with the error if no station has connected. A silent line is given a few seconds."""
        faults = [each.never_connected for each in self._runner.stations]
        can_swap = any(each.view.swapped_with for each in self._runner.stations) and self._talk.typed.peek() != ""
        if faults[0] and all(faults) and not can_swap:
            patient = isinstance(faults[0], LinkError) and time.monotonic() - self._talk.began <= FIRST_LINK_PATIENCE
            if not patient:
                raise faults[0]

    def _none_can_go_on(self) -> bool:
        views = [each.view for each in self._runner.stations]
        watched = [each for each in views if not each.ended]
        return len(watched) < len(views) and not any(each.record.current or each.can_mount for each in watched)

    def _converse(self) -> None:
        """Obey the orders that are waiting, and then ask the first station's question, if any has one."""
        self._obey_orders()
        connecting = any(not (each.view.identity or each.view.link_fault) for each in self._runner.stations)
        if connecting and time.monotonic() - self._talk.began <= FIRST_LINK_PATIENCE:
            return  # so that the stations ask in their order, and a script's answers reach the right ones
        preferred = self._talk.addressed
        waiting = [each for each in (preferred, *self._runner.stations) if self._talk.has_question(each)]
        if not waiting or (self._talk.typed.peek() == "" and self._talk.others_need_watching()):
            self._mind_the_input(waiting)
            return
        station = waiting[0]
        if obstacle := station.autopilot_obstacle:
            self._talk.say(at_station(station.view, obstacle))
        Questions(self._talk, station).ask_what_is_due()
        self._talk.asked_for = None

    def _mind_the_input(self, waiting: list[StationRunner]) -> None:
        """While no question is open: end if nothing more can happen, and pass over a line that answers nothing."""
        line, views = self._talk.typed.peek(), [each.view for each in self._runner.stations]
        all_by_hand = all(each.manual and each.connected for each in views)
        for station in (each for each in waiting if each not in self._left_waiting):
            self._left_waiting.add(station)
            ended = _("A person must answer here, and the input has ended. The other stations go on.")
            self._talk.say(at_station(station.view, ended))
        if line == "" and not self._runner.automatic:
            watching = any(map(self._talk.has_something_to_watch, self._runner.stations))
            if all_by_hand:
                self._talk.ask(self._talk.addressed, _("Type /station and its name when a specimen has ended"))
            elif not (watching or self._runner.record.complete):
                self._talk.leave_for_want_of_input()
        elif line and not is_order(line, free_text=True) and (all_by_hand or sys.stdin.isatty()):
            # Kept, it would stand in the way of /stop, and answer a question that nobody has read.
            self._talk.typed.take()
            self._talk.say_all(HELP if is_order(line) else [_("No question is open. /help lists what can be typed.")])

    def _obey_orders(self) -> None:
        # A line such as /1 may be the name of the next specimen, so it waits for its question.
        while is_order(self._talk.typed.peek(), free_text=True):
            word, rest = split_order(self._talk.typed.take())
            if word == "station":
                self._talk.turn_to(rest)
                return
            station = self._talk.addressed
            if word == "stop":
                self._talk.stop(rest)
            elif word == "files":
                self._talk.wait(station.name_files(Path(rest.strip(' "'))))
            elif word == "swap":
                swapped = (each for each in self._runner.stations if each.view.swapped_with)
                self._talk.wait(next(swapped, station).swap_ports())
            elif word == "result":
                Questions(self._talk, station).enter_result()
            elif word == "unload":
                Questions(self._talk, station).unload()
            elif make := order_from(word, rest):
                if word in ("correct", "decide"):
                    record = station.view.record
                    self._talk.say_all(present.effect_lines(record, make(record)))
                self._talk.wait(station.enter(make))
            else:
                self._talk.say_all(HELP)
