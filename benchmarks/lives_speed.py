"""The speed of the fits, in CPU time: python -m benchmarks.lives_speed [LAMINATE.csv]

Without the table, the random-fatigue-limit fit takes lives simulated from the laminate's published constants.
"""

import contextlib
import statistics
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks import lives_samples as samples
from labstair.analysis import SeriesData
from labstair.analysis.crack import analyse_cracks
from labstair.analysis.crack._setup import CrackSetup
from labstair.analysis.life import level_lives, lives_of
from labstair.campaign import CrackCurve
from labstair.files import read_series
from labstair.stats.crack import Constants, Geometry, simulate_growth
from labstair.stats.life import NoFit, basquin, fit_distribution, random_limit

PLATE, STRESS = Geometry("centre", 30), 11.3 * 9.80665
SS41 = Constants(4.45, 0.231, np.log(5.8152e-13), np.log(2.3696), np.log(1.235e-4), -np.log(74.63))


def seconds(work, *arguments, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        with samples.quietly(), contextlib.suppress(NoFit):
            work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def laminate(each):
    chance, stress = np.random.default_rng(1), np.repeat([380.0, 340, 300, 280, 270], each)
    margin = np.maximum(stress - chance.lognormal(5.366, 0.0314, len(stress)), 1e-9)
    life = 1000 * chance.lognormal(30.272 - 5.1 * np.log(margin), 0.2895)
    return stress, np.minimum(life, 2e7), life < 2e7


def histories(draws):
    return SS41, "m_with_c_tied", PLATE, np.geomspace(8, 21, 31), STRESS, "kgf-mm", draws


def cracks(specimens):
    lengths = np.geomspace(8, 21, 31)
    curves = (
        CrackCurve(str(i), tuple(row), tuple(lengths)) for i, row in enumerate(simulate_growth(*histories(specimens)))
    )
    return SeriesData(curves=tuple(curves)), CrackSetup(geometry=PLATE, stress_range=STRESS)


def main():
    print("3-parameter Weibull fit, median of 12 samples")
    for size in (20, 100, 1000):
        drawn = [samples.sample(seed, size) for seed in range(12)]
        ours = statistics.median(seconds(fit_distribution, *each, "weibull3") for each in drawn)
        peers = {
            peer.__name__[3:]: statistics.median(seconds(peer, "weibull3", *each) for each in drawn)
            for peer in (samples.by_reliability, samples.by_surpyval)
        }
        theirs = ", ".join(f"{name} {1000 * each:.1f} ms" for name, each in peers.items())
        print(f"  {size} lives: {1000 * ours:.2f} ms; {theirs}; {min(peers.values()) / ours:.0f} times as fast")
    data = laminate(25)
    if sys.argv[1:]:
        lives = lives_of(read_series(Path(sys.argv[1])))
        data = lives.stress, lives.cycles, lives.failed
    print(f"Random fatigue limit, {len(data[0])} specimens: {seconds(random_limit, *data):.2f} s")
    print(f"10,000 crack histories: {seconds(simulate_growth, *histories(10_000)):.3f} s")
    print("Ten times the data")
    for name, work, make, size in (
        ("3-parameter Weibull fit", fit_distribution, lambda n: (*samples.sample(2, n), "weibull3"), 1000),
        ("all of `life` at one level", level_lives, lambda n: (None, *samples.sample(2, n)), 1000),
        ("Basquin line", basquin, lambda n: laminate(n // 5), 1000),
        ("random fatigue limit", random_limit, lambda n: laminate(n // 5), 125),
        ("crack histories", simulate_growth, histories, 10_000),
        ("all of `crack`", analyse_cracks, cracks, 100),
    ):
        small, large = (seconds(work, *make(n)) for n in (size, 10 * size))
        print(f"  {name}, {size} and {10 * size}: {1000 * small:.1f} and {1000 * large:.1f} ms, x{large / small:.1f}")


if __name__ == "__main__":
    main()
