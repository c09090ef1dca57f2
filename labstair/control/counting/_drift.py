"""The count against the frequency that the machine itself reports, which shows doubled and missed pulses."""

from labstair.campaign import Cause, Reason
from labstair.control.counting._count import Count
from labstair.machine import Job, Profile, Status

_AHEAD = 0.03  # no motor turns faster than its drive, so this only allows for a ratio that is stated roughly
_AS_PLANNED = 0.02
_STEADY = 0.05  # between two readings' frequencies
_SPARE_SECONDS = 2.5  # for a display that lags
_SLOW_READING, _LONGEST_STEP = 1.0, 8.0  # seconds


class _Surplus:
    """Cycles beyond what is allowed, summed for as long as they keep coming."""

    def __init__(self) -> None:
        self.cycles = self.counted = self.expected = self.seconds = 0.0

    def add(self, surplus: float, counted: int, expected: float, seconds: float) -> None:
        if self.cycles + surplus <= 0:
            self.cycles = self.counted = self.expected = self.seconds = 0.0
            return
        self.cycles += surplus
        self.counted += counted
        self.expected += expected
        self.seconds += seconds


class Drift:
    """It is given only verified counts of a machine that is running."""

    def __init__(self, job: Job, profile: Profile, speed: float) -> None:
        self._planned = job.frequency * speed
        self._speed = speed
        self._done = job.done
        self._slip = profile.watch.slip
        self._last: tuple[Count, float] | None = None
        self._too_many, self._too_few = _Surplus(), _Surplus()
        self._told = False

    def interrupted(self) -> None:
        """Note a gap in the readings, across which nothing is summed."""
        self._last = None

    def look(self, count: Count, status: Status) -> tuple[Reason, bool] | None:
        """Once in a job: why the count is wrong, and whether it is too high."""
        if self._told or count.cycles == self._done or count.at.longest_until(count.until) > _SLOW_READING:
            return None
        last, self._last = self._last, (count, status.frequency * self._speed) if status.frequency else None
        if not (last and self._last):
            return None
        if count.cycles == last[0].cycles:  # a count that moves in steps, or one that has stopped
            self._last = last
            return None
        self._add(last[0], count, *sorted((last[1], self._last[1])))
        for surplus in (self._too_many, self._too_few):
            if surplus.cycles > _SPARE_SECONDS * self._planned + 2 * status.resolution + 5:
                # A count that agrees with the plan outvotes the frequency.
                self._told = abs(surplus.counted / surplus.seconds / self._planned - 1) > _AS_PLANNED
            if self._told:
                return Cause.COUNT_OFF_FREQUENCY.of(
                    fraction=surplus.counted / surplus.expected
                ), surplus is self._too_many
        return None

    def _add(self, earlier: Count, later: Count, slower: float, faster: float) -> None:
        seconds, counted = earlier.at.shortest_until(later.at), later.cycles - earlier.cycles
        if faster > slower * (1 + _STEADY) or not 0 < seconds <= _LONGEST_STEP:
            return
        self._too_many.add(counted - faster * seconds * (1 + _AHEAD), counted, faster * seconds, seconds)
        self._too_few.add(slower * seconds * (1 - self._slip) - counted, counted, slower * seconds, seconds)
