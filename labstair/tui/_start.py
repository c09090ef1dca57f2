"""What bare `labstair` shows: new, open, commission or demo."""

import asyncio
import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Footer, OptionList, Static
from textual.widgets.option_list import Option

from labstair import __version__, present, store
from labstair.base import (
    N_,
    Field,
    FieldError,
    LabstairError,
    Text,
    Words,
    _,
    explanation,
    portable_manual,
    printable,
    spoken_code,
)
from labstair.machine import host, load_profile
from labstair.tui._base_app import BaseApp
from labstair.tui._dialog import Form, Row, Values
from labstair.tui._footer import STOP_BINDING, TranslatedScreen
from labstair.tui._language import language_names
from labstair.tui.panels import flagged, words

_FILE = Field("file", _("The file's name"), Words(240))
_PROFILE = Field("profile", _("Machine"), Words(240))
_LISTED = 30
_QUICK_STARTS = ("de", "ko")
_TO_TYPE = _("For a spreadsheet, quit and type: labstair analyze FILE")
_TO_DROP = _("For a spreadsheet's report, drop its file on Start labstair.")
_STAIRS = "    X       X\n  O   X   O   X\nO       O       O"  # data
_CHOICES = {
    "new": _("n  New         Plan a campaign and start it"),
    "open": _("o  Open        Carry on a campaign, by its file's name"),
    "commission": _("c  Commission  Prove a rig before its first specimen"),
    "demo": _("d  Demo        Watch a simulated campaign; no machine is needed"),
}


@dataclass(frozen=True)
class Start:
    action: Literal["new", "open", "commission", "demo"]
    path: Path = Path()
    port: str | None = None
    profile: str = ""


class StartApp(BaseApp[Start]):
    """The start screen's app. It ends with what was chosen, or with None."""

    def __init__(self, folder: Path, refused: tuple[Start, LabstairError] | None = None) -> None:
        """`refused` is the last choice and why it did not work."""
        super().__init__()
        self._screen = StartScreen(folder, refused)

    def on_mount(self) -> None:
        self.push_screen(self._screen)

    def action_help_quit(self) -> None:
        self.exit()


