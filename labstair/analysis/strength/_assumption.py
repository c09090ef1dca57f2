"""What speaks against the assumption that the assured strength rests on."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from labstair.analysis import SeriesData
from labstair.base import (
    Code,
    Hint,
    Notice,
    NoticeList,
    Setting,
    Text,
    _,
    figure,
    joined,
    labelled,
    listed,
    percent,
    sentences,
    strength_text,
)
from labstair.campaign import events
from labstair.plan import LIVES, Target
from labstair.stats import strength as stats

WORTH = 1.005  # figures that differ by a smaller factor are not told apart


def no_lives() -> Text:
    """Why lives give no standard deviation."""
    return sentences(
        _(
            "The standard deviation is to come from lives. That takes {fewest} or more, at two levels or more, and "
            "they must fall as the stress rises. A level counts only if it is above every run-out.",
            fewest=stats.FEWEST_LIVES,
        ),
        Hint(_("Until then, a range can be assumed."), Setting("scatter", "5-10%")),
    )


def outside_notice(scaled: stats.Scaled, side: str, measured: float | None, wider: str | None) -> Notice:
    """That the results point to that side of what is assumed. `measured` is a CV above it, `wider` a range to try."""
    if side == "below":
        return _below(scaled)
    known, top = scaled.known, figure(scaled.known.scatter[1])
    advice = [Hint(_("Widen its assumed range."), Setting("scatter", wider))] if wider else []
    if measured:
        above = _(
            "The measured standard deviation, {variation} of the mean, is above the assumed range, where the bound "
            "does not hold.",
            variation=percent(measured, 2),
        )
    elif scaled.lives:
        above = _(
            "The outcomes contradict the lives: they point to a larger standard deviation, where the bound does not "
            "hold."
        )
        advice = [Hint(_("Assume a range instead."), Setting("scatter", wider))] if wider else []
    elif known.like:
        above = _(
            "The results point to a standard deviation above that of the earlier series, where the bound does not hold."
        )
        advice = [Hint(_("Check that they are of like material."))]
    elif known.percent:
        above = _(
            "The results point to a standard deviation above {top} % of the mean, where the bound does not hold.",
            top=top,
        )
    else:
        above = _(
            "The results point to a standard deviation above {top} steps, where the bound does not hold.", top=top
        )
    return Notice(Code.STD_ABOVE_RANGE, above, *advice)


def _below(scaled: stats.Scaled) -> Notice:
    known, bottom = scaled.known, figure(scaled.known.scatter[0])
    if scaled.lives:
        below = _("The outcomes contradict the lives: they point to a smaller standard deviation.")
    elif known.like:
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


def bound_if(trials: stats.Trials, step: stats.Step | None, target: Target, known: stats.Known) -> float | None:
    """The bound that the same tests would have if that were known of the scatter; None if they contradict it."""
    supposed = replace(trials, known=known)
    if not (working := stats.working_step(supposed, step)):
        return None
    found = stats.assured(supposed, working, target.reliability, target.confidence)
    return None if found.outside == "above" else found.stress


def from_lives(known: stats.Known) -> stats.Known:
    """What is known once lives take the place of a range."""
    return stats.Known(like=known.like, difference=known.difference, from_lives=True)


def against_other_assumptions(
    trials: stats.Trials, scaled: stats.Scaled, target: Target, stress: float, unit: str
) -> Iterator[Notice]:
    """Notices where earlier series lower the assured `stress`, or where lives that are not used would."""
    if target.like:
        alone = bound_if(trials, scaled.step, target, replace(target.known, like=()))
        if alone and alone > WORTH * stress:
            yield Notice(
                Code.EARLIER_SERIES_WIDEN,
                _(
                    "The earlier series lower the assured strength, from {alone} without them. They are too few, "
                    "their steps were too fine, or this material really scatters more than was assumed.",
                    alone=strength_text(alone, unit),
                ),
            )
    elif trials.lives and target.assumes_a_range and _lives_lie_above(trials, scaled):
        yield Notice(
            Code.LIVES_SCATTER_MORE,
            _(
                "The finite lives point to a standard deviation of {variation} of the mean, which is above the "
                "assumed range. The assured strength may be too high.",
                variation=percent(trials.lives.variation, 2),
            ),
            Hint(_("Take the standard deviation from them."), Setting("scatter", LIVES)),
        )


def _lives_lie_above(trials: stats.Trials, scaled: stats.Scaled) -> bool:
    """Whether the lives put the standard deviation above the assumed range, alone and together with the outcomes."""
    assert trials.lives
    together = replace(trials, known=from_lives(trials.known)).scaled(scaled.step)
    return min(trials.lives.variation / scaled.per_step, together.sigma) > scaled.scatter[1]


def mixed_origins(series: SeriesData) -> Iterator[Notice]:
    """A notice if the recorded fractures began in more than one way."""
    failures = (each for each in (*series.observations, *series.broken_runouts) if each.failed and each.origin)
    kinds = Counter(_kind_of(each.origin) for each in failures)
    if len(kinds) > 1:
        counts = joined(", ", (sentences(events.ORIGINS.get(kind, kind), f"({n})") for kind, n in kinds.most_common(4)))
        mixed = labelled(_("The fractures have mixed origins"), counts)
        danger = _(
            "If some pieces are much weaker than the rest, as with inclusions, the assured strength can be far too "
            "high."
        )
        yield Notice(Code.MIXED_ORIGINS, joined(". ", (mixed, danger)))


def _kind_of(origin: str) -> str:
    """The usual origin that an entry such as "surface, at the shoulder" begins with; or else the entry itself."""
    entry = origin.casefold()
    return next((each for each in events.ORIGINS if entry.startswith(each)), entry)
