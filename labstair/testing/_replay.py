"""Play a line's log to the real driver, so that a laboratory's fault becomes a test."""

import zipfile
from collections import deque
from dataclasses import dataclass
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

import msgspec

from labstair.base import LabstairError, VirtualClock, _, listed
from labstair.machine import Driver, Job, LinkError, MachineError, Profile
from labstair.machine.host import (
    Call,
    Excerpt,
    LoggedCall,
    Preempted,
    SharedPort,
    Wire,
    entries_in,
    in_turn,
    make_driver,
    unescaped,
)

_WITH_A_JOB = ("status", "prepare", "start", "emulator_holds")
_WITHOUT = ("connect", "stop", "unload")
_BETWEEN_CALLS = 60.0  # seconds, so that nothing of one call is still on its way in the next


@dataclass(frozen=True, kw_only=True)
class ReplayedCall:
    """One call of the driver, made again."""

    at: datetime  # when it was first made
    method: str
    job: Job | None
    result: Any  # what the driver returns now, such as a Status; None if it raises
    error: LabstairError | None
    as_logged: bool  # it returns the same as it did then, or raises the same class of error
    unanswered: tuple[bytes, ...]  # requests that the driver sends now, and that the log does not have


def replay(
    log: str | PathLike[str], member: str | None = None, *, profile: Profile | None = None
) -> list[ReplayedCall]:
    """Make every logged call again, with the machine's bytes coming as they came then. It takes no real time.

    `log` is a line's log, or a support pack; `member` names the log in a pack that has several. With `profile`, that is
    used in place of the one that the log holds. A call that a stop cut short is left out.
    """
    clock, replayed = VirtualClock(), []
    wire = Wire(recording := _Recording(clock), clock)
    driver: Driver | None = None
    for entry in entries_in(_read(Path(log), member)):
        if isinstance(entry, Excerpt):
            driver = make_driver(profile or entry.profile, wire.name)
        elif driver and entry.method in (*_WITH_A_JOB, *_WITHOUT) and entry.error != Preempted.__name__:
            clock.sleep(_BETWEEN_CALLS)
            replayed.append(_again(driver, entry, recording))
    return replayed


def _read(path: Path, member: str | None) -> bytes:
    if not zipfile.is_zipfile(path):
        return path.read_bytes()
    with zipfile.ZipFile(path) as pack:
        logs = [each for each in pack.namelist() if each.endswith(".jsonl") and "/" in each]
        fitting = [each for each in logs if member in (None, each, Path(each).name, Path(each).stem)]
        if len(fitting) != 1:
            raise LabstairError(_("Name one of the pack's logs: {names}.", names=listed(logs)))
        return pack.read(fitting[0])


def _again(driver: Driver, logged: LoggedCall, recording: "_Recording") -> ReplayedCall:
    recording.load(logged)
    result = error = None
    with in_turn(Call(SharedPort(""), numbers_to_repeat=deque(logged.numbers))):
        try:
            if logged.method == "connect":
                driver.close()
            result = getattr(driver, logged.method)(*([logged.job] if logged.method in _WITH_A_JOB else []))
        except (LinkError, MachineError) as raised:
            error = raised
    outcome = msgspec.json.decode(msgspec.json.encode(result, enc_hook=str)), type(error).__name__ if error else ""
    return ReplayedCall(
        at=logged.at,
        method=logged.method,
        job=logged.job,
        result=result,
        error=error,
        as_logged=outcome == (logged.result, logged.error),
        unanswered=tuple(recording.unanswered),
    )


_Reply = list[tuple[float, bytes | OSError]]  # each piece with its seconds after the request


class _Recording:
    """A device that answers each request of one call as the machine did."""

    def __init__(self, clock: VirtualClock) -> None:
        self.unanswered: list[bytes] = []
        self._clock = clock
        self._exchanges: list[tuple[bytes, _Reply]] = []
        self._on_the_way: _Reply = []

    def load(self, logged: LoggedCall) -> None:
        unasked: _Reply = []
        self._exchanges, self.unanswered, self._on_the_way = [], [], []
        reply, sent_at, only_listening = unasked, 0, False
        for milliseconds, direction, text in logged.traffic:
            seconds = (milliseconds - sent_at) / 1000
            if direction == "sent":
                only_listening = not text
                if text:
                    reply, sent_at = [], milliseconds
                    self._exchanges.append((unescaped(text), reply))
            elif direction == "received":
                # What only just came in time must do so again, and what came unasked must find the driver listening.
                reply.append((seconds + 0.001 if only_listening else 0.9 * seconds, unescaped(text)))
            elif direction == "error":
                reply.append((seconds, OSError(text)))
        self._send(unasked)

    def exchange(self, received: bytes) -> bytes:
        if received:
            index = next((n for n, (request, __) in enumerate(self._exchanges) if request == received), None)
            if index is None:
                self.unanswered.append(received)
            else:
                self._send(self._exchanges.pop(index)[1])
        arrived = b""
        while self._on_the_way and self._on_the_way[0][0] <= self._clock.monotonic():
            piece = self._on_the_way[0][1]
            if isinstance(piece, OSError):
                if arrived or received:
                    break
                raise piece
            arrived += piece
            self._on_the_way.pop(0)
        return arrived

    def _send(self, reply: _Reply) -> None:
        self._on_the_way += [(self._clock.monotonic() + seconds, piece) for seconds, piece in reply]
