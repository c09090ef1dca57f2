"""The load that each specimen got, as a report shows it."""

from collections.abc import Iterator, Sequence

from labstair.base import Text, _, figure, joined, labelled, ngettext, sentences, side_by_side
from labstair.campaign import Measurement, Record, Specimen, change_text, percent_text
from labstair.present._chart import CYCLES, Chart, filled, trace
from labstair.present._document import Block, Facts, Paragraph, Table, with_unit
from labstair.stats.load import Readings

_LONG_GAP = 0.1  # of a specimen's cycles
_NONE = "–"


def load_blocks(record: Record) -> list[Block]:
    """What was measured of each specimen. It is empty if no load was, since the specimens' table then says so."""
    tests = [each for each in record.specimens if each.result]
    files = list(_files(tests))
    if not any(each.measured_levels for each in tests):
        return files
    unit = record.plan.level_unit
    heading = (
        *(_("No."), _("Name"), with_unit(_("Amplitude"), unit), with_unit(_("Mean"), unit)),
        *(with_unit(_("Overload"), "%"), _("Cycles outside"), with_unit(_("Stiffness"), "%")),
        with_unit(_("Frequency"), "%"),
    )
    rows = [_row(each) for each in tests]
    kept = [index for index in range(len(heading)) if index < 6 or any(row[index] != _NONE for row in rows)]
    table = Table([heading[index] for index in kept], [[row[index] for index in kept] for row in rows], (1,), wide=True)
    charts = (chart for each in tests for chart in _charts_of(each))
    return [table, Paragraph(_explanation(tests), "note"), *charts, *files]


def _row(specimen: Specimen) -> list[Text]:
    found, levels = specimen.measured or Measurement(), specimen.measured_levels
    changes = (
        _NONE if each is None else change_text(each) for each in (found.stiffness_change, found.frequency_change)
    )
    if not levels:
        return [str(specimen.number), specimen.mounting.name, _("as set"), _NONE, _NONE, _NONE, *changes]
    cycles = found.outside or 0
    outside = _("{cycles:,} counted", cycles=cycles) if found.counted else _("{cycles:,} sampled", cycles=cycles)
    loads = *(figure(each, 7) for each in levels), percent_text(found.overload or 0)
    return [str(specimen.number), specimen.mounting.name, *loads, outside, *changes]


def _explanation(tests: Sequence[Specimen]) -> Text:
    measured = [(each, each.measured) for each in tests if each.measured and each.measured_levels]
    tolerances = side_by_side(
        " / ", dict.fromkeys(figure(100 * found.tolerance) for _test, found in measured if found.tolerance)
    )
    sparse = [str(e.number) for e, found in measured if found.longest_gap > max(1, _LONG_GAP * (e.cycles or e.runout))]
    return sentences(
        _("The amplitude and the mean are medians over the cycles."),
        _("The tolerance of each is {percent} % of the amplitude.", percent=tolerances) if tolerances else None,
        _("The greatest overload is given as a percentage of the amplitude."),
        _("Changes are from the stable first cycles to the last."),
        ngettext(
            "Over a tenth of the test has no reading: no. {numbers}.",
            "Over a tenth of each test has no reading: nos. {numbers}.",
            len(sparse),
            numbers=", ".join(sparse),
        )
        if sparse
        else None,
    )


def _charts_of(specimen: Specimen) -> list[Chart]:
    if not specimen.measured:
        return []
    name = _("No. {number}, {name}", number=specimen.number, name=specimen.mounting.name)
    asked = specimen.load.mean + specimen.load.amplitude, specimen.load.mean - specimen.load.amplitude
    return load_charts(Readings.of(specimen.measured.trend), name, asked)


def load_charts(readings: Readings, name: Text = "", asked: Sequence[float] = ()) -> list[Chart]:
    """The peaks and the stiffness against the cycles. `asked` are the peaks that were set, in N."""
    cycles = readings.cycles
    ends = [cycles[0], cycles[-1]] if len(readings) else []
    peaks = (
        *(trace("dashed", _("applied"), ends, [each / 1000] * len(ends)) for each in asked),
        *(trace("line", _("measured"), cycles, each / 1000) for each in (readings.load_max, readings.load_min)),
    )
    stiff = readings[readings.stroke > 0]
    stiffness = trace("line", "", stiff.cycles, 2 * stiff.amplitude / stiff.stroke / 1000)
    charts = (
        Chart(
            title=labelled(name, _("Peaks of the load")),
            x_title=CYCLES,
            y_title="kN",
            traces=filled(*peaks),
            small=True,
        ),
        Chart(
            title=labelled(name, _("Stiffness")),
            x_title=CYCLES,
            y_title="kN/mm",
            traces=filled(stiffness),
            reach=[(0, 0)],  # or noise would look like a change
            small=True,
        ),
    )
    return [each for each in charts if each]


def _files(tests: Sequence[Specimen]) -> Iterator[Block]:
    rows = [
        (_("No. {number}", number=each.number), joined("  ", (file.name, f"SHA-256 {file.sha256}")))  # data
        for each in tests
        for kept in each.files
        for file in kept.files
    ]
    if rows:
        yield Facts(rows, "wide")
