import dataclasses

import pytest
from msgspec.structs import replace

from labstair import LabstairError
from labstair.machine import MachineError, State, load_profile
from tests.drivers.transcript import JOB, transcript
from tests.support import MACHINES, Bench, new_campaign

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
