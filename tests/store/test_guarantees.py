"""Each promise of the campaign file, on its own: what is checked, what is synced, and what is put beside it."""

import contextlib
import os
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import partial
from unittest import mock

import pytest

from labstair import __version__, store
from labstair.base import LabstairError
from labstair.campaign import Cause, Change, Entry, Sample, StationChange, amend, correct, events
from labstair.store import CampaignFile, StorageError, _campaign_file, _copies, _reading, _salvage, read_record
from labstair.store._writing import ADD_SAMPLE, write_whole
from tests.store.test_campaign_file import FORMATS, rows
from tests.support import blank_record, new_campaign, posix_only, stored, then, with_results

NOW = datetime(2026, 1, 2, 3, 4, 5, tzinfo=UTC)
SAMPLE = Sample(1000, 20.5, 3e4, -3e4, 0.25, None)


def note(text="a note"):
    return Entry(NOW, "tester", events.Noted(None, text))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = stored(tmp_path_factory.mktemp("original") / "steel.db", with_results(blank_record(), "OX"))
    with CampaignFile(path) as file:
        file.add_samples([(1, NOW, SAMPLE)])
    return path


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original, tmp_path / "steel.db")


def altered(path, *statements):
    """As a program would that drops the triggers which guard the record."""
    with contextlib.closing(sqlite3.connect(path)) as other, other:
        for (name,) in other.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            other.execute(f"DROP TRIGGER {name}")
        for statement in statements:
            other.execute(statement)


def with_bytes_changed(path, old, new):
    """In place, as a failing disk or a synchronising program would."""
    data, before = path.read_bytes(), path.stat()
    assert old in data
    with path.open("r+b") as file:
        file.write(data.replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns + 10**9))


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE campaign SET plan = replace(plan, '283', '288')", "The plan does not match its checksum"),
        ("UPDATE campaign SET profile = replace(profile, 'sim-servo', 'x')", "The plan does not match its checksum"),
        ("DELETE FROM campaign", "The plan does not match its checksum"),
        ("UPDATE events SET data = replace(data, '283', '288') WHERE id = 2", "Event 2 is missing or does not match"),
        ("UPDATE events SET who = 'nobody' WHERE id = 3", "Event 3 is missing or does not match"),
        ("UPDATE events SET at = replace(at, '20', '19') WHERE id = 3", "Event 3 is missing or does not match"),
        ("UPDATE events SET id = 99 WHERE id = 7", "Event 7 is missing"),
        ("DELETE FROM events WHERE id = 7", "The last events are missing"),
        ("DELETE FROM events WHERE id > 4; UPDATE specimens SET outcome = NULL", "The last events are missing"),
        ("DROP TABLE telemetry", "no such table"),
    ],
)
def test_each_part_of_the_record_is_checked(path, statement, finding):
    altered(path, *statement.split(";"))
    for read in (read_record, store.read_quickly, CampaignFile):
        with pytest.raises(LabstairError, match=rf"steel\.db is damaged\. .*{finding}.*labstair recover \S*steel"):
            read(path)


def test_a_file_with_no_event_at_all_is_damaged(tmp_path):
    altered(path := new_campaign(tmp_path / "c.db"), "DELETE FROM events")
    with pytest.raises(LabstairError, match="The last events are missing"):
        read_record(path)


def test_only_the_thorough_reading_checks_the_pages_that_hold_no_event(path):
    data = bytearray(path.read_bytes())
    data[36:40] = (5).to_bytes(4)  # the count of free pages
    path.write_bytes(data)
    with pytest.raises(LabstairError, match=r"is damaged\. \(.*[Ff]ree"):
        read_record(path)
    assert len(store.read_quickly(path)[0].specimens) == 2


def test_every_commit_is_synced_with_its_journal(path, monkeypatch):
    def settings(file):
        return [file._db.execute(f"PRAGMA {each}").fetchone()[0] for each in ("synchronous", "journal_mode")]

    with CampaignFile(path) as file:
        assert settings(file) == [3, "delete"]  # EXTRA
        file.rescue(Cause.FILE_DAMAGED)
        assert settings(file) == [3, "delete"]
        synced = []
        monkeypatch.setattr(os, "fsync", lambda number: synced.append(os.fstat(number).st_size))
        file.copy_to(copy := path.parent / "a" / "b" / "copy.db")
    assert (synced, [each.name for each in copy.parent.iterdir()]) == ([copy.stat().st_size], ["copy.db"])


