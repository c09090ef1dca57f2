"""Compare plans before any specimen is cut, by simulating their campaigns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from msgspec import structs

from labstair.analysis import MOST_PLANS, PLANNER_OPTIONS, SeriesData
from labstair.analysis.strength._assumption import family_notices
from labstair.analysis.strength._planned_lives import after_breaking, bounds_with_lives
from labstair.base import (
    Code,
    FieldError,
    Notice,
    NoticeList,
    Text,
    _,
    figure,
    listed,
    ngettext,
    percent,
    read_fields,
    sentences,
    significant,
)
from labstair.plan import (
    FAILURE_FRACTION,
    FINITE_FRACTION,
    SCATTER_ENDS,
    Target,
    make_target,
    target_values,
    too_narrow,
)
from labstair.stats.strength import (
    RULES,
    SIGMAS,
    Claim,
    Earlier,
    Floats,
    Rule,
    Step,
    Trials,
    Week,
    calibrate,
    customary,
    informed_bounds,
    lower_bounds,
    on_stations,
    posterior,
    typical_sigma,
)

_MEAN_DOUBT = 3.0  # how far the true mean may lie from the guess, in guessed standard deviations
_BATCH = 5000
_WITH_LIVES = 400  # campaigns of each plan, where lives are only compared


@dataclass(frozen=True, kw_only=True)
class Yield:
    """What a plan's bound is worth, and what it costs."""

    gap: float | None  # the median, in %; None if most campaigns give no bound
    coverage: float  # how often the bound is not too high
    days: float  # of all machines together
    calendar_days: float


@dataclass(frozen=True)
class Candidate:
    rule: Rule
    start: float
    step: float
    specimens: int
    scatter: tuple[float, float]  # in this plan's steps; in stress it is the same for all
    stations: int = 1


@dataclass(frozen=True, kw_only=True)
class Study:
    mean: float
    std: float
    runout: int
    frequency: float
    target: Target  # its scatter is in guessed standard deviations
    plans: tuple[Candidate, ...]
    week: Week
    campaigns: int
    seed: int


@dataclass(frozen=True, kw_only=True)
class Outlook(Yield):
    plan: Candidate
    error: float  # root mean square, of the best estimate of the design strength
    iso_coverage: float | None  # of the campaigns that give an ISO 12107 limit
    invalid: float | None  # how often Dixon-Mood is missing or has D below 0.3
    with_lives: Yield | None  # if the run-outs were broken, and gave the scatter; None under a rule that leaves none


@dataclass(frozen=True)
class PlanComparison:
    study: Study
    outlooks: Sequence[Outlook]
    series = SeriesData(simulated=True, unit="MPa")

    @property
    def nearest(self) -> Outlook:
        """The quickest plan that reaches the wanted precision, or else the one that comes nearest."""
        return min(self.outlooks, key=self._rank)

    def _rank(self, found: Yield) -> tuple[float, float]:
        wanted, several = self.study.target.precision, any(each.stations > 1 for each in self.study.plans)
        return max(100 if found.gap is None else found.gap, wanted), found.calendar_days if several else found.days

    @property
    def better_with_lives(self) -> Outlook | None:
        """The best plan if the run-outs gave the scatter, where that beats the best plan as it stands."""
        ranks = [(self._rank(each.with_lives), place) for place, each in enumerate(self.outlooks) if each.with_lives]
        rank, place = min(ranks, default=(self._rank(self.nearest), 0))
        return self.outlooks[place] if rank < self._rank(self.nearest) else None

    @property
    def recommended(self) -> Outlook | None:
        return None if self.nearest.gap is None else self.nearest

    @property
    def shortfall(self) -> Text:
        """Why no plan is good enough; empty if one is."""
        gap, wanted = self.nearest.gap, self.study.target.precision
        if gap is None:
            return _(
                "None of these plans usually gives a bound above zero. Compare more specimens, or a lower reliability."
            )
        if gap > wanted:
            return _(
                "None of these plans reaches the wanted gap of {wanted} %; this comes nearest.", wanted=figure(wanted)
            )
        return ""

    @property
    def notices(self) -> tuple[Notice, ...]:
        found = NoticeList([Notice(Code.SIMULATED, assumptions(self.study))])
        known = Trials(stress=(), failed=(), start=self.study.mean, known=self.study.target.known)
        found += family_notices(known.scaled(Step(self.study.std)))
        found += too_narrow(self.study.target, self.study.std / self.study.mean)
        if self.shortfall:
            found.add(Code.PRECISION_OUT_OF_REACH, self.shortfall)
        if any(None in (each.gap, each.iso_coverage, each.invalid) for each in self.outlooks):
            text = _("A figure is missing where the rule has no such figure, or the specimens are too few for it.")
            found.add(Code.METHOD_MISSING, text)
        return tuple(found)


