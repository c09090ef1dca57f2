"""A comparison of series, worded and plotted."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from labstair.analysis.comparison import Comparison, Member, Pair
from labstair.analysis.life import Lives, analyse_sn
from labstair.base import (
    Text,
    _,
    estimate_text,
    in_unit,
    joined,
    level_text,
    listed,
    number,
    percent,
    sentences,
    significant,
    wording,
)
from labstair.present._chart import CYCLES, PERCENT_FAILED, Chart, Trace, filled, trace
from labstair.present._document import Document, Facts, Paragraph, Part, Table, document, notes_part, warnings_part
from labstair.present._life import paper_plot
from labstair.present._sn import framed
from labstair.stats.life import Distribution, Figure, Lognormal, NoFit, fit_distribution

_TOO_MANY = 300
_MOST_DRAWN = 300
_METHOD = (
    _(
        "The ratio of lives comes from two parallel lines of log N, each with its own scatter and run-outs censored. "
        "Where a series shows a fatigue limit, only its finite-life levels count."
    ),
    _(
        "The difference of fatigue strengths is that of the means. Its interval allows for each series' assumed "
        "scatter."
    ),
    _(
        "A p below 0.05 speaks for a real difference. Each interval holds by itself, and not for all pairs at once. "
        "labstair follows published methods, and claims conformity to no standard."
    ),
)


def sentence(pair: Pair, found: Comparison) -> Text:
    """What the data show of the second series against the first."""
    if shown := sentences(_of_the_lives(pair, found.confidence), _of_the_strength(pair, found)):
        return shown
    if not pair.needed:
        return sentences(*map(wording, pair.missing))
    if pair.needed > _TOO_MANY:
        needed = _("The difference seen would take over {needed} specimens of each.", needed=_TOO_MANY)
    else:
        needed = _("The difference seen would take about {needed} specimens of each.", needed=pair.needed)
    return sentences(_cannot_tell(pair), needed)


def _cannot_tell(pair: Pair) -> Text:
    """That no difference is shown, said only of what could be calculated."""
    first, second = pair.first.name, pair.second.name
    if not pair.strength:
        return _("These data cannot tell the lives of {second} from those of {first}.", second=second, first=first)
    if not pair.lives:
        return _(
            "These data cannot tell the fatigue strength of {second} from that of {first}.", second=second, first=first
        )
    return _("These data cannot tell {second} from {first}.", second=second, first=first)


def _of_the_lives(pair: Pair, level: float) -> Text:
    """The difference between the lives, if the data show one."""
    if not pair.lives:
        return ""
    first, second, confidence = pair.first.name, pair.second.name, percent(level)
    stress_ratio, life_ratio = pair.stress_ratio, pair.life_ratio
    if pair.lives.apart and stress_ratio and not _holds(stress_ratio, 1):
        ratio, low, high = _rounded(stress_ratio)
        said = _(
            "Against {first}, {second} bears {ratio} times the stress for the same life ({low} to {high}), with "
            "{confidence} confidence.",
            first=first,
            second=second,
            ratio=ratio,
            low=low,
            high=high,
            confidence=confidence,
        )
    elif life_ratio and not _holds(life_ratio, 1):
        ratio, low, high = _rounded(life_ratio)
        said = _(
            "Against {first}, {second} lasts {ratio} times as long ({low} to {high}), with {confidence} confidence.",
            first=first,
            second=second,
            ratio=ratio,
            low=low,
            high=high,
            confidence=confidence,
        )
    else:
        return ""
    doubtful = pair.lives.apart or (pair.lives.slopes_p or 1) < 0.05
    return sentences(
        said,
        _("That holds if their lines are parallel.") if doubtful else None,
        _("That holds if they scatter alike.") if pair.lives.no_scatter else None,
    )


def _of_the_strength(pair: Pair, found: Comparison) -> Text:
    """The difference between the fatigue strengths, if the data show one."""
    if not pair.strength or _holds(pair.strength, 0):
        return ""
    first, second, confidence = pair.first.name, pair.second.name, percent(found.confidence)
    estimate, *ends = pair.strength
    low, high = (number(end, 3) for end in sorted(map(abs, ends)))
    difference = in_unit(number(abs(estimate), 3), found.series.unit)
    if estimate > 0:
        return _(
            "Against {first}, {second} has a mean fatigue strength that is {difference} higher ({low} to {high}), "
            "with {confidence} confidence.",
            first=first,
            second=second,
            difference=difference,
            low=low,
            high=high,
            confidence=confidence,
        )
    return _(
        "Against {first}, {second} has a mean fatigue strength that is {difference} lower ({low} to {high}), with "
        "{confidence} confidence.",
        first=first,
        second=second,
        difference=difference,
        low=low,
        high=high,
        confidence=confidence,
    )


def _holds(figure: Figure, value: float) -> bool:
    """Whether a figure's interval holds that value."""
    return figure[1] <= value <= figure[2]


def _rounded(figure: Figure) -> list[str]:
    return [number(each, 3) for each in figure]


