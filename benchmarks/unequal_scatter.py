"""How often the intervals of `compare` hold if two series scatter differently: python -m benchmarks.unequal_scatter"""

import functools
import sys

import numpy as np

from benchmarks.tables import table
from tests.curves import unequal_held

COUNT = int(sys.argv[1]) if sys.argv[1:] else 1000
NARROW = 0.1  # the standard deviation of log10 life in the larger series
ONE = ([360], [360])
SEVERAL = ([420, 360, 300], [420, 380, 340, 300])
HIGHER = ([420, 390, 360], [380, 340, 300])
# The sizes, the levels, and the fraction of all specimens that run out.
CASES = {
    "6 and 16, one level": ((6, 16), ONE, 0),
    "6 and 16, one level, 20 % run-outs": ((6, 16), ONE, 0.2),
    "16 and 6, one level, 10 % run-outs": ((16, 6), ONE, 0.1),
    "16 and 6, one level, 20 % run-outs": ((16, 6), ONE, 0.2),
    "6 and 16, several levels": ((6, 16), SEVERAL, 0),
    "6 and 16, several levels, 20 % run-outs": ((6, 16), SEVERAL, 0.2),
    "16 and 6, several levels, 20 % run-outs": ((16, 6), SEVERAL[::-1], 0.2),
    "6 and 16, the six at higher levels": ((6, 16), HIGHER, 0),
    "3 and 16, one level": ((3, 16), ONE, 0),
}


def cell(sizes, levels, stopped, ratio):
    scatters = [NARROW * (ratio if size == min(sizes) else 1) for size in sizes]
    lives, stresses, assumed = unequal_held(sizes, scatters, levels, stopped, COUNT)
    held = " / ".join(f"{100 * np.nanmean(each):.1f}" for each in (lives, stresses) if not np.isnan(each).all())
    return f"{held} ({100 * assumed.mean():.0f})" if assumed.mean() > 0.005 else held


if __name__ == "__main__":
    rows = {name: functools.partial(cell, *case) for name, case in CASES.items()}
    title = "The ratio of lives / of stresses holds, in % (and in how many % one scatter is assumed for both)"
    table(title, "scatter of the smaller series over that of the larger", (1, 2, 4), rows)
