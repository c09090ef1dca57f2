"""A machine's table as it grows: its headings, and then its rows. An MTS file has many blocks, each with headings."""

import codecs
import contextlib
import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from labstair.base import LabstairError, _, prefixed, printable, read_start, unreadable
from labstair.machine.logs._columns import LogLayout, columns_of, is_units, layout_of
from labstair.machine.logs._cycles import CYCLE, LOAD_MAX, Acquisition
from labstair.machine.logs._options import LogOptions
from labstair.machine.logs._rows import SPACES, Table, cells_of, numbers_in, separator_of
from labstair.machine.logs._tail import Tail

_LETTER = re.compile(rb"[a-df-zA-DF-Z\x80-\xff]|\n\n")
_MOST_PREAMBLE = 2000  # lines
_MOST_LAYOUTS = 50
_FEWEST_OF_A_LOG = 30  # cycles
_ENOUGH = 100_000  # bytes to know a log by
_Header = tuple[tuple[str, ...], tuple[str, ...]]  # the headings and their units


class LogTable:
    def __init__(self, path: Path, options: LogOptions, in_blocks: bool) -> None:
        self.tail = Tail(path)
        self.acquisitions: dict[_Header, Acquisition] = {}
        self.unreadable_lines = 0
        self._options = options
        self._in_blocks = in_blocks
        self._above: deque[bytes] = deque(maxlen=2)  # the lines of text since the last row
        self._preamble = 0
        self._separator = ""
        self._current: Acquisition | None = None
        self._known: dict[tuple[bytes, ...], Acquisition] = {}
        self._cells = 0  # in the last row

    def read(self) -> list[tuple[Acquisition, Table]]:
        """The stored cycles that are new. Raises OSError and FileReplaced, and refuses a file that is no such table."""
        return self.cycles_in(self.tail.read())

    def flush(self, finished: bool) -> list[tuple[Acquisition, Table]]:
        """What was held back. The file of a `finished` test may end without a line feed."""
        last = self.tail.last_line() if finished else b""
        half_written = last and self._separator and len(cells_of(last, self._separator)) < self._cells
        self.unreadable_lines += bool(half_written)
        found = [] if half_written else self.cycles_in(last)
        for each in self.acquisitions.values():
            found.append((each, each.cycles(np.empty((0, len(each.layout.columns))), flush=True)))
        return found

    def cycles_in(self, lines: bytes) -> list[tuple[Acquisition, Table]]:
        rows: dict[Acquisition, list[bytes]] = {}
        for acquisition, block in self._blocks(lines):
            rows.setdefault(acquisition, []).append(block)
            self._cells = len(cells_of(block[block.rfind(b"\n", 0, -1) + 1 :], self._separator))
        found = []
        for acquisition, blocks in rows.items():
            if "count" in acquisition.layout.columns:
                indexes = [column.index for column, _factor in acquisition.layout.columns.values()]
                numbers, left_out = numbers_in(b"".join(blocks), self._separator, indexes)
                self.unreadable_lines += left_out
                found.append((acquisition, acquisition.cycles(numbers)))
        return found

    def _blocks(self, lines: bytes) -> Iterator[tuple[Acquisition, bytes]]:
        """Each stretch of rows, with the acquisition that it belongs to."""
        at = 0
        while at < len(lines):
            end = lines.index(b"\n", at) + 1
            if self._current is None:
                self._current = self._begun_by(lines[at:end])
            if (current := self._current) is None:
                at = end
                continue
            end = len(lines)
            if self._in_blocks and (text := _LETTER.search(lines, at)):
                end, self._current = max(at, lines.rfind(b"\n", at, text.end() - 1) + 1), None
            elif self._in_blocks and lines[at : at + 1] == b"\n":
                end, self._current = at, None
            if end > at:
                yield current, lines[at:end]
            at = end

    def _begun_by(self, line: bytes) -> Acquisition | None:
        """The acquisition of which this line is a row; None if it is a line of text."""
        is_text = self._in_blocks and _LETTER.search(line)
        separator = None if is_text else self._separator if self._separator and line.strip() else separator_of(line)
        if not separator:
            self._preamble += not self.acquisitions
            if self._preamble > _MOST_PREAMBLE:
                raise self._refusal(LabstairError(_("It holds no table of numbers. Check that it is the right file.")))
            self._above.extend([line] if line.strip(b"\t;, \n") else [])
            return None
        self._separator, above = separator, tuple(self._above)
        self._above.clear()
        if above not in self._known:
            header = _header_in(above, separator)
            if self._in_blocks and not header[1]:
                return self._without_headings(len(cells_of(line, separator)))
            self._known[above] = self._acquisition(header)
        return self._known[above]

    def _without_headings(self, width: int) -> Acquisition:
        """An MTS can be set to give each acquisition's headings only once."""
        alike = [each for each in self.acquisitions.values() if each.layout.width == width]
        return alike[0] if len(alike) == 1 else self._acquisition(((), ()))

    def _acquisition(self, header: _Header) -> Acquisition:
        if len(self.acquisitions) >= _MOST_LAYOUTS:
            raise self._refusal(LabstairError(_("It has too many kinds of table. Check that it is the right file.")))
        if header not in self.acquisitions:
            try:
                layout = layout_of(columns_of(*header), self._options)
            except LabstairError as error:
                if not self._in_blocks:
                    raise self._refusal(error) from None
                layout = LogLayout({}, len(header[0]))  # another acquisition may have the columns that are named
            self.acquisitions[header] = Acquisition(layout)
        return self.acquisitions[header]

    def _refusal(self, error: LabstairError) -> LabstairError:
        return LabstairError(*prefixed(printable(self.tail.path.name), error))


def _header_in(lines: tuple[bytes, ...], separator: str) -> _Header:
    rows = [tuple(cells_of(line, separator)) for line in lines]
    if len(rows) < 2 or not is_units(rows[1]):
        return rows[-1] if rows else (), ()
    headings, units = rows
    if separator == SPACES and len(headings) != len(units):
        headings = units  # names hold spaces too, so only the units can be told apart
    return headings, units


def headings_in(path: Path) -> _Header:
    """The headings of a file's first table, and their units if those have a line of their own."""
    table = LogTable(path, LogOptions(), in_blocks=False)
    try:
        table.read()
        table.flush(finished=True)
    except OSError as error:
        raise unreadable(path, error) from None
    if not any(header := next(iter(table.acquisitions), ((), ()))):
        raise LabstairError(_("{path} holds no table of numbers under headings. Choose a test's own file.", path=path))
    return header


def looks_like_a_log(path: Path) -> bool:
    """Whether a table has a load cycle's two ends against a count that rises in even steps, as no specimens' do."""
    with contextlib.suppress(OSError, LabstairError):
        start = read_start(path, _ENOUGH)
        lines = b"" if b"\0" in start else start[: start.rfind(b"\n") + 1].removeprefix(codecs.BOM_UTF8)
        for acquisition, cycles in LogTable(path, LogOptions(), in_blocks=False).cycles_in(lines.replace(b"\r", b"")):
            steps = np.diff(cycles[:, CYCLE])
            has_peaks = acquisition.layout.has_load and not np.isnan(cycles[:, LOAD_MAX]).all()
            if has_peaks and len(steps) >= _FEWEST_OF_A_LOG and (steps > 0).all():
                return bool(np.mean(np.diff(steps) == 0) > 0.5)
    return False
