"""Campaigns of real data on machines that share nothing with the emulators."""

import contextlib
import random

import pytest

from labstair import LabstairError
from labstair.campaign import actions
from tests.faults.mishaps import start_another
from tests.faults.rigs import Cub5, DriveAndPaxi, Instron
from tests.support import MACHINES, ROOT, ROTATING, Bench, Stage, said, simulator

SETTLED = 'amplitude_means = "half"\nfull_scale = 100\nlimits_set = true\ntravel_limit_is_break = true\n'


@pytest.fixture
def on(tmp_path):
    """A campaign on a new machine, or on that of another campaign."""

    def campaign(kind, beside=None, runout=1000, **settings):
        plan = ROTATING | {"machine": "cub5-rotating" if kind is Cub5 else "modbus-paxi"}
        if kind is Instron:
            plan = {"machine": str(tmp_path / "frame.toml")}
            (tmp_path / "frame.toml").write_text(
                (ROOT / "profiles/labstair_profiles/machines/instron.toml").read_text() + SETTLED
            )
        path = tmp_path / f"{len(list(tmp_path.glob('*.db')))}.db"
        bench = undo.enter_context(
            Bench(path, between=lambda _, clock: kind(clock.monotonic, **settings), runout=runout, **plan)
        )
        if beside:
            bench.clock, bench.wire, bench.tap = beside.clock, beside.wire, beside.tap
            bench.crash_and_reopen()
        return bench, bench.tap

    with contextlib.ExitStack() as undo:
        yield campaign


def wait(bench, seconds):
    until = bench.clock.monotonic() + seconds
    while bench.clock.monotonic() < until:
        bench.step()


def run(bench, life=1e9, seconds=0):
    bench.tap.mount(life)
    bench.start()
    wait(bench, seconds)


def outcomes(bench):
    return [(failed, cycles) for _, failed, cycles in bench.results]


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        (Cub5, {}),
        (Cub5, {"spare": ""}),
        (DriveAndPaxi, {}),
        (DriveAndPaxi, {"spare": False, "speed": 0.97}),
        (DriveAndPaxi, {"led_bits": True}),
        (DriveAndPaxi, {"readable": False}),
    ],
)
def test_with_no_fault_no_specimen_needs_a_question(on, kind, settings):
    bench, _ = on(kind, **settings)
    for life in (400, 1e9, 130):
        run(bench, life, seconds=25)
    assert outcomes(bench) == [(True, 400), (False, 1000), (True, 130)]


@pytest.mark.parametrize("settings", [{}, {"ending": ""}, {"delay": 2.4}])
def test_an_instron_that_is_slow_or_ends_its_replies_with_eoi_alone(on, settings):
    bench, _ = on(Instron, **settings)
    run(bench, seconds=120)
    assert outcomes(bench) == [(False, 1000)]


@pytest.mark.parametrize("spare", ["GH", ""])
@pytest.mark.parametrize("other_life", [713, 1e9])
def test_a_borrower_s_result_is_not_recorded(on, spare, other_life):
    first, _ = on(Cub5, spare=spare)
    run(first, 400, seconds=3)
    assert "left running" in said(first.leave("home time", stop=False))
    first.clock.sleep(60)
    second, _ = on(Cub5, first)
    run(second, other_life, seconds=30)
    second.leave("done", stop=False)
    first.crash_and_reopen()
    wait(first, 10)
    assert (outcomes(first), first.view.stage) == ([], Stage.INTERRUPTED)
    assert first.view.cycles < 400
    assert (first.view.progress.shown is None) == bool(spare)


def test_a_borrower_s_specimen_that_is_still_running_is_not_taken_for_ours(on):
    first, _ = on(Cub5, spare="", runout=200_000)
    run(first, 400, seconds=3)
    first.leave("home time", stop=False)
    first.clock.sleep(60)
    second, _ = on(Cub5, first, runout=200_000)
    run(second, 150_000, seconds=3)
    second.leave("home time", stop=False)
    first.crash_and_reopen(2000)
    wait(first, 1100)
    assert (outcomes(first), first.view.progress.shown.cycles) == ([], 150_000)


