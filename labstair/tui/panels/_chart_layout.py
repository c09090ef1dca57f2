"""A chart, laid out for a grid of characters. Marks and numbers tell the traces apart, with colour only as a help."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray
from rich.text import Text

from labstair.present import Chart, Mark, Ticks, Trace, axis_ticks, tick_text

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
    legend: Text


def lay_out(chart: Chart, columns: int, rows: int) -> Layout:
    faint = [each for each in chart.traces if each.kind == "faint"]
    shown = [*faint[:: 1 + len(faint) // _MOST_FAINT], *(each for each in chart.traces if each.kind != "faint")]
    placed = [(each, _placed(chart, each)) for each in shown]
    everything = np.concatenate([*(points for _, points in placed), np.reshape(chart.reach, (-1, 2))])
    low, high = everything.min(0), everything.max(0)
    room = np.where(high > low, _MARGIN * (high - low), 0.1 * np.abs(high) + 0.1)
    low, high = low - room, high + room
    cell = (high - low) / (max(columns, 1), max(rows, 1))
    keys = list(dict.fromkeys((each.kind, each.label) for each in shown))
    palettes = {kind: cycle(look[1:]) for kind, look in _LOOKS.items()}
    styles = {key: next(palettes[key[0]]) for key in keys}
    alike = [key for key in keys if sum(other[0] == key[0] for other in keys) > 1]
    numbers = {key: str(index % 10) for index, key in enumerate(alike, start=1)}
    curves, ends = [], {}
    for each, points in placed:
        key = each.kind, each.label
        mark = numbers[key] if key in numbers and each.kind == "points" else _LOOKS[each.kind][0]
        if key in numbers and each.kind != "points":
            ends[key] = PlottedLine([points[-1, 0]], [points[-1, 1]], numbers[key], f"reverse {styles[key]}")
        if each.kind in ("line", "faint") and len(points) > 1:
            points, mark = points[np.linspace(0, len(points) - 1, min(len(points), _MOST_STEPS)).astype(int)], ""
        else:
            points = _one_a_cell(_dotted(points, cell) if each.kind in ("dashed", "band") else points, cell)
        curves.append(PlottedLine(points[:, 0].tolist(), points[:, 1].tolist(), mark, styles[key]))
    legend = Text("  ").join(
        Text.assemble(
            (f"{numbers[key]}:" if key in numbers else _LOOKS[key[0]][0], styles[key]),
            f" {key[1]}".replace(" ", "\xa0"),
        )
        for key in keys
        if key[1]
    )
    x, y = (float(low[0]), float(high[0])), (float(low[1]), float(high[1]))
    y_ticks = _spaced(chart.y_ticks, cell[1]) if chart.y_ticks else _ticks(*y, chart.log_y, rows // 2 + 1)
    return Layout([*curves, *ends.values()], x, y, (_ticks(*x, chart.log_x, columns // 9), y_ticks), legend)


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
