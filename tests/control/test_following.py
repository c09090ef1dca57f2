"""Campaigns of real data beside a maker's program."""

import contextlib
import hashlib
import math
import os

import pytest

from labstair import LabstairError
from labstair.campaign import actions, choices_for, decide, next_level
from labstair.control._alerts import Alerts
from tests.faults.programs import Bar, ProgramBench
from tests.support import PROGRAMS, Stage, labstair, launched, new_campaign, posix_only, said, wait_for

each_program = pytest.mark.parametrize("name", PROGRAMS)


@pytest.fixture
def on(tmp_path):
    with contextlib.ExitStack() as undo:
        yield lambda name, **plan: undo.enter_context(ProgramBench(tmp_path / "c.db", name, **plan))


def shown(bench):
    result = bench.view.progress.shown
    return result and (result.outcome, result.cycles)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@each_program
@pytest.mark.parametrize("every", [10, "logarithmic"])
def test_a_run_out_is_recorded_with_its_load_and_its_files(on, name, every):
    bench = on(name, every=every)
    bench.begin()
    assert bench.until_at_rest()
    specimen, table = bench.record.last, bench.program.table
    assert (bench.results, said(specimen.doubt)) == ([(283, False, 6000)], "")
    assert specimen.measured_levels == pytest.approx((283, 0), abs=1.5)
    assert hashlib.sha256(table.read_bytes()).hexdigest() in [each.sha256 for each in specimen.files[0].files]
    assert specimen.files[0].serial == ("E10K-4711" if name == "wavematrix" else "")
    assert next_level(bench.record).stress > 283


@each_program
def test_a_break_is_filled_in_with_its_evidence(on, name):
    bench = on(name)
    bench.begin(life=4321)
    assert not bench.until_at_rest()
    assert (bench.results, shown(bench)) == ([], ("failure", 4321))
    assert "The last amplitude was" in said(bench.view.alarm)
    bench.confirm()
    assert (bench.results, said(bench.record.last.doubt), len(bench.record.last.files)) == ([(283, True, 4321)], "", 1)


@each_program
def test_done_is_no_run_out(on, name):
    bench = on(name)
    bench.begin(preset=4100)
    assert not bench.until_at_rest()
    assert (shown(bench), bench.view.result_to_confirm) == (None, {"cycles": "4100"})
    assert "no sign of a break" in said(bench.view.alarm)


@each_program
def test_the_count_reached_without_load_is_no_run_out_even_unseen(on, name):
    bench = on(name)
    bench.program.stops_at_a_break = False
    bench.begin(life=2000)
    bench.crash()
    bench.program.cycle(6000)
    bench.open()
    assert not bench.until_at_rest()
    assert shown(bench) == ("failure", pytest.approx(2000, abs=10))


@pytest.mark.parametrize("name", ["wavematrix", "mts-793"])
def test_a_log_that_reaches_the_count_after_its_table_froze_needs_a_person(on, name):
    bench = on(name)
    bench.begin()
    bench.wait(50)
    bench.program.store = lambda *_: None
    assert not bench.until_at_rest()
    assert (shown(bench), "no load after 1,040" in said(bench.view.alarm)) == (("runout", 6000), True)
    bench.confirm()
    assert bench.record.last.undecided


@each_program
@pytest.mark.parametrize("fault", [{"life": 1100}, {"gain": 0.85}])
def test_a_last_row_that_stands_for_half_of_the_test_is_not_passed_over(on, name, fault):
    bench = on(name, every="logarithmic", runout=2000)
    bench.program.stops_at_a_break = False
    bar = bench.begin()
    bench.wait(50)
    bench.program.holding_back, store = True, bench.program.store
    bench.program.store = lambda *peaks: store(*peaks) if bench.program.count == 2000 else None
    vars(bar).update(fault)
    bench.program.cycle(2000)
    bench.program.holding_back = False
    if not bench.until_at_rest():
        assert (shown(bench), "between 1,000 and 2,000" in said(bench.view.alarm)) == (None, True)
        bench.engine.enter(lambda record: actions.end(record, {"outcome": "runout"}))
    assert (bench.record.last.undecided, bench.record.last.measured.outside > 1000) == (True, True)


