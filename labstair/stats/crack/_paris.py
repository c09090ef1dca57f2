"""Growth rates and Paris' law, da/dN = C dK^m, from readings of a crack. Lengths are in mm, as measured."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from labstair.base import Hint, _
from labstair.stats.crack._geometry import Geometry
from labstair.stats.crack._terms import MM_PER_UNIT, Units
from labstair.stats.life import SAME, Floats, NoFit, distinct, exp, straight_line

Way = Literal["m_with_c_tied", "c_with_m_tied", "m_alone", "c_alone"]
WAYS: tuple[Way, ...] = ("m_with_c_tied", "c_with_m_tied", "m_alone", "c_alone")
# A rate is taken over at least this fraction of the whole growth, lest the error of reading swamp it.
_LEAST_GROWTH = 0.01
_BENT = 0.3  # a change of the exponent from end to end, as a fraction of it
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


def growing(lengths: Sequence[float]) -> list[int]:
    """The most readings that rise throughout, so that one slip of the pen costs one reading.

    Of equal readings at the start it keeps the last, which is where growth began.
    """
    ends: list[float] = []
    last: list[int] = []
    before = []
    for index, length in enumerate(lengths):
        place = bisect.bisect_left(ends, length)
        before.append(last[place - 1] if place else -1)
        if place == 0 or place == len(ends) or length < ends[place]:
            ends[place : place + 1], last[place : place + 1] = [length], [index]
    kept = last[-1:]
    while kept and before[kept[-1]] >= 0:
        kept.append(before[kept[-1]])
    return kept[::-1]


@dataclass(frozen=True, eq=False)
class Rates:
    """Secants between readings."""

    starts: Floats
    ends: Floats
    rates: Floats  # of one tip, in the units' length a cycle

    @property
    def lengths(self) -> Floats:
        return (self.starts + self.ends) / 2

    def at(self, lengths: Floats) -> Floats:
        """nan outside the readings. Over the first and last half intervals the nearest trend is carried on."""
        found = np.full(len(lengths), np.nan)
        if len(self.rates) > 1:
            x, y, wanted = np.log(self.lengths), np.log(self.rates), np.log(lengths)
            i = np.clip(np.searchsorted(x, wanted), 1, len(x) - 1)
            along = exp(y[i - 1] + (wanted - x[i - 1]) * (y[i] - y[i - 1]) / (x[i] - x[i - 1]))
            found = np.where((lengths >= self.starts[0]) & (lengths <= self.ends[-1]), along, np.nan)
        return found


def growth_rates(cycles: Floats, lengths: Floats, tips: int, units: Units) -> Rates:
    kept, least = [0], _LEAST_GROWTH * (lengths[-1] - lengths[0])
    for index, length in enumerate(lengths.tolist()):
        if index and length - lengths[kept[-1]] >= least:
            kept.append(index)
    cycles, lengths = cycles[kept], lengths[kept]
    return Rates(lengths[:-1], lengths[1:], np.diff(lengths) / np.diff(cycles) / tips / MM_PER_UNIT[units])


def cycles_to(wanted: Floats, cycles: Floats, lengths: Floats) -> Floats:
    """nan outside the readings. Between two of them the rate follows the power of length that its neighbours show."""
    if len(lengths) < 2:
        return np.where(wanted == lengths[0], cycles[0], np.nan)
    x = np.log(lengths)
    power = np.zeros(len(x) - 1)
    if len(x) > 2:
        power = np.clip(np.gradient(np.log(np.diff(cycles) / np.diff(x)), (x[1:] + x[:-1]) / 2), -10, 10)
    i = np.clip(np.searchsorted(lengths, wanted), 1, len(x) - 1) - 1
    bend = np.where(np.abs(power[i]) < 1e-6, 1e-6, power[i])
    fraction = np.expm1(bend * np.clip(np.log(wanted) - x[i], 0, 20)) / np.expm1(bend * np.minimum(x[i + 1] - x[i], 20))
    return np.where((wanted >= lengths[0]) & (wanted <= lengths[-1]), cycles[i] + fraction * np.diff(cycles)[i], np.nan)


@dataclass(frozen=True, eq=False)
class Paris:
    m: float
    ln_c: float
    r: float
    intensities: Floats
    rates: Floats


def fit_paris(
    rates: Rates, geometry: Geometry, stress: float, units: Units, window: tuple[float, float] = (0, math.inf)
) -> Paris:
    """Least squares of log rate on log dK. Each secant stands at the dK at which the law itself gives that rate.

    The interval's middle would bias m where readings are far apart, as they are near the break.
    """
    low, high = geometry.valid_lengths
    valid = (rates.starts >= low) & (rates.ends <= high)
    if valid.sum() < 3:
        raise NoFit(_("It needs 4 rising readings within the lengths that the geometry's formula covers."))
    at = geometry.intensity(np.clip(rates.lengths, low, high), stress, units)
    valid &= (at >= window[0]) & (at <= window[1])
    if valid.sum() < 3:
        raise NoFit(_("It needs 4 rising readings within the window of dK."))
    nodes = rates.lengths[valid, None] + (rates.ends - rates.starts)[valid, None] / 2 * _NODES
    ln_k, y = np.log(geometry.intensity(nodes, stress, units)), np.log(rates.rates[valid])
    middle = x = ln_k[:, len(_NODES) // 2]
    for __ in range(8):
        ln_c, m, r = (float(each) for each in straight_line(x, y))
        if not 0.1 < m < 30:
            raise NoFit(
                _("The growth rate does not rise with dK as a power between 0.1 and 30."),
                Hint(_("Check the readings.")),
            )
        x = middle - np.log(np.exp(m * (middle[:, None] - ln_k)) @ _WEIGHTS / 2) / m
    return Paris(m, ln_c, r, np.exp(x), np.exp(y))


def bend(fits: Sequence[Paris]) -> tuple[float, float] | None:
    """The exponent at the least and at the greatest dK, if the line clearly bends. One parabola serves all."""
    rests = []
    for fit in fits:
        x = np.log(fit.intensities) - np.log(fit.intensities).mean()
        design, wanted = np.column_stack([np.ones_like(x), x]), np.column_stack([x * x, np.log(fit.rates)])
        rests.append(wanted - design @ np.linalg.lstsq(design, wanted)[0])
    square, rate = np.vstack(rests).T
    if (freedom := len(rate) - 2 * len(fits) - 1) < 3 or square @ square < SAME:
        return None
    curve = square @ rate / (square @ square)
    error = math.sqrt(((rate - curve * square) ** 2).sum() / freedom / (square @ square))
    m, span = np.mean([(each.m, np.ptp(np.log(each.intensities))) for each in fits], axis=0)
    clear = abs(curve) > 4 * error and abs(2 * curve * span) > _BENT * m
    return (float(m - curve * span), float(m + curve * span)) if clear else None


@dataclass(frozen=True)
class Constants:
    """Across specimens: m normal, C lognormal, and C = A B^m."""

    m: float
    m_std: float
    ln_c: float
    ln_c_std: float
    ln_a: float
    ln_b: float
    r: float = math.nan

    def drawn(self, way: Way, deviates: Floats) -> tuple[Floats, Floats]:
        """m and ln C."""
        m, ln_c = self.m + self.m_std * deviates, self.ln_c + self.ln_c_std * deviates
        if way == "m_with_c_tied":
            return m, self.ln_a + self.ln_b * m
        if way == "c_with_m_tied":
            return (ln_c - self.ln_a) / self.ln_b, ln_c
        return (m, np.full_like(m, self.ln_c)) if way == "m_alone" else (np.full_like(m, self.m), ln_c)


def across(fits: Sequence[Paris]) -> Constants:
    m, ln_c = np.array([[each.m, each.ln_c] for each in fits]).reshape(-1, 2).T
    if distinct(m) < 3:
        raise NoFit(_("It needs Paris fits with different m from 3 specimens."))
    ln_a, ln_b, r = (float(each) for each in straight_line(m, ln_c))
    if not abs(ln_b) > SAME:
        raise NoFit(_("C does not change with m."))
    return Constants(float(m.mean()), float(m.std(ddof=1)), float(ln_c.mean()), float(ln_c.std(ddof=1)), ln_a, ln_b, r)


def simulate_growth(
    constants: Constants, way: Way, geometry: Geometry, lengths: Floats, stress: float, units: Units, draws: int
) -> Floats:
    """A row of cycles from the first length to each, for each history. Every way uses the same draws."""
    deviates = np.random.default_rng(0).standard_normal(draws)
    return geometry.histories(lengths, stress, units, *constants.drawn(way, deviates))


def notch_law(loads: Floats, lives: Sequence[Floats]) -> tuple[float, float]:
    """a and b of load = 10^a / N^b, through each level's mean log life."""
    if distinct(loads) < 2:
        raise NoFit(_("It needs two levels or more at which every specimen got that far."))
    a, slope, __ = straight_line(np.array([np.log10(each).mean() for each in lives]), np.log10(loads))
    if not slope < 0:
        raise NoFit(_("The lives do not fall as the load rises."))
    return float(a), -float(slope)
