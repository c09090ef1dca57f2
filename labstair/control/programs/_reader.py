"""The files that a person has confirmed as a specimen's, read on through locks, copies and silence."""

from pathlib import Path

from labstair.base import Clock, LabstairError, Text, _, cause_of, explanation
from labstair.campaign import FilesLinked
from labstair.machine.logs import COUNT_ROUNDING, Batch, FileReplaced, LoggedTest, LogOptions, TestRun, has_fingerprint
from labstair.stats.load import Readings

READS_AT_ONCE = 20  # so that the operator's commands get their turn while a long file is read


class LinkedTest:
    def __init__(
        self, path: Path, link: FilesLinked, program: str, options: LogOptions, clock: Clock, cycles: int
    ) -> None:
        """`cycles` is the test's own count as far as it is known already."""
        self.path, self.link = path, link
        self.cycles = cycles
        self.run = TestRun()
        self.fault: Text = ""  # why its files cannot be read
        self.behind = True
        self.progress = 0  # a count that is good for the screen only
        self._program, self._options, self._clock = program, options, clock
        self._test: LoggedTest | None = None
        self._size = -1
        self._news_at = clock.monotonic()
        self._replaced_at: float | None = None

    @property
    def quiet(self) -> float:
        """For how many seconds its files have shown nothing new."""
        return self._clock.monotonic() - self._news_at

    @property
    def replaced_for(self) -> float | None:
        """For how many seconds other files, or a shorter copy, have stood in their place."""
        return None if self._replaced_at is None else self._clock.monotonic() - self._replaced_at

    def heard_nothing(self) -> None:
        """Note a time in which the folder could not be read, which is no silence of the files."""
        self._news_at = self._clock.monotonic()

    def read(self) -> list[Readings]:
        """The new readings, by the test's own count."""
        self.behind = False
        try:
            batches = self._read()
        except FileReplaced:
            self._test = None
            self._note_replaced(True)
            return []
        except OSError as error:
            self.fault = _("Cannot read {path}: {cause}.", path=self.path, cause=cause_of(error))
            return []
        except LabstairError as error:
            self._test, self.fault = None, explanation(error)
            return []
        return self._taken(batches)

    def flush(self, finished: bool) -> list[Readings]:
        """The readings that were held back for more rows."""
        try:
            return self._taken(self._test.flush(finished)) if self._test else []
        except LabstairError as error:
            self.fault = explanation(error)
            return []

    def _read(self) -> list[Batch]:
        if not self._test:
            if not has_fingerprint(self.path, self.link.fingerprint):
                raise FileReplaced(self.path)
            self._test = LoggedTest(self._program, self.path, self._options)
        batches = []
        for __ in range(READS_AT_ONCE):
            batches += self._test.read()
            if not self._test.behind:
                break
        self.fault, self.behind = self._test.unreadable, self._test.behind and not self._test.unreadable
        return batches

    def _taken(self, batches: list[Batch]) -> list[Readings]:
        assert self._test
        run, size = self._test.run(self.link.run), self._test.size
        readings = [each.readings for each in batches if each.run == self.link.run]
        # The files go on to hold a station's messages and later runs, which are no news of a run that is at rest.
        if size != self._size and not (run.at_rest and run == self.run and not readings):
            self._news_at = self._clock.monotonic()
        self._size = size
        shorter = (run.cycles or 0) < self.cycles - COUNT_ROUNDING and not run.superseded
        if not (self.behind or self.fault):
            self._note_replaced(shorter)
        if not self.behind:
            self.run = run
            self.cycles = run.cycles if run.cycles is not None and not shorter else self.cycles
            self.progress = 0 if run.at_rest else self._test.progress
        return readings

    def _note_replaced(self, replaced: bool) -> None:
        if not replaced:
            self._replaced_at = None
        elif self._replaced_at is None:
            self._replaced_at = self._clock.monotonic()
