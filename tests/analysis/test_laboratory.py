"""The result under a laboratory's ordinary events, and with earlier series."""

import json
import re

import numpy as np
import pytest
from hypothesis import given, strategies as st

import labstair as python
from labstair.analysis import series_of
from labstair.campaign import actions, correct, next_level
from labstair.present import effect_lines, strength_document
from tests import published
from tests.support import (
    ROTATING,
    blank_record,
    labstair,
    new_campaign,
    result_text,
    said,
    series,
    stored,
    strength_of,
    table_of,
    then,
    with_results,
)

OUTCOMES = "OXOXOOXXOXOX"


def staircase(random, sigma, start=300.0, step=20.0, n=15):
    """Its tests, and its true design strength. Sigma is in steps at 300."""
    mean, stress, failed = start + step * random.uniform(-2, 2), [start], []
    for strength in random.normal(mean, sigma * step, n):
        failed.append(bool(strength <= stress[-1]))
        stress.append(stress[-1] + (-step if failed[-1] else step))
    return (stress[:-1], failed), mean - 1.2816 * sigma * step


def text_of(tests):
    return " ".join(f"{stress}{'OX'[failed]}" for stress, failed in zip(*tests, strict=True))


def test_the_published_staircase_leads_with_what_was_measured():
    text = result_text(strength_of(series(published.S34MNV, unit="MPa")))
    in_order = [
        "296.3 MPa (95 % interval 267 to 325",
        "10.6 MPa",
        "282.7 MPa by Dixon-Mood",
        "NOT VALID",
        "227.3 MPa: at least",
    ]
    in_order += ["at most 13 % of the mean", "Earlier series would", "12 more specimens", "are left out"]
    assert re.search(".*".join(map(re.escape, in_order)), text)
    assert not re.search(r"\bUse\b|missing|% survive", text)


def test_there_is_no_design_figure_before_the_data_can_carry_one():
    analysis = strength_of(series("283O 303X 283O", unit="MPa"))
    assert (analysis.measured.mean, analysis.design.stress, analysis.assured) == (293, None, None)
    assert "279.4" not in result_text(analysis)


def test_the_gravest_warning_leads_and_the_rest_are_notes():
    record = with_results(blank_record(verify=1), "O-XOXOOXXOXOX")
    record = with_results(then(record, correct(record, 3, {"diameter": "12.2", "why": "typo"})), "X")
    shown = strength_document(strength_of(series_of(record)))
    assert [each.code for each in shown.blocks("warnings")[0].items] == [
        "verification_failed",
        "few_specimens",
    ]
    assert "off_level" in [each.code for each in shown.blocks("notes")[0].items]


@pytest.mark.parametrize(
    "rows",
    [
        "400,failure,1e4\n400,failure,2e4\n350,failure,9e4\n350,failure,7e4\n300,failure,8e5\n300,runout,1e7\n",
        "176,failure,1461\n131,failure,26388\n85,failure,171153\n46,failure,4999041\n20,runout,1e7\n",
    ],
)
def test_a_table_of_finite_lives_leads_with_its_curve(tmp_path, rows):
    (tmp_path / "t.csv").write_text("stress,outcome,cycles\n" + rows)
    text = labstair("analyze", tmp_path / "t.csv").stdout
    assert re.search(r"Result\s+.*\s+(log N =|Slope k)", text)
    assert "ssured" not in text
    assert python.analyze(tmp_path / "t.csv").lower_bound is None


@given(st.integers(0, 10**6), st.sampled_from([None, 300]), st.randoms(use_true_random=False))
def test_the_same_levels_and_outcomes_give_the_same_bound_in_any_order(seed, start, shuffler):
    words = text_of(staircase(np.random.default_rng(seed), 1.5)[0]).split()
    bounds = [
        strength_of(series(" ".join(each), start=start), step=20).bound.stress
        for each in (words, shuffler.sample(words, len(words)))
    ]
    assert bounds[0] == pytest.approx(bounds[1])


@pytest.mark.parametrize("level", ["283", "323", "293"])
def test_one_level_set_by_hand_changes_no_method(level):
    record = with_results(blank_record(), OUTCOMES[:7])
    record = with_results(then(record, actions.override(record, {"level": level, "why": "asked"})), OUTCOMES[7:])
    analysis = strength_of(series_of(record))
    assert analysis.dixon_mood.balanced
    assert (analysis.bound.rule.name, next_level(record).stress % 20) == ("staircase", 3)
    assert 200 < analysis.assured < 255


@pytest.mark.parametrize(
    ("number", "diameter", "counts"), [(2, "12.2", True), (2, "11.8", False), (3, "11.8", True), (3, "12.2", False)]
)
def test_a_specimen_off_its_level_is_named_and_dixon_mood_goes_on(number, diameter, counts):
    record = with_results(blank_record(), OUTCOMES)
    fixed = correct(record, number, {"diameter": diameter, "why": "typo"})
    analysis = strength_of(series_of(then(record, fixed)))
    table = strength_of(series(" ".join(f"{e.stress}{'OX'[e.failed]}" for e in analysis.series.observations)))
    assert analysis.dixon_mood.counted == table.dixon_mood.counted == 11 + counts
    assert analysis.dixon_mood.mean == pytest.approx(296.33, abs=0.01 if counts else 1.5)
    assert analysis.trials.stress[number - 1] not in (283, 303)
    assert f"S0{number} at " in result_text(analysis)
    assert [said(line).split(":")[0] for line in effect_lines(record, fixed)] == ["Now", "Then"]


