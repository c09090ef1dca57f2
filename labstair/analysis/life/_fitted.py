"""What every S-N model is asked and gives, and the parts that the straight lines share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from labstair.analysis import SeriesData
from labstair.analysis.life._ending import Ending
from labstair.analysis.life._lives import Lives
from labstair.analysis.life._zones import Zones, zones_of
from labstair.base import (
    Code,
    Hint,
    Notice,
    NoticeList,
    Numerals,
    Text,
    _,
    number,
    signed,
)
from labstair.stats import life

_BAND_POINTS = 40


@dataclass(frozen=True, eq=False)
class Task:
    series: SeriesData
    everything: Lives
    probabilities: Sequence[float]
    confidence: float
    slope: float | None = None  # k, if it is fixed
    boundary: float | None = None  # the stress above which lives are finite, if it is set

    @cached_property
    def lives(self) -> Lives:
        return self.everything.complete

    @cached_property
    def zones(self) -> Zones:
        return zones_of(self.series, self.everything, self.boundary)

    @cached_property
    def ending(self) -> Ending:
        return Ending(self.series)


@dataclass(frozen=True, kw_only=True, eq=False)
class Fitted:
    curve: life.Curve
    parameters: tuple[object, ...]  # in the order of its model's keys
    formula: list[Text]
    doubts: list[Notice] = field(default_factory=list)
    band: tuple[life.Floats, life.Floats] | None = None  # the outline about the median: lives and stresses
    tested: Lives | None = None  # the specimens that it rests on, where those are not all
    limit: Callable[[float], life.Curve] | None = None  # its one-sided lower limit, for a confidence
    intervals: Callable[[], Mapping[str, tuple[float | None, float | None]]] = dict  # of its parameters
    zones: Zones | None = None
    on_the_line: Lives | None = None  # where its line rests on only some of the specimens
    ending: Ending | None = None  # of its lower limits, if it has a knee


def span(values: life.Floats) -> life.Floats:
    return np.linspace(values.min(), values.max(), _BAND_POINTS)


def line_doubts(line: life.RegressionLine) -> list[Notice]:
    found = NoticeList()
    if line.slope_p_value > 0.05:
        found.add(
            Code.SLOPE_UNCLEAR,
            _("The slope may be zero, so the line says little."),
            Hint(_("Test at levels further apart.")),
        )
    if not line.sigma:
        found.add(
            Code.NO_SCATTER,
            _("The failures lie exactly on the line, so the lives have no scatter."),
            Hint(_("Check the data.")),
        )
    return found


def through(curve: life.Basquin | life.LogLinear, lives: Lives, confidence: float) -> Fitted:
    line, logs = curve.line, isinstance(curve, life.Basquin)
    along = span(np.log10(lives.stress) if logs else lives.stress)
    low, high = (10 ** np.clip(edge, -300, 300) for edge in line.band(along, confidence))
    along = np.append(along, along[::-1])
    return Fitted(
        curve=curve,
        parameters=(line.intercept, line.slope, line.sigma, line.sigma**2),
        formula=[
            Numerals(f"log N = {number(line.intercept, 6)} {signed(line.slope, 6)} {'log S' if logs else 'S'}"),
            _(
                "Standard deviation of log N {sigma}, variance {variance}",
                sigma=number(line.sigma),
                variance=number(line.sigma**2, 5),
            ),
        ],
        doubts=line_doubts(line),
        band=(np.append(low, high[::-1]), 10**along if logs else along),
        limit=lambda sure: replace(curve, line=replace(line, confidence=sure)),
        intervals=partial(line.intervals, confidence),
    )
