import math
import re
from typing import Annotated, Literal

from msgspec import Meta

from labstair.base import Positive, TomlTable, _
from labstair.machine import LinkError
from labstair_drivers._transport import Transport

EMULATOR_MARK = "labstair emulator x"
# The whole of what came back, so that two replies run together or a noisy one is never read as a number.
_NUMBER = re.compile(rb"\s*([+-]?\d+\.?\d*(?:[eE][+-]?\d+)?)(?:,[^\r\n]*)?[ \r]*\n\s*")
_VERSION = re.compile(rb"((?:Prologix|AR488)[ -~]*)\r?\n")
_READ_SECONDS = 3  # the most that an adapter waits; the frame may take 2.5
_MODE_SECONDS, _SETTING_SECONDS = 0.25, 0.03
_BETWEEN_WRITES = 0.1  # set points in quick succession have tripped the hydraulics


class InstronOptions(TomlTable, frozen=True, kw_only=True):
    address: Annotated[int, Meta(ge=0, le=30)]
    terminator: Literal["crlf", "cr", "lf", "none"] = "lf"
    ramp_seconds: Annotated[float, Meta(ge=0.5, le=60)] = 3.0
    # No document settles these. The frame's owner does.
    amplitude_means: Literal["half", "full"] | None = None
    full_scale: Positive | None = None  # kN
    limits_set: bool = False
    travel_limit_is_break: bool | None = None


class Adapter:
    """The controller's commands and queries, through the adapter."""

    def __init__(self, transport: Transport, options: InstronOptions) -> None:
        self._transport = transport
        self._options = options

    def connect(self) -> str:
        """Set the adapter up, which sends the frame nothing, and return its version."""
        self._transport.open()
        # An AR488 restarts when the port is opened.
        version = self._transport.ask(b"\n++ver\n", _VERSION.search, tries=3)[1].decode()
        # A Prologix would write each setting to its EEPROM, which wears out. To an AR488 the same word means "save".
        settings: dict[str, int] = {"savecfg": 0} if version.startswith("Prologix") else {}
        eos = ("crlf", "cr", "lf", "none").index(self._options.terminator)
        settings |= {"mode": 1, "addr": self._options.address, "auto": 0, "eoi": 1, "eos": eos}
        # A reply may end with EOI alone, so the adapter adds a line end.
        settings |= {"eot_enable": 1, "eot_char": 10, "read_tmo_ms": 1000 * _READ_SECONDS}
        for name, value in settings.items():
            self._transport.send(f"++{name} {value}\n".encode())
            # An AR488 holds 64 bytes, and does not look at them for 80 ms after a change of mode.
            self._transport.pause(_MODE_SECONDS if name == "mode" else _SETTING_SECONDS)
        return version

    def query(self, query: str) -> float:
        request = f"{query}\n++read eoi\n".encode()  # data
        reply = self._transport.ask(
            request,
            lambda got: _NUMBER.fullmatch(got.replace(request, b"").strip(b"\0")),
            tries=2,
            timeout=_READ_SECONDS + 0.2,
        )
        if not math.isfinite(value := float(reply[1])):
            raise LinkError(_("The answer to {query} is not a number. Check the GPIB cable.", query=query))
        return value

    def command(self, *commands: str, urgent: bool = False) -> None:
        if not urgent:
            self._transport.pause(_BETWEEN_WRITES)
        # In one write, so that nothing can leave the controller half taken over. Without this wrapping it trips.
        self._transport.send("".join(f"{line}\n" for line in ("P909,1", "C904,0", *commands, "P909,0")).encode())
