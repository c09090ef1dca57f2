"""One test's files, read together."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from labstair.base import LabstairError, Text, _, cause_of, printable
from labstair.machine.logs._columns import LogLayout
from labstair.machine.logs._cycles import CYCLE, LOAD_MAX, STEP, TIME, Acquisition
from labstair.machine.logs._events import Ending, EventLog, LoggedRun, MtsLog, WaveMatrixLog
from labstair.machine.logs._finding import Members, members_of
from labstair.machine.logs._hashes import FileHash, hash_of
from labstair.machine.logs._options import MTS_793, LogOptions
from labstair.machine.logs._rows import Table
from labstair.machine.logs._table import LogTable
from labstair.machine.logs._tail import Tail
from labstair.stats.load import Readings

COUNT_ROUNDING = 2  # cycles by which a log and a table may differ
_MOST_RESTARTS = 20
_SEGMENTS = re.compile(rb"(?m)^[^\0\\/\n]{1,40}\0(\d{1,13})\r?$")


@dataclass(frozen=True, kw_only=True)
class TestRun:
    """One run of a test, from a count of zero, by its log and its table together."""

    __test__ = False
    cycles: int | None = None
    begun: str = ""
    logged: bool = False  # a log says whether it is running
    at_rest: bool = False
    superseded: bool = False  # the count was reset after it
    ending: Ending | None = None
    quotes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Batch:
    """Stored cycles of one run."""

    run: int
    rows: Table

    @property
    def readings(self) -> Readings:
        return Readings(self.rows[:, :TIME])

    @property
    def seconds(self) -> Table:
        return self.rows[:, TIME]

    @property
    def steps(self) -> Table:
        return self.rows[:, STEP]


class LoggedTest:
    def __init__(self, program: str, path: Path, options: LogOptions) -> None:
        """Nothing is read until `read` is called."""
        self.program, self.path = program, path
        self.log: EventLog = MtsLog() if program == MTS_793 else WaveMatrixLog()
        self.members = Members(None, ())
        self.unreadable: Text = ""  # why a file could not be read the last time
        self.out_of_order = 0  # stored cycles that were left out, because their count was below an earlier one
        self.progress = 0  # cycles by MTS's recovery file, whose layout is not documented: it is no evidence
        self._options = options
        self._log_tail: Tail | None = None
        self._tables: dict[Path, LogTable] = {}
        self._counts: dict[int, int] = {}  # the last of each run, in the tables
        self._leader: Acquisition | None = None  # whose peaks are taken

    def anew(self) -> "LoggedTest":
        """The same test, to be read from its beginning."""
        return LoggedTest(self.program, self.path, self._options)

    def read(self) -> list[Batch]:
        """Read on, by a few megabytes at most. Raises FileReplaced, and refuses a table that it cannot understand."""
        self.unreadable, found = "", []
        with self._noting_faults(self.path):
            self.members = members_of(self.program, self.path)
        # The log first: once it says that the test has stopped, the table that is read after it is the later one.
        if self.members.log:
            self._log_tail = self._log_tail or Tail(self.members.log)
            with self._noting_faults(self.members.log):
                self.log.add(self._log_tail.read())
            if self._log_tail.behind and not self.unreadable:
                return []
        for path in self.members.tables:
            if path not in self._tables:
                self._tables[path] = LogTable(path, self._options, in_blocks=self.program == MTS_793)
        for path, table in self._tables.items():
            with self._noting_faults(path):
                found += self._placed(table.read())
        self._read_progress()
        return found

    def flush(self, finished: bool) -> list[Batch]:
        """The cycles that were held back for more rows. A `finished` test's files may end without a line feed."""
        if finished and self._log_tail:
            self.log.add(self._log_tail.last_line())
        return [batch for table in self._tables.values() for batch in self._placed(table.flush(finished))]

    def to_the_end(self) -> Iterator[Batch]:
        """All that the files hold now. A file that cannot be read is refused."""
        while True:
            yield from self.read()
            if self.unreadable:
                raise LabstairError(self.unreadable)
            if not self.behind:
                break
        yield from self.flush(finished=not self.last_run.logged or self.last_run.at_rest)

    @contextlib.contextmanager
    def _noting_faults(self, path: Path) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.unreadable = _("Cannot read {path}: {cause}.", path=path, cause=cause_of(error))

    def _read_progress(self) -> None:
        if self.members.progress:
            with contextlib.suppress(OSError), self.members.progress.open("rb") as file:
                if counter := _SEGMENTS.search(file.read(100_000)):
                    self.progress = int(counter[1]) // 2

    def _placed(self, stored: list[tuple[Acquisition, Table]]) -> list[Batch]:
        """Those cycles by their runs. Every acquisition gives the count, and the first that has peaks gives those."""
        found = []
        for acquisition, rows in stored:
            if not self._leader and not np.isnan(rows[:, LOAD_MAX]).all():
                self._leader = acquisition
            while len(rows):
                run, (kept, rows) = acquisition.run, self._split(acquisition, rows)
                if len(kept):
                    acquisition.count = kept[-1, CYCLE]
                    self._counts[run] = max(int(acquisition.count), self._counts.get(run, 0))
                    found += [Batch(run, kept)] if self._leader in (None, acquisition) else []
                if len(rows):
                    self._begin_next_run(acquisition)
        return found

    def _split(self, acquisition: Acquisition, rows: Table) -> tuple[Table, Table]:
        """The rows that belong to the acquisition's present run, and those that belong to later ones."""
        run, counts = acquisition.run, rows[:, CYCLE]
        highest = np.maximum.accumulate(np.append(acquisition.count, counts))[:-1]
        went_back, far_back = counts < highest, counts < highest / 2
        if not self.log.runs:  # only the table can show a reset, and one odd row does not
            ends = far_back & np.append(acquisition.fell_back, far_back[:-1])
        elif run + 1 < len(self.log.runs):
            ends = far_back | (counts > self._last_count_of(self.log.runs[run]))
        else:
            ends = np.zeros(len(rows), dtype=bool)
        end = int(ends.argmax()) if ends.any() else len(rows)
        self.out_of_order += int(went_back[:end].sum()) * (self._leader is acquisition)
        acquisition.fell_back = bool(far_back[-1]) and end == len(rows)
        return rows[:end][~went_back[:end]], rows[end:]

    @staticmethod
    def _last_count_of(run: LoggedRun) -> float:
        return np.inf if run.cycles is None else run.cycles + 1  # the log rounds down

    def _begin_next_run(self, acquisition: Acquisition) -> None:
        acquisition.run += 1
        acquisition.count = 0
        if acquisition.run > _MOST_RESTARTS and not self.log.runs:
            raise LabstairError(
                _(
                    "The count in {name} goes back again and again, so it is not one test's log. Check the file and "
                    "its columns.",
                    name=printable(self.path.name),
                )
            )

    @property
    def size(self) -> int:
        """The bytes that were read. It changes whenever there is news."""
        tails = [self._log_tail, *(each.tail for each in self._tables.values())]
        return sum(each.size for each in tails if each) + self.progress

    @property
    def behind(self) -> bool:
        tails = [self._log_tail, *(each.tail for each in self._tables.values())]
        return any(each and each.behind and (each.size or not self.unreadable) for each in tails)

    @property
    def run_count(self) -> int:
        return max(len(self.log.runs), max(self._counts, default=-1) + 1)

    @property
    def last_run(self) -> TestRun:
        return self.run(max(0, self.run_count - 1))

    def run(self, number: int) -> TestRun:
        in_tables, superseded = self._counts.get(number), number + 1 < self.run_count
        if number >= len(self.log.runs):
            return TestRun(cycles=in_tables, at_rest=superseded, superseded=superseded)
        logged = self.log.runs[number]
        # A table may lag far behind the log. If it is ahead, the log lags: the test has been resumed.
        has_gone_on = logged.cycles is not None and (in_tables or 0) > logged.cycles + COUNT_ROUNDING and not superseded
        if logged.at_rest and logged.cycles is not None and not has_gone_on:
            in_tables = None
        return TestRun(
            cycles=max((each for each in (logged.cycles, in_tables) if each is not None), default=None),
            begun=logged.begun,
            logged=True,
            at_rest=superseded or logged.at_rest,
            superseded=superseded or logged.was_reset,
            ending=logged.ending,
            quotes=tuple(logged.quotes),
        )

    @property
    def serial(self) -> str:
        return self.log.serial or printable(self._options.serial)

    @property
    def layouts(self) -> list[LogLayout]:
        """Those of its tables, with the one that gives the peaks first."""
        acquisitions = [each for table in self._tables.values() for each in table.acquisitions.values()]
        ranked = sorted(acquisitions, key=lambda each: (each is not self._leader, "count" not in each.layout.columns))
        return [each.layout for each in ranked]

    @property
    def unreadable_lines(self) -> int:
        return sum(each.unreadable_lines for each in self._tables.values())

    def hashes(self) -> tuple[FileHash, ...]:
        """Of all its files as they are now. Raises OSError."""
        return tuple(map(hash_of, members_of(self.program, self.path).kept))