def comparison_document(found: Comparison) -> Document:
    rows = [[each.name, str(each.series.failures), str(each.series.runouts), *_own(each)] for each in found.members]
    heading: list[Text] = ["", _("failures"), _("run-outs"), _("mean strength"), _("standard deviation")]
    parts = [
        Part("answer", _("Comparison"), *(Paragraph(sentence(each, found), "verdict") for each in found.pairs)),
        warnings_part(found.notices),
        *(
            Part(
                "pair",
                _("{second} against {first}", second=each.second.name, first=each.first.name),
                Facts(list(_facts(each, found)), "wide"),
            )
            for each in found.pairs
        ),
        Part("series", _("The series"), Table(heading, rows)),
        Part("charts", _("Charts"), _curves(found), _lives(found), _strengths(found), _staircases(found)),
        notes_part(found.notices),
        Part("key", _("How to read it"), *(Paragraph(each, "note") for each in _METHOD)),
    ]
    return replace(document(found.series, listed(each.name for each in found.members), parts), kicker=_("Comparison"))


def _own(member: Member) -> list[Text]:
    measured = member.strength.measured if member.strength else None
    return [estimate_text(measured.mean if measured else None), estimate_text(measured.std if measured else None, 3)]


def _facts(pair: Pair, found: Comparison) -> Iterator[tuple[Text, Text]]:
    figures = (
        (_("Ratio of lives"), pair.life_ratio),
        (_("Ratio of stresses for the same life"), pair.stress_ratio),
        (joined(", ", (_("Difference of fatigue strengths"), found.series.unit)), pair.strength),
    )
    for label, each in figures:
        if each:
            estimate, low, high = _rounded(each)
            yield (
                label,
                _(
                    "{estimate} ({confidence} interval {low} to {high})",
                    estimate=estimate,
                    confidence=percent(found.confidence),
                    low=low,
                    high=high,
                ),
            )
    if pair.lives and pair.lives.slope:
        yield _("Lines"), _("log N on S") if pair.lives.semi_log else _("log N on log S")
    tests = (
        (_("Slopes"), pair.lives.slopes_p if pair.lives else None),
        (_("Scatter of life"), pair.lives.scatter_p if pair.lives else None),
        (_("Scatter of strength"), pair.strength_scatter_p),
    )
    for label, p_value in tests:
        if p_value is not None:
            yield (
                label,
                _("different (p {p_value:.3f})", p_value=p_value)
                if p_value < 0.05
                else _("no difference is shown (p {p_value:.3f})", p_value=p_value),
            )


def _curves(found: Comparison) -> Chart:
    traces: list[Trace] = []
    for member in found.members:
        lives = (curve := analyse_sn(member.series)).lives
        if curve.fitted and member.lives:
            traces.append(trace("line", member.name, *framed(curve.fitted.curve, 0.5, lives)))
        traces.append(trace("points", member.name, lives.cycles[lives.failed], lives.stress[lives.failed]))
        traces.append(trace("runouts", member.name, lives.cycles[~lives.failed], lives.stress[~lives.failed]))
    title = _("S-N curves: circles are failures, and triangles run-outs")
    return Chart(title=title, x_title=CYCLES, y_title=found.series.axis, log_x=True, log_y=True, traces=filled(*traces))


def _lives(found: Comparison) -> Chart | None:
    """The lives of every series on one probability plot, each moved to one stress along the common slope."""
    if not (pairs := [each.lives for each in found.pairs if each.lives]):
        return None
    own: dict[Text, Lives] = {each.name: each.lives for each in found.members if each.lives and each.lives.failed.any()}
    stress = float(np.median(np.concatenate([each.stress for each in own.values()])))
    slope, fits = np.mean([each.slope or 0 for each in pairs]), dict[Text, Distribution | None]()
    samples = {name: (each.cycles * (stress / each.stress) ** slope, each.failed) for name, each in own.items()}
    for name, sample in samples.items():
        with contextlib.suppress(NoFit):
            fits[name] = fit_distribution(*sample, "lognormal")
    title = _("The lives, moved to {stress}", stress=level_text(significant(stress, 4), found.series.unit))
    return replace(paper_plot(title, CYCLES, Lognormal, samples, fits), small=False)


def _strengths(found: Comparison) -> Chart:
    deviates = np.linspace(-3, 3, 41)
    traces = [
        trace("line", each.name, measured.mean + measured.std * deviates, 100 * ndtr(deviates))
        for each in found.members
        if each.strength and (measured := each.strength.measured)
    ]
    return Chart(
        title=_("Distributions of the fatigue strength"),
        x_title=found.series.axis,
        y_title=PERCENT_FAILED,
        traces=tuple(traces),
    )


def _staircases(found: Comparison) -> Chart:
    traces: list[Trace] = []
    for member in found.members:
        if member.strength and member.scaled and not member.strength.finite_life:
            trials = member.strength.trials
            stress, failed = np.array(trials.stress[:_MOST_DRAWN]), np.array(trials.failed[:_MOST_DRAWN])
            order = np.arange(len(stress)) + 1
            traces.append(trace("faint", member.name, order, stress))
            traces.append(trace("failures", member.name, order[failed], stress[failed]))
            traces.append(trace("survivals", member.name, order[~failed], stress[~failed]))
    title = _("The staircases: crosses are failures, and circles run-outs")
    return Chart(title=title, x_title=_("test"), y_title=found.series.axis, traces=filled(*traces))
