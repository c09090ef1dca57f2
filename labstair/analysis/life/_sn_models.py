"""Each S-N model, fitted to a series' lives, with its constants and its doubts."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import stdtrit

from labstair.analysis.life._fitted import Fitted, Task, line_doubts, span, through
from labstair.analysis.life._woehler import woehler
from labstair.base import (
    Code,
    Hint,
    Message,
    Notice,
    NoticeList,
    Numerals,
    Setting,
    Text,
    _,
    joined,
    labelled,
    listed,
    ngettext,
    number,
    percent,
    sentences,
    signed,
)
from labstair.stats import life

# Half of chi-square's 95 % point for the limit's two constants.
_CLEAR_GAIN = 3.0
_ENOUGH_FAILURES = 20
_REACH = 10  # an interval of the limit that ends so many times outside the levels does not rest on the data


@dataclass(frozen=True)
class Model:
    title: Message
    summary: Text
    keys: tuple[str, ...]  # of its parameters
    fit: Callable[[Task], Fitted]
    straight_in: Callable[[life.Floats], life.Floats] | None = None  # what log life is taken to be straight in
    log_stress: bool = True  # in its chart
    by_level: bool = False  # it is fitted level by level, and gives no interval
    one_line: bool = False  # it is straight through all the specimens, and has no fatigue limit


def _basquin(task: Task) -> Fitted:
    return through(life.basquin(task.lives.stress, task.lives.cycles, task.lives.failed), task.lives, task.confidence)


def _log_linear(task: Task) -> Fitted:
    lives = task.lives
    return through(life.log_linear(lives.stress, lives.cycles, lives.failed), lives, task.confidence)


def _semilog(task: Task) -> Fitted:
    lives = task.lives
    curve = life.semilog(lives.stress, lives.cycles, lives.failed)
    line, along = curve.line, span(np.log10(lives.cycles))
    low, high = line.band(along, task.confidence)
    flattens = _("This line regresses stress on life, so scatter flattens it.")
    reverse = other_models(task, _("Another model does the reverse."), "loglinear")
    return Fitted(
        curve=curve,
        parameters=(line.intercept, line.slope, line.sigma),
        formula=[
            Numerals(f"S = {number(line.intercept, 5)} {signed(line.slope, 4)} log N"),
            _("Standard deviation of S {sigma}", sigma=number(line.sigma)),
        ],
        doubts=[*line_doubts(line), Notice(Code.STRESS_ON_LIFE, flattens, *reverse)],
        band=(10 ** np.append(along, along[::-1]), np.append(low, high[::-1])),
        limit=lambda sure: life.SemiLogCurve(replace(line, confidence=sure)),
        intervals=partial(line.intervals, task.confidence),
    )


def _weibull(task: Task) -> Fitted:
    lives = task.lives
    curve = life.pooled_weibull(lives.stress, lives.cycles, lives.failed, lives.levels)
    scatter, b = curve.scatter, 1 / curve.slope
    a = float(life.exp(-curve.intercept * b * math.log(10)))
    unlocated = _(
        "The data set no location: it stands at the end of its search, where the lives at a level are in effect "
        "2-parameter Weibull. The curves hold, but the three constants mean little apart."
    )
    return Fitted(
        curve=curve,
        parameters=(a, b, scatter.shape, scatter.scale, scatter.location, curve.r),
        formula=[
            labelled(_("Median line"), Numerals(f"S = {number(a, 5)} N^{number(b, 5)}")),
            _(
                "log N about it is Weibull: shape {shape}, scale {scale}, location {location}; r {correlation:.4f}",
                shape=number(scatter.shape),
                scale=number(scatter.scale),
                location=number(scatter.location),
                correlation=curve.r,
            ),
        ],
        doubts=[Notice(Code.NO_LOCATION, unlocated)] if curve.unlocated else [],
    )


def _quantile(task: Task) -> Fitted:
    lives = task.lives
    fits, used, skipped = {}, [], 0
    for stress, level in lives.by_level():
        try:
            fits[stress or 0.0] = life.fit_distribution(level.cycles, level.failed, "weibull3", "correlation")
            used.append(level.levels[0])
        except life.NoFit:
            skipped += 1
    if len(fits) < 2:
        raise life.NoFit(_("It needs two levels or more, each with 4 failures and 3 different lives."))
    curve = life.QuantileLines(tuple(fits), tuple(fits.values()))
    lines = {probability: curve.line(probability) for probability in task.probabilities}
    rising = [percent(probability) for probability, (a, __) in lines.items() if math.isnan(a)]
    if len(rising) == len(lines):
        raise life.NoFit(life.RISING)
    doubts = NoticeList()
    if rising:
        doubts.add(
            Code.NO_FIT, sentences(_("There is no line at {probabilities}.", probabilities=listed(rising)), life.RISING)
        )
    if skipped:
        doubts.add(
            Code.LEVELS_LEFT_OUT,
            ngettext(
                "{count} level has too few failures for a Weibull fit, and is left out.",
                "{count} levels have too few failures for a Weibull fit, and are left out.",
                skipped,
            ),
        )
    return Fitted(
        curve=curve,
        parameters=([{"probability": p, "intercept": a, "slope": b} for p, (a, b) in lines.items()],),
        formula=[
            labelled(_("{probability} fail", probability=percent(p)), Numerals(f"S = {number(a, 5)} {signed(b)} log N"))
            for p, (a, b) in lines.items()
            if math.isfinite(a)
        ],
        doubts=doubts,
        tested=lives.only(np.isin(lives.levels, used)),
    )


def _rfl(task: Task) -> Fitted:
    lives = task.lives
    fit = life.random_limit(lives.stress, lives.cycles, lives.failed)
    reach = stdtrit(lives.failed.sum() - 5, (1 + task.confidence) / 2) * fit.limit_mu_error
    low, limit, high = life.exp([fit.limit_mu - reach, fit.limit_mu, fit.limit_mu + reach]).tolist()
    if not lives.stress.min() / _REACH < low <= high < lives.stress.max() * _REACH:
        low = high = math.nan
    doubts = NoticeList()
    if fit.gain < _CLEAR_GAIN:
        doubts.add(Code.LIMIT_UNCLEAR, _("The data do not prove a fatigue limit: a straight line fits almost as well."))
    if fit.limit_sigma < 4 * life.LEAST_LIMIT_SIGMA:
        doubts.add(
            Code.NO_SCATTER,
            _(
                "The data show no scatter of the limit, so almost none is fitted. A real limit does scatter: do not "
                "design on the low probabilities at long lives."
            ),
        )
    if fit.sigma < 4 * life.LEAST_SIGMA:
        doubts.add(
            Code.NO_SCATTER, _("All scatter is fitted to the limit, so that of the short lives may be too small.")
        )
    if lives.failed.sum() < _ENOUGH_FAILURES:
        doubts.add(
            Code.FEW_SPECIMENS, _("Few failures: the limit's interval is too narrow, and its scatter is uncertain.")
        )
    if math.isnan(low):
        doubts.add(Code.OPEN_INTERVAL, _("The likelihood is too flat to give an interval for the limit."))
    interval = _(
        "approximate {confidence} interval {low} to {high}",
        confidence=percent(task.confidence),
        low=number(low, 3),
        high=number(high, 3),
    )
    return Fitted(
        curve=fit,
        parameters=(fit.b0, fit.b1, fit.sigma, fit.limit_mu, fit.limit_sigma, fit.log_likelihood, limit, low, high),
        formula=[
            _(
                "ln N = {intercept} {slope} ln(S - limit), standard deviation {sigma}",
                intercept=number(fit.b0, 5),
                slope=signed(fit.b1, 4),
                sigma=number(fit.sigma),
            ),
            _(
                "ln limit has mean {limit_mu} and standard deviation {limit_sigma}",
                limit_mu=number(fit.limit_mu),
                limit_sigma=number(fit.limit_sigma, 3),
            ),
            joined(
                "; ",
                (
                    _("Median limit for infinite life {limit}", limit=number(limit)),
                    None if math.isnan(low) else interval,
                ),
            ),
            _("Log-likelihood {log_likelihood:.3f}", log_likelihood=fit.log_likelihood),
        ],
        doubts=doubts,
    )


_LINE = ("intercept", "slope", "sigma", "variance")
MODELS: dict[str, Model] = {
    "woehler": Model(
        _("Woehler curve"),
        _("The finite-life line, the knee and the fatigue strength."),
        ("k", "n_d", "s_d", "t_n", "t_s", *_LINE, "sigma_corrected", "strength_sigma"),
        woehler,
        np.log10,
    ),
    "basquin": Model(_("Basquin line"), "log N = A + B log S.", _LINE, _basquin, np.log10, one_line=True),
    "semilog": Model(
        _("Semi-log line"),
        _("S = A + B log N, with stress regressed on life."),
        ("intercept", "slope", "sigma"),
        _semilog,
        log_stress=False,
        one_line=True,
    ),
    "loglinear": Model(
        _("Semi-log line of life"), "log N = A + B S.", _LINE, _log_linear, np.asarray, log_stress=False, one_line=True
    ),
    "weibull": Model(
        _("Pooled Weibull P-S-N curve"),
        _("One 3-parameter Weibull distribution about the median line."),
        ("coefficient", "exponent", "shape", "scale", "location", "r"),
        _weibull,
        by_level=True,
    ),
    "quantile": Model(
        _("Reliability lines"),
        _("Lines through each level's Weibull quantiles."),
        ("lines",),
        _quantile,
        log_stress=False,
        by_level=True,
    ),
    "rfl": Model(
        _("Random fatigue limit"),
        _("A random fatigue limit, for a staircase and finite lives together."),
        (
            *("b0", "b1", "sigma", "limit_mu", "limit_sigma", "log_likelihood"),
            *("median_limit", "median_limit_lower", "median_limit_upper"),
        ),
        _rfl,
    ),
}


def other_models(task: Task, advice: Text, *models: str) -> list[Hint]:
    """Advice to try those of the models that have a fit to these data; nothing if none has."""

    def has_a_fit(model: str) -> bool:
        try:
            MODELS[model].fit(task)
        except life.NoFit:
            return False
        return True

    ways = [Setting("model", model) for model in models if has_a_fit(model)]
    return [Hint(advice, *ways)] if ways else []
