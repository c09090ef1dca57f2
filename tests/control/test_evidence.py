"""What each reading of a machine means: the decision that records a result, case by case."""

import pytest

from labstair.base import English, _
from labstair.campaign import Cause, Ended, Interrupted, Reason, SpecimenResult, Started, StopAsked, Stopped
from labstair.control import Stage
from labstair.control._evidence import Case, Finding, holds_job, judge
from labstair.control.counting import BadCount, GoodCount
from labstair.machine import Job, State, Status

# Specimen 7 had 20 cycles before this job, 30 are verified, and it runs out at 100.
TOKEN = "0000abcd"
LOADS = {"token": TOKEN, "specimen": 7, "done": 20, "runout": 100, "stress": 1, "amplitude": 1, "mean": 0}
JOB, TO_A_HOLD = Job(**LOADS, preset=80, frequency=1), Job(**LOADS, preset=40, frequency=1)
BAD, ELSEWHERE = Cause.COUNTER_SILENT.of(), Cause.PC_STALLED.of(time="1 h")
FAILURE, RUNOUT = SpecimenResult("failure", 50), SpecimenResult("runout", 100)
MOVING = {"state": State.RUNNING}
STOPPED, BROKEN, REACHED = {"state": State.STOPPED}, {"state": State.BROKEN}, {"state": State.REACHED}
TRIPPED, SLOWING = {"state": State.TRIPPED, "reason": "oil hot"}, {"state": State.STOPPING}
NAMELESS = {"token": None}
MARKED = {"token": None, "mark": JOB.mark}


def judged(status, cycles, **case):
    case = Case(**{"stage": Stage.RUNNING, "specimen": 7, "job": JOB, "verified": 30} | case)
    return judge(case, Status(**{"token": TOKEN} | status), BadCount(BAD) if cycles is None else GoodCount(cycles))


def because(*causes):
    first, *rest = (each.of() if isinstance(each, Cause) else each for each in causes)
    return first.then(*rest)


def interruption(cycles, *causes, unsure=False, missed=False, halt=True):
    event = Interrupted(7, cycles, because(*causes), count_unsure=unsure or missed)
    return Finding(event, halt=halt, missed_cycles=missed)


def question(result, cycles, *doubts, missed=False):
    shows = (Cause.SHOWS_FAILURE if result.outcome == "failure" else Cause.SHOWS_RUNOUT).of(cycles=result.cycles)
    event = Interrupted(7, cycles, shows.then(because(*doubts)), shown=result, count_unsure=cycles != result.cycles)
    return Finding(event, halt=True, missed_cycles=missed)


OIL_HOT = Cause.MACHINE_SAYS.of(words="oil hot")


@pytest.mark.parametrize(
    ("status", "case", "result"),
    [
        (BROKEN, {}, FAILURE),
        (BROKEN | NAMELESS, {}, FAILURE),
        (BROKEN, {"unseen": True, "unproven": ELSEWHERE}, FAILURE),
        (BROKEN, {}, SpecimenResult("failure", 21)),
        (BROKEN, {}, SpecimenResult("failure", 99)),
        (REACHED, {}, RUNOUT),
        (STOPPED, {"stage": Stage.STOPPING}, RUNOUT),
        (REACHED, {"stood_still": True, "at_speed": False}, RUNOUT),
        (REACHED | MARKED, {"marked": True, "unseen": True, "unproven": ELSEWHERE}, RUNOUT),
    ],
)
def test_a_result_that_is_proven_is_recorded(status, case, result):
    assert judged(status, result.cycles, **case) == Finding(Ended(7, result), result.cycles)


@pytest.mark.parametrize(
    ("status", "case", "expected"),
    [
        (TRIPPED, {}, question(RUNOUT, 30, Cause.ALSO_TRIPPED, OIL_HOT)),
        (BROKEN | NAMELESS, {"unproven": ELSEWHERE}, question(FAILURE, 30, ELSEWHERE)),
        (BROKEN | NAMELESS, {"unseen": True}, question(FAILURE, 30, Cause.ENDED_UNWATCHED)),
        (REACHED | NAMELESS, {"unseen": True}, question(RUNOUT, 30, Cause.ENDED_UNWATCHED)),
        (REACHED | MARKED, {"unseen": True}, question(RUNOUT, 30, Cause.ENDED_UNWATCHED)),
        (BROKEN | MARKED, {"unseen": True, "marked": True}, question(FAILURE, 30, Cause.ENDED_UNWATCHED)),
        (BROKEN, {"stood_still": True}, question(FAILURE, 50, Cause.COUNT_HAD_STOPPED, missed=True)),
        (BROKEN, {"at_speed": False}, question(FAILURE, 50, Cause.NOT_AT_SPEED)),
    ],
)
def test_a_result_in_any_doubt_waits_for_a_person(status, case, expected):
    assert judged(status, expected.event.shown.cycles, **case) == expected


