"""What an export needs, beside the plain table and `planned_level`, to give its campaign's analysis again."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast, get_args

from labstair.analysis import SeriesData
from labstair.base import Field, LabstairError, OneOf, WholeNumber, _, explanation, figure, sentences
from labstair.campaign import Cell, Course, Record, course_of
from labstair.plan import PHASE_NAMES, PLAN_FIELDS, RELIABILITY, RULE, STEP, Phase, make_target, target_values
from labstair.stats.strength import RULES

ANALYSIS_COLUMNS = (
    *("phase", "piece", "plan_rule", "plan_start", "plan_step", "plan_aimed_at"),
    *("plan_reliability", "plan_confidence", "plan_scatter", "plan_precision", "plan_evaluation"),
    *("station", "earlier_plan"),
)

LATER_ANALYSIS_COLUMNS = ("plan_require", "plan_course")  # they come last, so that no other column moves

_COURSE = Field("course", "plan_course", OneOf(dict.fromkeys(get_args(Course), "")), default="planned")
_PHASE = Field("phase", "phase", OneOf({str(each): "" for each in PHASE_NAMES}))
_PIECE = Field("piece", "piece", WholeNumber(0, 1e13))


def plan_columns(record: Record) -> dict[str, Cell]:
    plan, target = record.plan, record.target
    strength: dict[str, Cell] = {
        "rule": plan.rule.name,
        "start": plan.start,
        "step": STEP.kind.text(plan.step),
        "aimed_at": plan.target.reliability,
    }
    found = strength if plan.specimens else dict.fromkeys(strength)
    found |= {key: getattr(target, key) for key in ("reliability", "confidence", "precision", "evaluation", "require")}
    found["course"] = course_of(record)
    found["scatter"] = target_values(target)["scatter"].replace("-", " to ")  # as programs that read exports expect it
    return {f"plan_{key}": cell for key, cell in found.items()}


def text_of_cell(cell: Cell) -> str:
    return figure(cell, 15) if isinstance(cell, float) else str(cell or "")


def with_analysis_columns(series: SeriesData, columns: Mapping[str, Sequence[Cell]]) -> SeriesData:
    """A series with the phases, pieces, stations and plan that its export states.

    Each column has a cell for each observation. A plan's column counts only if all the rows that have it agree.
    """
    cells = {key: set(column) - {None} for key, column in columns.items() if key.startswith("plan_")}
    plan = {key.removeprefix("plan_"): found.pop() for key, found in cells.items() if len(found) == 1}
    try:
        rule = RULES[RULE.of(plan)] if "rule" in plan else None
        observations = tuple(
            replace(each, phase=cast(Phase, _PHASE.read(phase or each.phase)), piece=_PIECE.optional(piece))
            for each, phase, piece in zip(series.observations, columns["phase"], columns["piece"], strict=True)
        )
        several = len(set(columns["station"])) > 1
        observations = tuple(
            replace(each, station=text_of_cell(station) if several else "", early=bool(early))
            for each, station, early in zip(observations, columns["station"], columns["earlier_plan"], strict=True)
        )
        origins = map(text_of_cell, columns["origin"])
        return replace(
            series.with_tests(replace(each, origin=at) for each, at in zip(observations, origins, strict=True)),
            course=cast(Course, _COURSE.of(plan)),
            rule=rule,
            start=PLAN_FIELDS["start"].optional(plan.get("start")),
            step=STEP.optional(plan.get("step")),
            target=make_target(plan),
            aimed_at=RELIABILITY.read(plan["aimed_at"]) if "aimed_at" in plan else None,
        )
    except LabstairError as error:
        raise LabstairError(
            sentences(_("A column of the exported plan has been changed."), explanation(error))
        ) from None
