import json
import shlex

import pytest
from hypothesis import given, settings, strategies as st

from labstair import present
from labstair.plan import Target
from labstair.present import strength_document
from labstair.store import read_record
from tests import published
from tests.support import SHARED, drawn, labstair, needs_shared, new_campaign, series, strength_of, table_of

SMALL_STUDY = ("plan", "--mean", 300, "--std", 20, "--specimens", "8,15", "--steps", 20, "--campaigns", 400)


def as_json(*arguments):
    result = labstair(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def analysed(tmp_path, data, *options):
    (tmp_path / "t.csv").write_text(table_of(data))
    return as_json("analyze", tmp_path / "t.csv", *options)


def test_the_promised_json(tmp_path):
    result = analysed(tmp_path, published.ISO_12107)
    assert (result["mle"]["mean"], result["mle"]["std"]) == pytest.approx((511.23, 18.33), abs=0.01)
    assert result["bounds"]["calibrated"] < result["bounds"]["iso12107"] == pytest.approx(456.4, abs=0.05)
    assert result["calibrated"]["rule"] == "staircase"
    assert 0.5 < result["forecast"]["failure_chance"] < 0.8
    assert (result["forecast"]["gap"] < 10, result["forecast"]["more_specimens"]) == (True, 0)
    assert analysed(tmp_path, published.ISO_12107, "--confidence", 0.9)["bounds"]["iso12107"] > 460


def test_an_ambiguous_table_can_be_settled(tmp_path):
    (tmp_path / "t.csv").write_text("stress,flag\n300,1\n280,0\n300,1\n")
    for meaning, failures in (("failure", 2), ("runout", 1)):
        options = ("--columns", "outcome=B", "--one-means", meaning)
        assert as_json("analyze", tmp_path / "t.csv", *options)["failures"] == failures


def test_uneven_levels_get_a_bound_only_once_the_scatter_is_guessed(tmp_path):
    result = analysed(tmp_path, published.NEYER)
    assert result["bounds"] == dict.fromkeys(("iso12107", "iacs_m53", "calibrated"))
    assert any("(--step" in line for line in result["warnings"])
    result = analysed(tmp_path, published.NEYER, "--step", 1)
    assert 0 < result["bounds"]["calibrated"] == result["design"]["stress"] < result["mle"]["stress"]
    assert analysed(tmp_path, published.NEYER, "--scatter", "10-25%")["bounds"]["calibrated"] > 2


@needs_shared
@pytest.mark.parametrize(
    ("name", "figure", "answer"),
    [
        ("rise_fatlimnytt.txt", lambda mle: (mle["mean"], mle["std"]), (1.6826, 0.1303)),
        ("pylife_fatigue-data-fractures.csv", lambda mle: (2.718281828 ** mle["lognormal"]["location"],), (294.635,)),
    ],
)
def test_the_fits_of_other_people_s_files(name, figure, answer):
    assert figure(as_json("analyze", SHARED / "field-files" / name)["mle"]) == pytest.approx(answer, rel=5e-4)


@pytest.mark.parametrize("rule", ["iacs", "adaptive"])
def test_a_campaign_of_every_phase_runs_and_its_export_gives_the_same_answers(tmp_path, rule):
    plan = {"rule": rule, "specimens": 9, "life_levels": "400", "life_specimens": 1, "verify": 1}
    path = new_campaign(tmp_path / "c.db", **plan)
    assert labstair("run", path, "--headless", "--auto-mount").exit_code == 0
    assert labstair("export", path, "-o", tmp_path / "c.csv").exit_code == 0
    live, exported = (as_json("analyze", each) for each in (path, tmp_path / "c.csv"))
    assert (live["calibrated"]["rule"], live["verification"]["specimens"]) == (rule, 1)
    assert all(live[key] == exported[key] for key in ("bounds", "calibrated", "dixon_mood", "verification"))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.sampled_from([1e-9, 1, 280, 300, 300.001, 320, 1e5, 1e14]), st.sampled_from("XO")), max_size=7
    ),
    st.sampled_from([None, 20, 1e-6, 1e6, "x2"]),
)
def test_any_table_gives_finite_figures_or_reasons(tests, step):
    analysis = strength_of(series(" ".join(f"{stress}{mark}" for stress, mark in tests)), step=step)
    result = json.loads(present.json_text(present.as_json(analysis)))
    assert drawn(strength_document(analysis))
    assert all(bound is None or bound > 0 for bound in result["bounds"].values())
    assert result["bounds"]["calibrated"] or any("bound" in line for line in result["warnings"])
    assert result["mle"]["mean"] is not None or any("no maximum" in line for line in result["warnings"])


def test_the_planner_recommends_the_quickest_plan_that_is_precise_enough():
    result = as_json(*SMALL_STUDY, "--precision", 15)
    plans = {(each["rule"], each["specimens"]): each for each in result["plans"]}
    assert len(plans) == 6
    assert result["recommended"] == min((p for p in plans.values() if p["gap"] <= 15), key=lambda p: p["days"])
    assert plans["adaptive", 15]["error"] < plans["staircase", 15]["error"] < plans["staircase", 8]["error"]
    assert plans["staircase", 15]["iso_coverage"] < 0.95 < plans["staircase", 15]["coverage"]
    assert 0.3 < plans["staircase", 15]["invalid"] < plans["staircase", 8]["invalid"]
    # About half run out, at 1e7 cycles and 50 Hz, and the rest take 30 % of that.
    assert plans["staircase", 15]["days"] == pytest.approx(7.5 * 1.3 * 1e7 / 50 / 86_400, rel=0.03)


@pytest.mark.parametrize("rule", ["staircase", "iacs", "adaptive"])
def test_the_planner_s_command_makes_the_plan_that_it_recommends(tmp_path, rule):
    study = ("plan", "--mean", 310, "--std", 20, "--specimens", "5,9", "--steps", 25, "--campaigns", 200)
    study += ("--rules", rule, "--precision", 1, "--reliability", "95%", "--confidence", 0.8)
    printed, best = " ".join(labstair(*study).stdout.split()), as_json(*study)["recommended"]
    assert "None of these plans reaches" in printed
    labstair(
        "new",
        tmp_path / "c.db",
        "--example",
        "s34mnv",
        *shlex.split(printed.partition("FILE --form ")[2].replace('"', "'")),
    )
    plan = read_record(tmp_path / "c.db").plan
    made = {"rule": plan.rule.name, "start": plan.start, "step": plan.step_size, "specimens": plan.specimens}
    assert made == {key: best[key] for key in made}
    assert made == {"rule": rule, "start": 260 if rule == "iacs" else 310, "step": 25, "specimens": 9}
    assert plan.target == Target(reliability=0.95, confidence=0.8, scatter=(0.4, 1.6), precision=1)


@pytest.mark.parametrize(
    "options",
    ["", "--mean 300 --std 200", "--mean 300 --steps 0.1", "--mean 300 --rules x", "--mean 300 --specimens 999"],
)
def test_the_planner_names_the_option_at_fault(options):
    result = labstair("plan", *options.split())
    assert result.exit_code
    assert f"{(options or '--mean 0').split()[-2]}:" in result.stderr


def test_a_curve_too_wide_for_any_number_is_drawn_as_far_as_it_goes():
    assert drawn(strength_document(strength_of(series("1e-9X 1e-9X 1e-9O 1O"), step="x2")))
