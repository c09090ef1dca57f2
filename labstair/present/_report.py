"""The test report: who and what, the result; the conditions and the specimens; the working and the deviations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from labstair.analysis import CrackOptions, SeriesData, SnOptions, StrengthOptions
from labstair.analysis.strength import StrengthAnalysis, analyse_strength
from labstair.base import (
    Audience,
    Code,
    Notice,
    Text,
    _,
    gravest_first,
    joined,
    labelled,
    no_effect,
    printable,
    sentences,
)
from labstair.campaign import REPORT_NUMBER, Event, Record, as_sentence, course_of, detail_key, details_in
from labstair.files import Laboratory, Source
from labstair.present._accounts import method_blocks
from labstair.present._conditions import MATERIAL, conditions, listed_conditions, stated_note, table_conditions
from labstair.present._deviations import deviation_blocks
from labstair.present._document import Block, Document, Facts, Paragraph, Part, notes_part, warnings_part
from labstair.present._findings import Findings, crack_findings, life_findings, strength_findings
from labstair.present._load import load_blocks
from labstair.present._record import imports, photographs, specimen_blocks, table_blocks
from labstair.present._revision import Revision, revision_of
from labstair.present.strength import requirement_part, strength_warnings
from labstair.stats.strength import Earlier


@dataclass(frozen=True, kw_only=True)
class ReportOptions:
    details: Sequence[str] = ()  # as LABEL=TEXT
    logo: bytes | None = None
    laboratory: Laboratory = field(default_factory=Laboratory)
    strength: StrengthOptions = field(default_factory=StrengthOptions)
    earlier: tuple[Earlier, ...] | None = None
    curve: SnOptions = field(default_factory=SnOptions)
    predict_at: float | None = None  # the stress of a Monte Carlo life
    cracks: CrackOptions = field(default_factory=CrackOptions)
    full: bool = False  # with every method, chart and working
    draft: bool = False  # and so no issue

    @property
    def about_lives(self) -> list[str]:
        """The keys of the given options that ask for an analysis of the lives."""
        return [*self.curve.given, "predict"] if self.predict_at else [*self.curve.given]


@dataclass(frozen=True)
class Report:
    document: Document
    notices: list[Notice]  # for the person who asked for it
    details: Mapping[str, str]
    to_record: list[Event]  # in its campaign, once it is written: a new issue, and the laboratory's details in it

    @property
    def unrecorded(self) -> Document:
        """The document, for when its campaign cannot be written to."""
        issue = sentences(self.document.issue, _("This issue is not recorded in the campaign's file."))
        return replace(self.document, issue=issue)


@dataclass(frozen=True)
class _Testing:
    """What a campaign's record, or else a table, says of how the specimens were tested."""

    subject: str  # the report's title
    details: Mapping[str, str]
    conditions: Mapping[str, Text]
    specimens: list[Block]
    deviations: list[Block]
    logo: bytes
    loads: Sequence[Block] = ()
    photographs: Sequence[Block] = ()


def report_of(source: Source, options: ReportOptions) -> Report:
    series = source.series
    given = options.laboratory.for_campaign(series.record) if series.record else []
    record = series.record.supposing(*given) if series.record else None
    analysis = analyse_strength(series, options.strength, options.earlier) if _has_strength(series) else None
    strength = None if analysis and analysis.lives_only else analysis
    findings = _findings(analysis.as_asked if analysis else series, strength, options)
    testing = _of_a_campaign(record, options) if record else _of_a_table(source, options)
    figures = {label: text for each in findings for label, text in each.figures.items()}
    revision = revision_of(record, figures, testing.details) if record and record.final else None
    first_words = _how_far(record), requirement_part(analysis) if analysis else None
    shown = Document(
        title=testing.subject,
        parts=[part for part in _parts(series, testing, first_words, findings, strength, revision) if part],
        source=printable(series.name),
        simulated=series.simulated,
        logo=testing.logo if options.logo is None else options.logo,
        kicker=_kicker(testing.details, revision, options.draft),
        issue=_issue_line(revision, options.draft),
    )
    to_record = [*given, revision.new] if revision and revision.new and not options.draft else []
    told = dict.fromkeys(_for_the_operator(series, analysis, findings, options))
    return Report(shown, list(told), testing.details, to_record)


def _parts(
    series: SeriesData,
    testing: _Testing,
    first_words: Sequence[Block | None],
    findings: list[Findings],
    strength: StrengthAnalysis | None,
    revision: Revision | None,
) -> list[Part]:
    notices = _for_the_customer(series, strength, findings)
    first_page, later = listed_conditions(testing.conditions, testing.details)
    first_page += [(_("Valid tests"), series.counts)] if testing.specimens else []
    lead, *further = findings or [Findings()]
    return [
        Part("subject", "", Facts(first_page), Paragraph(stated_note(testing.conditions, testing.details), "note")),
        Part("result", _("Result"), *first_words, *lead.result, warnings_part(notices), lead.chart),
        Part("more", _("Further results"), *(block for each in further for block in (*each.result, each.chart))),
        Part("conditions", _("Conditions"), Facts(later)),
        Part("specimens", _("Specimens"), *testing.specimens),
        Part("load", _("Measured load"), *testing.loads),
        *_evaluation(findings, strength, notices),
        Part("deviations", _("Deviations"), *testing.deviations),
        Part("changes", _("Changes since the last revision"), *map(Paragraph, revision.changes if revision else ())),
        Part("photographs", _("Photographs"), *testing.photographs),
    ]


