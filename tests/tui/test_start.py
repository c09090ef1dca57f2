import contextlib
import threading
from pathlib import Path

import pytest

from labstair.base import LabstairError
from labstair.machine.host import NoPortError
from labstair.tui import StartApp, _app
from labstair.tui._start import Start
from tests.support import labstair, new_campaign
from tests.tui.piloting import Operator, operating


@contextlib.asynccontextmanager
async def starting(folder, refused=None):
    app = StartApp(folder, refused)
    async with app.run_test(size=(80, 24)) as pilot:
        operator = Operator(app, pilot)
        await operator.sees("F9")
        yield operator


async def test_a_campaign_in_the_folder_is_one_key_away(tmp_path):
    path = new_campaign(tmp_path / "[red]강.db")
    (tmp_path / "other.db").write_text("not a campaign")
    async with starting(tmp_path) as operator:
        await operator.sees("New", "Demo", "[red]강.db", "0 of 12", "SIMULATED S34MnV")
        await operator.press("end", "enter")
    assert operator.app.return_value == Start("open", path)


async def test_a_rig_is_commissioned_from_here(tmp_path):
    async with starting(tmp_path) as operator:
        await operator.press("c")
        await operator.fill("modbus-ct7", "COM3")
        await operator.sees("modbus-ct6")
        await operator.fill("modbus-ct6", "")
        await operator.until(lambda: operator.app.return_value)
    assert operator.app.return_value == Start("commission", port="COM3", profile="modbus-ct6")


async def test_a_new_campaign_needs_a_free_name(tmp_path):
    new_campaign(tmp_path / "a.db")
    async with starting(tmp_path) as operator:
        await operator.press("n")
        await operator.fill("a")
        await operator.sees("already exists")
        await operator.press("end", ".", "2", "enter")
        await operator.until(lambda: operator.app.return_value)
    assert operator.app.return_value == Start("new", tmp_path / "a.2.db")


async def test_a_missing_port_is_asked_for(tmp_path):
    path = new_campaign(tmp_path / "a.db")
    async with starting(tmp_path, (Start("open", Path("a.db")), NoPortError("It needs a port."))) as operator:
        await operator.fill("", "COM3")
        await operator.until(lambda: operator.app.return_value)
    assert operator.app.return_value == Start("open", path, "COM3")


def test_without_a_terminal_it_prints_the_help():
    assert "Commands:" in labstair().stdout


async def test_the_report_key_leaves_the_stop_key_free(tmp_path, monkeypatch):
    may_draw, write = threading.Event(), _app.write_report
    monkeypatch.setattr(_app, "write_report", lambda *what: may_draw.wait(30) and write(*what))
    async with operating(new_campaign(tmp_path / "c.db", machine="manual-servo")) as operator:
        await operator.start_specimen("", "12", "")
        await operator.sees("F9 STOP", "r Result")
        await operator.press("f2", "f2", "f9")
        await operator.until(lambda: operator.view.record.trail[-1].event.kind == "stop_asked")
        may_draw.set()
        await operator.until(lambda: not operator.app._reporting)
    (report,) = tmp_path.glob("c-report-*.html")
    assert "in test" in report.read_text(encoding="utf-8")


def test_the_report_s_own_process_hands_back_why_it_wrote_none(tmp_path):
    (tmp_path / "c.db").write_bytes(b"SQLite format 3\0" + bytes(4000))
    with pytest.raises(LabstairError, match=r"^\S*c\.db"):
        _app.write_report(tmp_path / "c.db", simulated=False, language="en")
