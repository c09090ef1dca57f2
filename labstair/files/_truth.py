import threading
from pathlib import Path

from labstair.base import Hint, LabstairError, Setting, _, cause_of, figure
from labstair.machine import Truth

_HEADER = b"stress,outcome,cycles"


class TruthTable:
    """The simulator's own account of its specimens, as a plain table."""

    def __init__(self, path: Path, numbered: bool = False) -> None:
        """With `numbered`, each row ends in its specimen's number, since several stations end in any order."""
        self._path, self._numbered, self._lock = path, numbered, threading.Lock()
        self._header = _HEADER + (b",specimen\n" if numbered else b"\n")
        self._write(b"")

    def append(self, truth: Truth) -> None:
        row = f"{figure(truth.stress, 7)},{'failure' if truth.failed else 'runout'},{truth.cycles}"
        self._write((f"{row},{truth.specimen}\n" if self._numbered else f"{row}\n").encode())

    def _write(self, row: bytes) -> None:
        try:
            with self._lock, self._path.open("a+b") as file:
                file.seek(0)
                head = file.readline(100)
                if head and head.strip() != self._header.strip():
                    raise LabstairError(
                        _("{path} holds something else than a truth table. Choose another name.", path=self._path)
                    )
                file.write(row if head else self._header + row)
        except OSError as error:
            raise LabstairError(
                _("Cannot write {path}: {cause}.", path=self._path, cause=cause_of(error)),
                Hint(_("Choose another file."), Setting("truth")),
            ) from None
