"""The specimens of a campaign or a table, as a report lists them."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from labstair.base import Code, Notice, Numerals, Text, _, count_text, figure, joined, labelled, ngettext, sentences
from labstair.campaign import OUTCOME_WORDS, Record, Specimen, events
from labstair.files.reading import SpecimenTable
from labstair.plan import Plan
from labstair.present._document import Block, Paragraph, Picture, Table, with_unit

_MOST_LISTED = 1000
_NARROW, _SHORT = 5, 20  # columns, and rows


class _Column(NamedTuple):
    heading: Text
    cells: Sequence[Text]
    words: bool = False  # and so set to the left


def _listing(columns: Sequence[_Column], remarks: Sequence[Text]) -> Table:
    """A table of the columns that hold anything."""
    shown = [each for each in (*columns, _Column(_("Remarks"), remarks, words=True)) if any(each.cells)]
    if len(shown) <= _NARROW and len(remarks) > _SHORT and not any(remarks):
        shown = _in_two_halves(shown)
    rows = list(zip_longest(*(each.cells for each in shown), fillvalue=""))
    return Table([each.heading for each in shown], rows, [i for i, each in enumerate(shown) if each.words], wide=True)


def _in_two_halves(columns: Sequence[_Column]) -> list[_Column]:
    """The first half of the rows, and the second beside it."""
    middle = (len(columns[0].cells) + 1) // 2
    return [each._replace(cells=each.cells[half]) for half in (slice(middle), slice(middle, None)) for each in columns]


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

    plan, tests = record.plan, record.specimens
    if not tests:
        return [Paragraph(_("No specimen has been mounted yet."))]
    quantities = {each.fixture.quantity for each in tests}
    columns = (
        _Column(_("No."), [str(each.number) for each in tests]),
        _Column(_("Name"), [each.mounting.name for each in tests], words=True),
        _Column(_("Station"), [record.name_of(each.station) for each in tests], words=True),
        *_levels(plan, tests),
        _sizes(plan, tests),
        _loads(
            tests, quantities.pop() if len(quantities) == 1 else _("Load"), [each.mounting.setting for each in tests]
        ),
        _loads(tests, _("Mean"), [each.load.mean_setting for each in tests]),
        *_endings(tests),
    )
    if plan.of_stress:
        applied = _("The applied level is calculated from the load that was set and the specimen’s own section.")
    else:
        applied = _("The applied level is calculated from the load that was set.")
    measured = _("No load was measured, so each is as set.")
    if any(each.measured_levels for each in tests):
        measured = _("The measured amplitude is the median over the cycles.")
    if any(each.decided and each.decided.decision == "measured" for each in tests):
        measured = _("Where the remarks say so, the measured amplitude takes the place of the one that was set.")
    amplitudes = _("Each load is an amplitude.")
    if any(each.load.mean_setting for each in tests):
        amplitudes = _("Each load is given as its amplitude and its mean.")
    note = joined(
        ". ",
        (
            labelled(_("Levels"), plan.quantity),
            sentences(amplitudes, applied, measured, _("Dates are UTC.")),
        ),
    )
    return [_listing(columns, [each.remarks for each in tests]), Paragraph(note, "note")]


def _levels(plan: Plan, tests: Sequence[Specimen]) -> Iterator[_Column]:
    """The planned level; and the applied and the measured one, where they tell more."""
    planned, applied = [figure(each.level, 4) for each in tests], [figure(each.mounting.stress, 4) for each in tests]
    yield _Column(with_unit(_("Level"), plan.level_unit), planned)
    if applied != planned:
        yield _Column(with_unit(_("Applied"), plan.level_unit), applied)
    if any(each.measured_levels for each in tests):
        measured = [figure(found[0], 4) if (found := each.measured_levels) else "–" for each in tests]
        yield _Column(with_unit(_("Measured"), plan.level_unit), measured)


def photographs(record: Record) -> list[Block]:
    return [
        Picture(
            each.data,
            _(
                "No. {specimen}, {name}: {file}",
                specimen=each.specimen,
                name=record.specimens[each.specimen - 1].mounting.name,
                file=each.name,
            ),
        )
        for each in record.pictures
        if each.specimen
    ]


def _sizes(plan: Plan, tests: Sequence[Specimen]) -> _Column:
    heading = _("Diameter") if list(plan.section.sizes) == ["diameter"] else _("Section")
    cells = ["–" if each.imported else each.mounting.section.dimensions for each in tests]
    return _Column(with_unit(heading, plan.section.unit), cells)


def _loads(tests: Sequence[Specimen], heading: Text, loads: Sequence[float | None]) -> _Column:
    """Loads that were set. Their unit heads the column if all have the same, and otherwise stands by each."""
    if not any(loads):
        return _Column(heading, ())
    units = [each.fixture.profile.load.unit for each in tests]
    one_unit = len(set(units)) == 1
    cells = []
    for each, load, unit in zip(tests, loads, units, strict=True):
        setting = figure(load or 0, 6)
        cells.append("–" if each.imported else setting if one_unit else f"{setting} {unit}")
    return _Column(with_unit(heading, units[0]) if one_unit else heading, cells)


def _endings(tests: Sequence[Specimen]) -> Iterator[_Column]:
    yield _Column(
        _("Outcome"), [OUTCOME_WORDS[each.result.outcome] if each.result else _("in test") for each in tests], True
    )
    yield _Column(_("Cycles"), ["–" if each.cycles is None else count_text(each.cycles) for each in tests])
    yield _Column(_("Ended"), [events.day_of(each.ended_at) if each.ended_at else "–" for each in tests], True)


def table_blocks(read: SpecimenTable, full: bool) -> list[Block]:
    """The specimens of a table, and in the `full` report how it was read."""
    first = slice(_MOST_LISTED)
    columns = (
        _Column(_("Row"), [str(number) for number in read.table.numbers[first]]),
        _Column(with_unit(_("Stress"), read.unit), [figure(each, 7) if each else "" for each in read.stress[first]]),
        _Column(_("Cycles"), ["" if each is None else Numerals(f"{each:,.12g}") for each in read.cycles[first]]),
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
        Paragraph(joined(". ", (labelled(_("Read as"), read.reading) if full else None, cut)), "note"),
    ]
