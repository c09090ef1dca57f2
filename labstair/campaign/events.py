"""Everything that can happen to a campaign. The record is these, replayed in order.

They are stored as JSON under their tags and field names, so those are part of the file format: add, never rename.
A tag is the class's name in snake case, unless the class gives another.
"""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

import msgspec
from msgspec import Struct, structs

from labstair.base import (
    Message,
    Numerals,
    Text,
    _,
    figure,
    in_unit,
    joined,
    labelled,
    level_text,
    listed,
    ngettext,
    percent,
    sentences,
    side_by_side,
)
from labstair.campaign._causes import Said, as_sentence
from labstair.campaign._details import detail_label
from labstair.campaign._measurement import DECISION_WORDS, Decision, Measurement, pair_text
from labstair.machine import Profile
from labstair.machine.logs import FileHash
from labstair.plan import PHASE_NAMES, PLAN_FIELDS, REPORT_LANGUAGE, Phase, Plan, Section, Target

Outcome = Literal["failure", "runout", "invalid"]
OUTCOME_WORDS: dict[Outcome, Message] = {"failure": _("failure"), "runout": _("run-out"), "invalid": _("invalid")}


def _snake_case(name: str) -> str:
    return re.sub(r"(?<!^)([A-Z])", r"_\1", name).lower()


class Event(Struct, frozen=True, kw_only=True, tag=_snake_case, tag_field="kind"):
    station: int = 1  # where it happened or was entered

    @property
    def line(self) -> Text:
        """The event's line in the log."""
        raise NotImplementedError

    def __str__(self) -> str:
        return str(self.line)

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
        return side_by_side(", ", (self.name, str(self.section), level_text(self.stress, self.unit)))


class Station(Struct, frozen=True, kw_only=True):
    """A machine, or one spindle of it, and the parts of the plan that are its own."""

    name: str
    profile: Profile
    frequency: float
    loading: str
    arm: float | None
    start: float | None = None  # of its staircase, if it joined later
    retired: bool = False
    spindle: int = 0  # counted on through all the rigs of its profile; 0 if that has no spindles

    @property
    def rig(self) -> int:
        """Which of the rigs with this profile it belongs to, from 0."""
        return (self.spindle - 1) // len(self.profile.spindles) if self.spindle else 0

    @property
    def place_on_rig(self) -> int:
        """Which spindle of that rig it is, from 1; or else 0."""
        return self.spindle - self.rig * len(self.profile.spindles)

    def running(self, plan: Plan) -> Plan:
        """The campaign's plan, with this station's own parts."""
        return structs.replace(plan, frequency=self.frequency, loading_name=self.loading, arm=self.arm)


class SpecimenResult(Struct, frozen=True):
    outcome: Outcome
    cycles: int | None
    reason: Said = ""

    @property
    def text(self) -> Text:
        if (cycles := self.cycles) is None:
            return joined(", ", (OUTCOME_WORDS[self.outcome], self.reason))
        counted = {
            "failure": _("failure at {cycles:,} cycles", cycles=cycles),
            "runout": _("run-out at {cycles:,} cycles", cycles=cycles),
            "invalid": _("invalid at {cycles:,} cycles", cycles=cycles),
        }
        return joined(", ", (counted[self.outcome], self.reason))

    def __str__(self) -> str:
        return str(self.text)


def day_of(time: datetime) -> str:
    """The date as reports give it, which is in UTC."""
    return Numerals(f"{time.astimezone(UTC):%Y-%m-%d}")


def _specimen(number: int) -> Message:
    return _("Specimen {number}", number=number)


class Created(Event, frozen=True):
    version: str

    @property
    def line(self) -> Text:
        return _("Campaign created with labstair {version}", version=self.version)


class Opened(Event, frozen=True):
    version: str

    @property
    def line(self) -> Text:
        return _("Opened with labstair {version}", version=self.version)


