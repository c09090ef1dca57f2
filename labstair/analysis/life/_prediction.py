"""The Monte Carlo life with its sweeps, computed once for every face."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from labstair.analysis import PREDICT_OPTIONS, SeriesData
from labstair.analysis.life._sn import PROBABILITIES, analyse_sn
from labstair.base import LabstairError, Notice, figure, no_effect, percent, read_fields, significant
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
    of_cov: bool  # or else of the mean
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


def _line(series: SeriesData, given: Mapping[str, Any]) -> _Line:
    if given["intercept"]:
        unused = no_effect(["runouts_as_failures"], "the line is given") if given["runouts_as_failures"] else []
        return _Line(given["intercept"], given["slope"], series.cautions + unused)
    analysis = analyse_sn(series, model="semilog", runouts_as_failures=given["runouts_as_failures"])
    if not analysis.fitted or not isinstance(curve := analysis.fitted.curve, SemiLogCurve):
        raise LabstairError(f"The Monte Carlo life needs a semi-log line. {analysis.missing}")
    lives, line = analysis.lives, curve.line
    middle = int(np.quantile(lives.levels[lives.failed], 0.5, method="higher")) if lives.failed.any() else 0
    tested = float(lives.stress.min()), float(lives.stress.max())
    return _Line(line.intercept, line.slope, analysis.fit_notices, line.sigma, tested, lives.level_stress[middle])


def predict(series: SeriesData, **options: object) -> Prediction:
    """With the PREDICT_OPTIONS. The line is fitted to the series, unless its intercept and slope are given."""
    given = read_fields(PREDICT_OPTIONS, options)
    line, draws, seed = _line(series, given), given["draws"], given["seed"]
    if not (stress := given["stress"] or line.usual_stress):
        raise LabstairError("The life needs a stress. Give it with ⟦stress⟧.")
    means = {each: given[each] for each in VARIABLES}
    means["stress"], means["intercept"] = stress, line.intercept
    own = {each: given[f"cov_{each}"] for each in VARIABLES if given[f"cov_{each}"] is not None}
    model = LifeModel(line.slope, means, dict.fromkeys(VARIABLES, COV if given["cov"] is None else given["cov"]) | own)
    if model.mean <= 0 or model.mean > 100:
        raise LabstairError(
            f"At {figure(stress)} the line S = {figure(line.intercept)} - {figure(-line.slope)} log N gives "
            f"{'less than one cycle' if model.mean <= 0 else 'no countable life'}. Check the stress and the units."
        )
    probabilities, drawn = tuple(sorted(set(given["probability"] or PROBABILITIES))), deviates(draws, seed)

    def simulated(model: LifeModel) -> Run:
        logs = model.log_lives(drawn)
        asked, plotted = np.split(np.quantile(logs, [*probabilities, *PLOTTED]), [len(probabilities)])
        return Run(model, float(logs.mean()), float(logs.std(ddof=1)), log_of_mean(logs), asked, plotted)

    sweeps = [Sweep(each, True, {cov: simulated(model.with_cov(each, cov)) for cov in _COVS}) for each in VARIABLES]
    for each in VARIABLES:
        values = [model.means[each] * factor for factor in (_STRESS_FACTORS if each == "stress" else _MEAN_FACTORS)]
        sweeps.append(
            Sweep(each, False, {significant(value, 10): simulated(model.with_mean(each, value)) for value in values})
        )
    run, ranked = simulated(model), sorted(VARIABLES, key=model.variance_fraction, reverse=True)
    shown = dict.fromkeys(VARIABLES, 0.0) | {VARIABLES[-1]: (line.sigma or 0) / line.intercept}
    return Prediction(
        run=run,
        observed=simulated(replace(model, covs=shown)) if line.sigma else None,
        assumed=given["cov"] is None and not own,
        probabilities=probabilities,
        ranking={each: model.variance_fraction(each) for each in ranked},
        sweeps=tuple(sweeps),
        draws=draws,
        seed=seed,
        series=series,
        notices=(*line.notices, *_assumed(line, given["cov"], len(own)), *_doubts(line, run, probabilities, draws)),
    )


def _assumed(line: _Line, common: float | None, own: int) -> list[Notice]:
    if own == len(VARIABLES):
        return [] if common is None else no_effect(["cov"], "each variable has a CV of its own")
    seen = f" The tests' own scatter matches a CV of A of {line.sigma / line.intercept:.3f}." if line.sigma else ""
    text = f"A CV that was not given is assumed to be {COV}, as in the paper. The draws rest on that.{seen}"
    return [Notice("cv_assumed", text)] if common is None else []


def _doubts(line: _Line, run: Run, probabilities: Sequence[float], draws: int) -> Iterator[Notice]:
    stress = run.model.means["stress"]
    if line.tested and not line.tested[0] / 1.005 <= stress <= line.tested[1] * 1.005:
        low, high = map(figure, line.tested)
        yield Notice(
            "extrapolated", f"Extrapolated: {figure(stress)} lies outside the stresses tested, {low} to {high}."
        )
    if run.plotted[0] < 0:
        yield Notice("below_one_cycle", "Some lives are below one cycle: the scatter is too large for this S-N line.")
    if (rarest := min(probabilities[0], 1 - probabilities[-1])) * draws < 10:
        needed = math.ceil(10 / rarest - 1e-6)
        yield Notice("few_draws", f"Fewer than 10 draws lie in a tail of {percent(rarest)}. It takes {needed:,} draws.")
