"""Maximum likelihood for the distribution of strength, on any levels, with profile-likelihood intervals."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from scipy.special import chdtri, ndtri

from labstair.base import Text, _
from labstair.stats.strength._brackets import Brackets, Floats, log_between

StrengthFamily = Literal["normal", "lognormal", "weibull"]
STRENGTH_FAMILIES: tuple[StrengthFamily, ...] = ("normal", "lognormal", "weibull")
Interval = tuple[float | None, float | None]  # None where the data set no limit
_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_FURTHEST = 10  # doublings, in the search for an interval's end


class NoMaximum(Exception):
    """The likelihood has no maximum, for the `reason` given."""

    def __init__(self, reason: Text) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True, eq=False)
class _Sample:
    """Distinct brackets, standardised. The chance of failing at x is F(a + b x); its log is concave in (a, b)."""

    family: StrengthFamily
    centre: float
    width: float
    ends: Floats  # the lows and the highs, with 0 for an open end
    open: Floats  # 0, or the infinity of an open end
    counts: Floats

    def stress(self, x: float) -> float:
        scaled = self.centre + self.width * x
        return scaled if self.family == "normal" else math.exp(min(scaled, 700))

    def deviate(self, reliability: float) -> float:
        return math.log(-math.log(reliability)) if self.family == "weibull" else -float(ndtri(reliability))

    def at(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The log likelihood, its gradient, and its Hessian."""
        z = point[0] + point[1] * self.ends
        if self.family == "weibull":
            hazard = np.exp(np.minimum(z, 200))
            low, high = np.where(self.open == 0, hazard, np.maximum(self.open, 0))
            log_chance = np.log(np.maximum(-np.expm1(np.minimum(low - high, 0)), 1e-300)) - low
            log_density, slope = z - hazard, 1 - hazard
        else:
            log_chance = log_between(*(z + self.open))
            log_density, slope = -(z**2) / 2 - _ROOT_TWO_PI, -z
        pull = np.exp(np.minimum(log_density - np.abs(self.open) - log_chance, 100)) * [[-1], [1]]
        scores = np.array([pull.sum(axis=0), (pull * self.ends).sum(axis=0)])
        bend = pull * slope * self.counts
        cross = (bend * self.ends).sum()
        hessian = np.array([[bend.sum(), cross], [cross, (bend * self.ends**2).sum()]])
        return float(log_chance @ self.counts), scores @ self.counts, hessian - (scores * self.counts) @ scores.T

    def climb(self, point: Floats, along: Floats) -> tuple[float, Floats, bool]:
        """Newton's method in the directions that are the rows of `along`, keeping b above zero."""
        value, gradient, hessian = self.at(point)
        for __ in range(80):
            curvature = along @ hessian @ along.T - 1e-12 * np.eye(len(along))
            pull = along @ gradient
            move = -(pull / curvature[0] if len(along) == 1 else np.linalg.solve(curvature, pull)) @ along
            if abs(move @ gradient) < 1e-11 * (1 + abs(value)):
                return value, point, True
            if move[1] < -0.99 * point[1]:
                move *= -0.99 * point[1] / move[1]
            for __ in range(50):
                if (tried := self.at(point + move))[0] >= value:
                    break
                move /= 2
            if not tried[0] > value + 1e-13:
                return value, point, bool(abs(move @ gradient) < 1e-6)
            point, (value, gradient, hessian) = point + move, tried
        return value, point, False


