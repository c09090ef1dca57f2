import pytest
from hypothesis import given, strategies as st
from msgspec.structs import replace

from labstair import LabstairError
from labstair.plan import Fixture, Section
from tests.support import ROTATING, blank_record, said

EIGHT = Section(diameter=8)


def fixture(**changes):
    return blank_record(**changes).fixture


def test_axial_force_and_its_mean():
    load = fixture(stress_ratio=0.1, start=200).load_for(200, Section(diameter=10))
    assert (load.setting, load.mean_setting) == (15.708, 19.199)


def test_100_newtons_on_a_cantilever():
    bending = fixture(loading="cantilever", arm=100.5, diameter=8)
    assert round(bending.load_at(0.1, EIGHT).stress, 1) == 199.9


def test_four_point_takes_twice_the_force_and_says_so():
    cantilever, four_point = (fixture(loading=name, arm=50) for name in ("cantilever", "four-point"))
    assert four_point.load_at(2, EIGHT).stress == cantilever.load_at(1, EIGHT).stress
    assert "both loading points" in said(four_point.instruction(four_point.load_at(2, EIGHT)))


def test_flat_sections():
    flat = Section(width=10, thickness=3)
    assert fixture().load_for(100, flat).setting == 3
    assert fixture(loading="cantilever", arm=50).load_for(100, flat).amplitude == pytest.approx(30)


def test_the_mass_is_less_the_hanger_and_through_the_lever():
    rig = fixture(**ROTATING)
    assert rig.load_for(283, EIGHT).setting == 14.01  # 142.25 N is 14.506 kg, and the hanger is 0.5 kg
    levered = Fixture(rig.plan, replace(rig.profile, load=replace(rig.profile.load, lever=5.0)))
    assert levered.load_for(283, EIGHT).setting == 2.4


def test_a_moment_needs_no_arm():
    rig = fixture(machine="manual-moment", loading="four-point", diameter=8)
    assert rig.load_for(283, EIGHT).setting == 14.23


def test_the_stress_comes_from_the_load_that_can_be_set():
    assert fixture(**ROTATING).load_for(283, EIGHT).stress == 283.09


@pytest.mark.parametrize(
    ("changes", "stress", "words"),
    [
        ({"tensile_strength": None}, 900, "over the 100 kN limit"),
        ({"stress_ratio": 0.1, "tensile_strength": None}, 400, "over the 100 kN limit"),
        ({}, 710, "tensile strength"),
        (ROTATING, 5, "bare hanger"),
    ],
)
def test_a_load_past_a_limit_is_refused_not_clipped(changes, stress, words):
    rig = fixture(**changes)
    with pytest.raises(LabstairError, match=words):
        rig.check(rig.load_for(stress, rig.plan.section), "level")


@given(st.floats(50, 600), st.floats(3, 15), st.sampled_from([{}, ROTATING, ROTATING | {"loading": "four-point"}]))
def test_no_other_setting_comes_nearer_the_level(stress, diameter, changes):
    rig, section = fixture(**changes), Section(diameter=diameter)
    load = rig.load_for(stress, section)
    for side in (-1, 1):
        other = rig.load_at(load.setting + side * rig.profile.load.resolution, section)
        assert abs(load.stress - stress) <= abs(other.stress - stress) + 0.011