class ProgramEnded(Event, frozen=True, tag="closed"):
    reason: Said
    machine: Said  # the state that it was left in

    @property
    def line(self) -> Text:
        return labelled(_("labstair ended"), sentences(as_sentence(self.reason), self.machine))


class Connected(Event, frozen=True):
    port: str
    model: str
    serial: str
    gap: float | None = None  # seconds without a link
    adapter: str = ""  # the USB adapter's serial number, which outlasts the port's name
    place: str = ""  # where the port led, as far as the PC can tell

    @property
    def line(self) -> Text:
        device = f"{self.model} {self.serial}".strip()
        if self.gap is None:
            return _("Connected to {device} on {port}", device=device, port=self.port)
        return _(
            "Connected to {device} on {port}, after {gap:.0f} s without a link",
            device=device,
            port=self.port,
            gap=self.gap,
        )


class LinkLost(Event, frozen=True):
    reason: Said

    @property
    def line(self) -> Text:
        return labelled(_("Link lost"), self.reason)


class Mounted(Event, frozen=True):
    specimen: int
    level: float
    mounting: Mounting
    phase: Phase = "strength"
    retest_of: int | None = None  # the number under which this piece was first mounted

    @property
    def line(self) -> Text:
        mounted = _(
            "Specimen {specimen} mounted for level {level}",
            specimen=self.specimen,
            level=level_text(self.level, self.mounting.unit),
        )
        phase = None if self.phase == "strength" else PHASE_NAMES[self.phase]
        again = _("the piece of specimen {first} again", first=self.retest_of) if self.retest_of else None
        return labelled(joined(", ", (mounted, phase, again)), str(self.mounting))


class Readied(Event, frozen=True):
    """A specimen on a shared motor may run, and does when a person starts that motor at any of its stations."""

    specimen: int

    @property
    def line(self) -> Text:
        return _("Specimen {specimen} is ready, and waits for the motor", specimen=self.specimen)


class Confirmed(Event, frozen=True):
    specimen: int
    token: str
    done: int

    @property
    def line(self) -> Text:
        if self.done:
            return _(
                "Start of specimen {specimen} confirmed, from {cycles:,} cycles",
                specimen=self.specimen,
                cycles=self.done,
            )
        return _("Start of specimen {specimen} confirmed", specimen=self.specimen)


class Prepared(Event, frozen=True):
    """The machine holds the job. From here on, what it reports belongs to this specimen."""

    specimen: int
    read_back: bool = False
    marked: bool = False  # the device keeps this job's mark
    newest_file: float | None = None  # in the folder that is followed; a test's files are new if they changed later

    @property
    def line(self) -> Text:
        if self.read_back:
            return _("Machine set for specimen {specimen} and read back; starting", specimen=self.specimen)
        return _("Specimen {specimen} is to start", specimen=self.specimen)


class Started(Event, frozen=True):
    specimen: int

    @property
    def line(self) -> Text:
        return _("Specimen {specimen} running", specimen=self.specimen)


class FilesLinked(Event, frozen=True):
    """A person says that a test in the maker's program is this specimen's."""

    specimen: int
    name: str  # of its log or its table, within the folder that is followed
    fingerprint: str
    run: int = 0  # among those in these files, whose count was reset between them
    offset: int = 0  # the cycles that the specimen had before it

    @property
    def line(self) -> Text:
        if self.offset:
            return _(
                "Specimen {specimen} goes on in {name}, from {cycles:,} cycles",
                specimen=self.specimen,
                name=self.name,
                cycles=self.offset,
            )
        return _("Specimen {specimen} is the test in {name}", specimen=self.specimen, name=self.name)


class WentOn(Event, frozen=True):
    """The maker's program runs the test again, or was never stopped."""

    specimen: int
    cycles: int

    @property
    def line(self) -> Text:
        return _(
            "Specimen {specimen} goes on from {cycles:,} cycles, as its files show",
            specimen=self.specimen,
            cycles=self.cycles,
        )


