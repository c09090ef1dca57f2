"""The assured strength, the assumption that it rests on, and the verdict on a customer's requirement."""

from collections.abc import Iterator

from labstair.analysis.strength import WORTH, Gains, Requirement, StrengthAnalysis, Wider
from labstair.base import (
    Hint,
    Message,
    Setting,
    Text,
    _,
    figure,
    labelled,
    level_text,
    ngettext,
    percent,
    sentences,
    strength_text,
)
from labstair.plan import LIVES
from labstair.present import Block, Paragraph, Part
from labstair.stats.strength import MISMATCH, Scaled

VERDICTS = {"met": _("MET"), "not met": _("NOT MET"), "not shown": _("NOT SHOWN")}  # data
_MOST_WAYS = 2


def stress_text(analysis: StrengthAnalysis, stress: float | None, digits: int = 4) -> str:
    return strength_text(stress, analysis.series.unit, digits)


def is_assured(analysis: StrengthAnalysis) -> bool:
    """Whether there is an assured strength, and nothing in the results speaks against it."""
    return bool(analysis.assured and analysis.bound.outside != "above" and not analysis.refutes(analysis.assured))


def assured_blocks(analysis: StrengthAnalysis) -> list[Block]:
    if not analysis.assured:
        if analysis.bound.missing and analysis.bound.missing == analysis.design.reason:
            return [Paragraph(sentences(_("None."), _("See above.")))]
        return [Paragraph(sentences(_("None."), analysis.bound.missing or _("The tests are too few.")))]
    wider = _for_a_wider_range(analysis, analysis.bound.wider) if analysis.bound.wider else ""
    return [
        Paragraph(_claim(analysis, analysis.assured), "verdict" if is_assured(analysis) else "doubt"),
        Paragraph(sentences(_assumption(analysis), analysis.above_design, *_ways_to_raise(analysis))),
        Paragraph(wider),
    ]


def assured_lines(analysis: StrengthAnalysis) -> list[Text]:
    """The assured strength, and then what it assumes; nothing if there is none."""
    if not analysis.assured:
        return []
    wider = _for_a_wider_range(analysis, analysis.bound.wider) if analysis.bound.wider else ""
    return [_claim(analysis, analysis.assured), _assumption(analysis), analysis.above_design, wider]


def _claim(analysis: StrengthAnalysis, assured: float) -> Message:
    stress, target = stress_text(analysis, assured), analysis.target
    if analysis.bound.outside == "above":
        return _("{stress} is NOT ASSURED: the standard deviation seems larger than assumed", stress=stress)
    if analysis.refutes(assured):
        return _(
            "{stress} is NOT ASSURED: a verification specimen failed at it, before the longer run-out", stress=stress
        )
    return _(
        "{stress}: at least {reliability} of specimens survive it, with {confidence} confidence",
        stress=stress,
        reliability=percent(target.reliability),
        confidence=percent(target.confidence),
    )


def assumed_variation(analysis: StrengthAnalysis, scaled: Scaled | None = None) -> str:
    """The coefficient of variation that sets the bound: the top of the range, or what lives or earlier series give."""
    scaled, found = scaled or analysis.bound.scaled, analysis.measured
    assert scaled

    if scaled.known.percent and not scaled.informed:
        return percent(scaled.known.scatter[1] / 100, 2)
    per_step = scaled.step.fraction(found.mean) if found else scaled.per_step
    return percent(per_step * (scaled.sigma if scaled.informed else scaled.scatter[1]), 2)


def assumption_behind(analysis: StrengthAnalysis) -> Text:
    """The assumption of the strength that the results bear out, which may be that for a wider range."""
    wider = analysis.bound.wider
    return _range_assumed(analysis, wider.scaled) if wider else _assumption(analysis)


def _assumption(analysis: StrengthAnalysis) -> Text:
    """The one assumption that the assured strength rests on."""
    scaled, target, variation = analysis.bound.scaled, analysis.target, assumed_variation(analysis)
    assert scaled
    if scaled.lives and target.like:
        return _(
            "It assumes that the strength scatters as the {lives} finite lives and the earlier series show, for a "
            "standard deviation near {variation} of the mean.",
            lives=scaled.lives.count,
            variation=variation,
        )
    if scaled.lives:
        assumed = _(
            "It assumes that the strength scatters as the {lives} finite lives do, give or take {mismatch}.",
            lives=scaled.lives.count,
            mismatch=percent(MISMATCH),
        )
        gives = _(
            "With the outcomes, they put the standard deviation near {variation} of the mean.", variation=variation
        )
        return sentences(assumed, gives)
    if target.like:
        alike = ngettext(
            "It assumes that this batch scatters like {count} earlier series, give or take {difference}, for a "
            "standard deviation near {variation} of the mean.",
            "It assumes that this batch scatters like {count} earlier series, give or take {difference}, for a "
            "standard deviation near {variation} of the mean.",
            len(target.like),
            difference=percent(target.batch_difference),
            variation=variation,
        )
        return sentences(alike, _("That is kept within the stated range.") if target.known.stated else None)
    return _range_assumed(analysis, scaled)


def _range_assumed(analysis: StrengthAnalysis, scaled: Scaled) -> Message:
    variation, top = assumed_variation(analysis, scaled), scaled.known.scatter[1]
    if scaled.known.percent:
        return _("It assumes a standard deviation of at most {variation} of the mean.", variation=variation)
    if top == 1:
        return _("It assumes a standard deviation of at most {variation} of the mean (1 step).", variation=variation)
    return _(
        "It assumes a standard deviation of at most {variation} of the mean ({steps} steps).",
        variation=variation,
        steps=figure(top, 3),
    )


