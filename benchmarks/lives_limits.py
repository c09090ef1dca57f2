"""How often the lower limits that `life` leads with hold: python -m benchmarks.lives_limits"""

import functools
import sys

from benchmarks.tables import table
from labstair.stats.life import Lognormal, Weibull
from tests.curves import b_limits_held

COUNT = int(sys.argv[1]) if sys.argv[1:] else 400
TRUTHS = {
    "lognormal": Lognormal(12.0, 0.4),
    "2-parameter Weibull": Weibull(2.5, 1e5, 0.0),
    "3-parameter Weibull": Weibull(2.0, 1e5, 1e5),
}
# The specimens, the fraction that run out, and the confidence.
CASES = {
    "6 lives": (6, 0, 0.95),
    "6 lives, 30 % run-outs": (6, 0.3, 0.95),
    "6 lives, 50 % run-outs": (6, 0.5, 0.95),
    "6 lives, 30 % run-outs, 80 % confidence": (6, 0.3, 0.8),
    "30 lives, 30 % run-outs": (30, 0.3, 0.95),
}


def cell(size, stopped, confidence, law):
    # The 3-parameter law joins in at 20 failures, and is slow.
    count = COUNT if size < 20 else COUNT // 2
    held, missing = b_limits_held(TRUTHS[law], size, stopped, confidence, count)
    return " / ".join(f"{100 * each:.1f}" for each in held) + f" ({100 * missing[1]:.0f})"


if __name__ == "__main__":
    rows = {name: functools.partial(cell, *case) for name, case in CASES.items()}
    table("The limit of B1 / B10 / B50 holds, in % (and in how many % that of B10 is missing)", "sample", TRUTHS, rows)
