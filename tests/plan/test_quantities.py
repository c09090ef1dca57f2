"""Every loading and quantity, against values worked by hand."""

import json

import pytest

from labstair import LabstairError
from labstair.campaign import actions
from labstair.store import read_record
from tests.support import ROTATING, blank_record, labstair, new_campaign, stored, with_results

BARE = {"machine": "manual-servo", "tensile_strength": None, "diameter": 10, "start": 200, "stress_ratio": None}
COMPONENT = {"diameter": None, "step": 1}
TORSION = {"machine": "manual-torsion", "loading": "torsion", "diameter": 8}
US = {"machine": "manual-us", "level_unit": "ksi", "size_unit": "inch", "diameter": 0.25, "start": 40, "step": 2}


@pytest.mark.parametrize(
    ("plan", "amplitude", "mean", "ends"),
    [
        ({}, 15.708, 0, (-200, 200)),
        ({"stress_is": "range"}, 7.854, 0, (-100, 100)),
        ({"stress_is": "maximum", "stress_ratio": 0.1}, 7.069, 8.639, (20, 200)),
        ({"stress_is": "range", "stress_ratio": 0.5}, 7.854, 23.562, (200, 400)),
        ({"stress_ratio": 5}, 15.708, -23.562, (-500, -100)),
        ({"mean_stress": 50}, 15.708, 3.927, (-150, 250)),
        ({"mean_stress": 50, "stress_is": "maximum"}, 11.781, 3.927, (-100, 200)),
        ({"mean_stress": -300, "stress_is": "range"}, 7.854, -23.562, (-400, -200)),
        ({"bore": 6}, 10.053, 0, (-200, 200)),
        ({"bore": 6, "machine": "manual-moment", "loading": "cantilever"}, 17.09, 0, (-200, 200)),
        ({"kt": 2.5}, 15.708, 0, (-200, 200)),
        (TORSION, 20.11, 0, (-200, 200)),
        (TORSION | {"bore": 4, "stress_ratio": 0}, 18.85, 18.85, (0, 400)),
        (COMPONENT | {"level_unit": "kN", "start": 12, "stress_is": "maximum", "stress_ratio": 0}, 6, 6, (0, 12)),
        (COMPONENT | {"level_unit": "N", "start": 250_000, "step": 1e4}, 250, 0, (-250_000, 250_000)),
        (COMPONENT | {"level_unit": "lbf", "start": 1000}, 4.448, 0, (-1000, 1000)),
        (TORSION | COMPONENT | {"level_unit": "Nm", "start": 35}, 35, 0, (-35, 35)),
        (COMPONENT | {"level_unit": "Nm", "start": 35, "loading": "four-point", "arm": 50}, 1.4, 0, (-35, 35)),
        (US, 1963.5, 0, (-40, 40)),
        (US | {"loading": "cantilever", "arm": 4}, 15.3, 0, (-39.9, 39.9)),
    ],
)
def test_the_load_to_set(plan, amplitude, mean, ends):
    record = blank_record(**BARE | plan)
    load = record.fixture.load_for(record.plan.start, record.plan.section)
    assert (load.setting, load.mean_setting) == pytest.approx((amplitude, mean), abs=0.0015)
    assert load.ends == pytest.approx(ends, rel=1e-3, abs=0.1)
    assert load.stress == pytest.approx(record.plan.start, rel=3e-3)


@pytest.mark.parametrize(
    ("plan", "start"),
    [
        ({"stress_ratio": 0.1}, 190),
        ({"stress_ratio": 0.1, "stress_is": "maximum"}, 423),
        ({"mean_stress": 208}, 200),
        (TORSION, 164),
    ],
)
def test_the_default_start_allows_for_the_mean(plan, start):
    assert blank_record(**{"start": None, "stress_ratio": None} | plan).plan.start == start


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"stress_ratio": 5, "start": 300}, "tensile strength"),
        ({"stress_ratio": None, "mean_stress": -500, "start": 250}, "tensile strength"),
        ({"stress_ratio": 0.1, "mean_stress": 50}, "one of the two"),
        ({"stress_ratio": None, "mean_stress": 300, "stress_is": "maximum"}, "not above the mean"),
        ({"stress_ratio": 5, "stress_is": "maximum"}, "below zero"),
        (ROTATING | {"stress_ratio": None, "mean_stress": 50}, "no mean"),
        ({"loading": "torsion"}, "cannot apply torsion"),
        ({"bore": 12}, "not less than the diameter"),
        ({"level_unit": "Nm"}, "bending or torsion"),
    ],
)
def test_what_cannot_be_tested_is_refused(plan, words):
    with pytest.raises(LabstairError, match=words):
        blank_record(**plan)


