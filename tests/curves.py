"""Simulated series for the S-N curves and the comparison, shared by the tests and the benchmarks."""

import numpy as np

from labstair.analysis import Observation, SeriesData
from labstair.analysis.comparison import compare
from labstair.machine import load_material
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


def ratios_held(runout, count):
    random, held = np.random.default_rng(2), []
    for _ in range(count):
        pair = compare([lives(random, [420, 380, 340, 300] * 2, runout, times) for times in (1, 2)]).pairs[0]
        held += [bool(pair.life_ratio) and pair.life_ratio[1] <= 2 <= pair.life_ratio[2]]
    return held


def differences_held(sigma, count):
    random, held, widths = np.random.default_rng(3), [], []
    for _ in range(count):
        means = random.uniform(280, 320, 2)
        if found := compare([staircase(random, each, 10 * sigma) for each in means]).pairs[0].strength:
            held.append(found[1] <= means[1] - means[0] <= found[2])
            widths.append((found[2] - found[1]) / 20)
    return held, widths
