"""Bytes to and from a serial port, with a deadline on everything and one kind of error."""

import contextlib
import errno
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
    NoAnswerError,
    NoPortError,
    Wire,
    give_way,
    make_device,
    real_name,
    simulation_at,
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
            self._wire = Wire(make_device(profile, simulation_at(name)), Clock())
        self._clock = self._wire.clock if self._wire else Clock()
        self._port: Port | None = None
        self._byte_seconds = 11 / profile.line.baudrate
        self._gap = gap and max(gap, 4 * self._byte_seconds)  # Modbus RTU asks for 3.5 characters
        self._numbered = numbered
        self._quiet_from = 0.0
        self._stragglers_until = 0.0

    def open(self) -> None:
        self.close()
        line = self._line
        if real_name(self.name).startswith("/dev/pts/"):
            # A pseudo-terminal has no bits to set, and refuses to be opened again with seven or with parity.
            line = replace(line, bytesize=8, parity="N")
        try:
            if self._wire:
                self._wire.open(str(line))
                self._port = self._wire
                return
            self._port = serial.serial_for_url(
                self.name,
                baudrate=line.baudrate,
                bytesize=line.bytesize,
                parity=line.parity,
                stopbits=line.stopbits,
                timeout=READ_SLICE,
                write_timeout=None if self.name.lower().startswith("rfc2217://") else line.timeout,  # it refuses one
                exclusive=True,
            )
        except _PORT_ERRORS as error:
            raise _not_opened(self.name, error) from None

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            with contextlib.suppress(*_PORT_ERRORS):
                port.close()

    def send(self, request: bytes) -> None:
        """Send a request that gets no reply."""
        with self._using() as port:
            self._write(port, request)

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
        with self._using() as port:
            if not urgent:
                # A reply does not say what it answers, so a late one must pass before something else is asked.
                self.pause(self._stragglers_until - self._clock.monotonic())
            for __ in range(tries):
                self._write(port, request)
                received, last_news = b"", self._quiet_from
                deadline = last_news + max(timeout, self._line.timeout)
                while (now := self._clock.monotonic()) < deadline:
                    if more := port.read(max(1, port.in_waiting)):
                        heard, received, last_news = True, received[-_KEPT_BYTES:] + more, now
                        self._quiet_from = self._clock.monotonic()
                        if (reply := find(received)) is not None:
                            return reply
                    elif not request or now - last_news > _OVERDUE:
                        give_way()
                if not self._numbered:
                    self._stragglers_until = deadline + 2 * self._line.timeout
        if heard:
            raise NoAnswerError(
                _("What comes from {port} is not a valid reply.", port=self.name),
                Hint(_("Check the baud rate and the profile.")),
            )
        raise NoAnswerError(
            _("No answer on {port}.", port=self.name), Hint(_("Check the cable, and that the machine is switched on."))
        )

    def pause(self, seconds: float) -> None:
        until = self._clock.monotonic() + seconds
        while (left := until - self._clock.monotonic()) > 1e-6:
            give_way()
            self._clock.sleep(min(left, READ_SLICE))

    def _write(self, port: Port, request: bytes) -> None:
        self.pause(self._quiet_from + self._gap - self._clock.monotonic())
        give_way()
        port.reset_input_buffer()
        if request:
            port.write(request)
        self._quiet_from = self._clock.monotonic() + len(request) * self._byte_seconds

    @contextlib.contextmanager
    def _using(self) -> Iterator[Port]:
        if not self._port:
            raise LinkError(_("{port} is not open.", port=self.name), Hint(_("Check the cable.")))
        try:
            yield self._port
        except _PORT_ERRORS as error:
            raise LinkError(
                _("{port} stopped working ({error}).", port=self.name, error=str(error)), Hint(_("Check the cable."))
            ) from None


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
