import sqlite3

import pytest
from hypothesis import given, settings, strategies as st

from labstair import LabstairError
from labstair.campaign import Cause, actions
from labstair.campaign.events import Held
from labstair.control import Stage
from labstair.control._evidence import Case, judge
from labstair.control.counting import BadCount, GoodCount
from labstair.machine import Job, State, Status
from tests.support import ROTATING, Bench, said


def silence(_):
    return b""


def running_one(bench, steps=20):
    bench.start()
    bench.step(steps)
    assert bench.view.stage is Stage.RUNNING
    return bench.device.rig


@pytest.mark.parametrize("changes", [{}, ROTATING])
def test_the_record_equals_the_truth(tmp_path, changes):
    with Bench(tmp_path / "c.db", speed=200_000, **changes) as bench:
        while not bench.record.complete:
            bench.run_specimen()
        assert bench.results == bench.truth
        assert {failed for _, failed, _ in bench.results} == {True, False}


def test_nothing_moves_without_a_confirmation(bench):
    bench.step(50)
    bench.run_specimen()
    bench.step(50)
    assert (bench.tap.count(b"SET"), bench.tap.count(b"START")) == (1, 1)


def test_intent_is_in_the_file_before_start_is_on_the_wire(bench):
    seen = []

    def look(request):
        if b"START" in request:
            connection = sqlite3.connect(bench.path)
            seen.extend(kind for (kind,) in connection.execute("SELECT kind FROM events"))
            connection.close()
        return request

    bench.tap.outward = look
    bench.start()
    assert seen[-3:] == ["mounted", "confirmed", "prepared"]


def test_a_pause_keeps_the_cycles(bench):
    rig = running_one(bench)
    bench.engine.ask_stop("lunch")
    bench.until(Stage.PAUSED)
    assert bench.view.cycles == rig.specimen.cycles > 0
    bench.crash_and_reopen(3600)
    bench.step(10)
    assert rig.state is State.STOPPED
    bench.resume()
    bench.until(Stage.WAITING)
    assert bench.results == bench.truth


def test_a_stop_counts_only_when_the_status_says_so(bench):
    running_one(bench)
    bench.tap.outward = lambda request: b"" if b"STOP" in request else request
    bench.engine.ask_stop("key")
    bench.step(5)
    assert bench.view.stage is Stage.STOPPING
    assert "NOT CONFIRMED" in said(bench.view.alarm)
    bench.tap.outward = lambda request: request
    bench.crash_and_reopen()
    bench.until(Stage.PAUSED)


def test_a_stop_voids_a_confirmation_given_before_it(bench):
    mounted, stops = actions.mount(bench.record, actions.nominal_values(bench.record)), bench.engine.link.stops
    bench.engine.ask_stop("key")
    bench.step()
    with pytest.raises(LabstairError, match="stop was asked"):
        bench.engine.start(mounted, stops)


def test_a_stop_during_set_up_keeps_start_off_the_wire(bench):
    bench.tap.outward = lambda request: (b"GET" in request and bench.engine.ask_stop("key")) or request
    bench.start()
    bench.step(100)
    assert bench.view.stage.resumable
    assert not bench.tap.count(b"START")


def test_a_confirmation_for_another_level_is_refused(bench):
    mounted = actions.mount(bench.record, actions.nominal_values(bench.record))
    bench.engine.enter(lambda record: actions.override(record, {"level": "250", "why": "test"}))
    with pytest.raises(LabstairError, match="has changed"):
        bench.engine.start(mounted, 0)


def test_a_pause_after_this_specimen_lets_it_finish(bench):
    running_one(bench)
    bench.engine.enter(lambda _: Held())
    bench.until(Stage.WAITING)
    assert (said(bench.view.headline), len(bench.results)) == ("PAUSED", 1)
    with pytest.raises(LabstairError, match="paused"):
        bench.start()


def test_a_run_out_that_ended_while_labstair_was_dead_is_recorded(tmp_path):
    with Bench(tmp_path / "c.db", start=200) as bench:
        running_one(bench)
        bench.crash_and_reopen(1e4)
        bench.until(Stage.WAITING)
        assert bench.results == bench.truth == [(200, False, 2_000_000)]


