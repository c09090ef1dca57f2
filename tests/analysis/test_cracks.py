import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from labstair.analysis import SeriesData
from labstair.analysis.crack import analyse_cracks
from labstair.analysis.crack._setup import CrackSetup
from labstair.base import FieldError, shipped
from labstair.campaign import CrackCurve
from labstair.files import read_example
from labstair.machine import load_material, load_profile
from labstair.plan import make_plan
from labstair.present import as_json, crack_document, json_text
from labstair.stats.crack import Geometry
from labstair_drivers._simulator._specimen import SimulatedSpecimen
from tests.published import PROPELLERS
from tests.support import drawn, said

SETUP = CrackSetup(geometry=Geometry("centre", 30), range_per_stress=2, units="kgf-mm", histories=500)


def measured(number, stress=55.4, every=10_000):
    specimen = SimulatedSpecimen.draw(load_material("ss41"), 1, number, stress, 0)
    cycles = range(0, specimen.life, every)
    return CrackCurve(str(number), tuple(cycles), tuple(replace(specimen, cycles=n).crack for n in cycles), stress)


def analysed(curves, **changes):
    analysis = analyse_cracks(SeriesData(curves=tuple(curves)), replace(SETUP, **changes))
    assert drawn(crack_document(analysis))
    return json.loads(json_text(as_json(analysis)))


def test_the_simulators_published_constants_come_back_from_its_readings():
    result = analysed(map(measured, range(120)), length=16)
    paris, (level,) = result["paris"], result["levels"]
    assert (paris["m"], paris["m_std"]) == pytest.approx((4.45, 0.231), abs=0.04)
    assert (paris["A"], 1 / paris["B"]) == pytest.approx((1.235e-4, 74.63), rel=0.02)
    assert level["stress_range"] == pytest.approx(11.3, abs=0.01)
    tests = level["predictions"]["measured"]["log10_life"]
    assert level["predictions"]["m_with_c_tied"]["log10_life"] == pytest.approx(tests, rel=0.1)
    assert level["predictions"]["c_alone"]["log10_life"]["std"] > 5 * tests["std"]
    lives = [each["life"] for each in result["specimens"]]
    assert level["scatter"][-1]["life"]["cv"] == pytest.approx(np.std(lives, ddof=1) / np.mean(lives))


def test_the_simulated_crack_runs_from_the_notch_to_the_break_in_the_specimens_life():
    ss41 = load_material("ss41")
    specimen = SimulatedSpecimen.draw(ss41, 1, 1, 55.4, 0)
    assert specimen.crack == 8
    assert replace(specimen, cycles=specimen.life).crack == pytest.approx(21, abs=0.3)
    assert SimulatedSpecimen.draw(ss41, 1, 1, 55.4, 90_000).life == specimen.life
    assert SimulatedSpecimen.draw(ss41, 1, 1, 10, 10**7).crack == 8
    assert SimulatedSpecimen.draw(load_material("12cr"), 1, 1, 600, 0).crack is None


@pytest.mark.parametrize("name", PROPELLERS)
def test_a_simulated_propeller_material_keeps_to_its_published_line(name):
    a, b = PROPELLERS[name][2]
    lives = [SimulatedSpecimen.draw(load_material(name), 1, number, 120, 0).life for number in range(400)]
    assert np.log10(lives).mean() == pytest.approx((120 - a) / b, abs=0.05)


def test_every_examples_material_is_shipped_under_its_name():
    assert {read_example(name)["material"].lower() for name in shipped("examples")} <= set(shipped("materials"))


def test_a_specimen_that_is_still_running_is_censored_and_shortens_nothing():
    done = [measured(number) for number in range(5)]
    running = replace(done[0], name="new", cycles=done[0].cycles[:3], lengths=done[0].lengths[:3])
    result = analysed([*done, running])
    assert result["length"] == analysed(done)["length"] > 15
    assert (result["levels"][0]["life"]["failures"], result["levels"][0]["life"]["runouts"]) == (5, 1)
    assert any("Specimen new" in line and "censored at the last reading" in line for line in result["warnings"])


