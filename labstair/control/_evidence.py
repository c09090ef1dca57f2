"""What one reading of the machine would mean, if the next agrees. This is where a result is decided.

`judge` asks in turn: is this the specimen's own job, can its count be believed, and is the machine moving? For a
machine at rest it finds the kind of ending, and then weighs that ending against each reason for doubt.
"""

from dataclasses import dataclass

from labstair.base import English, significant
from labstair.campaign import (
    Cause,
    Ended,
    Event,
    Interrupted,
    Reason,
    Said,
    SpecimenResult,
    Started,
    StopAsked,
    Stopped,
    as_sentence,
    stored,
)
from labstair.control._progress import Stage
from labstair.control.counting import BadCount, GoodCount
from labstair.machine import Job, State, Status


@dataclass(frozen=True, kw_only=True)
class Case:
    """What is known of the specimen in the machine, besides the reading itself."""

    stage: Stage
    specimen: int
    job: Job
    verified: int  # the highest count that two readings have borne out
    verdict: StopAsked | None = None  # a stop that labstair asked for, and that is to end in more than a pause
    trust_break: bool = True  # the profile calls a failure from the break switch
    may_yet_start: bool = False  # it was told to start only a moment ago
    may_yet_be_explained: bool = False  # its shared motor has stopped only a moment ago
    had_a_gap: bool = False  # the readings had a gap at some time in this job
    unseen: bool = False  # it has not been seen running since such a gap
    behind: bool = False  # it is unseen, and its count is lower than a run through the gap would give
    by_the_clock: int | None = None  # what an unbroken run would have counted, if it has counted less unwatched
    stood_still: bool = False  # its count had stopped rising when it was last seen running
    marked: bool = False  # the device keeps this job's mark
    unproven: Said | None = None  # why a machine with neither token nor mark may hold another specimen
    at_speed: bool = True  # it has reached full speed in this job

    @property
    def end_of_job(self) -> int:
        """The specimen's count at the run-out, or at the hold for a crack reading if that comes first."""
        return self.job.done + self.job.preset


@dataclass(frozen=True)
class Finding:
    event: Event | None = None  # to be recorded, if the next reading finds the same
    cycles: int | None = None  # the specimen's count, if this reading can be believed
    halt: bool = False  # the machine must be told to stop
    missed_cycles: bool = False  # the specimen may have had cycles that are not in its count


@dataclass(frozen=True)
class _Pause:
    """The machine is at rest because it was asked to be, or at a hold for a crack reading."""


@dataclass(frozen=True)
class _Interruption:
    """The machine is at rest, and shows no result."""

    reason: Said


_Ending = SpecimenResult | _Pause | _Interruption


def holds_job(job: Job, marked: bool, status: Status) -> bool | None:
    """Whether the machine proves that it holds this job; None if it cannot tell. An equal preset is no proof."""
    if status.token:
        return status.token == job.token
    if marked and status.mark is not None:
        return status.mark == job.mark
    return None


def judge(case: Case, status: Status, count: GoodCount | BadCount) -> Finding:
    """What a reading shows. `count` is the specimen's count by it, or why that cannot be believed."""
    if case.verdict and case.verdict.cycles is not None:
        return _after_a_counted_stop(case, status, case.verdict, case.verdict.cycles)
    if holds_job(case.job, case.marked, status) is False:
        # It is not stopped, since it may be running someone else's specimen.
        foreign = Interrupted(case.specimen, case.verified, Cause.FOREIGN_JOB.of(), count_unsure=True)
        return Finding(foreign, missed_cycles=True)
    holds_no_job = status.token == "" or status.state is State.IDLE
    if holds_no_job and case.may_yet_start and not status.state.moving:
        return Finding()
    if holds_no_job:
        return _with_a_bad_count(case, status, Cause.MACHINE_RESTARTED.of())
    if isinstance(count, BadCount):
        return _with_a_bad_count(case, status, count.reason)
    if status.state.moving:
        return _in_motion(case, status, count.cycles)
    return _at_rest(case, status, count.cycles)


def _after_a_counted_stop(case: Case, status: Status, stop: StopAsked, cycles: int) -> Finding:
    """labstair has asked for a stop and fixed the count with it, so later counts no longer matter."""
    if status.state.moving:
        return Finding(halt=status.state is not State.STOPPING)
    if stop.then != "failure":
        return _interrupt(case, cycles, stop.reason, missed_cycles=stop.miscounted)
    result = SpecimenResult("failure", cycles, stop.reason)
    if whose := _doubt_of_whose(case, status):
        return _ask_to_confirm(case, result, whose, cycles)
    return Finding(Ended(case.specimen, result))


