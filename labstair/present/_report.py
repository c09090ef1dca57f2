"""The test report, put together from the documents of the analyses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from labstair.analysis import Analysis, CrackOptions, PredictOptions, SeriesData, SnOptions, StrengthOptions
from labstair.analysis.crack import analyse_cracks, crack_setup
from labstair.analysis.life import analyse_lives, analyse_sn, predict
from labstair.analysis.strength import StrengthAnalysis, analyse_strength
from labstair.base import (
    Audience,
    Code,
    LabstairError,
    Notice,
    Text,
    _,
    explanation,
    labelled,
    no_effect,
    parted,
    printable,
    sentences,
)
from labstair.campaign import REPORT_NUMBER, Record, detail_key, details_in
from labstair.files import Source
from labstair.plan import Target
from labstair.present._appendix import appendix_blocks
from labstair.present._chart import Chart
from labstair.present._conditions import MATERIAL, conditions, listed_conditions
from labstair.present._crack import crack_document
from labstair.present._document import Block, Document, Facts, Notices, Paragraph, Part, notes_part, warnings_part
from labstair.present._life import life_document
from labstair.present._load import load_blocks
from labstair.present._prediction import prediction_document
from labstair.present._record import departure_blocks, imports, specimen_blocks, table_blocks
from labstair.present._sn import sn_chart, sn_document
from labstair.present.strength import (
    answer_blocks,
    density_chart,
    distribution_chart,
    requirement_part,
    staircase_chart,
    strength_document,
    strength_warnings,
)
from labstair.stats.strength import Earlier

_MOST_PLOTS, _MOST_DETAILS = 6, 32
_DRAWN = (0.01, 0.5, 0.99)
_MOST_WARNINGS = 3  # on the first page


@dataclass(frozen=True, kw_only=True)
class ReportOptions:
    details: Sequence[str] = ()  # as LABEL=TEXT
    logo: bytes | None = None
    strength: StrengthOptions = field(default_factory=StrengthOptions)
    earlier: tuple[Earlier, ...] | None = None
    curve: SnOptions = field(default_factory=SnOptions)
    predict_at: float | None = None  # the stress of a Monte Carlo life
    cracks: CrackOptions = field(default_factory=CrackOptions)
    full: bool = False  # with each specimen's charts and files

    @property
    def about_lives(self) -> list[str]:
        """The keys of the given options that ask for an analysis of the lives."""
        return [*self.curve.given, "predict"] if self.predict_at else [*self.curve.given]


@dataclass
class _Findings:
    """What one analysis puts on the first page, and the parts behind that."""

    result: list[Block] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    chart: Chart | None = None  # for the first page, if it leads
    notices: list[Notice] = field(default_factory=list)  # likewise


@dataclass(frozen=True)
class _Testing:
    """What a campaign's record, or else a table, says of how the specimens were tested."""

    subject: str  # the report's title
    conditions: Mapping[str, Text]
    specimens: list[Block]
    departures: list[Block]
    logo: bytes = b""


def report_document(source: Source, options: ReportOptions) -> tuple[Document, list[Notice]]:
    """The report, and the notices for the person who asked for it."""
    series, record = source.series, source.series.record
    analysis = analyse_strength(series, options.strength, options.earlier) if _has_strength(series) else None
    strength = None if analysis and analysis.lives_only else analysis
    findings = _findings(analysis.as_asked if analysis else series, strength, options)
    lead = findings[0] if findings else _Findings()
    warnings, notes = parted(_warnings(series, strength, lead))
    kept = record.details if record else {}
    details = kept | details_in(options.details, kept)
    testing = _of_a_campaign(record) if record else _of_a_table(source, details)
    first_page, later = listed_conditions(testing.conditions, details)
    if source.table or record:
        first_page.append((_("Valid tests"), series.counts))

    heading = Facts(first_page), _interim(record), requirement_part(analysis) if analysis else None
    result = *heading, *lead.result, warnings_part(warnings[:_MOST_WARNINGS]), lead.chart
    parts = [
        Part("result", _("Result"), *result),
        Part("more", _("Further results"), *(block for each in findings[1:] for block in each.result)),
        Part("further", _("Further warnings"), Notices(warnings[_MOST_WARNINGS:])),
        notes_part(notes),
        Part("conditions", _("Conditions"), Facts(later)),
        Part("specimens", _("Specimens"), *testing.specimens),
        Part("load", _("Measured load"), *(load_blocks(record, options.full) if record else ())),
        *(_without(lead.chart, part) for each in findings for part in each.parts),
        Part("departures", _("Interruptions, overrides and corrections"), *testing.departures),
    ]
    shown = Document(
        title=testing.subject,
        parts=_with_appendix(parts, strength),
        source=printable(series.name),
        simulated=series.simulated,
        logo=testing.logo if options.logo is None else options.logo,
        kicker=sentences(_("Fatigue test report"), details.get(REPORT_NUMBER)),
    )
    return shown, list(dict.fromkeys(_for_the_operator(series, analysis, findings, options)))


