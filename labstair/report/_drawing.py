"""A chart as SVG or PNG. Shapes and dashes tell the traces apart, so that it survives a grey printer."""

import io
import logging
import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from rich.cells import cell_len

from labstair.base import Text, _, render
from labstair.present import Chart, Trace, axis_ticks, tick_text

logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # it announces its first look at the fonts

import matplotlib  # noqa: E402
from matplotlib.artist import Artist  # noqa: E402
from matplotlib.axes import Axes  # noqa: E402
from matplotlib.axis import Axis  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator  # noqa: E402

from labstair.report._fonts import fonts_for  # noqa: E402

CHART_MARK = "a chart by labstair"  # data
_COLOURS = ("#17406b", "#a8560a", "#2d7a4f", "#6b4a93", "#5f6b76", "#b3261e", "#0f8a99")
_MARKS = {
    "failures": ("x", "#b3261e"),
    "survivals": ("o", "#17406b"),
    "runouts": (">", "#17406b"),
    "invalid": ("s", "#5f6b76"),
    "picked": ("D", "#a8560a"),
}
_DASHES = ((0, (5, 2)), (0, (1.5, 1.5)), (0, (6, 1.5, 1.5, 1.5)))
_LEGEND: dict[str, Any] = {
    "loc": "lower left",  # data
    "frameon": False,
    "borderaxespad": 0,
    "fontsize": 7.5,
    "columnspacing": 1.2,
}
_METADATA = ("Date", "Creator", "Format", "Type")  # data
_BESIDE = "offset points"  # data
_MOST_POINTS = 1500
_MOST_COLUMNS, _KEY_INCHES, _LETTER_INCHES = 6, 0.38, 0.055  # of a legend
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_FONTS = "'Segoe UI', 'Helvetica Neue', Arial, sans-serif"  # data


def svg_of(chart: Chart, name: str, *, simulated: bool) -> str:
    """A chart as SVG within a page. `name` keeps its ids apart from those of the page's other plots."""
    svg = _picture(chart, name, simulated, format="svg", metadata=dict.fromkeys(_METADATA))
    return svg[svg.index(b"<svg") :].decode().replace("'DejaVu Sans'", _FONTS)  # data


def chart_file(chart: Chart, kind: str, *, simulated: bool) -> bytes:
    """A chart as "svg" or "png", with its title, and with a mark by which labstair knows it again."""
    mark = {"Creator": CHART_MARK, "Date": None} if kind == "svg" else {"Software": CHART_MARK}
    return _picture(
        replace(chart, small=False), "", simulated, render(chart.title), format=kind, metadata=mark, dpi=200
    )


def letters_without_a_font(chart: Chart) -> str:
    """The letters of a chart that no font of this PC has, and that a PNG file therefore shows as boxes."""
    return fonts_for(_all_text(chart)).lacking


def _all_text(chart: Chart) -> str:
    texts = (chart.title, chart.x_title, chart.y_title, _("SIMULATED"), *(each.label for each in chart.traces))
    return "".join(map(render, texts))


def _picture(chart: Chart, name: str, simulated: bool, title: str = "", **saving: Any) -> bytes:
    with matplotlib.rc_context(), warnings.catch_warnings():
        # The reader's own fonts draw an SVG's text.
        warnings.filterwarnings("ignore", "Glyph")  # data
        matplotlib.rcdefaults()  # the user's own settings are for other plots
        matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": name, "font.size": 8})
        matplotlib.rcParams.update({"text.parse_math": False, "axes.edgecolor": "#5f6b76", "axes.linewidth": 0.6})
        if saving["format"] == "png":
            matplotlib.rcParams["font.family"] = fonts_for(_all_text(chart)).families
        width, height = (3.4, 2.55) if chart.small else (7.0, 4.0 if title else 2.55)
        drawing = Figure((width, height))
        labels = [render(label) for label in dict.fromkeys(each.label for each in chart.traces) if label]
        columns = _legend_columns(labels, width - 0.75)
        top = 0.1 + 0.17 * math.ceil(len(labels) / columns) + 0.25 * bool(title)
        axes = drawing.add_axes((0.7 / width, 0.42 / height, 1 - 0.85 / width, 1 - (0.42 + top) / height))
        # Named outright, because matplotlib would leave out a series whose name begins with an underscore.
        if legend := _draw(axes, chart):
            axes.legend(legend.values(), map(render, legend), bbox_to_anchor=(0, 1), ncols=columns, **_LEGEND)
        if simulated:
            drawing.text(0.985, 0.02, render(_("SIMULATED")), ha="right", color="#b3261e", fontsize=7)
        if title:
            drawing.text(0.7 / width, 0.985, title, va="top", fontweight="bold")
        drawing.savefig(data := io.BytesIO(), **saving)
    return data.getvalue()


