"""Which language a command speaks, and that only its words depend on that."""

import csv
import html
import json
import os
import re
import shutil
import sqlite3
import subprocess
from collections import Counter
from contextlib import closing

import pytest

from labstair.base import _, render
from labstair.report import _fonts
from labstair.store import read_record
from tests import published
from tests.languages.test_made_up_language import english_in
from tests.support import command, labstair, new_campaign, table_of


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "t.csv").write_text(table_of(published.S34MNV))
    return path


def text_of(page):
    text = re.sub(r"(?s)<(style|metadata).*?</\1>", "", page.read_text(encoding="utf-8"))
    return html.unescape(re.sub(r"<[^>]*>", "  ", text))


def test_the_reports_have_the_same_figures_and_are_one_issue(gone_wrong, tmp_path):
    path = shutil.copy(gone_wrong, tmp_path)
    labstair("close", path, "--reason", "소재")
    labstair("report", path, "-o", tmp_path / "first.html")
    labstair("amend", path, "--diameter", 12.01, "--mistake", "--reason", "오타")
    labstair("details", path, "Heat=1.7225")
    texts = {}
    for code in ("de", "ko", "en"):
        assert labstair("report", path, "-o", tmp_path / "r.html", "--language", code).exit_code == 0
        texts[code] = text_of(tmp_path / "r.html")
    assert "Revision 2, replaces" in texts["en"]
    assert english_in(texts["ko"]) == set()
    assert all("1.7225" in each for each in texts.values())
    german = re.sub(r"(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", texts["de"].replace("1.7225", ""))
    assert re.findall(r"\S*\d\.\d\S*", german) == []
    texts["de"] = re.sub(r"(?<=\d)[,\xa0](?=\d)", lambda mark: "." if mark[0] == "," else ",", german)

    def figures(text):
        """A digit that stands alone may be a word in one language."""
        return Counter(re.findall(r"\d+(?:[.,-]\d+)+|\d\d+(?![:\d])", text.replace("1.7225", "")))

    assert figures(texts["en"]) == figures(texts["de"]) == figures(texts["ko"])


def test_a_report_s_language_is_the_option_s_or_the_campaign_s_or_the_variable_s(tmp_path, monkeypatch):
    path, page = new_campaign(tmp_path / "c.db"), tmp_path / "r.html"

    def written(*options):
        said = labstair("report", path, "-o", page, *options).stdout
        return re.search('lang="(..)"', page.read_text(encoding="utf-8"))[1], "Wrote" in said

    monkeypatch.setenv("LANGUAGE", "de")
    assert written() == ("en", True)
    labstair("details", path, "--report-language", "ko")
    assert written() == ("ko", True)
    assert written("--language", "en") == ("en", True)
    monkeypatch.setenv("LABSTAIR_LANGUAGE", "de")
    assert written() == ("ko", False)
    path = new_campaign(tmp_path / "other.db")
    assert written() == ("de", False)
    assert render(_("Save")) == "Save"  # nothing of it outlasts the command


def test_json_keeps_its_keys_and_figures(table):
    english, german = (
        json.loads(labstair(*given, "analyze", table, "--json").stdout) for given in ((), ("--language", "de"))
    )
    assert [each["code"] for each in german["notices"]] == [each["code"] for each in english["notices"]]
    assert german["warnings"] != english["warnings"]

    def without_sentences(value):
        if isinstance(value, dict | list):
            return [
                (key, without_sentences(each))
                for key, each in (value.items() if isinstance(value, dict) else enumerate(value))
            ]
        return "words" if isinstance(value, str) and " " in value else value

    assert without_sentences(german) == without_sentences(english)


