"""The assured strength: the calibrated lower bound, with what it rests on and what speaks against it."""

from dataclasses import dataclass
from typing import Literal

from labstair.base import Code, Hint, Message, Notice, NoticeList, Setting, Text, _, figure, listed, percent, sentences
from labstair.plan import Target
from labstair.stats import strength as stats

_FAR_TAIL = 0.99


@dataclass(frozen=True, kw_only=True)
class Bound:
    pieces: int = 0
    mean: float | None = None  # the best estimate of the mean strength
    best: float | None = None  # and of the stress survived with the reliability
    stress: float | None = None
    rule: stats.Rule | None = None  # whose threshold it has
    scaled: stats.Scaled | None = None
    outside: Literal["above", "below", ""] = ""  # where the data put the standard deviation, against what is assumed
    missing: Text = ""  # why there is no bound
    notices: tuple[Notice, ...] = ()

    @property
    def gap(self) -> float | None:
        """The gap from the best estimate down to the bound, in % of the estimate."""
        return 100 * (1 - self.stress / self.best) if self.best and self.stress else None


def bound_of(trials: stats.Trials, step: stats.Step | None, target: Target) -> Bound:
    pieces, working = trials.in_stress.pieces, stats.working_step(trials, step)
    if all(trials.failed) or not working:
        obstacle = _obstacle(trials, step)
        return Bound(pieces=pieces, missing=obstacle, notices=(Notice(Code.NO_BOUND, obstacle),))
    found = stats.assured(trials, working, target.reliability, target.confidence)
    scaled = found.scaled
    best = scaled.best_estimate(target.reliability)
    notices = NoticeList()
    if not best and any(trials.failed):
        notices.add(
            Code.NO_BEST_ESTIMATE, _("There is no best estimate: at this reliability it would be zero or less.")
        )
    elif not best:
        notices.add(Code.NO_BEST_ESTIMATE, _("There is no best estimate until a specimen has failed."))
    missing = "" if found.stress else _why_not_above_zero(scaled)
    if missing:
        notices.add(Code.NO_BOUND, missing)
    if found.outside:
        notices.append(_above_the_range(scaled.known) if found.outside == "above" else _below_the_range(scaled.known))
    if found.stress and not found.rule and not target.like:
        notices.add(
            Code.ANY_RULE, _("Fewer than two specimens have failed, so the bound is the one that holds for any rule.")
        )
    if found.stress and target.reliability >= _FAR_TAIL:
        notices.add(
            Code.FAR_TAIL,
            _(
                "At {reliability} the bound rests on the normal curve's far tail, which these specimens cannot check. "
                "A longer tail, such as a Weibull's, can make it too high.",
                reliability=percent(target.reliability),
            ),
        )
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
        outside=found.outside,
        missing=missing,
        notices=(*notices, *family_notices(scaled)),
    )


def _why_not_above_zero(scaled: stats.Scaled) -> Message:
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
    if not step:
        guess = Hint(
            _("Give your guess at it as the step, or give its range."), Setting("step"), Setting("scatter", "3-5%")
        )
        return sentences(_("There is no calibrated bound without an assumed standard deviation."), guess)
    too_wide = _("There is no calibrated bound: the levels span more than {most:,} steps.", most=stats.WIDEST_SPAN)
    return sentences(too_wide, Hint(_("Check the step and its unit."), Setting("step")))


def _above_the_range(known: stats.Known) -> Notice:
    top = known.scatter[1]
    if known.like:
        above = _(
            "The results point to a standard deviation above that of the earlier series, where the bound does not hold."
        )
        return Notice(Code.STD_ABOVE_RANGE, above, Hint(_("Check that they are of like material.")))
    if known.percent:
        above = _(
            "The results point to a standard deviation above {top} % of the mean, where the bound does not hold.",
            top=figure(top),
        )
        wider = f"{figure(min(30, 2 * top))}%"
    else:
        above = _(
            "The results point to a standard deviation above {top} steps, where the bound does not hold.",
            top=figure(top),
        )
        wider = figure(min(10, 2 * top))
    return Notice(Code.STD_ABOVE_RANGE, above, Hint(_("Widen its assumed range."), Setting("scatter", wider)))


def _below_the_range(known: stats.Known) -> Notice:
    bottom = figure(known.scatter[0])
    if known.like:
        below = _("The results point to a standard deviation below that of the earlier series.")
    elif known.percent:
        below = _("The results point to a standard deviation below {bottom} % of the mean.", bottom=bottom)
    else:
        below = _("The results point to a standard deviation below {bottom} steps.", bottom=bottom)
    return Notice(Code.STD_BELOW_RANGE, sentences(below, _("The bound is then likely to be needlessly low.")))


def family_notices(scaled: stats.Scaled) -> list[Notice]:
    like, family, found = scaled.known.like, scaled.family, NoticeList()
    if family and family.odd:
        least, most = (like[each].name for each in family.odd)
        disagree = _("The earlier series disagree: {most} scatters far more than {least}.", most=most, least=least)
        advice = Hint(
            _("Leave out any that is not of like material, or allow more difference between batches."),
            Setting("batch_difference"),
        )
        found.add(Code.EARLIER_SERIES_DISAGREE, disagree, advice)
    if mute := [each.name for each in like if not each.informs]:
        found.add(
            Code.EARLIER_SERIES_UNUSED,
            _("With only one outcome, these say nothing of the scatter: {names}.", names=listed(mute)),
        )
    return found
