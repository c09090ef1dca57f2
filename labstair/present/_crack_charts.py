"""The plots of crack growth."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from labstair.analysis.crack import CrackAnalysis, CrackLevel, Growth, Predicted, Scatter
from labstair.base import Message, Numerals, Text, _, figure, in_unit, joined, level_text
from labstair.present._chart import CYCLES, Chart, Trace, filled, trace
from labstair.present._life import paper_plot, probability_plots
from labstair.stats.crack import Way
from labstair.stats.life import Lognormal, Weibull, exp

WAY_NAMES: dict[Way, Message] = {
    "m_with_c_tied": _("m random, C tied"),
    "c_with_m_tied": _("C random, m tied"),
    "m_alone": _("m alone"),
    "c_alone": _("C alone"),
}
_LENGTH = _("crack, mm")
_MEASURED = _("measured")


def crack_charts(analysis: CrackAnalysis) -> list[Chart]:
    """The charts of the whole campaign, and then those of each level."""
    if analysis.predicted:
        return list(_predictions(analysis.predicted, ()))
    growths = analysis.growths
    whole = [_curves(analysis), _rates(analysis, growths), *_tie(analysis, growths), _notch(analysis)]
    found = [replace(each, small=True) for each in whole]
    for level in analysis.levels:
        own = [*_predictions(level.predicted, level.growths), _scatter(level), *_weibull_plots(level)]
        own += [
            *_initiation_plot(analysis, level),
            *probability_plots(level.lives, in_unit(figure(analysis.length or 0), "mm"))[:1],
        ]
        found += [replace(each, title=at_level(each.title, analysis, level), detail=True, small=True) for each in own]
    return found


def _level_name(analysis: CrackAnalysis, level: CrackLevel) -> Text:
    if stress_range := analysis.in_units(level.stress_range):
        return _("range {stress_range} {unit}", stress_range=figure(stress_range, 4), unit=analysis.units["stress"])
    return level_text(level.stress, "MPa") if level.stress else ""


def at_level(title: Text, analysis: CrackAnalysis, level: CrackLevel) -> Text:
    """A title with the level that it is of, if its stress is known."""
    return joined(", ", (title, _level_name(analysis, level)))


def _curves(analysis: CrackAnalysis) -> Chart:
    traces = [
        trace(
            "faint" if len(each.curve.cycles) > 1 else "points",
            _level_name(analysis, level) or _MEASURED,
            each.curve.cycles,
            each.curve.lengths,
        )
        for level in analysis.levels
        for each in level.growths
    ]
    return Chart(title=_("Crack length against cycles"), x_title=CYCLES, y_title=_LENGTH, traces=tuple(traces))


def _rates(analysis: CrackAnalysis, growths: list[Growth]) -> Chart:
    units, fits = analysis.units, [each.paris for each in growths if each.paris]
    pairs = [(fit.intensities, fit.rates) for fit in fits] or [
        (each.rates.lengths, each.rates.rates) for each in growths
    ]
    x, y = (np.concatenate([np.empty(0), *(pair[side] for pair in pairs)]) for side in (0, 1))
    traces = [trace("points", _MEASURED, x, y)]
    if fits:
        m, ln_c = np.mean([(fit.m, fit.ln_c) for fit in fits], axis=0)
        along = np.geomspace(x.min(), x.max(), 20)
        traces.insert(0, trace("line", _("mean Paris law"), along, exp(ln_c + m * np.log(along))))
    return Chart(
        title=_("Growth rate"),
        x_title=joined(", ", ("dK", units["intensity"])) if fits else _LENGTH,
        y_title=joined(", ", ("da/dN", units["rate"])),
        log_x=True,
        log_y=True,
        traces=filled(*traces),
    )


def _tie(analysis: CrackAnalysis, growths: list[Growth]) -> Iterator[Chart]:
    if constants := analysis.constants:
        m, ln_c = np.transpose([(each.paris.m, each.paris.ln_c) for each in growths if each.paris])
        ends = np.array([m.min(), m.max()])
        line = trace("line", "C = A B^m", ends, exp(constants.ln_a + constants.ln_b * ends))
        points = trace("points", _("specimen"), m, exp(ln_c))
        yield Chart(title=_("Paris constants"), x_title="m", y_title="C", log_y=True, traces=(line, points))


def _notch(analysis: CrackAnalysis) -> Chart:
    traces: list[Trace] = []
    for name, law in analysis.laws.items():
        lives = np.concatenate(law.lives)
        ends = np.array([lives.min(), lives.max()])
        traces.append(trace("line", name, ends, exp(np.log(10) * law.a - law.b * np.log(ends))))
        traces.append(trace("points", name, lives, np.repeat(law.loads, [len(each) for each in law.lives])))
    return Chart(
        title=_("Life against the notch's load"),
        x_title=CYCLES,
        y_title=f"dK / sqrt(radius), {analysis.units['stress']}",
        log_x=True,
        log_y=True,
        traces=tuple(traces),
    )


def _predictions(predicted: Predicted | None, growths: Sequence[Growth]) -> Iterator[Chart]:
    if not predicted:
        return
    lengths = predicted.lengths
    lives = [each.lives(lengths) for each in growths]
    measured = [trace("faint", _MEASURED, each - each[0], lengths) for each in lives]
    for way, (early, median, late) in predicted.cycles.items():
        yield Chart(
            title=joined(", ", (_("Prediction"), WAY_NAMES[way])),
            x_title=_("cycles from {length} mm", length=figure(lengths[0], 4)),
            y_title=_LENGTH,
            traces=filled(
                *measured,
                *(trace("dashed", _("5 and 95 %"), edge, lengths) for edge in (early, late)),
                trace("line", _("median"), median, lengths),
            ),
        )


def _scatter(level: CrackLevel) -> Chart:
    life, rate = ([pair[side].variation or np.nan for pair in level.scatter.values()] for side in (0, 1))
    traces = filled(trace("line", _("life"), level.scatter, life), trace("dashed", "da/dN", level.scatter, rate))
    return Chart(title=_("Scatter at each length"), x_title=_LENGTH, y_title=_("CV"), traces=traces)


def _weibull_plots(level: CrackLevel) -> Iterator[Chart]:
    plots: tuple[tuple[Text, Text], ...] = (
        (_("Weibull plot of life at each length"), CYCLES),
        (_("Weibull plot of growth rate at each length"), "da/dN"),
    )
    for side, (title, x_title) in enumerate(plots):
        found: dict[Text, Scatter] = {
            in_unit(figure(mm), "mm"): pair[side] for mm, pair in level.scatter.items() if pair[side].lognormal
        }
        samples = {name: (each.values, each.reached) for name, each in found.items()}
        fits = {name: each.weibull3 for name, each in found.items()}
        yield replace(paper_plot(title, x_title, Weibull, samples, fits), y_title=_("% below"))


def _initiation_plot(analysis: CrackAnalysis, level: CrackLevel) -> Iterator[Chart]:
    found: dict[Text, Scatter] = {}
    for depth, each in level.initiation.items():
        found[Numerals(f"*{figure(depth)} mm") if each.stepped_back else in_unit(figure(depth), "mm")] = each.scatter
    if not any(each.lognormal for each in found.values()):
        return
    if level.fracture:
        found[_("fracture")] = level.fracture
    samples = {name: (each.values, each.reached) for name, each in found.items()}
    fits = {name: each.lognormal for name, each in found.items()}
    if not level.fracture and (fit := level.lives.fits.get("lognormal")):
        name = _("to {length} mm", length=figure(analysis.length or 0))
        samples[name], fits[name] = (level.lives.lives, level.lives.failed), fit.distribution
    yield paper_plot(_("Initiation and final life"), CYCLES, Lognormal, samples, fits)
