import math
import random
from collections.abc import Mapping
from dataclasses import replace

from labstair.machine import Profile, Simulation, State, Status, Truth
from labstair_drivers._simulator._specimen import SimulatedSpecimen

# Seconds to reach full load (a frame) or full speed (a rig), and to come to rest. Cycles count in neither.
_RAMP_UP = {"servo-hydraulic": 5.0, "rotating-bending": 8.0}
_RAMP_DOWN = 1.0
_MM_PER_MPA = 60 / 206_000  # a steel specimen with 60 mm free between the grips
_SENSOR_NOISE = 0.001


class Rig:
    """A servo-hydraulic frame or a rotating-bending rig, which stops by itself at the preset or the break.

    An emulator sets `preset`, `frequency` (Hz), `amplitude` and `mean` (N), and reads `state` and `count`.
    """

    def __init__(self, profile: Profile, simulation: Simulation) -> None:
        self.state = State.IDLE
        self.count = 0
        self.preset: float = math.inf
        self.frequency = self.amplitude = self.mean = 0.0
        self.interlock = ""  # what is open now, such as "emergency stop"
        self.reason = ""  # why it last tripped
        self.starts = 0
        self.specimen: SimulatedSpecimen | None = None
        self._profile = profile
        self._simulation = simulation
        self._noise = random.Random(simulation.seed)
        self._runout = 0
        self._ended = False
        self._ramp = 0.0  # the fraction of full load or speed
        self._part_cycle = 0.0
        self._then = simulation.clock()

    def mount(self, about: Mapping[str, str]) -> None:
        """The operator's part: put the specimen in, unless it is the one that is there."""
        number, done, runout = (int(about[key]) for key in ("specimen", "done", "runout"))
        stress = float(about["stress"])
        if not (1e-9 < stress < 1e9 and 0 <= done < runout < 1e15):
            raise ValueError(about)
        held = self.specimen
        if not held or (held.number, held.stress) != (number, stress) or (self._ended and not done):
            material, seed = self._simulation.material, self._simulation.seed
            self.specimen, self._ended = SimulatedSpecimen.draw(material, seed, number, stress, done), False
        self._runout = runout

    @property
    def broken(self) -> bool:
        return bool(self.specimen and self.specimen.broken)

    def zero(self) -> None:
        """Zero the count, and forget how the last run ended."""
        self.count, self._part_cycle = 0, 0.0
        if not self.state.moving:
            self.state = State.TRIPPED if self.interlock else State.READY

    def start(self) -> None:
        """Does nothing while an interlock or the break switch is open, or the count is at the preset."""
        if self.specimen and not (self.state.moving or self.interlock or self.broken or self.count >= self.preset):
            self.state = State.STARTING
            self.starts += 1

    def stop(self) -> None:
        if self.state.moving:
            self.state = State.STOPPING
        elif self.state is State.READY:
            self.state = State.STOPPED

    def trip(self, reason: str) -> None:
        if self.state not in (State.BROKEN, State.REACHED):
            self.state, self.reason, self._ramp = State.TRIPPED, reason, 0.0

    def lose_power(self) -> None:
        self.state, self._ramp = State.IDLE, 0.0

    def advance(self, now: float) -> None:
        seconds, self._then = max(0.0, now - self._then) * self._simulation.speed, max(now, self._then)
        if self.state is State.STARTING:
            ramp_up = _RAMP_UP[self._profile.kind]
            self._ramp += seconds / ramp_up
            if self._ramp >= 1:
                seconds, self._ramp, self.state = (self._ramp - 1) * ramp_up, 1.0, State.RUNNING
        if self.state is State.RUNNING and self.specimen:
            self._cycle(self.specimen, seconds)
        elif self.state is State.STOPPING:
            self._ramp -= seconds / _RAMP_DOWN
            if self._ramp <= 0:
                self._ramp, self.state = 0.0, State.STOPPED

    def _cycle(self, specimen: SimulatedSpecimen, seconds: float) -> None:
        whole, self._part_cycle = divmod(self._part_cycle + seconds * self.frequency, 1)
        cycles = max(0, int(min(whole, self.preset - self.count, specimen.life - specimen.cycles)))
        self.count += cycles
        specimen.cycles += cycles
        if self.count >= self.preset or specimen.broken:
            self._ramp, self.state = 0.0, State.BROKEN if specimen.broken else State.REACHED
        if not self._ended and (specimen.broken or specimen.cycles >= self._runout):
            self._ended = True
            if tell := self._simulation.on_truth:
                failed = specimen.cycles < self._runout
                tell(Truth(specimen.number, specimen.stress, failed, min(specimen.cycles, self._runout)))

    def status(self) -> Status:
        """The rig's state and count, with what this kind of machine measures."""
        specimen, reason = self.specimen, self.reason if self.state is State.TRIPPED else ""
        crack = specimen.crack if specimen else None
        if self._profile.rotating or not specimen:
            frequency = self.frequency * self._ramp * self._noise.gauss(1, _SENSOR_NOISE)
            return Status(state=self.state, cycles=self.count, frequency=frequency, reason=reason, crack=crack)
        frequency = self.frequency if self.state.moving else 0.0
        return replace(self._peaks(specimen, self._ramp), frequency=frequency, reason=reason, crack=crack)

    def _peaks(self, specimen: SimulatedSpecimen, ramp: float) -> Status:
        """A cycle of a frame, with that specimen in it and at that fraction of its load."""
        amplitude = self.amplitude * self._noise.gauss(1, _SENSOR_NOISE)
        high, low = (self.mean + amplitude) * ramp, (self.mean - amplitude) * ramp
        mm_per_newton = _MM_PER_MPA * specimen.stress / (self.amplitude or 1)
        return Status(
            state=self.state,
            cycles=self.count,
            load_max=high,
            load_min=low,
            # A crack opens in tension and closes in compression.
            displacement_max=high * mm_per_newton * (specimen.compliance if high > 0 else 1),
            displacement_min=low * mm_per_newton * (specimen.compliance if low > 0 else 1),
        )
