"""The cracks at one stress level: each specimen's growth, the scatter at each length, and the four predictions."""

import contextlib
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from labstair.analysis.crack._setup import CrackSetup
from labstair.analysis.life import LevelLives, Lives, level_lives
from labstair.base import Text, _, significant
from labstair.campaign import CrackCurve
from labstair.stats import crack as stats
from labstair.stats.life import Distribution, Flags, Floats, Lognormal, NoFit, fit_distribution

PREDICTED_PROBABILITIES = (0.05, 0.5, 0.95)
# A prediction whose standard deviation of log life is off by more than this factor does not match the tests.
_MATCH = 1.5
_LENGTHS = 6
_STEPS = 30


@dataclass(frozen=True, eq=False)
class Growth:
    """The growth of one specimen's crack."""

    curve: CrackCurve
    cycles: Floats  # of the readings that rise
    lengths: Floats
    stress_range: float | None
    rates: stats.Rates
    paris: stats.Paris | None
    no_paris: Text  # why there is no fit, where one was tried

    def lives(self, lengths: Floats) -> Floats:
        return stats.cycles_to(lengths, self.cycles, self.lengths)

    def life(self, length: float) -> float:
        return float(self.lives(np.array([length]))[0])

    def stepped_back(self, length: float, setup: CrackSetup) -> float:
        """The life to a length that it had passed when first seen, by its own Paris' law; nan if that gives none."""
        if not (self.paris and setup.geometry and self.stress_range) or length < setup.geometry.valid_lengths[0]:
            return math.nan
        lengths, fit = np.geomspace(length, self.lengths[0], _STEPS), self.paris
        life = (
            self.cycles[0] - setup.geometry.histories(lengths, self.stress_range, setup.units, fit.m, fit.ln_c)[0, -1]
        )
        return float(life) if life > 0 else math.nan


@dataclass(frozen=True, eq=False)
class Scatter:
    """The scatter of the specimens' lives to one length, or of their rates there."""

    count: int
    censored: int  # not yet that long when last measured
    lognormal: Distribution | None  # by maximum likelihood
    weibull3: Distribution | None  # by the correlation method
    variation: float | None  # the sample's own; with censoring, the lognormal's
    values: Floats
    reached: Flags


@dataclass(frozen=True)
class Initiation:
    scatter: Scatter
    stepped_back: int  # of its lives, which nobody saw
    lost: int  # specimens that have none


@dataclass(frozen=True, eq=False)
class Predicted:
    """Predicted growth, in cycles from the first of `lengths`."""

    lengths: Floats
    cycles: dict[stats.Way, Floats]  # a row for each of PREDICTED_PROBABILITIES
    log_life: dict[stats.Way, tuple[float, float]]  # mean and standard deviation of log10 life to the last length
    measured: tuple[float, float] | None  # the same, of the specimens; one that never got there is censored

    def width(self, way: stats.Way) -> Literal["wide", "narrow", "like"] | None:
        """How a prediction's scatter compares with that of the tests."""
        if not self.measured or way not in self.log_life:
            return None
        std, seen = self.log_life[way][1], self.measured[1]
        return "wide" if std > _MATCH * seen else "narrow" if std * _MATCH < seen else "like"


@dataclass(frozen=True, kw_only=True, eq=False)
class CrackLevel:
    stress: float | None  # as the curves give it
    stress_range: float | None
    growths: tuple[Growth, ...]
    lives: LevelLives  # to the chosen length
    scatter: dict[float, tuple[Scatter, Scatter]]  # of life and of rate, by length
    initiation: dict[float, Initiation]  # by the growth from the notch
    fracture: Scatter | None  # a campaign's own lives
    constants: stats.Constants | None
    predicted: Predicted | None
    no_prediction: Text  # why there is none, where one was tried


def growth_of(curve: CrackCurve, setup: CrackSetup) -> Growth:
    # A difference that comes from converting a unit is no growth.
    measured = [significant(each, 9) for each in curve.lengths]
    kept = stats.growing(measured)
    cycles, lengths = np.array(curve.cycles, dtype=float)[kept], np.array(measured)[kept]
    rates = stats.growth_rates(cycles, lengths, setup.geometry.tips if setup.geometry else 1, setup.units)
    stress, paris = setup.range_for(curve.stress), None
    reason: Text = ""
    if setup.geometry and stress:
        try:
            paris = stats.fit_paris(rates, setup.geometry, stress, setup.units, setup.window)
        except NoFit as refusal:
            reason = refusal.reason
    return Growth(curve, cycles, lengths, stress, rates, paris, reason)


def shared_span(growths: list[Growth]) -> tuple[float, float]:
    """The lengths that all have passed through, apart from any that have grown little, as one still running."""
    grown = np.array([each.lengths[-1] - each.lengths[0] for each in growths])
    usual = [each for each, mm in zip(growths, grown, strict=True) if mm >= np.quantile(grown, 0.75) / 2]
    return float(max(each.lengths[0] for each in usual)), float(min(each.lengths[-1] for each in usual))


