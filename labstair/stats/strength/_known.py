"""What is known of the scatter before any test. Every plan holds it, so this loads no numpy."""

from dataclasses import dataclass

from labstair.base import Text, _, sentences
from labstair.stats.strength._step import SCATTER

BATCH_DIFFERENCE = 0.15


@dataclass(frozen=True)
class Earlier:
    """A series that informs the scatter. A campaign stores it as JSON, so its field names are part of the format."""

    name: str
    stress: tuple[float, ...]  # in test order
    failed: tuple[bool, ...]
    pieces: tuple[int, ...] = ()
    unit: str = ""
    simulated: bool = False
    loading: str = ""  # these three are empty where the series does not say
    stress_ratio: float | None = None
    mean_stress: float | None = None

    @property
    def title(self) -> Text:
        return sentences(_("SIMULATED"), self.name) if self.simulated else self.name

    @property
    def informs(self) -> bool:
        return len(set(self.failed)) > 1


@dataclass(frozen=True)
class Known:
    """What is known of the standard deviation before any test."""

    scatter: tuple[float, float] = SCATTER  # its range, in steps
    percent: bool = False  # or in % of the mean
    like: tuple[Earlier, ...] = ()  # they replace the usual range, and any other limits them
    difference: float = BATCH_DIFFERENCE
    from_lives: bool = False  # the series' own finite lives replace the range

    @property
    def stated(self) -> bool:
        return self.percent or self.scatter != SCATTER
