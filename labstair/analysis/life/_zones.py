"""Where a series' finite lives end and its fatigue strength begins."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from labstair.analysis import Observation, SeriesData, pieces_of
from labstair.analysis.life._lives import Lives
from labstair.base import Code, Notice, _, sentences
from labstair.campaign import failed_within
from labstair.stats import strength
from labstair.stats.life import NoFit, basquin

# A run-out that lasts so many standard deviations longer than the line gives did not merely run out of time.
_OUTLASTS = 2.0


@dataclass(frozen=True, eq=False)
class Zones:
    finite: Lives  # the failures above every run-out's level
    tests: list[Observation]  # that bear on the strength
    failed: list[bool]  # each of those, at the run-out count
    highest: Lives  # the run-outs at the highest level that has any

    @property
    def show_a_limit(self) -> bool:
        try:
            line = basquin(self.finite.stress, self.finite.cycles, self.finite.failed).line
        except NoFit:
            return False
        if {each.phase for each in self.tests} >= {"life", "strength"} and len(self.highest.cycles):
            return True  # it was planned so
        # A line through few levels may be far off, so the failures among the run-outs count as well.
        lives = (each.cycles for each, broke in zip(self.tests, self.failed, strict=True) if broke and each.cycles)
        among = any(
            broke and (e.stress or 0) <= self.highest.stress.max(initial=0)
            for e, broke in zip(self.tests, self.failed, strict=True)
        )
        expected = np.minimum(
            line.at(np.log10(self.highest.stress), 0.5), math.log10(max(lives, default=1)) if among else math.inf
        )
        return bool((np.log10(self.highest.cycles) - expected > _OUTLASTS * line.sigma).any())


@dataclass(frozen=True)
class Strength:
    median: float | None
    fit: strength.StrengthFit | None = None
    doubt: Notice | None = None


def zones_of(series: SeriesData, lives: Lives) -> Zones:
    """Part a series into its finite lives and its tests of strength. `lives` are all of the series' own."""
    seen = series.observations
    judged = [failed_within(series.runout, each.failed, each.cycles) if each.stress else None for each in seen]
    broke, held = (np.array([each is outcome for each in judged], dtype=bool) for outcome in (True, False))
    top = lives.levels[held].max(initial=-1)
    # A verification has another run-out count, and a piece that is tested again is no longer new.
    own = [i for i, each in enumerate(seen) if judged[i] is not None and each.phase in ("strength", "life")]
    finite, highest = lives.only(broke & (lives.levels > top)), lives.only(held & (lives.levels == top))
    return Zones(finite.timed, [seen[i] for i in own], [bool(judged[i]) for i in own], highest.timed)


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
