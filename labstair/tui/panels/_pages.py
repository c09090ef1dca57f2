"""The tabs of the campaign screen."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget

from labstair import present
from labstair.analysis import SeriesData, crack, life
from labstair.campaign import Record
from labstair.present import Document
from labstair.tui.panels._chart_page import ChartPage
from labstair.tui.panels._lists import Specimens, Trail
from labstair.tui.panels._results import Ahead, Distribution, Headline, MethodsCompared, Summary, Working
from labstair.tui.panels._staircase import Staircase
from labstair.tui.panels._trends import DisplacementTrend, LoadTrend


@dataclass(frozen=True)
class Page:
    """A tab of the campaign screen. Every Panel in it is updated from the scene while it is shown."""

    key: str  # the digit that opens it
    title: str
    id: str
    widgets: Callable[[], Iterable[Widget]]
    wanted: Callable[[Record], object] = lambda _: True


def _overview() -> Iterator[Widget]:
    yield Headline()
    yield Horizontal(Staircase(), Summary(), Distribution(classes="if-wide"))
    trends = Horizontal(LoadTrend(), DisplacementTrend(), id="trends", classes="if-wide")
    yield Horizontal(Specimens(), trends, classes="if-tall")


def _lives() -> Iterator[Widget]:
    def view(method: str, series: SeriesData) -> Document:
        return present.life_document(life.analyse_lives(series, method=method))

    yield ChartPage({name: partial(view, method) for method, name in present.METHOD_NAMES.items()})


def _curves() -> Iterator[Widget]:
    def view(model: str | None, series: SeriesData) -> Document:
        return present.sn_document(life.analyse_sn(series, model=model))

    models = {"As the data suggest": partial(view, None)} | {e.title: partial(view, k) for k, e in life.MODELS.items()}
    yield ChartPage({**models, "Monte Carlo life": lambda series: present.prediction_document(life.predict(series))})


def _cracks() -> Iterator[Widget]:
    def view(units: str, series: SeriesData) -> Document:
        return present.crack_document(crack.analyse_cracks(series, crack.crack_setup(series, {"k_units": units})))

    yield ChartPage({"in MPa and m": partial(view, "mpa-m"), "in kgf and mm": partial(view, "kgf-mm")})


PAGES = (
    Page("1", "Main", "overview", _overview),
    Page("2", "List", "specimens", lambda: [Specimens()]),
    Page("3", "Result", "analysis", lambda: [Working()]),
    Page(
        "4", "Limits", "limits", lambda: [VerticalScroll(MethodsCompared(), Distribution())], lambda r: r.plan.specimens
    ),
    Page("5", "Next", "ahead", lambda: [Ahead()]),
    Page("6", "Trend", "trend", lambda: [LoadTrend(), DisplacementTrend()]),
    Page("7", "Life", "life", _lives),
    Page("8", "S-N", "sn", _curves),
    Page("9", "Crack", "crack", _cracks, lambda record: record.plan.crack),
    Page("0", "Log", "log", lambda: [Trail()]),
)
