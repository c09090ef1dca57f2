"""Whole lines from a file that another program is still writing."""

import codecs
from pathlib import Path

_CHUNK = 1_000_000
_REMEMBERED = 1024  # bytes at each end of what was read, by which the file is known again
_UTF16 = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


class FileReplaced(Exception):
    """The file no longer begins with what was read from it."""


class Tail:
    """The file is opened for each read, and closed at once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.size = 0  # of what was read
        self.behind = True  # the file held more than one read takes
        self._first = self._last = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._unfinished = b""
        self._line_taken = False  # before its end had come

    def read(self) -> bytes:
        """The whole lines that are new, each ending in a line feed. Raises OSError and FileReplaced."""
        with self.path.open("rb", buffering=0) as file:
            first = file.read(len(self._first))
            file.seek(self.size - len(self._last))
            if first != self._first or file.read(len(self._last)) != self._last:
                raise FileReplaced(self.path)
            data = file.read(_CHUNK)
        self.behind = len(data) == _CHUNK
        if not self.behind:
            data = data.rstrip(b"\0") + b"\0" * self._ends_utf16_line(data)  # a share shows the size before the bytes
        if len(data) < len(codecs.BOM_UTF8) and not self.size:
            return b""
        self._first = (self._first + data[:_REMEMBERED])[:_REMEMBERED]
        self._last = (self._last + data[-_REMEMBERED:])[-_REMEMBERED:]
        self.size += len(data)
        return self._whole_lines(self._as_plain_bytes(data))

    def _ends_utf16_line(self, data: bytes) -> bool:
        return (self._first or data).startswith(codecs.BOM_UTF16_LE) and data.endswith(b"\n\0")

    def _as_plain_bytes(self, data: bytes) -> bytes:
        if len(data) == self.size:
            if encoding := _UTF16.get(data[:2]):
                self._decoder, data = codecs.getincrementaldecoder(encoding)("replace"), data[2:]
            data = data.removeprefix(codecs.BOM_UTF8)
        return self._decoder.decode(data).encode() if self._decoder else data

    def _whole_lines(self, data: bytes) -> bytes:
        data = self._unfinished + data.replace(b"\0", b"")
        if b"\n" not in data and b"\r" in data[:-1]:
            data = data.replace(b"\r", b"\n")
        end = data.rfind(b"\n") + 1
        lines, self._unfinished = data[:end].replace(b"\r", b""), data[end:][-_CHUNK:]
        if lines and self._line_taken:
            lines, self._line_taken = lines.partition(b"\n")[2], False
        return lines

    def last_line(self) -> bytes:
        """The last line of a finished file, if that has no line feed. It is given once."""
        if self._line_taken or not self._unfinished.strip():
            return b""
        self._line_taken = True
        return self._unfinished.strip(b"\r\x1a") + b"\n"
