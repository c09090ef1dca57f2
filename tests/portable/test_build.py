"""The portable folder's build, with made-up wheels and a made-up interpreter that is never run."""

import csv
import hashlib
import importlib.util
import os
import re
import shutil
import sys
import zipfile

import pytest
from click import ClickException

from labstair.tui import WatchApp
from tests.portable.made_up import made_up_wheel
from tests.support import ROOT
from windows import wheels
from windows.folder import assemble, pack
from windows.interpreter import Interpreter

PYTHON = f"3.{sys.version_info.minor}"


def embeddable(path, minor=sys.version_info.minor, processor=b"\x64\x86"):
    with zipfile.ZipFile(path, "w") as packed:
        packed.writestr("python.exe", b"MZ" + bytes(126) + b"PE\0\0" + processor)
        packed.writestr(f"python3{minor}._pth", "import site\n")
    return path


@pytest.fixture
def index(tmp_path, monkeypatch):
    """Some wheels, from which pip downloads. Returns the one that needs the others."""
    folder, tag = tmp_path / "index", "cp" + PYTHON.replace(".", "")
    needs = ["colour; sys_platform == 'win32'", "bus; sys_platform == 'linux'", "drawing; extra == 'plots'"]
    made_up_wheel(
        folder, "fast", "2.0", needs, {"fast/__init__.py": "", "fast/tests/test_a.py": ""}, f"{tag}-{tag}-win_amd64"
    )
    made_up_wheel(folder, "fast", "2.1", tag=f"{tag}-{tag}-manylinux1_x86_64")
    made_up_wheel(folder, "colour", "1.0", files={"colour-1.0.data/purelib/colour.py": "A = {'x', 'y', 'z'}"})
    made_up_wheel(folder, "bus", "1.0")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", folder.as_uri())
    return wheels.Wheel(made_up_wheel(tmp_path, "program", "1.0", ["fast>=2"]))


def test_the_same_inputs_give_the_same_zip_which_has_what_windows_needs(index, tmp_path, monkeypatch):
    monkeypatch.setattr("windows.folder.TOOLS", ["click"])  # so that this runs where Sphinx is not installed
    interpreter = Interpreter.read(embeddable(tmp_path / "embed.zip"))
    for place in ("a", "b b"):
        chosen = wheels.wheels_for(index, tmp_path / "wheels", PYTHON)
        assemble(tmp_path / place / "top", interpreter, chosen)
        os.utime(tmp_path / place / "top" / "labstair.cmd", (1e9, 1e9 * len(place)))
        pack(tmp_path / place / "top", tmp_path / f"{place}.zip")
        shutil.rmtree(tmp_path / "index", ignore_errors=True)  # the second build downloads nothing
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b b.zip").read_bytes()

    top = zipfile.Path(tmp_path / "a.zip", "top/")
    rows = list(csv.reader((top / "Contents.csv").read_text(encoding="utf-8").splitlines()))
    assert [row[0] for row in rows[1:5]] == ["Python", "colour", "fast", "program"]
    assert rows[4][1:] == ["1.0", "MIT", index.path.name, hashlib.sha256(index.path.read_bytes()).hexdigest()]
    assert (top / f"python/{interpreter.path_file}").read_text().split()[1:] == [".", "Lib\\site-packages"]
    packages = top / "python/Lib/site-packages"
    assert not (packages / "fast/tests/test_a.py").exists()
    compiled = (packages / f"__pycache__/colour.{sys.implementation.cache_tag}.pyc").read_bytes()
    assert compiled[:5] == importlib.util.MAGIC_NUMBER + b"\x03"  # it holds whatever its source's date is
    for launcher in ("Start labstair.cmd", "labstair.cmd"):
        text = (top / launcher).read_bytes().decode("ascii")  # cmd.exe reads it in the system's code page
        assert text.count("\n") == text.count("\r\n")
        assert importlib.util.find_spec(re.search(r"-I -B -m (\S+)", text)[1])
    top.root.close()


@pytest.mark.parametrize(
    ("changes", "fault"), [({"minor": 9}, "Python 3.9, which cannot run"), ({"processor": b"\x4c\x01"}, "64-bit")]
)
def test_another_interpreter_is_refused(tmp_path, changes, fault):
    with pytest.raises(ClickException, match=fault):
        Interpreter.read(embeddable(tmp_path / "embed.zip", **changes))


def test_labstair_s_wheel_has_its_catalogues_compiled(tmp_path):
    with zipfile.ZipFile(wheels.own_wheel(tmp_path).path) as packed:
        for code in ("de", "ko"):
            assert b"Design strength" in packed.read(f"labstair/locale/{code}/LC_MESSAGES/labstair.mo")


def test_every_page_that_help_opens_exists():
    sources = "".join(each.read_text(encoding="utf-8") for each in (ROOT / "labstair" / "tui").rglob("*.py"))
    pages = {
        *re.findall(r'"((?:how-to|reference|explanation)/[\w-]+)"', sources),
        "tutorial",
        "quick-start/de",
        "quick-start/ko",
    }
    assert WatchApp.manual_page in pages
    assert [each for each in pages if not (ROOT / "docs" / f"{each}.md").exists()] == []
