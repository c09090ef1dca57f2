"""Seeded tables as laboratories keep them: a staircase, finite-life levels, and a few more tests."""

import math
from dataclasses import dataclass

import numpy as np

from labstair.analysis import Observation, SeriesData
from labstair.analysis.life import analyse_sn
from labstair.stats.life import basquin

STRENGTH, STEP = 240, 10
TWELVE, EIGHT, SIX = (1.17, 1.33, 1.54) * 4, (1.15, 1.3, 1.45, 1.6) * 2, (1.25, 1.55) * 3
ONE_LEVEL = (1.4,) * 6


@dataclass(frozen=True)
class Material:
    """Lives on a line of slope `k`. With a `knee`, pieces below their own strength never fail."""

    count: float
    k: float = 5
    sigma: float = 0.2
    knee: float | None = 1e6

    def test(self, random, stress):
        # With no knee, the line passes the run-out count at the same stress.
        life = (self.knee or self.count) * (STRENGTH / stress) ** self.k * 10 ** (self.sigma * random.normal())
        weak_enough = not self.knee or stress > STRENGTH * math.exp(0.04 * random.normal())
        failed = life < self.count and weak_enough
        return Observation(float(stress), failed, round(life) if failed else self.count)

    def staircase(self, random, specimens, double_step_at=None):
        tests, level = [], STRENGTH
        for number in range(specimens):
            tests.append(self.test(random, level))
            level += STEP * (-1 if tests[-1].failed else 1) * (2 if number == double_step_at else 1)
        return tests

    def levels(self, random, factors):
        return [self.test(random, round(STRENGTH * each)) for each in factors]


def slopes(material, staircase, factors, series, seed=1):
    """For each series, the slope by default and by one line, over the true one; and whether it got a knee."""
    random, found = np.random.default_rng(seed), []
    for _ in range(series):
        tests = [*material.staircase(random, staircase), *material.levels(random, factors)]
        data = SeriesData(observations=tuple(tests), runout=material.count)
        if (chosen := analyse_sn(data)).fitted:
            straight = basquin(chosen.lives.stress, chosen.lives.cycles, chosen.lives.failed).line
            ratios = (-each / material.k for each in (chosen.parameters["slope"], straight.slope))
            found.append((*ratios, chosen.model == "woehler"))
    return np.array(found)


ARRANGEMENTS = ("lives after", "lives before", "lives between", "more tests after", "a level skipped")


def mixed_table(random, arrangement, material=Material(5e6)):
    """A table's text, and the rows of its staircase."""
    steps = material.staircase(random, 15, random.integers(4, 10) if arrangement == "a level skipped" else None)
    lives = material.levels(random, SIX)
    if arrangement == "lives before":
        tests = lives + steps
    elif arrangement == "lives between":
        tests = list(steps)
        for each in lives:
            tests.insert(random.integers(1, len(tests)), each)
    else:
        more = material.levels(random, (1.125, 1.125, 1.125, 0.875, 0.875, 0.875))
        tests = steps + more * (arrangement == "more tests after") + lives
    rows = "".join(f"{each.stress:g},{each.cycles:.0f},{'failure' if each.failed else 'runout'}\n" for each in tests)
    own = set(map(id, steps))
    return "Stress (MPa),Cycles,Result\n" + rows, [row for row, each in enumerate(tests, 2) if id(each) in own]