def test_a_backup_replaces_a_left_over_draft_and_says_why_it_fails(path):
    with CampaignFile(path) as file:
        path.with_name("copy.part").write_text("left by a crash")
        file.copy_to(path.with_name("copy.db"))
        assert read_record(path.with_name("copy.db")) == file.record
        path.with_name("folder.db").mkdir()
        with pytest.raises(StorageError, match=r"Cannot write the backup \S*folder\.db: (Is a|Access)"):
            file.copy_to(path.with_name("folder.db"))
    assert not list(path.parent.glob("*.part"))


@pytest.mark.parametrize(("old", "new"), [(b'"setting":32.007', b'"setting":39.007'), (b"S34MnV", b"S35MnV")])
def test_a_file_that_changed_is_verified_again_though_its_last_event_is_the_same(path, old, new):
    with CampaignFile(path) as file:
        file.check_untouched()
        assert file.path == path
        with_bytes_changed(path, old, new)
        file.check_untouched()
        assert (read_record(file.path), file.samples(1)) == (file.record, [SAMPLE])
        assert [str(each) for each in file.rescues] == [
            f"steel.db was damaged. The whole record is now in {file.path}: use that file."
        ]
        file.append([note()])
        assert len(file.rescues) == 1
        with pytest.raises(LabstairError, match=r"Another labstair is already running \S*steel-rescue"):
            CampaignFile(file.path)


def test_a_whole_file_with_another_history_and_the_same_last_event_is_noticed(path, tmp_path):
    other = shutil.copy(path, tmp_path / "other.db")
    with CampaignFile(other) as file:
        file.append([note("theirs"), note()])
    with CampaignFile(path) as file:
        file.append([note("ours"), note()])
        with_bytes_changed(path, path.read_bytes(), other.read_bytes())
        file.append([note("later")])
    assert "was overwritten" in str(file.rescues[0])
    assert [each.event.text for each in read_record(file.path).trail[-3:]] == ["ours", "a note", "later"]


def test_a_file_that_was_only_touched_stays_in_use_and_is_verified_once(path, monkeypatch):
    replays, replay = [], _campaign_file.replay
    with CampaignFile(path) as file:
        monkeypatch.setattr(_campaign_file, "replay", lambda *given: replays.append(1) or replay(*given))
        file.append([note()])
        with_bytes_changed(path, b"S34MnV", b"S34MnV")
        file.check_untouched()
        file.append([note()])
        assert (file.path, len(replays)) == (path, 1)


@posix_only
def test_a_rescue_says_what_happened_and_takes_no_readings_from_another_campaign(path, tmp_path):
    with CampaignFile(path) as file:
        shutil.copy(path, tmp_path / "same.db").replace(path)
        file.append([note()])
        file.path.unlink()
        file.append([note()])
        with CampaignFile(other := new_campaign(tmp_path / "other.db")) as theirs:
            theirs.append(with_results(blank_record(), "O").trail)
            theirs.add_samples([(1, NOW, SAMPLE._replace(cycles=7))])
        file.path.write_bytes(other.read_bytes())
        file.append([note()])
        assert [each.code for each in file.rescues] == ["file_replaced", "file_gone", "file_overwritten"]
        assert SAMPLE._replace(cycles=7) not in file.samples(1)
        assert file.path.parent == path.parent


def test_with_no_place_for_a_rescue_file_nothing_is_written(path, monkeypatch):
    monkeypatch.setattr(_campaign_file, "rescue_names", lambda _: [path, path / "below a file" / "x.db"])
    with CampaignFile(path) as file:
        with_bytes_changed(path, b"S34MnV", b"S35MnV")
        with pytest.raises(StorageError, match=r"steel\.db was damaged\. No rescue file can be written\. .*exists"):
            file.append([note()])
        assert file.record.trail[-1].event.kind == "ended"


def test_a_file_that_another_program_holds_is_not_taken_for_a_damaged_one(path, monkeypatch):
    monkeypatch.setattr(_reading, "_BUSY_SECONDS", 0.01)
    with CampaignFile(path) as file, contextlib.closing(sqlite3.connect(path, isolation_level=None)) as other:
        assert file._db.execute("PRAGMA busy_timeout").fetchone() == (1500,)
        file._db.execute("PRAGMA busy_timeout = 10")
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(StorageError, match=r"Cannot write to steel\.db: database is locked\. Close the program"):
            file.append([note()])
        with pytest.raises(LabstairError, match=r"Another program has \S*steel\.db locked"):
            read_record(path)
        other.execute("ROLLBACK")
        file.append([note()])
        assert (file.path, read_record(path)) == (path, file.record)


