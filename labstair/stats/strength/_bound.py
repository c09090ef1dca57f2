"""A lower confidence bound on a quantile of a normal strength. Everything is in steps from the start.

Each value that the quantile might have is put to a test, and the bound is the lowest one that stands. The evidence
against a value is the likelihood averaged over higher values, divided by the best likelihood that any scatter in the
stated range gives the value itself. However the levels were chosen, the evidence against the true value reaches
1 / (1 - confidence) with a chance of at most 1 - confidence (Ville's inequality). When the rule is known, simulating
it shows how much less evidence is enough.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from labstair.stats.strength._brackets import BracketCounts, Brackets, Floats, relative
from labstair.stats.strength._posterior import fineness
from labstair.stats.strength._rules import Rule
from labstair.stats.strength._step import MOST_CALIBRATED, SCATTER

# What the simulation gives for the usual claims, so that nobody waits for it. tests/stats/thresholds.py writes it.
THRESHOLDS = Path(__file__).with_name("data") / "thresholds.npz"
_CELLS_AT_ONCE = 600_000
_SAFETY = 1.3  # standard errors of the calibration's own simulation
_BINS = 400
_ON_THE_WIDEST = 0.4
_SHARP = 3.0  # a fall in log evidence from one value to the next


@dataclass(frozen=True)
class Claim:
    reliability: float = 0.9
    confidence: float = 0.95
    scatter: tuple[float, float] = SCATTER

    @property
    def z(self) -> float:
        return float(ndtri(self.reliability))

    @property
    def spacing(self) -> float:
        """The distance between the values that are tested."""
        return self.scatter[1] / 16

    @property
    def enough_for_any_rule(self) -> float:
        return -math.log1p(-self.confidence)

    def sigmas(self, pieces: int) -> Floats:
        """Closer where the likelihood is sharper, so that the best of them is near the best of all."""
        low, high = self.scatter
        gap = min(0.24, 1.3 / (max(abs(self.z), 1) * math.sqrt(pieces)))
        # Far below the widest the bound has more to spare, so fewer will do.
        middle = max(low, high / 4)
        rest = np.geomspace(low, middle, 1 + min(20, math.ceil(math.log(middle / low) / (1.6 * gap))))[:-1]
        return np.append(rest, np.geomspace(middle, high, 1 + min(40, math.ceil(math.log(high / middle) / gap))))

    def values(self, lowest: float, highest: float) -> Floats:
        return np.arange(math.floor(lowest / self.spacing), math.ceil(highest / self.spacing) + 1) * self.spacing


# The usual claim, the same for twice the range, and those that an S-N curve asks for.
STORED_CLAIMS = (Claim(), Claim(scatter=(0.5, 4.0)), Claim(0.5), Claim(0.95), Claim(0.99))


@dataclass(frozen=True)
class Calibration:
    """The log evidence that rejects each value."""

    values: Floats
    enough: Floats


def lower_bounds(data: Brackets, claim: Claim, calibration: Calibration | None) -> Floats:
    """Each campaign's lower bound; nan where no value is rejected. Without a calibration it holds under any rule."""
    widest, below, most = claim.scatter[1], data.divide()[0], claim.enough_for_any_rule
    reach = abs(claim.z) + 3 + math.sqrt(2 * most)
    values = claim.values(below.min() - reach * widest, below.max() + (3 + max(0, -claim.z)) * widest)
    enough = np.interp(values, calibration.values, calibration.enough, most, most) if calibration else most
    found = []
    for _, evidence in _weighed(data.tally(), claim, values, data.pieces):
        excess = evidence - enough
        excess[:, -1] = np.minimum(excess[:, -1], -1e-9)
        stands, row = np.argmax(excess < 0, axis=1), np.arange(len(excess))
        over, under = np.maximum(excess[row, stands - 1], 0), excess[row, stands]
        # Where the likelihood is sharp against the spacing, a straight line between two values would claim too much.
        back = np.where(over - under > _SHARP, 1, under / (under - over))
        found.append(np.where(stands > 0, values[stands] - claim.spacing * back, np.nan))
    return np.where(np.isfinite(data.low).any(axis=1), np.concatenate(found), np.nan)


