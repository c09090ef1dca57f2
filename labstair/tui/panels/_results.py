"""The panels that show the analysis of the fatigue strength."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType
from rich.style import Style
from rich.table import Table as Grid
from rich.text import Text as Styled
from textual.app import ComposeResult
from textual.widgets import Static

from labstair import present
from labstair.base import _, joined
from labstair.present import Chart, Facts
from labstair.tui.panels._panel import WORKING, Panel, Scene
from labstair.tui.panels._plot import Plot
from labstair.tui.panels._words import drawn, flagged, words

_COLOURS = {"good": "green", "open": "yellow", "bad": "red", "": None}  # data


def _marked(figure: "present.ChiefFigure") -> tuple[Styled, Styled]:
    """A figure and the verdict on it, in that verdict's colour. The words say it too, for a screen without colours."""
    colour = _COLOURS[figure.standing]
    verdict = f" {words(figure.verdict)} " if figure.verdict else ""
    return Styled(words(figure.value), Style(color=colour, bold=True)), Styled.assemble(
        (verdict, Style(color=colour, bold=True, reverse=True))
    )


def figures_table(figures: Sequence["present.ChiefFigure"]) -> RenderableType:
    """The chief figures, a line for each."""
    grid = Grid.grid(padding=(0, 1, 0, 0))
    grid.add_column(no_wrap=True)
    grid.add_column(justify="right", no_wrap=True)
    grid.add_column(no_wrap=True)
    for each in figures:
        if each.label:
            beside = words(joined("; ", (each.text, each.more)))
            grid.add_row(Styled(words(each.label)), *_marked(each), Styled(beside, "dim"))
    missing = [Styled(words(each.text)) for each in figures if not each.label]
    return Group(*([grid] if grid.row_count else []), *missing)


def _narrow(figures: Sequence["present.ChiefFigure"]) -> Iterator[Styled]:
    for each in figures:
        value, verdict = _marked(each)
        if each.label:
            yield Styled.assemble(words(each.label), " ", value)
        if said := [part for part in (verdict, Styled(words(each.text), "dim" if each.label else "")) if part]:
            yield Styled(" ").join(said)


class _Words(Panel):
    def compose(self) -> ComposeResult:
        yield Static(words(WORKING), markup=False)

    def rests_on(self, scene: Scene) -> object:
        return scene.analysis, scene.guidance, len(scene.view.record.trail)

    def draw(self, scene: Scene) -> None:
        self.query_one(Static).update(self.shown(scene) or words(WORKING))

    def shown(self, scene: Scene) -> RenderableType | None:
        raise NotImplementedError


class Headline(_Words):
    """The odds of the specimen, unless there is something to decide first."""

    def shown(self, scene: Scene) -> RenderableType | None:
        if scene.guidance and (urgent := present.urgent_line(scene.guidance)):
            return Styled(words(flagged(urgent)), "bold yellow")
        if scene.guidance and (odds := present.odds_line(scene.guidance)):
            return words(odds)
        return words(_("The plan is complete. Page 3 has the whole result.")) if scene.view.record.complete else " "


class Summary(_Words):
    def shown(self, scene: Scene) -> RenderableType | None:
        record = scene.view.record
        if record.plan.life and record.phase == "life":
            self.entitle(_("Finite-life levels"))
            life = record.plan.life
            done = [life.nearest(each.level) for each in record.valid_in("life")]
            counts = {
                level: _("{done} of {planned}", done=done.count(level), planned=life.each) for level in life.levels
            }
            return drawn([Facts([(record.plan.text(level), count) for level, count in counts.items()])])
        if not scene.analysis:
            return None
        self.entitle(_("Result; more on page 3"), record.plan.quantity)
        running = (
            _("with {count} still in test", count=len(record.running)) if record.running and scene.stations else ""
        )
        return Group(*_narrow(present.overview(scene.analysis)), Styled(words(running)))


class Distribution(Plot):
    _analysis: object = None
    _chart: Chart | None = None

    def has_something(self, scene: Scene) -> bool:
        # While a new result is worked out the panel stays, so that those beside it do not jump.
        if scene.analysis and scene.analysis is not self._analysis:
            self._analysis, self._chart = scene.analysis, present.distribution_chart(scene.analysis)
        return bool(self._chart)

    def rests_on(self, scene: Scene) -> object:
        return (scene.analysis,)

    def draw(self, scene: Scene) -> None:
        if scene.analysis and self._chart:
            self.plot(self._chart)
        else:
            self.say(_("Fatigue strength"), words(WORKING))
