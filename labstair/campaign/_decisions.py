"""A person's decision on a specimen whose load is in doubt."""

from typing import cast

from msgspec import structs

from labstair.base import Field, FieldError, LabstairError, OneOf, Text, _, listed
from labstair.campaign import actions
from labstair.campaign._measurement import DECISION_WORDS, Decision
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.campaign.events import Before, Corrected, Event, LoadDecided, Mounting, SpecimenResult

DECISION = Field("decide", _("Decision"), OneOf({str(each): "" for each in DECISION_WORDS}))


def _measured_mounting(specimen: Specimen) -> Mounting | None:
    """Its mounting with the load that was measured; None if none was, or if that is the load it has."""
    found, old, load = specimen.measured, specimen.mounting, specimen.load
    if not found or not found.amplitude:
        return None
    if (
        max(abs(found.amplitude - load.amplitude), abs((found.mean or 0) - load.mean))
        <= found.tolerance * load.amplitude
    ):
        return None
    load = specimen.fixture.load_measured(found.amplitude, found.mean or 0, old.section)
    right = structs.replace(old, setting=load.setting, stress=load.stress, mean=load.mean_setting)
    return right if load.stress > 0 else None


def choices_for(specimen: Specimen) -> dict[str, Text]:
    """The decisions that can be made on a specimen, with what each does. One that is not in doubt is refused."""
    name, text = specimen.mounting.name, specimen.fixture.plan.text
    if not specimen.result:
        raise LabstairError(_("{name} has no result yet. Decide when it has one.", name=name))
    if not specimen.valid:
        raise LabstairError(_("{name} is invalid, so there is nothing to decide.", name=name))
    if not specimen.load_doubt:
        raise LabstairError(_("The load of {name} is not in doubt, so there is nothing to decide.", name=name))
    choices: dict[str, Text] = {}
    if measured := _measured_mounting(specimen):
        choices["measured"] = _("count it at {stress}", stress=text(measured.stress, 4))
    if specimen.measured and specimen.measured.failed_at not in (None, specimen.cycles):
        choices["failure"] = _("a failure at {cycles:,}", cycles=specimen.measured.failed_at)
    return choices | {"keep": _("keep it"), "void": _("make it invalid")}


def decide(record: Record, number: int, values: actions.Values) -> list[Event]:
    """Decide on the doubts about a specimen's load, from `decide` and `why`. A correction can undo it."""
    specimen = record.specimens[number - 1]
    choices, before = choices_for(specimen), Before(specimen.mounting, specimen.result)
    decision, why = cast(Decision, DECISION.of(values)), actions.WHY.of(values)
    if decision not in choices:
        raise FieldError(
            DECISION.key, _("The readings give no ground for that. Choose one of: {choices}.", choices=listed(choices))
        )
    mounting, result = before.mounting, before.result
    if decision == "void":
        result = SpecimenResult("invalid", specimen.cycles, why)
    elif decision == "failure" and specimen.measured:
        result = SpecimenResult("failure", specimen.measured.failed_at)
    elif decision == "measured":
        mounting = _measured_mounting(specimen) or mounting
    changed = [Corrected(number, mounting, result, before, why)] if Before(mounting, result) != before else []
    return [LoadDecided(number, decision, why), *changed]
