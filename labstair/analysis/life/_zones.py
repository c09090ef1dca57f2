"""Where a series' finite lives end and its fatigue strength begins."""

import contextlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labstair.analysis import Observation, SeriesData, pieces_of
from labstair.analysis.life._lives import Lives
from labstair.base import Code, Notice, _, sentences
from labstair.campaign import failed_within
from labstair.stats import strength
from labstair.stats.life import NoFit, basquin, one_line_will_do

_FEWEST_FAILURES = 3  # for a line with a slope of its own
_SAME_LEVEL = 1.01  # as measured
_BEYOND_A_STAIRCASE = 1.1  # a staircase's own top level lies a step above its highest run-out, which is less


@dataclass(frozen=True, eq=False)
class Zones:
    everything: Lives  # with a stress and a count
    finite: Lives  # the failures above every run-out's level, or the specimens above a boundary that was set
    tests: list[Observation]  # that bear on the strength
    failed: list[bool]  # each of those, at the run-out count
    highest: Lives  # the run-outs at the highest level that has any
    boundary: float | None = None

    @property
    def too_few(self) -> bool:
        """Whether the finite lives are too few for a slope, or all at one level."""
        levels = self.finite.levels[self.finite.failed]
        return len(levels) < _FEWEST_FAILURES or len(set(levels)) < 2

    @property
    def sloping(self) -> Lives:
        """The lives that give the slope: the finite ones, or all the failures if those are too few."""
        return self.everything.only(self.everything.failed) if self.too_few and not self.boundary else self.finite

    @property
    def has_both_regions(self) -> bool:
        """Whether there are run-outs, and lives at more than a staircase's top level."""
        if not (len(self.highest.cycles) and len(self.finite.cycles)):
            return False
        return not self.too_few or self.finite.stress.max() > _BEYOND_A_STAIRCASE * self.highest.stress.max()

    @cached_property
    def show_a_limit(self) -> bool:
        """Whether the curve has a knee. With both regions it has, unless one straight line will do as well."""
        if not self.has_both_regions:
            return False
        try:
            line = basquin(self.sloping.stress, self.sloping.cycles, self.sloping.failed).line
        except NoFit:
            return False
        if {each.phase for each in self.tests} >= {"life", "strength"}:
            return True  # it was planned so
        return not one_line_will_do(self.everything.stress, self.everything.cycles, self.everything.failed, line)


@dataclass(frozen=True)
class Strength:
    median: float | None
    fit: strength.StrengthFit | None = None
    doubt: Notice | None = None


def zones_of(series: SeriesData, lives: Lives, boundary: float | None = None) -> Zones:
    """Part a series into its finite lives and its tests of strength. `lives` are all of the series' own."""
    seen = series.observations
    judged = [failed_within(series.runout, each.failed, each.cycles) if each.stress else None for each in seen]
    broke, held = (np.array([each is outcome for each in judged], dtype=bool) for outcome in (True, False))
    top = lives.levels[held].max(initial=-1)
    # A verification has another run-out count, and a piece that is tested again is no longer new.
    own = [i for i, each in enumerate(seen) if judged[i] is not None and each.phase in ("strength", "life")]
    if boundary:
        levels = [level for level, stress in enumerate(lives.level_stress) if stress and stress > boundary]
        finite = lives.only(np.isin(lives.levels, levels))
    else:
        above = lives.stress > _SAME_LEVEL * lives.stress[held].max(initial=0)
        finite = lives.only(broke & (lives.levels > top) & above)
    return Zones(
        everything=lives.complete,
        finite=finite.timed,
        tests=[seen[i] for i in own],
        failed=[bool(judged[i]) for i in own],
        highest=lives.only(held & (lives.levels == top)).timed,
        boundary=boundary,
    )


def median_strength(zones: Zones, step: strength.Step | None) -> Strength:
    """The median strength, by a probit in log stress. Where that has no maximum, another way is taken and named."""
    stress, failed = tuple(each.stress or 0.0 for each in zones.tests), tuple(zones.failed)
    if len(set(failed)) < 2:
        return Strength(
            None, doubt=Notice(Code.NO_FIT, _("There is no knee and no fatigue strength: nothing ran out."))
        )
    pieces = pieces_of(zones.tests)
    data = strength.Brackets.of(stress, failed, pieces)
    with contextlib.suppress(strength.NoMaximum):
        fit = strength.fit_strength(data, "lognormal")
        if min(stress) / 2 < fit.strength(0.5) < max(stress):
            return Strength(fit.strength(0.5), fit)
    count = strength.count_specimens(strength.Trials(stress=stress, failed=failed, pieces=pieces, step=step))
    if count.ordered and count.estimate:
        median, how = count.estimate.mean, _("S_D is Dixon-Mood's mean, and its own scatter is not known.")
    else:
        median = math.sqrt(data.low.max() * data.high.min())
        how = _("S_D lies midway between the highest run-out and the lowest failure, and its own scatter is not known.")
    no_probit = _("Failures and run-outs overlap too little for a probit fit.")
    return Strength(median, doubt=Notice(Code.NO_MAXIMUM, sentences(no_probit, how)))
