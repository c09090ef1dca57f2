"""The fatigue strength, worded."""

from collections.abc import Iterator

from labstair import present
from labstair.analysis import life
from labstair.analysis.strength import StrengthAnalysis
from labstair.base import (
    Code,
    Command,
    Gravity,
    Hint,
    Message,
    Notice,
    Text,
    _,
    chance_text,
    figure,
    joined,
    labelled,
    level_text,
    ngettext,
    percent,
    sentences,
)
from labstair.campaign import NextLevel, Record, next_level
from labstair.present._answer import answer_blocks, stress_text
from labstair.present._document import Block, Document, Facts, Notices, Paragraph, Part, Table, document, warnings_part
from labstair.present._methods import earlier_part, methods_compared
from labstair.present._strength_charts import density_chart, distribution_chart, staircase_chart
from labstair.stats.strength import MIN_D, DixonMood

_MOST_WARNINGS = 3
_ABOUT_THE_RANGE = (Code.STD_ABOVE_RANGE, Code.STD_BELOW_RANGE)


def strength_document(analysis: StrengthAnalysis) -> Document:
    series = analysis.series
    answer, notices = answer_blocks(analysis), strength_warnings(analysis)
    charts = [staircase_chart(analysis), distribution_chart(analysis), density_chart(analysis)]
    if analysis.finite_life:
        lives = life.analyse_sn(series)
        curve = present.sn_document(lives)
        answer = [*curve.only("answer"), *_of_finite_lives(analysis, answer)]
        charts = [*curve.charts, *charts[1:]]
        notices = [each for each in lives.notices if each not in series.cautions] + notices
    parts = [
        Part("answer", _("Result"), *answer),
        warnings_part(notices[:_MOST_WARNINGS]),
        Part("verification", _("Verification"), *map(Paragraph, _verification(analysis))),
        Part("charts", _("Charts"), *(charts[:1] if analysis.lives_only else charts)),
        Part("notes", _("Further warnings"), Notices(notices[_MOST_WARNINGS:])),
    ]
    if not analysis.lives_only:
        parts += [earlier_part(analysis), Part("methods", _("Methods compared"), *methods_compared(analysis))]
    if not analysis.finite_life:
        parts.append(Part("working", "Dixon-Mood working", *_working(analysis)))
        parts += [_estimates(analysis), Part("next", _("Next level"), _next_levels(analysis))]
    return document(series, _counts(analysis), parts)


def _counts(analysis: StrengthAnalysis) -> Text:
    specimens, bearing = len(analysis.series.observations), len(analysis.trials.stress)
    counts = labelled(ngettext("{count} specimen", "{count} specimens", specimens), analysis.series.counts)
    return joined(
        "; ", (counts, _("{bearing} in the strength phase", bearing=bearing) if bearing < specimens else None)
    )


def _of_finite_lives(analysis: StrengthAnalysis, strength: list[Block]) -> list[Block]:
    """What follows the S-N curve that leads the result of finite-life levels."""
    more = Hint(_("Another command gives the lives and other curves."), Command("sn", "FILE"))
    note = Paragraph(sentences(_("These are finite-life levels, and no staircase."), more), "note")
    if analysis.lives_only:
        return [
            note,
            Paragraph(_("They show no fatigue strength: no specimen ran out above a level at which one failed.")),
        ]
    return [note, *strength]


def _next_levels(analysis: StrengthAnalysis) -> Block:
    """The next level; or, while a campaign with several stations goes on, that of each."""
    record = analysis.series.record
    if not record or len(record.stations) == 1 or record.complete:
        return Paragraph(_level_and_reason(analysis.next_level, analysis.series.unit))
    return Facts(
        [(_("Station {name}", name=record.name_of(number)), _next_at(record.at(number))) for number in record.in_use]
    )


def _next_at(station: Record) -> Text:
    if station.current:
        return _("{name} is in test.", name=station.current.mounting.name)
    return _level_and_reason(next_level(station), station.plan.level_unit) if station.coming else _("None for now.")


def _level_and_reason(level: NextLevel, unit: str) -> Text:
    return labelled(level_text(level.stress, unit) if level.stress else _("None"), level.reason)


def strength_warnings(analysis: StrengthAnalysis) -> list[Notice]:
    """The notices that the result does not give in its own place, the gravest first."""
    found = [
        each
        for each in analysis.notices
        if each.code.gravity is not Gravity.EXPLANATION and each.code is not Code.STD_FROM_STEP
    ]
    if not analysis.finite_life:
        return found
    # What is doubtful about a staircase does not matter where there is none.
    about_the_data = analysis.series.cautions
    return [each for each in found if each in about_the_data or each.code in _ABOUT_THE_RANGE]


