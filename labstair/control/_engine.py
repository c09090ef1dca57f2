"""One station's supervisor. It has no thread of its own: call step() again and again."""

from collections.abc import Callable, Sequence

from labstair.base import Clock, LabstairError, Text, _, explanation, printable
from labstair.campaign import Cause, Record, Said, events, stored
from labstair.control import Offer
from labstair.control._file_follower import FileFollower
from labstair.control._floor import Floor
from labstair.control._follower import Follower
from labstair.control._journal import FILE_ALARM_SECONDS, PROGRAM, Journal
from labstair.control._motor_view import MotorView
from labstair.control._ownership import SwappedError, check_whose
from labstair.control._progress import Stage
from labstair.control._starting import Launch
from labstair.control._view import View
from labstair.control.commissioning import RigIdentity
from labstair.control.lines import Found, Link
from labstair.control.system import ClockWatch
from labstair.machine import LinkError, MachineError, State
from labstair.machine.host import Preempted, SharedPort, UncountedError

Action = Callable[[Record], events.Event | Sequence[events.Event]]  # several are written together, or not at all

CONFIRM_SECONDS = 0.2
_RECONNECT_SECONDS = 1.0
_CALM_SECONDS = 0.5
_STOP_OVERDUE = 10.0
# How long a machine that cannot end the test by itself may run without a link, and without a file.
_UNLINKED_SECONDS = 60.0
_UNRECORDED_SECONDS = 300.0
_UNCOUNTED_SECONDS = 4.0
_STRAY_SECONDS = 10.0
_UNLINKED_SPINDLE_SECONDS = 10.0  # the other stations' readings keep its drive's stop on bus loss from acting


