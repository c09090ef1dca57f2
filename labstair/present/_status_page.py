"""The state of some campaigns, for a page that is read from home."""

from collections.abc import Sequence
from dataclasses import replace

from labstair.analysis import series_of
from labstair.analysis.strength import analyse_strength
from labstair.base import _, joined, labelled, sentences
from labstair.control import FileStatus
from labstair.present._document import Document, Paragraph, Part, marked_title
from labstair.present.strength import result_line, staircase_chart


def status_document(campaigns: Sequence[tuple[str, Sequence[FileStatus]]]) -> Document:
    """The status page. Each campaign is given as its name, and a status for each of its stations."""
    return Document(_("labstair watch"), [_campaign(name, statuses) for name, statuses in campaigns])


def _campaign(name: str, statuses: Sequence[FileStatus]) -> Part:
    blocks = [block for status in statuses for block in _station(status)]
    if not (record := statuses[0].record):
        return Part("campaign", name, *blocks)
    analysis = analyse_strength(series_of(record))

    result = result_line(analysis) if record.plan.specimens else ""
    so_far = Paragraph(sentences(record.tally, labelled(_("So far"), result) if result else None))
    title = marked_title(f"{name}: {record.plan.material}", record.simulated)
    return Part("campaign", title, *blocks, so_far, replace(staircase_chart(analysis), small=True))


def _station(status: FileStatus) -> list[Paragraph]:
    name = status.record.name_of(status.record.station) if status.record else ""
    state = labelled(_("Station {name}", name=name) if name else None, status.state)
    headline = joined(", ", (state, "needs a person" if status.needs_a_person else None))
    cycles = _("{cycles} cycles", cycles=status.cycles) if status.cycles else None
    left = _("at most {time} left", time=status.time_left) if status.time_left else None
    lines = joined("\n", (headline, joined(", ", (status.level, cycles, left))))
    return [Paragraph(lines, "doubt" if status.needs_a_person else "verdict"), Paragraph(status.remark, "note")]
