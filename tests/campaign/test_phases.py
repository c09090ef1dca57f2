"""Rules and phases, as a record goes through them."""

from dataclasses import replace

import pytest
from hypothesis import given, settings, strategies as st
from msgspec.structs import replace as changed

from labstair import LabstairError
from labstair.analysis import Observation, SeriesData, series_of
from labstair.analysis.strength import analyse_strength, guide
from labstair.base import FieldError
from labstair.campaign import Imported, Mounting, SpecimenResult, actions, correct, next_level, specimen_row
from labstair.control import View
from labstair.control._progress import Progress
from labstair.files._plan_columns import ANALYSIS_COLUMNS, plan_columns, with_analysis_columns
from labstair.present import as_json, guidance_parts, strength_document
from labstair.stats.strength import IACS
from labstair.stats.strength._rules import ADAPTIVE
from tests.support import ROTATING, blank_record, drawn, said, then, with_results


def levels(record):
    return [specimen.level for specimen in record.specimens]


def mounted(record):
    return then(record, actions.mount(record, actions.nominal_values(record)))


def text(record):
    return " ".join(drawn(strength_document(analyse_strength(series_of(record)))).split())


def test_finite_life_alone_needs_no_start_or_step_and_takes_turns():
    record = blank_record(phases="life", life_levels="400, 350", life_specimens=2, step="", start="")
    record = with_results(record, "XX-XX")
    assert levels(record) == [400, 350, 400, 400, 350]
    assert record.complete
    assert next_level(then(record, actions.extend(record, {"more": "1", "why": "spare"}))).stress == 400


def test_the_jsme_plan_keeps_its_lives_out_of_the_staircase():
    record = with_results(blank_record(phases="jsme14"), "X" * 8 + "OXOXOX")
    assert levels(record) == [396, 368, 340, 311] * 2 + [283, 303] * 3
    assert record.complete
    analysis = analyse_strength(series_of(record))
    assert (len(analysis.series.observations), analysis.dixon_mood.counted, analysis.dixon_mood.mean) == (14, 6, 293)


def test_verification_runs_longer_at_the_design_strength_and_claims_little():
    record = with_results(blank_record(verify=3, reliability="97.7 %"), "OXOXOOXXOXO")
    assert record.runout == 2_000_000
    record = with_results(record, "X")
    assert (record.runout, next_level(record).stress) == (10_000_000, 275.2)
    record = with_results(record, "OOO")
    assert record.complete
    assert "10,000,000 cycles at 275.2 MPa" in text(record)
    assert "at least 37 %" in text(record)
    assert correct(record, 1, {"name": "A", "why": "slip"})[0].result.cycles == 2_000_000
    late = then(record, correct(record, 15, {"outcome": "failure", "cycles": "5e6", "why": "cracked"}))
    assert "1 of 3 specimens at 275.2 MPa FAILED" in text(late)
    assert "275.2 MPa by Dixon-Mood, for 97.7 % reliability NOT VALID. A verification specimen failed" in text(late)
    assert analyse_strength(series_of(late)).dixon_mood == analyse_strength(series_of(record)).dixon_mood


def test_nothing_is_verified_without_a_design_strength():
    assert "no design strength" in said(next_level(with_results(blank_record(specimens=2, verify=1), "XX")).reason)


def test_an_iacs_piece_is_tested_until_it_breaks():
    record = with_results(blank_record(rule="iacs", specimens=3), "OOXOX")
    assert not record.complete
    record = with_results(record, "OX")
    assert levels(record) == [283, 303, 323, 283, 303, 263, 283]
    assert [each.piece for each in record.specimens] == [1, 1, 1, 4, 4, 6, 6]
    assert [each.mounting.name for each in record.specimens] == ["S01"] * 3 + ["S02"] * 2 + ["S03"] * 2
    assert record.complete
    analysis = analyse_strength(series_of(record))
    assert (analysis.dixon_mood.counted, analysis.dixon_mood.mean) == (6, 293)
    assert (analysis.bound.pieces, analysis.bound.rule) == (3, IACS)


def test_one_iacs_piece_more_is_not_promised_to_be_enough():
    record = with_results(blank_record(rule="iacs"), "OX")
    assert 4 <= guide(record, analyse_strength(series_of(record))).forecast.more <= 20


def test_an_iacs_piece_cannot_be_swapped_but_can_be_lost():
    record = with_results(blank_record(rule="iacs"), "O")
    with pytest.raises(FieldError, match="S01 is to be tested again"):
        actions.mount(record, {"name": "other", "diameter": "12"})
    new = mounted(with_results(record, "-")).current
    assert (new.piece, new.level, new.mounting.name) == (3, 283, "S02")


@pytest.mark.parametrize("machine", [{}, ROTATING, {"stress_ratio": 0.1, "start": 200}])
@pytest.mark.parametrize("outcomes", ["O" * 12, "X" * 12, "OOOOOXOOOO"])
def test_the_adaptive_rule_keeps_within_the_machine(machine, outcomes):
    record = with_results(blank_record(rule="adaptive", **machine), outcomes)  # a load beyond a limit is refused
    least, most = record.fixture.stress_range
    assert least <= min(levels(record)) < max(levels(record)) <= most


def test_the_adaptive_rule_asks_only_for_loads_that_can_be_set():
    record = blank_record(rule="adaptive", **ROTATING)
    coarse = changed(record.profile, load=changed(record.profile.load, resolution=0.7))
    record = with_results(replace(record, first_profile=coarse), "OXOOXO")
    assert [each.mounting.stress for each in record.specimens[1:]] == pytest.approx(levels(record)[1:], abs=0.4)