class Engine:
    def __init__(self, floor: Floor, station: int, port: SharedPort, clock: Clock, other_machine: bool = False) -> None:
        """`other_machine`: the operator says that the first machine to answer is the right one."""
        self.floor = floor
        self.spindle = floor.add_station(floor.recorder.record.at(station), port, clock)
        self.journal: Journal = self.spindle.journal
        self.link: Link = self.spindle.link
        self.follower: Follower | FileFollower = (
            FileFollower(self.journal, self.link, clock)
            if self.link.profile.follows_files
            else Follower(self.spindle, clock)
        )

        self.clock = clock
        self.spindle.follower = self.follower
        self._other_machine = other_machine
        self._clock_watch = ClockWatch(clock)
        self._lost_at: float | None = None
        self._stopping_since: float | None = None
        self._uncounted_since: float | None = None
        self._stray_since: float | None = None

    def ask_stop(self, reason: Said, who: str | None = None) -> None:
        """Ask for a stop, from any thread. The next step sends and records it.

        It voids every confirmation so far, at all the stations on this motor.
        """
        self.spindle.stops_asked.append((who or self.operator, events.StopAsked(stored(reason))))
        self.spindle.ask_for_rest()
        for each in (self.spindle, *self.spindle.mates):
            each.link.want_stop()

    def step(self) -> float:
        """One round of supervision. Returns the seconds until the next is due."""
        try:
            with self.spindle.busy:
                return self._step()
        finally:
            self.floor.keep_up()

    def _step(self) -> float:
        link = self.link
        self._housekeep()
        try:
            if not link.up:
                self._connect()
            if link.stop_due:
                self.spindle.ask_for_rest()
                link.stop()
            self._supervise()
        except Preempted:
            link.stop_due = True
        except (LinkError, MachineError) as error:
            self._lose_link(error)
            self._mind_the_motor()
            return _RECONNECT_SECONDS
        self._mind_the_motor()
        poll = link.profile.line.poll
        if link.identity and link.identity.simulated:  # whose profile may be made for a thousand times life's pace
            poll = max(poll, min(_CALM_SECONDS, 1 / link.identity.speed))
        return 0.0 if link.stop_due else min(poll, CONFIRM_SECONDS) if self.follower.awaits_confirmation else poll

    def start(self, mounted: events.Mounted | None, stops: int, wait: bool = False) -> None:
        """Start a mounting that a person confirmed when `link.stops` was `stops`. None is a simulator's nominal one.

        With `wait` it is only readied, and runs when its shared motor is started.
        """
        self._confirmed(stops, lambda start: start.mount(mounted, wait))

    def resume(self, stops: int, wait: bool = False) -> None:
        self._confirmed(stops, lambda start: start.resume(wait))

    def unload(self, stops: int) -> None:
        self._confirmed(stops, Launch.unload)

    def _confirmed(self, stops: int, act: Callable[[Launch], None]) -> None:
        try:
            with self.spindle.busy:
                act(Launch(self.spindle, self.operator, stops, self.clock))
        finally:
            self.floor.keep_up()

    @property
    def operator(self) -> str:
        return self.floor.operator

    def enter(self, make: Action) -> None:
        """Record what the operator says: a result, a note, a correction, a change of plan."""

        def checked(record: Record) -> list[events.Event]:
            made = make(record)
            return self._checked(*([made] if isinstance(made, events.Event) else made)) if made else []

        self.journal.check_writable()
        with self.spindle.busy:
            testing, live = self.journal.record.current, self.journal.progress.stage.live
            self.journal.add_from(self.operator, checked)
            if testing and not self.journal.record.current:
                if live:  # should the link return with the machine still moving
                    self.link.stop_due = True
                    self.spindle.ask_for_rest()
                self.follower.ended()
        self._watch_until_written()

    def confirm_files(self, offer: Offer) -> None:
        self.journal.check_writable()
        self.files.confirm(offer, self.operator)
        self._watch_until_written()

    def _watch_until_written(self) -> None:
        """If that takes too long, the entry stays in the queue, and the file's alarm says so."""
        recorder = self.journal.recorder
        length, deadline = len(recorder.record.trail), self.clock.monotonic() + FILE_ALARM_SECONDS
        while not recorder.wait(_CALM_SECONDS, length) and self.clock.monotonic() < deadline:
            self.step()

    @property
    def files(self) -> FileFollower:
        """The follower of a machine that its maker's program runs."""
        if not isinstance(self.follower, FileFollower):
            raise LabstairError(_("This machine writes no files that labstair follows."))
        return self.follower

    def _checked(self, event: events.Event, *more: events.Event) -> list[events.Event]:
        """A person's entry if it fits the machine's state, with what was measured of a specimen that it ends."""
        stage, status = self.journal.progress.stage, self.follower.status
        ending = isinstance(event, events.Ended) and event.specimen == self.journal.specimen
        moving = bool(status and status.state.moving) or (stage.live and not self.link.profile.follows_files)
        if ending and self.link.up and not self.link.manual and moving:
            raise LabstairError(_("The machine is still running. Stop it first."))
        if isinstance(event, events.Recounted) and stage is not Stage.INTERRUPTED:
            raise LabstairError(_("A count can be given only for an interrupted specimen."))
        if isinstance(event, events.Stopped) and not (stage is Stage.STOPPING and self.link.manual):
            raise LabstairError(_("Only the machine can say that it has stopped."))
        measured = self.follower.measured(event.result) if ending and isinstance(event, events.Ended) else []
        return [*measured, event, *more]

    def view(self) -> View:
        journal, link, follower, recorder = self.journal, self.link, self.follower, self.journal.recorder
        record, progress = journal.shown
        cycles = follower.cycles if progress.stage.live else progress.cycles
        if link.manual and progress.stage is Stage.RUNNING and progress.since:
            run = (self.clock.now() - progress.since).total_seconds() * record.terms.plan.frequency
            cycles = min(record.runout, cycles + max(0, int(run)))
        fault = self.spindle.link_fault
        overdue = self._for(self._stopping_since) > _STOP_OVERDUE and not self.spindle.saw_rest
        stuck = recorder.behind_for >= FILE_ALARM_SECONDS
        return View(
            record=record,
            progress=progress,
            cycles=cycles,
            connected=link.up,
            identity=link.identity,
            runs_alone=self.runs_alone,
            offer=follower.offer if isinstance(follower, FileFollower) else None,
            files_fault=follower.fault if isinstance(follower, FileFollower) else "",
            load=follower.load_now,
            status=follower.status,
            trend=follower.trend,
            link_fault=_one_line(explanation(fault)) if fault else "",
            swapped_with=fault.owner if isinstance(fault, SwappedError) else None,
            file_fault=recorder.fault if stuck else "",
            result_unwritten=stuck and bool(record.current) and not journal.record.current,
            warning=self.floor.warning if self._speaks_for_all else "",
            stop_overdue=overdue and progress.stage is Stage.STOPPING,
            motor=MotorView.of(self.spindle, self.clock.now()),
            can_unload=link.can_unload,
        )

    @property
    def runs_alone(self) -> bool:
        """Whether the machine may be left. Not while it waits for a hand, since nobody would notice a dead sensor."""
        hand_started = bool(self.link.identity and self.link.identity.hand_started)
        return self.link.runs_alone and not (hand_started and self.journal.progress.stage is Stage.STARTING)

    @property
    def _speaks_for_all(self) -> bool:
        return self.journal.station == self.journal.record.in_use[0]

    def _for(self, since: float | None) -> float:
        return 0.0 if since is None else self.clock.monotonic() - since

    def _since(self, since: float | None, lasts: bool) -> float | None:
        return (self.clock.monotonic() if since is None else since) if lasts else None

    def _housekeep(self) -> None:
        stage, status = self.journal.progress.stage, self.follower.status
        if (jump := self._clock_watch.look()) and self._speaks_for_all:
            self.floor.remark(jump)
        driven = bool(status and status.state in (State.STARTING, State.RUNNING))
        unrecorded = self.journal.recorder.behind_for > _UNRECORDED_SECONDS and not self.link.runs_alone
        if unrecorded and stage in (Stage.STARTING, Stage.RUNNING) and driven:
            self.ask_stop(Cause.FILE_UNWRITABLE.of(), PROGRAM)
        self._mind_stray_motion(driven and not stage.live)
        self.spindle.record_stops()
        obeyed = self.link.manual or self.link.profile.follows_files or bool(status and not driven)
        self._stopping_since = self._since(self._stopping_since, stage is Stage.STOPPING and not obeyed)

    def _mind_stray_motion(self, moving_unasked: bool) -> None:
        # Nothing else would end that run, since these readings keep its stop on bus loss from acting.
        ends_itself = bool(self.link.identity and self.link.identity.self_stopping)
        stray = moving_unasked and not (ends_itself or self.spindle.runs_for_others)
        self._stray_since = self._since(self._stray_since, stray)
        if self._for(self._stray_since) > _STRAY_SECONDS:
            self._stray_since = None
            self.ask_stop(Cause.STRAY_MOTION.of(), PROGRAM)

    def _mind_the_motor(self) -> None:
        """Pause this specimen if its motor has to stop for another, and stop the others if this one is unseen."""
        spindle, status = self.spindle, self.follower.status
        if not spindle.mates or spindle.stage not in (Stage.STARTING, Stage.RUNNING):
            return
        if self._for(self._lost_at) > _UNLINKED_SPINDLE_SECONDS:
            spindle.ask_for_rest()
        has_ended = bool(status and status.state in (State.BROKEN, State.REACHED, State.TRIPPED))
        if (mate := spindle.held_back_by) and not has_ended:
            self.journal.add(PROGRAM, events.StopAsked(Cause.MOTOR_STOPPED_FOR.of(name=mate.name)))
            self.link.stop_due = True

    def _connect(self) -> None:
        link, stage = self.link, self.journal.progress.stage
        # Each try may be feeding a drive's watchdog, though its counter is dead.
        unsupervised = not link.runs_alone and self._for(self._lost_at) > _UNLINKED_SECONDS
        identity = link.connect(
            self._check_whose, stage.live and (link.stop_due or stage is Stage.STOPPING or unsupervised)
        )
        if not identity.manual:
            gap = None if self._lost_at is None else round(self._for(self._lost_at), 1)
            model, serial, adapter = printable(identity.model), printable(identity.serial), link.shared_port.adapter
            self.journal.add(PROGRAM, events.Connected(link.port, model, serial, gap, adapter, link.place))
            self._cite_commissioning(RigIdentity.of(link.profile, identity, link.shared_port))
        self.spindle.link_fault = self._lost_at = self._uncounted_since = None
        self._other_machine, self.spindle.swapped_with = False, frozenset()

    def _cite_commissioning(self, rig: RigIdentity) -> None:
        latest = next((each for each in self.floor.commissionings if each.rig.is_same(rig)), None)
        cited = latest and self.journal.record.commissioning
        if latest and not (cited and cited.name == latest.name):
            self.journal.add(PROGRAM, latest.event)

    def _check_whose(self, found: Found) -> None:
        check_whose(found, self.spindle, self.floor.others(self.journal.station), self._other_machine)

    def _lose_link(self, error: LabstairError) -> None:
        if self.link.up:
            self.journal.add(PROGRAM, events.LinkLost(stored(explanation(error))))
        self._lost_at, progress = self._since(self._lost_at, True), self.journal.progress
        self._uncounted_since = self._since(self._uncounted_since, isinstance(error, UncountedError))
        uncounted = self._for(self._uncounted_since) > _UNCOUNTED_SECONDS and progress.stage.live
        if uncounted and not progress.verdict:
            reason = Cause.COUNTER_SILENT.of()
            self.journal.add(PROGRAM, events.StopAsked(reason, "interrupt", miscounted=True))
        self.link.stop_due |= uncounted
        self.spindle.link_fault = error
        self.link.close()
        self.follower.forget()

    def _supervise(self) -> None:
        journal, stage = self.journal, self.journal.progress.stage
        if stage is Stage.PREPARING:
            reason = Cause.SETUP_CUT_SHORT.of()
            journal.add(PROGRAM, events.Interrupted(journal.specimen, journal.progress.cycles, reason))
        elif self.link.identity and not self.link.manual:
            self.follower.read(self.link.identity)
        elif stage is Stage.STARTING:
            journal.add(self.operator, events.Started(journal.specimen))


def _one_line(text: Text) -> Text:
    """A plug-in's plain message may hold whatever its device sent."""
    return printable(text) if type(text) is str else text
