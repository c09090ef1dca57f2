"""The two fault campaigns, small."""

from dataclasses import replace
from pathlib import Path

import pytest

from labstair.base import LabstairError
from labstair.campaign import Ended, SpecimenResult, _measuring
from labstair.control import _evidence, _file_follower, _follower, _ownership
from labstair.control._engine import Engine
from labstair.control._starting import Launch
from labstair.control.counting import Pace
from labstair.control.lines import Link
from labstair.machine import State
from labstair.store import CampaignFile
from tests.faults.following import FollowingTrial
from tests.faults.kills import killed_campaign
from tests.faults.loads import KINDS, LoadTrial
from tests.faults.repeatable import digest, repeatable
from tests.faults.shared_lines import SHARED_LINES, on_one_line
from tests.faults.trial import FLOORS, LINE_FAULTS, Trial, on_a_floor
from tests.support import MACHINES, PROGRAMS, posix_only


@pytest.fixture(autouse=True)
def the_same_each_time():
    with repeatable(7):
        yield


@pytest.mark.parametrize("name", MACHINES)
def test_faults_of_every_kind(name):
    trial = Trial(Path("c.db"), name, seed=7).run(80)
    assert trial.errors == []
    assert trial.tally["by the machine"] + trial.tally["by the operator"] >= 2


@pytest.mark.parametrize("name", PROGRAMS)
def test_faults_while_following_a_program(name):
    trial = FollowingTrial(Path("c.db"), name, seed=7).run(30)
    assert trial.errors == []
    assert trial.tally["by the machine"] + trial.tally["filled in"] >= 3


@pytest.mark.parametrize("name", ["sim-servo", "instron", "modbus-paxi"])
def test_wrong_loads_and_counts(name):
    trial = LoadTrial(Path("c.db"), name, seed=7)
    assert trial.run_each([None, *KINDS[name]]).errors == []


def test_the_judge_catches_a_wrong_load_that_leaves_no_doubt(monkeypatch):
    monkeypatch.setattr(_measuring, "_of_the_specimen", lambda *_: ())
    assert "its load's doubt" in str(LoadTrial(Path("c.db"), "sim-servo", 7).run_each(["stiffness lost"]).errors)


def test_the_judge_catches_a_count_without_load_taken_for_a_run_out(monkeypatch):
    monkeypatch.setattr(
        _file_follower, "ending_in", lambda case: Ended(case.specimen.number, SpecimenResult("runout", 1))
    )
    assert "run-out" in str(FollowingTrial(Path("c.db"), "mts-793", seed=7).run(30).errors)


def test_faults_on_four_stations_at_once():
    trial = on_a_floor(Path("c.db"), FLOORS[0], seed=7, faults=200)
    assert trial.errors == []
    assert {each.station for each in trial.bench.record.valid} == {1, 2, 3, 4}


@pytest.mark.parametrize("rig", SHARED_LINES)
def test_faults_on_a_shared_line(rig):
    trial = on_one_line(Path("c.db"), rig, seed=7, faults=70)
    assert trial.errors == []
    assert {each.station for each in trial.bench.record.valid} == {1, 2, 3, 4}


def test_a_seed_repeats_its_run_and_leaves_nothing_behind(error_log):
    def run(seed):
        with repeatable(seed):
            return digest(
                Trial(Path("c.db"), "sim-servo", seed, kinds=["meddled file", "garbage"]).run(20).bench.record
            )

    assert run(1) == run(1) != run(2)
    assert not error_log.parent.exists()


def test_the_judge_catches_a_start_of_another_station_s_machine(monkeypatch):
    monkeypatch.setattr(_ownership, "_check_not_theirs", lambda *_: None)
    trial = on_a_floor(Path("c.db"), ("sim-servo",) * 2, 7, 4, kinds=["crossed cables"])
    assert "another station's machine" in str(trial.errors)


def test_the_judge_catches_a_stop_that_is_sent_to_a_stranger(monkeypatch):
    monkeypatch.setattr(Link, "_heard", property(lambda _: False, lambda *_: None), raising=False)
    assert "stranger" in errors("modbus-ct6", ["a stranger", "stop key"], 30)


def test_the_judge_catches_a_motor_that_starts_under_a_paused_specimen(monkeypatch):
    go = Launch._go
    monkeypatch.setattr(Launch, "_go", lambda start, joining, wait: go(start, [], wait))
    assert "was not set up" in str(on_one_line(Path("c.db"), "one motor", 7, 20).errors)


def test_a_bad_line_alone_never_needs_a_person_s_result():
    trial = Trial(Path("c.db"), "modbus-ct6", seed=7, kinds=[f for f in LINE_FAULTS if f != "endless line"]).run(100)
    assert (trial.errors, trial.tally["by the operator"]) == ([], 0)


def test_the_judge_catches_a_trip_taken_for_a_break(monkeypatch):
    judge = _follower.judge

    def careless(case, status, total):
        return judge(case, replace(status, state=State.BROKEN) if status.state is State.TRIPPED else status, total)

    monkeypatch.setattr(_follower, "judge", careless)
    assert "was invented" in errors("text-line", ["interlock", *LINE_FAULTS], 60)


def errors(name, kinds, faults, seed=7):
    return str(Trial(Path("c.db"), name, seed, kinds=kinds).run(faults).errors)


@pytest.mark.parametrize("mishap", ["borrowed rig", "swapped ports"])
def test_the_judge_catches_another_specimen_s_result(monkeypatch, mishap):
    monkeypatch.setattr(_evidence, "holds_job", lambda *_: True)
    judge = _follower.judge
    monkeypatch.setattr(
        _follower, "judge", lambda case, *more: judge(replace(case, unseen=False, by_the_clock=None), *more)
    )
    assert "invented" in errors("cub5-rotating", [mishap, "garbage"], 30, seed=5)


def test_the_judge_catches_a_dead_sensor_that_stops_nothing(monkeypatch):
    monkeypatch.setattr(Pace, "look", lambda *_: None)
    monkeypatch.setattr(Pace, "lags", lambda *_: False)
    monkeypatch.setattr(Pace, "cycles_in", lambda *_: 0)
    assert "not Truth" in errors("modbus-paxi", ["dead sensor"], 1)


def test_the_judge_catches_a_meddled_file_that_is_not_noticed(monkeypatch):
    monkeypatch.setattr(CampaignFile, "_outside_change", lambda _: None)
    with pytest.raises((LabstairError, OSError)):
        errors("sim-servo", ["meddled file"], 10)


def test_the_judge_catches_a_restart_that_nobody_confirmed(monkeypatch):
    step = Engine.step

    def eager(engine):
        wait = step(engine)
        if engine.journal.progress.stage.resumable:
            engine.resume(engine.link.stops)
        return wait

    monkeypatch.setattr(Engine, "step", eager)
    assert "nobody confirmed" in str(Trial(Path("c.db"), "text-line", seed=7, kinds=["stop key"]).run(5).errors)


@posix_only
@pytest.mark.parametrize(("stations", "kills"), [(1, 4), (4, 4)])
def test_kills(tmp_path, stations, kills):
    stages, errors = killed_campaign(tmp_path, "sim-servo", 7, kills, stations)
    assert errors == []
    assert stages.total() >= 2