def crack_level(
    stress: float | None, growths: list[Growth], setup: CrackSetup, length: float, broken: Lives | None
) -> CrackLevel:
    start = shared_span(growths)[0]
    steps = np.linspace(start, length, _LENGTHS)[:-1] if start < length else np.empty(0)
    # Rounded up, so that the first stays within every curve.
    grain = 10.0 ** math.floor(math.log10(length) - 2)
    lengths = np.array(sorted({*(round(math.ceil(each / grain - 1e-9) * grain, 15) for each in steps), length}))
    start = float(lengths.min())
    lengths = np.append(sorted(set(setup.at)) or lengths[lengths < length], length)
    cycles, reached = _lives_to(growths, lengths)
    rates = np.array([each.rates.at(lengths) for each in growths])
    constants = predicted = None
    reason: Text = ""
    stress_range = setup.range_for(stress)
    try:
        if setup.geometry and stress_range:
            if setup.constants:
                predicted = predict_growth(setup.constants, growths, setup, stress_range, start, length)
            constants = stats.across([each.paris for each in growths if each.paris])
            predicted = predicted or predict_growth(constants, growths, setup, stress_range, start, length)
    except NoFit as refusal:
        reason = "" if predicted else refusal.reason
    counts = cycles[:, -1] > 0
    return CrackLevel(
        stress=stress,
        stress_range=stress_range,
        growths=tuple(growths),
        lives=level_lives(stress, cycles[counts, -1], reached[counts, -1]),
        scatter={
            float(mm): (_scatter(cycles[:, i], reached[:, i]), _scatter(rates[:, i], np.isfinite(rates[:, i])))
            for i, mm in enumerate(lengths[:-1] if setup.at else lengths)
        },
        initiation={depth: _initiation(growths, setup, depth) for depth in setup.initiation},
        fracture=_scatter(broken.cycles, broken.failed) if broken else None,
        constants=constants,
        predicted=predicted,
        no_prediction=reason,
    )


def _initiation(growths: list[Growth], setup: CrackSetup, depth: float) -> Initiation:
    length = (setup.notch or 0) + depth * (setup.geometry.tips if setup.geometry else 1)
    lives, there = _lives_to(growths, np.array([length]))
    cycles, reached = lives[:, 0], there[:, 0]
    late = np.flatnonzero([each.lengths[0] > length for each in growths])
    cycles[late] = [growths[each].stepped_back(length, setup) for each in late]
    return Initiation(_scatter(cycles, reached), int((cycles[late] > 0).sum()), int((~(cycles > 0)).sum()))


def _lives_to(growths: list[Growth], lengths: Floats) -> tuple[Floats, Flags]:
    """Each specimen's cycles to each length, and whether it got there.

    A crack that is still shorter is censored at its last reading; one first seen longer has no life (nan).
    """
    cycles = np.array([each.lives(lengths) for each in growths])
    shorter = np.array([each.lengths[-1] for each in growths])[:, None] < lengths
    return np.where(shorter, np.array([each.curve.cycles[-1] for each in growths])[:, None], cycles), ~shorter


def _scatter(values: Floats, reached: Flags) -> Scatter:
    usable = (values > 0) & np.isfinite(values)
    values, reached = values[usable], reached[usable]
    lognormal = weibull = None
    with contextlib.suppress(NoFit):
        lognormal = fit_distribution(values, reached, "lognormal")
        weibull = fit_distribution(values, reached, "weibull3", "correlation")
    variation = lognormal.variation if lognormal else None
    if len(values) > 1 and reached.all():
        variation = float(values.std(ddof=1) / values.mean())
    return Scatter(len(values), int((~reached).sum()), lognormal, weibull, variation, values, reached)


def predict_growth(
    constants: stats.Constants, growths: list[Growth], setup: CrackSetup, stress: float, start: float, end: float
) -> Predicted:
    geometry, units = setup.geometry, setup.units
    assert geometry
    start = max(start, geometry.valid_lengths[0])
    if start < end:
        dks = setup.window[0], min(setup.critical or math.inf, setup.window[1])
        start, end = (
            geometry.length_at(dk, stress, units, start, end) if 0 < dk < math.inf else mm
            for dk, mm in zip(dks, (start, end), strict=True)
        )
    if end <= start * (1 + 1e-9):
        raise NoFit(_("The cracks start at or past the length, or the dK, at which the prediction is to end."))
    if setup.threshold and geometry.intensity(start, stress, units) <= setup.threshold:
        raise NoFit(_("dK at the start is not above the threshold, so no crack would grow."))
    lengths, cycles, log_life = np.geomspace(start, end, _STEPS + 1), {}, {}
    for way in stats.WAYS if math.isfinite(constants.ln_b) else stats.WAYS[2:]:
        histories = stats.simulate_growth(constants, way, geometry, lengths, stress, units, setup.histories)
        cycles[way] = np.quantile(histories, PREDICTED_PROBABILITIES, axis=0)
        log_life[way] = _log_moments(histories[:, -1])
    return Predicted(lengths, cycles, log_life, _measured(growths, start, end) if growths else None)


def _measured(growths: list[Growth], start: float, end: float) -> tuple[float, float] | None:
    cycles, reached = _lives_to(growths, np.array([start, end]))
    spans = _scatter(np.where(reached[:, 0], cycles[:, 1] - cycles[:, 0], math.nan), reached[:, 1])
    if not spans.censored:
        return _log_moments(spans.values) if spans.count > 1 else None
    fit = spans.lognormal
    return (fit.mu / math.log(10), fit.sigma / math.log(10)) if isinstance(fit, Lognormal) else None


def _log_moments(lives: Floats) -> tuple[float, float]:
    return float(np.log10(lives).mean()), float(np.log10(lives).std(ddof=1))