def _with_appendix(parts: list[Part], strength: StrengthAnalysis | None) -> list[Part]:
    filled = [part for part in parts if part]
    return [
        *filled,
        Part("appendix", _("Appendix: methods"), *appendix_blocks(strength, {part.key for part in filled})),
    ]


def _without(chart: Chart | None, part: Part) -> Part:
    return Part(part.key, part.title, *(block for block in part.blocks if block is not chart))


def _has_strength(series: SeriesData) -> bool:
    if series.record:
        return bool(series.record.plan.specimens or series.target.require)
    lives_only = not series.runouts and any(each.cycles for each in series.observations)
    return all(each.stress for each in series.observations) and not lives_only and not series.curves


def _has_lives(series: SeriesData) -> bool:
    return any(each.failed and each.cycles for each in series.observations)


def _is_staircase(series: SeriesData, analysis: StrengthAnalysis | None) -> bool:
    """Whether the tests are a staircase and nothing else, so that a line through their close levels says nothing."""
    if series.record:
        return not series.record.plan.life
    if not analysis or analysis.finite_life or analysis.count.part:
        return False
    return bool(analysis.count.ladder or series.rule) and all(each.phase != "life" for each in series.observations)


def _findings(series: SeriesData, strength: StrengthAnalysis | None, options: ReportOptions) -> list[_Findings]:
    """The findings of each analysis that the data allow. The first leads the report."""
    with_lives = _has_lives(series) and bool(options.about_lives or not _is_staircase(series, strength))
    found = [_strength(strength, with_diagram=not with_lives)] if strength else []
    if with_lives:
        found.append(_lives(series, options))
        if strength and strength.finite_life:
            found.reverse()
    if series.curves:
        found.append(_cracks(series, options.cracks))
    return found


def _warnings(series: SeriesData, strength: StrengthAnalysis | None, lead: _Findings) -> list[Notice]:
    """The warnings that follow the result. Every page says by itself that its data are simulated."""
    found = [*lead.notices, *(strength_warnings(strength) if strength else series.cautions)]
    found += imports(series.record) if series.record else []
    once = dict.fromkeys(found)
    return [each for each in once if each.code.audience is Audience.CUSTOMER and each.code is not Code.SIMULATED]


def _for_the_operator(
    series: SeriesData, analysis: StrengthAnalysis | None, findings: list[_Findings], options: ReportOptions
) -> Iterator[Notice]:
    """How the table was read, each option that has no effect, and what else the report leaves to the operator."""
    yield from series.notes
    if analysis:
        told = (Code.NO_EFFECT, Code.NO_BOUND) if analysis.requirement else (Code.NO_EFFECT,)
        yield from (each for each in analysis.notices if each.code in told)
    if not analysis or analysis.lives_only:
        used = ("reliability", "confidence", "require") if analysis else ()
        unused = (key for key in options.strength.given if key not in used)
        yield from no_effect(unused, _("These data give no fatigue strength."))
    if not _has_lives(series):
        yield from no_effect(options.about_lives, _("No failure has its cycles."))
    if options.full and not (series.record and any(each.measured_levels for each in series.record.specimens)):
        yield from no_effect(["full"], _("No specimen's load was measured."))
    if not series.curves:
        yield from no_effect(options.cracks.given, _("There are no crack readings."))
    yield from (each for found in findings for each in found.notices if each.code.audience is Audience.OPERATOR)


def _of_a_campaign(record: Record) -> _Testing:
    logo = next((each.data for each in record.pictures if each.specimen is None), b"")
    return _Testing(record.plan.material, conditions(record), specimen_blocks(record), departure_blocks(record), logo)


