"""The assured strength: the calibrated lower bound, with what it rests on and what speaks against it."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Protocol

from labstair.analysis.strength._assumption import family_notices, no_lives, outside_notice
from labstair.base import Code, Hint, Notice, NoticeList, Setting, Text, _, ngettext, percent, sentences
from labstair.plan import LIVES, PERCENT_ENDS, SCATTER_ENDS, ScatterRange, Target, too_narrow
from labstair.stats import strength as stats

_FAR_TAIL = 0.99


class Shown(Protocol):
    """A mean and a standard deviation that were measured."""

    @property
    def mean(self) -> float: ...
    @property
    def std(self) -> float: ...


@dataclass(frozen=True)
class Wider:
    """The bound for a wider range than was assumed, where the results point beyond the assumption."""

    scatter: ScatterRange
    scaled: stats.Scaled
    stress: float | None


@dataclass(frozen=True, kw_only=True)
class Bound:
    pieces: int = 0
    mean: float | None = None  # the best estimate of the mean strength
    best: float | None = None  # and of the stress survived with the reliability
    stress: float | None = None
    rule: stats.Rule | None = None  # whose threshold it has
    scaled: stats.Scaled | None = None
    outside: Literal["above", "below", ""] = ""  # where the data put the standard deviation, against what is assumed
    wider: Wider | None = None
    missing: Text = ""  # why there is no bound
    notices: tuple[Notice, ...] = ()

    @property
    def gap(self) -> float | None:
        """The gap from the best estimate down to the bound, in % of the estimate."""
        return 100 * (1 - self.stress / self.best) if self.best and self.stress else None


def shown_by(estimate: stats.DixonMood | None) -> Shown | None:
    """Dixon-Mood's estimate, if its standard deviation comes from the material."""
    return estimate if estimate and estimate.valid else None


def bound_of(trials: stats.Trials, step: stats.Step | None, target: Target, shown: Shown | None) -> Bound:
    """The bound, with its doubts. `shown` is what the same tests measured without any assumption."""
    pieces, working = trials.in_stress.pieces, stats.working_step(trials, step)
    if all(trials.failed) or not working:
        obstacle = _obstacle(trials, step)
        return Bound(pieces=pieces, missing=obstacle, notices=(Notice(Code.NO_BOUND, obstacle),))
    found = stats.assured(trials, working, target.reliability, target.confidence)
    scaled = found.scaled
    best = scaled.best_estimate(target.reliability)
    notices = NoticeList(_no_best_estimate(trials) if not best else ())
    missing = "" if found.stress else _why_missing(scaled)
    if missing:
        notices.add(Code.NO_BOUND, missing)

    exceeding = shown if shown and target.assumes_a_range and _exceeds_the_range(shown, scaled) else None
    outside = "above" if exceeding else found.outside
    wider = _wider(trials, found, target, shown) if outside == "above" and found.stress else None
    if outside:
        variation = exceeding.std / exceeding.mean if exceeding else None
        notices.append(outside_notice(scaled, outside, variation, wider.scatter.typed if wider else None))
    if found.stress:
        notices += _limits_of_the_figure(found, target)
    if trials.retested:
        notices.add(
            Code.RETESTED,
            _("Re-tested pieces are taken to be neither damaged nor strengthened by their earlier run-outs."),
        )
    return Bound(
        pieces=pieces,
        mean=scaled.best_estimate(0.5),
        best=best,
        stress=found.stress,
        rule=found.rule,
        scaled=scaled,
        outside=outside,
        wider=wider,
        missing=missing,
        notices=(*notices, *family_notices(scaled)),
    )


def _no_best_estimate(trials: stats.Trials) -> list[Notice]:
    if any(trials.failed):
        why = _("There is no best estimate: at this reliability it would be zero or less.")
    else:
        why = _("There is no best estimate until a specimen has failed.")
    return [Notice(Code.NO_BEST_ESTIMATE, why)]