def make_study(values: Mapping[str, object], like: tuple[Earlier, ...] | None = None) -> Study:
    """The plans to compare, from the PLANNER_OPTIONS, of which only `mean` is needed."""
    given, mean = read_fields(PLANNER_OPTIONS, values), PLANNER_OPTIONS[0].of(values)
    target = make_target(values, like=like)
    guess = Trials(stress=(), failed=(), start=mean, known=target.known).scaled(Step(mean / 20))
    std = given["std"] or significant(guess.step.size * (1 if guess.prior is None else typical_sigma(guess.prior)), 2)
    if not significant(mean / 1e4, 2) <= std <= mean / 4:
        raise FieldError(
            "std", _("A standard deviation of {std} is not 0.01 to 25 % of the mean. Check both.", std=figure(std))
        )
    if max(given["steps"] or [0]) > mean / 3:
        raise FieldError("steps", _("A step is over a third of the mean. Check both."))
    plans = {
        replace(_candidate(rule, mean, std, step, count, target), stations=stations): None
        for rule in _rules(given["rules"], target)
        for step in given["steps"] or [significant(std * each, 3) for each in rule.usual_steps] or [std]
        for count in sorted(given["specimens"] or rule.usual_specimens)
        for stations in sorted(given["stations"])
    }
    if len(plans) > MOST_PLANS:
        raise FieldError(
            "specimens", _("That makes {count} plans. Compare at most {most}.", count=len(plans), most=MOST_PLANS)
        )
    rest = {key: given[key] for key in ("runout", "frequency", "campaigns", "seed")}
    return Study(
        mean=mean, std=std, target=target, plans=tuple(plans), week=Week(given["hours"], given["days"]), **rest
    )


def _rules(named: Sequence[str] | None, target: Target) -> list[Rule]:
    """The rules to compare. Lives need run-outs, which a rule that breaks every piece does not leave."""
    rules = [RULES[name] for name in named or RULES]
    fit = [each for each in rules if not (target.scatter_from_lives and each.retests)]
    if named and fit != rules:
        raise FieldError("rules", _("One of these rules leaves no run-outs to break for their lives. Leave it out."))
    return fit


def _in_stress(target: Target, mean: float, std: float) -> list[float]:
    """The assumed range of the standard deviation."""
    return [end * (mean / 100 if target.scatter_in_percent else std) for end in target.scatter]


def assumptions(study: Study) -> Text:
    """What the simulated campaigns assume."""
    target = study.target
    low, high = (figure(end, 3) for end in _in_stress(target, study.mean, study.std))
    if target.like:
        scatter = _("Its standard deviation is as in {names}.", names=listed(each.name for each in target.like))
    else:
        scatter = _("Its standard deviation is {low} to {high} MPa.", low=low, high=high)
    return sentences(
        _(
            "SIMULATED: {campaigns:,} campaigns a plan, for {reliability} reliability and {confidence} confidence.",
            campaigns=study.campaigns,
            reliability=percent(target.reliability),
            confidence=percent(target.confidence),
        ),
        _(
            "The strength is normal, with a mean within {doubt} MPa of {mean}.",
            doubt=figure(_MEAN_DOUBT * study.std, 3),
            mean=figure(study.mean),
        ),
        scatter,
        _(
            "A run-out is {runout:,} cycles at {frequency} Hz, and a failure takes {fraction} of that.",
            runout=study.runout,
            frequency=figure(study.frequency),
            fraction=percent(FAILURE_FRACTION),
        ),
        _(
            "A re-tested piece is taken to be undamaged, and breaking a run-out takes {fraction} of its count.",
            fraction=percent(FINITE_FRACTION),
        ),
        ngettext(
            "Specimens are mounted on {count} day a week, for {hours} hours.",
            "Specimens are mounted on {count} days a week, for {hours} hours.",
            study.week.days,
            hours=figure(study.week.hours),
        ),
    )


def plan_values(study: Study, plan: Candidate) -> dict[str, str]:
    """The keys of a campaign's plan that follows this one."""
    course = {"start": figure(plan.start, 9), "step": figure(plan.step, 9), "specimens": str(plan.specimens)}
    course |= {"stations": str(plan.stations)} if plan.stations > 1 else {}
    target = _target_of(study, plan)
    unused = {"evaluation", "require"} | (set() if target.like else {"batch_difference"})
    return {"rule": plan.rule.name} | course | {k: text for k, text in target_values(target).items() if k not in unused}


def _target_of(study: Study, plan: Candidate) -> Target:
    as_given = study.target.scatter_in_percent or not study.target.assumes_a_range
    return study.target if as_given else structs.replace(study.target, scatter=plan.scatter)


def _candidate(rule: Rule, mean: float, std: float, step: float, specimens: int, target: Target) -> Candidate:
    low, high = (significant(end / step, 3) for end in _in_stress(target, mean, std))
    if low < SCATTER_ENDS.least or high > SCATTER_ENDS.most:
        raise FieldError(
            "steps",
            _(
                "With a step of {step} the standard deviation is {low} to {high} steps, and must be within {least} to "
                "{most}. Use a step nearer to it.",
                step=figure(step),
                low=figure(low),
                high=figure(high),
                least=figure(SCATTER_ENDS.least),
                most=figure(SCATTER_ENDS.most),
            ),
        )
    return Candidate(rule, significant(mean + rule.start_offset * step, 9), step, specimens, (low, high))


