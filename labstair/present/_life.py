"""The life distributions, worded and plotted."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from labstair.analysis import outcome_counts
from labstair.analysis.life import FAMILY_NAMES, LevelLives, LifeAnalysis
from labstair.base import (
    Message,
    Numerals,
    Text,
    _,
    estimate_text,
    figure,
    fixed,
    joined,
    labelled,
    level_text,
    number,
    percent,
    sentences,
    significant,
)
from labstair.present._chart import CYCLES, FAILURE, PERCENT_FAILED, RUNOUT, Chart, Ticks, Trace, filled, trace
from labstair.present._document import Block, Document, Paragraph, Part, Table, document, notes_part, warnings_part
from labstair.stats.life import Distribution, Family, Flags, Floats, Lognormal, Method, Weibull, in_order, median_ranks

METHOD_NAMES: dict[Method, Message] = {
    "likelihood": _("maximum likelihood"),
    "correlation": _("the correlation method"),
}
_TITLES = {"likelihood": _("Lives by maximum likelihood"), "correlation": _("Lives by the correlation method")}
PARAMETERS = {"lognormal": ("mu", "sigma"), "weibull2": ("shape", "scale"), "weibull3": ("shape", "scale", "location")}
_SHORT = {"lognormal": _("lognormal"), "weibull2": _("Weibull 2"), "weibull3": _("Weibull 3")}
_PARAMETER_NAMES = {
    "mu": _("mu"),
    "sigma": _("sigma"),
    "shape": _("shape"),
    "scale": _("scale"),
    "location": _("location"),
}
_MISSES = {
    "total_fit": _("It misses the total fit."),
    "physics": _("It misses the physics."),
    "safe_tail": _("It misses the safe tail."),
}
_KEY = [
    _("B10 is the life by which 10 % fail. * marks a life outside those seen. mu and sigma are of ln cycles."),
    _("With run-outs or three parameters an interval is approximate, and its lower end can be somewhat too high."),
    _("CV is the coefficient of variation. A Kolmogorov-Smirnov (KS) p below 0.05 speaks against the fit."),
    _(
        "The three tests: total fit, r above its critical value; physics, a positive skew; safe tail, d1 at most d2 "
        "(rank less fit at the two shortest lives). The best has the highest r of those that fail the fewest. They "
        "often reject the true law, so the first table goes by the likelihood instead."
    ),
]
HOW_TO_READ = Part("key", _("How to read it"), *(Paragraph(line, "note") for line in _KEY))
_MOST_LED = 4
_TICKS = (0.001, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999)
_PAPERS: dict[type[Distribution], tuple[Family, ...]] = {Lognormal: ("lognormal",), Weibull: ("weibull2", "weibull3")}


def life_document(analysis: LifeAnalysis) -> Document:
    charts, levels = [], []
    for level in analysis.levels:
        name = _level_name(level, analysis.series.unit)
        charts += probability_plots(level, name)
        title = labelled(name, outcome_counts(level.failures, level.runouts))
        levels.append(Part("level", title, *level_blocks(level, analysis.confidence)))
    parts = [
        Part("answer", _TITLES[analysis.method], *_summary(analysis)),
        warnings_part(analysis.notices),
        Part("charts", _("Charts"), *charts),
        *levels,
        notes_part(analysis.notices),
        *([HOW_TO_READ] if any(levels) else []),
    ]
    return document(analysis.series, analysis.series.counts, parts)


def _level_name(level: LevelLives, unit: str) -> Text:
    return level_text(level.stress, unit) if level.stress else _("no stated stress")


def _summary(analysis: LifeAnalysis) -> list[Block]:
    """A row for each level, with the lower limits of its B-lives."""
    led = next((level.limits[:_MOST_LED] for level in analysis.levels if level.limits), ())
    rows = []
    for level in analysis.levels:
        lives = _limits(level) or [estimate_text(None) for _each in led]
        counts = str(level.failures), str(level.runouts)
        rows.append([_level_name(level, analysis.series.unit), *counts, _law(level), *lives])
    heading: list[Text] = [_("stress"), _("failures"), _("run-outs"), _("law")]
    heading += [_b_name(each.probability) for each in led]
    return [
        Paragraph(_at_least(analysis.confidence) if led else ""),
        Table(heading, rows),
        Paragraph(_("B10 is the life by which 10 % fail. * marks a life outside those seen.") if led else "", "note"),
    ]


def limit_blocks(level: LevelLives, confidence: float) -> list[Block]:
    """The lower limits of one level's B-lives."""
    if not level.limits:
        return []
    heading = [_b_name(each.probability) for each in level.limits[:_MOST_LED]]
    return [Paragraph(_at_least(confidence)), Table(heading, [_limits(level)], left=())]


def _at_least(confidence: float) -> Message:
    return _("Lower limits: with {confidence} confidence, each life is at least this.", confidence=percent(confidence))


def _limits(level: LevelLives) -> list[Text]:
    return [
        estimate_text(None) if each.life is None else marked(significant(each.life, 3), each.extrapolated)
        for each in level.limits[:_MOST_LED]
    ]


def _law(level: LevelLives) -> Message:
    if len(level.plausible) > 1:
        return _("cannot tell")
    return _SHORT[level.plausible[0]] if level.plausible else _("none")


