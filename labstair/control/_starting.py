"""From a person's confirmation to a moving machine. A shared motor starts all of its specimens, or none."""

import contextlib
import secrets
from collections.abc import Iterator

from labstair.base import Clock, LabstairError, Text, _, explanation, figure, sentences
from labstair.campaign import Cause, Event, Reason, Record, actions, events, stored
from labstair.control._journal import FILE_ALARM_SECONDS, PROGRAM
from labstair.control._motor_view import awaits_a_person
from labstair.control._spindle import Spindle
from labstair.machine import LinkError, MachineError
from labstair.machine.host import Preempted

_STOP_WINS = _("A stop was asked for, so nothing was started. Confirm again to start.")
_LOOK_SECONDS = 0.5
_MATE_SECONDS = 5.0  # for another station to finish its reading


class MotorNotFreeError(LabstairError):
    """Another station on the same motor stands in the way, for now."""


class Launch:
    """One confirmation, given at the station `own` when its link's count of stops was `stops`."""

    def __init__(self, own: Spindle, operator: str, stops: int, clock: Clock) -> None:
        self._own = own
        self._operator, self._stops, self._clock = operator, stops, clock

    def mount(self, mounted: events.Mounted | None, wait: bool) -> None:
        """Mount a specimen; None is a simulator's nominal one. With `wait`, it is only readied for its shared motor."""
        journal = self._own.journal

        def checked(record: Record) -> events.Mounted:
            return actions.as_of_now(record, mounted or actions.mount(record, actions.nominal_values(record)))

        def make(record: Record) -> list[Event]:
            made = checked(record)
            return [made, _go_ahead(made.specimen, 0, wait)]

        journal.check_writable()
        checked(journal.record)
        with self._at_rest(wait) as joining:
            journal.add_from(self._operator, make)
            self._own.follower.begin(journal.specimen)
            self._go(joining, wait)

    def resume(self, wait: bool) -> None:
        journal = self._own.journal
        record, progress = journal.latest
        if not record.current or not progress.stage.resumable:
            raise LabstairError(_("No specimen is paused, so there is nothing to resume."))
        if progress.cycles >= record.runout:
            raise LabstairError(_("This specimen has reached the run-out count. Look at it, and enter its result."))
        record.terms.check(record.current.load, "setting")
        number, shown = record.current.number, progress.shown
        doubts = []
        if shown and progress.count_unsure:
            showed = Cause.RESUMED_AFTER_FAILURE if shown.outcome == "failure" else Cause.RESUMED_AFTER_RUNOUT
            doubts.append(events.Doubted(number, showed.of(cycles=progress.cycles, shown=shown.cycles)))
        with self._at_rest(wait) as joining:
            journal.add(self._operator, *doubts, _go_ahead(number, progress.cycles, wait))
            self._go(joining, wait)

    def unload(self) -> None:
        """Take the mean load off the specimen that has ended."""
        journal, link = self._own.journal, self._own.link
        if journal.record.current or not journal.record.last or not link.can_unload:
            raise LabstairError(_("Only a specimen that has ended can be unloaded, on a frame that keeps its load."))
        self._check_at_rest(self._own)
        journal.add(self._operator, events.Unloaded(journal.specimen, done=False))
        if not self._is_written([self._own]):
            raise LabstairError(sentences(Cause.START_UNWRITTEN.of(), journal.recorder.fault))
        try:
            link.unload(self._stops)
        except Preempted:
            raise LabstairError(_("A stop was asked for, so the specimen may still be under load.")) from None
        journal.add(PROGRAM, events.Unloaded(journal.specimen, done=True))

    @contextlib.contextmanager
    def _at_rest(self, wait: bool) -> Iterator[list[Spindle]]:
        """Check that nothing moves. Gives the other stations whose specimens will run too, and holds them still."""
        with contextlib.ExitStack() as undo:
            if not self._own.motor.starting.acquire(blocking=False):
                raise MotorNotFreeError(_("The motor is being started at another station."))
            undo.callback(self._own.motor.starting.release)
            if self._own.runs_for_others:
                raise MotorNotFreeError(_("The motor is turning for other stations. Stop it first."))
            loaded = [each for each in self._own.mates if each.journal.record.current]
            for each in loaded:
                self._check_frequency(each)
            joining = [] if wait else loaded
            for each in joining:
                if not each.busy.acquire(timeout=_MATE_SECONDS):
                    raise _in_the_way(each, _("It does not answer."))
                undo.callback(each.busy.release)
                self._check_mate(each)
            self._check_at_rest(self._own)
            yield joining

    def _check_frequency(self, mate: Spindle) -> None:
        ours, theirs = (each.journal.record.terms.plan.frequency for each in (self._own, mate))
        if ours != theirs:
            raise LabstairError(
                _(
                    "Station {name} has the same motor, and runs at {theirs} Hz, not {ours} Hz. Give both one "
                    "frequency.",
                    name=mate.name,
                    theirs=figure(theirs),
                    ours=figure(ours),
                )
            )

    def _check_mate(self, mate: Spindle) -> None:
        record, progress = mate.journal.latest
        if not record.current or awaits_a_person(record, progress):
            raise _in_the_way(mate, _("Its specimen needs a decision first."))
        try:
            self._check_at_rest(mate)
        except (LinkError, MachineError) as error:
            raise _in_the_way(mate, explanation(error)) from None

    def _check_at_rest(self, spindle: Spindle) -> None:
        journal, link = spindle.journal, spindle.link
        if self._stops != self._own.link.stops:
            raise LabstairError(_STOP_WINS)
        if not link.up:
            why = explanation(spindle.link_fault) if spindle.link_fault else None
            raise LinkError(sentences(_("Nothing was started: there is no link to the machine."), why))
        spindle.record_stops()
        if link.stop_due or link.stop_is_waiting:
            link.stop()
        journal.check_writable()
        try:
            moving = link.status(journal.job).state.moving
        except Preempted:
            raise LabstairError(_STOP_WINS) from None
        if moving:
            raise MachineError(_("The machine is already moving. Stop it first."))

    def _go(self, joining: list[Spindle], wait: bool) -> None:
        own = self._own
        if wait:
            self._is_written([self._own])
            return
        for journal in (each.journal for each in joining):
            journal.add(self._operator, _go_ahead(journal.specimen, journal.progress.cycles, wait=False))
        for each in own.mates:
            each.confirmed_stops = each.link.stops
        own.confirmed_stops = self._stops
        spindles = [self._own, *joining]
        if self._set_up(spindles):
            self._start(spindles)

    def _set_up(self, spindles: list[Spindle]) -> bool:
        """Give each machine its job. If one fails, that specimen is interrupted, and the others wait for the motor."""
        if not self._is_written(spindles):
            _give_up(spindles, self._own, Cause.START_UNWRITTEN.of())
            return False
        prepared = []
        for spindle in spindles:
            link, job = spindle.link, spindle.journal.job
            assert job
            try:
                link.prepare(job)
                prepared.append(spindle.follower.prepared(marked=link.status(job).mark == job.mark))
            except Preempted:
                _give_up(spindles, self._own, Cause.STOPPED_BEFORE_START.of())
                return False
            except (LinkError, MachineError) as error:
                _give_up(spindles, spindle, Cause.SETUP_FAILED.of().then(stored(explanation(error))))
                return False
            finally:
                spindle.follower.launched(job.done)
        for each in (self._own, *self._own.mates):
            each.wants_rest = False
        for spindle, event in zip(spindles, prepared, strict=True):
            spindle.journal.add(PROGRAM, event)
        if self._is_written(spindles):
            return True
        for spindle in spindles:
            _give_up([spindle], spindle, Cause.START_UNWRITTEN.of())
        return False

    def _start(self, spindles: list[Spindle]) -> None:
        journal, link = self._own.journal, self._own.link
        assert journal.job
        try:
            # If no answer comes, the next readings tell whether it started. It is never sent again.
            with contextlib.suppress(LinkError, Preempted):
                link.start(journal.job, self._stops)
        except MachineError as error:
            # It may be moving for all that, so it is followed until it is seen at rest.
            link.stop_due = True
            journal.add(PROGRAM, events.StopAsked(stored(explanation(error)), "interrupt"))
        for each in spindles:
            each.follower.started_now()

    def _is_written(self, spindles: list[Spindle]) -> bool:
        """Wait a few seconds for the file to hold all that is recorded. Meanwhile the machines are read."""
        recorder = self._own.journal.recorder
        length, deadline = len(recorder.record.trail), self._clock.monotonic() + FILE_ALARM_SECONDS
        while not recorder.wait(_LOOK_SECONDS, length):
            if self._clock.monotonic() > deadline:
                return False
            for each in spindles:
                with contextlib.suppress(LinkError, MachineError, Preempted):
                    each.link.status(None)
        return True


def _go_ahead(specimen: int, done: int, wait: bool) -> Event:
    return events.Readied(specimen) if wait else events.Confirmed(specimen, secrets.token_hex(4).upper(), done)


def _give_up(spindles: list[Spindle], failed: Spindle, reason: Reason) -> None:
    for spindle in spindles:
        journal = spindle.journal
        interrupted = events.Interrupted(journal.specimen, journal.progress.cycles, reason)
        journal.add(PROGRAM, interrupted if spindle is failed else events.Readied(journal.specimen))


def _in_the_way(mate: Spindle, why: Text) -> MotorNotFreeError:
    refused = _("The motor was not started, because it also turns station {name}.", name=mate.name)
    return MotorNotFreeError(sentences(refused, why))
