"""Short runs of a dummy specimen. Each has a preset and a time limit, and nobody is asked anything while it moves."""

import contextlib
import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from labstair.base import Clock, LabstairError, Text, _
from labstair.control.lines import Link
from labstair.machine import Identity, Job, LinkError, MachineError, State, Status

POLL_SECONDS = 0.25
OBEYING_SECONDS = 10.0  # in which a machine that is told to stop must have begun to slow down
_SLOWING_SECONDS = 60.0
_HAND_START_SECONDS = 180.0
_LONGEST_RUN = 180.0  # seconds
_STILL_SECONDS = 0.5
_FIRST_DUMMY = 900_001  # so that a simulator does not take it for a campaign's specimen
# For a simulator, whose specimen stands in for the hand on the break switch.
_HARMLESS, _BREAKING = 0.001, 100_000.0


@dataclass(frozen=True, kw_only=True)
class TrialRun:
    frequency: float  # Hz
    amplitude: float  # N; 0 where a person sets the load


@dataclass(frozen=True)
class Reading:
    at: float
    cycles: int  # followed round, where the counter wraps
    status: Status


class DidNotRunError(LabstairError):
    """The machine was told to start, and counted nothing."""


class StopIgnoredError(LabstairError):
    """The machine goes on, though it was told to stop."""


class Dummy:
    def __init__(self, link: Link, identity: Identity, run: TrialRun, clock: Clock) -> None:
        self.rate = run.frequency * identity.speed  # cycles a second
        self._link, self._identity, self._clock = link, identity, clock
        self.job = Job(
            token="",
            specimen=_FIRST_DUMMY,
            done=0,
            preset=0,
            runout=0,
            stress=_HARMLESS,
            amplitude=run.amplitude,
            mean=0,
            frequency=run.frequency,
        )
        self._cycles = 0

    @contextlib.contextmanager
    def running(
        self,
        tell: Callable[[Text], None],
        preset: int | None = None,
        *,
        breaking: bool = False,
        in_tension: bool = False,
    ) -> Iterator[None]:
        """Start it. However the block is left, it is told to stop, and StopIgnoredError says if it does not."""
        limit = self._link.profile.limits.max_cycles or float("inf")
        preset = preset or max(1, round(min(self.rate * _LONGEST_RUN, limit)))
        stress = _BREAKING if breaking else _HARMLESS
        token, specimen = secrets.token_hex(4).upper(), self.job.specimen + 1
        self.job = replace(self.job, token=token, specimen=specimen, preset=preset, runout=preset, stress=stress)
        self.job = replace(self.job, mean=self.job.amplitude if in_tension else 0)
        self._link.prepare(self.job)
        self._cycles = 0
        try:
            # The readings tell whether it started. A fast simulator's specimen can break before its driver sees that.
            passed_over = (LinkError, MachineError) if breaking and self._identity.simulated else (LinkError,)
            with contextlib.suppress(*passed_over):
                self._link.start(self.job, self._link.stops)
            if self._identity.hand_started:
                tell(_("Press the machine's own start button now."))
            self._await_the_first_cycles()
            yield
        finally:
            self.stop()

    def read(self) -> Reading:
        status, wrap = self._link.status(self.job), self._identity.count_wraps_at
        self._cycles = self._cycles + (status.cycles - self._cycles) % wrap if wrap else status.cycles
        return Reading(self._clock.monotonic(), self._cycles, status)

    def readings(self, seconds: float) -> Iterator[Reading]:
        deadline = self._clock.monotonic() + seconds
        while True:
            yield (reading := self.read())
            if reading.at > deadline:
                return
            self._clock.sleep(POLL_SECONDS)

    def stop(self) -> tuple[float, float]:
        """Returns the seconds until it showed that it was stopping, and until it was at rest."""
        unconfirmed = _("THE STOP IS NOT CONFIRMED: use the machine's own stop button.")
        try:
            if not self._link.up:
                self._link.connect(lambda __: None, stop_if_deaf=True)
            self._link.stop()
            delays = self.coming_to_rest()
        except (LinkError, MachineError):
            raise StopIgnoredError(unconfirmed) from None
        if not delays:
            raise StopIgnoredError(_("THE MACHINE IGNORES THE STOP: use its own stop button."))
        return delays

    def coming_to_rest(self) -> tuple[float, float] | None:
        """The seconds until it slows down, and until it is at rest. None if it goes on."""
        began, slowing = self._clock.monotonic(), None
        seen: list[Reading] = []
        for reading in self.readings(_SLOWING_SECONDS):
            seen.append(reading)
            if slowing is None and (reading.status.state is not State.RUNNING or _has_slowed(seen)):
                slowing = reading.at - began
            if slowing is None and reading.at - began > OBEYING_SECONDS:
                return None
            still = [each for each in seen if each.cycles == reading.cycles and not each.status.state.moving]
            if still and slowing is not None and reading.at - still[0].at >= _STILL_SECONDS:
                return slowing, still[0].at - began
        return None

    def _await_the_first_cycles(self) -> None:
        patience = _HAND_START_SECONDS if self._identity.hand_started else self._link.profile.watch.start_seconds
        for reading in self.readings(patience):
            status = reading.status
            if reading.cycles or status.state is State.BROKEN:
                return
            if status.state is State.TRIPPED:
                raise DidNotRunError(_("The machine tripped as it started: {reason}", reason=str(status.reason)))
        if status.state.moving:
            raise DidNotRunError(
                _("The machine runs, and the counter counts nothing. Check the sensor and its wiring.")
            )
        raise DidNotRunError(_("The machine did not start, or its sensor gives no pulses."))


def _has_slowed(seen: list[Reading]) -> bool:
    """Whether a shaft that coasts, and so still reads as running, counts clearly slower than at first."""
    first, middle, last = seen[0], seen[len(seen) // 2], seen[-1]
    if middle.at - first.at < 1 or middle.cycles - first.cycles < 10 * first.status.resolution:
        return False
    before = (middle.cycles - first.cycles) / (middle.at - first.at)
    return last.cycles - middle.cycles < 0.8 * before * (last.at - middle.at)
