"""Turn a table into a campaign that can go on. All of it is taken, or nothing changes."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from labstair.analysis import SeriesData
from labstair.base import (
    Code,
    Hint,
    LabstairError,
    Notice,
    Setting,
    Text,
    _,
    cause_of,
    joined,
    labelled,
    listed,
    ngettext,
    printable,
    sentences,
    wording,
)
from labstair.campaign import (
    CampaignClosed,
    Cause,
    Doubted,
    Entry,
    Event,
    Imported,
    LoadMeasured,
    Measurement,
    Mounting,
    Noted,
    Record,
    Said,
    SpecimenObserved,
    SpecimenResult,
    failed_within,
    measurements_lacking,
    readings_to_add,
    stored,
)
from labstair.files._inference import exported_loadings, in_plan_s_terms, inferred_plan, levels_of, own_quantity
from labstair.files._plan_columns import text_of_cell
from labstair.files._plans import create_campaign
from labstair.files.reading import SpecimenTable
from labstair.plan import MAX_SPECIMENS, PHASE_NAMES, Draft, is_a_person, login_name, plan_values_of
from labstair.store import CampaignFile, check_new

_SEEN = ("origin", "temperature", "remark")
_MEASURED = (
    *("measured_amplitude", "measured_mean", "cycles_out_of_tolerance"),
    *("overload_percent", "stiffness_change_percent", "frequency_change_percent"),
)


@dataclass(frozen=True)
class Import:
    record: Record
    inferred: dict[str, object]  # the plan's keys that were read off the table
    notices: list[Notice]


def import_table(read: SpecimenTable, path: Path, given: Mapping[str, object]) -> Import:
    """Import a table into a new campaign, whose plan is what is `given` and else what the table shows."""
    check_new(path)
    _check_table(read)
    read.table.used.add("runout")  # it serves the plan too
    own = {key: value for key, value in own_quantity(read).items() if key not in given}
    read = in_plan_s_terms(read, Draft({**own, **given}))
    inferred = inferred_plan(read, Draft({**own, **given}))
    finished = "specimens" not in given and not read.is_export
    try:
        with tempfile.TemporaryDirectory(prefix=".labstair-", dir=path.parent, ignore_cleanup_errors=True) as folder:
            unused = create_campaign(draft := Path(folder) / "draft.db", {**own, **given, **inferred})
            record = _append(read, draft, finished)
            check_new(path)
            draft.rename(path)
    except OSError as error:
        raise LabstairError(
            _("Cannot create {path}: {cause}. Choose a folder you can write to.", path=path, cause=cause_of(error))
        ) from None
    return Import(record, inferred, [*read.table.notices, *unused])


def import_into(read: SpecimenTable, path: Path, record: Record) -> Import:
    """Import a table into a campaign that has its plan, and no specimen yet."""
    _check_table(read)
    read = in_plan_s_terms(read, Draft(plan_values_of(record.plan)))
    return Import(_append(read, path, finished=False), {}, list(read.table.notices))


def add_crack_readings(readings: SeriesData, path: Path, factor: float) -> Text:
    """Add readings to a campaign that is not running, with each length times `factor`. Returns what was done."""
    with CampaignFile(path) as file:
        if readings.simulated and not file.record.simulated:
            raise LabstairError(
                _("The readings are simulated, and the campaign is not. Add them to a simulated campaign.")
            )
        found = readings_to_add(file.record, readings.curves, factor)
        done = ngettext(
            "Added {count} new crack reading from {name}.",
            "Added {count} new crack readings from {name}.",
            len(found),
            name=printable(readings.name),
        )
        if found:
            _write(file, [*found, Noted(None, stored(done))])
    return done


def add_events(path: Path, make: Callable[[Record], Sequence[Event]], who: str = "") -> Record:
    """Add the events that `make` gives to a campaign that is not running. Without any, the file is not touched."""
    with CampaignFile(path) as file:
        lacking = measurements_lacking(file.record, file.samples)
        if made := make(file.record.supposing(*lacking) if lacking else file.record):
            _write(file, [*lacking, *made], who)
        return file.record


def usual_signer(record: Record) -> str:
    """Who signs a change unless another is named: the user's own account, or else the campaign's operator."""
    return next(filter(is_a_person, (login_name(), record.plan.operator)), login_name() or record.plan.operator)


def _write(file: CampaignFile, events: Sequence[Event], who: str = "") -> None:
    now, who = datetime.now(UTC), who or usual_signer(file.record)
    file.append([Entry(now, who, event) for event in events])


def _check_table(read: SpecimenTable) -> None:
    if not 0 < len(read.outcomes) <= MAX_SPECIMENS:
        raise read.table.refusal(
            _(
                "It has {count:,} specimens, and a campaign takes 1 to {most}. The analyses and the report read a "
                "table as it is.",
                count=len(read.outcomes),
                most=MAX_SPECIMENS,
            )
        )
    if None in read.stress:
        index = read.stress.index(None)
        raise read.table.error(
            index, read.columns.stress or 0, _("A campaign needs each specimen's stress. Fill it in.")
        )


def _append(read: SpecimenTable, path: Path, finished: bool) -> Record:
    with CampaignFile(path) as file:
        record = file.record
        if record.specimens:
            raise LabstairError(
                _("{path} already has specimens, and a table can only begin a campaign. Name a new file.", path=path)
            )
        _check_suits(read, record)
        _note_other_criteria(read, record)
        events = _events(read, record)
        if finished:
            events.append(CampaignClosed(Cause.IMPORTED_FINISHED.of(), firm=False))
        _write(file, events)
        return file.record


def _check_suits(read: SpecimenTable, record: Record) -> None:
    """Refuse specimens that the campaign would relabel, and warn of a loading that only differs."""
    table = read.table
    if read.simulated and not record.simulated:
        simulator = Hint(_("Use a simulator."), Setting("machine", "sim-servo"))
        raise table.refusal(_("Its specimens are SIMULATED, and cannot enter a real campaign."), simulator)
    if record.simulated and not read.simulated:
        real = Hint(_("Use a real machine's profile."), Setting("machine", "manual-servo"))
        raise table.refusal(_("Its specimens are real, and cannot enter a simulated campaign or a dry run."), real)
    tested = exported_loadings(read)
    planned = record.plan.loading
    if unlike := [each.name for each in tested if each.shear != planned.shear]:
        raise table.refusal(
            _(
                "Its specimens were tested under {tested} loading, and this campaign is for {planned} loading. Shear "
                "stresses and normal stresses cannot be pooled.",
                tested=unlike[0],
                planned=planned.name,
            ),
            Hint(
                _("Give its own loading, and a machine that applies it."),
                Setting("loading", unlike[0]),
                Setting("machine"),
                together=True,
            ),
        )
    if others := [each.name for each in tested if each is not planned]:
        table.notes.add(
            Code.UNLIKE_CONDITIONS,
            _(
                "Its specimens were tested under {tested} loading, and are imported as {planned}.",
                tested=listed(others),
                planned=planned.name,
            ),
        )


def _note_other_criteria(read: SpecimenTable, record: Record) -> None:
    """Name the rows of an export whose failure criterion is not the one that the campaign's report will state."""
    criteria = [text_of_cell(cell) for cell in read.exported("failure_criterion")]
    others = [index for index, each in enumerate(criteria) if each != (record.plan.failure_criterion or "")]
    if others and any(criteria):
        read.table.note_rows(Code.UNLIKE_CONDITIONS, others, _("Tested to another failure criterion than the plan's."))


