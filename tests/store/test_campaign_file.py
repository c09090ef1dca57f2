import contextlib
import json
import random
import shutil
import sqlite3
from datetime import UTC, datetime
from pathlib import Path

import pytest

from labstair import LabstairError
from labstair.campaign import Entry, Event, Noted, Record, specimen_row
from labstair.control._progress import progress_of
from labstair.store import CampaignFile, read_record
from labstair.store._reading import checksum
from labstair.store._schema import FORMAT_VERSION
from tests.support import labstair, new_campaign, posix_only

FORMATS = Path(__file__).parent / "formats"


def sql(path, script):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def rows(path, query):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.row_factory = sqlite3.Row
        return [dict(row) for row in connection.execute(query)]


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(FORMATS / f"{FORMAT_VERSION}.db", tmp_path / "c.db"))


@pytest.mark.parametrize("version", [*range(1, FORMAT_VERSION + 1), "1-killed"])
def test_every_released_format_opens_whole_and_runs_on(tmp_path, version):
    path = Path(shutil.copy(FORMATS / f"{version}.db", tmp_path))
    written = rows(path, "SELECT * FROM specimens")
    trail = rows(path, "SELECT kind, data FROM events")
    record = read_record(path)
    assert [entry.event.kind for entry in record.trail] == [row["kind"] for row in trail]
    for specimen, row in zip(record.specimens, written, strict=True):
        now = specimen_row(record, specimen)
        assert bool(row.pop("doubt", "")) == bool(now["doubt"]) or version in (1, "1-killed")  # its wording may change
        assert row.items() <= now.items()
    assert progress_of(record).stage.name == ("RUNNING" if version == "1-killed" else "PAUSED")
    assert labstair("run", path, "--headless", "--auto-mount", "--port", "sim://?speed=1e6").exit_code == 0
    assert rows(path, "SELECT kind, data FROM events")[: len(trail)] == trail
    ended = read_record(path)
    assert ended.complete
    assert json.loads(labstair("analyze", path, "--json").stdout)["specimens"] == record.planned - record.phases.get(
        "scatter", 0
    )


def test_the_newest_fixture_holds_every_kind_of_event(path):
    assert {type(entry.event) for entry in read_record(path).trail} == set(Event.__subclasses__())


def test_what_is_written_is_what_is_read(bench):
    bench.run_specimen()
    assert read_record(bench.path) == bench.record


def test_a_plain_copy_of_an_open_file_is_whole(bench, tmp_path):
    bench.run_specimen()
    assert read_record(Path(shutil.copy(bench.path, tmp_path / "copy.db"))) == bench.record


@posix_only
def test_a_second_runner_is_refused_even_through_a_link(path, tmp_path):
    (tmp_path / "link.db").symlink_to(path)
    with CampaignFile(path):
        for name in (path, tmp_path / "link.db"):
            with pytest.raises(LabstairError, match="already running"):
                CampaignFile(name)
    CampaignFile(path).close()


@pytest.mark.parametrize("statement", ["UPDATE events SET who = 'x'", "DELETE FROM events", "DELETE FROM campaign"])
def test_the_record_cannot_be_overwritten_by_accident(path, statement):
    with pytest.raises(sqlite3.IntegrityError, match="never overwritten"):
        sql(path, statement)


def foreign(path):
    path.unlink()
    sql(path, "PRAGMA journal_mode = WAL; CREATE TABLE specimens (x)")


def unknown_event(path):
    row = [len(read_record(path).trail) + 1, "2030-01-01T00:00:00.000Z", "x", "teleported", "{}"]
    sql(path, "INSERT INTO events VALUES ({}, '{}', '{}', '{}', NULL, '', '{}', {})".format(*row, checksum(*row)))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: sql(path, "PRAGMA user_version = 999"), "newer labstair"),
        (unknown_event, "newer labstair"),
        (foreign, "not a labstair campaign"),
        (lambda path: path.write_bytes(b""), "not a labstair campaign"),
        (lambda path: path.write_text("stress,outcome\n"), "not a labstair campaign"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b'"stress":283', b'"stress":288')), "damaged"),
        (lambda path: sql(path, "DROP TRIGGER events_no_delete; DELETE FROM events WHERE id > 9"), "damaged"),
        (lambda path: sql(path, "DROP TABLE events"), "damaged"),
        (lambda path: sql(path, "DROP TABLE telemetry"), "damaged"),
    ],
)
@pytest.mark.parametrize("arguments", [("run", "--headless"), ("analyze",), ("export", "-o", "never.csv")])
def test_a_newer_foreign_or_damaged_file_is_refused_and_untouched(path, monkeypatch, spoil, words, arguments):
    monkeypatch.chdir(path.parent)
    spoil(path)
    before = {each: each.read_bytes() for each in path.parent.iterdir()}
    result = labstair(arguments[0], path, *arguments[1:])
    assert result.exit_code == 1
    assert words in result.stderr
    assert {each: each.read_bytes() for each in path.parent.iterdir()} == before


def test_random_damage_is_refused_or_harmless(path):
    whole, record, chance, refused = path.read_bytes(), read_record(path), random.Random(1), 0
    for _ in range(150):
        data = bytearray(whole)
        data[chance.randrange(len(data))] ^= chance.randrange(1, 256)
        path.write_bytes(data)
        try:
            assert read_record(path) == record
        except LabstairError:
            refused += 1
    assert refused


def test_creating_never_overwrites_and_leaves_nothing_else(tmp_path):
    path = new_campaign(tmp_path / "시험 #1 %20.db")
    with pytest.raises(LabstairError, match="already exists"):
        new_campaign(path)
    assert list(tmp_path.iterdir()) == [path]


def test_reading_or_writing_many_events_copies_the_trail_once(tmp_path, monkeypatch):
    path, copied, after = new_campaign(tmp_path / "c.db"), [], Record.after
    monkeypatch.setattr(Record, "after", lambda self, *entries: copied.append(len(self.trail)) or after(self, *entries))
    with CampaignFile(path) as file:
        file.append([Entry(datetime.now(UTC), "tester", Noted(None, str(number))) for number in range(2000)])
    assert len(read_record(path).trail) == 2001
    assert sum(copied) == 1
