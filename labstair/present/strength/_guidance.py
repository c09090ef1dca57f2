"""What to expect of the tests to come, worded."""

from labstair.analysis.strength import Forecast, Guidance, StrengthAnalysis, guide, runouts_left
from labstair.base import (
    Command,
    Hint,
    Message,
    Text,
    _,
    chance_text,
    duration,
    figure,
    in_unit,
    joined,
    labelled,
    ngettext,
    sentences,
    wording,
)
from labstair.campaign import NextLevel, Record
from labstair.plan import PHASE_NAMES, Phase, Target
from labstair.present import Paragraph, Part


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
    required = _to_meet(analysis)
    return [Part("outlook", _("What to expect"), Paragraph(chance), Paragraph(required), Paragraph(precision))]


def advice_lines(analysis: StrengthAnalysis) -> list[Text]:
    """What a campaign's operator has to decide now: whether to stop, and what to do with the last specimens."""
    record, lines = analysis.series.record, []
    if record and not record.closed:
        lines.append(_to_meet(analysis))
    if analysis.last_specimens:
        lines.append(wording(analysis.last_specimens))
    return [each for each in lines if each]


def urgent_line(guidance: Guidance) -> Text:
    """A short pointer to advice that should be read before the next specimen; empty if there is none."""
    required = guidance.analysis.requirement
    if guidance.record.final:
        return ""
    if required and required.early and required.decided:
        return _("The requirement is decided, and the campaign could stop now. Press 5.")
    if guidance.last_specimens:
        return _("The last specimens may not give a valid result. Press 5 for what to test.")
    return ""


def _to_meet(analysis: StrengthAnalysis) -> Text:
    """Whether the requirement lets the campaign stop, or else what it would take."""
    if not (required := analysis.requirement):
        return ""
    if not required.decided:
        return _still_needed(analysis)
    if not required.early:
        return ""
    if required.verdict == "met":
        decided = _("The requirement is met already, by the limit that allows for stopping early.")
    else:
        decided = _("The requirement is shown not to be met, by the limit that allows for stopping early.")
    return sentences(decided, Hint(_("The campaign could stop now."), Command("close", "FILE")))


def _still_needed(analysis: StrengthAnalysis) -> Message:
    if left := runouts_left(analysis):
        return ngettext(
            "The requirement is not shown yet, with {count} run-out still to be broken.",
            "The requirement is not shown yet, with {count} run-outs still to be broken.",
            left,
        )
    found = analysis.forecast
    if found.to_meet:
        return ngettext(
            "The requirement is likely to be met after about {count} more specimen.",
            "The requirement is likely to be met after about {count} more specimens.",
            found.to_meet,
        )
    if found.gap is None:
        return _("How many more specimens the requirement takes cannot be told before there is a lower limit.")
    return _("Even {most} more specimens are unlikely to meet the requirement.", most=found.most)


def guidance_parts(guidance: Guidance) -> list[Part]:
    record, parts = guidance.record, [Part("advice", _("To decide"), *map(Paragraph, advice_lines(guidance.analysis)))]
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
    return [*filter(None, parts), Part("phases", _("Phases"), *phases)]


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
        odds = _("It is meant to fail.") if record.phase in ("life", "scatter") else _("The results give no odds.")
    elif record.phase == "verification":
        odds = _("Chance of a failure {chance} or more.", chance=chance_text(prospect.chance))
    else:
        odds = _("Chance of a failure {chance}.", chance=chance_text(prospect.chance))
    if prospect.seconds is None:
        time = _("It takes at most {time}.", time=duration(prospect.runout_seconds))
    else:
        hours = prospect.seconds / 3600
        time = _(
            "Expected time: {time}.",
            time=in_unit(figure(hours, 2), "h") if hours >= 1 else duration(prospect.seconds),
        )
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
