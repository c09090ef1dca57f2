"""What every app of labstair does: the stop key, the help, and keys that are acted on in order."""

import asyncio
import contextlib
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from rich.text import Text as Styled
from textual import events
from textual.app import App, ScreenStackError
from textual.binding import Binding
from textual.notifications import SeverityLevel
from textual.screen import Screen
from textual.worker import WorkerFailed

from labstair.base import N_, Text, _, internal_error, sentences
from labstair.tui._footer import STOP_KEY, TranslatedScreen
from labstair.tui._help import Help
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
    ]

    def __init__(self) -> None:
        super().__init__()
        self.animation_level = "none"
        self._typed: deque[_Typed] = deque()  # the first is being acted on
        self._shown_until: dict[str, float] = {}
        self._passing: asyncio.Task[None] | None = None

    def on_load(self) -> None:
        # On Windows each of Textual's timers holds a thread of this pool, and the usual few run out.
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_THREADS))

    def get_default_screen(self) -> Screen[Any]:
        return TranslatedScreen(id="_default")

    def tell(self, *said: Text, severity: SeverityLevel = "information", seconds: float = 5) -> None:
        """Show sentences in a corner. They are not shown twice at once, so a key held down piles up no timers."""
        message = words(sentences(*said))
        if time.monotonic() >= self._shown_until.get(message, 0):
            self._shown_until[message] = time.monotonic() + seconds
            self.notify(message, severity=severity, timeout=seconds, markup=False)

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
            self.push_screen(Help())
