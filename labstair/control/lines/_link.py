"""A station's driver, shared by its engine's thread and the stop key's."""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from labstair.base import Clock, Text, _
from labstair.campaign.events import Connected
from labstair.machine import Identity, Job, LinkError, MachineError, Profile, Status
from labstair.machine.host import (
    SCHEME,
    Call,
    FinishedCall,
    LineLog,
    Preempted,
    Rank,
    SharedPort,
    UncountedError,
    adapter_at,
    in_turn,
    make_driver,
    port_of,
)

T = TypeVar("T")


@dataclass(frozen=True)
class Found:
    """The machine that has answered on a port, before it is known whose it is."""

    port: str
    place: str
    identity: Identity
    status: Callable[[Job | None], Status]


class Link:
    def __init__(
        self, profile: Profile, port: SharedPort, clock: Clock, log: LineLog | None, last: Connected | None = None
    ) -> None:
        """`last` is the station's last connection."""
        self.shared_port = port
        self.place = last.place if last else ""
        self.identity: Identity | None = None  # of the machine last connected
        self.up = False
        self.stops = 0  # how often one has been asked for; a confirmation given before the last is void
        self.stop_due = False
        self.stopped_at: float | None = None  # when a stop was last sent
        self.waited = 0.0  # seconds for which the last call waited for other stations to leave the line
        self.profile = profile
        self.log = log
        self._clock = clock
        self._driver, self._driver_s_port = make_driver(self.profile, port.name), port.name
        # This campaign's machine has answered here, and nothing else has since.
        self._known = bool(last and last.port == port.name)
        self._heard = False  # in the last call
        self._lock = threading.RLock()
        self._stop_waiting = threading.Event()
        port.links.add(self)

    @property
    def port(self) -> str:
        return self.shared_port.name

    @property
    def manual(self) -> bool:
        return bool(self.identity and self.identity.manual)

    @property
    def runs_alone(self) -> bool:
        # The built-in simulator ends with this process.
        return bool(self.identity and self.identity.self_stopping) and not self.port.startswith(SCHEME)

    @property
    def stop_is_waiting(self) -> bool:
        """Whether a stop has been asked for, and has not been sent since."""
        return self._stop_waiting.is_set()

    @property
    def can_unload(self) -> bool:
        return hasattr(self._driver, "unload")

    def connect(self, check_whose: Callable[[Found], None], stop_if_deaf: bool) -> Identity:
        """Connect, unless `check_whose` refuses the machine that answers.

        `stop_if_deaf`: a machine that gives no answer at all may still hear, so send it a stop all the same.
        """
        with self._lock:
            self.close()
            adapter, place = self._find_port()
            self._known &= self.place in ("", place)
            try:
                identity = self._call("connect", self._driver.connect, gives_way=False)
                check_whose(Found(self.port, place, identity, self._status_while_connecting))
            except (LinkError, MachineError) as error:
                # Whatever answers wrongly may be a stranger, and one drive's stop is another's run.
                # Only where the counter alone is silent has the drive answered all that identifies it.
                self._known &= isinstance(error, UncountedError) or (isinstance(error, LinkError) and not self._heard)
                if stop_if_deaf and self._known:
                    with contextlib.suppress(LinkError, MachineError):
                        self._call("stop", self._driver.stop, gives_way=False, rank=Rank.STOP)
                self.close()
                raise
            self.shared_port.adapter, self.place = self.shared_port.adapter or adapter, place
            self.identity, self.up, self._known = identity, True, True
            return identity

    def _status_while_connecting(self, job: Job | None) -> Status:
        try:
            return self._call("status", lambda: self._driver.status(job), job, gives_way=False)
        finally:
            self._heard = True

    def _find_port(self) -> tuple[str, str]:
        """The serial number of the port's USB adapter, and the port's place."""
        port = self.shared_port
        if self.profile.by_hand or port.name.startswith(SCHEME):
            return "", SCHEME
        if self.profile.follows_files:  # several stations and campaigns may read one folder
            return "", port.name
        if port.adapter:
            port.name = port_of(port.adapter, port.name)
        if port.name != self._driver_s_port:
            self._driver, self._driver_s_port = make_driver(self.profile, port.name), port.name
        with in_turn(Call(port)):
            port.claim.take(port.name)
        return adapter_at(port.name)

    def move_to(self, port: SharedPort) -> None:
        """Go on on another port, where nothing is known of the machine."""
        with self._lock:
            self.close()
            self.shared_port.links.discard(self)
            port.links.add(self)
            self.shared_port, self._known = port, False

    def close(self) -> None:
        with self._lock, in_turn(Call(self.shared_port)):
            self.up = False
            self._driver.close()

    def release(self) -> None:
        """Close the link for good, and leave the port to others."""
        self.close()
        with in_turn(Call(self.shared_port)):
            self.shared_port.links.discard(self)
            if not self.shared_port.links:
                self.shared_port.claim.close()

    def emulator_holds(self, job: Job) -> bool:
        """Whether a simulator still holds that job's specimen. A driver that cannot ask is taken at its word."""
        return not hasattr(self._driver, "emulator_holds") or bool(self._ask("emulator_holds", job, gives_way=False))

    def folder(self) -> Path:
        """The folder of a machine whose program's files are followed. Raises LinkError while it cannot be read."""
        return Path(self._ask("folder", gives_way=False))

    def status(self, job: Job | None) -> Status:
        status: Status = self._ask("status", job)
        return status

    def prepare(self, job: Job) -> None:
        self._ask("prepare", job)

    def start(self, job: Job, stops: int) -> None:
        self._move(stops, "start", job)

    def unload(self, stops: int) -> None:
        self._move(stops, "unload")

    def settle(self, agrees: Callable[[Text], bool], amplitude: float) -> dict[str, object]:
        """The options that the driver finds out by asking the machine's owner; none for most."""
        if not (settle := getattr(self._driver, "settle", None)):
            return {}
        with self._lock:
            return dict(self._call("settle", lambda: settle(agrees, amplitude), gives_way=False))

    def _move(self, stops: int, method: str, *job: Job) -> None:
        # Under the lock, so that a stop comes either before this check or after the command on the wire.
        with self._lock:
            if stops != self.stops:
                raise Preempted
            self._ask(method, *job)

    def want_stop(self) -> None:
        """From any thread: void every confirmation so far, and make the call in progress give way."""
        self.stops += 1
        self._stop_waiting.set()
        self.shared_port.wake()

    def stop(self) -> None:
        with self._lock:
            if self.up:
                self._stop_waiting.clear()
            self._ask("stop", gives_way=False, rank=Rank.STOP)
            self.stop_due, self.stopped_at = False, self._clock.monotonic()

    def _ask(self, method: str, *job: Job | None, gives_way: bool = True, rank: Rank = Rank.ORDINARY) -> Any:
        """Call a method of the driver, on a link that is up."""
        with self._lock:
            if not self.up:
                raise LinkError(_("There is no link to the machine. Check the cable."))
            return self._call(method, lambda: getattr(self._driver, method)(*job), *job, gives_way=gives_way, rank=rank)

    def _call(
        self, method: str, work: Callable[[], T], job: Job | None = None, *, gives_way: bool, rank: Rank = Rank.ORDINARY
    ) -> T:
        """Do some work of the driver in this station's turn on the line, and log it."""
        call = Call(self.shared_port, rank, self._stop_waiting if gives_way else None)
        asked_at = self._clock.monotonic()
        with in_turn(call):
            self.waited, at = self._clock.monotonic() - asked_at, self._clock.now()
            outcome: object = None
            try:
                outcome = result = work()
                return result
            except Exception as error:
                outcome = error
                raise
            finally:
                self._heard = call.heard
                if self.log:
                    self.log.add(FinishedCall(at, method, job, call, outcome))
