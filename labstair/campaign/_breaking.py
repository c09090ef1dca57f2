"""The finite-life levels at which the run-outs are broken, so that their lives show the scatter."""

from dataclasses import replace

from labstair.base import significant
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.plan import LOWEST_FINITE
from labstair.stats import strength

ROOM = 1.03  # a specimen 1 % over or under its drawing needs 3 % more or less load in bending
_SIGMAS_ABOVE = 2.5  # of the lower level above the mean, so that a strong piece breaks too
BREAKING_APART = 1.3  # the upper level over the lower: the further apart, the surer the slope
_LEAST_APART = 1.08


def breaking_level(record: Record, trials: strength.Trials, piece: Specimen) -> float | None:
    """The level for a run-out; None if there is no room for it. The pieces take turns between two levels."""
    if not (levels := _two_levels(record, trials)):
        return None
    lower, upper = levels
    survived = piece.mounting.stress
    if piece.retest_of:  # it ran out a second time
        level = upper if survived * _LEAST_APART <= upper else min(survived * LOWEST_FINITE, _highest(record))
        return significant(level, 3) if level > survived * ROOM else None
    # Neighbouring stations begin at different levels, so that few pieces are enough for a slope.
    done = sum(each.station == record.station for each in record.valid_in("scatter"))
    return lower if (done + record.in_use.index(record.station)) % 2 else upper


def _two_levels(record: Record, trials: strength.Trials) -> tuple[float, float] | None:
    step = record.plan.step
    # Without the lives, so that the levels stay where they are while the lives come in.
    scaled = replace(trials, lives=None).scaled(step)
    survived = max((at for at, failed in zip(trials.stress, trials.failed, strict=True) if not failed), default=0)
    if not survived:
        return None
    mean, clear = scaled.best_estimate(0.5) or survived, ROOM**2 * step.moved(survived, strength.CLEAR_OF_RUNOUTS)
    wanted = max(LOWEST_FINITE * mean, step.moved(mean, _SIGMAS_ABOVE * scaled.sigma), clear)
    upper = min(BREAKING_APART * wanted, _highest(record))
    lower = max(upper / BREAKING_APART, clear)
    return (significant(lower, 3), significant(upper, 3)) if upper >= _LEAST_APART * lower else None


def _highest(record: Record) -> float:
    return record.fixture.highest_finite / ROOM
