"""Names, dates and the report's details on the screen."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from labstair.campaign import actions, correct, events, next_level
from labstair.files import read_laboratory
from labstair.store import read_record
from labstair.tui.panels import staircase
from tests.support import blank_record, stored, then, with_results
from tests.tui.piloting import operating

BY_HAND = {"machine": "manual-servo", "specimens": 6}


async def test_the_report_key_asks_for_what_is_missing_and_records_the_issue(tmp_path):
    path = stored(tmp_path / "c.db", with_results(blank_record(**BY_HAND), "OXOOXX"), **BY_HAND)
    async with operating(path) as operator:
        await operator.sees("F2 Report")
        await operator.press("f2")
        await operator.sees("an empty line for each of these")
        await operator.fill_named(detail0="Lab 2", detail3="Forge")
        await operator.until(lambda: operator.view.record.trail[-1].event.kind == "issued")
    (report,) = tmp_path.glob("c-report-*.html")
    assert all(each in report.read_text("utf-8") for each in ("Lab 2", "Forge", "Issued on"))
    assert sum(isinstance(each.event, events.Issued) for each in read_record(path).trail) == 1
    assert read_laboratory().details == {"Laboratory": "Lab 2"}


async def test_friday_s_break_gets_its_date_and_a_change_gets_a_name(tmp_path):
    plan, now = BY_HAND | {"operator": "root"}, datetime.now(UTC)
    record = blank_record(**plan)
    started = [events.Confirmed(1, "", 0), events.Prepared(1), events.Started(1)]
    record = then(record, [actions.mount(record, actions.nominal_values(record)), *started])
    record = replace(record, trail=tuple(replace(each, at=now - timedelta(4)) for each in record.trail))
    async with operating(stored(tmp_path / "c.db", record, **plan)) as operator:
        await operator.sees("r Result")
        await operator.press("r")
        await operator.fill("f", "412000", f"{now - timedelta(3):%Y-%m-%d}")
        await operator.back_at_the_campaign()
        await operator.press("e")
        await operator.sees("Who is at the machine?")
        await operator.fill("Kim")
        await operator.sees("Extend the campaign")
        await operator.fill("2", "more bars")
        await operator.back_at_the_campaign()
    kept = read_record(tmp_path / "c.db")
    assert kept.specimens[0].ended_at.date() == (now - timedelta(3)).date()
    assert [each.who for each in kept.trail if isinstance(each.event, events.Extended)] == ["Kim"]


def test_after_a_corrected_diameter_the_next_level_is_one_row_from_the_last_specimen():
    record = with_results(blank_record(), "OX")
    record = then(record, correct(record, 2, {"diameter": "11.6", "why": "typo"}))
    rows = {
        mark: line.split()[0] for line in staircase(record, 60, 12).plain.splitlines() for mark in "X?" if mark in line
    }
    assert (rows, next_level(record).stress) == ({"X": "323", "?": "303"}, 303)
