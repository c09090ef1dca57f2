"""What the record holds: conditions, specimens, and whatever departed from the plan."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import UTC

from labstair.base import Notice, counted, figure
from labstair.campaign import OUTCOME_WORDS, Record, Specimen, events
from labstair.files.reading import SpecimenTable
from labstair.machine import Profile
from labstair.plan import Fixture, Section
from labstair.present._document import Block, Paragraph, Picture, Table

_MOST_LISTED = 1000
_DEPARTURES = (
    *(events.Interrupted, events.Stopped, events.LinkLost, events.Noticed, events.Overridden, events.Corrected),
    *(events.Noted, events.Extended, events.TargetChanged, events.Unproven, events.Doubted, events.Recounted),
    *(events.Amended, events.CampaignClosed, events.Reopened),
)


def conditions(record: Record) -> dict[str, str]:
    """Where the specimens differ in one, it has all their values."""
    plan, section = record.plan, record.plan.section
    tested = [each for each in record.specimens if not each.imported]
    fixtures = [each.fixture for each in record.specimens] or [record.at(number).fixture for number in record.in_use]

    def all_of(word: Callable[[Fixture], str]) -> str:
        return "; ".join(dict.fromkeys(map(word, fixtures)))

    devices = {
        f"{e.model} {e.serial}".strip() for each in record.trail if isinstance(e := each.event, events.Connected)
    }
    found = {
        "Material": plan.material,
        "Tensile strength": plan.text(plan.tensile_strength) if plan.tensile_strength else "",
        "Specimen": all_of(lambda each: _shape(each.plan.section)) + (f", Kt = {figure(plan.kt)}" if plan.kt else ""),
        "Machine": "; ".join([all_of(lambda each: _machine(each.profile)), *sorted(devices - {""})]),
        "Loading": all_of(
            lambda e: e.plan.loading.title + (f", arm {figure(e.plan.arm)} {section.unit}" if e.plan.arm else "")
        ),
        "Stress ratio R": figure(plan.stress_ratio) if plan.mean_stress is None else f"varies, at {plan.cycle}",
        "Frequency": all_of(lambda each: each.pace),
        "Run-out count": f"{plan.runout:,} cycles",
        "Operator": ", ".join(dict.fromkeys([plan.operator, *_who_mounted(record)])),
        "Tested": _period(tested),
    }
    if len(record.stations) > 1:
        found["Stations"] = "; ".join(f"{each.name}: {each.profile.name}" for each in record.stations.values())
    if plan.specimens:
        step = f"{plan.step}{'' if plan.step_is_ratio else f' {plan.level_unit}'}"
        found["Levels"] = f"{plan.rule.title}, from {plan.text(plan.start)}, step {step}"
    if plan.life:
        levels = f"{', '.join(map(figure, plan.life.levels))} {plan.level_unit}"
        found["Finite-life levels"] = f"{levels}, {plan.life.each} at each"
    if plan.crack:
        found["Crack readings"] = f"every {plan.crack.every:,} cycles"
    if plan.verification:
        found["Verification"] = (
            f"{counted(plan.verification.specimens, 'specimen')} to {plan.verification.runout:,} cycles"
        )
    return found


def _shape(section: Section) -> str:
    shape = "hollow, diameters" if section.bore else "round, diameter" if section.diameter else "flat,"
    return f"{shape} {section} (nominal)" if section.sizes else "components, by their load"


def _machine(profile: Profile) -> str:
    return f"{profile.name} (worked by hand)" if profile.driver == "manual" else f"{profile.name} ({profile.kind})"


def _who_mounted(record: Record) -> list[str]:
    return [entry.who for entry in record.trail if isinstance(entry.event, events.Mounted)]


def _period(tested: Sequence[Specimen]) -> str:
    days = [f"{at.astimezone(UTC):%Y-%m-%d}" for each in tested for at in (each.mounted_at, each.ended_at) if at]
    return " to ".join(dict.fromkeys([min(days), max(days)])) if days else ""


def imports(record: Record) -> list[Notice]:
    imported = sum(each.imported for each in record.specimens)
    caution = (
        f"Imported from a table: {counted(imported, 'specimen')}. labstair observed neither their sizes nor their "
        "loads nor their dates, and their conditions are as stated at the import."
    )
    return [Notice("imported", caution)] if imported else []


def specimen_blocks(record: Record) -> list[Block]:
    plan, tests = record.plan, record.specimens
    if not tests:
        return [Paragraph("No specimen has been mounted yet.")]
    units = {each.fixture.profile.load.unit for each in tests}
    load = f"{tests[0].fixture.quantity}\n{units.pop()}" if len(units) == 1 else "Load"
    size = f"{'Diameter' if list(plan.section.sizes) == ['diameter'] else 'Section'}\n{plan.section.unit}"

    def setting(each: Specimen) -> str:
        return f"{figure(each.mounting.setting, 6)} {each.fixture.profile.load.unit * bool(units)}".strip()

    words = {
        "Name": [each.mounting.name for each in tests],
        "Station": [record.name_of(each.station) for each in tests],
    }
    figures = {
        f"Level\n{plan.level_unit}": [figure(each.level) for each in tests],
        f"Applied\n{plan.level_unit}": [figure(each.mounting.stress) for each in tests],
        size: ["–" if each.imported else str(each.mounting.section).rpartition(" ")[0] for each in tests],
        load: ["–" if each.imported else setting(each) for each in tests],
    }
    cycles = {"Cycles": ["–" if each.cycles is None else f"{each.cycles:,}" for each in tests]}
    columns = {"No.": [str(each.number) for each in tests], **words, **figures}
    columns |= {"Outcome": [OUTCOME_WORDS[e.result.outcome] if e.result else "in test" for e in tests], **cycles}
    columns["Ended"] = [f"{each.ended_at.astimezone(UTC):%Y-%m-%d}" if each.ended_at else "–" for each in tests]
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    columns["Remarks, fracture site"] = [each.remarks for each in tests]
    left = [index for index, heading in enumerate(columns) if heading not in ("No.", *figures, *cycles)]
    note = (
        f"Each level is a {plan.quantity}, and each load an amplitude. The applied level is calculated from the load "
        f"that was set{' and the specimen’s own section' * plan.of_stress}. Dates are UTC."
    )
    photographs = [
        Picture(each.data, f"No. {each.specimen}, {tests[each.specimen - 1].mounting.name}: {each.name}")
        for each in record.pictures
        if each.specimen
    ]
    listing = Table(list(columns), list(zip(*columns.values(), strict=True)), left, wide=True)
    return [listing, Paragraph(note, "note"), *photographs]


def departure_blocks(record: Record) -> list[Block]:
    rows, state = [], defaultdict[int, tuple[bool, bool]](lambda: (False, False))
    holds = _planned_holds(record)
    for index, entry in enumerate(record.trail):
        event = entry.event
        testing, lost = state[event.station]
        testing = isinstance(event, events.Mounted) or (testing and not isinstance(event, events.Ended))
        back = isinstance(event, events.Connected) and (lost or event.gap is not None)
        unwatched = testing and isinstance(event, events.ProgramEnded | events.Opened | events.StopAsked)
        lost = isinstance(event, events.LinkLost) or (lost and not back)
        state[event.station] = testing, lost
        if (isinstance(event, _DEPARTURES) and index not in holds) or back or unwatched:
            rows.append([f"{entry.at.astimezone(UTC):%Y-%m-%d %H:%M}", entry.who, record.line(event)])
    listing = Table(["Time, UTC", "By", "What happened"], rows, (0, 1, 2), wide=True)
    planned = (
        [Paragraph(f"Not listed: {counted(len(holds), 'planned hold')} to measure a crack.", "note")] if holds else []
    )
    return [listing if rows else Paragraph("None is recorded."), *planned]


def _planned_holds(record: Record) -> set[int]:
    """The places in the trail of the stops that nobody asked for, and that a crack reading follows."""
    holds = set()
    for station in record.stations:
        own = [(index, each.event) for index, each in enumerate(record.trail) if each.event.station == station]
        for (_, before), (index, event), (_, after) in zip(own, own[1:], own[2:], strict=False):
            asked = isinstance(before, events.StopAsked)
            if isinstance(event, events.Stopped) and isinstance(after, events.CrackMeasured) and not asked:
                holds.add(index)
    return holds


def table_blocks(read: SpecimenTable) -> list[Block]:
    figures = {
        "Row": [str(number) for number in read.table.numbers[:_MOST_LISTED]],
        f"Stress\n{read.unit}".strip(): [figure(each, 7) if each else "" for each in read.stress[:_MOST_LISTED]],
        "Cycles": ["" if each is None else f"{each:,.12g}" for each in read.cycles[:_MOST_LISTED]],
    }
    words = {"Name": read.names[:_MOST_LISTED], "Outcome": [OUTCOME_WORDS[e] for e in read.outcomes[:_MOST_LISTED]]}
    shown = {heading: cells for heading, cells in (figures | words).items() if any(cells)}
    shown["Remarks, fracture site"] = read.remarks[:_MOST_LISTED]
    left = [index for index, heading in enumerate(shown) if heading not in figures]
    more = f" The first {_MOST_LISTED:,} of {len(read.outcomes):,} are listed." * (len(read.outcomes) > _MOST_LISTED)
    table = Table(list(shown), list(zip(*shown.values(), strict=True)), left, wide=True)
    return [table, Paragraph(f"Read as {read.reading}.{more}", "note")]