def test_a_driver_that_cannot_set_a_torque_refuses_the_plan(tmp_path):
    (tmp_path / "rig.toml").write_text(
        'driver = "labstair"\nkind = "servo-hydraulic"\nloadings = ["torsion"]\nload = {unit = "Nm", resolution = 0.01}'
    )
    with pytest.raises(LabstairError, match="cannot set a torque"):
        new_campaign(tmp_path / "c.db", **TORSION | {"machine": str(tmp_path / "rig.toml")})


def test_revolutions_a_minute_typed_as_hertz_are_questioned(tmp_path):
    said = labstair("new", tmp_path / "c.db", "--example", "s34mnv", "--machine", "manual-servo", "--frequency", 1200)
    assert "--frequency 20" in said.stderr


def test_the_mounting_shows_both_ends_and_a_notch_is_never_applied_in_silence():
    record = blank_record(kt=2, stress_is="maximum", stress_ratio=0.1, start=400)
    load = record.fixture.load_for(400, record.plan.section)
    assert (
        str(record.fixture.effect(load))
        == "Nominal maximum stress: 400.01 MPa (from 40.001 to 400.01 MPa). At the notch that is 800 MPa (Kt 2)."
    )
    assert actions.mount(record, actions.nominal_values(record)).mounting.stress == pytest.approx(400, abs=0.02)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (US | {"stress_is": "maximum", "stress_ratio": 0.1}, "maximum stress, R = 0.1"),
        ({"mean_stress": 50, "stress_is": "range", "kt": 2}, "nominal stress range, mean 50 MPa"),
        (COMPONENT | {"level_unit": "kN", "start": 12}, "force amplitude"),
        (TORSION, "shear stress amplitude"),
    ],
)
def test_every_output_names_the_quantity_and_an_export_keeps_it(tmp_path, plan, words):
    plan = BARE | plan
    path, table = stored(tmp_path / "c.db", with_results(blank_record(**plan), "OXOOXXOX"), **plan), tmp_path / "c.csv"
    labstair("export", path, "-o", table)
    labstair("report", path, "-o", page := tmp_path / "c.html")
    loading = ["--loading", plan.get("loading", "axial")]
    assert not labstair("import", table, tmp_path / "d.db", "--machine", plan["machine"], *loading).exit_code
    results = [json.loads(labstair("analyze", each, "--json").stdout) for each in (path, table, tmp_path / "d.db")]
    assert len({(each["unit"], each["quantity"], round(each["dixon_mood"]["mean"], 3)) for each in results}) == 1
    assert all(words in " ".join(text.split()) for text in (labstair("analyze", table).stdout, page.read_text("utf-8")))
    assert ("MPa" in page.read_text("utf-8")) == (results[0]["unit"] == "MPa")


def test_a_simulated_campaign_runs_in_its_own_quantity(tmp_path):
    path = new_campaign(tmp_path / "c.db", level_unit="ksi", stress_is="range", start=82, step=6, tensile_strength=103)
    assert labstair("run", path, "--headless", "--auto-mount", "--speed", 1e7).exit_code == 0
    assert 3 < sum(each.failed for each in read_record(path).specimens) < 9


def test_a_mean_in_compression_does_not_lower_the_default_start():
    def start(mean):
        return blank_record(start=None, stress_ratio=None, mean_stress=mean, machine="manual-servo").plan.start

    assert start(100) < start(0) == start(-100)
