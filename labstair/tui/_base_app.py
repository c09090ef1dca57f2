"""What every app of labstair does: the stop key, the help, and keys that are acted on in order."""

import asyncio
import contextlib
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from rich.cells import cell_len
from rich.text import Text as Styled
from textual import events
from textual.app import App, ScreenStackError
from textual.binding import Binding
from textual.notifications import SeverityLevel
from textual.screen import ModalScreen, Screen
from textual.widgets import Input
from textual.worker import WorkerFailed

from labstair.base import (
    N_,
    LabstairError,
    Text,
    _,
    explanation,
    internal_error,
    keep_for_the_screens,
    load_language,
    sentences,
    speak,
)
from labstair.tui._choice import Choice
from labstair.tui._footer import STOP_KEY, TranslatedScreen
from labstair.tui._help import Help
from labstair.tui._language import LanguageChooser, is_from_an_input_method, stop_key_warning
from labstair.tui._palette import search_done
from labstair.tui.panels import words

T = TypeVar("T")
_Typed = events.Key | events.Paste


_SETTLE_SECONDS = 0.5
_THREADS = 64


class BaseApp(App[T]):
    TITLE = "labstair"
    CSS_PATH = "_style.tcss"
    ENABLE_COMMAND_PALETTE = False  # it would open over any dialog; the campaign screen opens its own
    BINDINGS = [
        # With priority it is taken before any dialog or field sees the key.
        Binding(STOP_KEY, "stop", N_("STOP"), key_display="F9", priority=True),
        Binding("f1", "help", show=False, priority=True),
        Binding("f6", "language", show=False, priority=True),
    ]
    manual_page = "how-to/run-a-campaign"  # for a screen that names none
    simulated = False  # and then each dialog says so
    first_words: Text = ""  # to be told once the screen is up

    def __init__(self) -> None:
        super().__init__()
        self.animation_level = "none"
        self._typed: deque[_Typed] = deque()  # the first is being acted on
        self._shown_until: dict[str, float] = {}
        self._passing: asyncio.Task[None] | None = None

    def on_load(self) -> None:
        # On Windows each of Textual's timers holds a thread of this pool, and the usual few run out.
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_THREADS))

    def on_ready(self) -> None:
        if self.first_words:
            self.tell(self.first_words, severity="warning", seconds=30)

    def get_default_screen(self) -> Screen[Any]:
        return TranslatedScreen(id="_default")

    def tell(self, *said: Text, severity: SeverityLevel = "information", seconds: float = 5) -> None:
        """Show sentences in a corner. They are not shown twice at once, so a key held down piles up no timers."""
        message = words(sentences(*said))
        if time.monotonic() >= self._shown_until.get(message, 0):
            self._shown_until[message] = time.monotonic() + seconds
            self.notify(message, severity=severity, timeout=seconds, markup=False)

    def notify(self, message: str, **settings: Any) -> None:
        # Textual cuts a wide letter in two where a notice lies over the edge of a panel. So it then lies over none.
        if cell_len(message) > len(message):
            self.add_class("-wide-letters")
        super().notify(message, **settings)

    def clear_notifications(self) -> None:
        self._shown_until.clear()
        super().clear_notifications()

    async def on_event(self, event: events.Event) -> None:
        """Each key waits until the one before it has had its whole effect.

        Textual sends a key to whatever has the focus at that moment, so one typed straight after Enter would land in
        the field that Enter is leaving. The stop key never waits.
        """
        if isinstance(event, _Typed) and not self.screen_stack:
            return  # typed ahead, and the app has ended since
        if isinstance(event, _Typed) and not event.is_forwarded and getattr(event, "key", "") != STOP_KEY:
            if not self._typed or event is not self._typed[0]:
                self._typed.append(event)
            if event is not self._typed[0]:
                return
            self._passing = asyncio.create_task(self._pass_the_next())
            if is_from_an_input_method(getattr(event, "character", None)) and not isinstance(
                self.focused, Input | Choice
            ):
                # It is not taken for the key that makes it. An input method holds a letter back until the next key,
                # so a machine would start at the Esc that was meant to call it off.
                self.tell(
                    _("Korean input is on, so letter keys do nothing. Press 한/영, and then the key again."),
                    stop_key_warning(),
                    severity="warning",
                    seconds=8,
                )
        await super().on_event(event)

    async def _pass_the_next(self) -> None:
        # A key rises to the app, whose binding sends a message, which rises to the screen, which moves the focus.
        with contextlib.suppress(TimeoutError, ScreenStackError):
            async with asyncio.timeout(_SETTLE_SECONDS):
                for __ in range(3):
                    for node in (self, *(self.focused or self.screen).ancestors_with_self):
                        if node.call_later((reached := asyncio.Event()).set):
                            await reached.wait()
                    await search_done(self.screen)
        self._typed.popleft()
        if self._typed:
            self.post_message(self._typed[0])

    def _handle_exception(self, error: Exception) -> None:
        super()._handle_exception(error)
        # In place of Textual's own traceback, which would fill the terminal.
        self._exit_renderables[:] = [
            Styled(words(internal_error(error.error if isinstance(error, WorkerFailed) else error)))
        ]

    def action_stop(self) -> None:
        self.tell(_("No machine is connected, so there is nothing to stop."))

    def action_help(self) -> None:
        if not isinstance(self.screen, Help):
            pages = (getattr(each, "manual_page", "") for each in reversed(self.screen_stack))
            self.push_screen(Help(next(filter(None, pages), self.manual_page)))

    def action_language(self) -> None:
        if any(isinstance(each, ModalScreen) for each in self.screen_stack):
            self.tell(_("Close this dialog with Esc first."))
        else:
            self.push_screen(LanguageChooser(), self._switch_to)

    async def _switch_to(self, code: str | None) -> None:
        if not code:
            return
        try:
            speak(load_language(code))
        except LabstairError as fault:
            self.tell(explanation(fault), severity="error", seconds=30)
            return
        await self.reword()
        if failure := await asyncio.to_thread(keep_for_the_screens, code):
            self.tell(failure, severity="warning", seconds=15)

    async def reword(self) -> None:
        """Draw the screens again, in the language that is spoken now."""
        for screen in self.screen_stack[1:]:
            if isinstance(screen, TranslatedScreen) and not isinstance(screen, ModalScreen):
                await screen.reword()
