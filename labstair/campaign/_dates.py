"""When a specimen ended, by a person's word. Friday's break is typed on Monday."""

import re
from datetime import UTC, date, datetime, time

from labstair.base import Field, FieldError, Kind, LabstairError, _, tidy
from labstair.campaign import events
from labstair.campaign._specimen import Specimen

# Year first, or as Germans write it. With slashes, nothing says whether the day or the month comes first.
_WRITTEN = (
    r"(?P<year>\d{4})[-./] ?(?P<month>\d\d?)[-./] ?(?P<day>\d\d?)\.?",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
)
_TIME = r"(?:[ T](?P<hour>\d\d?):(?P<minute>\d\d))?"


class _Moment(Kind[datetime]):
    """A date with this PC's time of day. Without a time it is noon in UTC, which keeps its date in a report."""

    takes = "a date such as 2026-12-18, or 2026-12-18 16:30"

    def read(self, value: object) -> datetime:
        if found := next(filter(None, (re.fullmatch(each + _TIME, tidy(str(value))) for each in _WRITTEN)), None):
            try:
                day = date(*(int(found[each]) for each in ("year", "month", "day")))
                if found["hour"] is None:
                    return datetime.combine(day, time(12), UTC)
                return datetime.combine(day, time(int(found["hour"]), int(found["minute"]))).astimezone(UTC)
            except (ValueError, OverflowError, OSError):
                pass
        raise LabstairError(_("Write the date like 2026-12-18, or with its time like 2026-12-18 16:30."))


ENDED = Field("ended", _("Ended on"), _Moment(), _("Such as 2026-12-18, if it was not today."))


def date_fields(specimen: Specimen) -> list[Field[datetime]]:
    """The field for a form, unless the specimen was mounted today or its dates were never observed."""
    since_an_earlier_day = specimen.mounted_at.astimezone().date() < datetime.now().astimezone().date()
    return [ENDED] if since_an_earlier_day and not specimen.imported else []


def dated(specimen: Specimen, typed: object) -> list[events.Event]:
    """The event that gives a specimen the date that was typed; none if that is blank, or is its date already."""
    ended = ENDED.optional(typed)
    if ended is None or ended == specimen.ended_at:
        return []
    days = [each.astimezone(zone).date() for each in (specimen.mounted_at, datetime.now(UTC)) for zone in (UTC, None)]
    if ended.date() > max(days):
        raise FieldError(ENDED.key, _("That date is still to come. Check it."))
    if ended.date() < min(days) and not specimen.imported:
        raise FieldError(
            ENDED.key,
            _(
                "{name} was mounted on {date}, and cannot have ended before. Check the date.",
                name=specimen.mounting.name,
                date=events.day_of(specimen.mounted_at),
            ),
        )
    return [events.Dated(specimen.number, ended)]
