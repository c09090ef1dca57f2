"""Which column is which, from the headings where they are known and from the contents where they are not."""

import contextlib
import statistics
from dataclasses import dataclass, replace

from labstair.base import Code, Hint, LabstairError, Setting, _, ngettext, parse_number, sentences, tidy
from labstair.files.reading._grid import NUMBER, Cell, looks_numeric
from labstair.files.reading._table import UserTable, column_setting, folded, letter
from labstair.files.reading._units import unit_in
from labstair.files.reading._vocabulary import asks_about, is_blank, meaning, meaning_in_phrase, role_of

_SAMPLE = 2000
_EXPORTED_FLAGS = ("simulated", "corrected", "imported")
Spare = dict[int, list[float]]  # the figures of each column that has no role yet


@dataclass(frozen=True)
class Columns:
    stress: int | None
    cycles: int | None
    outcome: tuple[int, ...]  # two where each outcome has a column for its marks
    specimen: int | None
    count: int | None = None  # of the specimens that were tested at a level, or that had the other outcome

    @property
    def used(self) -> set[int | None]:
        return {self.stress, self.cycles, self.specimen, self.count, *self.outcome}


def find_columns(table: UserTable) -> Columns:
    stress, cycles, specimen = (table.column(role) for role in ("stress", "cycles", "specimen"))
    found = Columns(stress, cycles, _outcome_columns(table, {stress, cycles, specimen}), specimen)
    lacks_stress = stress is None and "stress" not in table.options.columns
    lacks_cycles = cycles is None and "cycles" not in table.options.columns
    spare = _spare_columns(table, found)
    if lacks_stress and not lacks_cycles:
        spare |= _other_loads(table, found)
    if not (spare and (lacks_stress or lacks_cycles)):
        if stress is None and cycles is None:
            raise table.refusal(
                _("No column gives stresses or cycles."),
                Hint(_("Name the columns, such as these."), _both_columns(0, 2)),
            )
    elif lacks_stress and lacks_cycles:
        return _guessed(table, found, spare)
    elif lacks_stress:
        # Without it, the lives of all levels would be pooled.
        column = next(iter(spare))
        raise table.refusal(
            _("No heading names the stress."),
            Hint(
                _("If it is in column {column}, say so.", column=table.label(column)), column_setting("stress", column)
            ),
            Hint(_("If there is none, say that."), column_setting("stress", None)),
        )
    else:
        _doubt_cycles(table, spare)
    return found


def _spare_columns(table: UserTable, found: Columns) -> Spare:
    """The columns of figures under unknown headings, less any that only number the rows."""
    taken = found.used | table.stated
    unknown = (
        column for column in range(table.width) if column not in taken and not role_of(table.heading(column)).name
    )
    spare = {column: figures for column in unknown if (figures := rough_figures(table, column))}
    known = (found.stress is not None) + (found.cycles is not None)
    for column, figures in list(spare.items()):
        if len(spare) + known > 1 and counts_rows(figures):
            del spare[column]
    return spare


def _other_loads(table: UserTable, found: Columns) -> Spare:
    """Columns in a unit of stress that are not usually the level, such as the least stress of a test in compression."""
    taken = found.used | table.stated
    loads = (each for each in table.having("other") if each not in taken and unit_in(table.heading(each), "stress"))
    return {each: figures for each in loads if len(set(figures := rough_figures(table, each))) > 1}


def _guessed(table: UserTable, found: Columns, spare: Spare) -> Columns:
    """The columns as their figures show them, where no heading is known."""
    stress, cycles = _by_contents(table, spare, found.outcome)
    guesses = (
        None if stress is None else _("The stress is taken from column {column}.", column=table.label(stress)),
        None if cycles is None else _("The cycles are taken from column {column}.", column=table.label(cycles)),
    )
    # A heading that is not known may say "maximum" or "thousands". Without any, there is nothing to misread.
    unheaded = not any(table.heading(column) for column in (stress, cycles) if column is not None)
    table.doubt(
        Code.COLUMNS_GUESSED,
        sentences(_("No heading is known, so the figures decide."), *guesses),
        Hint(_("If that is right, say so."), _both_columns(stress, cycles)),
        harmless=unheaded,
    )
    return replace(found, stress=stress, cycles=cycles)


def _doubt_cycles(table: UserTable, spare: Spare) -> None:
    if wide := [column for column, figures in spare.items() if max(figures) > max(3 * min(figures), 100)]:
        text = _("No heading names the cycles, but column {column} could hold them.", column=table.label(wide[0]))
        which = Hint(_("Say whether it does."), column_setting("cycles", wide[0]), column_setting("cycles", None))
        table.doubt(Code.COLUMN_DOUBT, text, which)


def _both_columns(stress: int | None, cycles: int | None) -> Setting:
    return Setting("columns", f"{column_setting('stress', stress).value},{column_setting('cycles', cycles).value}")


def rough_figures(table: UserTable, column: int) -> list[float]:
    """A column's first figures, read well enough to tell columns apart; none if it is no column of numbers."""
    cells = _filled(table, column)
    figures = []
    for cell in filter(looks_numeric, cells):
        found = NUMBER.fullmatch(tidy(str(cell)))
        with contextlib.suppress(LabstairError):
            figures.append(parse_number(found["digits"] if found else "", decimal=table.options.decimal or "."))
    return figures if 2 * len(figures) > len(cells) else []


