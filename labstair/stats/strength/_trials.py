"""The tests that bear on the fatigue strength, and the link between stresses and the steps that statistics work in."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from labstair.base import significant
from labstair.stats.strength._brackets import Brackets, Floats
from labstair.stats.strength._family import Family, family
from labstair.stats.strength._known import Known
from labstair.stats.strength._lives import LifeScatter, prior_from_lives
from labstair.stats.strength._posterior import SIGMAS, Posterior, posterior, prior_within
from labstair.stats.strength._rules import IACS, STAIRCASE, Rule
from labstair.stats.strength._step import Step

_NARROWEST = 0.1  # steps: the least top of an assumed range


@dataclass(frozen=True, kw_only=True)
class Trials:
    stress: tuple[float, ...]  # in test order
    failed: tuple[bool, ...]
    pieces: tuple[int, ...] = ()  # empty if each test had a piece of its own
    levels: tuple[float | None, ...] = ()  # as planned, where that is known
    stations: tuple[str, ...] = ()  # empty if there was one
    early: tuple[bool, ...] = ()  # whether each level was chosen before the step or the rule changed
    pending: tuple[float, ...] = ()  # the stresses of specimens that are still running
    step: Step | None = None
    rule: Rule | None = None  # as stated
    start: float | None = None
    aimed_at: float = 0.9
    known: Known = field(default_factory=Known)
    lives: LifeScatter | None = None  # they inform the scatter only if `known` says so

    @property
    def retested(self) -> bool:
        return len(set(self.pieces)) < len(self.pieces)

    @property
    def course(self) -> Rule:
        """The rule that the tests are to go on by."""
        return self.rule or (IACS if self.retested else STAIRCASE)

    @cached_property
    def in_stress(self) -> Brackets:
        return Brackets.of(self.stress, self.failed, self.pieces)

    def scaled(self, step: Step) -> "Scaled":
        # Without a stated start the rows may be in any order, so the first says no more than the others.
        start = self.start or (float(np.median(self.stress)) if self.stress else 1.0)
        # Rounded, so that equal levels stay equal in any unit.
        levels = [round(step.between(start, stress), 7) for stress in self.stress]
        lives = self.lives if self.known.from_lives else None
        return Scaled(step, start, Brackets.of(levels, self.failed, self.pieces), self.known, lives)


@dataclass(frozen=True)
class Scaled:
    """Trials in steps from the start."""

    step: Step
    start: float
    data: Brackets
    known: Known
    lives: LifeScatter | None = None  # that inform the scatter

    @property
    def informed(self) -> bool:
        """Whether earlier series or lives give the scatter, in place of an assumed range."""
        return bool(self.known.like or self.lives)

    def stress(self, steps: float) -> float:
        return self.step.moved(self.start, steps)

    def above_zero(self, steps: float) -> float | None:
        """The stress at so many steps; None if there is no such number, or the stress would be zero or less."""
        return stress if np.isfinite(steps) and (stress := self.stress(float(steps))) > 0 else None

    def steps(self, stress: float) -> float:
        return self.step.between(self.start, stress)

    @cached_property
    def per_step(self) -> float:
        """One step as a fraction of the mean strength, as far as that is known."""
        mean = self.stress(float(posterior(self.data).quantile(0.5)[0])) if self.data.pieces else self.start
        return self.step.fraction(mean if mean > 0 else self.start)

    @cached_property
    def scatter(self) -> tuple[float, float]:
        """The assumed range, in steps."""
        if not self.known.percent:
            return self.known.scatter
        low, high = (significant(end / 100 / self.per_step, 3) for end in self.known.scatter)
        return low, max(high, _NARROWEST)

    @property
    def family(self) -> Family | None:
        """What the earlier series show of the scatter, in steps at the start."""
        known = self.known
        return family(known.like, known.difference, self.step.fraction(self.start)) if known.like else None

    @cached_property
    def prior(self) -> Floats | None:
        """The prior of the scatter; None where only the step stands for it."""
        of_lives = prior_from_lives(self.lives, self.per_step) if self.lives else None
        if not (found := self.family):
            return prior_within(*self.scatter) if self.known.percent else of_lives
        log_sigmas, shift = np.log(SIGMAS), math.log(self.step.fraction(self.start) / self.per_step)
        prior = np.interp(log_sigmas - shift, log_sigmas, found.prior)
        if of_lives is not None:
            return prior + of_lives
        return prior + prior_within(*self.scatter) if self.known.stated else prior

    @cached_property
    def belief(self) -> Posterior:
        return posterior(self.data, self.prior)

    def best_estimate(self, reliability: float) -> float | None:
        """The best estimate of the design strength. It is None until there are both outcomes."""
        if not self.data.pieces or not self.data.mixed[0]:
            return None
        stress = self.stress(float(self.belief.quantile(reliability)[0]))
        return significant(stress, 7) if stress > 0 else None

    @property
    def sigma(self) -> float:
        """The best estimate of the standard deviation, in steps."""
        return float(np.exp(np.average(np.log(self.belief.grid.sigma), weights=self.belief.weights[0])))
