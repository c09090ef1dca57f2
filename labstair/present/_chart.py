"""A plot as data, so that the terminal, the report and a notebook draw the same thing."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from labstair.base import Numerals, Text, _, figure

Mark = Literal[
    "points",
    "failures",
    "survivals",
    "runouts",  # on an axis of life, where the true life lies further right
    "invalid",
    "picked",  # one point that stands out
    "line",
    "dashed",
    "faint",  # one of many like curves
    "band",  # the closed outline of an area to shade
]
Ticks = Sequence[tuple[float, str]]


# The titles that many charts share.
CYCLES = _("cycles")
PERCENT_FAILED = _("% failed")
FAILURE, RUNOUT = _("failure"), _("run-out")


@dataclass(frozen=True)
class Trace:
    kind: Mark
    label: Text  # for the legend, which names each label once; traces with one label have one colour
    x: tuple[float, ...]
    y: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Chart:
    """A plot. Its values are finite, in the data's own units, and above zero on a log axis. Later traces lie on top."""

    title: Text
    x_title: Text
    y_title: Text
    traces: tuple[Trace, ...]
    log_x: bool = False
    log_y: bool = False
    y_ticks: Ticks = ()  # for a probability scale
    reach: Sequence[tuple[float, float]] = ()  # points that linear axes take in, though nothing is drawn there
    detail: bool = False  # for a face that shows one chart at a time; paper leaves it out
    small: bool = False  # on paper, two stand abreast

    def __bool__(self) -> bool:
        return bool(self.traces)


def trace(kind: Mark, label: Text, x: Iterable[float], y: Iterable[float]) -> Trace:
    """A trace without what cannot be drawn, such as the infinite life below a fatigue limit."""
    kept = [(float(a), float(b)) for a, b in zip(x, y, strict=True) if math.isfinite(a) and math.isfinite(b)]
    return Trace(kind, label, tuple(a for a, __ in kept), tuple(b for __, b in kept))


def filled(*traces: Trace) -> tuple[Trace, ...]:
    return tuple(each for each in traces if each.x)


def axis_ticks(low: float, high: float, log: bool, most: int, least_step: float = 0) -> list[float]:
    """Round values for an axis. The ends of a log axis are given as common logarithms."""
    most = max(most, 2)
    if not log or high - low < 0.8:
        low, high = (10**low, 10**high) if log else (low, high)
        power = 10.0 ** math.floor(math.log10((high - low) / most))
        step = max(least_step, next(power * n for n in (1, 2, 5, 10, 20) if (high - low) / (power * n) <= most))
        return [step * index for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
    powers = range(math.floor(low), min(math.ceil(high), 300) + 1)
    for digits in ((1, 2, 5), (1, 3), (1,)):
        values = [each * 10.0**power for power in powers for each in digits if low <= math.log10(each) + power <= high]
        if len(values) <= most:
            break
    return values[:: max(1, math.ceil(len(values) / most))]


def tick_text(value: float) -> str:
    if not value or 1e-3 <= abs(value) < 1e4:
        return figure(value)
    digits, exponent = f"{value:.3e}".split("e")
    return Numerals(f"{figure(float(digits))}e{int(exponent)}")