def _of_a_table(source: Source, details: Mapping[str, str]) -> _Testing:
    table = source.table.table if source.table else None
    materials = (
        sorted({text for column in table.having("material") for text in table.texts(column) if text}) if table else []
    )
    stated = next((text for label, text in details.items() if detail_key(label) == detail_key(MATERIAL)), "")
    return _Testing(
        subject=stated or (materials[0] if len(materials) == 1 else printable(source.series.name)),
        conditions={MATERIAL: ", ".join(materials[:5])},
        specimens=table_blocks(source.table) if source.table else [],
        departures=[Paragraph(_("A table keeps no record of these. labstair did not observe the tests."))],
    )


def _interim(record: Record | None) -> Paragraph | None:
    if not record or record.final:
        return None
    return Paragraph(
        _(
            "INTERIM: {valid} of {planned} planned tests have a valid result.",
            valid=len(record.valid),
            planned=record.planned,
        ),
        "doubt",
    )


def _strength(analysis: StrengthAnalysis, with_diagram: bool) -> _Findings:
    shown, series = strength_document(analysis), analysis.series
    least = min((each.cycles for each in series.observations if each.cycles and not each.failed), default=0)
    reached = (
        _("The run-outs reached {cycles:,.0f} cycles or more.", cycles=least) if least and not series.record else ""
    )
    staircase = None if analysis.finite_life else staircase_chart(analysis)
    charts = staircase, distribution_chart(analysis), density_chart(analysis)
    diagram = sn_chart(replace(analyse_sn(series), fitted=None, design=None)) if with_diagram else None
    verdict = Part("verification", _("Verification"), *shown.blocks("verification")[:1])
    return _Findings(
        result=[*answer_blocks(analysis), Paragraph(reached, "note"), verdict],
        parts=[
            Part("strength", _("Fatigue strength"), *charts, *shown.only("working", "from_lives", "earlier")),
            Part("limits", _("Methods compared"), *shown.blocks("methods"), *shown.only("estimates")),
            *shown.only("verification"),
            Part(
                "diagram", _("S-N diagram"), diagram and replace(diagram, title=_("Stress against life"), log_y=False)
            ),
        ],
        chart=staircase,
    )


def _lives(series: SeriesData, options: ReportOptions) -> _Findings:
    found = _curve(series, options.curve) if any(each.stress for each in series.observations) else _Findings()
    try:
        lives = analyse_lives(series)
    except LabstairError as refusal:
        found.parts.append(Part("life", _("Life distributions"), Paragraph(explanation(refusal))))
    else:
        if any(level.fits for level in lives.levels):
            shown = life_document(lives)
            found.parts.append(Part("life", _("Life distributions"), *_in_report(shown, lives)))
            if not found.result and len(lives.levels) <= _MOST_PLOTS:
                found.result += shown.only("answer")
    if options.predict_at:
        drawn = predict(series, PredictOptions(stress=options.predict_at))
        found.parts.append(Part("predict", _("Monte Carlo life"), *_in_report(prediction_document(drawn), drawn)))
    if found.result:
        caveat = _("Read the figures of the lives with the warnings in their sections below.")
        found.result.append(Paragraph(caveat, "note"))
    return found


def _curve(series: SeriesData, options: SnOptions) -> _Findings:
    target = series.target
    # The usual confidence counts as not given, so that a model without intervals does not warn of it.
    confidence = None if target.confidence == Target().confidence else target.confidence
    curve = analyse_sn(series, replace(options, probability=options.probability or _DRAWN, confidence=confidence))
    shown = sn_document(curve)
    return _Findings(
        result=[*shown.only("answer", "design")] if curve.fitted else [],
        parts=[Part("sn", _("S-N curve"), *_in_report(shown, curve))],
        chart=next(iter(shown.charts), None),
        notices=[each for each in curve.notices if each not in series.cautions],
    )


def _cracks(series: SeriesData, options: CrackOptions) -> _Findings:
    try:
        analysis = analyse_cracks(series, crack_setup(series, options))
    except LabstairError as refusal:
        if options.given:
            raise
        return _Findings(parts=[Part("crack", _("Crack growth"), Paragraph(explanation(refusal)))])
    shown = crack_document(analysis)
    source = Paragraph(labelled(_("From"), shown.title), "note")
    return _Findings(
        result=[*shown.only("answer")] if analysis.constants else [],
        parts=[Part("crack", _("Crack growth"), source, *_in_report(shown, analysis, details=True))],
        chart=next(iter(shown.charts), None),
        notices=[each for each in analysis.notices if each.code.audience is Audience.OPERATOR],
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
