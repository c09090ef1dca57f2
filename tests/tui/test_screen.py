import asyncio
import gettext
import re
import threading

import pytest
from textual.widgets import Footer

from labstair.base import speaking
from labstair.control import Stage
from labstair.tui import _campaign_screen
from labstair.tui.panels._staircase import staircase
from labstair.tui.panels._status import large_digits
from tests.support import blank_record, labstair, new_campaign, plan_values, with_results
from tests.tui.piloting import operating


@pytest.fixture
def path(tmp_path):
    return new_campaign(tmp_path / "c.db")


async def test_the_stop_key_works_on_every_page_and_in_every_dialog(path):
    async with operating(path, speed=20) as operator:
        await operator.start_specimen("", "")
        for key in [*"1360plc?q", "f1", "ctrl+p"]:
            await operator.until(lambda: operator.view.stage is Stage.RUNNING)
            await operator.press(key)
            if not key.isdigit():
                await operator.sees("esc Back")
            await operator.sees("F9 STOP")
            await operator.press("f9")
            await operator.until(lambda: operator.view.stage is Stage.PAUSED)
            await operator.press("escape")
            await operator.back_at_the_campaign()
            await operator.press("enter")
            await operator.answer("y")
            await operator.back_at_the_campaign()


async def test_the_palette_offers_what_is_possible_and_does_as_the_key_does(path):
    async with operating(path, speed=20) as operator:
        await operator.sees("Ctrl+P Menu")
        await operator.press("ctrl+p", "ctrl+p")
        await operator.sees("Amend the plan", "Stations", "Close the campaign", "Terms", "Details", "Report", "Extend")
        assert not re.search("Theme|Screenshot|Correct|Unload|crack|Enter the result", operator.text)
        await operator.press(*"note", "enter")  # faster than the list is drawn
        await operator.sees("Add a note", "Save")
        await operator.press("ctrl+p")
        await operator.fill("oil changed")
        await operator.back_at_the_campaign()
        assert operator.view.record.trail[-1].event.text == "oil changed"
        await operator.press("ctrl+p", *"zz", "enter")
        await operator.sees("No action")
        await operator.press("escape")
        await operator.start_specimen("", "")
        await operator.press("f9")
        await operator.sees("PAUSED", "r Result")
        await operator.press("ctrl+p", *"the result of a")
        await operator.sees("Enter the result")
        await asyncio.wrap_future(operator.app.runner.stations[0].resume())  # so the line is out of date
        await operator.until(lambda: operator.view.stage is Stage.RUNNING)
        await operator.press("enter")
        await operator.back_at_the_campaign()
        await operator.press("ctrl+p", *"s-n", "enter")
        await operator.sees("Nothing to plot", "p Pause")


