"""A made-up language that wraps each whole message leaves no English in a report or on the main screens."""

import gettext
import html
import re
import shutil
import string
from pathlib import Path

import pytest

from labstair import analysis, plan
from labstair.base import _messages, speaking
from labstair.campaign import actions
from labstair.control import Watched
from labstair.tui import StartApp, WatchApp
from labstair.tui._choice import label_of
from tests.reference_tables import reference_table
from tests.support import CRACK, labstair, new_campaign, plan_values
from tests.tui.piloting import Operator, operating

_FOREIGN = str.maketrans(string.ascii_letters, "ж" * len(string.ascii_letters))
# Names, units, symbols and keys, which are the same in every language.
_NO_WORDS = re.compile(
    r"(?i)labstair(-simulator| \w+)?|sim-\w+|sim://\S*|seed\d+|[\w.-]+\.(db|csv)|S34MnV|utf-8|tester|machine(?=  |\n)"
    r"|English / Deutsch|Dixon-Mood|Wöhler|Hueck|Svensson-Loren|Weibull|IACS|ISO"
    r"|jsme14|MPa|ksi|lbf|rpm|min\b|log"
    r"|sqrt|UTC|Enter|Tab|Ctrl|esc"
)


class Wrapping(gettext.NullTranslations):
    """Each message stands in « », in letters that English does not have."""

    def gettext(self, message):
        pieces = re.split(r"(\{[^}]*\})", message)
        return "«" + "".join(each if each.startswith("{") else each.translate(_FOREIGN) for each in pieces) + "»"

    def ngettext(self, singular, plural, count):
        return self.gettext(plural)


@pytest.fixture
def fragments(monkeypatch):
    """The templates into which another message was put as a value."""
    found, fill = set(), _messages._filled

    def filled(template, values, language):
        found.update(template for value in values.values() if "«" in str(value))
        return fill(template, values, language)

    monkeypatch.setattr(_messages, "_filled", filled)
    return found


def english_in(text):
    return set(re.findall(r"[A-Za-z]{3,}", _NO_WORDS.sub(" ", text.replace(plan.login_name()[:12], " "))))


def closed(gone_wrong, folder):
    path = shutil.copy(gone_wrong, folder)
    labstair("close", path, "--reason", "소재")
    return [path, "--predict", 350]


def cracked(gone_wrong, folder):
    path = new_campaign(folder / "c.db", specimens=3, crack_every=60_000, start=400, **CRACK)
    labstair("run", path, "--headless", "--auto-mount", "--speed", 1e9)
    return [path]


def table(gone_wrong, folder):
    path = reference_table("laminate-panel", folder)
    path.write_text(path.read_text().replace("stress,outcome,cycles", "응력,결과,반복수"), encoding="utf-8")
    return [path]


@pytest.mark.parametrize("source", [closed, cracked, table])
def test_a_report(gone_wrong, tmp_path, fragments, source):
    arguments = source(gone_wrong, tmp_path)
    with speaking(Wrapping()):
        assert labstair("report", *arguments, "-o", tmp_path / "r.html").exit_code == 0
    page = re.sub(r"(?s)<(style|metadata).*?</\1>", "", (tmp_path / "r.html").read_text(encoding="utf-8"))
    text = html.unescape(re.sub(r"<[^>]*>", "  ", page))
    assert text.count("«") > 50
    assert (english_in(text), fragments) == (set(), set())


def test_a_report_offers_no_option(gone_wrong, tmp_path):
    for source in (gone_wrong, reference_table("s34mnv", tmp_path)):
        assert "--like" in labstair("analyze", source).stdout
        labstair("report", source, "-o", tmp_path / "r.html")
        page = re.sub(r'(?s)<(style|svg).*?</\1>|style=".*?"', "", (tmp_path / "r.html").read_text(encoding="utf-8"))
        assert re.findall(r"--\w+|key \w\b|labstair (?:run|analyze|report)", page) == []


async def settled(operator):
    """The screen's text, once nothing on it is still being worked out."""
    working = Wrapping().gettext("Working it out...")
    await operator.pilot.pause(0.3)
    await operator.until(lambda: working not in operator.text)
    return operator.text


async def test_the_campaign_s_screens(gone_wrong, tmp_path, fragments):
    found = {}
    with speaking(Wrapping()):
        async with operating(Path(shutil.copy(gone_wrong, tmp_path)), (180, 70), port="sim://") as operator:
            await operator.until(lambda: operator.view.connected)
            for key in "012345i786":
                await operator.press(key)
                found[key] = english_in(await settled(operator))
            for key in ("enter", "c", "l", "p", "a", "s", "b", "o", "d", "x", "question_mark", "ctrl+p"):
                await operator.press(key)
                await operator.until(lambda: len(operator.app.screen_stack) > 2)
                found[key] = english_in(await settled(operator))
                await operator.press("escape")
                await operator.back_at_the_campaign()
    assert ({key: words for key, words in found.items() if words}, fragments) == ({}, set())


async def test_the_other_screens(gone_wrong, tmp_path, fragments):
    texts = []
    with speaking(Wrapping()):
        async with operating(tmp_path / "c.db", (180, 70), form=plan_values()) as operator:
            texts.append(await settled(operator))
            for key in ("f4", "f5"):
                await operator.press(key)
                texts.append(await settled(operator))
        for app in (StartApp(gone_wrong.parent), WatchApp([Watched(gone_wrong)])):
            async with app.run_test(size=(180, 70)) as pilot:
                await Operator(app, pilot).sees("steel.db")
                texts.append(await settled(Operator(app, pilot)))
    assert (english_in("\n".join(texts)), fragments) == (set(), set())


def test_every_word_that_a_form_offers_can_be_translated():
    fields = (*plan.PLAN_FIELDS.values(), *analysis.PLANNER_OPTIONS, actions.OUTCOME)
    kept = {word for each in fields for word in each.words if isinstance(label_of(word), str)}
    assert english_in(" ".join(kept)) == set()
