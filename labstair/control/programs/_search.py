"""Find the test that the operator has started, for them to confirm. A name proves nothing: most are called Test1."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from labstair.base import (
    LabstairError,
    Text,
    _,
    count_text,
    explanation,
    figure,
    joined,
    labelled,
    listed,
    printable,
    sentences,
)
from labstair.campaign import Cause, FilesLinked, Reason, Record, Specimen, meter_for, pair_text, wrong_load
from labstair.control.programs._reader import READS_AT_ONCE
from labstair.machine import Profile
from labstair.machine.logs import (
    COUNT_ROUNDING,
    CSV_LOG,
    Batch,
    FileReplaced,
    LoggedTest,
    RunSummary,
    fingerprint,
    has_fingerprint,
    log_options,
    one_test_at,
    tests_in,
)

_MOST_READ = 20  # of the newest tests


@dataclass(frozen=True)
class Wanted:
    """The specimen whose test is looked for."""

    record: Record
    specimen: Specimen
    cycles: int  # that it has had
    own: FilesLinked | None = None  # its last test
    offset: int = 0  # its count, less that test's


@dataclass(frozen=True)
class Offer:
    """A test that may be the specimen's."""

    link: FilesLinked
    facts: tuple[tuple[Text, Text], ...] = field(compare=False)
    doubts: tuple[Reason, ...] = ()
    wrong_load: Reason | None = None


def newest_file_in(folder: Path, profile: Profile) -> float:
    """When a test there last changed, by the folder's own clock. Raises OSError."""
    return max((each.changed for each in tests_in(folder, profile.driver, log_options(profile).pattern)), default=0.0)


