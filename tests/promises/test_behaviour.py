"""What scripts rely on besides names and figures: exit codes, piped answers, and files that are left alone."""

import contextlib
import json
import shutil
import sqlite3
import subprocess
import tomllib

import pytest
from packaging.version import Version

from labstair import __version__
from labstair.campaign import Cause
from labstair.campaign.events import Held
from labstair.control import RunOptions, Stage, running
from labstair.control.lines import Link
from labstair.machine import LinkError
from labstair.store import read_record
from labstair.store._schema import FORMAT_VERSION
from tests.promises.surface import HERE
from tests.reference_tables import reference_table
from tests.support import MACHINES, ROOT, Bench, command, labstair, new_campaign, wait_for

FORMATS = ROOT / "tests" / "store" / "formats"
PLAN = ("--material", "steel", "--machine", "manual-servo", "--frequency", 20, "--diameter", 8)


def headless(path, typed, *options):
    line = command("run", path, "--headless", *options)
    return subprocess.run(line, input=typed, encoding="utf-8", errors="replace", capture_output=True, timeout=60)


def test_a_run_with_no_input_ends_when_an_older_simulator_cannot_stand_in_for_a_person(tmp_path, monkeypatch):
    with Bench(tmp_path / "c.db", speed=20_000, start=150, **MACHINES["modbus-ct6"]) as bench:
        bench.start()
        bench.step(4)
        bench.crash()
        for _ in range(20):  # the run-out ends while nothing is watching
            bench.clock.sleep(1)
            bench.device.pass_time(bench.clock.monotonic())

        def unanswered(link, job):
            raise LinkError("No answer.")  # the simulator of d2e7068 lacks the register that says whose job it holds

        monkeypatch.setattr(Link, "emulator_holds", unanswered)
        done = labstair("run", bench.path, "--headless", "--auto-mount", "--port", bench.wire.name)
    assert (done.exit_code, read_record(bench.path).valid) == (3, ())
    assert all(words in done.stdout for words in ("shows a run-out", "a person must go on", "the input has ended"))


def test_a_simulator_that_was_told_to_stop_does_not_wait_for_ever_either(tmp_path):
    path = new_campaign(tmp_path / "c.db")
    with running(path, RunOptions(auto_mount_gap=0, speed=100)) as runner:
        (station,) = runner.stations
        wait_for(lambda: station.view.stage is Stage.RUNNING)
        assert not station.needs_an_operator
        station.stop(Cause.PAUSED_BY_OPERATOR.of())
        wait_for(lambda: station.view.stage is Stage.PAUSED and station.needs_an_operator)


def test_a_run_with_no_input_ends_when_every_station_is_paused(tmp_path):
    with Bench(tmp_path / "c.db") as first:
        second = Bench(first.path, beside=first)
        for each in (first, second):
            each.engine.enter(lambda record: Held())
    done = headless(first.path, "", "--port", "sim://", "--port", "sim://?seed=2")
    assert (done.returncode, "the input has ended" in done.stdout) == (3, True)


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("analyze TABLE --reliability 5", 2),
        ("analyze TABLE --confidence abc", 2),
        ("analyze TABLE --decimal abc", 2),
        ("analyze missing.csv --one-means abc", 2),
        ("life TABLE --method abc", 2),
        ("sn TABLE --model abc", 2),
        ("sn TABLE --stress -5", 2),
        ("predict TABLE --draws 1", 2),
        ("crack TABLE --geometry abc", 2),
        ("report TABLE -o r.html --model abc", 2),
        ("demo --headless --seed abc", 2),
        ("run c.db --headless --speed -5", 2),
        ("simulate --speed abc", 2),
        # Every release has refused these with 1.
        ("analyze missing.csv", 1),
        ("analyze TABLE --step abc", 1),
        ("analyze TABLE --scatter abc", 1),
        ("analyze TABLE --units abc", 1),
        ("plan --mean abc", 1),
        ("new c.db --example s34mnv --start abc", 1),
    ],
)
def test_a_bad_value_has_its_exit_code_and_one_line_that_names_its_option(tmp_path, line, code):
    words = line.replace("TABLE", reference_table("laminate-panel", tmp_path).name).split()
    with contextlib.chdir(tmp_path):
        done = labstair(*words)
    assert (done.exit_code, len(done.stderr.splitlines())) == (code, 1)
    assert (words[-2] if words[-2].startswith("--") else words[-1]) in done.stderr


ROWS = [(300, 2e6, "RO"), (320, 5e5, "F"), (300, 7e5, "F"), (280, 2e6, "RO"), (300, 2e6, "RO"), (320, 4e5, "F")]


