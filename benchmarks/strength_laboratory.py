"""The bound under a laboratory's ordinary events, and with earlier series: `python -m benchmarks.strength_laboratory`.

Each campaign is at 300 MPa with a step of 10. A seed and a number of campaigns may follow.
"""

import functools
import sys

import numpy as np
from scipy.special import ndtri

from benchmarks.tables import held, table
from labstair.stats.strength import (
    RULES,
    Claim,
    Earlier,
    Known,
    Step,
    Trials,
    Week,
    assured,
    calibrate,
    lower_bounds,
    mean_intervals,
    on_stations,
    posterior,
)
from labstair.stats.strength._assured import bound_in_steps

SEED, CAMPAIGNS = (int(each) for each in [*sys.argv[1:], *(2025, 1000)[len(sys.argv) - 1 :]][:2])
START, STEP, N, Z = 300.0, 10.0, 15, float(ndtri(0.9))
random = np.random.default_rng(SEED)


def staircase(strengths, by_hand=lambda _: 0, down=1, stations=1):
    levels, at = [], [0.0] * stations
    for number, strength in enumerate(strengths):
        level = at[number % stations] + by_hand(number)
        levels.append(level)
        at[number % stations] = level + (-down if strength <= level else 1)
    return levels


def adaptive(strengths):
    data = RULES["adaptive"].simulate(strengths[None], 0.9)
    return np.where(np.isfinite(data.high), data.high, data.low)[0]


PATTERNS = {
    "unbroken staircase": staircase,
    "one level by hand": lambda s: staircase(s, lambda n: (n == 7) * random.choice([-2, -1, 1, 2])),
    "one by hand, between two levels": lambda s: staircase(s, lambda n: (n == 7) * random.choice([-0.5, 0.5])),
    "every third by hand": lambda s: staircase(s, lambda n: (n % 3 == 2) * random.choice([-2, -1, 1, 2])),
    "two interleaved staircases": lambda s: staircase(s, stations=2),
    "four interleaved staircases": lambda s: staircase(s, stations=4),
    "five fixed levels": lambda s: [number % 5 - 2 for number in range(N)],
    "two steps down, one up": lambda s: staircase(s, down=2),
    "the adaptive rule's levels": adaptive,
    "all at the start": lambda s: [0] * N,
    "all two steps below it": lambda s: [-2] * N,
}


def series(sigma, levels_of=staircase, off=0, start=START, same_cv=False, mean=None):
    """Stresses, outcomes and the true design strength. With `same_cv`, sigma is that of a mean of 300 MPa."""
    mean = mean or off + random.uniform(-2, 2)
    sigma *= 1 + same_cv * mean * STEP / START
    strengths = mean + sigma * random.standard_normal(N)
    levels = np.array(levels_of(strengths), float)
    unit = STEP * start / START
    return tuple(start + unit * levels), tuple(strengths <= levels), start + unit * (mean - Z * sigma)


def trials_of(stress, failed, **more):
    return Trials(stress=stress, failed=failed, step=Step(STEP), start=START, **more)


def pattern(name, sigma, threshold="as chosen", mean=None):
    found = []
    for _ in range(2 * CAMPAIGNS):
        stress, failed, truth = series(sigma, PATTERNS[name], mean=mean)
        trials = trials_of(stress, failed)
        if all(failed):
            bound = np.nan
        elif threshold == "as chosen":
            bound = assured(trials, trials.step, 0.9, 0.95).stress or np.nan
        else:
            rule = RULES.get(threshold)
            bound = START + STEP * bound_in_steps(trials.scaled(trials.step).data, Claim(), rule, 0.0, 0.9)
        found.append((truth, bound, sigma * STEP))
    return held(*np.array(found).T)


def batch(sigma):
    return sigma * np.exp(0.15 * random.standard_normal())


def informed(family, earlier, off=0, earlier_off=0, times=1, rule="staircase", warned=False):
    found, warnings = [], []
    for _ in range(CAMPAIGNS):
        offs = earlier_off * random.choice([-1, 1], earlier)
        like = (series(batch(family), off=each, start=random.uniform(200, 500), same_cv=True) for each in offs)
        known = Known(like=tuple(Earlier("", stress, failed) for stress, failed, _ in like))
        sigma, prior = times * batch(family), trials_of((), (), known=known).scaled(Step(STEP)).prior

        def levels_of(strengths, prior=prior):
            data = RULES[rule].simulate(strengths[None], 0.9, prior)
            return np.where(np.isfinite(data.high), data.high, data.low)[0]

        stress, failed, truth = series(sigma, levels_of, off, same_cv=True)
        bound = None if all(failed) else assured(trials_of(stress, failed, known=known), Step(STEP), 0.9, 0.95)
        found.append((truth, (bound and bound.stress) or np.nan, sigma * STEP))
        warnings.append((bool(bound and bound.outside), bool(bound and bound.scaled.family.odd)))
    return held(*np.array(found).T) + " ({:.0f}, {:.0f})".format(*100 * np.mean(warnings, axis=0)) * warned


