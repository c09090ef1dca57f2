"""What a headless run asks at one station, and what it does with the answers."""

from collections.abc import Callable

from labstair.base import (
    FieldError,
    LabstairError,
    Text,
    _,
    explanation,
    figure,
    is_yes,
    joined,
    labelled,
    sentences,
)
from labstair.campaign import Cause, Record, actions, events, piece_to_retest
from labstair.cli._printer import at_station
from labstair.cli._talk import OvertakenError, Talk
from labstair.control import Offer, Stage, StationRunner, View


class Questions:
    def __init__(self, talk: Talk, station: StationRunner) -> None:
        self._talk = talk
        self._station = station

    def ask_what_is_due(self) -> None:
        view = self._station.view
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
            self._talk.wait(self._station.enter(lambda record: actions.measure(record, reading)))
        elif view.stage.resumable:
            self._decide()
        elif view.stage is Stage.STOPPING:
            count = {"cycles": self._ask(_("Stop the machine by hand. Cycles on its counter (or blank)"))}
            self._talk.wait(self._station.enter(lambda record: actions.stopped(record, count)))
        elif view.stage is Stage.RUNNING:
            self.enter_result()

    def _lift_pause(self) -> None:
        if self._talk.runner.automatic or self._confirmed(_("It was paused before the next specimen. Go on?")):
            self._talk.wait(self._station.enter(lambda __: events.Released()))
        elif not self._station.view.name:
            self._talk.leave(Cause.PAUSE_KEPT)

    def _stop_the_motor(self, view: View) -> None:
        assert view.motor
        question = sentences(view.motor.on_stopping, _("Stop the motor, to mount a specimen here?"))
        self._talk.motors_kept_on.add(view.record.station)  # also while it slows down
        try:
            if self._confirmed(question, while_true=lambda now: now.turns_for_others):
                self._station.stop(Cause.CHANGING_A_SPECIMEN.of())
        except OvertakenError:
            self._talk.motors_kept_on.discard(view.record.station)
            raise

    def _mount(self) -> None:
        view = self._station.view
        record, fixture = view.record, view.record.fixture
        self._talk.say(at_station(view, view.next_line))
        known = actions.nominal_values(record) if piece_to_retest(record) else {}
        values = {"name": self._ask(_("Specimen name"), actions.suggested_name(record), free_text=True)}
        for size in actions.size_fields(record):
            values[size.key] = self._ask(joined(", ", (size.label, size.unit)), known.get(size.key, ""))
        mounted = _mounted_at_the_planned_setting(record, values)
        load = fixture.load_at(mounted.mounting.setting, mounted.mounting.section)
        self._talk.say(sentences(fixture.instruction(load), fixture.effect(load)))
        if record.profile.load.set_by == "operator":
            question = labelled(fixture.quantity, _("really applied in {unit}", unit=record.profile.load.unit))
            values["setting"] = self._ask(question, figure(mounted.mounting.setting, 7))
            mounted = actions.mount(record, values)
        self._talk.say_all(labelled(_("Check"), doubt) for doubt in actions.doubts(record, mounted))
        question = _("Have you started it?") if view.manual else _("Guards closed. Start the machine?")
        if view.follows_files:
            question = sentences(view.what_to_start, _("Follow it?"))
        self._talk.say_all([at_station(view, labelled(_("It goes in"), view.spindle))] if view.spindle else [])
        if answer := self._start_or_wait(
            sentences(joined("", (str(mounted.mounting), ", ", fixture.pace, ".")), question)
        ):
            self._talk.wait(self._station.start(mounted, wait=answer == "wait"))

    def _start_or_wait(self, question: Text) -> str | None:
        """Ask whether to start. Returns start, or wait for a specimen that is only readied for its shared motor."""
        if not (motor := self._station.view.motor):
            return "start" if self._confirmed(question) else None
        choices = _("(wait/no)") if motor.undecided else _("(yes/no, or wait to start it with the others)")
        answer = self._ask(sentences(motor.on_starting, question, choices)).lower()
        return "start" if is_yes(answer) else "wait" if answer in ("w", "wait") else None

    def _confirm_files(self, offer: Offer) -> None:
        view = self._station.view
        self._talk.say_all(at_station(view, labelled(*fact)) for fact in offer.facts)
        self._talk.say_all(labelled(_("Check"), each) for each in (*offer.doubts, offer.wrong_load) if each)
        name = view.record.specimens[offer.link.specimen - 1].mounting.name
        confirmed = self._confirmed(_("Is this the test of {name}?", name=name))
        self._talk.wait((self._station.confirm_files if confirmed else self._station.decline_files)(offer))

    def _decide(self) -> None:
        """Ask what becomes of a specimen that is at rest with no result."""
        view = self._station.view
        self._talk.say_all(actions.machine_doubts(view.record))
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
            self._talk.wait(self._station.resume(wait=choice == "wait"))
        elif choice == "result":
            self.enter_result()
        elif choice == "count" and can_count:
            values = {"cycles": self._ask(_("Cycles that the specimen has had in all"))}
            self._talk.wait(self._station.enter(lambda record: actions.recount(record, values)))
        elif choice == "quit":
            self._talk.leave(Cause.OPERATOR_QUIT)

    def enter_result(self) -> None:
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
        self._talk.wait(self._station.enter(lambda record: actions.end(record, values)))

    def unload(self) -> None:
        if not self._station.view.still_loaded:
            raise LabstairError(_("No specimen that has ended here is known to be under load."))
        if self._confirmed(_("The frame ramps to no load, and so moves. Unload it?")):
            self._talk.wait(self._station.unload())

    def _confirmed(self, question: Text, while_true: Callable[[View], bool] | None = None) -> bool:
        return is_yes(self._ask(sentences(question, _("(yes/no)")), while_true=while_true))

    def _ask(
        self,
        question: Text,
        default: str = "",
        free_text: bool = False,
        while_true: Callable[[View], bool] | None = None,
    ) -> str:
        return self._talk.ask(self._station, question, default, free_text, while_true)


def _mounted_at_the_planned_setting(record: Record, values: actions.Values) -> events.Mounted:
    try:
        return actions.mount(record, values)
    except LabstairError as refusal:
        if isinstance(refusal, FieldError) and refusal.key != "setting":
            raise
        raise LabstairError(sentences(explanation(refusal), _("/level sets the level."))) from None