def _estimates(analysis: StrengthAnalysis) -> Part:
    found = analysis.design_strength if analysis.design.stress else {}
    pairs = [
        (_("{reliability} reliability", reliability=percent(reliability)), stress_text(analysis, at))
        for reliability, at in found.items()
        if at
    ]
    whose = _("These are Dixon-Mood's mean - z x s.") if analysis.dixon_mood else _("These are the best estimates.")
    note = sentences(whose, _("They make no allowance for the number of specimens, and may well be too high."))
    return Part("estimates", _("Estimates by reliability"), Facts(pairs), Paragraph(note if pairs else "", "note"))


def _verification(analysis: StrengthAnalysis) -> list[Text]:
    """What the verification specimens did, and then what that shows."""
    if not (found := analysis.verification):
        return []
    stress, reliability = stress_text(analysis, found.stress), percent(analysis.target.reliability)
    if found.failures:
        return [
            ngettext(
                "{failures} of {count} specimen at {stress} FAILED before the longer run-out.",
                "{failures} of {count} specimens at {stress} FAILED before the longer run-out.",
                found.specimens,
                failures=found.failures,
                stress=stress,
            ),
            _(
                "If {reliability} survived that life, so many would fail with a chance of {chance}. The strength may "
                "fall with the longer life, or the estimate may be too high: find the cause.",
                reliability=reliability,
                chance=chance_text(found.chance, 0.0001),
            ),
        ]
    if found.cycles:
        survived = ngettext(
            "{count} of {count} specimen survived {cycles:,.0f} cycles at {stress}.",
            "{count} of {count} specimens survived {cycles:,.0f} cycles at {stress}.",
            found.specimens,
            cycles=found.cycles,
            stress=stress,
        )
    else:
        survived = ngettext(
            "{count} of {count} specimen survived at {stress}.",
            "{count} of {count} specimens survived at {stress}.",
            found.specimens,
            stress=stress,
        )
    shows = _(
        "Alone that shows, with {confidence} confidence, that at least {shown} survive so long.",
        confidence=percent(analysis.target.confidence),
        shown=percent(found.shown, 2),
    )
    too_few = _(
        "It guards against a gross error, and does not prove {reliability}: that takes {needed:,} specimens without a "
        "failure.",
        reliability=reliability,
        needed=found.needed,
    )
    return [survived, sentences(shows, too_few if found.specimens < found.needed else None)]


def _working(analysis: StrengthAnalysis) -> list[Block]:
    """Dixon-Mood's sums, as they are done by hand."""
    if not (estimate := analysis.dixon_mood):
        return []
    rows, unit, lead_in = [], analysis.series.unit, analysis.count.lead_in
    for tally in reversed(estimate.tallies):
        j, n = tally.j, tally.failures if estimate.from_failures else tally.runouts
        sums = (j, n, j * n, j * j * n) if j >= 0 else ("", "", "", "")
        rows.append([figure(tally.level), *map(str, (tally.failures, tally.runouts, *sums))])
    rows.append(["", "", "", "", f"F = {estimate.f}", f"A = {estimate.a}", f"B = {estimate.b}"])
    return [
        Paragraph(_what_is_counted(estimate)),
        Paragraph(
            ngettext(
                "Not counted: {count} specimen before the first reversal.",
                "Not counted: {count} specimens before the first reversal.",
                lead_in,
            )
            if lead_in
            else ""
        ),
        Table([joined(", ", (_("Level"), unit)), _("Failures"), _("Run-outs"), "j", "n", "j n", "j² n"], rows, ()),
        *(Paragraph(each, "formula") for each in _formulas(estimate, unit)),
    ]


def _what_is_counted(estimate: DixonMood) -> Message:
    if 2 * estimate.f == estimate.counted:
        return _("n counts the run-outs (a tie).")
    if estimate.from_failures:
        return _("n counts the failures, the rarer outcome.")
    return _("n counts the run-outs, the rarer outcome.")


def _formulas(estimate: DixonMood, unit: str) -> Iterator[Text]:
    step, lowest, mean = figure(estimate.step.size), figure(estimate.s0), level_text(estimate.mean, unit)
    steps = f"({estimate.a}/{estimate.f} {'-' if estimate.from_failures else '+'} 1/2)"
    width = f"ln {step}" if estimate.step.ratio else step
    rule = f"1.62 x {width} x (D + 0.029)" if estimate.d >= MIN_D else f"0.53 x {width}"
    std = f"s = {rule} = {figure(estimate.spread, 4)}"
    yield f"D = (F B - A²) / F² = {estimate.d:.3f}"
    if estimate.step.ratio:
        yield joined(" = ", (_("median"), f"{lowest} x {step}^{steps}", mean))
        yield _("{std} in ln stress", std=std)
    else:
        yield joined(" = ", (_("mean"), f"{lowest} + {step} x {steps}", mean))
        yield f"{std} {unit}".strip()
