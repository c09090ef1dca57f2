"""Find the table in a file, and keep the rows that the user asked for."""

import math
import re
from itertools import accumulate
from pathlib import Path

from labstair.base import Code, Hint, LabstairError, Setting, _, listed, printable, read_bytes, spans_of
from labstair.files.reading import _grid
from labstair.files.reading._beside import drop_notes_beside
from labstair.files.reading._grid import SEPARATORS, Cell, Grid, looks_numeric, split, too_large
from labstair.files.reading._header import Header, find_header, is_comment, is_value
from labstair.files.reading._layouts import in_rows
from labstair.files.reading._options import TableOptions
from labstair.files.reading._table import TableError, UserTable, folded, text_in
from labstair.files.reading._vocabulary import is_summary, role_of

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_SERIES = 50


def open_table(path: Path, options: TableOptions, *, of_cracks: bool = False) -> UserTable:
    """The table of specimens in a file, or with `of_cracks` its table of crack readings."""
    grids = _chosen_sheets(path, _grids(path, options), options.sheet)
    found = _tables_in(path, grids, options, of_cracks)
    grid, header = _best(path, found, of_cracks)
    table = _table(path, options, grid, header)
    table.has_cracks = any({"length", "cycles"} <= each.roles and "outcome" not in each.roles for _sheet, each in found)
    if grids[0].sheet:
        table.used.add("sheet")
    if grids[0].separator is not None:
        table.used.add("encoding")
    return table


def _chosen_sheets(path: Path, grids: list[Grid], sheet: str | None) -> list[Grid]:
    """The sheet of that name or number, or all of them if none is named."""
    if any(max(map(len, grid.rows), default=0) > _grid.COLUMN_LIMIT for grid in grids):
        raise too_large(path)
    if sheet is None or not any(grid.sheet for grid in grids):
        return grids
    wanted = sheet.strip().casefold()
    chosen = [grid for grid in grids if grid.sheet.strip().casefold() == wanted]
    chosen = chosen or [grid for number, grid in enumerate(grids, 1) if str(number) == wanted]
    if not chosen:
        raise TableError(path, _("It has no sheet '{sheet}'.", sheet=sheet), _choose_a_sheet(grids))
    return chosen[:1]


def _tables_in(path: Path, grids: list[Grid], options: TableOptions, of_cracks: bool) -> list[tuple[Grid, Header]]:
    first_row = min((each.start for each in options.rows), default=None)
    shaped = (in_rows(grid, options.layout, of_cracks) for grid in grids)
    if found := [(grid, header) for grid in shaped if (header := find_header(grid, first_row))]:
        return found
    if options.layout:
        raise TableError(
            path,
            _("It does not have that layout."),
            Hint(_("Leave the layout out, or give the usual one."), Setting("layout", "rows")),
        )
    raise LabstairError(
        _(
            "{path} is neither a campaign file nor a table that labstair can read. A table has a row for each "
            "specimen, under a header such as stress,outcome,cycles.",
            path=path,
        )
    )


def _best(path: Path, found: list[tuple[Grid, Header]], of_cracks: bool) -> tuple[Grid, Header]:
    """The one table of the wanted kind. Known headings come before unknown ones, and rows before none."""

    def fit(header: Header) -> tuple[bool, bool]:
        is_cracks = "length" in header.roles and "outcome" not in header.roles
        return len(header.roles) > 1 and is_cracks == of_cracks, bool(header.roles)

    best = max(fit(header) for _sheet, header in found)
    found = [(grid, header) for grid, header in found if fit(header) == best]
    filled = [(grid, header) for grid, header in found if any(grid.rows[header.start :])]
    if len(filled) > 1:
        raise TableError(
            path, _("It has tables on several sheets."), _choose_a_sheet([grid for grid, _header in filled])
        )
    return (filled or found)[0]


def _choose_a_sheet(grids: list[Grid]) -> Hint:
    sheets = ", ".join(printable(grid.sheet) for grid in grids)
    return Hint(_("Choose one of: {sheets}.", sheets=sheets), Setting("sheet", grids[0].sheet))


def _grids(path: Path, options: TableOptions) -> list[Grid]:
    data = read_bytes(path, _grid.SIZE_LIMIT)
    if data.startswith(_WORKBOOKS):
        from labstair.files.reading._workbook import workbook_grids

        return workbook_grids(path, data, with_hidden=options.sheet is not None)
    text, encoding = _grid.text_of(path, data, options.encoding)
    if not text.strip():
        raise LabstairError(_("{path} is empty. Check that it is the right file, or save the table again.", path=path))
    if re.match(r'\s*(\{\s*"|\[\s*\{)', text[:1000]):
        return _grid.json_grids(path, text)
    sample = "\n".join(line[:5000] for line in text[:200_000].split("\n")[:150])
    separator = max(SEPARATORS, key=lambda each: _merit(split(sample, each, encoding), options.layout))
    return [split(text, separator, encoding)]


def _merit(grid: Grid, layout: str | None) -> tuple[float, int]:
    """How well a separator suits a text: how much of it becomes values, and then how many headings appear."""
    if grid.separator != " " and (turned := in_rows(grid, layout, of_cracks=False)) is not grid and turned.rows:
        return math.inf, len(turned.rows)
    if not (header := find_header(grid)):
        return -1, 0
    rows = _rows_of_values(grid, header)
    texts = (str(cell) for row in rows for cell in row if is_value(cell))
    characters = sum(len(text) for text in texts if not re.search(r"[;|\t]|,\D|\D,|,$|^,", text))
    if grid.separator == " ":
        return 0.7 * characters, len(header.roles)  # spaces also pick figures out of remarks
    if len(header.roles) > 1 and not is_comment(grid.rows[header.start - 1] or [""]):
        characters += 10 * len(rows)  # whose outcomes may be in phrases
    return characters, len(header.roles)