def test_a_break_that_the_clock_cannot_explain_is_filled_in_for_a_person(bench):
    running_one(bench)
    bench.crash_and_reopen(1e4)
    bench.until(Stage.INTERRUPTED)
    assert "up to about 2,000,000 cycles" in said(bench.view.alarm)
    bench.confirm()
    assert not bench.record.specimens[0].doubt
    assert bench.results == bench.truth
    assert bench.tap.count(b"START") == 1


def test_silence_is_no_result_and_the_gap_is_logged(bench):
    running_one(bench)
    bench.tap.inward = silence
    bench.step(100)
    assert (said(bench.view.headline), bench.results, len(bench.truth)) == ("NO LINK", [], 1)
    bench.tap.inward = lambda reply: reply
    bench.until(Stage.INTERRUPTED)
    assert bench.kinds[-3:] == ["link_lost", "connected", "interrupted"]
    assert bench.record.trail[-2].event.gap > 100
    bench.confirm()
    assert bench.results == bench.truth


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"state": State.IDLE}, "restarted"),
        ({"count": 1_900_000, "state": State.STOPPED}, "jumped"),
        ({"count": 0, "state": State.STOPPED}, "went back"),
        ({"state": State.TRIPPED}, "tripped"),
        ({"state": State.STOPPED}, "no break"),
        ({"state": State.REACHED}, "short of the run-out"),
    ],
)
def test_anything_odd_is_an_interruption_for_a_person_to_decide(bench, changes, words):
    rig = running_one(bench)
    vars(rig).update(changes)
    bench.until(Stage.INTERRUPTED)
    bench.step(20)
    assert words in said(bench.view.alarm)
    assert (bench.results, bench.tap.count(b"START")) == ([], 1)
    bench.engine.enter(lambda record: actions.end(record, {"outcome": "invalid", "reason": "power cut"}))
    assert bench.record.trail[-1].who == "tester"


@pytest.mark.parametrize(
    "odd",
    [
        Status(state=State.BROKEN, cycles=50_000),
        Status(state=State.REACHED, cycles=2_000_000),
        Status(state=State.RUNNING, cycles=0),
        Status(state=State.RUNNING, cycles=1_900_000),
    ],
)
def test_one_odd_reading_changes_nothing(bench, monkeypatch, odd):
    rig = running_one(bench)
    with monkeypatch.context() as patch:
        patch.setattr(rig, "status", lambda: odd)
        bench.step()
    bench.until(Stage.WAITING)
    assert bench.results == bench.truth
    assert "stop_asked" not in bench.kinds


def test_a_lost_start_is_not_sent_again(bench):
    bench.tap.outward = lambda request: b"" if b"START" in request else request
    bench.start()
    bench.until(Stage.INTERRUPTED)
    assert bench.tap.count(b"START") == 1
    assert bench.device.rig.state is State.STOPPED


def test_a_lost_answer_to_start_is_settled_by_the_status(bench):
    bench.tap.inward = lambda reply: b"" if b"START" in bench.tap.sent[-1] else reply
    bench.start()
    bench.until(Stage.WAITING)
    assert bench.results == bench.truth


def test_the_last_specimen_s_result_is_not_given_to_the_next(bench):
    bench.run_specimen()

    def die(request):
        if b"SET" in request:
            raise KeyboardInterrupt
        return request

    bench.tap.outward = die
    with pytest.raises(KeyboardInterrupt):
        bench.start()
    bench.tap.outward = lambda request: request
    bench.crash_and_reopen()
    bench.step(10)
    assert (bench.view.stage, len(bench.results)) == (Stage.INTERRUPTED, 1)


def test_a_result_cannot_be_typed_over_a_running_machine(bench):
    running_one(bench)
    with pytest.raises(LabstairError, match="Stop it first"):
        bench.engine.enter(lambda record: actions.end(record, {"outcome": "runout"}))


def test_a_result_waits_for_a_full_disk(bench):
    running_one(bench)
    bench.file._db.execute("PRAGMA query_only = ON")
    bench.step(600)
    assert (bench.view.stage, bench.results, len(bench.truth)) == (Stage.RUNNING, [], 1)
    assert "Cannot write" in said(bench.view.alarm)
    bench.file._db.execute("PRAGMA query_only = OFF")
    bench.until(Stage.WAITING)
    assert (bench.results, bench.view.alarm) == (bench.truth, "")


