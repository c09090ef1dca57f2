"""Two series of lives against each other: log N on the stress, with a common slope. Run-outs are censored.

Each series has its own scatter, as in Welch's test. One scatter for both would make the intervals too narrow whenever
the smaller series scatters more.
"""

import contextlib
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtr, stdtr, stdtrit

from labstair.base import _
from labstair.stats.life._censored import Flags, Floats, NoFit, censored_normal, distinct, normal_log_likelihood

_ONE_LEVEL = 0.02
_CLEARLY = 2.0  # in the log likelihood
_FOR_A_SCATTER = 3  # failures
Sample = tuple[Floats, Floats, Flags]  # stress, life, failed
Figure = tuple[float, float, float]  # an estimate, and the ends of its interval


@dataclass(frozen=True)
class TwoSeries:
    """The second over the first, as common logarithms."""

    life: Figure
    semi_log: bool  # the lives are set against the stress itself, and not its logarithm
    apart: bool  # they share no level, so that is extrapolated
    stress: Figure | None  # for the same life; None without a clear slope
    slope: float | None  # on log stress; None where all were tested at one level
    slopes_p: float | None
    scatter_p: float | None
    no_scatter: tuple[int, ...]  # which series, 0 or 1, show no scatter of their own; then one is assumed for both


@dataclass(frozen=True, eq=False)
class _Fit:
    found: list[float]
    covariance: Floats
    sigma: float
    freedom: int
    height: float  # the log likelihood


@dataclass(frozen=True, eq=False)
class _Error:
    """What one estimate of the scatter adds to the covariance of the shift and the slope."""

    covariance: Floats
    freedom: float


@dataclass(frozen=True, eq=False)
class _Lines:
    """Two parallel lines of log life."""

    shift: float  # of the second against the first
    slope: float
    errors: list[_Error]
    height: float  # the log likelihood, with one scatter for both
    no_scatter: tuple[int, ...]

    @property
    def covariance(self) -> Floats:
        return np.asarray(np.sum([each.covariance for each in self.errors], axis=0))

    def reach(self, confidence: float, along: float = 0.0) -> float:
        """Student's t for the interval of shift + along * slope."""
        weights = np.array([1.0, along])
        variances = [float(weights @ each.covariance @ weights) for each in self.errors]
        return float(stdtrit(_freedom(variances, [each.freedom for each in self.errors]), (1 + confidence) / 2))


def two_series(first: Sample, second: Sample, confidence: float, one_level: bool) -> TwoSeries:
    """Log life is taken as straight in stress, unless the series do not overlap or log stress fits clearly better."""
    if min(first[2].sum(), second[2].sum()) < 2:
        raise NoFit(_("Each series needs 2 failures with their cycles."))
    sloped = [not one_level and distinct(each[0][each[2]]) > 1 for each in (first, second)]
    if not one_level and not any(sloped):
        raise NoFit(_("Each series has failures at one level only, and the two levels differ."))
    stress, life, failed = (np.concatenate(pair) for pair in zip(first, second, strict=True))
    x, y, later = np.log10(stress / stress.mean()), np.log10(life), np.arange(len(life)) >= len(first[0])
    lines = _parallel(None if one_level else x, y, failed, later)
    slope, equal_life = (None, None) if one_level else (lines.slope, _fieller(lines, confidence))
    shared = math.log(min(first[0].max(), second[0].max()) / max(first[0].min(), second[0].min()))
    other = _parallel(stress / stress.mean() - 1, y, failed, later) if shared > 0 and not one_level else lines
    if semi_log := other is not lines and other.height > lines.height - _CLEARLY:
        lines, x = other, stress / stress.mean() - 1
    slopes_p = scatter_p = None
    with contextlib.suppress(NoFit):
        one, two = (_fit([x[own]] * has, y[own], failed[own]) for own, has in zip((~later, later), sloped, strict=True))
        below = float(fdtr(one.freedom, two.freedom, (one.sigma / two.sigma) ** 2))
        scatter_p = 2 * min(below, 1 - below)
        slopes_p = _slopes_p(one, two) if all(sloped) else None
    half = lines.reach(confidence) * math.sqrt(lines.covariance[0, 0])
    ratio = lines.shift, lines.shift - half, lines.shift + half
    return TwoSeries(ratio, semi_log, shared < -_ONE_LEVEL, equal_life, slope, slopes_p, scatter_p, lines.no_scatter)