@pytest.mark.parametrize(
    ("spare", "life", "asked"), [("GH", 1e9, False), ("GH", 400, True), ("", 1e9, True), ("", 400, True)]
)
def test_an_ending_that_nobody_saw_is_filled_in_for_a_person_unless_it_is_proven(on, spare, life, asked):
    bench, _ = on(Cub5, spare=spare)
    run(bench, life, seconds=3)
    bench.crash_and_reopen(3600)
    wait(bench, 5)
    assert (bench.view.stage is Stage.INTERRUPTED) == asked
    if asked:
        bench.confirm()
    assert outcomes(bench) == [(life == 400, min(life, 1000))]
    assert not bench.record.specimens[0].doubt


@pytest.mark.parametrize("spare", ["GH", ""])
def test_reopening_in_mid_run_costs_no_question(on, spare):
    bench, _ = on(Cub5, spare=spare, runout=20_000)
    run(bench, 15_000, seconds=100)
    bench.crash_and_reopen(120)
    wait(bench, 100)
    assert outcomes(bench) == [(True, 15_000)]


@pytest.mark.parametrize("spare", [True, False])
def test_two_rigs_that_swap_their_ports_do_not_swap_their_results(on, spare):
    (first, one), (second, other) = on(DriveAndPaxi, spare=spare), on(DriveAndPaxi, spare=spare)
    run(second, 713, seconds=20)
    run(first, 900, seconds=3)
    first.wire.plugged = False
    wait(first, 2)
    first.wire.plugged, first.wire.device = True, other
    wait(first, 30)
    assert (outcomes(first), first.view.stage, one.cycles < 900) == ([], Stage.INTERRUPTED, True)


def test_an_old_copy_of_the_file_gets_no_later_specimen_s_result(on):
    bench, _ = on(Cub5)
    run(bench, 400, seconds=3)
    old = bench.path.read_bytes()
    wait(bench, 10)
    run(bench, 713, seconds=20)
    bench.crash()
    bench.path.write_bytes(old)
    bench.open()
    wait(bench, 5)
    assert outcomes(bench) == []
    assert "old copy" in said(bench.view.warning)


def test_a_specimen_is_not_resumed_on_a_machine_with_another_serial_number(tmp_path):
    with Bench(tmp_path / "c.db") as bench:
        bench.start()
        bench.engine.ask_stop("lunch")
        bench.until(Stage.PAUSED)
        bench.tap.device = other = simulator(seed=2, clock=bench.clock.monotonic)
        bench.crash_and_reopen()
        with pytest.raises(LabstairError, match="serial number seed2"):
            bench.resume()
        assert other.rig.starts == 0


def test_no_stop_goes_to_a_drive_that_answers_with_exceptions(on):
    bench, _ = on(DriveAndPaxi, runout=1e6)
    run(bench, seconds=3)
    bench.wire.device = stranger = DriveAndPaxi(bench.clock.monotonic)
    stranger.stranger = True
    wait(bench, 100)
    bench.leave("Ctrl+C", stop=True)
    assert {request[1] for request in stranger.heard} == {3}


def test_a_campaign_that_waits_for_the_port_leaves_it_to_its_owner(on):
    owner, rig = on(DriveAndPaxi, runout=1e6)
    run(owner, seconds=3)
    waiting, _ = on(DriveAndPaxi, owner)
    owner.wire.plugged = False
    wait(owner, 2)
    owner.wire.plugged = True
    waiting.step(3)
    assert not waiting.view.connected
    owner.engine.ask_stop("key")
    owner.until(Stage.PAUSED)
    assert not rig.driven


def test_readings_do_not_keep_a_dead_campaign_s_motor_alive(on):
    owner, rig = on(DriveAndPaxi, runout=1e6)
    run(owner, seconds=3)
    owner.crash()
    wait(on(DriveAndPaxi, owner)[0], 15)
    assert not rig.driven


