"""A campaign without the screen: it prints what happens, asks its questions on standard input, and takes orders."""

import sys
import time
from collections.abc import Callable, Iterable
from concurrent import futures
from concurrent.futures import Future
from pathlib import Path

import click

from labstair import present
from labstair.base import (
    FieldError,
    Hint,
    LabstairError,
    Setting,
    Text,
    _,
    explanation,
    figure,
    joined,
    labelled,
    listed,
    sentences,
)
from labstair.campaign import Cause, Record, actions, events, piece_to_retest, station_named
from labstair.cli._printer import Printer, at_station
from labstair.cli._typed import HELP, Typed, is_order, order_from, split_order
from labstair.control import Offer, Runner, RunOptions, Stage, StationRunner, View, running
from labstair.machine import LinkError

_FIRST_LINK_PATIENCE = 5.0
_TICK = 0.05


class _Closed(Exception):
    """The runner ended while a question was open."""


class _Overtaken(Exception):
    """An order was typed in place of an answer, so the question may no longer be the right one."""


def run_headless(path: Path, options: RunOptions) -> Runner:
    """Run a campaign until it is complete or is left. Returns its runner, closed."""
    with running(path, options) as runner:
        try:
            _Console(runner).follow()
        except _Closed:
            pass
        except KeyboardInterrupt:
            for station in runner.stations:
                if not station.view.follows_files:  # whose operator would be told to stop a sound test
                    station.stop(Cause.CTRL_C.of())
            runner.close(Cause.CTRL_C.of(), stop=True)
        except OSError:
            runner.close(Cause.OUTPUT_CLOSED.of())
    return runner


