"""A shear stress is never taken for a normal one, nor pooled with it."""

import json

import pytest

from labstair.store import read_record
from tests.support import blank_record, labstair, new_campaign, stored, with_results

AXIAL = {"machine": "manual-servo"}
TORSION = {"machine": "manual-torsion", "loading": "torsion", "diameter": 8, "start": 170}
TO_TORSION = ("--machine", "manual-torsion", "--loading", "torsion", "--reason", "another rig")


def with_four_results(path, plan):
    return stored(path, with_results(blank_record(**plan), "OXOX"), **plan)


@pytest.mark.parametrize("whose", [(), ("--add-station", "twist")])
def test_axial_results_are_not_joined_by_torsion(tmp_path, whose):
    path = with_four_results(tmp_path / "c.db", AXIAL)
    before = path.read_bytes()
    refused = labstair("amend", path, *TO_TORSION, *whose)
    assert (refused.exit_code, path.read_bytes()) == (1, before)
    assert "Torsion cannot be pooled" in refused.stderr


def test_torsion_results_are_not_joined_by_axial_ones(tmp_path):
    path = with_four_results(tmp_path / "c.db", TORSION)
    refused = labstair("amend", path, "--machine", "manual-servo", "--loading", "axial", "--reason", "another rig")
    assert "Torsion cannot be pooled" in refused.stderr


def test_one_of_two_stations_cannot_become_a_torsion_rig_even_before_the_first_specimen(tmp_path):
    path = new_campaign(tmp_path / "c.db", stations="a, b", **AXIAL)
    assert "Torsion cannot be pooled" in labstair("amend", path, "--station", "b", *TO_TORSION).stderr


def test_a_campaign_with_no_specimen_may_become_one_in_torsion(tmp_path):
    path = new_campaign(tmp_path / "c.db", **AXIAL)
    assert labstair("amend", path, *TO_TORSION).exit_code == 0
    assert read_record(path).plan.loading.shear


def test_a_torsion_export_stays_torsion(tmp_path):
    labstair("export", with_four_results(tmp_path / "c.db", TORSION), "-o", table := tmp_path / "t.csv")
    for options in (("--machine", "manual-servo"), ("--machine", "manual-servo", "--loading", "axial")):
        refused = labstair("import", table, tmp_path / "axial.db", *options)
        assert (refused.exit_code, "torsion" in refused.stderr.lower()) == (1, True)
    assert "torsion" in labstair("import", table, new_campaign(tmp_path / "empty.db", **AXIAL)).stderr.lower()
    assert labstair("import", table, tmp_path / "d.db", "--machine", "manual-torsion").exit_code == 0
    assert json.loads(labstair("analyze", tmp_path / "d.db", "--json").stdout)["quantity"] == "shear stress amplitude"
