import asyncio
import contextlib
import time

from textual.events import Key, Paste
from textual.keys import _character_to_key
from textual.widgets import Input

from labstair.control import RunOptions
from labstair.tui import LabstairApp
from labstair.tui._campaign_screen import CampaignScreen
from labstair.tui._dialog import Form, Question


class Operator:
    """Presses keys and reads the screen."""

    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def view(self):
        return self.app.runner.stations[0].view

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, f"it never happened:\n{self.text}"
            await asyncio.sleep(0.04)  # the pilot's own pause sends a message to every widget

    async def sees(self, *words):
        await self.until(lambda: all(map(self.text.__contains__, words)))

    async def press(self, *keys):
        """Faster than a person: the app must keep them in order."""
        for key in keys:
            self.app.post_message(Key(_character_to_key(key) if len(key) == 1 else key, key if len(key) == 1 else None))
        await asyncio.sleep(0.01)
        await self.until(lambda: not self.app._typed or self.app._exit)

    async def fill(self, *answers):
        """Type each answer over its field, and Enter after it. An empty answer keeps the field."""
        await self.until(lambda: isinstance(self.app.screen, Form) and self.app.screen.focused)
        for answer in answers:
            if answer and isinstance(answer, str) and isinstance(self.app.screen.focused, Input):
                self.app.post_message(Paste(answer))  # since each key would draw the whole screen again
            else:
                await self.press(*answer)
            await self.press("enter")

    async def answer(self, key):
        await self.until(lambda: isinstance(self.app.screen, Question) and self.app.screen.focused)
        asked = self.app.screen
        await self.press(key)
        await self.until(lambda: asked not in self.app.screen_stack)

    async def back_at_the_campaign(self):
        await self.until(lambda: isinstance(self.app.screen, CampaignScreen) and not self.app.screen._busy)

    async def start_specimen(self, *answers):
        await self.sees("Enter: mount")
        await self.until(lambda: self.view.connected)
        await self.press("enter")
        await self.fill(*answers)
        await self.answer("y")
        await self.back_at_the_campaign()


@contextlib.asynccontextmanager
async def operating(path, size=(80, 24), form=None, **options):
    with LabstairApp(path, RunOptions(**options), form) as app:
        async with app.run_test(size=size) as pilot:
            yield Operator(app, pilot)
            await pilot.pause()  # textual-plot fails if it is ended while it mounts