def _limits_of_the_figure(found: stats.Assured, target: Target) -> NoticeList:
    notices = NoticeList(too_narrow(target, found.scaled.per_step))
    if target.scatter_from_lives and not found.scaled.lives:
        notices.add(Code.NO_LIVES, sentences(_("The scatter comes from the earlier series alone."), no_lives()))
    if found.scaled.lives and not found.scaled.lives.slope_is_clear:
        notices.add(
            Code.SLOPE_UNCLEAR,
            _("The slope of the lives is unclear, so they say little of the standard deviation."),
            Hint(_("Test at levels further apart.")),
        )
    if not found.rule and not found.scaled.informed:
        notices.add(
            Code.ANY_RULE, _("Fewer than two specimens have failed, so the bound is the one that holds for any rule.")
        )
    if target.reliability >= _FAR_TAIL:
        notices.add(
            Code.FAR_TAIL,
            _(
                "At {reliability} the bound rests on the normal curve's far tail, which these specimens cannot check. "
                "A longer tail, such as a Weibull's, can make it too high.",
                reliability=percent(target.reliability),
            ),
        )
    return notices


def _in_the_range_s_unit(shown: Shown, scaled: stats.Scaled, in_percent: bool) -> float:
    """A measured standard deviation, in % of the mean or in steps."""
    variation = shown.std / shown.mean
    return 100 * variation if in_percent else variation / scaled.step.fraction(shown.mean)


def _exceeds_the_range(shown: Shown, scaled: stats.Scaled) -> bool:
    return _in_the_range_s_unit(shown, scaled, scaled.known.percent) > scaled.known.scatter[1]


def _wider(trials: stats.Trials, found: stats.Assured, target: Target, shown: Shown | None) -> Wider | None:
    """The bound for a range whose top is doubled until it takes in what was measured. None if none can be wider."""
    scaled, known = found.scaled, found.scaled.known
    in_percent = known.percent or scaled.informed
    low, assumed = known.scatter
    if scaled.informed:
        assumed = math.ceil(100 * scaled.sigma * scaled.per_step)
        low = assumed / 2
    top = 2 * assumed
    while shown and top < _in_the_range_s_unit(shown, scaled, in_percent):
        top *= 2
    top = min(top, (PERCENT_ENDS if in_percent else SCATTER_ENDS).most)
    if top <= assumed:
        return None
    ranged = replace(trials, known=stats.Known((low, top), in_percent))
    then = stats.assured(ranged, scaled.step, target.reliability, target.confidence)
    stress = then.stress and min(then.stress, found.stress or math.inf)
    return Wider(ScatterRange((low, top), in_percent), then.scaled, stress)


def _why_missing(scaled: stats.Scaled) -> Text:
    if scaled.known.from_lives and not scaled.informed:
        return no_lives()
    if not scaled.data.mixed[0]:
        return _("There is no lower bound until a specimen has failed.")
    return _("There is no lower bound above zero: the specimens are too few for the assumed standard deviation.")


def _obstacle(trials: stats.Trials, step: stats.Step | None) -> Text:
    """Why no bound can be worked out at all."""
    if all(trials.failed):
        return _("There is no calibrated bound until a specimen has run out.")
    if len(trials.stress) > stats.MOST_PIECES:
        return _(
            "There is no calibrated bound for more than {most} tests. With so many, use the likelihood interval.",
            most=stats.MOST_PIECES,
        )
    if step:
        too_wide = _("There is no calibrated bound: the levels span more than {most:,} steps.", most=stats.WIDEST_SPAN)
        return sentences(too_wide, Hint(_("Check the step and its unit."), Setting("step")))
    if trials.lives:
        count = trials.lives.count
        offer = ngettext("Take it from the {count} finite life.", "Take it from the {count} finite lives.", count)
        way = Hint(offer, Setting("scatter", LIVES))
    else:
        guess = _("Give your guess at it as the step, or give its range.")
        way = Hint(guess, Setting("step"), Setting("scatter", "5-10%"))
    return sentences(_("There is no calibrated bound without an assumed standard deviation."), way)
