"""How well a distribution fits: Kolmogorov-Smirnov, and the three tests of Kim, Jung and Kim's 12Cr paper.

Specimens come in order of life.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from labstair.base import _
from labstair.stats.life import _censored
from labstair.stats.life._censored import SAME, Flags, Floats, NoFit, kaplan_meier
from labstair.stats.life._distributions import Distribution, Distributions, Family, Method, Weibull
from labstair.stats.life._life_fit import NEEDS, fit_samples

ALPHA = 0.001
TESTS = ("total_fit", "physics", "safe_tail")
# Larger samples are simulated at this many failures, where sqrt(n) D has all but reached its limiting distribution.
_LARGEST = 100
_SIMULATED_LIVES = 60_000
_TOO_FEW = _("Too few simulated samples could be fitted.")
_EVEN_SHAPE = 3.60235  # of the Weibull distribution that has no skew


@dataclass(frozen=True)
class Simulated:
    """How the tests of fit would come out if the fitted distribution were the true one."""

    ks_p_value: float
    false_alarms: dict[str, float]  # how often it would fail each of the three tests, and any of them


@dataclass(frozen=True)
class ThreeTests:
    r: float
    critical_r: float
    skewness: float
    d1: float  # median rank less fitted probability, at the shortest life
    d2: float  # and at the next

    @property
    def fails(self) -> tuple[str, ...]:
        passed = (self.r > self.critical_r, self.skewness > 0, self.d1 <= self.d2)
        return tuple(name for name, good in zip(TESTS, passed, strict=True) if not good)


def critical_r(failures: ArrayLike) -> Floats:
    freedom = np.asarray(failures) - 2
    t = stdtrit(freedom, 1 - ALPHA)
    return np.asarray(t / np.sqrt(t * t + freedom))


def three_tests(fit: Distribution, life: Floats, failed: Flags) -> ThreeTests:
    """Needs three failures."""
    ranks, lives = _censored.median_ranks(failed)[failed], life[failed]
    r = _censored.straight_line(np.log(lives - fit.location), fit.score(ranks))[2]
    d1, d2 = ranks[:2] - fit.cdf(lives[:2])
    return ThreeTests(float(r), float(critical_r(len(lives))), fit.skewness, float(d1), float(d2))


def choose(tested: dict[Family, ThreeTests]) -> Family | None:
    """The straightest plot among those that fail the fewest tests; on a tie, the first."""
    return min(tested, key=lambda name: (len(tested[name].fails), -round(tested[name].r, 9)), default=None)


def ks_distance(fit: Distribution | Distributions, life: Floats, failed: Flags) -> Floats:
    """The greatest distance from Kaplan-Meier's steps, as far as the specimens were followed."""
    after = kaplan_meier(failed)
    before = np.concatenate([np.zeros_like(after[..., :1]), after[..., :-1]], axis=-1)
    fitted = fit.cdf(life)
    return np.asarray(np.maximum(after - fitted, fitted - before).max(-1))


def simulated_tests(fit: Distribution, life: Floats, failed: Flags, family: Family, method: Method) -> Simulated:
    """The tests of fit on samples that are stopped like the real one and fitted afresh. The tables are too lenient."""
    size = min(len(life), math.ceil(len(life) * _LARGEST / failed.sum()))
    samples = min(2000, max(100, _SIMULATED_LIVES // size))
    chance = np.random.default_rng(0)
    drawn = fit.quantile(chance.uniform(1e-12, 1, (samples, size)))
    # Kaplan-Meier's estimate of when a specimen that lasts is stopped.
    stops = np.append(life, np.inf)[np.searchsorted(kaplan_meier(~failed), chance.random((samples, size)))]
    drawn = np.clip(drawn, 1e-100, 1e100)
    drawn, broke = _censored.in_order(np.minimum(drawn, stops), drawn <= stops)
    apart = np.diff(drawn, axis=-1, prepend=0) > SAME * drawn
    enough = (broke & apart).sum(-1) >= NEEDS[family][0]
    if not enough.any():
        raise NoFit(_TOO_FEW)
    refits, exists = fit_samples(drawn[enough], broke[enough], family, method)
    distances = ks_distance(refits, drawn[enough], broke[enough])[exists]
    if len(distances) < 19:
        raise NoFit(_TOO_FEW)
    observed = float(ks_distance(fit, life, failed)) * math.sqrt(len(life) / size)
    testable = exists & (broke[enough].sum(-1) > 2)
    fails = _failing(refits, drawn[enough], broke[enough])[:, testable]
    rates = dict(zip((*TESTS, "any"), np.vstack([fails, fails.any(axis=0)]).mean(axis=1).tolist(), strict=True))
    return Simulated(float((1 + (distances >= observed).sum()) / (1 + len(distances))), rates)


def _failing(fits: Distributions, life: Floats, failed: Flags) -> Flags:
    """A row for each of the three tests, and a column for each sample."""
    ranks, shortest = _censored.median_ranks(failed), np.argsort(~failed, axis=-1, kind="stable")[:, :2]
    with np.errstate(all="ignore"):
        r = _censored.straight_line(np.log(np.maximum(life - fits.location, SAME)), fits.score(ranks), failed)[2]
    d1, d2 = np.take_along_axis(ranks - fits.cdf(life), shortest, -1).T
    skewed = fits.shape[:, 0] < _EVEN_SHAPE if isinstance(fits, Weibull) else np.ones(len(r), dtype=bool)
    return np.array([~(r > critical_r(np.maximum(failed.sum(-1), 3))), ~skewed, d1 > d2])
