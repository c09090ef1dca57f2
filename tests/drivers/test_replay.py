"""A line's log, the support pack, and the replay of both through the real drivers."""

import zipfile

import pytest
from msgspec.structs import replace

from labstair import LabstairError
from labstair.campaign import events
from labstair.machine import LinkError, State
from labstair.machine.host import Call, FinishedCall, SharedPort, _line_log
from labstair.testing import replay
from tests.faults.trial import LINE_FAULTS, Trial
from tests.support import MACHINES, Bench, Stage, labstair


@pytest.mark.parametrize("name", MACHINES)
def test_a_run_on_a_bad_line_replays_as_it_went(tmp_path, name):
    Trial(tmp_path / "c.db", name, seed=3, kinds=[*LINE_FAULTS, "stop key", "unplugging"]).run(12)
    calls = replay(tmp_path / "c-lines" / "station-1.jsonl")
    assert {"connect", "prepare", "start", "status", "stop"} <= {each.method for each in calls}
    assert [each for each in calls if not each.as_logged] == []


def test_a_laboratory_s_fault_becomes_a_test(tmp_path):
    with Bench(tmp_path / "c.db", speed=100, start=400, **MACHINES["modbus-ct6"]) as bench:
        bench.start()
        bench.step(30)
        bench.tap.inward = lambda reply: reply[:-1]
        bench.step()
        bench.tap.inward = lambda reply: reply
        bench.until(Stage.WAITING)
        bench.engine.enter(lambda _: events.Pictured(1, "face.png", b"a secret photograph"))
        printed = labstair("support", bench.path, "-o", tmp_path / "help.zip").stdout
    with zipfile.ZipFile(tmp_path / "help.zip") as pack:
        assert all(name in printed for name in pack.namelist() if name != "contents.txt")
        assert b'"data":""' in pack.read("events.jsonl")
        assert b"pyserial" in pack.read("versions.txt")

    calls = replay(tmp_path / "help.zip", "station-1")
    assert [isinstance(each.error, LinkError) for each in calls if each.error] == [True]
    readings = [each.result for each in calls if each.method == "status" and each.result]
    assert {each.cycles for each in readings if each.state is State.BROKEN} == {bench.truths[0].cycles}
    profile = bench.record.profile
    elsewhere = replace(profile, options=profile.options | {"counter": profile.options["counter"] | {"unit": 9}})
    assert replay(tmp_path / "help.zip", profile=elsewhere)[0].unanswered
    with pytest.raises(LabstairError, match="station-1"):
        replay(tmp_path / "help.zip", "station-2")


def test_the_log_is_bounded_and_each_of_its_files_replays_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(_line_log, "_LARGEST_FILE", 20_000)
    with Bench(tmp_path / "c.db", speed=1e6, specimens=20) as bench:
        for _ in range(20):
            bench.run_specimen()
        bench.wire.plugged = False
        bench.step(20)
        size = sum(each.stat().st_size for each in (tmp_path / "c-lines").iterdir())
        bench.step(200)
    logs = list((tmp_path / "c-lines").iterdir())
    assert (len(logs), sum(each.stat().st_size for each in logs)) == (2, size)
    assert size < 60_000
    assert all(calls and all(each.as_logged for each in calls) for calls in map(replay, logs))


def test_a_word_that_json_cannot_hold_ends_no_test(tmp_path):
    with Bench(tmp_path / "c.db", speed=1e6) as bench:
        bench.engine.link.log.add(FinishedCall(bench.clock.now(), "stop", None, Call(SharedPort("")), "\udc80"))
        bench.run_specimen()
    assert "start" in [each.method for each in replay(tmp_path / "c-lines" / "station-1.jsonl")]
