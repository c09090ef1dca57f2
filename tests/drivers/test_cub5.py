import pytest
from msgspec.structs import replace

from labstair.control import Stage
from labstair.machine import LinkError, MachineError, State, load_profile
from tests.drivers.transcript import JOB, transcript
from tests.support import MACHINES, Bench, said


def test_the_relay_holds_the_rig_off_until_the_start():
    with transcript(
        "cub5-rotating",
        (b"VF0$", b""),
        (b"TF$", b"   SP1           0\r\n"),
        (b"VH%d$" % JOB.mark, b""),
        (b"TH$", b"   CLD      %d\r\n" % JOB.mark),
        (b"RA$", b""),
        (b"TA$", b"   CTA           0\r\n"),
        (b"RB$", b""),
        (b"TB$", b"   CTB           0\r\n"),
        (b"VF2000000$", b""),
        (b"TF$", b"   SP1     2000000\r\n"),
    ) as driver:
        driver.prepare(JOB)
        driver.start(JOB)


def test_a_node_two_pulses_a_cycle_and_a_drawn_decimal_point():
    profile = replace(load_profile("cub5-servo"), options={"node": 17, "pulses_per_cycle": 2, "break_input": False})
    with transcript(
        profile,
        (b"N17TA$", b"17 CTA       875.0\r\n"),
        (b"N17TC$", b"05 RTE         1.0\r\n17 RTE       100.0\r\n"),
        (b"N17TF$", b"17 SP1    400000.0\r\n"),
        (b"N17TA$", b"17 CTA       875.8\r\n"),
    ) as driver:
        status = driver.status(JOB)
    assert (status.state, status.cycles, status.frequency, status.token) == (State.RUNNING, 4379, 50, None)


@pytest.mark.parametrize(
    ("replies", "error", "words"),
    [
        ([b"   CTA*   12345678\r\n"], MachineError, "overflowed"),
        ([b"   CTA     123456\r\n"] * 3, LinkError, "not a valid"),
    ],
)
def test_an_overflow_or_a_lost_digit_is_no_count(replies, error, words):
    exchanges = [(b"TA$", reply) for reply in replies]
    with transcript("cub5-rotating", *exchanges) as driver, pytest.raises(error, match=words):
        driver.status(JOB)


def test_it_waits_for_the_person_to_press_start(tmp_path, monkeypatch):
    with Bench(tmp_path / "c.db", **MACHINES["cub5-rotating"]) as bench:
        with monkeypatch.context() as patch:
            patch.setattr(bench.device.rig, "start", lambda: None)
            bench.start()
            bench.step(200)
        assert said(bench.view.headline) == "START IT BY HAND"
        bench.device.rig.start()
        bench.until(Stage.WAITING)
        assert bench.results == bench.truth


def test_a_stray_pulse_on_the_break_input_is_no_failure(tmp_path):
    with Bench(tmp_path / "c.db", speed=10, **MACHINES["cub5-rotating"]) as bench:
        bench.start()
        bench.step(10)
        bench.tap.inward = lambda reply: reply.replace(b"CTB           0", b"CTB           1")
        bench.until(Stage.INTERRUPTED)
        assert "went on cycling" in said(bench.view.alarm)
        assert not bench.device.rig.state.moving
