"""The tabs of the campaign screen."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget

from labstair import present
from labstair.analysis import CrackOptions, LifeOptions, SeriesData, SnOptions, crack, life
from labstair.base import Text, _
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
    title: Text
    id: str
    widgets: Callable[[], Iterable[Widget]]
    wanted: Callable[[Record], object] = lambda __: True


def _overview() -> Iterator[Widget]:
    yield Headline()
    yield Horizontal(Staircase(), Summary(), Distribution(classes="if-wide"))
    trends = Horizontal(LoadTrend(), DisplacementTrend(), id="trends", classes="if-wide")
    yield Horizontal(Specimens(), trends, classes="if-tall")


def _lives() -> Iterator[Widget]:
    def view(method: str, series: SeriesData) -> Document:
        return present.life_document(life.analyse_lives(series, LifeOptions.read({"method": method})))

    yield ChartPage({name: partial(view, method) for method, name in present.METHOD_NAMES.items()})


def _curves() -> Iterator[Widget]:
    def view(model: str | None, series: SeriesData) -> Document:
        return present.sn_document(life.analyse_sn(series, SnOptions(model=model)))

    views: dict[Text, Callable[[SeriesData], Document]] = {_("As the data suggest"): partial(view, None)}
    views |= {model.title: partial(view, key) for key, model in life.MODELS.items()}
    views[_("Monte Carlo life")] = lambda series: present.prediction_document(life.predict(series))
    yield ChartPage(views)


def _cracks() -> Iterator[Widget]:
    def view(units: str, series: SeriesData) -> Document:
        setup = crack.crack_setup(series, CrackOptions.read({"k_units": units}))
        return present.crack_document(crack.analyse_cracks(series, setup))

    yield ChartPage({"in MPa and m": partial(view, "mpa-m"), "in kgf and mm": partial(view, "kgf-mm")})


PAGES = (
    Page("1", _("Main"), "overview", _overview),
    Page("2", _("List"), "specimens", lambda: [Specimens()]),
    Page("3", _("Result"), "analysis", lambda: [Working()]),
    Page(
        "4",
        _("Limits"),
        "limits",
        lambda: [VerticalScroll(MethodsCompared(), Distribution())],
        lambda r: r.plan.specimens,
    ),
    Page("5", _("Next"), "ahead", lambda: [Ahead()]),
    Page("6", _("Trend"), "trend", lambda: [LoadTrend(), DisplacementTrend()]),
    Page("7", _("Life"), "life", _lives),
    Page("8", _("S-N"), "sn", _curves),
    Page("9", _("Crack"), "crack", _cracks, lambda record: record.plan.crack),
    Page("0", _("Log"), "log", lambda: [Trail()]),
)
