"""A machine's own files, attached to a specimen that has ended."""

from collections.abc import Sequence
from pathlib import Path

from msgspec import structs

from labstair.base import Code, Command, FieldError, Hint, LabstairError, Notice, Setting, _, explanation, printable
from labstair.campaign import Cause, Event, FilesKept, LoadMeasured, Record, Specimen, measurement_of, meter_for
from labstair.machine import logs
from labstair.stats.load import LoadMeter

_KEY = "machine_files"
_SAME_COUNT = 0.01
_NO_MATTER = (Code.NOT_IN_FILES, Code.SIMULATED, Code.COUNT_RESET)  # since the specimen's own result is known


def refuse_a_machine_s_log(path: Path) -> None:
    """A machine's log has a row for each cycle, and each would pass for a specimen."""
    try:
        program = logs.one_test_at(path)[0] if path.is_dir() else logs.program_that_wrote(path)
    except (LabstairError, OSError):
        return  # reading it says what is wrong
    if path.is_dir() and program == logs.CSV_LOG:
        return
    if program and (name := logs.PROGRAM_NAMES[program]):
        what = _("{path} is one test's log from {program}, and not a table of specimens.", path=path, program=name)
    elif program or logs.looks_like_a_log(path):
        what = _("{path} is a machine's log of one test, and not a table of specimens.", path=path)
    else:
        return
    raise LabstairError(
        what,
        Hint(_("See what it says."), Command("inspect", path)),
        Hint(
            _("Or attach it to its specimen in a campaign."),
            Command("observe", "FILE", "SPECIMEN"),
            Setting(_KEY, str(path)),
            together=True,
        ),
    )


def attached_files(record: Record, number: int, paths: Sequence[Path]) -> tuple[list[Event], list[Notice]]:
    """The events that take a specimen's measured load from those tests, which it had in that order."""
    specimen = record.specimens[number - 1]
    try:
        _check_can_have_files(specimen)
        profile = specimen.fixture.profile
        program = profile.driver if profile.driver == logs.CSV_LOG else None
        summaries = [logs.summarise(path, logs.log_options(profile), program) for path in paths]
        for index, each in enumerate(summaries):
            _check_belongs(record, specimen, each, summaries[:index])
        made = _measured(specimen, summaries)
    except LabstairError as error:
        raise FieldError(_KEY, explanation(error), label=_("Machine's files")) from None
    kept = (
        FilesKept(number, printable(str(each.test.path.absolute())), each.files, each.test.serial, replaces=not index)
        for index, each in enumerate(summaries)
    )
    notices = [notice for each in summaries for notice in each.notices if notice.code not in _NO_MATTER]
    return [made, *kept], notices


def _check_can_have_files(specimen: Specimen) -> None:
    if not specimen.result:
        raise LabstairError(_("{name} has no result yet. Enter that first.", name=specimen.mounting.name))
    if specimen.fixture.sets != "force":
        raise LabstairError(_("Only forces are read from a machine's files, and this machine is not set by its force."))


def _check_belongs(
    record: Record, specimen: Specimen, found: "logs.TestSummary", others: Sequence["logs.TestSummary"]
) -> None:
    path = found.test.path
    if found.simulated and not record.simulated:
        raise LabstairError(_("{path} is from the simulator, and this campaign holds real data.", path=path))
    tables = {each.name for each in found.test.members.tables}
    hashes = {each.sha256 for each in found.files if each.name in tables}
    if any(each.sha256 in hashes for other in others for each in other.files):
        raise LabstairError(_("{path} is named twice. Name each test once.", path=path))
    for other in record.specimens:
        holds_them = any(each.sha256 in hashes for kept in other.files for each in kept.files)
        if holds_them and other is not specimen and found.test.run_count == 1:
            raise LabstairError(
                _("{path} is the test of {name}. Name this specimen's own.", path=path, name=other.mounting.name)
            )


def _measured(specimen: Specimen, summaries: Sequence["logs.TestSummary"]) -> LoadMeasured:
    assert specimen.result
    meter, cycles = meter_for(specimen), 0
    for each in summaries:
        runs = _runs_of(specimen, each.test) if len(summaries) == 1 else range(each.test.run_count)
        cycles = _read_into(meter, each.test, runs, cycles)
    found = measurement_of(specimen, meter, specimen.result, from_files=True)
    if not found or found.amplitude is None:
        raise LabstairError(
            _("{path} holds no cycle with both its peaks. Name a test that stored them.", path=summaries[0].test.path)
        )
    if not _same_count(specimen, cycles, meter, summaries[-1].test.last_run):
        found = structs.replace(found, doubts=(*found.doubts, Cause.FILES_COUNT_DIFFERS.of(cycles=cycles)))
    return LoadMeasured(specimen.number, found)


def _runs_of(specimen: Specimen, test: "logs.LoggedTest") -> range:
    """Where the count was reset, the runs one after another whose cycles add up most nearly to the specimen's."""
    counts = [test.run(number).cycles or 0 for number in range(test.run_count)]
    spans = (range(first, end) for end in range(len(counts), 0, -1) for first in range(end))
    return min(
        spans, key=lambda runs: abs(sum(counts[runs.start : runs.stop]) - (specimen.cycles or 0)), default=range(0)
    )


def _read_into(meter: LoadMeter, test: "logs.LoggedTest", runs: range, cycles: int) -> int:
    """Give the meter those runs, of a specimen that had so many cycles. Returns its count after them."""
    offsets = {}
    for number in runs:
        offsets[number], cycles = cycles, cycles + (test.run(number).cycles or 0)
    try:
        for batch in test.anew().to_the_end():
            if batch.run in offsets:
                meter.add(batch.readings.after(offsets[batch.run]))
    except logs.FileReplaced:
        raise LabstairError(_("{path} was replaced while it was read. Try again.", path=test.path)) from None
    return cycles


def _same_count(specimen: Specimen, in_files: int, meter: LoadMeter, last: "logs.TestRun") -> bool:
    if (recorded := specimen.cycles) is None or not specimen.valid:
        return True
    slack = max(2, _SAME_COUNT * recorded)
    if in_files < recorded:
        return recorded - in_files <= (slack if last.logged and last.at_rest else max(slack, 10 * meter.last_gap))
    # A program may count on after the run-out count, and after the failure.
    failed_then = any(
        each.readings and abs(each.first - recorded) <= slack + meter.last_gap for each in (meter.gone, meter.criterion)
    )
    return not specimen.failed or in_files - recorded <= slack or failed_then
