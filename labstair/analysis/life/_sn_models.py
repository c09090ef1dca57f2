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
from labstair.base import Notice, NoticeList, counted, figure, listed, number, percent, signed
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
    formula: list[str]
    doubts: list[Notice] = field(default_factory=list)
    band: tuple[life.Floats, life.Floats] | None = None  # the outline about the median: lives and stresses
    tested: Lives | None = None  # the specimens that it rests on, where those are not all
    limit: life.Curve | None = None  # its one-sided lower limit
    intervals: Callable[[], Mapping[str, tuple[float | None, float | None]]] = dict  # of its parameters
    zones: Zones | None = None


@dataclass(frozen=True)
class Model:
    title: str
    summary: str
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
        found.add("slope_unclear", "The slope may be zero, so the line says little. Test at levels further apart.")
    if not line.sigma:
        found.add("no_scatter", "The failures lie exactly on the line, so the lives have no scatter. Check the data.")
    if not lives.failed.all() and lives.stress[~lives.failed].max() >= 0.98 * lives.stress[lives.failed].min():
        found.add(
            "fatigue_limit",
            "Run-outs and failures share a level, which points to a fatigue limit. A straight line has none, so "
            "it overstates the scatter and can overstate the life there. Compare the woehler and rfl models.",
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
            f"Standard deviation of log N {number(line.sigma)}, variance {number(line.sigma**2, 5)}",
        ],
        doubts=_line_doubts(line, lives),
        band=(np.append(low, high[::-1]), 10**along if logs else along),
        limit=replace(curve, line=replace(line, confidence=confidence)),
        intervals=partial(line.intervals, confidence),
    )


def _log_linear(task: Task) -> Fitted:
    lives = task.lives
    return _through(life.log_linear(lives.stress, lives.cycles, lives.failed), lives, task.confidence)


def _woehler(task: Task) -> Fitted:
    zones, finite, unit = task.zones, task.zones.finite, f" {task.series.unit}".rstrip()
    try:
        if task.slope:
            found = life.with_slope(finite.stress, finite.cycles, -task.slope)
        elif len(set(finite.levels)) < 2 and len(finite.levels):
            raise life.NoFit("it needs two levels, or else a fixed ⟦slope⟧")
        else:
            found = life.basquin(finite.stress, finite.cycles, finite.failed)
    except life.NoFit as reason:
        raise life.NoFit(f"its line rests on the failures above the highest run-out, and {reason}") from None
    straight, line, strength = (
        _through(found, finite, task.confidence),
        found.line,
        median_strength(zones, task.series.step),
    )
    k, corrected, s_d = -line.slope, line.sigma * (line.freedom + 0.26) / line.freedom, strength.median
    t_n, t_s = (float(life.exp(math.log(10) * _TEN_TO_NINETY * corrected / each)) for each in (1, k))
    n_d, own = s_d and float(found.life(np.array(s_d), 0.5)), strength.fit and strength.fit.scale / math.log(10)

    def intervals() -> dict[str, tuple[float | None, float | None]]:
        ends = line.intervals(task.confidence)
        t_n = life.exp(math.log(10) * _TEN_TO_NINETY * np.array(ends["sigma"])).tolist()
        s_d = strength.fit.strength_interval(0.5, task.confidence) if strength.fit else (None, None)
        return {"k": (-ends["slope"][1], -ends["slope"][0]), "s_d": s_d, "t_n": (t_n[0], t_n[1]), **ends}

    knee = f"Fatigue strength S_D {number(s_d)}{unit}, with the knee at N_D {number(n_d, 3)} cycles" if s_d else ""
    return replace(
        straight,
        # Few outcomes often show too little scatter, so the wider of the two is drawn.
        curve=life.Woehler(life.Basquin(replace(line, sigma=corrected)), s_d or 0, max(corrected / k, own or 0)),
        parameters=(k, n_d, s_d, t_n, t_s, *straight.parameters, corrected, own),
        formula=[
            f"Slope k {number(k)}{' (fixed)' if task.slope else ''}, from {counted(len(finite.levels), 'failure')} "
            f"at {figure(finite.stress.min(), 4)}{unit} and above",
            *filter(None, [knee]),
            f"Scatter from 10 to 90 %: T_N {number(t_n, 3)} in life, T_S {number(t_s, 3)} in stress",
            f"{straight.formula[0]}; standard deviation of log N {number(line.sigma)}",
        ],
        doubts=[*straight.doubts, *filter(None, [strength.doubt])],
        intervals=intervals,
        zones=zones,
    )


def _semilog(task: Task) -> Fitted:
    lives = task.lives
    curve = life.semilog(lives.stress, lives.cycles, lives.failed)
    line, along = curve.line, _span(np.log10(lives.cycles))
    low, high = line.band(along, task.confidence)
    flattens = "This line regresses stress on life, so scatter flattens it. ⟦model=loglinear⟧ does the reverse."
    return Fitted(
        curve=curve,
        parameters=(line.intercept, line.slope, line.sigma),
        formula=[
            f"S = {number(line.intercept, 5)} {signed(line.slope, 4)} log N",
            f"Standard deviation of S {number(line.sigma)}",
        ],
        doubts=[*_line_doubts(line, lives), Notice("stress_on_life", flattens)],
        band=(10 ** np.append(along, along[::-1]), np.append(low, high[::-1])),
        limit=life.SemiLogCurve(replace(line, confidence=task.confidence)),
        intervals=partial(line.intervals, task.confidence),
    )


