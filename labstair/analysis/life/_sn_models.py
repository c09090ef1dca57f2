"""Each S-N model, fitted to a series' lives, with its constants and its doubts."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import stdtrit

from labstair.analysis import SeriesData
from labstair.analysis.life._lives import Lives
from labstair.analysis.life._zones import Zones, median_strength, zones_of
from labstair.base import (
    Code,
    Hint,
    Message,
    Notice,
    NoticeList,
    Setting,
    Text,
    _,
    figure,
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

_BAND_POINTS = 40
# Half of chi-square's 95 % point for the limit's two constants.
_CLEAR_GAIN = 3.0
_ENOUGH_FAILURES = 20
_TEN_TO_NINETY = 2.5631  # per cent, in standard deviations


@dataclass(frozen=True, eq=False)
class Task:
    series: SeriesData
    everything: Lives
    probabilities: Sequence[float]
    confidence: float
    slope: float | None = None  # k, if it is fixed

    @cached_property
    def lives(self) -> Lives:
        return self.everything.complete

    @cached_property
    def zones(self) -> Zones:
        return zones_of(self.series, self.everything)


@dataclass(frozen=True, kw_only=True, eq=False)
class Fitted:
    curve: life.Curve
    parameters: tuple[object, ...]  # in the order of its model's keys
    formula: list[Text]
    doubts: list[Notice] = field(default_factory=list)
    band: tuple[life.Floats, life.Floats] | None = None  # the outline about the median: lives and stresses
    tested: Lives | None = None  # the specimens that it rests on, where those are not all
    limit: life.Curve | None = None  # its one-sided lower limit
    intervals: Callable[[], Mapping[str, tuple[float | None, float | None]]] = dict  # of its parameters
    zones: Zones | None = None


@dataclass(frozen=True)
class Model:
    title: Message
    summary: Text
    keys: tuple[str, ...]  # of its parameters
    fit: Callable[[Task], Fitted]
    straight_in: Callable[[life.Floats], life.Floats] | None = None  # what log life is taken to be straight in
    log_stress: bool = True  # in its chart
    by_level: bool = False  # it is fitted level by level, and gives no interval


def _span(values: life.Floats) -> life.Floats:
    return np.linspace(values.min(), values.max(), _BAND_POINTS)


def _line_doubts(line: life.RegressionLine, lives: Lives) -> list[Notice]:
    found = NoticeList()
    if line.slope_p_value > 0.05:
        found.add(
            Code.SLOPE_UNCLEAR,
            _("The slope may be zero, so the line says little."),
            Hint(_("Test at levels further apart.")),
        )
    if not line.sigma:
        found.add(
            Code.NO_SCATTER,
            _("The failures lie exactly on the line, so the lives have no scatter."),
            Hint(_("Check the data.")),
        )
    if not lives.failed.all() and lives.stress[~lives.failed].max() >= 0.98 * lives.stress[lives.failed].min():
        found.add(
            Code.FATIGUE_LIMIT,
            _(
                "Run-outs and failures share a level, which points to a fatigue limit. A straight line has none, so "
                "it overstates the scatter and can overstate the life there."
            ),
            Hint(_("Compare the models that have a limit."), Setting("model", "woehler"), Setting("model", "rfl")),
        )
    return found


def _basquin(task: Task) -> Fitted:
    return _through(life.basquin(task.lives.stress, task.lives.cycles, task.lives.failed), task.lives, task.confidence)


def _through(curve: life.Basquin | life.LogLinear, lives: Lives, confidence: float) -> Fitted:
    line, logs = curve.line, isinstance(curve, life.Basquin)
    along = _span(np.log10(lives.stress) if logs else lives.stress)
    low, high = (10 ** np.clip(edge, -300, 300) for edge in line.band(along, confidence))
    along = np.append(along, along[::-1])
    return Fitted(
        curve=curve,
        parameters=(line.intercept, line.slope, line.sigma, line.sigma**2),
        formula=[
            f"log N = {number(line.intercept, 6)} {signed(line.slope, 6)} {'log S' if logs else 'S'}",
            _(
                "Standard deviation of log N {sigma}, variance {variance}",
                sigma=number(line.sigma),
                variance=number(line.sigma**2, 5),
            ),
        ],
        doubts=_line_doubts(line, lives),
        band=(np.append(low, high[::-1]), 10**along if logs else along),
        limit=replace(curve, line=replace(line, confidence=confidence)),
        intervals=partial(line.intervals, confidence),
    )


def _log_linear(task: Task) -> Fitted:
    lives = task.lives
    return _through(life.log_linear(lives.stress, lives.cycles, lives.failed), lives, task.confidence)


def _finite_life_line(task: Task) -> life.Basquin:
    finite = task.zones.finite
    try:
        if task.slope:
            return life.with_slope(finite.stress, finite.cycles, -task.slope)
        if len(set(finite.levels)) == 1:
            raise life.NoFit(
                _("It needs two levels, or else a fixed slope."), Hint(_("Give the slope."), Setting("slope"))
            )
        return life.basquin(finite.stress, finite.cycles, finite.failed)
    except life.NoFit as refusal:
        raise life.NoFit(_("Its line rests on the failures above the highest run-out."), refusal.reason) from None


def _woehler(task: Task) -> Fitted:
    zones, finite, unit = task.zones, task.zones.finite, task.series.unit
    found = _finite_life_line(task)
    line = found.line
    straight = _through(found, finite, task.confidence)
    strength = median_strength(zones, task.series.step)
    k, s_d = -line.slope, strength.median
    corrected = line.sigma * (line.freedom + 0.26) / line.freedom
    t_n, t_s = (float(life.exp(math.log(10) * _TEN_TO_NINETY * corrected / each)) for each in (1, k))
    n_d = s_d and float(found.life(np.array(s_d), 0.5))
    strength_sigma = strength.fit and strength.fit.scale / math.log(10)

    def intervals() -> dict[str, tuple[float | None, float | None]]:
        ends = line.intervals(task.confidence)
        t_n = life.exp(math.log(10) * _TEN_TO_NINETY * np.array(ends["sigma"])).tolist()
        s_d = strength.fit.strength_interval(0.5, task.confidence) if strength.fit else (None, None)
        return {"k": (-ends["slope"][1], -ends["slope"][0]), "s_d": s_d, "t_n": (t_n[0], t_n[1]), **ends}

    failures, lowest = len(finite.levels), f"{figure(finite.stress.min(), 4)} {unit}".strip()
    if task.slope:
        formula: list[Text] = [
            ngettext(
                "Slope k {slope} (fixed), from {count} failure at {lowest} and above",
                "Slope k {slope} (fixed), from {count} failures at {lowest} and above",
                failures,
                slope=number(k),
                lowest=lowest,
            )
        ]
    else:
        formula = [
            ngettext(
                "Slope k {slope}, from {count} failure at {lowest} and above",
                "Slope k {slope}, from {count} failures at {lowest} and above",
                failures,
                slope=number(k),
                lowest=lowest,
            )
        ]
    if s_d:
        median = f"{number(s_d)} {unit}".strip()
        formula.append(
            _("Fatigue strength S_D {median}, with the knee at N_D {knee} cycles", median=median, knee=number(n_d, 3))
        )
    formula.append(
        _("Scatter from 10 to 90 %: T_N {t_n} in life, T_S {t_s} in stress", t_n=number(t_n, 3), t_s=number(t_s, 3))
    )
    formula.append(
        joined("; ", (straight.formula[0], _("standard deviation of log N {sigma}", sigma=number(line.sigma))))
    )
    return replace(
        straight,
        # Few outcomes often show too little scatter, so the wider of the two is drawn.
        curve=life.Woehler(
            life.Basquin(replace(line, sigma=corrected)), s_d or 0, max(corrected / k, strength_sigma or 0)
        ),
        parameters=(k, n_d, s_d, t_n, t_s, *straight.parameters, corrected, strength_sigma),
        formula=formula,
        doubts=[*straight.doubts, *filter(None, [strength.doubt])],
        intervals=intervals,
        zones=zones,
    )


def _semilog(task: Task) -> Fitted:
    lives = task.lives
    curve = life.semilog(lives.stress, lives.cycles, lives.failed)
    line, along = curve.line, _span(np.log10(lives.cycles))
    low, high = line.band(along, task.confidence)
    flattens = _("This line regresses stress on life, so scatter flattens it.")
    reverse = Hint(_("Another model does the reverse."), Setting("model", "loglinear"))
    return Fitted(
        curve=curve,
        parameters=(line.intercept, line.slope, line.sigma),
        formula=[
            f"S = {number(line.intercept, 5)} {signed(line.slope, 4)} log N",
            _("Standard deviation of S {sigma}", sigma=number(line.sigma)),
        ],
        doubts=[*_line_doubts(line, lives), Notice(Code.STRESS_ON_LIFE, flattens, reverse)],
        band=(10 ** np.append(along, along[::-1]), np.append(low, high[::-1])),
        limit=life.SemiLogCurve(replace(line, confidence=task.confidence)),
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
            labelled(_("Median line"), f"S = {number(a, 5)} N^{number(b, 5)}"),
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
            labelled(_("{probability} fail", probability=percent(p)), f"S = {number(a, 5)} {signed(b)} log N")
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
    if math.isnan(reach):
        doubts.add(Code.OPEN_INTERVAL, _("The likelihood is too flat to give an interval for the limit."))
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
            _(
                "Median limit for infinite life {limit}; approximate {confidence} interval {low} to {high}",
                limit=number(limit),
                confidence=percent(task.confidence),
                low=number(low, 3),
                high=number(high, 3),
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
        _woehler,
        np.log10,
    ),
    "basquin": Model(_("Basquin line"), "log N = A + B log S.", _LINE, _basquin, np.log10),
    "semilog": Model(
        _("Semi-log line"),
        _("S = A + B log N, with stress regressed on life."),
        ("intercept", "slope", "sigma"),
        _semilog,
        log_stress=False,
    ),
    "loglinear": Model(
        _("Semi-log line of life"), "log N = A + B S.", _LINE, _log_linear, np.asarray, log_stress=False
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
