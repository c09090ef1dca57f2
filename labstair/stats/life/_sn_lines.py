"""Straight S-N lines with normal scatter, in common logarithms. Run-outs are censored.

Every S-N curve gives `life` and `stress` for a probability of failure; nan where the curve gives none.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, fdtrc, fdtri, nctdtrit, ndtri, stdtr, stdtrit

from labstair.base import Hint, _, sentences
from labstair.stats.life import _censored
from labstair.stats.life._censored import Flags, Floats, NoFit, censored_normal, normal_log_likelihood
from labstair.stats.life._distributions import exp

LN10 = math.log(10)
RISING = sentences(_("The lives do not fall as the stress rises."), Hint(_("Test at levels further apart.")))
_NO_SCATTER = 1e-7
_MET = 1e-8
_MANY = 1000
_PART_OF_THE_RISK = 0.15
Ends = tuple[float, float]


class Curve(Protocol):
    def life(self, stress: Floats, probability: float) -> Floats: ...
    def stress(self, life: Floats, probability: float) -> Floats: ...


@dataclass(frozen=True)
class LackOfFit:
    f: float
    critical: float  # at 5 %
    p_value: float


@dataclass(frozen=True)
class RegressionLine:
    """y = intercept + slope x + sigma e."""

    intercept: float
    slope: float
    sigma: float  # allows for the fitted constants, as the variance of least squares does
    freedom: int  # the failures, less those constants
    covariance: Floats
    confidence: float | None = None  # with one, `at` and `solved` give one-sided lower limits

    def _variance(self, x: Floats) -> Floats:
        (own, both), (__, slope) = self.covariance
        return np.asarray(np.maximum(own + 2 * x * both + x * x * slope, 0))

    def error(self, x: float) -> float:
        """The standard error of the median line at x."""
        return math.sqrt(float(self._variance(np.array(x))))

    def band(self, x: Floats, confidence: float) -> tuple[Floats, Floats]:
        """Working and Hotelling's band, which holds the whole median line."""
        constants = 2 if self.covariance[1, 1] else 1
        half = np.sqrt(constants * fdtri(constants, self.freedom, confidence) * self._variance(x))
        return self.intercept + self.slope * x - half, self.intercept + self.slope * x + half

    def intervals(self, confidence: float) -> dict[str, Ends]:
        tails = np.array([1 + confidence, 1 - confidence]) / 2
        intercept, slope = np.outer(np.sqrt(np.diag(self.covariance)), -stdtrit(self.freedom, tails))
        sigma = self.sigma * np.sqrt(self.freedom / chdtri(self.freedom, 1 - tails))
        found = {"intercept": self.intercept + intercept, "slope": self.slope + slope, "sigma": sigma}
        return {key: (float(low), float(high)) for key, (low, high) in found.items()}

    @property
    def slope_p_value(self) -> float:
        """One-sided, against a slope of zero."""
        error = math.sqrt(self.covariance[1, 1])
        return float(stdtr(self.freedom, self.slope / error)) if error else 0.0

    def at(self, x: Floats, probability: float) -> Floats:
        """The line for a probability of failure, or its lower limit. That never falls as x falls."""
        return self._pointwise(np.maximum(x, self._peak(probability)), probability)

    def _peak(self, probability: float) -> float:
        """Where the lower limit is highest, if the slope is too unsure for it to go on rising as x falls."""
        (__, both), (__, of_slope) = self.covariance
        if not (self.confidence and self.sigma and of_slope) or self.slope_p_value < 1 - self.confidence:
            return -math.inf
        centre = -both / of_slope
        spread = self.error(centre) / math.sqrt(of_slope)
        low, high = centre - 40 * spread, centre + 4 * spread
        for __ in range(4):
            tried = np.linspace(low, high, 23)
            best = int(np.argmax(np.nan_to_num(self._pointwise(tried, probability), nan=-math.inf)))
            low, high = tried[max(best - 1, 0)], tried[min(best + 1, 22)]
        return float(high)

    def _pointwise(self, x: Floats, probability: float) -> Floats:
        median, z = self.intercept + self.slope * x, float(ndtri(probability))
        if not self.confidence:
            return median + self.sigma * z
        if not self.sigma:
            return median * math.nan
        error = np.sqrt(self._variance(x))
        shift = -z * self.sigma / error
        if self.freedom > _MANY:  # where the noncentral t is slow, and normal
            return np.asarray(
                median - error * (shift + ndtri(self.confidence) * np.hypot(1, shift / np.sqrt(2 * self.freedom)))
            )
        return np.asarray(median - error * nctdtrit(self.freedom, shift, self.confidence))

    def solved(self, y: Floats, probability: float) -> Floats:
        x = (y - self.intercept - self.sigma * float(ndtri(probability))) / self.slope
        if not self.confidence:
            return x
        # By secants, beginning with the limit's steepest slope so as not to leap past its peak. A limit that does not
        # fall where it is met, as with an unclear slope, has no answer.
        steepest = self.slope - float(stdtrit(self.freedom, self.confidence)) * math.sqrt(self.covariance[1, 1])
        slope, miss = np.full_like(x, steepest), self._pointwise(x, probability) - y
        with np.errstate(all="ignore"):
            for __ in range(20):
                step = np.where(np.abs(miss) > _MET, -miss / slope, 0)
                if not step.any():
                    break
                x = np.where(np.abs(step) < 1e6 * (1 + np.abs(x)), x + step, math.nan)
                before, miss = miss, self._pointwise(x, probability) - y
                slope = np.where(step != 0, (miss - before) / step, slope)
        return np.where((np.abs(miss) <= _MET) & (slope < 0), x, math.nan)


