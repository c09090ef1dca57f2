"""Tables of lives, as series and as files. Cycles of 1e7 are run-outs."""

import numpy as np

from labstair.analysis import Observation, SeriesData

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


def series_with(stress, cycles, failed=None):
    failed = np.asarray(cycles) < 1e7 if failed is None else failed
    stress = [None] * len(cycles) if stress is None else stress
    rows = zip(stress, failed, cycles, strict=True)
    return SeriesData(observations=tuple(Observation(s and float(s), bool(f), n and float(n)) for s, f, n in rows))


def table_with(path, stress, cycles):
    rows = (f"{s},{'failure' if n < 1e7 else 'runout'},{n:.0f}\n" for s, n in zip(stress, cycles, strict=True))
    path.write_text("stress,outcome,cycles\n" + "".join(rows))
    return path
