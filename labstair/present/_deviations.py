"""Whatever departed from a campaign's plan, as a report lists it."""

from collections.abc import Iterator
from datetime import UTC

from labstair.base import Numerals, Text, _, joined, labelled, listed, ngettext, sentences
from labstair.campaign import Cause, Entry, Reason, Record, events
from labstair.control import who_text
from labstair.present._document import Block, Paragraph, Table

_DEVIATIONS = (
    *(events.Interrupted, events.Stopped, events.Noticed, events.Overridden, events.Corrected, events.Restored),
    *(events.Noted, events.Extended, events.TargetChanged, events.Unproven, events.Doubted, events.Recounted),
    *(events.Amended, events.CampaignClosed, events.Reopened, events.LoadDecided),
)
# These matter only while a specimen is in the machine, and only the full report lists them.
_OF_THE_WATCH = (events.ProgramEnded, events.Opened, events.StopAsked)


def deviation_blocks(record: Record, full: bool) -> list[Block]:
    """The log of whatever departed from the plan, less the holds and pauses that are part of it."""
    holds, motor_stops = _planned_holds(record), _pauses_for_the_motor(record)
    planned = {*holds, *motor_stops, *motor_stops.values()}
    found = [(index, entry) for index, entry in _deviations(record) if index not in planned]
    shown = [(index, entry) for index, entry in found if full or isinstance(entry.event, _DEVIATIONS)]
    rows = [(_time_of(entry), who_text(entry.who), _what_happened(record, index, full)) for index, entry in shown]
    unwatched = sum(isinstance(entry.event, events.LinkLost | events.ProgramEnded) for __, entry in found)
    counted = {
        ngettext(
            "Not listed: {count} planned hold to measure a crack.",
            "Not listed: {count} planned holds to measure a crack.",
            len(holds),
        ): holds,
        ngettext(
            "Not listed: {count} pause of a specimen while its motor stood for another station.",
            "Not listed: {count} pauses of specimens while their motor stood for another station.",
            len(motor_stops),
        ): motor_stops,
        ngettext(
            "The recording was interrupted {count} time. Any effect on a specimen is listed.",
            "The recording was interrupted {count} times. Any effect on a specimen is listed.",
            unwatched,
        ): unwatched and not full,
    }
    listing = Table([_("Time, UTC"), _("By"), _("What happened")], rows, (0, 1, 2), wide=True)
    note = sentences(*(text for text, any_at_all in counted.items() if any_at_all))
    return [listing or Paragraph(_("None is recorded.")), Paragraph(note, "note")]


def _time_of(entry: Entry) -> str:
    return Numerals(f"{entry.at.astimezone(UTC):%Y-%m-%d %H:%M}")


def line_for_the_customer(record: Record, event: events.Event) -> Text:
    """An event's line in the log, without the names of profiles."""
    if not isinstance(event, events.Amended) or isinstance(event.changes, str):
        return record.line(event)

    def text(change: events.Difference) -> Text:
        if change.what == "station_added":
            return _("station {stations} added", stations=listed(change.stations))
        if change.what not in ("machine", "profile_edited"):
            return change.text
        what = _("another machine") if change.what == "machine" else _("the machine's settings")
        return joined(
            ", ", (what, _("at station {stations}", stations=listed(change.stations)) if change.stations else None)
        )

    return labelled(joined(", ", (event.heading, joined("; ", map(text, event.changes)))), event.reason)


def _what_happened(record: Record, index: int, full: bool) -> Text:
    """An entry's line. That of a pause has its cause and its end."""
    event = record.trail[index].event
    line = line_for_the_customer(record, event)
    if not isinstance(event, events.Stopped | events.Interrupted):
        return line
    before = (each.event for each in reversed(record.trail[:index]) if each.event.station == event.station)
    cause = next((each for each in before if isinstance(each, events.StopAsked | events.Prepared)), None)
    if isinstance(event, events.Stopped) and isinstance(cause, events.StopAsked) and not full:
        line = labelled(line, cause.reason)
    ends = events.Started | events.WentOn | events.Ended | events.Interrupted
    later = (each for each in record.trail[index + 1 :] if each.event.station == event.station)
    end = next((each for each in later if isinstance(each.event, ends) and not _is_closing(each.event)), None)
    if end and isinstance(end.event, events.Started | events.WentOn):
        return sentences(line, joined("", ("(", _("resumed {time}", time=_time_of(end)), ")")))
    return line


def _is_closing(event: events.Event) -> bool:
    """Whether it is the result that closing gave a paused specimen, which may have been resumed after all."""
    reason = event.result.reason if isinstance(event, events.Ended) else None
    return isinstance(reason, Reason) and reason.is_of(Cause.VOIDED_BY_CLOSING)


def _deviations(record: Record) -> Iterator[tuple[int, Entry]]:
    """The entries that a reader of the report should know of, with their places in the trail."""
    testing: set[int] = set()  # the stations that hold a specimen
    unlinked: set[int] = set()
    for index, entry in enumerate(record.trail):
        event, station = entry.event, entry.event.station
        link_is_back = isinstance(event, events.Connected) and (station in unlinked or event.gap is not None)
        of_the_link = link_is_back or isinstance(event, events.LinkLost)
        if of_the_link or isinstance(event, _DEVIATIONS) or (station in testing and isinstance(event, _OF_THE_WATCH)):
            yield index, entry
        match event:
            case events.Mounted() | events.Restored():
                testing.add(station)
            case events.Ended():
                testing.discard(station)
            case events.LinkLost():
                unlinked.add(station)
            case events.Connected():
                unlinked.discard(station)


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