def outlooks(study: Study) -> Iterator[Outlook]:
    """An outlook for each plan, as it is ready. All meet the same materials and the same pieces."""
    return (_outlook(study, plan) for plan in study.plans)


def _outlook(study: Study, plan: Candidate) -> Outlook:
    target, rule = study.target, plan.rule
    batches = [_simulated(study, plan, first) for first in range(0, study.campaigns, _BATCH)]
    truth, best, iso, valid = (
        np.concatenate([getattr(each, key) for each in batches]) for key in ("truth", "best", "iso", "valid")
    )
    with_lives = (
        None if rule.retests else _yield(plan, [each.with_lives for each in batches if each.with_lives], truth, best)
    )
    own = (
        with_lives
        if with_lives and target.scatter_from_lives
        else _yield(plan, [e.plain for e in batches], truth, best)
    )
    has_iso = np.isfinite(iso)
    return Outlook(
        **vars(own),
        plan=plan,
        error=float(np.sqrt(np.mean((best - truth) ** 2))) * plan.step,
        iso_coverage=float(np.mean((iso <= truth)[has_iso])) if has_iso.any() else None,
        invalid=1 - float(valid.mean()) if rule.even else None,
        with_lives=with_lives,
    )


class _Results(NamedTuple):
    """For each simulated campaign: its bound in steps, its machine days, and the day that it ends on."""

    bounds: Floats
    days: Floats
    ends: Floats


class _Batch(NamedTuple):
    truth: Floats
    best: Floats
    iso: Floats
    valid: Floats
    plain: _Results
    with_lives: _Results | None  # of its first campaigns


def _yield(plan: Candidate, batches: Sequence[_Results], truth: Floats, best: Floats) -> Yield:
    bound, days, ends = np.hstack(batches)
    truth, best = truth[: len(bound)], best[: len(bound)]
    zero, gaps = -plan.start / plan.step, np.full(len(bound), 100.0)
    np.divide(100 * np.maximum(best - bound, 0), best - zero, out=gaps, where=(bound > zero) & (best > zero))
    return Yield(
        gap=gap if (gap := float(np.median(gaps))) < 100 else None,
        coverage=1 - float(np.mean(bound > truth)),
        days=float(days.mean()),
        calendar_days=float(ends.mean()),
    )


def _simulated(study: Study, plan: Candidate, first: int) -> _Batch:
    """The batch of campaigns that begins with that one."""
    target, rule, step = study.target, plan.rule, plan.step
    claim = Claim(target.reliability, target.confidence, plan.scatter)
    prior = Trials(stress=(), failed=(), start=study.mean, known=_target_of(study, plan).known).scaled(Step(step)).prior
    family = prior if target.like else None
    runout = study.runout / study.frequency / 86_400
    durations = (FAILURE_FRACTION * runout, runout)

    random, size = np.random.default_rng([study.seed, first]), min(_BATCH, study.campaigns - first)
    low, high = np.log(_in_stress(target, study.mean, study.std))
    sigma = np.exp(random.uniform(low, high, size)) / step
    if family is not None:
        sigma = random.choice(SIGMAS, size, p=(chances := np.exp(family - family.max())) / chances.sum())
    mean = (study.mean - plan.start + random.uniform(-_MEAN_DOUBT, _MEAN_DOUBT, size) * study.std) / step
    deviates = random.standard_normal((plan.specimens, size))
    strengths = (mean + sigma * deviates).T
    data, ends = on_stations(rule, strengths, plan.stations, durations, study.week, target.reliability, prior)

    runouts = rule.runouts(data if plan.stations == 1 or not rule.retests else rule.simulate(strengths, 0.5))
    days = np.isfinite(data.high).sum(axis=1) * durations[0] + runouts * durations[1]
    iso = valid = np.full(size, np.nan)
    if rule.even:
        usual = customary(rule, data, plan.stations)
        iso, valid = usual.iso_12107(target.reliability, target.confidence), usual.valid.astype(float)
    if family is not None:
        bounds = informed_bounds(data, family, target.reliability, target.confidence)
    else:
        bounds = lower_bounds(data, claim, calibrate(rule, plan.specimens, claim, target.reliability))

    with_lives = None
    if not rule.retests and (target.scatter_from_lives or not first):
        some = slice(size if target.scatter_from_lives else _WITH_LIVES)
        own, per_step, takes = data.rows(some), 1 / (plan.start / step + mean[some]), FINITE_FRACTION * runout
        with_lives = _Results(
            bounds_with_lives(own, deviates.T[some], sigma[some] * per_step, per_step, family, target, random),
            days[some] + takes * np.isinf(own.high).sum(axis=1),
            after_breaking(own, ends[some], plan.stations, takes, study.week),
        )
    best = posterior(data, prior).quantile(target.reliability)
    return _Batch(mean - claim.z * sigma, best, iso, valid, _Results(bounds, days, ends), with_lives)
