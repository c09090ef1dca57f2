"""From a profile and a port to a saved record."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from labstair import __version__
from labstair.base import Clock, LabstairError, Text, _, figure, sentences
from labstair.control.commissioning._dummy import TrialRun
from labstair.control.commissioning._record import (
    CheckResult,
    CommissioningRecord,
    RigIdentity,
    line_log_of,
    new_record_path,
    save,
)
from labstair.control.commissioning._trial import Trial, Witness
from labstair.control.lines import Link
from labstair.machine import Identity, Profile
from labstair.machine.host import LineLog, SharedPort


@dataclass(frozen=True, kw_only=True)
class Commissioning:
    port: SharedPort
    run: TrialRun
    operator: Witness
    operator_s_name: str
    clock: Clock

    def settled_options(self, profile: Profile) -> tuple[dict[str, object], Identity]:
        """The options that the driver finds out with the machine's owner, where they differ from the profile's."""
        with self._at_rest(profile, None) as (link, identity):
            found = link.settle(self.operator.agrees, self.run.amplitude)
        return {key: value for key, value in found.items() if profile.options.get(key) != value}, identity

    def prove(
        self, profile: Profile, title: str, on_finding: Callable[[CheckResult], None]
    ) -> tuple[CommissioningRecord, Path]:
        """Run the checks on one spindle, and save their record. `title` begins its name."""
        path = new_record_path(title, self.clock.now())
        log = LineLog(line_log_of(path), profile)
        log.writing.begin("labstair line log")
        findings = []
        try:
            with self._at_rest(profile, log) as (link, identity):
                if not self.operator.agrees(
                    sentences(_("Whatever the machine has counted is erased."), self._dummy(link))
                ):
                    raise LabstairError(_("Nothing was run, and no record was made."))
                for finding in Trial(link, identity, self.run, self.operator, self.clock).findings():
                    findings.append(finding)
                    on_finding(finding)
        finally:
            log.writing.finish(5)
        record = CommissioningRecord(
            name=path.stem,
            at=self.clock.now(),
            operator=self.operator_s_name,
            release=__version__,
            profile=profile,
            model=identity.model,
            rig=RigIdentity.of(profile, identity, self.port),
            findings=tuple(findings),
        )
        return record, save(record)

    def _dummy(self, link: Link) -> Text:
        if link.profile.load.set_by == "operator":
            return _("Is a dummy specimen mounted, under a small load?")
        return sentences(
            _("An empty frame in load control runs away."),
            _(
                "Is a dummy specimen gripped, which can carry {peak} kN?",
                peak=figure(self.run.amplitude * (1 + link.can_unload) / 1000, 3),
            ),
        )

    @contextlib.contextmanager
    def _at_rest(self, profile: Profile, log: LineLog | None) -> Iterator[tuple[Link, Identity]]:
        link = Link(profile, self.port, self.clock, log)
        try:
            identity = link.connect(lambda __: None, stop_if_deaf=False)
            if link.status(None).state.moving:
                raise LabstairError(_("The machine is moving, and may be testing a specimen. Nothing was changed."))
            yield link, identity
        finally:
            link.release()
