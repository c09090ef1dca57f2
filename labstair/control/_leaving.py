"""Every way out: leave the machine in a known state, and record which and why."""

from labstair.campaign import Cause, ProgramEnded, Reason, Said, stored
from labstair.control._engine import CONFIRM_SECONDS, Engine
from labstair.control._progress import Stage

_STOP_PATIENCE = 30.0
_LINK_PATIENCE = 12.0  # for a line that has failed to come back


def leave(engine: Engine, reason: Said, stop: bool) -> Reason:
    """End a station's supervision, stopping its machine if asked or if need be. Returns how the machine was left."""
    engine.spindle.record_stops()
    if engine.link.stop_due or (engine.journal.progress.stage.live and not engine.link.up):
        engine.step()
    profile = engine.link.profile
    if profile.follows_files and engine.journal.progress.stage.live:
        state = Cause.LEFT_TO_ITS_PROGRAM.of(program=profile.program_name)
    else:
        state = _settled(engine, reason, stop).of()
    record_exit(engine, reason, state)
    return state


def record_exit(engine: Engine, reason: Said, state: Reason) -> None:
    engine.link.release()
    engine.spindle.record_stops()
    engine.journal.add(engine.operator, ProgramEnded(stored(reason), state))
    engine.floor.keep_up()


def _settled(engine: Engine, reason: Said, stop: bool) -> Cause:
    link, stage = engine.link, engine.journal.progress.stage
    if not stage.live:
        return Cause.NOTHING_RUNNING
    if link.manual:
        return Cause.LEFT_BY_HAND
    if stop or stage is Stage.STOPPING or (link.identity and not engine.runs_alone):
        if stage is not Stage.STOPPING:
            engine.ask_stop(reason)
        return Cause.LEFT_STOPPED if _comes_to_rest(engine) else Cause.STOP_UNCONFIRMED
    if not link.up:
        return Cause.MAY_BE_RUNNING
    engine.follower.telemetry.flush()
    return Cause.LEFT_RUNNING


def _comes_to_rest(engine: Engine) -> bool:
    heard = engine.clock.monotonic()
    deadline = heard + _STOP_PATIENCE
    while True:
        wait = engine.step()
        status = engine.follower.status
        at_rest = bool(status and not status.state.moving)
        if at_rest and not engine.journal.progress.stage.live:
            return True
        heard = engine.clock.monotonic() if engine.link.up else heard
        if engine.clock.monotonic() > min(deadline, heard + _LINK_PATIENCE):
            return at_rest
        engine.clock.sleep(min(wait, CONFIRM_SECONDS))
