"""What finite lives show of the scatter of strength.

A piece that is 1 % stronger lasts k % longer, on an S-N line of slope k. So the standard deviation of ln strength is
about that of ln life over k, as in T_S = T_N^(1/k). How far the two differ from one material to another is allowed for.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from labstair.stats.strength._brackets import Floats
from labstair.stats.strength._posterior import SIGMAS
from labstair.stats.strength._step import Step

FEWEST_LIVES = 4
MISMATCH = 0.3  # the standard deviation, among materials, of ln(the strength's scatter over what the lives give)
CLEAR_OF_RUNOUTS = 1.2  # steps: a staircase's own failures lie at most one step above its highest run-out
_NARROWING = 0.87  # run-outs are the stronger pieces, so their lives scatter less than those of new ones
_WIDEST, _FALL = 0.26, 6  # a coefficient of variation beyond which materials are rare, and how fast they get rarer
_ONE_LEVEL = 0.02  # stresses that differ by less than this fraction
_NO_SCATTER = 1e-6
_RATIOS = np.geomspace(0.0005, 5, 97)  # of the standard deviation of ln life to the slope
_NODES = np.linspace(-5, 5, 41)


class TimedTest(NamedTuple):
    stress: float
    cycles: float | None
    failed: bool


@dataclass(frozen=True)
class LifeScatter:
    """Lines of ln life on ln stress with one slope: one for new pieces, and one for run-outs that were broken."""

    new: int  # lives of new pieces
    broken: int  # and of run-outs
    slope: float  # k
    sigma: float  # of ln life, for a new piece
    freedom: int
    leverage: float  # sigma over the standard error of the slope

    @property
    def count(self) -> int:
        return self.new + self.broken

    @property
    def variation(self) -> float:
        """The coefficient of variation of the strength, as the lives give it."""
        return self.sigma / self.slope

    @property
    def slope_is_clear(self) -> bool:
        """Whether the slope is twice its standard error or more."""
        return self.leverage >= 2 * self.variation


def lives_among(tests: Mapping[str, Sequence[TimedTest]], step: Step | None) -> LifeScatter | None:
    """The scatter of the lives among a series' tests, which are given by the names of their phases.

    Where no finite-life levels were planned, the tests of strength may hold some. `step` is that of their staircase.
    """
    finite, of_strength = tests.get("life", ()), tests.get("strength", ())
    highest = _highest_runout(of_strength)
    clear = step.moved(highest, CLEAR_OF_RUNOUTS) if step and highest else highest
    new = _lives_above(finite, _highest_runout(finite)) if finite else _lives_above(of_strength, clear)
    # The operator may have tested a run-out again at any level, and labstair only at finite-life levels.
    return life_scatter(
        new, [*_lives_above(tests.get("scatter", ()), 0), *_lives_above(tests.get("retest", ()), clear)]
    )


def _highest_runout(tests: Sequence[TimedTest]) -> float:
    return max((each.stress for each in tests if not each.failed), default=0.0)


def _lives_above(tests: Sequence[TimedTest], level: float) -> list[TimedTest]:
    """At a level where some run out only the weak pieces fail, so their lives do not show the whole scatter."""
    return [each for each in tests if each.failed and each.cycles and each.stress > level * (1 + _ONE_LEVEL)]


def life_scatter(new: Sequence[TimedTest], broken: Sequence[TimedTest]) -> LifeScatter | None:
    """None unless there are enough lives, at two levels or more, and they scatter about a line that falls."""
    groups = [
        (np.log([(each.stress, each.cycles or 1.0) for each in lives]), narrowing)
        for lives, narrowing in ((new, 1.0), (broken, _NARROWING))
        if len(lives) > 1  # one life alone only places its own line
    ]
    freedom = sum(len(logs) - 1 for logs, __ in groups) - 1
    if freedom < FEWEST_LIVES - 2 or max(np.ptp(logs[:, 0]) for logs, __ in groups) <= _ONE_LEVEL:
        return None
    x, y = np.concatenate([(logs - logs.mean(axis=0)) / narrowing for logs, narrowing in groups]).T
    slope = -float(x @ y / (x @ x))
    sigma = float(np.sqrt(np.sum((y + slope * x) ** 2) / freedom))
    if slope <= 0 or sigma < _NO_SCATTER:
        return None
    counts = (len(lives) if len(lives) > 1 else 0 for lives in (new, broken))
    return LifeScatter(next(counts), next(counts), slope, sigma, freedom, float(np.sqrt(x @ x)))


def prior_from_lives(lives: LifeScatter, per_step: float) -> Floats:
    """The prior of the scatter that the lives give. `per_step` is one step as a fraction of the mean strength."""
    variations = SIGMAS * per_step
    # Lives that scatter less than the grid reaches stand at its end, which is on the safe side.
    shift = max(1.0, variations[0] / max(lives.variation, _RATIOS[0]))
    apart = np.log(variations[:, None] / shift / _RATIOS) / MISMATCH
    found = np.exp(-(apart**2) / 2) @ _likelihood(lives) / (1 + (variations / _WIDEST) ** _FALL)
    return np.asarray(np.log(found / max(found.max(), 1e-300) + 1e-80))


@lru_cache(maxsize=64)
def _likelihood(lives: LifeScatter) -> Floats:
    """The likelihood of each of the _RATIOS. The slope over its standard error is a noncentral t, whatever the line."""
    t, centres = lives.leverage / max(lives.variation, _RATIOS[0]), lives.leverage / _RATIOS[:, None]
    # Its density is an integral over u, the standard deviation seen over the true one. That is summed about its peak.
    width = 1 / np.sqrt(t**2 + lives.freedom)
    peak = (t * centres + np.sqrt((t * centres) ** 2 + 4 * lives.freedom / width**2)) * width**2 / 2
    u = np.maximum(peak + width * _NODES, 1e-9)
    logs = lives.freedom * (np.log(u) - u**2 / 2) - (t * u - centres) ** 2 / 2
    return np.asarray(np.exp(logs - logs.max()).sum(axis=1))
