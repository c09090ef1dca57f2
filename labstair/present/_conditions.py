"""The conditions of a test, as a report lists them."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from labstair.analysis import SeriesData
from labstair.base import N_, Message, Numerals, Text, _, figure, in_unit, joined, labelled, ngettext, side_by_side
from labstair.campaign import (
    LABORATORY_DETAILS,
    MACHINE_DETAILS,
    ORDER_DETAILS,
    SPECIMEN_DETAILS,
    TEST_DETAILS,
    USUAL_DETAILS,
    Cause,
    Record,
    Specimen,
    detail_key,
    events,
)
from labstair.machine import Profile
from labstair.plan import Fixture, Plan, Section, is_a_person

# A condition goes by its English label, which a typed detail can name too.
MATERIAL = N_("Material")
_TENSILE_STRENGTH = N_("Tensile strength")
_SPECIMEN = N_("Specimen")
_MACHINE = N_("Machine")
_CONTROLLER = N_("Controller")
_LOADING = N_("Loading")
_RATIO = N_("Stress ratio R")
_FREQUENCY = N_("Frequency")
_RUNOUT = N_("Run-out count")
_CRITERION = N_("Failure criterion")
_OPERATOR = N_("Operator")
_TESTED = N_("Tested")
# What a surveyor expects to read. Whatever is not known is left as a line to fill in.
_FIRST_PAGE = (*LABORATORY_DETAILS, *ORDER_DETAILS, MATERIAL, _SPECIMEN, _LOADING, _RATIO, _RUNOUT, _TESTED)
_LATER = (_TENSILE_STRENGTH, *SPECIMEN_DETAILS, *MACHINE_DETAILS, _FREQUENCY, *TEST_DETAILS)
# No test here determines these.
_STATED = (MATERIAL, _TENSILE_STRENGTH, N_("Heat"), N_("Heat treatment"), N_("Orientation"))

Lines = list[tuple[Text, Text]]


def listed_conditions(known: Mapping[str, Text], details: Mapping[str, str]) -> tuple[Lines, Lines]:
    """The lines of the first page, and the rest."""
    values, usual = _with_details(known, details), {*_FIRST_PAGE, *_LATER, *known}
    lines: Lines = [
        (joined("", (_(label) if label in usual else label, "*" if label in _STATED and text else "")), text)
        for label, text in values.items()
    ]
    return lines[: len(_FIRST_PAGE)], lines[len(_FIRST_PAGE) :]


def stated_note(known: Mapping[str, Text], details: Mapping[str, str]) -> Text:
    """What the star by a label means, if any has one."""
    values = _with_details(known, details)
    note = _("* As stated by the customer or the supplier, and not determined in these tests.")
    return note if any(values[label] for label in _STATED) else ""


def _with_details(known: Mapping[str, Text], details: Mapping[str, str]) -> dict[str, Text]:
    """A detail fills a blank or is added, and never replaces what the record holds."""
    values: dict[str, Text] = {**dict.fromkeys((*_FIRST_PAGE, *_LATER), ""), **known}
    own = {detail_key(label): label for label in values}
    for typed, text in details.items():
        label = own.get(detail_key(typed), typed)
        held = values.get(label)
        values[label] = joined(", ", (text, held)) if label == _MACHINE else joined("; ", (held, text))
    return values


def missing_details(record: Record, details: Mapping[str, str]) -> list[str]:
    """The usual details for which a campaign's report would have an empty line. A machine lacks its own name."""
    values = _with_details({**conditions(record), _MACHINE: ""}, details)
    return [label for label in USUAL_DETAILS if not values[label]]


def conditions(record: Record, full: bool = False) -> dict[str, Text]:
    """What a campaign's record says of its conditions. Where the specimens differ in one, it has all their values."""
    plan = record.plan
    fixtures = [each.fixture for each in record.specimens] or [record.at(number).fixture for number in record.in_use]

    def all_of(word: Callable[[Fixture], Text]) -> Text:
        return joined("; ", dict.fromkeys(map(word, fixtures)))

    mounters = (entry.who for entry in record.trail if isinstance(entry.event, events.Mounted))
    found: dict[str, Text] = {
        MATERIAL: plan.material,
        _TENSILE_STRENGTH: plan.text(plan.tensile_strength) if plan.tensile_strength else "",
        _SPECIMEN: joined(
            ", ",
            (all_of(lambda each: _shape(each.plan.section)), Numerals(f"Kt = {figure(plan.kt)}") if plan.kt else None),
        ),
        _MACHINE: all_of(lambda each: _machine(each.profile)),
        _LOADING: all_of(lambda each: _loading(each.plan)),
        _RATIO: figure(plan.stress_ratio)
        if plan.mean_stress is None
        else _("varies, at a mean of {mean}", mean=plan.text(plan.mean_stress)),
        _FREQUENCY: all_of(lambda each: each.pace),
        _RUNOUT: _("{cycles:,} cycles", cycles=plan.runout),
        _OPERATOR: ", ".join(filter(is_a_person, dict.fromkeys([plan.operator, *mounters]))),
        _TESTED: _period([each for each in record.specimens if not each.imported]),
    }
    if any(map(_criterion, fixtures)):
        found[_CRITERION] = all_of(lambda each: _criterion(each) or _("none is stated in the plan"))
    if devices := _devices(record):
        found[_CONTROLLER] = "; ".join(devices)
    return found | dict(_course(record, full))


