import math
import statistics

import pytest
from hypothesis import assume, given, strategies as st

from labstair.stats.strength import Step
from tests import published
from tests.support import said, series, strength_of, warnings_of


def walk(outcomes, start, step):
    level, words = start, []
    for failed in outcomes:
        words.append(f"{level}{'X' if failed else 'O'}")
        level = step.moved(level, -1 if failed else 1)
    return " ".join(words)


def test_s34mnv_gives_the_published_answer():
    analysis = strength_of(series(published.S34MNV), reliability=0.97)
    estimate = analysis.dixon_mood
    assert (estimate.f, estimate.a, estimate.b, round(estimate.d, 3)) == (6, 1, 1, 0.139)
    assert (round(estimate.mean, 2), round(estimate.std, 2)) == (296.33, 10.6)
    assert not estimate.from_failures
    assert not estimate.valid
    assert [round(s, 1) for s in analysis.design_strength.values()] == [282.7, 278.9, 276.4, 275.2, 271.7, 263.6]
    assert any("10.6 comes from the step" in warning for warning in warnings_of(analysis))
    assert analysis.next_level.stress == 283


@pytest.mark.parametrize(
    ("data", "count_all", "mean", "std", "digits"),
    [
        (published.ISO_12107, False, 510, 19.45, 2),
        (published.IACS, False, 377.5, 27.09, 2),
        (published.DIXON_MOOD_1948, False, 1.322, 0.170, 3),
        (published.GEAR, True, 40.833, 0.947, 3),
    ],
)
def test_other_published_answers(data, count_all, mean, std, digits):
    estimate = strength_of(series(data), count_all=count_all).dixon_mood
    assert (round(estimate.mean, digits), round(estimate.std, digits)) == (mean, std)
    assert estimate.valid


def test_counting_starts_at_the_first_reversal():
    analysis = strength_of(series(published.GEAR))
    assert analysis.count.lead_in == 2
    assert analysis.dixon_mood == strength_of(series(published.GEAR[8:])).dixon_mood


def test_the_lead_in_may_stride():
    assert strength_of(series("150O 233O " + published.S34MNV)).dixon_mood.mean == pytest.approx(296.333, abs=1e-3)


def test_rows_out_of_order_are_all_counted():
    analysis = strength_of(series(" ".join(sorted(published.GEAR.split()))))
    assert round(analysis.dixon_mood.mean, 3) == 40.833
    assert any("not in staircase order" in warning for warning in warnings_of(analysis))


@pytest.mark.parametrize(
    ("data", "reason", "following"),
    [
        ("", "No specimen", None),
        ("283O", "only one specimen", None),
        ("300X 280X 260X", "All 3 specimens failed", 240),
        ("300O 320O", "All 2 specimens ran out", 340),
        (published.NEYER, "uneven", None),
        ("300O 300X", "only one", None),
        ("100O 101O 104X 200X", "uneven", None),
    ],
)
def test_no_estimate_has_a_plain_reason(data, reason, following):
    analysis = strength_of(series(data))
    assert analysis.dixon_mood is None
    assert reason in said(analysis.missing)
    assert said(analysis.missing) in warnings_of(analysis)
    assert set(analysis.design_strength.values()) == {None}
    assert analysis.next_level.stress == following


def test_a_stated_step_that_the_levels_do_not_keep_is_refused():
    assert "step of 15" in said(strength_of(series(published.S34MNV), step=15).missing)


def test_swapped_outcomes_are_not_called_valid():
    swapped = published.ISO_12107.translate(str.maketrans("XO", "OX"))
    assert not strength_of(series(swapped)).dixon_mood.valid


def test_loads_that_were_always_low_lower_the_result():
    low = " ".join(f"{float(word[:-1]) - 2}{word[-1]}" for word in published.S34MNV.split())
    assert strength_of(series(low, step=Step(20))).dixon_mood.mean == pytest.approx(294.333, abs=1e-3)


def test_scattered_applied_stresses_find_their_levels():
    estimate = strength_of(series("282.9O 303.1X 283.2O 302.8O 323.1X 303X 282.9O")).dixon_mood
    assert [tally.failures + tally.runouts for tally in estimate.tallies] == [3, 3, 1]


def test_ratio_levels_rounded_to_whole_numbers():
    estimate = strength_of(series("200O 216O 233O 252X 233X 216X 200O 216X 200X 185O")).dixon_mood
    assert estimate.step.ratio
    assert estimate.step.size == pytest.approx(1.08, abs=0.002)


@given(st.lists(st.booleans(), min_size=2, max_size=40), st.floats(0.01, 20))
def test_the_estimate_is_the_moments_of_the_rarer_outcome(outcomes, size):
    assume(len(set(outcomes)) == 2)
    data = series(walk(outcomes, 1000, Step(size)))
    estimate = strength_of(data, count_all=True).dixon_mood
    rarer = outcomes.count(True) < outcomes.count(False)
    levels = [each.stress for each in data.observations if each.failed == rarer]
    assert estimate.mean == pytest.approx(statistics.mean(levels) + (-size if rarer else size) / 2)
    assert estimate.d == pytest.approx(statistics.pvariance(levels) / size**2, abs=1e-5)
    assert estimate.balanced


@given(st.lists(st.booleans(), min_size=2, max_size=30))
def test_a_ratio_step_is_a_difference_in_log_stress(outcomes):
    assume(len(set(outcomes)) == 2)
    ratio, difference = Step(1.05, ratio=True), Step(math.log(1.05))
    by_ratio = strength_of(series(walk(outcomes, 300, ratio), step=ratio)).dixon_mood
    in_logs = strength_of(series(walk(outcomes, math.log(300), difference), step=difference)).dixon_mood
    assert math.log(by_ratio.strength(0.99)) == pytest.approx(in_logs.strength(0.99))
