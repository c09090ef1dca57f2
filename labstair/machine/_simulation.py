"""What labstair knows of a simulator: a device that takes bytes and gives bytes, and the settings it is made with."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from labstair.machine._material import Material


@dataclass(frozen=True)
class Truth:
    """How a simulated specimen really ended."""

    specimen: int
    stress: float
    failed: bool
    cycles: int


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """What a device is made with. It hands this on to its Rig."""

    material: Material
    seed: int
    speed: float = 1.0
    on_truth: Callable[[Truth], None] | None = None
    clock: Callable[[], float] = time.monotonic
    folder: Path | None = None  # for a device that writes a program's files, and has no line


class Device(Protocol):
    def exchange(self, received: bytes) -> bytes:
        """Let time pass, take what came down the line (perhaps nothing), and return what goes back."""
