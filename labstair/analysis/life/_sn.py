"""S-N and P-S-N curves, computed once for every face."""

import contextlib
import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np

from labstair.analysis import SN_OPTIONS, Observation, SeriesData, count_notices
from labstair.analysis.life._lives import Lives, cautions_for_lives, lives_of
from labstair.analysis.life._sn_models import MODELS, Fitted, Task
from labstair.base import Notice, counted, no_effect, read_fields, spelt
from labstair.plan import CONFIDENCE
from labstair.stats.life import Floats, LackOfFit, NoFit, basquin, curvature, lack_of_fit

PROBABILITIES = (0.05, 0.5, 0.95)
_MOST_ROWS = 8
# An applied stress misses its level by a little, and the level is not outside the tests for that.
_MARGIN = 1.005


@dataclass(frozen=True)
class Point:
    """A place on the curve for one probability of failure. A life may be infinite; a missing figure is nan."""

    probability: float
    stress: float
    life: float
    extrapolated: bool
    lower_bound: float  # of the figure that was asked for


@dataclass(frozen=True, kw_only=True, eq=False)
class SnAnalysis:
    series: SeriesData
    lives: Lives  # as tested, whatever the fit made of the run-outs
    model: str
    probabilities: tuple[float, ...]
    confidence: float
    fitted: Fitted | None = None
    missing: str = ""
    lack_of_fit: LackOfFit | None = None
    curvature: LackOfFit | None = None  # in its place, where stresses do not repeat
    asked: tuple[Sequence[float], Sequence[float]] = ((), ())  # stresses, and lives
    fit_notices: tuple[Notice, ...] = ()

    @cached_property
    def _points(self) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
        if not self.fitted or not (tested := self.fitted.tested):
            return (), ()
        stresses, cycles = self.asked if any(self.asked) else (_levels_tested(tested), _decades_tested(tested))
        return _points(self.fitted, tested, self.probabilities, np.array(stresses, float), np.array(cycles, float))

    @cached_property
    def intervals(self) -> Mapping[str, tuple[float | None, float | None]]:
        return self.fitted.intervals() if self.fitted else {}

    @property
    def parameters(self) -> dict[str, object]:
        return dict(zip_longest(MODELS[self.model].keys, self.fitted.parameters if self.fitted else ()))

    @property
    def lives_at(self) -> tuple[Point, ...]:
        return self._points[0]

    @property
    def stresses_at(self) -> tuple[Point, ...]:
        return self._points[1]

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (*self.fit_notices, *(_point_doubts(self.fitted, *self._points) if self.fitted else ()))

    @property
    def uses(self) -> list[tuple[Observation, bool, bool]]:
        """Under the Woehler model: each specimen, whether it is in the line, and whether in the strength."""
        if not self.fitted or not (zones := self.fitted.zones):
            return []
        line, strength = set(zones.finite.places.tolist()), set(map(id, zones.tests))
        return [(each, place in line, id(each) in strength) for place, each in enumerate(self.series.observations)]


def analyse_sn(series: SeriesData, **options: object) -> SnAnalysis:
    """With the SN_OPTIONS. With neither stresses nor lives, it answers for the levels and the decades tested."""
    given, everything = read_fields(SN_OPTIONS, options), lives_of(series)
    lives, probabilities = everything.complete, tuple(sorted(set(given["probability"] or PROBABILITIES)))
    task = Task(series, everything, probabilities, CONFIDENCE.of(given), given["slope"])
    notices = cautions_for_lives(series, everything)
    if given["runouts_as_failures"] and not lives.failed.all():
        notices.add("runouts_as_failures", "Run-outs are counted as failures, as asked. Long lives come out too short.")
        all_failed = replace(
            series, observations=tuple(replace(e, failed=True) for e in series.observations), runout=None
        )
        task = replace(task, series=all_failed, everything=lives_of(all_failed))
    model = given["model"] or ("woehler" if task.slope or task.zones.show_a_limit else "basquin")
    if model == "woehler" and not (given["model"] or task.slope):
        text = "The run-outs show a fatigue limit, so this is the Woehler curve. ⟦model=basquin⟧ fits one line to all."
        notices.add("model_chosen", text)
    kind = MODELS[model]
    blank = SnAnalysis(series=series, lives=lives, model=model, probabilities=probabilities, confidence=task.confidence)
    if given["confidence"] and kind.by_level:
        notices += no_effect(["confidence"], f"the {model} model gives no interval")
    if task.slope and model != "woehler":
        notices += no_effect(["slope"], "it is for the woehler model")
    if unplaced := int(np.isnan(everything.stress).sum()):
        notices.add("no_stress", f"Left out: no stress for {counted(unplaced, 'specimen')}.")
    try:
        fitted = kind.fit(task)
    except NoFit as reason:
        missing = spelt(f"The {model} model has no fit: {reason}.")
        return replace(blank, missing=missing, fit_notices=(*notices, Notice("no_fit", missing)))
    notices += [*fitted.doubts, *(count_notices(task.series) if fitted.zones else ())]
    straightness, bend, line = None, None, fitted.zones.finite if fitted.zones else task.lives
    if kind.straight_in:
        try:
            straightness = lack_of_fit(kind.straight_in(line.stress), line.cycles, line.failed, line.levels)
        except NoFit as reason:
            with contextlib.suppress(NoFit):
                bend = curvature(kind.straight_in(line.stress), line.cycles, line.failed)
            notices += [] if bend else [Notice("no_test", f"There is no lack-of-fit test: {reason}.")]
    if (test := straightness or bend) and test.p_value < 0.05:
        name = "lack-of-fit test" if straightness else "test of curvature"
        notices.add("poor_fit", f"The {name} rejects a straight line: the S-N curve bends. Try the rfl model.")
    if straightness or kind.by_level:
        notices += line.merged
    return replace(
        blank,
        fitted=replace(fitted, tested=fitted.tested or task.lives),
        lack_of_fit=straightness,
        curvature=bend,
        asked=(given["stress"] or (), given["life"] or ()),
        fit_notices=tuple(notices),
    )


