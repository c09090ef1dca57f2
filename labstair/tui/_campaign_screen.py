"""The main screen: the status, the pages, and the keys that start each conversation."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence

from textual.actions import parse
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Footer, Static, TabbedContent, TabPane

from labstair import present
from labstair.analysis import SeriesData, series_of, strength
from labstair.base import LabstairError, _, explanation, labelled, what_went_wrong
from labstair.campaign import Record, either_way
from labstair.control import Runner, Stage, StationRunner, View
from labstair.tui._base_app import BaseApp
from labstair.tui._commands import ALWAYS_SHOWN, KEY_ACTIONS, REOPEN, KeyAction, barred_actions, keys_of_the_moment
from labstair.tui._footer import TranslatedScreen
from labstair.tui._load_actions import LoadActions
from labstair.tui._machine_actions import MachineActions
from labstair.tui._operator_actions import Drafts, OperatorActions
from labstair.tui._palette import Palette
from labstair.tui._paperwork import Paperwork
from labstair.tui._plan_actions import PlanActions
from labstair.tui.panels import (
    FOLDS,
    PAGES,
    Page,
    Panel,
    ResultPage,
    Scene,
    Specimens,
    StationRows,
    StatusPanel,
    analysed,
    words,
)

_REDRAW_SECONDS = 0.2
_SIGNED = ("amend", "station", "close", "extend", "target", "override", "correct", "retest", "decide")


class CampaignScreen(TranslatedScreen[None]):
    app: BaseApp[None]
    AUTO_FOCUS = ""
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]
    VERTICAL_BREAKPOINTS = [(0, "-short"), (38, "-tall")]
    BINDINGS = [
        *(each.binding for each in KEY_ACTIONS),
        Binding("shift+tab", "station(-1)", show=False, priority=True),
        *(Binding(key, f"page('{key}')", show=False) for key in (*(page.key for page in PAGES), *FOLDS)),
    ]

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner = runner
        self._picked = runner.record.in_use[0]
        self._drafts: Drafts = {}
        self._put_off: set[int] = set()  # the specimens whose doubt Enter has shown
        self._offered_unloading: set[int] = set()  # likewise
        self._pages = list(PAGES)  # those that have a tab
        self._in_footer: object = None
        self._fold: str | None = None  # asked for, on a page that may not be built yet
        self._busy = False
        self._rewording = False  # and meanwhile it has no widgets
        self._rung = 0
        self._record: Record | None = None
        self._series: SeriesData | None = None
        self._analysis: strength.StrengthAnalysis | None = None
        self._guidance: strength.Guidance | None = None
        self._working: set[object] = set()

    @property
    def _station(self) -> StationRunner:
        """The station that the keys are for."""
        stations = self._runner.stations
        return next((each for each in stations if each.engine.journal.station == self._picked), stations[0])

    @property
    def _actions(self) -> OperatorActions:
        return OperatorActions(self.app, self._runner, self._station, self._drafts)

    def compose(self) -> ComposeResult:
        record = self._runner.record
        with Horizontal(id="title"):
            yield Static(markup=False)
            if record.simulated:
                yield Static(words(_("SIMULATED")), markup=False, id="simulated")
        yield StatusPanel()
        with TabbedContent():
            for page in PAGES:
                yield TabPane(Content(f"{page.key} {words(page.title)}"), id=page.id)
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self._offer_pages(self._runner.record)
        self.set_interval(_REDRAW_SECONDS, self._present)
        self.call_after_refresh(self._present)

    @property
    def manual_page(self) -> str:  # type: ignore[override]
        active = self.query_one(TabbedContent).active
        return next(each.in_the_manual for each in PAGES if each.id == active) or _manual_page_for(self._station.view)

    async def reword(self) -> None:
        page = self.query_one(TabbedContent).active
        self._rewording = True
        await super().reword()
        self._pages, self._record, self._in_footer = list(PAGES), None, None
        self.query_one(TabbedContent).active = page
        self._rewording = False
        self._present()

    async def on_tabbed_content_tab_activated(self, event: TabbedContent.TabActivated) -> None:
        # A page is built when it is first shown: building them all would hold up the first screen.
        if not event.pane.children:
            page = next(page for page in PAGES if page.id == event.pane.id)
            await event.pane.mount_all(page.widgets())
        # So that the arrow keys scroll the page.
        scrollable = event.pane.query("DataTable, VerticalScroll") if event.pane.id != "overview" else ()
        self.set_focus(next(iter(scrollable), None))
        self._unfold()
        self.call_after_refresh(self._present)

    def _present(self) -> None:
        if self._rewording:
            return
        view, stations = self._station.view, self._runner.stations
        if self._rung != (rung := self._runner.alerts):
            self._rung = rung
            self.app.bell()
        if view.record is not self._record:
            title = f"{view.record.plan.material}   {self._runner.path.name}   {view.record.profile.name}"
            self.query_one("#title > Static", Static).update(title)
            self._record = view.record
            self._offer_pages(view.record)
            if (series := series_of(view.record)) != self._series:
                self._series, self._analysis = series, None
            if self._guidance and _course(self._guidance.record) != _course(view.record):
                self._guidance = None
            self._work(self._analyse)
        scene = Scene(view, self._analysis, self._guidance, tuple(each.view for each in stations if view.name))
        page = self.query_one(TabbedContent).active_pane
        for panel in (self.query_one(StatusPanel), *(page.query(Panel) if page else ())):
            if panel.is_mounted:
                panel.update_from(scene)
        in_footer = self.footer_keys(()), barred_actions(view), view.record.firmly_closed
        if in_footer != self._in_footer:
            self._in_footer = in_footer
            self.refresh_bindings()

    def _offer_pages(self, record: Record) -> None:
        """A page that can have nothing to show has no tab."""
        tabs, wanted = self.query_one(TabbedContent), [page for page in PAGES if page.wanted(record)]
        for page in PAGES:
            if page in wanted and page not in self._pages:
                tabs.show_tab(page.id)
            elif page in self._pages and page not in wanted:
                tabs.hide_tab(page.id)
        self._pages = wanted

    def _work(self, job: Callable[[], Awaitable[None]]) -> None:
        """Start a job, unless it is running: a thread cannot be cancelled, and they would pile up."""

        async def working() -> None:
            try:
                await job()
            except Exception as error:
                # A fault in a fit must not end a test that has run for days.
                failed = _("The analysis failed, and the test goes on.")
                self.app.tell(failed, what_went_wrong(error), severity="error", seconds=30)
            finally:
                self._working.remove(job)

        if job not in self._working:
            self._working.add(job)
            self.run_worker(working())

    async def _analyse(self) -> None:
        while (series := self._series) and not self._analysis:
            analysis = await asyncio.to_thread(analysed, series)
            self._analysis = analysis if series is self._series else None
        self._present()
        self._work(self._look_ahead)

    async def _look_ahead(self) -> None:
        while (record := self._record) and (analysis := self._analysis) and not self._guidance:
            await asyncio.to_thread(_prepare_results, record)
            guidance = await asyncio.to_thread(strength.guide, record, analysis)
            self._guidance = guidance if self._record and _course(self._record) == _course(record) else None

    def footer_keys(self, shown: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
        page = next((tabs.active for tabs in self.query(TabbedContent)), "")
        return keys_of_the_moment(self._station.view, page), ALWAYS_SHOWN

    def footer_label(self, binding: Binding) -> str:
        return REOPEN if binding.key == "x" and self._runner.record.firmly_closed else binding.description

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return (f"do_{parameters[0]}" if action == "do" else action) not in barred_actions(self._station.view)

    def action_palette(self) -> None:
        if self.is_active and not self._busy:
            pages = [_page_action(page) for page in self._pages]
            folds = [KeyAction(key, f"page('{key}')", "", title) for key, title in FOLDS.items()]
            actions = [e for e in KEY_ACTIONS if e.action != "palette" and self.check_action(*parse(e.action)[1:])]
            self.app.clear_notifications()
            self.app.push_screen(Palette([*actions, *pages, *folds]))

    def action_page(self, key: str) -> None:
        """Open the page of that key, or the page of results at the fold of that key."""
        wanted = "3" if key in FOLDS else key
        tabs, page = self.query_one(TabbedContent), next((each for each in self._pages if each.key == wanted), None)
        if not page:
            return
        if tabs.active == page.id:
            # Its key folds again what is open.
            self._fold = "" if any(each.is_open(key) for each in self.query(ResultPage)) else key
            self._unfold()
        else:
            self._fold = key
            self.set_focus(None)  # a focused widget would pull its own page back
            tabs.active = page.id

    def _unfold(self) -> None:
        for page in self.query(ResultPage):
            if self._fold is not None:
                page.unfold(self._fold)
                self._fold = None

    def action_go_on(self) -> None:
        view = self._station.view
        if view.swapped_with:
            self._converse(self._of_the_machine.swap_ports)
        elif (doubted := view.undecided) and doubted.number not in self._put_off:
            # Once, since the next level depends on it. Nobody has to decide before they know.
            self._put_off.add(doubted.number)
            self._converse(lambda: self._of_the_load.decide(doubted), signed=True)
        elif view.still_loaded and view.record.last and view.record.last.number not in self._offered_unloading:
            self._offered_unloading.add(view.record.last.number)
            self.action_unload()
        elif view.can_mount and view.turns_for_others and not view.record.held:
            self._converse(self._of_the_machine.stop_the_motor)
        elif view.follows_files and view.stage is Stage.STARTING:
            self._converse(self._of_the_load.confirm_files)
        else:
            self._go_on_with_the_specimen(view)

    def _go_on_with_the_specimen(self, view: View) -> None:
        if view.can_mount:
            self._present()
            odds = present.odds_line(self._guidance) if self._guidance else ""
            self._converse(self._actions.lift_pause if view.record.held else lambda: self._actions.mount(odds))
        elif view.crack_due:
            self._converse(self._read_crack_and_resume)
        elif view.stage.resumable:
            self._converse(self._actions.resume)
        elif view.manual and view.stage.live:
            self._converse(self._actions.confirm_stopped if view.stage is Stage.STOPPING else self._actions.result)

    def action_unload(self) -> None:
        self._converse(self._of_the_machine.unload)

    async def _read_crack_and_resume(self) -> None:
        if await self._actions.read_crack():
            await self._actions.resume()

    def action_do(self, action: str) -> None:
        """Start the conversation of that name."""
        owner = next(each for each in (self._changes, self._paperwork, self._actions) if hasattr(each, action))
        self._converse(getattr(owner, action), signed=action in _SIGNED)

    @property
    def _paperwork(self) -> Paperwork:
        return Paperwork(self.app, self._runner, self._station)

    @property
    def _changes(self) -> PlanActions:
        return PlanActions(self.app, self._station)

    @property
    def _of_the_load(self) -> LoadActions:
        return LoadActions(self.app, self._station)

    @property
    def _of_the_machine(self) -> MachineActions:
        return MachineActions(self.app, self._station)

    def action_station(self, by: int) -> None:
        numbers, here = self._runner.record.in_use, self._station.engine.journal.station
        self._picked = numbers[(numbers.index(here) + by) % len(numbers)] if here in numbers else numbers[0]
        self._present()

    def on_station_rows_clicked(self, event: StationRows.Clicked) -> None:
        """It only says which station the keys are for."""
        self._picked = event.station
        self._present()

    def action_on_specimen(self, action: str) -> None:
        lists = self.query("#specimens Specimens").results(Specimens)
        shown = next(lists, None) if self.query_one(TabbedContent).active == "specimens" else None
        record = self._station.view.record
        specimen = record.specimens[shown.picked] if shown else record.last or record.specimens[-1]
        owner = self._of_the_load if action == "decide" else self._actions
        self._converse(lambda: getattr(owner, action)(specimen), signed=action in _SIGNED)

    def _converse(self, dialogs: Callable[[], Awaitable[object]], signed: bool = False) -> None:
        """Run some dialogs, unless others are open: there is one conversation at a time, however fast the keys come.

        What is `signed` needs a person's name first.
        """

        async def conversation() -> None:
            try:
                if not signed or await self._paperwork.signed():
                    await dialogs()
            except LabstairError as refusal:
                self.app.tell(explanation(refusal), severity="error", seconds=12)
            finally:
                self._busy = False
            # Never while a dialog is open or a key may be on its way, or it would reach another machine.
            if not self._station.view.needs_a_person:
                waiting = (each.engine.journal.station for each in self._runner.stations if each.view.needs_a_person)
                self._picked = next(waiting, self._picked)
            self._present()

        if not self._busy:
            self._busy = True
            self.app.clear_notifications()  # they would cover the dialog
            self.run_worker(conversation())


def _manual_page_for(view: View) -> str:
    """The manual's page about how that station is run."""
    if view.follows_files:
        return "how-to/follow-a-program"
    return "how-to/use-several-stations" if view.name else "how-to/run-a-campaign"


def _page_action(page: Page) -> KeyAction:
    return KeyAction(page.key, f"page('{page.key}')", "", labelled(_("Page"), page.holds))


def _course(record: Record) -> object:
    """What the guidance rests on."""
    return record.specimens, record.override, record.added, record.target, record.amended, record.station


def _prepare_results(record: Record) -> None:
    """Analyse both results that each specimen can bring, so that the one it does bring is shown at once."""
    for specimen in record.running:
        for then in either_way(record.at(specimen.station)):
            analysed(series_of(then))
