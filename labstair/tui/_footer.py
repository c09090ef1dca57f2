"""The keys in a screen's footer, in the user's language."""

from dataclasses import replace
from typing import TypeVar

from textual.binding import ActiveBinding, Binding
from textual.screen import Screen

from labstair.base import N_, Message, render

T = TypeVar("T")

STOP_KEY = "f9"
# Each screen repeats the app's stop key, so that it stands first in the footer.
STOP_BINDING = Binding(STOP_KEY, "app.stop", N_("STOP"), key_display="F9")


class TranslatedScreen(Screen[T]):
    """A screen whose bindings are described by templates, since a class is made before the language is known."""

    @property
    def active_bindings(self) -> dict[str, ActiveBinding]:
        return {key: each._replace(binding=_translated(each.binding)) for key, each in super().active_bindings.items()}


def _translated(binding: Binding) -> Binding:
    return replace(binding, description=render(Message(binding.description))) if binding.description else binding
