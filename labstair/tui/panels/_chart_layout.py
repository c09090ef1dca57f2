"""A chart, laid out for a grid of characters. Marks and numbers tell the traces apart, with colour only as a help."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray
from rich.text import Text as Styled

from labstair.base import Text
from labstair.present import Chart, Mark, Ticks, Trace, axis_ticks, tick_text
from labstair.tui.panels._words import words

# Each kind's mark, and the colours that its traces take in turn.
_LOOKS: dict[Mark, tuple[str, ...]] = {
    "points": ("+", "bold yellow", "bold magenta", "bold cyan"),
    "failures": ("x", "bold yellow"),
    "survivals": ("o", "bold green"),
    "runouts": ("→", "bold green"),
    "invalid": ("/", "grey58"),
    "picked": ("@", "bold reverse"),
    "dashed": ("-", "bright_white", "bright_magenta"),
    "band": ("·", "grey58"),
    "line": ("▀", "cyan", "magenta", "green", "yellow", "bright_blue"),
    "faint": ("▀", "grey58", "dark_cyan", "dark_goldenrod"),
}
# More than these only cover each other, and take time to draw.
_MOST_FAINT, _MOST_STEPS = 80, 60
_MARGIN = 0.04
Points = NDArray[np.float64]


@dataclass(frozen=True)
class PlottedLine:
    x: Sequence[float]
    y: Sequence[float]
    marker: str  # without one it is a line
    style: str


@dataclass(frozen=True)
class Layout:
    curves: list[PlottedLine]
    x: tuple[float, float]
    y: tuple[float, float]
    ticks: tuple[Ticks, Ticks]
    legend: Styled


@dataclass(frozen=True)
class _Look:
    """How the traces of one kind and label are drawn."""

    mark: str
    style: str
    number: str  # tells it from others of its kind; empty if there are none


def lay_out(chart: Chart, columns: int, rows: int) -> Layout:
    """The lines, limits, ticks and legend of a chart on a grid of that size."""
    placed = [(each, _placed(chart, each)) for each in _worth_drawing(chart.traces)]
    low, high = _limits([*(points for __, points in placed), np.reshape(chart.reach, (-1, 2))])
    cell = (high - low) / (max(columns, 1), max(rows, 1))
    looks = _looks([each for each, __ in placed])
    curves, ends = [], {}
    for each, points in placed:
        look = looks[each.kind, each.label]
        curves.append(_curve(each.kind, points, look, cell))
        if look.number and each.kind != "points":
            ends[each.kind, each.label] = PlottedLine(
                [points[-1, 0]], [points[-1, 1]], look.number, f"reverse {look.style}"
            )  # data
    x, y = (float(low[0]), float(high[0])), (float(low[1]), float(high[1]))
    x_ticks = _ticks(*x, chart.log_x, columns // 9)
    y_ticks = _spaced(chart.y_ticks, cell[1]) if chart.y_ticks else _ticks(*y, chart.log_y, rows // 2 + 1)
    return Layout([*curves, *ends.values()], x, y, (x_ticks, y_ticks), _legend(looks))


def _worth_drawing(traces: Sequence[Trace]) -> list[Trace]:
    faint = [each for each in traces if each.kind == "faint"]
    return [*faint[:: 1 + len(faint) // _MOST_FAINT], *(each for each in traces if each.kind != "faint")]


def _limits(groups: Sequence[Points]) -> tuple[Points, Points]:
    """The lower left and the upper right corner, with a margin round all the points."""
    everything = np.concatenate(groups)
    low, high = everything.min(0), everything.max(0)
    room = np.where(high > low, _MARGIN * (high - low), 0.1 * np.abs(high) + 0.1)
    return low - room, high + room


def _looks(traces: Sequence[Trace]) -> dict[tuple[Mark, Text], _Look]:
    keys = list(dict.fromkeys((each.kind, each.label) for each in traces))
    of_kind = Counter(kind for kind, __ in keys)
    palettes = {kind: cycle(look[1:]) for kind, look in _LOOKS.items()}
    numbers = cycle("1234567890")
    return {
        (kind, label): _Look(_LOOKS[kind][0], next(palettes[kind]), next(numbers) if of_kind[kind] > 1 else "")
        for kind, label in keys
    }


def _curve(kind: Mark, points: Points, look: _Look, cell: Points) -> PlottedLine:
    if kind in ("line", "faint") and len(points) > 1:
        points, mark = points[np.linspace(0, len(points) - 1, min(len(points), _MOST_STEPS)).astype(int)], ""
    else:
        points = _one_a_cell(_dotted(points, cell) if kind in ("dashed", "band") else points, cell)
        mark = look.number if look.number and kind == "points" else look.mark
    return PlottedLine(points[:, 0].tolist(), points[:, 1].tolist(), mark, look.style)


def _legend(looks: Mapping[tuple[Mark, Text], _Look]) -> Styled:
    entries = []
    for (__, label), look in looks.items():
        if label:
            unbroken = f" {words(label)}".replace(" ", "\xa0")
            entries.append(Styled.assemble((f"{look.number}:" if look.number else look.mark, look.style), unbroken))
    return Styled("  ").join(entries)


def _placed(chart: Chart, trace: Trace) -> Points:
    axes = ((trace.x, chart.log_x), (trace.y, chart.log_y))
    return np.column_stack([np.log10(values) if log else values for values, log in axes])


def _dotted(points: Points, cell: Points) -> Points:
    """A point in every other cell along the line."""
    along = np.append(0, np.cumsum(np.abs(np.diff(points, axis=0) / cell * (1, 2)).max(1)))
    return np.column_stack([np.interp(np.arange(0, along[-1] + 1, 2), along, axis) for axis in points.T])


def _one_a_cell(points: Points, cell: Points) -> Points:
    return points[np.unique(np.round(2 * points / cell), axis=0, return_index=True)[1]]


def _spaced(ticks: Ticks, least: float) -> Ticks:
    kept: list[tuple[float, str]] = []
    for tick in ticks:
        if not kept or tick[0] - kept[-1][0] >= least:
            kept.append(tick)
    return kept


def _ticks(low: float, high: float, log: bool, most: int) -> Ticks:
    return [(math.log10(each) if log else each, tick_text(each)) for each in axis_ticks(low, high, log, most)]
