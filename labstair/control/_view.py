"""What the faces see of a station: one frozen snapshot, and the words for it."""

from dataclasses import dataclass

from labstair.base import Message, Text, _, duration, joined, labelled, sentences
from labstair.campaign import Noticed, Record, Sample, as_sentence, either_way, next_level, piece_to_retest
from labstair.control._journal import end_of_run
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
    link_fault: Text = ""
    file_fault: Text = ""
    warning: Text = ""  # stays until the run ends
    stop_overdue: bool = False
    ended: Text = ""  # why this station is no longer supervised

    @property
    def manual(self) -> bool:
        """Whether a person works the machine. If so, a running specimen's cycles are estimated from the clock."""
        return bool(self.identity and self.identity.manual)

    @property
    def awaits_hand_start(self) -> bool:
        return self.stage is Stage.STARTING and bool(self.identity and self.identity.hand_started)

    @property
    def crack_due(self) -> bool:
        crack, progress = self.record.terms.plan.crack, self.progress
        if not crack or self.stage is not Stage.PAUSED or progress.cycles < end_of_run(self.record, progress.done):
            return False
        return progress.cycles not in self.record.crack_readings(self.record.last.number if self.record.last else 0)

    @property
    def stage(self) -> Stage:
        return self.progress.stage

    @property
    def name(self) -> str:
        """The station's name; empty where there is only one."""
        return self.record.name_of(self.record.station)

    @property
    def can_mount(self) -> bool:
        """Whether a specimen can be mounted now, or once the pause is lifted."""
        return self.stage is Stage.WAITING and bool(self.record.coming)

    @property
    def needs_a_person(self) -> bool:
        by_hand = self.awaits_hand_start or (self.manual and self.stage is Stage.RUNNING and self.fraction >= 1)
        return bool(self.alarm or self.stage.resumable or by_hand or (self.can_mount and not self.record.held))

    @property
    def stray_motion(self) -> bool:
        return bool(self.status and self.status.state.moving and not self.stage.live)

    @property
    def headline(self) -> Message:
        """The station's state in a word or two, to be read from across the room."""
        if self.ended:
            return _("NOT WATCHED")
        if self.link_fault:
            return _("NO LINK")
        if self.stray_motion:
            return _("MACHINE MOVING")
        if self.stage is Stage.WAITING:
            return self._headline_when_empty
        if self.manual and self.stage is Stage.STOPPING:
            return _("STOP IT BY HAND")
        if not self.connected and self.stage.live:
            return _("CONNECTING")
        if self.awaits_hand_start:
            return _("START IT BY HAND")
        if self.crack_due:
            return _("MEASURE THE CRACK")
        if self.stage is Stage.RUNNING and self.status and self.status.state is State.STARTING:
            return _("SPINNING UP") if self.record.profile.rotating else _("RAMPING UP")
        return _STAGE_HEADLINES[self.stage]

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
        if self.stop_overdue or (self.link_fault and self.stage is Stage.STOPPING):
            return sentences(_("THE STOP IS NOT CONFIRMED: use the machine's own stop button."), self.link_fault)
        if self.link_fault:
            return sentences(self.link_fault, _("The machine may still be running.") if self.stage.live else None)
        if self.file_fault:
            return self.file_fault
        if self.stray_motion:
            return _("The machine is moving, and not on this campaign's word. Check it.")
        if self.stage is Stage.INTERRUPTED:
            return self._interruption
        if self.manual and self.stage is Stage.STOPPING:
            return _("labstair has no line to this machine. Use the machine's own stop button.")
        own = (each.event for each in reversed(self.record.trail) if each.event.station == self.record.station)
        last = next(own, None)
        return last.line if isinstance(last, Noticed) and last.specimen and self.stage.live else self.warning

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
        return f"{fixture.plan.text(stress)} ({fixture.brief(fixture.load_for(stress, fixture.plan.section))})"
