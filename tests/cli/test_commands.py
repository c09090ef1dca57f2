import csv
import json
import subprocess
import sys

import pytest

from labstair.store import read_record
from tests import published
from tests.reference_tables import reference_table
from tests.support import labstair, new_campaign, table_of


def analysed(path, *options):
    result = labstair("analyze", path, "--json", *options)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_demo_its_analysis_and_its_export_agree(tmp_path):
    db, table = tmp_path / "x.db", tmp_path / "x.csv"
    demo = labstair("demo", "--headless", "--seed", 1, "--db", db)
    assert demo.exit_code == 0
    assert all("SIMULATED" in line for line in demo.stdout.splitlines() if "pecimen" in line)
    assert labstair("export", db, "-o", table).exit_code == 0
    assert table.read_text().startswith("stress,outcome,cycles,")
    result = analysed(db)
    assert (result["specimens"], result["simulated"]) == (12, True)
    assert analysed(table)["dixon_mood"] == result["dixon_mood"]
    assert analysed(table)["next_stress"] == result["next_stress"]
    assert "SIMULATED" in labstair("analyze", table).stdout
    before = db.read_bytes()
    assert "already exists" in labstair("demo", "--headless", "--db", db).stderr
    assert db.read_bytes() == before


def test_the_promised_json(tmp_path):
    (tmp_path / "t.csv").write_text(table_of(published.S34MNV))
    result = analysed(tmp_path / "t.csv")
    assert [result[key] for key in ("specimens", "failures", "runouts", "next_stress")] == [12, 6, 6, 283]
    expected = {
        "mean": pytest.approx(296.3333),
        "std": pytest.approx(10.6),
        "step": 20,
        "event": "runout",
        "valid": False,
    }
    assert {key: result["dixon_mood"][key] for key in expected} == expected
    assert [each["reliability"] for each in result["design_strength"]] == [0.9, 0.95, 0.977, 0.99, 0.999]


def test_a_missing_figure_is_null_with_its_reason(tmp_path):
    result = analysed(new_campaign(tmp_path / "c.db"))
    assert (result["dixon_mood"]["mean"], result["design_strength"][0]["stress"]) == (None, None)
    assert result["next_stress"] == 283
    assert any("No specimen" in warning for warning in result["warnings"])


@pytest.mark.parametrize(("name", "mean"), [("s34mnv", 296.333), ("iso12107-example", 510), ("iacs-example", 377.5)])
def test_the_reference_tables(tmp_path, name, mean):
    assert round(analysed(reference_table(name, tmp_path))["dixon_mood"]["mean"], 3) == mean


def test_new_from_options_and_from_a_plan_with_its_own_profile(tmp_path):
    (tmp_path / "rig.toml").write_text('driver="manual"\nkind="servo-hydraulic"\n[load]\nunit="N"\nresolution=10')
    plan = 'material="강"\ntensile_strength=900\nstep="x1.05"\nfrequency=30\nrunout=1e7\ndiameter=6\nmachine="rig.toml"'
    (tmp_path / "plan.toml").write_text(plan, encoding="utf-16")
    assert labstair("new", tmp_path / "a.db", "--plan", tmp_path / "plan.toml", "--specimens", 9).exit_code == 0
    options = "--material 강 --tensile-strength 900 --step x1.05 --frequency 30 --runout 1e7 --diameter 6 --specimens 9"
    assert labstair("new", tmp_path / "b.db", *options.split(), "--machine", tmp_path / "rig.toml").exit_code == 0
    (tmp_path / "rig.toml").unlink()
    first, second = read_record(tmp_path / "a.db"), read_record(tmp_path / "b.db")
    assert (first.plan, first.profile) == (second.plan, second.profile)
    assert (first.plan.start, first.profile.load.unit) == (360, "N")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("new n.db", "no terminal"),
        ("new n.db --example steel", "s34mnv"),
        ("new n.db --example s34mnv --frequency fast", "--frequency"),
        ("new n.db --example s34mnv --machine sim-srevo", "Did you mean sim-servo"),
        ("new nowhere/n.db --example s34mnv", "no folder"),
        ("run absent.db --headless", "Cannot read"),
        ("run real.db", "--headless"),
        ("run real.db --headless --auto-mount", "simulator"),
        ("run real.db --headless", "--port"),
        ("run real.db --headless --port sim://", "holds real data"),
        ("run sim.db --headless --port sim://?speed=x", "no simulator port"),
        ("analyze .", "Cannot read"),
        ("analyze sim.db --step 0", "--step: 0"),
        ("analyze sim.db --reliability nan", "not a number"),
        ("export sim.db -o sim.db", "sim.db"),
        ("export sim.db -o nowhere/x.csv", "Cannot write"),
        ("simulate --profile manual-servo", "no line"),
    ],
)
def test_bad_input_gets_one_plain_message(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    new_campaign(tmp_path / "sim.db")
    new_campaign(tmp_path / "real.db", machine="own-servo", diameter=5)
    result = labstair(*arguments.split())
    assert result.exit_code
    assert words in result.stderr
    assert not (tmp_path / "n.db").exists()
    assert read_record(tmp_path / "sim.db").specimens == ()


def test_a_name_stays_text_in_a_spreadsheet(bench, tmp_path):
    for name in ("=1+1", '시편,"2"'):
        bench.start(name=name)
        bench.clock.sleep(1e4)
        bench.step(3)
        if bench.view.progress.shown:
            bench.confirm()
    labstair("export", bench.path, "-o", tmp_path / "x.csv")
    with (tmp_path / "x.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["'=1+1", '시편,"2"']


def test_simulated_and_real_rows_in_one_table_are_refused(tmp_path):
    (tmp_path / "t.csv").write_text("stress,outcome,cycles,simulated\n283,runout,,1\n303,failure,,0\n")
    assert "mixes" in labstair("analyze", tmp_path / "t.csv").stderr


def test_a_spreadsheet_s_error_cell_is_not_a_comment(tmp_path):
    (tmp_path / "t.csv").write_text("stress,outcome,cycles\n#N/A,runout,\n303,failure,\n")
    assert "row 2" in labstair("analyze", tmp_path / "t.csv").stderr


def test_the_first_screens_wait_for_no_library_that_they_do_not_need():
    code = (
        "import sys; from labstair import tui; tui.StartApp; print('numpy' in sys.modules); "
        "tui.LabstairApp; print({'scipy.special', 'matplotlib', 'babel'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False", "set()"]


def test_help_loads_nothing_heavy():
    heavy = "{'numpy', 'scipy', 'textual', 'sqlite_utils'} & set(sys.modules)"
    code = f"import sys; from labstair.cli import main; main(['--help'], standalone_mode=False); print({heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split()[-1] == "set()"