def _for_a_wider_range(analysis: StrengthAnalysis, wider: Wider) -> Text:
    if not wider.stress:
        variation = assumed_variation(analysis, wider.scaled)
        return _(
            "For a wider range, up to {variation} of the mean, no strength above zero is assured.", variation=variation
        )
    found = _("For a wider range, {stress} is assured.", stress=stress_text(analysis, wider.stress))
    return sentences(found, _range_assumed(analysis, wider.scaled))


def _ways_to_raise(analysis: StrengthAnalysis) -> list[Hint]:
    """What would raise the assured strength, the greater gain first."""
    gains, now = analysis.gains, analysis.assured
    if not (gains and now) or analysis.bound.outside == "above":
        return []
    if analysis.series.broken_runouts and gains.with_lives and gains.with_lives <= WORTH * now:
        unused = _(
            "With the lives of the broken run-outs it would be {stress}.",
            stress=stress_text(analysis, gains.with_lives, 3),
        )
        return [Hint(unused, Setting("scatter", LIVES))]
    ways = sorted((way for way in _ways(analysis, gains) if way[0] > WORTH * now), key=lambda way: -way[0])
    if not ways:
        none = ngettext(
            "Neither {count} more specimen nor earlier series would raise it much.",
            "Neither {count} more specimens nor earlier series would raise it much.",
            gains.more,
        )
        return [Hint(none)]
    return [hint for _stress, hint in ways[:_MOST_WAYS]]


def _ways(analysis: StrengthAnalysis, gains: Gains) -> Iterator[tuple[float, Hint]]:
    """Each way to another assured strength, with that strength. Lives at hand take the place of earlier series."""

    def about(stress: float) -> str:
        return stress_text(analysis, stress, 3)

    lives, now, record = analysis.trials.lives, analysis.assured or 0, analysis.series.record
    if lives and gains.with_lives and gains.with_lives > WORTH * now:
        offer = _(
            "Taking the standard deviation from the {lives} finite lives would raise it to {stress}.",
            lives=lives.count,
            stress=about(gains.with_lives),
        )
        yield gains.with_lives, Hint(offer, Setting("scatter", LIVES))
    elif gains.with_broken and record and len(record.whole_runouts) == gains.whole:
        offer = _(
            "Breaking the {runouts} run-outs, to take the standard deviation from their lives, would raise it to "
            "about {stress}.",
            runouts=gains.whole,
            stress=about(gains.with_broken),
        )
        also = [Setting("break_runouts", "yes")] if record.plan.life or record.plan.break_runouts else []
        yield gains.with_broken, Hint(offer, Setting("scatter", LIVES), *also, together=True)
    if gains.with_scatter:
        known = _(
            "Earlier series would raise it to about {stress}, if they show a standard deviation of about {variation}.",
            stress=about(gains.with_scatter),
            variation=percent(gains.variation, 2),
        )
        if not (analysis.target.like or (gains.with_lives or 0) > WORTH * now):
            yield gains.with_scatter, Hint(known, Setting("like"))
    if gains.with_more:
        yield gains.with_more, Hint(_more_tests(analysis, gains.more, about(gains.with_more)))


def _more_tests(analysis: StrengthAnalysis, more: int, stress: str) -> Message:
    if analysis.trials.course.retests:
        return ngettext(
            "{count} more piece would raise it to about {stress}.",
            "{count} more pieces would raise it to about {stress}.",
            more,
            stress=stress,
        )
    return ngettext(
        "{count} more specimen would raise it to about {stress}.",
        "{count} more specimens would raise it to about {stress}.",
        more,
        stress=stress,
    )


def requirement_part(analysis: StrengthAnalysis) -> Part | None:
    """The verdict, its decision rule, and the two figures that it rests on. It comes before any other result."""
    if not (found := analysis.requirement):
        return None
    target = analysis.target
    stress = level_text(found.stress, analysis.series.unit)
    required = _("{stress} for {reliability} reliability", stress=stress, reliability=percent(target.reliability))
    verdict = Paragraph(labelled(VERDICTS[found.verdict], required), "verdict" if found.verdict == "met" else "doubt")
    return Part("requirement", _("Requirement"), verdict, Paragraph(sentences(*_decision_rule(analysis, found))))


def _decision_rule(analysis: StrengthAnalysis, found: Requirement) -> Iterator[Message]:
    yield _(
        "It is met if the lower limit reaches it, not met if the upper limit is below it, and otherwise not shown; "
        "each limit has {confidence} confidence.",
        confidence=percent(analysis.target.confidence),
    )
    yield _lower_limit(analysis, found)
    if found.upper:
        yield _("The upper limit is {stress}.", stress=stress_text(analysis, found.upper))


def _lower_limit(analysis: StrengthAnalysis, found: Requirement) -> Message:
    stress = stress_text(analysis, found.lower)
    if analysis.refutes(found.stress):
        return _("There is no lower limit, because a verification specimen failed at that stress or below it.")
    if not analysis.scaled:
        return _("There are no limits, because nothing is assumed of the standard deviation.")
    if not analysis.borne_out:
        return _("There is no lower limit, because no strength is assured.")
    if not found.lower:
        return _("The tests are too few for a lower limit that allows for stopping before the planned end.")
    if found.early:
        return _(
            "The lower limit is {stress}: less than is assured, to allow for stopping before the planned end.",
            stress=stress,
        )
    if analysis.bound.wider:
        return _("The lower limit is {stress}, which is assured for the wider range.", stress=stress)
    return _("The lower limit is the assured strength of {stress}.", stress=stress)
