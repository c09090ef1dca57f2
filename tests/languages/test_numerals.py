"""Numbers and dates follow the language, and what is shown can be typed back."""

import contextlib

import msgspec
import pytest
from hypothesis import given, strategies as st

from labstair.base import (
    LEVEL,
    Field,
    FieldError,
    ListOf,
    Numerals,
    Setting,
    _,
    as_option,
    count_text,
    figure,
    listed,
    load_language,
    number,
    render,
    sentences,
    speaking,
)
from labstair.campaign import ENDED, Reason, stored
from labstair.plan import PLAN_FIELDS
from labstair.present import Paragraph, as_text

LANGUAGES = {code: load_language(code, with_own=False) for code in ("en", "de", "ko")}
LEVELS = st.decimals("0.001", 99_999, places=3).map(float)


@pytest.fixture
def german():
    with speaking(LANGUAGES["de"]):
        yield


def test_figures_take_the_marks_and_a_person_s_text_keeps_its_own(german):
    said = _(
        "{name} {stress} {cycles:,} {day}", name="1.7225", stress=figure(7.985), cycles=2e6, day=Numerals("2026-12-18")
    )
    assert render(said).replace("\xa0", " ") == "1.7225 7,985 2 000 000,0 18.12.2026"
    assert render(_("{names}", names=listed(["A1.2", figure(1.5)]))) == "A1.2, 1,5"
    assert render(listed(map(figure, (400, 370.5)))) == "400; 370,5"


def test_a_stored_reason_still_knows_its_figures(german):
    kept = msgspec.json.encode(stored(_("{name}: {stress}", name="1.7225", stress=figure(7.5))))
    assert render(msgspec.json.decode(kept, type=Reason)) == "1.7225: 7,5"


@given(st.sampled_from(list(LANGUAGES)), LEVELS, st.integers(1, 10**10))
def test_what_is_shown_can_be_typed_back(code, level, count):
    start, step, runout = (PLAN_FIELDS[key] for key in ("start", "step", "runout"))
    with speaking(LANGUAGES[code]):
        assert start.read(render(start.kind.text(level))) == level
        assert step.read(render(step.kind.text(step.read(level)))).size == level
        assert runout.read(render(count_text(count))) == count
        with contextlib.suppress(FieldError) if code != "de" else contextlib.nullcontext():  # 1,234 is asked about
            assert start.read(render(number(level))) == float(f"{level:.4g}")


@given(st.lists(LEVELS, min_size=2, max_size=4))
def test_a_list_can_be_typed_back(levels):
    field = PLAN_FIELDS["life_levels"]
    with speaking(LANGUAGES["de"]):
        assert field.read(render(field.kind.text(levels))) == tuple(levels)


@pytest.mark.parametrize(
    ("key", "typed", "english"),
    [
        ("diameter", "7,985", "7.985"),
        ("diameter", "7.98", "7.98"),
        ("start", "1.000,5", "1000.5"),
        ("runout", "1.000", "1000"),
        ("runout", "2.000.000", "2e6"),
        ("step", "x1,125", "x1.125"),
        ("step", "x1.125", "x1.125"),
        ("reliability", "0.999", "0.999"),
        ("scatter", "7,5-12,125%", "7.5-12.125%"),
        ("life_levels", "400,370,340", "400, 370, 340"),
        ("life_levels", "400,370;", "400.37"),
        ("life_levels", "400,5", "400.5"),
        ("life_levels", "1 200; 1 100,5", "1200, 1100.5"),
        ("failure_criterion", "stiffness 12,125%", "stiffness 12.125%"),
    ],
)
def test_german_is_read_as_a_german_means_it(key, typed, english):
    with speaking(LANGUAGES["de"]):
        found = PLAN_FIELDS[key].read(typed)
    assert found == PLAN_FIELDS[key].read(english)


@pytest.mark.parametrize("key", [key for key, each in PLAN_FIELDS.items() if each.kind.has_decimals])
def test_one_dot_before_three_digits_is_never_guessed(german, key):
    with pytest.raises(FieldError, match="1000"):
        PLAN_FIELDS[key].read("1.000")


@pytest.mark.parametrize("typed", ["400,370", "1200,1100", "10,20"])
def test_two_entries_are_not_taken_for_one(german, typed):
    with pytest.raises(FieldError, match="one number or two"):
        Field("steps", "", ListOf(LEVEL, 5)).read(typed)


def test_an_offered_option_is_read_alike_in_every_language(german):
    assert as_option(Setting("step", figure(11.125))) == "--step 11.1250"


def test_no_line_ends_within_a_number(german):
    for length in range(60, 100):
        assert "2\xa0000\xa0000" in as_text([Paragraph(sentences("x" * length, count_text(2e6)))], as_option)


def test_a_date_can_be_typed_back(german):
    assert ENDED.read(render(Numerals("2026-12-18 16:30"))) == ENDED.read("2026-12-18 16:30")
