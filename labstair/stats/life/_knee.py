"""Whether S-N results speak for a knee, or one straight line explains them all."""

import math

import numpy as np
from scipy.special import log_ndtr

from labstair.stats.life._censored import Flags, Floats, NoFit, straight_line
from labstair.stats.life._sn_lines import LN10, RegressionLine, basquin

# A knee has a strength and a little of its scatter to fit, and so gains this much by chance in one series of seven.
_GAIN = 1.6
_BEND = 2.0  # standard errors
_VARIATIONS = (0.02, 0.04, 0.08)  # of a fatigue strength
_STRENGTHS_TRIED = 40


def one_line_will_do(stress: Floats, life: Floats, failed: Flags, finite: RegressionLine) -> bool:
    """Whether a line through all the specimens is as likely as a knee, and no flatter than that of the finite lives."""
    try:
        whole = basquin(stress, life, failed).line
    except NoFit:
        return False
    if not (whole.sigma and finite.sigma):
        return not whole.sigma
    x, y = np.log10(stress), np.log10(life)
    return _gain_of_a_knee(x, y, failed, whole) <= _GAIN and not _is_flatter(whole, finite)


def _is_flatter(whole: RegressionLine, finite: RegressionLine) -> bool:
    # The finite lives are part of the whole, so the variance of the difference is the difference of the variances.
    variance = finite.covariance[1, 1] - whole.covariance[1, 1] * (finite.sigma / whole.sigma) ** 2
    return variance > 0 and finite.slope - whole.slope > _BEND * math.sqrt(variance)


def _gain_of_a_knee(x: Floats, y: Floats, failed: Flags, whole: RegressionLine) -> float:
    """The log-likelihood of a line through the failures with a lognormal fatigue strength, less that of `whole`."""

    def on_a_line(intercept: float, slope: float, sigma: float) -> tuple[float, Floats]:
        """The failures' log-likelihood, and each run-out's logarithm of the chance to last so long."""
        z = (y - intercept - slope * x) / sigma
        return float((-(z[failed] ** 2) / 2 - math.log(sigma)).sum()), log_ndtr(-z[~failed])

    failures = int(failed.sum())
    straight, lasting = on_a_line(whole.intercept, whole.slope, whole.sigma * math.sqrt(1 - 2 / failures))
    intercept, slope, __ = map(float, straight_line(x[failed], y[failed]))
    if not (sigma := float((y - intercept - slope * x)[failed].std())):
        return math.inf
    bent, outlasting = on_a_line(intercept, slope, sigma)
    best = -math.inf
    for strength in np.linspace(x.min() - 0.05, x[~failed].max() + 0.05, _STRENGTHS_TRIED):
        above = (x - strength) * LN10 / np.array(_VARIATIONS)[:, None]
        # A run-out was below its own strength, or above it and long-lived.
        ran_out = np.logaddexp(log_ndtr(-above[:, ~failed]), log_ndtr(above[:, ~failed]) + outlasting)
        best = max(best, float((log_ndtr(above[:, failed]).sum(1) + ran_out.sum(1)).max()))
    return bent + best - straight - float(lasting.sum())
