"""The Woehler curve, design limits, comparisons, and verdicts that must not mislead."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import labstair as python
from labstair import LabstairError, present
from labstair.analysis import CrackOptions, SeriesData
from labstair.analysis.comparison import compare
from labstair.analysis.crack import analyse_cracks, crack_setup
from labstair.analysis.life import MODELS
from labstair.campaign import CrackCurve
from labstair.stats.crack import Geometry
from tests import curves, published
from tests.mixed_tables import TWELVE, Material, slopes
from tests.published import E739, PROPELLERS
from tests.published_lives import WOEHLER, series_with, table_with
from tests.support import ROOT, drawn, labstair, lives_of, needs_shared, said, series, sn_of, table_of


def codes(analysis):
    return {each.code for each in analysis.notices}


def test_the_woehler_curve_is_chosen_and_equals_pylife_s():
    found = sn_of(series_with(*WOEHLER))
    wanted = {"k": 9.8804, "intercept": 30.908, "sigma": 0.30365, "sigma_corrected": 0.31022, "t_n": 6.239}
    wanted |= {"s_d": 333.571, "n_d": 950_207, "t_s": 6.239 ** (1 / 9.8804)}
    assert {key: found.parameters[key] for key in wanted} == pytest.approx(wanted, rel=1e-4)
    assert "model_chosen" in codes(found)
    assert {each.stress for each, in_line, _ in found.uses if in_line} == {375, 400, 450}
    assert sn_of(series_with(*WOEHLER), model="basquin").parameters["slope"] == pytest.approx(-19.0, abs=0.05)


def test_run_outs_that_only_ran_out_of_time_show_no_limit():
    assert {sn_of(series_with(*each[:2])).model for each in PROPELLERS.values()} == {"basquin"}


@pytest.mark.parametrize("material", [Material(2e6), Material(1e7, 10, 0.25, 2e6)])
def test_the_default_slope_is_not_flattened_by_the_staircase(material):
    chosen, straight, with_knee = slopes(material, 13, TWELVE, 25).mean(axis=0)
    assert abs(chosen - 1) < 0.1 < straight - 1
    assert with_knee > 0.8


def test_one_line_is_mostly_kept_where_there_is_no_knee():
    assert slopes(Material(1e7, 8, knee=None), 13, TWELVE, 25)[:, 2].mean() < 0.3


def test_the_boundary_says_which_specimens_give_the_slope():
    found = sn_of(series_with(*WOEHLER), boundary=380)
    assert {each.stress for each, in_line, _ in found.uses if in_line} == {400, 450}
    assert found.parameters["s_d"] == pytest.approx(333.571, rel=1e-4)
    assert "no_effect" in codes(sn_of(series_with(*WOEHLER), boundary=380, model="basquin"))


def test_no_model_is_advised_that_has_no_fit():
    data = series_with([400, 400, 350, 350, 300, 300], [1e5, 1.1e5, 1.2e5, 1.3e5, 3e6, 3.1e6])
    (bends,) = (each for each in sn_of(data).notices if each.code == "poor_fit")
    assert ("rfl" in bends.text) == bool(sn_of(data, model="rfl").fitted)
    two_each = series_with([400, 400, 350, 300, 300], [1e5, 1.1e5, 1.2e5, 3e6, 3.1e6])
    assert not sn_of(two_each, model="rfl").fitted
    assert [each.code for each in sn_of(two_each).notices if "rfl" in each.text or each.code == "poor_fit"] == [
        "poor_fit"
    ]
    assert "rfl" not in str(sn_of(two_each).notices)


def test_a_limit_is_seen_though_the_line_through_two_levels_is_too_flat():
    data = series_with([400, 400, 380, 380, 300, 300, 300, 280], [4e4, 5e4, 1.5e5, 1.8e5, 7e5, 9e5, 1e7, 1e7])
    assert sn_of(data).model == "woehler"


def test_a_fixed_slope_needs_one_level_and_a_probit_without_a_maximum_is_named():
    data = series_with([400, 400, 400, 320, 320, 300], [1e5, 2e5, 4e5, 9e5, 1e7, 1e7])
    assert "--slope" in said(sn_of(data, boundary=350).missing)
    through_all = sn_of(data)
    assert (through_all.model, "few_finite_lives" in codes(through_all)) == ("woehler", True)
    assert through_all.parameters["k"] == pytest.approx(math.log(4.5) / math.log(1.25))
    found = sn_of(data, slope=5)
    assert (found.parameters["s_d"], found.parameters["n_d"]) == pytest.approx((320, 2e5 * 1.25**5))
    assert "no_maximum" in codes(found)
    assert "(fixed)" in drawn(present.sn_document(found))


def test_the_design_limit_and_the_intervals_of_the_worked_example():
    found = sn_of(series_with(*E739), stress=0.01, life=233.2, probability=[0.1, 0.5])
    assert [each.life for each in found.lives_at] == pytest.approx([333.1, 455.1], abs=0.05)
    assert (found.lives_at[0].lower_bound, found.stresses_at[0].lower_bound) == pytest.approx((233.2, 0.01), rel=3e-4)
    assert [*found.intervals["intercept"], *found.intervals["slope"]] == pytest.approx(
        [-0.6435, 0.1540, -1.6055, -1.2974], abs=1e-4
    )


def test_by_simulation_the_slope_is_found_and_the_limits_and_intervals_hold():
    assert np.mean(curves.two_phase_slopes("both", None, 50)) == pytest.approx(10, rel=0.05)
    assert 0.92 < np.mean(curves.limits_held("stress", 300, 1e9, 300)) < 0.99
    assert 0.91 < np.mean(curves.ratios_held(8e5, 200)) < 0.99
    assert np.mean(curves.differences_held(2, 120)[0]) > 0.9


@pytest.mark.parametrize(
    ("name", "ratio", "slopes_p"), [("hbsc1", (2.76, 1.42, 5.37), 0.73), ("aibc3", (4.15, 2.08, 8.26), 0.08)]
)
def test_peening_multiplies_the_life(name, ratio, slopes_p):
    plain, peened = (np.array(PROPELLERS[each][:2]) for each in (name, f"{name}-peened"))
    (pair,) = compare([series_with(*each[:, each[1] < 1e7]) for each in (plain, peened)]).pairs
    assert (*pair.life_ratio, pair.lives.slopes_p) == pytest.approx((*ratio, slopes_p), abs=0.006)


def test_at_one_level_the_interval_is_welch_s():
    logs = [np.random.default_rng(size).normal(5, scatter, size) for size, scatter in ((6, 0.4), (16, 0.1))]
    (pair,) = compare([series_with([300] * len(each), 10**each) for each in logs]).pairs
    welch = stats.ttest_ind(logs[1], logs[0], equal_var=False).confidence_interval()
    assert pair.lives.life[1:] == pytest.approx(welch)


def test_the_intervals_hold_for_six_wide_lives_against_sixteen_narrow_ones():
    lives, stresses, __ = curves.unequal_held((6, 16), (0.4, 0.1), ([420, 360, 300], [420, 380, 340, 300]), 0, 300)
    assert min(lives.mean(), np.nanmean(stresses)) > 0.9


def test_a_series_too_small_for_its_own_scatter_is_named():
    two, five = series_with([300] * 2, [1e5, 1.2e5]), series_with([300] * 5, [5e5, 6e5, 7e5, 8e5, 9e5])
    found = present.as_json(compare([replace(two, name="two"), replace(five, name="five")]))
    assert any("failures of two are too few" in each for each in found["warnings"])
    assert "if they scatter alike" in found["pairs"][0]["sentence"]


def test_a_comparison_says_nothing_of_what_it_could_not_calculate():
    def verdict(*both):
        return present.as_json(compare(both))["pairs"][0]["sentence"]

    lives, staircase = series_with([300] * 3, [1e5, 2e5, 4e5]), series(published.S34MNV)
    assert "cannot tell the lives" in verdict(lives, lives)
    assert "cannot tell the fatigue strength" in verdict(staircase, staircase)
    assert verdict(lives, staircase).count("cannot be calculated") == 2


def test_two_staircases_that_cannot_be_told_apart_say_what_would(tmp_path):
    (a := tmp_path / "a.csv").write_text(table_of(published.S34MNV))
    (b := tmp_path / "b.csv").write_text(
        table_of(published.S34MNV.replace("283", "293").replace("303", "313").replace("323", "333"))
    )
    result = python.compare(a, b)
    assert result.to_dict() == json.loads(labstair("compare", a, b, "--json", "-o", tmp_path / "c.html").stdout)
    (pair,) = result.pairs
    assert (pair["strength_difference"]["estimate"], pair["life_ratio"]["estimate"]) == (pytest.approx(10), None)
    assert "cannot tell" in pair["sentence"]
    assert pair["specimens_needed"] > 50
    assert "The staircases" in (tmp_path / "c.html").read_text("utf-8")


def test_unlike_conditions_are_warned_of_and_unlike_units_refused():
    one = series(published.S34MNV, stress_ratio=-1, runout=2e6, unit="MPa")
    found = compare([one, series(published.ISO_12107, stress_ratio=0.1, runout=1e7)])
    assert [each.code for each in found.notices].count("unlike_conditions") == 2
    with pytest.raises(LabstairError, match="one unit"):
        compare([one, series(published.S34MNV, unit="kN")])


ROWS = st.lists(
    st.tuples(st.sampled_from([300, 320, 350, 400, 450]), st.sampled_from([1e4, 3e4, 2e5, 9e5, 1e7, 1e7])), max_size=12
)


@settings(max_examples=60)
@given(ROWS, ROWS, st.sampled_from([None, 5]))
def test_any_small_series_gives_a_result_or_a_reason(one, other, slope):
    both = [series_with([s for s, _ in each], [n for _, n in each]) for each in (one, other)]
    for model in ("woehler", "loglinear"):
        found = sn_of(both[0], model=model, slope=slope)
        assert found.fitted or found.missing
        assert all(not each.lower_bound > each.life for each in found.lives_at)
        assert drawn(present.sn_document(found))
        present.json_text(present.as_json(found))
    assert drawn(present.comparison_document(compare(both)))


def test_each_model_has_its_own_test_of_fit_or_none():
    data = series_with([450] * 3 + [400] * 3 + [350] * 3, [1e4, 2e4, 3e4, 5e4, 6e4, 9e4, 3e5, 4e5, 7e5])
    tests = {model: found.f for model in MODELS if (found := sn_of(data, model=model).lack_of_fit)}
    assert tests.keys() == {"woehler", "basquin", "loglinear"}
    assert tests["basquin"] != pytest.approx(tests["loglinear"])
    stress = np.linspace(305, 500, 9)
    bent = sn_of(series_with(stress, 1e7 / (stress - 300) ** 1.5 * np.resize([1, 1.1], 9)))
    assert (bent.lack_of_fit, bent.curvature.p_value < 0.01, "poor_fit" in codes(bent)) == (None, True, True)


def test_a_prediction_leads_with_the_scatter_of_the_tests(tmp_path):
    table = table_with(tmp_path / "t.csv", [600, 580, 560, 540] * 2, np.array([9, 16, 30, 55, 11, 13, 25, 60]) * 1e4)
    found = json.loads(labstair("predict", table, "--json").stdout)
    assert found["lives"][0]["life"] < 1000 < 1e5 < found["observed"]["lives"][0]["life"]
    text = labstair("predict", table).stdout
    assert text.index("as the tests scatter") < text.index("assumed")


def test_six_lives_cannot_tell_the_laws_apart_and_many_can():
    random = np.random.default_rng(1)
    few, many = (lives_of(series_with(None, 1e5 * random.lognormal(0, 0.4, n))).levels[0] for n in (6, 300))
    assert {"lognormal", "weibull2"} <= set(few.plausible)
    assert few.limits[1].life < min(each.b_lives[1].life for each in few.fits.values())
    assert 0.65 < few.fits["lognormal"].false_alarms["any"] < 0.85
    assert "weibull2" not in many.plausible
    bunched = series_with(None, [220_900, 222_000, 224_000, 249_000, 286_000, 350_000])
    assert "lognormal" in lives_of(bunched, method="correlation").levels[0].plausible


def grown(threshold):
    """Compact specimens with m = 3, and that threshold."""
    lengths, found = np.arange(11, 30, 0.5), []
    dk = Geometry("compact", 50).intensity((lengths[1:] + lengths[:-1]) / 2, 5, "mpa-m")
    for index in range(3):
        rates = 6.9e-12 * (1 + 0.1 * index) * dk ** (3 + 0.01 * index) * (1 - threshold / dk) ** 0.5
        found.append(CrackCurve(str(index), tuple(np.cumsum([0, *(5e-4 / rates)])), tuple(lengths), None))
    return SeriesData(curves=tuple(found))


def cracks(data, **options):
    wanted = CrackOptions.read({"geometry": "compact", "width": 50, "stress_range": 5} | options)
    return analyse_cracks(data, crack_setup(data, wanted))


def test_a_paris_line_that_bends_is_warned_of_and_a_window_mends_it():
    assert ("paris_bends" in codes(cracks(grown(0))), "paris_bends" in codes(cracks(grown(5)))) == (False, True)
    assert abs(cracks(grown(5), dk_min=10).constants.m - 3) < 0.5 < cracks(grown(5)).constants.m - 3


def test_initiation_is_stepped_back_and_marked_and_the_lengths_can_be_chosen():
    whole = grown(0)
    late = SeriesData(
        curves=tuple(CrackCurve(each.name, each.cycles[4:], each.lengths[4:], None) for each in whole.curves)
    )
    seen, back = (cracks(each, notch=11, at=[15, 20]) for each in (whole, late))
    lives = [each.levels[0].initiation[0.3].scatter.values for each in (seen, back)]
    assert lives[1] == pytest.approx(lives[0], rel=0.02)
    assert ("stepped_back" in codes(seen), "stepped_back" in codes(back)) == (False, True)
    assert list(back.levels[0].scatter) == [15, 20]
    titles = " ".join(str(each.title) for each in present.crack_document(back).charts)
    assert all(words in titles for words in ("Initiation", "Weibull plot of life", "Weibull plot of growth rate"))


def test_a_prediction_from_typed_constants_is_the_paper_s():
    plate = {"geometry": "centre", "width": 30, "lengths": "2a", "notch": 8, "k_units": "kgf-mm", "length": 21}
    found = python.fit_cracks(**plate, stress_range=11.3, m=4.45, m_std=0.231, c=5.8152e-13).to_dict()["predictions"]
    assert (found["c_alone"]["log10_life"]["mean"], found["m_with_c_tied"]["cycles"]) == (
        pytest.approx(5.241, abs=2e-3),
        None,
    )
    with pytest.raises(LabstairError, match="stress_range"):
        python.fit_cracks(**plate, m=4, c=1e-12)


@needs_shared
def test_a_prediction_is_checked_against_the_cracks_that_never_got_there_too():
    path = ROOT.parent / "shared" / "cases" / "alloy-a-cracks.csv"
    found = python.fit_cracks(path, geometry="constant", factor=1, stress_range=100, length=40.64)
    measured = found.to_dict()["levels"][0]["predictions"]["measured"]["log10_life"]
    assert measured == pytest.approx({"mean": 5.067, "std": 0.0576}, abs=3e-3)


def test_charts_are_saved_and_replace_nothing_else(tmp_path):
    table, folder = table_with(tmp_path / "시험.csv", *WOEHLER), tmp_path / "new" / "charts"
    for kind, start in (("svg", b"<?xml"), ("png", b"\x89PNG"), ("png", b"\x89PNG")):
        assert json.loads(labstair("sn", table, "--json", "--charts", folder, "--chart-format", kind).stdout)
        assert (folder / f"01-woehler-curve.{kind}").read_bytes().startswith(start)
    (mine := folder / "01-woehler-curve.svg").write_text("mine")
    assert "did not write it" in labstair("sn", table, "--charts", folder).stderr
    assert mine.read_text() == "mine"
