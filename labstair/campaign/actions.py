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
    Hint,
    LabstairError,
    Number,
    Numerals,
    OneOf,
    Setting,
    Text,
    WholeNumber,
    Words,
    _,
    figure,
    labelled,
    listed,
    meant_by,
    printable,
    sentences,
)
from labstair.campaign import events
from labstair.campaign._causes import Cause
from labstair.campaign._details import details_in
from labstair.campaign._next_level import next_level, piece_to_retest
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.campaign.events import OUTCOME_WORDS, Mounting, SpecimenResult
from labstair.plan import MAX_SPECIMENS, Fixture, Section, check_bore, check_evaluation, make_target
from labstair.stats.strength import Earlier

Values = Mapping[str, str]
_SIZE_TOLERANCE = 0.03
_REMARK = Words(2000)
_OUTCOME_HELP = _(
    "f, r or i. Invalid: broken in the grip, say; its level is repeated and it stays out of the statistics."
)

_LONGEST_LABEL = 40  # of a detail that the campaign keeps

NAME = Field("name", _("Name"), Words(40), _("As marked on the specimen."))
OUTCOME = Field("outcome", _("Outcome"), OneOf({str(each): "" for each in OUTCOME_WORDS}), _OUTCOME_HELP)
CYCLES = Field("cycles", _("Cycles"), WholeNumber(0, 1e13), _("From the machine's counter."))
CAUSE = Field("reason", _("Cause"), _REMARK, _("Why the specimen is invalid."))
WHY = Field("why", _("Reason"), _REMARK, _("Kept in the log with your name and the time."))
NOTE = replace(WHY, key="text", label=_("Note"))
SEEN_FIELDS: tuple[Field[Any], ...] = (
    Field("origin", _("Fracture origin"), Words(80), _("surface, inclusion, interior, or your own words.")),
    Field("temperature", _("Temperature"), Number(-273, 3000), _("The specimen's temperature under test."), "°C"),
    Field("remark", _("Remark"), _REMARK),
)
_MEASURED = {
    "diameter": _("Measured diameter"),
    "bore": _("Measured bore"),
    "width": _("Measured width"),
    "thickness": _("Measured thickness"),
}
MORE = Field("more", _("Specimens to add"), WholeNumber(1, MAX_SPECIMENS))
LENGTH = Field("length", _("Crack length"), Number(0, SIZE.most), _("0 if there is none to be seen."), "mm")


def size_fields(record: Record, section: Section | None = None) -> list[Field[float]]:
    nominal = section or record.plan.section
    grain = Numerals("0.01 mm" if nominal.unit == "mm" else "0.0005 in")  # data
    return [
        Field(
            key,
            _MEASURED[key],
            SIZE,
            _("Measure it to {grain}. The plan says {size}.", grain=grain, size=figure(size)),
            nominal.unit,
        )
        for key, size in nominal.sizes.items()
    ]


def setting_field(fixture: Fixture) -> Field[float]:
    labels = {
        "mass": _("Mass applied"),
        "force": _("Force applied"),
        "moment": _("Moment applied"),
        "torque": _("Torque applied"),
    }
    return Field("setting", labels[fixture.sets], Number(0, 1e9), unit=fixture.profile.load.unit)


def level_field(record: Record) -> Field[float]:
    return Field("level", _("Next level"), LEVEL, _("Leave empty to go back to the rule."), record.plan.level_unit)


class StaleError(LabstairError):
    """What was shown or asked for is no longer what comes next."""


def level_to_mount(record: Record) -> float:
    if record.current:
        raise LabstairError(
            _("{name} is still in the machine. It needs a result first.", name=record.current.mounting.name)
        )
    if record.complete and record.closed:
        raise StaleError(_("The campaign is closed. Reopen it to test more."))
    if record.complete:
        raise StaleError(_("The plan is complete. Extend it to test more."))
    if not record.coming or record.station not in record.in_use:
        raise StaleError(_("This station needs no specimen now: the others have all that can be tested."))
    if record.held:
        raise LabstairError(_("The campaign is paused. Lift the pause first."))
    level = next_level(record)
    if level.stress is None:
        raise LabstairError(sentences(_("There is no next level."), level.reason))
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
    return {"name": suggested_name(record)} | {key: Numerals(repr(size)) for key, size in sizes.items()}


