import contextlib
import struct
from collections.abc import Iterator
from typing import Literal

from msgspec.structs import replace

from labstair.base import English, Hint, Message, Text, _, labelled, prefixed, sentences
from labstair.machine import Identity, Job, LinkError, MachineError, Profile, State, Status, driver_options
from labstair.machine.host import NoAnswerError, UncountedError
from labstair_drivers._modbus._bus import Bus
from labstair_drivers._modbus._map import EMULATOR_ADDRESS, EMULATOR_MARK, ModbusOptions, Register
from labstair_drivers._simulator._emulator import emulator_holds, tell_emulator
from labstair_drivers._transport import Transport, usual_lines

_Device = Literal["drive", "counter"]
_GAP = 0.01
_RESET_SECONDS = 0.1
_AT_SPEED, _SLOWING = 0.98, 0.9  # of the planned frequency
_START_SECONDS, _START_LOOKS = 1.5, 6


class ModbusDriver:
    def __init__(self, profile: Profile, port: str) -> None:
        options = driver_options(profile, ModbusOptions)
        self._drive, self._counter = options.drive, options.counter
        self._profile = profile
        self._transport = Transport(profile, port, gap=_GAP)
        self._bus = Bus(self._transport, options.framing)
        self._simulated = self._has_mark = self._found_tripped = False

    def addresses(self) -> tuple[int, ...]:
        return self._drive.unit, self._counter.unit

    def motor_address(self) -> int:
        return self._drive.unit

    def connect(self) -> Identity:
        self._transport.open()
        with self._talking_to("drive"):
            obstacles = tuple(map(English, self._obstacles()))
            # All that it will be asked, so that another make refuses now, before it is sent any command.
            self._found_tripped = bool(self._motor()[self._drive.fault])
        with self._talking_to("counter"):
            self._bus.read(self._counter.unit, [self._counter.count])
        self._has_mark = self._if_there(self._counter.unit, self._counter.mark) is not None
        speed = self._emulator_speed()
        self._simulated = speed is not None
        # Not self-stopping in the sense that counts: without the PC the drive stops on bus loss, mid-specimen.
        return Identity(model=self._profile.name, simulated=self._simulated, speed=speed or 1.0, obstacles=obstacles)

    def status(self, job: Job | None) -> Status:
        drive, counter = self._drive, self._counter
        # The drive first: once it has stopped, the count read after it is final.
        with self._talking_to("drive"):
            motor = self._motor()
        programme = counter.programme(job.preset) if job else {}
        with self._talking_to("counter"):
            broken = bool(self._bus.read(counter.unit, [counter.broken])[counter.broken])
            held = self._bus.read(
                counter.unit, filter(None, [counter.count, counter.batch, counter.preset, counter.scale])
            )
            # After the count, which another campaign zeroes only once it has written its own mark.
            marks = self._bus.read(counter.unit, filter(None, [counter.mark])) if self._has_mark and job else {}
        cycles, fault = self._cycles(held), motor[drive.fault]
        frequency = motor[drive.output_frequency] * drive.frequency_unit / drive.hertz_per_rev
        state = self._motion(job, motor[drive.state], frequency, cycles) or _at_rest(job, cycles, broken, fault)
        ours = all(held[point] == value for point, value in programme.items() if point in held)
        return Status(
            state=state,
            cycles=cycles,
            token=None if ours else "",
            frequency=frequency,
            reason=English(self._trip(fault)) if state is State.TRIPPED else "",
            break_switch=broken,
            mark=next(iter(marks.values()), None),
            resolution=counter.scale_of_one // max(1, held[counter.scale]) or 1 if counter.scale else 1,
        )

    def prepare(self, job: Job) -> None:
        drive, counter, bus = self._drive, self._counter, self._bus
        for obstacle in self._obstacles():
            raise MachineError(obstacle)
        frequency = round(job.frequency * drive.hertz_per_rev / drive.frequency_unit)
        if frequency > 0xFFFF:
            raise MachineError(_("The drive cannot be set to that frequency. Check `hertz_per_rev` in the profile."))
        # Resetting the counter closes the drive's enable, so no run command may be left standing.
        self.stop()
        if self._simulated:
            tell_emulator(self._transport, job, counter.unit)
        opened = bus.read(counter.unit, [counter.broken])[counter.broken]
        if counter.mark:
            # Also where it was not found: an earlier campaign's mark must not stay. labstair sees if it is not kept.
            with contextlib.suppress(MachineError, *([] if self._has_mark else [LinkError])):
                bus.write(counter.unit, counter.mark, job.mark)
        programme = counter.programme(job.preset)
        for point, value in programme.items():
            bus.write(counter.unit, point, value)
        for command in counter.reset:
            bus.write(counter.unit, command, command.value)
        self._transport.pause(_RESET_SECONDS)
        if bus.read(drive.unit, [drive.fault])[drive.fault]:
            bus.write(drive.unit, drive.reset_fault, drive.reset_fault.value)
            self._transport.pause(_RESET_SECONDS)
        bus.write(drive.unit, drive.set_frequency, frequency)
        self._found_tripped = False
        if self._if_there(drive.unit, drive.commanded) != frequency:
            self._read_back("drive", drive.unit, {drive.set_frequency: frequency})
        self._read_back("counter", counter.unit, programme)
        status = self.status(job)
        if status.break_switch:
            raise MachineError(_("The break switch is open. Check the specimen and the switch."))
        if opened and job.done:
            # Where that input counts pulses, its reset has just hidden a switch that may still be open.
            raise MachineError(
                _("The break switch has opened since the last start. If it is closed now, resume again.")
            )
        if status.state is not State.STOPPED or status.cycles:
            found = status.reason or _(
                "It is {state} with a count of {cycles:,}.", state=status.state.value, cycles=status.cycles
            )
            raise MachineError(
                sentences(_("The rig is not ready."), found), Hint(_("Check the guard, the drive and the counter."))
            )

    def start(self, job: Job) -> None:
        self._bus.write(self._drive.unit, self._drive.run, self._drive.run.value, tries=1)
        # With its enable open, the drive would keep the command until a hand closed the switch.
        for __ in range(_START_LOOKS):
            status = self.status(job)
            if status.frequency or status.cycles:
                return
            self._transport.pause(_START_SECONDS / _START_LOOKS)
        self.stop()
        withdrawn = _("The drive did not start, so its run command is withdrawn. Check the break switch and the guard.")
        left_in = _("A specimen that has run out holds the motor off until it is taken out.")
        raise MachineError(sentences(withdrawn, left_in if self._profile.motor.shared else None))

    def stop(self) -> None:
        self._bus.write(self._drive.unit, self._drive.stop, self._drive.stop.value, urgent=True)

    def close(self) -> None:
        self._transport.close()

    def emulator_holds(self, job: Job) -> bool:
        return emulator_holds(self._transport, job, self._counter.unit)

    def other_lines(self) -> Iterator[Profile]:
        framings = {"rtu": ("8N2", "8N1", "8E1", "8O1"), "ascii": ("7N2", "7E1", "7O1", "8N1")}
        for framing in sorted(framings, key=lambda each: each != self._profile.options["framing"]):
            profile = replace(self._profile, options=self._profile.options | {"framing": framing})
            for each in usual_lines(profile, (9600, 19200, 38400, 4800, 2400, 115200), framings[framing]):
                if framing == "ascii" or each.line.bytesize == 8:
                    yield each

    def _motor(self) -> dict[Register, int]:
        return self._bus.read(self._drive.unit, [self._drive.fault, self._drive.state, self._drive.output_frequency])

    def _motion(self, job: Job | None, state_bits: int, frequency: float, cycles: int) -> State | None:
        """How the motor is moving, or None if it is at rest."""
        drive = self._drive
        # The output frequency has the last word, because the state bits differ between series of one make.
        if state_bits in drive.slowing and (not job or frequency < _SLOWING * job.frequency):
            return State.STOPPING
        if not frequency and state_bits in (*drive.stopped, *drive.standby):
            return None
        spinning_up = job and frequency < _AT_SPEED * job.frequency and not cycles
        return State.STARTING if spinning_up else State.RUNNING

    def _trip(self, fault: int) -> Message:
        if self._found_tripped:
            return _(
                "The drive stopped while the link to it was lost, as it is set to do. Its code is {fault}.", fault=fault
            )
        return _("The drive shows fault {fault}.", fault=fault)

    def _if_there(self, unit: int, point: Register | None) -> int | None:
        with contextlib.suppress(LinkError, MachineError):
            return self._bus.read(unit, [point])[point] if point else None
        return None

    def _cycles(self, held: dict[Register, int]) -> int:
        counter = self._counter
        count = held[counter.count]
        if counter.batch:
            # A counter that was not set to start again at its preset would have each batch counted twice.
            whole = held[counter.batch] * held[counter.preset]
            return max(whole, count) if count >= held[counter.preset] else whole + count
        return count * counter.scale_of_one // max(1, held[counter.scale]) if counter.scale else count

    def _obstacles(self) -> tuple[Text, ...]:
        drive = self._drive
        held = self._bus.read(drive.unit, [drive.bus_loss, drive.bus_timeout])
        if held[drive.bus_loss] in drive.bus_loss_stops and held[drive.bus_timeout]:
            return ()
        return (
            sentences(
                _("The drive's stop on bus loss is off, so it would run on if the PC failed."), drive.bus_loss_cure
            ),
        )

    def _emulator_speed(self) -> float | None:
        # Asked of the counter, because a drive may count an unknown address as a bus fault.
        try:
            data = struct.pack(">4H", *self._bus.words(self._counter.unit, "holding", EMULATOR_ADDRESS, 4, tries=2))
        except (LinkError, MachineError):
            return None
        return struct.unpack(">f", data[4:])[0] if data.startswith(EMULATOR_MARK) else None

    def _read_back(self, device: _Device, unit: int, written: dict[Register, int]) -> None:
        for register, held in self._bus.read(unit, written).items():
            if held != written[register]:
                differs = _(
                    "It holds {held} at 0x{address} after being sent {sent}.",
                    held=held,
                    address=format(register.address, "04X"),
                    sent=written[register],
                )
                raise MachineError(
                    labelled(self._name_of(device), differs),
                    Hint(_("Check its limits, and that it takes settings from the line.")),
                )

    def _name_of(self, device: _Device) -> Message:
        if device == "drive":
            return _("The drive (Modbus unit {unit})", unit=self._drive.unit)
        return _("The counter (Modbus unit {unit})", unit=self._counter.unit)

    @contextlib.contextmanager
    def _talking_to(self, device: _Device) -> Iterator[None]:
        try:
            yield
        except (LinkError, MachineError) as error:
            uncounted = device == "counter" and isinstance(error, NoAnswerError | MachineError)
            raise (UncountedError if uncounted else type(error))(*prefixed(self._name_of(device), error)) from None


def _at_rest(job: Job | None, cycles: int, broken: bool, fault: int) -> State:
    if broken:
        return State.BROKEN
    if job and cycles >= job.preset:
        return State.REACHED
    return State.TRIPPED if fault else State.STOPPED