def test_a_write_that_fails_keeps_none_of_its_events(path):
    with CampaignFile(path) as file:
        before = read_record(path)
        file._db.execute("PRAGMA max_page_count = 1")
        with pytest.raises(StorageError, match="Free some disk space"):
            file.append([note(), note("x" * 20_000)])
        assert file.record == before == read_record(path)
        file._db.execute("PRAGMA query_only = ON")
        with pytest.raises(StorageError):
            file.append([note()])
        assert file.path == path


def test_readings_belong_to_a_specimen_and_the_last_is_found(path):
    with CampaignFile(path) as file:
        file.add_samples([(1, NOW + timedelta(seconds=20), later := SAMPLE._replace(cycles=1400))])
        assert (file.samples(1), file.samples(2)) == ([SAMPLE, later], [])
        assert (file.last_count(1), file.last_count(2)) == ((NOW + timedelta(seconds=20), 1400), None)
        with pytest.raises(StorageError):
            file.add_samples([(9, NOW, SAMPLE)])


def test_a_quick_reading_gives_the_last_count_of_a_running_specimen():
    record, counts = store.read_quickly(FORMATS / "1-killed.db")
    (last,) = rows(FORMATS / "1-killed.db", "SELECT * FROM telemetry ORDER BY id DESC LIMIT 1")
    assert counts == {record.current.number: (datetime.fromisoformat(last["at"]), last["cycles"])}


def test_the_tables_for_other_programs_follow_the_events(path):
    with CampaignFile(path) as file:
        file.append([Entry(NOW, "kim", events.Noted(2, "oil"))])
    last = rows(path, "SELECT who, kind, specimen, text FROM events")[-1]
    assert last == {"who": "kim", "kind": "noted", "specimen": 2, "text": str(events.Noted(2, "oil"))}
    assert rows(path, "SELECT name, outcome FROM specimens") == [
        {"name": "S01", "outcome": "runout"},
        {"name": "S02", "outcome": "failure"},
    ]
    assert rows(path, "SELECT * FROM releases") == [{"first_event": 1, "release": __version__}]
    assert (rows(path, "SELECT who FROM events")[0], read_record(path).trail[0].event) == (
        {"who": "tester"},
        events.Created(__version__),
    )


def test_a_later_release_adds_its_name_at_its_first_event(tmp_path):
    path = shutil.copy(FORMATS / "2.db", tmp_path / "old.db")
    with CampaignFile(path) as file:
        count = len(file.record.trail)
        file.append([note()])
        file.append([note()])
    assert rows(path, "SELECT * FROM releases") == [{"first_event": count + 1, "release": __version__}]
    assert [each.name for each in (tmp_path / "old-backups").iterdir()] == ["old-format-2.db"]


def test_a_file_is_converted_even_where_no_copy_can_be_kept(tmp_path):
    (tmp_path / "old-backups").write_text("a file, in the folder's way")
    with CampaignFile(shutil.copy(FORMATS / "2.db", tmp_path / "old.db")) as file:
        file.append([note()])
    assert read_record(file.path).trail[-1] == note()


@pytest.mark.parametrize("what", ["event", "plan"])
def test_what_this_release_does_not_know_is_blamed_on_a_newer_one(path, what):
    (row,) = rows(path, "SELECT * FROM campaign")
    sealed = _reading.checksum(8, "at", "who", "invented", "{}")
    statement = {
        "event": f"INSERT INTO events VALUES (8, 'at', 'who', 'invented', NULL, '', '{{}}', {sealed})",
        "plan": f"UPDATE campaign SET plan = '{{}}', checksum = {_reading.checksum('{}', row['profile'])}",
    }[what]
    altered(path, statement, "INSERT INTO releases VALUES (8, '9.0.0')")
    with pytest.raises(LabstairError, match=rf"steel\.db was written by the newer labstair 9\.0\.0.* {__version__}\."):
        read_record(path)


