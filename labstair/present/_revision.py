"""A final report as a controlled document: which revision it is, and what has changed since the one before."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from labstair.base import Text, _, joined, labelled
from labstair.campaign import Entry, Record, detail_label, events, stored
from labstair.present._deviations import line_for_the_customer

# The entries that show in a report. Its details are compared as they stand, since options can give them too.
_SHOWING = (
    *(events.Ended, events.Imported, events.Corrected, events.Dated, events.Restored, events.LoadDecided),
    *(events.Amended, events.TargetChanged, events.Extended, events.CampaignClosed, events.Reopened, events.Noted),
    *(events.SpecimenObserved, events.Pictured, events.CrackMeasured, events.FilesKept),
)
Issue = tuple[int, Entry, events.Issued]  # with its place in the trail


@dataclass(frozen=True)
class Revision:
    number: int
    date: str
    replaced_on: str = ""  # the date of the revision before
    changes: tuple[Text, ...] = ()
    new: events.Issued | None = None  # to be recorded, unless this revision was issued before

    @property
    def line(self) -> Text:
        if self.number == 1:
            return _("Issued on {date}.", date=self.date)
        return _(
            "Revision {number}, replaces revision {before} of {earlier}. Issued on {date}.",
            number=self.number,
            before=self.number - 1,
            earlier=self.replaced_on,
            date=self.date,
        )


def revision_of(record: Record, figures: Mapping[str, Text], details: Mapping[str, str]) -> Revision:
    """The last revision, if a report with these figures and details says the same; or else the next one."""
    issues: list[Issue] = [
        (place, entry, entry.event)
        for place, entry in enumerate(record.trail)
        if isinstance(entry.event, events.Issued)
    ]
    kept = tuple((label, stored(text)) for label, text in figures.items())
    now = events.Issued(len(issues) + 1, kept, tuple(details.items()))
    candidate = len(record.trail), Entry(datetime.now(UTC), "", now), now
    is_new = not issues or any(_changes(record, issues[-1], candidate))
    *earlier, this = [*issues, candidate] if is_new else issues
    return Revision(
        number=this[2].revision,
        date=events.day_of(this[1].at),
        replaced_on=events.day_of(earlier[-1][1].at) if earlier else "",
        changes=tuple(_changes(record, earlier[-1], this)) if earlier else (),
        new=now if is_new else None,
    )


def _changes(record: Record, before: Issue, after: Issue) -> Iterator[Text]:
    (start, __, old), (end, __, new) = before, after
    for label, change in _differences(dict(old.figures), dict(new.figures)):
        yield labelled(_(label), change)
    for entry in record.trail[start:end]:
        if isinstance(entry.event, _SHOWING):
            yield line_for_the_customer(record, entry.event)
    for label, change in _differences(dict(old.details), dict(new.details)):
        yield labelled(detail_label(label), change)


def _differences(old: Mapping[str, Text], new: Mapping[str, Text]) -> Iterator[tuple[str, Text]]:
    for label in dict.fromkeys([*new, *old]):
        if str(old.get(label)) != str(new.get(label)):
            yield label, joined(" -> ", (each.get(label) or _("(none)") for each in (old, new)))
