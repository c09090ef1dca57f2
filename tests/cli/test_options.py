"""An option means the same in every command, and none is passed over in silence."""

import json
import re

import pytest

from labstair.cli import main
from labstair.store import read_record
from tests import published
from tests.published import PROPELLERS
from tests.published_lives import table_with
from tests.support import blank_record, labstair, new_campaign, stored, table_of, with_results

NEW = "new n.db --example s34mnv"
PLAN = "plan --mean 300 --campaigns 100 --rules staircase --specimens 4"
REAL = "--machine manual-servo --material steel --frequency 20 --diameter 12"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored(tmp_path / "c.db", with_results(blank_record(), "OXOX"))
    stored(tmp_path / "iacs.db", with_results(blank_record(rule="iacs"), "OXOX"), rule="iacs")
    new_campaign(tmp_path / "hand.db", machine="manual-servo")
    table_with(tmp_path / "lives.csv", *PROPELLERS["hbsc1"][:2])
    table_with(tmp_path / "broken.csv", *(each[:4] for each in PROPELLERS["hbsc1"][:2]))
    (tmp_path / "t.csv").write_text(table_of(published.S34MNV))
    (tmp_path / "a.csv").write_text("specimen,cycles,length\n1,10000,11\n1,20000,12\n1,30000,14\n")


def succeeds(line):
    result = labstair(*line.split())
    assert result.exit_code == 0, result.stderr
    return result


def test_commands_that_share_an_option_read_it_alike():
    """But for those that are another thing under the same name."""
    kinds = {}
    for command in main.commands.values():
        for option in command.params:
            if field := getattr(option, "_field", None):
                kinds.setdefault(option.name, set()).add(field.kind.takes)
    assert {name for name, each in kinds.items() if len(each) > 1} == {
        "specimens",
        "stress",
        "runout",
        "stations",
        "slope",
    }


@pytest.mark.parametrize("line", [NEW, "analyze t.csv", "report t.csv -o r.html", PLAN])
def test_a_reliability_may_be_a_percentage(line):
    assert not succeeds(f"{line} --reliability 95% --confidence 80%").stderr


def test_a_percentage_is_its_probability():
    result = json.loads(succeeds("sn lives.csv --confidence 90% --probability 2,5% --stress 100 --json").stdout)
    assert (result["band"]["confidence"], result["lives"][0]["probability"]) == (0.9, 0.025)


def test_center_is_centre(tmp_path):
    succeeds("new n.db --example ss41 --crack-geometry Center")
    found = json.loads(succeeds("crack a.csv --geometry Center --width 50 --lengths 2A --json").stdout)
    assert found["geometry"]["shape"] == read_record(tmp_path / "n.db").plan.crack.shape == "centre"


@pytest.mark.parametrize(
    ("options", "dropped"),
    [
        ("ss41 --diameter 8", ["width", "thickness", "crack geometry"]),
        ("s34mnv --width 10 --thickness 3", ["diameter"]),
        ("12cr --phases strength --step 20", ["finite-life levels", "specimens a level"]),
        ("12cr --machine sim-servo --loading axial", ["arm"]),
    ],
)
def test_options_override_an_example_and_what_no_longer_fits_is_named(options, dropped):
    said = succeeds(f"new n.db --example {options}").stderr.splitlines()
    assert [line.split(": ")[1].lower() for line in said if "The plan's value is left out" in line] == dropped


@pytest.mark.parametrize(
    "line",
    [f"{NEW} --life-levels {each}" for each in ("1,200", "1,050", "400,35", "1,200,950")]
    + [f"{PLAN} --steps {each}" for each in ("7,5", "12,5", "0,75", "7,25")],
)
def test_a_list_that_may_be_one_number_is_refused(line, tmp_path):
    assert "could be one number or two" in labstair(*line.split()).stderr
    assert not (tmp_path / "n.db").exists()


@pytest.mark.parametrize(
    ("typed", "steps"),
    [
        ("10,20", [10, 20]),
        ("10,15", [10, 15]),
        ("7.5", [7.5]),
        ("7,5; 10", [7.5, 10]),
        ("7, 5", [7, 5]),
        ("5,7,10", [5, 7, 10]),
    ],
)
def test_any_other_list_is_read(typed, steps):
    result = json.loads(labstair(*PLAN.split(), "--steps", typed, "--json").stdout)
    assert [each["step"] for each in result["plans"]] == steps


@pytest.mark.parametrize(
    ("line", "option"),
    [
        *((f"{each} c.db", "--one-means failure") for each in ("analyze", "life", "sn", "crack")),
        ("export c.db -o x.csv", "--sheet 2"),
        ("report c.db -o r.html", "--runout 1e6"),
        ("predict --intercept 300 --slope -40 --stress 120", "--units ksi"),
        ("predict --intercept 300 --slope -40 --stress 120", "--runouts-as-failures"),
        ("predict lives.csv --cov-stress 0 --cov-damage 0 --cov-intercept 0.1 --cov-uncertainty 0", "--cov 0.2"),
        *(("analyze t.csv", each) for each in ("--one-means runout", "--sheet A", "--runout 1e6", "--units mm")),
        ("analyze iacs.db", "--count-all"),
        ("sn lives.csv --model weibull", "--confidence 0.9"),
        *(("crack a.csv", each) for each in ("--width 50", "--lengths a", "--threshold 3", "--runout 9")),
        ("report broken.csv -o r.html", "--reliability 0.99"),
        ("report t.csv -o r.html", "--model rfl"),
        *((NEW, each) for each in ("--arm 100", "--verify-runout 1e7", "--dry-run")),
        (f"{NEW} --machine manual-servo", "--seed 4"),
        (f"{NEW} --phases jsme14", "--specimens 15"),
        *(("new n.db --example 12cr", each) for each in ("--rule iacs", "--step 20", "--start 500")),
        (f"import t.csv n.db {REAL} --runout 2e6", "--arm 100"),
        *(("run hand.db --headless", each) for each in ("--speed 10", "--port COM3")),
    ],
)
def test_an_option_without_effect_is_warned_of(line, option, tmp_path):
    assert "has no effect" not in labstair(*line.split()).output
    (tmp_path / "n.db").unlink(missing_ok=True)
    result = labstair(*line.split(), *option.split())
    assert result.exit_code == 3 * line.startswith("run")
    assert re.search(rf"{option.split()[0]}( \S+)?: This has no effect", " ".join(result.output.split()))


def test_an_internal_error_is_logged_and_says_where(monkeypatch, error_log):
    monkeypatch.setattr("labstair.files.read_series", lambda *_: 1 / 0)
    result = labstair("analyze", "t.csv")
    assert (result.exit_code, "Traceback" in result.output, str(error_log) in result.stderr) == (1, False, True)
    assert re.search(r"(?s)Traceback.*test_options.*ZeroDivisionError", error_log.read_text(encoding="utf-8"))
