import contextlib
import dataclasses
from unittest import mock

import pytest
import serial
from msgspec.structs import replace

from labstair import LabstairError
from labstair.base import VirtualClock
from labstair.machine import MachineError, State, load_profile
from labstair.machine.host import Wire, make_driver
from tests.drivers.transcript import JOB, transcript
from tests.support import MACHINES, Bench, new_campaign, said

SETTLED = {"amplitude_means": "full", "full_scale": 100, "limits_set": True, "travel_limit_is_break": True}
CYCLING = dataclasses.replace(JOB, frequency=20.0, mean=10_000.0)


def frame(**options):
    profile = load_profile("instron")
    return replace(profile, options=profile.options | SETTLED | options)


def query(text, answer):
    return f"{text}\n++read eoi\n".encode(), f"{answer}\r\n".encode()


def command(*lines):
    return "\n".join(["P909,1", "C904,0", *lines, "P909,0", ""]).encode(), b""


def test_connecting_sends_the_frame_one_query():
    with transcript(
        frame(),
        (b"\n++ver\n", b"Prologix GPIB-USB Controller version 6.107\r\n"),
        *((b"++%s\n" % line, b"") for line in (b"savecfg 0", b"mode 1", b"addr 1", b"auto 0", b"eoi 1", b"eos 2")),
        *((b"++%s\n" % line, b"") for line in (b"eot_enable 1", b"eot_char 10", b"read_tmo_ms 3000")),
        query("Q300", 1),
    ) as driver:
        identity = driver.connect()
    assert not identity.simulated
    assert "not in load control" in identity.obstacles[0]


def test_the_whole_start_and_stop():
    with transcript(
        frame(),
        *(query("Q300", 2), query("Q22", 7680), query("Q308,2", "1.0E+05"), query("Q308,2", "1.0E+05")),
        *(command("C2,2,0"), command("C200,0")),
        *(command("C201,2,0"), query("Q201,2", 0)),
        *(command("C202,2,20.0000000"), query("Q202,2", 20)),
        *(command("C203,2,0.6400000"), query("Q203,2", 0.64)),
        *(command("C209,8000000"), query("Q209", 8000000)),
        *(command("C212,0"), command("C213,3"), command("C214,0"), command("C212,2")),
        *(query("Q212", 2), query("Q210", 0)),
        *(query("Q308,2", 100000), query("Q308,2", 100000), command("C2,2,3"), query("Q2,2", 3)),
        *(command("C4,2,0.1000000"), query("Q4,2", 0.1), command("C86,2,3.0000000"), query("Q86,2", 3)),
        *(command("C1,1"), query("Q1", 1), query("Q1", 0), command("C2,2,0"), command("C200,1")),
        command("C200,4", "C1,0", "C2,2,3"),
    ) as driver:
        driver.prepare(CYCLING)
        driver.start(CYCLING)
        driver.stop()


@pytest.mark.parametrize(
    ("status", "generator", "detector", "options", "state"),
    [
        (0, 1, 2, {}, State.RUNNING),
        (15 << 9, 2, 4, {}, State.REACHED),
        (0, 2, 2, {}, State.STOPPED),
        (1 << 9 | 8, 4, 2, {}, State.BROKEN),
        (1 << 9 | 8, 4, 2, {"travel_limit_is_break": False}, State.TRIPPED),
        (3 << 9 | 8, 4, 2, {}, State.TRIPPED),
        (8, 5, 2, {}, State.TRIPPED),
    ],
)
def test_the_status_counts_quarter_cycles(status, generator, detector, options, state):
    answers = zip(("Q22", "Q200", "Q212", "Q209", "Q210"), (status, generator, detector, 8000000, 4003), strict=True)
    settings = [query("Q300", 2)] * (state is State.RUNNING) + [query("Q203,2", 0.64)]
    with transcript(frame(**options), *(query(*each) for each in answers), *settings) as driver:
        read = driver.status(JOB)
    assert (read.state, read.cycles, read.altered) == (state, 1000, "")


@pytest.mark.parametrize("key", SETTLED)
def test_each_unknown_must_be_settled_before_any_command(key):
    profile = frame()
    del profile.options[key]
    with transcript(profile, query("Q300", 2)) as driver, pytest.raises(MachineError, match=key):
        driver.prepare(JOB)


