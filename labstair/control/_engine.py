"""One station's supervisor. It has no thread of its own: call step() again and again."""

import contextlib
import secrets
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from labstair import __version__
from labstair.base import Clock, Command, Hint, LabstairError, Text, _, explanation, printable, sentences
from labstair.campaign import Cause, Reason, Record, Said, actions, events, measurements_lacking, stored
from labstair.control._backups import Backups
from labstair.control._file_follower import FileFollower
from labstair.control._follower import Follower
from labstair.control._journal import PROGRAM, Journal
from labstair.control._link import Link
from labstair.control._progress import Stage
from labstair.control._view import View
from labstair.control.system import ClockWatch
from labstair.machine import LinkError, MachineError, State
from labstair.machine.host import Preempted, UncountedError
from labstair.store import CampaignFile, StorageError, later_copy

Action = Callable[[Record], events.Event | Sequence[events.Event]]  # several are written together, or not at all

CONFIRM_SECONDS = 0.2
_RECONNECT_SECONDS = 1.0
_CALM_SECONDS = 0.5
_STOP_OVERDUE = 10.0
_FILE_ALARM_SECONDS = 5.0  # another program's read holds the file for less
# How long a machine that cannot end the test by itself may run without a link, or without a record.
_UNSUPERVISED_SECONDS = 60.0
_UNCOUNTED_SECONDS = 4.0
_STRAY_SECONDS = 10.0
_STOP_WINS = _("A stop was asked for, so nothing was started. Confirm again to start.")


