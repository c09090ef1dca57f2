"""A plan and its parts.

Its phases, in their order: finite-life levels, the fatigue strength, the breaking of its run-outs, its verification.
"""

from typing import Literal

import msgspec
from msgspec import Struct

from labstair.base import (
    LEVEL_UNITS,
    LevelOf,
    Message,
    Numerals,
    Text,
    _,
    figure,
    in_unit,
    level_text,
    quantity_name,
    significant,
)
from labstair.plan._criterion import Criterion
from labstair.plan._loading import LOADINGS, Loading
from labstair.plan._section import Section
from labstair.plan._target import Target
from labstair.stats.crack import Geometry, Shape
from labstair.stats.strength import RULES, STAIRCASE, Rule, Step

Phase = Literal["life", "strength", "scatter", "verification", "retest"]
PHASE_NAMES: dict[Phase, Message] = {
    "life": _("finite life"),
    "strength": _("strength"),
    "scatter": _("breaking the run-outs"),
    "verification": _("verification"),
    "retest": _("run-out tested again"),
}

# Lives as parts of the run-out count, for a guess at the time: near the strength, and at a finite-life level.
FAILURE_FRACTION, FINITE_FRACTION = 0.3, 0.1


class LifePhase(Struct, frozen=True, kw_only=True):
    levels: tuple[float, ...]
    each: int

    @property
    def specimens(self) -> int:
        return len(self.levels) * self.each

    def nearest(self, stress: float) -> float:
        return min(self.levels, key=lambda level: abs(level - stress))


class VerificationPhase(Struct, frozen=True, kw_only=True):
    specimens: int
    runout: int


_PROMPTS = {
    "centre": _("Measure the whole crack 2a in mm, from tip to tip, the notch included."),
    "compact": _("Measure the crack length a in mm, from the load line (the centres of the pin holes) to the tip."),
    "constant": _("Measure the length a of K = Y S sqrt(pi a) in mm, from the notch's mouth or middle to one tip."),
    None: _("Measure the crack length in mm, the notch included, in the same way each time."),
}


class CrackPlan(Struct, frozen=True, kw_only=True):
    every: int  # cycles between holds
    shape: Shape | None = None
    factor: float | None = None
    notch: float | None = None  # mm, measured like the crack
    radius: float | None = None  # mm

    @property
    def prompt(self) -> Message:
        """Which length the operator is to measure."""
        return _PROMPTS[self.shape]

    def geometry(self, section: Section) -> Geometry | None:
        if self.shape == "constant":
            return Geometry("constant", factor=self.factor or 1.0)
        return Geometry(self.shape, section.in_mm(section.width)) if self.shape and section.width else None


class Plan(Struct, frozen=True, kw_only=True):
    """What is to be tested, and how. It is stored as JSON, so each field's name is part of the file format.

    Every level and stress of a campaign is in the plan's own quantity and unit.
    """

    material: str
    operator: str
    tensile_strength: float | None = None
    start: float
    step_size: float
    step_is_ratio: bool = False
    stress_ratio: float
    frequency: float
    runout: int
    specimens: int  # in the strength phase; 0 if there is none
    loading_name: str = msgspec.field(name="loading")
    section: Section
    arm: float | None = None  # in the section's unit, measured as the loading says
    rule_name: str = msgspec.field(name="rule", default=STAIRCASE.name)
    target: Target = msgspec.field(name="aim", default=Target())
    life: LifePhase | None = None
    verification: VerificationPhase | None = None
    crack: CrackPlan | None = None
    seed: int | None = None  # of the built-in simulator
    stress_is: str = "amplitude"
    level_unit: str = "MPa"
    mean_stress: float | None = None  # in place of the stress ratio
    kt: float | None = None  # only stated: the levels are nominal
    stations: tuple[str, ...] = ("1",)  # the names of those that it begins with
    failure_criterion: str | None = None
    break_runouts: Literal["yes", "no"] | None = None  # None: if the scatter needs lives, and no other phase gives them

    def __post_init__(self) -> None:
        if self.rule_name not in RULES or self.loading_name not in LOADINGS or self.level_unit not in LEVEL_UNITS:
            raise ValueError("the rule, the loading or the unit is unknown")

    @property
    def rule(self) -> Rule:
        return RULES[self.rule_name]

    @property
    def loading(self) -> Loading:
        return LOADINGS[self.loading_name]

    @property
    def criterion(self) -> Criterion | None:
        return Criterion.named(self.failure_criterion) if self.failure_criterion else None

    @property
    def step(self) -> Step:
        return Step(self.step_size, self.step_is_ratio)

    @property
    def total(self) -> int:
        """The specimens of all phases."""
        return self.specimens + sum(phase.specimens for phase in (self.life, self.verification) if phase)

    def breaks_runouts(self, target: Target) -> bool:
        """Whether the run-outs of the strength phase are broken afterwards, at finite-life levels."""
        if not self.specimens or self.rule.retests:
            return False
        return self.break_runouts == "yes" if self.break_runouts else target.scatter_from_lives and not self.life

    def runout_in(self, phase: Phase) -> int:
        return self.verification.runout if self.verification and phase == "verification" else self.runout

    @property
    def of_stress(self) -> bool:
        """True if levels are stresses, and false if they are loads."""
        return LEVEL_UNITS[self.level_unit].kind == "stress"

    @property
    def level_of(self) -> LevelOf:
        """What the levels measure."""
        kind = LEVEL_UNITS[self.level_unit].kind
        if self.loading.shear and kind != "force":
            return "shear stress" if kind == "stress" else "torque"  # data
        return kind

    @property
    def quantity(self) -> Message:
        """The full term for the levels, such as "stress amplitude"."""
        return quantity_name(self.stress_is, self.level_of, nominal=bool(self.kt))

    @property
    def ratio(self) -> float | None:
        """The stress ratio R; None where the mean is fixed instead."""
        return self.stress_ratio if self.mean_stress is None else None

    @property
    def cycle(self) -> Text:
        """What fixes the other end of the cycle: the ratio R, or the mean."""
        return cycle_text(self.stress_ratio, self.mean_stress, self.level_unit)

    def text(self, level: float, digits: int = 5) -> str:
        return in_unit(figure(level, digits), self.level_unit)

    @property
    def mean_per_amplitude(self) -> float:
        return 0.0 if self.mean_stress is not None else (1 + self.stress_ratio) / (1 - self.stress_ratio)

    def mean_at(self, amplitude: float) -> float:
        return (self.mean_stress or 0) + self.mean_per_amplitude * amplitude

    def level_at(self, amplitude: float) -> float:
        return {"range": 2 * amplitude, "maximum": amplitude + self.mean_at(amplitude)}.get(self.stress_is, amplitude)

    def amplitude_at(self, level: float) -> float:
        return (level - self.level_at(0)) / (self.level_at(1) - self.level_at(0))

    def in_mpa(self, level: float) -> float:
        """The amplitude of a level in MPa. That of a component stays in its own unit."""
        factor = LEVEL_UNITS[self.level_unit].size if self.of_stress else 1
        return significant(self.amplitude_at(level) * factor, 12)


def cycle_text(ratio: float | None, mean: float | None, unit: str) -> Text:
    """A load cycle by its fixed mean, or else by its ratio R. Empty if neither is known."""
    if mean is not None:
        return _("mean {mean}", mean=level_text(mean, unit))
    return "" if ratio is None else Numerals(f"R = {figure(ratio)}")
