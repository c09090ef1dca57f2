"""Rows that are no specimens: remarks, sums, repeated headings and the zeros of an empty form."""

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto

from labstair.base import Code, Hint, Setting, _, labelled, spans_of
from labstair.files.reading._grid import Cell, looks_numeric
from labstair.files.reading._header import is_value
from labstair.files.reading._table import UserTable
from labstair.files.reading._vocabulary import is_blank, is_summary

_FOOTNOTE = re.compile(r"\(?[*†‡]+\)?[\s:=-]*[^\W\d]")
_ZEROS = {"", 0.0, "0", "0.0", "0,0", "0.00", "0,00"}


class _Row(Enum):
    VALUES = auto()  # it may be a specimen
    HEADINGS = auto()
    ZEROS = auto()
    SUMS = auto()
    EMPTY = auto()
    REMARK = auto()  # text in one cell
    TEXT = auto()  # in several, as a specimen with a fault may have


def drop_other_rows(table: UserTable, used: Sequence[int], figures: Sequence[int] = ()) -> None:
    """Keep only the rows that may be specimens, going by the `used` columns, and say which were left out.

    A row whose columns of `figures` are all zero is part of an empty form.
    """
    kinds = _kinds_of_rows(table, used, figures)
    rows: dict[_Row, list[int]] = defaultdict(list)
    for index, kind in enumerate(kinds):
        rows[kind].append(index)
    # Text among the specimens stays, so that it is refused as a wrong specimen rather than passed over.
    last_specimen = max(rows[_Row.VALUES], default=-1)
    among_them = [index for index in rows[_Row.TEXT] if index < last_specimen]
    below_them = [index for index in rows[_Row.TEXT] if index > last_specimen]
    if rows[_Row.ZEROS]:
        table.note_rows(
            Code.ROWS_LEFT_OUT, rows[_Row.ZEROS], _("This has only zeros, as an empty form has, and is left out.")
        )
    if (again := rows[_Row.HEADINGS]) and not table.options.rows:
        first_series = spans_of(table.numbers[: again[0]] or table.numbers[1:])
        pooled = labelled(table.rows_named(again), _("The headings come again; all rows are taken as one series."))
        table.doubt(Code.SERIES_POOLED, pooled, Hint(_("Choose the rows of one."), Setting("rows", first_series)))
    if skipped := sorted([*rows[_Row.SUMS], *rows[_Row.REMARK], *below_them]):
        table.note_rows(Code.ROWS_LEFT_OUT, skipped, _("This holds text or sums and no result, and is left out."))
    table.keep(sorted([*rows[_Row.VALUES], *among_them]))
    _check_overflow(table)


def _kinds_of_rows(table: UserTable, used: Sequence[int], figures: Sequence[int]) -> list[_Row]:
    headings = tuple(table.heading(column) for column in used)
    columns = [table.cells(column) for column in used]
    outcome_words = {
        cell for cell in set().union(*columns) if isinstance(cell, str) and cell[:1].isalpha() and table.meaning(cell)
    }
    width = max(used) + 1

    def kind_of(row: list[Cell], cells: tuple[Cell, ...]) -> _Row:
        if cells == headings:
            return _Row.HEADINGS
        if figures and _only_zeros(row, figures):
            return _Row.ZEROS
        if isinstance(row[-1], str) and _FOOTNOTE.match(row[-1]) and not any(row[:-1]):
            return _Row.REMARK
        if not outcome_words.isdisjoint(cells):
            return _Row.VALUES
        if any(map(is_summary, row[:width])):
            return _Row.SUMS
        if any(map(is_value, cells)):
            return _Row.VALUES
        if all(is_blank(cell) or not str(cell).strip("-=:+_ ") for cell in cells):
            return _Row.EMPTY
        return _Row.REMARK if sum(cell != "" for cell in cells) == 1 else _Row.TEXT

    return list(map(kind_of, table.rows, zip(*columns, strict=True)))


def _only_zeros(row: list[Cell], columns: Sequence[int]) -> bool:
    """Whether those columns of a row hold a zero, and nothing else but blanks."""
    cells = {row[each] if each < len(row) else "" for each in columns}
    return cells <= _ZEROS and cells != {""}


def _check_overflow(table: UserTable) -> None:
    """Refuse a row in which a separator inside a number, as in 2,000,000 without quotes, has shifted the cells."""
    if table.grid.separator not in (",", " ") or not table.header.roles:
        return
    width = len(table.header.headings)
    is_stray = is_value if "outcome" in table.header.roles else looks_numeric
    for index, row in enumerate(table.rows):
        if len(row) > width and any(map(is_stray, row[width:])):
            raise table.error(
                index,
                width,
                _(
                    "The row has more cells than the header. If a number has commas or spaces in it, put it in "
                    "quotes, or save the table as .xlsx."
                ),
            )
