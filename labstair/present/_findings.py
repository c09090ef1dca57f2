"""What each analysis gives the report: its result and its chart, its working, and the rest for the full report."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from labstair.analysis import Analysis, CrackOptions, PredictOptions, SeriesData, SnOptions
from labstair.analysis.crack import analyse_cracks, crack_setup
from labstair.analysis.life import SnAnalysis, analyse_lives, analyse_sn, predict
from labstair.analysis.strength import StrengthAnalysis
from labstair.base import N_, Audience, LabstairError, Notice, Numerals, Text, _, explanation, figure, joined, labelled
from labstair.plan import Target
from labstair.present._chart import Chart
from labstair.present._crack import crack_document
from labstair.present._document import Block, Document, Notices, Paragraph, Part, notes_part, warnings_part
from labstair.present._life import life_document
from labstair.present._prediction import prediction_document
from labstair.present._sn import sn_chart, sn_document
from labstair.present.strength import (
    density_chart,
    distribution_chart,
    result_blocks,
    result_figures,
    staircase_chart,
    strength_document,
    working_parts,
)

_MOST_PLOTS, _MOST_DETAILS = 6, 32
_DRAWN_IN_FULL = (0.01, 0.5, 0.99)
_OF_A_CURVE = ("k", "s_d", "n_d", "intercept", "slope", "sigma")


@dataclass
class Findings:
    result: list[Block] = field(default_factory=list)
    chart: Chart | None = None  # that goes with the result
    notices: list[Notice] = field(default_factory=list)  # likewise
    figures: dict[str, Text] = field(default_factory=dict)  # by which a revision says what has changed
    working: list[Block] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)  # of their own
    methods: set[str] = field(default_factory=set)  # the keys of the parts whose methods it uses without them
    model: str | None = None  # of its S-N curve


def strength_findings(analysis: StrengthAnalysis, *, leads: bool, with_diagram: bool, full: bool) -> Findings:
    shown, series = strength_document(analysis), analysis.series
    least = min((each.cycles for each in series.observations if each.cycles and not each.failed), default=0)
    reached = (
        _("The run-outs reached {cycles:,.0f} cycles or more.", cycles=least) if least and not series.runout else ""
    )
    found = Findings(
        result=[
            *result_blocks(analysis, leads),
            Paragraph(reached, "note"),
            Part("verification", _("Verification"), *shown.blocks("verification")),
        ],
        chart=None if analysis.finite_life else staircase_chart(analysis),
        figures=result_figures(analysis),
        working=[*working_parts(analysis, full)],
    )
    if full:
        diagram = sn_chart(replace(analyse_sn(series), fitted=None, design=None)) if with_diagram else None
        found.parts = [
            Part("strength", _("Distribution of the strength"), distribution_chart(analysis), density_chart(analysis)),
            Part("limits", _("Methods compared"), *shown.blocks("methods"), *shown.only("estimates")),
            Part(
                "diagram", _("S-N diagram"), diagram and replace(diagram, title=_("Stress against life"), log_y=False)
            ),
        ]
    return found


def life_findings(series: SeriesData, options: SnOptions, predict_at: float | None, full: bool) -> Findings:
    """The S-N curve. Each level's distributions are for the full report, unless there is no curve."""
    found = _curve(series, options, full) if any(each.stress for each in series.observations) else Findings()
    if full or not found.model:
        _add_distributions(found, series, full)
    if predict_at:
        drawn = predict(series, PredictOptions(stress=predict_at))
        found.parts.append(Part("predict", _("Monte Carlo life"), *_in_report(prediction_document(drawn), drawn)))
    return found


