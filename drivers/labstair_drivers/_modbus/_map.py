"""The `options` of a Modbus profile: where each device keeps what. Addresses are those on the wire."""

import math
from typing import Annotated, Literal

from msgspec import Meta

from labstair.base import Positive, TomlTable, _
from labstair.machine import MachineError
from labstair_drivers._modbus._framing import Framing

Word = Annotated[int, Meta(ge=0, le=0xFFFF)]
Unit = Annotated[int, Meta(ge=1, le=247)]
Area = Literal["coil", "discrete", "holding", "input"]

READ_FUNCTION: dict[Area, int] = {"coil": 1, "discrete": 2, "holding": 3, "input": 4}
# Read from the counter, where a real one has nothing: "LSIM", and the emulator's speed as a 32-bit float.
EMULATOR_ADDRESS, EMULATOR_MARK = 0xFFF0, b"LSIM"


class Register(TomlTable, frozen=True, kw_only=True):
    address: Word
    table: Area = "holding"
    words: Literal[1, 2] = 1  # two hold a signed 32-bit number
    low_first: bool = False
    mask: Word | None = None
    invert: bool = False  # of a switch: zero means on

    def decoded(self, words: list[int]) -> int:
        ordered = words[::-1] if self.low_first else words
        value = int.from_bytes(b"".join(word.to_bytes(2) for word in ordered), signed=self.words == 2)
        value = value if self.mask is None else value & self.mask
        return int(not value) if self.invert else value

    def encoded(self, value: int) -> list[int]:
        words = [value >> 16 & 0xFFFF, value & 0xFFFF][-self.words :]
        return words[::-1] if self.low_first else words


class RegisterWrite(Register, frozen=True, kw_only=True):
    value: Word


class Drive(TomlTable, frozen=True, kw_only=True):
    unit: Unit
    run: RegisterWrite
    stop: RegisterWrite
    reset_fault: RegisterWrite
    set_frequency: Register
    output_frequency: Register
    frequency_unit: Positive  # Hz for each digit
    hertz_per_rev: Positive  # drive Hz for each revolution a second of the specimen
    fault: Register
    state: Register
    stopped: tuple[int, ...]  # values of `state`; any other is moving
    slowing: tuple[int, ...]
    bus_loss: Register
    bus_loss_stops: tuple[int, ...]
    bus_timeout: Register
    bus_loss_cure: str
    standby: tuple[int, ...] = (2,)  # values of `state` that are rest too while there is no output frequency
    commanded_frequency: Register | None = None  # where `set_frequency` shows, should that be write-only

    @property
    def commanded(self) -> Register:
        """Delta's own is known, for the profiles that campaigns already hold."""
        delta = (self.set_frequency.address, self.output_frequency.address) == (0x2001, 0x2103)
        return self.commanded_frequency or (Register(address=0x2102) if delta else self.set_frequency)

    def __post_init__(self) -> None:
        if self.run == self.stop:
            raise ValueError("`run` and `stop` must differ")


class Counter(TomlTable, frozen=True, kw_only=True):
    unit: Unit
    count: Register
    preset: Register
    largest_preset: Annotated[int, Meta(ge=1, le=2**31 - 1)]
    reset: tuple[RegisterWrite, ...]
    broken: Register  # not zero once the break switch has opened
    mark: Register | None = None  # a spare register of six digits
    # Past the largest preset it counts either whole batches of the preset, or in a coarser unit.
    batch: Register | None = None
    batch_preset: Register | None = None
    scale: Register | None = None
    scale_of_one: Annotated[int, Meta(ge=1, le=2**31 - 1)] = 100_000

    def __post_init__(self) -> None:
        if bool(self.batch) != bool(self.batch_preset) or (self.batch and self.scale):
            raise ValueError("give `batch` with `batch_preset`, or `scale`, or neither")

    def programme(self, cycles: int) -> dict[Register, int]:
        """The settings that end a run at this many cycles, or as few more as can be."""
        least = math.ceil(cycles / self.largest_preset)
        if self.batch_preset and least <= self.largest_preset:
            batches = min(range(least, 2 * least + 1), key=lambda n: -cycles % n)
            return {self.preset: math.ceil(cycles / batches), self.batch_preset: batches}
        if self.scale and least <= self.scale_of_one:
            unit = next(n for n in range(least, self.scale_of_one + 1) if self.scale_of_one % n == 0)
            return {self.preset: math.ceil(cycles / unit), self.scale: self.scale_of_one // unit}
        if least > 1:
            raise MachineError(_("The counter cannot be preset to {cycles:,}. Lower the run-out count.", cycles=cycles))
        return {self.preset: cycles}


class ModbusOptions(TomlTable, frozen=True, kw_only=True):
    framing: Framing
    drive: Drive
    counter: Counter

    def __post_init__(self) -> None:
        if self.drive.unit == self.counter.unit:
            raise ValueError("the drive and the counter need different values of `unit`")
