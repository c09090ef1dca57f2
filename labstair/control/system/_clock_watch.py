from labstair.base import Clock, duration
from labstair.campaign import Cause, Reason

_JUMP_SECONDS = 5.0
_ABSENT_SECONDS = 120.0


class ClockWatch:
    """Notices a jump of the PC's clock. That spoils no result, but the log's times need the explanation."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._wall, self._monotonic = clock.now(), clock.monotonic()

    def look(self) -> Reason | None:
        """What has happened to time since the last look, if anything has."""
        wall, monotonic = self._clock.now(), self._clock.monotonic()
        passed = monotonic - self._monotonic
        jump = (wall - self._wall).total_seconds() - passed
        self._wall, self._monotonic = wall, monotonic
        if jump < -_JUMP_SECONDS:
            return Cause.CLOCK_JUMPED_BACK.of(time=duration(-jump))
        if jump > _JUMP_SECONDS:
            return Cause.CLOCK_JUMPED_AHEAD.of(time=duration(jump))
        return Cause.PC_STALLED.of(time=duration(passed)) if passed > _ABSENT_SECONDS else None