class StopAsked(Event, frozen=True):
    reason: Said
    then: Literal["pause", "interrupt", "failure"] = "pause"  # what becomes of the specimen once the machine is at rest
    cycles: int | None = None  # of the failure, or the last count that can be believed
    miscounted: bool = False  # cycles may be missing from its count
    overcounted: bool = False  # its count may hold cycles that it never had

    @property
    def line(self) -> Text:
        return labelled(_("Stop asked"), self.reason)


class Stopped(Event, frozen=True):
    specimen: int
    cycles: int | None

    @property
    def line(self) -> Text:
        if self.cycles is None:
            return _("Specimen {specimen} paused", specimen=self.specimen)
        return _("Specimen {specimen} paused at {cycles:,} cycles", specimen=self.specimen, cycles=self.cycles)


class Interrupted(Event, frozen=True):
    specimen: int
    cycles: int
    reason: Said
    shown: SpecimenResult | None = None  # how the machine says that it ended, for a person to confirm
    count_unsure: bool = False  # a person should check the cycles before it goes on

    @property
    def line(self) -> Text:
        return labelled(
            _("Specimen {specimen} interrupted at {cycles:,} cycles", specimen=self.specimen, cycles=self.cycles),
            self.reason,
        )


class Unproven(Event, frozen=True):
    """The machine runs, and nothing proves that it still holds this specimen."""

    specimen: int
    reason: Said

    @property
    def line(self) -> Text:
        return labelled(
            _("Specimen {specimen} will need a person to confirm its result", specimen=self.specimen), self.reason
        )


class Doubted(Event, frozen=True):
    """A doubt that stays with the specimen, into exports and analyses."""

    specimen: int
    text: Said
    of_load: bool = False  # and so it lasts until a person decides

    @property
    def line(self) -> Text:
        return labelled(_("Specimen {specimen} is in doubt", specimen=self.specimen), self.text)


class LoadMeasured(Event, frozen=True):
    """What the machine's readings say of a specimen that has ended. It replaces an earlier measurement."""

    specimen: int
    measurement: Measurement

    @property
    def line(self) -> Text:
        found = self.measurement
        load = None if found.amplitude is None else pair_text(found.amplitude / 1000, (found.mean or 0) / 1000, "kN")
        doubts = labelled(_("in doubt"), sentences(*found.doubts)) if found.doubts else None
        heading = _("Specimen {specimen} measured", specimen=self.specimen)
        return labelled(heading, joined("; ", (load, *found.findings, doubts)))


class LoadDecided(Event, frozen=True):
    """A person's word on the doubts about a specimen's load. A correction beside it makes any change."""

    specimen: int
    decision: Decision
    reason: str

    @property
    def line(self) -> Text:
        return labelled(joined(", ", (_specimen(self.specimen), DECISION_WORDS[self.decision])), self.reason)


class FilesKept(Event, frozen=True):
    """The files of one test in the maker's program, by their names and hashes."""

    specimen: int
    name: str  # of its log or its table
    files: tuple[FileHash, ...]
    serial: str = ""  # of the frame
    replaces: bool = False  # all that were kept before

    @property
    def line(self) -> Text:
        return labelled(_("Files of specimen {specimen} noted with their SHA-256", specimen=self.specimen), self.name)


class Recounted(Event, frozen=True):
    specimen: int
    cycles: int

    @property
    def line(self) -> Text:
        return _(
            "Specimen {specimen} has had {cycles:,} cycles, on the operator's word",
            specimen=self.specimen,
            cycles=self.cycles,
        )


class Ended(Event, frozen=True):
    specimen: int
    result: SpecimenResult

    @property
    def line(self) -> Text:
        return labelled(_specimen(self.specimen), self.result.text)


class Dated(Event, frozen=True):
    """A person says when a specimen ended, which may be days before its result was typed."""

    specimen: int
    ended_at: datetime

    @property
    def line(self) -> Text:
        return _("Specimen {specimen} ended on {date}", specimen=self.specimen, date=day_of(self.ended_at))


