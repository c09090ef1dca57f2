"""The result of a test of strength: what was measured, the design strength, and what is assured."""

from collections.abc import Sequence

from labstair.analysis import series_of
from labstair.analysis.strength import Measured, StrengthAnalysis, analyse_strength
from labstair.base import (
    Hint,
    Message,
    Setting,
    Text,
    _,
    figure,
    joined,
    labelled,
    ngettext,
    percent,
    sentences,
    strength_text,
)
from labstair.campaign import Amendment, Corrected, Event, Record
from labstair.present._document import Block, Facts, Paragraph, Part
from labstair.stats.strength import CALIBRATED, IACS_M53, ISO_12107, MIN_D, Interval

_WORTH = 1.005  # a gain that is less is not named


def answer_blocks(analysis: StrengthAnalysis) -> list[Block]:
    unnamed = sentences(
        _("The table names no unit, so all figures are in that of its stresses."),
        Hint(_("Name the unit."), Setting("units", "MPa")),
    )
    return [
        Part("measured", _("What was measured"), *_measured(analysis)),
        Part("design", _("Design strength"), *_design(analysis)),
        Part("assured", _("Assured strength"), *_assured(analysis)),
        Paragraph(_terms(analysis), "note"),
        Paragraph("" if analysis.series.unit else unnamed, "note"),
    ]


def _terms(analysis: StrengthAnalysis) -> Text:
    """What kind of stress the figures are, as far as that is known."""
    series = analysis.series
    terms = joined(", ", (series.quantity, series.cycle))
    life = _("Each figure holds for {cycles:,.0f} cycles.", cycles=series.runout)
    kt = series.record.plan.kt if series.record else None
    not_applied = _("Kt = {factor} is not applied.", factor=figure(kt)) if kt else None
    kind = labelled(_("Kind of level"), joined("", (terms, "."))) if terms else None
    return sentences(kind, life if series.runout else None, not_applied)


def stress_text(analysis: StrengthAnalysis, stress: float | None, digits: int = 4) -> str:
    return strength_text(stress, analysis.series.unit, digits)


def _mean(analysis: StrengthAnalysis, found: Measured) -> tuple[Message, str]:
    """The label and the figure of the mean strength, which under a ratio step is a median."""
    is_median = analysis.step and analysis.step.ratio and found.method != "likelihood"
    digits = 5 if found.method == "dixon-mood" else 4
    return _("Median strength") if is_median else _("Mean strength"), stress_text(analysis, found.mean, digits)


def _mean_with_interval(analysis: StrengthAnalysis, found: Measured) -> Message:
    mean, confidence = _mean(analysis, found)[1], percent(analysis.target.confidence)
    low, high = found.interval
    if low and high:
        return _(
            "{mean} ({confidence} interval {low} to {high})",
            mean=mean,
            confidence=confidence,
            low=strength_text(low),
            high=stress_text(analysis, high),
        )
    if low:
        return _(
            "{mean} ({confidence} interval above {low})",
            mean=mean,
            confidence=confidence,
            low=stress_text(analysis, low),
        )
    if high:
        return _(
            "{mean} ({confidence} interval below {high})",
            mean=mean,
            confidence=confidence,
            high=stress_text(analysis, high),
        )
    return _("{mean} (the {confidence} interval has no limits)", mean=mean, confidence=confidence)


def _measured(analysis: StrengthAnalysis) -> list[Block]:
    if not (found := analysis.measured):
        return _no_mean(analysis)
    std = _(
        "{std} ({variation} of it)",
        std=stress_text(analysis, found.std, 3),
        variation=percent(found.std / found.mean, 2),
    )
    pairs = [(_mean(analysis, found)[0], _mean_with_interval(analysis, found)), (_("Standard deviation"), std)]
    return [Facts(pairs, "large"), Paragraph(_how_it_was_measured(analysis, found), "note")]


def _how_it_was_measured(analysis: StrengthAnalysis, found: Measured) -> Text:
    tests, estimate = len(analysis.trials.stress), analysis.dixon_mood
    if found.method == "likelihood":
        return ngettext(
            "By maximum likelihood, from {count} test.", "By maximum likelihood, from {count} tests.", tests
        )
    if found.method == "dixon-mood" and estimate:
        method = ngettext(
            "By Dixon-Mood, which counts {counted} of {count} test.",
            "By Dixon-Mood, which counts {counted} of {count} tests.",
            tests,
            counted=estimate.counted,
        )
        caveat = _("The standard deviation comes from the step, not from the material.") if estimate.d < MIN_D else None
    else:
        method = ngettext("Best estimates from {count} test.", "Best estimates from {count} tests.", tests)
        caveat = _("The standard deviation rests partly on what is assumed.")
    return sentences(method, caveat, _("The interval allows for the assumed range of the standard deviation."))


