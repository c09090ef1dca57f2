"""The panels that show the analysis of the fatigue strength."""

from rich.console import RenderableType
from rich.text import Text as Styled
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from labstair import present
from labstair.base import _
from labstair.present import Facts, Paragraph
from labstair.tui.panels._panel import WORKING, Panel, Scene
from labstair.tui.panels._plot import Plot
from labstair.tui.panels._words import drawn, flagged, words


class _Words(Panel):
    def compose(self) -> ComposeResult:
        yield Static(words(WORKING), markup=False)

    def rests_on(self, scene: Scene) -> object:
        return scene.analysis, scene.guidance, len(scene.view.record.trail)

    def draw(self, scene: Scene) -> None:
        self.query_one(Static).update(self.shown(scene) or words(WORKING))

    def shown(self, scene: Scene) -> RenderableType | None:
        raise NotImplementedError


class _ScrolledWords(_Words):
    def compose(self) -> ComposeResult:
        with VerticalScroll():
            yield from super().compose()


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
        running = Paragraph(_("with {count} still in test", count=len(record.running)))
        return drawn([*present.overview(scene.analysis), running if record.running and scene.stations else None])


class Working(_ScrolledWords):
    """What `labstair analyze` prints of the results so far."""

    def shown(self, scene: Scene) -> RenderableType | None:
        return drawn(present.strength_document(scene.analysis).parts) if scene.analysis else None


class MethodsCompared(_Words):
    HEADING = _("Methods compared.  b: change the terms.  ↓: more")

    def shown(self, scene: Scene) -> RenderableType | None:
        if not scene.analysis:
            return None
        shown = present.strength_document(scene.analysis)
        methods = shown.blocks("methods") or [Paragraph(_("The tests are too few to compare methods."))]
        return drawn([*methods, *shown.only("from_lives", "earlier", "estimates")])


class Ahead(_ScrolledWords):
    HEADING = _("What to expect")

    def shown(self, scene: Scene) -> RenderableType | None:
        return drawn(present.guidance_parts(scene.guidance)) if scene.guidance else None


class Distribution(Plot):
    def rests_on(self, scene: Scene) -> object:
        return (scene.analysis,)

    def draw(self, scene: Scene) -> None:
        if scene.analysis and (chart := present.distribution_chart(scene.analysis)):
            self.plot(chart)
        else:
            why = _("It needs at least one failure and one run-out.") if scene.analysis else WORKING
            self.say(_("Fatigue strength"), words(why))
