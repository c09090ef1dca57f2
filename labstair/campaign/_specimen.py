from dataclasses import dataclass, field
from datetime import datetime

from labstair.base import Text, _, joined, labelled, sentences
from labstair.campaign import events
from labstair.campaign._causes import Said, as_sentence
from labstair.campaign.events import Mounting, SpecimenResult
from labstair.plan import PHASE_NAMES, Fixture, Load, Phase

# A counter that is read by eye, or rounded, may stand a little short of the preset.
_SHORT = 0.99


def failed_within(runout: float | None, failed: bool, cycles: float | None) -> bool | None:
    """What a test shows of the strength at that run-out count; None for a run-out that stopped short of it."""
    if not runout or cycles is None:
        return failed
    return cycles <= runout if failed else False if cycles >= _SHORT * runout else None


@dataclass(frozen=True)
class Specimen:
    """One test. A piece of metal that is tested again has several."""

    number: int
    level: float  # as planned; the stress really applied is in the mounting
    mounting: Mounting
    mounted_at: datetime
    fixture: Fixture = field(repr=False)  # the plan and the machine that it was tested under
    station: int = 1
    override: events.Overridden | None = None
    result: SpecimenResult | None = None
    ended_at: datetime | None = None
    corrected: bool = False
    imported: bool = False  # and so neither its size nor its setting nor its times were observed
    phase: Phase = "strength"
    retest_of: int | None = None
    doubts: tuple[Said, ...] = ()  # about its cycles or its record
    observed: events.SpecimenObserved | None = None

    @property
    def piece(self) -> int:
        """The number under which this piece of metal was first tested."""
        return self.retest_of or self.number

    @property
    def valid(self) -> bool:
        return self.result is not None and self.result.outcome != "invalid"

    @property
    def failed(self) -> bool:
        return self.result is not None and self.result.outcome == "failure"

    @property
    def cycles(self) -> int | None:
        return self.result.cycles if self.result else None

    @property
    def runout(self) -> int:
        return self.fixture.plan.runout_in(self.phase)

    @property
    def load(self) -> Load:
        return self.fixture.load_at(self.mounting.setting, self.mounting.section, self.mounting.mean)

    @property
    def doubt(self) -> Text:
        """All its doubts, as sentences; empty if it has none."""
        return sentences(*map(as_sentence, self.doubts))

    @property
    def remarks(self) -> Text:
        set_by_hand = self.override and self.override.level and self.phase != "retest"
        found = (
            self.result.reason if self.result else None,
            self.observed.findings if self.observed else None,
            None if self.phase == "strength" else PHASE_NAMES[self.phase],
            _("re-test of no. {number}", number=self.retest_of) if self.retest_of else None,
            _("imported") if self.imported else None,
            _("level set by hand") if set_by_hand else None,
            _("corrected") if self.corrected else None,
            labelled(_("in doubt"), self.doubt) if self.doubts else None,
        )
        return joined("; ", found)