@pytest.mark.parametrize("index", [0, 5, -2, -1])
@pytest.mark.parametrize("factor", [10, 0.1])
def test_a_slipped_decimal_point_is_pointed_out_and_hardly_moves_m(index, factor):
    curve = measured(1)
    lengths = list(curve.lengths)
    lengths[index] *= factor
    result = analysed([replace(curve, lengths=tuple(lengths))])
    assert any("Specimen 1" in line and "Check" in line for line in result["warnings"])
    # A first reading that is far too short still rises, and so spoils the fit instead of being left out.
    expected = None if (index, factor) == (0, 0.1) else analysed([curve])["specimens"][0]["m"]
    assert result["specimens"][0]["m"] == (expected and pytest.approx(expected, rel=0.03))


def test_growth_needs_the_threshold_and_ends_at_the_critical_range():
    curves = [measured(number) for number in range(4)]
    assert analysed(curves, length=25, critical=95)["levels"][0]["predictions"]["lengths"][-1] == pytest.approx(
        20.8, abs=0.1
    )
    assert analysed(curves, threshold=15)["levels"][0]["predictions"]
    result = analysed(curves, threshold=45)
    assert result["levels"][0]["predictions"] is None
    assert any("threshold" in line for line in result["warnings"])


def test_tied_predictions_that_scatter_less_than_the_tests_are_called_unsafe():
    curves = [measured(number) for number in range(12)]
    slowed = [replace(each, cycles=tuple(n * (1 + i % 2) for n in each.cycles)) for i, each in enumerate(curves)]
    assert any("unsafe" in line for line in analysed(slowed)["warnings"])
    assert not any("unsafe" in line for line in analysed(curves)["warnings"])


def test_lengths_that_differ_by_rounding_alone_are_no_growth():
    (specimen,) = analysed([CrackCurve("1", (0, 1e4, 2e4), (0.01, 0.010000000000000002, 1), 50)])["specimens"]
    assert len(specimen["rates"]["rate"]) == 1


READINGS = st.dictionaries(st.integers(0, 20).map(lambda n: 1e4 * n), st.floats(0.01, 27), min_size=1, max_size=8)


@settings(max_examples=40)
@given(
    readings=st.lists(st.tuples(READINGS, st.sampled_from([None, 50, 60]), st.booleans()), min_size=1, max_size=6),
    geometry=st.sampled_from([None, Geometry("centre", 30), Geometry("compact", 50), Geometry("constant")]),
)
def test_any_readings_give_figures_or_reasons(readings, geometry):
    curves = [
        CrackCurve(str(i), tuple(sorted(points)), tuple(sorted(points.values()) if rising else points.values()), stress)
        for i, (points, stress, rising) in enumerate(readings)
    ]
    result = analysed(curves, geometry=geometry, notch=8, radius=0.2)
    assert all(each["m"] for each in result["specimens"]) or any("Paris fit" in line for line in result["warnings"])


def crack_plan(**changes):
    return make_plan(read_example("ss41") | {"operator": "tester"} | changes, load_profile("sim-servo"))[0].crack


def test_the_prompt_says_which_length_to_measure():
    assert "2a" in said(crack_plan(crack_geometry="Center").prompt)
    assert "load line" in said(crack_plan(crack_geometry="compact").prompt)
    assert "same way" in said(crack_plan(crack_geometry="").prompt)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"notch": 29}, "notch"),
        ({"crack_geometry": "constant"}, "crack_factor"),
        ({"crack_factor": 1.1}, "crack_factor"),
        ({"crack_geometry": "edge"}, "crack_geometry"),
        ({"width": "", "thickness": "", "diameter": 8}, "crack_geometry"),
        ({"crack_every": ""}, "crack_geometry"),
    ],
)
def test_a_crack_plan_that_cannot_be_analysed_is_refused(changes, key):
    with pytest.raises(FieldError) as refusal:
        crack_plan(**changes)
    assert refusal.value.key == key
