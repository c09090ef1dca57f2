"""S-N and P-S-N curves, computed once for every face."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np

from labstair.analysis import Observation, SeriesData, SnOptions, StrengthOptions, count_notices
from labstair.analysis.life._choice import against_one_line, chosen_model, notices_of_the_choice
from labstair.analysis.life._ending import Ending
from labstair.analysis.life._fitted import Fitted, Task
from labstair.analysis.life._lives import Lives, cautions_for_lives, lives_of
from labstair.analysis.life._sn_models import MODELS, Model, other_models
from labstair.analysis.strength import StrengthAnalysis
from labstair.base import Code, Hint, Notice, NoticeList, Setting, Text, _, labelled, ngettext, sentences
from labstair.plan import CONFIDENCE, Target
from labstair.stats.life import Curve, Floats, LackOfFit, NoFit, curvature, lack_of_fit

PROBABILITIES = (0.05, 0.5, 0.95)
_MOST_ROWS = 8
# An applied stress misses its level by a little, and the level is not outside the tests for that.
_MARGIN = 1.005
_JUST_ABOVE = 1 + 1e-9


@dataclass(frozen=True)
class Point:
    """A place on the curve for one probability of failure. A life may be infinite; a missing figure is nan."""

    probability: float
    stress: float
    life: float
    extrapolated: bool
    lower_bound: float  # of the figure that was asked for


@dataclass(frozen=True, eq=False)
class DesignCurve:
    """The lower limit of the S-N curve, at the reliability and the confidence of the design strength."""

    reliability: float
    confidence: float
    limit: Curve
    ending: Ending | None  # None for a model with no knee

    @property
    def probability(self) -> float:
        return round(1 - self.reliability, 9)

    @property
    def strength(self) -> float | None:
        """The lower limit of the fatigue strength that it ends on, if it has one."""
        return self.ending.stress(self.reliability, self.confidence) if self.ending else None

    @property
    def ends_on(self) -> StrengthAnalysis | None:
        """The analysis that gives that strength."""
        return self.ending.analysis(self.reliability, self.confidence) if self.ending and self.strength else None

    @property
    def knee(self) -> float | None:
        """The life at which it reaches that strength."""
        return (
            float(self.limit.life(np.array(self.strength * _JUST_ABOVE), self.probability)) if self.strength else None
        )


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
    design: DesignCurve | None = None  # None for a model that gives no lower limits
    limits_asked: bool = False  # for other probabilities than the design curve's

    @cached_property
    def _points(self) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
        limit = self.fitted.limit(self.confidence) if self.fitted and self.fitted.limit else None
        return self._points_on(limit, self.probabilities)

    @cached_property
    def _design_points(self) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
        return self._points_on(self.design.limit, [self.design.probability]) if self.design else ((), ())

    def _points_on(
        self, limit: Curve | None, probabilities: Sequence[float]
    ) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
        if not self.fitted or not (tested := self.fitted.tested):
            return (), ()
        stresses, cycles = self.asked if any(self.asked) else (_levels_tested(tested), _decades_tested(tested))
        asked = np.array(stresses, float), np.array(cycles, float)
        return _points((self.fitted.curve, limit), tested, probabilities, *asked)

    @property
    def design_lives(self) -> tuple[Point, ...]:
        """The design curve at each stress, as a point's lower bound."""
        return self._design_points[0]

    @property
    def design_stresses(self) -> tuple[Point, ...]:
        return self._design_points[1]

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
        if not self.fitted:
            return self.fit_notices
        ends_on = self.design.ends_on if self.design else None
        of_the_strength = ends_on.against_the_assumption if ends_on else ()
        return (*self.fit_notices, *of_the_strength, *_point_doubts(self.fitted, *self._points))

    @property
    def uses(self) -> list[tuple[Observation, bool, bool]]:
        """Under the Woehler model: each specimen, whether it is in the line, and whether in the strength."""
        if not (self.fitted and self.fitted.zones and self.fitted.on_the_line):
            return []
        line, strength = set(self.fitted.on_the_line.places.tolist()), set(map(id, self.fitted.zones.tests))
        return [(each, place in line, id(each) in strength) for place, each in enumerate(self.series.observations)]