@pytest.mark.parametrize("watched", [True, False])
@pytest.mark.parametrize("frame", [3 << 9, 8])
def test_cycles_counted_with_the_hydraulics_off_make_no_run_out(on, frame, watched):
    bench, rig = on(Instron)
    run(bench, seconds=5)
    rig.frame, loaded = frame, rig.count + 20
    bench.clock.sleep(0 if watched else 100)
    wait(bench, 60)
    assert (outcomes(bench), rig.turning) == ([], False)
    assert bench.view.cycles <= loaded


@pytest.mark.parametrize("code", [6, 7, 8, 9])
def test_a_generator_state_that_is_not_known_is_no_rest(on, code):
    bench, rig = on(Instron, runout=1e6)
    run(bench, seconds=5)
    rig.running_code = code
    wait(bench, 3)
    assert bench.view.status.state.moving


def test_a_pulse_and_three_turns_by_hand_are_no_failure(on):
    bench, rig = on(Cub5, hand=False)
    run(bench, seconds=2)
    for _ in range(3):
        rig.count += 1
        wait(bench, 0.1)
    rig.breaks = 1
    wait(bench, 10)
    assert (outcomes(bench), bench.view.stage) == ([], Stage.INTERRUPTED)


@pytest.mark.parametrize("kind", [Cub5, DriveAndPaxi])
@pytest.mark.parametrize("seconds", [4, 30])
def test_cycles_that_an_unpowered_counter_missed_put_the_specimen_in_doubt(on, kind, seconds):
    bench, rig = on(kind, runout=3000)
    run(bench, 3100, seconds=10)
    rig.powered = False
    wait(bench, seconds)
    rig.pass_time()
    rig.powered = True
    wait(bench, 70)
    assert (outcomes(bench), rig.turning) == ([], False)
    assert "may have been missed" in said(bench.record.current.doubt)
    bench.engine.enter(lambda record: actions.recount(record, {"cycles": str(int(rig.cycles))}))
    bench.resume()
    wait(bench, 70)
    assert (outcomes(bench), int(rig.cycles)) == ([(False, 3000)], 3000)


@pytest.mark.parametrize(("speed", "dies_after"), [(0.97, 0), (0.5, 0), (1, 0), (1, 5)])
def test_a_dead_sensor_stops_the_rig_in_seconds(on, speed, dies_after):
    bench, rig = on(DriveAndPaxi, speed=speed)
    rig.sensor = bool(dies_after)
    run(bench, seconds=dies_after)
    rig.sensor = False
    wait(bench, 8 if speed > 0.9 else 45)
    assert not rig.driven
    wait(bench, 2)
    assert (bench.view.stage, bool(bench.record.current.doubt)) == (Stage.INTERRUPTED, True)


def test_a_rig_that_waits_for_a_hand_does_not_wait_for_ever_or_alone(on):
    bench, rig = on(Cub5, hand=False)
    run(bench, seconds=200)
    assert (rig.limit, bench.view.stage) == (0, Stage.INTERRUPTED)
    bench.resume()
    wait(bench, 2)
    bench.leave("home time", stop=False)
    assert rig.limit == 0


@pytest.mark.parametrize("mid_run", [False, True])
def test_no_run_command_stands_while_the_break_switch_is_open(on, mid_run):
    bench, rig = on(DriveAndPaxi)
    if mid_run:
        run(bench, seconds=3)
    rig.switch_open = True
    if not mid_run:
        rig.breaks = 1
        bench.start()
    wait(bench, 2)
    assert not rig.driven


def test_a_resume_says_that_the_break_switch_has_opened(on):
    bench, rig = on(DriveAndPaxi)
    run(bench, seconds=3)
    bench.engine.ask_stop("lunch")
    bench.until(Stage.PAUSED)
    rig.switch_open, rig.breaks, rig.heard = True, 1, []
    bench.resume()
    assert "break switch" in said(bench.view.alarm)
    assert not any(request.startswith(bytes.fromhex("01 06 2000 0012")) for request in rig.heard)


