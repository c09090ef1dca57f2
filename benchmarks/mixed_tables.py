"""Tables with a staircase and finite lives: `python -m benchmarks.mixed_tables [SERIES]`."""

import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

import labstair
from benchmarks.tables import table
from labstair.base import parted
from labstair.present.strength import strength_warnings
from tests.mixed_tables import ARRANGEMENTS, EIGHT, ONE_LEVEL, SIX, TWELVE, Material, mixed_table, slopes

COUNT = int(sys.argv[1]) if sys.argv[1:] else 500


def default_slope():
    plans = {
        "13 and 12 lives": (13, TWELVE),
        "13 and 8": (13, EIGHT),
        "15 and 6": (15, SIX),
        "15 and one level": (15, ONE_LEVEL),
        "five levels of 4": (0, (1, 1.15, 1.3, 1.5, 1.7) * 4),
    }
    materials = {
        "k 5, count 2e6": Material(2e6),
        "k 10, count 2e6": Material(2e6, 10, 0.25),
        "k 5, count 1e7": Material(1e7, 5, 0.25, 2e6),
        "k 10, count 1e7": Material(1e7, 10, 0.25, 2e6),
        "no knee, k 5, count 2e6": Material(2e6, knee=None),
        "no knee, k 8, count 1e7": Material(1e7, 8, knee=None),
    }

    def cell(material, plan):
        chosen, straight, with_knee = slopes(material, *plans[plan], COUNT).T
        return f"{100 * (chosen.mean() - 1):+.0f} / {100 * (straight.mean() - 1):+.0f} ({100 * with_knee.mean():.0f})"

    rows = {name: lambda plan, each=each: cell(each, plan) for name, each in materials.items()}
    table("Mean error of k in %: by default / by one line (% with a knee)", "material", plans, rows)


@cache
def analysed(arrangement):
    """For each table: whether Dixon-Mood's mean is that of the staircase alone, and the number of warnings."""
    random, found = np.random.default_rng(2), []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(COUNT // 2):
            text, rows = mixed_table(random, arrangement)
            (path := Path(folder, "t.csv")).write_text(text)
            whole, alone = (labstair.analyze(labstair.read(path, rows=each))._analysis for each in (None, rows))
            same = whole.dixon_mood and abs(whole.dixon_mood.mean - alone.dixon_mood.mean) < 0.01
            found.append((bool(same), len(parted(strength_warnings(whole))[0])))
    return np.array(found)


def staircases():
    rows = {
        "the staircase's own mean, %": lambda each: f"{100 * analysed(each)[:, 0].mean():.0f}",
        "warnings: mean / most": lambda each: f"{analysed(each)[:, 1].mean():.1f} / {analysed(each)[:, 1].max()}",
    }
    table("A staircase of 15 among other tests", "", ARRANGEMENTS, rows)


if __name__ == "__main__":
    staircases()
    default_slope()
