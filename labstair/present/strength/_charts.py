from collections import defaultdict

import numpy as np
from scipy.special import ndtr

from labstair.analysis.strength import StrengthAnalysis
from labstair.base import _
from labstair.present import FAILURE, PERCENT_FAILED, RUNOUT, Chart, filled, trace

_MOST_DRAWN = 300
_DESIGN, _ASSURED = _("design strength"), _("assured strength")


def staircase_chart(analysis: StrengthAnalysis) -> Chart:
    """The tests of the strength by their own numbers, the invalid ones too."""
    tests, found, series = analysis.tests[:_MOST_DRAWN], analysis.measured, analysis.series
    numbers = [each.number or place for place, each in enumerate(tests, 1)]
    order, stress = np.array(numbers), np.array(analysis.trials.stress[:_MOST_DRAWN])
    failed, stations = np.array([each.failed for each in tests], dtype=bool), np.array([each.station for each in tests])
    phase = tests[0].phase if tests else "strength"
    invalid = [each for each in series.invalid_tests if each.stress and each.phase == phase][:_MOST_DRAWN]
    lines = {_("mean"): found and found.mean, _DESIGN: analysis.design.stress if analysis.design.valid else None}
    if analysis.assured != lines[_DESIGN]:
        lines[_ASSURED] = analysis.assured
    ends = (min(numbers, default=0), max(numbers + [each.number for each in invalid], default=0))
    cut = len(analysis.tests) > _MOST_DRAWN
    return Chart(
        title=_("The first {most} tests of the fatigue strength", most=_MOST_DRAWN)
        if cut
        else _("The tests of the fatigue strength"),
        x_title=_("specimen no."),
        y_title=series.axis,
        traces=filled(
            *(trace("faint", "", order[stations == each], stress[stations == each]) for each in sorted({*stations})),
            *(trace("dashed", name, ends, (level, level)) for name, level in lines.items() if level),
            trace("failures", FAILURE, order[failed], stress[failed]),
            trace("survivals", RUNOUT, order[~failed], stress[~failed]),
            trace("invalid", _("invalid"), (each.number for each in invalid), (each.stress or 0 for each in invalid)),
        ),
    )


def distribution_chart(analysis: StrengthAnalysis) -> Chart:
    trials, estimate, scaled = analysis.trials, analysis.dixon_mood, analysis.scaled
    chances, normal, curves = ndtr(np.linspace(-3, 3, 41)), analysis.limits.fits.get("normal"), []
    if normal:
        curves.append(trace("dashed", _("ML normal"), map(normal.fit.strength, 1 - chances), 100 * chances))
    if estimate:
        curves.append(trace("line", "Dixon-Mood", map(estimate.strength, 1 - chances), 100 * chances))
    elif scaled and len(set(trials.failed)) > 1:
        steps = np.linspace(scaled.steps(min(trials.stress)) - 2, scaled.steps(max(trials.stress)) + 2, 71)
        expected = [100 * scaled.belief.chance_of_failure(each) for each in steps]
        curves.append(trace("line", _("best estimate"), map(scaled.stress, steps), expected))
    if estimate:
        seen = {each.level: each.failures / (each.failures + each.runouts) for each in estimate.tallies}
    else:
        tested = defaultdict(list)
        for stress, failed in zip(trials.stress, trials.failed, strict=True):
            tested[scaled.stress(round(4 * scaled.steps(stress)) / 4) if scaled else stress].append(failed)
        seen = {stress: sum(each) / len(each) for stress, each in tested.items()}
    points = [trace("points", _("as tested"), seen, [100 * each for each in seen.values()])]
    if bound := analysis.assured:
        points.append(trace("picked", _ASSURED, [bound], [100 * (1 - analysis.target.reliability)]))
    return Chart(
        title=_("Distribution of the fatigue strength"),
        x_title=analysis.series.axis,
        y_title=PERCENT_FAILED,
        traces=filled(*curves, *points) if curves else (),
    )


def density_chart(analysis: StrengthAnalysis) -> Chart | None:
    if not (found := analysis.measured) or not found.std > 0:
        return None
    deviates = np.linspace(-3.5, 3.5, 71)
    density = 100 * np.exp(-(deviates**2) / 2) / (found.std * np.sqrt(2 * np.pi))
    marks = {_DESIGN: analysis.design.stress, _ASSURED: analysis.assured}
    return Chart(
        title=_("Density of the fatigue strength, if it is normal"),
        x_title=analysis.series.axis,
        y_title=_("% for each {unit}", unit=analysis.series.unit) if analysis.series.unit else _("% for each unit"),
        traces=(
            trace("line", _("as measured"), found.mean + found.std * deviates, density),
            *(trace("dashed", name, (at, at), (0, density.max())) for name, at in marks.items() if at),
        ),
    )
