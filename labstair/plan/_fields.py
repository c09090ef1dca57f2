"""The fields of a plan. The form, the options of a command, a TOML plan and the reference all come from this list."""

import re
from dataclasses import dataclass, replace
from typing import Any

from labstair.base import (
    LEVEL,
    LEVEL_UNITS,
    SIZE,
    STRESS,
    Field,
    Kind,
    LabstairError,
    ListOf,
    Number,
    Numerals,
    OneOf,
    Several,
    WholeNumber,
    Words,
    YesNo,
    _,
    figure,
    known_code,
    language_codes,
    sentences,
    tidy,
)
from labstair.plan._criterion import CriterionKind
from labstair.plan._loading import LOADINGS
from labstair.plan._target import LIKE, TARGET_FIELDS
from labstair.stats import strength
from labstair.stats.crack import SHAPES
from labstair.stats.strength import Step

MAX_SPECIMENS = 500
MOST_STATIONS = 8
_DIFFERENCE = Number(1e-6, 1e6)


@dataclass(frozen=True)
class StepKind(Kind[Step]):
    difference: Number = _DIFFERENCE
    takes = "a difference such as 20, or a ratio from x1.001 to x2"
    has_decimals = True

    def read(self, value: object) -> Step:
        if isinstance(value, str) and (ratio := re.fullmatch(r"[xX×*]\s*(.+)", tidy(value))):
            return Step(Number(1.001, 2).read(ratio[1]), ratio=True)
        return Step(self.difference.read(value))

    def text(self, value: Step) -> str:
        return Numerals(("x" if value.ratio else "") + figure(value.size, 12))


class _Stations(Kind[tuple[str, ...]]):
    takes = f"a number from 1 to {MOST_STATIONS}, or their names"

    def read(self, value: object) -> tuple[str, ...]:
        names = Several(MOST_STATIONS).read(value.replace(",", ";") if isinstance(value, str) else value)
        is_a_count = len(names) == 1 and not any(map(str.isalpha, names[0])) and not isinstance(value, list | tuple)
        if is_a_count:
            return tuple(str(number + 1) for number in range(WholeNumber(1, MOST_STATIONS).read(value)))
        if not names or len({name.casefold() for name in names}) < len(names):
            raise LabstairError(_("Each station needs a name of its own. Change one."))
        return tuple(map(STATION_NAME.kind.read, names))

    def text(self, value: tuple[str, ...]) -> str:
        return str(len(value)) if value == self.read(len(value)) else ", ".join(value)


class _LanguageKind(OneOf):
    """One of the languages that this PC has."""

    takes = "en, de, ko, or a language that the laboratory has added"  # data

    def __init__(self) -> None:
        super().__init__(lambda: dict.fromkeys(language_codes(), ""))

    def read(self, value: object) -> str:
        return known_code(str(value))


REPORT_LANGUAGE = Field(
    "report_language",
    _("Report's language"),
    _LanguageKind(),
    _("It is kept with the campaign, whatever language the screens have."),
)
STATION_NAME = Field("name", _("Name"), Words(12))
STATIONS = Field(
    "stations", _("Stations"), _Stations(), _("How many test at once, or their names: left, right."), default="1"
)
MEASURES = {"amplitude": "", "maximum": "", "range": ""}
STRESS_IS = Field(
    "stress_is",
    _("Levels are the"),
    OneOf(MEASURES),
    _("Which figure of the load cycle a level gives."),
    default="amplitude",
)
LEVEL_UNIT = Field(
    "level_unit",
    _("Unit of levels"),
    OneOf(dict.fromkeys(LEVEL_UNITS, "")),
    _("The unit of every figure that is marked MPa. With a force or Nm, components are tested, and need no section."),
    default="MPa",
)
MATERIAL = Field("material", _("Material"), Words(), _("The material's name."))
OPERATOR = Field(
    "operator",
    _("Operator"),
    Words(),
    _("Who runs the test; named in the log."),
    otherwise=_("Default: your login name."),
)
MACHINE = Field(
    "machine", _("Machine"), Words(1000), _("A shipped profile's name, or the path of your own .toml profile.")
)
STEP = Field(
    "step",
    _("Step"),
    StepKind(),
    _("From one level to the next: 20, or a ratio such as x1.05. Aim at one standard deviation."),
    "MPa",
)
RULE = Field(
    "rule", _("Rule"), OneOf(lambda: {name: each.summary for name, each in strength.RULES.items()}), default="staircase"
)
FREQUENCY = Field(
    "frequency", _("Frequency"), Number(0.001, 100_000), _("For a rotating rig, rpm divided by 60."), "Hz"
)
RUNOUT = Field(
    "runout", _("Run-out count"), WholeNumber(1, 1e12), _("Cycles that a specimen must survive, such as 2e6.")
)
GEOMETRY = Field("crack_geometry", _("Crack geometry"), OneOf(SHAPES), _("Paris' law needs it."))
FACTOR = Field(
    "crack_factor", _("Geometry factor Y"), Number(0.01, 100), _("For the constant geometry: K = Y S sqrt(pi a).")
)
NOTCH = Field("notch", _("Notch length"), SIZE, _("Measured like the crack: from tip to tip for a centre crack."), "mm")
RADIUS = Field(
    "notch_radius", _("Notch radius"), SIZE, _("At the notch's tip. It gives life against dK / sqrt(radius)."), "mm"
)
DRY_RUN = Field(
    "dry_run", _("Dry run"), YesNo(), _("Rehearse on an emulator. The data is marked as simulated."), default="no"
)
DETAIL = Field(
    "detail",
    _("Report details"),
    Several(60),
    _('A line for the report, such as "Customer=Ulsan Forge".'),
    repeated=True,
)
LOGO = Field("logo", _("Logo"), Words(1000), _("A picture file for the report's first page."))
SEED = Field(
    "seed", _("Seed"), WholeNumber(0, 1e12), _("Makes a simulation repeatable."), otherwise=_("Default: a random one.")
)

