import zlib
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

from labstair.base import LabstairError


class LinkError(LabstairError):
    """The machine gave no usable answer. The command may or may not have reached it."""


class MachineError(LabstairError):
    """The machine answered, and refused or did something else than it was told."""


class State(StrEnum):
    IDLE = "idle"  # holds no job, as after power-up
    READY = "ready"  # prepared, not yet started
    STARTING = "starting"
    RUNNING = "running"
    STOPPING = "stopping"
    STOPPED = "stopped"
    BROKEN = "broken"  # it saw the specimen break, and has stopped
    REACHED = "reached"  # it reached the preset count, and has stopped
    TRIPPED = "tripped"  # an interlock, a limit or a fault stopped it

    @property
    def moving(self) -> bool:
        return self in (State.STARTING, State.RUNNING, State.STOPPING)


@dataclass(frozen=True, kw_only=True)
class Identity:
    model: str
    serial: str = ""
    simulated: bool = False
    self_stopping: bool = False  # it stops at the preset and at a break with no help from the PC
    manual: bool = False  # there is no line: a person works the machine and reports
    hand_started: bool = False  # start() only permits motion; a person then presses the machine's own button
    count_wraps_at: int | None = None  # such as 65536; labstair follows the count round
    speed: float = 1.0  # of a simulator: how many times as fast as life it runs
    obstacles: tuple[str, ...] = ()  # settings for which prepare() will refuse, each with a hint


@dataclass(frozen=True, kw_only=True)
class Job:
    """One unbroken run of a specimen. A specimen that is paused and resumed has a job for each run."""

    token: str  # eight hexadecimal digits, new for each job
    specimen: int  # a specimen that is tested again keeps its number
    done: int  # cycles that the specimen had before this job
    preset: int  # cycles to run in this job
    runout: int  # beyond done + preset when the job ends at a hold for a crack reading
    stress: float  # amplitude, MPa; for a component, in its own unit
    amplitude: float  # N; Nmm on a machine that is set in Nm and has no arm
    mean: float  # N
    frequency: float  # Hz

    @property
    def mark(self) -> int:
        """Six digits that stand for the token, in a device that can only keep a number."""
        return 100_000 + zlib.crc32(self.token.encode()) % 900_000


@dataclass(frozen=True, kw_only=True)
class Status:
    state: State
    cycles: int = 0  # since the job was prepared
    token: str | None = None  # the job it holds: "" for none, None if it cannot remember one
    frequency: float | None = None  # Hz
    load_max: float | None = None  # peaks of the last cycle, N
    load_min: float | None = None
    displacement_max: float | None = None  # mm
    displacement_min: float | None = None
    reason: str = ""  # why it tripped
    break_switch: bool = False  # it shows a break, though the machine may still be moving
    crack: float | None = None  # mm; only a simulator knows it
    mark: int | None = None  # in the spare register that prepare() writes the job's mark to
    fault: str = ""  # why the cycles that it is counting do not load the specimen
    resolution: int = 1  # cycles for each step of the count
    altered: str = ""  # how its load settings now differ from the job's, where it reports no peaks


class Driver(Protocol):
    """Made by calling its entry point with (profile, port), which must not touch the port.

    labstair calls one method at a time. Each returns within a few seconds or raises LinkError or MachineError.
    docs/how-to/write-a-driver.md has the methods that a driver may have besides.
    """

    def connect(self) -> Identity:
        """Open the line and ask who is there, changing nothing. Called again after close() when a link was lost."""

    def status(self, job: Job | None) -> Status:
        """Read the machine, changing nothing. `job` is the one last prepared, perhaps before labstair restarted."""

    def prepare(self, job: Job) -> None:
        """Zero the count, set the preset and the load, and read them back. Nothing moves."""

    def start(self, job: Job) -> None:
        """Start the prepared job."""

    def stop(self) -> None:
        """Tell the machine to stop. Harmless when it is at rest; labstair confirms it with status()."""

    def close(self) -> None:
        """Let go of the line and leave the machine as it is. Never raises."""