class _Console:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._station = runner.stations[0]  # that the question is about
        self._picked: StationRunner | None = None  # by /station. Orders are for it, until a question is answered
        self._asked_for: StationRunner | None = None  # likewise; it may ask one question that would otherwise wait
        self._motor_kept_on: set[int] = set()  # the empty stations that have asked to stop their motor
        self._left_waiting: set[StationRunner] = set()  # with a question, after the input has ended
        self._printer = Printer(runner)
        self._typed = Typed()
        self._began = time.monotonic()

    def follow(self) -> None:
        runner = self._runner
        if all(each.view.follows_files for each in runner.stations):
            keys = _("labstair only reads files, and cannot stop the machine. Ctrl+C quits; /help lists more.")
        elif len(runner.stations) > 1:
            keys = _("Ctrl+C stops every machine and quits; /help lists more.")
        else:
            keys = _("Ctrl+C stops the machine and quits; /help lists more.")
        self._printer.say(sentences(f"{runner.record.plan.material}, {runner.path.name}.", keys))
        while not runner.exit.done():
            self._printer.catch_up()
            if runner.record.complete and not is_order(self._typed.peek(), free_text=True):
                self._printer.catch_up()
                self._offer_to_unload()
                runner.close(Cause.PLAN_COMPLETE.of())
                return
            self._check_first_link()
            if self._none_can_go_on():
                runner.close(Cause.NO_STATION_CAN_GO_ON.of())
            try:
                self._converse()
            except LabstairError as refusal:
                self._printer.say(explanation(refusal))
            except _Overtaken:
                pass
            time.sleep(_TICK)

    def _offer_to_unload(self) -> None:
        """Before the run ends, and only where a person is there: a script has no answer for it."""
        for station in self._runner.stations:
            if station.view.still_loaded and sys.stdin.isatty() and not self._runner.automatic:
                self._station = station
                try:
                    self._unload()
                except LabstairError as refusal:
                    self._printer.say(explanation(refusal))
                except _Overtaken:
                    pass

    def _check_first_link(self) -> None:
        """End with the error if no station has connected. A silent line is given a few seconds."""
        faults = [each.never_connected for each in self._runner.stations]
        if faults[0] and all(faults):
            patient = isinstance(faults[0], LinkError) and time.monotonic() - self._began <= _FIRST_LINK_PATIENCE
            if not patient:
                raise faults[0]

    def _none_can_go_on(self) -> bool:
        views = [each.view for each in self._runner.stations]
        watched = [each for each in views if not each.ended]
        return len(watched) < len(views) and not any(each.record.current or each.can_mount for each in watched)

    def _converse(self) -> None:
        """Obey the orders that are waiting, and then ask the first station's question, if any has one."""
        self._obey_orders()
        preferred = self._picked or self._station
        waiting = [each for each in (preferred, *self._runner.stations) if self._has_question(each)]
        if not waiting or (self._typed.peek() == "" and self._others_need_watching()):
            self._mind_the_input(waiting)
            return
        self._station = waiting[0]
        if obstacle := self._station.autopilot_obstacle:
            self._printer.say(at_station(self._station.view, obstacle))
        self._ask_what_is_due(self._station.view)
        self._asked_for = None

    def _has_question(self, station: StationRunner) -> bool:
        view = station.view
        if view.ended or not view.connected:
            return False
        if view.offer and station.needs_an_operator:
            return True
        if not station.needs_an_operator:
            return view.can_mount and view.record.held
        asked_for = station is self._asked_for
        if view.can_mount:
            return asked_for or not self._is_set_aside(view)
        if view.manual and view.stage.live:
            # A machine worked by hand runs for days, in which the others must not wait.
            return asked_for or not view.name or view.stage is Stage.STOPPING
        return view.stage.resumable and (asked_for or not view.waits_for_the_others) and not view.turns_for_others

    def _is_set_aside(self, view: View) -> bool:
        """Whether an empty station waits until somebody turns to it, or until its motor has stopped."""
        if view.turns_for_others:
            return view.record.held or view.record.station in self._motor_kept_on
        self._motor_kept_on.discard(view.record.station)
        return bool(view.name and view.record.held and not self._runner.automatic)

    def _others_need_watching(self) -> bool:
        """Whether a station that asks nothing may yet bring news, so that one which does must not end the run."""
        return any(_has_something_to_watch(each) and not self._has_question(each) for each in self._runner.stations)

    def _mind_the_input(self, waiting: list[StationRunner]) -> None:
        """While no question is open: end if nothing more can happen, and pass over a line that answers nothing."""
        line, views = self._typed.peek(), [each.view for each in self._runner.stations]
        all_by_hand = all(each.manual and each.connected for each in views)
        for station in (each for each in waiting if each not in self._left_waiting):
            self._left_waiting.add(station)
            ended = _("A person must answer here, and the input has ended. The other stations go on.")
            self._printer.say(at_station(station.view, ended))
        if line == "" and not self._runner.automatic:
            if all_by_hand:
                self._ask(_("Type /station and its name when a specimen has ended"))
            elif not any(map(_has_something_to_watch, self._runner.stations)) and not self._runner.record.complete:
                self._leave_for_want_of_input()
        elif line and not is_order(line, free_text=True) and (all_by_hand or sys.stdin.isatty()):
            # Kept, it would stand in the way of /stop, and answer a question that nobody has read.
            self._typed.take()
            self._say_all(HELP if is_order(line) else [_("No question is open. /help lists what can be typed.")])

    def _ask_what_is_due(self, view: View) -> None:
        if view.can_mount and view.record.held:
            self._lift_pause()
        elif view.can_mount and view.turns_for_others:
            self._stop_the_motor(view)
        elif view.can_mount:
            self._mount()
        elif view.offer:
            self._confirm_files(view.offer)
        elif view.crack_due and (crack := view.record.terms.plan.crack):
            length = self._ask(sentences(crack.prompt, _("Length in mm (0 for none)")))
            reading = {"length": length, "cycles": str(view.cycles)}
            self._wait(self._station.enter(lambda record: actions.measure(record, reading)))
        elif view.stage.resumable:
            self._decide()
        elif view.stage is Stage.STOPPING:
            count = {"cycles": self._ask(_("Stop the machine by hand. Cycles on its counter (or blank)"))}
            self._wait(self._station.enter(lambda record: actions.stopped(record, count)))
        elif view.stage is Stage.RUNNING:
            self._enter_result()

    def _obey_orders(self) -> None:
        # A line such as /1 may be the name of the next specimen, so it waits for its question.
        while is_order(self._typed.peek(), free_text=True):
            word, rest = split_order(self._typed.take())
            if word == "station":
                self._picked = self._asked_for = self._named(rest)
                return
            station = self._picked or self._station
            if word == "stop":
                self._stop(rest)
            elif word == "files":
                self._wait(station.name_files(Path(rest.strip(' "'))))
            elif word == "swap":
                self._wait(
                    next((each for each in self._runner.stations if each.view.swapped_with), station).swap_ports()
                )
            elif word in ("result", "unload"):
                self._station = station
                (self._enter_result if word == "result" else self._unload)()
            elif make := order_from(word, rest):
                if word in ("correct", "decide"):
                    record = station.view.record
                    self._say_all(present.effect_lines(record, make(record)))
                self._wait(station.enter(make))
            else:
                self._say_all(HELP)

    def _named(self, name: str) -> StationRunner:
        number = station_named(self._runner.record, name.strip())
        found = next((each for each in self._runner.stations if each.view.record.station == number), None)
        if not found:
            raise LabstairError(_("Station {name} is retired.", name=name.strip()))
        return found

    def _stop(self, which: str) -> None:
        """Stop the station that is named, or all. Any other words are passed over, since a stop must not be refused."""
        stations, name = self._runner.stations, which.strip().casefold()
        named = [each for each in stations if name and each.view.name.casefold() == name]
        if name == "all" and not named:
            self._runner.stop(Cause.PAUSED_BY_OPERATOR.of())
            return
        station = named[0] if named else self._picked or self._station
        view = station.view
        station.stop(Cause.PAUSED_BY_OPERATOR.of())
        with_it = view.motor.running if view.motor else ()
        if view.motor and with_it:
            self._printer.say(at_station(view, view.motor.on_stopping))
        going_on = [each.view.name for each in stations if each is not station and each.view.stage.live]
        if going_on := [each for each in going_on if each not in with_it]:
            only = _("The stop is for station {name}. Still running: {names}.", name=view.name, names=listed(going_on))
            self._printer.say(sentences(only, _("/stop all stops every one.")))

    def _unload(self) -> None:
        if not self._station.view.still_loaded:
            raise LabstairError(_("No specimen that has ended here is known to be under load."))
        if self._confirmed(_("The frame ramps to no load, and so moves. Unload it?")):
            self._wait(self._station.unload())

    def _stop_the_motor(self, view: View) -> None:
        assert view.motor
        question = sentences(view.motor.on_stopping, _("Stop the motor, to mount a specimen here?"))
        self._motor_kept_on.add(view.record.station)  # also while it slows down
        try:
            if self._confirmed(question, while_true=lambda now: now.turns_for_others):
                self._station.stop(Cause.CHANGING_A_SPECIMEN.of())
        except _Overtaken:
            self._motor_kept_on.discard(view.record.station)
            raise

    def _start_or_wait(self, question: Text) -> str | None:
        """Ask whether to start. Returns start, or wait for a specimen that is only readied for its shared motor."""
        if not (motor := self._station.view.motor):
            return "start" if self._confirmed(question) else None
        choices = _("(wait/no)") if motor.undecided else _("(yes/no, or wait to start it with the others)")
        answer = self._ask(sentences(motor.on_starting, question, choices)).lower()
        return "start" if answer in ("y", "yes") else "wait" if answer in ("w", "wait") else None

    def _lift_pause(self) -> None:
        if self._runner.automatic or self._confirmed(_("It was paused before the next specimen. Go on?")):
            self._wait(self._station.enter(lambda __: events.Released()))
        elif not self._station.view.name:
            self._leave(Cause.PAUSE_KEPT)

    def _mount(self) -> None:
        view = self._station.view
        record, fixture = view.record, view.record.fixture
        self._printer.say(at_station(view, view.next_line))
        known = actions.nominal_values(record) if piece_to_retest(record) else {}
        values = {"name": self._ask(_("Specimen name"), actions.suggested_name(record), free_text=True)}
        for size in actions.size_fields(record):
            values[size.key] = self._ask(joined(", ", (size.label, size.unit)), known.get(size.key, ""))
        mounted = _mounted_at_the_planned_setting(record, values)
        load = fixture.load_at(mounted.mounting.setting, mounted.mounting.section)
        self._printer.say(sentences(fixture.instruction(load), fixture.effect(load)))
        if record.profile.load.set_by == "operator":
            question = labelled(fixture.quantity, _("really applied in {unit}", unit=record.profile.load.unit))
            values["setting"] = self._ask(question, figure(mounted.mounting.setting, 7))
            mounted = actions.mount(record, values)
        self._say_all(labelled(_("Check"), doubt) for doubt in actions.doubts(record, mounted))
        question = _("Have you started it?") if view.manual else _("Guards closed. Start the machine?")
        if view.follows_files:
            question = sentences(view.what_to_start, _("Follow it?"))
        self._say_all([at_station(view, labelled(_("It goes in"), view.spindle))] if view.spindle else [])
        if answer := self._start_or_wait(sentences(f"{mounted.mounting}, {fixture.pace}.", question)):
            self._wait(self._station.start(mounted, wait=answer == "wait"))

    def _confirm_files(self, offer: Offer) -> None:
        view = self._station.view
        self._say_all(at_station(view, labelled(*fact)) for fact in offer.facts)
        self._say_all(labelled(_("Check"), each) for each in (*offer.doubts, offer.wrong_load) if each)
        name = view.record.specimens[offer.link.specimen - 1].mounting.name
        confirmed = self._confirmed(_("Is this the test of {name}?", name=name))
        self._wait((self._station.confirm_files if confirmed else self._station.decline_files)(offer))

    def _decide(self) -> None:
        """Ask what becomes of a specimen that is at rest with no result."""
        view = self._station.view
        self._say_all(actions.machine_doubts(view.record))
        can_count = view.stage is Stage.INTERRUPTED
        question: Text
        if can_count:
            question = _(
                "Type resume (the machine will move), result or quit; or count, if it has not had {cycles:,} cycles",
                cycles=view.cycles,
            )
        else:
            question = _("Type resume (the machine will move), result or quit")
        if view.follows_files:
            question = _("Type result, resume (then start it in its program) or quit")
            if can_count:
                question = _(
                    "It has had {cycles:,} cycles. Type result, resume (then start it in its program), count (to "
                    "correct that) or quit",
                    cycles=view.cycles,
                )
        if view.motor:
            question = sentences(view.motor.on_starting, _("Type wait to have it start with the others."), question)
        # Its program, or a start at another station, may run it meanwhile.
        unchanged = (lambda now: now.stage is view.stage) if view.follows_files or view.motor else None
        choice = self._ask(question, while_true=unchanged).lower()
        if choice == "resume" or (choice == "wait" and view.motor):
            self._wait(self._station.resume(wait=choice == "wait"))
        elif choice == "result":
            self._enter_result()
        elif choice == "count" and can_count:
            values = {"cycles": self._ask(_("Cycles that the specimen has had in all"))}
            self._wait(self._station.enter(lambda record: actions.recount(record, values)))
        elif choice == "quit":
            self._leave(Cause.OPERATOR_QUIT)

    def _enter_result(self) -> None:
        shown = self._station.view.result_to_confirm
        outcome = self._ask(_("Outcome, when it has ended (failure, runout or invalid)"), shown.get("outcome", ""))
        values = {"outcome": actions.OUTCOME.read(outcome)}
        values["cycles"] = shown["cycles"] if shown.get("outcome") == values["outcome"] else ""
        if "outcome" not in shown and values["outcome"] != "runout":
            values["cycles"] = shown.get("cycles", "")
        if values["outcome"] == "failure":
            values["cycles"] = self._ask(_("Cycles at the failure"), values["cycles"])
        if values["outcome"] == "invalid":
            values["reason"] = self._ask(_("Why it is invalid"), free_text=True)
        self._wait(self._station.enter(lambda record: actions.end(record, values)))

    def _confirmed(self, question: Text, while_true: Callable[[View], bool] | None = None) -> bool:
        return self._ask(sentences(question, _("(yes/no)")), while_true=while_true).lower() in ("y", "yes")

    def _ask(
        self,
        question: Text,
        default: str = "",
        free_text: bool = False,
        while_true: Callable[[View], bool] | None = None,
    ) -> str:
        """The next line that is typed, or the default for an empty one. The other stations go on meanwhile.

        The question is withdrawn once `while_true` no longer holds for its station.
        """
        answer = self._await_line(at_station(self._station.view, question), default, while_true)
        if is_order(answer, free_text):
            if not sys.stdin.isatty():
                click.echo()
            if not is_order(answer, free_text=True):
                self._typed.take()
                self._say_all(HELP)
            raise _Overtaken
        if not answer:
            click.echo()
            if self._others_need_watching():
                raise _Overtaken
            self._leave_for_want_of_input()
        self._picked = None  # whoever answers has turned to this station
        return self._typed.take().strip() or default

    def _await_line(self, question: Text, default: str, while_true: Callable[[View], bool] | None) -> str:
        """Ask, and ask again below any news, until there is a line or the input has ended."""
        asked = False
        while True:
            if while_true and not while_true(self._station.view):
                click.echo()
                raise _Overtaken
            if not asked or self._printer.has_news:
                if asked:
                    click.echo()
                asked = True
                self._printer.catch_up()
                self._printer.prompt(question, default)
            if (line := self._typed.peek()) is not None:
                return line
            if self._runner.exit.done():
                raise _Closed
            time.sleep(_TICK)

    def _say_all(self, lines: Iterable[Text]) -> None:
        for line in lines:
            self._printer.say(line)

    def _wait(self, done: Future[None]) -> None:
        while not futures.wait([done], _TICK).done:
            # A script's next line waits its turn. A person's stop does not, nor any while the file is held up.
            line = self._typed.peek()
            urgent = sys.stdin.isatty() or self._station.is_behind
            if urgent and line and is_order(line) and (word := split_order(line)[0]) in ("stop", "station"):
                rest = split_order(self._typed.take())[1]
                if word == "stop":
                    self._stop(rest)
                else:
                    self._picked = self._asked_for = self._named(rest)
        done.result()
        self._printer.catch_up()

    def _leave_for_want_of_input(self) -> None:
        instead = Hint(_("A simulator can run without one."), Setting("auto_mount"))
        cause = _("A person must answer here, and the input has ended.")
        self._printer.say(sentences(cause, None if self._runner.automatic else instead))
        self._leave(Cause.INPUT_ENDED)

    def _leave(self, cause: Cause) -> None:
        self._runner.close(cause.of())
        raise _Closed


def _mounted_at_the_planned_setting(record: Record, values: actions.Values) -> events.Mounted:
    try:
        return actions.mount(record, values)
    except LabstairError as refusal:
        if isinstance(refusal, FieldError) and refusal.key != "setting":
            raise
        raise LabstairError(sentences(explanation(refusal), _("/level sets the level."))) from None


def _has_something_to_watch(station: StationRunner) -> bool:
    """Whether a station may yet bring news with nobody to answer: its machine moves, or has still to be heard from."""
    view = station.view
    if view.ended:
        return False
    if view.swapped_with and not view.stage.live:  # only a person can put that right
        return False
    may_move = view.stage.live or view.stage is Stage.PREPARING
    return not view.identity or view.stray_motion or (may_move and not view.manual)