class Restored(Event, frozen=True):
    """A specimen that closing the campaign made invalid is again as it was before."""

    specimen: int

    @property
    def line(self) -> Text:
        return _("Specimen {specimen} is no longer invalid, and can go on", specimen=self.specimen)


class Unloaded(Event, frozen=True):
    """The mean load is taken off a specimen that has ended."""

    specimen: int
    done: bool  # False when a person has confirmed it, and nothing has moved yet

    @property
    def line(self) -> Text:
        if self.done:
            return _("Specimen {specimen} unloaded", specimen=self.specimen)
        return _("Unloading of specimen {specimen} confirmed", specimen=self.specimen)


class Commissioned(Event, frozen=True):
    """This station's rig has a commissioning record on the PC that runs it."""

    name: str  # of that record
    at: datetime
    operator: str
    failed: tuple[Said, ...] = ()  # the checks that it did not pass

    @property
    def verdict(self) -> Text:
        date = Numerals(f"{self.at.astimezone():%Y-%m-%d}")
        if self.failed:
            return labelled(_("NOT PASSED on {date}", date=date), joined(", ", self.failed))
        return _("passed on {date}", date=date)

    @property
    def summary(self) -> Text:
        date = Numerals(f"{self.at.astimezone():%Y-%m-%d}")
        if self.failed:
            when = _(
                "NOT PASSED on {date} ({operator}, record {name})", date=date, operator=self.operator, name=self.name
            )
            return labelled(when, joined(", ", self.failed))
        return _("passed on {date} ({operator}, record {name})", date=date, operator=self.operator, name=self.name)

    @property
    def line(self) -> Text:
        return labelled(_("Commissioning"), self.summary)


class Imported(Event, frozen=True):
    """A specimen from a table. Its size is the plan's, and its setting is worked back from its stress."""

    specimen: int
    level: float
    mounting: Mounting
    result: SpecimenResult
    source: str
    phase: Phase | None = None  # None leaves it to the plan
    retest_of: int | None = None

    @property
    def line(self) -> Text:
        test = self.mounting.name, level_text(self.mounting.stress, self.mounting.unit), self.result.text
        return labelled(
            _("Specimen {specimen} imported from {source}", specimen=self.specimen, source=self.source),
            joined(", ", test),
        )


class CrackMeasured(Event, frozen=True):
    specimen: int
    cycles: int
    length: float  # mm; 0 if there is no crack to be seen

    @property
    def line(self) -> Text:
        if not self.length:
            return _(
                "Specimen {specimen} at {cycles:,} cycles: no crack length", specimen=self.specimen, cycles=self.cycles
            )
        return _(
            "Specimen {specimen} at {cycles:,} cycles: crack {length} mm",
            specimen=self.specimen,
            cycles=self.cycles,
            length=figure(self.length),
        )


class Noticed(Event, frozen=True, tag="observed"):
    """Something that labstair noticed and a reader of the report should know, such as a load out of tolerance."""

    specimen: int | None
    text: Said

    @property
    def line(self) -> Text:
        return self.text if self.specimen is None else labelled(_specimen(self.specimen), self.text)


class Before(Struct, frozen=True):
    """A specimen as it stood before a correction."""

    mounting: Mounting
    result: SpecimenResult | None


class Corrected(Event, frozen=True):
    specimen: int
    mounting: Mounting
    result: SpecimenResult | None
    changes: Before | str  # older releases stored the changes in English
    reason: str

    @property
    def what_changed(self) -> Text:
        if isinstance(before := self.changes, str):
            return before
        found: list[Text] = []
        if str(before.mounting) != str(self.mounting):
            found.append(joined(" -> ", (str(before.mounting), str(self.mounting))))
        elif before.mounting != self.mounting:
            found.append(
                _("load {old} -> {new}", old=figure(before.mounting.setting, 7), new=figure(self.mounting.setting, 7))
            )
        if before.result and self.result and before.result != self.result:
            found.append(joined(" -> ", (before.result.text, self.result.text)))
        return joined("; ", found)

    @property
    def line(self) -> Text:
        return labelled(
            joined(", ", (_("Specimen {specimen} corrected", specimen=self.specimen), self.what_changed)), self.reason
        )


