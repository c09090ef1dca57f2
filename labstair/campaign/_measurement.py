"""What was measured of one specimen. It is stored as JSON, so each field's name is part of the file format."""

import math
from collections.abc import Iterator
from typing import Literal

from msgspec import Struct

from labstair.base import Message, Numerals, Text, _, figure, fixed, significant
from labstair.campaign._causes import Said

Decision = Literal["measured", "failure", "keep", "void"]
DECISION_WORDS: dict[Decision, Message] = {
    "measured": _("counted at its measured load"),
    "failure": _("counted as a failure"),
    "keep": _("kept as recorded"),
    "void": _("made invalid"),
}


class Measurement(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Forces are in N, so that they outlast a corrected diameter. What was not measured is None."""

    amplitude: float | None = None  # the median over its cycles
    mean: float | None = None
    overload: float | None = None  # the greatest, as a fraction of the amplitude that was set
    outside: int | None = None  # cycles outside tolerance
    counted: bool = False  # every cycle was read; otherwise `outside` is estimated from samples
    readings: int = 0
    longest_gap: int = 0  # cycles without a reading
    tolerance: float = 0.0
    stiffness_change: float | None = None  # at the end, as a fraction of the stable first cycles'
    frequency_change: float | None = None
    doubts: tuple[Said, ...] = ()
    failed_at: int | None = None  # where the readings suggest a failure, if that is before the result's count
    trend: tuple[tuple[int, float | None, float | None, float | None, float | None, float | None], ...] = ()

    @property
    def findings(self) -> list[Text]:
        """All but the amplitude and the mean, the most important first."""
        return list(self._findings())

    def _findings(self) -> Iterator[Text]:
        if self.outside and self.counted:
            yield _("cycles outside tolerance: {cycles:,}", cycles=self.outside)
        elif self.outside:
            yield _("cycles outside tolerance: about {cycles:,}", cycles=round(significant(self.outside, 2)))
        if self.overload is not None:
            yield _("overload {percent} %", percent=percent_text(self.overload))
        if self.stiffness_change is not None:
            yield _("stiffness {percent} %", percent=change_text(self.stiffness_change))
        elif self.frequency_change is not None:
            yield _("frequency {percent} %", percent=change_text(self.frequency_change))


def percent_text(fraction: float) -> str:
    return fixed(100 * fraction, 1)


def change_text(fraction: float) -> str:
    return Numerals(f"{round(100 * fraction, 1) + 0:+.1f}")


def rounded_pair(amplitude: float, mean: float) -> tuple[float, float]:
    """An amplitude to four digits, and its mean to the same decimal place."""
    decimals = 3 - math.floor(math.log10(abs(amplitude) or 1))
    return round(amplitude, decimals), round(mean, decimals) + 0


def pair_text(amplitude: float, mean: float, unit: str) -> Message:
    amplitude, mean = rounded_pair(amplitude, mean)
    return _("±{amplitude} {unit}, mean {mean}", amplitude=figure(amplitude, 7), mean=figure(mean, 7), unit=unit)
