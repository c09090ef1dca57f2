from ._count import BadCount as BadCount, Count as Count, GoodCount as GoodCount, Moment as Moment
from ._drift import Drift as Drift
from ._pace import Pace as Pace
