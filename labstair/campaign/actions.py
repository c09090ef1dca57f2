"""What the operator types, checked against the record and turned into events."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, cast

from msgspec import structs

from labstair.base import (
    LEVEL,
    SIZE,
    Field,
    FieldError,
    LabstairError,
    Number,
    OneOf,
    WholeNumber,
    Words,
    figure,
    printable,
)
from labstair.campaign import events
from labstair.campaign._next_level import next_level, piece_to_retest
from labstair.campaign._record import Record
from labstair.campaign.events import OUTCOME_WORDS, Mounting, SpecimenResult
from labstair.plan import MAX_SPECIMENS, Fixture, Section, check_bore, check_evaluation, make_target
from labstair.stats.strength import Earlier

Values = Mapping[str, str]
_SIZE_TOLERANCE = 0.03
_REMARK = Words(2000)
_OUTCOME_HELP = "f, r or i. Invalid: broken in the grip, say; its level is repeated and it stays out of the statistics."

_LONGEST_LABEL = 40
# What a surveyor expects to read, and no plan says.
WHO_DETAILS: tuple[str, ...] = ("Laboratory", "Report no.", "Customer", "Order", "Heat")
_CONDITIONS = ("Surface finish", "Calibration", "Waveform", "Environment", "Failure criterion")
USUAL_DETAILS: tuple[str, ...] = (*WHO_DETAILS, *_CONDITIONS)

NAME = Field("name", "Name", Words(40), "As marked on the specimen.")
OUTCOME = Field("outcome", "Outcome", OneOf({str(each): "" for each in OUTCOME_WORDS}), _OUTCOME_HELP)
CYCLES = Field("cycles", "Cycles", WholeNumber(0, 1e13), "From the machine's counter.")
CAUSE = Field("reason", "Cause", _REMARK, "Why the specimen is invalid.")
WHY = Field("why", "Reason", _REMARK, "Kept in the log with your name and the time.")
NOTE = replace(WHY, key="text", label="Note")
_ORIGINS = ("surface", "inclusion", "interior")
SEEN_FIELDS: tuple[Field[Any], ...] = (
    Field("origin", "Fracture origin", Words(80), "surface, inclusion, interior, or your own words."),
    Field("temperature", "Temperature", Number(-273, 3000), "Of the specimen under test.", "°C"),
    Field("remark", "Remark", _REMARK),
)
MORE = Field("more", "Specimens to add", WholeNumber(1, MAX_SPECIMENS))
LENGTH = Field("length", "Crack length", Number(0, SIZE.most), "0 if there is none to be seen.", "mm")


def size_fields(record: Record, section: Section | None = None) -> list[Field[float]]:
    nominal = section or record.plan.section
    grain = "0.01 mm" if nominal.unit == "mm" else "0.0005 in"
    return [
        Field(key, f"Measured {key}", SIZE, f"To {grain}. The plan says {figure(size)}.", nominal.unit)
        for key, size in nominal.sizes.items()
    ]


def setting_field(fixture: Fixture) -> Field[float]:
    return Field("setting", f"{fixture.quantity} applied", Number(0, 1e9), unit=fixture.profile.load.unit)


def level_field(record: Record) -> Field[float]:
    return Field("level", "Next level", LEVEL, "Leave empty to go back to the rule.", record.plan.level_unit)


class StaleError(LabstairError):
    """What was shown or asked for is no longer what comes next."""


def level_to_mount(record: Record) -> float:
    if record.current:
        raise LabstairError(f"{record.current.mounting.name} is still in the machine. It needs a result first.")
    if record.complete:
        raise StaleError(
            f"The {'campaign is closed. Reopen' if record.closed else 'plan is complete. Extend'} it to test more."
        )
    if not record.coming or record.station not in record.in_use:
        raise StaleError("This station needs no specimen now: the others have all that can be tested.")
    if record.held:
        raise LabstairError("The campaign is paused. Lift the pause first.")
    level = next_level(record)
    if level.stress is None:
        raise LabstairError(f"There is no next level: {level.reason}.")
    return level.stress


def suggested_name(record: Record) -> str:
    if again := piece_to_retest(record):
        return again.mounting.name
    taken = {specimen.mounting.name.casefold() for specimen in record.specimens}
    first = len(taken) + 1
    return next(name for number in range(first, 2 * first + 1) if (name := f"S{number:02}").casefold() not in taken)


def nominal_values(record: Record) -> dict[str, str]:
    """A specimen of the drawing's size. Only for the simulator: a real one is measured."""
    again = piece_to_retest(record)
    sizes = record.plan.section.sizes | (again.mounting.section.sizes if again else {})
    return {"name": suggested_name(record)} | {key: repr(size) for key, size in sizes.items()}


