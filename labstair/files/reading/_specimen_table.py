"""A table of specimens, read."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from labstair.base import (
    LEVEL_UNITS,
    Code,
    Command,
    Hint,
    LabstairError,
    NoticeList,
    Setting,
    Text,
    _,
    collector_paused,
    parse_number,
    printable,
    quantity_called,
    quantity_name,
    significant,
)
from labstair.campaign import Outcome
from labstair.files.reading._accounting import check_heading, check_not_a_log, check_others
from labstair.files.reading._columns import Columns, find_columns, rough_figures
from labstair.files.reading._counts import join_merged, repeated, unfold_counts
from labstair.files.reading._figures import Figures, check_units, read_figures
from labstair.files.reading._groups import Rows
from labstair.files.reading._odd_rows import check_counts, note_retests, note_void
from labstair.files.reading._opening import chosen_rows, open_table
from labstair.files.reading._options import TableOptions
from labstair.files.reading._other_rows import drop_other_rows
from labstair.files.reading._outcomes import Outcomes, read_outcomes
from labstair.files.reading._table import TableError, UserTable, column_setting
from labstair.files.reading._units import CYCLES, Unit
from labstair.files.reading._vocabulary import logarithm_in, meaning, measure_of


@dataclass(frozen=True)
class SpecimenTable:
    """The specimens of a table. The lists run in step with its rows, which are in test order."""

    table: UserTable
    columns: Columns
    stress: list[float | None]
    outcomes: list[Outcome]
    cycles: list[float | None]
    unit: str
    measure: str  # amplitude, range or maximum
    simulated: bool
    measure_is_said: bool = False

    @property
    def reading(self) -> Text:
        columns = self.columns
        outcome = dict(zip(("outcome", "other_outcome"), columns.outcome, strict=False))
        return self.table.reading(
            {"stress": columns.stress, **outcome, "cycles": columns.cycles, "counts": columns.count}
        )

    @property
    def names(self) -> list[str]:
        return self.texts(self.columns.specimen)

    @property
    def remarks(self) -> list[str]:
        column = next((each for each in self.table.having("remark") if each not in self.columns.outcome), None)
        return self.texts(column)

    @property
    def quantity(self) -> Text:
        """The term for its levels; empty if the table does not say what they are."""
        if self.is_export and (said := self.table.said_throughout("plan_quantity")):
            return quantity_called(printable(said))
        if not self.measure_is_said:
            return ""
        if self.unit in LEVEL_UNITS:
            return quantity_name(self.measure, LEVEL_UNITS[self.unit].kind)
        return quantity_name(self.measure, "load" if self.unit else "stress")

    @property
    def stress_ratio(self) -> float | None:
        """The ratio R, if a column gives the same one for all the specimens."""
        found = {each for column in self.table.having("ratio")[:1] for each in rough_figures(self.table, column)}
        return self._exported_figure("stress_ratio") if self.is_export else found.pop() if len(found) == 1 else None

    @property
    def mean_stress(self) -> float | None:
        """The fixed mean that an export states."""
        return self._exported_figure("mean_stress")

    def _exported_figure(self, heading: str) -> float | None:
        """The one figure in a column that an export adds; None if it has none, or several."""
        found = set(self.exported(heading)) - {None}
        return value if len(found) == 1 and isinstance(value := found.pop(), float) else None

    @property
    def runout(self) -> float | None:
        """The run-out count as stated or planned; or else the one at which run-outs were evidently stopped."""
        planned = [each for each in self.exported("plan_runout") if isinstance(each, float)]
        if known := self.table.options.runout or min(planned, default=None):
            return known
        counts = Counter(
            count for count, each in zip(self.cycles, self.outcomes, strict=True) if count and each == "runout"
        )
        presets: Counter[float] = Counter()
        for count, times in counts.items():
            # A machine may run on a little past its preset.
            presets[next((e for n in (1, 2) if 0.9999 <= count / (e := significant(count, n)) < 1.01), count)] += times
        top = max(presets, default=0)
        again = [
            each for each, times in presets.items() if times > 1 and (_is_usual(each) or 2 * times > counts.total())
        ]
        found = min(again, default=top if _is_usual(top) else None)
        return found if found and self.could_run_out_at(found) else None

    def could_run_out_at(self, count: float) -> bool:
        """Whether a count can be the run-out count, which it cannot if every failure exceeds it."""
        lives = [n for n, each in zip(self.cycles, self.outcomes, strict=True) if n and each == "failure"]
        return min(lives, default=0) <= count

    @property
    def at_the_count(self) -> "SpecimenTable":
        """The same specimens, with each failure past a stated run-out count as a run-out at that count."""
        count = self.table.options.runout or math.inf
        late = [i for i, each in enumerate(self.outcomes) if each == "failure" and (self.cycles[i] or 0) > count]
        if not late or self.is_export:
            return self
        outcomes, cycles, table = (
            list(self.outcomes),
            list(self.cycles),
            replace(self.table, notes=NoticeList(self.table.notes)),
        )
        for index in late:
            outcomes[index], cycles[index] = "runout", count
        table.note_rows(
            Code.LATE_FAILURE, late, _("Failed past {cycles:,.0f} cycles, and so ran out there.", cycles=count)
        )
        return replace(self, table=table, outcomes=outcomes, cycles=cycles)

    @property
    def is_export(self) -> bool:
        return self.table.is_export

    def texts(self, column: int | None) -> list[str]:
        return users_texts(self.table, column)

    def exported(self, heading: str) -> list[str | float | None]:
        """One of the columns that an export adds, or blanks. In another table its heading may mean anything."""
        column = self.table.headed(heading) if self.is_export else None
        if column is None:
            return [None] * len(self.outcomes)
        texts = self.texts(column)
        values = {text: _exported_value(text) for text in set(texts)}
        return [values[text] for text in texts]


def _is_usual(runout: float) -> bool:
    return runout >= 1e6 and runout == significant(runout, 1)


def _exported_value(text: str) -> str | float | None:
    # A spreadsheet may have saved it again, with decimal commas but with no thousands marked.
    if re.fullmatch(r"-?\d{1,15}([.,]\d+)?([eE][+-]?\d\d?)?", text):
        return parse_number(text, decimal="," if "," in text else ".")
    return text or None


def users_texts(table: UserTable, column: int | None) -> list[str]:
    """A column's texts, without the apostrophe that keeps a spreadsheet from running one in a CSV export."""
    escapes = ("'=", "'+", "'-", "'@", "''") if table.grid.separator else ()
    return [text and printable(text[1:] if text.startswith(escapes) else text) for text in table.texts(column)]


