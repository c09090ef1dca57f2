"""The S-N curve, worded and plotted."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from labstair.analysis.life import MODELS, Lives, SnAnalysis
from labstair.base import Code, Command, Hint, Message, Text, _, estimate_text, labelled, number, percent, sentences
from labstair.present._chart import CYCLES, FAILURE, RUNOUT, Chart, Mark, filled, trace
from labstair.present._document import Document, Facts, Paragraph, Part, Table, document, warnings_part
from labstair.present._life import marked, paper_plot
from labstair.stats.life import Curve, Floats, PooledWeibull, Weibull

# How far past the tests the curves are drawn, as factors on the life and on the stress.
_LIFE_ROOM, _STRESS_ROOM = 3, 1.03
_DRAWN = 90


class DesignLimit(NamedTuple):
    """The lower limit that a report draws."""

    probability: float  # of failure
    assured: float | None = None  # the strength that the limit keeps to below the knee


_KEY = _(
    "The first figures are best estimates. A lower limit allows for the number of specimens: with the confidence, at "
    "most that percentage fail by it. log is to base 10, and ln is the natural logarithm."
)
_KNEE = sentences(
    _("Below the knee the lower limits follow the line."),
    Hint(_("Another command gives the strength that is assured there."), Command("analyze", "FILE")),
)
_NAMES: dict[str, Text] = {
    "s_d": _("S_D (approximate)"),
    "t_n": "T_N",
    "sigma": _("standard deviation"),
    "intercept": _("intercept"),
    "slope": _("slope"),
}
_MOST_LISTED = 60


def sn_document(analysis: SnAnalysis, design: DesignLimit | None = None) -> Document:
    series, fitted, confidence = analysis.series, analysis.fitted, percent(analysis.confidence)
    ends = [
        [_NAMES.get(key, key), *map(estimate_text, pair)]
        for key, pair in analysis.intervals.items()
        if pair[0] != pair[1]
    ]
    # Without a fit, the answer itself says why.
    warnings = [each for each in analysis.notices if fitted or each.code is not Code.NO_FIT]
    keys = Paragraph(_KEY if fitted else "", "note"), Paragraph(_KNEE if analysis.uses else "", "note")
    parts = [
        Part("answer", MODELS[analysis.model].title, *map(Paragraph, _answer(analysis))),
        warnings_part(warnings),
        Part("charts", _("Charts"), sn_chart(analysis, design), _residual_plot(analysis)),
        Part("lives", _("Life at a stress, in cycles"), _lives(analysis, limits=False)),
        Part(
            "limits",
            _("Lower limits of life, with {confidence} confidence", confidence=confidence),
            _lives(analysis, limits=True),
        ),
        Part("stresses", _("Stress at a life"), _stresses(analysis, limits=False)),
        Part(
            "limits",
            _("Lower limits of stress, with {confidence} confidence", confidence=confidence),
            _stresses(analysis, limits=True),
        ),
        Part(
            "intervals",
            _("{confidence} intervals of the constants", confidence=confidence),
            Table(["", _("from"), _("to")], ends),
        ),
        Part("uses", _("Which specimens went where"), _uses(analysis)),
        Part("key", _("How to read it"), *keys),
    ]
    return document(series, series.counts, parts)


def _answer(analysis: SnAnalysis) -> Iterator[Text]:
    yield from analysis.fitted.formula if analysis.fitted else [analysis.missing]
    for name, test in ((_("Lack of fit"), analysis.lack_of_fit), (_("Curvature"), analysis.curvature)):
        if test:
            found, critical = number(test.f, 3), number(test.critical, 3)
            if test.p_value < 0.05:
                yield labelled(
                    name, _("F {ratio} against {critical}; the line is REJECTED", ratio=found, critical=critical)
                )
            else:
                yield labelled(
                    name, _("F {ratio} against {critical}; the line is not rejected", ratio=found, critical=critical)
                )


def _lives(analysis: SnAnalysis, limits: bool) -> Table | None:
    """The life at each stress, or its lower limit."""
    cells = [
        (each.stress, marked(each.lower_bound if limits else each.life, each.extrapolated))
        for each in analysis.lives_at
    ]
    return _table(analysis, analysis.series.unit or _("stress"), cells, limits)


def _stresses(analysis: SnAnalysis, limits: bool) -> Table | None:
    """The stress at each life, or its lower limit."""
    cells = [
        (each.life, marked(each.lower_bound if limits else each.stress, each.extrapolated))
        for each in analysis.stresses_at
    ]
    return _table(analysis, CYCLES, cells, limits)


def _table(analysis: SnAnalysis, corner: Text, cells: list[tuple[float, Text]], limits: bool) -> Table | None:
    """A row for each given figure, and a column for each probability. Each cell comes with its row's figure."""
    if limits and not (analysis.fitted and analysis.fitted.limit):
        return None
    width = len(analysis.probabilities)
    rows = [
        [number(cells[start][0], 7), *(cell for _given, cell in cells[start : start + width])]
        for start in range(0, len(cells), width)
    ]
    return Table([corner, *map(_failing, analysis.probabilities)], rows)


