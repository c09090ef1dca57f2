"""P-S-N curves on the Weibull distribution: pooled over the levels (12Cr paper), or level by level (SCM415 paper)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labstair.base import _
from labstair.stats.life import _correlation
from labstair.stats.life._censored import SAME, Flags, Floats, NoFit, in_order, median_ranks, straight_line
from labstair.stats.life._distributions import Distribution, Weibull, exp
from labstair.stats.life._sn_lines import LN10, RISING

# The location is sought down to this many ranges of the residuals, where the plot no longer changes with it.
_FURTHEST = 100


@dataclass(frozen=True, eq=False)
class PooledWeibull:
    """The median line is log N = intercept + slope log S; `scatter` is that of log N about it."""

    intercept: float
    slope: float
    scatter: Weibull[float]
    r: float
    unlocated: bool  # the plot grows straighter however far the location is lowered
    residuals: Floats  # in order
    failed: Flags

    def life(self, stress: Floats, probability: float) -> Floats:
        return exp(LN10 * (self.intercept + self.slope * np.log10(stress) + self.scatter.quantile(probability)))

    def stress(self, life: Floats, probability: float) -> Floats:
        return exp(LN10 * (np.log10(life) - self.scatter.quantile(probability) - self.intercept) / self.slope)


def pooled_weibull(stress: Floats, life: Floats, failed: Flags, levels: NDArray[np.intp]) -> PooledWeibull:
    x, y = np.log10(stress), np.log10(life)
    order = np.argsort(levels, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(levels[order])) + 1)
    medians = np.array([(x[group].mean(), _median(y[group], failed[group])) for group in groups if len(group)])
    medians = medians[np.isfinite(medians[:, 1])] if len(medians) else medians
    if len(medians) < 2:
        raise NoFit(_("It needs a median life at two levels or more, and so more failures than run-outs at each."))
    intercept, slope, __ = (float(each) for each in straight_line(medians[:, 0], medians[:, 1]))
    if slope > -SAME:
        raise NoFit(RISING)
    residuals, failed = in_order(np.round(y - intercept - slope * x, 12), failed)
    if failed.sum() < 6 or (np.diff(residuals[failed]) > SAME).sum() < 3:
        raise NoFit(_("It needs 6 failures that scatter about the median line."))
    widest = _FURTHEST * float(np.ptp(residuals[failed]))
    found = _correlation.weibull3(residuals, failed, widest_gap=widest, least_shape=1)
    scatter = Weibull(float(found.shape), float(found.scale), float(found.location))
    beyond = residuals[failed] - scatter.location
    r = straight_line(np.log(beyond), scatter.score(median_ranks(failed)[failed]))[2]
    return PooledWeibull(intercept, slope, scatter, float(r), bool(beyond[0] > 0.99 * widest), residuals, failed)


def _median(y: Floats, failed: Flags) -> float:
    """Read off the median ranks, which gives the plain median unless a run-out lies below it."""
    y, failed = in_order(y, failed)
    ranks = median_ranks(failed)[failed]
    reached = len(ranks) and ranks[0] - SAME <= 0.5 <= ranks[-1] + SAME
    return float(np.interp(0.5, ranks, y[failed])) if reached else np.nan


@dataclass(frozen=True)
class QuantileLines:
    """For each probability, S = a + b log N through the levels' own quantiles."""

    stresses: tuple[float, ...]
    fits: tuple[Distribution, ...]

    def line(self, probability: float) -> tuple[float, float]:
        """a and b; nan where the lives at this probability do not fall with the stress."""
        lives = np.clip([fit.quantile(probability) for fit in self.fits], 1e-300, 1e300)
        a, b, __ = straight_line(np.log10(lives), np.array(self.stresses))
        return (float(a), float(b)) if b < 0 else (np.nan, np.nan)

    def life(self, stress: Floats, probability: float) -> Floats:
        a, b = self.line(probability)
        return exp(LN10 * (stress - a) / b)

    def stress(self, life: Floats, probability: float) -> Floats:
        a, b = self.line(probability)
        return a + b * np.log10(life)