@pytest.mark.parametrize("preset", [400, 1000])
def test_a_taper_is_no_break(on, preset):
    bench = on("mts-793", every=1, runout=1000)
    bar = bench.begin(preset)
    bench.program.cycle(preset - 48)
    for step in range(8):
        bar.gain = 0.93 - step / 8
        bench.program.cycle(1)
    assert (bench.until_at_rest(), shown(bench), said(bench.record.last.doubt)) == (preset == 1000, None, "")


def test_a_stop_before_the_files_are_confirmed_pauses_nothing(on):
    bench = on("wavematrix")
    bench.start()
    bench.program.start(bench.bar(), 6000)
    bench.engine.ask_stop("the stop key")
    bench.link()
    assert bench.until_at_rest()


@each_program
def test_a_wrong_load_is_noticed_in_the_first_readings(on, name):
    bench = on(name, every=1)
    bench.start()
    alerts = Alerts(bench.view, lambda: bench.path, None, print)
    bench.program.start(bench.bar(gain=2), 6000)
    bench.wait(2, stride=1)
    alerts.look(bench.view)
    assert ("another load" in said(bench.view.alarm), alerts.count, bench.program.count) == (True, 2, 40)
    bench.link()
    bench.wait(1, stride=1)
    assert "overload" in said(bench.record.current.doubt)


@each_program
@pytest.mark.parametrize("criterion", [None, "separation", "stiffness 20%"])
def test_a_loss_of_stiffness(on, name, criterion):
    bench = on(name, failure_criterion=criterion)
    bar = bench.begin()
    bench.wait(98, stride=2)
    bar.stiffness *= 0.3
    bench.wait(10)
    assert (bench.view.stage is Stage.STOPPING) == (criterion == "stiffness 20%")
    bench.until_at_rest()
    assert shown(bench) == (("failure", 2010) if criterion == "stiffness 20%" else None)
    assert ("lost 70% of its stiffness" in said(bench.record.last.doubt)) == (criterion is None)
    if criterion is None:
        assert list(choices_for(bench.record.last)) == ["failure", "keep", "void"]
        bench.engine.enter(lambda record: decide(record, 1, {"decide": "failure", "why": "a crack"}))
        assert (bench.results, next_level(bench.record).stress < 283) == ([(283, True, 2010)], True)


@each_program
def test_it_only_reads_and_a_stop_says_where_to_stop(on, name):
    bench = on(name)
    bench.begin()
    before = files_in(bench.program.folder)
    bench.engine.ask_stop("the stop key")
    bench.engine.step()
    assert "labstair cannot stop this machine" in said(bench.view.alarm)
    assert "left as it is" in said(bench.leave("Ctrl+C", stop=True))
    assert files_in(bench.program.folder) == before
    bench.crash_and_reopen()
    bench.program.stop()
    bench.wait(20)
    assert (bench.view.stage, bench.view.cycles) == (Stage.PAUSED, 40)


@posix_only
def test_it_holds_no_file_open(on):
    bench = on("wavematrix")
    bench.begin()
    bench.wait(20)
    if not os.path.isdir("/proc/self/fd"):  # noqa: PTH112
        pytest.skip("the system does not list open files")
    held = [os.path.realpath(each.path) for each in os.scandir("/proc/self/fd")]
    assert [each for each in held if str(bench.program.folder) in each] == []


@each_program
def test_only_a_new_test_is_offered_and_one_that_is_declined_stays_so(on, name):
    bench = on(name)
    bench.begin()
    bench.until_at_rest()
    bench.wait(5)
    bench.start()
    bench.wait(5)
    os.utime(bench.program.table, (bench.clock.now().timestamp(),) * 2)
    bench.wait(5)
    assert bench.view.offer is None
    bench.program.start(Bar(5), 6000)
    bench.wait(5)
    bench.engine.files.decline(bench.view.offer)
    bench.wait(5)
    assert bench.view.offer is None
    bench.engine.files.name(bench.program.place.with_name("Test1"))
    assert "taken for S01 before" in str([said(each) for each in bench.view.offer.doubts])


@each_program
def test_another_test_of_the_same_name_is_not_taken_for_this_one(on, name):
    bench = on(name)
    bench.begin()
    bench.wait(50)
    for path in bench.program.place.iterdir():
        path.unlink()
    bench.program.start(bench.bar(), 6000, "Test1")
    bench.wait(400)
    assert (bench.results, bench.view.cycles, "replaced" in said(bench.view.alarm)) == (
        [],
        pytest.approx(1040, abs=10),
        True,
    )


