import re

from labstair.base import figure
from labstair.machine import Profile, Simulation, State, driver_options
from labstair_drivers._simulator._emulator import Emulator
from labstair_drivers._text_line._options import EMULATOR_MARK, TextLineOptions, filled, pattern_of

_STREAM_SECONDS = 0.125
_NEAREST = {State.STARTING: State.RUNNING, State.STOPPING: State.RUNNING}


class TextLineEmulator(Emulator):
    """A rig that does what its profile says of it."""

    def __init__(self, profile: Profile, simulation: Simulation) -> None:
        super().__init__(profile, simulation)
        self._options = options = driver_options(profile, TextLineOptions)
        lines = filter(None, (*options.prepare, options.start, options.stop, options.poll))
        self._commands = {line: re.compile(pattern_of(line).encode()) for line in lines}
        self._settings: dict[str, str] = {}
        self._printed_at = -_STREAM_SECONDS
        self._unfinished = b""

    def reboot(self) -> None:
        super().reboot()
        self._settings = {}

    def answer(self, received: bytes) -> bytes:
        self._unfinished = self._unfinished[-200:] + received
        asked = False
        while received and (found := self._next_command()):
            line, command = found
            self._unfinished = self._unfinished[command.end() :]
            asked |= line == self._options.poll
            self._obey(line, {name: value.decode() for name, value in command.groupdict().items()})
        now = self.simulation.clock()
        if asked or (not self._options.poll and now - self._printed_at >= _STREAM_SECONDS):
            self._printed_at = now
            return EMULATOR_MARK + f"{self.simulation.speed:g}\n".encode() + self._status_line()
        return b""

    def _next_command(self) -> tuple[str, re.Match[bytes]] | None:
        found = [(line, match) for line, shape in self._commands.items() if (match := shape.search(self._unfinished))]
        return min(found, key=lambda each: (each[1].start(), -each[1].end()), default=None)

    def _obey(self, line: str, values: dict[str, str]) -> None:
        rig, options = self.rig, self._options
        if line == options.start and rig.state is not State.TRIPPED:
            rig.start()
        if line == options.stop:
            rig.stop()
        if line in options.prepare and not rig.state.moving:
            rig.zero()
            self._settings |= {f"set_{name}": value for name, value in values.items()}
            numbers = {name: float(value) for name, value in values.items()}
            rig.preset = numbers.get("preset", rig.preset)
            rig.frequency = numbers.get("hz", numbers.get("rpm", 60 * rig.frequency) / 60)
            rig.amplitude = numbers["amplitude"] * options.force_unit if "amplitude" in numbers else rig.amplitude
            rig.mean = numbers["mean"] * options.force_unit if "mean" in numbers else rig.mean

    def _status_line(self) -> bytes:
        status, options = self.rig.status(), self._options
        words = options.states.get(status.state) or options.states[_NEAREST.get(status.state, State.STOPPED)]
        count = status.cycles
        if bits := options.count_bits:
            count = (count + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)
        readings = {
            "hz": status.frequency or 0,
            "rpm": 60 * (status.frequency or 0),
            "load_max": (status.load_max or 0) / options.force_unit,
            "load_min": (status.load_min or 0) / options.force_unit,
            "displacement_max": status.displacement_max or 0,
            "displacement_min": status.displacement_min or 0,
        }
        values = {name: figure(round(value, 6)) for name, value in readings.items()}
        return filled(options.status, values | self._settings | {"count": str(count), "state": words[0]})
