import functools
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from msgspec import structs

from labstair.base import Text, _, ngettext, sentences, significant
from labstair.campaign import events
from labstair.campaign._causes import Cause, Reason
from labstair.campaign._specimen import Specimen, failed_within
from labstair.campaign.events import Entry, Station
from labstair.machine import Profile
from labstair.plan import Fixture, Phase, Plan, Target

_SAME_LEVEL = 0.01
_MOST_DOUBTS = 12  # for one specimen; the log has all of them
_OF_ALL = (
    *(events.Created, events.Opened, events.Amended, events.CampaignClosed, events.Reopened, events.Extended),
    *(events.TargetChanged, events.Described, events.Pictured, events.Corrected, events.SpecimenObserved),
    *(events.LoadDecided, events.Dated, events.Issued, events.ReportLanguageSet),
)
# No correction changes these.
_AS_RUN = ("runout", "verification", "crack", "step_size", "step_is_ratio", "rule_name", "failure_criterion")
_OF_A_SPECIMEN = (
    *(events.Ended, events.Corrected, events.Doubted, events.SpecimenObserved),
    *(events.LoadMeasured, events.LoadDecided, events.FilesKept, events.Dated, events.Restored),
)


@dataclass(frozen=True)
class Record:
    """A campaign as its audit trail leaves it, seen from one of its stations.

    The plan, the profile, the specimen in the machine and what comes next are that station's.
    """

    first_plan: Plan
    first_profile: Profile
    trail: tuple[Entry, ...] = ()
    specimens: tuple[Specimen, ...] = ()
    amended: events.Amended | None = None
    added: int = 0
    overrides: Mapping[int, events.Overridden] = field(default_factory=dict)  # for each station's next specimen
    paused: frozenset[int] = frozenset()  # the stations that wait before their next specimen
    new_target: Target | None = None
    closed: events.CampaignClosed | None = None
    station: int = 1

    def at(self, station: int) -> "Record":
        return self if station == self.station else replace(self, station=station)

    @cached_property
    def stations(self) -> dict[int, Station]:
        """Every station by its number, the retired ones too."""
        plan = self.first_plan
        own: dict[str, Any] = {"frequency": plan.frequency, "loading": plan.loading_name, "arm": plan.arm}
        first = (
            Station(name=name, profile=self.first_profile, spindle=number if self.first_profile.spindles else 0, **own)
            for number, name in enumerate(plan.stations, 1)
        )
        return dict(enumerate(self.amended.stations if self.amended else first, 1))

    @property
    def in_use(self) -> list[int]:
        return [number for number, each in self.stations.items() if not each.retired]

    def name_of(self, station: int) -> str:
        """A station's name; empty in a campaign that has only ever had one station."""
        return self.stations[station].name if len(self.stations) > 1 else ""

    def line(self, event: events.Event) -> Text:
        """An event's line in the log, with its station where that matters."""
        name = "" if isinstance(event, _OF_ALL) else self.name_of(event.station)
        return sentences(f"[{name}]", event.line) if name else event.line

    @cached_property
    def plan(self) -> Plan:
        return self.stations[self.station].running(self.amended.plan) if self.amended else self.first_plan

    @property
    def profile(self) -> Profile:
        return self.stations[self.station].profile

    @property
    def on_this_rig(self) -> tuple[int, ...]:
        """The stations in use that are spindles of one rig with this one, or else itself alone."""
        own = self.stations[self.station]
        rigs = {number: (self.stations[number].profile.name, self.stations[number].rig) for number in self.in_use}
        return (
            tuple(n for n, rig in rigs.items() if rig == (own.profile.name, own.rig))
            if own.spindle
            else (self.station,)
        )

    @property
    def spindle_profile(self) -> Profile:
        """The profile as this station's driver gets it."""
        return self.profile.at_spindle(self.stations[self.station].place_on_rig)

    @property
    def simulated(self) -> bool:
        return self.first_profile.simulated

    @property
    def firmly_closed(self) -> bool:
        """Whether a person has closed the campaign, so that nothing is mounted until it is reopened."""
        return bool(self.closed and self.closed.firm)

    @property
    def mixes_shear(self) -> bool:
        """Whether torsion stands beside another loading, among the specimens or the stations in use."""
        fixtures = [*(each.fixture for each in self.specimens), *(self.at(number).fixture for number in self.in_use)]
        return len({each.plan.loading.shear for each in fixtures}) > 1

    @property
    def fixture(self) -> Fixture:
        """The plan and the machine that the next specimen will be tested under."""
        return Fixture(self.plan, self.profile)

    @property
    def terms(self) -> Fixture:
        """The plan and the machine of the specimen that is in it, or else of the next."""
        return self.current.fixture if self.current else self.fixture

    @property
    def target(self) -> Target:
        return self.new_target or self.plan.target

    @property
    def override(self) -> events.Overridden | None:
        return self.overrides.get(self.station)

    @property
    def held(self) -> bool:
        return self.station in self.paused

    @cached_property
    def valid(self) -> tuple[Specimen, ...]:
        return tuple(specimen for specimen in self.specimens if specimen.valid)

    def broke(self, specimen: Specimen) -> bool | None:
        """Whether a specimen broke within the present run-out count; None if it was stopped short of that."""
        return failed_within(self.plan.runout_in(specimen.phase), specimen.failed, specimen.cycles)

    def valid_in(self, phase: Phase) -> tuple[Specimen, ...]:
        """The valid tests that count towards a phase."""
        at_any_count = phase in ("life", "scatter")
        return tuple(e for e in self.valid if e.phase == phase and (at_any_count or self.broke(e) is not None))

    def by_earlier_rule(self, specimen: Specimen) -> bool:
        """Whether the step or the rule has changed since a specimen's level was chosen."""
        then, now = specimen.fixture.plan, self.plan
        return then.rule is not now.rule or (now.rule.even and then.step != now.step)

    @cached_property
    def running(self) -> tuple[Specimen, ...]:
        """The specimens that have no result yet."""
        return tuple(specimen for specimen in self.specimens if not specimen.result)

    @cached_property
    def last(self) -> Specimen | None:
        """The specimen that was last mounted at this station."""
        return next((each for each in reversed(self.specimens) if each.station == self.station), None)

    @property
    def current(self) -> Specimen | None:
        """The specimen in the machine."""
        return self.last if self.last and not self.last.result else None

    def unbroken_piece(self, station: int) -> Specimen | None:
        """Under the IACS rule, the last test there of a piece that has not broken."""
        tests = (each for each in reversed(self.specimens) if (each.phase, each.station) == ("strength", station))
        last = next((each for each in tests if each.result), None) if self.plan.rule.retests else None
        # A piece from an old table may be long gone.
        if not last or not last.valid or last.failed or last.imported or self.by_earlier_rule(last):
            return None
        return None if any(each.piece == last.piece for each in self.specimens[last.number :] if each.result) else last

    @cached_property
    def whole_runouts(self) -> list[Specimen]:
        """The last test of each piece that ran out in the strength phase, is still whole, and waits for no test."""
        last = {each.piece: each for each in self.specimens}
        queued = {each.retest_of for each in self.overrides.values()}
        whole = (each for each in last.values() if each.valid and not each.failed)
        return [e for e in whole if self.specimens[e.piece - 1].phase == "strength" and e.number not in queued]

    @property
    def _runouts_to_break(self) -> list[Specimen]:
        return self.whole_runouts if self.plan.breaks_runouts(self.target) else []

    @property
    def runouts_to_break(self) -> list[Specimen]:
        """The run-outs that wait to be broken at this station. Each goes back to its own, while that is in use."""
        in_use = self.in_use
        return [e for e in self._runouts_to_break if (e.station if e.station in in_use else in_use[0]) == self.station]

    @property
    def phases(self) -> dict[Phase, int]:
        """The valid tests that each phase is to have, as far as is known, in the order of the phases."""
        plan, strength = self.plan, self.valid_in("strength")
        being_broken = sum(each.phase == "scatter" for each in self.running)
        wanted: dict[Phase, int] = {
            "life": plan.life.specimens if plan.life else 0,
            "strength": plan.specimens,
            "scatter": len(self._runouts_to_break) + len(self.valid_in("scatter")) + being_broken,
            "verification": plan.verification.specimens if plan.verification else 0,
        }
        wanted["strength" if plan.specimens else "life"] += self.added
        if plan.specimens:
            # Such a piece is done with only when it breaks, so each run-out means one more test.
            wanted["strength"] += sum(not each.failed and each.fixture.plan.rule.retests for each in strength)
        return {phase: tests for phase, tests in wanted.items() if tests}

    @cached_property
    def _left(self) -> dict[Phase, int]:
        return {} if self.firmly_closed else self._lacking

    @cached_property
    def _lacking(self) -> dict[Phase, int]:
        return {phase: left for phase, tests in self.phases.items() if (left := tests - len(self.valid_in(phase))) > 0}

    @property
    def planned(self) -> int:
        """How many valid tests are planned in all, closed or not. A surplus in one phase takes none from another."""
        return len(self.valid) + sum(self._lacking.values())

    @property
    def tally(self) -> Text:
        """The one count of a campaign's tests, as every face gives it."""
        done = _("{done} of {planned} planned tests are done.", done=len(self.valid), planned=self.planned)
        invalid = len(self.specimens) - len(self.valid) - len(self.running)
        more = ngettext("{count} more is invalid.", "{count} more are invalid.", invalid)
        return sentences(done, more if invalid else None)

    @cached_property
    def coming(self) -> Phase | None:
        """The phase of the next specimen here; None if the other stations have all that is left, or nothing is."""
        if self.override and self.override.retest_of:
            return "retest"
        if "strength" in self._left and self.unbroken_piece(self.station):
            return "strength"
        busy = {each.station: each.phase for each in self.running}
        taken = Counter(
            busy.get(n) or (self.unbroken_piece(n) and "strength") for n in self.in_use if n != self.station
        )
        phase = next((each for each, left in self._left.items() if left > taken[each]), None)
        # The levels of these two phases follow from all the results before them.
        if phase == "scatter":
            return phase if "strength" not in self._left and self.runouts_to_break else None
        return None if phase == "verification" and self._left.keys() & {"strength", "scatter"} else phase

    @property
    def phase(self) -> Phase:
        """The phase of the specimen in the machine, or else of the next; the last phase once the plan is complete."""
        return self.current.phase if self.current else self.coming or next(iter(self._left), list(self.phases)[-1])

    @property
    def runout(self) -> int:
        """The run-out count of the specimen in the machine, or else of the next."""
        return self.current.runout if self.current else self.plan.runout_in(self.phase)

    @property
    def complete(self) -> bool:
        return not (self.running or self._left or any(each.retest_of for each in self.overrides.values()))

    @property
    def final(self) -> bool:
        """Whether the campaign's report is final."""
        return self.complete or bool(self.closed)

    @cached_property
    def _cracks(self) -> dict[int, dict[int, float]]:
        found: dict[int, dict[int, float]] = {}
        for entry in self.trail:
            if isinstance(event := entry.event, events.CrackMeasured):
                found.setdefault(event.specimen, {})[event.cycles] = event.length
        return found

    def crack_readings(self, number: int) -> dict[int, float]:
        """A specimen's lengths by cycles. A later reading at the same count corrects the earlier; 0 mm withdraws it."""
        return self._cracks.get(number, {})

    @cached_property
    def details(self) -> dict[str, str]:
        """The details for the report, by their labels."""
        pairs = (pair for each in self.trail if isinstance(each.event, events.Described) for pair in each.event.details)
        return {label: text for label, text in dict(pairs).items() if text}

    @property
    def report_language(self) -> str:
        """The code of the language that was last chosen for the report; empty if none was."""
        chosen = (each.event for each in reversed(self.trail))
        return next((each.code for each in chosen if isinstance(each, events.ReportLanguageSet)), "")

    @cached_property
    def pictures(self) -> list[events.Pictured]:
        """The photographs that have not been taken out, and at most one logo."""
        added = (each.event for each in self.trail if isinstance(each.event, events.Pictured))
        return [each for each in {(e.specimen, e.specimen and e.name): e for e in added}.values() if each.data]

    @cached_property
    def _connections(self) -> tuple[events.Connected | None, events.Connected | None]:
        used = latest = profile = None
        for event in (entry.event for entry in self.trail):
            if isinstance(event, events.Amended) and len(event.stations) >= self.station:
                then, profile = profile or self.first_profile, event.stations[self.station - 1].profile
                if (then.name, then.line.port) != (profile.name, profile.line.port):
                    used = latest = None
            elif isinstance(event, events.Connected) and event.station == self.station:
                latest = event
            elif isinstance(event, events.Prepared) and event.station == self.station:
                used = latest
        return used, latest

    @property
    def connection(self) -> events.Connected | None:
        """The latest connection to this station's machine."""
        return self._connections[1]

    @cached_property
    def own_connections(self) -> list[events.Connected]:
        """This station's, from the one on which it last started a specimen. The later ones may have found strangers."""
        found: list[events.Connected] = []
        for event in (entry.event for entry in self.trail if entry.event.station == self.station):
            if isinstance(event, events.Connected):
                found.append(event)
            elif isinstance(event, events.Prepared):
                del found[:-1]
        return found if self.connection else []

    @property
    def commissioning(self) -> events.Commissioned | None:
        """The record that was last cited for this station's machine."""
        own = (each.event for each in reversed(self.trail) if each.event.station == self.station)
        return next((each for each in own if isinstance(each, events.Commissioned)), None)

    @property
    def machine_change(self) -> Reason | None:
        """What says that the machine on the line may not be the one that was last started."""
        used, latest = self._connections
        if not (used and latest):
            return None
        if used.serial and used.serial != latest.serial:
            return Cause.SERIAL_CHANGED.of(now=latest.serial or "?", before=used.serial)
        if (used.place != latest.place) if used.place else (used.port != latest.port):
            return Cause.LINE_CHANGED.of(now=latest.place or latest.port, before=used.place or used.port)
        return None

    def after(self, *entries: Entry) -> "Record":
        """The record after those entries. Give many at once: the trail is copied once for each call."""
        return replace(functools.reduce(Record._changed_by, entries, self), trail=self.trail + entries)

    def supposing(self, *made: events.Event) -> "Record":
        """The record as those events would leave it. For looking ahead, never for keeping."""
        return self.after(*(Entry(datetime.now(UTC), "", each) for each in made))

    def _changed_by(self, entry: Entry) -> "Record":
        event, here = entry.event, entry.event.station
        if isinstance(event, _OF_A_SPECIMEN):
            return self._with(event.specimen, _specimen_after(self.specimens[event.specimen - 1], entry))
        match event:
            case events.Mounted() | events.Imported():
                return self._begun(entry, event)
            case events.Overridden():
                return replace(self, overrides={**self.overrides, here: event})
            case events.Held() | events.Released():
                return replace(
                    self, paused=self.paused | {here} if isinstance(event, events.Held) else self.paused - {here}
                )
            case events.TargetChanged():
                return replace(self, new_target=event.target)
            case events.Extended():
                return replace(self, added=self.added + event.more, closed=None)
            case events.Amended():
                return self._amended(event)
            case events.CampaignClosed():
                return replace(self, closed=event, overrides={})
            case events.Reopened():
                return replace(self, closed=None)
        return self

    def _begun(self, entry: Entry, event: events.Mounted | events.Imported) -> "Record":
        there, phase = self.at(event.station), event.phase or self._phase_at(event.level)
        specimen = Specimen(event.specimen, event.level, event.mounting, entry.at, there.fixture, event.station)
        specimen = replace(specimen, phase=phase, retest_of=event.retest_of)
        if isinstance(event, events.Imported):
            return replace(self, specimens=(*self.specimens, replace(specimen, result=event.result, imported=True)))
        others = {station: each for station, each in self.overrides.items() if station != event.station}
        specimens = (*self.specimens, replace(specimen, override=there.override))
        return replace(self, specimens=specimens, overrides=others, closed=None)

    def _amended(self, event: events.Amended) -> "Record":
        kept = {number: each for number, each in self.overrides.items() if not event.stations[number - 1].retired}
        then = replace(self, amended=event, added=0, overrides=kept)
        if not event.mistake:
            return then

        def put_right(specimen: Specimen) -> Specimen:
            old, new, its = self.at(specimen.station), then.at(specimen.station), specimen.fixture
            keys = [key for key in Plan.__struct_fields__ if getattr(its.plan, key) == getattr(old.plan, key)]
            # A step that is rescaled is still the same one.
            keys = [key for key in keys if key not in _AS_RUN or (key == "step_size" and event.scale != 1)]
            keys = [key for key in keys if key != "frequency" or specimen.station not in event.commanded]
            plan = structs.replace(its.plan, **{key: getattr(new.plan, key) for key in keys})
            fixture = Fixture(plan, new.profile if its.profile == old.profile else its.profile)
            level = specimen.level if specimen.imported else significant(specimen.level * event.scale, 12)
            return replace(specimen, fixture=fixture, level=level)

        return replace(then, specimens=tuple(map(put_right, self.specimens)))

    def _phase_at(self, level: float) -> Phase:
        at_a_life_level = self.plan.life and abs(level / self.plan.life.nearest(level) - 1) <= _SAME_LEVEL
        return "life" if not self.plan.specimens or (at_a_life_level and "life" in self._left) else "strength"

    def _with(self, number: int, specimen: Specimen) -> "Record":
        return replace(self, specimens=(*self.specimens[: number - 1], specimen, *self.specimens[number:]))


def _specimen_after(specimen: Specimen, entry: Entry) -> Specimen:
    match event := entry.event:
        case events.Ended():
            return replace(specimen, result=event.result, ended_at=entry.at)
        case events.Dated():
            return replace(specimen, ended_at=event.ended_at)
        case events.Restored():
            return replace(specimen, result=None, ended_at=None, measured=None)
        case events.Corrected():
            return replace(specimen, mounting=event.mounting, result=event.result, corrected=True)
        case events.Doubted(of_load=True):
            return replace(specimen, load_remarks=(*specimen.load_remarks, event.text)[-_MOST_DOUBTS:], decided=None)
        case events.Doubted():
            return replace(specimen, doubts=(*specimen.doubts, event.text)[-_MOST_DOUBTS:])
        case events.SpecimenObserved():
            return replace(specimen, observed=event)
        case events.LoadMeasured():
            decided = None if event.measurement.doubts else specimen.decided
            return replace(specimen, measured=event.measurement, decided=decided)
        case events.LoadDecided():
            return replace(specimen, decided=event)
        case events.FilesKept():
            return replace(specimen, files=(event,) if event.replaces else (*specimen.files, event))
    return specimen
