"""Four spindles on one line and one motor."""

import contextlib

import pytest

from labstair import LabstairError
from labstair.base import locate
from labstair.campaign import StationChange, actions, amend
from labstair.control import Stage, ports_given
from labstair.files import read_change
from labstair.machine import State
from labstair.store import read_record
from tests.faults.shared_lines import profile_of
from tests.support import ROTATING, labstair, new_campaign, said, spindles

FOUR = {"dry_run": True, **ROTATING, "machine": "modbus-four-spindles"}


class Quad:
    def __init__(self, path, **changes):
        self.benches = spindles(path, speed=20, runout=20_000, start=200, **changes)
        self.motor = self.benches[0].whole_rig.motor

    def start(self, *lives):
        """A specimen with each of those lives."""
        for bench in self.benches[: len(lives)]:
            bench.start(wait=bench.station < len(lives))
        for bench, life in zip(self.benches, lives, strict=False):
            bench.device.rig.specimen.life = life

    def step(self, times=1):
        for _ in range(times):
            for bench in self.benches:
                bench.step()

    def until(self, *stages):
        for _ in range(400):
            if self.stages == list(stages):
                return
            self.step()
        raise AssertionError(self.stages)

    @property
    def stages(self):
        return [each.view.stage for each in self.benches]

    def counts_are_exact(self):
        paused = [each for each in self.benches if each.view.stage.resumable]
        return paused and all(each.view.cycles == each.device.rig.specimen.cycles for each in paused)


WAITING, RUNNING, PAUSED, INTERRUPTED = Stage.WAITING, Stage.RUNNING, Stage.PAUSED, Stage.INTERRUPTED
NEVER = float("inf")


@pytest.fixture
def rig(tmp_path):
    with contextlib.ExitStack() as undo:

        def made(**changes):
            quad = Quad(tmp_path / "c.db", **changes)
            undo.enter_context(quad.benches[0])
            return quad

        yield made


def test_a_break_ends_one_specimen_and_a_change_pauses_the_others_exactly(rig):
    quad = rig()
    first, second, *_ = quad.benches
    quad.start(3000, NEVER, NEVER, 15_000)
    quad.until(WAITING, RUNNING, RUNNING, RUNNING)
    quad.step(5)
    assert (first.results, quad.motor.state, quad.motor.starts) == ([first.truth[0]], State.RUNNING, 1)
    assert (first.view.alarm, first.view.motor.running) == ("", ("2", "3", "4"))
    with pytest.raises(LabstairError, match="turning for other stations"):
        first.start()

    first.engine.ask_stop("to change it")
    quad.until(WAITING, PAUSED, PAUSED, PAUSED)
    assert quad.counts_are_exact()
    assert str([str(each.event) for each in second.record.trail]).count("has to stop for station 1") == 3
    assert "ALSO STARTS STATIONS 2, 3" in said(first.view.motor.on_starting)

    first.start()
    first.device.rig.specimen.life = NEVER
    quad.until(PAUSED, WAITING, WAITING, WAITING)  # two run-outs stop the motor under the new specimen
    assert quad.counts_are_exact()
    assert sorted(first.results) == sorted(first.truth)
    assert not any(each.doubt for each in first.record.specimens)
    labstair("report", first.path, "-o", report := first.path.with_suffix(".html"))
    page = report.read_text(encoding="utf-8")
    assert ("Not listed: 4 pauses" in page, "has to stop for" in page) == (True, False)


def test_the_motor_stops_at_the_last_break_even_if_two_come_at_once(rig):
    quad = rig()
    quad.start(3000, 3000)
    quad.until(WAITING, WAITING, WAITING, WAITING)
    quad.step(3)
    assert ([each.cycles for each in quad.benches[0].record.valid], quad.motor.state.moving) == ([3000, 3000], False)


def test_a_motor_that_must_stop_at_a_break(rig, tmp_path):
    text = locate("machines", "modbus-four-spindles").read_text().replace("at_break = false", "at_break = true")
    (tmp_path / "strict.toml").write_text(text)
    quad = rig(machine=str(tmp_path / "strict.toml"))
    quad.start(3000, NEVER)
    quad.until(WAITING, PAUSED, WAITING, WAITING)
    assert quad.benches[1].view.cycles < 3000 + 1500  # a second and a half
    assert (quad.benches[0].record.valid[0].cycles, bool(quad.counts_are_exact())) == (3000, True)


def test_an_interrupted_specimen_is_never_started_from_another_station(rig):
    quad = rig()
    first, second, *_ = quad.benches
    quad.start(NEVER, NEVER)
    quad.step(5)
    quad.motor.trip("overcurrent")
    quad.until(INTERRUPTED, INTERRUPTED, WAITING, WAITING)
    with pytest.raises(LabstairError, match=r"also turns station 2\. Its specimen needs a decision"):
        first.resume()
    second.resume(wait=True)
    assert (str(second.view.headline), quad.motor.starts) == ("READY", 1)
    first.resume()
    quad.until(RUNNING, RUNNING, WAITING, WAITING)


