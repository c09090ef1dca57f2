import contextlib
import math

from labstair.machine import Profile, Simulation, State, driver_options
from labstair_drivers._instron._adapter import EMULATOR_MARK, InstronOptions
from labstair_drivers._instron._driver import ACTUATOR_OFF, LOAD, TRAVEL_LIMIT
from labstair_drivers._simulator._emulator import Emulator

_ON_CHANNEL = (2, 4, 86, 201, 202, 203)


_INTERLOCKS = {"travel limit": TRAVEL_LIMIT, "amplifier hot": 2, "emergency stop": 3, "oil hot": 7, "oil low": 8}


class InstronEmulator(Emulator):
    """The adapter and the controller, as far as the public driver for them shows. A person clears each trip."""

    def __init__(self, profile: Profile, simulation: Simulation) -> None:
        super().__init__(profile, simulation)
        self._options = driver_options(profile, InstronOptions)
        self._full_scale = 1000 * (self._options.full_scale or profile.limits.max_load or 100)
        self.settings: dict[int, float] = {300: LOAD, 308: self._full_scale}
        self._address = -1
        self._remote = self._watchdog_off = False
        self._reply = ""
        self._unfinished = b""

    def reboot(self) -> None:
        super().reboot()
        self.settings = {300: LOAD, 308: self._full_scale}

    def exchange(self, received: bytes) -> bytes:
        reply = super().exchange(received)
        if b" MOUNT " in received and not self.rig.interlock and not self.rig.state.moving:
            self.rig.state = State.STOPPED  # whoever mounts the specimen also switches the hydraulics back on
        return reply

    def answer(self, received: bytes) -> bytes:
        *lines, rest = (self._unfinished + received).split(b"\n")
        self._unfinished = rest[-100:]
        return "".join(self._line(line.decode("latin-1").strip()) for line in lines).encode()

    def _line(self, line: str) -> str:
        if line == "++ver":
            return f"AR488 {EMULATOR_MARK}{self.simulation.speed:g}\r\n"
        if line == "++read eoi":
            reply, self._reply = self._reply, ""
            return reply
        with contextlib.suppress(ValueError, IndexError):  # what a real controller says to nonsense is not known
            if line.startswith("++addr "):
                self._address = int(line[7:])
            elif self._address == self._options.address and line[0] in "QCP":
                number, *values = map(float, line[1:].split(","))
                if line[0] == "Q":
                    self._reply = f"{self._query(int(number)):.12g}\r\n"
                elif int(number) not in _ON_CHANNEL or values[0] == LOAD:
                    self._command(int(number), values[-1])
        return ""

    def _query(self, number: int) -> float:
        rig = self.rig
        if number == 22:
            if rig.broken:
                return TRAVEL_LIMIT << 9 | ACTUATOR_OFF
            fault = _INTERLOCKS.get(rig.reason, 0)
            return fault << 9 | ACTUATOR_OFF if rig.state is State.TRIPPED else 0
        if number == 200:
            codes = {State.STARTING: 1, State.RUNNING: 1, State.REACHED: 2, State.STOPPING: 3}
            return codes.get(rig.state, 4 if rig.state in (State.BROKEN, State.TRIPPED) else 0)
        if number == 210:
            return 4 * rig.count
        if number == 212 and rig.count >= rig.preset:
            return 4
        return self.settings.get(number, 0)

    def _command(self, number: int, value: float) -> None:
        rig = self.rig
        if number == 909:
            self._remote, self._watchdog_off = bool(value), False
        elif number == 904:
            self._watchdog_off = not value
        elif not (self._remote and self._watchdog_off):
            rig.trip("watchdog")
        elif number == 200 and value == 1:
            half = 0.5 if self._options.amplitude_means == "full" else 1
            rig.frequency = self.settings.get(202, 0)
            rig.amplitude = self.settings.get(203, 0) * self._full_scale * half
            rig.mean = self.settings.get(4, 0) * self._full_scale
            if rig.state is not State.TRIPPED:
                rig.start()
        elif number == 200:
            rig.stop()
        elif number == 1 and value == 1:  # the ramp takes no time, and then holds
            self.settings |= {1: 2, 134: self.settings.get(4, 0)}
        else:
            self.settings[number] = value
            if number == 212:
                rig.preset = self.settings.get(209, 0) / 4 if value == 2 else math.inf
                rig.count = 0 if value == 2 else rig.count