@dataclass(frozen=True)
class Basquin:
    """log N = A + B log S."""

    line: RegressionLine

    def life(self, stress: Floats, probability: float) -> Floats:
        return exp(LN10 * self.line.at(np.log10(stress), probability))

    def stress(self, life: Floats, probability: float) -> Floats:
        return exp(LN10 * self.line.solved(np.log10(life), probability))


@dataclass(frozen=True)
class SemiLogCurve:
    """S = A + B log N, stress regressed on life. A run-out shows a strength at its count above its stress."""

    line: RegressionLine

    def life(self, stress: Floats, probability: float) -> Floats:
        return exp(LN10 * self.line.solved(stress, probability))

    def stress(self, life: Floats, probability: float) -> Floats:
        return self.line.at(np.log10(life), probability)


@dataclass(frozen=True)
class LogLinear:
    """log N = A + B S."""

    line: RegressionLine

    def life(self, stress: Floats, probability: float) -> Floats:
        return exp(LN10 * self.line.at(stress, probability))

    def stress(self, life: Floats, probability: float) -> Floats:
        return self.line.solved(np.log10(life), probability)


@dataclass(frozen=True)
class Woehler:
    """A finite-life line, down to a lognormal fatigue strength."""

    finite: Basquin
    strength: float  # the median; 0 if there is none
    scatter: float  # of its common logarithm
    floor: Callable[[float], float | None]  # the strength's lower limit, for a probability of failure

    def limit(self, probability: float) -> float:
        # An unclear slope can make the scatter far wider than the outcomes allow.
        return max(self.strength * float(exp(LN10 * self.scatter * ndtri(probability))), self.floor(probability) or 0)

    def life(self, stress: Floats, probability: float) -> Floats:
        return np.where(stress > self.limit(probability), self.finite.life(stress, probability), math.inf)

    def stress(self, life: Floats, probability: float) -> Floats:
        return np.maximum(self.finite.stress(life, probability), self.limit(probability))


@dataclass(frozen=True)
class WoehlerLimit:
    """The lower limit of a Woehler curve: that of its line, down to a lower limit of the fatigue strength.

    Near the knee either of the two can be too high. So below the `lowest` finite-life level, where the line is only
    extrapolated, it is given a smaller part of the risk.
    """

    line: RegressionLine  # with its confidence
    lowest: float
    floor: Callable[[float], float | None]  # the strength's lower limit, for a probability of failure
    runout: float  # the count that the strength is for

    @property
    def _extrapolated(self) -> Basquin:
        return Basquin(replace(self.line, confidence=1 - _PART_OF_THE_RISK * (1 - (self.line.confidence or 0))))

    def life(self, stress: Floats, probability: float) -> Floats:
        if not (floor := self.floor(probability)):
            return Basquin(self.line).life(stress, probability)
        tested = Basquin(self.line).life(np.maximum(stress, self.lowest), probability)
        life = np.fmax(tested, self._extrapolated.life(stress, probability))
        return np.where(stress <= floor, np.fmax(life, self.runout), life)

    def stress(self, life: Floats, probability: float) -> Floats:
        tested = Basquin(self.line).stress(life, probability)
        if not (floor := self.floor(probability)):
            return tested
        below = np.minimum(self.lowest, self._extrapolated.stress(life, probability))
        return np.fmax(np.where(tested >= self.lowest, tested, below), floor)


def basquin(stress: Floats, life: Floats, failed: Flags) -> Basquin:
    return Basquin(_line(np.log10(stress), np.log10(life), failed))


def semilog(stress: Floats, life: Floats, failed: Flags) -> SemiLogCurve:
    return SemiLogCurve(_line(np.log10(life), stress, failed))


def log_linear(stress: Floats, life: Floats, failed: Flags) -> LogLinear:
    return LogLinear(_line(stress, np.log10(life), failed))


