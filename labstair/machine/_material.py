from typing import Annotated

from msgspec import Meta

from labstair.base import NotNegative, Positive, TomlTable, load_shelved
from labstair.stats.crack import Geometry, Shape, Units


class SemiLog(TomlTable, frozen=True, kw_only=True):
    """Median life from S = intercept + slope log10 N, in MPa."""

    intercept: Positive
    slope: Annotated[float, Meta(ge=-1e6, le=-1e-3)]


class Crack(TomlTable, frozen=True, kw_only=True):
    """A notched specimen whose crack grows by Paris' law, da/dN = C dK^m, with m normal and C = a b^m."""

    geometry: Shape
    notch: Positive  # mm, measured like the crack
    width: Positive  # mm; with a constant factor, the longest crack
    factor: Positive = 1.0
    stress_ratio: Annotated[float, Meta(ge=-1000, lt=1)] = 0.0
    units: Units = "mpa-m"
    m: Annotated[float, Meta(ge=0.5, le=20)]
    m_scatter: Annotated[float, Meta(ge=0, le=5)] = 0.0
    a: Positive | None = None  # without it, C is such that the specimen breaks at its life on the S-N line
    b: Positive = 1.0
    critical: Positive  # the dK at which it breaks

    def __post_init__(self) -> None:
        if self.notch >= self.longest:
            raise ValueError("the crack's `notch` leaves almost none of its `width`. Correct one of them")

    @property
    def body(self) -> Geometry:
        return Geometry(self.geometry, self.width, self.factor)

    @property
    def longest(self) -> float:
        return min(self.width, self.body.valid_lengths[1])


class Material(TomlTable, frozen=True, kw_only=True):
    """What the simulator draws its specimens from."""

    name: str
    strength: Positive  # mean fatigue strength, MPa amplitude
    scatter: NotNegative  # its standard deviation, MPa
    knee: Positive = 1e6  # median life just above a specimen's own strength
    slope: Positive = 10.0  # Basquin exponent
    life_scatter: Annotated[float, Meta(ge=0, le=3)] = 0.12  # standard deviation of log10 life
    semilog: SemiLog | None = None  # takes the place of knee and slope
    crack: Crack | None = None  # with its `a`, takes the place of knee, slope and life_scatter
    description: str = ""
    sources: tuple[str, ...] = ()


def load_material(name: str) -> Material:
    """A shipped material by its name, or any by the path of its .toml file."""
    return load_shelved("materials", name, Material)
