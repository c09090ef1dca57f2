"""The only module that knows textual-plot."""

from collections.abc import Sequence

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.widgets import Static
from textual_plot import HiResMode, NumericAxisFormatter, PlotWidget

from labstair.base import Text, joined, render, sentences
from labstair.present import Chart, Ticks
from labstair.tui.panels._chart_layout import lay_out
from labstair.tui.panels._panel import Panel


class _Axis(NumericAxisFormatter):
    def __init__(self, ticks: Ticks) -> None:
        self._labels = dict(ticks)

    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        return [tick for tick in self._labels if min_ <= tick <= max_]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [render(self._labels[tick]) for tick in ticks]


class Plot(Panel):
    """A panel that draws a chart. Titles go on the border, because textual-plot would read its labels as markup."""

    def compose(self) -> ComposeResult:
        yield Static(markup=False, classes="instead")
        plot = PlotWidget(allow_pan_and_zoom=False)
        plot.can_focus = plot.display = False
        plot.set_reactive(PlotWidget.margin_top, 0)
        plot.set_reactive(PlotWidget.margin_bottom, 1)
        plot.set_reactive(PlotWidget.margin_left, 7)
        yield plot
        yield Static(classes="legend")

    def say(self, title: Text, text: RenderableType) -> None:
        """Show why there is nothing to plot."""
        self.entitle(title)
        self.query_one(PlotWidget).display = False
        self.show_text(".instead", text)
        self.show_text(".legend", "")

    def plot(self, chart: Chart) -> None:
        axes = (sentences(arrow, title) for arrow, title in (("↑", chart.y_title), ("→", chart.x_title)) if title)
        self.entitle(chart.title, joined("  ", axes))
        drawn = lay_out(chart, self.size.width - 8, self.size.height - 2)
        self.show_text(".instead", "")
        self.show_text(".legend", drawn.legend)
        plot = self.query_one(PlotWidget)
        plot.display = True
        plot.clear()
        plot.set_x_formatter(_Axis(drawn.ticks[0]))
        plot.set_y_formatter(_Axis(drawn.ticks[1]))
        plot.set_xlimits(*drawn.x)
        plot.set_ylimits(*drawn.y)
        for curve in drawn.curves:
            if curve.marker:
                plot.scatter(curve.x, curve.y, marker=curve.marker, marker_style=curve.style)
            else:
                # Not braille: the classic Windows console's font has none.
                plot.plot(curve.x, curve.y, line_style=curve.style, hires_mode=HiResMode.HALFBLOCK)
        plot.refresh(layout=True)
