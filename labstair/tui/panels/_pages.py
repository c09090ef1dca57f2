"""The tabs of the campaign screen."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from textual.containers import Horizontal
from textual.widget import Widget

from labstair import present
from labstair.analysis import CrackOptions, LifeOptions, SeriesData, SnOptions, crack, life
from labstair.base import Text, _
from labstair.campaign import Record
from labstair.present import Document
from labstair.tui.panels._chart_page import ChartPage
from labstair.tui.panels._lists import RecentSpecimens, Specimens, Trail
from labstair.tui.panels._panel import Panel, Scene
from labstair.tui.panels._result_page import ResultPage
from labstair.tui.panels._results import Distribution, Headline, Summary
from labstair.tui.panels._staircase import Staircase
from labstair.tui.panels._trends import DisplacementTrend, LoadTrend


@dataclass(frozen=True)
class Page:
    """A tab of the campaign screen. Every Panel in it is updated from the scene while it is shown."""

    key: str  # the digit that opens it
    title: Text
    holds: Text  # for the palette
    id: str
    widgets: Callable[[], Iterable[Widget]]
    wanted: Callable[[Record], object] = lambda __: True
    in_the_manual: str = ""  # empty for the page about running a campaign


class Shelf(Panel):
    """Panels side by side. It takes no room while none of them has anything to show."""

    def has_something(self, scene: Scene) -> bool:
        return any(each.has_something(scene) for each in self.query_children(Panel))

    def draw(self, scene: Scene) -> None:
        pass  # the screen updates each panel in it


def _overview() -> Iterator[Widget]:
    yield Headline()
    yield Horizontal(Staircase(), Summary(), Distribution(classes="if-wide empty"))
    trends = Shelf(LoadTrend(only_with_readings=True), DisplacementTrend(only_with_readings=True), id="trends")
    yield Shelf(RecentSpecimens(), trends.add_class("if-wide", "empty"), id="lower", classes="if-tall empty")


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

    yield ChartPage({_("in MPa and m"): partial(view, "mpa-m"), _("in kgf and mm"): partial(view, "kgf-mm")})


def _trends() -> Iterator[Widget]:
    yield LoadTrend()
    yield DisplacementTrend(only_with_readings=True)


def _has_readings(record: Record) -> bool:
    return any(not record.stations[number].profile.by_hand for number in record.in_use)


_ABOUT_LIVES = "how-to/analyse-lives"
# The keys 4 and 5 open folds of page 3.
PAGES = (
    Page("1", _("Main"), _("the staircase and the chief figures"), "overview", _overview),
    Page("2", _("List"), _("the list of specimens"), "specimens", lambda: [Specimens()]),
    Page(
        "3",
        _("Result"),
        _("the result and its warnings"),
        "analysis",
        lambda: [ResultPage()],
        in_the_manual="explanation/strength",
    ),
    Page("6", _("Trend"), _("the trend of load or speed"), "trend", _trends, _has_readings, "how-to/check-the-load"),
    Page("7", _("Life"), _("the lives at each level"), "life", _lives, in_the_manual=_ABOUT_LIVES),
    Page("8", _("S-N"), _("the S-N curve"), "sn", _curves, in_the_manual=_ABOUT_LIVES),
    Page("9", _("Crack"), _("crack growth"), "crack", _cracks, lambda record: record.plan.crack, _ABOUT_LIVES),
    Page("0", _("Log"), _("the log"), "log", lambda: [Trail()]),
)