def _rows_of_values(grid: Grid, header: Header) -> list[list[Cell]]:
    rows = [row for row in grid.rows[header.start :] if row and not is_comment(row)]
    # In one column, 283,150000 would pass for a number with a decimal comma.
    truly_one_column = not grid.separator and header.roles and not re.search(r"[,;|\t]", header.headings[0])
    return rows if truly_one_column else [row for row in rows if len(row) > 1]


def _table(path: Path, options: TableOptions, grid: Grid, header: Header) -> UserTable:
    below = [index for index in range(header.start, len(grid.rows)) if grid.rows[index]]
    table = UserTable(path, options, grid, header, [grid.rows[i] for i in below], [grid.numbers[i] for i in below])
    if grid.garbled:
        give = Hint(
            _("Give it: one of these, cp932, gbk or another."),
            Setting("encoding", "cp1252"),
            Setting("encoding", "cp1251"),
        )
        # A garbled heading or outcome is not known, and so raises a doubt of its own.
        table.doubt(
            Code.ENCODING_ASSUMED,
            _("Nothing proves the file's encoding, so its words may be garbled."),
            give,
            harmless=True,
        )
    comments = [index for index, row in enumerate(table.rows) if is_comment(row)]
    # Specimens may be named #1, #2 and so on.
    if role_of(table.heading(0)).name not in ("stress", "cycles", "outcome") and 2 * len(comments) > len(below):
        comments = [index for index in comments if not re.match(r"# ?\w*\d", str(table.rows[index][0]))]
    struck = [index for index in comments if any(map(is_value, table.rows[index][1:]))]
    if struck:
        table.note_rows(Code.ROWS_LEFT_OUT, struck, _("This is a comment, and is left out."))
    if comments:
        table.keep(sorted(set(range(len(below))) - set(comments)))
    _align(table)
    drop_notes_beside(table)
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
        if counted and role_of(header.headings[0]).name in ("stress", "cycles", "outcome"):
            # R writes row numbers with no heading over them.
            table.header = Header(["", *header.headings], header.start, header.roles)


def chosen_rows(table: UserTable) -> UserTable:
    options = table.options
    if options.by:
        where = f"{options.by}={next(iter(entries_in(table, options.by)))}"
        raise table.refusal(
            _("This takes one series, and cannot give a result for each."),
            Hint(_("Choose one."), Setting("where", where)),
        )
    if options.rows:
        _choose(table, [i for i, number in enumerate(table.numbers) if any(number in each for each in options.rows)])
        if table.unchosen:
            rows = spans_of(table.unchosen)
            table.notes.add(Code.ROWS_LEFT_OUT, _("Rows {rows} were not named, and are left out.", rows=rows))
        if not table.rows:
            raise table.refusal(
                _("It has none of the rows that were named."),
                Hint(_("Give the numbers that your spreadsheet shows."), Setting("rows")),
            )
    for name, wanted in options.where.items():
        texts = _carried_down(table, name)
        if not (kept := [index for index, text in enumerate(texts) if folded(text) == folded(wanted)]):
            known = entries_in(table, name)
            raise table.refusal(
                _("No row has '{wanted}' under {name}, only {known}.", wanted=wanted, name=name, known=listed(known)),
                Hint(_("Choose one of those."), Setting("where", f"{name}={known[0]}")),
            )
        _choose(table, kept)
    return table


def _choose(table: UserTable, indices: list[int]) -> None:
    kept = set(indices)
    others = ((table.numbers[index], row) for index, row in enumerate(table.rows) if index not in kept)
    table.unchosen += [number for number, row in others if any(map(looks_numeric, row)) and not is_summary(row[0])]
    table.keep(indices)


def entries_in(table: UserTable, name: str) -> list[str]:
    """The different entries by which a column parts the rows into series."""

    def is_a_specimen(row: list[Cell], entry: str) -> bool:
        if sum(map(is_value, row)) > 1:
            return True
        a_life_alone = any(looks_numeric(cell) and text_in(cell) != entry for cell in row)
        return bool(entry) and a_life_alone and not any(map(is_summary, row))

    entries = zip(table.rows, _carried_down(table, name), strict=True)
    found = {folded(entry): entry for row, entry in entries if is_a_specimen(row, entry)}
    if not 0 < len(found) <= MOST_SERIES:
        raise table.refusal(
            _(
                "{name} has {count:,} different entries, and 1 to {most} series are taken.",
                name=name,
                count=len(found),
                most=MOST_SERIES,
            )
        )
    return list(found.values())


def _carried_down(table: UserTable, name: str) -> list[str]:
    """A column's texts, in which a name that stands once, above empty cells, holds for the rows below."""
    texts = table.texts(table.named(name))
    once = [text for text in texts if text]
    if texts and texts[0] and 1 < len(once) == len(set(once)) < len(texts):
        table.notes.add(
            Code.ROWS_REPEATED, _("Each entry under {name} is taken to hold for the empty cells below it.", name=name)
        )
        return [once[count - 1] for count in accumulate(int(bool(text)) for text in texts)]
    return texts
