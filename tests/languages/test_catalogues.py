"""The shipped catalogues are whole, and a laboratory's own can correct them or add a language."""

import codecs
import re

import pytest

from labstair.base import (
    LabstairError,
    _,
    figure,
    language_codes,
    load_language,
    ngettext,
    own_catalogue,
    render,
    screen_language,
    shipped_catalogue,
    speaking,
)
from labstair.base._catalogues import forms_of, read_catalogue, with_other_values
from tests.catalogues import SHIPPED, source_messages, untranslated
from tests.support import ROOT, labstair

EACH = pytest.mark.parametrize("code", SHIPPED)
UPDATE = "Run `python -m tests.catalogues`."


@pytest.fixture(scope="module")
def catalogues():
    return {code: read_catalogue(shipped_catalogue(code)) for code in SHIPPED}


def test_each_has_just_the_messages_of_the_source(catalogues):
    wanted = {each.id for each in source_messages()}
    assert language_codes() == ["en", *SHIPPED]
    for catalogue in catalogues.values():
        assert {each.id for each in catalogue} ^ wanted == set(), UPDATE


@EACH
def test_every_message_is_translated_with_the_same_values(catalogues, code):
    assert untranslated(catalogues[code]) == []
    assert [each.id for each in with_other_values(catalogues[code])] == []


@EACH
def test_the_compiled_catalogue_is_current(catalogues, code):
    language = load_language(code)
    for message in filter(lambda each: each.id, catalogues[code]):
        found = language.ngettext(*message.id, 2) if message.pluralizable else language.gettext(message.id)
        assert found == forms_of(message.string)[-1], UPDATE


@EACH
def test_the_keys_are_the_same_in_every_language(catalogues, code):
    keys = re.compile(r"F\d|Enter(?=:)|Esc|^[a-z](?=:|  )|(?<=   )[a-z](?=:)|(?<![\w}])/[a-z]+", re.ASCII)
    pairs = [(forms_of(each.id)[-1], forms_of(each.string)[-1]) for each in catalogues[code] if each.id]
    assert [pair for pair in pairs if set(keys.findall(pair[0])) - {*re.findall(r"F\d|/?[A-Za-z]+", pair[1])}] == []


@EACH
def test_the_glossary_s_terms_are_those_of_the_catalogue(catalogues, code):
    glossary = (ROOT / "docs/reference/glossary.md").read_text(encoding="utf-8")
    rows = {cells[0]: cells for line in glossary.splitlines() if (cells := line.strip("| ").split(" | "))}
    for term in ("staircase", "design strength", "assured strength", "standard deviation", "fatigue strength"):
        own = rows[term][1 + SHIPPED.index(code)].split(", ")
        assert catalogues[code][term.capitalize()].string.casefold() in map(str.casefold, own)


def own_words(code, text, encoding="utf-8", start=b""):
    own_catalogue(code).parent.mkdir(parents=True, exist_ok=True)
    own_catalogue(code).write_bytes(start + text.replace("\n", "\r\n").encode(encoding))


def test_the_checks_find_what_is_missing_or_differs():
    own_words("de", 'msgid "A {a}"\nmsgstr ""\n\n#, fuzzy\nmsgid "B"\nmsgstr "b"\n\nmsgid "C {c:,}"\nmsgstr "{c}"\n')
    catalogue = read_catalogue(own_catalogue("de"))
    assert untranslated(catalogue) == ["A {a}", "B"]
    assert [each.id for each in with_other_values(catalogue)] == ["C {c:,}"]


@pytest.mark.parametrize("saved", [("utf-8", b""), ("utf-8", codecs.BOM_UTF8), ("cp1252", b""), ("utf-16", b"")])
def test_one_term_is_corrected_and_the_rest_stay(saved):
    own_words("de", 'msgid "run-out"\nmsgstr "Überläufer"\n\nmsgid "Save"\nmsgstr ""\n', *saved)
    with speaking(load_language("de")):
        assert [render(each) for each in (_("run-out"), _("Save"), figure(7.5))] == ["Überläufer", "Speichern", "7,5"]


def test_a_language_is_added_without_code():
    assert labstair("languages", "--edit", "pl").exit_code == 0
    text = own_catalogue("pl").read_text(encoding="utf-8")
    for english, polish in (("English", "polski"), ("1,234.5", "1.234,5"), ("2026-12-31", "31/12/2026")):
        text = text.replace(f'msgid "{english}"\nmsgstr ""', f'msgid "{english}"\nmsgstr "{polish}"')
    forms = 'msgstr[0] "{count} stacja"\nmsgstr[1] "{count} stacje"\nmsgstr[2] "{count} stacji"'
    own_words("pl", re.sub(r'(?<="{count} stations"\n)(msgstr.*\n){3}', forms + "\n", text))
    assert labstair("languages", "--edit", "pl").exit_code == 0  # and it overwrites nothing
    assert "polski" in labstair("languages").stdout
    with speaking(load_language("pl_PL.UTF-8")):
        stations = [render(ngettext("{count} station", "{count} stations", count)) for count in (1, 3, 5)]
        assert stations == ["1 stacja", "3 stacje", "5 stacji"]
        assert render(_("{cycles:,} cycles", cycles=2_000_000)) == "2.000.000 cycles"


@pytest.mark.parametrize(
    ("entry", "line", "fault"),
    [
        ('msgid "That is {load}."\nmsgstr "Das ist die Last."', 4, "{load}"),
        ('msgid "That is {load}."\nmsgstr "{load} {Last"', 4, "{load}"),
        ('msgid "Save"\nmsgstr "Sichern', 5, "msgstr"),
        ('msgid "Save"\nmsgstr Sichern', 5, "msgstr"),
        ('msgid "Save"\nmsgtext "Sichern"', 5, "msgstr"),
        ('msgid "Save"\nmsgstr "{Sichern"', 4, "curly"),
        ('msgid ""\n"Quit"\nmsgstr "Ende"', 4, "further up"),
        ('msgid "2026-12-31"\nmsgstr "TT.MM.JJJJ"', 4, "2026-12-31"),
        ('msgid "1,234.5"\nmsgstr "1.234.5"', 4, "1,234.5"),
    ],
)
def test_a_faulty_catalogue_is_refused_but_keeps_nobody_from_the_screen(monkeypatch, entry, line, fault):
    own_words("de", f'msgid "Quit"\nmsgstr "Schluss"\n\n{entry}\n')
    with pytest.raises(LabstairError, match=rf"de\.po, line {line}: .*{re.escape(fault)}"):
        load_language("de")
    monkeypatch.setenv("LANGUAGE", "de_AT")
    language, refusal = screen_language()
    assert (language.gettext("Save"), "de.po" in str(refusal)) == ("Speichern", True)


def test_what_is_never_used_is_named():
    own_words("de", 'msgid "Sav"\nmsgstr "Sichern"\n')
    own_catalogue("ko").with_suffix(".po.txt").touch()
    assert re.search(r"(?s)de\.po, line 1: labstair has no such.*ko\.po\.txt is not read", labstair("languages").stderr)
