"""The bounds of one campaign, however its levels came about, and the interval of its mean."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from labstair.base import significant
from labstair.stats.strength._bound import Claim, calibrate, lower_bounds
from labstair.stats.strength._brackets import Brackets, Floats
from labstair.stats.strength._informed import (
    bounds_from_lives,
    informed_bounds,
    informed_bounds_for_any_stopping,
    prior_leaning,
)
from labstair.stats.strength._posterior import SIGMAS, posterior, prior_within
from labstair.stats.strength._rules import Rule
from labstair.stats.strength._scatter import scatter_leaning
from labstair.stats.strength._step import Step
from labstair.stats.strength._trials import Scaled, Trials

MOST_PIECES = 2000
WIDEST_SPAN = 10_000  # steps
# With fewer, a rule's threshold holds only if its own levels were kept to: the benchmark has the figures.
FEWEST_FAILURES = 2
_SPARE = 0.12  # log evidence, for levels that depart from the rule. It lowers the bound by about 0.04 step
# Of the risk. The bound at the planned end takes nearly all of it, and the two together must keep within it.
_EARLY_RISK = 1 / 3
_USUAL_STEP = 0.05  # of the mean
_MOST_STEPS = 4.0  # in the standard deviation that lives give: a wider one would reach the end of the grid


@dataclass(frozen=True)
class Assured:
    scaled: Scaled
    stress: float | None
    rule: Rule | None  # whose threshold it has; with None, that which holds under any rule, or a prior
    outside: Literal["above", "below", ""]  # where the results put the standard deviation, against what is assumed


def working_step(trials: Trials, step: Step | None) -> Step | None:
    """The step that the statistics work in; None if the tests do not fit their grid."""
    ends, known = [*trials.stress, *([trials.start] if trials.start else [])], trials.known
    middle = float(np.median(ends)) if ends else 0.0
    if not step and ends and (known.percent or known.like or known.from_lives):
        guess = sum(known.scatter) / 200 if known.percent else _USUAL_STEP
        step = Step(significant(guess * middle, 3))
    if step and ends and known.from_lives and trials.lives:
        times = math.ceil(min(trials.lives.variation, 1) / step.fraction(middle) / _MOST_STEPS)
        step = Step(step.unscaled(times * step.width), step.ratio) if times > 1 else step
    if not step or len(trials.stress) > MOST_PIECES or (ends and step.between(min(ends), max(ends)) > WIDEST_SPAN):
        return None
    return step


@lru_cache(maxsize=64)
def assured(trials: Trials, step: Step, reliability: float, confidence: float) -> Assured:
    """The assured strength. It needs a run-out. The same levels and outcomes give the same bound in any order."""
    scaled, rule = trials.scaled(step), None
    if scaled.informed:
        assert scaled.prior is not None
        steps = bounds_under_the_prior(scaled, scaled.data, reliability, confidence)[0]
        outside = prior_leaning(scaled.data, scaled.prior)[0]
    elif trials.known.from_lives:  # and there are none
        return Assured(scaled, None, None, "")
    else:
        claim, start = Claim(reliability, confidence, scaled.scatter), 0.0 if trials.start else None
        rule = trials.course if sum(trials.failed) >= FEWEST_FAILURES else None
        steps = bound_in_steps(scaled.data, claim, rule, start, trials.aimed_at)
        outside = scatter_leaning(scaled.data, scaled.scatter)[0]
    outside *= len(set(trials.stress)) > 1
    bound = scaled.above_zero(steps)
    if bound and (best := scaled.best_estimate(reliability)):
        bound = min(bound, best)  # at a low confidence, or if the standard deviation is beyond its range
    return Assured(scaled, bound, rule, "above" if outside > 0 else "below" if outside else "")


def bounds_under_the_prior(scaled: Scaled, data: Brackets, reliability: float, confidence: float) -> Floats:
    """A lower bound for each campaign, with what earlier series or lives show of the scatter of the `scaled` one."""
    assert scaled.prior is not None
    if scaled.known.like:
        return informed_bounds(data, scaled.prior, reliability, confidence)
    return bounds_from_lives(data, scaled.prior, scaled.per_step, reliability, confidence)


def _bounds_for_any_stopping(scaled: Scaled, data: Brackets, reliability: float, confidence: float) -> Floats:
    """A lower bound for each campaign that holds whenever it is stopped, under the assumption of the `scaled` one."""
    if not scaled.informed:
        return lower_bounds(data, Claim(reliability, confidence, scaled.scatter), None)
    assert scaled.prior is not None
    return informed_bounds_for_any_stopping(data, scaled.prior, reliability, confidence)


def early_bounds(scaled: Scaled, data: Brackets, reliability: float, confidence: float) -> Floats:
    """A lower bound for each campaign that has not reached its planned end, and may be stopped for it."""
    return _bounds_for_any_stopping(scaled, data, reliability, 1 - _EARLY_RISK * (1 - confidence))


def upper_bounds(scaled: Scaled, data: Brackets, reliability: float, confidence: float) -> Floats:
    """An upper bound of the same stress for each campaign. It needs a failure, and holds whenever it is stopped."""
    return -_bounds_for_any_stopping(scaled, data.mirrored(), 1 - reliability, confidence)


def bound_in_steps(data: Brackets, claim: Claim, rule: Rule | None, start: float | None, aimed_at: float) -> float:
    if not rule:
        return float(lower_bounds(data, claim, None)[0])
    if rule.retests:  # a piece counts once it has broken
        broken = np.isfinite(data.high[0])
        data = replace(data, low=data.low[:, broken], high=data.high[:, broken])
    origin, calibration = rule.origin(data, start), calibrate(rule, data.pieces, claim, aimed_at)
    if origin is None:
        origin, calibration = float(np.mean(data.divide())), replace(calibration, enough=calibration.enough + _SPARE)
    origin = round(origin, 7)
    return float(lower_bounds(data.less(np.array([origin])), claim, calibration)[0]) + origin


def mean_intervals(data: Brackets, prior: Floats | None, scatter: tuple[float, float], confidence: float) -> Floats:
    """The two ends for each campaign, in steps. Without a prior it has to hold at either end of the range."""
    priors = [prior_within(*scatter) + lean * np.log(SIGMAS) for lean in (0, 6)] if prior is None else [prior]
    beliefs, tails = [posterior(data, each, for_limits=True) for each in priors], (1 - confidence, 1 + confidence)
    ends = [each.pivot + each.below(each.grid.mean, tail / 2) for each in beliefs for tail in tails]
    return np.array([np.min(ends, axis=0), np.max(ends, axis=0)])
