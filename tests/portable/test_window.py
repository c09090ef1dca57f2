"""What `Start labstair` does with a double-click, and with each kind of dropped file."""

import contextlib
import importlib.metadata
import io
import sys
import webbrowser
from pathlib import Path

import platformdirs
import pytest

from labstair.cli import _main, _run
from labstair.portable import window
from labstair.portable._plugins import plugin_folder
from tests import published
from tests.portable.made_up import made_up_wheel
from tests.support import new_campaign, table_of

STAYS = "Press Enter to close this window.\n"


@pytest.fixture
def drop(tmp_path, monkeypatch, capsys):
    """Drops files, types an answer, and gives what the window then shows."""
    monkeypatch.setattr(platformdirs, "user_documents_path", lambda: tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])

    def dropping(*paths, typed=""):
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        with contextlib.chdir(tmp_path), contextlib.redirect_stderr(sys.stdout):
            window.open_window(paths)
        return capsys.readouterr().out

    return dropping


def test_a_table_gets_its_report_among_the_documents(drop, tmp_path, monkeypatch):
    monkeypatch.setattr(webbrowser, "open", (opened := []).append)
    (tmp_path / "시험 R&D.csv").write_text(table_of(published.S34MNV))
    assert drop(Path("시험 R&D.csv")).endswith(STAYS)
    assert opened == [next((tmp_path / "labstair").glob("시험 R&D-report-*.html")).as_uri()]


def test_a_campaign_is_opened(drop, tmp_path, monkeypatch):
    opened = []
    for module in (_main, sys.modules["labstair.cli._output"]):
        monkeypatch.setattr(module, "has_terminal", lambda: True)
    monkeypatch.setattr(_run, "_run", lambda path, headless, wanted: opened.append((path, wanted.auto_mount_gap)))
    drop(path := new_campaign(tmp_path / "c.db"))
    assert opened == [(path, None)]


def test_an_error_stays_on_the_screen_in_its_language(drop, tmp_path, monkeypatch):
    shown = drop(tmp_path / "gone.csv")
    assert ("Cannot read" in shown, shown.endswith(STAYS)) == (True, True)
    monkeypatch.setenv("LANGUAGE", "de")
    assert "Fehler" in drop(tmp_path / "a.csv", tmp_path / "b.csv")


def test_a_plug_in_is_added_once_it_is_trusted_and_a_newer_one_replaces_it(drop, tmp_path):
    files = {"acme-1.0.dist-info/entry_points.txt": "[labstair.drivers]\nacme = acme:Driver\n", "acme.py": ""}
    wheel = made_up_wheel(tmp_path, "acme", "1.0", ["labstair", "acme_bus>=2"], files)
    assert "Nothing was changed" in drop(wheel, typed="\n")
    assert not plugin_folder().exists()
    assert "It also needs acme_bus>=2." in drop(wheel, typed="y\n")
    assert "acme" in importlib.metadata.entry_points(group="labstair.drivers").names
    newer = made_up_wheel(tmp_path, "acme", "1.1", ["acme_bus>=2"]), made_up_wheel(tmp_path, "acme_bus", "2.0")
    assert "also needs" not in drop(*newer, typed="y\n")
    assert [each.name for each in (plugin_folder() / "acme").iterdir()] == ["acme-1.1.dist-info"]


@pytest.mark.parametrize(
    ("name", "tag", "fault"),
    [("numpy", "py3-none-any", "part of labstair"), ("acme", "cp27-none-any", "another Python")],
)
def test_a_wheel_that_cannot_serve_is_refused(drop, tmp_path, name, tag, fault):
    assert fault in drop(made_up_wheel(tmp_path, name, "1.0", tag=tag), typed="y\n")
    (damaged := tmp_path / "acme-1.0-py3-none-any.whl").write_text("cut short")
    assert "is damaged" in drop(damaged, typed="y\n")
    assert list(plugin_folder().iterdir()) == []


@pytest.mark.parametrize(
    ("whole_line", "arguments", "dropped"),
    [
        (r'cmd.exe /c ""C:\a b\Start labstair.cmd" "', [], []),
        (
            r'cmd.exe /c ""C:\a b\Start labstair.cmd" C:\R&D.csv "C:\c d.whl""',
            [r"C:\R"],
            [r"C:\R&D.csv", r"C:\c d.whl"],
        ),
        (r'"C:\Windows\cmd.exe"', ["c.db"], ["c.db"]),
    ],
)
def test_a_dropped_name_is_whole(whole_line, arguments, dropped):
    assert window.dropped_files(arguments, whole_line) == list(map(Path, dropped))
