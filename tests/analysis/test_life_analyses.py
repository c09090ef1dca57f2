"""Awkward lives give a right answer or a plain reason."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from benchmarks import lives_samples as samples
from benchmarks.lives_speed import laminate
from labstair import LabstairError
from labstair.analysis.life import MODELS, analyse_lives, analyse_sn
from labstair.analysis.strength import life_if_it_fails
from labstair.present import as_json, json_text, life_document, sn_document
from labstair.present._sn import sn_chart
from labstair.stats.life import Weibull, b_life_intervals, b_life_limits
from tests.curves import b_limits_held
from tests.published import PROPELLERS
from tests.published_lives import series_with
from tests.support import drawn, lives_of, said, sn_of, warnings_of

CHANCE = np.random.default_rng(5)
AWKWARD = {
    "four points": ([41e3, 52e3, 58e3, 110e3], "XXXX"),
    "heavy ties": ([1e5] * 9 + [2e5] * 8 + [3e5] * 2, "X" * 19),
    "the shortest censored": ([10, *(1e5 + 5e4 * CHANCE.weibull(2, 30))], "O" + "X" * 30),
    "99 % censored": ([3e5, 6e5, 7e5, 9e5] + [1e6] * 396, "XXXX" + "O" * 396),
    "below 1": (1e-3 * (1 + CHANCE.weibull(2, 25)), "X" * 25),
    "many decades": (10 ** CHANCE.uniform(0, 12, 20), "X" * 20),
    "a shape below 1": (1e4 + 1e5 * CHANCE.weibull(0.6, 40), "X" * 40),
}


def of_lives(cycles, marks, **options):
    return lives_of(series_with(None, cycles, [mark == "X" for mark in marks]), **options)


def shown(analysis, word):
    assert drawn(word(analysis))
    return json.loads(json_text(as_json(analysis)))


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_sample_gets_a_true_maximum_or_a_reason(name):
    analysis = of_lives(*AWKWARD[name])
    (level,), result = analysis.levels, shown(analysis, life_document)
    assert {"lognormal", "weibull2"} <= set(level.fits)
    for fit in level.fits.values():
        for key, value in vars(fit.distribution).items():
            for factor in (0.9999, 1.0001):
                nudged = samples.frozen(replace(fit.distribution, **{key: value * factor}))
                assert samples.log_likelihood(nudged, level.lives, level.failed) <= fit.log_likelihood + 1e-9
        assert all((each.lower or 0) < each.life < (each.upper or np.inf) for each in fit.b_lives[1:])
    if "weibull3" not in level.fits:
        assert set(result["levels"][0]["fits"]["weibull3"].values()) == {None}
        assert any("no maximum" in line for line in result["warnings"])


def test_a_shape_below_one_is_left_to_the_correlation_method():
    assert "weibull3" in of_lives(*AWKWARD["a shape below 1"]).levels[0].missing
    fit = of_lives(*AWKWARD["a shape below 1"], method="correlation").levels[0].fits["weibull3"].distribution
    assert (fit.shape, fit.location) == pytest.approx((0.6, 1e4), rel=0.3)


def test_an_early_run_out_does_not_hold_the_location_down():
    assert of_lives(*AWKWARD["the shortest censored"]).levels[0].fits["weibull3"].distribution.location > 8e4


@pytest.mark.parametrize(
    ("cycles", "marks", "reason"),
    [
        ([5e5] + [1e6] * 99, "X" + "O" * 99, "needs 2 failures"),
        ([1e6] * 3, "OOO", "has 0"),
        ([1e5] * 6, "X" * 6, "2 different lives"),
        ([None, None, 2e6], "XXO", "no cycle count: 2 failures"),
        ([], "", "No specimen"),
    ],
)
def test_no_fit_has_its_reason(cycles, marks, reason):
    analysis = of_lives(cycles, marks)
    assert not any(level.fits or level.best for level in analysis.levels)
    assert reason in " ".join(shown(analysis, life_document)["warnings"])


def test_run_outs_lengthen_the_lives():
    dropped, censored = of_lives([1e5, 2e5, 3e5], "XXX"), of_lives([1e5, 2e5, 3e5, 4e5, 4e5], "XXXOO")
    medians = [each.levels[0].fits["lognormal"].b_lives[-1].life for each in (dropped, censored)]
    assert medians[1] > 1.5 * medians[0]


def test_the_lower_limits_of_six_lives_hold():
    held, missing = b_limits_held(Weibull(2.5, 1e5, 0.0), 6, 0.2, 0.9, 20)
    assert held.min() >= 0.85
    assert missing[1] < 0.2


@pytest.mark.parametrize(("family", "within"), [("lognormal", 0.002), ("weibull2", 0.05)])
def test_without_run_outs_a_lower_limit_is_the_exact_one(family, within):
    sample = np.random.default_rng(0).lognormal(12, 0.4, 6), np.ones(6, dtype=bool), family, np.array([0.1, 0.5])
    assert b_life_limits(*sample, 0.95) == pytest.approx(b_life_intervals(*sample, 0.9)[0], rel=within)


def test_the_result_leads_with_the_lower_limit_and_only_that_is_called_cautious():
    cycles = [68e3, 234e3, 396e3, 500e3, 600e3, 709e3]
    usual, lower = (of_lives(cycles, "X" * 6, confidence=each) for each in (0.95, 0.75))
    assert "*20,000" in drawn(life_document(usual)).partition("Warnings")[0]
    limits = [as_json(each)["levels"][0]["cautious"][1]["life"] for each in (usual, lower)]
    assert limits[0] < limits[1] < min(fit.b_lives[1].life for fit in usual.levels[0].fits.values())


def test_a_limit_far_from_the_lives_is_missing_with_its_reason():
    analysis = of_lives([675e3, 751e3, *[1e7] * 8], "XX" + "O" * 8)
    (level,), text = as_json(analysis)["levels"], drawn(life_document(analysis))
    assert (level["fits"]["weibull2"]["b_lives"][0]["lower"], level["cautious"][0]["life"]) == (None, None)
    assert level["cautious"][2]["life"] < 2e7  # two failures in ten hardly show that half outlast the run-outs
    assert not re.search(r"\de[-+]\d", text)
    assert "within a factor of 100" in " ".join(text.split())


def test_too_many_levels_are_refused():
    with pytest.raises(LabstairError, match="limit is 100"):
        lives_of(series_with(np.repeat(np.arange(100, 300), 2), np.arange(1, 401)))


@pytest.mark.parametrize("model", MODELS)
def test_every_model_answers_both_ways_and_marks_extrapolation(model):
    series = series_with(*laminate(12))
    analysis = sn_of(series, model=model, stress=[320, 500], probability=[0.1, 0.5])
    result = shown(analysis, sn_document)
    assert set(result["parameters"]) == set(MODELS[model].keys)
    assert [each["extrapolated"] for each in result["lives"]] == [False, False, True, True]
    b10, median = (each.life for each in analysis.lives_at[:2])
    assert 2e5 < b10 < median < 1.3e6
    (back,) = sn_of(series, model=model, life=[b10], probability=[0.1]).stresses_at
    assert back.stress == pytest.approx(320)
    kinds = {each.kind for each in sn_chart(analysis).traces}
    assert {"failures", "runouts", "line", "dashed"} <= kinds


@pytest.mark.parametrize("model", ["basquin", "semilog", "rfl"])
def test_one_very_low_run_out_changes_next_to_nothing(model):
    stress, life, failed = laminate(12)
    more = np.append(stress, 20), np.append(life, 2e7), np.append(failed, False)
    lives = [
        sn_of(series_with(*each), model=model, stress=[300]).lives_at[1].life for each in ((stress, life, failed), more)
    ]
    assert lives[1] == pytest.approx(lives[0], rel=0.02)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("stress", "cycles"),
    [
        ([300] * 6 + [280] * 3, [1e5, 2e5, 3e5, 4e5, 5e5, 7e5, 1e7, 1e7, 1e7]),
        ([300, 280, 260], [1e7] * 3),
        (np.repeat([200, 300, 400], 4), np.arange(1, 13) * 1e5),
    ],
    ids=["failures at one level", "no failure", "lives that rise with stress"],
)
def test_what_gives_no_curve_says_so(model, stress, cycles):
    result = shown(sn_of(series_with(stress, cycles), model=model), sn_document)
    assert set(result["parameters"].values()) == {None}
    assert any("There is no fit" in line for line in result["warnings"])


def test_a_bare_staircase_is_not_passed_off_as_a_curve():
    stress, cycles = [283, 303, 283, 303, 323, 303, 283, 303], [1e7, 8e5, 1e7, 1e7, 6e5, 5e5, 1e7, 9e5]
    assert any("fatigue limit" in line for line in warnings_of(sn_of(series_with(stress, cycles))))
    assert "three levels" in said(sn_of(series_with(stress, cycles), model="rfl").missing)


@pytest.mark.parametrize(
    "failures", [(5, 4, 3, 1), (6, 4, 2, 0), (6, 6, 3, 0), (6, 6, 0, 0)], ids=["none", "one", "one mixed", "no mixed"]
)
@pytest.mark.parametrize("model", MODELS)
def test_few_all_failure_or_mixed_levels_give_a_falling_curve_or_a_reason(model, failures):
    stress = np.repeat([360, 330, 300, 270], 6)
    life = np.random.default_rng(2).lognormal(np.log(1e5) - 12 * np.log(stress / 360), 0.2)
    broke = np.concatenate([np.arange(6) < each for each in failures])
    analysis = sn_of(series_with(stress, np.where(broke, life, 1e7)), model=model, stress=[360, 330])
    medians = [each.life for each in analysis.lives_at if each.probability == 0.5]
    assert medians[0] < medians[1] if analysis.fitted else said(analysis.missing) in warnings_of(analysis)


def test_a_level_without_cycles_leaves_the_lack_of_fit_test_standing():
    stress, cycles = [400, 400, 350, 320, 300], [1e5, 1.2e5, 4e5, None, 2e6]
    assert sn_of(series_with(stress, cycles, [True] * 5)).lack_of_fit.p_value > 0.05


def test_retested_pieces_are_pointed_out():
    series = series_with(*PROPELLERS["hbsc1"][:2])
    series = replace(series, observations=tuple(replace(each, piece=1) for each in series.observations))
    assert all(any("Used pieces" in line for line in warnings_of(each(series))) for each in (analyse_sn, analyse_lives))


ROWS = st.lists(
    st.tuples(
        st.sampled_from([None, 0.001, 283, 283.1, 303, 400, 900]),
        st.none() | st.sampled_from([1e5, 2e6]) | st.floats(1e-9, 1e14),
        st.sampled_from([True, True, False]),
    ),
    min_size=1,
    max_size=25,
)


@settings(max_examples=40)
@given(rows=ROWS, method=st.sampled_from(["likelihood", "correlation"]))
def test_any_table_can_be_shown_and_every_gap_has_a_warning(rows, method):
    series = series_with(*zip(*rows, strict=True))
    result = shown(lives_of(series, method=method), life_document)
    assert sum(level["failures"] + level["runouts"] for level in result["levels"]) == len(rows)
    for model in MODELS:
        result = shown(sn_of(series, model=model), sn_document)
        assert result["warnings"] or None not in result["parameters"].values()
    expected = life_if_it_fails(series, 300)
    assert expected is None or 0 < expected < np.inf


def test_the_expected_life_follows_the_line_once_there_is_one():
    stress, cycles = [400, 350, 300, 250], [1e5, 3.9e5, 1.7e6, 1e7]
    assert life_if_it_fails(series_with(stress[3:], cycles[3:]), 300) is None
    assert life_if_it_fails(series_with(stress[:2], cycles[:2]), 300) == pytest.approx(np.sqrt(3.9e10))
    assert life_if_it_fails(series_with(stress, cycles), 325) == pytest.approx(8e5, rel=0.03)
    assert life_if_it_fails(series_with(stress, cycles), 1) == 1.7e8