def _events(read: SpecimenTable, record: Record) -> list[Event]:
    """A note of how the table was read, each specimen, and then what an export says besides of each."""
    specimens = list(_specimens(read, record))
    pairs = zip(read.cycles, specimens, strict=True)
    late = [
        index
        for index, (cycles, each) in enumerate(pairs)
        if each.result.outcome == "failure" and (cycles or 0) > record.plan.runout_in(each.phase or "strength")
    ]
    if late:
        read.table.note_rows(Code.LATE_FAILURE, late, _("Failed past the run-out count, and so survived it."))
    reading = labelled(_("{name} was read as", name=printable(read.table.path.name)), read.reading)
    note = joined(". ", (reading, sentences(*map(wording, read.table.notes))))
    return [Noted(None, stored(note)), *specimens, *_observations(read), *_measurements(read, record, specimens)]


def _specimens(read: SpecimenTable, record: Record) -> Iterator[Imported]:
    plan, source = record.plan, printable(read.table.path.name)
    levels, remarks = levels_of(read, plan.step), read.remarks
    phases = [next((phase for phase in PHASE_NAMES if phase == cell), None) for cell in read.exported("phase")]
    retests = _retests(read, record)
    names = _names(read, retests)
    numbers = {each.name: number for number, each in record.stations.items()}
    stations = [numbers.get(text_of_cell(cell), 1) for cell in read.exported("station")]
    for index, stress in enumerate(each or 0 for each in read.stress):
        setting = record.fixture.exact_setting(stress, plan.section)
        yield Imported(
            specimen=index + 1,
            level=levels[index],
            mounting=Mounting(names[index], plan.section, setting, stress, plan.level_unit),
            result=_result(read, index, remarks[index], plan.runout_in(phases[index] or "strength")),
            source=source,
            phase=phases[index],
            retest_of=retests[index],
            station=stations[index],
        )


