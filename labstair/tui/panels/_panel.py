import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rich.console import RenderableType
from textual.widget import Widget
from textual.widgets import Static

from labstair import present
from labstair.analysis import SeriesData, strength
from labstair.base import loaded_for_good
from labstair.control import View

if TYPE_CHECKING:  # importing it brings in scipy, which the first screen need not wait for
    from labstair.analysis.strength import Guidance, StrengthAnalysis


WORKING = "Working it out..."


@dataclass(frozen=True)
class Scene:
    view: View
    analysis: "StrengthAnalysis | None"  # None while it is being worked out
    guidance: "Guidance | None" = None
    stations: tuple[View, ...] = ()  # all of them, where there are several


class Panel(Widget):
    """A part of the campaign screen. It is redrawn only when what it rests on has changed."""

    _drawn: object = None

    def update_from(self, scene: Scene) -> None:
        key = (self.rests_on(scene), self.size)
        if self.size and key != self._drawn:
            self._drawn = key
            self.draw(scene)

    def rests_on(self, scene: Scene) -> object:
        return len(scene.view.record.trail), scene.view.record.station

    def draw(self, scene: Scene) -> None:
        raise NotImplementedError

    def show_text(self, selector: str, text: RenderableType, layout: bool = True) -> None:
        """In one of its parts, which is hidden while it is empty."""
        widget = self.query_one(selector, Static)
        widget.display = bool(text)
        if widget.content != text:
            widget.update(text, layout=layout)


@functools.cache
def _load_the_statistics() -> object:
    with loaded_for_good():
        return present.strength_document, present.guidance_parts, present.life_document, present.sn_document


def analysed(series: SeriesData) -> "StrengthAnalysis":
    """With its slow parts worked out, so call it off the screen's thread."""
    _load_the_statistics()
    analysis = strength.analyse_strength(series)
    _ = analysis.notices, analysis.measured, analysis.gains
    return analysis
