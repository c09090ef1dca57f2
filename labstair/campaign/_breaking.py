"""The finite-life levels at which the run-outs are broken, so that their lives show the scatter."""

from dataclasses import replace

from labstair.base import significant
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.stats import strength

ROOM = 1.03  # a specimen 1 % over or under its drawing needs 3 % more or less load in bending
_LOWER = 1.15  # times the mean strength, at least
_SIGMAS_ABOVE = 2.5  # and so many standard deviations above it, so that a strong piece breaks too
BREAKING_APART = 1.3  # the upper level over the lower: the further apart, the surer the slope
_LEAST_APART = 1.08
_MOST_OF_TENSILE = 0.75  # at the peak, to keep clear of yielding through


def breaking_level(record: Record, trials: strength.Trials, piece: Specimen) -> float | None:
    """The level for a run-out; None if there is no room for it. The pieces take turns between two levels."""
    if not (levels := _two_levels(record, trials)):
        return None
    lower, upper = levels
    survived = piece.mounting.stress
    if piece.retest_of:  # it ran out a second time
        level = upper if survived * _LEAST_APART <= upper else min(survived * _LOWER, _highest(record))
        return significant(level, 3) if level > survived * ROOM else None
    turn = sum(not each.failed and each.number < piece.number for each in record.valid_in("strength"))
    return lower if turn % 2 else upper


def _two_levels(record: Record, trials: strength.Trials) -> tuple[float, float] | None:
    step = record.plan.step
    # Without the lives, so that the levels stay where they are while the lives come in.
    scaled = replace(trials, lives=None).scaled(step)
    survived = max((at for at, failed in zip(trials.stress, trials.failed, strict=True) if not failed), default=0)
    if not survived:
        return None
    mean, clear = scaled.best_estimate(0.5) or survived, ROOM**2 * step.moved(survived, strength.CLEAR_OF_RUNOUTS)
    wanted = max(_LOWER * mean, step.moved(mean, _SIGMAS_ABOVE * scaled.sigma), clear)
    upper = min(BREAKING_APART * wanted, _highest(record))
    lower = max(upper / BREAKING_APART, clear)
    return (significant(lower, 3), significant(upper, 3)) if upper >= _LEAST_APART * lower else None


def _highest(record: Record) -> float:
    """The highest level that the machine can apply, and that the material is fit for."""
    plan, most = record.plan, record.fixture.stress_range[1] / ROOM
    if not plan.tensile_strength:
        return most
    peak = _MOST_OF_TENSILE * plan.tensile_strength * (plan.loading.strength if plan.loading.shear else 1)
    amplitude = (peak - abs(plan.mean_stress or 0)) / (1 + abs(plan.mean_per_amplitude))
    return min(most, plan.level_at(amplitude))
