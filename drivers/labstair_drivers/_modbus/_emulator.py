import math
import struct

from labstair.machine import Profile, Simulation, State, driver_options
from labstair_drivers._modbus._framing import frame, messages_in
from labstair_drivers._modbus._map import (
    EMULATOR_ADDRESS,
    EMULATOR_MARK,
    READ_FUNCTION,
    Area,
    ModbusOptions,
    Register,
    RegisterWrite,
)
from labstair_drivers._simulator._emulator import Emulator

_AREAS = {function: area for area, function in READ_FUNCTION.items()}
_BUS_SECONDS = 10
_FAULT_CODE, _BUS_LOSS_CODE = 49, 58  # any would do; the driver only quotes them
_LONGEST_REQUEST = 64
Memory = dict[tuple[Area, int], int]


class ModbusEmulator(Emulator):
    """A drive and a counter, wired as the manual says, with the registers that the profile gives them."""

    def __init__(self, profile: Profile, simulation: Simulation) -> None:
        super().__init__(profile, simulation)
        options = driver_options(profile, ModbusOptions)
        self._framing, self._drive, self._counter = options.framing, options.drive, options.counter
        drive, counter = self._drive, self._counter
        self.settings = {
            drive.unit: {drive.set_frequency: 0, drive.bus_loss: drive.bus_loss_stops[0], drive.bus_timeout: 100},
            counter.unit: {counter.preset: counter.largest_preset}
            | ({counter.batch_preset: 0} if counter.batch_preset else {})
            | ({counter.mark: 500} if counter.mark else {})
            | ({counter.scale: counter.scale_of_one} if counter.scale else {}),
        }
        self.units = set(self.settings)  # that it answers for
        self.address = counter.unit
        self._heard_at = simulation.clock()
        self._unfinished = b""

    def reboot(self) -> None:
        """The counter keeps its count; the drive does not keep its run command."""
        self.rig.lose_power()

    @property
    def bus_loss_at(self) -> float:
        """When the drive will stop, unless it is spoken to."""
        settings = self.settings[self._drive.unit]
        guarded = settings[self._drive.bus_loss] in self._drive.bus_loss_stops and settings[self._drive.bus_timeout]
        return self._heard_at + _BUS_SECONDS if guarded else math.inf

    def pass_time(self, now: float) -> None:
        if now >= self.bus_loss_at:
            self.rig.advance(self.bus_loss_at)
            if self.rig.state.moving:
                self.rig.trip("bus loss")
        self.rig.advance(now)

    def answer(self, received: bytes) -> bytes:
        if not received:
            return b""
        self._unfinished = self._unfinished[-_LONGEST_REQUEST:] + received
        replies = [self._reply(request) for request in messages_in(self._unfinished, self._framing, self._measure)]
        if replies:
            self._unfinished = b""
        return b"".join(frame(reply, self._framing) for reply in replies)

    def _measure(self, start: bytes) -> int | None:
        if len(start) < 6 or start[0] not in self.units:
            return None
        return 7 + start[6] if start[1] == 16 and len(start) > 6 else 6

    def _reply(self, request: bytes) -> bytes:
        unit, function, address, number = struct.unpack(">BBHH", request[:6])
        if unit == self._drive.unit:
            self._heard_at = self.simulation.clock()
        if function in _AREAS:
            memory, area = self._memory(unit), _AREAS[function]
            if {(area, address), (area, address + number - 1)} <= memory.keys() and 0 < number <= 16:
                words = [memory.get((area, address + n), 0) for n in range(number)]
                bits = sum(bit << n for n, bit in enumerate(words))
                data = (
                    bits.to_bytes((number + 7) // 8, "little") if function < 3 else struct.pack(f">{number}H", *words)
                )
                return request[:2] + bytes([len(data)]) + data
        elif function in (5, 6, 16):
            written = [int.from_bytes(request[n : n + 2]) for n in range(7, len(request), 2)] or [number]
            if self._write(unit, "coil" if function == 5 else "holding", address, [1] if function == 5 else written):
                return request[:6]
        return bytes([unit, function | 0x80, 2 if function in (*_AREAS, 5, 6, 16) else 1])

    def _memory(self, unit: int) -> Memory:
        values = self.settings[unit] | (self._motor() if unit == self._drive.unit else self._counts())
        memory: Memory = {}
        for point, value in values.items():
            for offset, word in enumerate(point.encoded(int(not value) if point.invert else value)):
                memory[point.table, point.address + offset] = word
        if unit == self._counter.unit:
            mark = struct.unpack(">4H", EMULATOR_MARK + struct.pack(">f", self.simulation.speed))
            memory |= {("holding", EMULATOR_ADDRESS + n): word for n, word in enumerate(mark)}
        return memory

    def _motor(self) -> dict[Register, int]:
        drive, status = self._drive, self.rig.status()
        running = max(*drive.stopped, *drive.slowing) + 1
        state = drive.slowing[0] if status.state is State.STOPPING else running
        return {
            drive.state: state if status.state.moving else drive.stopped[0],
            drive.commanded: self.settings[drive.unit][drive.set_frequency],
            drive.fault: (_BUS_LOSS_CODE if status.reason == "bus loss" else _FAULT_CODE)
            * (status.state is State.TRIPPED),
            drive.output_frequency: round((status.frequency or 0) * drive.hertz_per_rev / drive.frequency_unit),
        }

    def _counts(self) -> dict[Register, int]:
        counter, count = self._counter, self.rig.count
        held = self.settings[counter.unit]
        values = {counter.broken: int(self.rig.broken)}
        if counter.batch:
            values[counter.batch], count = divmod(count, max(1, held[counter.preset]))
        elif counter.scale:
            count = count * held[counter.scale] // counter.scale_of_one
        return values | {counter.count: count}

    def _write(self, unit: int, area: Area, address: int, words: list[int]) -> bool:
        drive, counter, rig = self._drive, self._counter, self.rig

        def sent(command: RegisterWrite) -> bool:
            return (command.table, command.address, command.encoded(command.value)) == (area, address, words)

        for point in self.settings[unit]:
            if (point.table, point.address, point.words) == (area, address, len(words)):
                self.settings[unit][point] = point.decoded(words)
                self._apply_settings()
                return True
        if unit == counter.unit and any(map(sent, counter.reset)):
            tripped = rig.state is State.TRIPPED
            rig.zero()
            rig.state = State.TRIPPED if tripped else rig.state
        elif unit == drive.unit and sent(drive.run):
            if rig.state is not State.TRIPPED:
                rig.start()
        elif unit == drive.unit and sent(drive.stop):
            rig.stop()
        elif unit == drive.unit and sent(drive.reset_fault):
            rig.state = State.STOPPED if rig.state is State.TRIPPED and not rig.interlock else rig.state
        else:
            return False
        return True

    def _apply_settings(self) -> None:
        drive, counter = self._drive, self._counter
        held = self.settings[counter.unit]
        self.rig.frequency = self.settings[drive.unit][drive.set_frequency] * drive.frequency_unit / drive.hertz_per_rev
        self.rig.preset = held[counter.preset]
        if counter.batch_preset:
            self.rig.preset = held[counter.preset] * held[counter.batch_preset] or math.inf
        elif counter.scale:
            self.rig.preset = held[counter.preset] * counter.scale_of_one / max(1, held[counter.scale])
