"""The keys in a screen's footer: in the user's language, and never more than fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from rich.cells import cell_len
from textual.binding import ActiveBinding, Binding
from textual.screen import Screen

from labstair.base import N_, Message, render

T = TypeVar("T")

STOP_KEY = "f9"
# A dialog hides the app's keys from its footer, and so repeats this one.
STOP_BINDING = Binding(STOP_KEY, "app.stop", N_("STOP"), key_display="F9")


class TranslatedScreen(Screen[T]):
    """A screen whose bindings are described by templates, since a class is made before the language is known."""

    manual_page = ""  # the page that its help opens; empty for that of the screen below

    async def reword(self) -> None:
        """Draw the screen again, in the language that is spoken now."""
        await self.recompose()

    def footer_keys(self, shown: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
        """The keys after the stop key: those that give way, from the end, where room is short; and those that stay."""
        return [key for key in shown if key not in (STOP_KEY, "escape")], ["escape"]

    def footer_label(self, binding: Binding) -> str:
        return binding.description

    @property
    def active_bindings(self) -> dict[str, ActiveBinding]:
        active = super().active_bindings
        shown = {key: self._translated(each.binding) for key, each in active.items() if each.binding.show}
        firsts = {each.action: key for key, each in reversed(shown.items())}  # of an action's keys, one is shown
        giving_way, staying = self.footer_keys([key for key in shown if key in firsts.values()])
        keys = [key for key in (STOP_KEY, *giving_way, *staying) if key in shown]
        for spared in (*reversed(giving_way), *reversed(staying)):
            if spared in keys and sum(self._width(shown[key]) for key in keys) > self.app.size.width:
                keys.remove(spared)
        hidden = {key: each._replace(binding=replace(each.binding, show=False)) for key, each in active.items()}
        in_footer = {key: active[key]._replace(binding=shown[key]) for key in keys}
        return in_footer | {key: each for key, each in hidden.items() if key not in in_footer}

    def _translated(self, binding: Binding) -> Binding:
        label = self.footer_label(binding)
        return replace(binding, description=render(Message(label))) if label else binding

    def _width(self, binding: Binding) -> int:
        return cell_len(self.app.get_key_display(binding)) + cell_len(binding.description) + 2

    def on_resize(self) -> None:
        self.refresh_bindings()