def _piece_going_in(record: Record, name: str) -> Specimen | None:
    """The last test of the piece to mount, if that is no new one. Run-outs may be broken in any order."""
    if record.phase != "scatter" or not (waiting := record.runouts_to_break):
        return piece_to_retest(record)
    if named := next((each for each in waiting if each.mounting.name.casefold() == name.casefold()), None):
        return named
    which = _("One of these run-outs is to be broken next: {names}.", names=listed(e.mounting.name for e in waiting))
    raise FieldError("name", which, Hint(_("If they are lost, end this phase."), Setting("break_runouts", "no")))


def mount(record: Record, values: Values) -> events.Mounted:
    """Mount the next specimen, from `name`, its sizes, and `setting` if the load applied is not the one shown."""
    level, fixture = level_to_mount(record), record.fixture
    number, again = len(record.specimens) + 1, _piece_going_in(record, NAME.of(values))
    name, measured = name_for(record, again.piece if again else number, values), section(record, values)
    if again and name.casefold() != again.mounting.name.casefold():
        old = again.mounting.name
        if record.phase == "retest":
            raise FieldError(
                "name", _("{name} is to be tested again. For a new piece, set the next level anew.", name=old)
            )
        raise FieldError(
            "name", _("{name} is to be tested again. For a new piece, first correct {name} to invalid.", name=old)
        )
    setting = setting_field(fixture).optional(values.get("setting"))
    load = fixture.load_for(level, measured) if setting is None else fixture.load_at(setting, measured)
    fixture.check(load, "setting")
    mounting = Mounting(name, measured, load.setting, load.stress, record.plan.level_unit, load.mean_setting)
    return events.Mounted(number, level, mounting, record.phase, again.piece if again else None, station=record.station)


def as_of_now(record: Record, mounted: events.Mounted) -> events.Mounted:
    """A mounting that was checked a while ago, checked again and numbered anew.

    Other stations may have taken its number since. Their results move an adaptive level, and the old one will do.
    """
    level, several = level_to_mount(record), len(record.stations) > 1
    waiting = [
        each for each in record.runouts_to_break if each.piece == mounted.retest_of and mounted.phase == "scatter"
    ]
    again = waiting[0] if waiting else piece_to_retest(record)
    movable = several and not record.override and not (record.phase == "strength" and record.plan.rule.even)
    same = (mounted.phase, mounted.retest_of) == (record.phase, again.piece if again else None)
    if not (
        same and (movable or mounted.level == level) and (several or mounted.specimen == len(record.specimens) + 1)
    ):
        raise StaleError(_("The next level has changed since it was shown. Enter the specimen again."))
    name_for(record, mounted.retest_of or 0, {"name": mounted.mounting.name})
    record.fixture.check(record.fixture.load_at(mounted.mounting.setting, mounted.mounting.section), "setting")
    return structs.replace(mounted, specimen=len(record.specimens) + 1)


def doubts(record: Record, mounted: events.Mounted) -> list[Text]:
    """What looks like a slip, for the operator to check before the start."""
    found = machine_doubts(record) + _commissioning_reminder(record)
    plan, mounting = record.plan, mounted.mounting
    nominal, unit = plan.section.sizes, plan.section.unit
    for key, size in mounting.section.sizes.items():
        if abs(size / nominal.get(key, size) - 1) > _SIZE_TOLERANCE:
            found.append(
                labelled(
                    _MEASURED[key],
                    _(
                        "{size} {unit} is far from the plan's {nominal} {unit}.",
                        size=figure(size),
                        unit=unit,
                        nominal=figure(nominal[key]),
                    ),
                )
            )
    if not plan.step.near(mounted.level, mounting.stress):
        off = _(
            "This load gives {stress}, not the level of {level}.",
            stress=plan.text(mounting.stress),
            level=plan.text(mounted.level),
        )
        even = mounted.phase == "strength" and plan.rule.even
        found.append(sentences(off, _("Dixon-Mood may have to leave this specimen out.") if even else None))
    if mounted.retest_of:
        found.append(
            _("This is a re-test: {name} itself goes back in, and its count starts from zero.", name=mounting.name)
        )
        if (first := record.specimens[mounted.retest_of - 1].mounting.section) != mounting.section:
            found.append(
                _("This piece was first measured as {size}. Correct its size if that was wrong.", size=str(first))
            )
    return found


def machine_doubts(record: Record) -> list[Text]:
    """What is to be checked at the machine before any start: that it is the right one, and what else it turns."""
    change = None if record.simulated else record.machine_change
    found: list[Text] = [sentences(_("Check that this is the right machine."), change)] if change else []
    if record.profile.motor.shared and len(record.on_this_rig) < len(record.profile.spindles):
        found.append(_("The spindles that have no station turn too, and must be empty."))
    return found


