"""What the estimators of life share: ranks with run-outs, straight lines, and the censored normal fit.

The last axis runs over specimens. Leading axes hold further samples, so that a simulation is fitted in one pass.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from labstair.base import Text, _, sentences

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
LN_ROOT_TWO_PI = 0.5 * float(np.log(2 * np.pi))
# Lives that agree this closely count as the same: their difference is rounding.
SAME = 1e-9


class NoFit(Exception):
    """The estimate does not exist. Its `reason` is a whole sentence, perhaps with a hint."""

    def __init__(self, *said: Text) -> None:
        self.reason = sentences(*said)
        super().__init__(self.reason)


def in_order(values: Floats, failed: Flags) -> tuple[Floats, Flags]:
    """A run-out comes after a failure at the same count, because it outlasted it."""
    order = np.lexsort((~failed, values), axis=-1)
    return np.take_along_axis(values, order, -1), np.take_along_axis(failed, order, -1)


def distinct(values: Floats) -> int:
    ordered = np.sort(values)
    return int((np.diff(ordered) > SAME * np.abs(ordered[1:])).sum()) + 1 if len(values) else 0


def kaplan_meier(failed: Flags, extra: int = 0) -> Floats:
    """The fraction that has failed just after each specimen, for specimens in order of life."""
    at_risk = np.arange(failed.shape[-1], 0, -1) + extra
    return np.asarray(1 - np.cumprod(1 - failed / at_risk, axis=-1))


def median_ranks(failed: Flags) -> Floats:
    """Benard's approximation, on Johnson's ranks, for specimens in order of life. Meaningful at the failures."""
    n = failed.shape[-1]
    return np.asarray((np.maximum((n + 1) * kaplan_meier(failed, extra=1), 1) - 0.3) / (n + 0.4))


def straight_line(x: Floats, y: Floats, used: Flags | None = None) -> tuple[Floats, Floats, Floats]:
    """Intercept, slope and correlation of y on x, by least squares."""
    weight = np.ones(x.shape[-1]) if used is None else used
    weight = weight / weight.sum(-1, keepdims=True)
    x_mean, y_mean = (weight * x).sum(-1), (weight * y).sum(-1)
    dx, dy = x - x_mean[..., None], y - y_mean[..., None]
    xx, xy, yy = (weight * dx * dx).sum(-1), (weight * dx * dy).sum(-1), (weight * dy * dy).sum(-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return y_mean - xy / xx * x_mean, xy / xx, np.clip(xy / np.sqrt(xx * yy), -1, 1)


def normal_log_likelihood(z: Floats, sigma: Floats | float, failed: Flags) -> Floats:
    terms = -z * z / 2 - LN_ROOT_TWO_PI
    terms[~failed] = log_ndtr(-z[~failed])
    return np.asarray(terms.sum(-1) - failed.sum(-1) * np.log(sigma))


def censored_normal(design: Floats, y: Floats, failed: Flags) -> tuple[Floats, Floats, Floats]:
    """Coefficients, sigma and the coefficients' covariance for y = design @ coefficients + sigma e.

    A run-out's true y lies above its own. The first column of the design is ones. The likelihood is concave in
    (coefficients / sigma, 1 / sigma), so Newton's method with halved steps finds the one maximum.
    """
    if y.ndim == 1 and failed.all() and (found := _least_squares(design, y)):
        return found
    centre, spread = y.mean(-1, keepdims=True), y.std(-1, keepdims=True)
    p = design.shape[-1]
    rows = np.concatenate([np.broadcast_to(-design, (*y.shape, p)), ((y - centre) / spread)[..., None]], axis=-1)
    count = failed.sum(-1)
    theta = np.zeros((*y.shape[:-1], p + 1))
    theta[..., -1] = 1

    def height(at: Floats) -> tuple[Floats, Floats]:
        z = (rows @ at[..., None])[..., 0]
        return z, normal_log_likelihood(z, 1 / np.maximum(at[..., -1], 1e-300), failed)

    z, reached = height(theta)
    for __ in range(200):
        pull, weight, beyond = z.copy(), np.ones_like(z), z[~failed]
        hazard = np.exp(-beyond * beyond / 2 - LN_ROOT_TWO_PI - log_ndtr(-beyond))
        pull[~failed], weight[~failed] = hazard, np.clip(hazard * (hazard - beyond), 0, 1)
        gradient = -(pull[..., None, :] @ rows)[..., 0, :]
        gradient[..., -1] += count / theta[..., -1]
        information = (rows * weight[..., None]).swapaxes(-1, -2) @ rows
        information[..., -1, -1] += count / theta[..., -1] ** 2
        try:
            inverse = np.linalg.inv(information)
        except np.linalg.LinAlgError:
            break
        step = (inverse @ gradient[..., None])[..., 0]
        if np.max(np.abs((step * gradient).sum(-1)) / count) < 1e-16:
            sigma, standard = spread[..., 0] / theta[..., -1], theta[..., :-1] / theta[..., -1:]
            chain = np.concatenate([np.broadcast_to(np.eye(p), (*y.shape[:-1], p, p)), -standard[..., None]], axis=-1)
            coefficients = standard * spread
            coefficients[..., 0] += centre[..., 0]
            return coefficients, sigma, chain @ inverse @ chain.swapaxes(-1, -2) * (sigma**2)[..., None, None]
        for __ in range(40):
            z, tried = height(theta + step)
            worse = (tried < reached - 1e-9 * count) | ((theta + step)[..., -1] <= 0)
            if not worse.any():
                break
            step[worse] /= 2
        theta, reached = theta + step, tried
    raise NoFit(_("The likelihood has no maximum, because the failures show no scatter."))


def _least_squares(design: Floats, y: Floats) -> tuple[Floats, Floats, Floats] | None:
    """The same without run-outs, and far quicker. None where that would be ill-conditioned."""
    solver = np.linalg.pinv(design)
    sigma = np.sqrt(np.mean((y - design @ (found := solver @ y)) ** 2))
    return (found, sigma, solver @ solver.T * sigma**2) if sigma > 1e-6 * y.std() > 0 else None
