import dataclasses
import sys
from datetime import timedelta
from types import SimpleNamespace

import pytest

from labstair.base import locate
from labstair.campaign import actions, cracks_of
from labstair.control import RunOptions, Stage
from labstair.control.lines import _link
from labstair.machine.host import Wire, _ports
from labstair.store import read_record
from tests.support import CRACK, MACHINES, Bench, Port, Tap, new_campaign, running_one, said, simulator, wait_for


def frame(tmp_path, more="", speed=10, steps=20, **plan):
    """The simulated frame, with more in its profile, running its first specimen."""
    profile = tmp_path / "frame.toml"
    profile.write_text(locate("machines", "sim-servo").read_text().replace("poll = 0.05", "poll = 0.5") + more)
    bench = Bench(tmp_path / "c.db", speed=speed, machine=str(profile), **plan)
    bench.start()
    bench.step(steps)
    return bench


def misreport(bench, **factors):
    rig = bench.device.rig

    def status():
        true = type(rig).status(rig)
        scaled = {name: getattr(true, name) * factor for name, factor in factors.items()}
        return dataclasses.replace(true, **scaled | {"cycles": int(scaled.get("cycles", true.cycles))})

    rig.status = status


def test_a_load_out_of_tolerance_stops_the_machine_only_when_it_lasts(tmp_path):
    with frame(tmp_path) as bench:
        misreport(bench, load_max=0.9)
        bench.step(10)
        misreport(bench)
        bench.step(100)
        assert bench.view.stage is Stage.RUNNING
        misreport(bench, load_max=0.9)
        bench.until(Stage.INTERRUPTED)
        assert "not -32.01 to 32.01 kN" in said(bench.view.alarm)
        assert bench.view.cycles == bench.device.rig.specimen.cycles


def test_a_wrong_speed_is_logged_once_and_shown(tmp_path):
    with frame(tmp_path) as bench:
        misreport(bench, frequency=0.9)
        bench.step(200)
        assert (bench.view.stage, bench.kinds.count("observed")) == (Stage.RUNNING, 1)
        assert "18 Hz, not 20 Hz" in said(bench.view.alarm)


@pytest.mark.parametrize("pulses", [0.5, 2])
def test_a_sensor_that_miscounts_gives_no_run_out(tmp_path, pulses):
    with frame(tmp_path, speed=1, steps=0, start=200) as bench:
        misreport(bench, cycles=pulses)
        bench.until(Stage.INTERRUPTED)
        assert "The count rose at" in said(bench.view.alarm)


LOAD_DROP = "[failure]\nload_drop = 0.5\n"


def test_a_load_drop_is_a_failure_but_never_from_one_sample(tmp_path):
    with frame(tmp_path, LOAD_DROP) as bench:
        for _ in range(5):
            misreport(bench, load_max=0, load_min=0)
            bench.step(2)
            misreport(bench)
            bench.step(2)
        assert bench.view.stage is Stage.RUNNING
        before = bench.device.rig.count
        misreport(bench, load_max=0.2, load_min=0.2)
        bench.until(Stage.STOPPING)
        bench.crash_and_reopen()
        bench.until(Stage.WAITING)
        result = bench.record.specimens[0].result
        assert (result.outcome, said(result.reason)) == ("failure", "load drop of 50% or more")
        assert before < result.cycles <= before + 150
        assert not bench.device.rig.state.moving


def test_failing_hydraulics_are_no_failure(tmp_path):
    with frame(tmp_path, LOAD_DROP) as bench:
        misreport(bench, load_max=0.2, load_min=0.2, displacement_max=0.2, displacement_min=0.2)
        bench.until(Stage.INTERRUPTED)
        assert bench.results == []


def test_displacement_growth_is_measured_from_the_sound_specimen_even_after_a_restart(tmp_path):
    with frame(tmp_path, "[failure]\ndisplacement_growth = 0.05\n", speed=30, start=350) as bench:
        specimen = bench.device.rig.specimen
        while specimen.compliance < 1.05:
            bench.step()
        bench.crash_and_reopen()
        bench.until(Stage.WAITING)
        assert bench.record.specimens[0].failed
        assert 1.09 < specimen.compliance < 1.15


def test_a_break_switch_that_the_profile_distrusts_leaves_it_to_a_person(tmp_path):
    with frame(tmp_path, "[failure]\nbreak_switch = false\n", speed=100, start=350) as bench:
        bench.until(Stage.INTERRUPTED)
        assert "does not count" in said(bench.view.alarm)


@pytest.mark.parametrize(("hours", "words"), [(-2, "set back by 2 h"), (5, "jumped forward, by 5 h")])
def test_a_clock_jump_is_logged_and_changes_no_result(bench, hours, words):
    bench.start()
    bench.step(20)
    bench.clock.epoch += timedelta(hours=hours)
    bench.until(Stage.WAITING)
    assert bench.results == bench.truth
    assert [words in str(entry.event) for entry in bench.record.trail if entry.event.kind == "observed"] == [True]


def test_a_renamed_adapter_is_found_and_its_old_name_is_left_alone(tmp_path, monkeypatch):
    plugged = {"COM3": "A1"}
    with Bench(tmp_path / "c.db") as bench:
        stranger = Wire(Tap(simulator()), bench.clock)
        wires, make = {"A1": bench.wire.name, "B2": stranger.name}, _link.make_driver
        monkeypatch.setattr(_link, "make_driver", lambda profile, port: make(profile, wires[plugged[port]]))
        monkeypatch.setattr(_ports.list_ports, "comports", lambda: [Port(*each) for each in plugged.items()])
        bench.crash_and_reopen(port="COM3")
        bench.start()
        bench.step(20)
        bench.wire.plugged, plugged = False, {"COM3": "B2"}
        bench.step(30)
        assert "adapter A1" in said(bench.view.alarm)
        bench.wire.plugged, plugged = True, {"COM3": "B2", "COM7": "A1"}
        bench.until(Stage.INTERRUPTED)
        bench.confirm()
        assert bench.results == bench.truth
        assert (bench.record.connection.port, stranger.device.sent) == ("COM7", [])


