"""From a path to a running campaign, and back."""

import contextlib
import itertools
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from labstair.base import Command, Hint, LabstairError, Setting, _, shipped, what_went_wrong
from labstair.campaign import Cause, Reason, Record, station_named, stored
from labstair.control import system
from labstair.control._link import Link
from labstair.control._runner import Runner, RunOptions
from labstair.machine.host import SCHEME, NoPortError, at_speed, real_name, simulator_port
from labstair.store import CampaignFile

# Where the simulator puts the strength of a material that it has no profile for, as a multiple of the plan's start.
_UNKNOWN_STRENGTH = 1.04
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
        ports = ports_given(record, options.port)
        _check_apart([_link(record.at(number), options, ports.get(number))[0] for number in record.in_use], record)
        runner = Runner(file, options, lambda there: _link(there, options, ports.pop(there.station, None)))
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


def ports_given(record: Record, given: str | Sequence[str] | None) -> dict[int, str]:
    """The given ports by station. Those without a station's name go to the stations that have a line, in turn."""
    names = {record.stations[number].name.casefold(): number for number in record.in_use}
    found, plain = {}, []
    for text in [given] if isinstance(given, str) else given or ():
        name, named, port = text.partition("=")
        if named and (name.casefold() in names or not re.search(r"[:/\\]", name)):
            found[station_named(record, name)] = port
        else:
            plain.append(text)
    free = [number for number in record.in_use if number not in found]
    free = [number for number in free if not record.stations[number].profile.by_hand] or free
    if len(plain) == 1 and plain[0].startswith(SCHEME):
        plain = plain * len(free)  # each station gets a simulator of its own
    if plain and len(plain) != len(free):
        raise LabstairError(
            _("The number of stations is {stations}, and that of ports {ports}.", stations=len(free), ports=len(plain)),
            Hint(
                _("Give a port for each, or name its station."),
                Setting("port", f"{record.stations[record.in_use[-1]].name}=COM3"),
            ),
        )
    return found | dict(zip(free, plain, strict=False))


def _check_apart(links: Sequence[Link], record: Record) -> None:
    lines = [each for each in links if not (each.profile.by_hand or each.profile.follows_files)]
    lines = [each for each in lines if not each.port.startswith(SCHEME)]
    for one, other in itertools.combinations(lines, 2):
        if real_name(one.port) == real_name(other.port) and one.adapter == other.adapter:
            first, second = record.name_of(one.station), record.name_of(other.station)
            raise LabstairError(
                _("Stations {first} and {second} are both on {port}.", first=first, second=second, port=one.port),
                Hint(_("Give each its own."), Setting("port", f"{second}=PORT")),
            )


def _link(record: Record, options: RunOptions, given: str | None) -> tuple[Link, Reason | None]:
    """A station's link, with a warning if it leads to another simulator than before."""
    last = record.connection
    port = given or (last.port if last else record.profile.line.port)
    adapter, warning = "", None
    if record.simulated and not given:
        port, warning = _simulator_port(record, port, options.speed)
    elif last and not given:
        adapter = last.adapter
    if not port and record.profile.follows_files:
        name = record.name_of(record.station)
        raise NoPortError(
            _("No folder is named in which {program} keeps its tests.", program=record.profile.program_name),
            Hint(_("Give it as the port."), Setting("port", f"{name}=FOLDER" if name else "FOLDER")),
        )
    if not port and not record.profile.by_hand and (name := record.name_of(record.station)):
        raise NoPortError(
            _("Station {name} needs a port.", name=name),
            Hint(_("Give one."), Setting("port", f"{name}=PORT")),
            Hint(_("This lists the ports."), Command("ports")),
        )
    return Link(record, port, adapter, options.other_machine), warning


def _simulator_port(record: Record, last_port: str, speed: float) -> tuple[str, Reason | None]:
    """Where a simulated campaign goes on when no port is given, with a warning if that is another simulator."""
    if not record.connection:
        return _built_in_simulator(record, speed), None
    if last_port.startswith(SCHEME):
        return at_speed(last_port, speed), None
    # One that was served on a pseudo-terminal is waited for only while a specimen is still in it.
    gone = os.name == "posix" and "://" not in last_port and not os.path.exists(last_port)  # noqa: PTH110
    if gone and not record.current:
        return _built_in_simulator(record, speed), Cause.SIMULATOR_GONE.of(port=last_port)
    return last_port, None


@contextlib.contextmanager
def _quick_thread_switches() -> Iterator[None]:
    """Switch threads often. The stop key passes through several, and a busy fit would delay each hop."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(0.0002)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


def _built_in_simulator(record: Record, speed: float) -> str:
    plan = record.first_plan
    if plan.material.lower() in shipped("materials") and plan.level_of == "stress" and not plan.mean_stress:
        return simulator_port(material=plan.material.lower(), seed=plan.seed, speed=round(speed, 3))
    return simulator_port(
        strength=round(_UNKNOWN_STRENGTH * plan.in_mpa(plan.start), 3), seed=plan.seed, speed=round(speed, 3)
    )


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