def mount(record: Record, values: Values) -> events.Mounted:
    """From `name`, the section's sizes, and `setting` if the load applied is not the one shown."""
    level, fixture = level_to_mount(record), record.fixture
    number, again = len(record.specimens) + 1, piece_to_retest(record)
    name, measured = name_for(record, again.piece if again else number, values), section(record, values)
    if again and name.casefold() != again.mounting.name.casefold():
        old = again.mounting.name
        other = "set the next level anew" if record.phase == "retest" else f"first correct {old} to invalid"
        raise FieldError("name", f"{old} is to be tested again. For a new piece, {other}.")
    setting = setting_field(fixture).optional(values.get("setting"))
    load = fixture.load_for(level, measured) if setting is None else fixture.load_at(setting, measured)
    fixture.check(load, "setting")
    mounting = Mounting(name, measured, load.setting, load.stress, record.plan.level_unit, load.mean_setting)
    return events.Mounted(number, level, mounting, record.phase, again.piece if again else None, station=record.station)


def as_of_now(record: Record, mounted: events.Mounted) -> events.Mounted:
    """Other stations may have taken its number since. Their results move an adaptive level, and the old one will do."""
    level, again, several = level_to_mount(record), piece_to_retest(record), len(record.stations) > 1
    movable = several and not record.override and not (record.phase == "strength" and record.plan.rule.even)
    same = (mounted.phase, mounted.retest_of) == (record.phase, again.piece if again else None)
    if not (
        same and (movable or mounted.level == level) and (several or mounted.specimen == len(record.specimens) + 1)
    ):
        raise StaleError("The next level has changed since it was shown. Enter the specimen again.")
    name_for(record, mounted.retest_of or 0, {"name": mounted.mounting.name})
    record.fixture.check(record.fixture.load_at(mounted.mounting.setting, mounted.mounting.section), "setting")
    return structs.replace(mounted, specimen=len(record.specimens) + 1)


def doubts(record: Record, mounted: events.Mounted) -> list[str]:
    """What looks like a slip, for the operator to check before the start."""
    found = machine_doubts(record)
    mounting, nominal, unit = mounted.mounting, record.plan.section.sizes, record.plan.section.unit
    for key, size in mounting.section.sizes.items():
        if abs(size / nominal.get(key, size) - 1) > _SIZE_TOLERANCE:
            found.append(f"The {key} of {figure(size)} {unit} is far from the plan's {figure(nominal[key])} {unit}.")
    if not record.plan.step.near(mounted.level, mounting.stress):
        even = mounted.phase == "strength" and record.plan.rule.even
        found.append(
            f"This load gives {record.plan.text(mounting.stress)}, not the level of {record.plan.text(mounted.level)}."
            + (" Dixon-Mood may have to leave this specimen out." if even else "")
        )
    if mounted.retest_of:
        found.append(f"This is a re-test: {mounting.name} itself goes back in, and its count starts from zero.")
        if (first := record.specimens[mounted.retest_of - 1].mounting.section) != mounting.section:
            found.append(f"This piece was first measured as {first}. Correct its size if that was wrong.")
    return found


def machine_doubts(record: Record) -> list[str]:
    change = "" if record.simulated else record.machine_change
    return [f"Check that this is the right machine: {change}."] if change else []


def recount(record: Record, values: Values) -> list[events.Event]:
    """From `cycles`: all that the specimen in the machine has had."""
    if not record.current:
        raise LabstairError("No specimen is in the machine. To change a recorded result, correct it.")
    if (cycles := CYCLES.of(values)) >= record.runout:
        raise FieldError("cycles", "That reaches the run-out count. Enter the result instead, or check the count.")
    number = record.current.number
    return [events.Recounted(number, cycles), events.Doubted(number, f"the operator set its count to {cycles:,}")]


