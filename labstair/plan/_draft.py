"""A plan before it is checked, and which of its values count."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from labstair.base import (
    LEVEL_UNITS,
    Code,
    FieldError,
    Message,
    Notice,
    NoticeList,
    _,
    blank,
    labelled,
    nearest_name,
    no_effect,
    sentences,
)
from labstair.machine import Profile
from labstair.plan._fields import PLAN_FIELDS
from labstair.plan._loading import LOADINGS, Loading
from labstair.plan._section import Section, check_bore
from labstair.stats import strength


class Draft:
    """A plan's values as they were given, of which any may still be missing or wrong."""

    def __init__(self, values: Mapping[str, object], profile: Profile | None = None) -> None:
        for key in values:
            if key not in PLAN_FIELDS:
                raise FieldError(
                    key, sentences(_("A plan has no key `{key}`.", key=key), nearest_name(key, PLAN_FIELDS))
                )
        self._given = {key: value for key, value in values.items() if not blank(value)}
        self.profile: Profile | None = profile

    def __contains__(self, key: str) -> bool:
        return key in self._given

    def __getitem__(self, key: str) -> Any:
        """The value of a field that is needed. It is refused if it is missing."""
        return PLAN_FIELDS[key].of(self._given)

    def get(self, key: str) -> Any:
        """A field's value, or None if it is blank and has no default. One that does not count is taken as blank."""
        return PLAN_FIELDS[key].optional(None if self.unmet(key) else self._given.get(key))

    def peek(self, key: str) -> Any:
        """A field's value, or None if it is blank or cannot be read."""
        with contextlib.suppress(FieldError):
            return PLAN_FIELDS[key].optional(self._given.get(key))

    def states(self, key: str) -> bool:
        """Whether the field was given a value other than zero or no."""
        return key in self and self.peek(key) != 0

    def unmet(self, key: str) -> Need | None:
        """The reason why a field does not count in this plan; None if it counts."""
        return next((need for need in NEEDS if key in need.keys and not need.met(self)), None)

    def unused(self) -> list[Notice]:
        """A notice for each value that does not count in this plan. One that contradicts the plan is refused."""
        for key, each in PLAN_FIELDS.items():
            each.optional(self._given.get(key))
        found = []
        for key, each in PLAN_FIELDS.items():
            if self.states(key) and (need := self.unmet(key)):
                if need.advice:
                    unfit = sentences(_("This does not fit the plan."), need.reason, need.advice)
                    raise FieldError(key, unfit, label=each.label)
                found += no_effect([key], need.reason)
        return found

    @property
    def layout(self) -> str:
        return str(self.peek("phases") or ("both" if "life_levels" in self or "life_specimens" in self else "strength"))

    @property
    def loading(self) -> Loading | None:
        """The given loading, or the machine's usual one. The bendings differ twofold in stress, so neither is usual."""
        usable = [LOADINGS[name] for name in self.profile.usable_loadings] if self.profile else []
        usual = usable[0] if usable and (len(usable) == 1 or not usable[0].arm) else None
        return LOADINGS.get(self.peek("loading"), usual)

    @property
    def flat(self) -> bool:
        return "width" in self or "thickness" in self

    @property
    def of_stress(self) -> bool:
        return LEVEL_UNITS[self.peek("level_unit") or "MPa"].kind == "stress"

    @property
    def section(self) -> Section:
        sizes = {key: self[key] for key in (("width", "thickness") if self.flat else ("diameter",)) if self.of_stress}
        section = Section(**sizes, bore=self.get("bore"), unit="mm" if self["size_unit"] == "mm" else "in")
        check_bore(section)
        return section

    @property
    def simulated(self) -> bool:
        return bool(self.peek("dry_run") or (self.profile and self.profile.simulated))

    @property
    def needs_an_arm(self) -> bool:
        """Whether a loading with an arm needs its length. It does not if the machine is set in the levels' own kind."""
        in_moments = bool(self.profile and self.profile.load.unit == "Nm")
        return in_moments == (LEVEL_UNITS[self["level_unit"]].kind == "force")


@dataclass(frozen=True)
class Need:
    """Some fields count only in some plans. In any other, a value is warned of, or with `advice` is refused."""

    keys: tuple[str, ...]
    met: Callable[[Draft], object]
    reason: Message
    advice: Message | None = None


def _rotates(plan: Draft) -> bool:
    return bool(plan.profile and plan.profile.rotating)


