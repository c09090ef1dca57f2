"""No reading, judgement or stop waits for the file, a backup or another station."""

import contextlib
import threading

import pytest

from labstair import LabstairError
from labstair.campaign import StationChange, actions, amend
from labstair.control import RunOptions, Stage, running
from labstair.files import read_change
from labstair.machine import State
from labstair.machine.host import Call, Preempted, Rank, SharedPort, in_turn
from labstair.store import CampaignFile, _backups, _recorder, read_record
from tests.support import Bench, labstair, new_campaign, said, wait_for

SLOW = {"port": "sim://?speed=200", "auto_mount_gap": 0}


def goes_on_counting(runner):
    for _ in range(3):
        counts = [each.view.cycles for each in runner.stations]
        wait_for(
            lambda counts=counts: all(each.view.cycles > n for each, n in zip(runner.stations, counts, strict=True))
        )


def all_are(runner, stage):
    return wait_for(lambda: {each.view.stage for each in runner.stations} == {stage})


def test_a_write_that_hangs_holds_up_no_station_and_no_stop(tmp_path, monkeypatch):
    path, free = new_campaign(tmp_path / "c.db", stations=3, start=200), threading.Event()
    with running(path, RunOptions(**SLOW)) as runner:
        all_are(runner, Stage.RUNNING)
        monkeypatch.setattr(CampaignFile, "check_untouched", lambda _: free.wait(60))
        goes_on_counting(runner)
        runner.stop("key")
        all_are(runner, Stage.PAUSED)
        assert "stopped" not in [each.event.kind for each in read_record(path).trail]
        free.set()
    assert [each.event.kind for each in read_record(path).trail].count("stopped") == 3


def test_a_backup_that_hangs_holds_up_neither_a_station_nor_the_file(tmp_path, monkeypatch):
    free, copy = threading.Event(), CampaignFile.copy_to
    monkeypatch.setattr(CampaignFile, "copy_to", lambda *given: free.wait(60) and copy(*given))
    path = new_campaign(tmp_path / "c.db", specimens=3)
    with running(path, RunOptions(speed=1e6, auto_mount_gap=0)) as runner:
        wait_for(lambda: runner.record.complete)
        with monkeypatch.context() as impatient:
            impatient.setattr(_backups, "_PATIENCE", 0)
            wait_for(lambda: "does not answer" in said(runner.stations[0].view.alarm))
        free.set()
    assert len(read_record(max((tmp_path / "c-backups").iterdir())).valid) == 3


def test_quitting_with_a_result_that_is_not_written_leaves_a_rescue_file(tmp_path, monkeypatch):
    monkeypatch.setattr(_recorder, "_CLOSING_SECONDS", 0.1)
    with Bench(tmp_path / "c.db", speed=50_000) as bench:
        bench.start()
        bench.file._db.execute("PRAGMA query_only = ON")
        bench.step(600)
        assert (str(bench.view.headline), bench.results) == ("ENDED, NOT SAVED YET", [])
        bench.leave("quit", stop=False)
        assert bench.engine.floor.close() == ""
        assert "could not be written" in said(bench.engine.floor.warning)
        assert bench.results == bench.truth
        assert read_record(next(tmp_path.glob("c-rescue-*.db"))).valid == bench.record.valid


def test_an_overload_is_stopped_with_a_full_disk_and_a_glitch_of_the_link(tmp_path):
    with Bench(tmp_path / "c.db", speed=1, start=200) as bench:
        bench.start()
        bench.step(400)
        bench.file._db.execute("PRAGMA query_only = ON")
        for bench.wire.plugged in (False, True):
            bench.step(2)
        began = bench.clock.monotonic()
        bench.device.rig.amplitude *= 1.5
        while bench.device.rig.state is State.RUNNING and bench.clock.monotonic() - began < 70:
            bench.step()
        assert bench.clock.monotonic() - began < 25
        bench.file._db.execute("PRAGMA query_only = OFF")
        bench.until(Stage.INTERRUPTED)
        assert "overload" in said(read_record(bench.path).current.doubt)


def test_nothing_starts_until_the_file_holds_the_intent(bench):
    bench.file._db.execute("PRAGMA query_only = ON")
    bench.start()
    with pytest.raises(LabstairError, match="Cannot write"):
        bench.engine.enter(lambda record: actions.note(record, {"text": "more"}))
    bench.file._db.execute("PRAGMA query_only = OFF")
    bench.until(Stage.INTERRUPTED)
    assert (bench.device.rig.starts, "could not be written" in said(bench.view.alarm)) == (0, True)


def test_a_stop_takes_a_shared_line_ahead_of_all_who_wait():
    port, order, threads = SharedPort("bus"), [], []
    given_up = threading.Event()

    def speak(name, call):
        with contextlib.suppress(Preempted), in_turn(call):
            order.append(name)

    with in_turn(holder := Call(port)):
        calls = {"poll": Call(port), "given up": Call(port, stop_waiting=given_up), "stop": Call(port, Rank.STOP)}
        for each in calls.items():
            threads.append(threading.Thread(target=speak, args=each))
            threads[-1].start()
            wait_for(lambda: len(port._waiting) == len(threads))
        given_up.set()
        port.wake()
        threads[1].join()
        assert holder.give_way()
        assert order[0] == "stop"
    threads[0].join()
    assert order == ["stop", "poll"]


def test_what_is_entered_after_the_last_specimen_reaches_the_backups(tmp_path, monkeypatch):
    path, elsewhere = new_campaign(tmp_path / "c.db", specimens=1), tmp_path / "safe"
    with running(path, RunOptions(speed=1e6, auto_mount_gap=0, backups=elsewhere)) as runner:
        wait_for(lambda: runner.record.complete)
        runner.stations[0].enter(lambda record: actions.note(record, {"text": "on the screen"})).result()
    assert labstair("observe", path, 1, "--remark", "by a command").exit_code == 0
    (copy,) = elsewhere.iterdir()
    assert (read_record(copy), (tmp_path / "c-backups").exists()) == (read_record(path), False)

    monkeypatch.setattr(_backups, "_PATIENCE", 0.1)
    monkeypatch.setattr(CampaignFile, "copy_to", lambda *_: threading.Event().wait())
    assert "does not answer" in labstair("details", path, "Customer=Ulsan").stderr


def test_a_station_that_is_added_without_a_port_ends_no_other(tmp_path):
    with running(new_campaign(tmp_path / "c.db", machine="manual-servo"), RunOptions()) as runner:
        added = StationChange(name="hall", add=True)
        change = read_change(
            runner.record, {"machine": "own-servo", "start": 50, "step": 5}, station=added, reason="more"
        )
        runner.stations[0].enter(lambda record: amend(record, change).events).result()
        assert "Station hall needs a port" in said(runner.stations[0].view.alarm)
    assert not runner.exit.result().error
