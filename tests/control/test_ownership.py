"""Whose machine is on a port."""

import contextlib

import pytest

from labstair.control import Stage
from labstair.control._engine import Engine
from labstair.control._floor import Floor
from labstair.control.lines import _link
from labstair.machine.host import SharedPort
from labstair.store import CampaignFile
from tests.faults.mishaps import Stranger
from tests.support import MACHINES, Bench, said


@contextlib.contextmanager
def two_frames(path, name, serials=("L", "R")):
    with Bench(path, speed=50_000, start=400, **MACHINES[name]) as left:
        right = Bench(path, speed=50_000, beside=left, **MACHINES[name])
        for bench, serial in zip((left, right), serials, strict=True):
            getattr(bench.device, "_identity", {})["serial"] = serial
        left.crash_and_reopen()
        yield left, right


def swap(left, right):
    left.crash()
    left.wire.device, right.wire.device = right.wire.device, left.wire.device
    left.open()


@pytest.mark.parametrize(
    ("name", "serials"), [("sim-servo", "LR"), ("sim-servo", "SS"), ("cub5-rotating", "--"), ("modbus-paxi", "--")]
)
def test_an_unread_failure_is_not_erased_by_the_station_beside_it(tmp_path, name, serials):
    with two_frames(tmp_path / "c.db", name, serials) as (left, right):
        left.start()
        left.clock.sleep(5)
        swap(left, right)
        assert (right.view.connected, right.view.swapped_with) == (False, 1)
        assert "belongs to station 1, and holds S01" in said(right.view.alarm)
        assert f"--port 1={right.wire.name}" in said(right.view.alarm)
        assert left.device.rig.starts == 1

        right.engine.floor.swap_ports(2, 1)
        for bench in (left, right):
            bench.step(10)
        assert (right.view.connected, left.view.connected, left.device.rig.broken) == (True, True, True)
        assert left.view.stage in (Stage.WAITING, Stage.INTERRUPTED)


def test_a_cable_stays_its_station_s_though_that_has_since_met_another_machine(tmp_path, monkeypatch):
    with two_frames(tmp_path / "c.db", "modbus-ct6") as (left, right):
        places = {left.wire.name: "USB 1", right.wire.name: "USB 2"}
        monkeypatch.setattr(_link, "adapter_at", lambda port: ("", places[port]))
        left.crash_and_reopen()
        left.start()
        places[left.wire.name] = "USB 3"
        left.crash_and_reopen()
        places[right.wire.name] = "USB 1"
        left.crash_and_reopen()
        assert right.view.swapped_with == 1


@pytest.mark.parametrize(("has_a_specimen", "accepted"), [(False, True), (True, False)])
def test_the_operator_s_word_moves_a_machine_unless_it_holds_a_specimen(tmp_path, has_a_specimen, accepted):
    with two_frames(tmp_path / "c.db", "sim-servo") as (left, right):
        if has_a_specimen:
            left.start()
        swap(left, right)
        assert not right.view.connected
        left.crash()
        with CampaignFile(left.path) as file:
            floor = Floor(file, "tester", left.clock)
            engines = [Engine(floor, e.station, SharedPort(e.wire.name), e.clock, True) for e in (left, right)]
            engines[1].step()
            assert engines[1].link.up is accepted
            engines[1].link.release()


@pytest.mark.parametrize(("answers", "is_sent_a_stop"), [(True, False), (False, True)])
def test_any_reply_cancels_the_blind_stop(tmp_path, answers, is_sent_a_stop):
    with Bench(tmp_path / "c.db", speed=1, **MACHINES["modbus-ct6"]) as bench:
        bench.start()
        bench.step(5)
        bench.tap.device = stranger = Stranger(bench.record.profile)
        bench.tap.inward = lambda reply: reply * answers
        bench.step(3)
        bench.engine.ask_stop("key")
        bench.step(60)
        assert stranger.was_sent_a_stop is is_sent_a_stop
        assert "STOP IS NOT CONFIRMED" in said(bench.view.alarm)
