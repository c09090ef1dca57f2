"""What a program's files are evidence of. A run-out is the count reached under load; a person confirms all else.

What the program says of its own test proves nothing: it calls one done after a limit has tripped, and one stopped
that has run all its cycles.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from labstair.base import Text, duration
from labstair.campaign import (
    Cause,
    Ended,
    Interrupted,
    Reason,
    Said,
    Specimen,
    SpecimenResult,
    StopAsked,
    Stopped,
    failure_by_criterion,
    rows_end_early,
    stored,
)
from labstair.machine.logs import TestRun
from labstair.stats.load import LoadMeter

_A_SIGN = 0.9  # of the usual amplitude or stiffness
_ENDINGS = {
    "completed": Cause.PROGRAM_COMPLETED,
    "stopped": Cause.PROGRAM_STOPPED,
    "limit": Cause.PROGRAM_LIMIT,
    None: Cause.PROGRAM_PAUSED,
}


@dataclass(frozen=True, kw_only=True)
class FilesCase:
    specimen: Specimen
    cycles: int  # the specimen's, by the files
    end_of_job: int  # the run-out count, or the next hold for a crack reading
    run: TestRun
    meter: LoadMeter
    quiet: float = 0.0  # seconds
    fault: Text = ""  # why a file cannot be read
    pause_asked: bool = False

    @property
    def shows_a_break(self) -> bool:
        if self.run.ending == "limit" or self.by_criterion:
            return True
        # A load that was turned down leaves the specimen as stiff as ever.
        change = self.meter.change("stiffness", 1)
        intact = change is not None and 1 + change > _A_SIGN and not self.meter.gone.readings
        return not (intact or self.meter.turned_down) and any(_signs_in_the_readings(self.meter))

    @property
    def by_criterion(self) -> SpecimenResult | None:
        return failure_by_criterion(self.specimen, self.meter)


def stop_wanted(case: FilesCase) -> StopAsked | None:
    """Why the operator should stop a test that is still running."""
    meter = case.meter
    if failure := case.by_criterion:
        return StopAsked(failure.reason, "failure", failure.cycles)
    if meter.ever_loaded and meter.gone.span > meter.demand.settle:
        return StopAsked(Cause.LOAD_FELL.of(before=meter.gone.before, cycles=meter.gone.first), "interrupt")
    if case.cycles > case.end_of_job:
        return StopAsked((Cause.RUNOUT_REACHED if case.cycles > case.specimen.runout else Cause.CRACK_READING_DUE).of())
    return None


def ending_in(case: FilesCase) -> Ended | Interrupted | Stopped:
    """What becomes of a specimen whose test has stopped, or whose files are silent."""
    specimen, run = case.specimen, case.run
    if case.cycles >= specimen.runout:
        return _at_the_count(case)
    if case.shows_a_break and case.cycles:
        return _to_confirm(case, _failure(case))
    if case.cycles == specimen.runout - 1 and run.at_rest:
        return _to_confirm(case, SpecimenResult("runout", specimen.runout), Cause.ONE_CYCLE_SHORT.of())
    wanted = case.pause_asked or case.cycles >= case.end_of_job - 1
    paused = run.at_rest and run.ending is None
    if (wanted or paused) and not (run.superseded or case.fault) and (run.at_rest or not run.logged):
        return Stopped(specimen.number, case.cycles)
    return _to_confirm(case, None, Cause.NO_SIGN_OF_A_BREAK.of())


def _at_the_count(case: FilesCase) -> Ended | Interrupted:
    meter, runout = case.meter, SpecimenResult("runout", case.specimen.runout)
    tripped = case.run.ending == "limit"
    if failure := case.by_criterion:
        return _to_confirm(case, failure)
    if not meter.ever_loaded:
        return _to_confirm(case, None if meter.load_readings or tripped else runout, Cause.NO_LOAD_IN_FILES.of())
    only_at_the_end = case.specimen.runout - meter.fallen.before <= min(meter.short, meter.demand.settle)
    if meter.fallen.readings and not (only_at_the_end and meter.turned_down):
        return _after_a_fall(case, runout if only_at_the_end else None)
    if rows_end_early(case.specimen, meter):
        return _to_confirm(case, None if tripped else runout, Cause.NO_LOAD_AFTER.of(cycles=meter.last_load_at))
    return _to_confirm(case, runout) if tripped else Ended(case.specimen.number, runout)


def _after_a_fall(case: FilesCase, otherwise: SpecimenResult | None) -> Interrupted:
    """The count was reached, though the load had fallen. `otherwise` is filled in unless it seems to have broken."""
    meter = case.meter
    fell = Cause.LOAD_FELL.of(before=meter.fallen.before, cycles=meter.fallen.first)
    if not (meter.softened.readings or (meter.gone.readings and not otherwise)):
        return _to_confirm(case, otherwise, fell)
    # If only the very last row shows it, nothing says when.
    return _to_confirm(case, _failure(case) if meter.fallen.first < case.specimen.runout else None, fell)


def _failure(case: FilesCase) -> SpecimenResult:
    """The failure to fill in. A program may go on counting after the break."""
    meter = case.meter
    if failure := case.by_criterion:
        return failure
    cycles = min(case.cycles, case.specimen.runout - 1)
    went_on_unloaded = meter.gone.readings > 1 or case.cycles >= case.specimen.runout
    if meter.ever_loaded and meter.gone.readings and went_on_unloaded:
        cycles = meter.gone.first
    elif meter.ever_within and meter.fallen.readings and case.cycles >= case.specimen.runout:
        cycles = meter.fallen.first
    return SpecimenResult("failure", min(cycles, case.specimen.runout - 1))


def _signs_in_the_readings(meter: LoadMeter) -> Iterator[Reason]:
    usual = meter.amplitude.value
    if usual and (left := float(meter.last_load.amplitude[0]) / usual) < _A_SIGN:
        yield Cause.LAST_LOAD.of(fraction=max(0, left))
    change = meter.change("stiffness", 1)
    if change is not None and 1 + change < _A_SIGN:
        yield Cause.LAST_STIFFNESS.of(fraction=1 + change)


def _to_confirm(case: FilesCase, shown: SpecimenResult | None, *why: Reason) -> Interrupted:
    """Interrupt the specimen with all the evidence, and with the result that it points to, if it points to one."""
    lead = Reason()
    if shown:
        lead = (Cause.FILES_SUGGEST_FAILURE if shown.outcome == "failure" else Cause.FILES_SUGGEST_RUNOUT).of(
            cycles=shown.cycles
        )
    reason = lead.then(*_how_it_stopped(case), *why, *_signs_in_the_readings(case.meter))
    counted_unloaded = case.meter.fallen.span > case.meter.demand.settle
    unsure = counted_unloaded or case.run.cycles is None or not (case.run.logged and case.run.at_rest)
    return Interrupted(case.specimen.number, case.cycles, reason, shown, count_unsure=unsure)


def _how_it_stopped(case: FilesCase) -> Iterator[Said]:
    run = case.run
    if case.by_criterion:
        yield Cause.CRITERION_MET.of(cycles=case.meter.criterion.first)
    if run.logged and run.at_rest:
        yield _ENDINGS[run.ending].of()
    elif not run.superseded:
        yield Cause.FILES_SILENT.of(time=duration(case.quiet))
    if run.quotes:
        yield Cause.LOG_SAYS.of(words="; ".join(run.quotes))
    if run.superseded:
        yield Cause.PROGRAM_RESET.of()
    if not (run.logged and run.at_rest) and case.meter.last_gap > 1 and case.cycles < case.specimen.runout:
        yield Cause.ROWS_APART.of(cycles=case.meter.last_gap)
    yield stored(case.fault)
