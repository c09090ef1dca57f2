"""Everything that can happen to a campaign. The record is these, replayed in order.

They are stored as JSON under their class and field names, so a name is part of the file format: add, never rename.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, Literal

import msgspec
from msgspec import Struct, structs

from labstair.base import counted, figure, listed, percent
from labstair.machine import Profile
from labstair.plan import PHASE_NAMES, Phase, Plan, Section, Target, target_values

Outcome = Literal["failure", "runout", "invalid"]
OUTCOME_WORDS: dict[Outcome, str] = {"failure": "failure", "runout": "run-out", "invalid": "invalid"}


def _snake_case(name: str) -> str:
    return re.sub(r"(?<!^)([A-Z])", r"_\1", name).lower()


class Event(Struct, frozen=True, kw_only=True, tag=_snake_case, tag_field="kind"):
    """str() of an event is its line in the audit trail."""

    station: int = 1  # where it happened or was entered
    line: ClassVar[str]  # with its fields in braces; an event that needs more than that has its own __str__

    def __str__(self) -> str:
        return self.line.format_map(msgspec.structs.asdict(self))

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)


@dataclass(frozen=True)
class Entry:
    """An event in the audit trail."""

    at: datetime
    who: str
    event: Event


class Mounting(Struct, frozen=True):
    name: str
    section: Section
    setting: float  # the load really applied, in the profile's unit
    stress: float  # what that load does to that section
    unit: str = "MPa"
    mean: float | None = None  # the mean load really applied; None in format 1, where it follows from the setting

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.name, str(self.section), f"{figure(self.stress)} {self.unit}")))


class Station(Struct, frozen=True, kw_only=True):
    """A machine, or one spindle of it, and the parts of the plan that are its own."""

    name: str
    profile: Profile
    frequency: float
    loading: str
    arm: float | None
    start: float | None = None  # of its staircase, if it joined later
    retired: bool = False

    def running(self, plan: Plan) -> Plan:
        """The campaign's plan, with this station's own parts."""
        return structs.replace(plan, frequency=self.frequency, loading_name=self.loading, arm=self.arm)


class SpecimenResult(Struct, frozen=True):
    outcome: Outcome
    cycles: int | None
    reason: str = ""

    def __str__(self) -> str:
        cycles = f" at {self.cycles:,} cycles" if self.cycles is not None else ""
        return OUTCOME_WORDS[self.outcome] + cycles + (f" ({self.reason})" if self.reason else "")


class Created(Event, frozen=True):
    version: str
    line = "Campaign created with labstair {version}"


class Opened(Event, frozen=True):
    version: str
    line = "Opened with labstair {version}"


class ProgramEnded(Event, frozen=True, tag="closed"):
    reason: str
    machine: str
    line = "Closed: {reason}. {machine}"


class Connected(Event, frozen=True):
    port: str
    model: str
    serial: str
    gap: float | None = None  # seconds without a link
    adapter: str = ""  # the USB adapter's serial number, which outlasts the port's name
    place: str = ""  # where the port led, as far as the PC can tell

    def __str__(self) -> str:
        gap = f", after {self.gap:.0f} s without a link" if self.gap is not None else ""
        return f"Connected to {self.model} {self.serial} on {self.port}{gap}"


class LinkLost(Event, frozen=True):
    reason: str
    line = "Link lost: {reason}"


class Mounted(Event, frozen=True):
    specimen: int
    level: float
    mounting: Mounting
    phase: Phase = "strength"
    retest_of: int | None = None  # the number under which this piece was first mounted

    def __str__(self) -> str:
        phase = "" if self.phase == "strength" else f" ({PHASE_NAMES[self.phase]})"
        again = f" (the piece of specimen {self.retest_of} again)" if self.retest_of else ""
        level = f"{figure(self.level)} {self.mounting.unit}"
        return f"Specimen {self.specimen} mounted for level {level}{phase}{again}: {self.mounting}"


class Confirmed(Event, frozen=True):
    specimen: int
    token: str
    done: int

    def __str__(self) -> str:
        return f"Start of specimen {self.specimen} confirmed" + (f", from {self.done:,} cycles" if self.done else "")


class Prepared(Event, frozen=True):
    """From here on, what the machine reports belongs to this specimen."""

    specimen: int
    read_back: bool = False
    marked: bool = False  # the device keeps this job's mark

    def __str__(self) -> str:
        if self.read_back:
            return f"Machine set for specimen {self.specimen} and read back; starting"
        return f"Specimen {self.specimen} is to start"


class Started(Event, frozen=True):
    specimen: int
    line = "Specimen {specimen} running"


class StopAsked(Event, frozen=True):
    reason: str
    then: Literal["pause", "interrupt", "failure"] = "pause"  # what becomes of the specimen once the machine is at rest
    cycles: int | None = None  # of the failure, or the last count that can be believed
    miscounted: bool = False
    line = "Stop asked: {reason}"


class Stopped(Event, frozen=True):
    specimen: int
    cycles: int | None

    def __str__(self) -> str:
        return f"Specimen {self.specimen} paused" + (f" at {self.cycles:,} cycles" if self.cycles is not None else "")


class Interrupted(Event, frozen=True):
    specimen: int
    cycles: int
    reason: str
    shown: SpecimenResult | None = None  # how the machine says that it ended, for a person to confirm
    count_unsure: bool = False  # a person should check the cycles before it goes on
    line = "Specimen {specimen} interrupted at {cycles:,} cycles: {reason}"


class Unproven(Event, frozen=True):
    """The machine runs, and nothing proves that it still holds this specimen."""

    specimen: int
    reason: str
    line = "Specimen {specimen} will need a person to confirm its result: {reason}"


class Doubted(Event, frozen=True):
    """It stays with the specimen, into exports and analyses."""

    specimen: int
    text: str
    line = "Specimen {specimen} is in doubt: {text}"


class Recounted(Event, frozen=True):
    specimen: int
    cycles: int
    line = "Specimen {specimen} has had {cycles:,} cycles, on the operator's word"


class Ended(Event, frozen=True):
    specimen: int
    result: SpecimenResult
    line = "Specimen {specimen}: {result}"


class Imported(Event, frozen=True):
    """A specimen from a table. Its size is the plan's, and its setting is worked back from its stress."""

    specimen: int
    level: float
    mounting: Mounting
    result: SpecimenResult
    source: str
    phase: Phase | None = None  # None leaves it to the plan
    retest_of: int | None = None

    def __str__(self) -> str:
        name, stress = self.mounting.name, f"{figure(self.mounting.stress)} {self.mounting.unit}"
        return f"Specimen {self.specimen} imported from {self.source}: {name}, {stress}, {self.result}"