@collector_paused()
def read_specimens(path: Path, options: TableOptions) -> SpecimenTable:
    table = chosen_rows(open_table(path, options))
    if _holds_cracks(table):
        raise table.refusal(
            _("These look like crack readings."),
            Hint(_("Another command reads those."), Command("crack", path)),
            Hint(_("If each row is a specimen, say so."), column_setting("length", None)),
        )
    columns = _columns_of_specimens(table)
    figures = [each for each in (columns.stress, columns.cycles) if each is not None]
    drop_other_rows(table, [*figures, *columns.outcome], figures if columns.stress is not None else ())
    join_merged(table, columns)
    _check_split_counts(table, columns)
    _put_in_order(table)
    columns = unfold_counts(table, columns)
    stress, cycles = read_figures(table, columns.stress, "stress"), read_figures(table, columns.cycles, "cycles")
    table.used |= {"runout"} if any(cycles.values) else set()
    check_units(table, ("stress", "cycles"))
    if not columns.outcome:
        check_not_a_log(table, list(filter(None, cycles.values)), [list(filter(None, stress.values))])
    outcomes = read_outcomes(table, columns.outcome, stress, cycles)
    _mark_invalid(table, columns, outcomes)
    if not table.is_export:
        check_heading(table, columns.stress, "stress", stress)
        check_heading(table, columns.cycles, "cycles", cycles)
        check_others(Rows(table, columns, outcomes, stress, cycles))
        check_counts(table, outcomes, stress, cycles)
        note_retests(table, columns, outcomes, stress)
    note_void(table, columns, outcomes, stress, cycles)
    kept = repeated(table, _with_results(table, columns, outcomes, stress, cycles), columns.count)
    if not kept and not table.is_export:  # a campaign may be exported before its first result
        raise table.refusal(_("There are headings, but no specimen with a result. Check that it is the right file."))
    table.keep(kept)
    heading = "" if columns.stress is None else table.heading(columns.stress)
    measure = measure_of(options.stress_is or table.said_throughout("stress_measure") or heading)
    stress = _in_wanted_unit(table, stress)
    results = [outcome for index in kept if (outcome := outcomes[index])]
    _add_notes(table, columns, measure, cycles)
    return SpecimenTable(
        table,
        columns,
        [stress.values[index] for index in kept],
        results,
        [cycles.values[index] for index in kept],
        stress.unit.base if stress.unit else "",
        measure or "amplitude",
        is_simulated(table),
        bool(measure),
    )


