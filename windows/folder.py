"""The portable folder's contents, and the zip file of it."""

import csv
import email
import hashlib
import importlib.metadata
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path

from click import ClickException

from labstair.portable import unpack_wheel
from windows.interpreter import PACKAGES, Interpreter
from windows.manual import REPEATABLE, TOOLS
from windows.wheels import Wheel, licence_in

_BESIDE = Path(__file__).parent / "files"
_NO_DATE = (1980, 1, 1, 0, 0, 0)
_MS_DOS = 0
# Explorer cannot unzip to a path of over 260 characters. This leaves 120 for the folder that the user chooses.
_LONGEST_PATH = 140


def assemble(folder: Path, interpreter: Interpreter, wheels: Sequence[Wheel]) -> None:
    """Put all but the manual into the folder."""
    interpreter.unpack(folder / "python")
    packages = folder / "python" / PACKAGES
    for wheel in wheels:
        unpack_wheel(wheel.path, packages)
    for tests in sorted(packages.glob("*/**/tests")):  # no user runs them, and they have long paths
        shutil.rmtree(tests, ignore_errors=True)
    _compile(packages)
    for each in _BESIDE.iterdir():
        (folder / each.name).write_text(each.read_text(encoding="utf-8"), encoding="utf-8", newline="\r\n")
    _list_contents(folder / "Contents.csv", interpreter, wheels)


def _compile(packages: Path) -> None:
    """Compile ahead, to files that hold whatever dates unzipping gives them. So Python never writes in this folder."""
    options = ("-q", "--invalidation-mode", "checked-hash", "-o", "0", "-s", str(packages))
    command = [sys.executable, "-W", "ignore", "-m", "compileall", *options, str(packages)]
    if subprocess.run(command, env=REPEATABLE | {"PYTHONPYCACHEPREFIX": ""}, check=False).returncode:
        raise ClickException("A module could not be compiled. Take another version of its package.")


def _list_contents(path: Path, interpreter: Interpreter, wheels: Sequence[Wheel]) -> None:
    def source(file: Path) -> tuple[str, str]:
        return file.name, hashlib.sha256(file.read_bytes()).hexdigest()

    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(("package", "version", "licence", "from file", "sha256 of that file"))
        table.writerow(("Python", interpreter.version, "PSF-2.0", *source(interpreter.path)))
        table.writerows((each.name, each.version, licence_in(each.metadata), *source(each.path)) for each in wheels)
        for tool in map(importlib.metadata.distribution, TOOLS):
            licence = licence_in(email.message_from_string(tool.read_text("METADATA") or ""))
            table.writerow((f"{tool.name} (the manual's scripts and styles)", tool.version, licence, "", ""))


def pack(folder: Path, result: Path) -> None:
    """Zip a folder under its own name, with nothing that depends on when or where that is done."""
    files = {each.relative_to(folder.parent).as_posix(): each for each in folder.rglob("*") if each.is_file()}
    if len(longest := max(files, key=len)) > _LONGEST_PATH:
        raise ClickException(f"Windows may not unzip a path as long as {longest}. Leave that file out.")
    result.parent.mkdir(parents=True, exist_ok=True)
    unfinished = result.with_suffix(".part")
    with zipfile.ZipFile(unfinished, "w") as packed:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name, _NO_DATE)
            entry.create_system = _MS_DOS
            packed.writestr(entry, files[name].read_bytes(), zipfile.ZIP_DEFLATED)
    unfinished.replace(result)
