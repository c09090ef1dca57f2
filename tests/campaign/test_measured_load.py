"""The load that a specimen really got: its doubts, the decision on them, and where it is shown."""

import csv
import json
import shutil

import pytest

from labstair import LabstairError
from labstair.base import locate
from labstair.campaign import actions, decide, next_level
from labstair.store import read_record
from tests.control.test_supervision import frame, misreport
from tests.faults.programs import Bar, WaveMatrix
from tests.support import MACHINES, ROOT, Bench, Stage, blank_record, labstair, new_campaign, said, stored, with_results

AT_283 = 32.007  # kN, on a diameter of 12 mm


def exported(path):
    assert labstair("export", path, "-o", path.with_suffix(".csv")).exit_code == 0
    with path.with_suffix(".csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def report_of(path, *options):
    assert labstair("report", path, "-o", path.with_suffix(".html"), *options).exit_code == 0
    return path.with_suffix(".html").read_text("utf-8")


def test_an_overload_just_before_the_break_outlasts_a_restart(tmp_path):
    with frame(tmp_path, speed=100, start=350) as bench:
        misreport(bench, load_max=1.5, load_min=1.5, displacement_max=1.5, displacement_min=1.5)
        bench.step(4)
        misreport(bench)
        bench.crash_and_reopen()
        bench.until(Stage.WAITING)
        assert bench.record.last.measured.overload == pytest.approx(0.5, abs=0.01)
        assert said(bench.view.alarm).count("overload of 50%") == 1


def test_one_garbled_load_is_no_overload(tmp_path):
    with frame(tmp_path, speed=100, start=350) as bench:
        misreport(bench, load_max=9)
        bench.step()
        misreport(bench)
        bench.until(Stage.WAITING)
        assert (bench.record.last.measured.outside, said(bench.record.last.doubt)) == (0, "")


def test_a_load_that_stopped_the_machine_leaves_its_mark_after_a_resume(tmp_path):
    with frame(tmp_path, speed=100, start=200) as bench:
        misreport(bench, load_max=1.05, load_min=1.05)
        bench.until(Stage.INTERRUPTED)
        misreport(bench)
        bench.resume()
        bench.until(Stage.WAITING)
        assert bench.record.last.undecided


@pytest.mark.parametrize(
    ("criterion", "fault"),
    [
        ("stiffness 20%", {"displacement_max": 2, "displacement_min": 2}),
        ("load 30%", {"load_max": 0.6, "load_min": 0.6}),
        ("frequency 2%", {"frequency": 0.97}),
    ],
)
def test_the_plan_s_criterion_ends_the_test(tmp_path, criterion, fault):
    with frame(tmp_path, start=200, failure_criterion=criterion) as bench:
        before = bench.device.rig.count
        misreport(bench, **fault)
        bench.until(Stage.WAITING)
        specimen = bench.record.last
        assert (specimen.failed, said(specimen.doubt), bench.device.rig.state.moving) == (True, "", False)
        assert before < specimen.cycles <= before + 150
    assert f"a drop of {criterion.split()[0]} by" in report_of(bench.path)


def test_a_criterion_that_cannot_be_watched_is_said_or_refused(tmp_path):
    with Bench(tmp_path / "c.db", **MACHINES["modbus-ct6"], failure_criterion="stiffness 10%", start=200) as bench:
        bench.run_specimen()
        assert "does not report what the failure criterion needs" in str(
            [str(each.event) for each in bench.record.trail]
        )
    with pytest.raises(LabstairError, match="neither a hung load"):
        new_campaign(tmp_path / "d.db", **MACHINES["modbus-ct6"], failure_criterion="frequency 2%")


@pytest.fixture
def by_hand(tmp_path):
    """A run-out at 283 MPa that was entered by hand, and the test of it in WaveMatrix."""
    plan = {"machine": "manual-servo", "loading": "axial", "runout": 600_000}
    record = blank_record(**plan)
    mounted = actions.mount(record, actions.nominal_values(record))
    path = stored(tmp_path / "c.db", with_results(record, "OX"), **plan)
    assert mounted.mounting.setting == AT_283

    def test_of(gain=1.0, cycles=600_000):
        program = WaveMatrix(tmp_path / f"share{gain}{cycles}", every=2000)
        program.start(Bar(AT_283, gain=gain), cycles)
        program.cycle(cycles)
        return program.place

    return path, test_of


def test_files_attached_afterwards_reach_the_export_and_the_report(by_hand):
    path, test_of = by_hand
    assert "each is as set" in report_of(path)
    folder = test_of()
    result = labstair("observe", path, "S01", "--machine-files", folder)
    assert (result.exit_code, result.stderr) == (0, "")
    first, second = exported(path)
    assert (float(first["measured_amplitude"]), float(first["measured_mean"])) == pytest.approx((283, 0), abs=0.5)
    assert (first["load_basis"], first["machine_serial"], "Test1.log " in first["machine_files"]) == (
        "sampled",
        "E10K-4711",
        True,
    )
    assert [second[key] for key in ("measured_amplitude", "cycles_out_of_tolerance", "load_basis")] == [
        "",
        "",
        "as set",
    ]
    short, full = report_of(path), report_of(path, "--full")
    assert ("The measured amplitude" in short, "E10K-4711" in short, "Measured load" in short) == (True, True, False)
    assert all(each in full for each in ("Measured load", "as set", "Peaks of the load", "Stiffness", "SHA-256"))
    assert "is the test of S01" in labstair("observe", path, "S02", "--machine-files", folder).stderr
    assert "files end at 20,000" in labstair("observe", path, "S02", "--machine-files", test_of(1, 20_000)).stderr


@pytest.mark.parametrize(
    ("decision", "stress", "outcome"),
    [("measured", 263.2, "runout"), ("keep", 283, "runout"), ("void", 283, "invalid")],
)
def test_a_person_decides_on_a_load_outside_tolerance(by_hand, decision, stress, outcome):
    path, test_of = by_hand
    assert "amplitude was 93" in labstair("observe", path, "S01", "--machine-files", test_of(0.93)).stderr
    assert exported(path)[0]["stress"] == "283"
    of_file, of_export = (json.loads(labstair("analyze", e, "--json").stdout) for e in (path, path.with_suffix(".csv")))
    assert (of_export["dixon_mood"], of_export["warnings"]) == (of_file["dixon_mood"], of_file["warnings"])
    assert "specimen_in_doubt" in str(of_file)
    assert labstair("observe", path, "S01", "--decide", decision).exit_code == 1
    assert labstair("observe", path, "S01", "--decide", decision, "--reason", "checked").exit_code == 0
    row = exported(path)[0]
    assert (float(row["stress"]), row["outcome"]) == (pytest.approx(stress, abs=0.5), outcome)
    assert (row["doubt"], row["load_decision"]) == ("", decision)
    assert "specimen_in_doubt" not in labstair("analyze", path, "--json").stdout
    assert "amplitude was 93" in report_of(path)
    with pytest.raises(LabstairError, match="not in doubt"):
        decide(read_record(path), 2, {"decide": "keep", "why": "-"})


def test_a_measurement_follows_a_corrected_diameter_and_survives_an_export_and_an_import(by_hand, tmp_path):
    path, test_of = by_hand
    labstair("observe", path, "S01", "--machine-files", test_of())
    before = exported(path)
    assert (
        labstair(
            "import",
            path.with_suffix(".csv"),
            tmp_path / "d.db",
            "--machine",
            "manual-servo",
            "--diameter",
            12,
        ).exit_code
        == 0
    )
    keys = ("measured_amplitude", "measured_mean", "cycles_out_of_tolerance", "load_basis", "overload_percent")
    assert [[row[key] for key in keys] for row in exported(tmp_path / "d.db")] == [
        [row[key] for key in keys] for row in before
    ]
    labstair("amend", path, "--mistake", "--reason", "typed", "--stress-is", "range")
    row = exported(path)[0]
    assert (float(row["stress"]), float(row["measured_amplitude"])) == pytest.approx((566, 283), abs=0.5)


@pytest.mark.parametrize(("given", "kept"), [((), "stiffness 30%"), (("--failure-criterion", "load 10%"), "load 10%")])
def test_an_import_keeps_an_export_s_failure_criterion_or_says_that_it_differs(tmp_path, given, kept):
    plan = {"machine": "manual-servo", "loading": "axial", "failure_criterion": "stiffness 30%"}
    path = stored(tmp_path / "c.db", with_results(blank_record(**plan), "OX"), **plan)
    exported(path)
    options = ("--machine", "manual-servo", "--diameter", 12, *given)
    result = labstair("import", path.with_suffix(".csv"), tmp_path / "d.db", *options)
    assert read_record(tmp_path / "d.db").plan.failure_criterion == kept
    assert ("another failure criterion" in result.output) == bool(given)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_file_s_readings_reach_its_export_and_it_is_not_changed(tmp_path, version):
    path = shutil.copy(ROOT / "tests" / "store" / "formats" / f"{version}.db", tmp_path / "c.db")
    before = path.read_bytes()
    row = exported(path)[1]
    assert float(row["measured_amplitude"]) == pytest.approx(float(row["stress"]), rel=0.01)
    assert path.read_bytes() == before


def campaign_under(tmp_path, name, option, **plan):
    """A campaign of two specimens on a profile with that option. Returns a function that puts the option right."""
    text = locate("machines", name).read_text().replace("pulses_per_cycle = 1", "")
    profile = tmp_path / "rig.toml"
    profile.write_text(f"{text}\n{option}\n")
    with Bench(tmp_path / "c.db", speed=20_000, **MACHINES[name] | {"machine": str(profile)} | plan) as bench:
        bench.run_specimen()
        bench.run_specimen()

    def put_right(option):
        profile.write_text(f"{text}\n{option}\n")
        result = labstair("amend", bench.path, "--mistake", "--machine", profile, "--reason", "found out")
        assert result.exit_code == 0, result.output
        return " ".join(result.stdout.split()), read_record(bench.path)

    return bench.record, put_right


@pytest.mark.parametrize("ratio", [-1, 0])
def test_a_mistaken_amplitude_means_puts_every_load_right(tmp_path, ratio):
    before, put_right = campaign_under(tmp_path, "instron", 'amplitude_means = "half"', stress_ratio=ratio, start=200)
    told, after = put_right('amplitude_means = "full"')
    assert "The stresses of 2 specimens are worked out anew" in told
    assert [2 * each.mounting.stress for each in after.specimens] == pytest.approx(
        [e.mounting.stress for e in before.specimens], rel=1e-4
    )
    assert [each.load.mean for each in after.specimens] == [each.load.mean for each in before.specimens]
    assert (next_level(after).stress, after.last.undecided) == (next_level(before).stress / 2, ratio == 0)


def test_mistaken_pulses_per_cycle_put_every_count_right(tmp_path):
    before, put_right = campaign_under(tmp_path, "cub5-rotating", "pulses_per_cycle = 1")
    told, after = put_right("pulses_per_cycle = 2")
    assert [each.cycles for each in after.specimens] == [round(each.cycles / 2) for each in before.specimens]
    assert ("Run-outs short of" in told, "stays as it is" in told) == (True, False)
    assert "short_runout" in labstair("analyze", tmp_path / "c.db", "--json").stdout
    assert "cannot tell what these options did" in put_right("pulses_per_cycle = 2\nmark_register = 'G'")[0]


@pytest.mark.parametrize(("name", "then"), [("modbus-ct6", 50), ("cub5-rotating", 40)])
def test_a_frequency_that_labstair_commanded_is_no_mistake(tmp_path, name, then):
    with Bench(tmp_path / "c.db", speed=20_000, **MACHINES[name]) as bench:
        bench.run_specimen()
    told = labstair("amend", bench.path, "--mistake", "--frequency", 40, "--reason", "typed").stdout
    record = read_record(bench.path)
    assert (record.last.fixture.plan.frequency, record.plan.frequency, "keep their frequency" in told) == (
        then,
        40,
        then == 50,
    )
