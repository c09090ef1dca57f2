"""How often the intervals and tests are wrong, on lives of known law: python -m benchmarks.lives_coverage"""

import numpy as np

from labstair.analysis import Observation, SeriesData
from labstair.stats.life import Lognormal, NoFit, Weibull, b_life_intervals, fit_distribution, in_order, simulated_tests
from tests.support import sn_of

TRUTHS = {"lognormal": Lognormal(12.0, 0.4), "weibull2": Weibull(2.5, 1e5, 0.0), "weibull3": Weibull(2.0, 1e5, 1e5)}
SAMPLES = 400


def limit_is_held(chance):
    """Two specimens at each of four levels and a staircase of six, from a material whose median limit is 290."""
    stress, life = [420, 420, 390, 390, 360, 360, 330, 330, 300], []
    for index in range(14):
        margin = max(stress[index] - 290 * chance.lognormal(0, 0.035), 1e-9)
        life.append(min(chance.lognormal(17.5 - 1.3 * np.log(margin), 0.3), 5e6))
        if 8 <= index < 13:
            stress.append(stress[-1] + (-12 if life[-1] < 5e6 else 12))
    found = sn_of(
        SeriesData(observations=tuple(Observation(s, n < 5e6, n) for s, n in zip(stress, life, strict=True))),
        model="rfl",
    )
    low, high = (found.parameters[f"median_limit_{end}"] for end in ("lower", "upper"))
    return found.fitted and bool(low and high and low <= 290 <= high)


def main():
    print("| distribution | specimens | run-outs | fitted | B10 below its interval | above it | KS p <= 0.05 |")
    for family, truth in TRUTHS.items():
        for size, stopped in ((6, 0), (10, 0.3), (30, 0), (30, 0.3)):
            chance, found = np.random.default_rng(size), []
            for _ in range(SAMPLES):
                drawn, stop = truth.quantile(chance.random(size)), truth.quantile(1 - max(stopped, 1e-12))
                life, failed = in_order(np.minimum(drawn, stop), drawn <= stop)
                try:
                    p_value = simulated_tests(
                        fit_distribution(life, failed, family), life, failed, family, "likelihood"
                    ).ks_p_value
                except NoFit:
                    continue
                (low,), (high,) = b_life_intervals(life, failed, family, np.array([0.1]), 0.95)
                found.append((truth.quantile(0.1) < low, truth.quantile(0.1) > high, p_value <= 0.05))
            shares = " | ".join(f"{100 * each:.1f} %" for each in np.mean(found, axis=0))
            print(f"| {family} | {size} | {100 * stopped:.0f} % | {len(found)} | {shares} |", flush=True)
    held = [limit_is_held(np.random.default_rng(seed)) for seed in range(200)]
    print(f"Random fatigue limit: {held.count(None)} of 200 have no fit; the interval holds in {held.count(True)}")


if __name__ == "__main__":
    main()
