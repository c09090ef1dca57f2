"""Fit one distribution to the lives at one level, or to many simulated samples."""

import numpy as np

from labstair.base import _
from labstair.stats.life import _correlation, _weibull
from labstair.stats.life._censored import Flags, Floats, NoFit, censored_normal, distinct, in_order
from labstair.stats.life._distributions import Distribution, Distributions, Family, Lognormal, Method, Weibull

# The fewest failures, and the fewest different lives among them. Three lives always lie on a 3-parameter line.
NEEDS: dict[Family, tuple[int, int]] = {"lognormal": (2, 2), "weibull2": (2, 2), "weibull3": (4, 3)}


def fit_distribution(life: Floats, failed: Flags, family: Family, method: Method = "likelihood") -> Distribution:
    failures, different = NEEDS[family]
    if failed.sum() < failures:
        raise NoFit(
            _(
                "It needs {needed} failures with their cycles, and has {count}.",
                needed=failures,
                count=int(failed.sum()),
            )
        )
    if distinct(life[failed]) < different:
        raise NoFit(_("It needs {different} different lives among the failures.", different=different))
    fit: Distribution
    if (family, method) == ("weibull3", "likelihood"):
        fit = _weibull.weibull3(life, failed)
    elif isinstance(found := _fitted(*in_order(life, failed), family, method, rounds=8), Lognormal):
        fit = Lognormal(float(found.mu), float(found.sigma))
    else:
        fit = Weibull(float(found.shape), float(found.scale), float(found.location))
    if not 1e-100 < fit.quantile(0.5) < 1e100:
        raise NoFit(_("The lives scatter so widely that its median is beyond any count."))
    return fit


def fit_samples(life: Floats, failed: Flags, family: Family, method: Method) -> tuple[Distributions, Flags]:
    """Rows are samples in order of life, each with enough failures. Gives columns, and which rows have a fit."""
    found: Distributions
    if (family, method) == ("weibull3", "likelihood"):
        found, exists = _weibull.weibull3_roughly(life, failed)
    else:
        found, exists = _fitted(life, failed, family, method, rounds=2), np.ones(len(life), dtype=bool)
    if isinstance(found, Lognormal):
        return Lognormal(found.mu[:, None], found.sigma[:, None]), exists
    return Weibull(found.shape[:, None], found.scale[:, None], found.location[:, None]), exists


def _fitted(life: Floats, failed: Flags, family: Family, method: Method, rounds: int) -> Distributions:
    if family == "weibull3":
        return _correlation.weibull3(life, failed, rounds=rounds)
    if family == "weibull2":
        return (_weibull.weibull2 if method == "likelihood" else _correlation.weibull2)(life, failed)
    if method == "correlation":
        return _correlation.lognormal(life, failed)
    mu, sigma, __ = censored_normal(np.ones((life.shape[-1], 1)), np.log(life), failed)
    return Lognormal(mu[..., 0], sigma)
