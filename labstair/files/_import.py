"""Turn a table into a campaign that can go on. All of it is taken, or nothing changes."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from labstair.analysis import SeriesData
from labstair.base import LabstairError, Notice, counted, printable
from labstair.campaign import (
    CampaignClosed,
    Doubted,
    Entry,
    Event,
    Imported,
    Mounting,
    Noted,
    Record,
    SpecimenObserved,
    SpecimenResult,
    failed_within,
    readings_to_add,
)
from labstair.files._inference import in_plan_s_terms, inferred_plan, levels_of, own_quantity
from labstair.files._plan_columns import text_of_cell
from labstair.files._plans import create_campaign
from labstair.files.reading import SpecimenTable
from labstair.plan import MAX_SPECIMENS, PHASE_NAMES, Draft, Phase, login_name, plan_values_of
from labstair.store import CampaignFile, check_new

_SEEN = ("origin", "temperature", "remark")


@dataclass(frozen=True)
class Import:
    record: Record
    inferred: dict[str, object]  # the plan's keys that were read off the table
    notices: list[Notice]


def import_table(read: SpecimenTable, path: Path, given: Mapping[str, object]) -> Import:
    """Into a new campaign, whose plan is `given` and else what the table shows."""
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
        raise LabstairError(f"Cannot create {path}: {error.strerror}. Choose a folder you can write to.") from None
    return Import(record, inferred, [*read.table.notices, *unused])


def import_into(read: SpecimenTable, path: Path, record: Record) -> Import:
    """Into a campaign that has its plan, and no specimen yet."""
    _check_table(read)
    read = in_plan_s_terms(read, Draft(plan_values_of(record.plan)))
    return Import(_append(read, path, finished=False), {}, list(read.table.notices))


def add_crack_readings(readings: SeriesData, path: Path, factor: float) -> str:
    """To a campaign that is not running, with each length times `factor`. Returns what was done."""
    with CampaignFile(path) as file:
        if readings.simulated and not file.record.simulated:
            raise LabstairError(
                "The readings are simulated, and the campaign is not. Add them to a simulated campaign."
            )
        found = readings_to_add(file.record, readings.curves, factor)
        done = f"Added {counted(len(found), 'new crack reading')} from {printable(readings.name)}"
        if found:
            _write(file, [*found, Noted(None, done)])
    return f"{done}."


def add_events(path: Path, make: Callable[[Record], Sequence[Event]]) -> Record:
    """To a campaign that is not running."""
    with CampaignFile(path) as file:
        if made := make(file.record):
            _write(file, made)
        return file.record


def _write(file: CampaignFile, events: Sequence[Event]) -> None:
    now, who = datetime.now(UTC), login_name() or file.record.plan.operator
    file.append([Entry(now, who, event) for event in events])


def _check_table(read: SpecimenTable) -> None:
    if not 0 < len(read.outcomes) <= MAX_SPECIMENS:
        raise read.table.refusal(
            f"it has {len(read.outcomes):,} specimens, and a campaign takes 1 to {MAX_SPECIMENS}. "
            "The analyses and the report read a table as it is."
        )
    if None in read.stress:
        index = read.stress.index(None)
        raise read.table.error(index, read.columns.stress or 0, "a campaign needs each specimen's stress. Fill it in.")


def _append(read: SpecimenTable, path: Path, finished: bool) -> Record:
    with CampaignFile(path) as file:
        record = file.record
        if record.specimens:
            raise LabstairError(
                f"{path} already has specimens, and a table can only begin a campaign. Name a new file."
            )
        if read.simulated != record.simulated:
            raise read.table.refusal(
                "its specimens are SIMULATED, and cannot enter a real campaign. Use ⟦machine=sim-servo⟧."
                if read.simulated
                else "its specimens are real, and cannot enter a simulated campaign or a dry run. "
                "Use a real machine's profile, such as ⟦machine=manual-servo⟧."
            )
        _write(file, _events(read, record) + [CampaignClosed("imported as a finished table", firm=False)] * finished)
        return file.record


def _events(read: SpecimenTable, record: Record) -> list[Event]:
    table, section, source = read.table, record.plan.section, printable(read.table.path.name)
    levels, remarks = levels_of(read, record.plan.step), read.remarks
    phases: list[Phase | None] = [next((p for p in PHASE_NAMES if p == cell), None) for cell in read.exported("phase")]
    retests = _retests(read, record)
    names = _names(read, retests)
    events: list[Event] = []
    late, stations = [], list(map(text_of_cell, read.exported("station")))
    numbers = {each.name: number for number, each in record.stations.items()}
    for index, (stress, outcome, cycles) in enumerate(zip(read.stress, read.outcomes, read.cycles, strict=True)):
        runout = record.plan.runout_in(phases[index] or "strength")
        if failed_within(runout, outcome == "failure", cycles) is None and outcome != "invalid" and not read.is_export:
            raise table.error(
                index,
                read.columns.cycles or 0,
                f"a run-out at {cycles:,.0f} cycles, short of the run-out count of {runout:,}. "
                "Give a lower ⟦runout⟧, mark the specimen as invalid, or leave its row out.",
            )
        if outcome == "failure" and cycles is not None and cycles > runout:
            late.append(index)
        setting, station = record.fixture.exact_setting(stress or 0, section), numbers.get(stations[index], 1)
        mounting = Mounting(names[index], section, setting, stress or 0, record.plan.level_unit)
        reason = remarks[index][:2000] or ("invalid in the table" if outcome == "invalid" else "")
        result = SpecimenResult(outcome, None if cycles is None else round(cycles), reason)
        place = phases[index], retests[index]
        events.append(Imported(index + 1, levels[index], mounting, result, source, *place, station=station))
    for number, (origin, heat, remark) in enumerate(zip(*map(read.exported, _SEEN), strict=True), 1):
        if origin or remark or heat is not None:
            temperature = heat if isinstance(heat, float) else None
            events.append(SpecimenObserved(number, text_of_cell(origin), temperature, text_of_cell(remark)))
    events += [Doubted(number, str(doubt)) for number, doubt in enumerate(read.exported("doubt"), 1) if doubt]
    if late:
        table.notes.add("late_failure", f"Failed past the run-out count, and so survived it: {table.rows_named(late)}.")
    return [
        Noted(None, " ".join([f"{source} was read as {read.reading}.", *(each.text for each in table.notes)])),
        *events,
    ]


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
