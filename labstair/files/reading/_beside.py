"""Notes that stand beside a table, such as a laboratory's own evaluation. They are no columns of it."""

from dataclasses import replace
from itertools import groupby

from labstair.base import Code, _, listed
from labstair.files.reading._grid import looks_numeric, trimmed
from labstair.files.reading._table import UserTable, letter
from labstair.files.reading._vocabulary import role_of

_SEARCHED = 2000  # rows
_MOSTLY = 2 / 3


def drop_notes_beside(table: UserTable) -> None:
    """Empty each block of labels and figures that an empty column parts from the table, and say so."""
    if not (notes := _columns_of_notes(table)):
        return
    table.rows = [trimmed(["" if column in notes else cell for column, cell in enumerate(row)]) for row in table.rows]
    table.keep([index for index, row in enumerate(table.rows) if row])
    headings = ["" if column in notes else each for column, each in enumerate(table.header.headings)]
    roles = table.header.roles & {role_of(each).name for each in headings}
    table.header = replace(table.header, headings=headings, roles=roles)
    table.notes.add(
        Code.NOTES_BESIDE, _("Columns {columns} hold notes beside the table.", columns=listed(map(letter, notes)))
    )


def _columns_of_notes(table: UserTable) -> list[int]:
    rows = table.rows[:_SEARCHED]
    filled = [sum(column < len(row) and row[column] != "" for row in rows) for column in range(table.width)]
    runs = groupby(range(table.width), lambda column: bool(filled[column] or table.heading(column)))
    blocks = [list(columns) for is_filled, columns in runs if is_filled]
    if len(blocks) < 2:
        return []
    options, length = table.options, max(filled)
    named = table.stated | {table.named(name) for name in (*options.where, options.by) if name}
    return [
        column
        for block in blocks
        if named.isdisjoint(block) and max(filled[each] for each in block) < _MOSTLY * length
        if _has_labels_and_figures(table, block)
        for column in block
    ]


def _has_labels_and_figures(table: UserTable, block: list[int]) -> bool:
    labels = [cell for cell in table.cells(block[0]) if cell != "" and not looks_numeric(cell)]
    has_figures = any(looks_numeric(cell) for column in block[1:] for cell in table.cells(column))
    return has_figures and len(set(labels)) == len(labels) > 1
