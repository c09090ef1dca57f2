"""Every result as JSON. The keys are promised: add, never rename. docs/reference/json.md lists them."""

import json
import math
from dataclasses import asdict, is_dataclass
from functools import singledispatch
from typing import Any

import numpy as np

from labstair.analysis import Analysis
from labstair.analysis.comparison import Comparison
from labstair.analysis.crack import PREDICTED_PROBABILITIES, CrackAnalysis, Predicted, Scatter
from labstair.analysis.life import LevelLives, LifeAnalysis, Prediction, Run, SnAnalysis
from labstair.analysis.strength import LikelihoodFit, Outlook, PlanComparison, StrengthAnalysis
from labstair.base import Notice, Phrase, as_option, render, wording
from labstair.present._comparison import sentence
from labstair.present._life import PARAMETERS
from labstair.present._prediction import lives_from
from labstair.present.strength import assumption_behind
from labstair.stats.crack import WAYS, Constants
from labstair.stats.life import FAMILIES, VARIABLES, Figure, exp
from labstair.stats.strength import STRENGTH_FAMILIES

Json = dict[str, Any]


def as_json(analysis: Analysis) -> Json:
    """A result as its command prints it, with hints spelt as options. Only its sentences follow the language."""
    series = analysis.series
    said = notices_json(notices_of(analysis))
    common: Json = {"unit": unit_of(analysis), "quantity": series.quantity or None}
    common |= {"simulated": series.simulated, "reading": series.reading or None}
    found: Json = plain(common | _keys(analysis) | said)
    return found


def notices_json(notices: list[Notice]) -> Json:
    """The keys `warnings` and `notices`, with which every result ends."""
    coded: list[Json] = [
        {"code": each.code.value, "text": render(wording(each), as_option), "is_warning": each.code.warns}
        for each in notices
    ]
    return {"warnings": [each["text"] for each in coded], "notices": coded}


def unit_of(analysis: Analysis) -> str | None:
    """The unit of a result's stresses; None if its table does not say."""
    return analysis.units["stress"] if isinstance(analysis, CrackAnalysis) else analysis.series.unit or None


def notices_of(analysis: Analysis) -> list[Notice]:
    """All of a result's notices, among them those of a forecast, which takes up to seconds."""
    if not isinstance(analysis, StrengthAnalysis):
        return list(analysis.notices)
    return [*analysis.notices, *analysis.forecast.notices, *filter(None, [analysis.last_specimens])]


def series_json(column: str, results: dict[str, Json]) -> Json:
    """The results of one table's series, with what every object has."""
    notices = [
        each | {"text": f"{key}: {each['text']}"} for key, result in results.items() for each in result["notices"]
    ]
    common = {key: next(iter(results.values()))[key] for key in ("unit", "quantity", "simulated")} | {"reading": None}
    series = [{"value": key, **each} for key, each in results.items()]
    return common | {"by": column, "series": series, "warnings": [each["text"] for each in notices], "notices": notices}


def json_text(result: Json) -> str:
    return json.dumps(result, indent=2, allow_nan=False)


def plain(value: Any) -> Any:
    """A value in JSON's own types. JSON has no word for an infinite or undefined figure, so that is null."""
    if isinstance(value, Phrase):
        return render(value, as_option)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _pick(source: object, *same: str, **renamed: str) -> Json:
    """Some attributes of a source, under the `same` keys or `renamed`. Each is null if the source is missing."""
    return {
        key: source and getattr(source, name) for key, name in (dict(zip(same, same, strict=True)) | renamed).items()
    }


@singledispatch
def _keys(analysis: object) -> Json:
    raise TypeError(analysis)


