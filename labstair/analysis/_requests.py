"""What each analysis is asked for, once its options have been read. `_options.py` has the fields that read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import ClassVar, Literal, Self

from msgspec import structs

from labstair.analysis._options import (
    CRACK_OPTIONS,
    LIFE_OPTIONS,
    PREDICT_OPTIONS,
    SN_OPTIONS,
    STRENGTH_OPTIONS,
    Fields,
)
from labstair.base import blank, read_fields
from labstair.plan import ScatterRange, Target
from labstair.stats.crack import Shape, Units
from labstair.stats.strength import Step


@dataclass(frozen=True, kw_only=True)
class _Options:
    FIELDS: ClassVar[Fields]
    given: tuple[str, ...] = field(default=(), compare=False)  # the keys that were typed, even with their defaults

    @classmethod
    def read(cls, values: Mapping[str, object]) -> Self:
        """The options from what was typed or passed, by the keys of the FIELDS. A blank leaves its default."""
        own = {each.name for each in fields(cls)}
        found = {key: value for key, value in read_fields(cls.FIELDS, values).items() if value is not None}
        given = tuple(each.key for each in cls.FIELDS if not blank(values.get(each.key)))
        return cls(given=given, **{key: value for key, value in found.items() if key in own})


@dataclass(frozen=True, kw_only=True)
class StrengthOptions(_Options):
    """What is asked of an analysis of strength. None leaves a value to the plan, the table or the usual one."""

    FIELDS = STRENGTH_OPTIONS
    step: Step | None = None
    count_all: bool = False
    reliability: float | None = None
    confidence: float | None = None
    scatter: ScatterRange | None = None
    batch_difference: float | None = None
    evaluation: str | None = None
    require: float | None = None  # 0 takes the plan's away

    def over(self, target: Target) -> Target:
        """A target, with the values that these options give in place of its own."""
        if self.scatter:
            target = target.with_scatter(self.scatter)
        return structs.replace(
            target,
            reliability=self.reliability or target.reliability,
            confidence=self.confidence or target.confidence,
            evaluation=self.evaluation or target.evaluation,
            require=target.require if self.require is None else self.require or None,
            batch_difference=target.batch_difference if self.batch_difference is None else self.batch_difference,
        )


@dataclass(frozen=True, kw_only=True)
class LifeOptions(_Options):
    FIELDS = LIFE_OPTIONS
    method: Literal["likelihood", "correlation"] = "likelihood"
    probability: tuple[float, ...] = ()
    confidence: float = 0.95


@dataclass(frozen=True, kw_only=True)
class SnOptions(_Options):
    FIELDS = SN_OPTIONS
    model: str | None = None  # None leaves the choice to the data
    slope: float | None = None
    boundary: float | None = None
    stress: tuple[float, ...] = ()
    life: tuple[float, ...] = ()
    probability: tuple[float, ...] = ()
    confidence: float | None = None
    reliability: float | None = None  # these two are for the design curve
    scatter: ScatterRange | None = None
    runouts_as_failures: bool = False


@dataclass(frozen=True, kw_only=True)
class PredictOptions(_Options):
    FIELDS = PREDICT_OPTIONS
    stress: float | None = None
    intercept: float | None = None
    slope: float | None = None
    damage: float = 1.0
    uncertainty: float = 1.0
    cov: float | None = None
    cov_stress: float | None = None
    cov_damage: float | None = None
    cov_uncertainty: float | None = None
    cov_intercept: float | None = None
    probability: tuple[float, ...] = ()
    draws: int = 10_000
    seed: int = 0
    runouts_as_failures: bool = False


@dataclass(frozen=True, kw_only=True)
class CrackOptions(_Options):
    """What is asked of an analysis of cracks. None leaves a value to the campaign's plan."""

    FIELDS = CRACK_OPTIONS
    geometry: Shape | None = None
    width: float | None = None
    lengths: Literal["2a", "a"] | None = None
    factor: float | None = None
    stress_range: float | None = None
    stress_is: Literal["range", "amplitude"] | None = None
    k_units: Units = "mpa-m"
    length: float | None = None
    notch: float | None = None
    notch_radius: float | None = None
    threshold: float | None = None
    critical: float | None = None
    dk_min: float | None = None
    dk_max: float | None = None
    at: tuple[float, ...] = ()
    initiation: tuple[float, ...] = ()
    m: float | None = None
    m_std: float | None = None
    c: float | None = None
    c_factor: float | None = None
    tie_a: float | None = None
    tie_b: float | None = None
