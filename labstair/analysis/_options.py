"""The options of each analysis, for the commands, the screens and Python alike. It loads no statistics."""

from dataclasses import replace
from typing import Any

from labstair import plan
from labstair.analysis import life
from labstair.base import (
    POSITIVE,
    SIZE,
    STRESS,
    Field,
    Kind,
    ListOf,
    Number,
    OneOf,
    Text,
    WholeNumber,
    YesNo,
    _,
    labelled,
    sentences,
)
from labstair.stats.crack import MM_PER_UNIT
from labstair.stats.strength import MOST_CALIBRATED

Fields = tuple[Field[Any], ...]
MOST_PLANS = 100


def _or_planned(field: Field[Any]) -> Field[Any]:
    return replace(field, default="", otherwise=_("Default: the plan's, or {default}.", default=field.default))


def _compared(key: str, label: Text, each: Kind[Any], example: str, otherwise: Text = "", unit: str = "") -> Field[Any]:
    return Field(
        key,
        label,
        ListOf(each, MOST_PLANS),
        _("Those to compare, such as {example}.", example=example),
        unit,
        "",
        otherwise,
    )


_TERMS: Fields = (plan.RELIABILITY, plan.CONFIDENCE, plan.SCATTER_RANGE, plan.BATCH_SPREAD)
STRENGTH_OPTIONS: Fields = (
    replace(
        plan.STEP, help=_("Such as 20 or x1.05."), unit="", otherwise=_("Default: the plan's, or read off the levels.")
    ),
    Field("count_all", _("Count all"), YesNo(), _("Count the specimens before the first reversal too.")),
    *map(_or_planned, _TERMS),
    replace(
        plan.EVALUATION, otherwise=_("Default: the plan's, or dixon-mood for a staircase, and otherwise calibrated.")
    ),
    replace(plan.LIKE, otherwise=_("Default: the plan's.")),
    replace(plan.REQUIRE, unit="", otherwise=_("Default: the plan's.")),
)

INTERVAL_CONFIDENCE = replace(plan.CONFIDENCE, help=_("The confidence of the two-sided intervals."))
_LIMIT_CONFIDENCE = replace(
    INTERVAL_CONFIDENCE, help=_("The confidence of the intervals, and of the one-sided lower limits.")
)
_PROBABILITY = Field(
    "probability",
    _("Probability"),
    ListOf(Number(1e-6, 0.999999, per_cent=0.01), 1000),
    _("A probability of failure to answer for, such as 0.1 for 90 % reliability."),
    repeated=True,
)
_RUNOUTS = Field(
    "runouts_as_failures", _("Run-outs"), YesNo(), _("Count run-outs as failures instead of censoring them.")
)
_METHODS = {"likelihood": _("Maximum likelihood."), "correlation": _("The straightest probability plot.")}

LIFE_OPTIONS: Fields = (
    Field("method", _("Method"), OneOf(_METHODS), default="likelihood"),
    _PROBABILITY,
    _LIMIT_CONFIDENCE,
)

MODEL = Field(
    "model",
    _("Model"),
    OneOf(lambda: {key: each.summary for key, each in life.MODELS.items()}),
    otherwise=_(
        "Default: woehler if there are run-outs and finite lives, unless one line does as well; or else basquin."
    ),
)
SLOPE = Field("slope", _("Slope"), Number(0.1, 1000), _("Fix k of the Woehler curve, such as 5."))
BOUNDARY = Field(
    "boundary",
    _("Boundary"),
    POSITIVE,
    _("The Woehler curve's line goes through the specimens above this stress."),
    otherwise=_("Default: the highest run-out's."),
)
REPORT_OPTIONS: Fields = (
    MODEL,
    SLOPE,
    BOUNDARY,
    replace(
        _PROBABILITY,
        help=_("A probability of failure to draw in the S-N curve."),
        otherwise=_("Default: 50 %, and in the full report 1 and 99 % too."),
    ),
    Field("predict", _("Predict"), POSITIVE, _("Add the Monte Carlo life at this stress.")),
)
CHART_FORMAT = Field(
    "chart_format", _("Format"), OneOf({"svg": "", "png": ""}), _("The format of the saved charts."), default="svg"
)
SN_OPTIONS: Fields = (
    MODEL,
    SLOPE,
    BOUNDARY,
    Field("stress", _("Stress"), ListOf(POSITIVE, 1000), _("Give the life at it."), repeated=True),
    Field("life", _("Life"), ListOf(POSITIVE, 1000), _("Give the stress at it."), _("cycles"), repeated=True),
    _PROBABILITY,
    replace(_LIMIT_CONFIDENCE, default="", otherwise=_("Default: 0.95.")),
    _or_planned(replace(plan.RELIABILITY, help=_("The probability of surviving the design curve."))),
    replace(
        plan.SCATTER_RANGE,
        default="",
        otherwise=_("The design curve ends on the strength that this assures. Default: as for analyze, or else lives."),
    ),
    _RUNOUTS,
)

_CV = Number(0, 1, per_cent=0.01)
VARIABLE_NAMES = {
    "stress": _("stress S"),
    "damage": _("damage factor fd"),
    "uncertainty": _("stress factor fs"),
    "intercept": _("intercept A"),
}
PREDICT_OPTIONS: Fields = (
    Field("stress", _("Stress"), POSITIVE, _("The mean stress amplitude."), otherwise=_("Default: a middle level.")),
    Field("intercept", _("Intercept"), POSITIVE, _("A of S = A + B log10 N, in place of a file.")),
    Field("slope", _("Slope"), Number(-1e15, -1e-12), _("B of that line; below zero.")),
    Field("damage", _("Damage factor"), Number(0.01, 100), _("The mean damage factor fd."), default="1"),
    Field("uncertainty", _("Stress factor"), Number(0.01, 100), _("The mean stress factor fs."), default="1"),
    Field("cov", _("The CV"), _CV, _("The coefficient of variation (CV) of all four."), otherwise=_("Default: 0.1.")),
    *(
        Field(
            f"cov_{key}", _("The CV"), _CV, sentences(_("The CV of one variable alone."), labelled(_("Variable"), name))
        )
        for key, name in VARIABLE_NAMES.items()
    ),
    _PROBABILITY,
    Field("draws", _("Draws"), WholeNumber(100, 1e6), _("Up to 1e6."), default="10000"),
    replace(plan.SEED, default="0"),
    _RUNOUTS,
)

