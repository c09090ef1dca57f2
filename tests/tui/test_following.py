"""A whole staircase beside each maker's program, by keys."""

import math

import pytest

from labstair.control import Stage, _file_follower
from labstair.store import read_record
from tests.faults.programs import PROGRAMS, Bar
from tests.support import labstair, new_campaign
from tests.tui.piloting import operating


@pytest.fixture
def campaign(tmp_path, monkeypatch):
    """With the waits of life cut short."""
    monkeypatch.setattr(_file_follower, "_SETTLED", 0.1)
    monkeypatch.setattr(_file_follower, "_BRIEF_SILENCE", 0.5)

    def made(name, specimens):
        profile = tmp_path / "frame.toml"
        labstair("profiles", name, "-o", profile)
        profile.write_text(profile.read_text().replace("poll = 1.0", "poll = 0.1"))
        plan = {"machine": str(profile), "loading": "axial", "runout": 3000, "frequency": 200, "specimens": specimens}
        return new_campaign(tmp_path / "c.db", **plan), PROGRAMS[name](tmp_path / "share", hz=200)

    return made


async def follow(operator, program, **facts):
    await operator.start_specimen("", "12", "")
    await operator.sees("Start it in")
    program.start(Bar(operator.view.record.current.load.amplitude / 1000, **facts), 3000)
    program.cycle(600)
    await operator.sees("CHECK THE FILES")
    await operator.press("enter")
    await operator.sees(f"Is this the test of S0{program.tests}?", f"Test{program.tests}")
    await operator.answer("y")
    await operator.back_at_the_campaign()


async def test_a_staircase(campaign):
    path, program = campaign("wavematrix", 2)
    async with operating(path, port=str(program.folder)) as operator:
        for life in (math.inf, 2500):
            await follow(operator, program, life=life)
            await operator.sees("Measured: ±", "labstair cannot stop this machine")
            program.cycle(3000)
            if life < 3000:
                await operator.sees("r: check its result")
                await operator.press("r")
                await operator.fill("", "")
                await operator.back_at_the_campaign()
            await operator.until(lambda: operator.view.stage is Stage.WAITING)
        await operator.sees("COMPLETE")
    found = [(round(each.mounting.stress), each.cycles, each.doubt) for each in read_record(path).specimens]
    assert found == [(283, 3000, ""), (303, 2500, "")]


async def test_the_stop_key_and_a_decision(campaign):
    path, program = campaign("wavematrix", 2)
    async with operating(path, port=str(program.folder)) as operator:
        await follow(operator, program, gain=0.93)
        await operator.press("f9")
        await operator.sees("STOP IT BY HAND", "Stop it in")
        program.cycle(3000)
        await operator.sees("m: decide on its load", "S01 is in doubt")
        await operator.press("enter")
        await operator.fill(["right"], "low gain")
        await operator.back_at_the_campaign()
        await operator.sees("Enter: mount")
        assert operator.view.record.last.mounting.stress == pytest.approx(0.93 * 283, abs=1)