def _parallel(x: Floats | None, y: Floats, failed: Flags, later: Flags) -> _Lines:
    """Parallel lines on x, or two means without it. Each series' lives are moved along the slope and fitted alone."""
    both = _fit([later] if x is None else [later, x], y, failed)
    series = (~later, later)
    if x is None:
        slope, moved, shares = 0.0, y, np.zeros(2)
        pooled, of_slope = np.diag([both.covariance[1, 1], 0.0]), np.zeros((2, 2))
    else:
        slope, pooled = both.found[2], both.covariance[1:, 1:]
        moved = y - slope * x
        squares = np.array([x[own & failed].var() * (own & failed).sum() for own in series])
        shares = squares / squares.sum()  # how much of the slope each series decides
        # An error of the slope moves the shift too, unless both series have the same mean stress.
        of_slope = np.outer(pooled[1], pooled[1]) / pooled[1, 1]
    alone = [_alone(moved[own], failed[own]) for own in series]
    if not (alone[0] and alone[1]):
        lacking = tuple(index for index, fit in enumerate(alone) if not fit)
        return _Lines(both.found[1], slope, [_Error(pooled, both.freedom)], both.height, lacking)
    errors = []
    for fit, share in zip((alone[0], alone[1]), shares, strict=True):
        freedom = fit.freedom - share
        own = np.diag([fit.covariance[0, 0], 0.0]) + of_slope * share * (fit.sigma / both.sigma) ** 2
        errors.append(_Error(own * fit.freedom / freedom, freedom))
    return _Lines(alone[1].found[0] - alone[0].found[0], slope, errors, both.height, ())


def _alone(y: Floats, failed: Flags) -> _Fit | None:
    """One series' mean and scatter. None if its failures are too few or too alike."""
    try:
        return _fit([], y, failed) if failed.sum() >= _FOR_A_SCATTER else None
    except NoFit:
        return None


def _freedom(variances: list[float], freedoms: list[float]) -> float:
    """Satterthwaite's degrees of freedom for a sum of estimated variances."""
    return sum(variances) ** 2 / sum(each**2 / freedom for each, freedom in zip(variances, freedoms, strict=True))


def _slopes_p(one: _Fit, two: _Fit) -> float:
    """Welch's test of two lines' slopes."""
    variances = [float(each.covariance[1, 1]) for each in (one, two)]
    t = (two.found[1] - one.found[1]) / math.sqrt(sum(variances))
    return 2 * float(stdtr(_freedom(variances, [one.freedom, two.freedom]), -abs(t)))


def _fieller(lines: _Lines, confidence: float) -> Figure | None:
    """The shift along the stress, which is a ratio of two coefficients."""
    shift, slope = lines.shift, lines.slope
    if slope >= 0:
        return None
    errors = lines.reach(confidence, -shift / slope) ** 2 * lines.covariance
    a, b, c = slope**2 - errors[1, 1], shift * slope - errors[0, 1], shift**2 - errors[0, 0]
    root = math.sqrt(max(b * b - a * c, 0))
    return (-shift / slope, (-b - root) / a, (-b + root) / a) if a > 0 else None


def _fit(columns: list[Floats | Flags], y: Floats, failed: Flags) -> _Fit:
    """The fit of log life with run-outs censored. Without run-outs it is least squares."""
    design, freedom = np.column_stack([np.ones_like(y), *columns]).astype(float), int(failed.sum()) - len(columns) - 1
    if freedom < 1 or distinct(y[failed]) < 2:
        raise NoFit(_("The failures are too few to show a scatter."))
    if np.abs(y[failed] - design[failed] @ np.linalg.lstsq(design[failed], y[failed])[0]).max() < 1e-7:
        raise NoFit(_("The failures show no scatter."))
    found, sigma, covariance = censored_normal(design, y, failed)
    widened = failed.sum() / freedom
    height = float(normal_log_likelihood((y - design @ found) / sigma, sigma, failed))
    return _Fit(found.tolist(), covariance * widened, float(sigma) * math.sqrt(widened), freedom, height)
