from ._check import bearing as bearing, count_notices as count_notices, in_phase as in_phase, pieces_of as pieces_of
from ._options import (
    CHART_FORMAT as CHART_FORMAT,
    CRACK_OPTIONS as CRACK_OPTIONS,
    INTERVAL_CONFIDENCE as INTERVAL_CONFIDENCE,
    LIFE_OPTIONS as LIFE_OPTIONS,
    MOST_PLANS as MOST_PLANS,
    PLANNER_OPTIONS as PLANNER_OPTIONS,
    PREDICT_OPTIONS as PREDICT_OPTIONS,
    REPORT_OPTIONS as REPORT_OPTIONS,
    SN_OPTIONS as SN_OPTIONS,
    STRENGTH_OPTIONS as STRENGTH_OPTIONS,
    VARIABLE_NAMES as VARIABLE_NAMES,
)
from ._requests import (
    CrackOptions as CrackOptions,
    LifeOptions as LifeOptions,
    PredictOptions as PredictOptions,
    SnOptions as SnOptions,
    StrengthOptions as StrengthOptions,
)
from ._series import (
    Analysis as Analysis,
    Observation as Observation,
    SeriesData as SeriesData,
    outcome_counts as outcome_counts,
    series_of as series_of,
)
