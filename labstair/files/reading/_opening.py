"""Find the table in a file, and keep the rows that the user asked for."""

import math
import re
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from labstair.base import LabstairError, listed, printable, read_bytes
from labstair.files.reading import _grid
from labstair.files.reading._grid import SEPARATORS, Grid, split, too_large
from labstair.files.reading._header import Header, find_header, is_comment, is_value
from labstair.files.reading._layouts import in_rows
from labstair.files.reading._options import TableOptions
from labstair.files.reading._table import TableError, UserTable, folded
from labstair.files.reading._vocabulary import role_of

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_SERIES = 50


def open_table(path: Path, options: TableOptions, *, of_cracks: bool = False) -> UserTable:
    grids = _grids(path, options)
    if any(max(map(len, grid.rows), default=0) > _grid.COLUMN_LIMIT for grid in grids):
        raise too_large(path)
    if options.sheet is not None and any(grid.sheet for grid in grids):
        wanted = options.sheet.strip().casefold()
        chosen = [grid for grid in grids if grid.sheet.strip().casefold() == wanted]
        chosen = chosen or [grid for number, grid in enumerate(grids, 1) if str(number) == wanted]
        if not chosen:
            raise TableError(path, f"{path} has no sheet '{options.sheet}'. {_sheets(grids)}")
        grids = chosen[:1]
    first = min((each.start for each in options.rows), default=None)
    shaped = (in_rows(grid, options.layout, of_cracks) for grid in grids)
    found = [(grid, header) for grid in shaped if (header := find_header(grid, first))]
    if not found and options.layout:
        raise TableError(path, f"{path} does not have that layout. Leave ⟦layout⟧ out, or give ⟦layout=rows⟧.")
    if not found:
        raise LabstairError(
            f"{path} is neither a campaign file nor a table that labstair can read. "
            "A table has a row for each specimen, under a header such as stress,outcome,cycles."
        )

    def fit(header: Header) -> tuple[bool, bool]:
        is_cracks = "length" in header.roles and "outcome" not in header.roles
        return len(header.roles) > 1 and is_cracks == of_cracks, bool(header.roles)

    has_cracks = any({"length", "cycles"} <= header.roles and "outcome" not in header.roles for _, header in found)
    best = max(fit(header) for _, header in found)
    found = [(grid, header) for grid, header in found if fit(header) == best]
    found = [(grid, header) for grid, header in found if any(grid.rows[header.start :])] or found[:1]
    if len(found) > 1:
        raise TableError(path, f"{path} has tables on several sheets. {_sheets([g for g, _ in found])}")
    used = {"sheet"} if grids[0].sheet else set()
    return replace(
        _table(path, options, *found[0]),
        has_cracks=has_cracks,
        used=used | ({"encoding"} if grids[0].separator is not None else set()),
    )


def _sheets(grids: list[Grid]) -> str:
    return f"Choose one of {', '.join(printable(grid.sheet) for grid in grids)}, such as ⟦sheet={grids[0].sheet}⟧."


def _grids(path: Path, options: TableOptions) -> list[Grid]:
    data = read_bytes(path, _grid.SIZE_LIMIT)
    if data.startswith(_WORKBOOKS):
        from labstair.files.reading._workbook import workbook_grids

        return workbook_grids(path, data, with_hidden=options.sheet is not None)
    text, encoding = _grid.text_of(path, data, options.encoding)
    if not text.strip():
        raise LabstairError(f"{path} is empty. Check that it is the right file, or save the table again.")
    if re.match(r'\s*(\{\s*"|\[\s*\{)', text[:1000]):
        return _grid.json_grids(path, text)
    sample = "\n".join(line[:5000] for line in text[:200_000].split("\n")[:150])
    separator = max(SEPARATORS, key=lambda each: _merit(split(sample, each, encoding), options.layout))
    return [split(text, separator, encoding)]


def _merit(grid: Grid, layout: str | None) -> tuple[float, int]:
    """Of a separator: how much of the text it turns into values, and then how many headings it reveals."""
    if grid.separator != " " and (turned := in_rows(grid, layout, of_cracks=False)) is not grid and turned.rows:
        return math.inf, len(turned.rows)
    header = find_header(grid)
    if not header:
        return -1, 0
    rows = [row for row in grid.rows[header.start :] if row and not is_comment(row)]
    # In one column, 283,150000 would pass for a number with a decimal comma.
    if grid.separator or not header.roles or re.search(r"[,;|\t]", header.headings[0]):
        rows = [row for row in rows if len(row) > 1]
    texts = [str(cell) for row in rows for cell in row if is_value(cell)]
    values = sum(len(text) for text in texts if not re.search(r"[;|\t]|,\D|\D,|,$|^,", text))
    if grid.separator != " " and len(header.roles) > 1 and not is_comment(grid.rows[header.start - 1] or [""]):
        values += 10 * len(rows)  # whose outcomes may be in phrases
    # Spaces also pick figures out of remarks.
    return values * (0.7 if grid.separator == " " else 1), len(header.roles)


