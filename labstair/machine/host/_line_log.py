"""A log of what passed on one station's line round each start, stop and fault. A line of it is one call, as JSON."""

import contextlib
import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec

from labstair import __version__
from labstair.base import Chore
from labstair.machine import Job, Profile
from labstair.machine.host._calls import Call, Direction, Preempted

_BEFORE, _AFTER = 10, 10  # calls
_MOST_WAITING = 500  # calls, while the disk does not take them
_LARGEST_FILE = 500_000  # bytes; the one before it is kept too


class Excerpt(msgspec.Struct, tag="excerpt", tag_field="kind"):
    """Calls were left out before this. The connection that the next ones belong to is repeated after it."""

    release: str
    profile: Profile


class LoggedCall(msgspec.Struct, tag="call", tag_field="kind", omit_defaults=True):
    at: datetime
    method: str
    job: Job | None = None
    # Milliseconds since the first of them, and the bytes with Python's escapes.
    traffic: list[tuple[int, Direction, str]] = []
    numbers: list[int] = []
    result: Any = None
    error: str = ""  # its class
    message: str = ""
    cut_short: bool = False


@dataclass(frozen=True)
class FinishedCall:
    at: datetime
    method: str
    job: Job | None
    call: Call
    outcome: object  # what it returned or raised

    @property
    def failed(self) -> bool:
        return isinstance(self.outcome, Exception) and not isinstance(self.outcome, Preempted)

    def logged(self) -> LoggedCall:
        call, outcome = self.call, self.outcome
        began = call.traffic[0][0] if call.traffic else 0.0
        traffic = [(round(1000 * (at - began)), way, _escaped(data)) for at, way, data in call.traffic]
        logged = LoggedCall(self.at, self.method, self.job, traffic, call.numbers, cut_short=call.cut_short)
        if isinstance(outcome, Exception):
            return msgspec.structs.replace(logged, error=type(outcome).__name__, message=str(outcome))
        return msgspec.structs.replace(logged, result=outcome)


class LineLog:
    def __init__(self, path: Path, profile: Profile) -> None:
        self.path = path
        self.writing = Chore(self._write)
        self._profile = profile
        self._lock = threading.RLock()  # the stop key has a thread of its own
        self._connection: FinishedCall | None = None  # the last try to connect before the recent calls
        self._recent: deque[FinishedCall] = deque()
        self._waiting: deque[FinishedCall | None] = deque(maxlen=_MOST_WAITING)  # None begins an excerpt
        self._still_wanted = 0
        self._skipped = True
        self._was_failing = False
        self._written_connection: FinishedCall | None = None

    def add(self, finished: FinishedCall) -> None:
        with self._lock:
            self._add(finished)

    def _add(self, finished: FinishedCall) -> None:
        self._recent.append(finished)
        if len(self._recent) > _BEFORE:
            dropped, self._skipped = self._recent.popleft(), True
            self._connection = dropped if _connects(dropped) else self._connection
        # A line that stays dead is logged when it dies and when it comes back.
        changed = finished.failed != self._was_failing and not isinstance(finished.outcome, Preempted)
        self._was_failing ^= changed
        if changed or (finished.method not in ("status", "connect") and not self._was_failing):
            self.keep()
        elif self._still_wanted:
            self._still_wanted -= 1
            self._hand_over()

    def keep(self) -> None:
        """Keep the last calls, and the next ones."""
        with self._lock:
            self._still_wanted = _AFTER
            self._hand_over()

    def _hand_over(self) -> None:
        if self._skipped:
            self._waiting.extend([None, self._connection] if self._connection else [None])
        for each in self._recent:
            self._connection = each if _connects(each) else self._connection
        self._waiting.extend(self._recent)
        self._recent.clear()
        self._skipped = False
        self.writing.ask()

    def _write(self) -> None:
        taken = [self._waiting.popleft() for __ in range(len(self._waiting))]
        if not taken:
            return
        with contextlib.suppress(OSError):  # the record matters more, and reports the same trouble
            self.path.parent.mkdir(exist_ok=True)
            if self.path.exists() and self.path.stat().st_size > _LARGEST_FILE:
                self.path.replace(self.path.with_stem(f"{self.path.stem}-earlier"))
            if taken[0] and not self.path.exists():
                taken[:0] = [None, self._written_connection] if self._written_connection else [None]
            with self.path.open("ab") as file:
                file.write(b"".join(map(self._line, taken)))

    def _line(self, finished: FinishedCall | None) -> bytes:
        if finished and _connects(finished):
            self._written_connection = finished
        entry = finished.logged() if finished else Excerpt(__version__, self._profile)
        with contextlib.suppress(ValueError, TypeError):  # whatever a plug-in has returned, it must not end a test
            return msgspec.json.encode(entry, enc_hook=str) + b"\n"
        return b""


def entries_in(log: bytes) -> Iterator[Excerpt | LoggedCall]:
    """What a log holds. A line that a power cut has left half written is passed over."""
    decoder = msgspec.json.Decoder(Excerpt | LoggedCall)
    for line in log.splitlines():
        with contextlib.suppress(msgspec.DecodeError):
            yield decoder.decode(line)


def unescaped(text: str) -> bytes:
    return text.encode("ascii").decode("unicode_escape").encode("latin-1")


def _escaped(data: bytes) -> str:
    return data.decode("latin-1").encode("unicode_escape").decode("ascii")


def _connects(finished: FinishedCall) -> bool:
    return finished.method == "connect"
