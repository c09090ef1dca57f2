"""The analysis of the fatigue strength, computed once for every face."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from scipy.special import bdtrc

from labstair.analysis import STRENGTH_OPTIONS, TABLE_DOUBTS, Observation, SeriesData, bearing, count_notices, in_phase
from labstair.analysis.strength._answer import Design, Measured, design, measured, too_few
from labstair.analysis.strength._bound import Bound, bound_of
from labstair.analysis.strength._forecast import Forecast, Gains, forecast, gains
from labstair.analysis.strength._limits import MethodResults, limits
from labstair.analysis.strength._tests import is_finite_life, trials_of
from labstair.analysis.strength._validity import dixon_mood_notices, station_notices, why_missing
from labstair.base import FieldError, Notice, no_effect, printable, read_fields, spelt
from labstair.campaign import NextLevel
from labstair.plan import Target, make_target
from labstair.stats.strength import (
    Counted,
    DixonMood,
    Earlier,
    Scaled,
    Step,
    Trials,
    count_specimens,
    working_step,
)

RELIABILITIES = (0.90, 0.95, 0.977, 0.99, 0.999)
# The empty code stands for all others, which are mostly about how a table was read.
_GRAVITY = (
    *TABLE_DOUBTS,
    *("verification_failed", "std_above_range", "stations_disagree", "earlier_series_disagree", "specimens_running"),
    *("specimen_in_doubt", "", "short_runout", "late_failure", "not_a_staircase", "staircase_found", "plan_changed"),
    *("far_tail", "std_from_step", "off_level", "few_specimens", "out_of_order", "retested", "small_step"),
    *("invalid_left_out", "std_below_range", "any_rule", "retests_counted", "earlier_series_unused", "finite_life"),
    *("no_design_strength", "no_dixon_mood", "no_bound", "no_best_estimate", "not_above_zero", "iacs_not_valid"),
    *("method_missing", "no_maximum", "open_interval", "no_next_level", "simulated"),
)


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What the specimens at the design strength do and do not prove."""

    specimens: int
    failures: int
    stress: float | None  # the lowest
    cycles: float  # the fewest; 0 if unknown
    chance: float  # of so many failures or more, if the reliability held for the longer life
    shown: float  # the reliability that so many survivals show
    needed: int  # survivals, to show the wanted one


@dataclass(frozen=True, kw_only=True)
class StrengthAnalysis:
    """Dixon-Mood is there at once. The rest is worked out when it is first asked for, `forecast` in up to seconds."""

    series: SeriesData
    target: Target
    trials: Trials
    count: Counted
    design_strength: dict[float, float | None]  # estimates, by reliability
    next_level: NextLevel
    verification: Verification | None

    @property
    def step(self) -> Step | None:
        return self.count.step

    @property
    def dixon_mood(self) -> DixonMood | None:
        return self.count.estimate

    @property
    def missing(self) -> str:
        """Why there is no Dixon-Mood estimate."""
        return "" if self.dixon_mood else spelt(why_missing(self.trials, self.count))

    @cached_property
    def tests(self) -> list[Observation]:
        """One for each of the trials."""
        return bearing(self.series)

    @cached_property
    def finite_life(self) -> bool:
        return is_finite_life(self.series, self.count)

    @property
    def lives_only(self) -> bool:
        """Finite lives, with no run-out above a failure."""
        data = self.trials.in_stress
        return self.finite_life and bool(data.low.max() <= data.high.min())

    @cached_property
    def scaled(self) -> Scaled | None:
        """None if the tests do not fit the grid that the posterior works on."""
        return self.trials.scaled(step) if (step := working_step(self.trials, self.step)) else None

    @cached_property
    def measured(self) -> Measured | None:
        return measured(self)

    @cached_property
    def design(self) -> Design:
        return design(self)

    @cached_property
    def bound(self) -> Bound:
        found = bound_of(self.trials, self.step, self.target)
        if not self.lives_only:
            return found
        missing = "There is no calibrated bound: these are finite lives, and show no fatigue strength."
        return replace(found, stress=None, outside="", missing=missing, notices=(Notice("no_bound", missing),))

    @property
    def assured(self) -> float | None:
        """The bound, once the tests can carry a design figure."""
        return self.bound.stress if self.design.stress or not too_few(self.trials) else None

    def refutes(self, stress: float) -> bool:
        """Whether a verification specimen failed at that stress or below it."""
        return any(
            each.failed and (each.stress or 0) <= 1.005 * stress for each in in_phase(self.series, "verification")
        )

    @cached_property
    def limits(self) -> MethodResults:
        return limits(self.trials, self.count, self.target.reliability, self.target.confidence)

    @cached_property
    def forecast(self) -> Forecast:
        return forecast(self)

    @cached_property
    def gains(self) -> Gains | None:
        return gains(self)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """The gravest first."""
        found = self.series.cautions
        if self.verification and self.verification.failures:
            text = "A verification specimen failed. Read the verification before using any figure here."
            found.add("verification_failed", text)
        if self.finite_life:
            found.add("finite_life", "These are finite-life levels, and no staircase. Their result is an S-N curve.")
        found += [*count_notices(self.series), *station_notices(self.trials, self.scaled)]
        found += dixon_mood_notices(self.trials, self.count, self.tests)
        if any(self.design_strength.values()) and None in self.design_strength.values():
            text = "An estimate of zero or less is left out: the standard deviation is too large for it."
            found.add("not_above_zero", text)
        if not self.design.stress:
            found.add("no_design_strength", f"There is no design strength. {self.design.reason}")
        found += [*self.bound.notices, *self.limits.notices]
        if self.next_level.stress is None:
            found.add("no_next_level", f"There is no next level: {self.next_level.reason}.")
        return tuple(sorted(found, key=lambda each: _GRAVITY.index(each.code if each.code in _GRAVITY else "")))


