import math
import sys
from dataclasses import dataclass

from labstair.base import Numerals, figure, significant

# How far, in steps, a stress may lie from its level and still count as that level.
STATED_TOLERANCE = 0.2
# The range of the standard deviation, in steps, that a bound assumes unless it is given another.
SCATTER: tuple[float, float] = (0.5, 2.0)
MOST_CALIBRATED = 120  # pieces; more need less evidence, so their threshold is on the safe side

_LARGEST_LOG = math.log(sys.float_info.max)


@dataclass(frozen=True)
class Step:
    """The spacing of levels: a difference, or a ratio, which is a difference in log stress."""

    size: float
    ratio: bool = False

    @property
    def width(self) -> float:
        """The step on the scale where levels are evenly spaced."""
        return self.scaled(self.size)

    def scaled(self, stress: float) -> float:
        return math.log(stress) if self.ratio else stress

    def unscaled(self, value: float) -> float:
        if not self.ratio:
            return value
        return math.exp(value) if value < _LARGEST_LOG else math.inf

    def between(self, start: float, end: float) -> float:
        """How many steps lead from one stress to another."""
        return (self.scaled(end) - self.scaled(start)) / self.width

    def near(self, level: float, stress: float) -> bool:
        """Whether the stress counts as that level."""
        return abs(self.between(level, stress)) <= STATED_TOLERANCE

    def fraction(self, mean: float) -> float:
        """One step as a fraction of that stress."""
        return self.width / (1 if self.ratio else mean)

    def moved(self, stress: float, steps: float) -> float:
        # Rounded, so that a step up and a step down return to the very same level.
        return significant(self.unscaled(self.scaled(stress) + steps * self.width), 12)

    def __str__(self) -> str:
        return Numerals(("x" if self.ratio else "") + figure(self.size))
