"""Whether a campaign kept to the number of specimens that it planned. A verdict depends on that."""

from typing import Literal

from labstair.campaign import events
from labstair.campaign._record import Record

Course = Literal["planned", "unfinished", "changed"]
_UNSEEN = 3  # results: with fewer there is no figure to steer by


def course_of(record: Record) -> Course:
    """A campaign is unfinished while it runs, and stays so if it is closed or shortened before its planned end.

    It is changed if it was extended, or if it stopped breaking its run-outs part of the way.
    """
    first, now = _planned_unseen(record), record.plan.specimens + record.added
    lacking = any(len(record.valid_in(phase)) < record.phases.get(phase, 0) for phase in ("strength", "scatter"))
    imported_as_finished = record.closed and not record.firmly_closed
    if not record.plan.specimens or imported_as_finished:
        return "planned"
    if lacking or now < first:
        return "unfinished"
    left_whole = record.valid_in("scatter") and record.whole_runouts
    return "changed" if now > first or left_whole else "planned"


def _planned_unseen(record: Record) -> int:
    """The specimens of the strength phase, as they were planned before there was any figure."""
    planned, results = record.first_plan.specimens, 0
    of_strength = {each.number for each in record.specimens if each.phase == "strength"}
    for event in (entry.event for entry in record.trail):
        if isinstance(event, events.Ended | events.Imported):
            results += event.specimen in of_strength
        elif isinstance(event, events.Amended):
            planned = event.plan.specimens
        elif isinstance(event, events.Extended):
            planned += event.more
        if results >= _UNSEEN:
            break
    return planned