def _failing(probability: float) -> Message:
    return _("{probability} fail", probability=percent(probability))


def _uses(analysis: SnAnalysis) -> Facts:
    # By whether a specimen is in the line, and whether in the strength.
    titles = {
        (True, False): _("Line alone"),
        (True, True): _("Line and strength"),
        (False, False): _("Neither"),
        (False, True): _("Strength alone"),
    }
    groups = defaultdict(list)
    for specimen, in_line, in_strength in analysis.uses:
        groups[in_line, in_strength].append(specimen.name or str(specimen.number))
    pairs = []
    for use, title in titles.items():
        if names := groups[use]:
            shown = [*names[:_MOST_LISTED], "..."] if len(names) > _MOST_LISTED else names
            pairs.append((sentences(title, f"({len(names)})"), ", ".join(shown)))
    return Facts(pairs, "wide")


def _residual_plot(analysis: SnAnalysis) -> Chart | None:
    if not analysis.fitted or not isinstance(curve := analysis.fitted.curve, PooledWeibull):
        return None
    beyond, title = curve.residuals - curve.scatter.location, _("The pooled residuals on Weibull paper")
    sample, fit = (beyond[beyond > 0], curve.failed[beyond > 0]), replace(curve.scatter, location=0.0)
    return paper_plot(title, _("log N less its median, less the location"), Weibull, {"": sample}, {"Weibull": fit})


def framed(curve: Curve, probability: float, lives: Lives) -> tuple[Floats, Floats]:
    """Cycles and stresses, from where the curve comes near the specimens to where it leaves them."""
    stresses = np.array([lives.stress.max() * _STRESS_ROOM, lives.stress.min() / _STRESS_ROOM])
    ends = np.clip(curve.life(stresses, probability), lives.cycles.min() / _LIFE_ROOM, lives.cycles.max() * _LIFE_ROOM)
    along = np.geomspace(ends[0], ends[1], _DRAWN) if ends[0] < ends[1] else np.empty(0)
    return along, curve.stress(along, probability)


def sn_chart(analysis: SnAnalysis, design: DesignLimit | None = None) -> Chart | None:
    """The S-N chart, which has the specimens alone while there is no fit. There is none without specimens."""
    lives, fitted = analysis.lives, analysis.fitted
    if not len(lives.cycles):
        return None
    shortest, longest = lives.cycles.min() / _LIFE_ROOM, lives.cycles.max() * _LIFE_ROOM
    least, most = lives.stress.min() / _STRESS_ROOM, lives.stress.max() * _STRESS_ROOM
    curves = []
    if fitted and fitted.band:
        outline = np.clip(fitted.band[0], shortest, longest), np.clip(fitted.band[1], least, most)
        curves.append(trace("band", _("{confidence} band", confidence=percent(analysis.confidence)), *outline))
    if fitted:
        for probability in analysis.probabilities:
            kind: Mark = "line" if probability == 0.5 or len(analysis.probabilities) == 1 else "dashed"
            curves.append(trace(kind, _failing(probability), *framed(fitted.curve, probability, lives)))
    if fitted and fitted.limit:
        probability, floor = design or DesignLimit(analysis.probabilities[0])
        cycles, stress = framed(fitted.limit, probability, lives)
        if floor and fitted.zones and len(cycles):
            cycles = np.geomspace(cycles[0], lives.cycles.max(), _DRAWN)
            stress = np.fmax(fitted.limit.stress(cycles, probability), floor)
        curves.append(
            trace(
                "dashed",
                _(
                    "limit: {probability} fail, {confidence} sure",
                    probability=percent(probability),
                    confidence=percent(analysis.confidence),
                ),
                cycles,
                stress,
            )
        )
    return Chart(
        title=MODELS[analysis.model].title if fitted else _("S-N diagram, with no fit"),
        x_title=CYCLES,
        y_title=analysis.series.axis,
        log_x=True,
        log_y=MODELS[analysis.model].log_stress,
        traces=filled(
            *curves,
            trace("runouts", RUNOUT, lives.cycles[~lives.failed], lives.stress[~lives.failed]),
            trace("failures", FAILURE, lives.cycles[lives.failed], lives.stress[lives.failed]),
        ),
    )