@dataclass(frozen=True)
class StrengthFit:
    """A fitted strength. `location` and `scale` are of stress for the normal family, and of ln stress otherwise."""

    family: StrengthFamily
    log_likelihood: float
    _sample: _Sample
    _a: float
    _b: float

    @property
    def location(self) -> float:
        return self._sample.centre - self._sample.width * self._a / self._b

    @property
    def scale(self) -> float:
        return self._sample.width / self._b

    @property
    def mean(self) -> float:
        return self.location if self.family == "normal" else math.exp(self.location + self._log_moment(1))

    @property
    def std(self) -> float:
        if self.family == "normal":
            return self.scale
        return self.mean * math.sqrt(math.expm1(self._log_moment(2) - 2 * self._log_moment(1)))

    def _log_moment(self, power: int) -> float:
        return math.lgamma(1 + power * self.scale) if self.family == "weibull" else (power * self.scale) ** 2 / 2

    def strength(self, reliability: float) -> float:
        return self._sample.stress((self._sample.deviate(reliability) - self._a) / self._b)

    def strength_interval(self, reliability: float, confidence: float) -> Interval:
        sample, deviate = self._sample, self._sample.deviate(reliability)
        best = (deviate - self._a) / self._b

        def profile(x: float) -> float:
            b = self._b / (1 + self._b * abs(x - best))
            return sample.climb(np.array([deviate - b * x, b]), np.array([[-x, 1.0]]))[0]

        low, high = (self._end(profile, best, side / self._b, confidence) for side in (-1, 1))
        return (None if low is None else sample.stress(low), None if high is None else sample.stress(high))

    def scale_interval(self, confidence: float) -> Interval:
        def profile(log_b: float) -> float:
            b = math.exp(log_b)
            return self._sample.climb(np.array([self._a * min(1, b / self._b), b]), np.array([[1.0, 0.0]]))[0]

        ends = (self._end(profile, math.log(self._b), side / 50, confidence) for side in (1, -1))
        low, high = (None if end is None else self._sample.width * math.exp(-end) for end in ends)
        return low, high

    def _end(self, profile: Callable[[float], float], best: float, stride: float, confidence: float) -> float | None:
        fall, inner = float(chdtri(1, 1 - confidence)) / 2, best

        @cache
        def beyond(x: float) -> float:
            # The root of the fall is nearly straight, so few steps find the end.
            return math.sqrt(max(0, self.log_likelihood - profile(x))) - math.sqrt(fall)

        for doubling in range(_FURTHEST):
            outer = best + stride * 2**doubling
            if beyond(outer) > 0:
                return _root(beyond, inner, outer, 1e-6 * abs(stride))
            inner = outer
        return None


def _root(function: Callable[[float], float], one: float, other: float, tolerance: float) -> float:
    """The zero between two points, by the Illinois method. scipy.optimize takes longer to load than an analysis."""
    at_one, at_other = function(one), function(other)
    for __ in range(100):
        if abs(other - one) < tolerance or abs(at_other) < 1e-9:
            break
        new = other - at_other * (other - one) / (at_other - at_one)
        at_new = function(new)
        one, at_one = (other, at_other) if at_new * at_other < 0 else (one, at_one / 2)
        other, at_other = new, at_new
    return other


def fit_strength(data: Brackets, family: StrengthFamily = "normal") -> StrengthFit:
    """One campaign's maximum-likelihood fit. It raises NoMaximum rather than return where a search gave up."""
    if not data.pieces or not data.mixed[0]:
        raise NoMaximum(_("It needs at least one failure and one run-out."))
    if data.low.max() <= data.high.min():
        raise NoMaximum(_("No specimen ran out above a level at which another failed, so the data show no scatter."))
    # Sorted as complex numbers, which is much quicker than sorting pairs.
    pairs, counts = np.unique(np.column_stack([data.low[0], data.high[0]]).view(complex), return_counts=True)
    ends = np.array([pairs.real, pairs.imag])
    closed = np.isfinite(ends)
    scaled = ends[closed] if family == "normal" else np.log(ends[closed])
    centre, width = float(scaled.mean()), float(scaled.std())
    if not width > 1e-9 * abs(centre):
        raise NoMaximum(_("The levels are too close together."))
    standard = np.zeros_like(ends)
    standard[closed] = (scaled - centre) / width
    held, broke = (standard @ counts) / (closed @ counts)
    if broke <= held + 1e-9 and not closed.all(axis=0).any():
        raise NoMaximum(_("The failures lie no higher than the run-outs, so the data set no limit to the scatter."))
    sample = _Sample(family, centre, width, standard, np.where(closed, 0, ends), counts.astype(float))
    value, (a, b), converged = sample.climb(np.array([0.0, 1 / np.abs(standard).max()]), np.eye(2))
    if not converged:
        raise NoMaximum(_("The search for it did not settle."))
    if family != "normal" and width / b > 5:
        raise NoMaximum(_("The scatter would span many orders of magnitude."))
    if family == "normal" and centre - width * a / b <= 0:
        raise NoMaximum(_("The mean strength would be zero or less."))
    return StrengthFit(family, value, sample, float(a), float(b))