def _with_a_bad_count(case: Case, status: Status, reason: Reason) -> Finding:
    """The specimen is interrupted at the last count that was verified, once the machine is at rest."""
    if not status.state.moving:
        return _interrupt(case, case.verified, reason, missed_cycles=True)
    if case.verdict:
        return Finding(halt=True)
    return Finding(StopAsked(reason, "interrupt", case.verified, miscounted=True), halt=True)


def _in_motion(case: Case, status: Status, cycles: int) -> Finding:
    slowing = status.state is State.STOPPING
    if status.fault and not case.verdict:
        reason = Cause.COUNTING_AFTER_TRIP.of().then(_machine_s_words(status.fault))
        return Finding(StopAsked(reason, "interrupt", case.verified, miscounted=case.unseen), halt=True)
    if case.stage is Stage.STOPPING:
        return Finding(cycles=cycles, halt=not slowing)
    if case.stage is Stage.STARTING:
        return Finding(Started(case.specimen), cycles)
    if cycles >= case.end_of_job and not slowing:
        cause = Cause.RUNOUT_REACHED if cycles >= case.job.runout else Cause.CRACK_READING_DUE
        return Finding(StopAsked(cause.of()), cycles, halt=True)
    return Finding(cycles=cycles)


def _at_rest(case: Case, status: Status, cycles: int) -> Finding:
    ending = _ending(case, status, cycles)
    if ending is None:
        return Finding(cycles=cycles)
    # A machine that names no job looks the same after a restart as before its first cycle.
    may_have_restarted = status.token is None and cycles == case.job.done and status.state is not State.BROKEN
    if may_have_restarted and isinstance(ending, _Interruption):
        ending = _Interruption(_followed(ending.reason, Cause.COUNT_IS_ZERO.of()))
    elif may_have_restarted and case.had_a_gap:
        ending = _Interruption(Cause.MACHINE_STOPPED.of().then(Cause.COUNT_IS_ZERO.of()))
    match ending:
        case SpecimenResult():
            return _weigh_result(case, status, ending, cycles)
        case _Pause():
            return _weigh_pause(case, status, cycles)
        case _Interruption():
            return _weigh_interruption(case, status, ending.reason, cycles)


def _ending(case: Case, status: Status, cycles: int) -> _Ending | None:
    """Why the machine is at rest, taken at its word. None while it is too early to tell."""
    if case.verdict:
        return _Interruption(case.verdict.reason)
    if status.state is State.BROKEN:
        return _break(case, cycles)
    if cycles >= case.job.runout:
        return SpecimenResult("runout", cycles)
    if status.state is State.TRIPPED:
        return _Interruption(Cause.TRIPPED.of().then(_machine_s_words(status.reason)))
    if cycles >= case.end_of_job:
        return _Pause()
    if status.state is State.REACHED:
        return _Interruption(Cause.PRESET_TOO_LOW.of())
    if case.stage is Stage.STOPPING:
        return _Pause()
    if case.stage is Stage.STARTING and cycles == case.job.done:
        return None if case.may_yet_start else _Interruption(Cause.DID_NOT_START.of())
    return None if case.may_yet_be_explained else _Interruption(Cause.STOPPED_UNEXPLAINED.of())


def _break(case: Case, cycles: int) -> _Ending:
    """A break that the machine reports is a failure only within the run."""
    if not case.trust_break:
        return _Interruption(Cause.BREAK_NOT_TRUSTED.of())
    if cycles >= case.job.runout:
        # It may have broken just short of the count and coasted past it.
        return _Interruption(Cause.BREAK_PAST_RUNOUT.of())
    if cycles == case.job.done:
        return _Interruption(Cause.BREAK_BEFORE_FIRST_CYCLE.of())
    return SpecimenResult("failure", cycles)


