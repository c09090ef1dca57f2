"""The Woehler curve: a finite-life line, a knee and a fatigue strength."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import stdtrit

from labstair.analysis.life._distributions import FARTHEST
from labstair.analysis.life._fitted import Fitted, Task, through
from labstair.analysis.life._lives import Lives
from labstair.analysis.life._zones import Strength, median_strength
from labstair.base import Code, Hint, Notice, Setting, Text, _, figure, in_unit, joined, ngettext, number, sentences
from labstair.stats import life
from labstair.stats.strength import Interval

_TEN_TO_NINETY = 2.5631  # per cent, in standard deviations


def woehler(task: Task) -> Fitted:
    zones, finite = task.zones, _lives_for_the_line(task)
    found = _line_through(task, finite)
    line = found.line
    straight = through(found, finite, task.confidence)
    strength = median_strength(zones, task.series.step)
    k, s_d = -line.slope, strength.median
    corrected = line.sigma * (line.freedom + 0.26) / line.freedom
    t_n, t_s = (float(life.exp(math.log(10) * _TEN_TO_NINETY * corrected / each)) for each in (1, k))
    n_d = s_d and float(found.life(np.array(s_d), 0.5))
    strength_sigma = strength.fit and strength.fit.scale / math.log(10)
    # Few outcomes often show too little scatter, so the wider of the two is drawn.
    scatter = max(corrected / k, strength_sigma or 0)

    def floor(confidence: float, probability: float) -> float | None:
        return task.ending.stress(1 - probability, confidence) if s_d else None

    of_line = _("standard deviation of log N {sigma}", sigma=number(line.sigma))
    return replace(
        straight,
        curve=life.Woehler(
            life.Basquin(replace(line, sigma=corrected)), s_d or 0, scatter, partial(floor, task.confidence)
        ),
        parameters=(k, n_d, s_d, t_n, t_s, *straight.parameters, corrected, strength_sigma),
        formula=[
            _slope_in_words(task, finite, k),
            *_in_words(task, s_d, n_d, t_n, t_s),
            joined("; ", (straight.formula[0], of_line)),
        ],
        doubts=[*_beyond_the_finite_lives(task, finite), *straight.doubts, *filter(None, [strength.doubt])],
        limit=lambda sure: _limit(task, finite, replace(line, confidence=sure), partial(floor, sure)),
        intervals=lambda: _intervals(task, line, strength),
        zones=zones,
        on_the_line=finite,
        ending=task.ending if s_d else None,
    )


def _lives_for_the_line(task: Task) -> Lives:
    zones = task.zones
    if not task.slope:
        return zones.sloping
    # A fixed slope needs only two failures, and one level.
    lives = zones.finite if zones.finite.failed.sum() > 1 else zones.sloping
    return lives.only(lives.failed)


def _line_through(task: Task, lives: Lives) -> life.Basquin:
    try:
        if task.slope:
            return life.with_slope(lives.stress, lives.cycles, -task.slope)
        if len(set(lives.levels[lives.failed])) == 1:
            raise life.NoFit(_("It needs failures at two levels, or else a fixed slope."))
        return life.basquin(lives.stress, lives.cycles, lives.failed)
    except life.NoFit as refusal:
        region = _("Its line rests on the specimens above the boundary.") if task.boundary else None
        could_be_fixed = not task.slope and lives.failed.sum() > 1
        fix = Hint(_("Give the slope."), Setting("slope")) if could_be_fixed else None
        raise life.NoFit(sentences(region, refusal.reason, fix)) from None


def _beyond_the_finite_lives(task: Task, lives: Lives) -> Iterator[Notice]:
    """A notice if the line had to take in the failures among the run-outs."""
    if len(lives.cycles) > len(task.zones.finite.cycles) and len(task.zones.highest.cycles):
        fix = [] if task.slope else [Hint(_("If you know the slope, give it."), Setting("slope"))]
        yield Notice(
            Code.FEW_FINITE_LIVES,
            _(
                "The levels above the run-outs are too few for a line, so it goes through all the failures. Those "
                "among the run-outs are the weaker pieces, so the lives there may come out too short."
            ),
            *fix,
        )


def _slope_in_words(task: Task, lives: Lives, k: float) -> Text:
    failures, lowest = int(lives.failed.sum()), in_unit(figure(lives.stress.min(), 4), task.series.unit)
    if task.slope:
        return ngettext(
            "Slope k {slope} (fixed), from {count} failure at {lowest} and above",
            "Slope k {slope} (fixed), from {count} failures at {lowest} and above",
            failures,
            slope=number(k),
            lowest=lowest,
        )
    return ngettext(
        "Slope k {slope}, from {count} failure at {lowest} and above",
        "Slope k {slope}, from {count} failures at {lowest} and above",
        failures,
        slope=number(k, 3),
        lowest=lowest,
    )


def _in_words(task: Task, s_d: float | None, n_d: float | None, t_n: float, t_s: float) -> Iterator[Text]:
    if s_d:
        median = in_unit(number(s_d), task.series.unit)
        yield _("Fatigue strength S_D {median}, with the knee at N_D {knee} cycles", median=median, knee=number(n_d, 3))
    yield _(
        "Scatter from 10 to 90 %: T_N {t_n} in life; T_S {t_s} in stress, which comes from the lives",
        t_n=number(t_n, 3),
        t_s=number(t_s, 3),
    )


def _limit(
    task: Task, finite: Lives, line: life.RegressionLine, floor: Callable[[float], float | None]
) -> life.WoehlerLimit:
    reached = task.zones.highest.cycles
    runout = task.series.runout or (float(reached.min()) if len(reached) else math.nan)
    return life.WoehlerLimit(line, float(finite.stress.min()), floor, runout)


def _intervals(task: Task, line: life.RegressionLine, strength: Strength) -> dict[str, Interval]:
    ends = line.intervals(task.confidence)
    t_n = life.exp(math.log(10) * _TEN_TO_NINETY * np.array(ends["sigma"])).tolist()
    s_d = _interval_of_the_strength(task, strength)
    n_d = _interval_of_the_knee(line, strength.median, s_d, task.confidence) if strength.median else (None, None)
    shortest, longest = task.lives.cycles.min() / FARTHEST, task.lives.cycles.max() * FARTHEST
    low, high = (end if end and shortest <= end <= longest else None for end in n_d)
    return {
        "k": (-ends["slope"][1], -ends["slope"][0]),
        "s_d": s_d,
        "n_d": (low, high),
        "t_n": (t_n[0], t_n[1]),
        **ends,
    }


def _interval_of_the_strength(task: Task, strength: Strength) -> Interval:
    """The probit's own interval; or, where there is no probit, that which the analysis of strength gives its mean."""
    if strength.fit:
        return strength.fit.strength_interval(0.5, task.confidence)
    if not strength.median or not (measured := task.ending.analysis(0.5, task.confidence).measured):
        return None, None
    low, high = measured.interval
    return low and min(low, strength.median), high and max(high, strength.median)


def _interval_of_the_knee(line: life.RegressionLine, median: float, s_d: Interval, confidence: float) -> Interval:
    """The errors of the line and of S_D are independent, so their squares add. A higher S_D brings the knee forward."""
    x = math.log10(median)
    of_line = float(stdtrit(line.freedom, (1 + confidence) / 2)) * line.error(x)

    def end(strength: float | None, side: int) -> float | None:
        if not strength:
            return None
        reach = math.hypot(of_line, line.slope * math.log10(strength / median))
        return float(life.exp(math.log(10) * (line.intercept + line.slope * x + side * reach)))

    return end(s_d[1], -1), end(s_d[0], 1)
