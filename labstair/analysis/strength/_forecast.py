"""What the results so far say of the tests to come. It needs no campaign, so a table has one too."""

import bisect
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from labstair.analysis.strength._assumption import bound_if, from_lives
from labstair.analysis.strength._basis import Basis
from labstair.analysis.strength._requirement import Requirement, relied_on
from labstair.base import Code, Notice, _
from labstair.campaign import BREAKING_APART
from labstair.plan import Target
from labstair.stats import strength as stats

_MORE = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60)
_FUTURES = 200
_FEWEST_MORE, _MOST_MORE = 6, 30
_KNOWN_TO = 0.22  # in log sigma: what about ten earlier staircases tell of a new batch


@dataclass(frozen=True)
class Forecast:
    chance: float | None  # of a failure at the next level
    gap: float | None  # from the best estimate down to the bound, in %
    more: int | None  # specimens until the gap is the wanted one; None if there is no gap yet, or it takes too many
    to_meet: int | None = None  # specimens until the requirement is met; None if they are too many, or cannot be told
    most: int = _MORE[-1]  # that were tried

    @property
    def notices(self) -> list[Notice]:
        text = _(
            "The bound is likely to need over {most} more specimens to reach the wanted precision.", most=self.most
        )
        return [Notice(Code.PRECISION_OUT_OF_REACH, text)] if self.gap is not None and self.more is None else []


@dataclass(frozen=True)
class Gains:
    """What would raise the bound, and to about where."""

    more: int
    with_more: float | None  # specimens
    variation: float  # the coefficient of variation that fits the results best
    with_scatter: float | None  # if earlier series showed that
    with_lives: float | None  # if the scatter came from the lives that there are
    whole: int  # run-outs that could be broken
    with_broken: float | None  # if the scatter came from the lives of those


def chance_of_failure(analysis: Basis, stress: float, survived: float | None = None) -> float | None:
    """The chance of a failure within the run-out count, for a new piece or one that has `survived` a lower stress."""
    if not (scaled := analysis.scaled):
        return None
    return scaled.belief.chance_of_failure(scaled.steps(stress), scaled.steps(survived) if survived else -np.inf)


def forecast(analysis: Basis, required: Requirement | None) -> Forecast:
    trials, level, gap, chance = analysis.trials, analysis.next_level.stress, analysis.bound.gap, None
    if level and trials.stress:
        again = trials.course.retests and not trials.failed[-1]
        chance = chance_of_failure(analysis, level, trials.stress[-1] if again else None)
    if gap is None:
        return Forecast(chance, None, None)
    assert analysis.scaled
    undecided = required and not required.decided and not runouts_left(analysis)
    if gap <= analysis.target.precision and not undecided:
        return Forecast(chance, gap, 0)
    ahead = _carried_on(trials, analysis.scaled, _MORE[-1])
    more = 0 if gap <= analysis.target.precision else _to_the_precision(analysis, ahead)
    return Forecast(chance, gap, more, _to_the_requirement(analysis, ahead) if undecided else None)


def _to_the_precision(analysis: Basis, ahead: stats.Brackets) -> int | None:
    """How many more specimens bring half of the campaigns that may follow from this one to the wanted precision."""
    assert analysis.scaled
    scaled, target = analysis.scaled, analysis.target

    def reached(more: int) -> bool:
        then = ahead.first(scaled.data.pieces + more)
        best = stats.posterior(then, scaled.prior).quantile(target.reliability)
        pairs = zip(best, _bounds(analysis.trials, scaled, target, then), strict=True)
        near = [scaled.stress(bound) >= (1 - target.precision / 100) * scaled.stress(top) > 0 for top, bound in pairs]
        return bool(np.mean(near) >= 0.5)

    return (*_MORE, None)[bisect.bisect_left(_MORE, True, key=reached)]


def _to_the_requirement(analysis: Basis, ahead: stats.Brackets) -> int | None:
    """How many more specimens meet the requirement in half of those campaigns."""
    scaled, target, left = relied_on(analysis), analysis.target, specimens_left(analysis)
    if not scaled or not target.require or analysis.refutes(target.require):
        return None
    wanted, counts = scaled.steps(target.require), sorted({*_MORE, min(max(left, 1), _MORE[-1])})

    def reached(more: int) -> bool:
        then = ahead.first(scaled.data.pieces + more)
        if more < left:
            bounds = stats.early_bounds(scaled, then, target.reliability, target.confidence)
        else:
            bounds = _bounds(analysis.trials, scaled, target, then)
        return bool(np.mean(bounds >= wanted) >= 0.5)

    return (*counts, None)[bisect.bisect_left(counts, True, key=reached)]