def _weighed(tally: BracketCounts, claim: Claim, values: Floats, pieces: int) -> Iterator[tuple[Floats, Floats]]:
    """Some campaigns at a time: their log likelihood by scatter and value, and their log evidence."""
    sigmas = claim.sigmas(pieces)
    table = tally.log_chances((values + claim.z * sigmas[:, None]).ravel(), np.repeat(sigmas, len(values)))
    # Higher values share the weight in a falling geometric series; the last stands for all beyond it.
    fall = claim.spacing / (0.8 * claim.scatter[1] * (1 + abs(claim.z)))
    tilt = fall * np.arange(len(values))
    log_weight = np.r_[np.full(len(values) - 1, math.log(-math.expm1(-fall))), 0] - tilt
    # The test is sharpest for a scatter of about half the widest.
    prior = np.exp(-4 * np.log(2 * sigmas / claim.scatter[1]) ** 2).astype(np.float32) + np.float32(0.01)
    # Without this weight on the widest, a survivor that makes the scatter look wide would often lower the bound.
    prior[-1] += _ON_THE_WIDEST * prior.sum()
    prior /= prior.sum()
    for counts in np.array_split(tally.counts, 1 + len(tally.counts) * table.shape[1] // _CELLS_AT_ONCE):
        log_likelihood = (counts @ table).reshape(-1, len(sigmas), len(values))
        best = log_likelihood.max(axis=1)
        averaged = best + np.log(prior @ relative(log_likelihood.copy())) + log_weight
        peak = averaged.max(axis=1, keepdims=True)
        above = np.cumsum(np.exp(np.maximum(averaged - peak, -600))[:, ::-1], axis=1)[:, ::-1]
        yield log_likelihood, np.log(above) + peak + tilt - best


def calibrate(rule: Rule, pieces: int, claim: Claim, aimed_at: float) -> Calibration:
    """The threshold for campaigns of so many pieces. `aimed_at` is the reliability that an adaptive rule aims at."""
    if claim in STORED_CLAIMS and (rule.even or aimed_at == Claim().reliability):
        stored = _stored(stored_name(rule, claim))
        if pieces <= len(stored):
            return Calibration(_calibrated_values(claim), stored[pieces - 1])
    return simulated_calibration(rule, min(pieces, MOST_CALIBRATED), claim, 0.5 if rule.even else aimed_at)


def stored_name(rule: Rule, claim: Claim) -> str:
    return f"{rule.name}-{STORED_CLAIMS.index(claim)}"


@cache
def _stored(name: str) -> Floats:
    with np.load(THRESHOLDS) as stored:
        return np.asarray(stored[name])


def _calibrated_values(claim: Claim) -> Floats:
    widest = claim.scatter[1]
    return claim.values(-6 * max(widest, 1) - (claim.z + 1) * widest, 6 * max(widest, 1))


@lru_cache(maxsize=256)
def simulated_calibration(rule: Rule, pieces: int, claim: Claim, aimed_at: float) -> Calibration:
    """Campaigns are drawn from a mixture of materials, and each is weighed by its likelihood under every material.

    So every campaign tells of every material near its own, and rare misses are measured as well as common ones.
    """
    widest, sigmas = claim.scatter[1], claim.sigmas(pieces)
    width = max(widest, 1.0)
    values = _calibrated_values(claim)
    means = values + claim.z * sigmas[:, None]
    mixture = (sigmas[:, None] / widest) / (1 + (means / (2 * width)) ** 4)
    mixture /= mixture.sum()
    # Fewer where each costs more. The margin for the simulation's own error then grows by itself.
    campaigns = min(12_000, 50_000_000 // means.size)
    if not rule.even:
        campaigns = min(campaigns, 250_000 // (pieces * fineness(pieces)))
    random = np.random.default_rng(pieces)
    drawn = np.searchsorted(np.cumsum(mixture), (np.arange(campaigns) + 0.5) / campaigns)
    noise = random.standard_normal((campaigns, pieces))
    data = rule.simulate(means.ravel()[drawn, None] + sigmas[drawn // len(values), None] * noise, aimed_at)

    most = claim.enough_for_any_rule
    edges = np.linspace(most - 7, most, _BINS)
    misses, squares = np.zeros((2, len(sigmas), len(values) * _BINS))
    for log_likelihood, evidence in _weighed(data.tally(), claim, values, pieces):
        likelihood = relative(log_likelihood.reshape(len(evidence), -1))
        total = (likelihood @ mixture.ravel().astype(np.float32)) * campaigns
        likelihood = likelihood.reshape(log_likelihood.shape)
        # Beyond this a campaign is too unlikely under the value to add to its misses.
        row, value = np.nonzero((evidence >= edges[0]) & (evidence < most + 7))
        rank = np.minimum((evidence[row, value] - edges[0]) / (edges[1] - edges[0]), _BINS - 1).astype(int)
        for index in range(len(sigmas)):
            weight = likelihood[row, index, value].astype(float) / total[row]
            np.add.at(misses[index], value * _BINS + rank, weight)
            np.add.at(squares[index], value * _BINS + rank, weight**2)
    rate, variance = (np.cumsum(each.reshape(len(sigmas), -1, _BINS)[..., ::-1], axis=2) for each in (misses, squares))
    safe = ((rate + _SAFETY * np.sqrt(variance)).max(axis=0) <= 1 - claim.confidence).sum(axis=1)
    enough = edges[np.minimum(_BINS - safe, _BINS - 1)]
    # A true value may lie between two that were tested; and far from the start too few campaigns were drawn.
    enough = np.maximum(enough, np.maximum(np.roll(enough, 1), np.roll(enough, -1)))
    return Calibration(values, np.where(np.abs(values + claim.z * widest) <= 5 * width, enough, most))
