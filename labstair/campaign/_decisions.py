"""A person's decision on a specimen whose load is in doubt."""

from typing import cast

from msgspec import structs

from labstair.base import Field, FieldError, LabstairError, OneOf, Text, _
from labstair.campaign import actions
from labstair.campaign._measurement import Decision
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.campaign.events import Before, Corrected, Event, LoadDecided, Mounting, SpecimenResult

_CHOICES: dict[str, Text] = {
    "measured": _("Count it at its measured stress."),
    "keep": _("Keep it as it is recorded."),
    "void": _("Make it invalid, so that its level is repeated."),
}
DECISION = Field("decide", _("Decision"), OneOf(_CHOICES))


def measured_mounting(specimen: Specimen) -> Mounting | None:
    """Its mounting with the load that was measured; None if none was."""
    found, old = specimen.measured, specimen.mounting
    if not found or not found.amplitude:
        return None
    load = specimen.fixture.load_measured(found.amplitude, found.mean or 0, old.section)
    return (
        structs.replace(old, setting=load.setting, stress=load.stress, mean=load.mean_setting)
        if load.stress > 0
        else None
    )


def decide(record: Record, number: int, values: actions.Values) -> list[Event]:
    """Decide on the doubts about a specimen's load, from `decide` and `why`. A correction can undo it."""
    specimen = record.specimens[number - 1]
    name, mounting, result = specimen.mounting.name, specimen.mounting, specimen.result
    if not result:
        raise LabstairError(_("{name} has no result yet. Decide when it has one.", name=name))
    if not (specimen.valid and specimen.load_doubt):
        raise LabstairError(_("{name} is invalid, or its load is not in doubt. Correct it instead.", name=name))
    decision, why = cast(Decision, DECISION.of(values)), actions.WHY.of(values)
    if decision == "void":
        result = SpecimenResult("invalid", result.cycles, why)
    elif decision == "measured":
        if not (measured := measured_mounting(specimen)):
            raise FieldError(DECISION.key, _("No load was measured for {name}. Keep it or void it.", name=name))
        mounting = measured
    elif specimen.decided and specimen.decided.decision == "measured":
        raise FieldError(
            DECISION.key, _("{name} is counted at its measured load. Correct its load instead.", name=name)
        )
    before = Before(specimen.mounting, specimen.result)
    changed = [Corrected(number, mounting, result, before, why)] if Before(mounting, result) != before else []
    return [LoadDecided(number, decision, why), *changed]
