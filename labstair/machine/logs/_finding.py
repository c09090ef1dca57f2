"""Which files make one test, and which tests a folder holds. A test goes by its log, or else by its table."""

import contextlib
import fnmatch
import hashlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from labstair.base import LabstairError, _, decode, listed, printable, read_start, unreadable
from labstair.machine.logs._events import MTS_ENTRY, WAVEMATRIX_LINE
from labstair.machine.logs._options import CSV_LOG, MTS_793, WAVEMATRIX

SIMULATOR_MARK = "labstair-simulator.json"  # in the folder that the simulator writes its tests into
_DEPTH, _MOST_ENTRIES = 3, 50_000
_KNOWN_BY = 512  # bytes
_TRENDS, _TRACKING = ".steps.trends.csv", ".steps.tracking.csv"
_OF_WAVEMATRIX = re.compile(r"(?i)(\.steps\.trends\.csv|\.steps\.tracking\.csv|\.stop\.csv|\.log)$")
_WAVEMATRIX_HEADER = re.compile(
    r'(?i)"?(total cycles|nombre total de cycles|gesamtzyklen)"?[,;\t].*:m[aái]|.*\):Maximum \('
)


@dataclass(frozen=True)
class Listed:
    path: Path
    changed: float  # by the clock of the PC that holds the folder


@dataclass(frozen=True)
class Members:
    log: Path | None
    tables: tuple[Path, ...]  # that are read
    others: tuple[Path, ...] = ()  # that are only kept by their hashes
    progress: Path | None = None

    @property
    def kept(self) -> list[Path]:
        return [*filter(None, [self.log]), *self.tables, *self.others]


def members_of(program: str, path: Path) -> Members:
    """The files of the test that this one belongs to. Raises OSError."""
    if program == CSV_LOG:
        return Members(None, (path,))
    beside = {each.name.lower(): Path(each.path) for each in os.scandir(path.parent) if each.is_file()}
    return (_of_wavematrix if program == WAVEMATRIX else _of_mts)(path, beside)


def _of_wavematrix(path: Path, beside: dict[str, Path]) -> Members:
    stem = _OF_WAVEMATRIX.sub("", path.name.lower())
    if stem == path.name.lower():  # a table that was saved under another name
        return Members(None, (path,))
    tables = [beside[name] for ending in (_TRENDS, _TRACKING, ".stop.csv") if (name := stem + ending) in beside]
    read = [each for each in tables[:1] if not each.name.lower().endswith(".stop.csv")]
    return Members(beside.get(f"{stem}.log"), tuple(read), tuple(tables[len(read) :]))


def _of_mts(path: Path, beside: dict[str, Path]) -> Members:
    log = path if path.suffix.lower() == ".log" else beside.get(f"{path.stem.lower()}.log", beside.get("specimen.log"))
    tables = [each for name, each in sorted(beside.items()) if name.endswith(".dat")] if log else []
    if path.suffix.lower() not in (".log", ".mps") and path not in tables:
        tables.append(path)
    tables.sort(key=lambda each: each.name.lower() != "specimen.dat")
    return Members(log, tuple(tables), progress=beside.get(f"{(log or path).stem.lower()}.mps"))


def program_that_wrote(path: Path) -> str | None:
    """The program, if the beginning of the file shows it."""
    text = decode(read_start(path, 4096))[0]
    lines = text.splitlines()[:20]
    if re.match(r"MTS[^|\n]{0,8}\||MPT status file", text) or any(map(MTS_ENTRY.match, lines[:1])):  # data
        return MTS_793
    named = path.name.lower().endswith((_TRENDS, _TRACKING))
    if named or any(_WAVEMATRIX_HEADER.match(line) or WAVEMATRIX_LINE.match(line) for line in lines[:1]):
        return WAVEMATRIX
    if path.name.lower().endswith(".stop.csv") and "Total Cycle" in text:  # data
        return WAVEMATRIX
    return CSV_LOG if re.search(r'(?m)^"?Test Run:', text) else None  # data


def tests_in(folder: Path, program: str, pattern: str) -> list[Listed]:
    """That program's tests in a folder and below it, the latest first. No file is opened. Raises OSError."""
    found: dict[Path, float] = {}
    for place, files in _folders(folder):
        for path, changed in _tests_among(place, files, program, pattern):
            found[path] = max(changed, found.get(path, changed))
    if program == WAVEMATRIX:  # a project's log repeats the events of the tests below it
        projects = {path.parent.parent for path in found}
        found = {path: at for path, at in found.items() if not (path.parent in projects and path.suffix == ".log")}
    return sorted((Listed(*each) for each in found.items()), key=lambda each: -each.changed)


