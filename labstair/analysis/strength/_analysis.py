"""The analysis of the fatigue strength, computed once for every face."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from msgspec import structs
from scipy.special import bdtrc

from labstair.analysis import (
    Observation,
    SeriesData,
    StrengthOptions,
    count_notices,
    in_phase,
)
from labstair.analysis.strength._answer import Design, Measured, design, measured, too_few
from labstair.analysis.strength._assumption import against_other_assumptions, mixed_origins
from labstair.analysis.strength._basis import Basis, Verification
from labstair.analysis.strength._forecast import Forecast, Gains, forecast, gains
from labstair.analysis.strength._last_specimens import last_specimens_notice
from labstair.analysis.strength._requirement import Requirement, requirement
from labstair.analysis.strength._selection import lives_in, trials_of
from labstair.analysis.strength._validity import dixon_mood_notices, station_notices
from labstair.base import (
    Code,
    FieldError,
    Hint,
    Notice,
    Setting,
    Text,
    _,
    gravest_first,
    no_effect,
    printable,
    sentences,
)
from labstair.campaign import NextLevel
from labstair.plan import Loaded, Target, unlike_earlier
from labstair.stats.strength import (
    CALIBRATED,
    Counted,
    Earlier,
    Trials,
    count_specimens,
    level_after,
    working_step,
)

_OF_THE_ASSUMPTION = (
    *(Code.STD_ABOVE_RANGE, Code.STD_BELOW_RANGE, Code.NARROW_RANGE, Code.LIVES_SCATTER_MORE, Code.NO_LIVES),
    *(Code.MIXED_ORIGINS, Code.UNLIKE_CONDITIONS, Code.EARLIER_SERIES_DISAGREE, Code.EARLIER_SERIES_WIDEN),
)
RELIABILITIES = (0.90, 0.95, 0.977, 0.99, 0.999)


@dataclass(frozen=True, kw_only=True)
class StrengthAnalysis(Basis):
    """The result of a test of strength. Most of it is worked out when first asked for, `forecast` in up to seconds."""

    design_strength: dict[float, float | None]  # estimates, by reliability

    @cached_property
    def measured(self) -> Measured | None:
        return measured(self)

    @cached_property
    def design(self) -> Design:
        return design(self)

    @property
    def assured(self) -> float | None:
        """The calibrated bound, once the tests can carry a design figure."""
        return self.bound.stress if self.design.stress or not too_few(self.trials, CALIBRATED) else None

    @property
    def borne_out(self) -> float | None:
        """The assured strength; or that for a wider range, if the results speak against its assumption."""
        if self.assured and self.bound.outside == "above":
            return self.bound.wider.stress if self.bound.wider else None
        return self.assured

    @property
    def above_design(self) -> Text:
        """Why the assured strength is above the design strength; empty if it is not."""
        if not (self.assured and self.design.stress and self.assured > self.design.stress):
            return ""
        return _(
            "The assured strength is above the design strength, because it rests on what is assumed of the standard "
            "deviation, and {method} on these few outcomes alone.",
            method=str(self.design.evaluation.title),  # a proper name
        )

    @cached_property
    def requirement(self) -> Requirement | None:
        return requirement(self, self.borne_out)

    @cached_property
    def forecast(self) -> Forecast:
        return forecast(self, self.requirement)

    @cached_property
    def last_specimens(self) -> Notice | None:
        """What to do with a campaign's last specimens, if its evaluation may otherwise end invalid."""
        return last_specimens_notice(self, self.design)

    @cached_property
    def gains(self) -> Gains | None:
        return gains(self) if self.assured else None

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """What to know before using the figures, the gravest first."""
        found = self.series.cautions
        if self.verification and self.verification.failures:
            failed = _("A verification specimen failed. Read the verification before using any figure here.")
            found.add(Code.VERIFICATION_FAILED, failed)
        if self.finite_life:
            found.add(
                Code.FINITE_LIFE, _("These are finite-life levels, and no staircase. Their result is an S-N curve.")
            )
        found += [*count_notices(self.series), *station_notices(self.trials, self.scaled)]
        found += dixon_mood_notices(self.trials, self.count, self.tests)
        if any(self.design_strength.values()) and None in self.design_strength.values():
            left_out = _("An estimate of zero or less is left out: the standard deviation is too large for it.")
            found.add(Code.NOT_ABOVE_ZERO, left_out)
        if not self.design.stress:
            found.add(Code.NO_DESIGN_STRENGTH, sentences(_("There is no design strength."), self.design.reason))
        found += [*self.bound.notices, *self._of_the_assured_strength(), *self.limits.notices]
        if self.next_level.stress is None:
            found.add(Code.NO_NEXT_LEVEL, sentences(_("There is no next level."), self.next_level.reason))
        return tuple(gravest_first(found))

    @property
    def against_the_assumption(self) -> list[Notice]:
        """The notices that bear on what the assured strength assumes, for any result that uses that figure."""
        found = [*self.bound.notices, *self._of_the_assured_strength()]
        return gravest_first(each for each in found if each.code in _OF_THE_ASSUMPTION)

    def _of_the_assured_strength(self) -> Iterator[Notice]:
        series = self.series
        yield from mixed_origins(series)
        own = Loaded(series.loading, series.stress_ratio, series.mean_stress, series.unit)
        yield from unlike_earlier(self.target.like, own)
        if self.assured and self.scaled:
            yield from against_other_assumptions(self.trials, self.scaled, self.target, self.assured, series.unit)
        if self.above_design:
            yield Notice(Code.ABOVE_DESIGN_STRENGTH, self.above_design)
        if self.requirement:
            yield from self.requirement.notices