def _table(path: Path, options: TableOptions, grid: Grid, header: Header) -> UserTable:
    below = [index for index in range(header.start, len(grid.rows)) if grid.rows[index]]
    table = UserTable(path, options, grid, header, [grid.rows[i] for i in below], [grid.numbers[i] for i in below])
    if grid.garbled:
        cures = "⟦encoding=cp1252⟧, ⟦encoding=cp1251⟧, cp932, gbk or another"
        table.doubt(
            "encoding_assumed", f"Nothing proves the file's encoding, so its words may be garbled. Give {cures}."
        )
    comments = [index for index, row in enumerate(table.rows) if is_comment(row)]
    # Specimens may be named #1, #2 and so on.
    if role_of(table.heading(0))[0] not in ("stress", "cycles", "outcome") and 2 * len(comments) > len(below):
        comments = [index for index in comments if not re.match(r"# ?\w*\d", str(table.rows[index][0]))]
    struck = [index for index in comments if any(map(is_value, table.rows[index][1:]))]
    if struck:
        table.notes.add("rows_left_out", f"Left out {table.rows_named(struck)}: marked as a comment.")
    if comments:
        table.keep(sorted(set(range(len(below))) - set(comments)))
    _align(table)
    return table


def _align(table: UserTable) -> None:
    header, width = table.header, len(table.header.headings)
    if table.grid.separator == "\t" and header.roles:
        # Typed by hand, with as many tabs as it takes to line the columns up.
        headings, rows = [h for h in header.headings if h], [[c for c in row if c != ""] for row in table.rows]
        if len({width, *map(len, table.rows)}) > 1 and all(len(row) == len(headings) for row in rows):
            table.header, table.rows = Header(headings, header.start, header.roles), rows
    if header.headings and len(table.rows) > 1 and any(len(row) == width + 1 for row in table.rows):
        counted = all(row[0] == str(number) for number, row in enumerate(table.rows, 1))
        if counted and role_of(header.headings[0])[0] in ("stress", "cycles", "outcome"):
            # R writes row numbers with no heading over them.
            table.header = Header(["", *header.headings], header.start, header.roles)


def chosen_rows(table: UserTable) -> UserTable:
    options = table.options
    if options.by:
        where = f"{options.by}={next(iter(entries_in(table, options.by)))}"
        raise table.refusal(f"this takes one series, and so no ⟦by⟧. Choose one, such as ⟦where={where}⟧.")
    if options.rows:
        table.keep([i for i, number in enumerate(table.numbers) if any(number in each for each in options.rows)])
        if not table.rows:
            raise table.refusal("⟦rows⟧ names none of its rows. Give the numbers that your spreadsheet shows.")
    for name, wanted in options.where.items():
        texts = _carried_down(table, name)
        if not (kept := [index for index, text in enumerate(texts) if folded(text) == folded(wanted)]):
            known = entries_in(table, name)
            raise table.refusal(
                f"no row has '{wanted}' under {name}, only {listed(known)}. Try ⟦where={name}={known[0]}⟧."
            )
        table.keep(kept)
    return table


def entries_in(table: UserTable, name: str) -> list[str]:
    """Those by which a column parts the rows into series."""
    filled = (sum(map(is_value, row)) > 1 for row in table.rows)
    found = {folded(text): text for text, used in zip(_carried_down(table, name), filled, strict=True) if used}
    if not 0 < len(found) <= MOST_SERIES:
        raise table.refusal(f"{name} has {len(found):,} different entries, and 1 to {MOST_SERIES} series are taken.")
    return list(found.values())


def _carried_down(table: UserTable, name: str) -> list[str]:
    """A name that stands once, above empty cells, holds for the rows below."""
    texts = table.texts(table.named("series", name))
    once = [text for text in texts if text]
    if texts and texts[0] and 1 < len(once) == len(set(once)) < len(texts):
        table.notes.add("rows_repeated", f"Each entry under {name} is taken to hold for the empty cells below it.")
        return [once[count - 1] for count in accumulate(int(bool(text)) for text in texts)]
    return texts
