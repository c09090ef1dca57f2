"""Each analysis takes the options of its command, as numbers or as text. One left as None has the command's default."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from labstair import files, present
from labstair.analysis import (
    INTERVAL_CONFIDENCE,
    CrackOptions,
    LifeOptions,
    SeriesData,
    SnOptions,
    StrengthOptions,
    comparison,
    crack,
    life as lives,
    strength,
)
from labstair.api._errors import naming_arguments
from labstair.api._results import ComparisonResult, CrackResult, LifeResult, SnResult, StrengthResult
from labstair.api._series import Series
from labstair.base import Hint, LabstairError, Setting, _
from labstair.files.reading import NO_OPTIONS
from labstair.present import Document

Data = Series | str | PathLike[str]
Numbers = float | Iterable[float] | None


def _series(data: Data) -> Series:
    if isinstance(data, Series):
        return data
    if not isinstance(data, str | PathLike):
        raise LabstairError(
            _("A {kind} cannot be analysed. Give what labstair.read returns, or a path.", kind=type(data).__name__)
        )
    return Series(Path(data), NO_OPTIONS)


@naming_arguments
def analyze(
    series: Data,
    *,
    step: float | str | None = None,
    count_all: bool = False,
    reliability: float | None = None,
    confidence: float | None = None,
    scatter: tuple[float, float] | str | None = None,
    evaluation: str | None = None,
    like: Data | Iterable[Data] = (),
    batch_difference: float | str | None = None,
    require: float | str | None = None,
) -> StrengthResult:
    """The mean fatigue strength, the design strength by `evaluation`, the assured strength, and the next level.

    `step` is a difference, or a ratio such as "x1.05". `scatter` is the assumed range of the standard deviation: such
    as "5-10%" of the mean, or in steps; or "lives", to take it from the finite lives. `like` holds earlier series of
    like material, which inform it. `require` is the strength that a customer requires. What is not given is the
    campaign's own, or else read off the table, or else 0.9, 0.95 and 0.5 to 2 steps.
    """
    found = _series(series)._specimens
    options = StrengthOptions.read(
        {
            "step": step,
            "count_all": count_all,
            "reliability": reliability,
            "confidence": confidence,
            "scatter": scatter,
            "evaluation": evaluation,
            "batch_difference": batch_difference,
            "require": require,
        }
    )
    others = list(like) if isinstance(like, Iterable) and not isinstance(like, str) else [like] if like else []
    if all(isinstance(each, str | PathLike) for each in others):
        earlier = files.read_earlier(tuple(map(str, others)), found.simulated)
    else:
        earlier = strength.borrowed([_series(each)._specimens for each in others], found.simulated)
    return StrengthResult(strength.analyse_strength(found, options, earlier), _with_outlook)


def _with_outlook(analysis: "strength.StrengthAnalysis") -> Document:
    shown = present.strength_document(analysis)
    return shown if analysis.finite_life else replace(shown, parts=[*shown.parts, *present.outlook_parts(analysis)])


@naming_arguments
def fit_lives(
    series: Data, *, method: str | None = None, probability: Numbers = None, confidence: float | None = None
) -> LifeResult:
    """Lognormal and Weibull distributions of life at each level, with run-outs censored.

    `method` is "likelihood" or "correlation". `probability` is one or several of failure, for the B-lives.
    """
    found = _series(series)._specimens
    lives.check_filled(found, stress=False)
    options = LifeOptions.read({"method": method, "probability": probability, "confidence": confidence})
    return LifeResult(lives.analyse_lives(found, options), present.life_document)


@naming_arguments
def fit_sn(
    series: Data,
    *,
    model: str | None = None,
    slope: float | None = None,
    stress: Numbers = None,
    life: Numbers = None,
    probability: Numbers = None,
    confidence: float | None = None,
    runouts_as_failures: bool = False,
    reliability: float | None = None,
    scatter: tuple[float, float] | str | None = None,
    boundary: float | None = None,
) -> SnResult:
    """An S-N curve, with the life at each `stress` and the stress at each `life`, for each `probability` of failure.

    `model` is "woehler", "basquin", "semilog", "loglinear", "weibull", "quantile" or "rfl". Without one it is the
    first if the data show a knee, or else the second. `slope` fixes the Woehler curve's k, and its line goes through
    the specimens above the stress `boundary`. The design curve is for `reliability`, and ends on the strength that
    `analyze` assures with that `scatter`.
    """
    found = _series(series)._specimens
    lives.check_filled(found, stress=True)
    options = SnOptions.read(
        {
            "model": model,
            "slope": slope,
            "boundary": boundary,
            "stress": stress,
            "life": life,
            "probability": probability,
            "confidence": confidence,
            "runouts_as_failures": runouts_as_failures,
            "reliability": reliability,
            "scatter": scatter,
        }
    )
    return SnResult(lives.analyse_sn(found, options), present.sn_document)


@naming_arguments
def fit_cracks(
    series: Data | None = None,
    *,
    geometry: str | None = None,
    width: float | None = None,
    lengths: str | None = None,
    factor: float | None = None,
    stress_range: float | None = None,
    stress_is: str | None = None,
    k_units: str | None = None,
    length: float | None = None,
    notch: float | None = None,
    notch_radius: float | None = None,
    threshold: float | None = None,
    critical: float | None = None,
    dk_min: float | None = None,
    dk_max: float | None = None,
    at: Numbers = None,
    initiation: Numbers = None,
    m: float | None = None,
    m_std: float | None = None,
    c: float | None = None,
    c_factor: float | None = None,
    tie_a: float | None = None,
    tie_b: float | None = None,
) -> CrackResult:
    """Growth rates, Paris' law, scatter and predictions, from crack readings. Lengths are in mm.

    A campaign's plan gives the geometry and the stresses. For a table, Paris' law needs `geometry` ("centre" with
    `width` and `lengths`, "compact" with `width`, or "constant" with `factor`) and `stress_range` or `stress_is`.
    Given `m` and the other constants, it predicts from those, and needs no series.
    """
    found = SeriesData() if series is None else _series(series)._cracks
    if series is None and m is None:
        raise LabstairError(
            _("There is nothing to work from."), Hint(_("Give a file of crack readings, or constants."), Setting("m"))
        )
    options = CrackOptions.read(
        {
            "geometry": geometry,
            "width": width,
            "lengths": lengths,
            "factor": factor,
            "stress_range": stress_range,
            "stress_is": stress_is,
            "k_units": k_units,
            "length": length,
            "notch": notch,
            "notch_radius": notch_radius,
            "threshold": threshold,
            "critical": critical,
            "dk_min": dk_min,
            "dk_max": dk_max,
            "at": at,
            "initiation": initiation,
            "m": m,
            "m_std": m_std,
            "c": c,
            "c_factor": c_factor,
            "tie_a": tie_a,
            "tie_b": tie_b,
        }
    )
    return CrackResult(crack.analyse_cracks(found, crack.crack_setup(found, options)), present.crack_document)


@naming_arguments
def compare(first: Data, second: Data, *more: Data, confidence: float | None = None) -> ComparisonResult:
    """Each later series against the first: the ratio of their lives, and the difference of their fatigue strengths."""
    found = [_series(each)._specimens for each in (first, second, *more)]
    return ComparisonResult(
        comparison.compare(found, INTERVAL_CONFIDENCE.read(confidence)), present.comparison_document
    )
