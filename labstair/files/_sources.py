"""What an analysis reads: a campaign file or a table, told apart by content."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from labstair.analysis import Observation, SeriesData, series_of, strength
from labstair.base import (
    FieldError,
    Gravity,
    Hint,
    LabstairError,
    Setting,
    Text,
    _,
    collector_paused,
    explanation,
    joined,
    ngettext,
    no_effect,
    number,
    printable,
    sentences,
    spans_of,
)
from labstair.files._machine_files import refuse_a_machine_s_log
from labstair.files._plan_columns import ANALYSIS_COLUMNS, LATER_ANALYSIS_COLUMNS, text_of_cell, with_analysis_columns
from labstair.files.reading import (
    NO_OPTIONS,
    SpecimenTable,
    TableOptions,
    chosen_rows,
    entries_in,
    open_table,
    read_crack_table,
    read_specimens,
)
from labstair.plan import LIKE
from labstair.stats.strength import Earlier
from labstair.store import is_database, read_measured

_LONGEST_LIST = 200  # characters
NO_EARLIER = "none"  # in place of a path, it takes a campaign's own away


@dataclass(frozen=True)
class Source:
    series: SeriesData
    table: SpecimenTable | None = None  # None for a campaign, and for crack readings

    @property
    def summary(self) -> Text:
        """What was read and what was left out, in one line by which a wrong reading shows."""
        series, unchosen = self.series, self.table.table.unchosen if self.table else []
        if not self.table:
            specimens = ngettext("{count} specimen", "{count} specimens", len(series.curves))
            return joined("; ", (specimens, _span((n for each in series.curves for n in each.cycles), _("cycles"))))
        invalid = _("{count} invalid", count=series.invalid) if series.invalid else None
        rows = spans_of(unchosen)
        left_out = ngettext("leaves out row {rows}", "leaves out rows {rows}", len(unchosen), rows=rows[:_LONGEST_LIST])
        in_doubt = any(each.code.gravity is Gravity.DOUBT for each in series.notes)
        parts = (
            joined(", ", (series.counts, invalid)),
            _span(self.table.stress, series.unit, series.quantity or _("stress")),
            _span(self.table.cycles, _("cycles")),
            left_out if unchosen else None,
            _("a doubt remains") if in_doubt else None,
        )
        return joined("; ", parts)


def _span(values: Iterable[float | None], unit: Text, name: Text = "") -> Text | None:
    if not (found := [each for each in values if each]):
        return None
    return sentences(name, _("{low} to {high}", low=number(min(found), 7), high=number(max(found), 7)), unit)


def is_campaign(path: Path) -> bool:
    # An emptied or overwritten campaign file must be reported as one, not as a poor table.
    return is_database(path) or path.suffix.lower() in (".db", ".sqlite")


@collector_paused()
def read_source(path: Path, options: TableOptions = NO_OPTIONS) -> Source:
    if not (options.columns or options.layout):
        refuse_a_machine_s_log(path)
    if is_campaign(path):
        unused = no_effect(options.given, _("It is for a table, and {name} is a campaign.", name=printable(path.name)))
        return Source(replace(series_of(read_measured(path)), name=path.name, notes=tuple(unused)))
    table = read_specimens(path, options).at_the_count
    return Source(_series_in(table), table)


def read_series(path: Path, options: TableOptions = NO_OPTIONS) -> SeriesData:
    return read_source(path, options).series


def read_cracks(path: Path, options: TableOptions = NO_OPTIONS) -> SeriesData:
    return read_series(path, options) if is_campaign(path) else read_crack_table(path, options)


def read_any(path: Path, options: TableOptions = NO_OPTIONS) -> Source:
    """A campaign, a table of specimens, or else a table of crack readings."""
    try:
        return read_source(path, options)
    except LabstairError:
        with contextlib.suppress(LabstairError):
            return Source(read_cracks(path, options))
        raise


def series_options(path: Path, options: TableOptions, of_cracks: bool = False) -> dict[str, TableOptions]:
    """For each series that `by` parts a table into, the options that read it."""
    if is_campaign(path) or not options.by:
        raise LabstairError(
            _("Only a table can be parted into series, and {name} is a campaign.", name=printable(path.name)),
            Hint(_("Leave the option out."), Setting("by")),
        )
    whole = replace(options, by=None)
    entries = entries_in(chosen_rows(open_table(path, whole, of_cracks=of_cracks)), options.by)
    return {each: replace(whole, where={**options.where, options.by: each}) for each in entries}


def read_earlier(paths: object, simulated: bool) -> tuple[Earlier, ...] | None:
    """What the `like` field points to, for a campaign or a table that is or is not `simulated`. None if it is blank."""
    if (names := LIKE.optional(paths)) is None:
        return None
    try:
        return strength.borrowed([read_series(Path(name)) for name in names if name != NO_EARLIER], simulated)
    except LabstairError as error:
        raise FieldError(LIKE.key, explanation(error)) from None


def _series_in(read: SpecimenTable) -> SeriesData:
    valid = [index for index, outcome in enumerate(read.outcomes) if outcome != "invalid"]
    levels = [level if isinstance(level, float) and level > 0 else None for level in read.exported("planned_level")]
    rows = zip(read.stress, read.outcomes, read.cycles, levels, read.exported("doubt"), read.names, strict=True)
    tests = [
        Observation(
            stress,
            outcome == "failure",
            cycles,
            level,
            doubt=str(doubt or ""),
            number=number,
            name=name,
            row=read.table.numbers[number - 1],
        )
        for number, (stress, outcome, cycles, level, doubt, name) in enumerate(rows, 1)
    ]
    series = SeriesData(
        observations=tuple(tests[index] for index in valid),
        invalid_tests=tuple(each for each, outcome in zip(tests, read.outcomes, strict=True) if outcome == "invalid"),
        simulated=read.simulated,
        unit=read.unit,
        quantity=read.quantity,
        loading=loadings.pop() if len(loadings := set(map(text_of_cell, read.exported("loading")))) == 1 else "",
        stress_ratio=read.stress_ratio,
        mean_stress=read.mean_stress,
        runout=read.runout,
        reading=read.reading,
        name=", ".join([read.table.path.name, *map("=".join, read.table.options.where.items())]),
        notes=read.table.notices,
    )
    if not read.is_export:
        return series
    columns = {heading: read.exported(heading) for heading in (*ANALYSIS_COLUMNS, *LATER_ANALYSIS_COLUMNS, "origin")}
    return with_analysis_columns(series, {key: [cells[i] for i in valid] for key, cells in columns.items()})
