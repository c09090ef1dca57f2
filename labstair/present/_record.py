"""What the record holds: the specimens, and whatever departed from the plan."""

from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import NamedTuple

from labstair.base import Code, Notice, Text, _, figure, joined, labelled, ngettext, sentences
from labstair.campaign import OUTCOME_WORDS, Cause, Entry, Reason, Record, Specimen, events
from labstair.control import who_text
from labstair.files.reading import SpecimenTable
from labstair.plan import Plan
from labstair.present._document import Block, Paragraph, Picture, Table, with_unit

_MOST_LISTED = 1000
_DEPARTURES = (
    *(events.Interrupted, events.Stopped, events.LinkLost, events.Noticed, events.Overridden, events.Corrected),
    *(events.Noted, events.Extended, events.TargetChanged, events.Unproven, events.Doubted, events.Recounted),
    *(events.Amended, events.CampaignClosed, events.Reopened, events.LoadDecided, events.WentOn),
)
# These are departures only while a specimen is in the machine.
_WHILE_TESTING = (events.ProgramEnded, events.Opened, events.StopAsked)
_REMARKS = _("Remarks, fracture site")


class _Column(NamedTuple):
    heading: Text
    cells: Sequence[Text]
    words: bool = False  # and so set to the left


def _listing(columns: Sequence[_Column], remarks: Sequence[Text]) -> Table:
    """A table of the columns that hold anything, and then the remarks, which may be filled in by hand."""
    shown = [*(each for each in columns if any(each.cells)), _Column(_REMARKS, remarks, words=True)]
    rows = list(zip(*(each.cells for each in shown), strict=True))
    return Table([each.heading for each in shown], rows, [i for i, each in enumerate(shown) if each.words], wide=True)


def imports(record: Record) -> list[Notice]:
    """A notice of the specimens that came from a table, if there are any."""
    if not (imported := sum(each.imported for each in record.specimens)):
        return []
    return [
        Notice(
            Code.IMPORTED,
            ngettext(
                "Imported from a table: {count} specimen. labstair observed neither their sizes nor their loads nor "
                "their dates, and their conditions are as stated at the import.",
                "Imported from a table: {count} specimens. labstair observed neither their sizes nor their loads nor "
                "their dates, and their conditions are as stated at the import.",
                imported,
            ),
        )
    ]


def specimen_blocks(record: Record) -> list[Block]:
    """A campaign's specimens: their table, and their photographs."""
    plan, tests = record.plan, record.specimens
    if not tests:
        return [Paragraph(_("No specimen has been mounted yet."))]
    columns = (
        _Column(_("No."), [str(each.number) for each in tests]),
        _Column(_("Name"), [each.mounting.name for each in tests], words=True),
        _Column(_("Station"), [record.name_of(each.station) for each in tests], words=True),
        _Column(with_unit(_("Level"), plan.level_unit), [figure(each.level) for each in tests]),
        _Column(with_unit(_("Applied"), plan.level_unit), [figure(each.mounting.stress) for each in tests]),
        _sizes(plan, tests),
        _loads(tests),
        *_endings(tests),
    )
    if plan.of_stress:
        applied = _("The applied level is calculated from the load that was set and the specimen’s own section.")
    else:
        applied = _("The applied level is calculated from the load that was set.")
    measured = None if any(each.measured_levels for each in tests) else _("No load was measured, so each is as set.")
    if any(each.decided and each.decided.decision == "measured" for each in tests):
        measured = _("Where the remarks say so, the measured load takes the place of the one that was set.")
    note = joined(
        ". ",
        (
            labelled(_("Levels"), plan.quantity),
            sentences(_("Each load is an amplitude."), applied, measured, _("Dates are UTC.")),
        ),
    )
    photographs = (
        Picture(
            each.data,
            _(
                "No. {specimen}, {name}: {file}",
                specimen=each.specimen,
                name=tests[each.specimen - 1].mounting.name,
                file=each.name,
            ),
        )
        for each in record.pictures
        if each.specimen
    )
    return [_listing(columns, [each.remarks for each in tests]), Paragraph(note, "note"), *photographs]


def _sizes(plan: Plan, tests: Sequence[Specimen]) -> _Column:
    heading = _("Diameter") if list(plan.section.sizes) == ["diameter"] else _("Section")
    cells = ["–" if each.imported else each.mounting.section.dimensions for each in tests]
    return _Column(with_unit(heading, plan.section.unit), cells)


def _loads(tests: Sequence[Specimen]) -> _Column:
    """The loads that were set. Their unit heads the column if all have the same, and otherwise stands by each."""
    units = [each.fixture.profile.load.unit for each in tests]
    one_unit = len(set(units)) == 1
    cells = []
    for each, unit in zip(tests, units, strict=True):
        setting = figure(each.mounting.setting, 6)
        cells.append("–" if each.imported else setting if one_unit else f"{setting} {unit}")
    return _Column(with_unit(tests[0].fixture.quantity, units[0]) if one_unit else _("Load"), cells)