CHECK = Cause.CHECK_THE_COUNT
UNEXPLAINED = Cause.STOPPED_UNEXPLAINED
MISCOUNTED = StopAsked(BAD, "interrupt", miscounted=True)


@pytest.mark.parametrize(
    ("status", "case", "expected"),
    [
        (BROKEN, {"trust_break": False}, interruption(50, Cause.BREAK_NOT_TRUSTED)),
        (BROKEN, {}, interruption(100, Cause.BREAK_PAST_RUNOUT)),
        (BROKEN, {}, interruption(20, Cause.BREAK_BEFORE_FIRST_CYCLE)),
        (BROKEN | NAMELESS, {}, interruption(20, Cause.BREAK_BEFORE_FIRST_CYCLE, unsure=True)),
        (TRIPPED, {}, interruption(99, Cause.TRIPPED, OIL_HOT)),
        (TRIPPED | {"reason": ""}, {"job": TO_A_HOLD}, interruption(60, Cause.TRIPPED, Cause.NO_REASON_GIVEN)),
        (TRIPPED | {"reason": English(_("Hot."))}, {}, interruption(50, Cause.TRIPPED, Reason(template="Hot."))),
        (REACHED, {}, interruption(99, Cause.PRESET_TOO_LOW)),
        (STOPPED, {}, interruption(50, UNEXPLAINED)),
        (STOPPED, {}, interruption(20, UNEXPLAINED)),
        (STOPPED, {"behind": True}, interruption(50, UNEXPLAINED)),
        (STOPPED | NAMELESS, {"had_a_gap": True}, interruption(50, UNEXPLAINED)),
        (STOPPED, {"stage": Stage.STARTING}, interruption(20, Cause.DID_NOT_START)),
        (STOPPED, {"stage": Stage.STARTING, "may_yet_start": True}, interruption(21, UNEXPLAINED)),
        (STOPPED | NAMELESS, {}, interruption(20, UNEXPLAINED, Cause.COUNT_IS_ZERO, unsure=True)),
        (STOPPED | NAMELESS, {"unproven": ELSEWHERE}, interruption(50, UNEXPLAINED, CHECK, ELSEWHERE, unsure=True)),
        (STOPPED, {"stood_still": True}, interruption(50, UNEXPLAINED, CHECK, Cause.COUNT_HAD_STOPPED, missed=True)),
        (BROKEN, {"verdict": StopAsked(BAD, "interrupt")}, interruption(50, BAD)),
        (REACHED, {"verdict": MISCOUNTED}, interruption(100, BAD, missed=True)),
    ],
)
def test_any_other_ending_is_an_interruption(status, case, expected):
    assert judged(status, expected.event.cycles, **case) == expected


def test_a_pause_is_believed_unless_its_count_is_in_doubt():
    asked = {"stage": Stage.STOPPING}
    assert judged(STOPPED, 50, **asked) == Finding(Stopped(7, 50), 50)
    assert judged(STOPPED | NAMELESS, 20, **asked) == Finding(Stopped(7, 20), 20)
    assert judged(REACHED, 60, job=TO_A_HOLD, stood_still=True) == Finding(Stopped(7, 60), 60)
    assert judged(STOPPED | NAMELESS, 20, had_a_gap=True, **asked) == interruption(
        20, Cause.MACHINE_STOPPED, Cause.COUNT_IS_ZERO, unsure=True
    )
    assert judged(STOPPED | NAMELESS, 50, behind=True, **asked) == interruption(
        50, Cause.MACHINE_STOPPED, CHECK, Cause.COUNTER_MAY_HAVE_LOST_POWER, unsure=True
    )