class StartScreen(TranslatedScreen[None]):
    BINDINGS = [
        STOP_BINDING,
        Binding("n,N", "choose('new')", N_("New")),
        Binding("o,O", "choose('open')", N_("Open")),
        Binding("c,C", "choose('commission')", N_("Commission")),
        Binding("d,D", "choose('demo')", N_("Demo")),
        Binding("question_mark", "app.help", N_("Help")),
        Binding("q,Q", "app.quit", N_("Quit")),
    ]

    def __init__(self, folder: Path, refused: tuple[Start, LabstairError] | None) -> None:
        super().__init__()
        self._folder = folder
        self._refused = refused

    def compose(self) -> ComposeResult:
        with Vertical(id="card") as card:
            card.border_title = f"labstair {__version__}"  # data
            yield Static(_STAIRS, id="stairs")
            yield Static(words(_("Run, record and analyse staircase fatigue tests.")), markup=False, id="motto")
            yield OptionList(*(Option(words(text), key) for key, text in _CHOICES.items()), markup=False, compact=True)
            if self._refused:
                yield Static(words(flagged(explanation(self._refused[1]))), markup=False, id="problem")
            else:
                yield Static(words(_TO_DROP if portable_manual() else _TO_TYPE), markup=False, id="hint")
            yield Static(markup=False, id="languages")
        yield Footer(compact=True, show_command_palette=False)

    @property
    def manual_page(self) -> str:  # type: ignore[override]
        return f"quick-start/{spoken_code()}" if spoken_code() in _QUICK_STARTS else "tutorial"

    async def reword(self) -> None:
        await super().reword()
        self.query_one(OptionList).focus()
        await self._list_campaigns()

    def on_mount(self) -> None:
        self.call_after_refresh(self.run_worker, self._list_campaigns)
        if self._refused and self._refused[0].action != "commission" and isinstance(self._refused[1], host.NoPortError):
            self._ask_to_open(self._refused[0].path, _("This campaign needs its machine's port."))

    async def _list_campaigns(self) -> None:
        names = await asyncio.to_thread(language_names)
        self.query_one("#languages", Static).update(f"F6  {' / '.join(names.values())}")
        if found := await asyncio.to_thread(campaigns_in, self._folder):
            heading = Option("\n" + words(_("Campaigns in this folder")), disabled=True)
            options = [Option(Content(f"   {line}"), f"file:{path}") for path, line in found]
            self.query_one(OptionList).add_options([heading, *options])

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.action_choose(event.option.id or "")

    def action_choose(self, choice: str) -> None:
        if not self.is_active:
            return
        if choice == "demo":
            self.app.exit(Start("demo"))
        elif choice == "new":
            row = Row("file", _("File"), _("A name such as steel-42. The whole campaign is kept in this one file."))
            self.app.push_screen(
                Form(_("New campaign"), [row], self._new, intro=_("In {folder}", folder=self._folder), verb=_("Next"))
            )
        elif choice == "commission":
            self._ask_to_commission()
        elif choice == "open":
            self._ask_to_open(None, _("In {folder}", folder=self._folder))
        else:
            self.app.exit(Start("open", Path(choice.removeprefix("file:"))))

    def _ask_to_open(self, path: Path | None, intro: Text) -> None:
        rows = [
            Row("file", _("File"), _("The campaign's name in this folder, or its whole path.")),
            Row(
                "port",
                _("Port"),
                _("Such as COM3, or the folder of the machine's own program. Empty means the last one used, or none."),
            ),
        ]
        values = {"file": str(path or "")}
        self.app.push_screen(Form(_("Open a campaign"), rows, self._open, values=values, intro=intro, verb=_("Open")))

    def _ask_to_commission(self) -> None:
        rows = [
            Row("profile", _("Machine"), _("A shipped profile, such as modbus-ct6, or the path of your own.")),
            Row("port", _("Port"), _("Such as COM3. With sim:// you rehearse on an emulator.")),
        ]
        intro = _("It needs a dummy specimen and a few minutes. Nothing moves until you are asked, and say yes.")
        self.app.push_screen(Form(_("Commission a rig"), rows, self._commission, intro=intro, verb=_("Next")))

    async def _commission(self, values: Values) -> None:
        name = _PROFILE.read(values["profile"].strip(' "'))
        try:
            load_profile(name)
        except LabstairError as error:
            raise FieldError("profile", explanation(error)) from None
        self.app.exit(Start("commission", port=values["port"].strip(' "') or None, profile=name))

    def _path(self, values: Values) -> Path:
        # Explorer's "Copy as path" puts quotes round it.
        path = self._folder / _FILE.read(values["file"].strip(' "'))
        return path if path.suffix.lower() in (".db", ".sqlite") or _is_file(path) else Path(f"{path}.db")

    async def _new(self, values: Values) -> None:
        store.check_new(path := self._path(values))
        self.app.exit(Start("new", path))

    async def _open(self, values: Values) -> None:
        try:
            store.check_header(path := self._path(values))
        except LabstairError as error:
            raise FieldError("file", explanation(error)) from None
        self.app.exit(Start("open", path, values["port"].strip(' "') or None))


def _is_file(path: Path) -> bool:
    with contextlib.suppress(OSError):
        return path.is_file()
    return False


def campaigns_in(folder: Path) -> list[tuple[Path, str]]:
    """The campaigns in a folder, the latest first, each with its line in the list."""
    changed, found = {}, []
    for path in folder.glob("*.db"):
        with contextlib.suppress(OSError):
            changed[path] = path.stat().st_mtime
    for path in sorted(changed, key=changed.__getitem__, reverse=True)[:_LISTED]:
        with contextlib.suppress(LabstairError):  # another program's, perhaps
            record = store.read_record(path)
            progress = _("{done} of {planned}", done=len(record.valid), planned=record.planned)
            state = words(_("complete") if len(record.valid) == record.planned and record.complete else progress)
            material = words(present.marked_title(record.plan.material, record.simulated))
            found.append((path, f"{_padded(printable(path.name), 24)} {_padded(state, 10)} {material}"))
    return found


def _padded(text: str, width: int) -> str:
    return text + " " * (width - cell_len(text))
