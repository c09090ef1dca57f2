"""The planner's findings, worded."""

import math
from collections.abc import Sequence

from labstair.analysis.strength import Candidate, Outlook, PlanComparison, assumptions
from labstair.base import Hint, Numerals, Setting, Text, _, figure, in_unit, joined, labelled, ngettext, percent
from labstair.plan import LIVES
from labstair.present import Chart, Document, Mark, Paragraph, Part, Table, Trace, document, filled, trace
from labstair.stats.strength import RULES

_STATIONS = _("st.")
_HEADING = (
    _("rule"),
    _("step"),
    "n",
    _STATIONS,
    _("days"),
    _("cal."),
    _("error"),
    _("gap"),
    _("lives"),
    _("holds"),
    "ISO",
    _("invalid"),
)
_KEY = _(
    "n: specimens. st.: stations. days: machine days in all. cal.: calendar days. error: typical, of the best "
    "estimate, in MPa. gap: from it down to its bound. lives: that gap if the run-outs are broken to measure the "
    "scatter. holds: how often the bound is not too high, over all the materials. ISO: the same of the ISO 12107 "
    "limit. invalid: Dixon-Mood missing or D below 0.3."
)


def planner_document(found: PlanComparison) -> Document:
    table, best = plans_table(found), found.recommended
    rows = [[*row, "<" if each is best else ""] for row, each in zip(table.rows, found.outlooks, strict=True)]
    parts = [
        Part("plans", _("Plans compared"), Table([*table.heading, ""], rows)),
        Part("key", _("How to read it"), Paragraph(_KEY), Paragraph(assumptions(found.study))),
        Part(
            "answer", _("Recommendation"), Paragraph(_recommendation(found), "verdict"), Paragraph(_with_lives(found))
        ),
    ]
    return document(found.series, ngettext("campaigns of {count} plan", "campaigns of {count} plans", len(rows)), parts)


def plans_table(found: PlanComparison) -> Table:
    rows = [
        (
            each.plan.rule.name,
            figure(each.plan.step),
            str(each.plan.specimens),
            str(each.plan.stations),
            figure(each.days, 3),
            figure(each.calendar_days, 3),
            figure(each.error, 3),
            _gap(each.gap),
            _gap(each.with_lives.gap) if each.with_lives else "-",
            Numerals(f"{100 * each.coverage:.1f} %"),
            *("-" if part is None else percent(round(part, 2)) for part in (each.iso_coverage, each.invalid)),
        )
        for each in found.outlooks
    ]
    several = any(each.plan.stations > 1 for each in found.outlooks)
    kept = [place for place, title in enumerate(_HEADING) if several or title is not _STATIONS]
    return Table([_HEADING[place] for place in kept], [[row[place] for place in kept] for row in rows])


def _gap(gap: float | None) -> Text:
    return _("none") if gap is None else in_unit(figure(gap, 2), "%")


def _with_lives(found: PlanComparison) -> Text:
    """The offer to take the scatter from lives, where that gives a better plan."""
    better = found.better_with_lives
    if not (better and better.with_lives and better.with_lives.gap is not None):
        return ""
    offer = _(
        "with a gap of {gap} % after about {days} machine days",
        gap=figure(better.with_lives.gap, 2),
        days=figure(better.with_lives.days, 2),
    )
    plan = joined(", ", (*_terms(better.plan), offer))
    return Hint(labelled(_("Better, if the run-outs are broken"), plan), Setting("scatter", LIVES))


def _terms(plan: Candidate) -> list[Text]:
    return [
        plan.rule.title,
        _("step {step} MPa", step=figure(plan.step)),
        ngettext("{count} specimen", "{count} specimens", plan.specimens),
        ngettext("{count} station", "{count} stations", plan.stations),
    ]


def plans_chart(found: PlanComparison, picked: Outlook) -> Chart:
    def points(kind: Mark, label: Text, plans: Sequence[Outlook]) -> Trace:
        return trace(
            kind, label, (e.calendar_days for e in plans), (math.nan if e.gap is None else e.gap for e in plans)
        )

    rules = [points("points", name, [e for e in found.outlooks if e.plan.rule is RULES[name]]) for name in RULES]
    wanted = trace(
        "dashed", _("wanted"), (0, max(e.calendar_days for e in found.outlooks)), [found.study.target.precision] * 2
    )
    traces = filled(wanted, *rules, points("picked", _("picked"), [picked]))
    return Chart(
        title=_("From the best estimate to its bound"), x_title=_("calendar days"), y_title=_("gap, %"), traces=traces
    )


def _recommendation(found: PlanComparison) -> Text:
    if not (best := found.recommended):
        return found.shortfall
    plan, wanted = best.plan, figure(found.study.target.precision)
    terms = (
        *_terms(plan),
        _(
            "about {days} machine days in {calendar_days} calendar days",
            days=figure(best.days, 2),
            calendar_days=figure(best.calendar_days, 2),
        ),
    )
    why = found.shortfall or _(
        "It is the quickest whose bound usually comes within {wanted} % of the best estimate.", wanted=wanted
    )
    return joined(". ", (labelled(_("Recommended"), joined(", ", terms)), why))
