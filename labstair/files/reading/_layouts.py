"""Other layouts, turned into a row for each specimen or reading."""

import statistics
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from labstair.base import Text, _, joined
from labstair.files.reading._grid import COLUMN_LIMIT, Cell, Grid, looks_numeric, trimmed
from labstair.files.reading._header import find_header, is_value
from labstair.files.reading._table import letter, text_in
from labstair.files.reading._vocabulary import is_blank, meaning, role_of

_MOST_LEVELS = 200
_MARKS = ("1", "o", "failure", "runout", "invalid")


def in_rows(grid: Grid, layout: str | None, of_cracks: bool) -> Grid:
    """The grid with a row for each specimen or reading. A stated layout that it does not have leaves no rows."""
    ways = {"wide": _wide} if of_cracks else {"chart": _chart, "across": _across}
    if layout in (None, *ways):
        found = (way(grid, bool(layout)) for name, way in ways.items() if layout in (None, name))
        return next(filter(None, found), replace(grid, rows=[], numbers=[]) if layout else grid)
    return grid if layout == "rows" or (layout == "counts" and not of_cracks) else replace(grid, rows=[], numbers=[])


def _remade(grid: Grid, what: Text, heading: list[Cell], rows: list[tuple[int, list[Cell]]]) -> Grid:
    numbers, source = [0, *(number for number, __ in rows)], joined(", ", (grid.source, what))
    return replace(
        grid, rows=[heading, *(row for __, row in rows)], numbers=numbers, source=source, separator=None, merged=()
    )


class _Mark(NamedTuple):
    row: int  # its index
    level: Cell
    sign: Cell


def _chart(grid: Grid, stated: bool) -> Grid | None:
    """The specimens of a chart with levels down, and one mark in each specimen's column. Sums may stand beside it."""
    if len(grid.rows) > _MOST_LEVELS:
        return None
    level_column, marks = _marks_in(grid)
    if len(marks) < (2 if stated else 4) or any(len(each) > 1 for each in marks.values()):
        return None
    top = min(mark.row for (mark,) in marks.values())
    above = (row[level_column] for row in grid.rows[top::-1] if level_column < len(row))
    title = next((cell for cell in above if role_of(str(cell)).name == "stress"), "level")
    rows = [
        (grid.numbers[mark.row], [mark.level, mark.sign, letter(column)]) for column, (mark,) in sorted(marks.items())
    ]
    return _remade(grid, _("an X/O chart, taken from left to right"), [title, "outcome", "specimen"], rows)


def _marks_in(grid: Grid) -> tuple[int, dict[int, list[_Mark]]]:
    """The column where most rows have their first number, and the marks in each column to its right."""
    firsts = [next((place for place, cell in enumerate(row) if looks_numeric(cell)), -1) for row in grid.rows]
    level_column = statistics.mode([each for each in firsts[::-1] if each >= 0] or [0])
    marks: dict[int, list[_Mark]] = {}
    for index, row in enumerate(grid.rows):
        places = [place for place, cell in enumerate(row) if meaning(cell) in _MARKS and not looks_numeric(cell)]
        if places and firsts[index] == level_column < places[0]:
            for place in places:
                marks.setdefault(place, []).append(_Mark(index, row[level_column], row[place]))
    return level_column, marks


def _across(grid: Grid, stated: bool) -> Grid | None:
    """The grid turned round, if its headings stand down the first column."""
    filled = [row for row in grid.rows[: COLUMN_LIMIT + 1] if len(row) > 2]
    named = {role_of(str(row[0])).name for row in filled if all(is_value(each) or each == "" for each in row[1:])}
    proven = "stress" in named and named & {"cycles", "outcome"} and not any(looks_numeric(row[0]) for row in filled)
    if not (stated or proven) or len(grid.rows) > _MOST_LEVELS or not filled:
        return None
    heading, *rows = (trimmed(list(each)) for each in zip_longest(*filled, fillvalue=""))
    return _remade(grid, _("turned so that its columns are rows"), heading, list(enumerate(rows, 2)))


def _wide(grid: Grid, stated: bool) -> Grid | None:
    """The readings of a table with lengths or cycles down its first column, and the other under each specimen."""
    heads = (
        i for i, row in enumerate(grid.rows[:100]) if row[1:] and role_of(str(row[0])).name in ("length", "cycles")
    )
    if (top := next(heads, None)) is None:
        return None
    first, *names = grid.rows[top]
    if not (stated or _name_specimens(grid, names)):
        return None
    below = [(number, row) for number, row in zip(grid.numbers[top + 1 :], grid.rows[top + 1 :], strict=True) if row]
    rows = [
        (number, [text_in(name) or letter(place), row[0], row[place]])
        for place, name in enumerate(names, 1)
        for number, row in below
        if place < len(row) and not is_blank(row[place])
    ]
    if not stated and not all(looks_numeric(row[2]) for _number, row in rows):
        return None
    other = "life" if role_of(str(first)).name == "length" else "crack length"  # data
    return _remade(grid, _("with a column for each specimen"), ["specimen", first, other], rows)


def _name_specimens(grid: Grid, headings: list[Cell]) -> bool:
    """Whether the headings after the first are specimens' names, and not those of an ordinary table."""
    if len(headings) < 2:
        return False
    if [str(each) for each in headings] == list(map(letter, range(len(headings)))):
        return True
    header = find_header(grid)
    ordinary = header and {"length", "cycles"} <= header.roles
    return not ordinary and all(role_of(str(each)).name in ("", "specimen") for each in headings)
