"""The fatigue strength, worded."""

from labstair import present
from labstair.analysis import life
from labstair.analysis.strength import StrengthAnalysis
from labstair.base import (
    Code,
    Command,
    Gravity,
    Hint,
    Notice,
    Text,
    _,
    chance_text,
    joined,
    labelled,
    level_text,
    ngettext,
    percent,
    sentences,
)
from labstair.campaign import NextLevel, Record, next_level
from labstair.present import Block, Document, Facts, Paragraph, Part, document, notes_part, warnings_part
from labstair.present.strength._answer import answer_blocks
from labstair.present.strength._assured import requirement_part, stress_text
from labstair.present.strength._charts import density_chart, distribution_chart, staircase_chart
from labstair.present.strength._methods import earlier_part, lives_part, methods_compared
from labstair.present.strength._working import working_blocks


def strength_document(analysis: StrengthAnalysis) -> Document:
    series = analysis.series
    answer, notices = answer_blocks(analysis), strength_warnings(analysis)
    charts = [staircase_chart(analysis), distribution_chart(analysis), density_chart(analysis)]
    if analysis.finite_life:
        lives = life.analyse_sn(analysis.as_asked)
        curve = present.sn_document(lives)
        answer = [*curve.only("answer"), *_of_finite_lives(analysis, answer)]
        charts = [*curve.charts, *charts[1:]]
        notices = [each for each in lives.fit_notices if each not in series.cautions] + notices
    parts = [
        Part("answer", _("Result"), requirement_part(analysis), *answer),
        warnings_part(notices),
        Part("verification", _("Verification"), *map(Paragraph, _verification(analysis))),
        Part("charts", _("Charts"), *(charts[:1] if analysis.lives_only else charts)),
        notes_part(notices),
    ]
    if not analysis.lives_only:
        parts += [lives_part(analysis), earlier_part(analysis)]
        parts += [Part("methods", _("Methods compared"), *methods_compared(analysis))]
    if not analysis.finite_life:
        parts.append(Part("working", _("Dixon-Mood working"), *working_blocks(analysis)))
        parts += [_estimates(analysis), Part("next", _("Next level"), _next_levels(analysis))]
    return document(series, _counts(analysis), parts)


def _counts(analysis: StrengthAnalysis) -> Text:
    specimens, bearing = len(analysis.series.observations), len(analysis.trials.stress)
    counts = labelled(ngettext("{count} specimen", "{count} specimens", specimens), analysis.series.counts)
    broken = sum(each.failed for each in analysis.series.broken_runouts)
    later = ngettext("{count} run-out broken afterwards", "{count} run-outs broken afterwards", broken)
    of_strength = _("{bearing} in the strength phase", bearing=bearing)
    return joined("; ", (counts, of_strength if bearing < specimens else None, later if broken else None))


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
    in_place = (Code.STD_FROM_STEP, Code.STAIRCASE_FOUND)
    found = [e for e in analysis.notices if e.code.gravity is not Gravity.EXPLANATION and e.code not in in_place]
    if not analysis.finite_life:
        return found
    # What is doubtful about a staircase does not matter where there is none.
    kept = [*analysis.series.cautions, *analysis.against_the_assumption]
    return [each for each in found if each in kept]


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
