"""What an amendment may not do once specimens are tested or running."""

from labstair.base import FieldError, Hint, LabstairError, Setting, _
from labstair.campaign._change import Change
from labstair.campaign._record import Record
from labstair.plan import PLAN_FIELDS

_UNITS = ("level_unit", "size_unit")
_THE_CYCLE = ("stress_ratio", "mean_stress", "stress_is")  # results under two of these cannot be pooled
# The tests were run by the old value of these.
_FROM_NOW_ON = ("step", "rule", "runout", "specimens", "verify_runout", "failure_criterion")


def check_amendment(before: Record, after: Record, change: Change, changed: set[str]) -> None:
    """Refuse a change that would relabel results, or pool unlike ones. `changed` are the keys that differ."""
    if before.specimens:
        for key in sorted(changed):
            _check_key(key, before, after, change.mistake)
    _check_one_kind_of_stress(before, after, change.mistake)
    _check_running(before, after, change.mistake)
    if change.mistake and before.specimens:
        _check_load_units(before, after)


def _check_key(key: str, before: Record, after: Record, mistake: bool) -> None:
    label = PLAN_FIELDS[key].label
    fixed = _("This cannot change once a specimen is tested: the results would not pool. Begin a new campaign.")
    if key in _UNITS:
        raise FieldError(key, fixed, label=label)
    if key in _THE_CYCLE and not mistake:
        raise FieldError(key, fixed, _if_mistyped(), label=label)
    if key in _FROM_NOW_ON and mistake:
        forward = _("This can only change from now on: the tests so far went by it.")
        raise FieldError(key, forward, Hint(_("Do not call it a mistake."), Setting("mistake")), label=label)
    driven = any(each.fixture.profile.load.set_by == "machine" and not each.imported for each in before.specimens)
    if key in _THE_CYCLE and driven and after.plan.mean_at(1) != before.plan.mean_at(1):
        raise FieldError(key, _("labstair set the machine to the old mean load, so that is what was tested."))


def _if_mistyped() -> Hint:
    return Hint(_("If it was typed wrongly, put it right as a mistake."), Setting("mistake"))


def _check_one_kind_of_stress(before: Record, after: Record, mistake: bool) -> None:
    """Shear stresses and normal stresses are different quantities, so one campaign has only one of them."""
    if not after.mixes_shear or before.mixes_shear:  # an older release may have let them mix, and that can go on
        return
    mixed = _("Torsion cannot be pooled with axial loading or bending. Begin a new campaign for it.")
    all_alike = len({after.at(number).plan.loading.shear for number in after.in_use}) == 1
    if all_alike and not mistake:
        raise FieldError("loading", mixed, _if_mistyped())
    raise FieldError("loading", mixed)


def _check_running(before: Record, after: Record, mistake: bool) -> None:
    for specimen in before.running:
        old, new = before.stations[specimen.station], after.stations[specimen.station]
        # A profile that was wrong may be put right, as long as it is still the same kind of machine.
        another_machine = old.profile.driver != new.profile.driver or (old.profile != new.profile and not mistake)
        if new.retired or another_machine:
            raise LabstairError(
                _("{name} is still in that machine. It needs a result first.", name=specimen.mounting.name)
            )


def _check_load_units(before: Record, after: Record) -> None:
    for number, old in before.stations.items():
        if old.profile.load.unit != after.stations[number].profile.load.unit:
            raise FieldError(
                "machine", _("The loads so far were typed in {unit}. Keep that unit.", unit=old.profile.load.unit)
            )
