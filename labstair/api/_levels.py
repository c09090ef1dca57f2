"""The rules and the calibrated bound, for scripts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from labstair.analysis.strength import bound_of, shown_by, too_few
from labstair.api._errors import naming_arguments
from labstair.base import POSITIVE, Field, FieldError, LabstairError, ListOf, Number, _, sentences
from labstair.plan import MOST_EARLIER, MOST_STATIONS, RULE, STEP, StepKind, Target, make_target
from labstair.stats.strength import (
    CALIBRATED,
    MOST_PIECES,
    RULES,
    SCATTER,
    Earlier,
    Step,
    Trials,
    count_specimens,
    level_after,
)

Tests = tuple[Iterable[float], Iterable[bool]]
Method = Literal["staircase", "iacs", "adaptive"]

# In any unit, and so wider than a plan's.
_START = Field("start", _("The start"), POSITIVE)
_STRESS = Field("stress", _("Each stress"), POSITIVE)
_PENDING = Field("pending", _("The pending levels"), ListOf(POSITIVE, MOST_STATIONS))
_METHOD = replace(RULE, key="method", label=_("The method"), default="")


@dataclass(frozen=True)
class Estimate:
    """A figure that does not exist is None, with the reason in `warnings`."""

    stress: float | None  # the best estimate of the stress survived with the reliability
    lower_bound: float | None  # lies below the true one with the confidence
    warnings: list[str]


@naming_arguments
def suggest(
    stress: Iterable[float],
    failed: Iterable[bool],
    *,
    method: Method = "staircase",
    start: float,
    step: float | str,
    reliability: float = 0.9,
    scatter: tuple[float, float] | str = SCATTER,
    like: Iterable[Tests] = (),
    batch_difference: float | str | None = None,
    pending: Iterable[float] = (),
) -> float:
    """The stress to test next, from the results so far in test order.

    `start` and `step` are the first guesses at the mean strength and its standard deviation: keep them the same
    throughout. The adaptive rule aims at the stress survived with `reliability`. A step may be a ratio, such as
    "x1.05". Under "iacs", a run-out that is followed by a higher stress was tested again, as that rule asks.
    The adaptive rule also uses `like`, and a `scatter` in per cent, as `estimate` describes them, and allows for the
    `pending` levels of specimens that are still running. A staircase goes on from the last result, whatever is pending:
    give each station's own results.
    """
    target = make_target(
        {"reliability": reliability, "scatter": scatter, "batch_difference": batch_difference}, like=_earlier(like)
    )
    trials, size = _trials(stress, failed, method, start, step, target)
    running = _PENDING.optional(tuple(pending) if isinstance(pending, Iterable) else pending)
    trials = replace(trials, pending=running or ())
    if not trials.course.even and running:
        return level_after(trials, 0) or _START.read(start)
    if not trials.stress:
        return _START.read(start)
    first, last = _START.read(start), trials.stress[-1]
    # A load that was a little off does not shift the staircase, and a level set by hand does.
    on_ladder = size.moved(first, round(size.between(first, last)))
    level = level_after(trials, on_ladder if size.near(on_ladder, last) else last)
    if level is None:
        raise LabstairError(
            _("A step down from {last:g} would reach zero. Use a smaller step, or the adaptive method.", last=last)
        )
    return level


@naming_arguments
def estimate(
    stress: Iterable[float],
    failed: Iterable[bool],
    *,
    method: Method = "staircase",
    start: float,
    step: float | str,
    reliability: float = 0.9,
    confidence: float = 0.95,
    scatter: tuple[float, float] | str = SCATTER,
    like: Iterable[Tests] = (),
    batch_difference: float | str | None = None,
) -> Estimate:
    """The stress survived with `reliability`, and its calibrated lower bound. Give what `suggest` was given.

    The bound holds for a normal strength whose standard deviation lies within `scatter`: in steps, or such as "5-10%"
    of the mean. Or `like` gives earlier series of like material, each as (stress, failed) in test order, whose
    coefficient of variation this one shares up to `batch_difference`. For any but the usual claim, the first call for
    each number of specimens simulates the rule, which takes a second or so.
    """
    claim = {"reliability": reliability, "confidence": confidence}
    target = make_target({**claim, "scatter": scatter, "batch_difference": batch_difference}, like=_earlier(like))
    trials, size = _trials(stress, failed, method, start, step, target)
    found = bound_of(trials, size, target, shown_by(count_specimens(trials).estimate))
    warnings = [each.text for each in found.notices]
    if found.stress and (few := too_few(trials, CALIBRATED)):
        warnings.append(str(sentences(_("This bound rests on too few tests to be used as an assured strength."), few)))
    return Estimate(found.best, found.stress, warnings)


def _earlier(like: Iterable[Tests] | None) -> tuple[Earlier, ...]:
    try:
        pairs = [(stress, failed) for stress, failed in like or ()]
    except (TypeError, ValueError):
        raise FieldError("like", _("Each earlier series is a pair. Give [(stress, failed), ...].")) from None
    if len(pairs) > MOST_EARLIER:
        raise FieldError(
            "like", _("There are {count} earlier series. Give at most {most}.", count=len(pairs), most=MOST_EARLIER)
        )
    return tuple(Earlier(f"series {number}", *_tests(*each)) for number, each in enumerate(pairs, 1))  # data


def _tests(stress: Iterable[float], failed: Iterable[bool]) -> tuple[tuple[float, ...], tuple[bool, ...]]:
    try:
        levels, outcomes = tuple(map(_STRESS.read, stress)), list(failed)
    except TypeError:
        raise LabstairError(_("stress and failed are sequences, in test order. Give lists or arrays.")) from None
    if len(levels) != len(outcomes):
        raise LabstairError(
            _(
                "There are {stresses} stresses and {outcomes} outcomes. Give one of each a test.",
                stresses=len(levels),
                outcomes=len(outcomes),
            )
        )
    if len(levels) > MOST_PIECES:
        raise LabstairError(
            _(
                "There are {count} tests, over the limit of {most}. Use labstair.analyze.",
                count=len(levels),
                most=MOST_PIECES,
            )
        )
    if not all(np.ndim(each) == 0 and each in (0, 1) for each in outcomes):
        raise LabstairError(_("Each of failed is True or False. Give True for a failure."))
    return levels, tuple(map(bool, outcomes))


def _trials(
    stress: Iterable[float], failed: Iterable[bool], method: Method, start: float, step: float | str, target: Target
) -> tuple[Trials, Step]:
    if target.scatter_from_lives:
        raise FieldError("scatter", _("This function is given no lives. Give a range, or use labstair.analyze."))
    rule, first, (levels, broke) = RULES[_METHOD.read(method)], _START.read(start), _tests(stress, failed)
    size = replace(STEP, kind=StepKind(Number(1e-9 * first, 1e15))).read(step)
    trials = Trials(
        stress=levels,
        failed=broke,
        pieces=rule.pieces(levels, broke),
        step=size,
        rule=rule,
        start=first,
        aimed_at=target.reliability,
        known=target.known,
    )
    return trials, size
