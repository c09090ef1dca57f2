from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Protocol

from labstair.base import Notice, NoticeList, counted
from labstair.campaign import CrackCurve, NextLevel, Record, Specimen, cracks_of, next_level
from labstair.plan import Phase, Target
from labstair.stats.strength import Rule, Step

# These could make every figure wrong, and so head the warnings.
TABLE_DOUBTS: tuple[str, ...] = (
    "series_pooled",
    "column_doubt",
    "unknown_word",
    "columns_guessed",
    "fractional_cycles",
    "encoding_assumed",
)


@dataclass(frozen=True)
class Observation:
    """One valid specimen. A table may leave out its stress or its cycles."""

    stress: float | None
    failed: bool
    cycles: float | None = None
    level: float | None = None  # as planned, where that is known
    phase: Phase = "strength"
    piece: int | None = None  # tests that share it were made on one piece, which is no longer new after the first
    doubt: str = ""  # about its cycles or its record
    number: int = 0  # the test's own, among the invalid ones too
    name: str = ""
    station: str = ""
    early: bool = False  # its level was chosen before the step or the rule changed
    row: int = 0  # of its table

    @property
    def label(self) -> str:
        return self.name or (f"row {self.row}" if self.row else f"no. {self.number}")


@dataclass(frozen=True, kw_only=True)
class SeriesData:
    """What an analysis works on, whether it came from a campaign or from a table."""

    observations: tuple[Observation, ...] = ()  # in test order
    curves: tuple[CrackCurve, ...] = ()
    invalid_tests: tuple[Observation, ...] = ()
    step: Step | None = None
    rule: Rule | None = None  # that was to choose the levels, where that is known
    start: float | None = None
    target: Target = field(default_factory=Target)
    aimed_at: float | None = None  # the reliability that an adaptive rule was aimed at
    next_level: NextLevel | None = None  # a campaign knows its own
    record: Record | None = field(default=None, compare=False)
    simulated: bool = False
    unit: str = ""
    quantity: str = ""  # what its stresses are, where that is known
    cycle: str = ""  # such as R = -1
    runout: float | None = None  # the count that its strength is for
    name: str = ""  # of its file
    reading: str = ""  # how a table was read
    notes: tuple[Notice, ...] = ()  # what the reader inferred, converted or left out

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
    def counts(self) -> str:
        return f"{counted(self.failures, 'failure')}, {counted(self.runouts, 'run-out')}"

    @property
    def axis(self) -> str:
        """The title of an axis of its stresses."""
        return ", ".join(filter(None, (self.quantity, self.unit))) or "stress"

    @property
    def cautions(self) -> NoticeList:
        """What every analysis of these data has to say."""
        found = NoticeList(each for each in self.notes if each.code in TABLE_DOUBTS)
        if self.simulated:
            found.add("simulated", "SIMULATED data: not a test of any material.")
        if self.invalid:
            found.add("invalid_left_out", f"Left out of the statistics: {counted(self.invalid, 'invalid specimen')}.")
        if self.record and (running := len(self.record.running)):
            leans = " Failures end first, so the figures lean low." * (len(self.record.stations) > 1)
            found.add("specimens_running", f"Taken with {counted(running, 'specimen')} still in test.{leans}")
        for each in (each for each in self.observations if each.doubt):
            found.add("specimen_in_doubt", f"In doubt, and counted as recorded: {each.label}: {each.doubt}.")
        return NoticeList([*found, *(each for each in self.notes if each.code not in TABLE_DOUBTS)])

    def noting(self, notices: Iterable[Notice]) -> "SeriesData":
        return replace(self, notes=(*self.notes, *notices))


class Analysis(Protocol):
    """What the result of every analysis has, besides its own figures."""

    @property
    def series(self) -> SeriesData: ...

    @property
    def notices(self) -> tuple[Notice, ...]: ...


def _observation(record: Record, specimen: Specimen) -> Observation:
    where = record.name_of(specimen.station), record.by_earlier_rule(specimen)
    own = specimen.level, specimen.phase, specimen.piece, specimen.doubt, specimen.number, specimen.mounting.name
    return Observation(specimen.mounting.stress, specimen.failed, specimen.cycles, *own, *where)


def series_of(record: Record) -> SeriesData:
    """With the next level of a station that is free, if one is."""
    free = (there for number in record.in_use if (there := record.at(number)).coming and not there.current)
    record = next(free, record.at(record.in_use[0]))
    plan = record.plan
    return SeriesData(
        observations=tuple(_observation(record, each) for each in record.valid),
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
        cycle=plan.cycle,
        runout=plan.runout,
    )
