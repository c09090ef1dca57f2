"""The main screens, character by character. After a change, run with LABSTAIR_SNAPSHOTS=write and read the diff."""

import contextlib
import os
import re
import shutil
from pathlib import Path

import pytest

from labstair import __version__
from labstair.base import load_language, speaking_everywhere, spoken_code
from labstair.campaign import Cause, actions, correct
from labstair.control import RunOptions, Stage, Watched, running
from labstair.tui import StartApp, WatchApp
from tests.support import Bench, new_campaign, plan_values, wait_for
from tests.tui.piloting import Operator, operating

FOLDER = Path(__file__).with_name("snapshots")


@pytest.fixture(params=["80x24", "140x45", "80x24-de", "80x24-ko"])
def size(request):
    """The terminal's size, while a language is spoken."""
    columns, rows, *code = re.split("[x-]", request.param)
    with speaking_everywhere(load_language("".join(code) or "en")):
        yield int(columns), int(rows)


async def matches(operator, name):
    """Waits until the screen has settled on its snapshot."""

    def kept(text):
        # Under Wine, the screen behind a dialog comes out empty.
        if os.name == "nt" and name == "palette":
            return re.findall(r"Amend the plan.*right", text)
        in_front = os.name == "nt" and name in ("correct", "mount", "machine")
        return re.findall("[┏┃┗].*[┓┃┛]", text) if in_front else text

    def shown():
        text = operator.text.replace(__version__, "0.0.0")  # so that a release changes no snapshot
        return kept("".join(f"{line.rstrip()}\n" for line in text.split("\n")))

    folder = FOLDER if spoken_code() == "en" else FOLDER / spoken_code()
    path = folder / f"{name}-{operator.app.size.width}x{operator.app.size.height}.txt"
    if os.environ.get("LABSTAIR_SNAPSHOTS") == "write":
        await operator.pilot.pause(2)
        folder.mkdir(exist_ok=True)
        path.write_text(shown(), encoding="utf-8", newline="\n")
    stored = kept(path.read_text(encoding="utf-8"))
    with contextlib.suppress(AssertionError):
        await operator.until(lambda: shown() == stored)
    assert shown() == stored
    assert "…" not in operator.text, "something is cut off"


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    """Finite lives and a staircase, with a level set by hand, a wrong diameter, an invalid specimen and Hangul."""
    plan = {"life_levels": [400, 350], "life_specimens": 3, "specimens": 10}
    with Bench(tmp_path_factory.mktemp("eventful") / "steel.db", speed=1e6, **plan) as bench:
        for number in range(1, 15):
            bench.run_specimen()
            if change := {
                8: {"outcome": "invalid", "reason": "in the grip"},
                9: {"diameter": "11.98", "name": "시편 9"},
            }.get(number):
                bench.engine.enter(lambda record, n=number, to=change: correct(record, n, to | {"why": "checked"}))
            if number == 11:
                bench.engine.enter(lambda record: actions.override(record, {"level": "323", "why": "the surveyor"}))
    return bench.path


async def test_the_campaign(eventful, tmp_path, size):
    async with operating(Path(shutil.copy(eventful, tmp_path)), size, port="sim://") as operator:
        for key, name in zip("1234578", ("main", "list", "result", "methods", "expect", "life", "sn"), strict=True):
            await operator.press(key)
            await matches(operator, name)
        for key, name in (("c", "correct"), ("enter", "mount"), ("ctrl+p", "palette")):
            await operator.press("2", key)
            await matches(operator, name)
            await operator.press("escape")


async def test_the_form(tmp_path, size):
    async with operating(tmp_path / "steel.db", size, form=plan_values()) as operator:
        await matches(operator, "form")
        await operator.press("f5")
        await matches(operator, "machine")


@pytest.fixture(scope="module")
def halted(tmp_path_factory):
    """Three stations worked by hand: one has ended, and two are paused at a count that was read."""
    path = new_campaign(tmp_path_factory.mktemp("halted") / "rigs.db", machine="manual-servo", stations=3)
    with running(path, RunOptions()) as runner:
        for station, cycles in zip(runner.stations, ("450000", "1200000", "310000"), strict=True):
            wait_for(lambda station=station: station.view.connected)
            station.start(actions.mount(station.view.record, actions.nominal_values(station.view.record))).result()
            wait_for(lambda station=station: station.view.stage is Stage.RUNNING)
            station.stop(Cause.PAUSED_BY_OPERATOR.of())
            wait_for(lambda station=station: station.view.stage is Stage.STOPPING)
            station.enter(lambda record, cycles=cycles: actions.stopped(record, {"cycles": cycles})).result()
        runner.stations[0].enter(
            lambda record: actions.end(record, {"outcome": "failure", "cycles": "450000"})
        ).result()
    return path


async def test_the_stations(halted, tmp_path, size):
    async with operating(Path(shutil.copy(halted, tmp_path)), size) as operator:
        await matches(operator, "stations")


async def test_the_start_screen_and_the_watch(eventful, size):
    for name, app in (("start", StartApp(eventful.parent)), ("watch", WatchApp([Watched(eventful)]))):
        async with app.run_test(size=size) as pilot:
            await matches(Operator(app, pilot), name)
