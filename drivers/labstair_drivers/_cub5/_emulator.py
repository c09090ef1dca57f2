import math
import re

from labstair.base import figure
from labstair.machine import Profile, Simulation, State, driver_options
from labstair_drivers._cub5._driver import MNEMONICS, Cub5Options
from labstair_drivers._simulator._emulator import Emulator

_REQUEST = re.compile(rb"(?:N(\d{1,2}))?([TVR])([A-Z])(\d{0,8})[*$]")


class Cub5Emulator(Emulator):
    """The counter, its relay in the machine's stop circuit, and a person who presses start when the relay allows it."""

    def __init__(self, profile: Profile, simulation: Simulation) -> None:
        super().__init__(profile, simulation)
        self._options = driver_options(profile, Cub5Options)
        self.address = self._options.node
        self._set_point = 0
        self._spare = {"G": 100, "H": 500}
        self._unfinished = b""

    def reboot(self) -> None:
        """The count is kept through a power cut."""
        self.rig.lose_power()

    def answer(self, received: bytes) -> bytes:
        *requests, rest = re.split(rb"(?<=[*$])", self._unfinished + received)
        self._unfinished = rest[-20:]
        found = filter(None, map(_REQUEST.search, requests))
        ours = (request for request in found if int(request[1] or 0) == self._options.node)
        return b"".join(self._obey(each[2].decode(), each[3].decode(), int(each[4] or 0)) for each in ours)

    def _obey(self, verb: str, register: str, value: int) -> bytes:
        rig, per_cycle = self.rig, self._options.pulses_per_cycle
        if verb == "T" and register in MNEMONICS:
            shown = {
                "A": rig.count * per_cycle,
                "B": int(rig.broken and self._options.break_input),
                "C": f"{(rig.status().frequency or 0) * per_cycle:.1f}",
                "F": self._set_point,
                **self._spare,
                "Z": figure(self.simulation.speed, 6),
            }
            return f"{self._options.node or '':>2} {MNEMONICS[register]}{shown[register]:>12}\r\n".encode()
        if (verb, register) == ("R", "A"):
            rig.zero()
        elif verb == "V" and register in self._spare:
            self._spare[register] = value
        elif (verb, register) == ("V", "F"):
            self._set_point = value
            if value <= rig.count * per_cycle:
                rig.stop()
            else:
                rig.preset = math.ceil(value / per_cycle)
                if rig.state is State.READY:
                    rig.start()
        return b""
