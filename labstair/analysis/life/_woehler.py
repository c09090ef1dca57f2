"""The Woehler curve: a finite-life line, a knee and a fatigue strength."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import stdtrit

from labstair.analysis.life._distributions import FARTHEST
from labstair.analysis.life._fitted import Fitted, Task, through
from labstair.analysis.life._zones import Strength, median_strength
from labstair.base import Hint, Setting, Text, _, figure, joined, ngettext, number
from labstair.stats import life
from labstair.stats.strength import Interval

_TEN_TO_NINETY = 2.5631  # per cent, in standard deviations


def woehler(task: Task) -> Fitted:
    zones, finite = task.zones, task.zones.finite
    found = _finite_life_line(task)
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
        formula=[*_in_words(task, k, s_d, n_d, t_n, t_s), joined("; ", (straight.formula[0], of_line))],
        doubts=[*straight.doubts, *filter(None, [strength.doubt])],
        limit=lambda confidence: _limit(task, replace(line, confidence=confidence), partial(floor, confidence)),
        intervals=lambda: _intervals(task, line, strength),
        zones=zones,
        ending=task.ending if s_d else None,
    )


def _finite_life_line(task: Task) -> life.Basquin:
    finite = task.zones.finite
    try:
        if task.slope:
            return life.with_slope(finite.stress, finite.cycles, -task.slope)
        if len(set(finite.levels)) == 1:
            raise life.NoFit(
                _("It needs two levels, or else a fixed slope."), Hint(_("Give the slope."), Setting("slope"))
            )
        return life.basquin(finite.stress, finite.cycles, finite.failed)
    except life.NoFit as refusal:
        raise life.NoFit(_("Its line rests on the failures above the highest run-out."), refusal.reason) from None


def _in_words(task: Task, k: float, s_d: float | None, n_d: float | None, t_n: float, t_s: float) -> Iterator[Text]:
    finite, unit = task.zones.finite, task.series.unit
    failures, lowest = len(finite.levels), f"{figure(finite.stress.min(), 4)} {unit}".strip()
    if task.slope:
        yield ngettext(
            "Slope k {slope} (fixed), from {count} failure at {lowest} and above",
            "Slope k {slope} (fixed), from {count} failures at {lowest} and above",
            failures,
            slope=number(k),
            lowest=lowest,
        )
    else:
        yield ngettext(
            "Slope k {slope}, from {count} failure at {lowest} and above",
            "Slope k {slope}, from {count} failures at {lowest} and above",
            failures,
            slope=number(k, 3),
            lowest=lowest,
        )
    if s_d:
        median = f"{number(s_d)} {unit}".strip()
        yield _("Fatigue strength S_D {median}, with the knee at N_D {knee} cycles", median=median, knee=number(n_d, 3))
    yield _(
        "Scatter from 10 to 90 %: T_N {t_n} in life; T_S {t_s} in stress, which comes from the lives",
        t_n=number(t_n, 3),
        t_s=number(t_s, 3),
    )


def _limit(task: Task, line: life.RegressionLine, floor: Callable[[float], float | None]) -> life.WoehlerLimit:
    reached = task.zones.highest.cycles
    runout = task.series.runout or (float(reached.min()) if len(reached) else math.nan)
    return life.WoehlerLimit(line, float(task.zones.finite.stress.min()), floor, runout)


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
