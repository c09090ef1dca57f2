from ._distributions import (
    FAMILY_NAMES as FAMILY_NAMES,
    LevelLives as LevelLives,
    LifeAnalysis as LifeAnalysis,
    analyse_lives as analyse_lives,
    level_lives as level_lives,
    level_notices as level_notices,
    lower_limits as lower_limits,
)
from ._lives import (
    Lives as Lives,
    cautions_for_lives as cautions_for_lives,
    check_filled as check_filled,
    lives_of as lives_of,
)
from ._prediction import PLOTTED as PLOTTED, Prediction as Prediction, Run as Run, Sweep as Sweep, predict as predict
from ._sn import DesignCurve as DesignCurve, Point as Point, SnAnalysis as SnAnalysis, analyse_sn as analyse_sn
from ._sn_models import MODELS as MODELS
from ._zones import zones_of as zones_of
