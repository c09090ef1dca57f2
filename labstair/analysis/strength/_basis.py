"""What every figure of the fatigue strength is worked out from."""

from dataclasses import dataclass, replace
from functools import cached_property

from labstair.analysis import Observation, SeriesData, bearing, in_phase
from labstair.analysis.strength._bound import Bound, Shown, bound_of, shown_by
from labstair.analysis.strength._limits import MethodResults, limits
from labstair.analysis.strength._selection import is_finite_life
from labstair.analysis.strength._validity import rows_of, why_missing
from labstair.base import Code, Notice, Text, _
from labstair.campaign import NextLevel
from labstair.plan import Target
from labstair.stats.strength import (
    Counted,
    DixonMood,
    NoMaximum,
    Scaled,
    Step,
    StrengthFit,
    Trials,
    fit_strength,
    working_step,
)

_SAME_STRESS = 1.005  # an applied stress misses its level by a little


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What the specimens at the design strength do and do not prove."""

    specimens: int
    failures: int
    stress: float | None  # the lowest
    cycles: float  # the fewest; 0 if unknown
    chance: float  # of so many failures or more, if the reliability held for the longer life
    shown: float  # the reliability that so many survivals show
    needed: int  # survivals, to show the wanted one


@dataclass(frozen=True, kw_only=True)
class Basis:
    """A series' tests of strength, counted, with each method's own figure worked out when it is first asked for."""

    series: SeriesData
    target: Target
    trials: Trials
    count: Counted
    next_level: NextLevel
    verification: Verification | None

    @property
    def step(self) -> Step | None:
        return self.count.step

    @property
    def dixon_mood(self) -> DixonMood | None:
        return self.count.estimate

    @property
    def missing(self) -> Text:
        """Why there is no Dixon-Mood estimate; empty if there is one."""
        return "" if self.dixon_mood else why_missing(self.trials, self.count)

    @cached_property
    def tests(self) -> list[Observation]:
        """The specimens behind the trials, in the same order."""
        return bearing(self.series)

    @property
    def staircase_rows(self) -> str:
        """The rows of the staircase, if it was found among other tests."""
        return rows_of(self.tests, self.count.part)

    @cached_property
    def finite_life(self) -> bool:
        """Whether the tests are finite-life levels, and no staircase."""
        return is_finite_life(self.series, self.count)

    @property
    def lives_only(self) -> bool:
        """Whether the tests are finite lives with no run-out above a failure, and so show no fatigue strength.

        Where the lives give the scatter, run-outs below the failures are enough to place it.
        """
        data = self.trials.in_stress
        if self.target.scatter_from_lives and self.trials.lives and data.mixed[0]:
            return False
        return self.finite_life and bool(data.low.max() <= data.high.min())

    @property
    def as_asked(self) -> SeriesData:
        """The series with this analysis' own terms, so that another analysis of it agrees with this one."""
        return replace(self.series, target=self.target, step=self.trials.step)

    @cached_property
    def scaled(self) -> Scaled | None:
        """The tests in steps; None if they do not fit the grid that the posterior works on."""
        return self.trials.scaled(step) if (step := working_step(self.trials, self.step)) else None

    @cached_property
    def bound(self) -> Bound:
        found = bound_of(self.trials, self.step, self.target, self._shown())
        if not self.lives_only:
            return found
        missing = _("There is no calibrated bound: these are finite lives, and show no fatigue strength.")
        return replace(
            found, stress=None, outside="", wider=None, missing=missing, notices=(Notice(Code.NO_BOUND, missing),)
        )

    def _shown(self) -> Shown | None:
        """The mean and the standard deviation that the tests measure without any assumption."""
        return self.normal_fit if self.finite_life else shown_by(self.dixon_mood)

    @cached_property
    def normal_fit(self) -> StrengthFit | None:
        """The normal distribution of strength by maximum likelihood, if that has a maximum."""
        try:
            return fit_strength(self.trials.in_stress)
        except NoMaximum:
            return None

    @cached_property
    def limits(self) -> MethodResults:
        return limits(self.trials, self.count, self.target.reliability, self.target.confidence)

    def refutes(self, stress: float) -> bool:
        """Whether a verification specimen failed at that stress or below it."""
        failures = (each for each in in_phase(self.series, "verification") if each.failed)
        return any((each.stress or 0) <= _SAME_STRESS * stress for each in failures)
