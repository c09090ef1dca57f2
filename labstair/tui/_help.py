"""The help screen: every key, and the three ideas that the screens rest on."""

import asyncio
from pathlib import Path

from rich.table import Table
from rich.text import Text as Styled
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from labstair.base import N_, _, portable_manual
from labstair.tui._commands import KEY_ACTIONS
from labstair.tui._dialog import Dialog
from labstair.tui.panels import words

_STOP = _("F9 works on every screen and in every dialog. It is no emergency stop: keep the machine's own within reach.")
_KEYS = {each.key_name: each.title for each in KEY_ACTIONS} | {"0-9": _("Change page. Arrow keys and PgDn scroll.")}
_IDEAS = {
    _("Staircase"): _(
        "Each specimen runs at one level. After a failure (X) the next goes one step down; after a run-out (O), a "
        "specimen that survives the planned cycles, one step up. The level of an invalid specimen (-) is repeated."
    ),
    _("Dixon-Mood"): _(
        "Gives the mean strength and its standard deviation s from the rarer outcome. D tells how far the results "
        "spread over the levels. Below 0.3 the data cannot show s, which is only 0.53 times the step."
    ),
    _("Design strength and assured strength"): _(
        "The design strength is the figure of the method that your customer names. It can well be too high. The "
        "assured strength allows for how little a few specimens show; page 3 says what it assumes. Both hold for "
        "specimens, not for a part."
    ),
}


class Help(Dialog[None]):
    BINDINGS = [Binding("m,M", "read_the_manual", N_("Manual"))]

    def __init__(self, page: str) -> None:
        """`page` is the manual's page about the screen below, by its path without an ending."""
        super().__init__(_("Help"))
        self._page = page

    async def action_read_the_manual(self) -> None:
        text = Path(self._page).with_suffix(".md")
        said = _("The manual is in the folder docs of labstair's source. Read {page} there.", page=text)
        if manual := portable_manual():
            import webbrowser

            page = manual / f"{self._page}.html"
            opened = await asyncio.to_thread(webbrowser.open, page.as_uri())
            said = _("The manual is open in your browser.") if opened else _("Open {page} in a browser.", page=page)
        self.notify(words(said), timeout=15, markup=False)

    def body(self) -> ComposeResult:
        keys = Table.grid()
        keys.add_column(style="bold", width=7)
        for key, does in _KEYS.items():
            keys.add_row(key, Styled(words(does)))
        with VerticalScroll():
            yield Static(words(_STOP), markup=False, id="intro")
            yield Static(keys)
            for title, idea in _IDEAS.items():
                yield Static(Content.assemble("\n", (words(title), "bold"), "\n", words(idea)))