def analyse_strength(
    series: SeriesData, earlier: tuple[Earlier, ...] | None = None, **options: object
) -> StrengthAnalysis:
    """With the STRENGTH_OPTIONS, and the series that `like` names. What is not given is the campaign's own."""
    given = read_fields(STRENGTH_OPTIONS, options)
    target = make_target(options, series.target, earlier)
    trials = trials_of(series, given["step"] or series.step, target)
    for each in earlier or ():
        if (each.name, each.stress, each.failed) == (printable(series.name), trials.stress, trials.failed):
            raise FieldError(
                "like", f"{each.name} is the series that is analysed, and would count twice. Leave it out."
            )
    if given["count_all"] and (trials.retested or not trials.course.even):
        series = series.noting(no_effect(["count_all"], f"the {trials.course.title} leaves no first specimens out"))
    if given["batch_difference"] is not None and not target.like:
        series = series.noting(no_effect(["batch_difference"], "no earlier series is named"))
    count = count_specimens(trials, bool(given["count_all"]))
    estimates: dict[float, float | None] = dict.fromkeys(sorted({*RELIABILITIES, target.reliability}))
    if estimate := count.estimate:
        estimates = {each: strength if (strength := estimate.strength(each)) > 0 else None for each in estimates}
    elif not trials.course.even and (step := working_step(trials, trials.step)):
        estimates = dict(zip(estimates, map(trials.scaled(step).best_estimate, estimates), strict=True))
    return StrengthAnalysis(
        series=series,
        target=target,
        trials=trials,
        count=count,
        design_strength=estimates,
        next_level=series.next_level or _next_in_table(replace(trials, step=count.step), count),
        verification=_verification(in_phase(series, "verification"), target),
    )


def _next_in_table(trials: Trials, count: Counted) -> NextLevel:
    rule = trials.course
    if not trials.stress:
        return NextLevel(None, "there is no specimen to step from")
    if not trials.step:
        return NextLevel(None, spelt("the levels show no even step. Give one with ⟦step⟧"))
    if not rule.even and not working_step(trials, trials.step):
        return NextLevel(None, f"the tests are too many or too far apart for the {rule.title}")
    meant = None if rule.retests else count.last_level
    if count.part:
        own = [(trials.stress[each], trials.failed[each], trials.levels[each]) for each in count.part]
        stress, failed, levels = zip(*own, strict=True)
        trials = Trials(stress=stress, failed=failed, levels=levels, step=trials.step)
    level = rule.next_level(trials, trials.levels[-1] or meant or trials.stress[-1])
    reason = rule.reason("the last specimen", trials.failed[-1]) if level else "a step down would reach zero"
    return NextLevel(level, reason)


def _verification(tests: Sequence[Observation], target: Target) -> Verification | None:
    if not tests:
        return None
    n, failures, survives = len(tests), sum(each.failed for each in tests), target.reliability
    return Verification(
        specimens=n,
        failures=failures,
        stress=min(each.stress or 0 for each in tests) or None,
        cycles=min(each.cycles or 0 for each in tests),
        chance=float(bdtrc(failures - 1, n, 1 - survives)),
        shown=(1 - target.confidence) ** (1 / n),
        needed=math.ceil(math.log1p(-target.confidence) / math.log(survives)),
    )
