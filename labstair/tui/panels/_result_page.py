"""The page of results: the figures first, then what to heed, and the working folded away."""

from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Collapsible, Static

from labstair import present
from labstair.base import Capitalised, Text, _, joined
from labstair.present import Document, Paragraph, Part
from labstair.tui.panels._panel import WORKING, Panel, Scene
from labstair.tui.panels._results import Distribution, figures_table
from labstair.tui.panels._words import drawn, flagged, words

if TYPE_CHECKING:
    from labstair.analysis.strength import StrengthAnalysis

_METHODS, _AHEAD, _SUMS = "4", "5", "i"
FOLDS: dict[str, Text] = {
    _METHODS: _("Methods compared"),
    _AHEAD: _("What to expect"),
    _SUMS: _("Notes, and how the figures came about"),
}
_FOLD_KEYS = _("↓ more   4 methods   5 what to expect   i notes and working")
_OF_THE_METHODS = ("methods", "from_lives", "earlier", "estimates")


class ResultPage(Panel):
    _shown: "tuple[StrengthAnalysis, Document] | None" = None

    def compose(self) -> ComposeResult:
        with VerticalScroll():
            yield Static(words(WORKING), markup=False, id="figures")
            yield Static(markup=False, id="reason")
            yield Static(markup=False, id="urgent")
            for name in ("verification", "warnings"):
                yield Static(id=name, classes="apart")
            for key, title in FOLDS.items():
                fold = Collapsible(id=f"fold-{key}", collapsed_symbol="+", expanded_symbol="-")
                fold.title = f"{key}  {words(title)}"
                with fold.set_class(key == _METHODS, "apart"):
                    yield Static(id=f"text-{key}")
                    if key == _METHODS:
                        yield Distribution(classes="if-narrow")
        yield Distribution(classes="if-wide empty")

    def is_open(self, key: str) -> bool:
        return any(not fold.collapsed for fold in self.query(Collapsible) if fold.id == f"fold-{key}")

    def unfold(self, key: str) -> None:
        """Open the fold of that key and close the others. With any other key, go back to the figures."""
        for fold in self.query(Collapsible):
            fold.collapsed = fold.id != f"fold-{key}"
        self.call_after_refresh(self._scroll_to_the_open_fold)

    def _scroll_to_the_open_fold(self) -> None:
        top = next((fold for fold in self.query(Collapsible) if not fold.collapsed), self.query_one("#figures"))
        self.query_one(VerticalScroll).scroll_to_widget(top, top=True, animate=False)

    def rests_on(self, scene: Scene) -> object:
        return scene.analysis, scene.guidance, len(scene.view.record.trail)

    def draw(self, scene: Scene) -> None:
        record = scene.view.record
        tests = _("{done} of {planned} tests", done=len(record.valid), planned=record.planned)
        running = _("with {count} still in test", count=len(record.running)) if record.running else None
        self.entitle(joined(", ", (Capitalised(record.plan.quantity), tests, running)), _FOLD_KEYS)
        if scene.analysis:
            self._draw_result(scene.analysis)
        else:
            self._clear()
        ahead = present.guidance_parts(scene.guidance) if scene.guidance else []
        self.show_text("#urgent", words(flagged(present.urgent_line(scene.guidance))) if scene.guidance else "")
        self.show_text(f"#text-{_AHEAD}", drawn(ahead) if ahead else words(WORKING))
        if any(map(self.is_open, FOLDS)):  # what stands above it may have grown
            self.call_after_refresh(self._scroll_to_the_open_fold)

    def _clear(self) -> None:
        """Old figures never stand beside a new result."""
        for name in ("reason", "verification", "warnings"):
            self.show_text(f"#{name}", "")
        for name in ("figures", f"text-{_METHODS}", f"text-{_SUMS}"):
            self.show_text(f"#{name}", words(WORKING))

    def _draw_result(self, analysis: "StrengthAnalysis") -> None:
        if not self._shown or self._shown[0] is not analysis:
            self._shown = analysis, present.strength_document(analysis)
        shown, design = self._shown[1], analysis.design
        elsewhere = ["warnings", "verification", "notes", *_OF_THE_METHODS]
        if analysis.finite_life:  # an S-N curve leads, and no figure of strength
            self.show_text("#figures", drawn(shown.blocks("answer")))
            elsewhere.append("answer")
        else:
            self.show_text("#figures", figures_table(present.overview(analysis)))
        not_valid = analysis.measured and not (design.stress and design.valid) and not analysis.finite_life
        self.show_text("#reason", words(design.reason) if not_valid else "")
        self._show_parts("#verification", shown.only("verification"))
        self._show_parts("#warnings", shown.only("warnings"))
        too_few = [Paragraph(_("The tests are too few to compare methods."))]
        methods = [*(shown.blocks("methods") or too_few), *shown.only(*_OF_THE_METHODS[1:])]
        self.show_text(f"#text-{_METHODS}", drawn(methods))
        self.show_text(f"#text-{_SUMS}", drawn([*shown.only("notes"), *shown.without(*elsewhere)]))

    def _show_parts(self, selector: str, parts: list[Part]) -> None:
        self.show_text(selector, drawn(parts) if parts else "")
