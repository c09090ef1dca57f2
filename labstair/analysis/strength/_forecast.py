"""What the results so far say of the tests to come. It needs no campaign, so a table has one too."""

import bisect
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from labstair.analysis.strength._basis import Basis
from labstair.base import Code, Notice, _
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


def chance_of_failure(analysis: Basis, stress: float, survived: float | None = None) -> float | None:
    """The chance of a failure within the run-out count, for a new piece or one that has `survived` a lower stress."""
    if not (scaled := analysis.scaled):
        return None
    return scaled.belief.chance_of_failure(scaled.steps(stress), scaled.steps(survived) if survived else -np.inf)


def forecast(analysis: Basis) -> Forecast:
    trials, level, gap, chance = analysis.trials, analysis.next_level.stress, analysis.bound.gap, None
    if level and trials.stress:
        again = trials.course.retests and not trials.failed[-1]
        chance = chance_of_failure(analysis, level, trials.stress[-1] if again else None)
    more = None if gap is None else 0 if gap <= analysis.target.precision else _more_needed(analysis)
    return Forecast(chance, gap, more)


def _more_needed(analysis: Basis) -> int | None:
    """How many more specimens bring half of the campaigns that may follow from this one to the wanted precision."""
    assert analysis.scaled
    scaled, target = analysis.scaled, analysis.target
    ahead = _carried_on(analysis.trials, scaled, _MORE[-1])

    def reached(more: int) -> bool:
        then = ahead.first(scaled.data.pieces + more)
        best = stats.posterior(then, scaled.prior).quantile(target.reliability)
        pairs = zip(best, _bounds(analysis.trials, scaled, target, then), strict=True)
        near = [scaled.stress(bound) >= (1 - target.precision / 100) * scaled.stress(top) > 0 for top, bound in pairs]
        return bool(np.mean(near) >= 0.5)

    return (*_MORE, None)[bisect.bisect_left(_MORE, True, key=reached)]


def gains(analysis: Basis) -> Gains | None:
    scaled = analysis.scaled
    return _gains(analysis.trials, scaled.step, analysis.target) if scaled else None


@lru_cache(maxsize=32)
def _gains(trials: stats.Trials, step: stats.Step, target: Target) -> Gains:
    scaled = trials.scaled(step)
    more = min(max(scaled.data.pieces, _FEWEST_MORE), _MOST_MORE)
    later = np.median(np.nan_to_num(_bounds(trials, scaled, target, _carried_on(trials, scaled, more)), nan=-1e4))
    prior = -((np.log(stats.SIGMAS / scaled.sigma) / _KNOWN_TO) ** 2) / 2
    known = stats.informed_bounds(scaled.data, prior, target.reliability, target.confidence)[0]
    with_more, with_scatter = (found if (found := scaled.stress(float(each))) > 0 else None for each in (later, known))
    return Gains(more, with_more, scaled.sigma * scaled.per_step, with_scatter)


def _carried_on(trials: stats.Trials, scaled: stats.Scaled, more: int) -> stats.Brackets:
    """Campaigns that go on from this one by its own rule, on materials that fit the results so far."""
    belief, data, rule, random = scaled.belief, scaled.data, trials.course, np.random.default_rng(0)
    weights = belief.weights[0].astype(float)
    futures = _FUTURES if data.pieces <= stats.MOST_CALIBRATED else _FUTURES // 10  # many results leave less to chance
    drawn = random.choice(len(weights), futures, p=weights / weights.sum())
    mean, sigma = belief.pivot[0] + belief.grid.mean[drawn, None], belief.grid.sigma[drawn, None]
    level = scaled.steps(trials.stress[-1]) + (rule.down if trials.failed[-1] else stats.UP)
    strengths = mean + sigma * random.standard_normal((futures, more))
    return rule.simulate(strengths, trials.aimed_at, scaled.prior, data, level)


def _bounds(trials: stats.Trials, scaled: stats.Scaled, target: Target, data: stats.Brackets) -> stats.Floats:
    if target.like:
        assert scaled.prior is not None
        return stats.informed_bounds(data, scaled.prior, target.reliability, target.confidence)
    rule, claim = trials.course, stats.Claim(target.reliability, target.confidence, scaled.scatter)
    length = next((each for each in rule.forecast_lengths if each >= data.pieces), rule.forecast_lengths[-1])
    return stats.lower_bounds(data, claim, stats.calibrate(rule, length, claim, trials.aimed_at))