def _commissioning_reminder(record: Record) -> list[Text]:
    """Before a station's first specimen if its rig has no record, and before each if it has one that failed."""
    profile, cited = record.profile, record.commissioning
    if record.simulated or profile.by_hand or profile.follows_files:
        return []
    if cited:
        return [cited.line] if cited.failed else []
    if record.last and not record.last.imported:
        return []
    return [_("This rig has no commissioning record on this PC. `labstair commission` proves it on a dummy specimen.")]


def unloaded_by_hand(record: Record) -> events.Unloaded:
    """The operator's word that the last specimen's mean load is off."""
    if record.current or not record.last:
        raise LabstairError(_("No specimen has ended here, so there is nothing to unload."))
    return events.Unloaded(record.last.number, done=True)


def recount(record: Record, values: Values) -> list[events.Event]:
    """Set the count of the specimen in the machine, from `cycles`, which are all that it has had."""
    if not record.current:
        raise LabstairError(_("No specimen is in the machine. To change a recorded result, correct it."))
    if (cycles := CYCLES.of(values)) >= record.runout:
        raise FieldError("cycles", _("That reaches the run-out count. Enter the result instead, or check the count."))
    number = record.current.number
    return [events.Recounted(number, cycles), events.Doubted(number, Cause.COUNT_SET_BY_OPERATOR.of(cycles=cycles))]


def result_values(result: SpecimenResult | None) -> dict[str, str]:
    """A result as it would be typed, by the keys that `end` takes."""
    if not result:
        return {}
    return {
        "outcome": result.outcome,
        "cycles": "" if result.cycles is None else str(result.cycles),
        "reason": str(result.reason),
    }


def end(record: Record, values: Values) -> events.Ended:
    """End the specimen in the machine, from `outcome`, `cycles` and `reason`."""
    if not record.current:
        raise LabstairError(_("No specimen is in the machine. To change a recorded result, correct it."))
    return events.Ended(record.current.number, result_of(record.runout, values))


def stopped(record: Record, values: Values) -> events.Stopped:
    """The operator's word that a machine worked by hand is at rest, with `cycles` if its counter was read."""
    cycles = CYCLES.optional(values.get("cycles"))
    if cycles and cycles >= record.runout:
        raise FieldError("cycles", _("That reaches the run-out count. Enter the result instead, or check the count."))
    return events.Stopped(record.current.number if record.current else 0, cycles)


def override(record: Record, values: Values) -> events.Overridden:
    """Set the next level by hand, from `level` and `why`. A blank level returns to the rule."""
    if level := level_field(record).optional(values.get("level")):
        record.fixture.check(record.fixture.load_for(level, record.plan.section), "level")
    return events.Overridden(level, WHY.of(values), record.plan.level_unit)


def retest(record: Record, number: int, values: Values) -> events.Overridden:
    """Make a run-out this station's next specimen, from `level` and `why`."""
    specimen = record.specimens[number - 1]
    name, waiting = specimen.mounting.name, [each.retest_of for each in record.overrides.values()]
    waiting += [piece.number for station in record.in_use if (piece := record.unbroken_piece(station))]
    if record.firmly_closed:
        raise LabstairError(_("The campaign is closed. Reopen it to test more."))
    if not specimen.valid or specimen.failed:
        raise LabstairError(_("{name} is no run-out, so it cannot be tested again. Pick a run-out.", name=name))
    if number in waiting or any(each.piece == specimen.piece for each in record.specimens[number:]):
        raise LabstairError(
            _("{name} has been tested again already, or is about to be. Pick its last test.", name=name)
        )
    if (level := level_field(record).of(values)) <= specimen.mounting.stress:
        raise FieldError(
            "level",
            _("{name} has survived {stress}. Go higher.", name=name, stress=record.plan.text(specimen.mounting.stress)),
        )
    record.fixture.check(record.fixture.load_for(level, specimen.mounting.section), "level")
    return events.Overridden(level, WHY.of(values), record.plan.level_unit, number)


def observe(record: Record, number: int, values: Values) -> list[events.Event]:
    """Record what was seen of a specimen, from any of the SEEN_FIELDS. A blank is taken out; one not given stays."""
    before = record.specimens[number - 1].observed or events.SpecimenObserved(number)
    given = {each.key: each.optional(values[each.key]) for each in SEEN_FIELDS if each.key in values}
    given = {key: value if key == "temperature" else value or "" for key, value in given.items()}
    if given.get("origin"):
        given["origin"] = meant_by(str(given["origin"]), events.ORIGINS) or given["origin"]
    return [] if (seen := structs.replace(before, **given)) == before else [seen]


