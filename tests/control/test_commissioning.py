"""`labstair commission`, on each emulator and on rigs with a fault."""

import json
import zipfile

import pytest
from click.testing import CliRunner

from labstair.base import VirtualClock
from labstair.campaign import actions
from labstair.cli import main
from labstair.control.commissioning import saved_records
from labstair.machine import load_profile
from labstair.machine.host import Wire
from labstair.testing import replay
from tests.faults.rigs import Cub5, DriveAndPaxi
from tests.support import MACHINES, ROTATING, Bench, labstair, said, simulator


def commission(profile, wire, *more, answers="yes\n" * 40):
    arguments = ["commission", "--profile", profile, "--port", wire.name, *map(str, more)]
    result = CliRunner().invoke(main, arguments, input=answers, catch_exceptions=False)
    return result.exit_code, " ".join(result.output.split())


def emulated(profile, speed=1):
    clock = VirtualClock()
    return Wire(simulator(profile, clock=clock.monotonic, speed=speed), clock)


@pytest.mark.parametrize("profile", [*(plan["machine"] for plan in MACHINES.values()), "modbus-four-spindles"])
def test_each_emulator_passes(profile):
    code, printed = commission(profile, emulated(profile), *["--load", 0.5] * profile.endswith(".toml"))
    if profile.endswith("json-stream.toml"):  # which runs on for ever if the PC dies
        assert (code, [each.failed for each in saved_records()]) == (1, [["cable"]])
        return
    assert (code, "SIMULATED Commissioning: passed" in printed) == (0, True), printed
    assert len(saved_records()) == (len(load_profile(profile).spindles) or 1)


def test_a_fast_emulator_whose_count_moves_in_steps_passes():
    assert commission("modbus-paxi", emulated("modbus-paxi", speed=10_000))[0] == 0


class Worked:
    """A rig, and a person who opens its break switch in the fourth run."""

    def __init__(self, rig):
        self.rig, self._runs, self._turned = rig, 0, False

    def exchange(self, received):
        reply = self.rig.exchange(received)
        self._runs += self.rig.turning and not self._turned
        if self._runs == 4 and self.rig.turning and not self._turned:
            self.rig.life = self.rig.cycles + 100
        self._turned = self.rig.turning
        return reply


class TwoPulses(DriveAndPaxi):
    def pass_time(self):
        before = self.count
        super().pass_time()
        self.count += self.count - before


class SwitchNotWired(DriveAndPaxi):
    def pass_time(self):
        super().pass_time()
        self.breaks = 0


class DeafToStops(DriveAndPaxi):
    def answer(self, received):
        driven, reply = self.driven, super().answer(received)
        self.driven |= driven
        return reply


class NeverTimesOut(DriveAndPaxi):
    def pass_time(self):
        self._polled = self.now()
        super().pass_time()


class TimeOutIsOff(DriveAndPaxi):
    def _drive(self):
        return super()._drive() | {0x0902: 3}


def real(kind):
    clock = VirtualClock()
    return Wire(Worked(kind(clock.monotonic)), clock)


@pytest.mark.parametrize(
    ("kind", "check", "named"),
    [
        (TwoPulses, "count", "gets 2 pulses for each turn"),
        (SwitchNotWired, "break", "break switch is not wired"),
        (DeafToStops, "stop", "IGNORES THE STOP"),
        (NeverTimesOut, "cable", "no stop on bus loss"),
        (TimeOutIsOff, "settings", "stop on bus loss is off"),
    ],
)
def test_each_fault_is_named_and_no_other(kind, check, named):
    wire = real(kind)
    code, printed = commission("modbus-paxi", wire)
    assert (code, named in printed) == (1, True), printed
    assert [each.check for each in saved_records()[0].findings if each.verdict == "failed"] == [check]
    assert wire.device.rig.turning is (kind is DeafToStops)


def test_a_speed_that_labstair_cannot_set_is_asked_for():
    code, printed = commission("cub5-rotating", real(Cub5), answers="50\n" + "yes\n" * 9)
    assert (code, "Press the machine's own start button" in printed) == (0, True), printed


@pytest.mark.parametrize("answers", ["no\n", "yes\nno\n", "yes\n", "maybe\n"])
def test_nothing_moves_without_a_yes(answers):
    wire = real(DriveAndPaxi)
    assert commission("modbus-paxi", wire, answers=answers)[0] == 1
    assert (wire.device.rig.cycles, saved_records()) == (0, [])


def test_a_machine_that_is_running_is_left_alone(tmp_path):
    with Bench(tmp_path / "c.db", speed=1) as bench:
        bench.start()
        assert "Another labstair" in commission("sim-servo", bench.wire)[1]
    assert "is moving" in commission("sim-servo", bench.wire)[1]
    assert bench.device.rig.state.moving


def test_an_instron_s_unknowns_are_settled_into_a_copy_of_its_profile(tmp_path):
    answers = "yes\nno\nyes\nyes\nno\n" + "yes\n" * 9
    code, printed = commission("instron", emulated("instron"), "-o", tmp_path / "frame.toml", answers=answers)
    settled = {"amplitude_means": "full", "full_scale": 50, "limits_set": True, "travel_limit_is_break": False}
    assert load_profile(str(tmp_path / "frame.toml")).options.items() >= settled.items()
    assert (code, "Break switch: not fitted" in printed, "Unloading: passed" in printed) == (0, True, True)


def test_a_campaign_cites_the_record_of_its_own_rig_and_is_reminded_without_one(tmp_path):
    def reminders():
        return [
            said(each)
            for each in actions.doubts(bench.record, actions.mount(bench.record, {"name": "a", "diameter": "8"}))
        ]

    plan = ROTATING | {"machine": "modbus-paxi"}
    with Bench(tmp_path / "c.db", between=lambda _, clock: Worked(DriveAndPaxi(clock.monotonic)), **plan) as bench:
        bench.crash()
        assert commission("modbus-paxi", real(DriveAndPaxi))[0] == 0  # on another port
        bench.open()
        assert "no commissioning record" in reminders()[0]
        bench.crash()
        assert commission("modbus-paxi", bench.wire, "--operator", "Kim")[0] == 0
        bench.open()
        bench.crash_and_reopen()
        assert (reminders(), bench.kinds.count("commissioned")) == ([], 1)
    labstair("report", bench.path, "-o", tmp_path / "r.html", "--full")
    assert "(Kim, record modbus-paxi-" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_failed_commissioning_can_be_packed_and_replayed(tmp_path, error_log):
    commission("modbus-paxi", real(DeafToStops))
    (record,) = (error_log.parent / "commissioning").glob("*.json")
    assert "Nothing was sent" in labstair("support", record, "-o", tmp_path / "help.zip").stdout
    with zipfile.ZipFile(tmp_path / "help.zip") as pack:
        assert json.loads(pack.read(f"commissioning/{record.name}"))["profile"]["driver"] == "modbus"
    calls = replay(tmp_path / "help.zip")
    assert all(each.as_logged for each in calls)
    assert calls[-1].result.state.moving
