"""The result of a test of strength: what was measured, the design strength, and what is assured."""

from typing import Literal

from labstair.analysis.strength import Measured, StrengthAnalysis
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
from labstair.present import Block, Facts, Paragraph, Part
from labstair.present.strength._assured import assured_blocks, stress_text
from labstair.stats.strength import CALIBRATED, IACS_M53, ISO_12107, MIN_D, Interval


def answer_blocks(analysis: StrengthAnalysis) -> list[Block]:
    unnamed = sentences(
        _("The table names no unit, so all figures are in that of its stresses."),
        Hint(_("Name the unit."), Setting("units", "MPa")),
    )
    return [
        Part("measured", _("What was measured"), *_measured(analysis)),
        Part("design", _("Design strength"), *_design(analysis)),
        Part("assured", _("Assured strength"), *assured_blocks(analysis)),
        Paragraph(kind_of_level(analysis), "note"),
        Paragraph("" if analysis.series.unit else unnamed, "note"),
    ]


def kind_of_level(analysis: StrengthAnalysis) -> Text:
    """What kind of stress the figures are, as far as that is known."""
    series = analysis.series
    terms = joined(", ", (series.quantity, series.cycle))
    life = _("Each figure holds for {cycles:,.0f} cycles.", cycles=series.runout)
    kt = series.record.plan.kt if series.record else None
    not_applied = _("Kt = {factor} is not applied.", factor=figure(kt)) if kt else None
    kind = labelled(_("Kind of level"), joined("", (terms, "."))) if terms else None
    return sentences(kind, life if series.runout else None, not_applied)


def mean_of(analysis: StrengthAnalysis, found: Measured) -> tuple[Message, str]:
    """The label and the figure of the mean strength, which under a ratio step is a median."""
    is_median = analysis.step and analysis.step.ratio and found.method != "likelihood"

    return _("Median strength") if is_median else _("Mean strength"), stress_text(analysis, found.mean)


def _mean_with_interval(analysis: StrengthAnalysis, found: Measured) -> Message:
    mean, confidence = mean_of(analysis, found)[1], percent(analysis.target.confidence)
    low, high = found.interval
    if low and high:
        return _(
            "{mean} ({confidence} interval {low} to {high})",
            mean=mean,
            confidence=confidence,
            low=strength_text(low, digits=3),
            high=stress_text(analysis, high, 3),
        )
    if low:
        return _(
            "{mean} ({confidence} interval above {low})",
            mean=mean,
            confidence=confidence,
            low=stress_text(analysis, low, 3),
        )
    if high:
        return _(
            "{mean} ({confidence} interval below {high})",
            mean=mean,
            confidence=confidence,
            high=stress_text(analysis, high, 3),
        )
    return _("{mean} (the {confidence} interval has no limits)", mean=mean, confidence=confidence)


def _measured(analysis: StrengthAnalysis) -> list[Block]:
    if not (found := analysis.measured):
        return no_mean(analysis)
    return [Facts(measured_pairs(analysis), "large"), Paragraph(_how_it_was_measured(analysis, found), "note")]


def measured_pairs(analysis: StrengthAnalysis) -> list[tuple[Text, Text]]:
    """The mean and the standard deviation under their labels, if there are any."""
    if not (found := analysis.measured):
        return []
    std = _(
        "{std} ({variation} of it)",
        std=stress_text(analysis, found.std, 3),
        variation=percent(found.std / found.mean, 2),
    )
    return [(mean_of(analysis, found)[0], _mean_with_interval(analysis, found)), (_("Standard deviation"), std)]


def _how_it_was_measured(analysis: StrengthAnalysis, found: Measured) -> Text:
    tests, estimate = len(analysis.trials.stress), analysis.dixon_mood
    if found.method == "likelihood":
        return _("By maximum likelihood.")
    if found.method == "dixon-mood" and estimate:
        method: Text = _("By Dixon-Mood.")
        if analysis.count.part:
            method = sentences(method, _("The staircase is in rows {rows}.", rows=analysis.staircase_rows))
        elif left_out := tests - estimate.counted:
            method = ngettext(
                "By Dixon-Mood, which leaves out {count} test.",
                "By Dixon-Mood, which leaves out {count} tests.",
                left_out,
            )
        caveat = _("The standard deviation comes from the step, not from the material.") if estimate.d < MIN_D else None
    else:
        method = _("These are best estimates.")
        caveat = _("The standard deviation rests partly on what is assumed.")
    if analysis.target.scatter_from_lives and analysis.scaled and not analysis.scaled.informed:
        interval = _("Until there are lives, the interval allows for a standard deviation of up to two steps.")
    else:
        interval = _("The interval allows for what is assumed of the standard deviation.")
    return sentences(method, caveat, interval)


def no_mean(analysis: StrengthAnalysis, style: Literal["doubt", "lacking"] = "doubt") -> list[Block]:
    both_outcomes = len(set(analysis.trials.failed)) > 1
    why = analysis.missing if both_outcomes or analysis.trials.course.even else _("It needs a failure and a run-out.")
    return [Paragraph(_("No mean strength yet."), style), Paragraph(why)]


def _design(analysis: StrengthAnalysis) -> list[Block]:
    design = analysis.design
    if not design.stress:
        said_above = design.lacks_dixon_mood and not analysis.measured
        none = labelled(design.evaluation.title, _("There is none."))
        return [Paragraph(sentences(none, _("See above.") if said_above else design.reason))]
    verdict = _("Valid.") if design.valid else _("NOT VALID.")
    claim = Paragraph(design_claim(analysis), "verdict" if design.valid else "doubt")
    return [claim, Paragraph(sentences(verdict, design.reason))]


def design_claim(analysis: StrengthAnalysis) -> Message:
    """The design strength, with its method and its terms."""
    design, target = analysis.design, analysis.target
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
    return claim


def interval_text(interval: Interval, unit: str = "", digits: int = 3) -> Message:
    """An interval of stresses, of which either end may be open."""
    low, high = interval
    if low and high:
        return _("{low} to {high}", low=strength_text(low, "", digits), high=strength_text(high, unit, digits))
    if low:
        return _("above {low}", low=strength_text(low, unit, digits))
    return _("below {high}", high=strength_text(high, unit, digits)) if high else _("not limited")