def _columns_of_specimens(table: UserTable) -> Columns:
    try:
        return find_columns(table)
    except TableError:
        # It is no use to ask which column is which in a log.
        if "outcome" not in table.header.roles:
            for column in table.having("cycles")[:1]:
                others = (rough_figures(table, each) for each in range(table.width) if each != column)
                check_not_a_log(table, rough_figures(table, column), others)
        raise


def _in_wanted_unit(table: UserTable, stress: Figures) -> Figures:
    """The stresses in the unit that was asked for. Without one, an export stays in its campaign's unit."""
    wanted = table.options.level_unit or (table.said_throughout("stress_unit") if table.is_export else "")
    if wanted not in LEVEL_UNITS or not any(stress.values):
        return stress
    have, unit = stress.unit.base if stress.unit else wanted, LEVEL_UNITS[str(wanted)]
    if have not in LEVEL_UNITS or LEVEL_UNITS[have].kind != unit.kind:
        raise table.refusal(
            _("Its levels are in {unit}, which cannot be turned into {wanted}.", unit=have, wanted=wanted),
            Hint(_("Choose another unit."), Setting("level_unit")),
        )
    factor = LEVEL_UNITS[have].size / unit.size
    if factor != 1 and stress.unit:
        table.notes[:] = [each for each in table.notes if each is not stress.conversion]
        if stress.unit.name != wanted:
            table.notes.add(
                Code.UNIT_CONVERTED,
                _("The levels are converted from {written} to {wanted}.", written=stress.unit.name, wanted=wanted),
            )
    values = [each and significant(each * factor, 10) for each in stress.values]
    return Figures(values, stress.exceeded, Unit(str(wanted), "stress", str(wanted)))


def _holds_cracks(table: UserTable) -> bool:
    if "length" not in table.header.roles or "outcome" in table.header.roles or table.options.columns:
        return False
    return len(set(table.texts(table.column("specimen")))) < len(table.rows)


def is_simulated(table: UserTable) -> bool:
    column = table.headed("simulated")
    marks = set() if column is None else {meaning(cell) for cell in table.cells(column)}
    if {"1", "0"} <= marks or {"1", ""} <= marks:
        raise LabstairError(
            _("{path} mixes simulated and real specimens. Put them in separate tables.", path=table.path)
        )
    return "1" in marks or table.grid.facts.get("simulated") is True or "SIMULATED" in table.titles


def _check_split_counts(table: UserTable, columns: Columns) -> None:
    """Refuse a count such as 150,000 without quotes, which reads as 150 with its 000 in the next column."""
    if table.grid.separator in (",", " ") and (column := columns.cycles) is not None and column + 1 < table.width:
        pairs = list(zip(table.texts(column), table.texts(column + 1), strict=True))
        if column + 1 not in (columns.stress, columns.specimen) and all(len(count) < 4 for count, __ in pairs):
            for index, (count, after) in enumerate(pairs):
                if count.isdigit() and after.isdigit() and len(after) == 3:
                    raise table.error(
                        index,
                        column,
                        _(
                            "'{first}' and '{second}' look like one number, split. Put it in quotes.",
                            first=count,
                            second=after,
                        ),
                    )


