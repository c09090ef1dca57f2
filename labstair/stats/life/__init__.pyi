from ._b_life import b_life_intervals as b_life_intervals
from ._censored import (
    SAME as SAME,
    Flags as Flags,
    Floats as Floats,
    NoFit as NoFit,
    distinct as distinct,
    in_order as in_order,
    median_ranks as median_ranks,
    straight_line as straight_line,
)
from ._distributions import (
    FAMILIES as FAMILIES,
    Distribution as Distribution,
    Family as Family,
    Lognormal as Lognormal,
    Method as Method,
    Weibull as Weibull,
    exp as exp,
)
from ._goodness import (
    ThreeTests as ThreeTests,
    choose as choose,
    ks_distance as ks_distance,
    simulated_tests as simulated_tests,
    three_tests as three_tests,
)
from ._knee import one_line_will_do as one_line_will_do
from ._levels import level_numbers as level_numbers
from ._life_fit import fit_distribution as fit_distribution
from ._life_groups import groups_differ as groups_differ
from ._lower_limit import b_life_limits as b_life_limits
from ._monte_carlo import (
    VARIABLES as VARIABLES,
    LifeModel as LifeModel,
    Variable as Variable,
    deviates as deviates,
    log_of_mean as log_of_mean,
)
from ._psn import PooledWeibull as PooledWeibull, QuantileLines as QuantileLines, pooled_weibull as pooled_weibull
from ._random_limit import (
    LEAST_LIMIT_SIGMA as LEAST_LIMIT_SIGMA,
    LEAST_SIGMA as LEAST_SIGMA,
    random_limit as random_limit,
)
from ._sn_lines import (
    RISING as RISING,
    Basquin as Basquin,
    Curve as Curve,
    Ends as Ends,
    LackOfFit as LackOfFit,
    LogLinear as LogLinear,
    RegressionLine as RegressionLine,
    SemiLogCurve as SemiLogCurve,
    Woehler as Woehler,
    WoehlerLimit as WoehlerLimit,
    basquin as basquin,
    curvature as curvature,
    lack_of_fit as lack_of_fit,
    log_linear as log_linear,
    semilog as semilog,
    with_slope as with_slope,
)
from ._two_series import Figure as Figure, TwoSeries as TwoSeries, two_series as two_series
