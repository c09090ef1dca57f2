"""The fatigue strength as a customer reads it: one design figure, and the working of its method."""

from labstair.analysis.strength import StrengthAnalysis
from labstair.base import N_, Text, _, figure, joined, labelled, percent, sentences, with_remark
from labstair.present import Block, Facts, Paragraph, Part
from labstair.present.strength._answer import design_claim, kind_of_level, measured_pairs, no_mean
from labstair.present.strength._assured import VERDICTS, assured_lines, stress_text
from labstair.present.strength._methods import earlier_part, lives_part
from labstair.present.strength._working import working_blocks
from labstair.stats.strength import CALIBRATED, HUECK, IACS_M53, ISO_12107


def result_blocks(analysis: StrengthAnalysis, leads: bool) -> list[Block]:
    """The design strength and what was measured. Only a valid figure that `leads` the report stands in a box."""
    design = analysis.design
    claim, *about_it = assured_lines(analysis) or [""]
    blocks: list[Block] = []
    if design.stress and design.valid:
        blocks.append(Paragraph(labelled(_("Design strength"), design_claim(analysis)), "verdict" if leads else ""))
        blocks.append(Paragraph(sentences(*about_it) if design.evaluation is CALIBRATED else design.reason))
    elif leads:
        none = labelled(design.evaluation.title, _("There is no valid design strength."))
        blocks += [Paragraph(none, "lacking"), Paragraph(sentences(design.reason, _formula_alone(analysis)))]
    pairs = measured_pairs(analysis)
    if claim and not (design.valid and design.evaluation is CALIBRATED):
        pairs.append((_("Assured strength"), joined(". ", (claim, sentences(*about_it)))))
    blocks += [Facts(pairs, "wide"), Paragraph(kind_of_level(analysis), "note")]
    return blocks if analysis.measured or not leads else [*no_mean(analysis, "lacking"), *blocks]


def _formula_alone(analysis: StrengthAnalysis) -> Text:
    if not analysis.design.stress or analysis.design.evaluation is CALIBRATED:
        return ""
    return _("Its formula alone gives {stress}.", stress=stress_text(analysis, analysis.design.stress))


def result_figures(analysis: StrengthAnalysis) -> dict[str, Text]:
    """The result in few words, under English labels, by which a later revision can say what has changed."""
    found, design, target, required = analysis.measured, analysis.design, analysis.target, analysis.requirement
    figures: dict[str, Text] = {}
    if required:
        figures[N_("Requirement")] = joined(", ", (stress_text(analysis, required.stress), VERDICTS[required.verdict]))
    if design.stress:
        method = (design.evaluation.title, percent(target.reliability), None if design.valid else _("not valid"))
        figures[N_("Design strength")] = with_remark(stress_text(analysis, design.stress), joined(", ", method))
    if found:
        figures[N_("Mean strength")] = stress_text(analysis, found.mean)
        figures[N_("Standard deviation")] = stress_text(analysis, found.std, 3)
    if analysis.assured:
        terms = joined(" / ", (percent(target.reliability), percent(target.confidence)))
        figures[N_("Assured strength")] = with_remark(stress_text(analysis, analysis.assured), terms)
    return figures


def working_parts(analysis: StrengthAnalysis, full: bool) -> list[Part]:
    """The working of the method that gives the design strength, and what the assured strength rests on."""
    builds_on_counts = full or analysis.design.evaluation is not CALIBRATED
    counted = working_blocks(analysis) if builds_on_counts and not analysis.finite_life else []
    return [
        Part("working", _("Dixon-Mood working"), *counted, Facts(_last_steps(analysis), "wide")),
        lives_part(analysis),
        earlier_part(analysis),
    ]


def _last_steps(analysis: StrengthAnalysis) -> list[tuple[Text, Text]]:
    """The figures that lead from Dixon-Mood's counts to the design strength."""
    method, found = analysis.design.evaluation, analysis.limits
    if method is ISO_12107 and found.iso:
        return [(_("Tolerance factor k"), figure(found.iso.k, 4))]
    own = found.iacs if method is IACS_M53 else found.hueck if method is HUECK else None
    if not own:
        return []
    mean, std = stress_text(analysis, own.mean), stress_text(analysis, own.std, 3)
    return [(method.title, _("mean {mean}, standard deviation {std}", mean=mean, std=std))]
