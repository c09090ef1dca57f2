"""The Dixon-Mood estimate of the mean and standard deviation of fatigue strength."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import ndtri

from labstair.stats.strength._ladder import Ladder
from labstair.stats.strength._step import Step

MIN_D = 0.3


@dataclass(frozen=True)
class Tally:
    level: float
    j: int
    failures: int
    runouts: int


@dataclass(frozen=True)
class NormalStrength:
    step: Step
    centre: float  # the mean and the standard deviation, in log stress for a ratio step
    spread: float

    @property
    def mean(self) -> float:
        return self.step.unscaled(self.centre)

    @property
    def std(self) -> float:
        """The standard deviation as a stress; for a ratio step, to first order."""
        return self.spread * self.mean if self.step.ratio else self.spread

    def strength(self, reliability: float) -> float:
        return self.step.unscaled(self.centre - float(ndtri(reliability)) * self.spread)


@dataclass(frozen=True)
class DixonMood(NormalStrength):
    from_failures: bool  # the rarer outcome; run-outs on a tie
    tallies: tuple[Tally, ...]  # from the lowest level up
    s0: float
    f: int
    a: int
    b: int
    d: float
    slack: int = 1  # one for each staircase that is pooled, and each known departure from the rule

    @property
    def counted(self) -> int:
        return sum(tally.failures + tally.runouts for tally in self.tallies)

    @property
    def balanced(self) -> bool:
        """Whether a staircase could give these counts: each run-out leads up, and each failure leads back down."""
        failures = Counter({tally.j: tally.failures for tally in self.tallies})
        runouts = Counter({tally.j: tally.runouts for tally in self.tallies})
        return all(abs(failures[j + 1] - runouts[j]) <= self.slack for j in {*runouts, *(j - 1 for j in failures)})

    @property
    def valid(self) -> bool:
        return self.d >= MIN_D and self.balanced


def spread_in_steps(d: float) -> float:
    return 1.62 * (d + 0.029) if d >= MIN_D else 0.53


def dixon_mood(ladder: Ladder, failed: Sequence[bool], slack: int = 1) -> DixonMood:
    """Needs at least one of each outcome."""
    counts = Counter(zip(ladder.rungs, failed, strict=True))
    from_failures = 2 * sum(failed) < len(failed)
    rarer = {rung: n for (rung, outcome), n in counts.items() if outcome == from_failures}
    lowest, step = min(rarer), ladder.step
    f, a, b = (sum((rung - lowest) ** power * n for rung, n in rarer.items()) for power in range(3))
    d, s0 = (f * b - a**2) / f**2, ladder.level(lowest)
    return DixonMood(
        step=step,
        centre=step.scaled(s0) + step.width * (a / f + (-0.5 if from_failures else 0.5)),
        spread=step.width * spread_in_steps(d),
        from_failures=from_failures,
        tallies=tuple(
            Tally(ladder.level(rung), rung - lowest, counts[rung, True], counts[rung, False])
            for rung in sorted(set(ladder.rungs))
        ),
        s0=s0,
        f=f,
        a=a,
        b=b,
        d=d,
        slack=slack,
    )


def lead_in(failed: Sequence[bool]) -> int:
    """How many specimens come before the first pair of opposite outcomes."""
    return next((i for i in range(len(failed) - 1) if failed[i] != failed[i + 1]), 0)
