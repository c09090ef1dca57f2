"""Changes to a whole campaign, which must not catch a machine in motion."""

from labstair import campaign
from labstair.base import LabstairError, _
from labstair.campaign import Amendment, Change, Event, Record, actions, amend
from labstair.control._progress import progress_of


def amendment(record: Record, change: Change) -> Amendment:
    for each in record.running if change.mistake else ():
        if not each.fixture.profile.by_hand and not progress_of(record.at(each.station)).stage.resumable:
            raise LabstairError(
                _("{name} may still be running with the old values. Stop it first.", name=each.mounting.name)
            )
    return amend(record, change, {each.station: progress_of(record.at(each.station)).cycles for each in record.running})


def closing(record: Record, values: actions.Values) -> list[Event]:
    """The events that close a campaign, from `why`. A specimen that is at rest with no result becomes invalid."""
    stages = {each.station: progress_of(record.at(each.station)) for each in record.running}
    at_rest = {station: each.cycles for station, each in stages.items() if each.stage.resumable and not each.shown}
    return campaign.close(record, values, at_rest)