CRACK_OPTIONS: Fields = (
    replace(plan.GEOMETRY, key="geometry"),
    Field("width", _("Width"), SIZE, _("The plate's whole width, or W of a compact specimen."), "mm"),
    Field(
        "lengths",
        _("Lengths"),
        OneOf({"2a": _("From tip to tip."), "a": _("From the middle.")}),
        _("How a table gives a centre crack."),
    ),
    replace(plan.FACTOR, key="factor"),
    Field(
        "stress_range",
        _("Stress range"),
        STRESS,
        _("The range of force over width times thickness; in MPa, or kgf/mm2 in kgf-mm."),
    ),
    Field(
        "stress_is", _("The stress"), OneOf({"range": "", "amplitude": ""}), _("A table's stress column, in tension.")
    ),
    Field(
        "k_units",
        _("Units"),
        OneOf(dict.fromkeys(map(str, MM_PER_UNIT), "")),
        _("The units of stress range, dK, da/dN and C. Lengths are always mm."),
        default="mpa-m",
    ),
    Field(
        "length",
        _("Length"),
        SIZE,
        _("Give lives to this length."),
        "mm",
        otherwise=_("Default: the longest that all reached."),
    ),
    plan.NOTCH,
    plan.RADIUS,
    Field("threshold", _("Threshold"), POSITIVE, _("Predicted growth needs a dK above this.")),
    Field("critical", _("Critical dK"), POSITIVE, _("Predicted growth ends at this dK, or at the length.")),
    Field("dk_min", _("Least dK"), POSITIVE, _("Fit Paris' law from this dK up.")),
    Field("dk_max", _("Greatest dK"), POSITIVE, _("Fit Paris' law up to this dK.")),
    Field(
        "at",
        _("Lengths"),
        ListOf(SIZE, 12),
        _("Give the scatter at this length."),
        "mm",
        "",
        _("Default: six lengths."),
        repeated=True,
    ),
    Field(
        "initiation",
        _("Initiation"),
        ListOf(SIZE, 6),
        _("Give the life until a crack has grown so far from the notch."),
        "mm",
        "",
        _("Default: 0.1 and 0.3."),
        repeated=True,
    ),
    Field("m", "m", Number(0.1, 30), _("Predict from these constants, in place of fitted ones: the mean of m.")),
    Field("m_std", _("Scatter of m"), Number(0, 5), _("Its standard deviation."), otherwise=_("Default: 0.")),
    Field("c", "C", Number(1e-60, 1), _("The median of C."), otherwise=_("Default: A B^m.")),
    Field(
        "c_factor",
        _("Scatter of C"),
        Number(1, 1e6),
        _("Its standard deviation, as a factor."),
        otherwise=_("Default: it follows from B."),
    ),
    Field("tie_a", "A", Number(1e-60, 1e60), _("The constant A of C = A B^m.")),
    Field("tie_b", "B", Number(1e-9, 0.999), _("The constant B of C = A B^m.")),
)

PLANNER_OPTIONS: Fields = (
    Field(
        "mean",
        _("Mean strength"),
        STRESS,
        _("Your guess; needed. For steel, about 40 % of the tensile strength."),
        "MPa",
    ),
    Field(
        "std",
        _("Standard deviation"),
        Number(1e-7, 1e5),
        _("Your guess."),
        "MPa",
        otherwise=_("Default: 5 % of the mean."),
    ),
    replace(
        plan.SCATTER_RANGE,
        help=_(
            "The true standard deviation: so many times that guess, or such as 5-10%. With lives, the run-outs are "
            "broken to measure it."
        ),
    ),
    plan.LIKE,
    _or_planned(plan.BATCH_SPREAD),
    replace(plan.FREQUENCY, default="50"),
    replace(plan.RUNOUT, default="1e7"),
    plan.RELIABILITY,
    plan.CONFIDENCE,
    plan.PRECISION,
    _compared("rules", _("Rules"), plan.RULE.kind, "staircase,iacs", _("Default: all of them.")),
    _compared("steps", _("Steps"), Number(1e-9, 1e5), "10,20", _("Default: some near the standard deviation."), "MPa"),
    _compared(
        "specimens",
        _("Specimens"),
        WholeNumber(3, MOST_CALIBRATED),
        "12, 18",
        _("Default: 10 to 30, and fewer for the IACS rule."),
    ),
    replace(_compared("stations", _("Stations"), WholeNumber(1, plan.MOST_STATIONS), "1, 2, 4"), default="1"),
    Field(
        "hours",
        _("Working hours"),
        Number(0.5, 24),
        _("The hours of a day in which specimens are mounted."),
        default="9",
    ),
    Field(
        "days",
        _("Working days"),
        WholeNumber(1, 7),
        _("The days of a week on which specimens are mounted."),
        default="5",
    ),
    Field(
        "campaigns", _("Campaigns"), WholeNumber(100, 100_000), _("How many to simulate of each plan."), default="2000"
    ),
    replace(plan.SEED, default="1"),
)
