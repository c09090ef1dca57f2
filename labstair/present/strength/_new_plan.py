"""What a plan comes to, before its first specimen."""

from labstair.base import Text, _, duration, ngettext, significant
from labstair.plan import FAILURE_FRACTION, FINITE_FRACTION, Fixture, Plan

_RUNOUTS_BELOW_THE_MEAN = 0.7  # for each specimen, under a rule that tests near the design strength
_DAY = 86_400


def expected_seconds(plan: Plan) -> float:
    """Roughly how long the campaign takes, if no station ever waits. The planner knows better, but needs seconds."""
    if plan.rule.retests:
        runouts = float(-plan.rule.start_offset * plan.specimens)
        failures = float(plan.specimens)
    else:
        runouts = plan.specimens * (0.5 if plan.rule.even else _RUNOUTS_BELOW_THE_MEAN)
        failures = plan.specimens - runouts
    lives = (plan.life.specimens if plan.life else 0) + (runouts if plan.breaks_runouts(plan.target) else 0)
    cycles = plan.runout * (runouts + FAILURE_FRACTION * failures + FINITE_FRACTION * lives)
    if plan.verification:
        cycles += plan.verification.specimens * plan.verification.runout
    return cycles / plan.frequency / min(len(plan.stations), plan.total)


def plan_outlook(fixture: Fixture) -> list[tuple[Text, Text, Text]]:
    """The first load and the times, each as a label, a figure and what qualifies it."""
    plan = fixture.plan
    level = plan.life.levels[0] if plan.life else plan.start
    load = fixture.brief(fixture.load_for(level, plan.section))
    specimens = ngettext("{count} specimen", "{count} specimens", plan.total)
    return [
        (_("First load"), load, _("for {level}", level=plan.text(level))),
        (_("One run-out"), duration(plan.runout / plan.frequency), fixture.pace),
        (specimens, _roughly(expected_seconds(plan)), _("if run day and night")),
    ]


def _roughly(seconds: float) -> Text:
    if seconds >= 2 * _DAY:
        return ngettext("about {count} day", "about {count} days", round(significant(seconds / _DAY, 2)))
    if seconds >= 3600:
        return ngettext("about {count} hour", "about {count} hours", round(seconds / 3600))
    return _("under an hour")