def test_a_machine_too_coarse_for_the_step_is_warned_of_with_one_that_it_can_give(tmp_path):
    (tmp_path / "rig.toml").write_text(
        'driver = "manual"\nkind = "rotating-bending"\nload = {unit = "kg", resolution = 0.5, set_by = "operator"}'
    )
    plan = ["--example", "s34mnv", *(f"--{k}={v}" for k, v in (ROTATING | {"machine": tmp_path / "rig.toml"}).items())]
    offer = re.search(r"--start \S+ --step [\d.]+\d", labstair("new", tmp_path / "a.db", *plan, "--step", 15).stderr)
    assert "uneven" not in labstair("new", tmp_path / "b.db", *plan, *offer[0].split()).stderr


def test_a_percentage_is_the_same_range_as_its_steps():
    by_percent = strength_of(series(published.S34MNV), scatter="3-5 %")
    by_steps = strength_of(series(published.S34MNV), scatter=(0.445, 0.742))
    assert 262 < by_percent.assured == pytest.approx(by_steps.assured, abs=0.1)
    assert "at most 5 % of the mean" in result_text(by_percent)


@pytest.mark.parametrize(("sigma", "furthest"), [(0.5, 1.35), (1, 1.5), (3, 1.5)])
def test_ten_earlier_series_bring_the_bound_near_and_it_still_holds(sigma, furthest):
    random, margins = np.random.default_rng(11), []
    for _ in range(120):
        *earlier, own = sigma * np.exp(0.15 * random.standard_normal(11))
        like = [
            staircase(random, each, 600 * scale, 20 * scale)[0] for each in earlier for scale in [random.uniform(1, 2)]
        ]
        tests, truth = staircase(random, own, 600)
        bound = python.estimate(*tests, start=600, step=20, like=like).lower_bound
        margins.append((truth - bound) / (20 * own))
    assert np.mean(np.array(margins) > 0) > 0.9
    assert np.median(margins) < furthest


def earlier_files(folder, sigmas):
    random = np.random.default_rng(5)
    for number, sigma in enumerate(sigmas):
        (folder / f"{number}.csv").write_text(table_of(text_of(staircase(random, sigma, 600, n=40)[0])))
    return [str(folder / f"{number}.csv") for number in range(len(sigmas))]


def test_series_that_disagree_are_warned_of(tmp_path):
    *like, wide = earlier_files(tmp_path, [0.6, 0.6, 0.6, 0.6, 5])

    def codes(own, like):
        return {each.code for each in python.analyze(own, like=like).notices} & {
            "earlier_series_disagree",
            "std_above_range",
        }

    assert codes(like[0], like[1:]) == set()
    assert codes(wide, like) == {"std_above_range"}
    assert codes(like[0], [*like[1:], wide]) == {"earlier_series_disagree"}


def test_a_campaign_keeps_what_it_borrowed(tmp_path):
    like, plan = earlier_files(tmp_path, [1] * 5), {"machine": "manual-servo"}
    alone = stored(tmp_path / "alone.db", with_results(blank_record(**plan), OUTCOMES), **plan)
    path = stored(tmp_path / "c.db", with_results(blank_record(**plan), OUTCOMES), like=like, **plan)
    wanted = json.loads(labstair("analyze", alone, "--json", *(f"--like={each}" for each in like)).stdout)
    for each in tmp_path.glob("*.csv"):
        each.unlink()
    assert python.analyze(path).lower_bound == wanted["bounds"]["calibrated"] > 260
    labstair("report", path, "-o", tmp_path / "r.html")
    assert "4.csv" in (tmp_path / "r.html").read_text("utf-8")


def test_the_adaptive_rule_and_the_planner_use_earlier_series(tmp_path):
    like = earlier_files(tmp_path, [3] * 5)
    tests, guesses = ([600, 640], [False, True]), {"method": "adaptive", "start": 600, "step": 20}
    pairs = [(each.stress, each.failed) for each in map(python.read, like)]
    assert python.suggest(*tests, **guesses, like=pairs) < python.suggest(*tests, **guesses) - 10
    study = ("plan", "--mean", 600, "--specimens", 15, "--rules", "staircase", "--campaigns", 300, "--json")
    found = json.loads(labstair(*study, *(f"--like={each}" for each in like)).stdout)
    assert 35 < found["plans"][1]["step"] < 90
    assert found["plans"][1]["coverage"] > 0.92


def test_what_cannot_inform_a_series_is_refused(tmp_path):
    real, other = earlier_files(tmp_path, [1, 1])
    simulated = stored(tmp_path / "s.db", with_results(blank_record(), OUTCOMES))
    for like, words in (
        ([simulated], "SIMULATED"),
        ([real], "count twice"),
        ([other, other], "twice"),
        (["x"], "Cannot"),
    ):
        assert words in labstair("analyze", real, *(f"--like={each}" for each in like)).stderr
    with pytest.raises(python.LabstairError, match="SIMULATED"):
        new_campaign(tmp_path / "c.db", machine="manual-servo", like=[simulated])
    assert labstair("analyze", simulated, "--like", real).exit_code == 0