_LAYOUTS = {
    "strength": _("The fatigue strength alone."),
    "both": _("Finite-life levels first."),
    "life": _("Finite-life levels alone."),
    "jsme14": _("Two specimens at each of four levels, then a staircase of six."),
}
_ARMS = sentences(*(each.arm for each in LOADINGS.values()))

_USUAL_LEVELS = _("Default: 1.4, 1.3, 1.2 and 1.1 times the start.")
_COUNT = WholeNumber(1, MAX_SPECIMENS)
_LEVELS = ListOf(LEVEL, 20, short=False)

_IN_ORDER: tuple[Field[Any], ...] = (
    MATERIAL,
    OPERATOR,
    MACHINE,
    STATIONS,
    STRESS_IS,
    LEVEL_UNIT,
    Field(
        "phases",
        _("Phases"),
        OneOf(_LAYOUTS),
        otherwise=_("Default: strength, or both if finite-life levels are given."),
    ),
    Field("life_levels", _("Finite-life levels"), _LEVELS, _("Such as 400, 370, 340."), "MPa", otherwise=_USUAL_LEVELS),
    Field(
        "life_specimens",
        _("Specimens a level"),
        _COUNT,
        _("At each finite-life level."),
        otherwise=_("Default: 6, and 2 in jsme14."),
    ),
    Field(
        "tensile_strength",
        _("Tensile strength"),
        STRESS,
        _("Suggests the start, and guards against an overload."),
        "MPa",
    ),
    Field(
        "start",
        _("Start"),
        LEVEL,
        _("The first level."),
        "MPa",
        otherwise=_("Default: 40 % of the tensile strength, and less under a mean in tension."),
    ),
    STEP,
    RULE,
    Field("stress_ratio", _("Stress ratio R"), Number(-1000, 1000), _("Minimum stress over maximum."), default="-1"),
    Field("mean_stress", _("Mean stress"), Number(-1e7, 1e7), _("The same at every level, in place of R."), "MPa"),
    FREQUENCY,
    RUNOUT,
    Field(
        "specimens", _("Specimens"), _COUNT, _("Valid ones, for the fatigue strength. More can be added."), default="15"
    ),
    Field("loading", _("Loading"), OneOf(dict.fromkeys(LOADINGS, "")), _("Needed where the machine leaves it open.")),
    Field(
        "size_unit",
        _("Unit of sizes"),
        OneOf({"mm": "", "inch": ""}),
        _("The unit of the arm and the section."),
        default="mm",
    ),
    Field("arm", _("Arm"), SIZE, _ARMS, "mm"),
    Field("diameter", _("Diameter"), SIZE, _("Nominal, of a round specimen. Each specimen is measured again."), "mm"),
    Field("bore", _("Bore"), SIZE, _("The inner diameter of a hollow specimen."), "mm"),
    Field("width", _("Width"), SIZE, _("Nominal, of a flat specimen."), "mm"),
    Field("thickness", _("Thickness"), SIZE, _("Nominal, of a flat specimen, in the direction of bending."), "mm"),
    Field("kt", "Kt", Number(1, 100), _("The stress concentration factor. It is stated, and the levels stay nominal.")),
    *TARGET_FIELDS[:-1],
    LIKE,
    TARGET_FIELDS[-1],
    Field(
        "break_runouts",
        _("Break run-outs"),
        OneOf({"yes": "", "no": ""}),
        _("Afterwards, at finite-life levels that labstair chooses. Their lives show the scatter."),
        otherwise=_("Default: yes if the scatter is to come from lives and no finite-life levels are planned."),
    ),
    Field(
        "failure_criterion",
        _("Failure criterion"),
        CriterionKind(),
        _("separation, or a drop such as stiffness 20%, load 50% or frequency 2%."),
        otherwise=_("Without one, a large loss of stiffness puts the specimen in doubt."),
    ),
    Field(
        "verify", _("Verification"), replace(_COUNT, least=0), _("Specimens at the design strength, if any; usually 3.")
    ),
    Field(
        "verify_runout",
        _("Verification run-out"),
        WholeNumber(1, 1e13),
        otherwise=_("Default: 5 times the run-out count."),
    ),
    Field(
        "crack_every", _("Crack reading every"), WholeNumber(1, 1e12), _("Cycles between holds to measure the crack.")
    ),
    GEOMETRY,
    FACTOR,
    NOTCH,
    RADIUS,
    DETAIL,
    LOGO,
    REPORT_LANGUAGE,
    DRY_RUN,
    SEED,
)
PLAN_FIELDS = {each.key: each for each in _IN_ORDER}
_IN_LEVEL_UNIT = ("life_levels", "tensile_strength", "start", "step", "mean_stress", "require")
_IN_SIZE_UNIT = ("arm", "diameter", "bore", "width", "thickness")


def in_units(field: Field[Any], level_unit: str, size_unit: str) -> Field[Any]:
    """A plan's field with the unit that one plan gives it. Crack lengths are always in mm."""
    if field.key in _IN_LEVEL_UNIT:
        return replace(field, unit=level_unit)
    return replace(field, unit=size_unit) if field.key in _IN_SIZE_UNIT else field
