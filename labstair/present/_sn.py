"""The S-N curve, worded and plotted."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from labstair.analysis.life import MODELS, DesignCurve, Lives, Point, SnAnalysis
from labstair.base import (
    Code,
    Hint,
    Message,
    Notice,
    Setting,
    Text,
    _,
    estimate_text,
    labelled,
    number,
    percent,
    sentences,
    strength_text,
)
from labstair.present._chart import CYCLES, FAILURE, RUNOUT, Chart, Mark, filled, trace
from labstair.present._document import Document, Facts, Paragraph, Part, Table, document, notes_part, warnings_part
from labstair.present._life import marked, paper_plot
from labstair.present.strength import assumption_behind
from labstair.stats.life import Curve, Floats, PooledWeibull, Weibull

# How far past the tests the curves are drawn, as factors on the life and on the stress.
_LIFE_ROOM, _STRESS_ROOM = 3, 1.03
_DRAWN = 90


_KEY = _(
    "The percentages are best estimates. The design curve allows for the number of specimens, and is more cautious "
    "below the finite-life levels. log is to base 10, and ln is the natural logarithm."
)
_MORE_LIMITS = Hint(_("Lower limits can be given for other percentages too."), Setting("probability"))
_NAMES: dict[str, Text] = {
    "s_d": _("S_D (approximate)"),
    "n_d": _("N_D (approximate)"),
    "t_n": "T_N",
    "sigma": _("standard deviation"),
    "intercept": _("intercept"),
    "slope": _("slope"),
}
_DESIGN = _("design curve")
_MOST_LISTED = 60


def sn_document(analysis: SnAnalysis) -> Document:
    series, fitted, confidence = analysis.series, analysis.fitted, percent(analysis.confidence)
    ends = [
        [_NAMES.get(key, key), *(estimate_text(end, 2 if key == "n_d" else 3) for end in pair)]
        for key, pair in analysis.intervals.items()
        if pair[0] != pair[1]
    ]
    lives, stresses = _lives(analysis), _stresses(analysis)
    more = _MORE_LIMITS if analysis.design and not analysis.limits_asked else None
    parts = [
        Part("answer", MODELS[analysis.model].title, *map(Paragraph, _answer(analysis))),
        Part("design", _("Design curve"), *map(Paragraph, _design(analysis))),
        warnings_part(_warnings(analysis)),
        Part("charts", _("Charts"), sn_chart(analysis), _residual_plot(analysis)),
        Part("lives", _("Life at a stress, in cycles"), lives.estimates),
        Part("limits", _("Lower limits of life, with {confidence} confidence", confidence=confidence), lives.limits),
        Part("stresses", _("Stress at a life"), stresses.estimates),
        Part(
            "limits", _("Lower limits of stress, with {confidence} confidence", confidence=confidence), stresses.limits
        ),
        Part(
            "intervals",
            _("{confidence} intervals of the constants", confidence=confidence),
            Table(["", _("from"), _("to")], ends),
        ),
        Part("uses", _("Which specimens went where"), _uses(analysis)),
        notes_part(_warnings(analysis)),
        Part("key", _("How to read it"), Paragraph(sentences(_KEY, more) if fitted else "", "note")),
    ]
    return document(series, series.counts, parts)


def _warnings(analysis: SnAnalysis) -> list[Notice]:
    """The notices, less those that the document makes needless."""
    if not analysis.fitted:  # the answer itself says why
        return [each for each in analysis.notices if each.code is not Code.NO_FIT]
    on_the_curve = (*analysis.design_lives, *analysis.design_stresses)
    if analysis.design and not analysis.limits_asked and not any(math.isnan(e.lower_bound) for e in on_the_curve):
        return [each for each in analysis.notices if each.code is not Code.NO_LIMIT]
    return list(analysis.notices)


def _design(analysis: SnAnalysis) -> Iterator[Text]:
    """What the design curve claims, and what it ends on."""
    if not (design := analysis.design):
        return
    yield _(
        "At least {reliability} of specimens outlast it, with {confidence} confidence.",
        reliability=percent(design.reliability),
        confidence=percent(design.confidence),
    )
    if design.ends_on:
        strength = strength_text(design.strength, analysis.series.unit)
        ends = _(
            "It ends on a fatigue strength of {stress}, from {knee} cycles on.",
            stress=strength,
            knee=number(design.knee, 2),
        )
        yield sentences(ends, assumption_behind(design.ends_on))
    elif design.ending:
        why = design.ending.analysis(design.reliability, design.confidence).bound.missing
        yield sentences(_("No fatigue strength is assured, so it follows the line below the knee."), why)


class _Tables(NamedTuple):
    estimates: Table  # with the design curve
    limits: Table | None


def _lives(analysis: SnAnalysis) -> _Tables:
    """The life at each stress."""
    given = [number(each.stress, 7 if analysis.asked[0] else 4) for each in analysis.lives_at]
    estimates = [marked(each.life, each.extrapolated) for each in analysis.lives_at]
    corner = analysis.series.unit or _("stress")
    return _tables(analysis, corner, given, estimates, analysis.lives_at, analysis.design_lives)


def _stresses(analysis: SnAnalysis) -> _Tables:
    """The stress at each life."""
    given = [number(each.life, 7) for each in analysis.stresses_at]
    estimates = [marked(each.stress, each.extrapolated) for each in analysis.stresses_at]
    return _tables(analysis, CYCLES, given, estimates, analysis.stresses_at, analysis.design_stresses)


def _tables(
    analysis: SnAnalysis,
    corner: Text,
    given: list[str],
    estimates: list[Text],
    points: Sequence[Point],
    design: Sequence[Point],
) -> _Tables:
    """A row for each given figure, and a column for each probability. The lists have an entry for each cell."""
    width, heading = len(analysis.probabilities), [corner, *map(_failing, analysis.probabilities)]

    def rows(cells: list[Text]) -> list[list[Text]]:
        return [[given[start], *cells[start : start + width]] for start in range(0, len(cells), width)]

    def bounds(of: Sequence[Point]) -> list[Text]:
        return [marked(each.lower_bound, each.extrapolated) for each in of]

    if not analysis.design:
        return _Tables(Table(heading, rows(estimates)), None)
    with_design = [[*row, cell] for row, cell in zip(rows(estimates), bounds(design), strict=True)]
    limits = Table(heading, rows(bounds(points))) if analysis.limits_asked else None
    return _Tables(Table([*heading, _DESIGN], with_design), limits)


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


def _drawn(design: DesignCurve, lives: Lives) -> tuple[Floats, Floats]:
    """The design curve's cycles and stresses. One that ends on a strength is drawn as far as the specimens ran."""
    cycles, stress = framed(design.limit, design.probability, lives)
    if not (design.strength and design.knee):
        return cycles, stress
    top = np.array(lives.stress.max() * _STRESS_ROOM)
    first = max(float(design.limit.life(top, design.probability)), lives.cycles.min() / _LIFE_ROOM)
    falling = np.geomspace(first, design.knee, _DRAWN, endpoint=False) if first < design.knee else np.empty(0)
    level = [max(first, design.knee), max(design.knee, lives.cycles.max())]
    return np.append(falling, level), np.append(design.limit.stress(falling, design.probability), [design.strength] * 2)


def sn_chart(analysis: SnAnalysis) -> Chart | None:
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
    if design := analysis.design:
        label = _(
            "design curve: {probability} fail, {confidence} sure",
            probability=percent(design.probability),
            confidence=percent(design.confidence),
        )
        curves.append(trace("line", label, *_drawn(design, lives)))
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
