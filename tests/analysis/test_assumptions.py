"""The assured strength follows from the assumption that is stated, and says what speaks against it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import nct

import labstair
from labstair.analysis import Observation, SeriesData, series_of
from labstair.analysis.strength import analyse_strength, borrowed, guide
from labstair.base import Code
from labstair.campaign import Change, actions, amend, close
from labstair.plan import make_plan
from labstair.present import advice_lines, as_json, overview, result_line, urgent_line
from labstair.stats.strength import LifeScatter
from labstair.stats.strength._lives import _RATIOS, _likelihood
from tests import assumptions, published
from tests.published_lives import WOEHLER, series_with
from tests.support import blank_record, plan_values, result_text, said, series, strength_of, then, with_results

NARROW = "400O 420X 400O 420X 400O 420X 400X 380O 400O 420X 400X 380O 400O 420O"
WIDE = "300X 280X 260X 240O 260X 240O 260X 240O 260O 280O 300O 320X"
MIXED = series_with(WOEHLER[0], WOEHLER[1], np.array(WOEHLER[1]) < 1e7)


def codes(analysis):
    return [each.code for each in analysis.notices]


def with_lives(text, spread):
    """A staircase after eight lives, whose logarithms scatter by about that much."""
    shifts = spread * np.array([-1.4, 0.4, -0.4, 1.4, 1.0, -1.0, 0.1, -0.1])
    levels = np.array([450, 580] * 4)
    cycles = 1e6 * (300 / levels) ** 8 * np.exp(shifts)
    first = [Observation(float(level), True, life) for level, life in zip(levels, cycles, strict=True)]
    return SeriesData(observations=(*first, *series(text).observations))


def test_a_survivor_gives_a_higher_figure_than_a_failure():
    survives, fails = (strength_of(series(f"{NARROW} 440{last}")).assured for last in "OX")
    assert 335 < fails < survives < 350
    assert assumptions.worst_falls(1, 12).max() < 0.5


def test_a_wide_staircase_gets_the_figure_of_the_stated_range_and_a_labelled_one_for_a_wider():
    found = strength_of(series(WIDE))
    assert (found.bound.outside, found.bound.wider.scatter.typed) == ("above", "0.5-4")
    assert found.assured > 175 > found.borne_out == strength_of(series(WIDE), scatter="0.5-4").assured
    text = result_text(found)
    assert "The measured standard deviation, 21 % of the mean, is above the assumed range" in text
    assert (
        f"For a wider range, {found.borne_out:.1f} is assured. It assumes a standard deviation of at most 30 %" in text
    )
    assert (as_json(found)["hueck"]["valid"], Code.HUECK_NOT_VALID in codes(found)) == (False, True)


def test_hueck_is_not_valid_where_his_formula_explodes():
    exploded = strength_of(series("300O 320O 340X 320X 300O 320X 300X 280O 300O 320X 300X 280X"), evaluation="hueck")
    assert (exploded.design.valid, "more than these levels can show" in said(exploded.design.reason)) == (False, True)
    assert strength_of(series(published.ISO_12107), evaluation="hueck").design.valid


def test_an_assured_strength_above_the_design_strength_says_why_wherever_both_stand():
    found = strength_of(series(published.ISO_12107), evaluation="iso12107", scatter="0.5-1")
    assert found.assured > found.design.stress
    assert Code.ABOVE_DESIGN_STRENGTH in codes(found)
    assert "above the design strength, because" in result_text(found)
    assert "higher, because" in said(result_line(found))
    assert "the higher" in said(overview(found)[-1].text)


def test_the_working_is_in_the_planned_levels():
    planned = series(published.S34MNV).observations
    applied = tuple(replace(each, level=each.stress, stress=each.stress - 1.234) for each in planned)
    text = result_text(strength_of(SeriesData(observations=applied), step=20))
    assert "323 1 0 2" in text
    assert "mean = 283 + 20 x (1/6 + 1/2) - 1.2 = 295.1" in text


def test_the_likelihood_of_the_lives_is_the_noncentral_t():
    lives = LifeScatter(8, 0, 8.0, 0.4, 6, 0.37)
    near = (_RATIOS > 0.02) & (_RATIOS < 1)
    exact, found = nct.pdf(0.37 / 0.05, 6, 0.37 / _RATIOS[near]), _likelihood(lives)[near]
    assert found / found.max() == pytest.approx(exact / exact.max(), abs=0.005)


def test_lives_give_a_close_bound_that_holds():
    margins = assumptions.margins_with_lives("adaptive", 16, 0, 1, 150)
    assert np.mean(margins >= 0) > 0.92
    assert np.median(margins) < 1.15


def test_a_mixed_table_is_offered_its_lives_and_then_needs_no_step():
    assert "Take it from the 14 finite lives. (--scatter lives)" in result_text(strength_of(MIXED))
    found = strength_of(MIXED, scatter="Lives")
    assert 275 < found.assured < 300
    assert found.trials.lives.variation == pytest.approx(np.log(10) * 0.30365 / 9.8804, rel=1e-3)
    assert "It assumes that the strength scatters as the 14 finite lives do" in result_text(found)


def test_lives_are_offered_beside_a_range_and_warned_of_if_they_scatter_more():
    narrow, wide = (strength_of(with_lives(published.S34MNV, spread)) for spread in (0.25, 2.2))
    assert narrow.gains.with_lives == strength_of(narrow.series, scatter="lives").assured > narrow.assured
    assert "from the 8 finite lives would raise it" in result_text(narrow)
    assert [Code.LIVES_SCATTER_MORE in codes(each) for each in (narrow, wide)] == [False, True]


def test_outcomes_that_contradict_the_lives_are_named_and_get_a_wider_figure():
    found = strength_of(with_lives(WIDE, 0.08), scatter="lives")
    assert "The outcomes contradict the lives" in result_text(found)
    assert "NOT ASSURED" in result_text(found)
    assert (found.borne_out or 0) < found.assured
    assert strength_of(found.series, scatter="10-30%").gains.with_lives is None  # and so they are not offered


@pytest.mark.parametrize("spread", [0, 1e-4, 30])
def test_lives_that_cannot_give_a_scatter_never_fall_back_in_silence(spread):
    found = strength_of(with_lives(published.S34MNV, spread), scatter="lives")
    assert "at most 13 %" not in result_text(found)
    assert bool(found.assured) == (spread == 1e-4)


def test_a_step_that_is_far_too_fine_does_not_limit_the_lives():
    fine, usual = (strength_of(MIXED, scatter="lives", step=step).assured for step in (0.5, 20))
    assert fine == pytest.approx(usual, rel=0.01)


def test_lives_combine_with_earlier_series():
    data, like = (
        with_lives(published.S34MNV, 0.35),
        borrowed([series(published.ISO_12107, name=str(n)) for n in range(5)], False),
    )
    both = strength_of(data, like, scatter="lives")
    assert both.assured > strength_of(data, like).assured
    assert "the 8 finite lives and the earlier series" in result_text(both)
    assert Code.NO_LIVES in codes(strength_of(series(published.S34MNV), like, scatter="lives"))


def test_the_functions_that_are_given_no_lives_refuse_the_word():
    with pytest.raises(labstair.LabstairError, match="given no lives"):
        labstair.estimate([300, 320], [False, True], start=300, step=20, scatter="lives")


@pytest.mark.parametrize(
    ("values", "doubted"), [({"scatter": "3-4.5%"}, True), ({"scatter": "5%"}, False), ({"step": 5}, True), ({}, False)]
)
def test_a_top_under_five_per_cent_is_questioned_in_the_plan_and_in_the_result(values, doubted):
    __, notices = make_plan(plan_values(**values), blank_record().profile)
    found = analyse_strength(series_of(with_results(blank_record(**values), "OXOXOOXXOXOX")))
    assert [Code.NARROW_RANGE in each for each in ([each.code for each in notices], codes(found))] == [doubted] * 2


@pytest.mark.parametrize(
    ("second", "mixed"), [("inclusion", True), ("Surface, at the shoulder", False), ("a pore", True)]
)
def test_mixed_fracture_origins_are_warned_of(second, mixed):
    record = with_results(blank_record(), "OXOXOOXXOXOX")
    for number, origin in ((2, "surface"), (4, second)):
        record = then(record, actions.observe(record, number, {"origin": origin}))
    assert (Code.MIXED_ORIGINS in codes(analyse_strength(series_of(record)))) == mixed


def test_earlier_series_of_another_loading_are_named_and_so_is_a_bound_that_they_lower():
    own = series(published.S34MNV, loading="axial", stress_ratio=-1)
    others = [
        replace(own, name="same", mean_stress=0, stress_ratio=None),
        series(WIDE, name="bent", loading="torsion", stress_ratio=0.1),
    ]
    found = strength_of(own, borrowed(others, False))
    unlike = [each.text for each in found.notices if each.code is Code.UNLIKE_CONDITIONS]
    assert len(unlike) == 1
    assert "bent was loaded otherwise than this series: torsion / axial; R = 0.1 / R = -1" in unlike[0]
    assert Code.EARLIER_SERIES_WIDEN in codes(found)


def test_one_failure_gives_a_figure_and_the_last_specimens_are_sent_higher():
    record = with_results(blank_record(rule="adaptive"), "OXOOOOOO")
    found = analyse_strength(series_of(record))
    assert found.design.stress == found.assured > 0
    (advice,) = map(said, advice_lines(found))
    assert float(advice.split("Test the next one at ")[1].split()[0]) > found.measured.mean + 15
    assert "Press 5" in said(urgent_line(guide(record, found)))
    assert not advice_lines(analyse_strength(series_of(with_results(blank_record(rule="adaptive"), "OXOOOO"))))


def test_a_staircase_that_will_hardly_become_valid_says_what_to_test_and_that_can_be_done():
    record = with_results(blank_record(), "OXOXOXOXO")
    notice = analyse_strength(series_of(record)).last_specimens
    assert "the 3 specimens left" in notice.text
    assert 'step="10" specimens=' in notice.text
    more = notice.text.split('specimens="')[1].split('"')[0]
    changed = then(record, amend(record, Change(values={"step": 10, "specimens": more}, reason="advice")).events)
    assert analyse_strength(series_of(with_results(changed, "OOXXXOOXOXX"))).design.valid
    assert not analyse_strength(series_of(with_results(blank_record(), "OOXXXOOXO"))).last_specimens


@pytest.mark.parametrize(("required", "verdict"), [(200, "met"), (270, "not shown"), (330, "not met")])
def test_a_requirement_gets_one_of_three_verdicts_and_its_rule(required, verdict):
    found = strength_of(series(published.S34MNV), require=required)
    assert {"stress": required, "verdict": verdict}.items() <= as_json(found)["requirement"].items()
    assert f"{verdict.upper()}: {required} for 90 % reliability It is met if the lower limit" in result_text(found)
    assert found.requirement.lower == found.assured


def test_a_requirement_is_judged_by_the_wider_range_where_the_results_point_beyond_the_stated():
    found = strength_of(series(WIDE), require=150)
    assert (found.assured > 150, found.requirement.verdict) == (True, "not shown")


def test_specimens_that_all_fail_far_below_it_do_not_meet_it():
    assert strength_of(series("300X 280X 260X 240X"), step=20, require=330).requirement.verdict == "not met"


def test_an_early_verdict_takes_the_stricter_limit_even_after_the_campaign_is_closed_or_shortened():
    running = with_results(blank_record(specimens=30, require=170), "OXOXOOXXOXOX")
    found = analyse_strength(series_of(running))
    assert found.requirement.verdict == "met"
    assert found.requirement.lower < found.assured - 10
    assert "could stop now" in said(advice_lines(found)[0])
    closed = then(running, close(running, {"why": "enough"}, {}))
    shortened = then(running, amend(running, Change(values={"specimens": 12}, reason="enough")).events)
    for each in (closed, shortened):
        assert analyse_strength(series_of(each)).requirement == found.requirement
    undecided = strength_of(series_of(running), require=found.assured)
    assert (undecided.requirement.verdict, 0 < undecided.forecast.to_meet <= 18) == ("not shown", True)


def test_a_requirement_that_is_met_after_an_extension_says_so():
    record = with_results(blank_record(specimens=10, require=200), "OXOXOOXXOX")
    record = with_results(then(record, actions.extend(record, {"more": "2", "why": "not shown"})), "OX")
    assert Code.VERDICT_AFTER_CHANGE in codes(analyse_strength(series_of(record)))
    assert strength_of(series_of(record), require="none").requirement is None


def test_a_material_at_the_requirement_is_seldom_met_or_refused():
    early, met, refused = assumptions.verdicts_at_the_requirement("staircase", 12, 2, 2000)
    assert 0 < early < met < 0.055
    assert assumptions.verdicts_at_the_requirement("staircase", 12, 0.5, 1000)[2] < 0.05 > refused
