"""Two small files in a simulator's folder: its mark, and what its operator would do at the program."""

import contextlib
from pathlib import Path

import msgspec

from labstair.machine import Job
from labstair.machine.logs import SIMULATOR_MARK

_ORDER = "labstair-operator.json"


class _Mark(msgspec.Struct):
    speed: float


def mark_as_simulated(folder: Path, speed: float) -> None:
    (folder / _ORDER).unlink(missing_ok=True)  # an earlier simulator's must start nothing
    (folder / SIMULATOR_MARK).write_bytes(msgspec.json.encode(_Mark(speed)))


def simulator_speed(folder: Path) -> float | None:
    with contextlib.suppress(OSError, msgspec.MsgspecError):
        return max(1e-3, msgspec.json.decode((folder / SIMULATOR_MARK).read_bytes(), type=_Mark).speed)
    return None


def order(folder: Path, job: Job | None) -> None:
    """Have the job started, or with None have the test stopped."""
    (folder / _ORDER).write_bytes(msgspec.json.encode(job))


def ordered(folder: Path) -> Job | None:
    """The job that is to run. Raises OSError or msgspec.MsgspecError while there is no whole order."""
    job: Job | None = msgspec.json.decode((folder / _ORDER).read_bytes(), type=Job | None)
    return job
