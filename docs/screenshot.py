"""Take the README's two pictures from a simulated run: `python docs/screenshot.py`. It needs Chrome and pdftoppm."""

import asyncio
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from labstair.campaign import actions
from labstair.control import RunOptions, Stage, running
from labstair.files import create_campaign, read_example
from labstair.tui import LabstairApp

DONE = 15


async def take(path: Path) -> str:
    plan = read_example("s34mnv") | {"seed": 7, "operator": "demo", "step": 8, "specimens": DONE}
    create_campaign(path, plan | {"stations": "left, mid, right"})
    with running(path, RunOptions(speed=1e6, auto_mount_gap=0)) as runner:
        while not runner.record.complete:
            await asyncio.sleep(0.05)
    # The rest is slow, so that the picture is taken while the specimens run.
    with LabstairApp(path, RunOptions(speed=2000)) as app:
        async with app.run_test(size=(140, 45)) as pilot:
            assert app.runner
            stations = app.runner.stations
            await asyncio.wrap_future(
                stations[0].enter(lambda now: actions.extend(now, {"more": "9", "why": "spares"}))
            )
            for station in stations:
                while not station.view.connected:
                    await pilot.pause(0.1)
                record = station.view.record
                await asyncio.wrap_future(station.start(actions.mount(record, actions.nominal_values(record))))
                await pilot.pause(4)
            assert all(each.view.stage is Stage.RUNNING for each in stations)
            return app.export_screenshot(title="labstair demo")


def first_page(folder: Path) -> None:
    campaign, report = folder / "steel.db", folder / "steel.pdf"
    details = {"Laboratory": "Example laboratory", "Report no.": "R-41", "Customer": "Example forge", "Heat": "H-4471"}
    create_campaign(campaign, read_example("s34mnv") | {"seed": 4, "step": 10, "specimens": DONE, "detail": details})
    for words in (
        ("run", campaign, "--headless", "--auto-mount", "--speed", "1e9"),
        ("report", campaign, "-o", report),
    ):
        subprocess.run([sys.executable, "-m", "labstair", *words], check=True, capture_output=True)
    subprocess.run(
        ["pdftoppm", "-png", "-r", "75", "-singlefile", report, Path(__file__).with_name("report")], check=True
    )


with tempfile.TemporaryDirectory() as folder:
    first_page(Path(folder))
    picture = asyncio.run(take(Path(folder) / "demo.db"))
# Without the web font, so that showing it fetches nothing.
Path(__file__).with_name("screenshot.svg").write_text(re.sub(r"@font-face \{.*?\}", "", picture, flags=re.S), "utf-8")