@pytest.mark.parametrize("name", MACHINES)
def test_a_stop_on_quitting_outlasts_a_link_error(tmp_path, name):
    with Bench(tmp_path / "c.db", speed=1, **MACHINES[name]) as bench:
        bench.start()
        wait(bench, 15)
        back = bench.clock.monotonic() + 5
        bench.tap.outward = bench.tap.inward = lambda data: data * (bench.clock.monotonic() > back)
        assert said(bench.leave("Ctrl+C", stop=True)) == "The machine is stopped."
        assert not bench.device.rig.state.moving


def test_a_pulled_cable_is_named_as_the_cause(tmp_path):
    with Bench(tmp_path / "c.db", speed=1, **MACHINES["modbus-ct6"]) as bench:
        bench.start()
        wait(bench, 15)
        bench.wire.plugged = False
        wait(bench, 30)
        bench.wire.plugged = True
        bench.until(Stage.INTERRUPTED)
        assert "link to it was lost" in said(bench.view.alarm)
        assert not bench.record.current.doubt


def test_a_drive_that_stopped_in_a_gap_has_its_count_checked_though_none_was_verified_before(on):
    bench, rig = on(DriveAndPaxi, runout=100_000)
    run(bench)
    bench.clock.sleep(0.5)
    rig.pass_time()
    rig.sensor = False
    bench.crash_and_reopen(30)
    bench.until(Stage.INTERRUPTED)
    assert bench.view.progress.count_unsure


@pytest.mark.parametrize("sensor", [True, False])
def test_cycles_that_were_missed_during_a_slow_reading_leave_no_clean_pause(on, sensor):
    bench, rig = on(Instron, runout=100_000)
    run(bench, seconds=60)
    rig.pass_time()
    rig.sensor = sensor
    bench.clock.sleep(5)
    bench.engine.ask_stop("key")
    bench.until(Stage.PAUSED if sensor else Stage.INTERRUPTED)
    assert bench.view.progress.count_unsure is not sensor


class Guarded(DriveAndPaxi):
    """An open guard cuts the drive's enable and latches nothing, and the shaft coasts."""

    guard_open = False

    @property
    def turning(self):
        return super().turning and not self.guard_open

    def _counter(self):
        self.count += self.guard_open
        return super()._counter()


def test_closing_a_guard_again_starts_nothing(on):
    bench, rig = on(Guarded, runout=100_000)
    run(bench, seconds=20)
    rig.guard_open = True
    wait(bench, 1)
    rig.guard_open = False
    assert not rig.turning
    bench.until(Stage.INTERRUPTED)


def test_a_restart_just_after_a_reconnection_keeps_the_doubt_of_whose_specimen_runs(tmp_path):
    with Bench(tmp_path / "c.db", speed=100, start=200, **MACHINES["text-line"]) as bench:
        bench.start()
        bench.step(4)
        bench.crash()
        start_another(bench.device, bench, random.Random(1))
        bench.clock.sleep(10)
        bench.open()
        bench.step()  # which finds the doubt, and keeps the borrower's count
        bench.crash_and_reopen()
        bench.step(4)
        bench.device.rig.specimen.life = bench.device.rig.specimen.cycles + 3000
        bench.step(10)
        assert (bench.results, bench.view.stage) == ([], Stage.INTERRUPTED)


def test_restarts_do_not_hide_a_count_that_stands_still(on):
    bench, rig = on(DriveAndPaxi, runout=100_000)
    run(bench, seconds=20.5)
    rig.pass_time()
    rig.sensor = False
    for _ in range(6):
        bench.crash_and_reopen()
        bench.step()
    bench.crash_and_reopen()
    bench.engine.ask_stop("key")
    bench.until(Stage.INTERRUPTED)
    assert bench.view.progress.count_unsure


def test_a_low_count_after_a_gap_is_in_doubt_though_none_was_kept_before(on):
    bench, rig = on(Cub5, runout=100_000)
    run(bench)
    bench.step()
    bench.crash()
    rig.sensor = False
    bench.clock.sleep(20)
    rig.pass_time()
    rig.sensor = True
    bench.clock.sleep(100)
    bench.open()
    wait(bench, 5)
    assert "may have been missed after 0" in said(bench.record.current.doubt)