def test_a_whole_file_appears_with_the_readings_that_fit_or_not_at_all(original, tmp_path, monkeypatch):
    record, at = read_record(original), NOW.isoformat()
    write_whole(tmp_path / "new.db", record, [(9, at, *SAMPLE), (2, at, *SAMPLE)])
    assert rows(tmp_path / "new.db", "SELECT specimen FROM telemetry") == [{"specimen": 2}]
    assert rows(tmp_path / "new.db", "SELECT simulated FROM campaign") == [{"simulated": 1}]
    with pytest.raises(LabstairError, match=r"There is no folder \S*absent"):
        write_whole(tmp_path / "absent" / "new.db", record)
    with pytest.raises(LabstairError, match=r"Cannot create \S*bad\.db: .*bindings"):
        write_whole(tmp_path / "bad.db", record, [(1,)])

    def taken_meanwhile():
        (tmp_path / "late.db").write_text("somebody else's")
        yield from ()

    with pytest.raises(LabstairError, match=r"late\.db already exists"):
        write_whole(tmp_path / "late.db", record, taken_meanwhile())
    assert sorted(each.name for each in tmp_path.iterdir()) == ["late.db", "new.db"]


def test_copies_are_found_by_name_wherever_they_are_put(tmp_path, monkeypatch):
    monkeypatch.setattr(_copies, "own_folder", lambda: tmp_path / "own")
    rescue, stamp = tmp_path / "a[1]-rescue-20260102-030405-2.db", "-rescue-20260101-000000.db"
    found = ["a[1].db", f"a[1]{stamp}", f"own/a[1]{stamp}", "a[1]-backups/a[1]-3.db", "far/a[1]-4.db"]
    for name in (*found, rescue.name, "a1.db", "a[1]-other.db"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert store.copies_of(rescue, tmp_path / "far") == sorted(tmp_path / name for name in found)
    assert len(store.copies_of(rescue)) == 4


def test_a_rescue_file_never_takes_a_name_that_is_in_use(tmp_path, monkeypatch):
    monkeypatch.setattr(_copies, "datetime", type("Frozen", (), {"now": lambda: NOW.replace(tzinfo=None)}))
    for ending in ("", "-1", "-2"):
        beside, elsewhere = _copies.rescue_names(tmp_path / "a-rescue-20200101-000000.db")
        assert (beside.name, elsewhere.parent) == (f"a-rescue-20260102-030405{ending}.db", _copies.own_folder())
        beside.touch()


def test_only_a_copy_with_more_results_of_the_same_campaign_is_a_later_one(path, tmp_path):
    record, folder = read_record(path), tmp_path / "far"
    folder.mkdir()
    (folder / "steel-0.db").write_text("no campaign")
    stored(folder / "steel-1.db", with_results(blank_record(), "OXO"))
    write_whole(folder / "steel-2.db", then(record, events.Noted(None, "no result")))
    assert store.later_copy(path, record, folder) is None
    write_whole(folder / "steel-3.db", with_results(record, "O"))
    assert store.later_copy(path, record, folder) == folder / "steel-3.db"


def test_salvage_reads_every_row_as_sqlite_does(path):
    counts = [0, 1, -1, 127, 128, 40_000, 10**7, 2**31, 2**41, 2**60]
    with CampaignFile(path) as file:
        # A row over 4061 bytes goes on in further pages, of which the first part has two possible lengths.
        file.append([note("é" + "x" * size) for size in (*range(1960, 2010), 3000, 4000, 4040, 4100, 9000, 30_000)])
        for count in counts:
            file.add_samples([(2, NOW, SAMPLE._replace(cycles=count))])
    found, record = _salvage.salvage(path), read_record(path)
    assert (found.path, found.blank.after(*(found.events[n] for n in sorted(found.events)))) == (path, record)
    assert found.telemetry == {each.pop("id"): list(each.values()) for each in rows(path, "SELECT * FROM telemetry")}
    for row in rows(path, "SELECT * FROM specimens"):
        assert found.specimens[row["number"]] == {key: row[key] for key in found.specimens[1]} | {"number": None}


def test_salvage_takes_no_plan_or_event_that_fails_its_checksum(path):
    with_bytes_changed(path, b"S34MnV", b"S35MnV")
    with_bytes_changed(path, b'"setting":32.007', b'"setting":39.007')
    found = _salvage.salvage(path)
    assert (found.blank, sorted(found.events)) == (None, [1, 3, 4, 5, 6, 7])


def test_another_program_s_file_is_named_with_what_to_do(tmp_path):
    (tmp_path / "x.db").write_text("a letter")
    with pytest.raises(LabstairError, match=r"x\.db is not a labstair.*labstair new FILE / labstair recover \S*x\.db"):
        read_record(tmp_path / "x.db")


def test_a_newer_file_that_names_no_release_is_refused_and_nothing_is_put_beside_it(tmp_path):
    altered(path := shutil.copy(FORMATS / "2.db", tmp_path / "x.db"), "PRAGMA user_version = 256")
    with pytest.raises(LabstairError, match=r"x\.db was written by a newer labstair\. It was left untouched\. Update"):
        read_record(path)
    assert list(tmp_path.iterdir()) == [path]


def test_each_station_s_thread_can_write(path):
    with CampaignFile(path) as file, ThreadPoolExecutor() as pool:
        pool.submit(file.append, [note()]).result()
    assert read_record(path).trail[-1] == note()


def test_the_table_of_specimens_follows_a_correction_and_a_station_s_new_name(path):
    def changed(events_of):
        with CampaignFile(path) as file:
            file.append([Entry(NOW, "tester", event) for event in events_of(file.record)])
        return [(row["name"], row["station"]) for row in rows(path, "SELECT * FROM specimens")]

    def amended(**station):
        return changed(lambda record: amend(record, Change(station=StationChange(**station), reason="x")).events)

    assert changed(lambda record: correct(record, 1, {"name": "A", "why": "x"}))[0][0] == "A"
    amended(name="right", add=True)
    assert amended(name="1", new_name="left") == [("A", "left"), ("S02", "left")]


def test_a_change_of_size_is_noticed_where_the_clock_is_too_coarse_to_show_it(path):
    with CampaignFile(path) as file:
        before = path.stat()
        os.truncate(path, 9000)
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        file.check_untouched()
        assert read_record(file.path) == file.record


def test_a_rescue_passes_over_a_folder_that_cannot_be_made_and_makes_the_next(path, tmp_path, monkeypatch):
    places = [path / "below a file" / "x.db", tmp_path / "not" / "there" / "x.db"]
    monkeypatch.setattr(_campaign_file, "rescue_names", lambda _: places)
    with CampaignFile(path) as file:
        file.rescue(Cause.FILE_GONE)
        assert file.path == places.pop()
        with pytest.raises(StorageError, match=r"No rescue file can be written\. .*steel\.db"):
            file.rescue(Cause.FILE_GONE)


def test_a_file_that_is_damaged_while_open_is_named_in_each_refusal(path, tmp_path):
    with CampaignFile(path) as file:
        with_bytes_changed(path, b"SQLite format 3", b"no database now")
        with_bytes_changed(path, path.read_bytes()[24:40], bytes(16))  # so that SQLite drops its cache
        for read in (file.samples, file.last_count):
            with pytest.raises(LabstairError, match=r"steel\.db is damaged"):
                read(1)
        with pytest.raises(StorageError, match="not a database"):
            file.copy_to(tmp_path / "copy.db")


def test_salvage_reads_the_shorter_rows_of_the_first_format():
    names = [row["name"] for row in rows(FORMATS / "1.db", "SELECT name FROM specimens")]
    assert [row["name"] for _, row in sorted(_salvage.salvage(FORMATS / "1.db").specimens.items())] == names


def test_salvage_reads_a_row_of_any_length_and_number(tmp_path):
    # Round the lengths at which SQLite begins to spill into a second page and a third.
    written = {16_380 + n: "x" * size for n, size in enumerate([0, *range(4040, 4070), *range(8130, 8165)])}
    with contextlib.closing(sqlite3.connect(tmp_path / "x.db")) as db, db:
        db.execute("CREATE TABLE t (id INTEGER PRIMARY KEY, text, bytes)")
        db.executemany("INSERT INTO t VALUES (?, ?, x'')", written.items())
    found = dict(_salvage._rows((tmp_path / "x.db").read_bytes()))
    assert found == {number: [None, text, ""] for number, text in written.items()}


def test_a_rescue_keeps_the_readings_that_lie_before_a_damaged_page(path):
    with CampaignFile(path) as file, file._db.atomic():
        for count in range(300):
            file._db.execute(ADD_SAMPLE, [2, NOW.isoformat(), *SAMPLE._replace(cycles=count)])
    path.write_bytes(path.read_bytes()[:-4096] + bytes(4096))
    with (
        mock.patch.object(_campaign_file, "replay", partial(_reading.replay, thorough=False)),
        CampaignFile(path) as file,
    ):
        file.rescue(Cause.FILE_DAMAGED)
        assert 100 < len(file.samples(2)) < 300
