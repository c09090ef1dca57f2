"""The screens in German and Korean: switching, typing, and the keys that move a machine."""

import re

import pytest

from labstair.base import load_language, screen_language, speaking_everywhere, spoken_code
from labstair.control import RunOptions, Stage
from labstair.store import read_record
from labstair.tui import LabstairApp, StartApp, _help
from tests.support import new_campaign, plan_values
from tests.tui.piloting import Operator, operating


@pytest.fixture
def language(request):
    with speaking_everywhere(load_language(request.param)):
        yield


def starting_in(code):
    return pytest.mark.parametrize("language", [code], indirect=True)


@starting_in("en")
async def test_the_language_is_switched_while_a_specimen_runs(tmp_path, language):
    async with operating(path := new_campaign(tmp_path / "c.db"), speed=1) as operator:
        await operator.start_specimen("", "")
        await operator.press("0", "f6")
        await operator.sees("model-written", "No native", "한국어")
        await operator.press("down", "enter")
        await operator.sees("F9 STOPP", "Protokoll, Neuestes zuerst", "Probe 1 läuft", "±32,007 kN")
        assert (operator.view.stage, "6 Verlauf" in operator.text, " 9 Riss" in operator.text) == (
            Stage.RUNNING,
            True,
            False,
        )
        await operator.press("f9")
        await operator.until(lambda: operator.view.stage is Stage.PAUSED)
        await operator.press("f2")
        await operator.until(lambda: not operator.app._reporting and list(tmp_path.glob("*.html")))
    assert '<html lang="de">' in next(tmp_path.glob("*.html")).read_text(encoding="utf-8")
    assert screen_language()[0].code == "de"
    assert read_record(path).report_language == ""


@starting_in("de")
async def test_german_numbers_are_shown_and_typed_and_a_thousand_is_not_guessed(tmp_path, language):
    async with operating(path := tmp_path / "c.db", form=plan_values(diameter=7.985, start=None)) as operator:
        await operator.sees("7,985")
        await operator.fill_named(start="1.000")
        await operator.sees("1,000", "1000")
        await operator.fill_named(start="283,125", runout="1.000.000")
        await operator.until(lambda: operator.app.runner and operator.view.connected)
        await operator.back_at_the_campaign()
        await operator.press("enter")
        await operator.sees("7,985")
        await operator.fill("", "")
        await operator.answer("y")
        await operator.until(lambda: operator.view.record.specimens)
    plan = (record := read_record(path)).plan
    assert (plan.start, plan.runout, record.specimens[0].mounting.section.diameter) == (283.125, 1_000_000, 7.985)


@starting_in("ko")
async def test_a_hangul_letter_starts_nothing_and_says_why(tmp_path, language):
    async with operating(new_campaign(tmp_path / "c.db"), speed=1) as operator:
        await operator.until(lambda: operator.view.connected)
        await operator.press("enter")
        await operator.fill("시편", "")
        assert not operator.app._notifications
        await operator.press("ㅛ")  # what the y key gives
        assert (["한/영" in each.message for each in operator.app._notifications], operator.view.record.specimens) == (
            [True],
            (),
        )
        await operator.answer("y")
        await operator.until(lambda: operator.view.stage is Stage.RUNNING)
        await operator.press("ㅔ", "f9")
        await operator.until(lambda: operator.view.stage is Stage.PAUSED)


@starting_in("ko")
async def test_a_notice_keeps_its_wide_letters_and_one_warns_that_linux_may_take_f9(tmp_path, monkeypatch, language):
    monkeypatch.setenv("XMODIFIERS", "@im=ibus")
    with LabstairApp(new_campaign(tmp_path / "c.db"), RunOptions()) as app:
        async with app.run_test(notifications=True) as pilot:
            await (operator := Operator(app, pilot)).sees("한자")
            for said in ("가나다라마바사아자차카타파하", "x거너더러머버서어저처커터퍼허"):
                app.tell(said)
                await operator.sees(said)


@starting_in("de")
async def test_a_long_form_keeps_its_buttons_in_sight(tmp_path, language):
    async with operating(tmp_path / "c.db", form=plan_values()) as operator:
        await operator.press("f3")
        await operator.sees("Simulieren", "Abbrechen", "F9 STOPP")


@starting_in("en")
async def test_help_opens_the_manual_at_the_screen_s_page(tmp_path, monkeypatch, language):
    monkeypatch.setattr(_help, "portable_manual", lambda: tmp_path)
    monkeypatch.setattr("webbrowser.open", (opened := []).append)
    async with (app := StartApp(tmp_path)).run_test() as pilot:
        await (operator := Operator(app, pilot)).sees("F6  English / Deutsch / 한국어")
        await operator.press("f6", "end", "enter")
        await operator.until(
            lambda: spoken_code() == "ko" and "F6  English" in operator.text and "New" not in operator.text
        )
        await operator.press("f1", "m")
    async with operating(new_campaign(tmp_path / "c.db", stations=2)) as operator:
        await operator.press("f1", "m", "escape", "8", "f1", "m")
        await operator.until(lambda: len(opened) == 3)
    pages = [re.search(r"[\w-]+/[\w-]+\.html", each)[0] for each in opened]
    assert pages == ["quick-start/ko.html", "how-to/use-several-stations.html", "how-to/analyse-lives.html"]