def _tests_among(folder: Path, files: dict[str, float], program: str, pattern: str) -> Iterator[tuple[Path, float]]:
    names = {name.lower(): name for name in files}
    for name, changed in files.items():
        small = name.lower()
        if program == CSV_LOG and fnmatch.fnmatchcase(small, pattern.lower()):
            yield folder / name, changed
        elif program == WAVEMATRIX and small.endswith((".log", _TRENDS, _TRACKING)):
            stem = _OF_WAVEMATRIX.sub("", small)
            yield folder / names.get(f"{stem}.log", names.get(stem + _TRENDS, name)), changed
        elif program == MTS_793 and (small.endswith(".dat") or small in ("specimen.log", "specimen.mps")):
            log = names.get(f"{small[:-4]}.log", names.get("specimen.log"))
            if log or small.endswith(".dat"):
                yield folder / (log or name), changed


def _folders(top: Path) -> Iterator[tuple[Path, dict[str, float]]]:
    """Each folder, with the time at which each of its files last changed."""
    waiting, entries = [(top, 0)], 0
    while waiting:
        folder, depth = waiting.pop()
        files = {}
        # Below the top, a folder may be another person's, or be deleted just now.
        with contextlib.suppress(*([OSError] if depth else [])), os.scandir(folder) as listing:
            for entry in listing:
                if (entries := entries + 1) > _MOST_ENTRIES:
                    raise LabstairError(
                        _(
                            "{folder} holds over {most:,} files. Name a folder within it.",
                            folder=top,
                            most=_MOST_ENTRIES,
                        )
                    )
                with contextlib.suppress(OSError):
                    if not entry.is_dir():
                        files[entry.name] = entry.stat().st_mtime
                    elif depth < _DEPTH:
                        waiting.append((Path(entry.path), depth + 1))
        yield folder, files


def one_test_at(path: Path, program: str | None = None, pattern: str = "*.csv") -> tuple[str, Path]:
    """The program and the test of a file, or of a folder that holds one test. Without a `program`, the files tell."""
    if not os.path.isdir(path):  # noqa: PTH112 - pathlib raises on a name that is too long
        wrote = program_that_wrote(path) or program or CSV_LOG
        if not (wrote == WAVEMATRIX and path.stem == path.parent.name and _has_tests_below(path)):
            return wrote, path
        path = path.parent
    try:
        found = _tests_of_any_program(path, pattern)
    except OSError as error:
        raise unreadable(path, error) from None
    if not found:
        raise LabstairError(_("{path} holds no test's files. Name a test's own folder, or its table.", path=path))
    if len(found) > 1:
        names = listed(printable(str(test.relative_to(path))) for _program, test in found)
        raise LabstairError(
            _("{path} holds {count} tests: {names}. Name one of them.", path=path, count=len(found), names=names)
        )
    return found[0]


def _has_tests_below(log: Path) -> bool:
    with contextlib.suppress(OSError):
        return all(each.path != log for each in tests_in(log.parent, WAVEMATRIX, "")) and log.suffix == ".log"
    return False


def _tests_of_any_program(folder: Path, pattern: str) -> list[tuple[str, Path]]:
    named = (
        (program, each.path)
        for program in (WAVEMATRIX, MTS_793)
        for each in tests_in(folder, program, "")
        if program_that_wrote(each.path) == program
    )
    tables = ((program_that_wrote(each.path) or CSV_LOG, each.path) for each in tests_in(folder, CSV_LOG, pattern))
    return sorted(named) or sorted(tables)


def fingerprint(path: Path, size: int = _KNOWN_BY) -> str:
    """What tells a file from a later one of the same name, however it grows."""
    with path.open("rb") as file:
        start = file.read(size).rstrip(b"\0")
    return f"{len(start)}:{hashlib.sha256(start).hexdigest()[:16]}"


def has_fingerprint(path: Path, earlier: str) -> bool:
    """Whether a file still begins as it did when that fingerprint was taken."""
    return fingerprint(path, int(earlier.partition(":")[0])) == earlier


def is_simulated(path: Path) -> bool:
    """Whether labstair's simulator wrote this file or folder."""
    places = (path, *list(path.absolute().parents)[:_DEPTH])
    return any(os.path.exists(each / SIMULATOR_MARK) for each in places)  # noqa: PTH110 - pathlib may raise
