import contextlib
import sqlite3

import pytest

from labstair import LabstairError
from labstair.campaign import actions
from labstair.control import RunOptions, Stage
from labstair.machine import State
from labstair.store import read_record
from tests.support import new_campaign, posix_only, running_one, said, served, simulator, wait_for


def start(runner):
    wait_for(lambda: runner.view.connected)
    runner.start(actions.mount(runner.view.record, actions.nominal_values(runner.view.record))).result()
    wait_for(lambda: runner.view.cycles)


@posix_only
def test_the_stop_does_not_wait_for_a_locked_file(tmp_path):
    path, device = new_campaign(tmp_path / "c.db"), simulator(speed=100)
    with served(device) as port, running_one(path, RunOptions(port=port)) as runner:
        start(runner)
        with contextlib.closing(sqlite3.connect(path)) as other:
            other.execute("BEGIN EXCLUSIVE")
            note = runner.enter(lambda record: actions.note(record, {"text": "waits for the lock"}))
            runner.stop("key")
            wait_for(lambda: device.rig.state is State.STOPPED)
            assert not note.done()
        wait_for(lambda: runner.view.stage is Stage.PAUSED)


@posix_only
def test_a_bug_stops_the_machine_and_is_recorded(tmp_path):
    path, device = new_campaign(tmp_path / "c.db"), simulator(speed=100)
    with served(device) as port, running_one(path, RunOptions(port=port)) as runner:
        start(runner)
        runner.enter(lambda _: 1 / 0)
        assert "ZeroDivisionError" in said(runner.exit.result().error)
        assert device.rig.state is State.STOPPED
        with pytest.raises(LabstairError, match="has ended"):
            runner.resume().result()
    assert "ZeroDivisionError" in str(read_record(path).trail[-1].event)


def test_the_built_in_simulator_is_stopped_on_quitting_and_the_specimen_goes_on_later(tmp_path):
    paused, straight = new_campaign(tmp_path / "a.db", specimens=1), new_campaign(tmp_path / "b.db", specimens=1)
    with running_one(paused, RunOptions(speed=1000)) as runner:
        start(runner)
    assert runner.view.stage is Stage.PAUSED
    for path in (paused, straight):
        with running_one(path, RunOptions(speed=1e6, auto_mount_gap=0)) as runner:
            wait_for(lambda runner=runner: runner.view.record.complete)
    assert read_record(paused).specimens[0].result == read_record(straight).specimens[0].result


def test_auto_mount_does_not_undo_the_stop_key(tmp_path):
    with running_one(new_campaign(tmp_path / "c.db"), RunOptions(speed=100, auto_mount_gap=0)) as runner:
        wait_for(lambda: runner.view.cycles)
        runner.stop("key")
        wait_for(lambda: runner.view.stage is Stage.PAUSED)
        for _ in range(5):  # each takes the runner through one more round
            runner.enter(lambda record: actions.note(record, {"text": "round"})).result()
        assert runner.view.stage is Stage.PAUSED
