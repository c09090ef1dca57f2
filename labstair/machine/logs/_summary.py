"""What one test's files say, in a few figures."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from labstair.base import (
    Code,
    Hint,
    LabstairError,
    Notice,
    _,
    cause_of,
    count_text,
    listed,
    ngettext,
    printable,
    sentences,
)
from labstair.machine.logs._finding import is_simulated, one_test_at
from labstair.machine.logs._hashes import FileHash
from labstair.machine.logs._options import CSV_LOG, LogOptions
from labstair.machine.logs._tail import FileReplaced
from labstair.machine.logs._test import Batch, LoggedTest
from labstair.stats.load import Median, Readings, Trend

_MOST_STEPS = 100


class NoColumnsError(LabstairError):
    """A table's headings do not say which columns to read."""

    def __init__(self, path: Path) -> None:
        super().__init__(_("No count of cycles with a force was found in {path}.", path=path))
        self.path = path


class _Step:
    def __init__(self) -> None:
        self.cycles = 0.0
        self.load_max, self.load_min, self.frequency = Median(), Median(), Median()


class RunSummary:
    """The medians and the trend of a test's last run. A procedure's longest cyclic step is taken for the test."""

    def __init__(self) -> None:
        self._begin(0)

    def _begin(self, run: int) -> None:
        self._run = run
        self._steps: dict[float, _Step] = defaultdict(_Step)
        self._last = np.array([0, np.nan])  # the last count and its time
        self.trend = Trend()
        self.readings = 0

    def add(self, batch: Batch) -> None:
        if batch.run != self._run:
            self._begin(batch.run)
        readings = batch.readings
        gaps = np.diff(readings.cycles, prepend=self._last[0])
        seconds = np.diff(batch.seconds, prepend=self._last[1])
        frequency = np.where(
            np.isnan(readings.frequency), gaps / np.where(seconds > 0, seconds, np.nan), readings.frequency
        )
        self._last = np.array([readings.cycles[-1], batch.seconds[-1]])
        for number in np.unique(batch.steps)[:_MOST_STEPS].tolist():
            within, step = batch.steps == number, self._steps[number]
            step.cycles += gaps[within].sum()
            step.load_max.add(readings.load_max[within])
            step.load_min.add(readings.load_min[within])
            step.frequency.add(frequency[within])
        loaded = readings[~np.isnan(readings.amplitude)]
        self.readings += len(loaded)
        self.trend.add(loaded)

    def of(self, run: int) -> "RunSummary":
        """This summary, or an empty one if the last rows were those of an earlier run."""
        return self if run == self._run else RunSummary()

    @property
    def _longest(self) -> _Step:
        return max(self._steps.values(), key=lambda each: each.cycles, default=_Step())

    @property
    def load_max(self) -> float | None:
        return self._longest.load_max.value

    @property
    def load_min(self) -> float | None:
        return self._longest.load_min.value

    @property
    def frequency(self) -> float | None:
        return self._longest.frequency.value

    @property
    def last(self) -> Readings:
        return self.trend.readings[-1:]

    @property
    def cyclic_steps(self) -> int:
        return len(self._steps)


@dataclass(frozen=True)
class TestSummary:
    __test__ = False
    test: LoggedTest
    figures: RunSummary
    files: tuple[FileHash, ...]
    simulated: bool
    notices: list[Notice]


def summarise(path: Path, options: LogOptions, program: str | None = None) -> TestSummary:
    """Read one test's folder or file to its end."""
    test, figures = LoggedTest(*one_test_at(path, program, options.pattern), options), RunSummary()
    try:
        for batch in test.to_the_end():
            figures.add(batch)
        files = test.hashes()
    except FileReplaced:
        raise LabstairError(_("{path} was replaced while it was read. Try again.", path=path)) from None
    except OSError as error:
        raise LabstairError(_("Cannot read {path}: {cause}.", path=path, cause=cause_of(error))) from None
    _check_is_a_log(test, options)
    figures, simulated = figures.of(max(0, test.run_count - 1)), is_simulated(test.path)
    marked = [Notice(Code.SIMULATED, _("SIMULATED data: not a test of any material."))] if simulated else []
    notices = [*marked, *_of_the_files(test, files), *_of_the_runs(test, figures), *_of_what_is_missing(test, figures)]
    return TestSummary(test, figures, files, simulated, notices)


def _check_is_a_log(test: LoggedTest, options: LogOptions) -> None:
    layouts = test.layouts
    understood = layouts and "count" in layouts[0].columns and (layouts[0].has_load or options.count)
    if test.program == CSV_LOG and not understood:
        raise NoColumnsError(test.path)


def _of_the_files(test: LoggedTest, files: tuple[FileHash, ...]) -> Iterator[Notice]:
    for each in files:
        if test.log.hashes.get(each.name, each.sha256) != each.sha256:
            changed = _("{name} was changed after the test: its SHA-256 is not the one in the log.", name=each.name)
            yield Notice(Code.FILE_CHANGED, changed)
    if count := test.unreadable_lines:
        yield Notice(
            Code.ROWS_LEFT_OUT,
            ngettext(
                "Left out: {count:,} line that cannot be read.", "Left out: {count:,} lines that cannot be read.", count
            ),
        )
    if count := test.out_of_order:
        yield Notice(
            Code.ROWS_LEFT_OUT,
            ngettext(
                "Left out: {count:,} cycle whose count is below an earlier one.",
                "Left out: {count:,} cycles whose count is below an earlier one.",
                count,
            ),
        )
    if test.log.foreign:
        yield Notice(Code.UNKNOWN_WORD, _("The log's language is not known. Only its counters and limits were read."))
    for layout in test.layouts[:1]:
        if layout.other_loads and "count" in layout.columns:
            other = _("It has another load, which is not read: {names}.", names=listed(layout.other_loads))
            yield Notice(Code.COLUMN_DOUBT, other, Hint(_("To read that one, name its columns in the profile.")))


def _of_the_runs(test: LoggedTest, figures: RunSummary) -> Iterator[Notice]:
    if earlier := [count_text(test.run(number).cycles or 0) for number in range(test.run_count - 1)]:
        reset = _("The count was reset, and the figures are those of the last run.")
        yield Notice(Code.COUNT_RESET, sentences(reset, _("Cycles before: {counts}.", counts="; ".join(earlier[-10:]))))
    if figures.cyclic_steps > 1:
        several = _("It has {count} cyclic steps. The loads are those of the longest.", count=figures.cyclic_steps)
        yield Notice(Code.ROWS_LEFT_OUT, several)


def _of_what_is_missing(test: LoggedTest, figures: RunSummary) -> Iterator[Notice]:
    run, name = test.last_run, printable(test.path.name)
    if run.cycles is None:
        yield Notice(Code.NOT_IN_FILES, _("No count of cycles is given for {name}.", name=name))
    if not run.ending:
        running = _("The log has no end: the test is running or paused, or its program was ended.")
        yield Notice(Code.NOT_IN_FILES, running if run.logged else _("There is no log, so the ending is not stated."))
    if figures.load_max is None:
        yield Notice(Code.NOT_IN_FILES, _("No cycle is stored with both its peaks, so there is no load."))
    if figures.frequency is None:
        yield Notice(Code.NOT_IN_FILES, _("No cycles are stored with their times, so there is no frequency."))