def analyse_sn(series: SeriesData, options: SnOptions = SnOptions()) -> SnAnalysis:
    """Fit an S-N curve. With neither stresses nor lives asked for, it answers for the levels and the decades tested."""
    terms = StrengthOptions(reliability=options.reliability, confidence=options.confidence, scatter=options.scatter)
    series = replace(series, target=terms.over(series.target))
    everything = lives_of(series)
    notices = cautions_for_lives(series, everything)
    probabilities = tuple(sorted(set(options.probability or PROBABILITIES)))
    task = Task(series, everything, probabilities, CONFIDENCE.read(options.confidence), options.slope, options.boundary)
    if options.runouts_as_failures and not everything.complete.failed.all():
        notices.add(
            Code.RUNOUTS_AS_FAILURES, _("Run-outs are counted as failures, as asked. Long lives come out too short.")
        )
        task = _with_all_failed(task)
    model = chosen_model(task, options)
    notices += notices_of_the_choice(task, model, options)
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
    notices += [*fitted.doubts, *against_one_line(task, model, options)]
    if fitted.zones:
        notices += count_notices(task.series)
    on_the_line = fitted.on_the_line or task.lives
    straightness, bend = _test_of_the_line(task, MODELS[model], on_the_line, notices)
    if straightness or MODELS[model].by_level:
        notices += on_the_line.merged
    return replace(
        blank,
        fitted=replace(fitted, tested=fitted.tested or task.lives),
        lack_of_fit=straightness,
        curvature=bend,
        asked=(options.stress, options.life),
        fit_notices=tuple(notices),
        design=_design_curve(fitted, series.target),
        limits_asked="probability" in options.given,
    )


def _design_curve(fitted: Fitted, target: Target) -> DesignCurve | None:
    if not fitted.limit:
        return None
    return DesignCurve(target.reliability, target.confidence, fitted.limit(target.confidence), fitted.ending)


def _with_all_failed(task: Task) -> Task:
    failures = tuple(replace(each, failed=True) for each in task.series.observations)
    series = replace(task.series, observations=failures, runout=None)
    return replace(task, series=series, everything=lives_of(series))


def _test_of_the_line(
    task: Task, model: Model, lives: Lives, notices: NoticeList
) -> tuple[LackOfFit | None, LackOfFit | None]:
    """The lack-of-fit test, or else the test of curvature. What they find is added to the notices."""
    if not model.straight_in:
        return None, None
    along = model.straight_in(lives.stress)

    def rejected(finding: Text) -> None:
        notices.add(Code.POOR_FIT, finding, *other_models(task, _("Try the random fatigue limit."), "rfl"))

    try:
        straightness = lack_of_fit(along, lives.cycles, lives.failed, lives.levels)
    except NoFit as refusal:
        no_test = sentences(_("There is no lack-of-fit test."), refusal.reason)
    else:
        if straightness.p_value < 0.05:
            rejected(_("The lack-of-fit test rejects a straight line: the S-N curve bends."))
        return straightness, None
    try:
        bend = curvature(along, lives.cycles, lives.failed)
    except NoFit:
        notices.add(Code.NO_TEST, no_test)
        return None, None
    if bend.p_value < 0.05:
        rejected(_("The test of curvature rejects a straight line: the S-N curve bends."))
    return None, bend


def _levels_tested(lives: Lives) -> list[float]:
    levels = [lives.level_stress[number] or 0.0 for number in np.unique(lives.levels)[::-1]]
    return levels[:: math.ceil(len(levels) / _MOST_ROWS)]


def _decades_tested(lives: Lives) -> list[float]:
    longest = float(lives.cycles.max())
    powers = range(math.ceil(math.log10(lives.cycles.min())), math.floor(math.log10(longest)) + 1)
    return sorted({*(10.0**power for power in powers), *([] if lives.failed.all() and powers else [longest])})


def _points(
    curves: tuple[Curve, Curve | None], tested: Lives, probabilities: Sequence[float], stresses: Floats, cycles: Floats
) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
    """The life at each stress, and the stress at each life. The `curves` are the estimate and its lower limit."""
    least, most = tested.stress.min() / _MARGIN, tested.stress.max() * _MARGIN
    shortest, longest = tested.cycles[tested.failed].min(), tested.cycles.max()

    def point(probability: float, stress: float, life: float, bound: float) -> Point:
        within = least <= stress <= most and shortest <= life <= longest
        stress, bound = (float(each) if 0 < each < math.inf else math.nan for each in (stress, bound))
        return Point(probability, stress, float(life), not within, bound)

    def table(way: str, asked: Floats) -> Iterator[tuple[float, float, float, float]]:
        figures, bounds = (
            [getattr(curve, way)(asked, p) if curve else asked * math.nan for p in probabilities] for curve in curves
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
