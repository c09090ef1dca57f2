"""The Weibull distribution by censored maximum likelihood.

With the location fixed, the scale has a closed form and the shape is the root of one rising function. So the
3-parameter fit is a search along one line: the gap between the location and the first failure.
"""

from dataclasses import dataclass

import numpy as np

from labstair.base import Hint, Setting, _, sentences
from labstair.stats.life._censored import Flags, Floats, NoFit
from labstair.stats.life._distributions import Weibull, exp

_GRID = 24
_UNBOUNDED = sentences(
    _("The likelihood has no maximum, as is common with few lives or a shape near or below 1."),
    Hint(_("The correlation method does give a fit."), Setting("method", "correlation")),
)


@dataclass(frozen=True)
class GapLikelihood:
    """The best shape and scale at each gap."""

    shape: Floats
    ln_scale: Floats
    log_likelihood: Floats
    trend: Floats  # positive where the likelihood rises with the location


def logs_beyond(excess: Floats, gap: Floats) -> tuple[Floats, Flags]:
    """The logs of the lives beyond the location, and which lives are beyond it at all."""
    beyond = excess + gap[..., None]
    at_risk = beyond > 0
    return np.log(np.where(at_risk, beyond, gap[..., None])), at_risk


def profile(excess: Floats, failed: Flags, gap: Floats, guess: Floats | None = None) -> GapLikelihood:
    """The best fit at each gap. `excess` is each life less the first failure's, which keeps a small gap exact."""
    y, at_risk = logs_beyond(excess, gap)
    top = y.max(-1)
    y -= top[..., None]
    count = failed.sum(-1)
    mean = (y * failed).sum(-1) / count
    shape = -1.5 / mean if guess is None else guess
    squares = y * y
    for __ in range(100):
        weight = np.exp(shape[..., None] * y) * at_risk
        total = weight.sum(-1)
        first = np.vecdot(weight, y) / total
        variance = np.vecdot(weight, squares) / total - first * first
        step = (first - mean - 1 / shape) / (shape * variance + 1 / shape)
        if np.abs(step).max() < 1e-9:
            break
        shape = shape * np.exp(-np.minimum(np.maximum(step, -1), 1))
    else:
        raise NoFit(_("The search for the shape did not settle."))
    level = np.log(total / count)
    inverse = np.exp(np.log(gap)[..., None] - top[..., None] - y)
    trend = shape * count * np.vecdot(weight, inverse) / total - (shape - 1) * (inverse * failed).sum(-1)
    return GapLikelihood(
        shape, top + level / shape, count * (np.log(shape) - level + (shape - 1) * mean - top - 1), trend
    )


def first_failure(life: Floats, failed: Flags) -> Floats:
    return np.asarray(np.where(failed, life, np.inf).min(-1))


def gaps(first: Floats, excess: Floats, failed: Flags, count: int) -> Floats:
    """The gaps to try, on a new last axis: from a location of 0 to one that all but touches the first failure."""
    nearest = np.where(failed & (excess > 0), excess, np.inf).min(-1)
    least = np.minimum(first, nearest) / (30 * failed.sum(-1))
    return np.asarray(first[..., None] * (least / first)[..., None] ** np.linspace(0, 1, count))


def weibull2(life: Floats, failed: Flags) -> Weibull[Floats]:
    first = first_failure(life, failed)
    best = profile(life - first[..., None], failed, first)
    return Weibull(best.shape, exp(best.ln_scale), np.zeros_like(first))


def weibull3(life: Floats, failed: Flags) -> Weibull[float]:
    """The highest local maximum with a location of 0 or more. At the first failure the likelihood is infinite."""
    first = first_failure(life, failed)
    excess = life - first
    grid = gaps(first, excess, failed, _GRID)
    found = profile(excess, failed, grid)
    peaks = [(first, profile(excess, failed, first, found.shape[0]))] if found.trend[0] <= 0 else []
    # A shallow maximum can hide between two points at which the likelihood rises.
    for __ in range(3):
        trend = found.trend
        dips = np.flatnonzero((trend[1:-1] <= trend[:-2]) & (trend[1:-1] <= trend[2:]))
        if trend.min() <= 0 or not len(dips):
            break
        grid = np.geomspace(grid[dips[0]], grid[dips[0] + 2], 9)
        found = profile(excess, failed, grid)
    for at in np.flatnonzero((found.trend[:-1] > 0) & (found.trend[1:] <= 0)):
        peaks.append(_peak(excess, failed, grid[at : at + 2], found.trend[at : at + 2], found.shape[at]))
    if not peaks:
        raise NoFit(_UNBOUNDED)
    gap, best = max(peaks, key=lambda peak: float(peak[1].log_likelihood))
    return Weibull(float(best.shape), float(exp(best.ln_scale)), float(first - gap))


def _peak(
    excess: Floats, failed: Flags, bracket: Floats, trends: Floats, shape: Floats
) -> tuple[Floats, GapLikelihood]:
    """The Illinois form of false position, in the log of the gap."""
    (a, b), (at_a, at_b) = np.log(bracket).tolist(), trends.tolist()
    for __ in range(60):
        new = b - at_b * (b - a) / (at_b - at_a)
        gap = np.minimum(np.exp(new), bracket[0])
        best = profile(excess, failed, gap, shape)
        shape, trend = best.shape, float(best.trend)
        if abs(new - b) < 1e-6 or trend == 0:
            break
        a, at_a = (b, at_b) if trend * at_b < 0 else (a, at_a / 2)
        b, at_b = new, trend
    return gap, best


def weibull3_roughly(life: Floats, failed: Flags) -> tuple[Weibull[Floats], Flags]:
    """Many samples at once, to the accuracy that a simulation needs; and which of them have a maximum."""
    first = first_failure(life, failed)
    excess = life - first[:, None]
    grid = gaps(first, excess, failed, 12)
    trends, shape = [], None
    for gap in grid.T:
        found = profile(excess, failed, gap, shape)
        trends.append(found.trend)
        shape = found.shape
    trend, rows = np.transpose(trends), np.arange(len(life))
    after = (trend <= 0).argmax(-1)
    before = np.maximum(after - 1, 0)
    rise, fall = trend[rows, before], trend[rows, after]
    fraction = np.divide(rise, rise - fall, out=np.zeros_like(rise), where=after > 0)
    gap = grid[rows, before] * (grid[rows, after] / grid[rows, before]) ** fraction
    best = profile(excess, failed, gap)
    return Weibull(best.shape, exp(best.ln_scale), first - gap), fall <= 0
