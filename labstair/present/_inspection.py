"""What one test's files from a machine's own program say, as a document and as JSON."""

from collections.abc import Iterator

import numpy as np

from labstair.base import Text, _, count_text, figure, in_unit, joined, labelled, printable
from labstair.machine.logs import PROGRAM_NAMES, TestSummary
from labstair.present._document import Document, Facts, Paragraph, Part, notes_part, warnings_part
from labstair.present._json import Json, notices_json
from labstair.present._load import load_charts
from labstair.stats.load import Readings

_BARS, _WIDTH = "▁▂▃▄▅▆▇█", 60
_ENDINGS = {
    "completed": _("the program says that it is done"),
    "stopped": _("it was stopped"),
    "limit": _("a limit or an interlock tripped"),
    None: _("not stated"),
}


def inspection_document(found: TestSummary, with_bars: bool = False) -> Document:
    """`with_bars` adds a chart in characters, for a terminal."""
    test, trend = found.test, found.figures.trend.readings
    files = Facts([(each.name, each.sha256) for each in found.files], "wide")
    no_outcome = _("How a test ended is not yet the specimen's result: look at the specimen.")
    parts = (
        Part("answer", _("The test"), Facts(list(_facts(found))), Paragraph(no_outcome, "note")),
        Part("bars", _("Amplitude, from the first cycle to the last"), *(_bars(trend) if with_bars else ())),
        warnings_part(found.notices),
        notes_part(found.notices),
        Part("charts", _("Charts"), *load_charts(trend)),
        Part("files", _("Files and their SHA-256"), files),
    )
    columns = (name for layout in test.layouts[:1] if "count" in layout.columns for name in layout.headings.values())
    source = labelled(_("Columns read"), names) if (names := "; ".join(columns)) else ""
    return Document(printable(str(test.path)), [each for each in parts if each], source, found.simulated)


def _facts(found: TestSummary) -> Iterator[tuple[Text, Text]]:
    test, figures, run, missing = found.test, found.figures, found.test.last_run, _("missing")
    if PROGRAM_NAMES[test.program]:
        yield _("Program"), PROGRAM_NAMES[test.program]
    if test.serial:
        yield _("Frame"), test.serial
    if run.begun:
        yield _("Begun"), printable(run.begun)
    yield _("Cycles"), missing if run.cycles is None else count_text(run.cycles)
    yield _("Ending"), _ENDINGS[run.ending]
    if run.quotes:
        yield _("Its log says"), "; ".join(run.quotes)
    yield _("Frequency"), in_unit(figure(figures.frequency, 3), "Hz") if figures.frequency else missing
    if figures.load_max is None or figures.load_min is None:
        yield _("Load"), missing
        return
    stored = _("the median of {count:,} stored cycles", count=figures.readings)
    yield _("Load"), joined(", ", (_peaks(figures.load_max, figures.load_min), stored))
    last = figures.last
    at = _("at {cycles:,} cycles", cycles=int(last.cycles[0]))
    yield _("Last load"), joined(", ", (_peaks(last.load_max[0], last.load_min[0]), at))


def _peaks(high: float, low: float) -> Text:
    return _("{low} to {high} kN", low=figure(low / 1000, 4), high=figure(high / 1000, 4))


def _bars(trend: Readings) -> Iterator[Paragraph]:
    """Each bar is the reading of its stretch of the test that lies furthest from the usual one."""
    if len(trend) < 2 or not (top := float(trend.amplitude.max())) > 0:
        return
    places = np.minimum(trend.cycles * _WIDTH // max(1, trend.cycles[-1]), _WIDTH - 1)
    usual, line = np.median(trend.amplitude), ""
    for place in range(_WIDTH):
        held = trend.amplitude[places == place]
        height = max(0, held[np.abs(held - usual).argmax()]) / top if len(held) else None
        line += " " if height is None else _BARS[round(height * (len(_BARS) - 1))]
    yield Paragraph(joined("  ", (line, _("0 to {top} kN", top=figure(top / 1000, 4)))), "command")


def inspection_json(found: TestSummary) -> Json:
    test, figures, run = found.test, found.figures, found.test.last_run
    last = figures.last.rows()
    return {
        "program": test.program,
        "cycles": run.cycles,
        "ending": run.ending,
        "load_max": figures.load_max,
        "load_min": figures.load_min,
        "frequency": figures.frequency,
        "last": {"cycles": last[0][0], "load_max": last[0][2], "load_min": last[0][3]} if last else None,
        "serial": test.serial or None,
        "files": [{"name": each.name, "size": each.size, "sha256": each.sha256} for each in found.files],
        "unit": "N",
        "simulated": found.simulated,
        **notices_json(found.notices),
    }