class CrackMeasured(Event, frozen=True):
    specimen: int
    cycles: int
    length: float  # mm; 0 if there is no crack to be seen

    def __str__(self) -> str:
        crack = f"crack {figure(self.length)} mm" if self.length else "no crack length"
        return f"Specimen {self.specimen} at {self.cycles:,} cycles: {crack}"


class Noticed(Event, frozen=True, tag="observed"):
    """Something that labstair noticed and a reader of the report should know, such as a load out of tolerance."""

    specimen: int | None
    text: str

    def __str__(self) -> str:
        return self.text if self.specimen is None else f"Specimen {self.specimen}: {self.text}"


class Corrected(Event, frozen=True):
    specimen: int
    mounting: Mounting
    result: SpecimenResult | None
    changes: str
    reason: str
    line = "Specimen {specimen} corrected, {changes}: {reason}"


class Overridden(Event, frozen=True):
    level: float | None  # None returns to the rule
    reason: str
    unit: str = "MPa"
    retest_of: int | None = None  # a run-out that is to be tested again at that level

    def __str__(self) -> str:
        again = f", for the run-out of specimen {self.retest_of} again" if self.retest_of else ""
        level = f"set to {figure(self.level)} {self.unit}{again}" if self.level else "left to the rule again"
        return f"Next level {level}: {self.reason}"


class Held(Event, frozen=True):
    line = "Pause asked for before the next specimen"


class Released(Event, frozen=True):
    line = "Pause before the next specimen lifted"


class Noted(Event, frozen=True):
    specimen: int | None
    text: str

    def __str__(self) -> str:
        return ("Note" if self.specimen is None else f"Note on specimen {self.specimen}") + f": {self.text}"


class TargetChanged(Event, frozen=True, tag="aimed"):
    target: Target = msgspec.field(name="aim")
    reason: str

    def __str__(self) -> str:
        target, scatter = self.target, target_values(self.target)["scatter"]
        more = [f"; evaluation {target.evaluation}"] if target.evaluation else []
        more += [f"; earlier series {listed(each.name for each in target.like)}"] if target.like else []
        return (
            f"Bound set to {percent(target.reliability)} reliability and {percent(target.confidence)} confidence, for "
            f"a standard deviation of {scatter}{' of the mean' if target.scatter_in_percent else ' steps'}; precision "
            f"{figure(target.precision)} %{''.join(more)}: {self.reason}"
        )


class Described(Event, frozen=True):
    """Lines for the report. One with no text is taken out."""

    details: tuple[tuple[str, str], ...]

    def __str__(self) -> str:
        return "Report details: " + "; ".join(f"{label} = {text or '(none)'}" for label, text in self.details)


class Pictured(Event, frozen=True):
    """A photograph of a specimen, or without a specimen the logo. Empty data take out the one of that name."""

    specimen: int | None
    name: str
    data: bytes  # JPEG or PNG

    def __str__(self) -> str:
        what = "Logo" if self.specimen is None else f"Photograph of specimen {self.specimen}"
        return f"{what} {'added' if self.data else 'taken out'}: {self.name}"


class Extended(Event, frozen=True):
    more: int
    reason: str

    def __str__(self) -> str:
        return f"Extended by {counted(self.more, 'specimen')}: {self.reason}"


class Amended(Event, frozen=True):
    """The whole plan and all the stations, as they are from here on."""

    plan: Plan
    stations: tuple[Station, ...]
    changes: str
    reason: str
    mistake: bool = False  # the earlier specimens were tested under the new values too
    scale: float = 1.0  # of their levels, if that makes their stresses other ones

    def __str__(self) -> str:
        return f"Plan {'put right' if self.mistake else 'changed from here on'}, {self.changes}: {self.reason}"


class CampaignClosed(Event, frozen=True, tag="finished"):
    """The report is final."""

    reason: str
    firm: bool = True  # no specimen can be mounted; otherwise the next one lifts it
    line = "Campaign closed: {reason}"


class Reopened(Event, frozen=True):
    reason: str
    line = "Campaign reopened: {reason}"


class SpecimenObserved(Event, frozen=True, tag="inspected"):
    """What was seen of a specimen. It replaces an earlier one."""

    specimen: int
    origin: str = ""  # of the fracture
    temperature: float | None = None  # °C
    remark: str = ""

    @property
    def findings(self) -> list[str]:
        temperature = "" if self.temperature is None else f"{figure(self.temperature)} °C"
        return list(filter(None, (self.origin and f"origin: {self.origin}", temperature, self.remark)))

    def __str__(self) -> str:
        return f"Seen of specimen {self.specimen}: {'; '.join(self.findings) or 'nothing'}"


RESULTS = (Mounted, Ended, Imported, Corrected)  # the events that say what a specimen was and did
