"""What the design strength and its lower bound are to claim, and what is known of the scatter."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from msgspec import Struct, structs

from labstair.base import LEVEL, Field, Kind, LabstairError, Number, Numerals, OneOf, Several, _, blank, figure, tidy
from labstair.stats import strength
from labstair.stats.strength import BATCH_DIFFERENCE, SCATTER, Earlier, Known

MOST_EARLIER = 100


class Target(Struct, frozen=True, kw_only=True):
    reliability: float = 0.9
    confidence: float = 0.95
    scatter: tuple[float, float] = SCATTER  # the assumed range of the standard deviation, in steps
    precision: float = 10.0  # the wanted gap from the best estimate down to the bound, in % of the estimate
    scatter_in_percent: bool = False  # of the mean
    evaluation: str | None = None  # None leaves it to the rule
    like: tuple[Earlier, ...] = ()
    batch_difference: float = BATCH_DIFFERENCE
    scatter_from_lives: bool = False  # in place of the range
    require: float | None = None  # the strength that the customer requires

    @property
    def known(self) -> Known:
        return Known(self.scatter, self.scatter_in_percent, self.like, self.batch_difference, self.scatter_from_lives)

    @property
    def assumes_a_range(self) -> bool:
        """Whether a range of the standard deviation counts. Lives replace any, and earlier series the usual one."""
        return not self.scatter_from_lives and (self.known.stated or not self.like)

    def with_scatter(self, scatter: "ScatterRange") -> "Target":
        return structs.replace(
            self, scatter=scatter.ends, scatter_in_percent=scatter.in_percent, scatter_from_lives=scatter.from_lives
        )


class ScatterRange(NamedTuple):
    ends: tuple[float, float]
    in_percent: bool = False
    from_lives: bool = False  # and then the ends do not count

    @property
    def typed(self) -> str:
        """The range in one word, which needs no quotation marks in a shell."""
        return Numerals("-".join(figure(end, 3) for end in self.ends) + ("%" if self.in_percent else ""))


LIVES = "lives"
FROM_LIVES = ScatterRange(SCATTER, from_lives=True)
SCATTER_ENDS = Number(0.1, 10)
PERCENT_ENDS = Number(0.1, 30, 1)
_NO_REQUIREMENT = "none"


class _Range(Kind[ScatterRange]):
    takes = (
        "lives; two percentages such as 5-10%, or two numbers of steps from 0.1 to 10 such as 0.5-4, or the upper alone"
    )
    has_decimals = True

    def read(self, value: object) -> ScatterRange:
        if tidy(str(value)).lower() == LIVES:
            return FROM_LIVES
        ends = list(value) if isinstance(value, list | tuple) else re.split(r"to|\.\.|[-–:;~]|, ", str(value).lower())
        if len(ends) not in (1, 2) or any(map(blank, ends)) or tidy(str(value)).isalpha():
            raise LabstairError(
                _(
                    "This takes the word lives, two percentages such as 5-10%, or two numbers of steps such as 0.5-4. "
                    "Change it."
                )
            )
        in_percent = any("%" in tidy(str(end)) for end in ends)
        found = [(PERCENT_ENDS if in_percent else SCATTER_ENDS).read(end) for end in ends]
        least = found[0] / 4 if in_percent else min(SCATTER[0], found[0] / 2)
        low, high = found if len(found) == 2 else (least, found[0])
        if low > high:
            turned = self.text(ScatterRange((high, low), in_percent))
            raise LabstairError(_("A range runs from low to high. Write {turned}.", turned=turned))
        return ScatterRange((max(low, SCATTER_ENDS.least), high), in_percent)

    def text(self, value: ScatterRange) -> str:
        if value.from_lives:
            return LIVES
        ends = "-".join(map(SCATTER_ENDS.text, value.ends))
        return Numerals(f"{ends}%" if value.in_percent else ends)


class _Required(Kind[float]):
    """A strength, or 0 for the word that takes a campaign's requirement away."""

    takes = f"{LEVEL.takes}, or {_NO_REQUIREMENT}"  # data
    has_decimals = True

    def read(self, value: object) -> float:
        return 0.0 if tidy(str(value)).lower() == _NO_REQUIREMENT else LEVEL.read(value)

    def text(self, value: float) -> str:
        return LEVEL.text(value) if value else _NO_REQUIREMENT


_HIGH = Number(0.5, 0.999999, per_cent=0.01)
RELIABILITY = Field(
    "reliability", _("Reliability"), _HIGH, _("The probability of surviving the design strength."), default="0.9"
)
CONFIDENCE = Field("confidence", _("Confidence"), _HIGH, _("How sure the assured strength is to be."), default="0.95")
EVALUATION = Field(
    "evaluation",
    _("Evaluation"),
    OneOf(lambda: dict.fromkeys(strength.EVALUATIONS, "")),
    _("The method of the design strength."),
    otherwise=_("Default: dixon-mood for a staircase, and otherwise calibrated."),
)
SCATTER_RANGE = Field(
    "scatter",
    _("Assumed s.d."),
    _Range(),
    _(
        "The range of the standard deviation: as a percentage of the mean, such as 5-10%, or without % in steps. Or "
        "lives, to take it from finite lives."
    ),
    default="0.5-2",
)
LIKE = Field(
    "like",
    _("Earlier series"),
    Several(MOST_EARLIER),
    _("A campaign or a table of like material, which informs the scatter."),
    repeated=True,
)
BATCH_SPREAD = Field(
    "batch_difference",
    _("Batch difference"),
    Number(0, 1, per_cent=0.01),
    _("How much the coefficient of variation differs between the earlier series' batches, as a standard deviation."),
    default="15%",
)
PRECISION = Field(
    "precision",
    _("Precision"),
    Number(0.1, 90, 1),
    _("The wanted gap from the best estimate down to its bound."),
    "%",
    "10",
)
REQUIRE = Field(
    "require",
    _("Required strength"),
    _Required(),
    _("The strength that the customer requires, at the reliability and the confidence. The word none takes it away."),
    "MPa",
)
TARGET_FIELDS: tuple[Field[Any], ...] = (
    *(RELIABILITY, CONFIDENCE, REQUIRE, SCATTER_RANGE, PRECISION, EVALUATION, BATCH_SPREAD),
)


def make_target(
    values: Mapping[str, object], usual: Target | None = None, like: tuple[Earlier, ...] | None = None
) -> Target:
    """The `usual` target, changed by each of the TARGET_FIELDS that is not blank. `like` holds the earlier series."""
    given = {each.key: each.of(values) for each in TARGET_FIELDS if not blank(values.get(each.key))}
    if "scatter" in given:
        given["scatter"], given["scatter_in_percent"], given["scatter_from_lives"] = given["scatter"]
    if "require" in given:
        given["require"] = given["require"] or None
    if like is not None:
        given["like"] = like
    return structs.replace(usual or Target(), **given)


def target_values(target: Target) -> dict[str, str]:
    """A target's values as they would be typed, by the keys of the TARGET_FIELDS."""
    scatter = ScatterRange(target.scatter, target.scatter_in_percent, target.scatter_from_lives)
    held = structs.asdict(target) | {"scatter": scatter}
    return {each.key: "" if held[each.key] is None else each.kind.text(held[each.key]) for each in TARGET_FIELDS}