def with_slope(stress: Floats, life: Floats, slope: float) -> Basquin:
    """Through failures."""
    if len(life) < 2:
        raise NoFit(_("It needs 2 failures with their cycles, and has {count}.", count=len(life)))
    heights = np.log10(life) - slope * np.log10(stress)
    sigma = float(heights.std(ddof=1)) * (_censored.distinct(heights) > 1)
    return Basquin(
        RegressionLine(float(heights.mean()), slope, sigma, len(life) - 1, np.diag([sigma**2 / len(life), 0]))
    )


def _line(x: Floats, y: Floats, failed: Flags) -> RegressionLine:
    r = int(failed.sum())
    if r < 3:
        raise NoFit(_("It needs 3 failures with their cycles, and has {count}.", count=r))
    if min(_censored.distinct(x[failed]), _censored.distinct(y[failed])) < 2:
        raise NoFit(_("It needs failures at two levels or more, with different lives."))
    intercept, slope, __ = (float(each) for each in _censored.straight_line(x[failed], y[failed]))
    residuals = (y - intercept - slope * x) / y.std()
    sigma, covariance = 0.0, np.zeros((2, 2))
    if np.where(failed, np.abs(residuals), residuals).max() > _NO_SCATTER:
        centre, spread = x.mean(), x.std()
        found, scatter, standard = censored_normal(np.column_stack([np.ones_like(x), (x - centre) / spread]), y, failed)
        back = np.array([[1, -centre / spread], [0, 1 / spread]])
        intercept, slope = (back @ found).tolist()
        sigma, covariance = float(scatter) * math.sqrt(r / (r - 2)), back @ standard @ back.T * r / (r - 2)
    if slope * x.std() / y.std() > -_NO_SCATTER:
        raise NoFit(RISING)
    return RegressionLine(intercept, slope, sigma, r - 2, covariance)


def lack_of_fit(x: Floats, life: Floats, failed: Flags, levels: NDArray[np.intp]) -> LackOfFit:
    """Is log life straight in x? It compares the line with a free mean at each level, each at its mean x.

    Without run-outs this is the usual F test. With them, the likelihood ratio is put on the same scale.
    """
    y, counts = np.log10(life), np.bincount(levels)
    broken = np.flatnonzero(np.bincount(levels, failed))
    repeats = int(failed.sum()) - len(broken)
    if len(broken) < 3 or not repeats:
        raise NoFit(_("It needs failures at three levels, and two failures at one of them."))
    means = np.bincount(levels, y * failed) / np.maximum(np.bincount(levels, failed), 1)
    within = (y - means[levels])[failed]
    if within.std() < _NO_SCATTER:
        raise NoFit(_("The lives within each level are all the same."))
    if failed.all():
        free = float(normal_log_likelihood(within / within.std(), float(within.std()), failed))
    elif len(broken) > 50:
        raise NoFit(_("With run-outs it takes at most 50 levels."))
    else:
        # A level of run-outs alone is fitted perfectly by an infinite mean, and so adds nothing.
        kept = np.isin(levels, broken)
        free = _height(np.column_stack([levels[kept] == each for each in broken[1:]]), y[kept], failed[kept])
    placed = (np.bincount(levels, x) / np.maximum(counts, 1))[levels]
    straight = _height((placed - placed.mean()) / placed.std(), y, failed)
    f = max(0.0, math.expm1(min(2 * (free - straight) / failed.sum(), 600))) * repeats / (len(broken) - 2)
    return LackOfFit(f, float(fdtri(len(broken) - 2, repeats, 0.95)), float(fdtrc(len(broken) - 2, repeats, f)))


def curvature(x: Floats, life: Floats, failed: Flags) -> LackOfFit:
    """The test of whether a parabola fits log life better than the line, for stresses that do not repeat."""
    freedom = int(failed.sum()) - 3
    if _censored.distinct(x[failed]) < 3 or freedom < 1:
        raise NoFit(_("It needs 4 failures, at three levels or more."))
    x, y = (x - x.mean()) / x.std(), np.log10(life)
    gain = _height(np.column_stack([x, x * x]), y, failed) - _height(x, y, failed)
    f = max(0.0, math.expm1(min(2 * gain / failed.sum(), 600))) * freedom
    return LackOfFit(f, float(fdtri(1, freedom, 0.95)), float(fdtrc(1, freedom, f)))


def _height(columns: Floats, y: Floats, failed: Flags) -> float:
    design = np.column_stack([np.ones_like(y), columns])
    coefficients, sigma, __ = censored_normal(design, y, failed)
    return float(normal_log_likelihood((y - design @ coefficients) / sigma, sigma, failed))