def _no_mean(analysis: StrengthAnalysis) -> list[Block]:
    both_outcomes = len(set(analysis.trials.failed)) > 1
    why = analysis.missing if both_outcomes or analysis.trials.course.even else _("It needs a failure and a run-out.")
    return [Paragraph(_("No mean strength yet."), "doubt"), Paragraph(why)]


def _design(analysis: StrengthAnalysis) -> list[Block]:
    design, target = analysis.design, analysis.target
    if not design.stress:
        said_above = design.lacks_dixon_mood and not analysis.measured
        none = labelled(design.evaluation.title, _("There is none."))
        return [Paragraph(sentences(none, _("See above.") if said_above else design.reason))]
    stress, reliability = stress_text(analysis, design.stress), percent(target.reliability)
    method, confidence = str(design.evaluation.title), percent(target.confidence)  # a proper name, but for one
    if design.evaluation is CALIBRATED:
        claim = _(
            "{stress} by the calibrated bound, for {reliability} reliability with {confidence} confidence",
            stress=stress,
            reliability=reliability,
            confidence=confidence,
        )
    elif design.evaluation is ISO_12107:
        claim = _(
            "{stress} by {method}, for {reliability} reliability with {confidence} confidence",
            stress=stress,
            method=method,
            reliability=reliability,
            confidence=confidence,
        )
    elif design.evaluation is IACS_M53:
        claim = _(
            "{stress} by {method}, the mean less one standard deviation, each at 90 % confidence",
            stress=stress,
            method=method,
        )
    else:
        claim = _(
            "{stress} by {method}, for {reliability} reliability", stress=stress, method=method, reliability=reliability
        )
    verdict = _("Valid.") if design.valid else _("NOT VALID.")
    return [Paragraph(claim, "verdict" if design.valid else "doubt"), Paragraph(sentences(verdict, design.reason))]


def _assured(analysis: StrengthAnalysis) -> list[Block]:
    target = analysis.target
    if not analysis.assured:
        return [Paragraph(sentences(_("None."), analysis.bound.missing or _("The tests are too few.")))]
    stress = stress_text(analysis, analysis.assured)
    if analysis.bound.outside == "above":
        headline = Paragraph(
            _("{stress} is NOT ASSURED: the standard deviation seems larger than assumed", stress=stress), "doubt"
        )
    elif analysis.refutes(analysis.assured):
        headline = Paragraph(
            _(
                "{stress} is NOT ASSURED: a verification specimen failed at it, before the longer run-out",
                stress=stress,
            ),
            "doubt",
        )
    else:
        headline = Paragraph(
            _(
                "{stress}: at least {reliability} of specimens survive it, with {confidence} confidence",
                stress=stress,
                reliability=percent(target.reliability),
                confidence=percent(target.confidence),
            ),
            "verdict",
        )
    return [headline, Paragraph(sentences(_assumption(analysis), *_gains(analysis)))]


def _is_assured(analysis: StrengthAnalysis) -> bool:
    """Whether there is an assured strength, and nothing in the results speaks against it."""
    return bool(analysis.assured and analysis.bound.outside != "above" and not analysis.refutes(analysis.assured))


def _variation(analysis: StrengthAnalysis) -> str:
    """The coefficient of variation that sets the bound: the top of the assumed range, or the earlier series' own."""
    scaled, target, found = analysis.bound.scaled, analysis.target, analysis.measured
    assert scaled
    if target.scatter_in_percent and not target.like:
        return percent(target.scatter[1] / 100, 2)
    per_step = scaled.step.fraction(found.mean) if found else scaled.per_step
    return percent(per_step * (scaled.sigma if target.like else scaled.scatter[1]), 2)


def _assumption(analysis: StrengthAnalysis) -> Text:
    target, variation = analysis.target, _variation(analysis)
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
    if target.scatter_in_percent:
        return _("It assumes a standard deviation of at most {variation} of the mean.", variation=variation)
    if target.scatter[1] == 1:
        return _("It assumes a standard deviation of at most {variation} of the mean (1 step).", variation=variation)
    return _(
        "It assumes a standard deviation of at most {variation} of the mean ({steps} steps).",
        variation=variation,
        steps=figure(target.scatter[1], 3),
    )


