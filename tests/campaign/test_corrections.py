import contextlib

import pytest
from hypothesis import given, strategies as st
from msgspec import structs

from labstair import LabstairError
from labstair.campaign import Imported, Mounting, SpecimenResult, actions, correct, values_of
from tests.support import blank_record, then, with_results


def corrected(record, number, **values):
    """As the dialog does it, which sends every value."""
    return then(record, correct(record, number, values_of(record.specimens[number - 1]) | values | {"why": "typo"}))


def imported(result, stress=284.39285):
    record = blank_record(machine="manual-servo")
    mounting = Mounting("old", record.plan.section, record.fixture.exact_setting(stress, record.plan.section), stress)
    return then(record, Imported(1, 283, mounting, result, "old.csv"))


@pytest.mark.parametrize(
    "result",
    [
        SpecimenResult("runout", None),
        SpecimenResult("failure", None),
        SpecimenResult("runout", 1_990_000),
        SpecimenResult("failure", 2_400_000, "late"),
        SpecimenResult("failure", 0),
        SpecimenResult("invalid", None, "invalid in the table"),
    ],
    ids=str,
)
def test_a_new_name_changes_nothing_else_of_an_imported_specimen(result):
    (before,), (after,) = imported(result).specimens, corrected(imported(result), 1, name="A7").specimens
    assert (after.result, after.mounting) == (result, structs.replace(before.mounting, name="A7"))


def test_no_correction_invents_an_imported_specimen_s_cycles_or_size():
    record = corrected(imported(SpecimenResult("failure", None)), 1, outcome="runout", stress="290.125")
    assert (record.specimens[0].result, record.specimens[0].mounting.stress) == (
        SpecimenResult("runout", None),
        290.125,
    )
    assert "diameter" not in values_of(record.specimens[0])


def test_a_piece_cannot_break_and_then_survive():
    record = with_results(blank_record(rule="iacs"), "OO")
    with pytest.raises(LabstairError, match="broken in test 1 and then have run in test 2"):
        corrected(record, 1, outcome="failure", cycles="1e6")
    record = corrected(corrected(record, 2, outcome="invalid"), 1, outcome="failure", cycles="1e6")
    with pytest.raises(LabstairError, match="broken in test 1"):
        corrected(record, 2, outcome="runout")


def test_nor_can_one_break_that_is_back_in_the_machine():
    record = with_results(blank_record(rule="iacs"), "O")
    with pytest.raises(LabstairError, match="broken in test 1"):
        corrected(then(record, actions.mount(record, actions.nominal_values(record))), 1, outcome="failure", cycles="9")


def test_a_diameter_and_a_name_reach_every_test_of_the_piece_and_a_load_only_one():
    before = with_results(blank_record(rule="iacs"), "OOXO")
    after = corrected(before, 2, diameter="11.9", name="P1", setting="35")
    assert [each.mounting.name for each in after.specimens] == ["P1", "P1", "P1", "S02"]
    assert [each.mounting.stress for each in after.specimens] == [287.78, 314.69, 328.45, 283]
    assert [each.result for each in after.specimens] == [each.result for each in before.specimens]


def test_another_size_at_a_re_test_is_questioned():
    record = with_results(blank_record(rule="iacs"), "O")
    assert "first measured as 12 mm" in str(
        actions.doubts(record, actions.mount(record, {"name": "S01", "diameter": "11.9"}))[-1]
    )


CHANGES = [
    *({"outcome": "failure", "cycles": "1000"}, {"outcome": "runout", "cycles": ""}, {"outcome": "invalid"}),
    *({"diameter": "11.9"}, {"diameter": "12.1"}, {"name": "A"}, {"name": "B"}),
]


@given(st.lists(st.sampled_from("OOX-") | st.tuples(st.integers(0, 99), st.sampled_from(CHANGES)), max_size=14))
def test_whatever_is_corrected_a_piece_stays_one_piece(steps):
    record = with_results(blank_record(rule="iacs"), "OO")
    for step in steps:
        with contextlib.suppress(LabstairError):
            if isinstance(step, str):
                record = with_results(record, step)
            else:
                record = corrected(record, 1 + step[0] % len(record.specimens), **step[1])
    for piece in {each.piece for each in record.specimens}:
        tests = [each for each in record.specimens if each.piece == piece]
        assert len({(each.mounting.name, each.mounting.section) for each in tests}) == 1
        assert not any(each.failed for each in [each for each in tests if each.valid][:-1])
