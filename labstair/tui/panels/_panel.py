import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from rich.console import RenderableType
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from labstair import present
from labstair.analysis import SeriesData, strength
from labstair.base import Text, _, loaded_for_good
from labstair.control import View
from labstair.tui.panels._words import words

if TYPE_CHECKING:  # importing it brings in scipy, which the first screen need not wait for
    from labstair.analysis.strength import Guidance, StrengthAnalysis


WORKING = _("Working it out...")


@dataclass(frozen=True)
class Scene:
    view: View
    analysis: "StrengthAnalysis | None"  # None while it is being worked out
    guidance: "Guidance | None" = None
    stations: tuple[View, ...] = ()  # all of them, where there are several


class Panel(Widget):
    """A part of the campaign screen. It is redrawn only when what it rests on has changed."""

    HEADING: ClassVar[Text] = ""
    _drawn: object = None

    def on_mount(self) -> None:
        if self.HEADING:
            self.entitle(self.HEADING)

    def entitle(self, above: Text, below: Text = "") -> None:
        """Write on the border. It is never read as markup."""
        self.border_title, self.border_subtitle = Content(words(above)), Content(words(below))

    def update_from(self, scene: Scene) -> None:
        self.set_class(not self.has_something(scene), "empty")
        key = (self.rests_on(scene), self.size)
        if self.size and key != self._drawn:
            self._drawn = key
            self.draw(scene)

    def has_something(self, scene: Scene) -> bool:
        """False while the panel has nothing to show, and so is hidden."""
        return True

    def rests_on(self, scene: Scene) -> object:
        return len(scene.view.record.trail), scene.view.record.station

    def draw(self, scene: Scene) -> None:
        raise NotImplementedError

    def show_text(self, selector: str, text: RenderableType, layout: bool = True) -> None:
        """Show text in one of the panel's parts. A part is hidden while it is empty."""
        widget = self.query_one(selector, Static)
        widget.display = bool(text)
        if widget.content != text:
            widget.update(text, layout=layout)


@functools.cache
def _load_the_statistics() -> object:
    with loaded_for_good():
        return present.strength_document, present.guidance_parts, present.life_document, present.sn_document


def analysed(series: SeriesData) -> "StrengthAnalysis":
    """The analysis of a series, with its slow parts worked out. Call it off the screen's thread."""
    _load_the_statistics()
    analysis = strength.analyse_strength(series)
    __ = analysis.notices, analysis.measured, analysis.gains
    return analysis