def test_a_machine_in_motion_is_stopped_at_the_end_of_its_job():
    assert judged(MOVING, 99) == judged(SLOWING, 99) == Finding(cycles=99)
    assert judged(MOVING, 21, stage=Stage.STARTING) == Finding(Started(7), 21)
    assert judged(MOVING, 100) == Finding(StopAsked(Cause.RUNOUT_REACHED.of()), 100, halt=True)
    assert judged(MOVING, 60, job=TO_A_HOLD) == Finding(StopAsked(Cause.CRACK_READING_DUE.of()), 60, halt=True)
    assert judged(SLOWING, 100) == judged(SLOWING, 100, stage=Stage.STOPPING) == Finding(cycles=100)
    assert judged(MOVING, 50, stage=Stage.STOPPING) == Finding(cycles=50, halt=True)


@pytest.mark.parametrize("unseen", [False, True])
def test_cycles_that_load_nothing_are_not_counted(unseen):
    idling = MOVING | {"fault": "oil hot"}
    stop = StopAsked(because(Cause.COUNTING_AFTER_TRIP, OIL_HOT), "interrupt", 30, miscounted=unseen)
    assert judged(idling, 50, unseen=unseen) == Finding(stop, halt=True)
    assert judged(idling, 50, stage=Stage.STOPPING, verdict=MISCOUNTED) == Finding(cycles=50, halt=True)


def test_a_count_that_cannot_be_believed_interrupts_at_the_last_that_could():
    assert judged(BROKEN, None) == interruption(30, BAD, missed=True)
    assert judged(MOVING, None) == Finding(StopAsked(BAD, "interrupt", 30, miscounted=True), halt=True)
    assert judged(MOVING, None, verdict=MISCOUNTED) == Finding(halt=True)


@pytest.mark.parametrize("status", [REACHED | {"token": ""}, {"state": State.IDLE}])
def test_a_machine_that_holds_no_job_has_restarted_unless_it_is_about_to_start(status):
    assert judged(status, 100) == interruption(30, Cause.MACHINE_RESTARTED, missed=True)
    assert judged(status, 20, may_yet_start=True) == Finding()
    assert judged(MOVING | {"token": ""}, 50, may_yet_start=True).halt
    assert judged(STOPPED, 20, stage=Stage.STARTING, may_yet_start=True) == Finding(cycles=20)


@pytest.mark.parametrize("status", [MOVING | {"token": "ffffffff"}, BROKEN | NAMELESS | {"mark": JOB.mark + 1}])
def test_somebody_else_s_job_gives_no_result_and_is_not_stopped(status):
    assert judged(status, 50, marked=True) == interruption(30, Cause.FOREIGN_JOB, missed=True, halt=False)


def test_only_a_token_or_a_mark_that_was_written_proves_the_job():
    def held(marked, **status):
        return holds_job(JOB, marked, Status(state=State.RUNNING, **status))

    assert [held(True, mark=JOB.mark), held(True, token=TOKEN, mark=1), held(True, mark=0)] == [True, True, False]
    assert [held(False, mark=JOB.mark), held(True), held(False, token="")] == [None, None, None]


def test_a_stop_that_fixed_the_count_keeps_it_whatever_the_machine_shows_later():
    broke, doubted = StopAsked(BAD, "failure", 45), StopAsked(BAD, "interrupt", 45, miscounted=True)
    failure = SpecimenResult("failure", 45, BAD)
    assert judged(MOVING, 50, verdict=broke) == Finding(halt=True)
    assert judged(SLOWING, 50, verdict=broke) == Finding()
    assert judged(REACHED | {"token": "ffffffff"}, None, verdict=broke) == Finding(Ended(7, failure))
    assert judged(STOPPED | NAMELESS, 50, verdict=broke, unproven=ELSEWHERE) == question(failure, 45, ELSEWHERE)
    assert judged(STOPPED, 50, verdict=doubted) == interruption(45, BAD, missed=True)


def test_the_english_of_an_older_file_is_still_followed_by_whole_sentences():
    found = judged(STOPPED | NAMELESS, 50, verdict=StopAsked("it went back", "interrupt"), unproven="another adapter")
    assert str(found.event.reason) == f"it went back. {CHECK.value} another adapter."
