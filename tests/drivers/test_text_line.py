import pytest
from msgspec.structs import replace

from labstair import LabstairError
from labstair.control import Stage
from labstair.machine import MachineError, State, load_profile
from labstair.machine.host import make_driver
from tests.drivers.transcript import JOB, transcript
from tests.support import MACHINES, Bench, said

SET_UP = (b"ZERO\n", b""), (b"PRESET 2000000\n", b""), (b"SPEED 3000\n", b"")


def rig(**options):
    profile = load_profile("text-line")
    return replace(profile, options=profile.options | options)


def test_only_the_profile_s_lines_are_sent():
    with transcript(
        "text-line",
        (b"?\n", b"ig v1.2 ready\r\n"),
        (b"?\n", b"N=7 P=0 S=0 rpm=0 state=IDLE\r\n"),
        *SET_UP,
        (b"?\n", b"N=0 P=2000000 S=3000.0 rpm=0 state=IDLE\r\n"),
        (b"GO\n", b""),
        (b"?\n", b"\0N=  1234 P=2000000 S=3000 rpm=2994 state=RUN\r\n"),
        (b"HALT\n", b""),
    ) as driver:
        assert not driver.connect().simulated
        driver.prepare(JOB)
        driver.start(JOB)
        status = driver.status(JOB)
        driver.stop()
    assert (status.state, status.cycles, status.frequency) == (State.RUNNING, 1234, 49.9)


def test_a_preset_cut_to_16_bits_does_not_read_back():
    reply = (b"?\n", b"N=0 P=33920 S=3000 rpm=0 state=IDLE\n")
    with transcript("text-line", *SET_UP, reply) as driver, pytest.raises(MachineError, match="preset 33920"):
        driver.prepare(JOB)


def test_the_tail_of_a_streamed_line_is_not_a_small_count():
    profile = rig(poll="", status="<count>;<state>!", prepare=["z"], stops_itself=False)
    line = make_driver(profile, "unopened")._line
    assert [found["count"] for found in line.finditer(b"34;RUN!1240;RUN!12")] == [b"1240"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"status": "N=<cuont> <state>\n"}, "<cuont>"),
        ({"status": "N=<count> <state>"}, "must end"),
        ({"status": "N=<count> <state>\n"}, "to read it back"),
        ({"start": "HALT\n"}, "must differ"),
        ({"states": {"running": ["RUN"]}}, "`stopped`"),
        ({"states": {"runing": ["RUN"]}}, "options.states"),
        ({"prepare": ["ZERO\n"]}, "stops_itself"),
        ({"pol": "?"}, "Did you mean poll"),
    ],
)
def test_a_wrong_description_is_refused(options, words):
    with pytest.raises(LabstairError, match="Profile text-line") as refusal:
        make_driver(rig(**options), "unopened")
    assert words in str(refusal.value)


@pytest.fixture
def sixteen_bits(tmp_path):
    with Bench(tmp_path / "c.db", speed=100, **MACHINES["json-stream"], start=200, runout=300_000) as bench:
        bench.start()
        bench.step(40)
        assert bench.view.cycles > 65536
        yield bench


def test_a_16_bit_count_is_followed_round_and_labstair_ends_the_run(sixteen_bits):
    sixteen_bits.until(Stage.WAITING)
    result = sixteen_bits.record.specimens[0].result
    assert (result.outcome, result.cycles) == ("runout", sixteen_bits.device.rig.specimen.cycles)


def test_a_gap_that_could_hide_a_wrap_is_admitted(sixteen_bits):
    sixteen_bits.crash_and_reopen(14)
    sixteen_bits.until(Stage.INTERRUPTED)
    assert "wrapped" in said(sixteen_bits.view.alarm)


def test_a_rig_that_cannot_end_the_test_is_stopped_on_any_exit(sixteen_bits):
    assert said(sixteen_bits.leave("the terminal was closed", stop=False)) == "The machine is stopped."
    assert not sixteen_bits.device.rig.state.moving


@pytest.mark.parametrize("stop_key", [False, True])
def test_a_restart_before_the_first_count_was_seen_is_admitted(tmp_path, stop_key):
    with Bench(tmp_path / "c.db", speed=10, **MACHINES["json-stream"]) as bench:
        bench.start()
        bench.clock.sleep(30)
        bench.device.pass_time(bench.clock.monotonic())
        bench.device.reboot()
        if stop_key:
            bench.engine.ask_stop("key")
        bench.until(Stage.INTERRUPTED)
        assert bench.device.rig.specimen.cycles > bench.view.cycles
        assert "may have run further" in said(bench.view.alarm)


def test_such_a_rig_is_stopped_when_its_record_cannot_be_written(tmp_path):
    with Bench(tmp_path / "c.db", speed=1, **MACHINES["json-stream"]) as bench:
        bench.start()
        bench.step(5)
        bench.file._db.execute("PRAGMA query_only = ON")
        bench.step(200)
        assert bench.device.rig.state.moving
        bench.step(600)
        assert not bench.device.rig.state.moving
        bench.file._db.execute("PRAGMA query_only = OFF")
        bench.until(Stage.PAUSED)
        assert bench.view.cycles == bench.device.rig.specimen.cycles
