from ._assured import (
    FEWEST_FAILURES as FEWEST_FAILURES,
    MOST_PIECES as MOST_PIECES,
    WIDEST_SPAN as WIDEST_SPAN,
    Assured as Assured,
    assured as assured,
    bounds_under_the_prior as bounds_under_the_prior,
    early_bounds as early_bounds,
    mean_intervals as mean_intervals,
    upper_bounds as upper_bounds,
    working_step as working_step,
)
from ._bound import Claim as Claim, calibrate as calibrate, lower_bounds as lower_bounds
from ._brackets import Brackets as Brackets, Floats as Floats
from ._counting import Counted as Counted, OffLevel as OffLevel, count_specimens as count_specimens
from ._customary import (
    HUECK_MIN_D as HUECK_MIN_D,
    Hueck as Hueck,
    IacsLimits as IacsLimits,
    IsoLimit as IsoLimit,
    customary as customary,
    hueck as hueck,
    iacs_m53 as iacs_m53,
    iso_12107 as iso_12107,
    svensson_loren as svensson_loren,
)
from ._dixon_mood import MIN_D as MIN_D, DixonMood as DixonMood, lead_in as lead_in
from ._evaluations import (
    CALIBRATED as CALIBRATED,
    DIXON_MOOD as DIXON_MOOD,
    EVALUATIONS as EVALUATIONS,
    HUECK as HUECK,
    IACS_M53 as IACS_M53,
    ISO_12107 as ISO_12107,
    Evaluation as Evaluation,
)
from ._groups import (
    groups_differ as groups_differ,
    mean_difference as mean_difference,
    scatters_differ as scatters_differ,
)
from ._informed import (
    bounds_from_lives as bounds_from_lives,
    informed_bounds as informed_bounds,
    prior_leaning as prior_leaning,
    typical_sigma as typical_sigma,
)
from ._known import BATCH_DIFFERENCE as BATCH_DIFFERENCE, Earlier as Earlier, Known as Known
from ._ladder import INFERRED_TOLERANCE as INFERRED_TOLERANCE, find_ladder as find_ladder
from ._likelihood import (
    STRENGTH_FAMILIES as STRENGTH_FAMILIES,
    Interval as Interval,
    NoMaximum as NoMaximum,
    StrengthFamily as StrengthFamily,
    StrengthFit as StrengthFit,
    fit_strength as fit_strength,
)
from ._lives import (
    CLEAR_OF_RUNOUTS as CLEAR_OF_RUNOUTS,
    FEWEST_LIVES as FEWEST_LIVES,
    MISMATCH as MISMATCH,
    LifeScatter as LifeScatter,
    TimedTest as TimedTest,
    life_scatter as life_scatter,
    lives_among as lives_among,
    prior_from_lives as prior_from_lives,
)
from ._next import level_after as level_after
from ._posterior import SIGMAS as SIGMAS, posterior as posterior
from ._rules import IACS as IACS, RULES as RULES, STAIRCASE as STAIRCASE, UP as UP, Rule as Rule
from ._scatter import scatter_leaning as scatter_leaning
from ._stations import Week as Week, on_stations as on_stations
from ._step import MOST_CALIBRATED as MOST_CALIBRATED, SCATTER as SCATTER, Step as Step
from ._trials import Scaled as Scaled, Trials as Trials