class Overridden(Event, frozen=True):
    level: float | None  # None returns to the rule
    reason: str
    unit: str = "MPa"
    retest_of: int | None = None  # a run-out that is to be tested again at that level

    @property
    def line(self) -> Text:
        if not self.level:
            return labelled(_("Next level left to the rule again"), self.reason)
        level = level_text(self.level, self.unit)
        if self.retest_of:
            return labelled(
                _(
                    "Next level set to {level}, for the run-out of specimen {specimen} again",
                    level=level,
                    specimen=self.retest_of,
                ),
                self.reason,
            )
        return labelled(_("Next level set to {level}", level=level), self.reason)


class Held(Event, frozen=True):
    @property
    def line(self) -> Text:
        return _("Pause asked for before the next specimen")


class Released(Event, frozen=True):
    @property
    def line(self) -> Text:
        return _("Pause before the next specimen lifted")


class Noted(Event, frozen=True):
    specimen: int | None
    text: Said

    @property
    def line(self) -> Text:
        return labelled(
            _("Note") if self.specimen is None else _("Note on specimen {specimen}", specimen=self.specimen), self.text
        )


class TargetChanged(Event, frozen=True, tag="aimed"):
    target: Target = msgspec.field(name="aim")
    reason: str

    @property
    def line(self) -> Text:
        target = self.target
        low, high = (figure(end, 12) for end in target.scatter)
        if target.scatter_from_lives:
            scatter = _("a standard deviation from the lives")
        elif target.scatter_in_percent:
            scatter = _("a standard deviation of {low} to {high} % of the mean", low=low, high=high)
        else:
            scatter = _("a standard deviation of {low} to {high} steps", low=low, high=high)
        terms = (
            _(
                "Bound set to {reliability} reliability and {confidence} confidence",
                reliability=percent(target.reliability),
                confidence=percent(target.confidence),
            ),
            scatter,
            _("required strength {stress}", stress=figure(target.require, 12)) if target.require else None,
            _("precision {precision} %", precision=figure(target.precision)),
            _("evaluation {evaluation}", evaluation=target.evaluation) if target.evaluation else None,
            _("earlier series {names}", names=listed(each.name for each in target.like)) if target.like else None,
        )
        return labelled(joined("; ", terms), self.reason)


class Described(Event, frozen=True):
    """Lines for the report. One with no text is taken out."""

    details: tuple[tuple[str, str], ...]

    @property
    def line(self) -> Text:
        lines = (joined(" = ", (detail_label(label), text or _("(none)"))) for label, text in self.details)
        return labelled(_("Report details"), joined("; ", lines))


class ReportLanguageSet(Event, frozen=True, tag="report_language"):
    """The language of the campaign's reports, from now on."""

    code: str

    @property
    def line(self) -> Text:
        return labelled(REPORT_LANGUAGE.label, self.code)


class Pictured(Event, frozen=True):
    """A photograph of a specimen, or without a specimen the logo. Empty data take out the one of that name."""

    specimen: int | None
    name: str
    data: bytes  # JPEG or PNG

    @property
    def line(self) -> Text:
        if self.specimen is None:
            return _("Logo added: {name}", name=self.name) if self.data else _("Logo taken out")
        if self.data:
            return _("Photograph of specimen {specimen} added: {name}", specimen=self.specimen, name=self.name)
        return _("Photograph of specimen {specimen} taken out: {name}", specimen=self.specimen, name=self.name)


class Extended(Event, frozen=True):
    more: int
    reason: str

    @property
    def line(self) -> Text:
        return labelled(
            ngettext("Extended by {count} specimen", "Extended by {count} specimens", self.more), self.reason
        )


