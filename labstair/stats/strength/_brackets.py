"""What tests show of each piece's strength: that it lies above one stress, and at or below another."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy  # which loads scipy.special on first use, and so only for a rule that needs it
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]


@dataclass(frozen=True)
class Brackets:
    """A row for each campaign and a column for each piece, so that one campaign and thousands share their code."""

    low: Floats  # the highest level survived, or -inf
    high: Floats  # the level of the failure, or inf

    @classmethod
    def of(cls, levels: Sequence[float], failed: Sequence[bool], pieces: Sequence[Hashable] = ()) -> "Brackets":
        """One campaign. Tests with the same entry in `pieces` were made on one piece."""
        found: dict[Hashable, tuple[float, float]] = {}
        for piece, level, broke in zip(pieces or range(len(levels)), levels, failed, strict=True):
            low, high = found.get(piece, (-np.inf, np.inf))
            low, high = (low, min(high, level)) if broke else (max(low, level), high)
            # A piece that broke at a stress it had survived was damaged, and only the failure is safe to believe.
            found[piece] = (low if low < high else -np.inf, high)
        ends = np.array(list(found.values()), dtype=float).reshape(1, -1, 2)
        return cls(ends[..., 0], ends[..., 1])

    @property
    def campaigns(self) -> int:
        return int(self.low.shape[0])

    @property
    def pieces(self) -> int:
        return int(self.low.shape[1])

    @property
    def mixed(self) -> NDArray[np.bool_]:
        """Whether each campaign has both a failure and a run-out."""
        return np.asarray(np.isfinite(self.low).any(axis=1) & np.isfinite(self.high).any(axis=1))

    def rows(self, which: slice | NDArray[np.intp]) -> "Brackets":
        return Brackets(self.low[which], self.high[which])

    def first(self, pieces: int) -> "Brackets":
        return Brackets(self.low[:, :pieces], self.high[:, :pieces])

    def less(self, origin: Floats) -> "Brackets":
        return Brackets(self.low - origin[:, None], self.high - origin[:, None])

    def mirrored(self) -> "Brackets":
        """The brackets of minus each strength, in which a lower bound is an upper one."""
        return Brackets(-self.high, -self.low)

    def divide(self) -> tuple[Floats, Floats]:
        """The two levels between which the run-outs would end and the failures begin, if they did not overlap."""
        ends = np.sort(np.hstack([np.where(np.isfinite(self.low), self.low, np.inf), self.high]), axis=1)
        runouts, row = np.isfinite(self.low).sum(axis=1), np.arange(self.campaigns)
        last = np.isfinite(ends).sum(axis=1) - 1
        return ends[row, np.maximum(runouts - 1, 0)], ends[row, np.minimum(runouts, last)]

    def tally(self) -> "BracketCounts":
        lows, low_at = np.unique(self.low, return_inverse=True)
        highs, high_at = np.unique(self.high, return_inverse=True)
        kinds, kind_at = np.unique(low_at * len(highs) + high_at, return_inverse=True)
        cells = kind_at.reshape(self.low.shape) + len(kinds) * np.arange(self.campaigns)[:, None]
        counts = np.bincount(cells.ravel(), minlength=self.campaigns * len(kinds)).reshape(self.campaigns, -1)
        return BracketCounts(lows[kinds // len(highs)], highs[kinds % len(highs)], counts.astype(np.float32))


@dataclass(frozen=True)
class BracketCounts:
    """The distinct brackets, and how often each campaign has each. A log likelihood is `counts @ log_chances`."""

    low: Floats
    high: Floats
    counts: Floats

    def log_chances(self, mean: Floats, sigma: Floats) -> Floats:
        """A row for each bracket and a column for each normal distribution."""
        found = np.empty((len(self.low), len(mean)))
        broke, held = np.isinf(self.low), np.isinf(self.high)
        found[broke] = scipy.special.log_ndtr((self.high[broke, None] - mean) / sigma)
        found[held] = scipy.special.log_ndtr((mean - self.low[held, None]) / sigma)
        if (both := ~(broke | held)).any():
            found[both] = log_between((self.low[both, None] - mean) / sigma, (self.high[both, None] - mean) / sigma)
        return np.maximum(found, -1e20).astype(np.float32)


def log_between(low: Floats, high: Floats) -> Floats:
    """ln(Phi(high) - Phi(low)), worked in the lower tail, where it keeps its digits."""
    mirrored = low > 0
    upper = scipy.special.log_ndtr(np.where(mirrored, -low, high))
    lower = scipy.special.log_ndtr(np.where(mirrored, -high, low))
    return np.asarray(upper + np.log(-np.expm1(np.minimum(lower - upper, -1e-300))))


def relative(log_weights: Floats) -> Floats:
    """Each row's weights as fractions of its largest. It overwrites its argument."""
    log_weights -= log_weights.max(axis=1, keepdims=True)
    # The floor keeps clear of subnormal numbers, which are very slow on some processors.
    np.maximum(log_weights, -50, out=log_weights)
    return np.exp(log_weights, out=log_weights)