def test_a_campaign_run_in_german_is_kept_and_exported_in_english(tmp_path):
    path = tmp_path / "c.db"
    plan = ("--example", "s34mnv", "--specimens", 3, "--seed", 1, "--diameter", "11,985")
    assert labstair("new", path, *plan, "--language", "de").exit_code == 0
    said = labstair("run", path, "--headless", "--auto-mount", "--speed", "1e7", "--language", "de").stdout
    assert "Durchläufer" in said
    assert "11,985 mm" in said
    with closing(sqlite3.connect(path)) as file:
        stored = "\n".join(file.iterdump())
    assert "11.985 mm" in stored
    assert not re.search("Durchläufer|Schwingspiele|11,985", stored)
    labstair("export", path, "-o", tmp_path / "e.csv", "--language", "de")
    with (tmp_path / "e.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {(each["outcome"], float(each["diameter"])) for each in rows} == {("failure", 11.985), ("runout", 11.985)}


def test_options_keep_their_decimal_points_unless_german_is_given(tmp_path, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "de")
    plan = ("--example", "s34mnv", "--diameter", "11.985")
    refused = labstair("new", tmp_path / "c.db", *plan, "--language", "de")
    assert (refused.exit_code, "11,985" in refused.stderr, "11985" in refused.stderr) == (1, True, True)
    assert labstair("new", tmp_path / "c.db", *plan).exit_code == 0
    assert read_record(tmp_path / "c.db").plan.section.diameter == 11.985


def test_an_unknown_language_is_refused_and_the_help_stays_english(table, monkeypatch):
    refused = labstair("analyze", table, "--language", "xx")
    assert (
        refused.exit_code,
        "--language: This PC has no language 'xx'. Use one of: en, de, ko." in refused.stderr,
    ) == (2, True)
    assert labstair("--language", "ko", "new", "--help").stdout == labstair("new", "--help").stdout
    monkeypatch.setenv("LABSTAIR_LANGUAGE", "xx")
    assert "LABSTAIR_LANGUAGE: " in labstair("analyze", table).stderr


@pytest.mark.parametrize(("name", "encoding"), [("시험 1.db", "utf-8"), ("Prüfung 1.db", "cp1252")])
def test_a_suggested_command_keeps_its_file_s_name_in_a_pipe(tmp_path, name, encoding):
    legacy = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command("new", name, "--example", "s34mnv"), cwd=tmp_path, env=legacy, capture_output=True)
    assert re.search(f"labstair run .{name}.", done.stdout.decode(encoding))


def test_a_png_chart_takes_a_system_s_font_or_says_that_there_is_none(table, tmp_path, monkeypatch):
    monkeypatch.setattr(_fonts, "_system_fonts", list)
    charts = ("analyze", table, "--charts", tmp_path, "--chart-format", "png", "--language")
    assert "--chart-format svg" in labstair(*charts, "ko").stderr
    # matplotlib's own STIX stands in for a font of the system: it has this script letter, which the usual font lacks.
    assert _fonts.fonts_for("ä 𝒜") == (["DejaVu Sans"], "𝒜")
    monkeypatch.setattr(
        _fonts, "_system_fonts", lambda: [str(table), _fonts.font_manager.findfont("STIXGeneral:italic")]
    )
    assert _fonts.fonts_for("ä 𝒜") == (["DejaVu Sans", "STIXGeneral"], "")


def test_a_detail_and_a_yes_are_taken_as_they_are_shown(tmp_path):
    path = new_campaign(tmp_path / "c.db", machine="manual-servo", specimens=1)
    labstair("details", path, "의뢰자=울산")
    answers = "A1\n11,985\n\nja\nrunout\n"
    subprocess.run(command("run", path, "--headless", "--language", "de"), input=answers.encode(), capture_output=True)
    labstair("observe", path, 1, "--origin", "Einschluss")
    record = read_record(path)
    assert (record.details, record.specimens[0].mounting.section.diameter) == ({"Customer": "울산"}, 11.985)
    assert (record.complete, record.specimens[0].observed.origin) == (True, "inclusion")


def test_no_english_is_left_in_a_refusal_or_beside_a_machine(tmp_path):
    said = labstair("analyze", tmp_path / "x.csv", "--language", "ko").stderr.replace(str(tmp_path), "")
    assert english_in(said) == set()
    assert "hardware" not in labstair("profiles", "--language", "ko").stdout
