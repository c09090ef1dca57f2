import asyncio
import contextlib
import time

from textual.events import Key, Paste
from textual.keys import _character_to_key
from textual.widgets import Input, OptionList

from labstair.control import RunOptions
from labstair.tui import LabstairApp
from labstair.tui._campaign_screen import CampaignScreen
from labstair.tui._dialog import Form, Question
from labstair.tui._machine_picker import Menu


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
            await asyncio.sleep(0.02)  # the pilot's own pause sends a message to every widget

    @property
    def footer(self):
        return self.text.rpartition("\n")[2].strip()

    async def sees(self, *words):
        await self.until(lambda: all(map(self.text.__contains__, words)))

    async def press(self, *keys):
        """Faster than a person: the app must keep them in order."""
        for key in keys:
            self.app.post_message(Key(_character_to_key(key) if len(key) == 1 else key, key if len(key) == 1 else None))
        reached = []  # on a busy computer the app may not even have seen them yet
        self.app.call_later(reached.append, True)
        await asyncio.sleep(0.01)
        await self.until(lambda: (reached and not self.app._typed) or self.app._exit)

    async def type(self, answer):
        if answer and isinstance(answer, str) and isinstance(self.app.screen.focused, Input):
            self.app.screen.focused.select_all()
            self.app.post_message(Paste(answer))  # since each key would draw the whole screen again
            await self.press()
        elif answer:
            await self.press(*answer)

    async def fill(self, *answers):
        """Type each answer over its field, and Enter after it. An empty answer keeps the field."""
        await self.until(lambda: isinstance(self.app.screen, Form) and self.app.screen.focused)
        for answer in answers:
            await self.type(answer)
            await self.press("enter")

    async def fill_named(self, /, **answers):
        """Type in the named rows, which must be in sight, and send the form."""
        await self.until(lambda: isinstance(self.app.screen, Form) and self.app.screen.focused)
        form = self.app.screen
        for key, answer in answers.items():
            await self.until(lambda key=key: form.query_one(f"#row-{key}").display)
            form.set_focus(form.query_one(f"#{key}"))
            await self.type(answer)
        form.set_focus(form.query_one("#submit"))
        await self.press("enter")

    async def pick(self, words):
        """Go down a list to the line with those words, and take it."""
        await self.until(lambda: isinstance(self.app.screen, Menu) and words in self.text and self.app.screen.focused)
        lines = self.app.screen.query_one(OptionList)
        offered = [str(each.prompt) for each in lines.options if not each.disabled]
        await self.press(*["down"] * next(n for n, line in enumerate(offered) if words in line), "enter")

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
