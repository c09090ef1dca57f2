"""Bytes to and from a serial port, with a deadline on everything and one kind of error."""

import contextlib
import errno
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

import serial
from msgspec.structs import replace

from labstair.base import Clock, Command, Hint, Setting, _
from labstair.machine import LinkError, Profile
from labstair.machine.host import (
    READ_SLICE,
    SCHEME,
    Call,
    Direction,
    NoAnswerError,
    NoPortError,
    Rank,
    SharedPort,
    built_in_simulator,
    current_call,
    real_name,
    wire_named,
)

if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError, NotImplementedError)
else:
    import termios

    # After an unplug pyserial lets termios.error through, and that is no OSError.
    _PORT_ERRORS = (OSError, ValueError, NotImplementedError, termios.error)

T = TypeVar("T")
_KEPT_BYTES = 2048  # of a reply that never ends
_NOTED_STALE_BYTES = 200
_DEAD_SECONDS = 5.0
_OVERDUE = 0.05  # a reply that has not begun by then is not worth delaying a stop for


class Port(Protocol):
    @property
    def in_waiting(self) -> int: ...
    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...
    def reset_input_buffer(self) -> None: ...
    def close(self) -> None: ...


class Transport:
    """A driver's line, by any name that pyserial takes. Every failure is a LinkError, and a stop can always cut in."""

    def __init__(self, profile: Profile, name: str, *, gap: float = 0.0, numbered: bool = False) -> None:
        """`gap` is the silence in seconds before a request. `numbered` says that a reply names its request."""
        if not name:
            raise NoPortError(
                _("Machine {name} needs a port.", name=profile.name),
                Hint(_("Give one."), Setting("port")),
                Hint(_("This lists the ports."), Command("ports")),
            )
        self.name = name
        self._line = profile.line
        self._wire = wire_named(name)
        if name.startswith(SCHEME):
            self._wire = built_in_simulator(profile, name)
        self._clock = self._wire.clock if self._wire else Clock()
        self._own_port = self._port = SharedPort(name)
        self._byte_seconds = 11 / profile.line.baudrate
        self._gap = gap and max(gap, 4 * self._byte_seconds)  # Modbus RTU asks for 3.5 characters
        self._numbered = numbered
        # Random, so that a reply left over from an earlier run answers nothing.
        self._number = secrets.randbelow(0x10000) if numbered else 0
        self._stragglers_until = 0.0

    def open(self) -> None:
        self.close()
        call = self._call
        self._port = port = call.port if call.port.name == self.name else self._own_port
        # Another station may have it open. If nobody has heard anything there, the port itself may have died.
        if not port.handle or self._clock.monotonic() - port.heard_at > _DEAD_SECONDS:
            _let_go(port)
            try:
                port.handle, port.heard_at = self._opened(port), self._clock.monotonic()
            except _PORT_ERRORS as error:
                self._note("error", str(error).encode())
                raise _not_opened(self.name, error) from None
        port.users.add(self)

    def _opened(self, port: SharedPort) -> Port:
        line = self._line
        if real_name(self.name).startswith("/dev/pts/"):
            # A pseudo-terminal has no bits to set, and refuses to be opened again with seven or with parity.
            line = replace(line, bytesize=8, parity="N")
        if wire := self._wire and (port.simulator or self._wire):  # one simulator for all the spindles of a rig
            wire.open(str(line))
            return wire
        opened: Port = serial.serial_for_url(
            self.name,
            baudrate=line.baudrate,
            bytesize=line.bytesize,
            parity=line.parity,
            stopbits=line.stopbits,
            timeout=READ_SLICE,
            write_timeout=None if self._is_remote else line.timeout,  # it refuses one
            exclusive=True,
        )
        return opened

    def close(self) -> None:
        self._port.users.discard(self)
        if not self._port.users:
            _let_go(self._port)

    def next_number(self) -> int:
        """A 16-bit number for a request whose reply is to name it. A replay gives the ones that were logged."""
        call = self._call
        self._number = call.numbers_to_repeat.popleft() if call.numbers_to_repeat else (self._number + 1) & 0xFFFF
        call.numbers.append(self._number)
        return self._number

    def send(self, request: bytes) -> None:
        """Send a request that gets no reply."""
        with self._port_errors():
            self._write(request)

    def ask(
        self,
        request: bytes,
        find: Callable[[bytes], T | None],
        *,
        tries: int = 3,
        urgent: bool = False,
        timeout: float = 0,
    ) -> T:
        """Send a request until `find` sees its whole reply in what has come back, and return what `find` returns.

        Give `tries=1` if it is not safe to repeat, and `urgent=True` for a stop. An empty request only listens.
        A `timeout` counts if it is longer than the profile's.
        """
        heard = False
        with self._port_errors():
            if not urgent:
                # A reply does not say what it answers, so a late one must pass before something else is asked.
                self.pause(self._stragglers_until - self._clock.monotonic())
            for __ in range(tries):
                self._write(request)
                deadline = self._port.quiet_from + max(timeout, self._line.timeout)
                reply, received = self._listen(request, find, deadline)
                heard |= bool(received)
                self._call.heard |= received not in (b"", request)
                if reply is not None:
                    return reply
                if not self._numbered:
                    self._stragglers_until = deadline + 2 * self._line.timeout
                with self._call.line_left():  # a device that is off must not take the line from the others
                    pass
        if heard:
            raise NoAnswerError(
                _("What comes from {port} is not a valid reply.", port=self.name),
                Hint(_("Check the baud rate and the profile.")),
            )
        raise NoAnswerError(
            _("No answer on {port}.", port=self.name), Hint(_("Check the cable, and that the machine is switched on."))
        )

    def pause(self, seconds: float) -> None:
        """Wait, and leave the line to other stations meanwhile."""
        if seconds > 0:
            with self._call.line_left():
                self._sleep(seconds)

    def _listen(self, request: bytes, find: Callable[[bytes], T | None], deadline: float) -> tuple[T | None, bytes]:
        """The reply, if it comes in time, and all that came."""
        port, received = self._port, b""
        last_news = port.quiet_from
        while (now := self._clock.monotonic()) < deadline:
            if more := self._handle.read(max(1, self._handle.in_waiting)):
                self._note("received", more)
                received, last_news = received[-_KEPT_BYTES:] + more, now
                port.quiet_from = self._clock.monotonic()
                if (reply := find(received)) is not None:
                    port.heard_at = port.quiet_from
                    return reply, received
            elif (not request or now - last_news > _OVERDUE) and self._call.give_way():
                break
        return None, received

    def _sleep(self, seconds: float) -> None:
        until = self._clock.monotonic() + seconds
        while (left := until - self._clock.monotonic()) > 1e-6:
            self._call.check_for_a_stop()
            self._clock.sleep(min(left, READ_SLICE))

    def _write(self, request: bytes) -> None:
        call = self._call
        self._sleep(self._port.quiet_from + self._gap - self._clock.monotonic())
        while call.give_way():
            self._sleep(self._port.quiet_from + self._gap - self._clock.monotonic())
        self._discard_input()
        if request:
            self._handle.write(request)
            call.rank = max(call.rank, Rank.REST_OF_A_STOP)
        self._note("sent", request)
        self._port.quiet_from = self._clock.monotonic() + len(request) * self._byte_seconds

    def _discard_input(self) -> None:
        handle = self._handle
        if stale := handle.in_waiting and handle.read(handle.in_waiting):
            self._note("discarded", stale[-_NOTED_STALE_BYTES:])
            self._call.heard = True
        # There pyserial asks the server, and waits up to three seconds for its word.
        if not self._is_remote:
            handle.reset_input_buffer()

    def _note(self, direction: Direction, data: bytes) -> None:
        self._call.note(self._clock.monotonic(), direction, data)

    @property
    def _is_remote(self) -> bool:
        return self.name.lower().startswith("rfc2217://")

    @property
    def _call(self) -> Call:
        """Outside a run nobody else wants the line, and nothing is logged."""
        return current_call() or Call(SharedPort(""))

    @property
    def _handle(self) -> Port:
        if self not in self._port.users or not self._port.handle:
            raise LinkError(_("{port} is not open.", port=self.name), Hint(_("Check the cable.")))
        handle: Port = self._port.handle
        return handle

    @contextlib.contextmanager
    def _port_errors(self) -> Iterator[None]:
        try:
            yield
        except _PORT_ERRORS as error:
            self._note("error", str(error).encode())
            if len(self._port.users) > 1:  # an adapter comes back under its old name only if nobody holds that open
                _let_go(self._port)
            raise LinkError(
                _("{port} stopped working ({error}).", port=self.name, error=str(error)), Hint(_("Check the cable."))
            ) from None


