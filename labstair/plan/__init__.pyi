from ._assumptions import (
    LOWEST_FINITE as LOWEST_FINITE,
    Loaded as Loaded,
    too_narrow as too_narrow,
    unlike_earlier as unlike_earlier,
)
from ._criterion import Criterion as Criterion
from ._draft import Draft as Draft, overridden as overridden
from ._fields import (
    DETAIL as DETAIL,
    DRY_RUN as DRY_RUN,
    FACTOR as FACTOR,
    FREQUENCY as FREQUENCY,
    GEOMETRY as GEOMETRY,
    LEVEL_UNIT as LEVEL_UNIT,
    LOGO as LOGO,
    MACHINE as MACHINE,
    MAX_SPECIMENS as MAX_SPECIMENS,
    MOST_STATIONS as MOST_STATIONS,
    NOTCH as NOTCH,
    OPERATOR as OPERATOR,
    PLAN_FIELDS as PLAN_FIELDS,
    RADIUS as RADIUS,
    REPORT_LANGUAGE as REPORT_LANGUAGE,
    RULE as RULE,
    RUNOUT as RUNOUT,
    SEED as SEED,
    STATION_NAME as STATION_NAME,
    STATIONS as STATIONS,
    STEP as STEP,
    STRESS_IS as STRESS_IS,
    StepKind as StepKind,
    in_units as in_units,
)
from ._fixture import Fixture as Fixture, Load as Load
from ._loading import LOADINGS as LOADINGS, Loading as Loading
from ._plan import (
    FAILURE_FRACTION as FAILURE_FRACTION,
    FINITE_FRACTION as FINITE_FRACTION,
    PHASE_NAMES as PHASE_NAMES,
    CrackPlan as CrackPlan,
    Phase as Phase,
    Plan as Plan,
    cycle_text as cycle_text,
)
from ._planning import (
    check_evaluation as check_evaluation,
    is_a_person as is_a_person,
    login_name as login_name,
    make_plan as make_plan,
    plan_values_of as plan_values_of,
    suggested_start as suggested_start,
)
from ._section import Section as Section, check_bore as check_bore
from ._target import (
    BATCH_SPREAD as BATCH_SPREAD,
    CONFIDENCE as CONFIDENCE,
    EVALUATION as EVALUATION,
    FROM_LIVES as FROM_LIVES,
    LIKE as LIKE,
    LIVES as LIVES,
    MOST_EARLIER as MOST_EARLIER,
    PERCENT_ENDS as PERCENT_ENDS,
    PRECISION as PRECISION,
    RELIABILITY as RELIABILITY,
    REQUIRE as REQUIRE,
    SCATTER_ENDS as SCATTER_ENDS,
    SCATTER_RANGE as SCATTER_RANGE,
    TARGET_FIELDS as TARGET_FIELDS,
    ScatterRange as ScatterRange,
    Target as Target,
    make_target as make_target,
    target_values as target_values,
)