class Longer(gettext.NullTranslations):
    def gettext(self, message):
        return message + "x" * (len(message) // 2) + "."


async def test_the_footer_is_never_cut_off(tmp_path):
    async def whole(*keys):
        await operator.until(lambda: operator.footer.startswith("F9") and all(key in operator.footer for key in keys))
        await operator.until(lambda: operator.footer.endswith("x."))
        assert operator.app.screen.query_one(Footer).max_scroll_x == 0

    with speaking(Longer()):
        async with operating(tmp_path / "c.db", form=plan_values(stations=2)) as operator:
            await whole("F4", "esc")
            await operator.fill_named()
            await operator.back_at_the_campaign()
            await whole("Tab", "Ctrl+P", "Quit")
            for width, keys in ((140, ["Amend", "Quit"]), (40, ["Ctrl+P"])):
                await operator.pilot.resize_terminal(width, 24)
                await whole(*keys)


async def test_enter_alone_never_starts_the_machine(path):
    async with operating(path) as operator:
        await operator.until(lambda: operator.view.connected)
        await operator.press(*["enter"] * 12)
        assert operator.view.record.specimens == ()


async def test_the_screen_answers_during_a_slow_fit(path, monkeypatch):
    fitted, analysed = threading.Event(), _campaign_screen.analysed
    monkeypatch.setattr(_campaign_screen, "analysed", lambda *given: fitted.wait(60) and analysed(*given))
    async with operating(path, speed=20) as operator:
        await operator.start_specimen("", "")
        await operator.press("f9")
        await operator.sees("PAUSED", "Working it out")
        fitted.set()
        await operator.sees("No mean strength")


async def test_each_thing_the_operator_does_is_in_the_log(path):
    async with operating(path, size=(140, 45), speed=5e5) as operator:
        await operator.sees("No mean strength")
        assert operator.text.count("╭") == 2  # the staircase and the result; the other panels have nothing to show
        await operator.start_specimen("[red]x[/]", "")
        await operator.sees("ended: failure", "[red]x[/] failed")
        for key, answers in [
            ("n", ["[b]oil 40 C"]),
            ("l", ["243", "too high"]),
            ("e", ["2", "spares"]),
            ("c", ["", "11.9", "", "", "", "misread"]),
        ]:
            await operator.press(key)
            await operator.fill(*answers)
            await operator.back_at_the_campaign()
        await operator.press("p")
        await operator.answer("a")
        await operator.sees(
            "287.78  X failure  863,303", "lift the pause", "Next: 243 MPa (±27.483 kN). Set by the operator: too high"
        )
        await operator.press("0")
        await operator.sees("Note: [b]oil 40 C", "Extended by 2", "11.9 mm, 287.78 MPa: misread", "Pause asked")


async def test_every_page_at_every_size(path):
    labstair("run", path, "--headless", "--auto-mount", "--speed", 5e5)
    pages = {
        "1": ["Assured strength 22", "┤ · O", "Design strength 276.1 MPa", "NOT VALID  Dixon-Mood"],
        "2": ["S12", "X failure", "O run-out"],
        "3": ["276.1 MPa  NOT VALID", "90 % reliability"],
        "4": ["assured strength", "ISO 12107", "257.8", "Svensson-Loren"],
        "5": ["To decide", "more specimens"],
        "i": ["What was measured"],
        "6": ["Load ±kN"],
        "0": ["Specimen 12: failure"],
    }
    async with operating(path) as operator:
        for size in [(80, 24), (30, 10), (100, 30)]:
            await operator.pilot.resize_terminal(*size)
            for key, words in pages.items():
                await operator.press(key)
                if size[0] >= 80:
                    await operator.sees(*(word for word in words if size == (80, 24) or "┤" not in word), "SIMULATED")


async def test_a_dead_port_is_shown_and_the_record_can_still_be_worked_on(path, tmp_path):
    async with operating(path, port=str(tmp_path / "absent")) as operator:
        await operator.sees("NO LINK")
        await operator.press("n")
        await operator.fill("cable missing")
        await operator.until(lambda: operator.view.record.trail[-1].event.kind == "noted")


def test_the_staircase_has_a_row_a_level_and_a_column_a_specimen():
    lines = staircase(with_results(blank_record(specimens=5), "OX-X"), 20, 6).plain.splitlines()
    assert lines[1:4] == ["   303 ┤ · X · · · ·", "   283 ┤ O · - X · ·", "   263 ┤ · · · · ? ·"]


def test_a_long_staircase_shows_its_end():
    text = staircase(with_results(blank_record(specimens=80, step=2), "O" * 30 + "XO" * 15), 40, 8).plain
    assert "?" in text
    assert max(map(len, text.splitlines())) <= 40
    assert len(text.splitlines()) <= 8


def test_large_digits():
    assert large_digits(1024, tall=False).splitlines() == [
        "▄█   █▀█ ▀▀█ █ █ ",
        " █   █ █ █▀▀ ▀▀█ ",
        "▀▀▀  ▀▀▀ ▀▀▀   ▀ ",
    ]


def test_adaptive_levels_all_find_a_row():
    text = staircase(with_results(blank_record(rule="adaptive", specimens=15), "OOOXXOXOOOXOOO"), 42, 7).plain
    assert (text.count("X"), text.count("O"), text.count("?")) == (4, 10, 1)
    assert len(text.splitlines()) <= 7


async def test_a_fault_in_a_fit_does_not_end_the_test(path, monkeypatch):
    monkeypatch.setattr(_campaign_screen, "analysed", lambda _: 1 / 0)
    async with operating(path, speed=20) as operator:
        await operator.start_specimen("", "")
        await operator.until(lambda: any("analysis failed" in each.message for each in operator.app._notifications))
        await operator.sees("RUNNING")
