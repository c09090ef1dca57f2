"""For the planner: what simulated campaigns would assure if their run-outs were broken, and how long that takes."""

import math

import numpy as np

from labstair.campaign import BREAKING_APART
from labstair.plan import Target
from labstair.stats import strength as stats

_CORRELATION = 0.7  # of a piece's strength and its life


def bounds_with_lives(
    data: stats.Brackets,
    deviates: stats.Floats,
    variations: stats.Floats,
    per_step: stats.Floats,
    family: stats.Floats | None,
    target: Target,
    random: np.random.Generator,
) -> stats.Floats:
    """Each campaign's bound; nan where its lives are too few. `deviates` are its pieces' standardised strengths.

    `variations` and `per_step` are its true standard deviation and its step, over its mean. `family` is the prior
    that earlier series give.
    """
    of_lives = variations * np.exp(stats.MISMATCH * random.standard_normal(data.campaigns))
    noise = _CORRELATION * deviates + math.sqrt(1 - _CORRELATION**2) * random.standard_normal(deviates.shape)
    priors, known = np.zeros((data.campaigns, len(stats.SIGMAS))), np.zeros(data.campaigns, bool)
    for row, ran_out in enumerate(np.isinf(data.high)):
        # The bound does not depend on the slope, so 1 will do.
        levels = np.where(np.arange(ran_out.sum()) % 2, 1, BREAKING_APART)
        cycles = np.exp(of_lives[row] * noise[row, ran_out]) / levels
        if lives := stats.life_scatter([], [stats.TimedTest(*each, True) for each in zip(levels, cycles, strict=True)]):
            priors[row], known[row] = stats.prior_from_lives(lives, per_step[row]), True
    if family is not None:
        return stats.informed_bounds(data, priors + family, target.reliability, target.confidence)
    return np.where(
        known, stats.bounds_from_lives(data, priors, per_step, target.reliability, target.confidence), np.nan
    )


def after_breaking(
    data: stats.Brackets, ends: stats.Floats, stations: int, takes: float, week: stats.Week
) -> stats.Floats:
    """When each campaign ends, once its run-outs are broken too. Each `takes` so many days."""
    rounds = np.ceil(np.isinf(data.high).sum(axis=1) / stations)
    for done in range(int(rounds.max())):
        ends = np.where(done < rounds, week.next_opening(ends) + takes, ends)
    return ends