def _curve(series: SeriesData, options: SnOptions, full: bool) -> Findings:
    target = series.target
    # The usual confidence counts as not given, so that a model without intervals does not warn of it.
    confidence = None if target.confidence == Target().confidence else target.confidence
    drawn = options.probability or (_DRAWN_IN_FULL if full else (0.5,))
    curve = analyse_sn(series, replace(options, probability=drawn, confidence=confidence))
    shown = sn_document(curve)
    tables = shown.without("answer", "design", "warnings", "notes", "charts")
    if not full:
        tables = shown.only("lives", "stresses", *["limits"] * curve.limits_asked)
    return Findings(
        result=[*shown.only("answer", "design")],
        chart=next(iter(shown.charts), None),
        notices=[notice for each in shown.blocks("warnings", "notes") for notice in _notices_in(each)],
        figures=_figures_of(curve),
        working=[*tables, *shown.charts[1:]] if full else [*tables],
        model=curve.model if curve.fitted else None,
    )


def _notices_in(block: Block) -> Sequence[Notice]:
    return block.items if isinstance(block, Notices) else ()


def _figures_of(curve: SnAnalysis) -> dict[str, Text]:
    if not curve.fitted:
        return {}
    constants = [(key, value) for key, value in curve.parameters.items() if isinstance(value, float)]
    chief = [each for each in constants if each[0] in _OF_A_CURVE][:3] or constants[:3]
    return {N_("S-N curve"): joined(", ", (Numerals(f"{key} {figure(value, 4)}") for key, value in chief))}


def _add_distributions(found: Findings, series: SeriesData, full: bool) -> None:
    try:
        lives = analyse_lives(series)
    except LabstairError as refusal:
        found.parts.append(Part("life", _("Life distributions"), Paragraph(explanation(refusal))))
        return
    if not any(level.fits for level in lives.levels):
        return
    shown = life_document(lives)
    if full or len(lives.levels) > _MOST_PLOTS:
        found.parts.append(Part("life", _("Life distributions"), *_in_report(shown, lives)))
    if not found.model and len(lives.levels) <= _MOST_PLOTS:
        found.result += shown.only("answer")
        found.chart = next(iter(shown.charts), found.chart) if len(lives.levels) == 1 else found.chart
        found.notices += lives.notices
        found.methods.add("life")


def crack_findings(series: SeriesData, options: CrackOptions, full: bool) -> Findings:
    """Paris' law and its chart. The rest is for the full report, or for whoever gives an option of cracks."""
    try:
        analysis = analyse_cracks(series, crack_setup(series, options))
    except LabstairError as refusal:
        if options.given:
            raise
        return Findings(parts=[Part("crack", _("Crack growth"), Paragraph(explanation(refusal)))])
    shown = crack_document(analysis)
    source = Paragraph(labelled(_("From"), shown.title), "note")
    if full or options.given or not analysis.constants:
        return Findings(
            result=[*shown.only("answer")] if analysis.constants else [],
            chart=next(iter(shown.charts), None),
            notices=[each for each in analysis.notices if each.code.audience is Audience.OPERATOR],
            parts=[Part("crack", _("Crack growth"), source, *_in_report(shown, analysis, details=full))],
        )
    return Findings(
        result=[*shown.only("answer"), source],
        chart=next(iter(shown.charts), None),
        notices=list(analysis.notices),
        methods={"crack"},
    )


def _in_report(shown: Document, analysis: Analysis, details: bool = False) -> list[Block]:
    """An analysis' document as a part of the report: its chief charts first, less the first page's warnings."""
    charts = [each for each in shown.blocks("charts") if isinstance(each, Chart) and (details or not each.detail)]
    most = _MOST_DETAILS if details else _MOST_PLOTS
    more = Paragraph(
        _("The first {most} of {count} charts are drawn.", most=most, count=len(charts)) if len(charts) > most else "",
        "note",
    )
    cautions = analysis.series.cautions
    rest = [
        Part(part.key, part.title, *(each for each in part.blocks if not (isinstance(each, Chart) and each.detail)))
        for part in shown.without("answer", "design", "warnings", "notes", "charts")
    ]
    own = [each for each in analysis.notices if each not in cautions]
    return [*charts[:most], more, *shown.only("answer", "design"), warnings_part(own), *rest, notes_part(own)]
