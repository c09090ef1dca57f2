"""What to expect of the tests to come, worded."""

from labstair.analysis.strength import Forecast, Guidance, StrengthAnalysis, guide
from labstair.base import Message, Text, _, chance_text, duration, figure, joined, labelled, ngettext, sentences
from labstair.campaign import NextLevel, Record
from labstair.plan import PHASE_NAMES, Phase, Target
from labstair.present._document import Paragraph, Part


def outlook_parts(analysis: StrengthAnalysis) -> list[Part]:
    """What to expect of the tests to come, of which a campaign says more than a table. It takes up to seconds."""
    if record := analysis.series.record:
        return guidance_parts(guide(record, analysis))
    found = analysis.forecast
    chance = (
        ""
        if found.chance is None
        else _("The next specimen's chance of a failure is {chance}.", chance=chance_text(found.chance))
    )
    precision = "" if found.gap is None else _precision(found, analysis.target)
    return [Part("outlook", _("What to expect"), Paragraph(chance), Paragraph(precision))]


def guidance_parts(guidance: Guidance) -> list[Part]:
    record, parts = guidance.record, []
    if prospect := guidance.prospect:
        failure = (
            _("If it fails, after about {time}", time=duration(prospect.failure_seconds))
            if prospect.failure_seconds
            else _("If it fails")
        )
        runout = _("If it runs out, after {time}", time=duration(prospect.runout_seconds))
        lines = (
            odds_line(guidance),
            labelled(failure, _leads_to(record, prospect.after_failure)),
            labelled(runout, _leads_to(record, prospect.after_runout)),
        )
        parts.append(
            Part("specimen", _("This specimen") if record.current else _("The next specimen"), *map(Paragraph, lines))
        )
    if found := guidance.forecast:
        precision = sentences(_precision(found, record.target), _rest_of_the_plan(record, found))
        parts.append(Part("precision", _("Precision"), Paragraph(precision)))
    phases = (Paragraph(_phase_line(record, phase, tests)) for phase, tests in record.phases.items())
    return [*parts, Part("phases", _("Phases"), *phases)]


def _rest_of_the_plan(record: Record, found: Forecast) -> Message | None:
    left = max(0, record.phases["strength"] - len(record.valid_in("strength")))
    if found.more != 0:
        return _("The plan has {left} left.", left=left)
    return _("Still finish the plan: stopping on a good figure makes the bound less sure.") if left else None


def _phase_line(record: Record, phase: Phase, tests: int) -> Text:
    pointer = ">" if phase == record.phase and not record.complete else " "
    name = record.plan.rule.title if phase == "strength" else PHASE_NAMES[phase]
    progress = _(
        "{done} of {tests}, to {cycles:,} cycles",
        done=len(record.valid_in(phase)),
        tests=tests,
        cycles=record.plan.runout_in(phase),
    )
    return sentences(pointer, labelled(name, progress))


def odds_line(guidance: Guidance) -> Text:
    """The chance that the specimen in the machine, or else the next, will fail, and how long it should take."""
    if not (prospect := guidance.prospect):
        return ""
    record = guidance.record
    if prospect.chance is None:
        odds = _("It is meant to fail.") if record.phase == "life" else _("The results give no odds.")
    elif record.phase == "verification":
        odds = _("Chance of a failure {chance} or more.", chance=chance_text(prospect.chance))
    else:
        odds = _("Chance of a failure {chance}.", chance=chance_text(prospect.chance))
    if prospect.seconds is None:
        time = _("It takes at most {time}.", time=duration(prospect.runout_seconds))
    else:
        time = _("Expected time: {hours} h.", hours=figure(prospect.seconds / 3600, 2))
    specimen = record.current.mounting.name if record.current else _("Next specimen")
    return labelled(joined(", ", (specimen, record.plan.text(prospect.stress))), sentences(odds, time))


def _leads_to(record: Record, level: NextLevel | None) -> Text:
    if not level:
        return _("No more are needed here.") if len(record.stations) > 1 else _("The plan is complete.")
    return _("{stress} next.", stress=record.plan.text(level.stress)) if level.stress else level.reason


def _precision(found: Forecast, target: Target) -> Text:
    wanted = figure(target.precision)
    if found.gap is None:
        return _(
            "The assured strength is to come within {wanted} % of the best estimate. That needs both of them first.",
            wanted=wanted,
        )
    if found.more is None:
        prospect = _("That is likely to take over {most} more specimens.", most=found.most)
    elif found.more:
        prospect = ngettext(
            "That is likely to take about {count} more specimen.",
            "That is likely to take about {count} more specimens.",
            found.more,
        )
    else:
        prospect = _("That is reached.")
    return sentences(
        _(
            "The assured strength is {gap:.1f} % below the best estimate; {wanted} % is wanted.",
            gap=found.gap,
            wanted=wanted,
        ),
        prospect,
    )