def test_another_load_cell_is_refused():
    exchanges = query("Q300", 2), query("Q22", 0), query("Q308,2", 250000), query("Q308,2", 250000)
    with transcript(frame(), *exchanges) as driver, pytest.raises(MachineError, match="load cell"):
        driver.prepare(JOB)


def test_the_shipped_profile_makes_no_real_campaign(tmp_path):
    with pytest.raises(LabstairError, match="amplitude_means"):
        new_campaign(tmp_path / "c.db", machine="instron")


def test_the_emulated_frame_gets_the_load_that_was_asked(tmp_path):
    with Bench(tmp_path / "c.db", **MACHINES["instron"], stress_ratio=0.1, start=150) as bench:
        bench.start()
        rig = bench.device.rig
        assert (round(rig.amplitude), round(rig.mean), rig.frequency) == (16965, 20735, 20)


class Ar488:
    """An Uno's 64 bytes of buffer, which it does not look at for 80 ms after a change of mode."""

    def __init__(self, clock):
        self.clock, self.settings = clock, {}
        self._buffer, self._busy_until = b"", 0

    def exchange(self, received):
        reply = b""
        for byte in (*received, None):
            self._buffer = (self._buffer + bytes([] if byte is None else [byte]))[:64]
            while b"\n" in self._buffer and self.clock.monotonic() >= self._busy_until:
                line, _, self._buffer = self._buffer.partition(b"\n")
                name, _, value = line.decode().partition(" ")
                self.settings[name] = value
                self._busy_until = self.clock.monotonic() + 0.08 * (name == "++mode")
                reply += {"++ver": b"AR488 GPIB controller, ver. 0.53\r\n", "++read": b"2\n"}.get(name, b"")
        return reply


def test_an_ar488_gets_every_setting_and_is_not_told_to_save():
    clock = VirtualClock()
    wire = Wire(adapter := Ar488(clock), clock)
    make_driver(frame(), wire.name).connect()
    assert (adapter.settings["++read_tmo_ms"], "++savecfg" in adapter.settings) == ("3000", False)


@pytest.mark.parametrize(("feedback", "starts"), [(0.1003, True), (0, True), (0.04, False)])
def test_a_ramp_that_reads_as_holding_has_finished_only_at_its_load(feedback, starts):
    held = [query("Q1", 2), query("Q134,2,0", feedback)]
    with (
        transcript(
            frame(),
            *(query("Q308,2", 100000), query("Q308,2", 100000), command("C2,2,3"), query("Q2,2", 3)),
            *(command("C4,2,0.1000000"), query("Q4,2", 0.1), command("C86,2,3.0000000"), query("Q86,2", 3)),
            command("C1,1"),
            *([*held, command("C1,0"), command("C2,2,0"), command("C200,1")] if starts else held * 3),
        ) as driver,
        contextlib.nullcontext() if starts else pytest.raises(MachineError, match="did not finish"),
    ):
        driver.start(CYCLING)


def test_the_mean_load_is_said_to_stay_on_until_a_person_has_it_taken_off(tmp_path):
    with Bench(tmp_path / "c.db", speed=1e6, start=100, stress_ratio=0.1, **MACHINES["instron"]) as bench:
        bench.run_specimen()
        bench.step(5)
        assert "STILL UNDER ITS MEAN LOAD" in said(bench.view.alarm)
        stops = bench.engine.link.stops
        bench.engine.ask_stop("key")
        with pytest.raises(LabstairError, match="Confirm again"):
            bench.engine.unload(stops)
        assert bench.device.settings[134] > 0
        bench.engine.unload(bench.engine.link.stops)
        assert (bench.device.settings[134], bench.view.alarm, bench.kinds[-2:]) == (0, "", ["unloaded"] * 2)


def test_a_serial_server_is_not_asked_to_empty_its_buffer(monkeypatch):
    port = mock.Mock(in_waiting=0)
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: port)
    driver = make_driver(frame(), "rfc2217://server:2217")
    driver._transport.open()
    driver.stop()
    assert (port.write.call_count, port.reset_input_buffer.call_count) == (1, 0)
