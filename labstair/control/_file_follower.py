"""Follow a specimen through the files of the maker's program that runs it. Nothing here can move or stop a machine."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from labstair.base import Clock, LabstairError, Text, _, cause_of, duration, explanation
from labstair.campaign import (
    MACHINE,
    Cause,
    Doubted,
    Ended,
    Event,
    FilesKept,
    FilesLinked,
    Interrupted,
    Measurement,
    Noticed,
    Sample,
    Specimen,
    SpecimenResult,
    Started,
    Stopped,
    WentOn,
    wrong_load,
)
from labstair.campaign.events import Prepared
from labstair.control._journal import PROGRAM, Journal, end_of_run
from labstair.control._progress import Stage
from labstair.control._telemetry import Telemetry
from labstair.control.lines import Link
from labstair.control.programs import (
    FilesCase,
    LinkedTest,
    Offer,
    Search,
    Wanted,
    ending_in,
    newest_file_in,
    stop_wanted,
)
from labstair.control.watching import LoadWatch
from labstair.machine import Identity, LinkError, State, Status
from labstair.machine.logs import COUNT_ROUNDING, FileReplaced, LoggedTest, has_fingerprint, log_options
from labstair.stats.load import Readings

# Seconds, at the pace of life:
_SETTLED = 3.0  # after which a program has written all that it has to say of a stop
_BRIEF_SILENCE = 10.0  # ends a test with no log, if its last rows show the count or a break
_REPLACED = 30.0  # in which a copy that is being made is finished
_LOCKED = 20.0  # before a file that cannot be read is worth an alarm
_STOP_LAPSES = 120.0  # a stop that nobody has carried out is then taken for one that was not meant for this machine
_LEAST_PATIENCE = 10.0  # for a simulator, however fast it runs
_ROWS_OF_SILENCE = 3


class FileFollower:
    def __init__(self, journal: Journal, link: Link, clock: Clock) -> None:
        self._journal, self._link, self._clock = journal, link, clock
        self._options = log_options(link.profile)
        self._speed = 1.0
        self._folder: Path | None = None
        self._newest_file: float | None = None  # when the machine was last empty
        self._search: Search | None = None
        self._test: LinkedTest | None = None
        self._load: LoadWatch | None = None
        self._offset = 0
        self._noticed_at: int | None = None  # the first cycle of the last excursion that was noticed
        self._searching_since = clock.monotonic()
        self._was_at_rest = False
        self.telemetry = Telemetry(journal, clock)
        self.trend = self.telemetry.trend

    @property
    def _counted(self) -> int:
        return (
            self._offset + self._test.cycles
            if self._test
            else max(self._journal.progress.cycles, self.telemetry.cycles)
        )

    @property
    def cycles(self) -> int:
        """The count for the screen, which a program may show sooner than it gives evidence of it."""
        sooner = self._offset + self._test.progress if self._test and self._test.progress else 0
        return max(self._counted, min(sooner, self._journal.record.runout - 1))

    @property
    def status(self) -> Status | None:
        if not self._folder:
            return None
        test, stage = self._test, self._journal.progress.stage
        fresh = test and not test.run.at_rest and test.quiet < _BRIEF_SILENCE
        return Status(state=State.RUNNING if fresh and stage in (Stage.RUNNING, Stage.STOPPING) else State.STOPPED)

    @property
    def awaits_confirmation(self) -> bool:
        """Whether the next reading is due at once."""
        return self._speed > 1 or any(each and each.behind for each in (self._test, self._search))

    @property
    def offer(self) -> Offer | None:
        return self._search.offer if self._search and self._journal.progress.stage is Stage.STARTING else None

    @property
    def load_now(self) -> Measurement | None:
        return self._load.now if self._load and self._journal.record.current else None

    @property
    def fault(self) -> Text:
        """What keeps labstair from following the test."""
        stage, test = self._journal.progress.stage, self._test
        if stage is Stage.STARTING and self._search and not self._search.offer:
            waited = self._clock.monotonic() - self._searching_since
            overdue = _(
                "No new test has appeared in {folder} for {time}.",
                folder=self._folder,
                time=duration(waited // 60 * 60),
            )
            return self._search.fault or (overdue if waited > max(60, self._options.quiet_seconds) else "")
        return test.fault if test and stage.live and test.quiet > _LOCKED else ""

    def forget(self) -> None:
        """Note that the folder cannot be reached."""
        self._folder = None

    def begin(self, specimen: int) -> None:
        """Turn to a specimen that has just been mounted."""
        self.telemetry.follow(specimen)
        self._test = self._load = self._noticed_at = None
        self.trend = ()

    def launched(self, cycles: int) -> None:
        self._search = None

    def started_now(self) -> None:
        self._searching_since = self._clock.monotonic()

    def prepared(self, marked: bool) -> Prepared:
        # A file that is dated in the future must not hide every new one.
        return Prepared(self._journal.specimen, newest_file=min(self._newest_file or 0, self._clock.now().timestamp()))

    def read(self, identity: Identity) -> None:
        """Read what is new in the files, and act on it."""
        was_away, self._speed = self._folder is None, identity.speed
        self._folder = folder = self._link.folder()
        specimen, progress = self._journal.record.current, self._journal.progress
        if not specimen:
            if self._newest_file is None:
                with _as_a_link(folder):
                    self._newest_file = newest_file_in(folder, self._link.profile)
            return
        if progress.followed.links:
            test = self._linked_test(folder, specimen)
            if was_away:
                test.heard_nothing()
            self._follow(specimen, test)
        elif progress.stage is Stage.STOPPING:
            self._journal.add(PROGRAM, Stopped(specimen.number, progress.cycles))
        if self._journal.progress.stage is Stage.STARTING:
            with _as_a_link(folder):
                self._searching(specimen).look(folder)

    def _searching(self, specimen: Specimen) -> Search:
        if not self._search:
            record, progress = self._journal.latest
            followed = progress.followed
            wanted = Wanted(
                record, specimen, progress.cycles, followed.links[-1] if followed.links else None, followed.offset
            )
            self._search = Search(wanted, followed.newest_file or 0)
        return self._search

    def confirm(self, offer: Offer, who: str) -> None:
        """Take a person's word that those files are this specimen's."""
        self._check_searching(offer.link.specimen)
        others = (each.event for each in self._journal.record.trail if each.event.station != self._journal.station)
        if any(_is_same_test(offer.link, each) for each in others):
            raise LabstairError(_("Another station follows that test. Choose this specimen's own."))
        remarks = (Noticed(offer.link.specimen, each) for each in offer.doubts if not each.is_of(Cause.TEST_HAS_ENDED))
        self._journal.add(who, offer.link, Started(offer.link.specimen), *remarks)
        self._search = None

    def decline(self, offer: Offer) -> None:
        if self._search:
            self._search.decline(offer)

    def name(self, path: Path) -> None:
        """Offer the test that the operator names."""
        specimen = self._check_searching(self._journal.specimen)
        self._searching(specimen).name(self._link.folder(), path)

    def _check_searching(self, number: int) -> Specimen:
        specimen = self._journal.record.current
        if not specimen or specimen.number != number or self._journal.progress.stage is not Stage.STARTING:
            raise LabstairError(_("This specimen is no longer waiting for its files. Look at the screen again."))
        return specimen

    def _linked_test(self, folder: Path, specimen: Specimen) -> LinkedTest:
        """The specimen's last test. It is read from its beginning after a restart, a recount or a corrected load."""
        progress, test, load = self._journal.progress, self._test, self._load
        link, offset = progress.followed.links[-1], progress.followed.offset
        same_load = load is not None and load.is_for(specimen)
        if test and same_load and (test.link, test.path, self._offset) == (link, folder / link.name, offset):
            return test
        carries_on = load and same_load and test and test.link != link and load.meter.cycles <= offset + COUNT_ROUNDING
        if not carries_on:
            earlier = [each for each in self._journal.recorder.samples(specimen.number) if each.cycles <= offset]
            self._load = LoadWatch(specimen, earlier)
        # A sample in the file may be of a count that the operator has lowered since.
        known = progress.cycles if test or not progress.stage.live else max(progress.cycles, self.telemetry.cycles)
        cycles = max(0, known - offset)
        self._test = LinkedTest(folder / link.name, link, self._link.profile.driver, self._options, self._clock, cycles)
        self._offset, self._was_at_rest = offset, False
        return self._test

    def _patience(self, seconds: float) -> float:
        return max(seconds / self._speed, min(seconds, _LEAST_PATIENCE))

    def _follow(self, specimen: Specimen, test: LinkedTest) -> None:
        assert self._load
        self._take(self._load, test.read())
        settled = test.quiet >= _SETTLED / self._speed and not test.behind
        if settled:
            self._take(self._load, test.flush(finished=test.run.at_rest or test.quiet > self._silence(specimen)))
        if test.behind:
            return
        stage = self._journal.progress.stage
        if (replaced := test.replaced_for) is not None:
            if replaced > self._patience(_REPLACED) and stage in (Stage.RUNNING, Stage.STOPPING):
                reason = Cause.FILES_REPLACED.of()
                self._journal.add(PROGRAM, Interrupted(specimen.number, self._counted, reason, count_unsure=True))
        elif stage in (Stage.RUNNING, Stage.STOPPING):
            self._while_running(specimen, test, self._load, settled)
        elif stage is not Stage.PREPARING and self._has_gone_on(test):
            self._journal.add(PROGRAM, WentOn(specimen.number, self._journal.progress.cycles))
            self._was_at_rest = False
        self._was_at_rest = test.run.at_rest or (self._was_at_rest and not self._journal.progress.stage.live)

    def _take(self, load: LoadWatch, found: list[Readings]) -> None:
        for readings in found:
            load.meter.add(readings.after(self._offset))
        if found:
            self.trend = tuple(Sample(*row) for row in load.meter.trend.readings.rows())

    def _has_gone_on(self, test: LinkedTest) -> bool:
        resumed = self._was_at_rest and not test.run.at_rest
        return resumed or self._counted > self._journal.progress.cycles + COUNT_ROUNDING

    def _between_rows(self, specimen: Specimen) -> float:
        """The seconds in which a few rows must have come."""
        return _ROWS_OF_SILENCE * self._load.meter.last_gap / specimen.fixture.plan.frequency if self._load else 0

    def _silence(self, specimen: Specimen) -> float:
        """For how many seconds the files may show nothing new."""
        return self._patience(max(self._options.quiet_seconds, self._between_rows(specimen)))

    def _while_running(self, specimen: Specimen, test: LinkedTest, load: LoadWatch, settled: bool) -> None:
        record, progress = self._journal.latest
        case = FilesCase(
            specimen=specimen,
            cycles=self._counted,
            end_of_job=end_of_run(record, progress.done),
            run=test.run,
            meter=load.meter,
            quiet=test.quiet,
            fault=test.fault,
            pause_asked=progress.stage is Stage.STOPPING and not progress.verdict,
        )
        if settled and self._has_stopped(case):
            self._record(case, load)
            return
        if not test.run.at_rest and (news := [*load.news(), *self._deviations(specimen, load), *self._stops(case)]):
            for event in news:
                self._journal.add(PROGRAM, event)
        self._keep_sample(load)

    def _has_stopped(self, case: FilesCase) -> bool:
        if case.quiet > self._silence(case.specimen):
            return True
        if case.fault:  # the file that cannot be read may hold the break
            return False
        if case.run.logged or case.run.superseded:
            return case.run.at_rest
        if case.cycles >= case.specimen.runout:
            return case.quiet >= _BRIEF_SILENCE / self._speed
        if case.quiet < max(_BRIEF_SILENCE, self._between_rows(case.specimen)) / self._speed:
            return False
        return case.pause_asked or case.cycles >= case.end_of_job or case.shows_a_break

    def _deviations(self, specimen: Specimen, load: LoadWatch) -> Iterator[Event]:
        if (wrong := wrong_load(specimen, load.meter)) and load.meter.outside.first != self._noticed_at:
            self._noticed_at = load.meter.outside.first
            yield Noticed(specimen.number, wrong)

    def _stops(self, case: FilesCase) -> Iterator[Event]:
        """Ask the operator for a stop, or take back a request that has lapsed."""
        progress, wanted = self._journal.progress, stop_wanted(case)
        if progress.stage is Stage.RUNNING:
            # The readings from before a resume have had their say.
            if wanted and (wanted.then == "pause" or case.meter.cycles > progress.done):
                yield wanted
        elif not wanted and progress.since and case.quiet < _BRIEF_SILENCE:
            lapsed = (self._clock.now() - progress.since).total_seconds() > _STOP_LAPSES
            if progress.verdict or lapsed:
                yield WentOn(case.specimen.number, case.cycles)

    def _keep_sample(self, load: LoadWatch) -> None:
        """Also without news, since the age of the last sample shows others that labstair is still following."""
        latest = [Sample(*row) for row in load.meter.latest[-1:].rows()]
        is_new = latest and latest[0].cycles > self.telemetry.cycles
        self.telemetry.add(self._clock.now(), latest[0] if is_new else Sample(self._counted))

    def _record(self, case: FilesCase, load: LoadWatch) -> None:
        ending = ending_in(case)
        self._keep_sample(load)
        self.telemetry.flush()
        if isinstance(ending, Ended):
            self._journal.add(MACHINE, *load.measured(ending.result), *self._files_kept(), ending)
            self._newest_file = None
            return
        # They are kept now, since a restart can find the readings of the last test only.
        for doubt in (each for each in load.news() if isinstance(each, Doubted)):
            self._journal.add(PROGRAM, doubt)
        self._journal.add(PROGRAM, ending)

    def measured(self, result: SpecimenResult) -> list[Event]:
        """What goes into the record with a result that a person gives."""
        specimen = self._journal.record.current
        assert specimen
        if self._test and self._test.behind:
            raise LabstairError(_("Its files are still being read. Try again in a moment."))
        if not (self._load and self._load.meter.cycles > self._offset):  # its files have not been read since a restart
            return LoadWatch(specimen, self._journal.recorder.samples(specimen.number)).measured(result)
        return self._load.measured(result)

    def ended(self) -> None:
        """Keep the hashes after a result that a person gave. That takes long, so the result goes ahead."""
        self._newest_file = None
        for event in self._files_kept():
            self._journal.add(PROGRAM, event)

    def _files_kept(self) -> Iterator[Event]:
        links = {each.name: each for each in self._journal.progress.followed.links}
        for name, link in links.items():
            try:
                path = self._link.folder() / name
                if not has_fingerprint(path, link.fingerprint):
                    raise FileReplaced(path)
                test = LoggedTest(self._link.profile.driver, path, self._options)
                test.read()
                yield FilesKept(link.specimen, name, test.hashes(), test.serial)
            except (OSError, LabstairError, FileReplaced):
                yield Noticed(link.specimen, Cause.FILES_NOT_HASHED.of(name=name))


def _is_same_test(link: FilesLinked, event: Event) -> bool:
    return isinstance(event, FilesLinked) and (event.name, event.run, event.fingerprint) == (
        link.name,
        link.run,
        link.fingerprint,
    )


@contextlib.contextmanager
def _as_a_link(folder: Path) -> Iterator[None]:
    """A folder that cannot be listed is a link that is lost."""
    try:
        yield
    except OSError as error:
        raise LinkError(_("Cannot read {path}: {cause}.", path=folder, cause=cause_of(error))) from None
    except LabstairError as error:
        raise LinkError(explanation(error)) from None
