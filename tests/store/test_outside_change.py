"""What synchronised folders and tidy colleagues do to a campaign file, and getting it back."""

import csv
import random
import shutil
from datetime import UTC, datetime

import pytest

from labstair.campaign import Entry, actions, events, timestamp
from labstair.store import CampaignFile, read_record
from tests.store.test_campaign_file import FORMATS
from tests.support import Bench, Stage, blank_record, labstair, new_campaign, posix_only, stored, with_results

MEDDLING = {
    "overwritten": lambda path, old: path.write_bytes(old),
    "damaged": lambda path, _: path.write_bytes(path.read_bytes()[:9000]),
    "replaced": lambda path, old: (path.unlink(), path.write_bytes(old)),
    "renamed": lambda path, _: path.rename(path.with_name("conflicted copy.db")),
    "deleted": lambda path, _: path.unlink(),
}


@pytest.fixture
def quick(tmp_path):
    with Bench(tmp_path / "steel.db", speed=1e6) as bench:
        yield bench


def run(bench, specimens):
    for _ in range(specimens):
        bench.run_specimen()
        bench.step(2)


def recovered(path, *more):
    result = labstair("recover", path, *more)
    assert result.exit_code == 0, result.output
    return read_record(path.with_name("steel-recovered.db")), result.output


@pytest.mark.parametrize(
    "how", [*list(MEDDLING)[:2], *(pytest.param(each, marks=posix_only) for each in list(MEDDLING)[2:])]
)
def test_the_whole_record_goes_on_in_a_rescue_file(quick, how):
    run(quick, 1)
    old = quick.path.read_bytes()
    run(quick, 1)
    MEDDLING[how](quick.path, old)
    left = quick.path.read_bytes() if quick.path.exists() else None
    run(quick, 3)
    assert quick.file.path.name in str(quick.view.warning)
    assert read_record(quick.file.path) == quick.record
    assert quick.results == quick.truth
    assert left == (quick.path.read_bytes() if quick.path.exists() else None)
    backups = sorted(quick.path.with_name("steel-backups").iterdir())
    assert [len(read_record(each).specimens) for each in backups] == [3, 4, 5]


@posix_only
def test_a_folder_that_is_deleted_costs_nothing(tmp_path, error_log):
    (tmp_path / "gone").mkdir()
    with Bench(tmp_path / "gone" / "lonely.db", speed=1e6) as bench:
        run(bench, 1)
        shutil.rmtree(tmp_path / "gone")
        run(bench, 1)
        assert bench.file.path.parent == error_log.parent
        assert len(read_record(bench.file.path).valid) == 2


def test_no_backup_is_pruned_for_one_that_does_not_read_back(quick, monkeypatch):
    run(quick, 3)
    monkeypatch.setattr(CampaignFile, "copy_to", lambda _, path: path.write_bytes(b"SQLite format 3\0"))
    run(quick, 3)
    backups = sorted(quick.path.with_name("steel-backups").iterdir())
    assert [len(read_record(each).specimens) for each in backups] == [1, 2, 3]
    assert "does not read back" in str(quick.record.trail[-1].event)


def test_an_older_format_is_copied_before_it_is_changed(tmp_path):
    path = shutil.copy(FORMATS / "1.db", tmp_path / "old.db")
    before = read_record(path)
    note = Entry(datetime.now(UTC), "tester", events.Noted(None, "first written now"))
    with CampaignFile(path) as file:
        file.append([note])
    assert read_record(tmp_path / "old-backups" / "old-format-1.db") == before
    assert read_record(path).trail[:-1] == before.trail


@pytest.mark.parametrize("spoil", [lambda data: bytes(4096) + data[4096:], lambda data: data[:9000], lambda _: b""])
def test_recover_finds_every_result_and_changes_nothing(quick, spoil):
    run(quick, 5)
    quick.crash()
    quick.path.write_bytes(spoil(quick.path.read_bytes()))
    before = {each: each.read_bytes() for each in quick.path.parent.rglob("*.db")}
    assert "labstair recover" in labstair("analyze", quick.path).stderr
    record, _ = recovered(quick.path)
    assert record.specimens == quick.record.specimens
    assert all(each.read_bytes() == data for each, data in before.items())
    assert "already exists" in labstair("recover", quick.path).stderr