def _let_go(port: SharedPort) -> None:
    handle, port.handle = port.handle, None
    if handle:
        with contextlib.suppress(*_PORT_ERRORS):
            handle.close()


def _not_opened(port: str, error: Exception) -> LinkError:
    code = getattr(error, "errno", None)
    check_the_name = Hint(_("Check the cable and the port's name."), Setting("port"))
    # On Windows pyserial gives the cause only as text.
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return LinkError(_("Cannot open {port}: there is no such port.", port=port), check_the_name)
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return LinkError(
            _("Cannot open {port}: another program is using it.", port=port), Hint(_("Close that program."))
        )
    if code == errno.EACCES:
        return LinkError(
            _("Cannot open {port}: permission denied.", port=port),
            Hint(_("On Linux, add your user to the dialout group.")),
        )
    return LinkError(_("Cannot open {port}: {error}.", port=port, error=str(error)), check_the_name)


def usual_lines(profile: Profile, bauds: Iterable[int], framings: Iterable[str]) -> Iterator[Profile]:
    """The profile at each of those settings, such as "8N1", with its own framing and then its own rate first."""
    line = profile.line
    for framing in dict.fromkeys([f"{line.bytesize}{line.parity}{line.stopbits}", *framings]):
        for baudrate in dict.fromkeys([line.baudrate, *bauds]):
            bits = {"bytesize": int(framing[0]), "parity": framing[1], "stopbits": int(framing[2])}
            yield replace(profile, line=replace(line, baudrate=baudrate, **bits))
