"""A simulator inside this process: its port name, its cable, and a line that carries the same bytes as a real one."""

import errno
import itertools
import os
import weakref
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode

import msgspec

from labstair.base import Clock, LabstairError, _
from labstair.machine import Device, Profile, Simulation, load_material
from labstair.machine.host._plugins import make_device

READ_SLICE = 0.01  # the longest that one read waits, on any port
_BYTE_SECONDS = 10 / 115_200
_numbers = itertools.count(1)
_laid: weakref.WeakValueDictionary[str, "Wire"] = weakref.WeakValueDictionary()


class Wire:
    """Has the part of pyserial's interface that the transport uses. A driver reaches it by its `name`."""

    def __init__(self, device: Device, clock: Clock) -> None:
        self.name = f"wire://{os.getpid()}-{next(_numbers)}"
        self.device = device
        self.clock = clock
        self.plugged = True
        self.settings = ""  # the baud rate and framing that it was last opened with
        self._waiting = b""
        _laid[self.name] = self

    def open(self, settings: str) -> None:
        self.settings = settings
        self._carry(b"")
        self._waiting = b""

    def _carry(self, data: bytes) -> None:
        if not self.plugged:
            raise OSError(errno.ENOENT, "unplugged")
        self._waiting += self.device.exchange(data)

    @property
    def in_waiting(self) -> int:
        self._carry(b"")
        return len(self._waiting)

    def read(self, size: int, /) -> bytes:
        if not self._waiting and not self.in_waiting:
            self.clock.sleep(READ_SLICE)
        data, self._waiting = self._waiting[:size], self._waiting[size:]
        self.clock.sleep(len(data) * _BYTE_SECONDS)
        return data

    def write(self, data: bytes, /) -> int:
        self._carry(data)
        return len(data)

    def reset_input_buffer(self) -> None:
        self._carry(b"")
        self._waiting = b""

    def close(self) -> None:
        self._waiting = b""


def wire_named(name: str) -> Wire | None:
    return _laid.get(name)


SCHEME = "sim://"
WATCHABLE_SPEED = 10_000.0  # two million cycles at 20 Hz in ten seconds
MAX_SPEED = 1e9


@dataclass
class Cable:
    """A device at the end of a cable that can be pulled, on an adapter that can echo."""

    device: Device
    cut: bool = False
    echo: bool = False

    def exchange(self, received: bytes) -> bytes:
        reply = self.device.exchange(b"" if self.cut else received)
        return (received if self.echo else b"") + (b"" if self.cut else reply)


class _Address(msgspec.Struct, forbid_unknown_fields=True):
    material: str = "s34mnv"
    strength: float | None = None  # scales the material to this mean
    seed: int = 0
    speed: float = WATCHABLE_SPEED


def built_in_simulator(profile: Profile, port: str) -> Wire:
    """The line to a new simulator of that machine, with the settings in a port name such as sim://?seed=1."""
    return Wire(make_device(profile, simulation_at(port)), Clock())


def simulator_port(**settings: object) -> str:
    """The port name of a simulator inside this process."""
    return f"{SCHEME}?{urlencode({key: value for key, value in settings.items() if value is not None})}"


def at_speed(port: str, speed: float) -> str:
    """The port name of the same simulator, at another speed."""
    return simulator_port(**dict(parse_qsl(port.partition("?")[2])) | {"speed": round(speed, 3)})


def simulation_at(port: str) -> Simulation:
    wrong = LabstairError(
        _(
            "'{port}' is no simulator port. Write it like {scheme}?seed=1&speed=1000&material=s34mnv.",
            port=port,
            scheme=SCHEME,
        )
    )
    try:
        address = msgspec.convert(dict(parse_qsl(port.partition("?")[2])), _Address, strict=False)
    except msgspec.ValidationError:
        raise wrong from None
    if not 0 < address.speed <= MAX_SPEED or not 0 <= (address.strength or 0) < 1e8:
        raise wrong
    material = load_material(address.material)
    if address.strength:
        scatter = material.scatter * address.strength / material.strength
        material = msgspec.structs.replace(material, strength=address.strength, scatter=scatter)
    return Simulation(material=material, seed=address.seed, speed=address.speed)
