"""Two series of lives against each other: log N on the stress, with a common slope. Run-outs are censored."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtr, stdtr, stdtrit

from labstair.base import _
from labstair.stats.life._censored import Flags, Floats, NoFit, censored_normal, distinct, normal_log_likelihood

_ONE_LEVEL = 0.02
_CLEARLY = 2.0  # in the log likelihood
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


@dataclass(frozen=True, eq=False)
class _Fit:
    found: list[float]
    covariance: Floats
    sigma: float
    freedom: int
    height: float  # the log likelihood


def two_series(first: Sample, second: Sample, confidence: float, one_level: bool) -> TwoSeries:
    """Log life is taken as straight in stress, unless the series do not overlap or log stress fits clearly better."""
    if min(first[2].sum(), second[2].sum()) < 2:
        raise NoFit(_("Each series needs 2 failures with their cycles."))
    sloped = [not one_level and distinct(each[0][each[2]]) > 1 for each in (first, second)]
    if not one_level and not any(sloped):
        raise NoFit(_("Each series has failures at one level only, and the two levels differ."))
    stress, life, failed = (np.concatenate(pair) for pair in zip(first, second, strict=True))
    x, y, later = np.log10(stress / stress.mean()), np.log10(life), np.arange(len(life)) >= len(first[0])
    fit = _fit([later] if one_level else [later, x], y, failed)
    reach = float(stdtrit(fit.freedom, (1 + confidence) / 2))
    slope, equal_life = (None, None) if one_level else (fit.found[2], _fieller(fit, reach))
    shared = math.log(min(first[0].max(), second[0].max()) / max(first[0].min(), second[0].min()))
    other = _fit([later, stress / stress.mean() - 1], y, failed) if shared > 0 and not one_level else fit
    if semi_log := other is not fit and other.height > fit.height - _CLEARLY:
        fit, x = other, stress / stress.mean() - 1
    half, slopes_p, scatter_p = reach * math.sqrt(fit.covariance[1, 1]), None, None
    with contextlib.suppress(NoFit):
        if all(sloped):
            apart = _fit([later, x, later * x], y, failed)
            slopes_p = 2 * float(stdtr(apart.freedom, -abs(apart.found[3]) / math.sqrt(apart.covariance[3, 3])))
    with contextlib.suppress(NoFit):
        one, two = (_fit([x[own]] * has, y[own], failed[own]) for own, has in zip((~later, later), sloped, strict=True))
        below = float(fdtr(one.freedom, two.freedom, (one.sigma / two.sigma) ** 2))
        scatter_p = 2 * min(below, 1 - below)
    ratio = fit.found[1], fit.found[1] - half, fit.found[1] + half
    return TwoSeries(ratio, semi_log, shared < -_ONE_LEVEL, equal_life, slope, slopes_p, scatter_p)


def _fieller(fit: _Fit, reach: float) -> Figure | None:
    """The shift along the stress, which is a ratio of two coefficients."""
    (__, shift, slope), errors = fit.found, reach**2 * fit.covariance
    a, b, c = slope**2 - errors[2, 2], shift * slope - errors[1, 2], shift**2 - errors[1, 1]
    root = math.sqrt(max(b * b - a * c, 0))
    return (-shift / slope, (-b - root) / a, (-b + root) / a) if a > 0 > slope else None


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