class Engine:
    def __init__(
        self,
        file: CampaignFile,
        link: Link,
        operator: str,
        clock: Clock,
        backups: Path | None = None,
        beside: "Engine | None" = None,
    ) -> None:
        """The first engine opens the campaign, and those made `beside` it share its backups."""
        self.journal = Journal(file, clock, link.station)
        self.link = link
        self.follower: Follower | FileFollower = (FileFollower if link.profile.follows_files else Follower)(
            self.journal, link, clock
        )
        self.operator = operator
        self.clock = clock
        self.link_fault: LabstairError | None = None
        self.confirmed_stops = 0  # link.stops when a start was last confirmed
        self._backups: Backups = beside._backups if beside else Backups(self.journal, backups)
        self._clock_watch = ClockWatch(clock)
        self._lost_at: float | None = None
        self._stopping_since: float | None = None
        self._uncounted_since: float | None = None
        self._stray_since: float | None = None
        self._warning: Text = ""
        self._rescues = 0
        self._mail: deque[tuple[str, events.Event]] = deque()  # from other threads
        if beside:
            return
        self.journal.commit(operator, events.Opened(__version__))
        if lacking := measurements_lacking(file.record, file.samples):
            self.journal.commit(PROGRAM, *lacking)
        if later := later_copy(file.path, file.record, backups):
            recover = Hint(_("Quit, and put the copies together."), Command("recover", file.path))
            self.warn(sentences(Cause.OLD_COPY.of(path=later), recover))

    def ask_stop(self, reason: Said, who: str | None = None) -> None:
        """Ask for a stop, from any thread. It voids every confirmation so far; the next step sends and records it."""
        self._mail.append((who or self.operator, events.StopAsked(stored(reason))))
        self.link.want_stop()

    def remark(self, text: Text) -> None:
        """Put something in the log, from any thread."""
        self._mail.append((PROGRAM, events.Noticed(None, stored(text))))

    def warn(self, text: Text) -> None:
        """Put something in the log, and keep it on the screen."""
        self._warning = text
        self.remark(text)

    def step(self) -> float:
        """One round of supervision. Returns the seconds until the next is due."""
        journal, link = self.journal, self.link
        self._housekeep()
        try:
            if not link.up:
                self._connect()
            # A stop is the one command that does not wait for its record.
            if link.stop_due:
                link.stop()
            journal.catch_up()
            self._supervise()
        except Preempted:
            link.stop_due = True
        except (LinkError, MachineError) as error:
            self._lose_link(error)
            return _RECONNECT_SECONDS
        except StorageError as error:
            # The machine keeps its result until the next job, so the same finding comes again until it is written.
            journal.note_fault(error)
        poll = journal.record.profile.line.poll
        if link.identity and link.identity.simulated:  # whose profile may be made for a thousand times life's pace
            poll = max(poll, min(_CALM_SECONDS, 1 / link.identity.speed))
        return 0.0 if link.stop_due else min(poll, CONFIRM_SECONDS) if self.follower.awaits_confirmation else poll

    def start(self, mounted: events.Mounted | None, stops: int) -> None:
        """Start a mounting that a person confirmed when `link.stops` was `stops`. None is a simulator's nominal one."""

        def checked(record: Record) -> events.Mounted:
            return actions.as_of_now(record, mounted or actions.mount(record, actions.nominal_values(record)))

        checked(self.journal.record)
        self._check_at_rest(stops)
        with self.journal.file.lock:
            made = checked(self.journal.record)
            self.journal.commit(self.operator, made, events.Confirmed(made.specimen, _new_token(), 0))
        self.follower.begin(made.specimen)
        self._launch(stops)

    def resume(self, stops: int) -> None:
        record, progress = self.journal.record, self.journal.progress
        if not record.current or not progress.stage.resumable:
            raise LabstairError(_("No specimen is paused, so there is nothing to resume."))
        if progress.cycles >= record.runout:
            raise LabstairError(_("This specimen has reached the run-out count. Look at it, and enter its result."))
        record.terms.check(record.current.load, "setting")
        self._check_at_rest(stops)
        number, shown = record.current.number, progress.shown
        doubts = []
        if shown and progress.count_unsure:
            showed = Cause.RESUMED_AFTER_FAILURE if shown.outcome == "failure" else Cause.RESUMED_AFTER_RUNOUT
            doubts.append(events.Doubted(number, showed.of(cycles=progress.cycles, shown=shown.cycles)))
        self.journal.commit(self.operator, *doubts, events.Confirmed(number, _new_token(), progress.cycles))
        self._launch(stops)

    def enter(self, make: Action) -> None:
        """Record what the operator says: a result, a note, a correction, a change of plan."""
        self.journal.catch_up()
        testing = self.journal.record.current
        with self.journal.file.lock:
            if made := make(self.journal.record):
                self._enter(*([made] if isinstance(made, events.Event) else made))
        if testing and not self.journal.record.current:
            self.follower.ended()
            self.journal.catch_up()

    @property
    def files(self) -> FileFollower:
        """The follower of a machine that its maker's program runs."""
        if not isinstance(self.follower, FileFollower):
            raise LabstairError(_("This machine writes no files that labstair follows."))
        return self.follower

    def _enter(self, event: events.Event, *more: events.Event) -> None:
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
        self.journal.commit(self.operator, *measured, event, *more)
        self.link.stop_due |= ending and stage.live  # should the link return with the machine still moving

    def view(self) -> View:
        journal, link, follower = self.journal, self.link, self.follower
        record, progress = journal.latest
        cycles = follower.cycles if progress.stage.live else progress.cycles
        if link.manual and progress.stage is Stage.RUNNING and progress.since:
            run = (self.clock.now() - progress.since).total_seconds() * record.terms.plan.frequency
            cycles = min(record.runout, cycles + max(0, int(run)))
        return View(
            record=record,
            progress=progress,
            cycles=cycles,
            connected=link.up,
            identity=link.identity,
            # Not while it waits for a hand to start it, since nobody would notice a dead sensor.
            runs_alone=link.runs_alone
            and not (progress.stage is Stage.STARTING and link.identity and link.identity.hand_started),
            offer=follower.offer if isinstance(follower, FileFollower) else None,
            files_fault=follower.fault if isinstance(follower, FileFollower) else "",
            load=follower.load_now,
            status=follower.status,
            trend=follower.trend,
            link_fault=_one_line(explanation(self.link_fault)) if self.link_fault else "",
            file_fault=journal.fault if journal.faulty_for >= _FILE_ALARM_SECONDS else "",
            warning=self._warning,
            stop_overdue=self._for(self._stopping_since) > _STOP_OVERDUE and progress.stage is Stage.STOPPING,
        )

    def take_mail(self) -> None:
        for rescue in self.journal.file.rescues[self._rescues :]:
            self._rescues += 1
            if self._speaks_for_all:
                self.warn(rescue)
        while self._mail:
            who, event = self._mail.popleft()
            self.link.stop_due |= isinstance(event, events.StopAsked)
            unconfirmed = self.link.profile.follows_files and self.journal.progress.stage is Stage.STARTING
            if isinstance(event, events.StopAsked) and unconfirmed:
                event = events.Noticed(None, event.reason)  # no files could show that it has stopped
            self.journal.queue(who, event)

    def back_up(self) -> None:
        # Never while the machine needs watching.
        if not self.journal.progress.stage.live:
            self._backups.keep_up()
            self.journal.catch_up()

    @property
    def _speaks_for_all(self) -> bool:
        return self.journal.station == self.journal.record.in_use[0]

    def _for(self, since: float | None) -> float:
        return 0.0 if since is None else self.clock.monotonic() - since

    def _since(self, since: float | None, lasts: bool) -> float | None:
        return (self.clock.monotonic() if since is None else since) if lasts else None

    def _housekeep(self) -> None:
        journal, status = self.journal, self.follower.status
        stage = journal.progress.stage
        if (jump := self._clock_watch.look()) and self._speaks_for_all:
            self.remark(jump)
        unrecorded = journal.faulty_for > _UNSUPERVISED_SECONDS and not self.link.runs_alone
        driven = bool(status and status.state in (State.STARTING, State.RUNNING))
        if unrecorded and stage.live and driven and not self.link.stop_due:
            self.ask_stop(Cause.FILE_UNWRITABLE.of(), PROGRAM)
        # Nothing else would end that run, since these readings keep its stop on bus loss from acting.
        stray = driven and not stage.live and not (self.link.identity and self.link.identity.self_stopping)
        self._stray_since = self._since(self._stray_since, stray)
        if self._for(self._stray_since) > _STRAY_SECONDS:
            self._stray_since = None
            self.ask_stop(Cause.STRAY_MOTION.of(), PROGRAM)
        if not (self.link.stop_due or journal.fault):
            with contextlib.suppress(StorageError):  # the next write reports it
                journal.file.check_untouched()
        self.take_mail()
        obeyed = self.link.manual or self.link.profile.follows_files or bool(status and not driven)
        self._stopping_since = self._since(self._stopping_since, stage is Stage.STOPPING and not obeyed)
        if not self.link.stop_due:
            self.back_up()

    def _connect(self) -> None:
        link, record, stage = self.link, self.journal.record, self.journal.progress.stage
        # Each try may be feeding a drive's watchdog, though its counter is dead.
        unsupervised = not link.runs_alone and self._for(self._lost_at) > _UNSUPERVISED_SECONDS
        serial = record.connection.serial if record.connection and record.current else ""
        identity = link.connect(serial, stage.live and (link.stop_due or stage is Stage.STOPPING or unsupervised))
        if not identity.manual:
            gap = None if self._lost_at is None else round(self._for(self._lost_at), 1)
            model, serial = printable(identity.model), printable(identity.serial)
            self.journal.queue(PROGRAM, events.Connected(link.port, model, serial, gap, link.adapter, link.place))
        self.link_fault = self._lost_at = self._uncounted_since = None

    def _lose_link(self, error: LabstairError) -> None:
        if self.link.up:
            self.journal.queue(PROGRAM, events.LinkLost(stored(explanation(error))))
        self._lost_at, progress = self._since(self._lost_at, True), self.journal.progress
        self._uncounted_since = self._since(self._uncounted_since, isinstance(error, UncountedError))
        uncounted = self._for(self._uncounted_since) > _UNCOUNTED_SECONDS and progress.stage.live
        if uncounted and not (progress.verdict or self.journal.behind):
            reason = Cause.COUNTER_SILENT.of()
            self.journal.queue(PROGRAM, events.StopAsked(reason, "interrupt", miscounted=True))
        self.link.stop_due |= uncounted
        self.link_fault = error
        self.link.close()
        self.follower.forget()
        self.journal.catch_up()

    def _supervise(self) -> None:
        stage = self.journal.progress.stage
        if stage is Stage.PREPARING:
            self._interrupt(Cause.SETUP_CUT_SHORT.of())
        elif self.link.identity and not self.link.manual:
            self.follower.read(self.link.identity)
        elif stage is Stage.STARTING:
            self.journal.commit(self.operator, events.Started(self.journal.specimen))

    def _check_at_rest(self, stops: int) -> None:
        if stops != self.link.stops:
            raise LabstairError(_STOP_WINS)
        if not self.link.up:
            why = explanation(self.link_fault) if self.link_fault else None
            raise LinkError(sentences(_("Nothing was started: there is no link to the machine."), why))
        self.take_mail()
        if self.link.stop_due:
            self.link.stop()
        self.journal.catch_up()
        self.back_up()
        try:
            moving = self.link.status(self.journal.job).state.moving
        except Preempted:
            raise LabstairError(_STOP_WINS) from None
        if moving:
            raise MachineError(_("The machine is already moving. Stop it first."))

    def _launch(self, stops: int) -> None:
        job = self.journal.job
        assert job
        self.confirmed_stops = stops
        try:
            self.link.prepare(job)
            marked = self.link.status(job).mark == job.mark
        except Preempted:
            self._interrupt(Cause.STOPPED_BEFORE_START.of())
            return
        except (LinkError, MachineError) as error:
            self._interrupt(Cause.SETUP_FAILED.of().then(stored(explanation(error))))
            return
        finally:
            self.follower.launched(job.done)
        self.journal.commit(PROGRAM, self.follower.prepared(marked))
        try:
            # If no answer comes, the next readings tell whether it started. It is never sent again.
            with contextlib.suppress(LinkError, Preempted):
                self.link.start(job, stops)
        except MachineError as error:
            # It may be moving for all that, so it is followed until it is seen at rest.
            self.link.stop_due = True
            self.journal.queue(PROGRAM, events.StopAsked(stored(explanation(error)), "interrupt"))
        self.follower.started_now()

    def _interrupt(self, reason: Reason) -> None:
        specimen, cycles = self.journal.specimen, self.journal.progress.cycles
        self.journal.commit(PROGRAM, events.Interrupted(specimen, cycles, reason))


def _new_token() -> str:
    return secrets.token_hex(4).upper()


def _one_line(text: Text) -> Text:
    """A plug-in's plain message may hold whatever its device sent."""
    return printable(text) if type(text) is str else text