def _may_be_flat(plan: Draft) -> bool:
    return "diameter" not in plan and not _rotates(plan) and not (plan.loading and plan.loading.needs_round)


def _leaves_runouts(plan: Draft) -> bool:
    return not strength.RULES[plan.peek("rule") or strength.STAIRCASE.name].retests


def _suits_its_geometry(plan: Draft) -> bool:
    if plan.peek("crack_geometry") in (None, "constant"):
        return True
    return plan.flat and (not plan.loading or plan.loading.uniform)


_LEAVE_OUT = _("Leave it out.")
_ONE_OF_TWO = _("Give one of the two.")
_ONLY_LIVES = _("The plan has only finite-life levels.")
NEEDS = (
    Need(
        ("life_levels", "life_specimens"),
        lambda plan: plan.layout != "strength",
        _("The plan tests no finite-life levels."),
        _("Set the phases to both or life."),
    ),
    Need(("start",), lambda plan: plan.layout != "life" or "life_levels" not in plan, _("The levels are all given.")),
    Need(("step", "rule"), lambda plan: plan.layout != "life", _ONLY_LIVES),
    Need(("specimens",), lambda plan: plan.layout in ("strength", "both"), _("These phases set their own number.")),
    Need(("arm",), lambda plan: not plan.loading or plan.loading.arm, _("This loading has no arm.")),
    Need(
        ("diameter", "bore", "width", "thickness", "tensile_strength", "kt"),
        lambda plan: plan.of_stress,
        _("Components are tested by their load."),
    ),
    Need(("stress_ratio",), lambda plan: "mean_stress" not in plan, _("The mean is fixed."), _ONE_OF_TWO),
    Need(("mean_stress",), lambda plan: plan.peek("stress_ratio") == -1, _("The ratio R is fixed."), _ONE_OF_TWO),
    Need(("mean_stress",), lambda plan: not _rotates(plan), _("Rotating bending has no mean."), _LEAVE_OUT),
    Need(
        ("diameter", "bore"),
        lambda plan: not plan.flat,
        _("The specimen is flat."),
        _("Give a diameter, or a width and a thickness."),
    ),
    Need(("width", "thickness"), _may_be_flat, _("The specimen is round."), _("Give only its diameter.")),
    Need(("evaluation", "like", "break_runouts"), lambda plan: plan.layout != "life", _ONLY_LIVES),
    Need(("break_runouts",), _leaves_runouts, _("This rule breaks every piece already.")),
    Need(("batch_difference",), lambda plan: "like" in plan, _("No earlier series is named.")),
    Need(("verify",), lambda plan: plan.layout != "life", _("There is no design strength to verify."), _LEAVE_OUT),
    Need(("verify_runout",), lambda plan: plan.peek("verify"), _("The plan has no verification specimens.")),
    Need(
        ("crack_geometry", "crack_factor", "notch", "notch_radius"),
        lambda plan: "crack_every" in plan,
        _("The plan has no crack readings."),
        _("Give the cycles between them."),
    ),
    Need(
        ("crack_geometry",),
        lambda plan: plan.of_stress and "mean_stress" not in plan,
        _("Paris' law needs stresses at one ratio R."),
        _LEAVE_OUT,
    ),
    Need(
        ("crack_geometry",),
        _suits_its_geometry,
        _("That geometry needs a flat specimen under axial load."),
        _("Give a width, a thickness and axial loading, or use the constant geometry."),
    ),
    Need(
        ("crack_factor",),
        lambda plan: plan.peek("crack_geometry") == "constant",
        _("The geometry is not the constant one."),
        _LEAVE_OUT,
    ),
    Need(
        ("dry_run",),
        lambda plan: not (plan.profile and plan.profile.simulated),
        _("The machine is a simulator already."),
    ),
    Need(("seed",), lambda plan: not plan.profile or plan.simulated, _("The machine is real.")),
)


def overridden(
    values: Mapping[str, object], options: Mapping[str, object], profile: Profile | None = None
) -> tuple[dict[str, object], list[Notice]]:
    """A ready plan with options over it. What the options leave no place for is dropped, with a notice."""
    before = Draft(values)
    merged = {**values, **options}
    notices = NoticeList()
    for key, each in PLAN_FIELDS.items():
        inherited = key in before and key not in options and not before.unmet(key)
        if inherited and (need := Draft(merged, profile).unmet(key)):
            del merged[key]
            notices.add(
                Code.NO_EFFECT, labelled(each.label, sentences(_("The plan's value is left out."), need.reason))
            )
    return merged, notices