def _endings(tests: Sequence[Specimen]) -> Iterator[_Column]:
    yield _Column(
        _("Outcome"), [OUTCOME_WORDS[each.result.outcome] if each.result else _("in test") for each in tests], True
    )
    yield _Column(_("Cycles"), ["–" if each.cycles is None else f"{each.cycles:,}" for each in tests])
    yield _Column(
        _("Ended"), [f"{each.ended_at.astimezone(UTC):%Y-%m-%d}" if each.ended_at else "–" for each in tests], True
    )


def departure_blocks(record: Record) -> list[Block]:
    """The log of whatever departed from the plan, less the holds and pauses that are part of it."""
    holds, motor_stops = _planned_holds(record), _pauses_for_the_motor(record)
    rows = [
        (f"{entry.at.astimezone(UTC):%Y-%m-%d %H:%M}", who_text(entry.who), record.line(entry.event))
        for index, entry in _departures(record)
        if index not in holds and index not in motor_stops and index not in motor_stops.values()
    ]
    listing = Table([_("Time, UTC"), _("By"), _("What happened")], rows, (0, 1, 2), wide=True)
    not_listed = (
        ngettext(
            "Not listed: {count} planned hold to measure a crack.",
            "Not listed: {count} planned holds to measure a crack.",
            len(holds),
        )
        if holds
        else ""
    )
    paused = ngettext(
        "Not listed: {count} pause of a specimen while its motor stood for another station.",
        "Not listed: {count} pauses of specimens while their motor stood for another station.",
        len(motor_stops),
    )
    note = sentences(not_listed, paused if motor_stops else None)
    return [listing or Paragraph(_("None is recorded.")), Paragraph(note, "note")]


def _pauses_for_the_motor(record: Record) -> dict[int, int]:
    """The places in the trail of each stop for another station that was a plain pause: its asking, and its end."""
    pauses: dict[int, int] = {}
    asked: dict[int, int] = {}  # by station
    for index, entry in enumerate(record.trail):
        event = entry.event
        if isinstance(event, events.StopAsked) and event.station not in asked:
            for_another = isinstance(event.reason, Reason) and event.reason.is_of(Cause.MOTOR_STOPPED_FOR)
            asked |= {event.station: index} if for_another else {}
        elif isinstance(event, events.Stopped | events.Interrupted | events.Ended) and event.station in asked:
            place = asked.pop(event.station)
            pauses |= {place: index} if isinstance(event, events.Stopped) else {}
    return pauses


def _departures(record: Record) -> Iterator[tuple[int, Entry]]:
    """The entries that a reader of the report should know of, with their places in the trail."""
    testing: set[int] = set()  # the stations that hold a specimen
    unlinked: set[int] = set()
    for index, entry in enumerate(record.trail):
        event, station = entry.event, entry.event.station
        link_is_back = isinstance(event, events.Connected) and (station in unlinked or event.gap is not None)
        if link_is_back or isinstance(event, _DEPARTURES) or (station in testing and isinstance(event, _WHILE_TESTING)):
            yield index, entry
        match event:
            case events.Mounted():
                testing.add(station)
            case events.Ended():
                testing.discard(station)
            case events.LinkLost():
                unlinked.add(station)
            case events.Connected():
                unlinked.discard(station)


def _planned_holds(record: Record) -> set[int]:
    """The places in the trail of the stops that nobody asked for, and that a crack reading follows."""
    holds = set()
    for station in record.stations:
        own = [(index, each.event) for index, each in enumerate(record.trail) if each.event.station == station]
        for (_place, before), (index, event), (_next, after) in zip(own, own[1:], own[2:], strict=False):
            asked = isinstance(before, events.StopAsked)
            if isinstance(event, events.Stopped) and isinstance(after, events.CrackMeasured) and not asked:
                holds.add(index)
    return holds


def table_blocks(read: SpecimenTable) -> list[Block]:
    """The specimens of a table, and how it was read."""
    first = slice(_MOST_LISTED)
    columns = (
        _Column(_("Row"), [str(number) for number in read.table.numbers[first]]),
        _Column(with_unit(_("Stress"), read.unit), [figure(each, 7) if each else "" for each in read.stress[first]]),
        _Column(_("Cycles"), ["" if each is None else f"{each:,.12g}" for each in read.cycles[first]]),
        _Column(_("Name"), read.names[first], words=True),
        _Column(_("Outcome"), [OUTCOME_WORDS[each] for each in read.outcomes[first]], words=True),
    )
    count = len(read.outcomes)
    cut = (
        _("The first {most:,} of {count:,} are listed.", most=_MOST_LISTED, count=count)
        if count > _MOST_LISTED
        else None
    )
    return [
        _listing(columns, read.remarks[first]),
        Paragraph(joined(". ", (labelled(_("Read as"), read.reading), cut)), "note"),
    ]
