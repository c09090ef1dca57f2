"""Yoon and Zhang's Monte Carlo life: log N = (fd / B)(fs S - A), in common logarithms, with B fixed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from labstair.stats.life._censored import Floats

Variable = Literal["stress", "damage", "uncertainty", "intercept"]
VARIABLES: tuple[Variable, ...] = ("stress", "damage", "uncertainty", "intercept")
_LOGNORMAL = ("stress", "damage")


@dataclass(frozen=True)
class LifeModel:
    slope: float
    means: Mapping[Variable, float]
    covs: Mapping[Variable, float]

    def with_mean(self, variable: Variable, mean: float) -> "LifeModel":
        return replace(self, means={**self.means, variable: mean})

    def with_cov(self, variable: Variable, cov: float) -> "LifeModel":
        return replace(self, covs={**self.covs, variable: cov})

    def log_lives(self, deviates: Floats) -> Floats:
        """Each draw's log N, from a row of standard normal deviates for each variable. A sweep reuses them."""
        stress, damage, uncertainty, intercept = (
            self._drawn(variable, row) for variable, row in zip(VARIABLES, deviates, strict=True)
        )
        return damage / self.slope * (uncertainty * stress - intercept)

    def _drawn(self, variable: Variable, deviates: Floats) -> Floats:
        mean, cov = self.means[variable], self.covs[variable]
        if variable not in _LOGNORMAL:
            return mean * (1 + cov * deviates)
        sigma = math.sqrt(math.log1p(cov * cov))
        return np.asarray(mean * np.exp(sigma * deviates - sigma * sigma / 2))

    @property
    def mean(self) -> float:
        """The exact mean of log N."""
        means = self.means
        return means["damage"] / self.slope * (means["uncertainty"] * means["stress"] - means["intercept"])

    @property
    def variance(self) -> float:
        """The exact variance of log N, for independent variables."""
        means, squares = self.means, {variable: cov * cov for variable, cov in self.covs.items()}
        applied = squares["stress"] + squares["uncertainty"] + squares["stress"] * squares["uncertainty"]
        of_intercept = means["intercept"] ** 2 * squares["intercept"]
        margin = (means["uncertainty"] * means["stress"]) ** 2 * applied + of_intercept
        return (means["damage"] / self.slope) ** 2 * margin * (1 + squares["damage"]) + self.mean**2 * squares["damage"]

    def variance_fraction(self, variable: Variable) -> float:
        """How much of the variance of log N would go if this variable did not scatter."""
        return 1 - self.with_cov(variable, 0).variance / self.variance if self.variance else 0.0


def deviates(draws: int, seed: int) -> Floats:
    return np.random.default_rng(seed).standard_normal((len(VARIABLES), draws))


def log_of_mean(log_lives: Floats) -> float:
    """The log of the mean life, without forming lives that would overflow."""
    top = log_lives.max()
    return float(top + np.log10(np.mean(10 ** np.maximum(log_lives - top, -300))))
