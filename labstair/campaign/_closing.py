"""Closing a campaign, and undoing that."""

from collections.abc import Mapping

from labstair.base import LabstairError, _
from labstair.campaign import events
from labstair.campaign._causes import Cause, Reason
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.campaign.actions import WHY, Values


def close(record: Record, values: Values, cycles: Mapping[int, int]) -> list[events.Event]:
    """Close the campaign, from `why`. `cycles` has, by station, the count of each paused specimen."""
    why = WHY.of(values)
    if record.firmly_closed:
        raise LabstairError(_("The campaign is closed already."))
    ends: list[events.Event] = []
    for each in record.running:
        if each.station not in cycles:
            raise LabstairError(
                _("{name} may still be running. Stop it or give its result first.", name=each.mounting.name)
            )
        result = events.SpecimenResult("invalid", cycles[each.station], Cause.VOIDED_BY_CLOSING.of())
        ends.append(events.Ended(each.number, result, station=each.station))
    return [*ends, events.CampaignClosed(why)]


def reopen(record: Record, values: Values) -> list[events.Event]:
    """Reopen the campaign, from `why`. The specimens that closing it made invalid are paused again."""
    if not record.closed:
        raise LabstairError(_("The campaign is not closed. To test more than its plan, extend it."))
    restored = (events.Restored(each.number, station=each.station) for each in voided_by_closing(record))
    return [events.Reopened(WHY.of(values)), *restored]


def voided_by_closing(record: Record) -> list[Specimen]:
    """The specimens that closing made invalid, and that can go on: each is still the last in the same machine."""

    def was_voided(specimen: Specimen) -> bool:
        result = specimen.result
        by_closing = result and isinstance(result.reason, Reason) and result.reason.is_of(Cause.VOIDED_BY_CLOSING)
        return bool(by_closing) and not specimen.valid

    last = (there.last for there in map(record.at, record.in_use) if there.last and was_voided(there.last))
    return [each for each in last if each.fixture.profile == record.at(each.station).profile]