def test_adaptive_levels_get_no_dixon_mood_even_where_they_are_even():
    analysis = analyse_strength(series_of(with_results(blank_record(rule="adaptive"), "OXX")))
    assert analysis.dixon_mood is None
    assert analysis.bound.rule is ADAPTIVE
    assert analysis.design_strength[0.9] == analysis.bound.best < analysis.bound.mean


@pytest.mark.parametrize("rule", ["staircase", "iacs", "adaptive"])
def test_the_rules_go_on_from_imported_specimens(rule):
    record = blank_record(rule=rule, life_levels=[400], life_specimens=1)
    for number, (stress, outcome) in enumerate([(400, "failure"), (330, "failure"), (310, "runout")], 1):
        old = Mounting(f"old {number}", record.plan.section, 1, stress)
        record = then(record, Imported(number, stress, old, SpecimenResult(outcome, 2_000_000), "old.csv"))
    new = mounted(record).current
    assert [each.phase for each in record.specimens] == ["life", "strength", "strength"]
    assert (new.phase, new.piece) == ("strength", 4)
    assert 280 < new.level <= 330


def test_widening_the_scatter_is_recorded_and_lowers_the_bound():
    record = with_results(blank_record(), "OXOXOOXX")
    wide = then(record, actions.target(record, {"scatter": "3", "why": "a casting"}))
    assert "0.5 to 3 steps" in str(wide.trail[-1].event)
    assert analyse_strength(series_of(wide)).bound.stress < analyse_strength(series_of(record)).bound.stress


def test_guidance_before_a_specimen():
    record = with_results(blank_record(), "OXOXOOXX")
    found = guide(record, analyse_strength(series_of(record)))
    prospect = found.prospect
    assert (prospect.stress, prospect.after_failure.stress, prospect.after_runout.stress) == (283, 263, 303)
    assert 0.1 < prospect.chance < 0.4
    assert prospect.seconds == pytest.approx((prospect.chance * 5e5 + (1 - prospect.chance) * 2e6) / 20)
    easier = then(record, actions.target(record, {"precision": "15", "why": "enough"}))
    assert 0 < guide(easier, analyse_strength(series_of(easier))).forecast.more < found.forecast.more


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.text("XXOO-", max_size=5), st.sampled_from(["staircase", "iacs", "adaptive"]), st.sampled_from([20, "x1.05"]))
def test_what_is_foretold_happens_and_an_export_gives_the_same_analysis(outcomes, rule, step):
    record = blank_record(rule=rule, step=step, specimens=3, life_levels="400", life_specimens=1, verify=1)
    for mark in outcomes:
        if record.complete or not next_level(record).stress:
            break
        line = View(record=mounted(record), progress=Progress(), cycles=0).next_line
        record = with_results(record, mark)
        if mark != "-" and not record.complete and (level := next_level(record).stress):
            assert f"{level:.5g} MPa" in said(line)
    analysis = analyse_strength(series_of(record))
    assert guidance_parts(guide(record, analysis))
    plain = tuple(
        Observation(each.stress, each.failed, each.cycles, each.level) for each in analysis.series.observations
    )
    rows = [specimen_row(record, each) | plan_columns(record) | {"earlier_plan": 0} for each in record.valid]
    columns = {key: [row[key] for row in rows] for key in (*ANALYSIS_COLUMNS, "origin")}
    exported = as_json(analyse_strength(with_analysis_columns(SeriesData(observations=plain), columns)))
    original = as_json(analysis)
    assert all(exported[key] == original[key] for key in ("bounds", "mle", "calibrated", "design_strength"))


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"rule": "neyer"}, "rule"),
        ({"reliability": 90}, "reliability"),
        ({"scatter": "4 to 1"}, "scatter"),
        ({"scatter": "1 to"}, "scatter"),
        ({"life_levels": "400, 400"}, "life_levels"),
        ({"life_levels": "400,35"}, "life_levels"),
        ({"life_levels": "400, 9000"}, "life_levels"),
        ({"life_levels": []}, "life_levels"),
        ({"life_levels": "400", "phases": "strength"}, "life_levels"),
        ({"life_levels": "400, 350", "phases": "jsme14"}, "life_levels"),
        ({"phases": "both", "life_specimens": 200}, "life_specimens"),
        ({"phases": "life", "verify": 3}, "verify"),
        ({"verify": 3, "verify_runout": 1000}, "verify_runout"),
    ],
)
def test_a_plan_that_cannot_be_is_refused_at_its_key(values, key):
    with pytest.raises(LabstairError) as refusal:
        blank_record(**values)
    assert refusal.value.key == key


@pytest.mark.parametrize("typed", ["400,350.5", "400; 350,5", "400 350.5", [400, 350.5], "[400, 350.5]"])
def test_levels_as_people_type_them(typed):
    assert blank_record(life_levels=typed).plan.life.levels == (400, 350.5)


@pytest.mark.parametrize(
    "plan", [{"evaluation": each} for each in ("dixon-mood", "iso12107", "iacs", "hueck")] + [{"rule": "adaptive"}]
)
def test_verification_runs_at_the_design_strength_of_the_evaluation(plan):
    record = with_results(blank_record(verify=1, **plan), "OXOXOOXXXOOX")
    design = analyse_strength(series_of(record)).design
    assert design.evaluation.name == plan.get("evaluation", "calibrated")
    assert next_level(record).stress == pytest.approx(design.stress, abs=0.05)


def test_the_adaptive_rule_takes_no_evaluation_that_needs_a_staircase():
    with pytest.raises(FieldError, match="needs a staircase"):
        blank_record(rule="adaptive", evaluation="hueck")