def test_a_backup_after_each_specimen_and_the_last_three_are_kept(tmp_path):
    with Bench(tmp_path / "c.db", speed=200_000) as bench:
        for _ in range(5):
            bench.run_specimen()
        bench.step(2)
    copies = sorted((tmp_path / "c-backups").iterdir())
    assert [len(read_record(copy).valid) for copy in copies] == [3, 4, 5]


def test_a_failed_backup_is_logged_and_stops_nothing(tmp_path):
    (tmp_path / "c-backups").write_text("in the way")
    with Bench(tmp_path / "c.db", speed=200_000) as bench:
        bench.run_specimen()
        bench.run_specimen()
        assert bench.kinds.count("observed") == 1
        assert bench.results == bench.truth


def test_a_really_full_database_keeps_what_it_had_and_catches_up(tmp_path):
    with Bench(tmp_path / "c.db", speed=500) as bench:
        bench.run_specimen()
        bench.start()
        bench.file._db.execute("PRAGMA max_page_count = 1")  # held at its present size
        bench.step(400)
        assert "full" in said(bench.view.alarm)
        assert read_record(bench.path) == bench.record
        bench.file._db.execute("PRAGMA max_page_count = 100000")
        bench.until(Stage.WAITING)
        assert bench.results == bench.truth


@pytest.mark.parametrize("name", ["sim-servo", "modbus-paxi", "json-stream"])
def test_the_machine_is_held_for_each_crack_reading(tmp_path, name):
    crack = {"crack_every": 100_000, "runout": 250_000, "start": 200} | CRACK
    with Bench(tmp_path / "c.db", speed=50, **MACHINES[name] | crack) as bench:
        bench.start()
        for length in ("1.5", "2,5"):
            bench.until(Stage.PAUSED)
            bench.step(10)
            assert said(bench.view.headline) == "MEASURE THE CRACK"
            assert not bench.device.rig.state.moving
            bench.engine.enter(
                lambda record, mm=length: actions.measure(record, {"cycles": str(bench.view.cycles), "length": mm})
            )
            assert said(bench.view.headline) == "PAUSED"
            bench.resume()
        bench.until(Stage.WAITING)
        (curve,) = cracks_of(bench.record)
        assert curve.lengths == (1.5, 2.5)
        assert curve.cycles == pytest.approx((100_000, 200_000), rel=0.05)
        assert bench.record.specimens[0].result.outcome == "runout"


def test_the_notification_command_hears_of_each_end(tmp_path):
    path, heard = new_campaign(tmp_path / "a;b $(x).db", specimens=1), tmp_path / "heard.txt"
    script = tmp_path / "notify.py"
    script.write_text(f"import os, sys\nopen({str(heard)!r}, 'w').write(os.environ['LABSTAIR_EVENT'] + ' ' + input())")
    with running_one(path, RunOptions(speed=1e6, auto_mount_gap=0, notify=f'"{sys.executable}" "{script}"')) as runner:
        wait_for(lambda: heard.exists() and heard.read_text())
    assert heard.read_text() == "end SIMULATED: Specimen 1: failure at 863303 cycles. The plan is complete."
    assert runner.alerts.count == 1


def test_a_failing_notification_command_is_logged(tmp_path):
    with running_one(
        new_campaign(tmp_path / "c.db", specimens=1), RunOptions(speed=1e6, auto_mount_gap=0, notify="exit 4")
    ) as runner:
        wait_for(lambda: "ended with code 4" in str(runner.view.record.trail[-1].event))


@pytest.mark.parametrize("works", [True, False])
def test_a_real_campaign_keeps_the_pc_awake_or_says_that_it_cannot(tmp_path, monkeypatch, works):
    calls = []

    class Awake:
        def __enter__(self):
            calls.append("awake")
            if not works:
                raise RuntimeError

        def __exit__(self, *_):
            calls.append("released")

    monkeypatch.setitem(sys.modules, "wakepy", SimpleNamespace(keep=SimpleNamespace(running=lambda **_: Awake())))
    path = new_campaign(tmp_path / "c.db", machine="own-servo", diameter=5)
    with running_one(path, RunOptions(port=str(tmp_path / "absent"))) as runner:
        wait_for(lambda: calls if works else "keep this PC awake" in str(runner.view.record.trail[-1].event))
        assert calls == ["awake"]
    wait_for(lambda: not works or calls == ["awake", "released"])


@pytest.mark.parametrize("name", MACHINES)
def test_a_stop_cuts_in_after_the_request_under_way(tmp_path, name):
    with Bench(tmp_path / "c.db", speed=1, **MACHINES[name]) as bench:
        bench.start()
        bench.step(30)
        rig, asked = bench.device.rig, []

        def press_at_the_first_byte(reply):
            if reply and not asked:
                asked.append(len(bench.tap.sent))
                bench.engine.ask_stop("key")
            return reply

        def note_when_obeyed():
            asked.append(len(bench.tap.sent))
            type(rig).stop(rig)

        bench.tap.inward, rig.stop = press_at_the_first_byte, note_when_obeyed
        bench.until(Stage.PAUSED)
        assert asked[1] == asked[0] + 1