def analyse_strength(
    series: SeriesData, options: StrengthOptions = StrengthOptions(), earlier: tuple[Earlier, ...] | None = None
) -> StrengthAnalysis:
    """Analyse the fatigue strength. `earlier` series take the place of those that a campaign's plan names."""
    target = options.over(series.target)
    if earlier is not None:
        target = structs.replace(target, like=earlier)
    trials = trials_of(series, options.step or series.step, target)
    for each in earlier or ():
        if (each.name, each.stress, each.failed) == (printable(series.name), trials.stress, trials.failed):
            raise FieldError(
                "like", _("{name} is the series that is analysed, and would count twice. Leave it out.", name=each.name)
            )
    if options.count_all and (trials.retested or not trials.course.even):
        series = series.noting(no_effect(["count_all"], _("This rule leaves no first specimens out.")))
    if options.batch_difference is not None and not target.like:
        series = series.noting(no_effect(["batch_difference"], _("No earlier series is named.")))
    count = count_specimens(trials, options.count_all)
    trials = replace(trials, lives=lives_in(series, count))
    return StrengthAnalysis(
        series=series,
        target=target,
        trials=trials,
        count=count,
        design_strength=_estimates(trials, count, sorted({*RELIABILITIES, target.reliability})),
        next_level=series.next_level or _next_in_table(replace(trials, step=count.step), count),
        verification=_verification(in_phase(series, "verification"), target),
    )


def _estimates(trials: Trials, count: Counted, reliabilities: Sequence[float]) -> dict[float, float | None]:
    """The strength for each reliability: by Dixon-Mood, or under the adaptive rule the best estimate."""
    if estimate := count.estimate:
        return {each: strength if (strength := estimate.strength(each)) > 0 else None for each in reliabilities}
    if not trials.course.even and (step := working_step(trials, trials.step)):
        return dict(zip(reliabilities, map(trials.scaled(step).best_estimate, reliabilities), strict=True))
    return dict.fromkeys(reliabilities)


def _next_in_table(trials: Trials, count: Counted) -> NextLevel:
    rule = trials.course
    if not trials.stress:
        return NextLevel(None, _("There is no specimen to step from."))
    if not trials.step:
        return NextLevel(None, sentences(_("The levels show no even step."), Hint(_("Give one."), Setting("step"))))
    if not rule.even and not working_step(trials, trials.step):
        return NextLevel(None, _("The tests are too many or too far apart for the adaptive rule."))
    meant = None if rule.retests else count.last_level
    if count.part:
        own = [(trials.stress[each], trials.failed[each], trials.levels[each]) for each in count.part]
        stress, failed, levels = zip(*own, strict=True)
        trials = Trials(stress=stress, failed=failed, levels=levels, step=trials.step)
    if level := level_after(trials, trials.levels[-1] or meant or trials.stress[-1]):
        return NextLevel(level, rule.reason_in_a_table(trials.failed[-1]))
    return NextLevel(None, _("A step down would reach zero."))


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