def result_values(result: SpecimenResult | None) -> dict[str, str]:
    """As `end` takes them."""
    if not result:
        return {}
    return {
        "outcome": result.outcome,
        "cycles": "" if result.cycles is None else str(result.cycles),
        "reason": result.reason,
    }


def end(record: Record, values: Values) -> events.Ended:
    """From `outcome`, `cycles` and `reason`."""
    if not record.current:
        raise LabstairError("No specimen is in the machine. To change a recorded result, correct it.")
    return events.Ended(record.current.number, result_of(record.runout, values))


def stopped(record: Record, values: Values) -> events.Stopped:
    """The operator's word that a machine worked by hand is at rest, with `cycles` if its counter was read."""
    cycles = CYCLES.optional(values.get("cycles"))
    if cycles and cycles >= record.runout:
        raise FieldError("cycles", "That reaches the run-out count. Enter the result instead, or check the count.")
    return events.Stopped(record.current.number if record.current else 0, cycles)


def override(record: Record, values: Values) -> events.Overridden:
    """From `level` (blank returns to the rule) and `why`."""
    if level := level_field(record).optional(values.get("level")):
        record.fixture.check(record.fixture.load_for(level, record.plan.section), "level")
    return events.Overridden(level, WHY.of(values), record.plan.level_unit)


def retest(record: Record, number: int, values: Values) -> events.Overridden:
    """A run-out is to be this station's next specimen. From `level` and `why`."""
    specimen = record.specimens[number - 1]
    name, waiting = specimen.mounting.name, [each.retest_of for each in record.overrides.values()]
    waiting += [piece.number for station in record.in_use if (piece := record.unbroken_piece(station))]
    if record.closed and record.closed.firm:
        raise LabstairError("The campaign is closed. Reopen it to test more.")
    if not specimen.valid or specimen.failed:
        raise LabstairError(f"{name} is no run-out, so it cannot be tested again. Pick a run-out.")
    if number in waiting or any(each.piece == specimen.piece for each in record.specimens[number:]):
        raise LabstairError(f"{name} has been tested again already, or is about to be. Pick its last test.")
    if (level := level_field(record).of(values)) <= specimen.mounting.stress:
        raise FieldError("level", f"{name} has survived {record.plan.text(specimen.mounting.stress)}. Go higher.")
    record.fixture.check(record.fixture.load_for(level, specimen.mounting.section), "level")
    return events.Overridden(level, WHY.of(values), record.plan.level_unit, number)


def observe(record: Record, number: int, values: Values) -> list[events.Event]:
    """From any of the keys of SEEN_FIELDS. A blank one is taken out, and one that is absent stays."""
    before = record.specimens[number - 1].seen or events.SpecimenObserved(number)
    given = {each.key: each.optional(values[each.key]) for each in SEEN_FIELDS if each.key in values}
    given = {key: value if key == "temperature" else value or "" for key, value in given.items()}
    if (origin := str(given.get("origin")).lower()) in _ORIGINS:
        given["origin"] = origin
    return [] if (seen := structs.replace(before, **given)) == before else [seen]


def specimen_named(record: Record, name: str) -> int:
    """The number of its last test. `name` may be a test's number too."""
    named = [each.number for each in record.specimens if each.mounting.name.casefold() == name.strip().casefold()]
    if not (named := named or [each.number for each in record.specimens if str(each.number) == name.strip()]):
        raise LabstairError(f"There is no specimen '{printable(name)[:40]}'. Give its name or its number.")
    return named[-1]


def close(record: Record, values: Values, cycles: Mapping[int, int]) -> list[events.Event]:
    """From `why`. `cycles` has, by station, the count of each specimen that is at rest with no result."""
    why = WHY.of(values)
    if record.closed and record.closed.firm:
        raise LabstairError("The campaign is closed already.")
    ends: list[events.Event] = []
    for each in record.running:
        if each.station not in cycles:
            raise LabstairError(f"{each.mounting.name} may still be running. Stop it or give its result first.")
        result = SpecimenResult("invalid", cycles[each.station], "stopped when the campaign was closed")
        ends.append(events.Ended(each.number, result, station=each.station))
    return [*ends, events.CampaignClosed(why)]


def reopen(record: Record, values: Values) -> events.Reopened:
    if not record.closed:
        raise LabstairError("The campaign is not closed. To test more than its plan, extend it.")
    return events.Reopened(WHY.of(values))


