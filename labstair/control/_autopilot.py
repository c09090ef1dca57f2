import contextlib

from labstair.base import Clock, Hint, LabstairError, Setting, Text, _, explanation, sentences
from labstair.campaign import CrackMeasured, Ended, actions, as_sentence, stored
from labstair.control._engine import Engine
from labstair.control._starting import MotorNotFreeError
from labstair.machine import LinkError, MachineError
from labstair.store import StorageError

_FRUITLESS_RESUMES = 5
_FRUITLESS_TRIES = 3


class Autopilot:
    """Stands in for the operator of a simulator: mounts nominal specimens and confirms every start."""

    def __init__(self, clock: Clock, gap: float) -> None:
        self._clock = clock
        self._gap = gap
        self._idle_since = clock.monotonic() - gap
        self._resumed_at = (0, 0)  # the specimen and its cycles
        self._resumes = 0
        self._failed_at = 0  # the length of the trail
        self._failures = 0
        self.stopped = False  # by the operator, who has not started the machine since
        self.obstacle: Text = ""  # why it has given up, so that only a person can go on

    def act(self, engine: Engine) -> None:
        view, link = engine.view(), engine.link
        if view.stage is not engine.spindle.stage:  # the file has yet to catch up
            return
        if len(view.record.trail) != self._failed_at:
            self._failures, self.obstacle = 0, ""
        if not link.up or not link.identity or self.obstacle:
            return
        if not link.identity.simulated or link.identity.manual:
            raise LabstairError(
                _("Only a device that says it is a simulator can be run without a person."),
                Hint(_("Leave the option out."), Setting("auto_mount")),
            )
        if view.offer and not self.stopped:
            with contextlib.suppress(StorageError):
                engine.confirm_files(view.offer)
            return
        idle = (view.stage.resumable and not view.waits_for_the_others) or view.can_mount
        # After the operator's stop or pause, only the operator starts again.
        self.stopped = link.stops != engine.spindle.confirmed_stops
        if self.stopped or (view.record.held and not view.record.current) or not idle:
            self._idle_since = self._clock.monotonic()
        elif self._clock.monotonic() - self._idle_since >= self._gap and view.status and not view.stray_motion:
            self._try(engine)

    def _try(self, engine: Engine) -> None:
        try:
            self._go_on(engine)
        except (LinkError, MachineError) as error:
            # A lost link is in the trail by the next round. Otherwise the device will not do this, however often asked.
            self._failed_at = len(engine.journal.record.trail)
            self._failures += 1
            if self._failures >= _FRUITLESS_TRIES:
                cannot = _(
                    "The simulator does not answer what labstair asks in place of a person, so a person must go on."
                )
                self.obstacle = sentences(cannot, stored(explanation(error)))
        except (StorageError, actions.StaleError, MotorNotFreeError):
            return  # the engine shows these, and the next round tries again
        except LabstairError:
            if engine.link.stops == engine.spindle.confirmed_stops:
                raise

    def _go_on(self, engine: Engine) -> None:
        view = engine.view()
        if view.turns_for_others:
            engine.spindle.ask_for_rest()
            return
        wait = bool(view.motor and view.motor.has_work_elsewhere)
        if not view.record.current:
            engine.start(None, engine.spindle.confirmed_stops, wait)
            return
        if (shown := view.progress.shown) and (job := engine.journal.job) and engine.link.emulator_holds(job):
            engine.enter(lambda _record: Ended(engine.journal.specimen, shown))
            return
        if view.crack_due and view.status:
            reading = CrackMeasured(view.record.current.number, view.cycles, view.status.crack or 0.0)
            engine.enter(lambda _record: reading)
        if wait:
            engine.resume(engine.spindle.confirmed_stops, wait=True)
            return
        place = (view.record.current.number, view.cycles)
        self._resumes = self._resumes + 1 if place == self._resumed_at else 1
        self._resumed_at = place
        if self._resumes > _FRUITLESS_RESUMES:
            raise LabstairError(
                sentences(_("The specimen will not run."), as_sentence(view.progress.reason)),
                Hint(_("Leave the option out, and run it yourself."), Setting("auto_mount")),
            )
        engine.resume(engine.spindle.confirmed_stops)