def _kicker(details: Mapping[str, str], revision: Revision | None, draft: bool) -> Text:
    """What identifies the report on every page."""
    later = _("revision {number}", number=revision.number) if revision and revision.number > 1 else None
    return joined(
        ", ", (sentences(_("Fatigue test report"), details.get(REPORT_NUMBER)), _("DRAFT") if draft else later)
    )


def _issue_line(revision: Revision | None, draft: bool) -> Text:
    if draft:
        return _("This is a draft, and has not been issued.")
    return revision.line if revision else ""


def _evaluation(findings: list[Findings], strength: StrengthAnalysis | None, notices: list[Notice]) -> list[Part]:
    """The working and the methods, and then the parts that only some reports have."""
    own = [_without_charts_of(findings, part) for each in findings for part in each.parts if part]
    used = {part.key for part in own}.union(*(each.methods for each in findings))
    model = next((each.model for each in findings if each.model), None)
    methods = Part("methods", _("Methods"), *method_blocks(strength, model, used))
    working = (block for each in findings for block in each.working)
    return [Part("evaluation", _("Evaluation"), *working, notes_part(notices), methods), *own]


def _without_charts_of(findings: list[Findings], part: Part) -> Part:
    shown = [id(each.chart) for each in findings]
    return Part(part.key, part.title, *(block for block in part.blocks if id(block) not in shown))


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


def _findings(series: SeriesData, strength: StrengthAnalysis | None, options: ReportOptions) -> list[Findings]:
    """The findings of each analysis that the data allow. The first leads the report."""
    with_lives = _has_lives(series) and bool(options.about_lives or not _is_staircase(series, strength))
    found = [life_findings(series, options.curve, options.predict_at, options.full)] if with_lives else []
    if strength:
        leads = not (with_lives and strength.finite_life)
        own = strength_findings(strength, leads=leads, with_diagram=not with_lives, full=options.full)
        found.insert(0 if leads else 1, own)
    if series.curves:
        found.append(crack_findings(series, options.cracks, options.full))
    return found


def _for_the_customer(series: SeriesData, strength: StrengthAnalysis | None, findings: list[Findings]) -> list[Notice]:
    """The notices that go with the results. Every page says by itself that its data are simulated."""
    found = [*(strength_warnings(strength) if strength else series.cautions)]
    found += [notice for each in findings for notice in each.notices]
    found += imports(series.record) if series.record else []
    return gravest_first(e for e in found if e.code.audience is Audience.CUSTOMER and e.code is not Code.SIMULATED)


def _for_the_operator(
    series: SeriesData, analysis: StrengthAnalysis | None, findings: list[Findings], options: ReportOptions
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
    if not series.curves:
        yield from no_effect(options.cracks.given, _("There are no crack readings."))
    yield from (each for found in findings for each in found.notices if each.code.audience is Audience.OPERATOR)


def _of_a_campaign(record: Record, options: ReportOptions) -> _Testing:
    details = record.details | details_in(options.details, record.details)
    return _Testing(
        subject=record.plan.material,
        details={label: text for label, text in details.items() if text},
        conditions=conditions(record, options.full),
        specimens=specimen_blocks(record),
        deviations=deviation_blocks(record, options.full),
        logo=next((each.data for each in record.pictures if each.specimen is None), b""),
        loads=load_blocks(record) if options.full else (),
        photographs=photographs(record),
    )


def _of_a_table(source: Source, options: ReportOptions) -> _Testing:
    table, series = source.table.table if source.table else None, source.series
    materials = (
        sorted({text for column in table.having("material") for text in table.texts(column) if text}) if table else []
    )
    details = options.laboratory.details | details_in(options.details)
    stated = next((text for label, text in details.items() if detail_key(label) == detail_key(MATERIAL)), "")
    return _Testing(
        subject=stated or (materials[0] if len(materials) == 1 else printable(series.name)),
        details=details,
        conditions=table_conditions(series, ", ".join(materials[:5])),
        specimens=table_blocks(source.table, options.full) if source.table else [],
        deviations=[Paragraph(_("These results come from a table, which keeps no record of deviations."))],
        logo=options.laboratory.logo,
    )


def _how_far(record: Record | None) -> Paragraph | None:
    """What the first page says of a campaign that is not finished, or that ended before its planned end."""
    if not record:
        return None
    if not record.final:
        return Paragraph(labelled(_("INTERIM"), record.tally), "doubt")
    if record.closed and record.firmly_closed and len(record.valid) < record.planned:
        why = labelled(_("Reason"), as_sentence(record.closed.reason))
        return Paragraph(sentences(_("The campaign ended early."), record.tally, why), "lacking")
    if course_of(record) == "unfinished":
        return Paragraph(_("The campaign ended early: its plan was shortened while it ran."), "lacking")
    return None
