"""The planner's screen, which the new-campaign form opens."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace

from textual.app import App, ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import DataTable, ProgressBar, Static

from labstair import files, present
from labstair.analysis import PLANNER_OPTIONS, strength
from labstair.base import N_, _
from labstair.tui._dialog import Dialog, Form, Values
from labstair.tui.panels import WORKING, Plot, drawn, refill, words

_GUESSES = [
    each for each in PLANNER_OPTIONS if each.key not in ("batch_difference", "rules", "steps", "campaigns", "seed")
]


async def plan_by_simulation(app: App[object], guesses: Mapping[str, str]) -> Values | None:
    """Ask for the guesses, compare plans, and return the keys of the plan that was taken."""
    studies = []

    async def check(values: Values) -> None:
        like = await asyncio.to_thread(files.read_earlier, values["like"], simulated=True)
        studies.append(await asyncio.to_thread(lambda: strength.make_study(values, like)))

    intro = _("labstair simulates thousands of campaigns on a material like yours, and compares the plans.")
    while typed := await app.push_screen_wait(
        Form(_("Planner"), _GUESSES, check, values=guesses, intro=intro, verb=_("Simulate"))
    ):
        if taken := await app.push_screen_wait(Planner(studies[-1])):
            return {key: typed[key] for key in ("frequency", "runout", "like") if typed[key].strip()} | taken
        guesses = typed
    return None


class Planner(Dialog[Values]):
    AUTO_FOCUS = "DataTable"
    BINDINGS = [
        Binding("enter", "take", N_("Take this plan"), priority=True),
        Binding("k,K", "explain", N_("Key and assumptions")),
    ]

    def __init__(self, study: "strength.Study") -> None:
        super().__init__(_("SIMULATED plans"))
        self._study = study
        self._found = strength.PlanComparison(study, [])

    def body(self) -> ComposeResult:
        yield Static(words(_("Simulating...")), markup=False, id="verdict")
        yield ProgressBar(len(self._study.plans), show_eta=False)
        with Horizontal(id="findings"):
            yield Plot()
            with VerticalScroll(id="key"):
                yield Static(words(WORKING), markup=False)
            yield DataTable(cursor_type="row")

    def on_mount(self) -> None:
        self.run_worker(self._simulate())

    async def _simulate(self) -> None:
        table, coming = self.query_one(DataTable), strength.outlooks(self._study)
        # One plan at a time, so that closing the screen ends the work.
        while outlook := await asyncio.to_thread(next, coming, None):
            self._found = replace(self._found, outlooks=[*self._found.outlooks, outlook])
            refill(table, present.plans_table(self._found))
            self.query_one(ProgressBar).advance()
            self._plot()
        self.query_one(ProgressBar).display = False
        whole = present.planner_document(self._found)
        self.query_one("#verdict", Static).update(drawn(whole.blocks("answer")))
        self.query_one("#key > Static", Static).update(drawn(whole.blocks("key")))
        self.call_after_refresh(table.move_cursor, row=self._found.outlooks.index(self._found.nearest))
        self.call_after_refresh(self._plot)

    @property
    def _picked(self) -> "strength.Outlook":
        return self._found.outlooks[self.query_one(DataTable).cursor_row]

    def on_data_table_row_highlighted(self) -> None:
        self._plot()

    def on_resize(self) -> None:
        self.call_after_refresh(self._plot)

    def _plot(self) -> None:
        if self._found.outlooks:
            self.query_one(Plot).plot(present.plans_chart(self._found, self._picked))

    def action_explain(self) -> None:
        self.toggle_class("explaining")
        self.call_after_refresh(self._plot)

    def action_take(self) -> None:
        if len(self._found.outlooks) == len(self._study.plans):
            self.answer(strength.plan_values(self._study, self._picked.plan))