def test_a_full_disk_does_not_hold_up_a_stop(bench):
    rig = running_one(bench)
    bench.file._db.execute("PRAGMA query_only = ON")
    bench.engine.ask_stop("key")
    bench.step(5)
    assert rig.state is State.STOPPED
    bench.file._db.execute("PRAGMA query_only = OFF")
    bench.until(Stage.PAUSED)


@pytest.mark.parametrize(
    ("stop", "words", "state"), [(False, "left running", "running"), (True, "is stopped", "stopped")]
)
def test_closing_records_the_state_of_the_machine(bench, stop, words, state):
    rig = running_one(bench)
    assert words in said(bench.leave("home time", stop))
    assert "home time" in str(bench.record.trail[-1].event)
    assert rig.state == state


@pytest.mark.parametrize(("machine", "says"), [("own-servo", "1"), ("sim-servo", "0")])
def test_simulated_and_real_never_mix(tmp_path, machine, says):
    with Bench(tmp_path / "c.db", machine=machine, diameter=5) as bench:
        bench.device._identity["sim"] = says
        bench.crash_and_reopen()
        bench.tap.sent.clear()
        bench.engine.ask_stop("key")
        bench.step(3)
        with pytest.raises(LabstairError):
            bench.start()
        assert "simulator" in said(bench.view.alarm)
        assert bench.tap.count(b" ID") == len(bench.tap.sent)


def test_telemetry_is_thinned_and_keeps_the_last_reading_before_the_break(tmp_path):
    with Bench(tmp_path / "c.db", speed=100, start=350) as bench:
        bench.run_specimen()
        samples = bench.file.samples(1)
        assert 10 < len(samples) < bench.tap.count(b"STATUS") / 20
        assert samples[-1].displacement_max > 1.2 * samples[0].displacement_max


@given(
    st.sampled_from([s for s in Stage if s.live]),
    st.sampled_from(State),
    st.integers(0, 120),
    st.integers(20, 99),
    st.sampled_from([None, "", "MINE", "OTHER"]),
)
def test_a_result_needs_positive_evidence(stage, state, cycles, seen, token):
    job = Job(token="MINE", specimen=1, done=20, preset=80, runout=100, stress=1, amplitude=1, mean=0, frequency=1)
    count = GoodCount(20 + cycles) if 20 + cycles >= seen else BadCount(Cause.MACHINE_RESTARTED.of())
    finding = judge(Case(stage=stage, specimen=1, job=job, verified=seen), Status(state=state, token=token), count)
    result = getattr(finding.event, "result", None)
    believable = token in (None, "MINE") and 20 + cycles >= seen and not state.moving and state is not State.IDLE
    expected = None
    if believable and state is State.BROKEN:
        expected = "failure" if 0 < cycles < 80 else None
    elif believable and cycles >= 80 and state is not State.TRIPPED:
        expected = "runout"
    assert (result and result.outcome) == expected


@settings(max_examples=25)
@given(st.lists(st.sampled_from(["go", "go", "step", "step", "wait", "stop", "crash", "cut", "mend"]), max_size=30))
def test_no_order_of_events_loses_or_invents_a_result(tmp_path_factory, acts):
    with Bench(tmp_path_factory.mktemp("acts") / "c.db", speed=20_000, specimens=30) as bench:
        for act in acts:
            if act == "go" and bench.view.progress.shown:
                bench.confirm()
            elif act == "go" and bench.view.connected and not bench.view.stage.live and bench.tap.inward is not silence:
                bench.resume() if bench.record.current else bench.start()
            elif act == "stop":
                bench.engine.ask_stop("key")
            elif act == "crash":
                bench.crash_and_reopen()
            elif act in ("cut", "mend"):
                bench.tap.inward = silence if act == "cut" else lambda reply: reply
            bench.clock.sleep(3 if act == "wait" else 0)
            bench.step()
        bench.tap.inward = lambda reply: reply
        bench.clock.sleep(100)
        bench.step(6)
        if bench.view.progress.shown:
            bench.confirm()
        assert bench.results == bench.truth
        assert bench.tap.count(b"START") <= acts.count("go")