def _weibull(task: Task) -> Fitted:
    lives = task.lives
    curve = life.pooled_weibull(lives.stress, lives.cycles, lives.failed, lives.levels)
    scatter, b = curve.scatter, 1 / curve.slope
    a = float(life.exp(-curve.intercept * b * math.log(10)))
    unlocated = (
        "The data set no location: it stands at the end of its search, where the lives at a level are in effect "
        "2-parameter Weibull. The curves hold, but the three constants mean little apart."
    )
    return Fitted(
        curve=curve,
        parameters=(a, b, scatter.shape, scatter.scale, scatter.location, curve.r),
        formula=[
            f"Median line S = {number(a, 5)} N^{number(b, 5)}",
            f"log N about it is Weibull: shape {number(scatter.shape)}, scale {number(scatter.scale)}, "
            f"location {number(scatter.location)}; r {curve.r:.4f}",
        ],
        doubts=[Notice("no_location", unlocated)] if curve.unlocated else [],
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
        raise life.NoFit("it needs two levels or more, each with 4 failures and 3 different lives")
    curve = life.QuantileLines(tuple(fits), tuple(fits.values()))
    lines = {probability: curve.line(probability) for probability in task.probabilities}
    rising = [percent(probability) for probability, (a, _) in lines.items() if math.isnan(a)]
    if len(rising) == len(lines):
        raise life.NoFit(life.RISING)
    doubts = NoticeList()
    if rising:
        doubts.add("no_fit", f"There is no line at {listed(rising)}: {life.RISING}.")
    if skipped:
        doubts.add("levels_left_out", f"Left out: {counted(skipped, 'level')} with too few failures for a Weibull fit.")
    return Fitted(
        curve=curve,
        parameters=([{"probability": p, "intercept": a, "slope": b} for p, (a, b) in lines.items()],),
        formula=[
            f"{percent(p)} fail: S = {number(a, 5)} {signed(b)} log N"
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
        doubts.add("limit_unclear", "The data do not prove a fatigue limit: a straight line fits almost as well.")
    if fit.limit_sigma < 4 * life.LEAST_LIMIT_SIGMA:
        doubts.add(
            "no_scatter",
            "The data show no scatter of the limit, so almost none is fitted. A real limit does scatter: "
            "do not design on the low probabilities at long lives.",
        )
    if fit.sigma < 4 * life.LEAST_SIGMA:
        doubts.add("no_scatter", "All scatter is fitted to the limit, so that of the short lives may be too small.")
    if lives.failed.sum() < _ENOUGH_FAILURES:
        doubts.add("few_specimens", "Few failures: the limit's interval is too narrow, and its scatter is uncertain.")
    if math.isnan(reach):
        doubts.add("open_interval", "The likelihood is too flat to give an interval for the limit.")
    return Fitted(
        curve=fit,
        parameters=(fit.b0, fit.b1, fit.sigma, fit.limit_mu, fit.limit_sigma, fit.log_likelihood, limit, low, high),
        formula=[
            f"ln N = {number(fit.b0, 5)} {signed(fit.b1, 4)} ln(S - limit), standard deviation {number(fit.sigma)}",
            f"ln limit has mean {number(fit.limit_mu)} and standard deviation {number(fit.limit_sigma, 3)}",
            f"Median limit for infinite life {number(limit)}; approximate {percent(task.confidence)} interval "
            f"{number(low, 3)} to {number(high, 3)}",
            f"Log-likelihood {fit.log_likelihood:.3f}",
        ],
        doubts=doubts,
    )


_LINE = ("intercept", "slope", "sigma", "variance")
MODELS = {
    "woehler": Model(
        "Woehler curve",
        "the finite-life line, the knee and the fatigue strength",
        ("k", "n_d", "s_d", "t_n", "t_s", *_LINE, "sigma_corrected", "strength_sigma"),
        _woehler,
        np.log10,
    ),
    "basquin": Model("Basquin line", "log N = A + B log S", _LINE, _basquin, np.log10),
    "semilog": Model(
        "Semi-log line",
        "S = A + B log N, stress regressed on life",
        ("intercept", "slope", "sigma"),
        _semilog,
        log_stress=False,
    ),
    "loglinear": Model("Semi-log line of life", "log N = A + B S", _LINE, _log_linear, np.asarray, log_stress=False),
    "weibull": Model(
        "Pooled Weibull P-S-N curve",
        "one 3-parameter Weibull distribution about the median line",
        ("coefficient", "exponent", "shape", "scale", "location", "r"),
        _weibull,
        by_level=True,
    ),
    "quantile": Model(
        "Reliability lines",
        "through each level's Weibull quantiles",
        ("lines",),
        _quantile,
        log_stress=False,
        by_level=True,
    ),
    "rfl": Model(
        "Random fatigue limit",
        "random fatigue limit, for a staircase and finite lives together",
        (
            *("b0", "b1", "sigma", "limit_mu", "limit_sigma", "log_likelihood"),
            *("median_limit", "median_limit_lower", "median_limit_upper"),
        ),
        _rfl,
    ),
}
