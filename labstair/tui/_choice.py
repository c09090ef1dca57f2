"""A widget that picks one of a few words."""

from collections.abc import Mapping

from rich.cells import cell_len
from rich.text import Text as Styled
from textual import events
from textual.binding import Binding
from textual.message import Message
from textual.reactive import reactive
from textual.widget import Widget

from labstair.base import N_, Message as Sentence, Text, _
from labstair.tui.panels import words

# The words that fields offer, for Babel to find. Any other is a name or a unit, and is shown as it is.
_WORDS = (
    *(N_("yes"), N_("no"), N_("amplitude"), N_("maximum"), N_("range"), N_("strength"), N_("both"), N_("life")),
    *(N_("staircase"), N_("adaptive"), N_("axial"), N_("cantilever"), N_("four-point"), N_("torsion"), N_("inch")),
    *(N_("calibrated"), N_("centre"), N_("compact"), N_("constant"), N_("failure"), N_("runout"), N_("invalid")),
    *(N_("from now on"), N_("a mistake"), N_("this one"), N_("a new one")),
)


def label_of(word: str) -> Text:
    """What the screen calls one of the words that a field offers."""
    return Sentence(word) if word in _WORDS else word


class Choice(Widget, can_focus=True):
    """One of a few options on a single line. Unlike a drop-down, it leaves Enter free to mean `next field`."""

    BINDINGS = [
        Binding("right,space", "move(1)", show=False),
        Binding("left", "move(-1)", show=False),
        Binding("enter", "submit", show=False),
    ]
    value = reactive("", init=False)

    class Changed(Message):
        pass

    class Submitted(Message):
        pass

    def __init__(self, options: Mapping[str, Text], value: str, id: str) -> None:
        super().__init__(id=id)
        self._options = {key: words(label) for key, label in options.items()}
        self.set_reactive(Choice.value, value if value in options else "")

    def offer(self, options: Mapping[str, Text]) -> None:
        """Offer other options, among which the value must be."""
        self._options = {key: words(label) for key, label in options.items()}
        self.refresh()

    def watch_value(self) -> None:
        self.post_message(self.Changed())

    def action_move(self, by: int) -> None:
        keys = list(self._options)
        self.value = keys[(keys.index(self.value) + by) % len(keys)] if self.value else keys[min(0, by)]

    def action_submit(self) -> None:
        self.post_message(self.Submitted())

    def on_key(self, event: events.Key) -> None:
        """A letter picks the next option that begins with it, in English or as it is shown."""
        letter = (event.character or "").lower()
        options = self._options.items() if letter.isalnum() else ()
        keys = [key for key, label in options if letter in (key[:1].lower(), label[:1].lower())]
        if keys:
            self.value = keys[(keys.index(self.value) + 1) % len(keys)] if self.value in keys else keys[0]
            event.stop()

    def on_click(self, event: events.Click) -> None:
        if "option" in event.style.meta:
            self.value = event.style.meta["option"]
        elif not self._fits:
            self.action_move(-1 if event.x < 2 else 1)

    @property
    def _fits(self) -> bool:
        return sum(cell_len(label) + 6 for label in self._options.values()) - 2 <= self.size.width

    def render(self) -> Styled:
        if not self._fits:
            label = self._options.get(self.value) or words(_("choose with the arrow keys"))
            return Styled(f"< {label} >")
        return Styled("  ").join(
            Styled.assemble(f"({'*' if key == self.value else ' '}) {label}", meta={"option": key})
            for key, label in self._options.items()
        )