def _weigh_result(case: Case, status: Status, result: SpecimenResult, cycles: int) -> Finding:
    """A result is recorded only if no reason for doubt applies. Otherwise a person is asked to confirm it."""
    failed = result.outcome == "failure"
    if whose := _doubt_of_whose(case, status):
        return _ask_to_confirm(case, result, whose, case.verified)
    # A token proves an ending that nobody saw. A mark shows whose job it is, and so proves a run-out; it does not
    # show that a pulse on a counter's input was a break.
    proven_unseen = status.token or (holds_job(case.job, case.marked, status) and not failed)
    if case.unseen and not proven_unseen:
        return _ask_to_confirm(case, result, Cause.ENDED_UNWATCHED.of(), case.verified)
    # Nor does a token show that the counter went on counting.
    if failed and case.by_the_clock:
        return _ask_to_confirm(case, result, _unexplained(case.by_the_clock), cycles)
    if status.state is State.TRIPPED:
        tripped = Cause.ALSO_TRIPPED.of().then(_machine_s_words(status.reason))
        return _ask_to_confirm(case, result, tripped, case.verified)
    if failed and case.stood_still:
        return _ask_to_confirm(case, result, Cause.COUNT_HAD_STOPPED.of(), cycles, missed_cycles=True)
    if failed and not case.at_speed:
        return _ask_to_confirm(case, result, Cause.NOT_AT_SPEED.of(), cycles)
    return Finding(Ended(case.specimen, result), cycles)


def _weigh_pause(case: Case, status: Status, cycles: int) -> Finding:
    """A pause whose count is in doubt becomes an interruption, so that a person checks the count."""
    if cycles < case.end_of_job and _doubt_of_count(case, status):
        return _weigh_interruption(case, status, Cause.MACHINE_STOPPED.of(), cycles)
    return Finding(Stopped(case.specimen, cycles), cycles)


def _weigh_interruption(case: Case, status: Status, reason: Said, cycles: int) -> Finding:
    """An interruption says whether its count has to be checked before the specimen goes on."""
    doubt = _doubt_of_count(case, status)
    if doubt:
        reason = _followed(reason, Cause.CHECK_THE_COUNT.of(), doubt)
    missed_cycles = case.stood_still or bool(case.verdict and case.verdict.miscounted)
    nothing_counted = cycles == case.job.done and status.token is None
    overcounted = bool(case.verdict and case.verdict.overcounted)
    count_unsure = missed_cycles or nothing_counted or overcounted or bool(doubt)
    interrupted = Interrupted(case.specimen, cycles, reason, count_unsure=count_unsure)
    return Finding(interrupted, halt=True, missed_cycles=missed_cycles)


def _doubt_of_whose(case: Case, status: Status) -> Said | None:
    """Why the machine may hold another specimen by now; None if it proves its job, or nothing says so."""
    return None if holds_job(case.job, case.marked, status) else case.unproven


def _doubt_of_count(case: Case, status: Status) -> Said | None:
    """The first reason why the machine's count may not be this specimen's whole count."""
    if whose := _doubt_of_whose(case, status):
        return whose
    if case.behind and not status.token:
        return Cause.COUNTER_MAY_HAVE_LOST_POWER.of()
    if case.stood_still:
        return Cause.COUNT_HAD_STOPPED.of()
    return _unexplained(case.by_the_clock) if case.by_the_clock else None


def _unexplained(by_the_clock: int) -> Reason:
    return Cause.COUNT_UNEXPLAINED.of(cycles=round(significant(by_the_clock, 3)))


def _interrupt(case: Case, cycles: int, reason: Said, *, missed_cycles: bool) -> Finding:
    interrupted = Interrupted(case.specimen, cycles, reason, count_unsure=missed_cycles)
    return Finding(interrupted, halt=True, missed_cycles=missed_cycles)


def _ask_to_confirm(
    case: Case, result: SpecimenResult, doubt: Said, cycles: int, *, missed_cycles: bool = False
) -> Finding:
    """Interrupt the specimen at `cycles`, and keep the result that the machine shows for a person to confirm."""
    shows = Cause.SHOWS_FAILURE if result.outcome == "failure" else Cause.SHOWS_RUNOUT
    reason = shows.of(cycles=result.cycles).then(as_sentence(doubt))
    interrupted = Interrupted(case.specimen, cycles, reason, shown=result, count_unsure=cycles != result.cycles)
    return Finding(interrupted, halt=True, missed_cycles=missed_cycles)


def _followed(reason: Said, *more: Said) -> Reason:
    """A reason with further sentences. The reason itself may be English that an older release stored."""
    first = reason if isinstance(reason, Reason) else Reason(following=(as_sentence(reason),))
    return first.then(*map(as_sentence, more))


def _machine_s_words(words: str) -> Said:
    """What a driver gives as the cause of a trip, as a sentence."""
    if isinstance(words, English):
        return stored(words)
    return Cause.MACHINE_SAYS.of(words=words) if words else Cause.NO_REASON_GIVEN.of()
