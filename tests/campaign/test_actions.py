import pytest
from hypothesis import given, strategies as st

from labstair import LabstairError
from labstair.analysis import series_of
from labstair.campaign import actions, correct, next_level
from tests.support import ROTATING, blank_record, said, then, with_results


def levels(record):
    return [specimen.level for specimen in record.specimens]


def overridden(record, level):
    return then(record, actions.override(record, {"level": level, "why": "far off"}))


def corrected(record, number, **values):
    return then(record, correct(record, number, values | {"why": "slip"}))


def test_an_invalid_specimen_is_repeated_kept_and_not_counted():
    record = with_results(blank_record(specimens=3), "O-")
    assert "S02 was invalid" in said(next_level(record).reason)
    record = with_results(record, "X")
    assert levels(record) == [283, 303, 303]
    assert (len(series_of(record).observations), series_of(record).invalid) == (2, 1)
    assert not record.complete


def test_an_override_outlives_an_invalid_specimen_and_the_staircase_goes_on_from_it():
    record = with_results(overridden(with_results(blank_record(), "O"), "343"), "-XO")
    assert levels(record) == [283, 343, 343, 323]


def test_an_override_can_be_taken_back():
    record = with_results(overridden(with_results(blank_record(), "O"), "343"), "-")
    assert next_level(overridden(record, "")).stress == 303


def test_a_corrected_outcome_moves_the_next_level_and_keeps_the_old_one_in_the_trail():
    record = corrected(with_results(blank_record(), "X-"), 1, outcome="runout", cycles="")
    assert next_level(record).stress == 303
    assert "failure at 500,000 cycles -> run-out" in str(record.trail[-1].event)


def test_a_corrected_size_changes_the_stress_and_not_the_load():
    record = corrected(with_results(blank_record(), "X"), 1, diameter="11.9")
    assert (record.specimens[0].mounting.setting, record.specimens[0].mounting.stress) == (32.007, 287.78)


def test_a_correction_to_invalid_reopens_a_complete_plan():
    record = with_results(blank_record(specimens=2), "OX")
    assert record.complete
    assert not corrected(record, 2, outcome="invalid", reason="broke in the grip").complete


def test_extending():
    record = with_results(blank_record(specimens=2), "OX")
    with pytest.raises(LabstairError, match="Extend"):
        with_results(record, "O")
    assert with_results(then(record, actions.extend(record, {"more": "1", "why": "D low"})), "O").complete


def test_a_wrong_mass_is_recorded_as_hung_and_the_staircase_follows_it():
    record = blank_record(**ROTATING)
    mounted = actions.mount(record, {"name": "A", "diameter": "8", "setting": "15.01"})
    assert mounted.mounting.stress == 302.6
    assert "not the level" in said(actions.doubts(record, mounted)[0])
    record = then(record, mounted)
    assert next_level(then(record, actions.end(record, {"outcome": "runout"}))).stress == 323


def test_a_mistyped_diameter_is_questioned():
    record = blank_record()
    assert "far from" in said(actions.doubts(record, actions.mount(record, {"name": "A", "diameter": "1.2"}))[0])


def test_the_staircase_never_steps_to_zero():
    record = with_results(blank_record(start=40), "XX")
    assert next_level(record).stress is None
    with pytest.raises(LabstairError, match="by hand"):
        with_results(record, "X")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"outcome": ""}, "missing"),
        ({"outcome": "failure"}, "missing"),
        ({"outcome": "failure", "cycles": "0"}, "at least one cycle"),
        ({"outcome": "failure", "cycles": "2e6"}, "survived"),
        ({"outcome": "runout", "cycles": "1e6"}, "needs 2,000,000"),
        ({"outcome": "invalid"}, "Cause: This is missing"),
    ],
)
def test_a_result_that_cannot_be_is_refused(values, words):
    record = blank_record()
    with pytest.raises(LabstairError, match=words):
        actions.end(then(record, actions.mount(record, actions.nominal_values(record))), values)


def test_names_are_unique():
    with pytest.raises(LabstairError, match="already named"):
        actions.mount(with_results(blank_record(), "O"), {"name": "s01", "diameter": "12"})


@given(st.text("XO-", max_size=12), st.sampled_from(["7.3", "x1.05"]))
def test_each_level_is_the_start_moved_by_the_balance_of_outcomes(outcomes, step):
    record = with_results(blank_record(step=step, specimens=20), outcomes)
    balance = outcomes.count("O") - outcomes.count("X")
    assert next_level(record).stress == pytest.approx(record.plan.step.moved(283, balance))
