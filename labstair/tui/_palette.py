"""Textual's command palette, with only labstair's actions in it."""

import asyncio
from collections.abc import Sequence
from functools import partial
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.command import CommandList, CommandPalette, Hit, Hits, Provider
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Footer
from textual.widgets.option_list import Option

from labstair.base import N_, _
from labstair.tui._commands import KeyAction
from labstair.tui._footer import STOP_BINDING, TranslatedScreen
from labstair.tui.panels import words


class _Offered(Provider):
    async def discover(self) -> Hits:
        async for hit in self.search(""):
            yield hit

    async def search(self, query: str) -> Hits:
        """Each typed word must stand in the title. Textual's loose match would find most titles for any word."""
        palette, typed = self.app.screen, query.casefold().split()
        for each in palette.offered if isinstance(palette, Palette) else ():
            title = words(each.title)
            if all(word in title.casefold() for word in typed):
                line = Content.assemble((f"{each.key_name:<7}", "bold $text-accent"), title)
                score = 1 if title.casefold().startswith(query.casefold()) else 0.5
                # As its key would, so that the same guards hold.
                yield Hit(score, line, partial(self.app.run_action, each.action, self.screen), title)


class Palette(CommandPalette, TranslatedScreen[None]):
    BINDINGS = [STOP_BINDING, Binding("escape", "escape", N_("Back"))]

    def __init__(self, offered: Sequence[KeyAction]) -> None:
        super().__init__([_Offered], placeholder=words(_("Type a word, or pick with the arrow keys")))
        self.offered = offered

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield Footer(compact=True, show_command_palette=False)

    def _start_no_matches_countdown(self, search_value: str) -> None:
        """Say so at once, and in the user's language."""
        nothing = Content(words(_("No action that is possible now has that word.")))
        self.query_one(CommandList).add_option(Option(nothing, id=self._NO_MATCHES, disabled=True))
        self._list_visible = True


async def search_done(screen: Screen[Any]) -> None:
    """Wait until a palette lists what was typed. Else a quick Enter would take a line of the list before."""
    while isinstance(screen, Palette) and any(e.node is screen and not e.is_finished for e in screen.workers):
        await asyncio.sleep(0.01)
