"""Simulated series for the S-N curves and the comparison, shared by the tests and the benchmarks."""

import numpy as np

from labstair.analysis import Observation, SeriesData
from labstair.analysis.comparison import compare
from labstair.analysis.life import lower_limits
from labstair.machine import load_material
from labstair.stats.life import NoFit, two_series
from labstair_drivers._simulator._specimen import SimulatedSpecimen
from tests.published_lives import series_with
from tests.support import sn_of

Z, SCATTER = 1.28155, 0.2


def median_life(stress):
    return 1e6 * (300 / np.asarray(stress)) ** 10


def lives(random, stress, runout, times=1):
    cycles = times * median_life(stress) * 10 ** random.normal(0, SCATTER, len(stress))
    return series_with(stress, np.minimum(cycles, runout), cycles < runout)


def staircase(random, mean, sigma, count=15):
    level, tests = 300.0, []
    for _ in range(count):
        tests.append(Observation(level, failed := bool(level > random.normal(mean, sigma))))
        level += -10 if failed else 10
    return SeriesData(observations=tuple(tests))


def two_phase_slopes(plan, model, count):
    """On the simulator's S34MnV, whose slope is 10."""
    material, found = load_material("s34mnv"), []
    finite, steps = ([400, 370, 340] * 6, 12) if plan == "both" else ([420, 390, 360, 330] * 2, 6)
    for seed in range(count):
        tests, level = [], 283.0
        for number in range(len(finite) + steps):
            stress = finite[number] if number < len(finite) else level
            life = SimulatedSpecimen.draw(material, seed, number, stress, 0).life
            tests.append(
                Observation(stress, life < 2e6, min(life, 2e6), phase="life" if number < len(finite) else "strength")
            )
            level += 0 if number < len(finite) else -20 if life < 2e6 else 20
        fitted = sn_of(SeriesData(observations=tuple(tests), runout=2e6), model=model)
        found.append(-fitted.parameters["slope"])
    return found


def limits_held(sought, stress, runout, count):
    random, life, held = np.random.default_rng(1), median_life(stress) * 10 ** (-Z * SCATTER), []
    for _ in range(count):
        series = lives(random, [420, 380, 340, 300] * 3, runout)
        found = sn_of(
            series, model="basquin", probability=0.1, **({"stress": stress} if sought == "life" else {"life": life})
        )
        held.append(not (found.lives_at + found.stresses_at)[0].lower_bound > (life if sought == "life" else stress))
    return held


def b_limits_held(truth, size, stopped, confidence, count):
    """How often the lower limits of B1, B10 and B50 hold, and how often they are missing, among the samples that have
    a fit. A missing limit claims nothing, and so is no miss."""
    random, probabilities, found = np.random.default_rng(5), np.array([0.01, 0.1, 0.5]), []
    runout = truth.quantile(1 - stopped) if stopped else np.inf
    for drawn in truth.quantile(random.random((count, size))):
        if limits := lower_limits(np.minimum(drawn, runout), drawn < runout, probabilities, confidence):
            found.append([each.life or 0 for each in limits])
    return np.mean(found <= truth.quantile(probabilities), axis=0), np.mean(np.equal(found, 0), axis=0)


def ratios_held(runout, count):
    random, held = np.random.default_rng(2), []
    for _ in range(count):
        pair = compare([lives(random, [420, 380, 340, 300] * 2, runout, times) for times in (1, 2)]).pairs[0]
        held += [bool(pair.life_ratio) and pair.life_ratio[1] <= 2 <= pair.life_ratio[2]]
    return held


def unequal_held(sizes, scatters, levels, stopped, count):
    """For each pair of series, whether the intervals hold the ratio of lives and that of stresses, and whether one
    scatter was assumed for both; nan where there is no such figure. The second series lasts twice as long, and about
    `stopped` of all specimens run out."""
    random, found = np.random.default_rng(4), []
    stresses = [np.resize(np.array(own, dtype=float), size) for own, size in zip(levels, sizes, strict=True)]

    def drawn(rows):
        return [
            times * median_life(stress) * 10 ** random.normal(0, scatter, (rows, len(stress)))
            for times, stress, scatter in zip((1, 2), stresses, scatters, strict=True)
        ]

    runout = np.quantile(np.hstack(drawn(1000)), 1 - stopped) if stopped else np.inf
    for pair in zip(*drawn(count), strict=True):
        samples = [(stress, np.minimum(n, runout), n < runout) for stress, n in zip(stresses, pair, strict=True)]
        try:
            both = two_series(*samples, 0.95, one_level=len({*levels[0], *levels[1]}) == 1)
        except NoFit:
            continue
        life = both.life[1] <= np.log10(2) <= both.life[2]
        stress = both.stress[1] <= np.log10(2) / 10 <= both.stress[2] if both.stress else np.nan
        found.append((life, stress, bool(both.no_scatter)))
    return np.array(found, dtype=float).T


def differences_held(sigma, count):
    random, held, widths = np.random.default_rng(3), [], []
    for _ in range(count):
        means = random.uniform(280, 320, 2)
        if found := compare([staircase(random, each, 10 * sigma) for each in means]).pairs[0].strength:
            held.append(found[1] <= means[1] - means[0] <= found[2])
            widths.append((found[2] - found[1]) / 20)
    return held, widths
