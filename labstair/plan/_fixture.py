"""A level to a load and back, and the limits that a load must keep."""

import math
from dataclasses import dataclass
from typing import Literal

from labstair.base import (
    LEVEL_UNITS,
    Capitalised,
    English,
    FieldError,
    Message,
    Numerals,
    Text,
    _,
    figure,
    in_unit,
    labelled,
    level_text,
    sentences,
    significant,
)
from labstair.machine import Profile
from labstair.plan._plan import Plan
from labstair.plan._section import Section

GRAVITY = 9.80665

_PEAK_OF_TENSILE, _AMPLITUDE_OF_TENSILE = 0.92, 0.75  # the most, at a finite-life level that labstair chooses


@dataclass(frozen=True)
class Load:
    """Settings are in the profile's unit. Forces are in N; in four-point bending, both points together."""

    setting: float
    mean_setting: float
    amplitude: float
    mean: float
    stress: float  # the level that it gives
    ends: tuple[float, float]  # the least and the greatest of the cycle, in the level's unit


@dataclass(frozen=True)
class Fixture:
    """How one machine loads this campaign's specimens."""

    plan: Plan
    profile: Profile

    def load_for(self, stress: float, section: Section) -> Load:
        """The nearest load that the machine can be set to."""
        return self.load_at(self._settable(self.exact_setting(stress, section)), section)

    def exact_setting(self, stress: float, section: Section) -> float:
        force = self.plan.amplitude_at(stress) * self._newtons_per_level(section)
        return force / self._newtons_per_unit - self.profile.load.hanger

    def load_at(self, setting: float, section: Section, mean_setting: float | None = None) -> Load:
        """The load that a setting gives. Without `mean_setting`, the mean is the one that the plan asks for."""
        plan = self.plan
        per_unit = self._newtons_per_unit
        per_level = self._newtons_per_level(section)
        amplitude = (setting + self.profile.load.hanger) * per_unit
        if mean_setting is None:
            fixed = (plan.mean_stress or 0) * per_level / per_unit
            mean_setting = self._settable(fixed + setting * plan.mean_per_amplitude)
        mean = mean_setting * per_unit
        # Five digits are already finer than any diameter is measured.
        low, high = (significant((mean + side * amplitude) / per_level, 5) for side in (-1, 1))
        level = high if plan.stress_is == "maximum" else significant(plan.level_at(amplitude / per_level), 5)
        return Load(setting, mean_setting, amplitude, mean, level, (low, high))

    def load_measured(self, amplitude: float, mean: float, section: Section) -> Load:
        """The load of those forces in N, whether or not the machine can be set to it."""
        per_unit = self._newtons_per_unit
        setting = significant(amplitude / per_unit - self.profile.load.hanger, 5)
        return self.load_at(setting, section, significant(mean / per_unit, 5))

    def in_level_unit(self, force: float, section: Section) -> float:
        return force / self._newtons_per_level(section)

    def check(self, load: Load, key: str) -> None:
        """Refuse a load that the machine or the material cannot take, blaming the field `key`."""
        if fault := self._too_small(load) or self._too_large(load) or self._beyond_the_material(load):
            raise FieldError(key, fault)

    def _too_small(self, load: Load) -> Text:
        plan, profile = self.plan, self.profile
        level = plan.text(load.stress)
        if load.amplitude <= 0 and plan.mean_stress and plan.stress_is == "maximum":
            return _(
                "A maximum of {level} is not above the mean of {mean}. Use a higher level.",
                level=level,
                mean=plan.text(plan.mean_stress),
            )
        if load.stress > 0 and load.amplitude > 0 and load.setting >= profile.limits.min_load:
            return ""
        if load.setting < 0:
            return _(
                "{level} needs less than the bare hanger of {machine} applies. Use a higher level or a larger "
                "specimen.",
                level=level,
                machine=profile.name,
            )
        least = level_text(profile.limits.min_load or profile.load.resolution, profile.load.unit)
        return _(
            "{level} needs less than {machine} can apply ({least}). Use a higher level or a larger specimen.",
            level=level,
            machine=profile.name,
            least=least,
        )

    def _too_large(self, load: Load) -> Text:
        limit, unit = self.profile.limits.max_load, self.profile.load.unit
        peak = significant(load.setting + abs(load.mean_setting), 12)
        if not limit or peak <= limit:
            return ""
        return _(
            "{level} needs a peak of {peak} {unit}, over the {limit} {unit} limit of {machine}. Use a lower level or "
            "a smaller specimen.",
            level=self.plan.text(load.stress),
            peak=figure(peak),
            unit=unit,
            limit=figure(limit),
            machine=self.profile.name,
        )

    def _beyond_the_material(self, load: Load) -> Text:
        plan = self.plan
        peak = max(load.ends, key=abs) if load.mean else load.ends[1]
        if not (plan.tensile_strength and plan.loading.uniform and abs(peak) >= plan.tensile_strength):
            return ""
        return _(
            "{level} peaks at {peak}, and the size of that is not below the tensile strength of {tensile_strength}. "
            "Use a lower level.",
            level=plan.text(load.stress),
            peak=plan.text(peak, 4),
            tensile_strength=plan.text(plan.tensile_strength),
        )

    @property
    def sets(self) -> Literal["mass", "force", "moment", "torque"]:
        """What the machine's setting is."""
        if self.profile.load.unit == "Nm":
            return "torque" if self.plan.loading.shear else "moment"
        return "mass" if self.profile.load.unit == "kg" else "force"

    @property
    def quantity(self) -> Message:
        """What the operator calls the setting."""
        return {"mass": _("Mass"), "force": _("Force"), "moment": _("Moment"), "torque": _("Torque")}[self.sets]

    @property
    def stress_range(self) -> tuple[float, float]:
        """The least and the greatest level that `check` lets a specimen of the plan's size have."""
        plan, limits, grain = self.plan, self.profile.limits, self.profile.load.resolution
        least = max(math.ceil(limits.min_load / grain - 1e-9), 0 if self.profile.load.hanger else 1) * grain
        per_level = self._newtons_per_level(plan.section) / self._newtons_per_unit
        peaks = [limits.max_load] if limits.max_load else []
        peaks += [plan.tensile_strength * per_level - grain] if plan.tensile_strength and plan.loading.uniform else []
        most = math.inf
        if peaks:
            # The mean is rounded as well, which can add half a grain to the peak.
            room = min(peaks) - abs(plan.mean_stress or 0) * per_level - grain / 2 * bool(plan.mean_at(1))
            amplitude = room / (1 + abs(plan.mean_per_amplitude))
            most = self.load_at(math.floor(amplitude / grain + 1e-9) * grain, plan.section).stress
        return self.load_at(least, plan.section).stress, most

    @property
    def highest_finite(self) -> float:
        """The highest finite-life level that the machine can apply, and that keeps clear of yielding through."""
        plan, most = self.plan, self.stress_range[1]
        if not plan.tensile_strength:
            return most
        static = plan.tensile_strength * (plan.loading.strength if plan.loading.shear else 1)
        by_the_peak = (_PEAK_OF_TENSILE * static - abs(plan.mean_stress or 0)) / (1 + abs(plan.mean_per_amplitude))
        return min(most, plan.level_at(min(by_the_peak, _AMPLITUDE_OF_TENSILE * static)))

    @property
    def needs(self) -> list[str]:
        """What a driver that sets the load must be able to set."""
        needed = ["torque" if self.sets == "torque" else "force"]
        return [*needed, "mean"] if self.plan.mean_at(1) else needed

    def brief(self, load: Load) -> str:
        unit = self.profile.load.unit
        if self.profile.rotating:
            return in_unit(figure(load.setting, 7), unit)
        mean = figure(load.mean_setting, 7) if load.mean_setting else ""
        return Numerals(f"{mean} ±{figure(load.setting, 7)} {unit}".strip())

    def instruction(self, load: Load) -> Text:
        """What to set, with the readings that are easily confused spelt out."""
        remark = "" if self.profile.load.unit == "Nm" else self.plan.loading.remark(load.amplitude, self._arm)
        return sentences(labelled(self.quantity, self._what_to_set(load)), remark)

    def _what_to_set(self, load: Load) -> Text:
        setup = self.profile.load
        if setup.unit == "kg" and setup.hanger:
            return _("{mass}, on the {hanger} kg hanger.", mass=self.brief(load), hanger=figure(setup.hanger))
        if setup.unit == "kg":
            return _("{mass}, hanger included.", mass=self.brief(load))
        if self.profile.rotating:
            return Numerals(f"{self.brief(load)}.")
        mean, low, high = (figure(load.mean_setting + side * load.setting, 7) for side in (0, -1, 1))
        return _(
            "amplitude {amplitude} {unit}, mean {mean} {unit} (from {low} to {high}).",
            amplitude=figure(load.setting, 7),
            unit=setup.unit,
            mean=mean,
            low=low,
            high=high,
        )

    def effect(self, load: Load) -> Text:
        """What a load does to the specimen."""
        plan = self.plan
        cycle = _(
            "{level} (from {low} to {high}).",
            level=plan.text(load.stress),
            low=figure(load.ends[0]),
            high=plan.text(load.ends[1]),
        )
        at_the_notch = (
            _(
                "At the notch that is {stress} (Kt {factor}).",
                stress=plan.text(plan.kt * load.stress, 4),
                factor=figure(plan.kt),
            )
            if plan.kt
            else ""
        )
        return sentences(labelled(Capitalised(plan.quantity), cycle), at_the_notch)

    @property
    def pace(self) -> str:
        hertz, speed = in_unit(figure(self.plan.frequency), "Hz"), figure(60 * self.plan.frequency)
        return English(_("{hertz} ({speed} rpm)", hertz=hertz, speed=speed)) if self.profile.rotating else hertz

    @property
    def _arm(self) -> float | None:
        return self.plan.section.in_mm(self.plan.arm) or None

    def _newtons_per_level(self, section: Section) -> float:
        kind, size = LEVEL_UNITS[self.plan.level_unit]
        if kind == "stress":
            return size * self.plan.loading.newtons_per_mpa(section, self._arm)
        return size if kind == "force" else size / self.plan.loading.lever(self._arm)

    @property
    def _newtons_per_unit(self) -> float:
        setup = self.profile.load
        if setup.unit == "kg":
            return GRAVITY * setup.lever
        return LEVEL_UNITS[setup.unit].size / (self.plan.loading.lever(self._arm) if setup.unit == "Nm" else 1)

    def _settable(self, setting: float) -> float:
        return significant(round(setting / self.profile.load.resolution) * self.profile.load.resolution, 12)
