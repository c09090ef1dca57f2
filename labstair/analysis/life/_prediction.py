"""The Monte Carlo life with its sweeps, computed once for every face."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from labstair.analysis import PredictOptions, SeriesData, SnOptions
from labstair.analysis.life._sn import PROBABILITIES, analyse_sn
from labstair.base import (
    Code,
    Hint,
    LabstairError,
    Notice,
    Numerals,
    Setting,
    _,
    figure,
    no_effect,
    percent,
    sentences,
    significant,
)
from labstair.stats.life import VARIABLES, Floats, LifeModel, SemiLogCurve, Variable, deviates, log_of_mean

COV = 0.1
# The probabilities at which distributions are kept for their plots.
PLOTTED = ndtr(np.linspace(-3.1, 3.1, 41))
_COVS = (0.1, 0.2, 0.3, 0.4)
_MEAN_FACTORS = (0.8, 1.0, 1.2)
_STRESS_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.25)


@dataclass(frozen=True, eq=False)
class Run:
    """One run of the simulation, in common logarithms of life."""

    model: LifeModel
    mean: float
    std: float
    of_mean_life: float
    at_probabilities: Floats
    plotted: Floats


@dataclass(frozen=True, eq=False)
class Sweep:
    variable: Variable
    of_cov: bool  # True if the variable's CV changes, and false if its mean does
    runs: dict[float, Run]


@dataclass(frozen=True, kw_only=True, eq=False)
class Prediction:
    run: Run
    observed: Run | None  # with the scatter that the tests show, and no other
    assumed: bool  # no CV was given
    probabilities: tuple[float, ...]
    ranking: dict[Variable, float]  # fractions of the variance of log N, greatest first
    sweeps: tuple[Sweep, ...]
    draws: int
    seed: int
    series: SeriesData
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class _Line:
    """S = intercept + slope log N, and what is known of the tests behind it."""

    intercept: float
    slope: float
    notices: Sequence[Notice]
    sigma: float | None = None
    tested: tuple[float, float] | None = None  # the lowest and the highest stress
    usual_stress: float | None = None


def _line(series: SeriesData, options: PredictOptions) -> _Line:
    if options.intercept and options.slope:
        unused = no_effect(["runouts_as_failures"], _("The line is given.")) if options.runouts_as_failures else []
        return _Line(options.intercept, options.slope, series.cautions + unused)
    analysis = analyse_sn(series, SnOptions(model="semilog", runouts_as_failures=options.runouts_as_failures))
    if not analysis.fitted or not isinstance(curve := analysis.fitted.curve, SemiLogCurve):
        raise LabstairError(sentences(_("The Monte Carlo life needs a semi-log line."), analysis.missing))
    lives, line = analysis.lives, curve.line
    middle = int(np.quantile(lives.levels[lives.failed], 0.5, method="higher")) if lives.failed.any() else 0
    tested = float(lives.stress.min()), float(lives.stress.max())
    return _Line(line.intercept, line.slope, analysis.fit_notices, line.sigma, tested, lives.level_stress[middle])


def predict(series: SeriesData, options: PredictOptions = PredictOptions()) -> Prediction:
    """The Monte Carlo life. Its line is fitted to the series, unless the options give the intercept and the slope."""
    line, own_covs = _line(series, options), _own_covs(options)
    model = _model(line, options, own_covs)
    probabilities = tuple(sorted(set(options.probability or PROBABILITIES)))
    drawn = deviates(options.draws, options.seed)

    def simulated(model: LifeModel) -> Run:
        logs = model.log_lives(drawn)
        asked, plotted = np.split(np.quantile(logs, [*probabilities, *PLOTTED]), [len(probabilities)])
        return Run(model, float(logs.mean()), float(logs.std(ddof=1)), log_of_mean(logs), asked, plotted)

    run = simulated(model)
    as_tested = dict.fromkeys(VARIABLES, 0.0) | {VARIABLES[-1]: (line.sigma or 0) / line.intercept}
    ranked = sorted(VARIABLES, key=model.variance_fraction, reverse=True)
    doubts = *_assumed(line, options.cov, len(own_covs)), *_doubts(line, run, probabilities, options.draws)
    return Prediction(
        run=run,
        observed=simulated(replace(model, covs=as_tested)) if line.sigma else None,
        assumed=options.cov is None and not own_covs,
        probabilities=probabilities,
        ranking={each: model.variance_fraction(each) for each in ranked},
        sweeps=tuple(_sweeps(model, simulated)),
        draws=options.draws,
        seed=options.seed,
        series=series,
        notices=(*line.notices, *doubts),
    )


def _own_covs(options: PredictOptions) -> dict[Variable, float]:
    """The coefficients of variation that were given for single variables."""
    given: dict[Variable, float | None] = {
        "stress": options.cov_stress,
        "damage": options.cov_damage,
        "uncertainty": options.cov_uncertainty,
        "intercept": options.cov_intercept,
    }
    return {variable: cov for variable, cov in given.items() if cov is not None}


def _model(line: _Line, options: PredictOptions, own_covs: dict[Variable, float]) -> LifeModel:
    if not (stress := options.stress or line.usual_stress):
        raise LabstairError(_("The life needs a stress."), Hint(_("Give it."), Setting("stress")))
    means: dict[Variable, float] = {
        "stress": stress,
        "damage": options.damage,
        "uncertainty": options.uncertainty,
        "intercept": line.intercept,
    }
    covs = dict.fromkeys(VARIABLES, COV if options.cov is None else options.cov) | own_covs
    model = LifeModel(line.slope, means, covs)
    formula = Numerals(f"S = {figure(line.intercept)} - {figure(-line.slope)} log N")
    if model.mean <= 0:
        raise LabstairError(
            _(
                "At {stress} the line {formula} gives less than one cycle. Check the stress and the units.",
                stress=figure(stress),
                formula=formula,
            )
        )
    if model.mean > 100:
        raise LabstairError(
            _(
                "At {stress} the line {formula} gives no countable life. Check the stress and the units.",
                stress=figure(stress),
                formula=formula,
            )
        )
    return model


def _sweeps(model: LifeModel, simulated: Callable[[LifeModel], Run]) -> Iterator[Sweep]:
    """Runs in which one thing changes: first each variable's scatter, then each one's mean."""
    for variable in VARIABLES:
        yield Sweep(variable, True, {cov: simulated(model.with_cov(variable, cov)) for cov in _COVS})
    for variable in VARIABLES:
        means = [
            model.means[variable] * factor for factor in (_STRESS_FACTORS if variable == "stress" else _MEAN_FACTORS)
        ]
        yield Sweep(
            variable, False, {significant(mean, 10): simulated(model.with_mean(variable, mean)) for mean in means}
        )


def _assumed(line: _Line, common: float | None, own: int) -> list[Notice]:
    if own == len(VARIABLES):
        return [] if common is None else no_effect(["cov"], _("Each variable has a CV of its own."))
    if common is not None:
        return []
    assumed = _("A CV that was not given is assumed to be {cov}, as in the paper. The draws rest on that.", cov=COV)
    seen = (
        _("The tests' own scatter matches a CV of A of {cov:.3f}.", cov=line.sigma / line.intercept)
        if line.sigma
        else None
    )
    return [Notice(Code.CV_ASSUMED, sentences(assumed, seen))]


def _doubts(line: _Line, run: Run, probabilities: Sequence[float], draws: int) -> Iterator[Notice]:
    stress = run.model.means["stress"]
    if line.tested and not line.tested[0] / 1.005 <= stress <= line.tested[1] * 1.005:
        low, high = map(figure, line.tested)
        yield Notice(
            Code.EXTRAPOLATED,
            _(
                "Extrapolated: {stress} lies outside the stresses tested, {low} to {high}.",
                stress=figure(stress),
                low=low,
                high=high,
            ),
        )
    if run.plotted[0] < 0:
        yield Notice(
            Code.BELOW_ONE_CYCLE, _("Some lives are below one cycle: the scatter is too large for this S-N line.")
        )
    if (rarest := min(probabilities[0], 1 - probabilities[-1])) * draws < 10:
        needed = math.ceil(10 / rarest - 1e-6)
        yield Notice(
            Code.FEW_DRAWS,
            _(
                "Fewer than 10 draws lie in a tail of {rarest}. It takes {needed:,} draws.",
                rarest=percent(rarest),
                needed=needed,
            ),
        )
