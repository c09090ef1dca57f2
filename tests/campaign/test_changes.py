"""A plan that changes, a campaign that is closed, a run-out tested again, and what was seen of a specimen."""

import base64
import json

import pytest
from PIL import Image

import labstair as python
from labstair import LabstairError
from labstair.analysis import series_of
from labstair.analysis.strength import analyse_strength
from labstair.campaign import Change, actions, amend, next_level
from labstair.store import read_record
from tests import published
from tests.support import ROTATING, blank_record, labstair, said, stored, table_of, then, with_results

BY_HAND = ROTATING | {"machine": "manual-rotating"}


def amended(record, mistake=False, **values):
    found = amend(record, Change(values=values, mistake=mistake, reason="why"))
    return then(record, found.events), " ".join(map(said, found.effects))


def analysis(record):
    return analyse_strength(series_of(record))


@pytest.fixture
def half_done():
    return with_results(blank_record(**BY_HAND), "OXOOXX")


@pytest.fixture
def path(tmp_path, half_done):
    return stored(tmp_path / "c.db", half_done, **BY_HAND)


def test_a_change_from_now_on_leaves_the_earlier_specimens_as_they_were(half_done):
    record = with_results(amended(half_done, arm=120, frequency=40)[0], "O")
    assert record.specimens[:6] == half_done.specimens
    first, last = record.specimens[0], record.specimens[-1]
    assert (first.level, last.level, first.fixture.plan.frequency, last.fixture.plan.frequency) == (283, 283, 50, 40)
    assert first.mounting.setting / last.mounting.setting == pytest.approx(1.2, abs=1e-3)


def test_a_wrong_arm_is_put_right_in_every_stress_and_the_staircase_stays_even(half_done):
    record, said = amended(half_done, mistake=True, arm=120)
    assert "6 specimens" in said
    assert [each.mounting.setting for each in record.specimens] == [
        each.mounting.setting for each in half_done.specimens
    ]
    assert analysis(record).dixon_mood.mean == pytest.approx(1.2 * analysis(half_done).dixon_mood.mean, rel=1e-4)
    later = with_results(record, "OX")
    assert later.specimens[6].mounting.setting == later.specimens[0].mounting.setting
    assert (analysis(later).dixon_mood.counted, analysis(later).count.breaks) == (8, 0)


def test_a_wrong_frequency_is_put_right_and_changes_no_stress(half_done):
    record, said = amended(half_done, mistake=True, frequency=20)
    assert "No stress changes" in said
    assert {each.fixture.plan.frequency for each in record.specimens} == {20}


def test_a_new_run_out_count_judges_the_earlier_specimens_anew(half_done):
    longer, said = amended(half_done, runout=1e7)
    assert "S01, S03, S04" in said
    assert (analysis(longer).trials.failed, longer.planned - len(longer.valid)) == ((True,) * 3, 9)
    assert "short_runout" in {each.code for each in analysis(longer).notices}
    shorter, said = amended(half_done, runout=4e5)
    assert "S02, S05, S06" in said
    assert (any(analysis(shorter).trials.failed), next_level(shorter).stress) == (False, 323)


def test_a_smaller_step_does_not_raise_the_assured_strength(half_done):
    record, said = amended(half_done, step=10)
    assert "1 to 4 steps" in said
    assert analysis(record).bound.stress == pytest.approx(analysis(half_done).bound.stress, abs=8)
    later = analysis(with_results(record, "XOOX"))
    assert (later.dixon_mood.counted, later.dixon_mood.step.size, later.bound.pieces) == (4, 10, 10)


@pytest.mark.parametrize("rules", [("adaptive", "staircase"), ("iacs", "adaptive"), ("adaptive", "iacs")])
def test_the_rule_can_change_both_ways(half_done, rules):
    record = half_done
    for rule in rules:
        record = with_results(amended(record, rule=rule, specimens=20)[0], "OXOX")
    assert 100 < analysis(record).assured < 300
    assert [each.retest_of for each in record.specimens].count(None) == 14 - 2 * ("iacs" in rules)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"level_unit": "ksi"}, "would not pool"),
        ({"stress_is": "range"}, "would not pool"),
        ({"mistake": True, "step": 10}, "from now on"),
        ({"frequency": 50}, "Nothing is changed"),
        ({"stations": 9}, "1 to 8"),
    ],
)
def test_what_cannot_be_amended_is_refused(half_done, values, words):
    with pytest.raises(LabstairError, match=words):
        amended(half_done, **values)


