"""Many campaigns at once, read-only."""

import asyncio
from collections.abc import Sequence
from datetime import UTC, datetime

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import DataTable, Footer, Static

from labstair.base import N_, _
from labstair.control import STATUS_HEADINGS, FileStatus, Watched
from labstair.present import Table
from labstair.tui._base_app import BaseApp
from labstair.tui.panels import refill, staircase, words

_REREAD_SECONDS = 2.0


class WatchApp(BaseApp[None]):
    TITLE = "labstair watch"  # data
    BINDINGS = [Binding("f9", "stop", show=False, priority=True), Binding("q,Q", "quit", N_("Quit"))]

    def __init__(self, campaigns: Sequence[Watched]) -> None:
        super().__init__()
        self._campaigns = campaigns
        self._statuses: list[FileStatus] = []

    def compose(self) -> ComposeResult:
        yield Static(markup=False, id="title")
        yield DataTable(cursor_type="row")
        yield Static(id="remark", markup=False)
        yield Static(id="stairs")
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self._entitle()
        self.run_worker(self._follow())

    def _entitle(self) -> None:
        title = _("Read-only: no key here stops a machine. ! needs a person. Arrows pick one.")
        self.query_one("#title", Static).update(words(title))
        self.query_one("#stairs").border_title = Content(words(_("Staircase: X failure, O run-out, * now, ? next")))

    async def reword(self) -> None:
        self._entitle()
        self._list()

    async def _follow(self) -> None:
        while True:
            statuses = await asyncio.to_thread(
                lambda: [status for each in self._campaigns for status in each.statuses(datetime.now(UTC))]
            )
            if any(new.needs_a_person > old.needs_a_person for new, old in zip(statuses, self._statuses, strict=False)):
                self.bell()
            if statuses != self._statuses:
                self._statuses = statuses
                self._list()
            await asyncio.sleep(_REREAD_SECONDS)

    def _list(self) -> None:
        rows = [("!" if each.needs_a_person else "", *each.cells) for each in self._statuses]
        urgent = [index for index, row in enumerate(rows) if row[0]]
        refill(self.query_one(DataTable), Table(("", *STATUS_HEADINGS), rows, range(3)), bold=urgent)
        self.call_after_refresh(self._detail)

    def on_data_table_row_highlighted(self) -> None:
        self._detail()

    def on_resize(self) -> None:
        self.call_after_refresh(self._detail)

    def _detail(self) -> None:
        if self._statuses:
            picked, stairs = self._statuses[self.query_one(DataTable).cursor_row], self.query_one("#stairs", Static)
            self.query_one("#remark", Static).update(words(picked.remark))
            stairs.update(staircase(picked.record, *stairs.size) if picked.record else "")

    def action_stop(self) -> None:
        self.tell(
            _("This view cannot stop a machine. Use its own stop button, or F9 where it is run."), severity="error"
        )