def level_blocks(level: LevelLives, confidence: float) -> list[Block]:
    """One level's fits: their constants, their tests, and their B-lives."""
    if not level.fits:
        return []
    blocks: list[Block] = []
    b_lives: list[list[Text]] = []
    for family, fit in level.fits.items():
        values = (
            sentences(_PARAMETER_NAMES[name], number(getattr(fit.distribution, name), 5)) for name in PARAMETERS[family]
        )
        variation = sentences(_("CV"), estimate_text(fit.distribution.variation, 3))
        blocks.append(Paragraph(labelled(_SHORT[family], joined("; ", (joined(", ", values), variation)))))
        for index, each in enumerate(fit.b_lives):
            ends = estimate_text(each.lower, 3), estimate_text(each.upper, 3)
            b_lives.append(
                [
                    "" if index else _SHORT[family],
                    _b_name(each.probability),
                    marked(each.life, each.extrapolated),
                    *ends,
                ]
            )
    if level.variation is not None:
        blocks.append(
            Paragraph(_("The lives themselves have a CV of {variation}.", variation=number(level.variation, 3)))
        )
    return [
        *blocks,
        *_tests(level),
        Table(
            ["", "", _("best estimate"), _("{confidence} interval from", confidence=percent(confidence)), _("to")],
            b_lives,
        ),
    ]


def _tests(level: LevelLives) -> Iterator[Block]:
    if not level.best or not (best := level.fits[level.best].tests):
        return
    rows, verdicts = [], []
    for family, fit in level.fits.items():
        if three := fit.tests:
            figures = [fixed(three.r, 4), estimate_text(three.skewness, 3), fixed(three.d1, 4), fixed(three.d2, 4)]
            p_value = estimate_text(None) if fit.ks_p_value is None else fixed(fit.ks_p_value, 3)
            rows.append([_SHORT[family], *figures, fixed(fit.ks_distance, 3), p_value])
            missed = sentences(*(_MISSES[test] for test in three.fails))
            verdicts.append(labelled(_SHORT[family], missed or _("It passes all three tests.")))
    yield Table(["", "r", _("skew"), "d1", "d2", "KS D", "KS p"], rows)
    critical = _("The critical r is {critical:.4f}.", critical=best.critical_r)
    yield Paragraph(sentences(critical, *verdicts, labelled(_("Best by them"), FAMILY_NAMES[level.best])))
    if rates := level.fits[level.best].false_alarms:
        yield Paragraph(
            _(
                "If that law were true, {percentage:.0f} % of such samples would still miss a test.",
                percentage=100 * rates["any"],
            )
        )


def _b_name(probability: float) -> str:
    return Numerals(f"B{figure(100 * probability)}")


def marked(value: float, extrapolated: bool) -> Text:
    """An estimate, with a star if it lies outside what was tested."""
    return joined("", ("*", estimate_text(value))) if extrapolated else estimate_text(value)


def probability_plots(level: LevelLives, name: Text) -> list[Chart]:
    """A level's lives on lognormal and on Weibull paper. That of the best distribution comes first."""
    papers = sorted(
        (each for each in _PAPERS if _PAPERS[each][0] in level.fits), key=lambda e: level.best not in _PAPERS[e]
    )
    return [replace(_plot(level, name, paper), detail=bool(index)) for index, paper in enumerate(papers)]


def probability_ticks(score: Callable[[ArrayLike], Floats], least: float, most: float) -> Ticks:
    return tuple((float(score(each)), figure(100 * each)) for each in _TICKS if least <= each <= most)


def _plot(level: LevelLives, name: Text, paper: type[Distribution]) -> Chart:
    fits: dict[Text, Distribution] = {
        FAMILY_NAMES[each]: level.fits[each].distribution for each in _PAPERS[paper] if each in level.fits
    }
    title = joined(", ", (_("Lognormal plot") if paper is Lognormal else _("Weibull plot"), name))
    return paper_plot(title, CYCLES, paper, {"": (level.lives, level.failed)}, fits)


def paper_plot(
    title: Text,
    x_title: Text,
    paper: type[Distribution],
    samples: Mapping[Text, tuple[Floats, Flags]],
    fits: Mapping[Text, Distribution | None],
) -> Chart:
    """Samples on probability paper. A fit that has a sample's label gets its colour."""
    score, marks, lines = paper.score, [], list[Trace]()
    ordered = {label: in_order(*each) for label, each in samples.items() if len(each[0])}
    ranks = {label: median_ranks(failed) for label, (__, failed) in ordered.items()}
    least = min([0.01, *(each[0] / 2 for each in ranks.values())])
    most = max([0.5, *((1 + each[-1]) / 2 for each in ranks.values())])
    chances = ndtr(np.linspace(Lognormal.score(least), Lognormal.score(most), 60))
    for label, (values, failed) in ordered.items():
        marks.append(trace("runouts", label or RUNOUT, values[~failed], score(ranks[label][~failed])))
        marks.append(
            trace("points" if label else "failures", label or FAILURE, values[failed], score(ranks[label][failed]))
        )
    seen = np.concatenate([[], *(values for values, __ in ordered.values())])
    for label, fit in fits.items():
        if fit:
            # A wild fit must not squeeze the lives into one column.
            near = ((along := fit.quantile(chances)) > seen.min() / 100) & (along < seen.max() * 100)
            lines.append(
                trace("dashed" if lines and label not in samples else "line", label, along[near], score(chances[near]))
            )
    ticks = probability_ticks(score, least, most)
    return Chart(
        title=title,
        x_title=x_title,
        y_title=PERCENT_FAILED,
        log_x=True,
        small=True,
        y_ticks=ticks,
        traces=filled(*lines, *marks),
    )