def specimen_named(record: Record, name: str) -> int:
    """The number of a specimen's last test. `name` may be a test's number too."""
    named = [each.number for each in record.specimens if each.mounting.name.casefold() == name.strip().casefold()]
    if not (named := named or [each.number for each in record.specimens if str(each.number) == name.strip()]):
        raise LabstairError(_("There is no specimen '{name}'. Give its name or its number.", name=printable(name)[:40]))
    return named[-1]


def note(record: Record, values: Values) -> events.Noted:
    """Add a note, from `text`. It goes with the specimen in the machine, if there is one."""
    return events.Noted(record.current.number if record.current else None, NOTE.of(values))


def extend(record: Record, values: Values) -> events.Extended:
    """Add specimens to the plan, from `more` and `why`."""
    more = MORE.of(values)
    if record.planned + more > MAX_SPECIMENS:
        raise FieldError("more", _("A campaign holds at most {most} specimens. Add fewer.", most=MAX_SPECIMENS))
    return events.Extended(more, WHY.of(values))


def target(record: Record, values: Values, like: tuple[Earlier, ...] | None = None) -> events.TargetChanged:
    """Change what the result is to claim, from any of the TARGET_FIELDS, and `why`."""
    wanted = make_target(values, record.target, like)
    if wanted == record.target:
        raise LabstairError(_("Nothing is changed. Change a value, or cancel."))
    check_evaluation(record.plan, wanted)
    return events.TargetChanged(wanted, WHY.of(values))


def describe(record: Record, lines: Iterable[str]) -> list[events.Event]:
    """Keep details for the report. It gives no event if the record holds those lines already."""
    given = details_in(lines, record.details).items()
    if any(len(label) > _LONGEST_LABEL or len(text) > _REMARK.longest for label, text in given):
        raise FieldError(
            "detail",
            _(
                "A campaign keeps a label of up to {label} letters, and a text of up to {text:,}. Shorten it.",
                label=_LONGEST_LABEL,
                text=_REMARK.longest,
            ),
        )
    changed = tuple((label, text) for label, text in given if text != record.details.get(label, ""))
    return [events.Described(changed)] if changed else []


def measure(record: Record, values: Values) -> events.CrackMeasured:
    """Record a crack reading of the last specimen mounted, from `cycles` and `length`."""
    if not (specimen := record.last):
        raise LabstairError(_("No specimen has been mounted yet. Mount one first."))
    cycles = CYCLES.of(values)
    most = specimen.result.cycles if specimen.result else record.runout
    if most is not None and cycles > most:
        raise FieldError(
            "cycles",
            _(
                "{name} cannot have run more than {most:,} cycles. Check the count.",
                name=specimen.mounting.name,
                most=most,
            ),
        )
    return events.CrackMeasured(specimen.number, cycles, LENGTH.of(values))


def name_for(record: Record, piece: int, values: Values) -> str:
    name = NAME.of(values)
    for other in record.specimens:
        if other.piece != piece and other.mounting.name.casefold() == name.casefold():
            raise FieldError(
                "name",
                _("Specimen {number} is already named {name}. Give another name.", number=other.number, name=name),
            )
    return name


def section(record: Record, values: Values, like: Section | None = None) -> Section:
    found = structs.replace(like or record.plan.section, **{e.key: e.of(values) for e in size_fields(record, like)})
    check_bore(found)
    return found


def result_of(runout: int, values: Values, observed: bool = True) -> SpecimenResult:
    """A result, checked against the run-out count. One that labstair has not `observed` may lack its cycles."""
    outcome, cycles = cast(events.Outcome, OUTCOME.of(values)), CYCLES.optional(values.get("cycles"))
    if cycles is None and observed and outcome != "invalid":
        cycles = runout if outcome == "runout" else CYCLES.of(values)
    if outcome == "failure" and cycles == 0:
        raise FieldError("cycles", _("A failure takes at least one cycle. Check the count."))
    if outcome == "failure" and cycles and cycles >= runout:
        raise FieldError(
            "cycles",
            _("It survived the run-out count of {runout:,}. Record a run-out, or check the count.", runout=runout),
        )
    if outcome == "runout" and cycles is not None and cycles < runout:
        raise FieldError(
            "cycles",
            _(
                "A run-out needs {runout:,} cycles. Run it further, or record it as invalid with the reason.",
                runout=runout,
            ),
        )
    return SpecimenResult(outcome, cycles, cause_of(values))


def cause_of(values: Values) -> str:
    return CAUSE.of(values) if OUTCOME.of(values) == "invalid" else CAUSE.optional(values.get("reason")) or ""