class Difference(Struct, frozen=True, omit_defaults=True):
    """One thing that an amendment changes."""

    what: str  # a key of the plan; or station_added, station_retired, station_renamed or profile_edited
    old: str = ""  # as it would be typed
    new: str = ""
    stations: tuple[str, ...] = ()  # their names, unless it holds at all of them

    @property
    def text(self) -> Text:
        stations, old, new = listed(self.stations), self.old or "-", self.new or "-"
        match self.what:
            case "station_added":
                return _("station {stations} added, on {machine}", stations=stations, machine=new)
            case "station_retired":
                return _("station {stations} retired", stations=stations)
            case "station_renamed":
                return _("station {old} named {new}", old=old, new=new)
            case "profile_edited":
                change: Text = _("profile {name} changed", name=new)
            case key:
                values = f"{old} -> {new}"
                field = PLAN_FIELDS[key]
                change = sentences(field.label, Numerals(values) if field.kind.has_decimals else values)
        where = (
            ngettext("at station {stations}", "at stations {stations}", len(self.stations), stations=stations)
            if stations
            else None
        )
        return joined(", ", (change, where))


class Amended(Event, frozen=True):
    """The whole plan and all the stations, as they are from here on."""

    plan: Plan
    stations: tuple[Station, ...]
    changes: tuple[Difference, ...] | str  # older releases stored the changes in English
    reason: Said
    mistake: bool = False  # the earlier specimens were tested under the new values too
    scale: float = 1.0  # of their levels, if that makes their stresses other ones
    commanded: tuple[int, ...] = ()  # the stations whose frequency labstair had set, so that it was no mistake

    @property
    def heading(self) -> Message:
        return _("Plan put right") if self.mistake else _("Plan changed from here on")

    @property
    def line(self) -> Text:
        changes = self.changes if isinstance(self.changes, str) else joined("; ", (each.text for each in self.changes))
        return labelled(joined(", ", (self.heading, changes)), self.reason)


class CampaignClosed(Event, frozen=True, tag="finished"):
    """The campaign ends with the specimens that it has, and its report is final."""

    reason: Said
    firm: bool = True  # no specimen can be mounted; otherwise the next one lifts it

    @property
    def line(self) -> Text:
        return labelled(_("Campaign closed"), self.reason)


class Reopened(Event, frozen=True):
    reason: str

    @property
    def line(self) -> Text:
        return labelled(_("Campaign reopened"), self.reason)


class Issued(Event, frozen=True):
    """A final report was written. The next one that differs is its revision."""

    revision: int
    figures: tuple[tuple[str, Said], ...]  # of its result, by their English labels
    details: tuple[tuple[str, str], ...]

    @property
    def line(self) -> Text:
        return _("Report issued, revision {revision}", revision=self.revision)


class SpecimenObserved(Event, frozen=True, tag="inspected"):
    """What a person saw of a specimen. It replaces an earlier observation of it."""

    specimen: int
    origin: str = ""  # of the fracture
    temperature: float | None = None  # °C
    remark: str = ""

    @property
    def findings(self) -> Text:
        origin = labelled(_("origin"), ORIGINS.get(self.origin, self.origin)) if self.origin else None
        temperature = None if self.temperature is None else in_unit(figure(self.temperature), "°C")
        return joined("; ", (origin, temperature, self.remark))

    @property
    def line(self) -> Text:
        return labelled(_("Seen of specimen {specimen}", specimen=self.specimen), self.findings or _("nothing"))


MACHINE = "machine"  # who an entry is by, if it rests on the machine's evidence alone
ORIGINS = {"surface": _("surface"), "inclusion": _("inclusion"), "interior": _("interior")}
RESULTS = (Mounted, Ended, Imported, Corrected, Restored)  # the events that say what a specimen was and did
# What the machine or the next run can say again, so that a copy which lacks it loses nothing.
ROUTINE = (
    *(Created, Opened, ProgramEnded, Connected, LinkLost, Commissioned, Noticed, Held, Released),
    *(Mounted, Readied, Confirmed, Prepared, Started, FilesLinked, WentOn, Unproven, StopAsked, Stopped, Interrupted),
    Unloaded,
)
