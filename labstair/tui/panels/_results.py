"""The panels that show the analysis of the fatigue strength."""

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from labstair import present
from labstair.present import Facts, Paragraph, for_screen
from labstair.tui.panels._panel import WORKING, Panel, Scene
from labstair.tui.panels._plot import Plot


class _Words(Panel):
    def compose(self) -> ComposeResult:
        yield Static(WORKING, markup=False)

    def rests_on(self, scene: Scene) -> object:
        return scene.analysis, scene.guidance, len(scene.view.record.trail)

    def draw(self, scene: Scene) -> None:
        self.query_one(Static).update(self.words(scene) or WORKING)

    def words(self, scene: Scene) -> RenderableType | None:
        raise NotImplementedError


class _ScrolledWords(_Words):
    def compose(self) -> ComposeResult:
        with VerticalScroll():
            yield from super().compose()


class Headline(_Words):
    """The odds of the specimen."""

    def words(self, scene: Scene) -> RenderableType | None:
        done = "The plan is complete. Page 3 has the whole result."
        return (scene.guidance and present.odds_line(scene.guidance)) or (done if scene.view.record.complete else " ")


class Summary(_Words):
    def words(self, scene: Scene) -> RenderableType | None:
        record = scene.view.record
        if record.plan.life and record.phase == "life":
            self.border_title, life = "Finite-life levels", record.plan.life
            done = [life.nearest(each.level) for each in record.valid_in("life")]
            return for_screen([Facts([(record.plan.text(e), f"{done.count(e)} of {life.each}") for e in life.levels])])
        if not scene.analysis:
            return None
        self.border_title, self.border_subtitle = "Result; more on page 3", record.plan.quantity
        running = Paragraph(f"with {len(record.running)} still in test" * bool(record.running and scene.stations))
        return for_screen([*present.overview(scene.analysis), running])


class Working(_ScrolledWords):
    """What `labstair analyze` prints of the results so far."""

    def words(self, scene: Scene) -> RenderableType | None:
        return for_screen(present.strength_document(scene.analysis).parts) if scene.analysis else None


class MethodsCompared(_Words):
    BORDER_TITLE = "Methods compared.  b: change the terms.  ↓: more"

    def words(self, scene: Scene) -> RenderableType | None:
        if not scene.analysis:
            return None
        shown = present.strength_document(scene.analysis)
        methods = shown.blocks("methods") or [Paragraph("The tests are too few to compare methods.")]
        return for_screen([*methods, *shown.only("earlier", "estimates")])


class Ahead(_ScrolledWords):
    BORDER_TITLE = "What to expect"

    def words(self, scene: Scene) -> RenderableType | None:
        return for_screen(present.guidance_parts(scene.guidance)) if scene.guidance else None


class Distribution(Plot):
    def rests_on(self, scene: Scene) -> object:
        return (scene.analysis,)

    def draw(self, scene: Scene) -> None:
        if scene.analysis and (chart := present.distribution_chart(scene.analysis)):
            self.plot(chart)
        else:
            self.say(
                "Fatigue strength", "It needs at least one failure and one run-out." if scene.analysis else WORKING
            )
