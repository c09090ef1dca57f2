import contextlib
import itertools
import os
from dataclasses import replace
from pathlib import Path

import msgspec

from labstair.base import LabstairError, _, cause_of
from labstair.machine import Job, Profile, Simulation, State, Status
from labstair.machine.logs import SIMULATOR_MARK
from labstair_drivers._own._frames import about
from labstair_drivers._program._orders import mark_as_simulated, ordered
from labstair_drivers._program._writers import WRITERS
from labstair_drivers._simulator._rig import Rig

_FIRST_CYCLES, _ROWS = 30, 1000  # it stores each of the first cycles, and then so many in a run-out


class ProgramEmulator:
    """A maker's program with its operator. It has no line: each job becomes a new test in the simulation's folder."""

    def __init__(self, profile: Profile, simulation: Simulation) -> None:
        assert simulation.folder
        self.rig = Rig(profile, simulation)
        self._folder, self._simulation = simulation.folder, simulation
        self._make_writer = WRITERS[profile.driver]
        self._job: Job | None = None
        self._stored = 0  # the count up to which cycles are stored
        self._open = False
        _claim(self._folder, simulation.speed)

    def exchange(self, received: bytes) -> bytes:
        self.rig.advance(self._simulation.clock())
        with contextlib.suppress(OSError, msgspec.MsgspecError):  # the next round tries again
            self._write()
            self._obey(ordered(self._folder))
        return b""

    def _obey(self, job: Job | None) -> None:
        rig = self.rig
        if job and self._job and job.token == self._job.token:
            return
        if self._open or not job:
            rig.stop()
            return
        rig.mount(about(job))
        rig.zero()
        rig.preset, rig.frequency, rig.amplitude, rig.mean = job.preset, job.frequency, job.amplitude, job.mean
        rig.start()
        names = (self._folder / f"Test{number}" for number in itertools.count(1))
        self._writer = self._make_writer(
            next(each for each in names if not each.exists()), f"seed{self._simulation.seed}"
        )
        self._job, self._stored, self._open = job, 0, True

    def _write(self) -> None:
        rig, job = self.rig, self._job
        if not (job and self._open):
            return
        stride, ended = max(1, job.runout // _ROWS), not rig.state.moving
        due = {*range(self._stored + 1, min(rig.count, _FIRST_CYCLES) + 1)}
        due |= {*range(self._stored // stride * stride + stride, rig.count + 1, stride)}
        due |= {rig.count} if ended and rig.count > self._stored else set()
        if due:
            self._writer.add([(count / job.frequency, self._cycle(count)) for count in sorted(due)])
            self._stored = max(due)
        if ended:
            self._writer.end(rig.state, rig.count)
            self._open = False

    def _cycle(self, count: int) -> Status:
        """The peaks of an earlier cycle of this test."""
        rig = self.rig
        assert rig.specimen
        cycle = rig._peaks(replace(rig.specimen, cycles=rig.specimen.cycles - rig.count + count), 1.0)
        if rig.state is State.BROKEN and count == rig.count:
            cycle = replace(cycle, load_max=cycle.load_min and (cycle.load_min + rig.mean) / 2)
        return replace(cycle, cycles=count, frequency=rig.frequency)


def _claim(folder: Path, speed: float) -> None:
    """Mark the folder as the simulator's. One that holds anything else may be a real machine's."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (held := os.listdir(folder)) and SIMULATOR_MARK not in held:  # noqa: PTH208
            raise LabstairError(_("{folder} holds other files. Name a new or an empty folder.", folder=folder))
        mark_as_simulated(folder, speed)
    except OSError as error:
        raise LabstairError(
            _("Cannot write into {folder}: {cause}. Name another folder.", folder=folder, cause=cause_of(error))
        ) from None