def _put_in_order(table: UserTable) -> None:
    for column in table.having("order")[:1]:
        order = rough_figures(table, column)
        if len(set(order)) == len(table.rows) and order != sorted(order):
            table.keep(sorted(range(len(order)), key=order.__getitem__))
            table.notes.add(
                Code.ROWS_SORTED, _("The rows are put in the order of column {column}.", column=table.label(column))
            )


def _mark_invalid(table: UserTable, columns: Columns, outcomes: Outcomes) -> None:
    signs = {"valid": ("0", "invalid"), "void": ("1", "invalid"), "remark": ("invalid",), "outcome": ("invalid",)}
    for role, marks in signs.items():
        for column in set(table.having(role)) - set(columns.outcome):
            struck = [
                i for i, cell in enumerate(table.cells(column)) if meaning(cell) in marks and outcomes[i] != "invalid"
            ]
            for index in struck:
                outcomes[index] = "invalid"
            if struck:
                table.note_rows(
                    Code.ROWS_INVALID, struck, _("Invalid, as column {column} says.", column=table.label(column))
                )


def _with_results(
    table: UserTable, columns: Columns, outcomes: Outcomes, stress: Figures, cycles: Figures
) -> list[int]:
    """The rows to keep, each as often as it counts."""
    last = max((index for index, outcome in enumerate(outcomes) if outcome), default=-1)
    has_stress = any(stress.values)
    for index, outcome in enumerate(outcomes):
        if not outcome and (index < last or cycles.values[index]):
            column = (*columns.outcome, columns.cycles or 0)[0]
            raise table.error(
                index, column, _("The result is missing. Fill it in (failure, runout or invalid), or delete the row.")
            )
        if has_stress and outcome in ("failure", "runout") and stress.values[index] is None:
            raise table.error(
                index, columns.stress or 0, _("The stress is missing, or is a formula with no value. Fill it in.")
            )
    if waiting := list(range(last + 1, len(outcomes))):
        table.note_rows(Code.ROWS_LEFT_OUT, waiting, _("There is no result yet, so this is left out."))
    return list(range(last + 1))


def _add_notes(table: UserTable, columns: Columns, measure: str, cycles: Figures) -> None:
    if columns.stress is not None and not table.is_export:
        if measure == "range":
            table.notes.add(
                Code.NOT_AMPLITUDES,
                _(
                    "The figures in column {column} are ranges (twice the amplitude), and so are the results.",
                    column=table.label(columns.stress),
                ),
            )
        elif measure == "maximum":
            table.notes.add(
                Code.NOT_AMPLITUDES,
                _(
                    "The figures in column {column} are maximum values, and so are the results.",
                    column=table.label(columns.stress),
                ),
            )
    if columns.cycles is not None:
        _doubt_fractions(table, columns.cycles, cycles)


def _doubt_fractions(table: UserTable, column: int, cycles: Figures) -> None:
    """Small counts with fractions are likely to be thousands, or millions."""
    counts = [count for count in cycles.values if count]
    fractions = sum(bool(count % 1) for count in counts)
    if not fractions or max(counts) >= 1e5 or logarithm_in(table.heading(column)):
        return
    finding = _("The cycles in column {column} have fractions.", column=table.label(column))
    if not table.options.units:
        units = ("kilocycles", "megacycles", "cycles") if max(counts) <= 1000 else ("kilocycles", "cycles")
        give = Hint(_("Give their unit."), *(Setting("units", each) for each in units))
        table.doubt(Code.FRACTIONAL_CYCLES, finding, give)
    elif cycles.unit is CYCLES and 3 * fractions > len(counts):
        table.contradicted(finding)
