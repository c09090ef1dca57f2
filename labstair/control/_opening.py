"""From a path to a running campaign, and back."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from labstair.base import Hint, LabstairError, Setting, _, what_went_wrong
from labstair.campaign import Cause, stored
from labstair.control import system
from labstair.control._runner import Runner, RunOptions
from labstair.store import CampaignFile

_EXIT_PATIENCE = 2.0
UNFINISHED = 3  # the exit code when the run ends in good order before the plan is complete


@contextlib.contextmanager
def running(path: Path, options: RunOptions) -> Iterator[Runner]:
    """Run a campaign. However the block is left, the runner is closed and the reason recorded."""
    with CampaignFile(path) as file:
        record = file.record
        if options.auto_mount_gap is not None and not record.simulated:
            raise LabstairError(
                _("Only a simulator can be run without a person, and this campaign holds real data."),
                Hint(_("Leave the option out."), Setting("auto_mount")),
            )
        runner = Runner(file, options)
        with _closing_on_signals(runner), _quick_thread_switches():
            try:
                yield runner
            except Exception as error:
                refused = isinstance(error, LabstairError)
                runner.close(stored(what_went_wrong(error)) if refused else Cause.INTERNAL_ERROR.of(error=repr(error)))
                raise
            finally:
                runner.close(Cause.OPERATOR_QUIT.of())
                _wait_for(runner)


def _wait_for(runner: Runner) -> None:
    # An impatient second Ctrl+C must not cut the stop short.
    while not runner.exit.done():
        with contextlib.suppress(KeyboardInterrupt, TimeoutError):
            runner.exit.result(timeout=0.2)


@contextlib.contextmanager
def _quick_thread_switches() -> Iterator[None]:
    """Switch threads often. The stop key passes through several, and a busy fit would delay each hop."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(0.0002)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


@contextlib.contextmanager
def _closing_on_signals(runner: Runner) -> Iterator[None]:
    # Textual hangs on a terminal that is gone, and a process that nobody can see would keep the campaign locked.
    last_resort = threading.Timer(_EXIT_PATIENCE, os._exit, [UNFINISHED])
    last_resort.daemon = True
    signalled = []

    def close(number: int, _frame: object) -> None:
        signalled.append(number)
        hung_up = number == getattr(signal, "SIGHUP", 0)
        runner.close((Cause.TERMINAL_CLOSED if hung_up else Cause.PROGRAM_TERMINATED).of())

    runner.exit.add_done_callback(lambda __: last_resort.start() if signalled else None)
    with contextlib.ExitStack() as undo:
        undo.callback(last_resort.cancel)
        if threading.current_thread() is threading.main_thread():
            for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
                # One that is ignored stays so: that is how nohup works.
                if (number := getattr(signal, name, None)) and signal.getsignal(number) is not signal.SIG_IGN:
                    undo.callback(signal.signal, number, signal.signal(number, close))
        if sys.platform == "win32":
            undo.enter_context(system.on_session_end(lambda cause: runner.close(cause.of()).result(timeout=4.5)))
        yield