def table_conditions(series: SeriesData, material: str) -> dict[str, Text]:
    """What a table says of its conditions."""
    return {
        MATERIAL: material,
        _RATIO: "" if series.stress_ratio is None else figure(series.stress_ratio),
        _RUNOUT: _("{cycles:,} cycles", cycles=round(series.runout)) if series.runout else "",
    }


def _criterion(fixture: Fixture) -> Text:
    """The plan's criterion, and those that the machine's profile adds."""
    failure, criterion = fixture.profile.failure, fixture.plan.criterion
    rules = ((Cause.LOAD_DROP, failure.load_drop), (Cause.DISPLACEMENT_GROWTH, failure.displacement_growth))
    own = (cause.of(fraction=fraction) for cause, fraction in rules if fraction)
    return joined(", ", (criterion.text if criterion else None, *own))


def _course(record: Record, full: bool) -> Iterator[tuple[str, Text]]:
    """The stations and the phases, as far as the plan has them."""
    plan = record.plan
    if len(record.stations) > 1:
        yield N_("Stations"), ", ".join(each.name for each in record.stations.values())
    cited = [each.event for each in record.trail if isinstance(each.event, events.Commissioned)]
    if cited:
        lines = (labelled(record.name_of(e.station) or None, e.summary if full else e.verdict) for e in cited)
        yield N_("Commissioning"), joined("; ", lines)
    if plan.specimens:
        step = str(plan.step) if plan.step_is_ratio else in_unit(str(plan.step), plan.level_unit)
        yield (
            N_("Levels"),
            joined(", ", (plan.rule.title, _("from {start}, step {step}", start=plan.text(plan.start), step=step))),
        )
    if plan.life:
        levels = in_unit(side_by_side(", ", map(figure, plan.life.levels)), plan.level_unit)
        yield N_("Finite-life levels"), _("{levels}, {specimens} at each", levels=levels, specimens=plan.life.each)
    if broken := sum(each.failed for each in record.valid_in("scatter")):
        yield N_("Run-outs broken"), _("{count}, afterwards, at finite-life levels", count=broken)
    if plan.crack:
        yield N_("Crack readings"), _("every {cycles:,} cycles", cycles=plan.crack.every)
    if verification := plan.verification:
        yield (
            N_("Verification"),
            ngettext(
                "{count} specimen to {cycles:,} cycles",
                "{count} specimens to {cycles:,} cycles",
                verification.specimens,
                cycles=verification.runout,
            ),
        )


def _shape(section: Section) -> Message:
    size = str(section)
    if section.bore:
        return _("hollow, diameters {size} (nominal)", size=size)
    if section.diameter:
        return _("round, diameter {size} (nominal)", size=size)
    return _("flat, {size} (nominal)", size=size) if section.sizes else _("components, by their load")


def _machine(profile: Profile) -> Message:
    """The kind of machine. One that is worked by hand may be of any kind that its profile's loads suit."""
    if profile.rotating:
        return _("rotating bending")
    return _("worked by hand") if profile.by_hand else _("servo-hydraulic")


def _devices(record: Record) -> list[str]:
    connections = (each.event for each in record.trail if isinstance(each.event, events.Connected))
    devices = {(each.model, each.serial) for each in connections}
    for specimen in record.specimens:
        for kept in filter(lambda each: each.serial, specimen.files):
            program = specimen.fixture.profile.program
            devices = devices - {(program, "")} | {(program, kept.serial)}
    return sorted({" ".join(each).strip() for each in devices} - {""})


def _loading(plan: Plan) -> Text:
    return joined(
        ", ",
        (plan.loading.title, _("arm {arm} {unit}", arm=figure(plan.arm), unit=plan.section.unit) if plan.arm else None),
    )


def _period(tested: Sequence[Specimen]) -> Text:
    days = [events.day_of(at) for each in tested for at in (each.mounted_at, each.ended_at) if at]
    if len(set(days)) < 2:
        return days[0] if days else ""
    return _("{first} to {last}", first=min(days), last=max(days))
