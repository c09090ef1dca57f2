"""The chief figures of the fatigue strength in short: on one line, in a narrow panel, or before and after a change."""

from collections.abc import Sequence

from labstair.analysis import series_of
from labstair.analysis.strength import StrengthAnalysis, analyse_strength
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
from labstair.present import Block, Paragraph
from labstair.present.strength._answer import interval_text, mean_of, no_mean
from labstair.present.strength._assured import VERDICTS, assumed_variation, is_assured, stress_text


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


def overview(analysis: StrengthAnalysis) -> list[Block]:
    """The chief figures in short lines, for a narrow panel."""
    verdict: list[Block] = [Paragraph(_verdict(analysis), "verdict")] if analysis.requirement else []
    if not (found := analysis.measured):
        return [*verdict, *no_mean(analysis)]
    design = analysis.design
    blocks: list[Block] = [
        *verdict,
        Paragraph(sentences(*mean_of(analysis, found)), "verdict"),
        Paragraph(labelled(percent(analysis.target.confidence), interval_text(found.interval, analysis.series.unit))),
        Paragraph(_("Standard deviation {std}", std=stress_text(analysis, found.std, 3))),
    ]
    if design.stress:
        blocks.append(Paragraph(_("Design strength {stress}", stress=stress_text(analysis, design.stress)), "verdict"))
        blocks.append(Paragraph(labelled(design.evaluation.title, _("valid") if design.valid else _("NOT VALID"))))
    else:
        blocks.append(Paragraph(_("No design strength yet.")))
    if analysis.assured:
        stress, variation = stress_text(analysis, analysis.assured), assumed_variation(analysis)
        blocks.append(
            Paragraph(
                _("Assured strength {stress}", stress=stress)
                if is_assured(analysis)
                else _("NOT ASSURED: {stress}", stress=stress),
                "verdict",
            )
        )
        blocks.append(
            Paragraph(
                _("if s.d. is near {variation} of mean", variation=variation)
                if analysis.scaled and analysis.scaled.informed
                else _("if s.d. is at most {variation} of mean", variation=variation)
            )
        )
    if analysis.above_design:
        blocks.append(Paragraph(_("which is why it is the higher")))
    return blocks


def amendment_lines(record: Record, amendment: Amendment) -> list[Text]:
    """What an amendment would record, and what it would do to the specimens and to the result."""
    recorded = [each.line for each in amendment.events if not isinstance(each, Corrected)]
    on_the_result = effect_lines(record, amendment.events) if record.valid else []
    return [*recorded, *amendment.effects, *on_the_result]
