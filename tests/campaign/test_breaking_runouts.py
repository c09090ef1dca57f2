"""The phase that breaks the run-outs, so that their lives show the scatter."""

import json
import random

import pytest

from labstair import LabstairError
from labstair.analysis import series_of
from labstair.analysis.strength import analyse_strength
from labstair.base import Code
from labstair.campaign import Change, StationChange, actions, amend, correct, events, next_level
from labstair.plan import make_plan
from labstair.present import as_json
from labstair.store import read_record
from tests.support import (
    Bench,
    blank_record,
    labstair,
    lives_of,
    plan_values,
    result_text,
    said,
    sn_of,
    stored,
    then,
    with_results,
)

STAIRCASE = "OXOXOOXXOXOX"


def after_a_test(record, outcome=None, **typed):
    """After one more test at this station. Unless it is told the outcome, it fails on a line with some scatter."""
    mounted = actions.as_of_now(record, actions.mount(record, actions.nominal_values(record) | typed))
    record = then(record, [mounted, events.Confirmed(mounted.specimen, "token", 0, station=record.station)])
    life = 9e5 * (296 / mounted.level) ** 10 * random.Random(mounted.specimen).lognormvariate(0, 0.4)
    result = {"outcome": outcome or "failure", "cycles": "" if outcome else str(round(life)), "reason": "grip"}
    ended = actions.end(record, result if outcome == "invalid" else result | {"reason": ""})
    return then(record, events.Ended(ended.specimen, ended.result, station=record.station))


def to_the_end(record):
    while not record.complete:
        record = after_a_test(record.at(next(number for number in record.in_use if record.at(number).coming)))
    return record


def broken(record):
    return [(each.mounting.name, each.level) for each in record.specimens if each.phase == "scatter"]


@pytest.fixture(scope="module")
def staircase():
    return with_results(blank_record(scatter="lives"), STAIRCASE)


def test_each_runout_is_broken_once_at_two_levels_in_turn(staircase):
    assert (staircase.complete, staircase.coming, staircase.planned) == (False, "scatter", 18)
    assert "That takes 4 or more" in said(analyse_strength(series_of(staircase)).bound.missing)
    names, levels = zip(*broken(record := to_the_end(staircase)), strict=True)
    assert names == ("S01", "S03", "S05", "S06", "S09", "S11")
    assert levels == levels[:2] * 3
    assert levels[0] / levels[1] == pytest.approx(1.3, abs=0.01)
    assert 1.14 * 296 < levels[1] < 1.25 * 296
    assert next_level(record).stress == 283


def test_their_lives_inform_the_scatter_and_nothing_else(staircase):
    before, after = series_of(staircase), series_of(to_the_end(staircase))
    found = analyse_strength(after)
    assert (found.trials.lives.broken, found.trials.lives.new) == (6, 0)
    assert found.assured > analyse_strength(series_of(with_results(blank_record(), STAIRCASE))).assured
    assert found.dixon_mood == analyse_strength(before).dixon_mood
    assert (as_json(found)["specimens"], as_json(found)["failures"]) == (12, 6)
    for analyse in (sn_of, lives_of):
        without, whole = as_json(analyse(before)), as_json(analyse(after))
        assert {"broken_runouts_left_out"} == {e["code"] for e in whole["notices"] if e not in without["notices"]}
        assert whole | {"warnings": 0, "notices": 0} == without | {"warnings": 0, "notices": 0}


def test_a_piece_that_runs_out_again_goes_higher_and_an_invalid_one_is_used_up(staircase):
    record = to_the_end(after_a_test(after_a_test(after_a_test(staircase, "invalid"), "runout")))
    names, levels = zip(*broken(record), strict=True)
    assert names == ("S01", "S03", "S03", "S05", "S06", "S09", "S11")
    assert levels[2] > levels[1] == levels[0]
    assert analyse_strength(series_of(record)).trials.lives.broken == 5


def test_a_corrected_outcome_changes_which_pieces_wait(staircase):
    record = then(staircase, correct(staircase, 1, {"outcome": "invalid", "why": "cracked in the grip"}))
    assert record.coming == "strength"
    assert [name for name, __ in broken(to_the_end(record))] == ["S03", "S05", "S06", "S09", "S11"]


def test_each_piece_goes_back_to_its_own_station_until_that_is_retired():
    record = blank_record(scatter="lives", stations=2, specimens=8)
    for number, mark in enumerate("OOXXOOXX"):
        assert record.at(2).coming == "strength"
        record = after_a_test(record.at(1 + number % 2), "runout" if mark == "O" else None)
    assert [[each.number for each in record.at(n).runouts_to_break] for n in (1, 2)] == [[1, 5], [2, 6]]
    assert len({level for __, level in broken(to_the_end(record))}) == 2
    retired = then(record, amend(record, Change(station=StationChange(name="2", retire=True), reason="down")).events)
    assert len(retired.at(1).runouts_to_break) == 4


def test_the_verification_waits_for_the_lives():
    record = with_results(blank_record(scatter="lives", verify=1, evaluation="calibrated"), STAIRCASE)
    last = to_the_end(record).specimens[-1]
    assured = analyse_strength(series_of(to_the_end(record))).assured
    assert (last.phase, last.level) == ("verification", pytest.approx(assured, abs=0.05))