def test_recover_prefers_the_rescue_file_and_names_a_version_that_went_on_differently(quick):
    run(quick, 1)
    old = quick.path.read_bytes()
    run(quick, 1)
    quick.path.write_bytes(old)
    run(quick, 2)
    path = quick.path
    quick.crash()
    with CampaignFile(path) as file:
        file.append(with_results(file.record, "-").trail[len(file.record.trail) :])
    record, said = recovered(path)
    assert record.specimens == quick.record.specimens
    assert "went on differently" in said


def test_recover_never_invents_a_result_however_the_file_is_damaged(quick):
    run(quick, 8)
    quick.crash()
    shutil.rmtree(quick.path.with_name("steel-backups"))
    whole, chance, found, listed = quick.path.read_bytes(), random.Random(1), [], 0
    truth = {each.mounting.name: (each.mounting.stress, each.result) for each in quick.record.specimens}
    for _ in range(40):
        data = bytearray(whole)
        for _ in range(chance.choice([1, 3, 10])):
            at, size = chance.randrange(len(data)), chance.choice([1, 100, 4096])
            data[at : at + size] = chance.choice([bytes, chance.randbytes])(size)
        quick.path.write_bytes(data)
        new = quick.path.with_name(f"{len(found)}.db")
        result = labstair("recover", quick.path, "-o", new)
        if result.exit_code:
            assert "holds a campaign's plan" in result.stderr
            listed += sum(name in result.stderr for name in truth)
            continue
        found.append(valid := read_record(new).valid)
        assert all(each.doubt or truth[each.mounting.name] == (each.mounting.stress, each.result) for each in valid)
        assert len(valid) == 8 or "Warning" in result.stderr
        assert labstair("export", new, "-o", new.with_suffix(".csv")).exit_code == 0
    assert sum(map(len, found)) > 0.5 * 8 * 40
    assert listed


def test_recover_leaves_another_campaign_s_copy_alone(quick, tmp_path):
    run(quick, 2)
    record, said = recovered(quick.path, new_campaign(tmp_path / "other.db", material="other"))
    assert (record.specimens, "another campaign" in said) == (quick.record.specimens, True)


def test_a_doubt_goes_with_its_specimen(bench, tmp_path):
    bench.start()
    bench.step(20)
    bench.device.reboot()
    bench.until(Stage.INTERRUPTED)
    bench.engine.enter(lambda record: actions.recount(record, {"cycles": "500000"}))
    bench.engine.enter(lambda record: actions.end(record, {"outcome": "failure", "cycles": "600000"}))
    labstair("export", bench.path, "-o", table := tmp_path / "out.csv")
    assert "may have been missed" in next(csv.DictReader(table.read_text("utf-8-sig").splitlines()))["doubt"]
    labstair("import", table, again := tmp_path / "again.db", "--example", "s34mnv")
    for file in (bench.path, table, again):
        assert "specimen_in_doubt" in labstair("analyze", file, "--json").stdout
        labstair("report", file, "-o", page := file.with_suffix(".html"))
        assert "may have been missed" in page.read_text("utf-8")


@pytest.mark.parametrize("events_left", [0, 6])
def test_recover_takes_no_result_from_a_namesake_with_the_same_plan(quick, error_log, events_left):
    run(quick, 3)
    quick.crash()
    shutil.rmtree(quick.path.with_name("steel-backups"))
    error_log.parent.mkdir(parents=True)
    stored(error_log.with_name("steel-rescue-20260101-000000.db"), with_results(blank_record(), "XO"))
    data = quick.path.read_bytes()
    for entry in quick.record.trail[: len(quick.record.trail) - events_left]:
        data = data.replace(
            f"{timestamp(entry.at)}{entry.who}{entry.event.kind}".encode(),
            b"?" * (24 + len(entry.who + entry.event.kind)),
        )
    quick.path.write_bytes(data)
    result = labstair("recover", quick.path)
    if events_left:
        assert "is of another campaign" in result.stderr
        found = read_record(quick.path.with_name("steel-recovered.db")).valid
        assert [each.result for each in found] == [each.result for each in quick.record.valid]
    else:
        assert (result.exit_code, "holds a campaign's plan and events" in result.stderr) == (1, True)