class _Candidate:
    """A test, read as far as is needed to describe its last run."""

    def __init__(self, folder: Path, path: Path, wanted: Wanted) -> None:
        profile = wanted.specimen.fixture.profile
        self.test = LoggedTest(profile.driver, path, log_options(profile))
        self.name = (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
        self._wanted = wanted
        self._summary, self._meter, self._run = RunSummary(), meter_for(wanted.specimen), 0

    def read(self) -> bool:
        """Read on, and return whether it has begun and all of it is read."""
        for __ in range(READS_AT_ONCE):
            self._take(self.test.read())
            if not self.test.behind:
                self._take(self.test.flush(finished=False))
                return self.test.run_count > 0
        return False

    def _take(self, batches: list[Batch]) -> None:
        for batch in batches:
            if batch.run != self._run:
                self._meter, self._run = meter_for(self._wanted.specimen), batch.run
            self._summary.add(batch)
            self._meter.add(batch.readings)

    def earlier_links(self) -> Iterator[FilesLinked]:
        """Those of this very run, to any specimen."""
        events = (entry.event for entry in self._wanted.record.trail)
        return (each for each in events if isinstance(each, FilesLinked) and self.is_run_of(each))

    def is_run_of(self, link: FilesLinked) -> bool:
        """Whether a link is to this test's last run, and not to an earlier test of the same name."""
        same_name = (link.name, link.run) == (self.name, self.test.run_count - 1)
        return same_name and has_fingerprint(self.test.path, link.fingerprint)

    @property
    def is_taken(self) -> bool:
        """Whether it is the test of an earlier specimen, or the one that this specimen has had already."""
        wanted, cycles = self._wanted, self.test.last_run.cycles or 0
        for link in self.earlier_links():
            if link.specimen == wanted.specimen.number:
                had = wanted.cycles - (wanted.offset if link == wanted.own else link.offset)
            else:
                had = (wanted.record.specimens[link.specimen - 1].cycles or 0) - link.offset
            # A table may begin just as an earlier one of its name did, but then it has a lower count.
            if self.test.last_run.logged or cycles >= had - COUNT_ROUNDING:
                return True
        return False

    def offer(self) -> Offer:
        wanted, run = self._wanted, self.test.run_count - 1
        goes_on = self.is_taken and wanted.own in list(self.earlier_links())
        offset = wanted.offset if goes_on else wanted.cycles
        link = FilesLinked(wanted.specimen.number, self.name, fingerprint(self.test.path), run, offset)
        wrong = wrong_load(wanted.specimen, self._meter) if run == self._run and not self._meter.breaking else None
        return Offer(link, tuple(self._facts(offset)), tuple(self._doubts()), wrong)

    def _facts(self, offset: int) -> Iterator[tuple[Text, Text]]:
        test, run = self.test, self.test.last_run
        summary, load = self._summary.of(test.run_count - 1), self._wanted.specimen.load
        yield _("Test"), printable(self.name)
        if run.begun:
            yield _("Begun"), printable(run.begun)
        if test.serial:
            yield _("Frame"), test.serial
        earlier = _("after {cycles:,} earlier ones", cycles=offset) if offset else None
        yield _("Cycles"), joined(", ", (count_text(run.cycles or 0), earlier))
        yield _("To be set"), pair_text(load.amplitude / 1000, load.mean / 1000, "kN")
        high, low = summary.load_max, summary.load_min
        found = (
            _("no reading yet")
            if high is None or low is None
            else pair_text((high - low) / 2000, (high + low) / 2000, "kN")
        )
        yield _("In the files"), found
        if test.program == CSV_LOG or any(each.other_loads for each in test.layouts):
            read = (name for layout in test.layouts[:1] for role, name in layout.headings.items() if role != "step")
            yield _("Columns"), listed(read)

    def _doubts(self) -> Iterator[Reason]:
        record, specimen, test = self._wanted.record, self._wanted.specimen, self.test
        for link in self.earlier_links() if self.is_taken else ():
            if link.specimen != specimen.number:
                yield Cause.ANOTHER_SPECIMEN_S_FILES.of(name=record.specimens[link.specimen - 1].mounting.name)
        here = (kept.serial for each in record.specimens if each.station == specimen.station for kept in each.files)
        if test.serial and (before := [*filter(None, here)][-1:]) and before != [test.serial]:
            yield Cause.SERIAL_CHANGED.of(now=test.serial, before=before[0])
        frequency, asked = self._summary.of(test.run_count - 1).frequency, specimen.fixture.plan.frequency
        if frequency and abs(frequency / asked - 1) > specimen.fixture.profile.watch.speed:
            yield Cause.SPEED_OFF.of(frequency=figure(frequency, 3), asked=figure(asked))
        if test.last_run.at_rest:
            yield Cause.TEST_HAS_ENDED.of()


class Search:
    def __init__(self, wanted: Wanted, newest_file: float) -> None:
        """Only tests that have changed since `newest_file` are offered."""
        self.offer: Offer | None = None
        self.fault: Text = ""  # why a new file is no test that can be followed
        self.behind = False
        self._wanted = wanted
        self._newest_file = newest_file
        self._candidates: dict[Path, _Candidate] = {}
        self._declined: list[FilesLinked] = []
        self._named: Path | None = None

    def decline(self, offer: Offer) -> None:
        self._declined.append(offer.link)
        self.offer = self._named = None

    def name(self, folder: Path, path: Path) -> None:
        """Offer the test that the operator names, whenever it ran."""
        profile = self._wanted.specimen.fixture.profile
        program, test = one_test_at(folder / path, profile.driver, log_options(profile).pattern)
        if program != profile.driver and profile.driver != CSV_LOG:
            raise LabstairError(
                _("{path} was not written by {program}. Name another test.", path=path, program=profile.program_name)
            )
        self._named, self.offer = test, None
        self.look(folder)
        if not (self.offer or self.behind):
            self._named = None
            raise LabstairError(self.fault or _("{path} holds no test that has begun. Name another.", path=path))

    def look(self, folder: Path) -> None:
        """Raises OSError if the folder cannot be listed."""
        profile = self._wanted.specimen.fixture.profile
        if self._named:
            paths = [self._named]
        else:
            tests = tests_in(folder, profile.driver, log_options(profile).pattern)
            paths = [each.path for each in tests if each.changed > self._newest_file][:_MOST_READ]
        # One that is running stays the offer, though another station's may have changed later.
        if self.offer and not any(each.is_of(Cause.TEST_HAS_ENDED) for each in self.offer.doubts):
            shown = folder / self.offer.link.name
            paths.sort(key=lambda path: path != shown)
        self.fault, self.behind = "", False
        self._candidates = {path: each for path, each in self._candidates.items() if path in paths}
        self.offer = next(filter(None, (self._offer_of(folder, path) for path in paths)), None)

    def _offer_of(self, folder: Path, path: Path) -> Offer | None:
        if path not in self._candidates:
            self._candidates[path] = _Candidate(folder, path, self._wanted)
        candidate = self._candidates[path]
        try:
            with contextlib.suppress(OSError):  # it may be locked for a moment
                return self._if_new(candidate)
        except FileReplaced:
            del self._candidates[path]
        except LabstairError as error:
            del self._candidates[path]
            self.fault = self.fault or explanation(error)
        return None

    def _if_new(self, candidate: _Candidate) -> Offer | None:
        test = candidate.test
        if not candidate.read():
            self.behind |= test.behind
            self.fault = self.fault or test.unreadable or _without_a_count(test)
            return None
        if self._named:
            return candidate.offer()
        declined = any(map(candidate.is_run_of, self._declined))
        return None if declined or candidate.is_taken else candidate.offer()


def _without_a_count(test: LoggedTest) -> Text:
    if not test.layouts or "count" in test.layouts[0].columns:
        return ""
    lacking = _("No column with the count of cycles was found. Choose the columns in the profile.")
    return sentences(labelled(printable(test.path.name), lacking))