@_keys.register
def _strength(analysis: StrengthAnalysis) -> Json:
    series, estimate, found, forecast = analysis.series, analysis.dixon_mood, analysis.limits, analysis.forecast
    bound, design, gains, wider = analysis.bound, analysis.design, analysis.gains, analysis.bound.wider
    fits = {family: _strength_fit(found.fits.get(family)) for family in STRENGTH_FAMILIES}
    return {
        "specimens": len(series.observations),
        **_pick(series, "failures", "runouts", "invalid"),
        "next_stress": analysis.next_level.stress,
        "dixon_mood": {
            **_pick(estimate, "mean", "std", "counted", F="f", A="a", B="b", D="d"),
            **_pick(analysis.step, step="size", step_is_ratio="ratio"),
            "event": estimate and ("failure" if estimate.from_failures else "runout"),
            "valid": bool(estimate and estimate.valid),
        },
        "design_strength": [{"reliability": key, "stress": each} for key, each in analysis.design_strength.items()],
        **_pick(analysis.target, "reliability", "confidence"),
        "mle": fits.pop("normal") | fits,
        "bounds": {
            "iso12107": found.iso and found.iso.stress,
            "iacs_m53": found.iacs and found.iacs.stress,
            "calibrated": bound.stress,
        },
        "calibrated": {
            **_pick(bound, "mean", best_estimate="best", specimens="pieces"),
            "rule": (bound.rule.name if bound.rule else "any") if bound.stress else None,
            "scatter": analysis.scaled.scatter if analysis.scaled else analysis.target.scatter,
            "scatter_percent": analysis.target.scatter if analysis.target.scatter_in_percent else None,
            "scatter_outside": bound.outside or None,
            "scatter_from_lives": analysis.target.scatter_from_lives,
            "lives": _pick(analysis.trials.lives, "new", "broken", "slope", "sigma", cv="variation"),
            "wider": {"stress": wider and wider.stress, "scatter": wider and wider.scatter.typed},
            "like": [
                {"name": each.name, "specimens": len(each.stress), "failures": sum(each.failed)}
                for each in analysis.target.like
            ],
        },
        "measured": _pick(analysis.measured, "method", "mean", "std", mean_interval="interval"),
        "design": _pick(design, "stress", "valid", "reason") | {"evaluation": design.evaluation.name},
        "assured": {"stress": analysis.assured}
        | _pick(gains, "with_more", "with_scatter", "with_lives", "with_broken", more_specimens="more", cv="variation"),
        "requirement": _pick(
            analysis.requirement, "stress", "verdict", "early", lower_bound="lower", upper_bound="upper"
        )
        | {"more_specimens": forecast.to_meet},
        "iso12107": _pick(found.iso, "k"),
        "iacs_m53": _pick(found.iacs, "mean", "std") | {"valid": bool(found.iacs and found.iacs.valid)},
        "hueck": _pick(found.hueck, "mean", "std") | {"valid": bool(found.hueck and found.hueck.valid)},
        "svensson_loren": {"std": found.svensson_loren},
        "verification": {key: getattr(analysis.verification, key, 0) for key in ("specimens", "failures")},
        "forecast": _pick(forecast, "gap", failure_chance="chance", more_specimens="more"),
    }


def _strength_fit(each: LikelihoodFit | None) -> Json:
    return _pick(each and each.fit, "mean", "std", "location", "scale", "log_likelihood") | _pick(
        each, "median_interval", "scale_interval", stress="strength", stress_interval="strength_interval"
    )


@_keys.register
def _plans(found: PlanComparison) -> Json:
    def row(each: Outlook) -> Json:
        figures = _pick(each, "error", "gap", "coverage", "iso_coverage", "invalid", "days", "calendar_days")
        lives = _pick(each.with_lives, "gap", "coverage", "days", "calendar_days")
        return vars(each.plan) | {"rule": each.plan.rule.name} | figures | {"with_lives": lives}

    return {
        "campaigns": found.study.campaigns,
        "plans": [row(each) for each in found.outlooks],
        "recommended": found.recommended and row(found.recommended),
    }


@_keys.register
def _life(analysis: LifeAnalysis) -> Json:
    return _pick(analysis, "method", "confidence") | {"levels": [_level(each) for each in analysis.levels]}


def _level(level: LevelLives) -> Json:
    fits = {}
    for family in FAMILIES:
        fit = level.fits.get(family)
        fits[family] = {
            **_pick(fit and fit.distribution, *PARAMETERS[family], cv="variation"),
            **_pick(fit, "log_likelihood", "b_lives"),
            "ks": fit and _pick(fit, distance="ks_distance", p_value="ks_p_value"),
            "tests": fit
            and fit.tests
            and asdict(fit.tests) | {"fails": fit.tests.fails, "false_alarms": fit.false_alarms},
        }
    cautious = [
        _pick(each, "probability", "life")
        | _pick(level.fits[each.family].b_lives[index] if each.family in level.fits else None, "lower", "upper")
        | _pick(each, "extrapolated", distribution="family")
        for index, each in enumerate(level.limits)
    ]
    return _pick(level, "stress", "failures", "runouts", "best", "plausible", cv="variation") | {
        "fits": fits,
        "cautious": cautious,
    }


@_keys.register
def _sn(analysis: SnAnalysis) -> Json:
    fitted, failed = analysis.fitted, analysis.lives.failed
    band = fitted.band if fitted else None
    return {
        "model": analysis.model,
        "parameters": analysis.parameters,
        "intervals": dict(analysis.intervals),
        "specimens": [
            _pick(each, "number", "name", "stress", "cycles", "failed") | {"in_line": line, "in_strength": strength}
            for each, line, strength in analysis.uses
        ],
        "failures": failed.sum(),
        "runouts": (~failed).sum(),
        "band": band and {"confidence": analysis.confidence, "life": band[0], "stress": band[1]},
        "design_curve": _design_curve(analysis),
        **_pick(analysis, "confidence", "lack_of_fit", "curvature", lives="lives_at", stresses="stresses_at"),
    }


