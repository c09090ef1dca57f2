"""The chief figures of the fatigue strength in short: on one line, in a narrow panel, or before and after a change."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from labstair.analysis import series_of
from labstair.analysis.strength import Measured, Requirement, StrengthAnalysis, analyse_strength
from labstair.base import (
    Text,
    _,
    joined,
    labelled,
    level_text,
    percent,
    sentences,
)
from labstair.campaign import Amendment, Corrected, Event, Record
from labstair.present import Paragraph
from labstair.present.strength._answer import interval_text, mean_of, no_mean
from labstair.present.strength._assured import VERDICTS, assumed_variation, is_assured, stress_text
from labstair.stats.strength import IACS_M53, MIN_D

Standing = Literal["good", "open", "bad", ""]


@dataclass(frozen=True, kw_only=True)
class ChiefFigure:
    """A figure with what must be said beside it. Without a label, its text says why a figure is missing."""

    label: Text = ""
    value: Text = ""
    verdict: Text = ""
    standing: Standing = ""
    text: Text = ""
    more: Text = ""  # for where there is room


def result_line(analysis: StrengthAnalysis) -> Text:
    """The chief figures on one line, as far as they exist."""
    if not (found := analysis.measured):
        return _verdict(analysis)
    design = analysis.design
    parts = [
        sentences(*mean_of(analysis, found)),
        _("standard deviation {std}", std=stress_text(analysis, found.std, 3)),
    ]
    if design.stress:
        stress = stress_text(analysis, design.stress)
        parts.append(
            _("design strength {stress}", stress=stress)
            if design.valid
            else _("design strength {stress} (NOT VALID)", stress=stress)
        )
    if is_assured(analysis):
        stress = stress_text(analysis, analysis.assured)
        parts.append(
            _("assured {stress} (higher, because it assumes the standard deviation)", stress=stress)
            if analysis.above_design
            else _("assured {stress}", stress=stress)
        )
    return joined(", ", (*parts, _verdict(analysis)))


def _verdict(analysis: StrengthAnalysis) -> Text:
    if not (found := analysis.requirement):
        return ""
    required = _("Required {stress}", stress=level_text(found.stress, analysis.series.unit))
    early = _("(early limit {stress})", stress=stress_text(analysis, found.lower))
    return sentences(labelled(required, VERDICTS[found.verdict]), early if found.early and found.lower else None)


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


def overview(analysis: StrengthAnalysis) -> list[ChiefFigure]:
    """The chief figures, each with a few words."""
    figures = [_required(analysis, analysis.requirement)] if analysis.requirement else []
    if not (found := analysis.measured):
        return [*figures, *(ChiefFigure(text=each.text) for each in no_mean(analysis) if isinstance(each, Paragraph))]
    figures += [*_measured(analysis, found), _design(analysis)]
    return [*figures, _assured(analysis)] if analysis.assured else figures


def _reliability(analysis: StrengthAnalysis) -> Text:
    return _("{reliability} reliability", reliability=percent(analysis.target.reliability))


def _required(analysis: StrengthAnalysis, found: Requirement) -> ChiefFigure:
    standing: Standing = "good" if found.verdict == "met" else "bad" if found.decided else "open"
    early = _("early limit {stress}", stress=stress_text(analysis, found.lower))
    return ChiefFigure(
        label=_("Required"),
        value=level_text(found.stress, analysis.series.unit),
        verdict=VERDICTS[found.verdict],
        standing=standing,
        text=early if found.early and found.lower else "",
        more=_reliability(analysis),
    )


def _measured(analysis: StrengthAnalysis, found: Measured) -> list[ChiefFigure]:
    label, mean = mean_of(analysis, found)
    interval = labelled(percent(analysis.target.confidence), interval_text(found.interval, analysis.series.unit))
    doubt: Text = ""
    if found.method == "dixon-mood" and analysis.dixon_mood and analysis.dixon_mood.d < MIN_D:
        doubt = _("from the step, not from the material")
    elif found.method not in ("dixon-mood", "likelihood"):
        doubt = _("partly assumed")
    return [
        ChiefFigure(label=label, value=mean, text=interval),
        ChiefFigure(label=_("Standard deviation"), value=stress_text(analysis, found.std, 3), more=doubt),
    ]


def _design(analysis: StrengthAnalysis) -> ChiefFigure:
    design = analysis.design
    if not design.stress:
        return ChiefFigure(label=_("Design strength"), value=_("none"), standing="open")
    return ChiefFigure(
        label=_("Design strength"),
        value=stress_text(analysis, design.stress),
        verdict=_("VALID") if design.valid else _("NOT VALID"),
        standing="good" if design.valid else "bad",
        text=design.evaluation.title,
        more="" if design.evaluation is IACS_M53 else _reliability(analysis),  # that method names none
    )


def _assured(analysis: StrengthAnalysis) -> ChiefFigure:
    variation = assumed_variation(analysis)
    if analysis.scaled and analysis.scaled.informed:
        assumed = _("if s.d. is near {variation} of mean", variation=variation)
    else:
        assumed = _("if s.d. is at most {variation} of mean", variation=variation)
    confidence = _("{confidence} confidence", confidence=percent(analysis.target.confidence))
    holds = is_assured(analysis)
    return ChiefFigure(
        label=_("Assured strength"),
        value=stress_text(analysis, analysis.assured),
        verdict="" if holds else _("NOT ASSURED"),
        standing="" if holds else "bad",
        text=joined(", ", (assumed, _("which is why it is the higher") if analysis.above_design else None)),
        more=joined(", ", (_reliability(analysis), confidence)),
    )


def amendment_lines(record: Record, amendment: Amendment) -> list[Text]:
    """What an amendment would record, and what it would do to the specimens and to the result."""
    recorded = [each.line for each in amendment.events if not isinstance(each, Corrected)]
    on_the_result = effect_lines(record, amendment.events) if record.valid else []
    return [*recorded, *amendment.effects, *on_the_result]