def test_a_stop_at_any_station_voids_a_confirmation_at_another(rig):
    quad = rig()
    first, second, *_ = quad.benches
    stops = first.engine.link.stops
    second.engine.ask_stop("key")
    with pytest.raises(LabstairError, match="Confirm again"):
        first.engine.start(None, stops)
    assert quad.motor.starts == 0


def test_one_spindle_that_cannot_be_set_up_starts_none(rig):
    quad = rig()
    first, second, *_ = quad.benches
    second.start(wait=True)
    first.tap.outward = lambda request: b"" if request.startswith(b"\x03\x10") else request
    first.start()
    assert (quad.stages[:2], quad.motor.starts) == ([PAUSED, INTERRUPTED], 0)


def test_a_dead_counter_stops_the_motor_only_under_its_own_specimen(rig):
    quad = rig()
    quad.start(NEVER, NEVER)
    tap = quad.benches[0].tap
    tap.outward = lambda request: b"" if request.startswith(b"\x05") else request
    quad.step(3)
    assert (quad.stages[:2], quad.benches[3].view.connected) == ([RUNNING, RUNNING], False)
    tap.outward = lambda request: b"" if request.startswith(b"\x03") else request
    quad.step(8)
    assert (quad.motor.state.moving, "NOT CONFIRMED" in said(quad.benches[1].view.alarm)) == (False, False)


def test_spindles_stay_with_their_stations_and_a_new_station_takes_a_free_one(tmp_path):
    record = read_record(new_campaign(tmp_path / "c.db", **FOUR))
    for station in (StationChange(name="2", retire=True), *(StationChange(name=each, add=True) for each in "ab")):
        record = record.supposing(*amend(record, read_change(record, {}, station=station, reason="why")).events)
    units = [record.at(each).spindle_profile.options["counter"]["unit"] for each in record.in_use]
    assert (record.in_use, units) == ([1, 3, 4, 5, 6], [2, 4, 5, 3, 2])
    assert ports_given(record, ["COM3", "COM4"]) == {1: "COM3", 3: "COM3", 4: "COM3", 5: "COM3", 6: "COM4"}


def test_a_fifth_station_needs_a_second_rig_and_a_spindle_without_one_is_named(tmp_path):
    path = new_campaign(tmp_path / "c.db", **FOUR | {"dry_run": False})
    assert "port of a second rig" in labstair("amend", path, "--add-station", "5", "--reason", "more").stderr
    assert actions.machine_doubts(read_record(path)) == []
    labstair("amend", path, "--retire", "4", "--reason", "worn")
    assert "must be empty" in said(actions.machine_doubts(read_record(path))[0])


def test_spindles_at_two_frequencies_are_not_started(rig):
    quad = rig()
    first, second, *_ = quad.benches
    slower = {"frequency": 30}, StationChange(name="2")
    first.engine.enter(lambda now: amend(now, read_change(now, slower[0], station=slower[1], reason="slow")).events)
    second.start(wait=True)
    with pytest.raises(LabstairError, match="one frequency"):
        first.start()


def test_a_specimen_that_only_waited_can_be_voided_and_recovered(rig):
    quad = rig()
    first = quad.benches[0]
    first.start(wait=True)
    first.engine.enter(lambda record: actions.end(record, {"outcome": "invalid", "reason": "bent"}))
    assert labstair("recover", first.path).exit_code == 0
    assert read_record(first.path.with_name("c-recovered.db")).trail[:-1] == first.record.trail


@pytest.mark.parametrize(
    ("machine", "more", "complaint"),
    [
        ("modbus-ct6", "[[spindles]]\ncounter.unit = 2\n[[spindles]]\ncounter.unit = 3", "`motor.shared` = true"),
        ("modbus-four-spindles", "[[spindles]]\ncounter.unit = 3", "spindles 2 and 5: Both use the address 3"),
        ("modbus-four-spindles", "[[spindles]]\ncounter.unti = 6", "Did you mean unit"),
        ("cub5-rotating", "[[spindles]]\nnode = 0\n[[spindles]]\nnode = 1", "each have an address"),
        ("cub5-rotating", "[motor]\nshared = true", "cannot run a shared motor"),
    ],
)
def test_a_rig_that_cannot_be_is_refused(tmp_path, machine, more, complaint):
    (tmp_path / "rig.toml").write_text(f"{locate('machines', machine).read_text()}\n{more}\n")
    assert complaint in " ".join(labstair("profiles", tmp_path / "rig.toml").stderr.split())


def test_cub5_nodes_share_a_line_and_nothing_else(tmp_path):
    first, second = spindles(tmp_path / "c.db", profile_of("four nodes", tmp_path), speed=20, stations=2, start=200)
    with first:
        for bench in (first, second):
            bench.start()
            bench.until(RUNNING)
        first.engine.ask_stop("key")
        first.until(PAUSED)
        second.step(3)
        assert (second.view.stage, second.view.motor) == (RUNNING, None)
