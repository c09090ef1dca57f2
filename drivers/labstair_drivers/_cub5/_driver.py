import contextlib
import re
from collections.abc import Iterator
from typing import Annotated, Literal

from msgspec import Meta

from labstair.base import TomlTable, _
from labstair.machine import Identity, Job, LinkError, MachineError, Profile, State, Status, driver_options
from labstair_drivers._simulator._emulator import emulator_holds, tell_emulator
from labstair_drivers._transport import Transport, usual_lines

LARGEST = 99_999_999
# Z is no register: a real counter ignores the request, and the emulator answers with its speed.
MNEMONICS = {"A": "CTA", "B": "CTB", "C": "RTE", "F": "SP1", "G": "SP2", "H": "CLD", "Z": "SIM"}
_GAP = 0.01
_WRITE_SECONDS = 0.05


class Cub5Options(TomlTable, frozen=True, kw_only=True):
    node: Annotated[int, Meta(ge=0, le=99)] = 0
    pulses_per_cycle: Annotated[int, Meta(ge=1, le=1000)] = 1
    break_input: bool = True  # the break switch is wired to input B
    mark_register: Literal["H", "G", "none"] = "H"  # the count load, which a reset to zero does not use


class Cub5Driver:
    """Set point 1 holds the machine off whenever the count is at or above it, so a set point of 0 is a stop."""

    def __init__(self, profile: Profile, port: str) -> None:
        self._options = driver_options(profile, Cub5Options)
        self._transport = Transport(profile, port, gap=_GAP)
        self._profile = profile
        self._simulated = self._has_mark = False

    def sets_frequency(self) -> bool:
        return False

    def addresses(self) -> tuple[int, ...]:
        """Node 0 is asked without an address, so it must have the line to itself."""
        return (self._options.node,) if self._options.node else ()

    def ends_at(self) -> tuple[str, ...]:
        return ("preset", "break") if self._options.break_input else ("preset",)

    def scales(self) -> dict[str, tuple[str, float]]:
        return {"pulses_per_cycle": ("cycles", 1 / self._options.pulses_per_cycle)}

    def connect(self) -> Identity:
        self._transport.open()
        self._read("A")
        self._has_mark = self._options.mark_register != "none" and bool(self._if_there(self._options.mark_register))
        speed = float(self._if_there("Z") or 0)
        self._simulated = bool(speed)
        return Identity(
            model="Red Lion CUB5",  # data
            simulated=self._simulated,
            speed=speed or 1.0,
            self_stopping=True,
            hand_started=True,
        )

    def status(self, job: Job | None) -> Status:
        per_cycle = self._options.pulses_per_cycle
        before, rate = self._digits("A"), float(self._read("C"))
        broken = self._options.break_input and self._digits("B") > 0
        set_point, pulses = self._digits("F"), self._digits("A")
        cycles = pulses // per_cycle
        if rate or pulses != before:
            state = State.STOPPING if pulses >= set_point and pulses == before else State.RUNNING
        elif broken:
            state = State.BROKEN
        elif job and cycles >= job.preset:
            state = State.REACHED
        else:
            state = State.READY if set_point and not pulses else State.STOPPED
        ours = not job or set_point in (0, job.preset * per_cycle)
        return Status(
            state=state,
            cycles=cycles,
            token=None if ours else "",
            frequency=rate / per_cycle,
            break_switch=broken,
            # After the count, which another campaign zeroes only once it has written its own mark.
            mark=self._digits(self._options.mark_register) if self._has_mark and job else None,
        )

    def prepare(self, job: Job) -> None:
        if job.preset * self._options.pulses_per_cycle > LARGEST:
            raise MachineError(_("The counter ends at {largest:,} pulses. Lower the run-out count.", largest=LARGEST))
        # Held off while the count is zeroed, which would otherwise release the relay.
        self.stop()
        if self._simulated:
            tell_emulator(self._transport, job, self._options.node)
        if (spare := self._options.mark_register) != "none":
            # Also where it was not found: an earlier campaign's mark must not stay. labstair sees if it is not kept.
            with contextlib.suppress(MachineError, *([] if self._has_mark else [LinkError])):
                self._write(f"V{spare}{job.mark}", spare, job.mark)
        for register in "AB" if self._options.break_input else "A":
            self._write(f"R{register}", register, 0)

    def start(self, job: Job) -> None:
        pulses = job.preset * self._options.pulses_per_cycle
        self._write(f"VF{pulses}", "F", pulses, tries=1)

    def stop(self) -> None:
        self._write("VF0", "F", 0)

    def close(self) -> None:
        self._transport.close()

    def emulator_holds(self, job: Job) -> bool:
        return emulator_holds(self._transport, job, self._options.node)

    def other_lines(self) -> Iterator[Profile]:
        return usual_lines(self._profile, (9600, 19200, 38400, 4800, 2400, 1200), ("8N1", "7O1", "7E1", "7N2"))

    def _if_there(self, register: str) -> str:
        try:
            return self._read(register, tries=2)
        except LinkError:
            return ""

    def _request(self, command: str) -> bytes:
        return (f"N{self._options.node}" if self._options.node else "").encode() + command.encode() + b"$"

    def _write(self, command: str, register: str, expected: int, tries: int = 3) -> None:
        """A write gets no reply, so only reading it back shows that it arrived."""
        for __ in range(tries):
            self._transport.send(self._request(command))
            self._transport.pause(_WRITE_SECONDS)
            if (held := self._digits(register)) == expected:
                return
        raise MachineError(
            _(
                "The counter's {register} is {held} after being set to {expected}. Check its set-point card, and that "
                "it resets to zero.",
                register=MNEMONICS[register],
                held=held,
                expected=expected,
            )
        )

    def _digits(self, register: str) -> int:
        # The decimal point is only drawn on the display; the digits are the pulses.
        return int(self._read(register).replace(".", ""))

    def _read(self, register: str, tries: int = 3) -> str:
        node = f"[ 0]?{self._options.node}" if self._options.node else "  "
        # Exactly twelve characters of value, so that a lost digit is a bad reply and not a smaller number.
        shape = re.compile(rf"{node} {MNEMONICS[register]}(?=[^\r\n]{{12}}\r\n)([ *]) *(-?\d+(?:\.\d+)?)\r\n".encode())
        reply = self._transport.ask(
            self._request(f"T{register}"), lambda received: shape.search(received.replace(b"\0", b"")), tries=tries
        )
        if reply[1] == b"*":
            raise MachineError(
                _("The counter's {register} has overflowed. Reset it at its front panel.", register=MNEMONICS[register])
            )
        return reply[2].decode()
