"""The limits and corrections that are customarily built on Dixon-Mood, for one campaign or for many at once."""

import math
import statistics
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, nctdtrit, ndtri, stdtrit

from labstair.stats.strength._brackets import Brackets, Floats
from labstair.stats.strength._counting import Counted
from labstair.stats.strength._dixon_mood import MIN_D, DixonMood, NormalStrength, spread_in_steps
from labstair.stats.strength._rules import Rule

IACS_CONFIDENCE = 0.9
HUECK_MIN_D = 0.5
_HUECK_MOST_VARIATION = 0.25


@dataclass(frozen=True)
class IsoLimit:
    k: float
    stress: float


@dataclass(frozen=True)
class IacsLimits:
    mean: float
    std: float  # in stress; for a ratio step, to first order
    stress: float
    valid: bool


def tolerance_factor(n: int, reliability: float, confidence: float) -> float:
    """The k of mean - k s for a normal sample; nan for fewer than two."""
    return float(nctdtrit(n - 1, ndtri(reliability) * math.sqrt(n), confidence)) / math.sqrt(n) if n > 1 else math.nan


def iso_12107(estimate: DixonMood, reliability: float, confidence: float) -> IsoLimit | None:
    """The tolerance limit of a normal sample as large as the count of the rarer outcome. It needs two of those."""
    k = tolerance_factor(estimate.f, reliability, confidence)
    if not math.isfinite(k):
        return None
    return IsoLimit(k, estimate.step.unscaled(estimate.centre - k * estimate.spread))


def iacs_m53(estimate: DixonMood) -> IacsLimits:
    """The mean at its lower 90 % limit, less one standard deviation at its upper."""
    n, s, step = estimate.counted, estimate.spread, estimate.step
    centre = estimate.centre - float(stdtrit(n - 1, IACS_CONFIDENCE)) * s / math.sqrt(n)
    spread = s * math.sqrt((n - 1) / chdtri(n - 1, IACS_CONFIDENCE))
    mean = step.unscaled(centre)
    valid = estimate.balanced and estimate.d > MIN_D and 0.5 * s < step.width < 1.5 * s
    return IacsLimits(mean, spread * mean if step.ratio else spread, step.unscaled(centre - spread), valid)


@dataclass(frozen=True)
class Hueck(NormalStrength):
    d: float
    span: int  # steps, from the lowest level that it counts to the highest

    @property
    def explodes(self) -> bool:
        """Whether the formula, a high power of D, gives a standard deviation that the staircase cannot have shown."""
        too_wide = self.spread > self.span * self.step.width or self.std > _HUECK_MOST_VARIATION * self.mean
        return self.d >= HUECK_MIN_D and too_wide

    @property
    def valid(self) -> bool:
        return self.d >= HUECK_MIN_D and not self.explodes


def hueck(count: Counted) -> Hueck | None:
    """Hueck's estimate, from the counted levels of both outcomes and the next one. It needs a nearly unbroken order."""
    if not (count.estimate and count.ladder and count.ordered) or 5 * count.breaks >= len(count.failed):
        return None
    rungs, step = [*count.ladder.rungs, *count.following], count.ladder.step
    f, d = len(rungs), float(statistics.pvariance(rungs))
    spread = 0.5 if d < HUECK_MIN_D else 10 ** (4.579494 * f**-0.889521) * d ** (7.235548 * f**-0.405229)
    centre = step.scaled(count.ladder.lowest) + statistics.fmean(rungs) * step.width
    return Hueck(step, centre, spread * step.width, d, max(count.ladder.rungs) - min(count.ladder.rungs))


def svensson_loren(estimate: DixonMood) -> float | None:
    """The standard deviation, raised for its bias in small staircases."""
    n = estimate.counted
    return estimate.std * n / (n - 3) if n > 3 else None


@dataclass(frozen=True)
class Customary:
    """The customary methods' figures for each campaign; nan where a figure does not exist."""

    mean: Floats
    std: Floats
    rarer: NDArray[np.intp]
    valid: NDArray[np.bool_]  # D is at least 0.3

    def iso_12107(self, reliability: float, confidence: float) -> Floats:
        factors = np.array([tolerance_factor(f, reliability, confidence) for f in range(self.rarer.max() + 1)])
        return np.asarray(self.mean - factors[self.rarer] * self.std)


def customary(rule: Rule, data: Brackets, stations: int = 1) -> Customary:
    """Dixon-Mood, of staircases of either kind. Those of several stations are pooled with their lead-ins."""
    failures, runouts = np.isfinite(data.high), np.isfinite(data.low)
    if not rule.retests and data.pieces > 1 and stations == 1:
        counted = np.arange(data.pieces) >= np.argmax(failures[:, 1:] != failures[:, :-1], axis=1)[:, None]
        failures, runouts = failures & counted, runouts & counted
    from_failures = (failures.sum(axis=1) < runouts.sum(axis=1))[:, None]
    rarer = np.where(from_failures, failures, runouts)
    levels = np.where(rarer, np.where(from_failures, data.high - 0.5, data.low + 0.5), 0)
    f = np.where(rarer.any(axis=1), rarer.sum(axis=1), np.nan)
    a, b = levels.sum(axis=1), (levels**2).sum(axis=1)
    d = (f * b - a**2) / f**2
    values, at = np.unique(d, return_inverse=True)
    return Customary(a / f, np.array([spread_in_steps(each) for each in values])[at], rarer.sum(axis=1), d >= MIN_D)
