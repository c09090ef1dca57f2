"""Every way out: leave the machine in a known state, and record which and why."""

import contextlib

from labstair.base import printable
from labstair.campaign import ProgramEnded
from labstair.control._engine import CONFIRM_SECONDS, Engine
from labstair.control._progress import Stage
from labstair.store import StorageError

_STOP_PATIENCE = 30.0
_LINK_PATIENCE = 12.0  # for a line that has failed to come back


def leave(engine: Engine, reason: str, stop: bool) -> str:
    """Returns the state of the machine, in words."""
    engine.take_mail()
    if engine.link.stop_owed or (engine.journal.progress.stage.live and not engine.link.up):
        engine.step()
    state = _settled(engine, reason, stop)
    record_exit(engine, reason, state)
    return state


def record_exit(engine: Engine, reason: str, state: str) -> None:
    engine.link.release()
    with contextlib.suppress(StorageError):
        engine.journal.file.check_untouched()
    engine.take_mail()
    engine.journal.owe(engine.operator, ProgramEnded(printable(reason).rstrip("."), state))
    engine.journal.catch_up()
    engine.back_up()


def _settled(engine: Engine, reason: str, stop: bool) -> str:
    link, stage = engine.link, engine.journal.progress.stage
    if not stage.live:
        return "No specimen is running."
    if link.manual:
        return "The machine is worked by hand, and was left as it is."
    if stop or stage is Stage.STOPPING or (link.identity and not engine.view().runs_alone):
        if stage is not Stage.STOPPING:
            engine.ask_stop(reason)
        return "The machine is stopped." if _comes_to_rest(engine) else "THE STOP IS NOT CONFIRMED: check the machine."
    if not link.up:
        return "THE MACHINE MAY STILL BE RUNNING: there is no link to it."
    with contextlib.suppress(StorageError):
        engine.follower.telemetry.flush()
    return "The machine was left running. It stops by itself at its preset count or the break."


def _comes_to_rest(engine: Engine) -> bool:
    heard = engine.clock.monotonic()
    deadline = heard + _STOP_PATIENCE
    while True:
        wait = engine.step()
        status = engine.follower.status
        at_rest = bool(status and not status.state.moving)
        if at_rest and (not engine.journal.progress.stage.live or engine.journal.fault):
            return True
        heard = engine.clock.monotonic() if engine.link.up else heard
        if engine.clock.monotonic() > min(deadline, heard + _LINK_PATIENCE):
            return at_rest
        engine.clock.sleep(min(wait, CONFIRM_SECONDS))
