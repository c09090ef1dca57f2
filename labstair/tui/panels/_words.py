"""How the screens say things: in the user's language, with a setting spelt as the key that changes it."""

from collections.abc import Iterable

from rich.console import RenderableType

from labstair import present
from labstair.base import Command, Setting, Text, _, as_option, joined, render, sentences

_KEYS = {
    "a": (
        "step",
        "runout",
        "frequency",
        "diameter",
        "width",
        "thickness",
        "machine",
        "mistake",
        "specimens",
        "break_runouts",
    ),
    "b": ("like", "scatter", "batch_difference", "evaluation", "reliability", "confidence", "require"),
    "l": ("level",),
    "m": ("model", "method"),
    "s": ("station", "add_station", "retire", "port", "loading"),
}
_KEY_FOR = {setting: key for key, settings in _KEYS.items() for setting in settings}


def as_key(way: Setting | Command) -> str:
    """The campaign screen's spelling. What no key changes is spelt as on the command line, where it can be given."""
    if isinstance(way, Setting) and way.key in _KEY_FOR:
        return render(_("key {key}", key=_KEY_FOR[way.key]))
    return as_option(way)


def words(text: Text) -> str:
    """A text as the screen shows it."""
    return render(text, as_key)


def drawn(blocks: Iterable["present.Block | None"]) -> RenderableType:
    """Blocks of a document as the screen shows them."""
    return present.for_screen(blocks, as_key)


def lines(*parts: Text | None) -> Text:
    """Whole texts, each on a line of its own."""
    return joined("\n", parts)


def flagged(text: Text) -> Text:
    """A text behind the mark that says it needs attention; empty for no text."""
    return sentences("!", text) if text else ""
