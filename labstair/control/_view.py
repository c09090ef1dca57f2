"""What the faces see of a station: one frozen snapshot, and the words for it."""

from dataclasses import dataclass

from labstair.base import duration
from labstair.campaign import Noticed, Record, Sample, either_way, next_level, piece_to_retest
from labstair.control._journal import end_of_run
from labstair.control._progress import Progress, Stage
from labstair.machine import Identity, State, Status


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
    link_fault: str = ""
    file_fault: str = ""
    warning: str = ""  # stays until the campaign is closed
    stop_overdue: bool = False
    ended: str = ""  # why this station is no longer supervised

    @property
    def manual(self) -> bool:
        """If so, the cycles of a running specimen are estimated from the clock."""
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
        """Of the station; empty where there is only one."""
        return self.record.name_of(self.record.station)

    @property
    def can_mount(self) -> bool:
        """Now, or once its pause is lifted."""
        return self.stage is Stage.WAITING and bool(self.record.coming)

    @property
    def needs_a_person(self) -> bool:
        by_hand = self.awaits_hand_start or (self.manual and self.stage is Stage.RUNNING and self.fraction >= 1)
        return bool(self.alarm or self.stage.resumable or by_hand or (self.can_mount and not self.record.held))

    @property
    def stray_motion(self) -> bool:
        return bool(self.status and self.status.state.moving and not self.stage.live)

    @property
    def headline(self) -> str:
        if self.ended:
            return "NOT WATCHED"
        if self.link_fault:
            return "NO LINK"
        if self.stray_motion:
            return "MACHINE MOVING"
        if self.stage is Stage.WAITING:
            if self.record.complete:
                return "CLOSED" if self.record.closed and self.record.closed.firm else "COMPLETE"
            return "IDLE" if not self.can_mount else "PAUSED" if self.record.held else "WAITING"
        if self.manual and self.stage is Stage.STOPPING:
            return "STOP IT BY HAND"
        if not self.connected and self.stage.live:
            return "CONNECTING"
        if self.awaits_hand_start:
            return "START IT BY HAND"
        if self.crack_due:
            return "MEASURE THE CRACK"
        if self.stage is Stage.RUNNING and self.status and self.status.state is State.STARTING:
            return "SPINNING UP" if self.record.profile.rotating else "RAMPING UP"
        return self.stage.name

    @property
    def alarm(self) -> str:
        """What needs a person now."""
        if self.ended:
            return f"{self.ended} Quit and run it again to go on here."
        if self.stop_overdue or (self.link_fault and self.stage is Stage.STOPPING):
            return f"THE STOP IS NOT CONFIRMED: use the machine's own stop button. {self.link_fault}".strip()
        if self.link_fault:
            return self.link_fault + (" The machine may still be running." if self.stage.live else "")
        if self.file_fault:
            return self.file_fault
        if self.stray_motion:
            return "The machine is moving, and not on this campaign's word. Check it."
        if self.stage is Stage.INTERRUPTED:
            then = "enter its result if that is right" if self.progress.shown else "resume it or enter its result"
            return f"No result yet: {self.progress.reason}. Look at the specimen, then {then}."
        if self.manual and self.stage is Stage.STOPPING:
            return "labstair has no line to this machine. Use the machine's own stop button."
        own = (each.event for each in reversed(self.record.trail) if each.event.station == self.record.station)
        last = next(own, None)
        return str(last) if isinstance(last, Noticed) and last.specimen and self.stage.live else self.warning

    @property
    def fraction(self) -> float:
        return min(1.0, self.cycles / self.record.runout)

    @property
    def time_left(self) -> str:
        """Until the run-out, unless the specimen breaks first."""
        if self.stage is not Stage.RUNNING or self.link_fault:
            return ""
        rate = self.record.terms.plan.frequency * (self.identity.speed if self.identity else 1)
        return duration(max(0, self.record.runout - self.cycles) / rate)

    @property
    def next_line(self) -> str:
        record = self.record
        if record.closed and record.closed.firm:
            return f"The campaign is closed: {record.closed.reason}. It can be reopened."
        if not record.current and not record.complete and not record.coming:
            return "The other stations have all that can be tested now."
        if record.complete:
            done = "tests are done" if record.plan.rule.retests else "specimens are tested"
            return f"All {record.planned} {done}. The campaign can be extended."
        if record.current and not (record.override and record.override.level):
            ahead = either_way(record)
            if not any(then.coming for then in ahead):
                return f"This is the last specimen {'here, for now' if self.name else 'of the plan'}."
            down, up = (
                "the end"
                if not then.coming
                else self._with_load(next_level(then).stress) + (" on the same piece" if piece_to_retest(then) else "")
                for then in ahead
            )
            return f"Next: {up}, either way." if down == up else f"Next: {down} if it fails, {up} if it runs out."
        level = next_level(record)
        return f"Next: {self._with_load(level.stress)}: {level.reason}."

    def _with_load(self, stress: float | None) -> str:
        if stress is None:
            return "no level"
        fixture = self.record.fixture
        return f"{fixture.plan.text(stress)} ({fixture.brief(fixture.load_for(stress, fixture.plan.section))})"
