"""One call of a driver, as its transport sees it: whose turn it is on the line, and what has passed there.

Through this a stop cuts in between two requests, and stations share a port, with no help from the driver.
"""

import contextlib
import itertools
import threading
from collections import deque
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal

from labstair.machine.host._ports import PortClaim

Direction = Literal["sent", "received", "discarded", "error"]

_MOST_ENTRIES = 200  # that are kept of one call's traffic
_LONGEST_REPLY = 500  # bytes
_ONE_BURST = 0.02  # seconds


class Preempted(Exception):
    """The call was abandoned so that a stop can be sent. No LinkError, which a driver might catch."""


class Rank(IntEnum):
    """The lowest gets the line first."""

    STOP = 0  # that has not been sent yet; it also cuts short the wait for a reply that is overdue
    REST_OF_A_STOP = 1
    ORDINARY = 2


class SharedPort:
    """A port, which one station or several use in turn."""

    def __init__(self, name: str, adapter: str = "") -> None:
        """With `adapter`, the port is wherever the USB adapter of that serial number turns up."""
        self.name = name
        self.adapter = adapter
        self.claim = PortClaim()
        self.links: set[object] = set()  # the last of them to go gives up the claim
        # The transports keep these, each in its turn.
        self.users: set[object] = set()
        self.handle: Any = None
        self.simulator: Any = None
        self.quiet_from = 0.0
        self.heard_at = 0.0
        self._changed = threading.Condition()
        self._holder: Call | None = None
        self._waiting: list[tuple[Rank, int]] = []
        self._tickets = itertools.count()

    def take(self, call: "Call") -> None:
        """Wait for that call's turn. Raises Preempted if its own station is to be stopped meanwhile."""
        with self._changed:
            ticket = call.rank, next(self._tickets)
            self._waiting.append(ticket)
            try:
                while self._holder or min(self._waiting) != ticket:
                    call.check_for_a_stop()
                    self._changed.wait()
                self._holder = call
            finally:
                self._waiting.remove(ticket)
                self._changed.notify_all()

    def leave(self, call: "Call") -> None:
        with self._changed:
            if self._holder is call:
                self._holder = None
                self._changed.notify_all()

    def wake(self) -> None:
        """Have those who wait look whether a stop is asked for."""
        with self._changed:
            self._changed.notify_all()

    @property
    def first_waiting(self) -> Rank | None:
        waiting = self._waiting[:]
        return min(waiting)[0] if waiting else None


@dataclass(eq=False)
class Call:
    port: SharedPort
    rank: Rank = Rank.ORDINARY
    stop_waiting: threading.Event | None = None  # of its own station; once that is set, the call is abandoned
    traffic: list[tuple[float, Direction, bytes]] = field(default_factory=list)
    cut_short: bool = False  # there was more traffic than is kept
    heard: bool = False  # something came that was not an echo
    numbers: list[int] = field(default_factory=list)  # that its requests were given
    numbers_to_repeat: deque[int] = field(default_factory=deque)  # in a replay
    _received: int = 0  # bytes since the last request

    def check_for_a_stop(self) -> None:
        if self.stop_waiting and self.stop_waiting.is_set():
            raise Preempted("A stop was asked for.")

    def give_way(self) -> bool:
        """Call wherever the line may be left as it is. Returns whether another station's stop has gone in between."""
        self.check_for_a_stop()
        if self.rank is Rank.STOP or self.port.first_waiting is not Rank.STOP:
            return False
        with self.line_left():
            return True

    @contextlib.contextmanager
    def line_left(self) -> Iterator[None]:
        """Let the other stations use the line meanwhile, and then wait for it again."""
        self.port.leave(self)
        yield
        self.port.take(self)

    def note(self, seconds: float, direction: Direction, data: bytes) -> None:
        traffic = self.traffic
        if len(traffic) >= _MOST_ENTRIES:
            self.cut_short = True
            return
        self._received = self._received + len(data) if direction == "received" else 0
        at, last, before = traffic[-1] if traffic else (0.0, "", b"")
        if direction == last == "received" and self._received > _LONGEST_REPLY:
            # Of a line that never ends, only the end can hold a reply.
            traffic[-1] = seconds, direction, (before + data)[-_LONGEST_REPLY:]
        elif direction == last == "received" and seconds - at < _ONE_BURST:
            traffic[-1] = at, direction, before + data
        else:
            traffic.append((seconds, direction, data[-_LONGEST_REPLY:]))


_current: ContextVar[Call | None] = ContextVar("call", default=None)


@contextlib.contextmanager
def in_turn(call: Call) -> Iterator[None]:
    """Wait for the line, and make this the call that a driver's transport works for."""
    token = _current.set(call)
    try:
        call.port.take(call)
        yield
    finally:
        call.port.leave(call)
        _current.reset(token)


def current_call() -> Call | None:
    return _current.get()
