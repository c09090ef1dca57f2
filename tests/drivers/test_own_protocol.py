import binascii
import dataclasses

import pytest
from hypothesis import given, strategies as st

from labstair.base import VirtualClock
from labstair.machine import LinkError, MachineError, State, load_profile
from labstair.machine.host import Wire, make_driver
from labstair_drivers._own._frames import Frame, frames_in
from tests.drivers import transcript
from tests.support import Tap, posix_only, served, simulator

JOB = dataclasses.replace(transcript.JOB, stress=350, amplitude=39584, frequency=20)


class Line:
    def __init__(self, profile="sim-servo"):
        self.clock, self.truths = VirtualClock(), []
        self.device = simulator(profile, clock=self.clock.monotonic, on_truth=self.truths.append)
        self.tap = Tap(self.device)
        self.wire = Wire(self.tap, self.clock)
        self.driver = make_driver(load_profile(profile), self.wire.name)
        self.driver._transport._number = 0
        self.identity = self.driver.connect()

    def run(self, job=JOB):
        self.driver.prepare(job)
        self.driver.start(job)
        return self

    def after(self, seconds):
        self.clock.sleep(seconds)
        return self.driver.status(JOB)


def test_the_checksum_is_crc16_ccitt_false():
    assert binascii.crc_hqx(b"123456789", 0xFFFF) == 0x29B1
    assert Frame(">", 1, "ID").encode() == b">0001 ID*%04X\n" % binascii.crc_hqx(b">0001 ID", 0xFFFF)


def test_the_requests_of_a_run():
    line = Line().run()
    line.driver.stop()
    assert [request.partition(b"*")[0] for request in line.tap.sent] == [
        b">0001 ID",
        b">0002 SET job=00C0FFEE preset=2000000 hz=20 amp=39584 mean=0 specimen=1 done=0 runout=2000000 stress=350",
        b">0003 GET",
        b">0004 START job=00C0FFEE",
        b">0005 STOP",
    ]


@given(st.integers(0, 40), st.integers(1, 255))
def test_a_damaged_line_is_never_read_as_another(place, flip):
    frame = Frame("<", 7, "OK", {"state": "running", "count": "123456"})
    line = bytearray(frame.encode())
    line[place % len(line)] ^= flip
    assert list(frames_in(bytes(line), "<")) in ([], [frame])


@given(st.binary(max_size=300))
def test_noise_moves_nothing_and_the_next_request_is_understood(noise):
    line = Line()
    line.driver.prepare(JOB)
    line.device.exchange(noise)
    assert line.after(10).state is State.READY


def test_text_cannot_smuggle_a_command_into_a_field():
    with pytest.raises(ValueError, match="not a line"):
        Frame(">", 1, "SET", {"job": "x\n>0002 START"}).encode()


def test_a_frame_ramps_then_loses_stiffness_then_breaks():
    line = Line().run()
    ramping = line.after(2.5)
    assert (ramping.state, ramping.cycles) == (State.STARTING, 0)
    assert ramping.load_max == pytest.approx(39584 / 2, rel=0.01)
    sound, life = line.after(60), line.device.rig.specimen.life
    cracked = line.after((0.995 * life - sound.cycles) / 20)
    assert cracked.load_max == pytest.approx(39584, rel=0.01)
    assert cracked.displacement_max > 1.15 * sound.displacement_max
    broken = line.after(1e6)
    assert (broken.state, broken.cycles) == (State.BROKEN, life)
    assert [(truth.failed, truth.cycles) for truth in line.truths] == [(True, life)]


def test_a_rig_spins_up_and_stops_itself_at_the_preset():
    line = Line("sim-rotating").run(dataclasses.replace(JOB, stress=200))
    assert line.after(4).frequency == pytest.approx(10, rel=0.01)
    ended = line.after(1e6)
    assert (ended.state, ended.cycles, ended.frequency, ended.load_max) == (State.REACHED, 2_000_000, 0, None)


def test_specimens_differ_and_a_seed_repeats_them():
    def lives():
        return [Line().run(dataclasses.replace(JOB, specimen=n)).device.rig.specimen.life for n in (1, 2, 3)]

    assert lives() == lives()
    assert len(set(lives())) == 3


def test_late_copies_of_start_and_set_change_nothing():
    line = Line().run()
    line.after(60)
    line.driver.stop()
    stopped = line.after(5)
    for request in line.tap.sent[:4]:
        line.device.exchange(request)
    assert (line.after(60).state, line.after(0).cycles) == (State.STOPPED, stopped.cycles)


def test_an_echo_or_an_old_reply_is_no_answer():
    line = Line()
    old = line.device.exchange(Frame(">", 1, "STOP").encode())
    line.tap.inward = lambda _: old + line.tap.sent[-1]
    with pytest.raises(LinkError, match="not a valid reply"):
        line.driver.stop()


def test_a_setting_that_does_not_read_back_is_an_error():
    line = Line()

    def clipped(reply):
        for frame in frames_in(reply, "<"):
            if "amp" in frame.fields:
                return dataclasses.replace(frame, fields={**frame.fields, "amp": "30000"}).encode()
        return reply

    line.tap.inward = clipped
    with pytest.raises(MachineError, match="amp=30000"):
        line.driver.prepare(JOB)


@posix_only
def test_over_a_pseudo_terminal_one_program_at_a_time():
    with served(simulator()) as port:
        first, second = (make_driver(load_profile("sim-servo"), port) for _ in range(2))
        assert first.connect().simulated
        with pytest.raises(LinkError, match="another program"):
            second.connect()
        first.close()
        with pytest.raises(MachineError, match="is servo-hydraulic"):
            (wrong := make_driver(load_profile("sim-rotating"), port)).connect()
        wrong.close()
        second.connect()
    with pytest.raises(LinkError, match="stopped working"):
        second.status(None)
    second.close()
