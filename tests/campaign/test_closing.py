"""Closing and reopening, the date of a result, and who signs a change."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from labstair.base import FieldError
from labstair.campaign import correct, dated, reopen
from labstair.control import Stage, closing
from labstair.store import read_record
from tests.support import Bench, blank_record, labstair, said, stored, then, with_results


def test_reopening_restores_a_paused_specimen_and_it_runs_on_to_its_result(tmp_path):
    with Bench(tmp_path / "c.db") as bench:
        bench.start()
        bench.step(3)
        bench.engine.ask_stop("lunch")
        bench.until(Stage.PAUSED)
        paused = bench.engine.journal.progress
        bench.engine.enter(lambda record: closing(record, {"why": "no bars"}))
        assert bench.record.specimens[0].result.outcome == "invalid"
        bench.engine.enter(lambda record: reopen(record, {"why": "a slip"}))
        assert (bench.record.current.number, bench.engine.journal.progress) == (1, paused)
        bench.resume()
        bench.until(Stage.WAITING)
    (specimen,) = read_record(bench.path).specimens
    assert specimen.valid
    assert specimen.cycles > paused.cycles > 0


def test_a_closed_campaign_is_counted_as_it_was_before(tmp_path):
    db = stored(tmp_path / "c.db", with_results(blank_record(), "OX-OX"))
    count = "4 of 12 planned tests are done. 1 more is invalid."
    assert count in labstair("close", db, "--reason", "no bars").stdout
    assert said(read_record(db).tally) == count
    assert count in labstair("reopen", db, "--reason", "more bars").stdout


def test_a_change_is_signed_by_a_person_and_not_by_a_shared_account(tmp_path, monkeypatch):
    monkeypatch.setenv("LOGNAME", "root")
    named, nameless = (
        stored(tmp_path / f"{each}.db", blank_record(operator=each), operator=each) for each in ("Kim", "root")
    )
    assert not labstair("close", named, "--reason", "x").stderr
    labstair("reopen", named, "--reason", "x", "--signed-by", "Lee")
    assert [each.who for each in read_record(named).trail[-2:]] == ["Kim", "Lee"]
    assert "--signed-by" in labstair("close", nameless, "--reason", "x").stderr


def mounted_days_ago(days):
    record = with_results(blank_record(), "X")
    return replace(record.specimens[0], mounted_at=datetime.now(UTC) - timedelta(days))


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d.%m.%Y", "%Y. %m. %d.", "%Y/%m/%d"])
def test_a_result_gets_the_date_that_is_typed(form):
    friday = datetime.now(UTC) - timedelta(3)
    (event,) = dated(mounted_days_ago(5), f"{friday:{form}}")
    assert event.ended_at.date() == friday.date()


@pytest.mark.parametrize(("days", "words"), [(-3, "still to come"), (9, "cannot have ended before")])
def test_an_impossible_date_is_refused(days, words):
    with pytest.raises(FieldError, match=words):
        dated(mounted_days_ago(5), f"{datetime.now(UTC) - timedelta(days):%Y-%m-%d}")


@pytest.mark.parametrize("typed", ["12/10/2026", "2026-02-30", "Friday", "0001-01-01 00:00"])
def test_a_date_that_is_unclear_or_none_is_refused(typed):
    with pytest.raises(FieldError):
        dated(mounted_days_ago(5), typed)


def test_the_date_can_be_given_afterwards(tmp_path):
    record, typed = with_results(blank_record(), "X"), f"{datetime.now(UTC).astimezone():%Y-%m-%d} 00:01"
    assert then(record, correct(record, 1, {"ended": typed, "why": "at night"})).specimens[0].ended_at.minute % 15 == 1
    labstair("observe", db := stored(tmp_path / "c.db", record), "S01", "--ended", typed)
    assert f"{read_record(db).specimens[0].ended_at.astimezone():%Y-%m-%d %H:%M}" == typed
