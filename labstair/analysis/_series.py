from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Protocol

from labstair.base import Code, Gravity, Notice, NoticeList, Text, _, joined, labelled, ngettext, sentences
from labstair.campaign import Course, CrackCurve, NextLevel, Record, Specimen, course_of, cracks_of, next_level
from labstair.plan import Phase, Target, cycle_text
from labstair.stats.strength import Rule, Step


@dataclass(frozen=True)
class Observation:
    """One valid specimen. A table may leave out its stress or its cycles."""

    stress: float | None
    failed: bool
    cycles: float | None = None
    level: float | None = None  # as planned, where that is known
    phase: Phase = "strength"
    piece: int | None = None  # tests that share it were made on one piece, which is no longer new after the first
    doubt: Text = ""  # about its cycles or its record
    number: int = 0  # the test's own, among the invalid ones too
    name: str = ""
    station: str = ""
    early: bool = False  # its level was chosen before the step or the rule changed
    row: int = 0  # of its table
    origin: str = ""  # of its fracture, where that was recorded

    @property
    def label(self) -> Text:
        return self.name or (_("row {row}", row=self.row) if self.row else _("no. {number}", number=self.number))


@dataclass(frozen=True, kw_only=True)
class SeriesData:
    """What an analysis works on, whether it came from a campaign or from a table."""

    observations: tuple[Observation, ...] = ()  # in test order
    curves: tuple[CrackCurve, ...] = ()
    invalid_tests: tuple[Observation, ...] = ()
    broken_runouts: tuple[Observation, ...] = ()  # kept apart, since their lives inform the scatter and nothing else
    course: Course = "planned"
    step: Step | None = None
    rule: Rule | None = None  # that was to choose the levels, where that is known
    start: float | None = None
    target: Target = field(default_factory=Target)
    aimed_at: float | None = None  # the reliability that an adaptive rule was aimed at
    next_level: NextLevel | None = None  # a campaign knows its own
    record: Record | None = field(default=None, compare=False)
    simulated: bool = False
    unit: str = ""
    quantity: Text = ""  # what its stresses are, where that is known
    loading: str = ""  # these three where they are known
    stress_ratio: float | None = None
    mean_stress: float | None = None
    runout: float | None = None  # the count that its strength is for
    name: str = ""  # of its file
    reading: Text = ""  # how a table was read
    notes: tuple[Notice, ...] = ()  # what the reader inferred, converted or left out

    @property
    def cycle(self) -> Text:
        """What fixes the other end of the load cycle, such as R = -1; empty if that is not known."""
        return cycle_text(self.stress_ratio, self.mean_stress, self.unit)

    def with_tests(self, tests: Iterable[Observation]) -> "SeriesData":
        """The series with those valid tests, of any phase."""
        tests = tuple(tests)
        return replace(
            self,
            observations=tuple(each for each in tests if each.phase != "scatter"),
            broken_runouts=tuple(each for each in tests if each.phase == "scatter"),
        )

    @property
    def invalid(self) -> int:
        return len(self.invalid_tests)

    @property
    def failures(self) -> int:
        return sum(each.failed for each in self.observations)

    @property
    def runouts(self) -> int:
        return len(self.observations) - self.failures

    @property
    def counts(self) -> Text:
        return outcome_counts(self.failures, self.runouts)

    @property
    def read_as(self) -> Text:
        """How its table was read, as a line of its own; empty for a campaign."""
        return labelled(_("Read as"), self.reading) if self.reading else ""

    @property
    def axis(self) -> Text:
        """The title of an axis of its stresses."""
        return joined(", ", (self.quantity, self.unit)) or _("stress")

    @property
    def cautions(self) -> NoticeList:
        """What every analysis of these data has to say. Doubts about how a table was read come first."""
        found = NoticeList(each for each in self.notes if each.code.gravity is Gravity.DOUBT)
        if self.simulated:
            found.add(Code.SIMULATED, _("SIMULATED data: not a test of any material."))
        if self.invalid:
            found.add(
                Code.INVALID_LEFT_OUT,
                ngettext(
                    "{count} invalid specimen is left out of the statistics.",
                    "{count} invalid specimens are left out of the statistics.",
                    self.invalid,
                ),
            )
        if self.record:
            found += _cautions_of(self.record)
        for each in (*self.observations, *self.broken_runouts):
            if each.doubt:
                found.add(
                    Code.SPECIMEN_IN_DOUBT, labelled(_("In doubt, and counted as recorded"), each.label, each.doubt)
                )
        return NoticeList([*found, *(each for each in self.notes if each.code.gravity is not Gravity.DOUBT)])

    def noting(self, notices: Iterable[Notice]) -> "SeriesData":
        return replace(self, notes=(*self.notes, *notices))


class Analysis(Protocol):
    """What the result of every analysis has, besides its own figures."""

    @property
    def series(self) -> SeriesData: ...

    @property
    def notices(self) -> tuple[Notice, ...]: ...


def outcome_counts(failures: int, runouts: int) -> Text:
    """Two counts side by side, such as "5 failures, 1 run-out"."""
    return joined(
        ", ",
        (
            ngettext("{count} failure", "{count} failures", failures),
            ngettext("{count} run-out", "{count} run-outs", runouts),
        ),
    )


def _cautions_of(record: Record) -> Iterator[Notice]:
    if running := len(record.running):
        taken = ngettext(
            "Taken with {count} specimen still in test.", "Taken with {count} specimens still in test.", running
        )
        leans = _("Failures end first, so the figures lean low.") if len(record.stations) > 1 else None
        yield Notice(Code.SPECIMENS_RUNNING, sentences(taken, leans))
    if len({each.fixture.plan.loading.shear for each in record.valid} | {record.plan.loading.shear}) > 1:
        mixed = _(
            "This campaign mixes torsion with another loading. Its figures treat shear and normal stresses as one."
        )
        yield Notice(Code.UNLIKE_CONDITIONS, mixed)


def _observation(record: Record, specimen: Specimen) -> Observation:
    return Observation(
        stress=specimen.mounting.stress,
        failed=specimen.failed,
        cycles=specimen.cycles,
        level=specimen.level,
        phase=specimen.phase,
        piece=specimen.piece,
        doubt=specimen.doubt,
        number=specimen.number,
        name=specimen.mounting.name,
        station=record.name_of(specimen.station),
        early=record.by_earlier_rule(specimen),
        origin=specimen.observed.origin if specimen.observed else "",
    )


def series_of(record: Record) -> SeriesData:
    """A campaign's specimens for analysis, with the next level of a station that is free, if one is."""
    free = (there for number in record.in_use if (there := record.at(number)).coming and not there.current)
    record = next(free, record.at(record.in_use[0]))
    plan = record.plan
    return SeriesData(
        course=course_of(record),
        curves=cracks_of(record),
        invalid_tests=tuple(_observation(record, each) for each in record.specimens if each.result and not each.valid),
        step=plan.step if plan.specimens else None,
        rule=plan.rule if plan.specimens else None,
        start=plan.start if plan.specimens else None,
        target=record.target,
        aimed_at=plan.target.reliability,
        next_level=next_level(record),
        record=record,
        simulated=record.simulated,
        unit=plan.level_unit,
        quantity=plan.quantity,
        loading=plan.loading_name,
        stress_ratio=plan.ratio,
        mean_stress=plan.mean_stress,
        runout=plan.runout,
    ).with_tests(_observation(record, each) for each in record.valid)
