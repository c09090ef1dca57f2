"""The test report, put together from the documents of the analyses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from labstair.analysis import Analysis, SeriesData
from labstair.analysis.crack import analyse_cracks, crack_setup
from labstair.analysis.life import analyse_lives, analyse_sn, predict
from labstair.analysis.strength import StrengthAnalysis, analyse_strength
from labstair.base import LabstairError, Notice, no_effect, printable
from labstair.campaign import USUAL_DETAILS, WHO_DETAILS, Record, details_in
from labstair.files import Source
from labstair.present._answer import answer_blocks
from labstair.present._appendix import appendix_blocks
from labstair.present._chart import Chart
from labstair.present._crack import crack_document
from labstair.present._document import Block, Document, Facts, Notices, Paragraph, Part, warnings_part
from labstair.present._life import life_document
from labstair.present._prediction import prediction_document
from labstair.present._record import conditions, departure_blocks, imports, specimen_blocks, table_blocks
from labstair.present._sn import sn_chart, sn_document
from labstair.present._strength import strength_document, strength_warnings
from labstair.present._strength_charts import density_chart, distribution_chart, staircase_chart
from labstair.stats.strength import Earlier

_MOST_PLOTS, _MOST_DETAILS = 6, 32
_DRAWN = (0.01, 0.5, 0.99)
# What a surveyor expects to read. Whatever is not known is left as a line to fill in.
_FIRST_PAGE = (*WHO_DETAILS, "Material", "Specimen", "Loading", "Stress ratio R", "Run-out count", "Tested")
_EXPECTED = ("Tensile strength", "Machine", "Frequency", "Operator", *USUAL_DETAILS)
_MOST_WARNINGS = 3


@dataclass(frozen=True, kw_only=True)
class ReportOptions:
    details: Sequence[str] = ()  # as LABEL=TEXT
    logo: bytes | None = None
    strength: Mapping[str, object] = field(default_factory=dict)  # those of the STRENGTH_OPTIONS that were given
    earlier: tuple[Earlier, ...] | None = None
    lives: Mapping[str, object] = field(default_factory=dict)  # and of the REPORT_OPTIONS
    cracks: Mapping[str, object] = field(default_factory=dict)  # and of the CRACK_OPTIONS


@dataclass
class _Findings:
    """What one analysis puts on the first page, and the parts behind that."""

    result: list[Block] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    chart: Chart | None = None  # for the first page, if it leads
    notices: list[Notice] = field(default_factory=list)


def report_document(source: Source, options: ReportOptions) -> tuple[Document, list[Notice]]:
    """With a notice of each option that has no effect."""
    series, record, table = source.series, source.series.record, source.table
    analysis = analyse_strength(series, options.earlier, **options.strength) if _has_strength(series) else None
    timed = any(each.failed and each.cycles for each in series.observations)
    unused = [each for each in analysis.notices if each.code == "no_effect"] if analysis else []
    analysis = None if analysis and analysis.lives_only else analysis
    unused += [] if analysis else no_effect(options.strength, "these data give no fatigue strength")
    unused += [] if timed else no_effect(options.lives, "no failure has its cycles")
    unused += [] if series.curves else no_effect(options.cracks, "there are no crack readings")
    with_lives = timed and (options.lives or not _is_staircase(series, analysis))
    found = [_strength(analysis, with_diagram=not with_lives)] if analysis else []
    if with_lives:
        found.insert(0 if analysis and analysis.finite_life else len(found), _lives(series, options.lives, analysis))
    found += [_cracks(series, options.cracks)] if series.curves else []
    notices = strength_warnings(analysis) if analysis else [e for e in series.cautions if e.code != "simulated"]
    notices = [*(found[0].notices if found else ()), *notices, *(imports(record) if record else ())]
    notices = [each for each in notices if each.code != "no_effect"]
    details = (record.details if record else {}) | details_in(options.details, record.details if record else ())
    if record:
        known, subject = conditions(record), record.plan.material
        specimens, departures = specimen_blocks(record), departure_blocks(record)
    else:
        materials = (
            {e for column in table.table.having("material") for e in table.texts(column)} - {""} if table else set()
        )
        known = {"Material": ", ".join(sorted(materials)[:5])}
        stated = next((text for label, text in details.items() if label.casefold() == "material"), "")
        subject = stated or (materials.pop() if len(materials) == 1 else printable(series.name))
        specimens = table_blocks(table) if table else []
        departures = [Paragraph("A table keeps no record of these. labstair did not observe the tests.")]
    pairs, chart = _conditions(known, details), found[0].chart if found else None
    first = (
        Facts(
            [(label, pairs.pop(label)) for label in _FIRST_PAGE]
            + [("Valid tests", series.counts)] * bool(table or record)
        ),
        _interim(record),
        *(found[0].result if found else ()),
        warnings_part(notices[:_MOST_WARNINGS]),
        chart,
    )
    parts = [
        Part("result", "Result", *first),
        Part("more", "Further results", *(block for each in found[1:] for block in each.result)),
        Part("notes", "Further warnings", Notices(notices[_MOST_WARNINGS:])),
        Part("conditions", "Conditions", Facts(list(pairs.items()))),
        Part("specimens", "Specimens", *specimens),
        *(Part(p.key, p.title, *(b for b in p.blocks if b is not chart)) for each in found for p in each.parts),
        Part("departures", "Interruptions, overrides and corrections", *departures),
    ]
    parts = [part for part in parts if part]
    parts.append(Part("appendix", "Appendix: methods", *appendix_blocks(analysis, {part.key for part in parts})))
    logo = next((each.data for each in record.pictures if each.specimen is None), b"") if record else b""
    shown = Document(
        subject,
        parts,
        printable(series.name),
        series.simulated,
        logo if options.logo is None else options.logo,
        " ".join(filter(None, ("Fatigue test report", details.get("Report no.")))),
    )
    return shown, list(dict.fromkeys([*series.notes, *unused]))


def _has_strength(series: SeriesData) -> bool:
    if series.record:
        return bool(series.record.plan.specimens)
    lives_only = not series.runouts and any(each.cycles for each in series.observations)
    return all(each.stress for each in series.observations) and not lives_only and not series.curves


def _is_staircase(series: SeriesData, analysis: StrengthAnalysis | None) -> bool:
    """And nothing else, so that a line through its few close levels would say nothing."""
    if series.record:
        return not series.record.plan.life
    has_lives = any(each.phase == "life" for each in series.observations) or bool(analysis and analysis.count.part)
    return bool(analysis and not analysis.finite_life and (analysis.count.ladder or series.rule)) and not has_lives


def _interim(record: Record | None) -> Paragraph | None:
    if not record or record.final:
        return None
    return Paragraph(f"INTERIM: {len(record.valid)} of {record.planned} planned tests have a valid result.", "doubt")


def _strength(analysis: StrengthAnalysis, with_diagram: bool) -> _Findings:
    shown, series, terms = strength_document(analysis), analysis.series, ""
    if least := not series.record and min(
        (e.cycles for e in series.observations if e.cycles and not e.failed), default=0
    ):
        terms = f"The run-outs reached {least:,.0f} cycles or more."
    diagram = sn_chart(replace(analyse_sn(series), fitted=None)) if with_diagram else None
    charts = [None if analysis.finite_life else staircase_chart(analysis), distribution_chart(analysis)]
    return _Findings(
        [
            *answer_blocks(analysis),
            Paragraph(terms, "note"),
            Part("verification", "Verification", *shown.blocks("verification")[:1]),
        ],
        [
            Part("strength", "Fatigue strength", *charts, density_chart(analysis), *shown.only("working", "earlier")),
            Part("limits", "Methods compared", *shown.blocks("methods"), *shown.only("estimates")),
            *shown.only("verification"),
            Part("diagram", "S-N diagram", diagram and replace(diagram, title="Stress against life", log_y=False)),
        ],
        charts[0],
    )


def _lives(series: SeriesData, options: Mapping[str, object], strength: StrengthAnalysis | None) -> _Findings:
    found, target = _Findings(), strength.target if strength else series.target
    if any(each.stress for each in series.observations):
        wanted = {"probability": _DRAWN} | {key: each for key, each in options.items() if key != "predict"}
        curve = analyse_sn(series, **wanted, confidence=target.confidence if target.confidence != 0.95 else None)
        shown = sn_document(curve, (round(1 - target.reliability, 9), strength.assured if strength else None))
        found.parts.append(Part("sn", "S-N curve", *_in_report(shown, curve)))
        found.result += shown.only("answer") if curve.fitted else []
        found.chart = next(iter(shown.charts), None)
        found.notices = [each for each in curve.notices if each not in series.cautions]
    try:
        lives = analyse_lives(series)
    except LabstairError as refusal:
        found.parts.append(Part("life", "Life distributions", Paragraph(str(refusal))))
    else:
        if any(level.fits for level in lives.levels):
            shown = life_document(lives)
            found.parts.append(Part("life", "Life distributions", *_in_report(shown, lives)))
            found.result += shown.only("answer") if not found.result and len(lives.levels) <= _MOST_PLOTS else []
    if "predict" in options:
        drawn = predict(series, stress=options["predict"])
        found.parts.append(Part("predict", "Monte Carlo life", *_in_report(prediction_document(drawn), drawn)))
    caveat = "The fits to the lives are best estimates. Read them with the warnings in their sections below."
    found.result += [Paragraph(caveat, "note")] if found.result else []
    return found


def _cracks(series: SeriesData, options: Mapping[str, object]) -> _Findings:
    try:
        analysis = analyse_cracks(series, crack_setup(series, options))
    except LabstairError as refusal:
        if options:
            raise
        return _Findings(parts=[Part("crack", "Crack growth", Paragraph(str(refusal)))])
    shown = crack_document(analysis)
    part = Part("crack", "Crack growth", Paragraph(f"From {shown.title}.", "note"), *_in_report(shown, analysis, True))
    return _Findings([*shown.only("answer")] if analysis.constants else [], [part], next(iter(shown.charts), None))


def _in_report(shown: Document, analysis: Analysis, details: bool = False) -> list[Block]:
    """With the chief charts first, and less the warnings that the first page gives."""
    charts = [each for each in shown.blocks("charts") if isinstance(each, Chart) and (details or not each.detail)]
    most = _MOST_DETAILS if details else _MOST_PLOTS
    more = Paragraph(f"The first {most} of {len(charts)} charts are drawn." if len(charts) > most else "", "note")
    own = [each for each in analysis.notices if each not in analysis.series.cautions]
    rest = [
        Part(part.key, part.title, *(each for each in part.blocks if not (isinstance(each, Chart) and each.detail)))
        for part in shown.without("answer", "warnings", "charts")
    ]
    return [*charts[:most], more, *shown.only("answer"), warnings_part(own), *rest]


def _conditions(known: Mapping[str, str], details: Mapping[str, str]) -> dict[str, str]:
    """A detail fills a blank line, or is added; it never replaces what the record holds."""
    pairs = dict.fromkeys((*_FIRST_PAGE, *_EXPECTED), "") | dict(known)
    labels = {label.casefold().rstrip("."): label for label in pairs}
    for typed_label, text in details.items():
        label = labels.get(typed_label.casefold().rstrip("."), typed_label)
        pairs[label] = "; ".join(filter(None, (pairs.get(label), text)))
    return pairs
