"""Rows that stand for several specimens, and specimens that take several rows."""

import re
from dataclasses import replace

from labstair.files.reading._columns import Columns, counts_rows, rough_figures
from labstair.files.reading._grid import ROW_LIMIT, too_large
from labstair.files.reading._table import UserTable, letter
from labstair.files.reading._vocabulary import asks_about, is_blank

_MOST_ALIKE = 20_000


def _whole(text: str) -> int | None:
    found = re.fullmatch(r"(\d{1,9})(?:[.,]0{1,2})?", text)
    return int(found[1]) if found else 0 if is_blank(text) else None


def join_merged(table: UserTable, columns: Columns) -> None:
    """A specimen that is merged over several rows counts once, with its last cycles."""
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
    if joined := sorted(set(range(len(table.rows))) - set(kept)):
        table.notes.add("rows_left_out", f"Left out {table.rows_named(joined)}: merged into another row's specimen.")
        table.keep(kept)


def unfold_counts(table: UserTable, columns: Columns) -> Columns:
    """A row for each level, with how many failed there, and how many ran out or were tested."""
    sides = {asks_about(table.heading(each)): each for each in columns.outcome}
    totals = [each for each in table.having("tested") + table.having("quantity") if each not in table.stated]
    totals = [each for each in [table.column("tested", ())] if each is not None] or totals
    total = totals[0] if totals and len(sides) == 1 else None
    if (
        table.heading(columns.cycles or 0).lower() == "n"
        and max(rough_figures(table, columns.cycles or 0), default=99) < 99
    ):
        total = columns.cycles if len(sides) == 1 else None
    pair = [map(_whole, table.texts(each)) for each in (*columns.outcome, *([] if total is None else [total]))]
    counts = [(a, b) for a, b in zip(*pair, strict=True) if a is not None and b is not None] if len(pair) == 2 else []
    stated, layout = table.options.layout == "counts", table.options.layout
    possible = None not in sides and counts and len(counts) == len(table.rows) and layout in (None, "counts")
    if possible and total is not None:
        # Under a heading such as Count, 1 and 0 beside cycles are the outcome of so many like specimens.
        possible = stated or columns.cycles in (None, total) or total not in table.having("quantity")
        counts = [(some, tested - some) for some, tested in counts]
    if not possible or not (stated or (max(map(sum, counts)) > 1 and (total is not None or columns.cycles is None))):
        if stated:
            raise table.refusal(
                "⟦layout=counts⟧ needs whole numbers under headings such as Failed, and Tested or Run-outs."
            )
        return columns
    if (wrong := next((index for index, (_, rest) in enumerate(counts) if rest < 0), None)) is not None:
        raise table.error(wrong, columns.outcome[0], "more than were tested. Correct it.")
    if sum(map(sum, counts)) > ROW_LIMIT:
        raise too_large(table.path)
    words = sorted(("failure", "runout"), key=lambda each: sides.get(each) != columns.outcome[0])
    unfolded = [(index, words[side]) for index, both in enumerate(counts) for side in (0, 1) for _ in range(both[side])]
    table.keep([index for index, _ in unfolded])
    first, width = columns.outcome[0], table.width
    table.rows = [
        [*(row + [""] * width)[:first], word, *row[first + 1 :]]
        for row, (_, word) in zip(table.rows, unfolded, strict=True)
    ]
    text = "The table counts the specimens at each level, so the order of the tests is unknown."
    table.notes.add("order_unknown", text)
    cycles = None if columns.cycles == total else columns.cycles
    return replace(columns, outcome=(first,), cycles=cycles, count=columns.outcome[1] if total is None else total)


def repeated(table: UserTable, kept: list[int], counted_in: int | None) -> list[int]:
    """Each row as often as a column of quantities says."""
    for column in [each for each in table.having("quantity") if each not in {*table.stated, counted_in}][:1]:
        texts = table.texts(column)
        times = [_whole(text) if text else None for text in texts]
        if len(kept) > 3 and counts_rows([(times[index] or 0) - (times[kept[0]] or 0) for index in kept]):
            table.notes.add(
                "rows_repeated", f"The figures in {table.label(column)} only number the rows, so each row counts once."
            )
            return kept
        for index in kept:
            if times[index] is None or (times[index] or 0) > _MOST_ALIKE:
                cure = f"⟦columns=cycles={letter(column)}⟧; if they do not matter, ⟦columns=ignore={letter(column)}⟧"
                text = f"this is no number of specimens up to {_MOST_ALIKE:,}. If these are cycles, give {cure}."
                raise table.error(index, column, text)
        if sum(times[index] or 0 for index in kept) > ROW_LIMIT:
            raise too_large(table.path)
        table.notes.add("rows_repeated", f"Each row counts as often as {table.label(column)} says.")
        return [index for index in kept for _ in range(times[index] or 0)]
    return kept
