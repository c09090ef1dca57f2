"""A page that shows an analysis: one of its charts, and its words beside or below."""

import asyncio
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical, VerticalScroll
from textual.widgets import Static

from labstair.analysis import SeriesData, series_of
from labstair.base import Text, _, joined, labelled, ngettext, what_went_wrong
from labstair.campaign import Record
from labstair.present import Document, Notices, Paragraph, Part
from labstair.tui.panels._panel import WORKING, Scene
from labstair.tui.panels._plot import Plot
from labstair.tui.panels._words import drawn, words


class _Canvas(Plot):
    """The part of the page that the screen presents, which it does only while the page is shown."""

    def draw(self, scene: Scene) -> None:
        self.query_ancestor(ChartPage).show(scene.view.record)


class ChartPage(Vertical):
    BINDINGS = [
        Binding("left", "turn(-1)", show=False),
        Binding("right", "turn(1)", show=False),
        Binding("m,M", "next_view", show=False),
    ]
    _BESIDE = 120  # the width from which the words stand beside the chart
    _WORDS = 74

    def __init__(self, views: Mapping[Text, Callable[[SeriesData], Document]]) -> None:
        """A view is worked out in a thread when it is first shown, and again when there is a new result or reading."""
        super().__init__()
        self._views = list(views.items())
        self._view = self._chart = 0
        self._record: Record | None = None
        self._series = SeriesData()
        self._results: dict[int, Document] = {}
        self._busy = False

    def compose(self) -> ComposeResult:
        with VerticalScroll():
            yield Vertical(_Canvas(), classes="figure")
            yield Static(markup=False, classes="words")
        yield Static(markup=False, classes="keys")

    def on_resize(self) -> None:
        styles, beside = self.query_one(".figure").styles, self.size.width >= self._BESIDE
        styles.dock = "left" if beside else "none"
        styles.width = self.size.width - self._WORDS if beside else "1fr"

    def show(self, record: Record) -> None:
        if record is not self._record and (series := replace(series_of(record), next_level=None)) != self._series:
            self._series, self._results = series, {}
        self._record = record
        if self._view not in self._results and not self._busy:
            self._busy = True
            self.run_worker(self._work(self._series, self._view, self._results))
        self._draw(self._results.get(self._view))

    async def _work(self, series: SeriesData, view: int, results: dict[int, Document]) -> None:
        try:
            results[view] = await asyncio.to_thread(self._views[view][1], series)
        except Exception as error:  # no fit may take down the screen of a running machine
            results[view] = Document("", [Part("answer", _("No result"), Paragraph(what_went_wrong(error)))])
        self._busy = False
        self._again()

    def _again(self) -> None:
        if self._record:
            self.show(self._record)

    def action_turn(self, by: int) -> None:
        self._chart += by
        self.query_one(VerticalScroll).scroll_home(animate=False)
        self._again()

    def action_next_view(self) -> None:
        self._view, self._chart = (self._view + 1) % len(self._views), 0
        self._again()

    def _draw(self, shown: Document | None) -> None:
        canvas, charts = self.query_one(_Canvas), shown.charts if shown else []
        title = self._views[self._view][0]
        if charts:
            self._chart %= len(charts)
            canvas.plot(charts[self._chart])
        elif shown:
            canvas.say(title, drawn([Paragraph(_("Nothing to plot.")), *shown.blocks("answer", "warnings")]))
        else:
            canvas.say(title, words(WORKING))
        self.query_one(".words", Static).update(drawn(shown.parts if shown else ()))
        self.query_one(".keys", Static).update(words(joined("   ", self._keys(shown))))

    def _keys(self, shown: Document | None) -> Iterator[Text]:
        blocks = shown.blocks("warnings") if shown else []
        if count := sum(len(each.items) for each in blocks if isinstance(each, Notices)):
            yield ngettext("↓ figures, {count} WARNING", "↓ figures, {count} WARNINGS", count)
        else:
            yield _("↓ figures")
        if shown and len(shown.charts) > 1:
            yield _("←→ plot {number} of {count}", number=self._chart + 1, count=len(shown.charts))
        if len(self._views) > 1:
            yield labelled(_("m next"), self._views[(self._view + 1) % len(self._views)][0])
