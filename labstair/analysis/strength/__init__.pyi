from ._analysis import StrengthAnalysis as StrengthAnalysis, analyse_strength as analyse_strength
from ._answer import Measured as Measured, design as design, too_few as too_few
from ._bound import bound_of as bound_of
from ._forecast import Forecast as Forecast
from ._guidance import Guidance as Guidance, guide as guide
from ._limits import (
    LIKELIHOOD_TITLES as LIKELIHOOD_TITLES,
    SVENSSON_LOREN as SVENSSON_LOREN,
    LikelihoodFit as LikelihoodFit,
)
from ._planner import (
    Outlook as Outlook,
    PlanComparison as PlanComparison,
    Study as Study,
    assumptions as assumptions,
    make_study as make_study,
    outlooks as outlooks,
    plan_values as plan_values,
)
from ._selection import borrowed as borrowed