def _filled(table: UserTable, column: int) -> list[Cell]:
    return [row[column] for row in table.rows[:_SAMPLE] if column < len(row) and not is_blank(row[column])]


def counts_rows(figures: list[float]) -> bool:
    return len(figures) > 2 and figures[0] in (0, 1) and figures == [figures[0] + i for i in range(len(figures))]


def _outcome_columns(table: UserTable, taken: set[int | None]) -> tuple[int, ...]:
    """The column of outcomes; or two, where failures and run-outs each have a column for their marks."""
    if "outcome" in table.options.columns:
        column = table.column("outcome")
        return () if column is None else (column,)
    free = [column for column in range(table.width) if column not in taken | table.stated]
    headed = [column for column in table.having("outcome") if column in free]
    if holding := _holding_the_stated_words(table, free):
        return (next((column for column in holding if column in headed), holding[0]),)
    readable = [column for column in headed if _fraction_known(table, column) > 0.5]
    asking = {asks_about(table.heading(column)): column for column in headed}
    if "failure" in asking and "runout" in asking and set(readable) <= {asking["failure"], asking["runout"]}:
        return asking["failure"], asking["runout"]
    column = table.column("outcome", readable or _unheaded_outcomes(table, free, headed) or headed)
    return () if column is None else (column,)


def _holding_the_stated_words(table: UserTable, columns: list[int]) -> list[int]:
    said = {folded(word) for word in table.options.outcomes} - {""}
    return [column for column in columns if not said.isdisjoint(map(folded, set(table.texts(column))))]


def _unheaded_outcomes(table: UserTable, free: list[int], headed: list[int]) -> list[int]:
    """Columns whose contents are outcomes, though their headings do not say so."""
    others = [
        column
        for column in free
        if role_of(table.heading(column)).name in ("", "remark", "other", "condition")
        and table.heading(column).lower() not in _EXPORTED_FLAGS
    ]
    if with_words := [column for column in others if _holds_words(table, column)]:
        return with_words
    # Bare marks count only where no column is both headed as the outcome and filled in.
    if any(_filled(table, column) for column in headed):
        return []
    return [column for column in others if _holds_marks(table, column)]


def _fraction_known(table: UserTable, column: int) -> float:
    cells = _filled(table, column)
    return sum(bool(meaning(cell)) for cell in cells) / max(len(cells), 1)


def _holds_words(table: UserTable, column: int) -> bool:
    """Whether a column spells an outcome out. A single letter does not count, since it may be a batch's."""
    cells = {cell for cell in table.cells(column) if isinstance(cell, str) and not cell[:1].isdigit()}
    spelt = (cell for cell in cells if len(cell) > 1)
    return any(
        meaning(cell) in ("failure", "runout") or (" " in cell and meaning_in_phrase(cell) != "") for cell in spelt
    )


def _holds_marks(table: UserTable, column: int) -> bool:
    kinds = {meaning(cell) for cell in _filled(table, column)}
    if (
        table.heading(column)
        and table.header.roles
        and len(kinds) == 1
        and len(_filled(table, column)) == len(table.rows)
    ):
        return False  # the same in every row, under a heading that says nothing of outcomes
    return bool(kinds) and _fraction_known(table, column) > 0.8


def _by_contents(
    table: UserTable, spare: dict[int, list[float]], outcome: tuple[int, ...]
) -> tuple[int | None, int | None]:
    def spread(column: int) -> float:
        return max(spare[column]) / max(min(spare[column]), 1e-12)

    if len(spare) == 1:
        ((column, figures),) = spare.items()
        whole = all(figure == round(figure) for figure in figures)
        if whole and statistics.median(figures) > 5000 and spread(column) > 2:
            return None, column
        like_levels = statistics.median(figures) < 3000 and spread(column) < 10
        if outcome and (like_levels or not whole):
            return column, None
    elif len(spare) == 2:
        low, high = sorted(spare, key=lambda column: max(spare[column]))
        far_apart = max(spare[high]) > max(1000, 20 * max(spare[low]))
        rising = spare[low] == sorted(set(spare[low])) and spare[low][0] <= 1  # may be the specimens' numbers
        if (
            far_apart
            and not rising
            and (spread(high) > spread(low) or len(spare[high]) < len(spare[low]) or max(spare[high]) >= 1e6)
        ):
            return low, high
    columns = ", ".join(letter(column) for column in list(spare)[:8])
    *low_ones, longest = sorted(spare, key=lambda column: max(spare[column]))
    likely = _both_columns(low_ones[-1], longest) if low_ones else _both_columns(longest, None)
    raise table.refusal(
        ngettext(
            "No heading says what the numbers in column {columns} are. A table has one row for each specimen.",
            "No heading says what the numbers in columns {columns} are. A table has one row for each specimen.",
            len(spare),
            columns=columns,
        ),
        Hint(_("Name the columns, with none for one that is absent."), likely),
    )