def specimens_left(analysis: Basis) -> int:
    """The specimens that the strength phase still needs, the running ones among them. A table has none."""
    record = analysis.series.record
    if not record or record.closed:
        return 0
    return max(0, record.phases.get("strength", 0) - len(record.valid_in("strength")))


def runouts_left(analysis: Basis) -> int:
    """The run-outs that are still to be broken, once the strength phase is over."""
    record = analysis.series.record
    if not record or record.closed or specimens_left(analysis):
        return 0
    return record.phases.get("scatter", 0) - len(record.valid_in("scatter"))


def gains(analysis: Basis) -> Gains | None:
    scaled, series = analysis.scaled, analysis.series
    whole = int(np.isinf(analysis.trials.in_stress.high).sum()) - sum(each.failed for each in series.broken_runouts)
    return _gains(analysis.trials, scaled.step, analysis.target, whole) if scaled else None


@lru_cache(maxsize=32)
def _gains(trials: stats.Trials, step: stats.Step, target: Target, whole: int) -> Gains:
    scaled = trials.scaled(step)
    more, variation = min(max(scaled.data.pieces, _FEWEST_MORE), _MOST_MORE), scaled.sigma * scaled.per_step
    later = np.median(np.nan_to_num(_bounds(trials, scaled, target, _carried_on(trials, scaled, more)), nan=-np.inf))
    prior = -((np.log(stats.SIGMAS / scaled.sigma) / _KNOWN_TO) ** 2) / 2
    known = stats.informed_bounds(scaled.data, prior, target.reliability, target.confidence)[0]
    with_lives = with_broken = None
    if trials.lives and not target.scatter_from_lives:
        with_lives = bound_if(trials, step, target, from_lives(target.known))
    elif not trials.lives and whole >= stats.FEWEST_LIVES:
        supposed = replace(trials, lives=_lives_to_expect(whole, variation))
        with_broken = bound_if(supposed, step, target, from_lives(target.known))
    return Gains(
        more, scaled.above_zero(float(later)), variation, scaled.above_zero(known), with_lives, whole, with_broken
    )


def _lives_to_expect(count: int, variation: float) -> stats.LifeScatter:
    """What so many run-outs would show, broken at the two usual levels, if they bore out that variation."""
    return stats.LifeScatter(0, count, 1.0, variation, count - 2, math.sqrt(count) * math.log(BREAKING_APART) / 2)


def materials_that_fit(scaled: stats.Scaled, count: int, pieces: int) -> stats.Floats:
    """The strengths of so many pieces, in steps, for each of `count` materials that fit the results so far."""
    belief, random = scaled.belief, np.random.default_rng(0)
    weights = belief.weights[0].astype(float)
    drawn = random.choice(len(weights), count, p=weights / weights.sum())
    mean, sigma = belief.pivot[0] + belief.grid.mean[drawn, None], belief.grid.sigma[drawn, None]
    return np.asarray(mean + sigma * random.standard_normal((count, pieces)))


def _carried_on(trials: stats.Trials, scaled: stats.Scaled, more: int) -> stats.Brackets:
    """Campaigns that go on from this one by its own rule, on materials that fit the results so far."""
    data, rule = scaled.data, trials.course
    futures = _FUTURES if data.pieces <= stats.MOST_CALIBRATED else _FUTURES // 10  # many results leave less to chance
    level = scaled.steps(trials.stress[-1]) + (rule.down if trials.failed[-1] else stats.UP)
    return rule.simulate(materials_that_fit(scaled, futures, more), trials.aimed_at, scaled.prior, data, level)


def _bounds(trials: stats.Trials, scaled: stats.Scaled, target: Target, data: stats.Brackets) -> stats.Floats:
    if scaled.informed:
        return stats.bounds_under_the_prior(scaled, data, target.reliability, target.confidence)
    rule, claim = trials.course, stats.Claim(target.reliability, target.confidence, scaled.scatter)
    length = next((each for each in rule.forecast_lengths if each >= data.pieces), rule.forecast_lengths[-1])
    return stats.lower_bounds(data, claim, stats.calibrate(rule, length, claim, trials.aimed_at))