def _gains(analysis: StrengthAnalysis) -> list[Hint]:
    """What would raise the assured strength, the greater gain first."""
    gains, now = analysis.gains, analysis.assured
    if not (gains and now) or analysis.bound.outside == "above":
        return []
    ways: list[tuple[float, Hint]] = []
    if gains.with_scatter and gains.with_scatter > _WORTH * now:
        stress = stress_text(analysis, gains.with_scatter, 3)
        known = _(
            "Knowing the standard deviation would raise it to about {stress}, if earlier series show about "
            "{variation}.",
            stress=stress,
            variation=percent(gains.variation, 2),
        )
        ways.append((gains.with_scatter, Hint(known, Setting("like"), Setting("scatter"))))
    if gains.with_more and gains.with_more > _WORTH * now:
        stress = stress_text(analysis, gains.with_more, 3)
        if analysis.trials.course.retests:
            more = ngettext(
                "{count} more piece would raise it to about {stress}.",
                "{count} more pieces would raise it to about {stress}.",
                gains.more,
                stress=stress,
            )
        else:
            more = ngettext(
                "{count} more specimen would raise it to about {stress}.",
                "{count} more specimens would raise it to about {stress}.",
                gains.more,
                stress=stress,
            )
        ways.append((gains.with_more, Hint(more)))
    if not ways:
        return [
            Hint(
                ngettext(
                    "Neither {count} more specimen nor earlier series would raise it much.",
                    "Neither {count} more specimens nor earlier series would raise it much.",
                    gains.more,
                )
            )
        ]
    return [hint for _stress, hint in sorted(ways, key=lambda way: -way[0])]


def result_line(analysis: StrengthAnalysis) -> Text:
    """The chief figures on one line, as far as they exist."""
    if not (found := analysis.measured):
        return ""
    design = analysis.design
    parts = [sentences(*_mean(analysis, found)), _("standard deviation {std}", std=stress_text(analysis, found.std, 3))]
    if design.stress:
        stress = stress_text(analysis, design.stress)
        parts.append(
            _("design strength {stress}", stress=stress)
            if design.valid
            else _("design strength {stress} (NOT VALID)", stress=stress)
        )
    if _is_assured(analysis):
        parts.append(_("assured {assured}", assured=stress_text(analysis, analysis.assured)))
    return joined(", ", parts)


def effect_lines(record: Record, changes: Sequence[Event]) -> list[Text]:
    """What those events would do to the result."""
    changed = record.supposing(*changes)
    if not (record.plan.specimens or changed.plan.specimens):
        return []
    before, after = (result_line(analyse_strength(series_of(each))) or _("no result") for each in (record, changed))
    return (
        [_("The fatigue strength stays as it is.")]
        if before == after
        else [labelled(_("Now"), before), labelled(_("Then"), after)]
    )


def overview(analysis: StrengthAnalysis) -> list[Block]:
    """The chief figures in short lines, for a narrow panel."""
    if not (found := analysis.measured):
        return _no_mean(analysis)
    design = analysis.design
    blocks: list[Block] = [
        Paragraph(sentences(*_mean(analysis, found)), "verdict"),
        Paragraph(labelled(percent(analysis.target.confidence), interval_text(found.interval, analysis.series.unit))),
        Paragraph(_("Standard deviation {std}", std=stress_text(analysis, found.std, 3))),
    ]
    if design.stress:
        blocks.append(Paragraph(_("Design strength {stress}", stress=stress_text(analysis, design.stress)), "verdict"))
        blocks.append(Paragraph(labelled(design.evaluation.title, _("valid") if design.valid else _("NOT VALID"))))
    else:
        blocks.append(Paragraph(_("No design strength yet.")))
    if analysis.assured:
        stress, variation = stress_text(analysis, analysis.assured), _variation(analysis)
        blocks.append(
            Paragraph(
                _("Assured strength {stress}", stress=stress)
                if _is_assured(analysis)
                else _("NOT ASSURED: {stress}", stress=stress),
                "verdict",
            )
        )
        blocks.append(
            Paragraph(
                _("if s.d. is near {variation} of mean", variation=variation)
                if analysis.target.like
                else _("if s.d. is at most {variation} of mean", variation=variation)
            )
        )
    return blocks


def interval_text(interval: Interval, unit: str = "", digits: int = 4) -> Message:
    """An interval of stresses, of which either end may be open."""
    low, high = interval
    if low and high:
        return _("{low} to {high}", low=strength_text(low, "", digits), high=strength_text(high, unit, digits))
    if low:
        return _("above {low}", low=strength_text(low, unit, digits))
    return _("below {high}", high=strength_text(high, unit, digits)) if high else _("not limited")


def amendment_lines(record: Record, amendment: Amendment) -> list[Text]:
    """What an amendment would record, and what it would do to the specimens and to the result."""
    recorded = [each.line for each in amendment.events if not isinstance(each, Corrected)]
    on_the_result = effect_lines(record, amendment.events) if record.valid else []
    return [*recorded, *amendment.effects, *on_the_result]