def note(record: Record, values: Values) -> events.Noted:
    """From `text`; it goes with the specimen in the machine, if there is one."""
    return events.Noted(record.current.number if record.current else None, NOTE.of(values))


def extend(record: Record, values: Values) -> events.Extended:
    """From `more` and `why`."""
    more = MORE.of(values)
    if record.planned + more > MAX_SPECIMENS:
        raise FieldError("more", f"A campaign holds at most {MAX_SPECIMENS} specimens. Add fewer.")
    return events.Extended(more, WHY.of(values))


def target(record: Record, values: Values, like: tuple[Earlier, ...] | None = None) -> events.TargetChanged:
    """From any of the keys of the TARGET_FIELDS, and `why`."""
    wanted = make_target(values, record.target, like)
    if wanted == record.target:
        raise LabstairError("Nothing is changed. Change a value, or cancel.")
    check_evaluation(record.plan, wanted)
    return events.TargetChanged(wanted, WHY.of(values))


def details_in(lines: Iterable[str], known: Iterable[str] = ()) -> dict[str, str]:
    """From lines like "Customer=Ulsan Forge". A label is spelt as the usual or `known` one is."""
    labels, found = {label.casefold().rstrip("."): label for label in (*known, *USUAL_DETAILS)}, {}
    for label, parted, text in (printable(line).partition("=") for line in lines):
        if not parted or not 0 < len(label := label.strip()) <= _LONGEST_LABEL or len(text) > _REMARK.longest:
            raise FieldError(
                "detail", 'Write a detail like "Surface finish=polished", with a label of up to 40 letters.'
            )
        found[labels.setdefault(label.casefold().rstrip("."), label)] = text.strip()
    return found


def describe(record: Record, lines: Iterable[str]) -> list[events.Event]:
    """Nothing, if the record holds those lines already."""
    given = details_in(lines, record.details).items()
    changed = tuple((label, text) for label, text in given if text != record.details.get(label, ""))
    return [events.Described(changed)] if changed else []


def measure(record: Record, values: Values) -> events.CrackMeasured:
    """From `cycles` and `length`, for the last specimen mounted."""
    if not (specimen := record.last):
        raise LabstairError("No specimen has been mounted yet. Mount one first.")
    cycles = CYCLES.of(values)
    most = specimen.result.cycles if specimen.result else record.runout
    if most is not None and cycles > most:
        raise FieldError(
            "cycles", f"{specimen.mounting.name} cannot have run more than {most:,} cycles. Check the count."
        )
    return events.CrackMeasured(specimen.number, cycles, LENGTH.of(values))


def name_for(record: Record, piece: int, values: Values) -> str:
    name = NAME.of(values)
    for other in record.specimens:
        if other.piece != piece and other.mounting.name.casefold() == name.casefold():
            raise FieldError("name", f"Specimen {other.number} is already named {name}. Give another name.")
    return name


def section(record: Record, values: Values, like: Section | None = None) -> Section:
    found = structs.replace(like or record.plan.section, **{e.key: e.of(values) for e in size_fields(record, like)})
    check_bore(found)
    return found


def result_of(runout: int, values: Values, observed: bool = True) -> SpecimenResult:
    """A test that labstair has not `observed` may have no cycle count."""
    outcome, cycles = cast(events.Outcome, OUTCOME.of(values)), CYCLES.optional(values.get("cycles"))
    if cycles is None and observed and outcome != "invalid":
        cycles = runout if outcome == "runout" else CYCLES.of(values)
    if outcome == "failure" and cycles == 0:
        raise FieldError("cycles", "A failure takes at least one cycle. Check the count.")
    if outcome == "failure" and cycles and cycles >= runout:
        raise FieldError(
            "cycles", f"It survived the run-out count of {runout:,}. Record a run-out, or check the count."
        )
    if outcome == "runout" and cycles is not None and cycles < runout:
        raise FieldError(
            "cycles", f"A run-out needs {runout:,} cycles. Run it further, or record it as invalid with the reason."
        )
    return SpecimenResult(outcome, cycles, cause_of(values))


def cause_of(values: Values) -> str:
    return CAUSE.of(values) if OUTCOME.of(values) == "invalid" else CAUSE.optional(values.get("reason")) or ""
