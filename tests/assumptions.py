"""Simulated campaigns that try what the assured strength assumes, shared by the tests and the benchmarks.

Each starts at 300 MPa, and its true mean lies within two steps of that. A standard deviation is in steps.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from labstair.analysis import Observation, SeriesData
from labstair.stats.strength import (
    RULES,
    Claim,
    Known,
    Step,
    TimedTest,
    Trials,
    Week,
    assured,
    calibrate,
    early_bounds,
    life_scatter,
    lower_bounds,
    on_stations,
    upper_bounds,
)
from tests.support import sn_of

START, Z, SLOPE, CORRELATION = 300.0, float(ndtri(0.9)), 8, 0.7
FROM_LIVES = Known(from_lives=True)


def trials_in(data, row, step, rule, **more):
    failed = np.isfinite(data.high[row])
    stress = START + step * np.where(failed, data.high[row], data.low[row])
    own = {"stress": tuple(stress), "failed": tuple(failed), "step": Step(step), "rule": RULES[rule], "start": START}
    return Trials(**own, **more)


def bound(trials):
    return np.nan if all(trials.failed) else assured(trials, trials.step, 0.9, 0.95).stress or np.nan


def worst_falls(sigma, count, seed=1):
    """For each staircase of 15, the most that a survivor in place of one failure lowers the bound, in steps."""
    random, falls = np.random.default_rng(seed), []
    data = RULES["staircase"].simulate(random.uniform(-2, 2, (count, 1)) + random.normal(0, sigma, (count, 15)), 0.9)
    for row in range(count):
        trials = trials_in(data, row, 10, "staircase")
        others = [(*trials.failed[:at], False, *trials.failed[at + 1 :]) for at in np.flatnonzero(trials.failed)]
        falls.append(np.nanmax([0, *(bound(trials) - bound(replace(trials, failed=each)) for each in others)]) / 10)
    return np.array(falls)


def lives(random, mean, of_lives, deviates):
    """Failures at two levels a ratio of 1.3 apart, of pieces with those standardised strengths."""
    stress = 1.25 * mean * np.where(np.arange(len(deviates)) % 2, 1, 1.3)
    noise = CORRELATION * deviates + np.sqrt(1 - CORRELATION**2) * random.standard_normal(len(deviates))
    cycles = 1e6 * (mean * np.exp(of_lives * noise) / stress) ** SLOPE
    return [TimedTest(*each, True) for each in zip(stress, cycles, strict=True)]


def campaigns_with_lives(rule, n, new, sigma, count, step=15, rho=1.0, stations=1, seed=2):
    """Each campaign's trials, and its true design strength. With no `new` lives first, its run-outs are broken.

    The strength scatters `rho` times as much as the lives say, and ln rho varies by 0.3.
    """
    random = np.random.default_rng(seed)
    means, deviates = random.uniform(-2, 2, count), random.standard_normal((count, n))
    strengths = means[:, None] + sigma * deviates
    data = on_stations(RULES[rule], strengths, stations, (0.2, 1), Week(), 0.9)[0]
    for row, mean in enumerate(START + step * means):
        of_lives = sigma * step / mean / rho * np.exp(random.normal(0, 0.3))
        first = lives(random, mean, of_lives, random.standard_normal(new))
        trials = trials_in(data, row, step, rule, known=FROM_LIVES, lives=life_scatter(first, []))
        if new and not RULES[rule].even:  # the lives guide the rule
            prior = replace(trials, stress=(), failed=()).scaled(Step(step)).prior
            own = RULES[rule].simulate(strengths[[row]], 0.9, prior)
            trials = trials_in(own, 0, step, rule, known=FROM_LIVES, lives=trials.lives)
        elif not new:
            again = lives(random, mean, of_lives, deviates[row][~np.array(trials.failed)])
            trials = replace(trials, lives=life_scatter([], again))
        yield trials, mean - Z * sigma * step


def margins_with_lives(rule, n, new, sigma, count, step=15, **more):
    """How far each bound lies below the truth, in standard deviations; infinite where there is none."""
    found = campaigns_with_lives(rule, n, new, sigma, count, step, **more)
    return np.nan_to_num([(truth - bound(trials)) / (sigma * step) for trials, truth in found], nan=np.inf)


def verdicts_at_the_requirement(rule, n, sigma, count, seed=3):
    """How often a material exactly at the requirement is met: early, and early or at the end. And how often not met."""
    random = np.random.default_rng(seed)
    means = random.uniform(-2, 2, count)
    data, required = RULES[rule].simulate(means[:, None] + random.normal(0, sigma, (count, n)), 0.9), means - Z * sigma
    scaled = Trials(stress=(), failed=()).scaled(Step(1))
    early = np.any([early_bounds(scaled, data.first(k), 0.9, 0.95) >= required for k in range(6, n)], axis=0)
    refused = np.any([upper_bounds(scaled, data.first(k), 0.9, 0.95) < required for k in range(1, n + 1)], axis=0)
    final = lower_bounds(data, Claim(), calibrate(RULES[rule], n, Claim(), 0.9)) >= required
    return early.mean(), (early | final).mean(), refused.mean()


def verdicts_with_lives(rule, n, new, sigma, count):
    """The same, where lives give the scatter. They come first, or else one by one after the last specimen."""
    found = []
    for trials, truth in campaigns_with_lives(rule, n, new, sigma, count):
        early = refused = False
        for done in range(6 if new else n, n + 1):
            so_far = replace(trials, stress=trials.stress[:done], failed=trials.failed[:done]).scaled(trials.step)
            if so_far.informed:
                early |= early_bounds(so_far, so_far.data, 0.9, 0.95)[0] >= so_far.steps(truth)
                refused |= upper_bounds(so_far, so_far.data, 0.9, 0.95)[0] < so_far.steps(truth)
        found.append((early, early or bound(trials) >= truth, refused))
    return np.mean(found, axis=0)


def margins_with_inclusions(known, count, step=15, seed=4):
    """Staircases of 15 with a sigma of one step, of which 15 % of the pieces are four sigma weaker."""
    random, tried = np.random.default_rng(seed), np.linspace(-8, 0, 8001)
    quantile = tried[np.argmax(0.85 * ndtr(tried) + 0.15 * ndtr(tried + 4) >= 0.1)]
    means = random.uniform(-2, 2, count)
    strengths = means[:, None] + random.standard_normal((count, 15)) - 4 * (random.random((count, 15)) < 0.15)
    data, margins = RULES["staircase"].simulate(strengths, 0.9), []
    for row, mean in enumerate(START + step * means):
        first = lives(random, mean, step / mean * np.exp(random.normal(0, 0.3)), random.standard_normal(8))
        trials = trials_in(data, row, step, "staircase", known=known, lives=life_scatter(first, []))
        margins.append((mean + step * quantile - bound(trials)) / step)
    return np.nan_to_num(margins, nan=np.inf)


LEVELS = {
    "six levels": [300] * 10 + [325] * 10 + [350] * 6 + [375] * 6 + [400] * 4 + [450] * 4,
    "close levels": [310, 320, 330, 340, 350, 365, 375, 385] * 4,
    "staircase and 12 lives": [400, 440, 490] * 4,
}
KNEE = 1e6
CURVE_LIVES = {"above the knee": KNEE / 20, "near it": KNEE / 2, "at it": KNEE, "below it": 1e7}


def woehler_series(random, design, variation):
    """Specimens of a median strength of 333 MPa. Above its own strength, each lasts as its line says."""
    of_lives, tests, level = variation * np.exp(random.normal(0, 0.3)), [], 333 + 15 * random.uniform(-2, 2)
    for planned in [*LEVELS[design], *[None] * 15 * design.startswith("staircase")]:
        stress, deviate = planned or level, random.standard_normal()
        noise = CORRELATION * deviate + np.sqrt(1 - CORRELATION**2) * random.standard_normal()
        cycles = KNEE * (333 * np.exp(of_lives * noise) / stress) ** SLOPE
        failed = bool(stress > 333 * np.exp(variation * deviate) and cycles < 1e7)
        tests.append(Observation(float(stress), failed, float(cycles) if failed else 1e7))
        level += 0 if planned else -15 if failed else 15
    return SeriesData(observations=tuple(tests), runout=1e7), of_lives


def design_curves_held(design, variation, count, seed=5):
    """For each series that has a curve: whether its design curve is not too high, at each of the CURVE_LIVES."""
    random, held = np.random.default_rng(seed), []
    for _ in range(count):
        series, of_lives = woehler_series(random, design, variation)
        line, floor = 333 * np.exp(-Z * of_lives), 333 * np.exp(-Z * variation)
        # The lives are placed about the knee of the true 10 % curve, where both of its parts bind.
        knee = KNEE * (line / floor) ** SLOPE
        cycles = np.minimum(np.array(list(CURVE_LIVES.values())) * knee / KNEE, 1e7)
        if curve := sn_of(series, model="woehler").design:
            truth = np.maximum(line * (KNEE / cycles) ** (1 / SLOPE), floor)
            held.append(~(curve.limit.stress(cycles, 0.1) > truth))
    return np.array(held)
