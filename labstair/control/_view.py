"""What the faces see of a station: one frozen snapshot, and the words for it."""

from collections.abc import Iterator
from dataclasses import dataclass

from labstair.base import Message, Numerals, Text, _, duration, figure, joined, labelled, sentences
from labstair.campaign import (
    Cause,
    Doubted,
    Event,
    Measurement,
    Noticed,
    Record,
    Sample,
    Specimen,
    StopAsked,
    actions,
    as_sentence,
    either_way,
    next_level,
    piece_to_retest,
)
from labstair.campaign.events import Prepared, Unloaded
from labstair.control import Offer
from labstair.control._motor_view import MotorView, crack_is_due
from labstair.control._progress import Progress, Stage
from labstair.machine import Identity, State, Status

_STAGE_HEADLINES = {
    Stage.MOUNTED: _("MOUNTED"),
    Stage.PREPARING: _("PREPARING"),
    Stage.STARTING: _("STARTING"),
    Stage.RUNNING: _("RUNNING"),
    Stage.STOPPING: _("STOPPING"),
    Stage.PAUSED: _("PAUSED"),
    Stage.INTERRUPTED: _("INTERRUPTED"),
}


@dataclass(frozen=True, kw_only=True)
class View:
    record: Record
    progress: Progress
    cycles: int
    connected: bool = False
    identity: Identity | None = None  # of the machine last connected
    runs_alone: bool = False  # the machine may be left running when labstair closes
    status: Status | None = None
    trend: tuple[Sample, ...] = ()
    load: Measurement | None = None  # the latest reading of it, with the excursions so far
    offer: Offer | None = None  # a test in the maker's program, for the operator to confirm
    files_fault: Text = ""  # why that program's files cannot be followed
    link_fault: Text = ""
    swapped_with: int | None = None  # the station whose machine is on this one's port
    file_fault: Text = ""
    result_unwritten: bool = False  # the specimen has ended, and the file does not say so yet
    motor: MotorView | None = None  # if other stations share it
    can_unload: bool = False  # the frame keeps its mean load after a test, and labstair can take that off
    warning: Text = ""  # stays until the run ends
    stop_overdue: bool = False
    ended: Text = ""  # why this station is no longer supervised

    @property
    def manual(self) -> bool:
        """Whether a person works the machine. If so, a running specimen's cycles are estimated from the clock."""
        return bool(self.identity and self.identity.manual)

    @property
    def follows_files(self) -> bool:
        """Whether its maker's program runs the machine, so that labstair can neither start nor stop it."""
        return self.record.profile.follows_files

    @property
    def where_to_stop(self) -> Message:
        return _(
            "labstair cannot stop this machine. Stop it in {program}, or with its own stop button.",
            program=self.record.profile.program_name,
        )

    @property
    def what_to_start(self) -> Message:
        """What the operator is to do in the maker's program."""
        program, left = self.record.profile.program_name, self.record.runout - self.cycles
        if self.record.current and self.cycles:
            return _(
                "Resume the test in {program}, or start a new one for {cycles:,} cycles.", program=program, cycles=left
            )
        return _(
            "Set a new test to these values in {program}, in load control and for {cycles:,} cycles, and start it "
            "there.",
            program=program,
            cycles=self.record.runout,
        )

    @property
    def result_to_confirm(self) -> dict[str, str]:
        """What the form for a result is filled in with. Files that show no break give only their count."""
        if self.follows_files and not self.progress.shown and self.cycles:
            return {"cycles": str(self.cycles)}
        return actions.result_values(self.progress.shown)

    @property
    def undecided(self) -> Specimen | None:
        """The specimen that has just ended here, if its load is in doubt and nobody has decided on it."""
        last = self.record.last
        return last if last and last.undecided else None

    @property
    def awaits_hand_start(self) -> bool:
        return self.stage is Stage.STARTING and bool(self.identity and self.identity.hand_started)

    @property
    def crack_due(self) -> bool:
        return crack_is_due(self.record, self.progress)

    @property
    def stage(self) -> Stage:
        return self.progress.stage

    @property
    def name(self) -> str:
        """The station's name; empty where there is only one."""
        return self.record.name_of(self.record.station)

    @property
    def spindle(self) -> Text:
        """Which spindle of its rig the station is; empty if that has only one."""
        number = self.record.stations[self.record.station].place_on_rig
        return _("spindle {number}", number=number) if number else ""

    @property
    def can_mount(self) -> bool:
        """Whether a specimen can be mounted now, or once the pause is lifted."""
        return self.stage is Stage.WAITING and bool(self.record.coming)

    @property
    def needs_a_person(self) -> bool:
        by_hand = self.awaits_hand_start or (self.manual and self.stage is Stage.RUNNING and self.fraction >= 1)
        at_rest = self.stage.resumable and not self.waits_for_the_others
        return bool(self.alarm or at_rest or by_hand or (self.can_mount and not self.record.held))

    @property
    def waits_for_the_others(self) -> bool:
        """Whether its specimen needs nothing but a start of the shared motor, and that is not due yet."""
        elsewhere = bool(self.motor and (self.motor.has_work_elsewhere or self.motor.running))
        return elsewhere and self.stage is Stage.PAUSED and not self.crack_due

    @property
    def turns_for_others(self) -> bool:
        return bool(self.motor and self.motor.running)

    @property
    def stray_motion(self) -> bool:
        for_others = self.turns_for_others or bool(self.motor and self.motor.just_changed)
        return bool(self.status and self.status.state.moving and not (self.stage.live or for_others))

    @property
    def still_loaded(self) -> Text:
        """A sentence if the frame holds a mean load on the specimen that has ended; else empty."""
        last = self.record.last
        if not (self.can_unload and last and last.result and last.load.mean) or last.failed or last.imported:
            return ""
        latest = next((each for each in self._own_events if isinstance(each, Unloaded | Prepared)), None)
        if not latest or (isinstance(latest, Unloaded) and latest.done):
            return ""
        return _(
            "{name} IS STILL UNDER ITS MEAN LOAD of {load} kN. Unload it before you open the grips.",
            name=last.mounting.name,
            load=figure(last.load.mean / 1000, 4),
        )

    @property
    def headline(self) -> Message:
        """The station's state in a word or two, to be read from across the room."""
        if self.ended:
            return _("NOT WATCHED")
        if self.link_fault:
            return _("NO LINK")
        if self.result_unwritten:
            return _("ENDED, NOT SAVED YET")
        if self.stray_motion:
            return _("MACHINE MOVING")
        if self.stage is Stage.WAITING:
            return self._headline_when_empty
        if (self.manual or self.follows_files) and self.stage is Stage.STOPPING:
            return _("STOP IT BY HAND")
        if not self.connected and self.stage.live:
            return _("CONNECTING")
        if self.awaits_hand_start:
            return _("CHECK THE FILES") if self.offer else _("START IT BY HAND")
        if self.crack_due:
            return _("MEASURE THE CRACK")
        if self.stage is Stage.RUNNING and self.status and self.status.state is State.STARTING:
            return _("SPINNING UP") if self.record.profile.rotating else _("RAMPING UP")
        return _("READY") if self.progress.readied else _STAGE_HEADLINES[self.stage]

    @property
    def _headline_when_empty(self) -> Message:
        if self.record.complete:
            return _("CLOSED") if self.record.firmly_closed else _("COMPLETE")
        if not self.can_mount:
            return _("IDLE")
        return _("PAUSED") if self.record.held else _("WAITING")

    @property
    def alarm(self) -> Text:
        """What needs a person now; empty if nothing does."""
        if self.ended:
            return sentences(self.ended, _("Quit and run it again to go on here."))
        if self.follows_files and self.stage is Stage.STOPPING:
            return sentences(self._why_to_stop, self.where_to_stop, self.link_fault)
        if self.link_fault and self.motor and self.motor.seen_at_rest:
            return self.link_fault
        if self.stop_overdue or (self.link_fault and self.stage is Stage.STOPPING):
            return sentences(_("THE STOP IS NOT CONFIRMED: use the machine's own stop button."), self.link_fault)
        if self.link_fault:
            return sentences(self.link_fault, _("The machine may still be running.") if self.stage.live else None)
        if self.file_fault:
            return sentences(self.file_fault, _("Do not quit: labstair keeps what happens, and writes it when it can."))
        if self.stray_motion:
            return _("The machine is moving, and not on this campaign's word. Check it.")
        if self.stage is Stage.INTERRUPTED:
            return self._interruption
        if self.manual and self.stage is Stage.STOPPING:
            return _("labstair has no line to this machine. Use the machine's own stop button.")
        return self.files_fault or self._of_the_load or self.still_loaded or self.warning

    @property
    def _own_events(self) -> Iterator[Event]:
        """This station's events, the latest first."""
        return (each.event for each in reversed(self.record.trail) if each.event.station == self.record.station)

    @property
    def _why_to_stop(self) -> Text:
        verdict = self.progress.verdict
        if verdict and verdict.then == "failure":
            return Cause.CRITERION_MET.of(cycles=verdict.cycles)
        stop = verdict or next((each for each in self._own_events if isinstance(each, StopAsked)), None)
        return as_sentence(stop.reason) if stop else ""

    @property
    def _of_the_load(self) -> Text:
        if self.offer and self.offer.wrong_load:
            return labelled(_("The new test has another load"), self.offer.wrong_load)
        if specimen := self.undecided:
            return labelled(_("{name} is in doubt", name=specimen.mounting.name), specimen.load_doubt)
        last = next(self._own_events, None) if self.stage.live else None
        noticed = isinstance(last, Noticed) and last.specimen
        return last.line if last and (noticed or (isinstance(last, Doubted) and last.of_load)) else ""

    @property
    def _interruption(self) -> Text:
        if self.progress.shown:
            advice = _("Look at the specimen, then enter its result if that is right.")
        else:
            advice = _("Look at the specimen, then resume it or enter its result.")
        return sentences(labelled(_("No result yet"), as_sentence(self.progress.reason)), advice)

    @property
    def fraction(self) -> float:
        return min(1.0, self.cycles / self.record.runout)

    @property
    def time_left(self) -> str:
        """The time until the run-out, unless the specimen breaks first."""
        if self.stage is not Stage.RUNNING or self.link_fault:
            return ""
        rate = self.record.terms.plan.frequency * (self.identity.speed if self.identity else 1)
        return duration(max(0, self.record.runout - self.cycles) / rate)

    @property
    def next_line(self) -> Text:
        """What comes after the specimen in the machine, or what is to be mounted now."""
        record = self.record
        if record.closed and record.firmly_closed:
            return sentences(
                labelled(_("The campaign is closed"), as_sentence(record.closed.reason)), _("It can be reopened.")
            )
        if record.complete and record.plan.rule.retests:
            return _("All {planned} tests are done. The campaign can be extended.", planned=record.planned)
        if record.complete:
            return _("All {planned} specimens are tested. The campaign can be extended.", planned=record.planned)
        if not record.current and not record.coming:
            return _("The other stations have all that can be tested now.")
        if record.current and not (record.override and record.override.level):
            return self._either_way
        level = next_level(record)
        if level.stress is None:
            return sentences(_("There is no next level."), level.reason)
        return sentences(_("Next: {level}.", level=self._with_load(level.stress)), level.reason)

    @property
    def _either_way(self) -> Text:
        """The next level after a failure of the specimen in the machine, and after a run-out."""
        ahead = either_way(self.record)
        if not any(then.coming for then in ahead):
            return (
                _("This is the last specimen here, for now.")
                if self.name
                else _("This is the last specimen of the plan.")
            )
        after_failure, after_runout = map(self._what_follows, ahead)
        if after_failure == after_runout:
            return labelled(_("Next, either way"), after_failure)
        return joined("; ", (labelled(_("If it fails"), after_failure), labelled(_("if it runs out"), after_runout)))

    def _what_follows(self, record: Record) -> Text:
        if not record.coming:
            return _("the end")
        if (stress := next_level(record).stress) is None:
            return _("no level")
        level = self._with_load(stress)
        return _("{level} on the same piece", level=level) if piece_to_retest(record) else level

    def _with_load(self, stress: float) -> str:
        fixture = self.record.fixture
        load = fixture.brief(fixture.load_for(stress, fixture.plan.section))
        return Numerals(f"{fixture.plan.text(stress)} ({load})")

    @property
    def load_findings(self) -> list[Text]:
        """The load that the specimen is getting, or that the last one got; empty if none is measured."""
        last = self.record.last
        found = (last.measured if last.result else self.load if self.stage.live else None) if last else None
        if not (last and found and found.amplitude is not None):
            return []
        first, *rest = last.load_findings(found)
        if not last.result and abs(found.amplitude / last.load.amplitude - 1) > found.tolerance:
            rest.insert(0, _("{fraction:.0%} OF THE SET AMPLITUDE", fraction=found.amplitude / last.load.amplitude))
        return [labelled(_("Measured"), first), *rest]
