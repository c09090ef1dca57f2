"""Rows that stand for several specimens, and specimens that take several rows."""

import re
from dataclasses import replace

from labstair.base import Code, Hint, _
from labstair.files.reading._columns import Columns, counts_rows, rough_figures
from labstair.files.reading._grid import ROW_LIMIT, Cell, too_large
from labstair.files.reading._table import UserTable, column_setting
from labstair.files.reading._vocabulary import asks_about, is_blank

_MOST_ALIKE = 20_000


def _whole(text: str) -> int | None:
    found = re.fullmatch(r"(\d{1,9})(?:[.,]0{1,2})?", text)
    return int(found[1]) if found else 0 if is_blank(text) else None


def join_merged(table: UserTable, columns: Columns) -> None:
    """Keep one row of a specimen that is merged over several: the one with its last cycles."""
    name = columns.cycles if columns.specimen is None else columns.specimen
    own = {columns.stress, name, *(columns.outcome or [columns.cycles])}
    if not table.grid.merged or own <= {columns.stress, None}:
        return
    kept: list[int] = []
    for index, (number, count) in enumerate(zip(table.numbers, table.texts(columns.cycles), strict=True)):
        if not kept or not all((number, each) in table.grid.merged for each in own if each is not None):
            kept.append(index)
        elif count and (number, columns.cycles) not in table.grid.merged:
            kept[-1] = index
    if merged := sorted(set(range(len(table.rows))) - set(kept)):
        table.note_rows(
            Code.ROWS_LEFT_OUT, merged, _("This is merged into the specimen of another row, and is not counted again.")
        )
        table.keep(kept)


def unfold_counts(table: UserTable, columns: Columns) -> Columns:
    """Give each specimen a row, if the table has one for each level with how many failed there and how many did not."""
    sides = [asks_about(table.heading(each)) for each in columns.outcome]
    total = _column_of_totals(table, columns) if len(sides) == 1 else None
    counts = None if None in sides else _counts_in(table, columns, total)
    if not (counts and _are_counts(table, columns, total, counts)):
        if table.options.layout == "counts":
            raise table.refusal(
                _("That layout needs whole numbers under headings such as Failed, and Tested or Run-outs.")
            )
        return columns
    for index, (_marked, rest) in enumerate(counts):
        if rest < 0:
            raise table.error(index, columns.outcome[0], _("This is more than were tested. Correct it."))
    if sum(map(sum, counts)) > ROW_LIMIT:
        raise too_large(table.path)
    _unfold(
        table, columns.outcome[0], counts, ("failure", "runout") if sides[0] == "failure" else ("runout", "failure")
    )
    table.notes.add(
        Code.ORDER_UNKNOWN, _("The table counts the specimens at each level, so the order of the tests is unknown.")
    )
    cycles = None if columns.cycles == total else columns.cycles
    return replace(
        columns, outcome=columns.outcome[:1], cycles=cycles, count=columns.outcome[1] if total is None else total
    )


def _column_of_totals(table: UserTable, columns: Columns) -> int | None:
    """The column that may say how many specimens were tested at each level."""
    first = columns.cycles or 0
    if table.heading(first).lower() == "n" and max(rough_figures(table, first), default=99) < 99:
        return columns.cycles  # so few are no cycles
    if (stated := table.column("tested", ())) is not None:
        return stated
    return next((each for each in table.having("tested") + table.having("quantity") if each not in table.stated), None)


def _counts_in(table: UserTable, columns: Columns, total: int | None) -> list[tuple[int, int]] | None:
    """For each row, how many had the outcome of the first column and how many the other. None if they are no counts."""
    pair = columns.outcome if total is None else (*columns.outcome, total)
    if len(pair) != 2:
        return None
    counts = []
    for first, second in zip(*(map(_whole, table.texts(column)) for column in pair), strict=True):
        if first is None or second is None:
            return None
        counts.append((first, second if total is None else second - first))
    return counts


def _are_counts(table: UserTable, columns: Columns, total: int | None, counts: list[tuple[int, int]]) -> bool:
    """Whether whole numbers count specimens, and are not just the marks 1 and 0."""
    if table.options.layout:
        return table.options.layout == "counts"
    if max(map(sum, counts)) <= 1:
        return False
    if total is None:
        return columns.cycles is None
    # Under a heading such as Count, 1 and 0 beside cycles are the outcome of so many like specimens.
    return columns.cycles in (None, total) or total not in table.having("quantity")


def _unfold(table: UserTable, column: int, counts: list[tuple[int, int]], words: tuple[str, str]) -> None:
    """Repeat each row for each of its specimens, with that specimen's outcome in the column."""
    specimens = [
        (index, word)
        for index, pair in enumerate(counts)
        for word, count in zip(words, pair, strict=True)
        for _one in range(count)
    ]
    table.keep([index for index, _word in specimens])
    padding: list[Cell] = [""] * table.width
    table.rows = [
        [*(row + padding)[:column], word, *row[column + 1 :]]
        for row, (_index, word) in zip(table.rows, specimens, strict=True)
    ]


def repeated(table: UserTable, kept: list[int], counted_in: int | None) -> list[int]:
    """The rows to keep, each as often as a column of quantities says, unless that is the one they were `counted_in`."""
    column = next((each for each in table.having("quantity") if each not in {*table.stated, counted_in}), None)
    if column is None:
        return kept
    texts = table.texts(column)
    read = [_whole(texts[index]) if texts[index] else None for index in kept]
    times = [each or 0 for each in read]
    if len(kept) > 3 and counts_rows([each - times[0] for each in times]):
        table.notes.add(
            Code.ROWS_REPEATED,
            _(
                "The figures in column {column} only number the rows, so each row counts once.",
                column=table.label(column),
            ),
        )
        return kept
    for index, quantity in zip(kept, read, strict=True):
        if quantity is None or quantity > _MOST_ALIKE:
            raise table.error(
                index,
                column,
                _("This is no number of specimens up to {most:,}.", most=_MOST_ALIKE),
                Hint(_("If these are cycles, say so."), column_setting("cycles", column)),
                Hint(_("If they do not matter, pass the column over."), column_setting("ignore", column)),
            )
    if sum(times) > ROW_LIMIT:
        raise too_large(table.path)
    table.notes.add(
        Code.ROWS_REPEATED, _("Each row counts as often as column {column} says.", column=table.label(column))
    )
    return [index for index, quantity in zip(kept, times, strict=True) for _one in range(quantity)]
