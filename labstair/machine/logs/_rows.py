"""Lines of a machine's table as numbers."""

import csv
import io
import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from labstair.base import decode
from labstair.machine.logs._decimals import decimals_in

Table = NDArray[np.float64]
SPACES = " "
_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")
_FEW_LINES = 64
_LONG = 50_000  # bytes


def cells_of(line: bytes, separator: str) -> list[str]:
    text = decode(line[:20_000])[0].strip("\n")
    if separator == SPACES:
        return text.split()
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:  # as in a file that is no text
        return []


def separator_of(line: bytes) -> str | None:
    """What parts the values of this line; None unless at least half of them are numbers."""

    def numeric(separator: str) -> float:
        cells = [cell for cell in cells_of(line, separator) if cell]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        return numbers / len(cells) if numbers > 1 else 0

    tried = ["\t"] if b"\t" in line else [";"] if b";" in line else [",", SPACES]
    best = max(tried, key=numeric)
    return best if numeric(best) >= 0.5 else None


def numbers_in(lines: bytes, separator: str, columns: Sequence[int]) -> tuple[Table, int]:
    """Those columns, with NaN for an empty cell, and the number of lines that cannot be read."""
    if separator != ",":
        lines = lines.replace(b",", b".")
    if (
        len(lines) > _LONG
        and separator != SPACES
        and (table := decimals_in(lines, separator, list(columns))) is not None
    ):
        return table, 0
    if (table := _quickly(lines, separator, columns)) is None and separator != SPACES:
        table = _quickly(_with_no_empty_cell(lines, separator.encode()), separator, columns)
    if table is not None:
        return table, 0
    if lines.count(b"\n") > _FEW_LINES and (half := lines.rfind(b"\n", 0, len(lines) // 2) + 1):
        first, second = (numbers_in(each, separator, columns) for each in (lines[:half], lines[half:]))
        return np.concatenate([first[0], second[0]]), first[1] + second[1]
    rows = [_row(line, separator, columns) for line in lines.split(b"\n") if line.strip()]
    return np.array([row for row in rows if row], dtype=float).reshape(-1, len(columns)), rows.count(None)


def _quickly(lines: bytes, separator: str, columns: Sequence[int]) -> Table | None:
    if not lines.strip():
        return np.empty((0, len(columns)))
    try:
        return np.loadtxt(
            io.BytesIO(lines),
            delimiter=None if separator == SPACES else separator,
            usecols=columns,
            comments=None,
            quotechar='"',
            encoding="latin-1",
            ndmin=2,
        )
    except ValueError:
        return None


def _with_no_empty_cell(lines: bytes, separator: bytes) -> bytes:
    filled = separator + b"nan" + separator
    lines = lines.replace(separator * 2, filled).replace(separator * 2, filled)
    return lines.replace(separator + b"\n", separator + b"nan\n")


def _row(line: bytes, separator: str, columns: Sequence[int]) -> list[float] | None:
    try:
        cells = cells_of(line, separator)
        return [float(cells[index].replace(",", ".")) if cells[index] else math.nan for index in columns]
    except (ValueError, IndexError):
        return None
