"""S-N and P-S-N curves, computed once for every face."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np

from labstair.analysis import Observation, SeriesData, SnOptions, count_notices
from labstair.analysis.life._lives import Lives, cautions_for_lives, lives_of
from labstair.analysis.life._sn_models import MODELS, Fitted, Model, Task
from labstair.base import Code, Hint, Notice, NoticeList, Setting, Text, _, labelled, ngettext, no_effect, sentences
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
    missing: Text = ""  # why there is no fit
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


def analyse_sn(series: SeriesData, options: SnOptions = SnOptions()) -> SnAnalysis:
    """Fit an S-N curve. With neither stresses nor lives asked for, it answers for the levels and the decades tested."""
    everything = lives_of(series)
    notices = cautions_for_lives(series, everything)
    probabilities = tuple(sorted(set(options.probability or PROBABILITIES)))
    task = Task(series, everything, probabilities, CONFIDENCE.read(options.confidence), options.slope)
    if options.runouts_as_failures and not everything.complete.failed.all():
        notices.add(
            Code.RUNOUTS_AS_FAILURES, _("Run-outs are counted as failures, as asked. Long lives come out too short.")
        )
        task = _with_all_failed(task)
    model = options.model or ("woehler" if task.slope or task.zones.show_a_limit else "basquin")
    notices += _notices_of_the_choice(model, options)
    if unplaced := int(np.isnan(everything.stress).sum()):
        notices.add(
            Code.NO_STRESS,
            ngettext(
                "{count} specimen has no stress, and is left out.",
                "{count} specimens have no stress, and are left out.",
                unplaced,
            ),
        )
    blank = SnAnalysis(
        series=series, lives=everything.complete, model=model, probabilities=probabilities, confidence=task.confidence
    )
    try:
        fitted = MODELS[model].fit(task)
    except NoFit as refusal:
        missing = sentences(labelled(MODELS[model].title, _("There is no fit.")), refusal.reason)
        return replace(blank, missing=missing, fit_notices=(*notices, Notice(Code.NO_FIT, missing)))
    notices += fitted.doubts
    if fitted.zones:
        notices += count_notices(task.series)
    on_the_line = fitted.zones.finite if fitted.zones else task.lives
    straightness, bend = _test_of_the_line(MODELS[model], on_the_line, notices)
    if straightness or MODELS[model].by_level:
        notices += on_the_line.merged
    return replace(
        blank,
        fitted=replace(fitted, tested=fitted.tested or task.lives),
        lack_of_fit=straightness,
        curvature=bend,
        asked=(options.stress, options.life),
        fit_notices=tuple(notices),
    )


def _with_all_failed(task: Task) -> Task:
    failures = tuple(replace(each, failed=True) for each in task.series.observations)
    series = replace(task.series, observations=failures, runout=None)
    return replace(task, series=series, everything=lives_of(series))


def _notices_of_the_choice(model: str, options: SnOptions) -> Iterator[Notice]:
    """Why this model was chosen, and which options it has no use for."""
    if model == "woehler" and not (options.model or options.slope):
        one_line = Hint(_("One line can be fitted to all the specimens instead."), Setting("model", "basquin"))
        yield Notice(Code.MODEL_CHOSEN, _("The run-outs show a fatigue limit, so this is the Woehler curve."), one_line)
    if options.confidence and MODELS[model].by_level:
        yield from no_effect(["confidence"], _("The {model} model gives no interval.", model=model))
    if options.slope and model != "woehler":
        yield from no_effect(["slope"], _("It is for the woehler model."))


def _test_of_the_line(model: Model, lives: Lives, notices: NoticeList) -> tuple[LackOfFit | None, LackOfFit | None]:
    """The lack-of-fit test, or else the test of curvature. What they find is added to the notices."""
    if not model.straight_in:
        return None, None
    along = model.straight_in(lives.stress)
    try_a_curve = Hint(_("Try the random fatigue limit."), Setting("model", "rfl"))
    try:
        straightness = lack_of_fit(along, lives.cycles, lives.failed, lives.levels)
    except NoFit as refusal:
        no_test = sentences(_("There is no lack-of-fit test."), refusal.reason)
    else:
        if straightness.p_value < 0.05:
            notices.add(
                Code.POOR_FIT, _("The lack-of-fit test rejects a straight line: the S-N curve bends."), try_a_curve
            )
        return straightness, None
    try:
        bend = curvature(along, lives.cycles, lives.failed)
    except NoFit:
        notices.add(Code.NO_TEST, no_test)
        return None, None
    if bend.p_value < 0.05:
        notices.add(
            Code.POOR_FIT, _("The test of curvature rejects a straight line: the S-N curve bends."), try_a_curve
        )
    return None, bend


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
        yield Notice(
            Code.NO_LIMIT,
            _("This model gives no lower limits."),
            Hint(_("The straight lines and the Woehler curve do."), Setting("model")),
        )
    elif any(math.isnan(each.lower_bound) for each in points):
        yield Notice(
            Code.NO_LIMIT, _("Where a lower limit is missing, the slope or the scatter is too uncertain for one.")
        )
    if any(each.extrapolated for each in points):
        yield Notice(
            Code.EXTRAPOLATED, _("Some figures are extrapolated (marked *): outside the stresses or lives tested.")
        )
    if any(each.life == math.inf for each in lives_at):
        yield Notice(Code.INFINITE_LIFE, _("Where a life is infinite, fewer than that percentage ever fail."))
    if any(math.isnan(each.stress) for each in stresses_at):
        yield Notice(
            Code.NOT_ABOVE_ZERO, _("Where a stress is missing, the curve gives none above zero for that life.")
        )
    if any(a.probability < b.probability and (a.life > b.life or a.stress > b.stress) for a, b in pairwise(points)):
        yield Notice(
            Code.LINES_CROSS, _("The lines for different probabilities cross, and mean nothing past the crossing.")
        )
    if min(min(each.probability, 1 - each.probability) for each in points) * failures < 0.25:
        yield Notice(
            Code.FAR_TAIL,
            ngettext(
                "With {count} failure, the outer probabilities rest on the assumed distribution alone.",
                "With {count} failures, the outer probabilities rest on the assumed distribution alone.",
                failures,
            ),
        )


# The line is trusted to this factor beyond the lives seen.
_REACH = 100


def life_if_it_fails(series: SeriesData, stress: float) -> float | None:
    """The cycles that a specimen at this stress is expected to last if it fails; None while nothing shows it.

    It is read off Basquin's line through the failures. Until that has a clear slope, it is their geometric mean.
    """
    failures = [(each.stress, each.cycles) for each in series.observations if each.failed and each.cycles]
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