def _levels_tested(lives: Lives) -> list[float]:
    levels = [lives.level_stress[number] or 0.0 for number in np.unique(lives.levels)[::-1]]
    return levels[:: math.ceil(len(levels) / _MOST_ROWS)]


def _decades_tested(lives: Lives) -> list[float]:
    longest = float(lives.cycles.max())
    powers = range(math.ceil(math.log10(lives.cycles.min())), math.floor(math.log10(longest)) + 1)
    return sorted({*(10.0**power for power in powers), *([] if lives.failed.all() and powers else [longest])})


def _points(
    fitted: Fitted, tested: Lives, probabilities: Sequence[float], stresses: Floats, cycles: Floats
) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
    least, most = tested.stress.min() / _MARGIN, tested.stress.max() * _MARGIN
    shortest, longest = tested.cycles[tested.failed].min(), tested.cycles.max()

    def point(probability: float, stress: float, life: float, bound: float) -> Point:
        within = least <= stress <= most and shortest <= life <= longest
        stress, bound = (float(each) if 0 < each < math.inf else math.nan for each in (stress, bound))
        return Point(probability, stress, float(life), not within, bound)

    def table(way: str, asked: Floats) -> Iterator[tuple[float, float, float, float]]:
        figures, bounds = (
            [getattr(curve, way)(asked, p) if curve else asked * math.nan for p in probabilities]
            for curve in (fitted.curve, fitted.limit)
        )
        return ((p, at, figures[j][i], bounds[j][i]) for i, at in enumerate(asked) for j, p in enumerate(probabilities))

    return (
        tuple(point(p, stress, life, bound) for p, stress, life, bound in table("life", stresses)),
        tuple(point(p, stress, life, bound) for p, life, stress, bound in table("stress", cycles)),
    )


def _point_doubts(fitted: Fitted, lives_at: Sequence[Point], stresses_at: Sequence[Point]) -> Iterator[Notice]:
    points, failures = [*lives_at, *stresses_at], int(fitted.tested.failed.sum()) if fitted.tested else 0
    if not fitted.limit:
        yield Notice("no_limit", "This model gives no lower limits. The straight lines and the Woehler curve do.")
    elif any(math.isnan(each.lower_bound) for each in points):
        yield Notice("no_limit", "Where a lower limit is missing, the slope or the scatter is too uncertain for one.")
    if any(each.extrapolated for each in points):
        yield Notice("extrapolated", "Some figures are extrapolated (marked *): outside the stresses or lives tested.")
    if any(each.life == math.inf for each in lives_at):
        yield Notice("infinite_life", "Where a life is infinite (null in JSON), fewer than that percentage ever fail.")
    if any(math.isnan(each.stress) for each in stresses_at):
        yield Notice("not_above_zero", "Where a stress is missing, the curve gives none above zero for that life.")
    if any(a.probability < b.probability and (a.life > b.life or a.stress > b.stress) for a, b in pairwise(points)):
        yield Notice("lines_cross", "The lines for different probabilities cross, and mean nothing past the crossing.")
    if min(min(each.probability, 1 - each.probability) for each in points) * failures < 0.25:
        few = counted(failures, "failure")
        yield Notice("far_tail", f"With {few}, the outer probabilities rest on the assumed distribution alone.")


# The line is trusted to this factor beyond the lives seen.
_REACH = 100


def life_if_it_fails(series: SeriesData, stress: float) -> float | None:
    """The cycles that a specimen at this stress is expected to last if it fails; None while nothing shows it.

    It is read off Basquin's line through the failures. Until that has a clear slope, it is their geometric mean.
    """
    failures = [(each.stress, each.cycles) for each in series.observations if each.failed and each.cycles]
    lives = [cycles for _, cycles in failures]
    if len(failures) >= 3 and stress > 0 and all(level for level, _ in failures):
        try:
            levels, cycles = np.array(failures, dtype=float).T
            curve = basquin(levels, cycles, np.ones(len(lives), dtype=bool))
        except NoFit:
            return statistics.geometric_mean(lives)
        if curve.line.slope_p_value < 0.1:
            return float(np.clip(curve.life(np.array([stress]), 0.5)[0], min(lives) / _REACH, max(lives) * _REACH))
    return statistics.geometric_mean(lives) if lives else None
