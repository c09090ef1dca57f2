"""How large an .ods workbook becomes once its repeated rows, cells and spaces are written out."""

from pathlib import Path
from typing import IO
from xml.parsers import expat

from labstair.files.reading._grid import CELL_LIMIT, ROW_LIMIT, too_large

_CELLS = ("table-cell", "covered-table-cell")
_VALUES = {"value-type", "value", "string-value", "formula"}


class _Measure:
    """Follows the elements of content.xml. Empty cells at the end of a row or a sheet take no room."""

    def __init__(self, path: Path, most_characters: int) -> None:
        self._path = path
        self._characters_left = most_characters
        self._cells_before = 0  # on the earlier sheets
        self._height = self._width = 0  # of this sheet, up to its last value
        self._row = self._column = 0  # how far the sheet and the row have come
        self._row_repeats = self._cell_repeats = 1

    def element(self, name: str, qualified: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        attributes = {key.rpartition(":")[2]: value for key, value in qualified.items()}
        if name == "table":
            self._cells_before += self._height * self._width
            self._height = self._width = self._row = 0
        elif name == "table-row":
            self._row_repeats = _count(attributes, "number-rows-repeated")
            self._row += self._row_repeats
            self._column = 0
        elif name in _CELLS:
            self._cell_repeats = _count(attributes, "number-columns-repeated")
            self._column += self._cell_repeats
            if not _VALUES.isdisjoint(attributes):
                self._hold_a_value()
                self.text(attributes.get("string-value", "") + attributes.get("formula", ""))
        elif name == "s":  # so many spaces
            self._spend(_count(attributes, "c"))

    def text(self, text: str) -> None:
        self._spend(len(text.strip()))

    def _hold_a_value(self) -> None:
        self._height = self._row
        self._width = max(self._width, self._column)
        if self._height > ROW_LIMIT + 100 or self._cells_before + self._height * self._width > CELL_LIMIT:
            raise too_large(self._path)

    def _spend(self, characters: int) -> None:
        self._characters_left -= characters * self._row_repeats * self._cell_repeats
        if self._characters_left < 0:
            raise too_large(self._path)


def _count(attributes: dict[str, str], key: str) -> int:
    return max(1, int(attributes.get(key, 1)))


def check_ods_size(path: Path, content: IO[bytes], most_characters: int) -> None:
    """Refuse a workbook whose content.xml stands for more cells or text than labstair reads."""
    measure = _Measure(path, most_characters)
    parser = expat.ParserCreate()
    parser.StartElementHandler = measure.element
    parser.CharacterDataHandler = measure.text
    parser.ParseFile(content)
