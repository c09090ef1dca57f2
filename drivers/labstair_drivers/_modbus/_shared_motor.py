"""The emulator of a rig whose one motor turns several spindles, wired as the manual says."""

import math

from labstair.machine import Device, Profile, Simulation, State, driver_options
from labstair.machine.host import spindles_of
from labstair_drivers._modbus._emulator import ModbusEmulator
from labstair_drivers._modbus._map import ModbusOptions
from labstair_drivers._simulator._rig import Rig

_UNBREAKABLE = {"specimen": "0", "done": "0", "runout": str(10**14), "stress": "0.001"}


def modbus_emulator(profile: Profile, simulation: Simulation) -> Device:
    return (SharedMotorEmulator if profile.motor.shared else ModbusEmulator)(profile, simulation)


class SharedMotorEmulator:
    """A break holds only its own counter, and a counter that reaches its preset cuts the motor.

    It stands for the operator too, who leaves in only those specimens that labstair has set up for the run.
    """

    def __init__(self, profile: Profile, simulation: Simulation) -> None:
        profiles = list(spindles_of(profile).values())
        self.simulation = simulation
        self.drive = ModbusEmulator(profiles[0], simulation)
        self.drive.units = {driver_options(profiles[0], ModbusOptions).drive.unit}
        self.drive.rig.mount(_UNBREAKABLE)
        self.spindles = [ModbusEmulator(each, simulation) for each in profiles]
        for each in self.spindles:
            each.units -= self.drive.units
        self._set_up: list[Rig] = []  # since the motor last ran
        self._then = simulation.clock()

    @property
    def motor(self) -> Rig:
        return self.drive.rig

    def reboot(self) -> None:
        self.motor.lose_power()
        self._couple()

    def pass_time(self, now: float) -> None:
        self._couple()
        while self._then < now:
            self._then = min(now, self._then + max(self._until_the_next_change(), 1e-6))
            self.drive.pass_time(self._then)
            for rig in (each.rig for each in self.spindles):
                was_moving = rig.state.moving
                rig.advance(self._then)
                if was_moving and rig.state is State.REACHED:
                    self.motor.lose_power()
            self._couple()

    def exchange(self, received: bytes) -> bytes:
        self.pass_time(self.simulation.clock())
        if not received:
            return b""
        starts, reply = self.motor.starts, self.drive.answer(received)
        self.motor.preset = math.inf
        for each in self.spindles:
            answer = each._obey_or_answer(received)
            if answer and b" MOUNT " in received:
                self._set_up.append(each.rig)
            reply += answer
        if self.motor.starts > starts:
            while self._set_up:
                rig = self._set_up.pop()
                rig.frequency = self.motor.frequency
                rig.start()
        self._couple()
        return reply

    def _until_the_next_change(self) -> float:
        """Seconds within which no counter reaches its preset, and the drive does not stop on bus loss."""
        moving = [each.rig for each in self.spindles if each.rig.state in (State.STARTING, State.RUNNING)]
        presets = ((rig.preset - rig.count) / rig.frequency / self.simulation.speed for rig in moving if rig.frequency)
        return min((*presets, self.drive.bus_loss_at - self._then)) if moving else math.inf

    def _couple(self) -> None:
        for rig in (each.rig for each in self.spindles if each.rig.state.moving):
            if self.motor.state is State.STOPPING:
                rig.stop()
            elif not self.motor.state.moving:
                rig.lose_power()
