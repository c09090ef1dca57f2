"""What to expect of the specimen in the machine, or else of the next, and of the rest of the campaign."""

import statistics
from dataclasses import dataclass

import numpy as np

from labstair.analysis import SeriesData
from labstair.analysis.strength._analysis import StrengthAnalysis
from labstair.analysis.strength._forecast import Forecast, chance_of_failure
from labstair.base import Notice
from labstair.campaign import Mounting, NextLevel, Record, actions, either_way, events, next_level, piece_to_retest
from labstair.stats.life import NoFit, basquin

_REACH = 100  # a line of lives is trusted to this factor beyond those seen


@dataclass(frozen=True, kw_only=True)
class Prospect:
    """What to expect of one test."""

    stress: float
    chance: float | None  # of a failure; None at a finite-life level, which is chosen to fail
    failure_seconds: float | None  # None until some failure shows how long one takes
    runout_seconds: float
    after_failure: NextLevel | None  # None if the plan ends there
    after_runout: NextLevel | None

    @property
    def seconds(self) -> float | None:
        chance = 1 if self.chance is None else self.chance
        return self.failure_seconds and chance * self.failure_seconds + (1 - chance) * self.runout_seconds


@dataclass(frozen=True)
class Guidance:
    record: Record
    prospect: Prospect | None
    forecast: Forecast | None  # None without a strength phase
    analysis: StrengthAnalysis
    last_specimens: Notice | None  # advice on them


def guide(record: Record, analysis: StrengthAnalysis) -> Guidance:
    """What to expect of the next specimen and of the campaign. Working it out takes up to seconds."""
    forecast = analysis.forecast if record.plan.specimens else None
    return Guidance(record, _prospect(record, analysis), forecast, analysis, analysis.last_specimens)


def _prospect(record: Record, analysis: StrengthAnalysis) -> Prospect | None:
    plan, level, again = record.plan, next_level(record).stress, piece_to_retest(record)
    if not record.current:
        if not record.coming or not level:
            return None
        load = record.fixture.load_for(level, plan.section)
        mounting = Mounting(
            again.mounting.name if again else actions.suggested_name(record), plan.section, load.setting, load.stress
        )
        number, piece = len(record.specimens) + 1, again.piece if again else None
        coming = events.Mounted(number, level, mounting, record.phase, piece, station=record.station)
        record = record.supposing(coming)
    specimen, chance, frequency = record.current, None, record.terms.plan.frequency
    assert specimen
    if specimen.phase not in ("life", "scatter", "retest"):
        chance = chance_of_failure(analysis, specimen.mounting.stress, again.mounting.stress if again else None)
    life = life_if_it_fails(analysis.series, specimen.mounting.stress)
    down, up = (next_level(then) if then.coming else None for then in either_way(record))
    return Prospect(
        stress=specimen.level,
        chance=chance,
        failure_seconds=life and min(life, record.runout) / frequency,
        runout_seconds=record.runout / frequency,
        after_failure=down,
        after_runout=up,
    )


def life_if_it_fails(series: SeriesData, stress: float) -> float | None:
    """The cycles that a specimen at this stress is expected to last if it fails; None while nothing shows it.

    It is read off Basquin's line through the failures. Until that has a clear slope, it is their geometric mean.
    """
    tests = (*series.observations, *series.broken_runouts)
    failures = [(each.stress, each.cycles) for each in tests if each.failed and each.cycles]
    lives = [cycles for __, cycles in failures]
    if len(failures) >= 3 and stress > 0 and all(level for level, __ in failures):
        try:
            levels, cycles = np.array(failures, dtype=float).T
            curve = basquin(levels, cycles, np.ones(len(lives), dtype=bool))
        except NoFit:
            return statistics.geometric_mean(lives)
        if curve.line.slope_p_value < 0.1:
            return float(np.clip(curve.life(np.array([stress]), 0.5)[0], min(lives) / _REACH, max(lives) * _REACH))
    return statistics.geometric_mean(lives) if lives else None