def stated(sigma, rule):
    """For a range of 5 to 10 % of the mean."""
    known = Known(scatter=(5, 10), percent=True)
    prior = trials_of((), (), known=known).scaled(Step(STEP)).prior
    claim, means = Claim(scatter=(1.5, 3)), random.uniform(-2, 2, 5 * CAMPAIGNS)
    data = RULES[rule].simulate(means[:, None] + sigma * random.standard_normal((len(means), N)), 0.9, prior)
    found = lower_bounds(data, claim, calibrate(RULES[rule], N, claim, 0.9))
    return held(means - Z * sigma, found, sigma)


def mean_interval(sigma, rule):
    means = random.uniform(-2, 2, 5 * CAMPAIGNS)
    data = RULES[rule].simulate(means[:, None] + sigma * random.standard_normal((len(means), N)), 0.9)
    low, high = mean_intervals(data, None, Claim().scatter, 0.95)
    return f"{100 * np.mean((low <= means) & (means <= high)):.1f} / {np.median(high - low) / 2:.2f}"


def ordinary_events():
    sigmas = (0.5, 1, 2)
    table("Patterns of levels", "sigma in steps", sigmas, {n: lambda s, n=n: pattern(n, s) for n in PATTERNS})
    rows = {"all at the design strength itself": lambda way: pattern("all at the start", 2, way, 2 * Z)}
    table("Where the threshold matters, at sigma 2", "threshold", ("staircase", "as chosen"), rows)
    rows = {rule: lambda sigma, rule=rule: mean_interval(sigma, rule) for rule in ("staircase", "adaptive")}
    table("The mean's interval: coverage / half width in steps", "sigma in steps", sigmas, rows)
    rows = {rule: lambda sigma, rule=rule: stated(0.3 * sigma, rule) for rule in ("staircase", "adaptive")}
    table("A stated range of 5 to 10 %", "sigma in %", (5, 8, 10), rows)


def earlier_series():
    cases = {f"{count} earlier": {"earlier": count, "warned": count == 10} for count in (2, 5, 10, 20)}
    cases |= {
        "10, adaptive rule": {"earlier": 10, "rule": "adaptive"},
        "10, the new start 5 steps low": {"earlier": 10, "off": 5},
        "10, the new start 5 steps high": {"earlier": 10, "off": -5},
        "10, each earlier start 5 steps off": {"earlier": 10, "earlier_off": 5},
        "10, the new batch scatters twice as much": {"earlier": 10, "times": 2, "warned": True},
    }
    rows = {name: lambda family, case=case: informed(family, **case) for name, case in cases.items()}
    table("Earlier series", "family sigma in steps", (0.5, 1, 2, 3), rows)


def stations(campaigns=10_000):
    mean, sigma = random.uniform(-3, 3, campaigns), np.exp(random.uniform(np.log(0.5), np.log(2), campaigns))
    draws, rule = random.standard_normal((campaigns, 16)), RULES["adaptive"]

    @functools.cache
    def run(count, top=False):
        spread = np.full(campaigns, 2.0) if top else sigma
        data, days = on_stations(rule, mean[:, None] + spread[:, None] * draws, count, (0.2, 1), Week(), 0.9)
        return data, days.mean(), mean - Z * spread, spread

    def error(count):
        data, _, truth, spread = run(count)
        return f"{np.sqrt(np.mean(((posterior(data).quantile(0.9) - truth) / spread) ** 2)):.2f}"

    def bound(count):
        data, _, truth, _ = run(count, top=True)
        return held(truth, lower_bounds(data, Claim(), calibrate(rule, 16, Claim(), 0.9)), 2)

    rows = {"error": error, "time": lambda count: f"{run(count)[1] / run(1)[1]:.2f}", "the bound at sigma 2": bound}
    table("Stations", "stations", (1, 2, 4), rows)


if __name__ == "__main__":
    ordinary_events()
    earlier_series()
    stations()
