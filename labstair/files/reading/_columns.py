"""Which column is which, from the headings where they are known and from the contents where they are not."""

import contextlib
import statistics
from dataclasses import dataclass

from labstair.base import LabstairError, parse_number, tidy
from labstair.files.reading._grid import NUMBER, Cell, looks_numeric
from labstair.files.reading._table import UserTable, folded, letter
from labstair.files.reading._units import unit_in
from labstair.files.reading._vocabulary import asks_about, is_blank, meaning, meaning_in_phrase, role_of

_SAMPLE = 2000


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
    outcome = _outcome_columns(table, {stress, cycles, specimen})
    taken = {stress, cycles, specimen, *outcome, *table.stated}
    spare = {
        column: figures
        for column in range(table.width)
        if column not in taken and not role_of(table.heading(column))[0] and (figures := rough_figures(table, column))
    }
    for column, figures in list(spare.items()):
        if len(spare) + (stress is not None) + (cycles is not None) > 1 and counts_rows(figures):
            del spare[column]
    stated = table.options.columns
    open_roles = [r for r, column in (("stress", stress), ("cycles", cycles)) if column is None and r not in stated]
    if "stress" in open_roles and "cycles" not in open_roles:  # such as the least stress of a test in compression
        loads = (each for each in table.having("other") if each not in taken and unit_in(table.heading(each), "stress"))
        spare |= {each: figures for each in loads if len(set(figures := rough_figures(table, each))) > 1}
    if not spare or not open_roles:
        if stress is None and cycles is None:
            raise table.refusal("no column gives stresses or cycles. Name them, such as ⟦columns=stress=A,cycles=C⟧.")
        return Columns(stress, cycles, outcome, specimen)
    if len(open_roles) == 2:
        stress, cycles = _by_contents(table, spare, outcome)
        found = [
            f"{table.label(c)} for the {role}" for role, c in (("stress", stress), ("cycles", cycles)) if c is not None
        ]
        cure = ",".join(
            f"{r}={'none' if c is None else letter(c)}" for r, c in (("stress", stress), ("cycles", cycles))
        )
        text = f"No heading is known, so the figures decide: {' and '.join(found)}."
        table.doubt("columns_guessed", f"{text} If that is right, ⟦columns={cure}⟧ says so.")
    elif stress is None and "stress" in open_roles:
        # Without it, the lives of all levels would be pooled.
        column = next(iter(spare))
        raise table.refusal(
            f"no heading names the stress. If it is {table.label(column)}, give ⟦columns=stress={letter(column)}⟧; "
            "if there is none, ⟦columns=stress=none⟧."
        )
    elif longest := [column for column in spare if max(spare[column]) > max(3 * min(spare[column]), 100)]:
        text = f"No heading names the cycles, but {table.label(longest[0])} could hold them."
        table.doubt("column_doubt", f"{text} Give ⟦columns=cycles={letter(longest[0])}⟧ or ⟦columns=cycles=none⟧.")
    return Columns(stress, cycles, outcome, specimen)


def rough_figures(table: UserTable, column: int) -> list[float]:
    """Enough to tell the columns apart, or nothing if this is no column of numbers."""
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
    if "outcome" in table.options.columns:
        column = table.column("outcome")
        return () if column is None else (column,)
    free = [column for column in range(table.width) if column not in taken | table.stated]
    said = {folded(word) for word in table.options.outcomes} - {""}
    if holding := [column for column in free if not said.isdisjoint(map(folded, set(table.texts(column))))]:
        headed = [column for column in holding if column in table.having("outcome")]
        return ((headed or holding)[0],)
    headed = [column for column in table.having("outcome") if column in free]
    asked = {asks_about(table.heading(column)): column for column in headed}
    readable = [column for column in headed if _fraction_known(table, column) > 0.5]
    if (
        len(headed) > 1
        and {"failure", "runout"} <= asked.keys()
        and set(readable) <= {asked["failure"], asked["runout"]}
    ):
        return asked["failure"], asked["runout"]
    if not readable:
        unknown = [
            column for column in free if role_of(table.heading(column))[0] in ("", "remark", "other", "condition")
        ]
        unknown = [column for column in unknown if table.heading(column).lower() not in _EXPORTED_FLAGS]
        readable = [column for column in unknown if _holds_words(table, column)]
        if not readable and not any(_filled(table, column) for column in headed):
            readable = [column for column in unknown if _holds_marks(table, column)]
    column = table.column("outcome", readable or headed)
    return () if column is None else (column,)


_EXPORTED_FLAGS = ("simulated", "corrected", "imported")


def _fraction_known(table: UserTable, column: int) -> float:
    cells = _filled(table, column)
    return sum(bool(meaning(cell)) for cell in cells) / max(len(cells), 1)


def _holds_words(table: UserTable, column: int) -> bool:
    """A single letter may be a batch's."""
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
    listed = ", ".join(letter(column) for column in list(spare)[:8])
    *low_ones, longest = sorted(spare, key=lambda column: max(spare[column]))
    cure = (
        f"stress={letter(low_ones[-1])},cycles={letter(longest)}"
        if low_ones
        else f"stress={letter(longest)},cycles=none"
    )
    raise table.refusal(
        f"no heading says what the numbers in column{'s' if len(spare) > 1 else ''} {listed} are. Name them, such as "
        f"⟦columns={cure}⟧ (none for one that is absent). A table has one row for each specimen."
    )
