"""Short published tables of lives. Cycles of 1e7 are run-outs."""

import numpy as np

from labstair.analysis import Observation, SeriesData

# Yoon and Zhang 2008, doi 10.3795/KSME-A.2008.32.12.1055: Tables 1 and 2, and A and B of Table 3.
PROPELLERS = {
    "hbsc1": (
        [176.4, 163.4, 130.7, 104.6, 85.0, 65.4, 45.8, 19.6],
        [1461, 12534, 26388, 92142, 171153, 480136, 4999041, 1e7],
        (316.12, -42.12),
    ),
    "hbsc1-peened": (
        [160.6, 137.7, 114.7, 91.8, 73.4, 55.1, 45.9, 41.3],
        [9833, 75611, 159647, 761665, 902417, 4106621, 8911268, 1e7],
        (329.21, -41.17),
    ),
    # The paper's line leaves out the eighth row, a run-out at 19.6 MPa.
    "aibc3": (
        [176.4, 163.4, 130.7, 104.6, 85.0, 65.4, 45.8],
        [14832, 35583, 96609, 97139, 545213, 1311585, 1e7],
        (367.92, -48.05),
    ),
    "aibc3-peened": (
        [183.6, 160.6, 137.7, 114.7, 91.8, 73.4, 64.3, 57.3],
        [33219, 69921, 105121, 536218, 3853640, 5016276, 8921154, 1e7],
        (378.57, -45.30),
    ),
}
# A series from the tests of pyLife (boschresearch/pylife), in kilocycles at each level.
_PYLIFE = {
    450: [34, 54, 60, 76],
    400: [53, 94, 207, 227],
    375: [68, 234, 396, 500, 600, 709],
    350: [170, 187, 220, 289, 309, 1e4],
    325: [675, 751, *[1e4] * 8],
    300: [895, *[1e4] * 9],
}
WOEHLER = [s for s, each in _PYLIFE.items() for _ in each], [1000 * n for each in _PYLIFE.values() for n in each]
# The worked example of ASTM E739 (recalled): strain amplitudes and lives.
E739 = (
    [0.01636, 0.01609, 0.00675, 0.00682, 0.00179, 0.0016, 0.00165, 0.00053, 0.00054],
    [168, 200, 1000, 1180, 4730, 8035, 5254, 28617, 32650],
)


def series_with(stress, cycles, failed=None):
    failed = np.asarray(cycles) < 1e7 if failed is None else failed
    stress = [None] * len(cycles) if stress is None else stress
    rows = zip(stress, failed, cycles, strict=True)
    return SeriesData(observations=tuple(Observation(s and float(s), bool(f), n and float(n)) for s, f, n in rows))


def table_with(path, stress, cycles):
    rows = (f"{s},{'failure' if n < 1e7 else 'runout'},{n:.0f}\n" for s, n in zip(stress, cycles, strict=True))
    path.write_text("stress,outcome,cycles\n" + "".join(rows))
    return path