@pytest.mark.parametrize("watched", [True, False])
def test_a_reset_loses_no_cycles_and_gives_none_of_the_next_run(on, watched):
    bench, program = (made := on("mts-793")), made.program
    bar = bench.begin()
    if not watched:
        bench.crash()
    program.cycle(1960)
    program.stop()
    program.reset()
    program.start(bar, 4000, program.name)
    program.cycle(3000)
    if not watched:
        bench.open()
    bench.wait(10)
    bench.wait(10)
    assert (bench.view.stage, bench.view.cycles, "reset" in said(bench.view.alarm)) == (Stage.INTERRUPTED, 2000, True)
    bench.resume()
    bench.link()
    assert bench.until_at_rest()
    assert (bench.results, bar.cycles) == ([(283, False, 6000)], 6000)


@each_program
def test_silence_calls_a_person_and_heals_by_itself(on, name):
    bench = on(name, runout=100_000, every=500)
    bench.begin()
    bench.program.holding_back = True
    bench.wait(500, stride=20)
    assert bench.view.stage is Stage.RUNNING
    bench.wait(1500, stride=20)
    assert "nothing new" in said(bench.view.alarm)
    bench.program.holding_back = False
    bench.wait(20)
    assert (bench.view.stage, said(bench.record.current.doubt)) == (Stage.RUNNING, "")


def test_mts_s_recovery_file_moves_the_bar_and_is_no_evidence(on):
    bench = on("mts-793")
    bench.begin()
    (bench.program.place / "specimen.mps").write_bytes(
        b"MPT status file6\r\nC:\\a.000\x001414584166\r\n4\r\nAxial\x0099999\r\n"
    )
    bench.wait(5)
    assert (bench.view.stage, bench.view.cycles) == (Stage.RUNNING, 5999)
    bench.program.stop()
    bench.wait(10)
    assert bench.view.cycles == 140


def test_a_result_is_not_typed_over_a_test_that_is_being_written(on):
    bench = on("csv-log")
    bench.begin(life=math.inf)
    bench.wait(5)
    with pytest.raises(LabstairError, match="still running"):
        bench.engine.enter(lambda record: actions.end(record, {"outcome": "runout"}))


def test_a_hold_for_a_crack_reading(on):
    bench = on("wavematrix", crack_every=2000)
    bench.begin()
    bench.wait(105)
    assert "crack reading is due" in said(bench.view.alarm)
    bench.program.stop("pause")
    bench.wait(10)
    assert said(bench.view.headline) == "MEASURE THE CRACK"
    bench.program.resume()
    bench.wait(20)
    assert bench.view.stage is Stage.RUNNING


@each_program
def test_a_dry_run_on_the_built_in_simulator(tmp_path, name):
    path = new_campaign(tmp_path / "c.db", machine=name, loading="axial", dry_run=True, specimens=2)
    result = labstair("run", path, "--headless", "--auto-mount", "--speed", 1e6)
    assert (result.exit_code, "Specimen 1: failure at 863,303 cycles" in result.stdout) == (0, True)
    assert "Specimen 2: run-out" in result.stdout
    assert "doubt" not in result.stdout


def test_simulate_writes_a_folder_that_no_real_campaign_takes(tmp_path):
    dry = new_campaign(tmp_path / "dry.db", machine="wavematrix", loading="axial", dry_run=True, specimens=1)
    real, folder = new_campaign(tmp_path / "real.db", machine="wavematrix", loading="axial"), tmp_path / "frame"
    assert "FOLDER" in labstair("run", real, "--headless").stderr
    assert "holds other files" in labstair("simulate", "--profile", "wavematrix", "--link", tmp_path).stderr
    with launched("simulate", "--profile", "wavematrix", "--link", folder, "--seed", 1, "--speed", 1e6):
        wait_for(lambda: folder.is_dir() and any(folder.iterdir()))
        assert "is a simulator" in labstair("run", real, "--headless", "--port", folder).stderr
        assert labstair("run", dry, "--headless", "--auto-mount", "--port", folder).exit_code == 0
    assert "863,303" in labstair("probe", "--profile", "wavematrix", "--port", folder).stdout
    assert labstair("inspect", folder).stdout.startswith("SIMULATED")
