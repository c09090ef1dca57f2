from ._analysis import StrengthAnalysis as StrengthAnalysis, analyse_strength as analyse_strength
from ._answer import Measured as Measured, design as design, too_few as too_few
from ._assumption import WORTH as WORTH
from ._bound import Wider as Wider, bound_of as bound_of, shown_by as shown_by
from ._forecast import Forecast as Forecast, Gains as Gains, runouts_left as runouts_left
from ._guidance import Guidance as Guidance, guide as guide, life_if_it_fails as life_if_it_fails
from ._limits import (
    LIKELIHOOD_TITLES as LIKELIHOOD_TITLES,
    SVENSSON_LOREN as SVENSSON_LOREN,
    LikelihoodFit as LikelihoodFit,
)
from ._planner import (
    Candidate as Candidate,
    Outlook as Outlook,
    PlanComparison as PlanComparison,
    Study as Study,
    assumptions as assumptions,
    make_study as make_study,
    outlooks as outlooks,
    plan_values as plan_values,
)
from ._requirement import Requirement as Requirement
from ._selection import borrowed as borrowed