@pytest.mark.parametrize(
    ("heading", "extra"),
    [
        ("", ("", "")),
        ("stress,cycles,result,Operator\n", (",Kim", ",Lee")),
        ("stress,cycles,result,Prüfer\n", (",Kim", ",Lee")),
    ],
)
def test_a_doubt_that_changes_no_load_or_result_does_not_stop_an_import(tmp_path, heading, extra):
    lines = (f"{stress},{cycles:.0f},{mark}{extra[n > 2]}\n" for n, (stress, cycles, mark) in enumerate(ROWS))
    (tmp_path / "t.csv").write_text(heading + "".join(lines), encoding="utf-8")
    assert labstair("import", tmp_path / "t.csv", tmp_path / "c.db", *PLAN).exit_code == 0
    found = [(each.level, each.cycles, each.failed) for each in read_record(tmp_path / "c.db").specimens]
    assert found == [(stress, cycles, mark == "F") for stress, cycles, mark in ROWS]


def test_a_piped_name_or_reason_may_begin_with_a_slash(tmp_path):
    path = new_campaign(tmp_path / "c.db", machine="manual-servo", specimens=1)
    typed = ["/1", "12", "", "yes", "invalid", "/grip", "/note oil", "/2 b", "12", "", "yes", "/typo", "runout"]
    done = headless(path, "\n".join(typed) + "\n")
    record = read_record(path)
    assert (done.returncode, [each.mounting.name for each in record.specimens]) == (0, ["/1", "/2 b"])
    assert record.specimens[0].result.reason == "/grip"
    assert all(words in done.stdout for words in ("Note: oil", "/level VALUE"))


def test_a_piped_name_waits_for_its_question_while_a_machine_runs(tmp_path):
    path = new_campaign(tmp_path / "c.db", specimens=2)
    assert headless(path, "/1\n12\nyes\n/2\n12\nyes\n", "--speed", 1e6).returncode == 0
    assert [each.mounting.name for each in read_record(path).specimens] == ["/1", "/2"]


def test_a_piped_name_that_is_left_over_does_not_keep_a_complete_run_open(tmp_path):
    path = new_campaign(tmp_path / "c.db", specimens=1)
    assert headless(path, "/1\n12\nyes\n/2\n12\nyes\n", "--speed", 1e6).returncode == 0


def test_a_detail_may_have_a_long_label(tmp_path):
    label = "Heat treatment of the forging before the specimens were cut"
    labstair("report", new_campaign(tmp_path / "c.db"), "-o", tmp_path / "r.html", "--detail", f"{label}=none")
    assert label in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION))
@pytest.mark.parametrize(
    "line",
    [
        "amend --frequency 30 --preview",
        "amend --frequency 9000 --reason x",
        "amend --loading torsion --reason x",
        "reopen --reason x",
        "observe nobody --remark x",
    ],
)
def test_an_older_file_is_not_converted_by_a_command_that_records_nothing(tmp_path, version, line):
    path = shutil.copy(FORMATS / f"{version}.db", tmp_path / "c.db")
    name, *options = line.split()
    done = labstair(name, path, *options)
    assert done.exit_code == 1 or "Nothing was changed" in done.stdout
    assert path.read_bytes() == (FORMATS / f"{version}.db").read_bytes()


def test_the_version_is_the_newest_whose_promises_are_stored():
    assert Version(__version__) == max(Version(path.stem) for path in HERE.glob("*.*.*.txt")) > Version("0.1.0")


def test_a_file_names_the_release_that_wrote_it(tmp_path):
    path = shutil.copy(FORMATS / "1.db", tmp_path / "c.db")
    labstair("details", path, "Customer=Forge")
    with contextlib.closing(sqlite3.connect(path)) as file, file:
        assert __version__ in file.execute("SELECT * FROM releases").fetchall()[-1]
        file.execute("INSERT INTO releases VALUES (9999, '7.1.0')")
        file.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    assert f"the newer labstair 7.1.0, and this is {__version__}" in labstair("analyze", path).stderr
    labstair("export", new_campaign(tmp_path / "d.db"), "-o", tmp_path / "d.json")
    assert json.loads((tmp_path / "d.json").read_text(encoding="utf-8"))["labstair"] == __version__


def test_the_calamine_that_cannot_read_our_workbooks_is_not_allowed():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    (floor,) = (each.partition(">=")[2] for each in needs if each.startswith("python-calamine"))
    assert Version(floor) >= Version("0.4")