def _legend_columns(labels: list[str], inches: float) -> int:
    """As many columns as fit side by side. matplotlib fills them one after another."""
    widths = [_KEY_INCHES + _LETTER_INCHES * cell_len(each) for each in labels]
    for columns in range(min(len(labels), _MOST_COLUMNS), 1, -1):
        if sum(column.max() for column in np.array_split(widths, columns)) <= inches:
            return columns
    return 1


def _draw(axes: Axes, chart: Chart) -> dict[Text, Artist]:
    """Draw a chart. Returns what its legend shows: for each label, the first trace that has it."""
    axes.set_xscale("log" if chart.log_x else "linear")
    axes.set_yscale("log" if chart.log_y else "linear")
    labels = list(dict.fromkeys(each.label for each in chart.traces if each.label and each.kind not in _MARKS))
    legend: dict[Text, Artist] = {}
    for trace in chart.traces:
        drawn = _draw_trace(axes, trace, labels.index(trace.label) if trace.label in labels else -1)
        if trace.label:
            legend.setdefault(trace.label, drawn)
    axes.update_datalim(chart.reach)
    axes.margins(0.05, 0.08)
    axes.set_xlabel(render(chart.x_title))
    axes.set_ylabel(render(chart.y_title))
    whole = all(x == round(x) for each in chart.traces for x in each.x)
    short = whole and not chart.log_x and axes.get_xlim()[1] < 100
    _ticks(axes.xaxis, chart.log_x, 4 if chart.small else 24 if short else 10, whole)
    _ticks(axes.yaxis, chart.log_y, 8, False)
    if chart.y_ticks:
        places, names = zip(*chart.y_ticks, strict=True)
        axes.set_yticks(places, list(map(render, names)))
    axes.grid(color="#dde2e7", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.tick_params(length=2, width=0.5)
    return legend


def _draw_trace(axes: Axes, trace: Trace, number: int) -> Artist:
    """Draw a trace in the colour of that `number`, or with -1 in its kind's own."""
    colour = _COLOURS[number % len(_COLOURS)]
    if trace.kind in ("points", *_MARKS):
        marker, usual = _MARKS.get(trace.kind, ("o", colour))
        colour = colour if number >= 0 else usual
        points, times = np.unique(np.column_stack([trace.x, trace.y]), axis=0, return_counts=True)
        if trace.kind == "runouts" and len(points) < 12:
            for point, count in zip(points[times > 1], times[times > 1], strict=True):
                axes.annotate(f"×{count}", point, (5, -2.5), textcoords=_BESIDE, color=colour, fontsize=7)
        x, y = points[np.unique(np.linspace(0, len(points) - 1, _MOST_POINTS).astype(int))].T
        size = 5.5 if len(x) < 150 else 2.5
        return axes.plot(x, y, marker, color=colour, markersize=size, markerfacecolor="white")[0]
    if trace.kind == "band":
        return axes.fill(trace.x, trace.y, color=colour, alpha=0.13, linewidth=0)[0]
    style = _DASHES[number % len(_DASHES)] if trace.kind == "dashed" else "-"
    weight, alpha = (0.7, 0.55) if trace.kind == "faint" else (1.2, 1)
    return axes.plot(trace.x, trace.y, color=colour, linestyle=style, linewidth=weight, alpha=alpha)[0]


def _ticks(axis: Axis, log: bool, most: int, whole: bool) -> None:
    """Set an axis' ticks. matplotlib's own log ticks are slow, and bring in its typesetter."""
    low, high = np.log10(axis.get_view_interval()) if log else axis.get_view_interval()
    axis.set_minor_locator(NullLocator())
    axis.set_major_locator(FixedLocator(axis_ticks(low, high, log, most, least_step=whole)))
    axis.set_major_formatter(FuncFormatter(lambda value, __: _typeset(*render(tick_text(value)).split("e"))))


def _typeset(digits: str, exponent: str = "") -> str:
    power = f"10{exponent.translate(_SUPERSCRIPTS)}"
    return digits if not exponent else power if digits == "1" else f"{digits}×{power}"
