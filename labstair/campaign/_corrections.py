"""A correction changes what the operator changed, and nothing else. The old values stay in the log."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from msgspec import structs

from labstair.base import LEVEL, Field, FieldError, LabstairError, _, figure
from labstair.campaign import actions
from labstair.campaign._dates import ENDED, date_fields, dated
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.campaign.events import Before, Corrected, Event, Mounting, SpecimenResult
from labstair.plan import Section

_STRESS = Field("stress", _("Stress"), LEVEL, _("As its table should have given it."))


def correction_fields(record: Record, specimen: Specimen) -> list[Field[Any]]:
    """The fields that correct a specimen. Nobody saw an imported one's size or load, so its stress stands for them."""
    sizes, stress = actions.size_fields(record, _nominal(specimen)), replace(_STRESS, unit=specimen.mounting.unit)
    applied = [stress] if specimen.imported else [*sizes, actions.setting_field(specimen.fixture)]
    if not specimen.result:
        return [actions.NAME, *sizes, actions.WHY]
    unknown = _("May be left empty.") if specimen.imported else _("Empty for a run-out means the run-out count.")
    ended = [replace(each, help=_("Such as 2026-12-18. Empty keeps its date.")) for each in date_fields(specimen)]
    result: list[Field[Any]] = [actions.OUTCOME, replace(actions.CYCLES, help=unknown), actions.CAUSE, *ended]
    return [actions.NAME, *applied, *result, actions.WHY]


def _nominal(specimen: Specimen) -> Section:
    planned, own = specimen.fixture.plan.section, specimen.mounting.section
    return planned if planned.sizes.keys() == own.sizes.keys() else own


def values_of(specimen: Specimen) -> dict[str, str]:
    """A specimen as a correction starts from it."""
    mounting, result = specimen.mounting, specimen.result
    figures = (
        {"stress": mounting.stress} if specimen.imported else mounting.section.sizes | {"setting": mounting.setting}
    )
    values = {"name": mounting.name} | {key: figure(each, 12) for key, each in figures.items()}
    return values | actions.result_values(result)


def correct(record: Record, number: int, values: actions.Values) -> list[Event]:
    """Correct a specimen, from `why`,  `ended` and any keys of `values_of`.

    A name or a size reaches all tests of its piece.
    """
    specimen = record.specimens[number - 1]
    before = values_of(specimen)
    merged = before | dict(values)
    changed = {key for key in before if merged[key].strip() != before[key]}
    result = _result(specimen, merged, changed)
    found = dated(specimen, values.get(ENDED.key)) if specimen.result else []
    tests = [each for each in record.specimens if each.piece == specimen.piece]
    if "outcome" in changed:
        _check_order([replace(each, result=result) if each is specimen else each for each in tests])
    for test in tests:
        own = test is specimen
        mounting = _mounting(record, test, merged, changed if own else changed - {"setting", "stress"})
        right = Before(mounting, result if own else test.result)
        if right != (was := Before(test.mounting, test.result)):
            found.append(Corrected(test.number, right.mounting, right.result, was, actions.WHY.of(merged)))
    if not found:
        raise LabstairError(_("Nothing is changed. Change a value, or cancel."))
    return found


def _mounting(record: Record, test: Specimen, values: actions.Values, changed: set[str]) -> Mounting:
    old, fixture = test.mounting, test.fixture
    name = actions.name_for(record, test.piece, values) if "name" in changed else old.name
    if "stress" in changed:
        stress = _STRESS.of(values)
        return structs.replace(old, name=name, setting=fixture.exact_setting(stress, old.section), stress=stress)
    if changed.isdisjoint({"setting", *old.section.sizes}):
        return structs.replace(old, name=name)
    section = old.section if changed.isdisjoint(old.section.sizes) else actions.section(record, values, old.section)
    setting = actions.setting_field(fixture).of(values) if "setting" in changed else old.setting
    load = fixture.load_at(setting, section, None if "setting" in changed else old.mean)
    if load.stress <= 0:
        raise FieldError("setting", _("That load gives no stress. Enter the load that was applied."))
    if not test.result and load.setting != old.setting:
        # Otherwise one specimen would run at two loads and be recorded at one.
        raise FieldError("setting", _("The load can be corrected once this specimen has its result. Do it then."))
    return Mounting(name, section, load.setting, load.stress, old.unit, load.mean_setting)


def _result(specimen: Specimen, values: actions.Values, changed: set[str]) -> SpecimenResult | None:
    if not specimen.result or changed.isdisjoint({"outcome", "cycles", "reason"}):
        return specimen.result
    if changed.isdisjoint({"outcome", "cycles"}):
        return structs.replace(specimen.result, reason=actions.cause_of(values))
    if "outcome" in changed and "reason" not in changed:
        values = {**values, "reason": values.get("why", "") if values["outcome"] == "invalid" else ""}
    return actions.result_of(specimen.runout, values, observed=not specimen.imported)


def _check_order(tests: Sequence[Specimen]) -> None:
    """Refuse the tests of one piece if it would have run again after it broke."""
    for first, later in pairwise(each for each in tests if each.valid or not each.result):
        if first.failed:
            raise FieldError(
                "outcome",
                _(
                    "{name} cannot have broken in test {first} and then have run in test {later}. First make the "
                    "other of those tests invalid.",
                    name=first.mounting.name,
                    first=first.number,
                    later=later.number,
                ),
            )