def test_amend_says_first_what_it_does(path):
    before = path.read_bytes()
    printed = labstair("amend", path, "--arm", 120, "--mistake", "--preview").stdout
    assert all(words in printed for words in ("100 -> 120", "Now: Mean", "Then: Mean", "Nothing was changed"))
    assert "reason" in labstair("amend", path, "--arm", 120).stderr
    assert path.read_bytes() == before
    labstair("amend", path, "--machine", "manual-moment", "--diameter", 7, "--specimens", 7, "--reason", "borrowed rig")
    record = read_record(path)
    assert (record.profile.name, record.planned, record.specimens[0].fixture.profile.load.unit) == (
        "manual-moment",
        7,
        "kg",
    )
    assert "simulator" in labstair("amend", path, "--machine", "sim-rotating", "--reason", "x").stderr
    labstair("report", path, "-o", page := path.with_suffix(".html"))
    assert "borrowed rig" in page.read_text("utf-8")


def test_a_closed_campaign_has_a_final_report_and_can_be_reopened(path):
    page = path.with_suffix(".html")
    for order, interim in (("close", False), ("reopen", True)):
        assert labstair(order, path, "--reason", "no more bars").exit_code == 0
        labstair("report", path, "-o", page)
        assert ("INTERIM" in page.read_text("utf-8"), read_record(path).complete) == (interim, not interim)


def test_a_campaign_is_not_closed_over_a_machine_that_may_be_running(bench):
    bench.start()
    bench.step(20)
    bench.crash()
    assert "may still be running" in labstair("close", bench.path, "--reason", "x").stderr
    bench.open()
    bench.leave("Ctrl+C", stop=True)
    bench.crash()
    assert "now invalid" in labstair("close", bench.path, "--reason", "x").stderr
    assert read_record(bench.path).specimens[0].cycles == bench.view.cycles > 0


def test_an_imported_table_is_final_and_can_still_go_on(tmp_path):
    (tmp_path / "t.csv").write_text(table_of(published.S34MNV))
    plan = ("--material", "x", "--machine", "manual-servo", "--frequency", 20, "--diameter", 8, "--runout", 2e6)
    labstair("import", tmp_path / "t.csv", tmp_path / "c.db", *plan)
    record = read_record(tmp_path / "c.db")
    assert (record.final, with_results(record, "O").final) == (True, False)


def test_a_run_out_is_tested_again_and_kept_out_of_the_strength():
    done = with_results(blank_record(specimens=6), "OXOOXX")
    record = then(done, actions.retest(done, 3, {"level": "360", "why": "a life for the curve"}))
    assert not record.complete
    record = with_results(record, "X")
    again = record.specimens[-1]
    assert (again.mounting.name, again.level, again.piece, record.complete) == ("S03", 360, 3, True)
    assert "tested again" in said(again.remarks)
    assert analysis(record).trials == analysis(done).trials
    for number, level, words in ((2, "400", "no run-out"), (3, "400", "already"), (1, "283", "higher")):
        with pytest.raises(LabstairError, match=words):
            actions.retest(record, number, {"level": level, "why": "x"})


def test_what_was_seen_reaches_the_report_and_the_exports(path, tmp_path):
    Image.effect_noise((4000, 3000), 60).save(photo := tmp_path / "파단면.png", compress_level=0)
    seen = ("--origin", "Inclusion", "--temperature", "23,5", "--remark", "=fish-eye <b>", "--photo", photo)
    assert labstair("observe", path, "s02", *seen).exit_code == 0
    assert path.stat().st_size < 800_000
    labstair("report", path, "-o", page := tmp_path / "r.html")
    assert all(each in page.read_text("utf-8") for each in ("origin: inclusion; 23.5 °C", "data:image/jpeg", "파단면"))
    for name in ("e.json", "e.xlsx", "e.csv"):
        labstair("export", path, "-o", tmp_path / name)
        assert python.read(tmp_path / name).failed == python.read(path).failed
    exported = json.loads((tmp_path / "e.json").read_text())
    assert (exported["specimens"][1]["origin"], exported["specimens"][1]["temperature"]) == ("inclusion", 23.5)
    assert base64.b64decode(exported["photographs"][0]["jpeg"]) == read_record(path).pictures[0].data
    labstair("import", tmp_path / "e.csv", tmp_path / "d.db", "--machine", "manual-servo")
    assert read_record(tmp_path / "d.db").specimens[1].observed == read_record(path).specimens[1].observed
    labstair("observe", path, 2, "--drop-photo", photo.name)
    assert read_record(path).pictures == []
