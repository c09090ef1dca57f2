from dataclasses import dataclass, field
from datetime import datetime

from labstair.base import Text, _, joined, labelled, sentences
from labstair.campaign import events
from labstair.campaign._causes import Reason, Said, as_sentence
from labstair.campaign._measurement import DECISION_WORDS, Measurement, pair_text, rounded_pair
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
    measured: Measurement | None = None
    load_remarks: tuple[Said, ...] = ()  # doubts about its load, raised while it ran
    decided: events.LoadDecided | None = None
    files: tuple[events.FilesKept, ...] = ()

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
    def measured_levels(self) -> tuple[float, float] | None:
        """Its measured amplitude and mean, in the unit of the levels."""
        if not self.measured or self.measured.amplitude is None:
            return None
        return self.in_level_unit(self.measured.amplitude, self.measured.mean or 0)

    def in_level_unit(self, amplitude: float, mean: float) -> tuple[float, float]:
        """An amplitude and a mean in N, as this specimen's section makes them."""
        per_newton = self.fixture.in_level_unit(1, self.mounting.section)
        return rounded_pair(amplitude * per_newton, mean * per_newton)

    def load_findings(self, found: Measurement | None) -> list[Text]:
        """A measurement of this specimen, the most important first."""
        if not found or found.amplitude is None:
            return [_("as set"), *(found.findings if found else ())]
        return [pair_text(*self.in_level_unit(found.amplitude, found.mean or 0), self.mounting.unit), *found.findings]

    def load_text(self, found: Measurement | None) -> Text:
        return joined("; ", self.load_findings(found))

    @property
    def load_doubt(self) -> Text:
        """What speaks against its load, decided or not. A measurement has the last word on what it covers."""
        measured = self.measured.doubts if self.measured else ()
        covered = {each.code for each in measured if isinstance(each, Reason)}
        earlier = (each for each in self.load_remarks if not (isinstance(each, Reason) and each.code in covered))
        return sentences(*map(as_sentence, (*earlier, *measured)))

    @property
    def undecided(self) -> bool:
        """Whether a person has yet to say what becomes of a result whose load is in doubt."""
        return self.valid and not self.decided and bool(self.load_doubt)

    @property
    def doubt(self) -> Text:
        """All its doubts, as sentences; empty if it has none."""
        return sentences(*map(as_sentence, self.doubts), None if self.decided else self.load_doubt)

    @property
    def remarks(self) -> Text:
        set_by_hand = self.override and self.override.level and self.phase != "retest"
        found = (
            self.result.reason if self.result else None,
            self.observed.findings if self.observed else None,
            None if self.phase in ("strength", "scatter") else PHASE_NAMES[self.phase],
            _("re-test of no. {number}", number=self.retest_of) if self.retest_of else None,
            _("imported") if self.imported else None,
            _("level set by hand") if set_by_hand else None,
            _("corrected") if self.corrected else None,
            labelled(DECISION_WORDS[self.decided.decision], self.load_doubt) if self.decided else None,
            labelled(_("in doubt"), self.doubt) if self.doubt else None,
        )
        return joined("; ", found)