def _result(read: SpecimenTable, index: int, remark: str, runout: int) -> SpecimenResult:
    outcome, cycles = read.outcomes[index], read.cycles[index]
    if outcome == "runout" and failed_within(runout, False, cycles) is None and not read.is_export:
        raise read.table.error(
            index,
            read.columns.cycles or 0,
            _(
                "This is a run-out at {cycles:,.0f} cycles, short of the run-out count of {runout:,}.",
                cycles=cycles,
                runout=runout,
            ),
            Hint(_("Give a lower count, mark the specimen as invalid, or leave its row out."), Setting("runout")),
        )
    reason: Said = Cause.INVALID_IN_TABLE.of() if outcome == "invalid" and not remark else remark[:2000]
    return SpecimenResult(outcome, None if cycles is None else round(cycles), reason)


def _observations(read: SpecimenTable) -> Iterator[Event]:
    for number, (origin, heat, remark) in enumerate(zip(*map(read.exported, _SEEN), strict=True), 1):
        if origin or remark or heat is not None:
            temperature = heat if isinstance(heat, float) else None
            yield SpecimenObserved(number, text_of_cell(origin), temperature, text_of_cell(remark))
    for number, doubt in enumerate(read.exported("doubt"), 1):
        if doubt:
            yield Doubted(number, str(doubt))


def _measurements(read: SpecimenTable, record: Record, specimens: Sequence[Imported]) -> Iterator[LoadMeasured]:
    """What an export says of the measured loads. The doubts about them come with the others, as text."""
    columns = zip(*map(read.exported, _MEASURED), read.exported("load_basis"), strict=True)
    for specimen, (*cells, basis) in zip(specimens, columns, strict=True):
        amplitude, mean, outside, *percents = (each if isinstance(each, float) else None for each in cells)
        if amplitude is None or mean is None:
            continue
        newtons = 1 / record.at(specimen.station).fixture.in_level_unit(1, specimen.mounting.section)
        overload, stiffness, frequency = (None if each is None else each / 100 for each in percents)
        found = Measurement(
            amplitude=amplitude * newtons,
            mean=mean * newtons,
            overload=overload,
            outside=None if outside is None else round(outside),
            counted=basis == "counted",
            stiffness_change=stiffness,
            frequency_change=frequency,
        )
        yield LoadMeasured(specimen.specimen, found, station=specimen.station)


def _retests(read: SpecimenTable, record: Record) -> list[int | None]:
    """For each test, the number under which its piece was first tested, if that is another."""
    pieces = read.exported("piece")
    found: list[int | None] = [None] * len(pieces)
    first: dict[object, int] = {}
    names = read.names
    for index, piece in enumerate(pieces):
        if piece is not None and first.setdefault(piece, index + 1) != index + 1:
            found[index] = first[piece]
        elif piece is None and record.plan.rule.retests and index and read.outcomes[index - 1] == "runout":
            same = names[index] == names[index - 1] or read.columns.specimen is None or len(set(names)) == len(names)
            raised = (read.stress[index] or 0) > (read.stress[index - 1] or 0)
            found[index] = (found[index - 1] or index) if same and raised else None
    return found


def _names(read: SpecimenTable, retests: list[int | None]) -> list[str]:
    names: list[str] = []
    for index, written in enumerate(read.names):
        if first := retests[index]:
            names.append(names[first - 1])
            continue
        name = written[:34] if len(written) > 40 else written or f"S{index + 1:02}"
        while name.casefold() in map(str.casefold, names):
            name = f"{name} ({index + 1})"
        names.append(name)
    return names