def _design_curve(analysis: SnAnalysis) -> Json:
    design = analysis.design
    return _pick(design, "reliability", "confidence", "strength", "knee") | {
        "assumption": design and design.ends_on and assumption_behind(design.ends_on),
        "lives": [_pick(each, "stress", "extrapolated", life="lower_bound") for each in analysis.design_lives],
        "stresses": [_pick(each, "life", "extrapolated", stress="lower_bound") for each in analysis.design_stresses],
    }


@_keys.register
def _prediction(prediction: Prediction) -> Json:
    def figures(run: Run) -> Json:
        logs, exact = run.at_probabilities, {"exact_mean": run.model.mean, "exact_std": math.sqrt(run.model.variance)}
        lives = zip(prediction.probabilities, lives_from(logs), lives_from(logs - run.of_mean_life), strict=True)
        return {
            "log10_life": _pick(run, "mean", "std") | exact,
            "lives": [{"probability": p, "life": life, "over_mean": ratio} for p, life, ratio in lives],
        }

    model = prediction.run.model
    return {
        "slope": model.slope,
        "variables": {each: {"mean": model.means[each], "cov": model.covs[each]} for each in VARIABLES},
        **_pick(prediction, "draws", "seed"),
        **figures(prediction.run),
        "observed": prediction.observed and figures(prediction.observed),
        "ranking": [{"variable": each, "share": fraction} for each, fraction in prediction.ranking.items()],
        "sweeps": [
            {"variable": sweep.variable, "of": "cov" if sweep.of_cov else "mean", "value": value, **figures(run)}
            for sweep in prediction.sweeps
            for value, run in sweep.runs.items()
        ],
    }


@_keys.register
def _cracks(analysis: CrackAnalysis) -> Json:
    laws = _pick(analysis, "to_length", "to_fracture")
    return {
        **_pick(analysis, "units", "length"),
        "geometry": analysis.setup.geometry,
        "paris": _constants(analysis.constants),
        "notch_law": {key: law and _pick(law, log10_coefficient="a", exponent="b") for key, law in laws.items()},
        "predictions": analysis.predicted and _predicted(analysis.predicted),
        "levels": [
            {
                "stress_range": analysis.in_units(level.stress_range),
                "paris": _constants(level.constants),
                "life": _level(level.lives),
                "scatter": [
                    {"length": length, "life": _scatter(life), "rate": _scatter(rate)}
                    for length, (life, rate) in level.scatter.items()
                ],
                "initiation": [
                    {"growth": mm, "life": _scatter(each.scatter), "stepped_back": each.stepped_back}
                    for mm, each in level.initiation.items()
                ],
                "predictions": level.predicted and _predicted(level.predicted),
            }
            for level in analysis.levels
        ],
        "specimens": [
            {
                **_pick(each.curve, "name", "cycles", "lengths"),
                "stress_range": analysis.in_units(each.stress_range),
                "life": analysis.length and each.life(analysis.length),
                "rates": _pick(each.rates, length="lengths", rate="rates"),
                **_pick(each.paris, "m", "r"),
                "C": each.paris and exp(each.paris.ln_c),
                "paris_points": each.paris and _pick(each.paris, dK="intensities", rate="rates"),
            }
            for each in analysis.growths
        ],
    }


def _constants(constants: Constants | None) -> Json:
    logs = _pick(constants, C="ln_c", C_factor="ln_c_std", A="ln_a", B="ln_b")
    return _pick(constants, "m", "m_std", "r") | {key: constants and exp(each) for key, each in logs.items()}


def _scatter(scatter: Scatter) -> Json:
    return _pick(scatter, "censored", "lognormal", "weibull3", specimens="count", cv="variation")


def _predicted(predicted: Predicted) -> Json:
    def moments(pair: tuple[float, float] | None) -> Json:
        return {"log10_life": pair and {"mean": pair[0], "std": pair[1]}}

    return {
        "lengths": predicted.lengths,
        "probabilities": PREDICTED_PROBABILITIES,
        "measured": moments(predicted.measured),
        **{way: moments(predicted.log_life.get(way)) | {"cycles": predicted.cycles.get(way)} for way in WAYS},
    }


@_keys.register
def _comparison(found: Comparison) -> Json:
    def figure(values: Figure | None) -> Json:
        return dict(zip(("estimate", "low", "high"), values or (None,) * 3, strict=True))

    return {
        "confidence": found.confidence,
        "pairs": [
            {
                "first": each.first.name,
                "second": each.second.name,
                "sentence": sentence(each, found),
                "life_ratio": figure(each.life_ratio),
                "stress_ratio": figure(each.stress_ratio),
                "strength_difference": figure(each.strength),
                **_pick(each.lives, "slope", "semi_log", "slopes_p", life_scatter_p="scatter_p"),
                **_pick(each, "strength_scatter_p", specimens_needed="needed"),
            }
            for each in found.pairs
        ],
    }