def test_the_runouts_go_in_in_any_order_and_lost_ones_end_the_phase(staircase):
    with pytest.raises(LabstairError, match="to be broken next: S01, S03"):
        actions.mount(staircase, actions.nominal_values(staircase) | {"name": "S13"})
    record = staircase
    for name in ("S11", "S03", "S05", "S06", "S09"):
        record = after_a_test(record, name=name)
    assert len({level for __, level in broken(record)}) == 2
    change = amend(record, Change(values={"break_runouts": "no", "require": 150}, reason="S01 is lost"))
    found = analyse_strength(series_of(ended := then(record, change.events)))
    assert (change.notices, ended.complete, found.requirement.lower) == ([], True, found.assured)
    assert Code.VERDICT_AFTER_CHANGE in [each.code for each in found.notices]


def test_one_that_is_tested_again_by_hand_is_not_asked_for(staircase):
    record = then(staircase, actions.retest(staircase, 3, {"level": "400", "why": "at hand"}))
    record = to_the_end(after_a_test(record))
    assert "S03" not in dict(broken(record))
    assert analyse_strength(series_of(record)).trials.lives.broken == 6


def test_a_runout_whose_stress_is_corrected_upwards_keeps_the_lives_in_use(staircase):
    record = to_the_end(staircase)
    corrected = then(record, correct(record, 1, {"diameter": "10", "why": "mistyped"}))
    assert analyse_strength(series_of(corrected)).trials.lives.broken == 6


def test_an_export_from_the_middle_of_the_phase_goes_on_where_it_was(tmp_path, staircase):
    campaign = stored(tmp_path / "c.db", after_a_test(after_a_test(staircase)), scatter="lives")
    labstair("export", campaign, "-o", tmp_path / "t.csv")
    labstair("import", tmp_path / "t.csv", tmp_path / "d.db")
    assert [each.mounting.name for each in read_record(tmp_path / "d.db").runouts_to_break] == [
        "S05",
        "S06",
        "S09",
        "S11",
    ]


def test_the_levels_keep_below_the_tensile_strength_or_are_left_to_the_operator():
    low = to_the_end(with_results(blank_record(scatter="lives", tensile_strength=540), STAIRCASE))
    assert 390 < max(level for __, level in broken(low)) < 0.75 * 540
    lower = next_level(with_results(blank_record(scatter="lives", tensile_strength=440), STAIRCASE))
    assert (lower.stress, "no room" in said(lower.reason)) == (None, True)


def test_a_finished_campaign_can_choose_lives_and_give_them_up_again():
    record = with_results(blank_record(), STAIRCASE)
    assert "Breaking the 6 run-outs" in result_text(analyse_strength(series_of(record)))
    change = amend(record, Change(values={"scatter": "lives"}, reason="closer"))
    assert "6 run-outs are then to be broken" in " ".join(map(said, change.effects))
    record = after_a_test(then(record, change.events))
    assert then(record, amend(record, Change(values={"break_runouts": "no"}, reason="lost")).events).complete


@pytest.mark.parametrize(
    ("values", "breaks", "warned"),
    [
        ({}, True, False),
        ({"phases": "both"}, False, False),
        ({"rule": "iacs"}, False, True),
        ({"break_runouts": "no"}, False, True),
        ({"tensile_strength": 440}, True, True),
    ],
)
def test_a_plan_says_where_its_lives_are_to_come_from(values, breaks, warned):
    plan, notices = make_plan(plan_values(scatter="lives", **values), blank_record().profile)
    assert (plan.breaks_runouts(plan.target), Code.NO_LIVES in [each.code for each in notices]) == (breaks, warned)


def test_lives_that_come_first_guide_the_adaptive_rule():
    def levels(scatter):
        record = blank_record(rule="adaptive", scatter=scatter, life_levels="340, 440", life_specimens=4, step=5)
        for __ in range(8):
            record = after_a_test(record)
        return [each.level for each in with_results(record, "OXOO").specimens[8:]]

    assert levels("lives") != levels("0.5-2")


def test_an_export_gives_the_same_result_and_can_be_imported(tmp_path, staircase):
    record = to_the_end(then(staircase, actions.target(staircase, {"require": "230", "why": "the order"})))
    campaign, table, again = stored(tmp_path / "c.db", record, scatter="lives"), tmp_path / "t.csv", tmp_path / "d.db"
    assert labstair("export", campaign, "-o", table).exit_code == labstair("import", table, again).exit_code == 0
    found = [json.loads(labstair("analyze", each, "--json").stdout) for each in (campaign, table, again)]
    own, *others = ([each[key] for key in ("specimens", "bounds", "requirement")] for each in found)
    assert others == [own, own]
    assert own[2]["verdict"] == "met"


def test_a_machine_runs_the_phase_on_the_same_pieces(tmp_path):
    with Bench(tmp_path / "c.db", speed=1e6, scatter="lives", specimens=4) as bench:
        while not bench.record.complete:
            bench.run_specimen()
        assert bench.results == bench.truth
        assert len(broken(bench.record)) == sum(not each.failed for each in bench.record.valid_in("strength")) > 0
