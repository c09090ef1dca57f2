"""What one reading of the machine would mean, if the next agrees."""

from dataclasses import dataclass, replace

from labstair.campaign import Ended, Event, Interrupted, SpecimenResult, Started, StopAsked, Stopped
from labstair.control._progress import Stage
from labstair.machine import Job, State, Status

FOREIGN = "the machine holds a job that this campaign did not give it"


@dataclass(frozen=True, kw_only=True)
class Case:
    stage: Stage
    specimen: int
    job: Job
    seen: int  # the highest count that two readings have vouched for
    verdict: StopAsked | None = None
    trust_break: bool = True  # the profile calls failure from the break switch
    may_yet_start: bool = False
    unwatched: bool = False  # for some of this job
    absent: bool = False  # it has not been seen running since then
    behind: bool = False  # and its count is lower than a run through that time would give
    stood_still: bool = False  # the count did, when it was last seen running
    marked: bool = False  # the device keeps this job's mark
    unproven: str = ""  # why a machine with neither token nor mark may hold another specimen
    at_speed: bool = True  # in this job


@dataclass(frozen=True)
class Finding:
    event: Event | None = None
    cycles: int | None = None  # the specimen's count, if this reading can be believed
    halt: bool = False  # the machine must be told to stop
    doubt: bool = False  # the specimen may have had cycles that are not in its count


def holds_job(job: Job, marked: bool, status: Status) -> bool | None:
    """None if the machine cannot tell. An equal preset is no proof."""
    if status.token:
        return status.token == job.token
    return status.mark == job.mark if marked and status.mark is not None else None


def judge(case: Case, status: Status, total: int | str) -> Finding:
    """`total` is the specimen's count by this reading, or why that cannot be believed."""
    verdict = case.verdict
    if holds_job(case.job, case.marked, status) is False and not (verdict and verdict.cycles is not None):
        return Finding(Interrupted(case.specimen, case.seen, FOREIGN, count_unsure=True), doubt=True)
    if verdict and verdict.cycles is not None:  # and so later counts no longer matter
        if status.state.moving:
            return Finding(halt=status.state is not State.STOPPING)
        if verdict.then == "failure":
            result = SpecimenResult("failure", verdict.cycles, verdict.reason)
            if case.unproven and not holds_job(case.job, case.marked, status):
                return _question(case, result, case.unproven, verdict.cycles)
            return Finding(Ended(case.specimen, result))
        return _interruption(case, verdict.cycles, verdict.reason, verdict.miscounted)
    if status.token == "" or status.state is State.IDLE:
        if case.may_yet_start and not status.state.moving:
            return Finding()
        total = "the machine has restarted or lost its settings; the specimen may have run further"
    if isinstance(total, str):
        if status.state.moving:
            return Finding(StopAsked(total, "interrupt", case.seen, True) if not verdict else None, halt=True)
        return _interruption(case, case.seen, total, True)
    if status.state.moving:
        return _in_motion(case, status, total)
    ending = _at_rest(case, status, total)
    uncounted = status.token is None and total == case.job.done and status.state is not State.BROKEN
    if uncounted and (isinstance(ending, str) or (ending and case.unwatched)):
        # A machine that names no job looks the same after a restart as before its first cycle.
        cause = ending if isinstance(ending, str) else "the machine was stopped"
        ending = f"{cause}; its count is zero, so if it has lost power or its sensor, the specimen may have run further"
    return _weighed(case, status, ending, total)


def _interruption(case: Case, cycles: int, reason: str, doubt: bool) -> Finding:
    return Finding(Interrupted(case.specimen, cycles, reason, count_unsure=doubt), halt=True, doubt=doubt)


def _in_motion(case: Case, status: Status, total: int) -> Finding:
    job, state = case.job, status.state
    if status.fault and not case.verdict:
        reason = f"the machine went on counting after a trip: {status.fault}"
        return Finding(StopAsked(reason, "interrupt", case.seen, case.absent), halt=True)
    if case.stage is Stage.STOPPING:
        return Finding(cycles=total, halt=state is not State.STOPPING)
    if case.stage is Stage.STARTING:
        return Finding(Started(case.specimen), total)
    if total >= job.done + job.preset and state is not State.STOPPING:
        reason = "the run-out count is reached" if total >= job.runout else "a crack reading is due"
        return Finding(StopAsked(reason), total, halt=True)
    return Finding(cycles=total)


def _weighed(case: Case, status: Status, ending: Event | str | None, total: int) -> Finding:
    """An ending that is not known to be this specimen's, or not known to be one, is put to a person."""
    proven = holds_job(case.job, case.marked, status)
    unproven = "" if proven else case.unproven
    if isinstance(ending, Ended):
        result, failed = ending.result, ending.result.outcome == "failure"
        # A mark shows whose job it is. It does not show that a pulse on a counter's input was a break.
        if unproven or (case.absent and not status.token and (failed or not proven)):
            return _question(case, result, unproven or "labstair was not watching when it ended", case.seen)
        if status.state is State.TRIPPED:
            return _question(case, result, f"it has also tripped: {status.reason or 'it gives no reason'}", case.seen)
        if failed and case.stood_still:
            return replace(_question(case, result, "its count had stopped before that", total), doubt=True)
        if failed and not case.at_speed:
            return _question(case, result, "it had not reached full speed", total)
        return Finding(ending, total)
    if case.behind and not status.token:
        unproven = unproven or "a counter that lost power while it was not watched would have missed cycles"
    if case.stood_still:
        unproven = unproven or "it had stopped counting before that"
    if isinstance(ending, Stopped) and unproven and total < case.job.done + case.job.preset:
        ending = "the machine was stopped"
    if not isinstance(ending, str):
        return Finding(ending, total)
    doubt = case.stood_still or bool(case.verdict and case.verdict.miscounted)
    reason = ending + (f". Check its count, because {unproven}" if unproven else "")
    unsure = doubt or bool(unproven) or (total == case.job.done and status.token is None)
    return Finding(Interrupted(case.specimen, total, reason, count_unsure=unsure), halt=True, doubt=doubt)


def _question(case: Case, result: SpecimenResult, why: str, cycles: int) -> Finding:
    reason = f"the machine shows a {result}, but {why}"
    return Finding(Interrupted(case.specimen, cycles, reason, result, cycles != result.cycles), halt=True)


def _at_rest(case: Case, status: Status, total: int) -> Event | str | None:
    """An event, the reason for an interruption, or None to go on waiting."""
    job, state = case.job, status.state
    if case.verdict:
        return case.verdict.reason
    if state is State.BROKEN:
        if not case.trust_break:
            return "the machine reports a break, which its profile does not count as a failure"
        if total >= job.runout:
            # It may have broken just short of the count and coasted past it.
            return "the machine reports a break, but at or past the run-out count"
        if total == job.done:
            return "the machine reports a break before it has counted a cycle of this run"
        return Ended(case.specimen, SpecimenResult("failure", total))
    if total >= job.runout:
        return Ended(case.specimen, SpecimenResult("runout", total))
    if state is State.TRIPPED:
        return f"the machine tripped: {status.reason or 'it gives no reason'}"
    if total >= job.done + job.preset:
        return Stopped(case.specimen, total)
    if state is State.REACHED:
        return "the machine reached its preset short of the run-out count"
    if case.stage is Stage.STOPPING:
        return Stopped(case.specimen, total)
    if case.stage is Stage.STARTING and total == job.done:
        return None if case.may_yet_start else "the machine did not start"
    return "the machine stopped with no break and short of the run-out count"
