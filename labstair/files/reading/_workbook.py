"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from labstair.base import LabstairError, _
from labstair.files.reading._grid import CELL_LIMIT, ROW_LIMIT, Grid, cell_of, too_large, trimmed
from labstair.files.reading._ods_size import check_ods_size

_UNPACKED_LIMIT = 200_000_000


def workbook_grids(path: Path, data: bytes, with_hidden: bool) -> list[Grid]:
    try:
        if data.startswith(b"PK"):
            _check_size(path, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            _grid(path, book.get_sheet_by_name(sheet.name))
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and (with_hidden or sheet.visible == SheetVisibleEnum.Visible)
        ]
    except (LabstairError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise LabstairError(
            _(
                "{path} is damaged, locked by a password, or no workbook ({error}). Save it again as .xlsx or .csv.",
                path=path,
                error=str(error),
            )
        ) from None


def _check_size(path: Path, data: bytes) -> None:
    """Refuse a huge sheet unopened: calamine sets memory aside for every cell up to the furthest that holds a value."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _UNPACKED_LIMIT:
            raise LabstairError(
                _("{path} unpacks to over the limit of 200 MB. Save the table alone in a new file.", path=path)
            )
        for name in archive.namelist():
            if name.lower() == "content.xml":
                with archive.open(name) as content:
                    check_ods_size(path, content, _UNPACKED_LIMIT)
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                cells = re.findall(rb'c r="([A-Z]+)(\d+)"[^>/]*>', archive.read(name))
                if cells:
                    last = max({letters for letters, __ in cells}, key=lambda letters: (len(letters), letters))
                    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
                    if int(cells[-1][1]) * width > CELL_LIMIT:
                        raise too_large(path)


def _grid(path: Path, sheet: CalamineSheet) -> Grid:
    last_row, last_column = sheet.end or (0, 0)
    if last_row > ROW_LIMIT + 100 or last_row * last_column > CELL_LIMIT:
        raise too_large(path)
    rows = [[cell_of(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    # A level that is written once, in a cell merged down its specimens, holds for each of them.
    merged: set[tuple[int, int]] = set()
    for (top, left), (bottom, __) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]):
            for number, row in enumerate(rows[top + 1 : bottom + 1], top + 2):
                row[left] = rows[top][left]
                merged.add((number, left))
    return Grid(
        [trimmed(row) for row in rows], list(range(1, len(rows) + 1)), _("a workbook"), sheet.name, merged=merged
    )
